"""An atlas in a few lines, and the list of atlases."""

from collections.abc import Iterator

import polars as pl
from duckdb import DuckDBPyConnection

from jobs.atlas.state import atlas_standings
from jobs.feedback import DataWarning, counted, listed
from jobs.summary.answer import labelled
from jobs.summary.disinfection import share_of_days
from jobs.summary.phrases import Line, number
from jobs.summary.results import Row
from warehouse.db.runs import is_held
from warehouse.db.sqlfiles import query_file, records
from warehouse.folder import Folder
from warehouse.language import _, local_digits
from warehouse.settings import Settings

_REGIONS_NAMED = 3
WHOLE_PCT = 99
_INDICATIVE = {
    "uv_indicative_reason": "UV",
    "disinfection_indicative_reason": "disinfection",
    "plant_indicative_reason": "the collector area",
    "cost_indicative_reason": "the cost",
}
_LISTED = "atlas, source, resolution, cell_height_deg, cell_width_deg, cell_count, region_count, plant"


def _atlas(connection: DuckDBPyConnection, name: str) -> Row:
    (row,) = records(connection, "from atlases where atlas = ?", name)
    return row


def cell_size(atlas: Row) -> str:
    height, width = (local_digits(f"{atlas[side]:.3g}°") for side in ("cell_height_deg", "cell_width_deg"))
    return height if height == width else _("{height} by {width}", height=height, width=width)


def headline(connection: DuckDBPyConnection, name: str) -> str:
    atlas = _atlas(connection, name)
    source = atlas["source"] + (" and stations" if atlas["uses_stations"] and "stations" not in atlas["source"] else "")
    regions = f", for {counted(atlas['region_count'], 'region')}" if atlas["region_count"] else ""
    return (
        f"Built the atlas {name} from {source}: {counted(atlas['cell_count'], 'cell')} of {cell_size(atlas)}{regions}."
    )


def atlas_answer(connection: DuckDBPyConnection, name: str) -> list[str]:
    """What its cells range over, the regions that stand out, and how far to trust it."""
    atlas = _atlas(connection, name)
    (cells,) = records(connection, query_file("atlas/extremes"), name)
    months = records(connection, query_file("atlas/months"), name)
    regions = records(connection, "from atlas_regions where atlas = ? order by name, region", name)
    if cells["yearly_count"]:
        lines = [*_cell_lines(atlas, cells, months), *_region_lines(atlas, regions), ("Accuracy", _accuracy(atlas))]
        tables = "atlas_regions and atlas_region_months" if regions else "atlas_cells and atlas_months"
    else:
        present = ", ".join(month["period"].title() for month in months)
        lines = [("No yearly answer", f"no cell has all twelve months; there are results for {present}")]
        tables = "atlas_region_months" if regions else "atlas_months"
    return [
        *(f"  {line}" for line in labelled(*lines)),
        f"`tilthouse report` draws the maps. The figures are in {tables}.",
    ]


def _span(ends: list[float], decimals: int = 0) -> str:
    return " to ".join(dict.fromkeys(number(end, decimals) for end in ends))


def _shares(ends_pct: list[float]) -> str:
    low, high = map(share_of_days, ends_pct)
    return high if low == high else f"{low.removesuffix(' %')} to {high}"


def _cell_lines(atlas: Row, cells: Row, months: list[Row]) -> Iterator[Line]:
    def has(column: str) -> bool:
        return cells[column][0] is not None

    def plane(band: str) -> str:
        gain = " to ".join(dict.fromkeys(f"{end:.1f}" for end in cells[f"{band}gain_pct"]))
        return f"{_span(cells[f'{band}tilt_deg'])}°, facing the equator; it gains {gain} % over flat"

    yield "Horizontal", f"{_span(cells['ghi_wh_m2_day'])} Wh/m² a day, from the darkest cell to the brightest"
    if has("tilt_deg"):
        yield "Best tilt", plane("")
    if has("uv_tilt_deg"):
        yield "For UV", _indicative(plane("uv_"), atlas["uv_indicative_reason"])
    if has("one_day_pct"):
        worst = min((month for month in months if month["one_day_pct"] is not None), key=lambda one: one["one_day_pct"])
        in_one, in_two = _shares(cells["one_day_pct"]), _shares(cells["two_day_pct"])
        text = f"one day is enough on {in_one} of days, and two on {in_two}"
        yield "Disinfection", _indicative(text, atlas["disinfection_indicative_reason"])
        if worst["one_day_pct"] < WHOLE_PCT:
            share = share_of_days(worst["one_day_pct"])
            yield "Its worst month", f"{worst['period'].title()}, with {share} over the whole area"
        low = f"one day on {_shares(cells['one_day_low_pct'])}, and two on {_shares(cells['two_day_low_pct'])}"
        yield "To count on", f"{low}, with the sunlight at the low end of its range; the calendars rest on this"
    if atlas["plant"]:
        yield from _plant_lines(atlas, cells)
    if has("specific_yield_kwh_kwp"):
        yield "PV", f"{atlas['system']} gives {_span(cells['specific_yield_kwh_kwp'])} kWh/kWp a year"
    if has("aerosol_loss_pct"):
        yield "Aerosol", f"takes {_span(cells['aerosol_loss_pct'], 1)} % of clear-sky GHI"
    if short := atlas["cell_count"] - cells["yearly_count"]:
        yield "Months missing", f"in {counted(short, 'cell')}, for which there is no yearly figure"


def _plant_lines(atlas: Row, cells: Row) -> Iterator[Line]:
    if cells["designed_count"]:
        ends_m2 = cells["collector_area_m2"]
        area = f"{atlas['plant']} needs {_span(ends_m2, 1 if min(ends_m2) < 100 else 0)} m² of collector"
        yield "Plant", _indicative(area, atlas["plant_indicative_reason"])
    if cells["cost_per_m3"][0] is not None:
        cost = f"{_span(cells['cost_per_m3'], 2)} {atlas['currency']}/m³"
        yield "Its cost", _indicative(cost, atlas["cost_indicative_reason"])
    for need, column in (("heating against frost", "frosty_count"), ("cooling", "cooled_count")):
        if cells[column]:
            yield "Not in the cost", f"{need}, which the design needs in {counted(cells[column], 'cell')}"
    if without := cells["yearly_count"] - cells["designed_count"]:
        causes = "a month of frost or darkness, or too small a dose; load one as a site to see which"
        yield "No design", f"{atlas['plant']} has none in {counted(without, 'cell')}, for {causes}"


def _region_lines(atlas: Row, regions: list[Row]) -> Iterator[Line]:
    column, label = "ghi_wh_m2_day", "Darkest regions"
    if len({row["one_day_pct"] for row in regions} - {None}) > 1:
        column, label = "one_day_pct", "Worst regions"

    def shown(value: float) -> str:
        return f"{share_of_days(value)} of days" if column == "one_day_pct" else number(value, 0, " Wh/m²")

    ranked = sorted((row for row in regions if row[column] is not None), key=lambda row: row[column])
    if len(ranked) > 1:
        yield label, "; ".join(f"{row['name']} ({shown(row[column])})" for row in ranked[:_REGIONS_NAMED])
    if empty := [row["name"] for row in regions if not row["covered_pct"]]:
        yield "No answer", f"for {counted(len(empty), 'region')}, without data: {listed(empty)}"
    if partial := [row["name"] for row in regions if 0 < row["covered_pct"] < WHOLE_PCT]:
        yield "Partly covered", f"{counted(len(partial), 'region')}, as covered_pct tells: {listed(partial)}"


def _accuracy(atlas: Row) -> str:
    origin = "Interpolation between stations" if atlas["uses_stations"] else "A coarse grid"
    return (
        f"{origin} settles the tilt, but gives only a first idea of a plant's size. Measure at the site to build one."
    )


def indicative_warning(connection: DuckDBPyConnection, name: str) -> DataWarning:
    """What `atlas_answer` says of its accuracy, for a caller that gets no such lines."""
    atlas = _atlas(connection, name)
    reasons = [f"{words}, as {atlas[column]}" for column, words in _INDICATIVE.items() if atlas[column]]
    return DataWarning("indicative_atlas", f"{_accuracy(atlas)} These are indicative: {'; '.join(reasons)}.")


def _indicative(text: str, reason: str | None) -> str:
    return f"{text}; indicative: {reason}" if reason else text


def atlas_list(connection: DuckDBPyConnection, folder: Folder, settings: Settings) -> pl.DataFrame:
    """The stored atlases, and those whose first build has not finished."""
    states = {one.name: (one.status, one.message) for one in atlas_standings(connection, folder, settings)}
    for name in folder.unfinished_atlases():
        is_running = is_held(folder.atlas_lock(name))
        news = "is running." if is_running else "stopped; the same command goes on from there."
        if name in states:
            status, message = states[name]
            states[name] = status, f"{message} A new build {news}".lstrip()
        else:
            states[name] = "building" if is_running else "unfinished", f"It has no rows yet. Its build {news}"
    rows = [(name, status, message or None) for name, (status, message) in sorted(states.items())]
    listing = pl.DataFrame(rows, dict.fromkeys(("atlas", "status", "message"), pl.String), orient="row")
    stored = connection.sql(f"select {_LISTED}, date_trunc('second', built_utc) as built_utc from atlases").pl()
    return listing.join(stored, "atlas", "left", maintain_order="left").select(pl.exclude("message"), "message")
