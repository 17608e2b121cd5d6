"""One variable on one lattice and one run of steps, joined from the files that hold parts of it."""

from collections.abc import Callable, Iterator
from contextlib import contextmanager
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Self

import numpy as np

from jobs.atlas.grids.lattice import Bbox, IrregularError, Lattice
from jobs.atlas.grids.layers import Layer
from jobs.atlas.grids.spool import VALUES_AT_ONCE, Spool
from jobs.readers.files.netcdf import MAX_CELLS
from jobs.readers.files.source import FileError
from jobs.readers.normalize.timeline import LABEL_POSITION
from jobs.readers.parse.units import find_unit
from tiltcore import periods
from tiltcore.arrays import Floats, Ints
from tiltcore.periods import DAY_S, HOUR_S
from warehouse.catalog.series import Step
from warehouse.errors import TilthouseError

_LONGEST_SUBDAILY_S = {"irradiance": 3 * HOUR_S, "other": 12 * HOUR_S}
_SAMPLE_CELLS = 9


@dataclass(frozen=True, eq=False)
class Steps:
    """As in `CellBlock`, but steps of under a day may be longer than an hour."""

    resolution: Step
    start_s: Floats
    duration_s: Floats
    is_typical_year: bool

    def __len__(self) -> int:
        return len(self.start_s)

    @property
    def middle_s(self) -> Floats:
        return self.start_s + self.duration_s / 2

    @cached_property
    def month(self) -> Ints:
        """The calendar month of each, from 0."""
        return periods.month_of((self.middle_s // DAY_S).astype(np.int64)) % 12

    def shifted(self, shift_s: float) -> Self:
        return replace(self, start_s=self.start_s + shift_s)


@dataclass(frozen=True, eq=False)
class Field:
    """`first` is the layer of its first file, and `read` gives some cells' values, shape (cells, steps)."""

    first: Layer
    lattice: Lattice
    steps: Steps
    stamp_s: Floats
    read: Callable[[Ints], Floats]

    def then(self, change: Callable[[Floats], Floats]) -> Self:
        """With a change to the values as they are read."""
        return replace(self, read=lambda cells: change(self.read(cells)))

    def split(self, cells: Ints) -> list[Ints]:
        """As many cells at a time as fit in memory."""
        size = max(VALUES_AT_ONCE // len(self.steps), 1)
        return np.split(cells, range(size, len(cells), size))

    def sample(self) -> Ints:
        """A few cells that have values, from all over the grid."""
        spread = np.unique((np.arange(1, 65) * 0.618034 % 1 * self.lattice.size).astype(int))
        for cells in (spread, *self.split(np.arange(self.lattice.size))):
            filled = cells[~np.isnan(self.read(cells)).all(axis=1)]
            if len(filled):
                return np.unique(filled[np.linspace(0, len(filled) - 1, _SAMPLE_CELLS).astype(int)])
        raise OutsideError(f"{self.first.name!r} has no values from {self.lattice}.")


class OutsideError(FileError):
    """A grid that has no values in the area."""


@contextmanager
def naming(file: object) -> Iterator[None]:
    """Put the file and line before the message of a `FileError`, without its advice on the flags of `ingest`."""
    try:
        yield
    except FileError as error:
        remedy = " Save its numbers with a decimal point, and with no mark for thousands." if error.advice else ""
        raise TilthouseError(f"{error.where(file)}: {error.cause}{remedy}") from error


def join(layers: list[Layer], bbox: Bbox | None, margin_cells: float = 0, max_cells: int | None = None) -> Field:
    """Read the part of some layers that lies in a box. They may differ in their times, their area or both."""
    first = layers[0]
    whole = _common_lattice(layers)
    lattice = whole.within(bbox, margin_cells) if bbox else whole
    if not lattice.size:
        raise OutsideError(f"It runs from {whole}, and has no cell in the area. West and south are negative.")
    for most, limit in ((MAX_CELLS, "the limit is"), (max_cells, "the setting atlas.max_cells allows")):
        if most and lattice.size > most:
            raise FileError(f"It has {lattice.size:,} cells, and {limit} {most:,}. Choose a smaller --bbox.")
    steps, stamp_s, places = _common_steps(layers)
    spool = Spool(lattice, len(steps))
    for layer, at in zip(layers, places, strict=True):
        with naming(layer.file):
            _require_like(layer, first)
            spool.add(layer, at)
    return Field(first, lattice, steps, stamp_s, spool.read)


def _common_lattice(layers: list[Layer]) -> Lattice:
    by_area = {(layer.latitude_deg.tobytes(), layer.longitude_deg.tobytes()): layer for layer in layers}
    lattices = {}
    for layer in by_area.values():
        with naming(layer.file):
            lattices[layer.file] = Lattice.through(layer.latitude_deg, layer.longitude_deg)
    mismatch = FileError(
        f"The files of {layers[0].name!r} have cells of different sizes, or cells that do not line up. Build an atlas "
        "from each."
    )
    try:
        whole = Lattice.through(
            np.concatenate([layer.latitude_deg for layer in by_area.values()]),
            np.concatenate([layer.longitude_deg for layer in by_area.values()]),
        )
    except IrregularError:
        raise mismatch from None
    if not all(map(whole.has_spacing_of, lattices.values())):
        raise mismatch
    return whole


def _require_like(layer: Layer, first: Layer) -> None:
    quantity = first.meaning.quantity
    own, other = (find_unit(one.meaning.unit, quantity) or one.meaning.unit for one in (layer, first))
    if own != other:
        raise FileError(
            f"The unit of {layer.name!r} is {layer.meaning.unit or 'not stated'} here, and "
            f"{first.meaning.unit or 'not stated'} in {first.file}. Give files that have one unit."
        )


def _common_steps(layers: list[Layer]) -> tuple[Steps, Floats, list[Ints]]:
    """The steps and stamps of all the layers, and the place among them of each layer's own."""
    times = layers[0].times
    stamp_s = np.concatenate([layer.times.stamp_s for layer in layers])
    spacing_s = _spacing_s(layers)
    day = (stamp_s // DAY_S).astype(np.int64)
    resolution: Step
    if 28 * DAY_S <= spacing_s <= 31 * DAY_S:
        month = periods.month_of(day)
        resolution, start_s = "monthly", periods.first_day(month) * float(DAY_S)
        duration_s = periods.first_day(month + 1) * float(DAY_S) - start_s
    elif spacing_s == DAY_S:
        resolution, start_s, duration_s = "daily", day * float(DAY_S), np.full(len(day), float(DAY_S))
    else:
        _require_subdaily(layers[0], spacing_s, day)
        resolution, duration_s = "subdaily", np.full(len(day), spacing_s)
        start_s = stamp_s - LABEL_POSITION[times.label or "center"] * spacing_s
    _, firsts, place = np.unique(start_s, return_index=True, return_inverse=True)
    steps = Steps(resolution, start_s[firsts], duration_s[firsts], times.is_typical_year)
    if np.any(np.diff(steps.start_s) < steps.duration_s[:-1]):
        raise FileError(f"The times of {layers[0].name!r} are not evenly spaced. Give files that have one step.")
    ends = np.cumsum([len(layer.times.stamp_s) for layer in layers])
    return steps, stamp_s[firsts], np.split(place, ends[:-1])


def _spacing_s(layers: list[Layer]) -> float:
    """The usual time between stamps, on which all layers that have one must agree."""
    own_s = [layer.times.step_s or _usual_gap_s(layer.times.stamp_s) for layer in layers]
    spacings_s = {min(one, 28 * DAY_S) if one <= 31 * DAY_S else one for one in own_s if one}
    if len(spacings_s) > 1 or len({layer.times.is_typical_year for layer in layers}) > 1:
        raise FileError(f"The files of {layers[0].name!r} have steps of different kinds. Build an atlas from each.")
    if spacings_s:
        return spacings_s.pop()
    return _usual_gap_s(np.concatenate([layer.times.stamp_s for layer in layers]))


def _usual_gap_s(stamp_s: Floats) -> float:
    gaps_s = np.diff(np.unique(stamp_s))
    return float(np.quantile(gaps_s, 0.25, method="lower")) if len(gaps_s) else 0


def _require_subdaily(layer: Layer, spacing_s: float, day: Ints) -> None:
    if not spacing_s or spacing_s > 360 * DAY_S:
        raise yearly_error()
    is_irradiance = layer.meaning.quantity == "irradiance"
    if spacing_s > _LONGEST_SUBDAILY_S["irradiance" if is_irradiance else "other"]:
        raise FileError(
            f"Its steps are {spacing_s / HOUR_S:g} hours apart. Give steps of up to 3 hours, or daily or monthly means."
        )
    days = np.unique(day)
    if len(days) > 1 and np.mean(np.diff(days) >= 27) > 0.4:
        raise FileError("It has monthly means by hour of the day. Download hourly data, or plain monthly means.")


def yearly_error() -> FileError:
    return FileError(
        "It has one value for each cell, such as a yearly mean, and no months. The best tilt and the days of "
        "disinfection depend on how sunlight is spread over the year, so give monthly, daily or hourly values."
    )
