"""The advice of a disinfection calendar, as the pages of the fleet, of a site and of an atlas all give it."""

from collections.abc import Mapping, Sequence
from dataclasses import replace
from typing import NamedTuple

from markupsafe import Markup

from jobs.report.blocks import Cell, ReportTable, Text, sentences, table
from jobs.report.svg import swatch
from jobs.summary.disinfection import lying, month_of, share_of_days
from jobs.summary.phrases import marked_indicative
from jobs.summary.results import Row
from tiltcore.periods import MONTHS
from tiltcore.water.sodis import MAX_TURBIDITY_NTU
from warehouse.language import N_, _, and_list, month_name
from warehouse.settings import Settings


class Advice(NamedTuple):
    """The mark or the name is always shown, so that nothing rests on colour."""

    name: str
    mark: str
    style: str
    colour: str
    """As in the style sheet."""

    @property
    def local_mark(self) -> str:
        return _(self.mark) if self.mark.isalpha() else self.mark


NOT_ADVISED, UNSURE = 0, 3
ADVICE = {
    1: Advice(N_("One day"), "1", "one", "#fde725"),
    2: Advice(N_("Two days"), "2", "two", "#5ab4ac"),
    UNSURE: Advice(N_("Unsure: measure first"), "?", "unsure", "#7b6bab"),
    NOT_ADVISED: Advice(N_("Not advised"), N_("no"), "no", "#54278f"),
}
_CLAUSES = {
    1: N_("{months}, leave them in the sun for one day"),
    2: N_("{months}, leave them in the sun for two days"),
    UNSURE: N_("{months}, measure the sunlight before you rely on it"),
    NOT_ADVISED: N_("{months}, do not rely on the sun"),
    None: N_("{months}, there is no data to judge by"),
}
_SHARE_KEYS = {1: "one_day_pct", 2: "two_day_pct"}
AT_THE_LOW_END = N_(
    "Cells, regions, and places with no data or only sunshine hours are estimates, so they must meet the rule even "
    "with the sunlight at the low end of its 90 % range. Where only the central value does, the month is unsure: do "
    "not rely on the sun alone there until you have measured its radiation."
)


def by_month(months: Mapping[str, Row]) -> dict[str, int]:
    """A key of `ADVICE` for each period whose row of `sodis_feasibility` has days to judge by."""
    return {period: of_month(month) for period, month in months.items() if month["one_day_pct"] is not None}


def of_month(month: Row) -> int:
    return month["days_needed"] or (UNSURE if month["central_days_needed"] else NOT_ADVISED)


def caption(row: Row, place: str | None = None) -> str:
    text = _("Rule {name}, for containers {lying}", name=row["parameters"], lying=place or lying(row))
    return marked_indicative(text, row)


def in_words(months: Mapping[str, Row]) -> str:
    """A rule's calendar as sentences, with how often its advice holds."""
    advised, first = by_month(months), next(iter(months.values()))
    parts = [_("Rule {name}, for containers {lying}", name=first["parameters"], lying=lying(first)) + "."]
    for key, clause in _CLAUSES.items():
        if periods := [period for period in MONTHS if advised.get(period) == key]:
            parts.append(sentences([_(clause, months=_spans(periods))]))
    shares = [months[period][_SHARE_KEYS[key]] for period, key in advised.items() if key in _SHARE_KEYS]
    if shares:
        parts.append(
            _("Where advised, that meets the rule on at least {share} of days.", share=share_of_days(min(shares)))
        )
    return " ".join(parts)


def _spans(periods: Sequence[str]) -> str:
    """As in "in March and from November to January"."""
    if len(periods) == len(MONTHS):
        return _("all year")
    spans = []
    for first in (at for at, period in enumerate(MONTHS) if period in periods and MONTHS[at - 1] not in periods):
        last = first
        while MONTHS[(last + 1) % 12] in periods:
            last += 1
        names = {"first": month_name(first + 1, is_short=False), "last": month_name(last % 12 + 1, is_short=False)}
        spans.append(_("in {first}", **names) if first == last else _("from {first} to {last}", **names))
    return and_list(spans)


def conditions(settings: Settings | None, name: str) -> Text:
    """What a day in the sun is under a rule, and the water that its calendar is for."""
    if settings is None or name not in settings.sodis:
        return Text(
            _("The rule's hours and water are not shown, as they may have changed since the results."), "caveat"
        )
    rule = settings.sodis[name]
    if rule.exposure_hours == [0, 24]:
        hours = _("One day is from sunrise to sunset, out of any shade.")
    else:
        start, end = (f"{minutes // 60}:{minutes % 60:02}" for minutes in (round(60 * h) for h in rule.exposure_hours))
        hours = _("One day is from {start} to {end} in solar time, out of any shade.", start=start, end=end)
    water = _(
        "Two days are two such days in a row. The calendar is for clear containers with water {depth_cm:g} cm deep, "
        "at {ntu:g} NTU; deeper or cloudier water needs more sun. A time is advised where it is enough on at least "
        "{days_pct:g} % of the month's days.",
        depth_cm=100 * rule.water_depth_m,
        ntu=rule.turbidity_ntu,
        days_pct=rule.required_days_pct,
    )
    margin = _("With gaps, or with daily or monthly data, it must also be enough with less sun.")
    return Text(f"{hours} {water} {margin}")


def otherwise() -> Text:
    return Text(
        _(
            "Any month can have days with too little sun. After rain or thick cloud, and in the months that are not "
            "advised, unsure or without data, treat the water in another way, such as boiling."
        )
    )


def marks(advised: Mapping[str, int]) -> dict[str, Cell | None]:
    """A calendar's cells, by period."""
    cells = {period: Cell(ADVICE[key].local_mark, None, ADVICE[key].style) for period, key in advised.items()}
    return dict.fromkeys(MONTHS) | cells


def legend() -> list[tuple[Markup, str]]:
    return [(swatch(one.colour), f"{_(one.name)} ({one.local_mark})") for one in ADVICE.values()]


def calendar(caption: str, heading: str, rows: Sequence[Row], *last_columns: tuple[object, ...]) -> ReportTable | None:
    """Each row has a `name` and its `marks`."""
    months = ((month_of(period).capitalize(), period) for period in MONTHS)
    shown = table(caption, rows, (heading, "name"), *months, *last_columns, is_sortable=True)
    return shown and replace(shown, legend=legend())


def caution() -> Text:
    turbid = _("Filter or settle water above {ntu} NTU first: no exposure counts for it.", ntu=MAX_TURBIDITY_NTU)
    return Text(turbid + " " + _("This says whether an exposure rule is met, never that water is safe."), "instruction")


def basis(site: Row) -> str:
    """What a site's calendar rests on, from its row of `site_summary`."""
    if site["is_stale"]:
        return _("stale")
    kinds = {"estimated": _("estimated"), "sunshine": _("sunshine hours")}
    return kinds.get(site["light_source"]) or _("radiation")
