"""A layer from rows that each have a place, a time and a value."""

import numpy as np
import polars as pl

from jobs.atlas.grids.lattice import IrregularError, Lattice
from jobs.atlas.grids.layers import Layer, Meaning, Times
from jobs.readers.files.source import FileError
from jobs.readers.parse.dates import FIRST_YEAR, LAST_YEAR
from tiltcore import periods
from tiltcore.arrays import Floats, Ints
from tiltcore.periods import DAY_S, TYPICAL_YEAR

_RANGES = {"year": (FIRST_YEAR, LAST_YEAR), "month": (1, 12), "day": (1, 31), "day_of_year": (1, 366)}


def layer_of(points: pl.DataFrame, file: str, name: str, meaning: Meaning, source: str) -> Layer:
    """`points` has `latitude`, `longitude`, `value`, and those of `year`, `month`, `day` and `day_of_year` in use."""
    latitude_deg, longitude_deg, value = (points[name].to_numpy() for name in ("latitude", "longitude", "value"))
    lattice = Lattice.through(latitude_deg, longitude_deg)
    cell = lattice.cells(latitude_deg, longitude_deg)
    _require_neighbours(np.unique(cell), lattice)
    times, step = _times(points)
    order = np.argsort(step * lattice.size + cell, kind="stable")
    step, cell, value = step[order], cell[order], value[order].astype(np.float32)
    is_clash = (np.diff(step) == 0) & (np.diff(cell) == 0) & (np.abs(np.diff(value)) > 0)
    if is_clash.any():
        north, east = lattice.centres(cell[1:][is_clash])
        place = f"latitude {north[0]:g}, longitude {east[0]:g}"
        raise FileError(f"It has two rows for {place}, with different values. Keep one of them.")
    is_known = ~np.isnan(value)
    step, (row, column), value = step[is_known], np.divmod(cell[is_known], lattice.shape[1]), value[is_known]

    def load(*piece: slice) -> Floats:
        values = np.full([part.stop - part.start for part in piece], np.nan, np.float32)
        among = slice(*np.searchsorted(step, [piece[0].start, piece[0].stop]))
        place = np.array([axis[among] - part.start for axis, part in zip((step, row, column), piece, strict=True)])
        is_inside = np.all((place >= 0) & (place < np.array(values.shape)[:, None]), axis=0)
        values[tuple(place[:, is_inside])] = value[among][is_inside]
        return values

    return Layer(file, name, meaning, source, lattice.latitude_deg, lattice.longitude_deg, times, load)


def _require_neighbours(cells: Ints, lattice: Lattice) -> None:
    """Stations whose coordinates are rounded lie on a lattice too, but few of them side by side."""
    has_neighbour = np.any([np.isin(cells + apart, cells) for apart in (-1, 1, -lattice.shape[1], lattice.shape[1])], 0)
    if has_neighbour.mean() < 0.8:
        raise IrregularError


def _times(points: pl.DataFrame) -> tuple[Times, Ints]:
    """The distinct times, and the place among them of each point's."""
    parts = {}
    for name, (low, high) in _RANGES.items():
        if name in points.columns:
            if not points[name].is_between(low, high).fill_null(False).all():
                raise FileError(f"Each {name.replace('_', ' ')} must be a number from {low} to {high}. Correct them.")
            parts[name] = points[name].to_numpy().astype(np.int64)
    month = (parts.get("year", TYPICAL_YEAR) - 1970) * 12 + (0 if "day_of_year" in parts else parts["month"] - 1)
    day_in_month = parts.get("day_of_year", parts.get("day"))
    day = periods.first_day(np.broadcast_to(month, points.height)) + (0 if day_in_month is None else day_in_month - 1)
    days, place = np.unique(day, return_inverse=True)
    step_s = 31 * DAY_S if day_in_month is None else DAY_S
    return Times(days * float(DAY_S), step_s=step_s, is_typical_year="year" not in parts), place
