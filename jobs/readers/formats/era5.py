"""ERA5 and ERA5-Land, as the Climate Data Store and xarray write them: UTC, radiation in J/m², and rain in metres.

ERA5's totals are over the hour that ends at the stamp, whatever the spacing of the rows. ERA5-Land's run from
00:00 UTC, except in the store's time series, which are by the hour. In monthly means both are a day's. No file says
which it has, so the rows must show it. Source: ECMWF, Conversion table for accumulated variables.
"""

from collections.abc import Iterator
from dataclasses import replace
from typing import Literal

import polars as pl

from jobs.feedback import DataWarning
from jobs.readers.advice import Advice
from jobs.readers.files.grid import nearest_cell
from jobs.readers.files.netcdf import TIMES
from jobs.readers.files.sheet import Row, Sheet
from jobs.readers.files.source import FileError
from jobs.readers.formats.common import (
    HEADERS,
    as_cells,
    by_name,
    number,
    renamed,
    replaced,
    roles_at,
    whole_columns,
    with_numbers,
)
from jobs.readers.parse import vocabulary
from jobs.readers.parse.columns import flag_for
from jobs.readers.parse.labels import read_labels, settle_order
from jobs.readers.parse.layout import Clock, Column, Layout, Options, ignored
from jobs.readers.parse.numbers import as_number
from jobs.readers.parse.units import SINCE_UTC_MIDNIGHT, find_unit
from jobs.readers.parse.variables import variable
from tiltcore.periods import DAY_S, HOUR_S
from warehouse.language.stored import coded

Totals = Literal["hourly", "running", "daily", "monthly"]

COLUMNS = HEADERS["era5"]
_WIND = "u10 and v10"
_OTHER_THINGS = {
    "uvb": ignored("uvb", coded("", "ERA5's runs from 200 to 440 nm, and is not UV-B")),
    "tco3": ignored("tco3"),
}
# The totals, with how far below zero packing can leave them.
_NOISE = {"ssrd": 90, "fdir": 90, "tp": 1e-4}
_UNIT_ENDINGS: dict[Totals, str] = {"hourly": "", "running": f" {SINCE_UTC_MIDNIGHT}", "daily": "", "monthly": "/day"}
_BRIGHTEST_HOUR_J_M2 = 1420 * HOUR_S
_LARGEST_CONVERTED = 50_000  # more than a day in kJ/m², and less than a dull noon in J/m²
_WETTEST_DAY_M = 0.7


def recognise(sheet: Sheet, options: Options, units: dict[str, str] | None = None) -> Layout | None:
    """`units` are those that a NetCDF file states, by variable."""
    header = next(filter(_is_header, sheet.worded[:20]), None)
    if header is None or not sheet.below(header):
        return None
    names = _names(header)
    places = {name: at for at, name in enumerate(names) if name in COLUMNS or name in ("u10", "v10")}
    roles = {"date": _times(names)[0], **roles_at(header, latitude="lat(itude)?", longitude="lon(gitude)?")}
    if units is None and _is_own_table(names):
        return None
    rows = _with_labels(whole_columns(sheet, header, roles | places), options)
    rows = with_numbers(rows, {name: header.cell(at) for name, at in places.items()}, pl.lit(True), options)
    if not rows.height or (units is None and _is_converted(rows)):
        return None
    if "fdir" in places and places.keys().isdisjoint(COLUMNS.keys() - {"fdir"}) and not options.columns:
        raise FileError("It has the beam, fdir, without the global radiation, ssrd. Download the two in one file.")
    sheet, rows, notes = _at_one_cell(sheet, header, rows, options, list(places))
    given = {name: (units or {}).get(header.cell(at), "") for name, at in places.items() if name in COLUMNS}
    stated = {name: unit for name, unit in given.items() if not _is_native(name, unit)}
    native = [name for name in _NOISE if name in places and name not in stated]
    totals = _kind_of_totals(rows, native, options)
    # A mean wind is stronger than its mean components.
    has_wind = {"u10", "v10"} <= set(places) and "si10" not in places and totals in ("hourly", "running")

    def preprocess(cells: pl.DataFrame) -> pl.DataFrame:
        cells = cells.with_columns(
            replaced(places[name], number(places[name]).is_between(-_NOISE[name], 0), "0") for name in native
        )
        if not has_wind:
            return cells
        components = {str(places[name]): name for name in ("u10", "v10")}
        numbers = with_numbers(cells, components, pl.col(str(roles["date"])).str.contains(r"^\d"), options)
        east, north = map(pl.col, components)
        return cells.with_columns(numbers.select(as_cells((east**2 + north**2).sqrt())))

    return Layout(
        "ERA5-Land" if totals == "running" else "ERA5",
        # A download comes as several files, and only those with totals tell the two products apart.
        "era5",
        sheet,
        renamed(header, {places["u10"]: _WIND}) if has_wind else header,
        roles,
        by_name(_meanings(rows, native, totals), _added if units is None else None),
        {places[name]: unit for name, unit in stated.items()},
        clock=_clock(totals, has_offsets=rows["offset_s"].count() > 0),
        origin="modelled",
        preprocess=preprocess,
        preprocess_columns=tuple(places.values()),
        notes=notes,
    )


def _names(header: Row) -> list[str]:
    """Letter case matters only without the radiation's names: T2M is also NASA's."""
    lowered = [cell.lower() for cell in header.cells]
    return lowered if "ssrd" in lowered else header.cells


def _times(names: list[str]) -> list[int]:
    """The places of the columns of dates and times, from the most likely to have the stamps."""
    usual = [names.index(name) for name in TIMES if name in names]
    others = [at for at, name in enumerate(names) if vocabulary.role_of(name) in ("date", "time", "hour")]
    return list(dict.fromkeys([*usual, *others]))


def _is_header(row: Row) -> bool:
    names = set(_names(row))
    is_typical = bool(names & {"ssrd", "fdir", "valid_time"}) or {"latitude", "longitude"} <= names
    return is_typical and bool(names & {*COLUMNS, "u10"}) and bool(_times(_names(row)))


def _is_own_table(names: list[str]) -> bool:
    """Whether a user has put other measurements, or a time in several columns, beside ERA5's names."""
    added = {_added(name, None).variable for name in names if name not in (*COLUMNS, *_OTHER_THINGS)} - {None}
    has_split_time = len(_times(names)) > 1 and "valid_time" not in names
    return "ghi" in added or (bool(added) and "ssrd" not in names) or has_split_time


def _is_converted(rows: pl.DataFrame) -> bool:
    """Whether a user has changed the units and kept the names."""
    if "ssrd" in rows.columns and _largest(rows, "ssrd") > 0.1:
        return _largest(rows, "ssrd") < _LARGEST_CONVERTED
    return "t2m" in rows.columns and bool((rows["t2m"] < 100).any())


def _added(header: str, unit_text: str | None) -> Column:
    """A column that the user has added. It gives way to one of ERA5's own."""
    column = vocabulary.describe(header, unit_text)
    return replace(column, rank=column.rank + 1)


def _largest(rows: pl.DataFrame, name: str) -> float:
    return float(rows.select(pl.col(name).max().fill_null(0)).item())


def _is_native(name: str, unit_text: str) -> bool:
    meaning, _, usual = COLUMNS[name].partition(":")
    quantity = variable(meaning).quantity
    return not unit_text or find_unit(unit_text, quantity) == find_unit(usual, quantity)


def _at_one_cell(
    sheet: Sheet, header: Row, rows: pl.DataFrame, options: Options, names: list[str]
) -> tuple[Sheet, pl.DataFrame, tuple[DataWarning, ...]]:
    """Without the rows of other cells, or the empty twin that `expver` gives each row."""
    is_filled = pl.any_horizontal(pl.col(names).is_not_null())
    is_other = ~is_filled & pl.lit("expver" in header.cells and rows.select(is_filled.any()).item())
    notes: tuple[DataWarning, ...] = ()
    if {"latitude", "longitude"} <= set(rows.columns):
        rows = rows.with_columns(latitude=as_number("latitude"), longitude=as_number("longitude"))
        cells = rows.group_by("latitude", "longitude", maintain_order=True).agg(filled=is_filled.any()).drop_nulls()
        if cells.height > 1:
            latitudes, longitudes, filled = (column.to_numpy() for column in cells)
            at, notes = nearest_cell(latitudes, longitudes, options.point, lambda at: filled[at])
            is_other |= (pl.col("latitude") != latitudes[at]) | (pl.col("longitude") != longitudes[at])
    is_other = is_other.fill_null(False)
    left_out = rows.filter(is_other).select("line")

    def blocks(characters: int) -> Iterator[pl.DataFrame]:
        for block in sheet.blocks(characters):
            yield block.join(left_out, "line", "anti", maintain_order="left")

    return replace(sheet, blocks=blocks), rows.filter(~is_other), notes


def _with_labels(rows: pl.DataFrame, options: Options) -> pl.DataFrame:
    """In order of time. Rows whose time cannot be read are refused later, with their line."""
    labels = read_labels(rows.select("date"))
    rows = rows.hstack(labels).filter(pl.coalesce("day_first_s", "month_first_s").is_not_null())
    rows = settle_order(rows, options.date_order, rows["date"][0] if rows.height else "", [])
    return rows.with_columns(pl.col("label_s") - pl.col("offset_s").fill_null(0)).sort("label_s")


def _kind_of_totals(rows: pl.DataFrame, native: list[str], options: Options) -> Totals:
    times = pl.from_epoch(rows["label_s"].unique())
    hours, days = times.dt.hour(), times.dt.date().unique()
    if len(days) and (days.dt.day() == 1).all():
        # The store stamps a month's totals 00:00 or 06:00.
        is_one_day = len(days) == 1 and (len(times) > 1 or not _exceeds_an_hour(rows, native))
        if not is_one_day and hours.is_in([0, 6]).all():
            return "monthly"
        if len(days) > 1:
            raise FileError("It has monthly means by hour of the day. Download hourly data, or plain monthly means.")
    leader = next((name for name in native if _largest(rows, name) > _NOISE[name]), None)
    if len(days) > 1 and (hours == 0).all():
        if leader and not _has_named_unit(leader, options):
            raise _unsettled(leader, "It has a row a day, and does not say of what.", sums="/day", means="/h")
        return "daily"
    if leader is None or "fdir" in rows.columns:  # ERA5-Land has no beam
        return "hourly"
    return _hourly_or_running(rows, leader, options)


def _exceeds_an_hour(rows: pl.DataFrame, native: list[str]) -> bool:
    return "ssrd" in native and _largest(rows, "ssrd") > _BRIGHTEST_HOUR_J_M2


def _hourly_or_running(rows: pl.DataFrame, name: str, options: Options) -> Totals:
    """Hourly values fall every afternoon, or when rain stops. A running total holds its value until midnight."""
    noise = max(_NOISE[name] / 100, 1e-4 * _largest(rows, name))
    total, day = pl.col(name), (pl.col("label_s") - 1) // DAY_S
    known = rows.filter(total.is_not_null()).unique("label_s", maintain_order=True)
    changes = known.select(total.diff().filter(day.diff() == 0, total.shift() > 20 * noise)).to_series()
    if (changes < -noise).sum() > 0.02 * len(changes):
        return "hourly"
    if (changes.abs() <= noise).sum() >= max(2, 0.05 * len(changes)) or _exceeds_an_hour(rows, [name]):
        return "running"
    if not _has_named_unit(name, options):
        cause = f"Too few hours show whether {name!r} is by the hour, as in ERA5, or runs on, as in ERA5-Land."
        raise _unsettled(name, cause, hourly_totals="/h", running_totals=_UNIT_ENDINGS["running"])
    is_running = options.columns[str(flag_for(name, options))].endswith((SINCE_UTC_MIDNIGHT, "running total"))
    return "running" if is_running else "hourly"


def _has_named_unit(name: str, options: Options) -> bool:
    meaning = options.columns.get(flag_for(name, options) or "", "")
    return ":" in meaning or meaning == "ignore"


def _unsettled(name: str, cause: str, **endings: str) -> FileError:
    advice = [
        Advice(f"If it has {kind.replace('_', ' ')}, give", columns={name: COLUMNS[name] + ending})
        for kind, ending in endings.items()
    ]
    return FileError(cause, advice=advice)


def _meanings(rows: pl.DataFrame, native: list[str], totals: Totals) -> dict[str, str | Column]:
    meanings: dict[str, str | Column] = {**COLUMNS, **_OTHER_THINGS, _WIND: "wind_speed:m/s"}
    for name in native:
        meanings[name] = COLUMNS[name] + _UNIT_ENDINGS[totals]
        if totals == "daily":
            meanings[name] = ignored(name, coded("", "it could be the day's sum or its mean hour"))
    if "tp" in native and _largest(rows, "tp") > _WETTEST_DAY_M:
        meanings["tp"] = ignored("tp", coded("", "it is too much rain to be in metres"))
    return meanings


def _clock(totals: Totals, has_offsets: bool) -> Clock:
    zone = None if has_offsets else 0
    if totals == "hourly":
        return Clock(zone, "end", HOUR_S)
    if totals == "running":
        return Clock(zone, "end")
    return Clock(duration_s=DAY_S if totals == "daily" else 31 * DAY_S, day_zone=0)
