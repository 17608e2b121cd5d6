"""One cell of a NetCDF file, as a sheet. xarray decodes its times, packed values and fill values."""

import io
import math
from collections.abc import Iterator
from contextlib import contextmanager
from functools import partial
from pathlib import Path
from typing import TYPE_CHECKING, NamedTuple

import numpy as np
import polars as pl

from jobs.feedback import DataWarning
from jobs.readers.files.grid import Point, nearest_cell
from jobs.readers.files.sheet import CELLS_AT_ONCE, Sheet, frame_sheet
from jobs.readers.files.source import MAX_ROWS, FileError, NotDataError, Source, too_many_rows

if TYPE_CHECKING:
    from xarray import Dataset

MAX_CELLS = 30_000_000
MAX_CELL_VALUES = 40_000_000
TIMES = ("valid_time", "time", "date")
"""In order of preference: beside `valid_time`, `time` is the start of a forecast."""
# ERA5 keeps its final and its provisional months apart along `expver`, each empty where the other has values.
_ALONG_TIME = {*TIMES, "step", "expver"}
_SHORT_NAMES = {"lat": "latitude", "lon": "longitude"}


class Cell(NamedTuple):
    sheet: Sheet
    """Its time, `latitude`, `longitude`, and a column for each variable."""
    units: dict[str, str]
    """By variable."""
    notes: tuple[DataWarning, ...]


def read_cell(source: Source, point: Point | None) -> Cell:
    """The file's only cell, or that nearest to a point."""
    with source.binary() as stream:
        content = io.BytesIO(stream.read())
    with open_netcdf(content) as grid:
        return _cell(source, grid, point)


@contextmanager
def open_netcdf(file: Path | io.BytesIO, decode_times: bool = True) -> Iterator["Dataset"]:
    """Its values are read when they are used, so a damaged file can fail anywhere inside the block."""
    import xarray  # slow to import, and few files need it

    with file.open("rb") if isinstance(file, Path) else io.BytesIO(file.getbuffer()[:3]) as stream:
        engine = "scipy" if stream.read(3) == b"CDF" else "h5netcdf"
    try:
        # Without indexes, no coordinate is loaded before its size has been checked.
        with xarray.open_dataset(
            file, engine=engine, decode_times=decode_times, decode_timedelta=False, create_default_indexes=False
        ) as grid:
            yield grid
    except (OSError, ValueError, TypeError, KeyError, IndexError, OverflowError, RuntimeError) as error:
        reason = str(error).partition("\n")[0].partition(". ")[0][:150]
        raise FileError(
            f"The NetCDF file cannot be read ({reason}). Download it again, or save the place's series as CSV."
        ) from error


def _cell(source: Source, grid: "Dataset", point: Point | None) -> Cell:
    grid = grid.rename({short: name for short, name in _SHORT_NAMES.items() if short in grid.variables})
    time = next((name for name in TIMES if name in grid.variables), None)
    if time is None or not {"latitude", "longitude"} <= set(grid.variables):
        raise NotDataError("The NetCDF file lacks a time, a latitude or a longitude. Save its series as CSV.")
    grid = grid.set_coords([time, "latitude", "longitude"])
    across = {name: grid.sizes[name] for name in (*grid["latitude"].dims, *grid["longitude"].dims)}
    if not 0 < math.prod(across.values()) <= MAX_CELLS:
        raise FileError(f"Its grid must have from 1 to {MAX_CELLS:,} cells. Download an area around the place.")
    series = _series(grid, time, set(map(str, across)))
    latitudes_deg, longitudes_deg = (
        grid[name].variable.set_dims(across).to_numpy().astype(float).ravel().round(5)  # type: ignore[no-untyped-call]
        for name in ("latitude", "longitude")
    )

    def at_cell(at: int) -> "Dataset":
        indexes = np.unravel_index(at, tuple(across.values()))
        return series.isel(dict(zip(across, indexes, strict=True)), missing_dims="ignore")

    def has_values(at: int) -> bool:
        return any(values.notnull().any() for values in at_cell(at).values())

    at, notes = nearest_cell(latitudes_deg, longitudes_deg, point, has_values)
    rows = _rows(at_cell(at), time).with_columns(latitude=latitudes_deg[at], longitude=longitudes_deg[at])
    sheet = frame_sheet(source, rows.columns, partial(rows.iter_slices, max(CELLS_AT_ONCE // rows.width, 1)))
    return Cell(sheet, {str(name): str(values.attrs.get("units", "")) for name, values in series.items()}, notes)


def _series(grid: "Dataset", time: str, across: set[str]) -> "Dataset":
    """The variables that have one number for each cell and time."""
    along = _ALONG_TIME | set(grid[time].dims)
    others = {str(name) for name, size in grid.sizes.items() if size > 1} - along - across
    names = [
        name
        for name, values in grid.items()
        if values.dtype.kind in "fiu" and set(grid[time].dims) <= set(values.dims) and others.isdisjoint(values.dims)
    ]
    if not names:
        layers = f" Its variables also vary by {', '.join(sorted(others))}: download just one." if others else ""
        raise NotDataError(f"The NetCDF file has no variable with one value for each place and time.{layers}")
    series = grid[names]
    row_count = math.prod(size for name, size in series.sizes.items() if name not in across)
    if row_count > MAX_ROWS:
        raise too_many_rows()
    if row_count * len(names) > MAX_CELL_VALUES:
        raise FileError(f"A cell has more values than the limit of {MAX_CELL_VALUES:,}. Split it, for example by year.")
    return series


def _rows(cell: "Dataset", time: str) -> pl.DataFrame:
    columns = {name: cell[name].variable.set_dims(dict(cell.sizes)).to_numpy().ravel() for name in (time, *cell)}
    for name, values in cell.items():
        # Packing leaves the zero of a night or a dry hour a little to either side.
        is_zero = np.abs(columns[name]) < abs(values.encoding.get("scale_factor", 0)) / 2
        columns[name] = np.where(is_zero, 0, columns[name])
    rows = pl.DataFrame({str(name): values for name, values in columns.items()}, nan_to_null=True)
    filled = rows.filter(pl.any_horizontal(pl.exclude(time).is_not_null()))
    return filled.sort(time, maintain_order=True) if filled.height else rows
