"""A site's calendar of disinfection, for the people who put the containers out. It prints on one sheet."""

from jobs.report import advice
from jobs.report.advice import ADVICE, NOT_ADVISED, UNSURE
from jobs.report.blocks import LOAD_IRRADIANCE, Blocks, Cell, Text, section, table
from jobs.report.sections.water import NEEDS_A_RULE
from jobs.report.site_data import SiteData
from jobs.summary.disinfection import as_they_lie, disinfection_warning, month_of, share_of_days
from jobs.summary.phrases import best_tilt
from jobs.summary.results import Row, grouped, where
from tiltcore.periods import MONTHS
from warehouse.language import N_, _


@section(N_("Disinfection calendar"), NEEDS_A_RULE, LOAD_IRRADIANCE)
def calendar(site: SiteData) -> Blocks:
    rules = grouped(site["sodis"], "parameters")
    if not rules:
        return
    yield advice.caution()
    for name, rows in rules.items():
        months = as_they_lie(rows)
        tilted = {row["period"]: row for row in where(rows, plane="optimum")}
        # The card has it too, but on the sheet that is small print. The calendar's marks tell of an estimate.
        doubted = (row for row in months.values() if row["warning"] and row["warning_code"] != "low_end_only")
        if first := next(doubted, None):
            yield Text(disinfection_warning(first), "instruction")
        yield table(
            advice.caption(next(iter(months.values()))),
            [_month(period, months.get(period), tilted.get(period)) for period in MONTHS],
            (_("Month"), "month"),
            (_("Time in the sun"), "advice"),
            (_("In one day"), "one_day_pct", share_of_days),
            (_("In two days"), "two_day_pct", share_of_days),
            (_("Better if tilted"), "tilted"),
        )
        yield Text(_("The percentages are the share of the month's days with enough sun."), "note")
        yield advice.conditions(site.settings, name)
    yield advice.otherwise()


def _month(period: str, row: Row | None, tilted: Row | None) -> Row:
    name = month_of(period, is_short=False).capitalize()
    if row is None or row["one_day_pct"] is None:
        return {"month": name, "advice": _("No data"), "one_day_pct": None, "two_day_pct": None, "tilted": None}
    key = advice.of_month(row)
    cell = Cell(_(ADVICE[key].name), None, ADVICE[key].style)
    return row | {"month": name, "advice": cell, "tilted": tilted and _if_tilted(key, tilted)}


def _if_tilted(as_they_lie: int, tilted: Row) -> str | None:
    """Only where the month's best tilt changes the advice."""
    days = tilted["days_needed"]
    if days is None or (as_they_lie not in (NOT_ADVISED, UNSURE) and days >= as_they_lie):
        return None
    return f"{_(ADVICE[days].name)}: {best_tilt(tilted) or _('lying flat')}"
