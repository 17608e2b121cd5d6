"""An atlas's yearly maps, its table of regions and its sources; and its line on the fleet's page."""

from collections import Counter
from collections.abc import Iterator, Mapping, Sequence
from typing import NamedTuple

import numpy as np

from jobs.report.atlas_data import AtlasData
from jobs.report.blocks import DEGREES, PERCENT, Blocks, Cell, Figure, Show, Text, number, section, size, table, words
from jobs.report.maps.drawing import ColourScale
from jobs.report.svg import tag
from jobs.summary.atlas import WHOLE_PCT, cell_size
from jobs.summary.costs import money
from jobs.summary.disinfection import share_of_days
from jobs.summary.phrases import coordinates
from jobs.summary.results import Row
from tiltcore.arrays import Floats
from tiltcore.periods import MONTHS
from warehouse.db.sqlfiles import records
from warehouse.language import N_, _, month_name, pgettext
from warehouse.language.stored import translated

MOST_ROWS = 6_000
"""In a table. Brazil's municipalities fit."""

_NO_CELLS = N_("The atlas has no cell with data.")


class Quantity(NamedTuple):
    """A column of `atlas_cells`. Words may name the columns of `atlases` in braces."""

    key: str
    title: str
    unit: str
    heading: str
    show: Show = number()
    reason_key: str | None = None
    """The column of `atlases` that says why it is indicative."""
    least_step: float = 0
    """Between colours, so that a map does not make much of differences that mean nothing."""


_DAILY, _UV, _RULE = N_("Wh/m² a day"), "uv_indicative_reason", "disinfection_indicative_reason"
_GHI = "ghi_wh_m2_day"
_HOURS = N_("% of operating hours")
_QUANTITIES = (
    Quantity(_GHI, N_("Sunlight on the horizontal"), _DAILY, N_("GHI, Wh/m² a day"), least_step=10),
    Quantity("tilt_deg", N_("Best tilt for sunlight"), N_("Degrees"), N_("Tilt"), DEGREES, least_step=1),
    Quantity("gain_pct", N_("What that tilt gains"), N_("% over flat"), N_("Over flat"), PERCENT, least_step=0.1),
    Quantity("uv_tilt_deg", N_("Best tilt for UV"), N_("Degrees"), N_("UV tilt"), DEGREES, _UV, 1),
    Quantity(
        "uv_irradiation_wh_m2_day",
        N_("UV at its best tilt"),
        _DAILY,
        N_("UV, Wh/m² a day"),
        reason_key=_UV,
        least_step=1,
    ),
    Quantity(
        "one_day_pct",
        N_("Days with enough sun to disinfect in one"),
        N_("% of days"),
        N_("In one day"),
        share_of_days,
        _RULE,
        1,
    ),
    Quantity(
        "collector_area_m2",
        N_("Collector area of the plant {plant}"),
        "m²",
        N_("Collector, m²"),
        size,
        "plant_indicative_reason",
    ),
    Quantity(
        "cost_per_m3",
        N_("Cost of treatment by the plant {plant}"),
        N_("{currency} a m³"),
        N_("Cost, {currency} a m³"),
        money,
        "cost_indicative_reason",
    ),
    Quantity("frost_pct", N_("Frost in the plant, which the cost leaves out"), _HOURS, N_("Frost, at worst"), PERCENT),
    Quantity(
        "cooling_pct", N_("Cooling of the plant, which the cost leaves out"), _HOURS, N_("Cooling, at worst"), PERCENT
    ),
    Quantity(
        "specific_yield_kwh_kwp",
        N_("Yield of the PV system {system}"),
        N_("kWh/kWp a year"),
        N_("PV, kWh/kWp"),
        least_step=5,
    ),
    Quantity(
        "aerosol_loss_pct",
        N_("What aerosol takes"),
        N_("% of clear-sky GHI"),
        N_("Aerosol loss"),
        PERCENT,
        least_step=0.1,
    ),
)
_CAVEATS = {
    _UV: N_("UV is indicative: {reason}."),
    _RULE: N_("Disinfection is indicative: {reason}."),
    "plant_indicative_reason": N_("The collector area is indicative: {reason}."),
    "cost_indicative_reason": N_("The cost is indicative: {reason}."),
}
_ORIGINS = {
    "subdaily": N_("The sunlight is from {source}, in subdaily values."),
    "daily": N_("The sunlight is from {source}, in daily values."),
    "monthly": N_("The sunlight is from {source}, in monthly values."),
}


def _chosen(keys: Sequence[str]) -> list[Quantity]:
    """Those of a report's topics and then GHI, which all rest on. Without topics, all."""
    by_key = {quantity.key: quantity for quantity in _QUANTITIES}
    return [by_key[key] for key in dict.fromkeys([*(keys or by_key), _GHI])]


def caveats(facts: Row, keys: Sequence[str] = ()) -> Iterator[str]:
    """What is estimated or indicative among the columns `keys`, for the top of the page."""
    reasons = {quantity.reason_key for quantity in _chosen(keys)}
    if facts["source"] == "stations":
        yield _("Every cell is an estimate, interpolated between stations. It is least certain far from them.")
    elif facts["uses_stations"]:
        yield _("Every cell is an estimate, from a grid that is corrected by the stations near it.")
    else:
        yield _(
            "Every cell is an estimate from a grid, which no station has corrected. Measure before you size a plant."
        )
    if facts["rule"] and _RULE in reasons:
        yield _("Yearly figures are central values. The advice on disinfection by month counts only on their low end.")
    for key, sentence in _CAVEATS.items():
        if facts[key] and key in reasons:
            yield _(sentence, reason=translated(facts[key]))


def lead(atlas: AtlasData, keys: Sequence[str]) -> str:
    """How the first of these figures that the atlas has varies over its cells."""
    for quantity in _chosen(keys):
        query = f"select min({quantity.key}) as low, max({quantity.key}) as high {atlas.rows_of('atlas_cells')}"
        (ends,) = records(atlas.connection, query)
        if ends["low"] is None:
            continue
        low, high = quantity.show(ends["low"]), quantity.show(ends["high"])
        unit = f" {_(quantity.unit, **atlas.facts)}" if high[-1].isdigit() else ""
        title = _(quantity.title, **atlas.facts)
        if low == high:
            return _("{title}: an estimated {value} everywhere.", title=title, value=high + unit)
        return _(
            "{title}: an estimated {low} to {high}, depending on the place.", title=title, low=low, high=high + unit
        )
    return ""


@section(N_("Maps"), _NO_CELLS)
def maps(atlas: AtlasData, keys: Sequence[str] = ()) -> Blocks:
    if atlas.cells is None:
        return
    yield atlas.maps.definitions()
    if (side := round(atlas.maps.raster.pixel_width_deg / atlas.cells.pixel_width_deg)) > 1:
        yield Text(
            _("Each pixel is the mean of up to {side} by {side} cells. A GeoTIFF export has every cell.", side=side),
            "note",
        )
    quantities = _chosen(keys)
    yearly = atlas.yearly([f"avg({quantity.key})" for quantity in quantities])
    has_year = ~np.isnan(yearly[quantities.index(_QUANTITIES[0])])
    if not has_year.any():
        yield from _sunlight_by_month(atlas)
    elif keys and np.isnan(yearly[0]).all():
        yield Text(_("This atlas has no figures for “{heading}”.", heading=_(quantities[0].heading)), "missing")
    for quantity, values in zip(quantities, yearly, strict=True):
        is_no_hazard = quantity.unit == _HOURS and not (values > 0).any()
        if not np.isnan(values).all() and not is_no_hazard:
            has_gaps = bool((np.isnan(values) & has_year).any())
            yield _map(atlas, _(quantity.title, **atlas.facts), quantity, values, has_gaps)


def _sunlight_by_month(atlas: AtlasData) -> Blocks:
    yield Text(_("No cell has all twelve months, so there are no yearly maps."), "caveat")
    for month, period in enumerate(MONTHS, 1):
        (values,) = atlas.monthly(period, ["avg(ghi_wh_m2_day)"])
        if not np.isnan(values).all():
            title = _("Sunlight on the horizontal in {month}", month=month_name(month))
            yield _map(atlas, title, _QUANTITIES[0], values, has_gaps=False)


def _map(atlas: AtlasData, title: str, quantity: Quantity, values: Floats, has_gaps: bool) -> Figure:
    unit = _(quantity.unit, **atlas.facts)
    if quantity.reason_key and atlas.facts[quantity.reason_key]:
        title = _("{text} (indicative)", text=title)
    scale = ColourScale.of(values, quantity.least_step)
    low, high = (quantity.show(float(extreme(values))) for extreme in (np.nanmin, np.nanmax))
    note = _("The map runs from {low} to {high}.", low=low, high=high)
    if low == high:
        note = _("The map has only the value {value}.", value=low)
    if has_gaps:
        note += " " + _("Blank cells have no such result.")
    has_names = quantity.key == _GHI
    description = _("{title}, in {unit}. {note}", title=title, unit=unit, note=note)
    picture = atlas.maps.draw(description, scale.classes(values), scale.colours, has_names)
    return Figure(title, picture, [*scale.legend(unit), *atlas.maps.legend()], note, is_wide=atlas.maps.frame.is_wide)


@section(N_("Regions"), N_("Build the atlas with `--regions FILE` for a row for each municipality or province."))
def regions(atlas: AtlasData, keys: Sequence[str] = ()) -> Blocks:
    rows = [row | {"covered_pct": part_covered(row["covered_pct"])} for row in named(atlas.regions)]
    yield table(
        _("Yearly means over each region's area; select a heading to sort"),
        rows[:MOST_ROWS],
        (_("Region"), "name"),
        (_("Area, km²"), "area_km2", size),
        (_("Only partly covered"), "covered_pct", share_of_days),
        *((_(quantity.heading, **atlas.facts), quantity.key, quantity.show) for quantity in _chosen(keys)),
        is_sortable=True,
    )
    yield rows_left_out(rows)


def part_covered(covered_pct: float) -> float | None:
    return covered_pct if covered_pct < WHOLE_PCT else None


def named(places: Sequence[Row]) -> list[Row]:
    """With coordinates under each name that several share, or the id where they share those too."""
    labels = [(place["name"], coordinates(place["latitude_deg"], place["longitude_deg"])) for place in places]
    name_counts, label_counts = Counter(name for name, _where in labels), Counter(labels)

    def shown(place: Row, name: str, where: str) -> str | Cell:
        if name_counts[name] == 1:
            return name
        mark = where if label_counts[name, where] == 1 else place.get("site") or place["region"]
        return Cell(f"{name} " + tag("small", mark), None)

    return [place | {"name": shown(place, *label)} for place, label in zip(places, labels, strict=True)]


def linked(site: Row, links: Mapping[str, str]) -> str:
    """Its name as `named` gives it, which leads to its page if it has one."""
    name: str = site["name"].text if isinstance(site["name"], Cell) else site["name"]
    return tag("a", name, href=links[site["site"]]) if site["site"] in links else name


def rows_left_out(rows: Sequence[Row]) -> Text | None:
    if len(rows) <= MOST_ROWS:
        return None
    text = _(
        "The table has the first {shown:,} of {count:,} rows. An export has them all.", shown=MOST_ROWS, count=len(rows)
    )
    return Text(text, "caveat")


@section(N_("Sources"))
def sources(atlas: AtlasData) -> Blocks:
    facts = atlas.facts
    yield Text(_(_ORIGINS[facts["resolution"]], source=_source_name(facts["source"])))
    if facts["resolution"] == "monthly":
        yield Text(_("The shares of days are of synthetic days, which are drawn from each month's mean."))
    yield from (Text(translated(note), "note") for note in facts["notes"])
    is_scored = any(row["source"] != "stations" for row in atlas.scores)
    if is_scored or facts["uses_stations"] or any(not site["is_station"] for site in atlas.sites):
        yield table(
            _("How far estimates err at a station that is left out"),
            atlas.scores,
            (_("Source"), "source", _source_name),
            (
                pgettext("physical", "Quantity"),
                "quantity",
                lambda name: _("a month's GHI") if name.startswith("monthly") else _("the year's GHI"),
            ),
            (_("Stations"), "site_count"),
            (_("Bias"), "bias_pct", number(1, " %", "+")),
            (_("RMS error"), "rmse_pct", PERCENT),
            (_("Enough stations to judge"), "is_enough"),
        )


def _source_name(source: str) -> str:
    generic = {"stations": _("stations"), "table": pgettext("source", "table")}
    return "+".join(generic.get(part) or words(part) for part in source.split("+"))


@section(N_("Atlases"))
def atlases(rows: Sequence[Row], links: dict[str, str]) -> Blocks:
    def name(row: Row) -> str:
        return tag("a", row["atlas"], href=links[row["atlas"]]) if row["atlas"] in links else str(row["atlas"])

    def source(row: Row) -> str:
        is_corrected = row["uses_stations"] and row["source"] != "stations"
        return f"{row['source']}+stations" if is_corrected else str(row["source"])

    yield table(
        _("Each has a page of maps"),
        [row | {"atlas": name(row), "source": source(row), "cell": cell_size(row)} for row in rows],
        (_("Atlas"), "atlas"),
        (_("Source"), "source", _source_name),
        (_("Cell"), "cell"),
        (_("Cells"), "cell_count"),
        (_("Regions"), "region_count"),
        (_("Built, UTC"), "built_utc"),
    )
