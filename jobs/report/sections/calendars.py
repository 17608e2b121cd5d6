"""An atlas's disinfection by month: its maps, and the calendars of its regions and sites."""

from collections.abc import Mapping, Sequence

import numpy as np

from jobs.report import advice
from jobs.report.advice import ADVICE, UNSURE
from jobs.report.atlas_data import AtlasData
from jobs.report.blocks import Blocks, Cell, Figure, Text, section
from jobs.report.sections.atlas import MOST_ROWS, named, part_covered, rows_left_out
from jobs.report.svg import tag
from jobs.summary.disinfection import month_of, share_of_days
from jobs.summary.results import Row, where
from tiltcore.arrays import Floats, Ints
from tiltcore.periods import MONTHS
from tiltcore.water.sodis import days_needed
from warehouse.language import N_, _

_SHARES = ("one_day_low_pct", "two_day_low_pct", "two_day_pct")
_NO_RULE = N_("It needs a rule that is switched on, and disinfection among `compute.topics`.")


@section(N_("Disinfection by month"), _NO_RULE)
def monthly_maps(atlas: AtlasData) -> Blocks:
    facts = atlas.facts
    if facts["rule"] is None or atlas.cells is None:
        return
    yield from _rule(facts)
    pictures = []
    for period in MONTHS:
        # A pixel of several cells shows the worst of them.
        shares_pct = atlas.monthly(period, [f"min({share})" for share in _SHARES])
        if np.isnan(shares_pct[0]).all():
            continue
        days = np.where(np.isnan(shares_pct[0]), np.nan, _advice(shares_pct, facts["required_days_pct"]))
        one, two, unsure, neither = (100 * np.mean(days[~np.isnan(days)] == count) for count in ADVICE)
        description = _(
            "{month}: one day on {one:.0f} % of the map, two days on {two:.0f} %, "
            "unsure on {unsure:.0f} %, and not advised on {neither:.0f} %.",
            month=month_of(period).capitalize(),
            one=one,
            two=two,
            unsure=unsure,
            neither=neither,
        )
        picture = atlas.maps.draw_small(description, days, [ADVICE[count].colour for count in sorted(ADVICE)])
        pictures.append(tag("div", tag("p", month_of(period).capitalize()), picture))
    if pictures:
        yield Figure(
            _("Days in the sun that meet the rule"),
            tag("div", *pictures, class_="months"),
            advice.legend(),
            is_wide=True,
        )


def _advice(shares_pct: Floats, required_days_pct: float) -> Ints:
    """A key of `ADVICE`, from `_SHARES` along the first axis."""
    one_day_low_pct, two_day_low_pct, two_day_pct = shares_pct
    days = days_needed(one_day_low_pct, two_day_low_pct, required_days_pct)
    return np.where((days == 0) & (two_day_pct >= required_days_pct), UNSURE, days)


def _rule(facts: Row) -> Blocks:
    rule = _(
        "One day, or two, is advised where it meets the rule {rule} on at least {required_days_pct:g} % of the "
        "month's days, in flat containers of water at {turbidity_ntu:g} NTU.",
        **facts,
    )
    yield Text(f"{rule} {_(advice.AT_THE_LOW_END)}")
    yield advice.caution()


@section(N_("Disinfection calendars"), N_("They need regions, or sites in the atlas."), _NO_RULE)
def calendars(atlas: AtlasData, links: Mapping[str, str]) -> Blocks:
    facts = atlas.facts
    if facts["rule"] is None or not (atlas.regions or atlas.sites):
        return
    yield from _rule(facts)
    rows = [_region_row(region, facts["required_days_pct"]) for region in named(atlas.regions)]
    yield from _calendar(_("Regions"), _("Region"), rows, (_("Only partly covered"), "covered_pct", share_of_days))
    if rows:
        yield Text(_("A region's calendar is that of its mean. Parts of it may do worse; the maps show where."), "note")
    places, stations = (
        [_site_row(site, links) for site in named(where(atlas.sites, is_station=kind))] for kind in (False, True)
    )
    yield from _calendar(_("Places without data of their own"), _("Site"), places, (_("Data"), "data"))
    yield from _calendar(_("Stations"), _("Site"), stations, (_("Data"), "data"))


def _calendar(caption: str, heading: str, rows: Sequence[Row], last_column: tuple[object, ...]) -> Blocks:
    yield advice.calendar(caption, heading, rows[:MOST_ROWS], last_column)
    yield rows_left_out(rows)


def _region_row(region: Row, required_days_pct: float) -> Row:
    months = [month for month in region["months"].values() if month["one_day_pct"] is not None]
    days = {
        month["period"]: int(_advice(np.array([month[share] for share in _SHARES], float), required_days_pct))
        for month in months
    }
    covered_pct = part_covered(min((month["covered_pct"] for month in months), default=0))
    return {"name": region["name"], "covered_pct": covered_pct, **advice.marks(days)}


def _site_row(site: Row, links: Mapping[str, str]) -> Row:
    days = advice.by_month(site["months"] or {})
    name = site["name"].text if isinstance(site["name"], Cell) else site["name"]
    if site["site"] in links:
        name = tag("a", name, href=f"../{links[site['site']]}")
    return {"name": name, "data": _basis(site) if days else _("no result"), **advice.marks(days)}


def _basis(site: Row) -> str:
    if site["is_station"] or site["is_inside"] or site["is_stale"]:
        return advice.basis(site)
    return _("estimated; outside the atlas")
