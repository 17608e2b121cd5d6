"""One variable of a dataset as layers, a load each: which values show, and how the hidden ones are stored.

A value shows unless a later load has one for any part of its interval, or a later version of its file covers it. The
series tables hold what shows. A load's other values are stored only where they differ from the next load's above, so
a load is read by walking down from the series. All functions take layers with the newest first. NaN is no value.
"""

from collections import defaultdict
from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from tiltcore import intervals
from tiltcore.arrays import Bools, Floats, Ints

Spans = tuple[Floats, Floats]
"""Starts and ends, in order and apart. [s since 1970]"""


@dataclass(frozen=True)
class Entry:
    """The columns of the ledger that decide which of a load's values show."""

    load_id: int
    reading_id: int
    status: str
    file_name: str
    path_hash: str | None
    span_start_s: float
    span_end_s: float
    variables: list[str]
    blanks_replace: bool

    @property
    def span(self) -> tuple[float, float]:
        return self.span_start_s, self.span_end_s

    def is_version_of(self, earlier: "Entry") -> bool:
        """A file that is written over with none of its former variables is another file."""
        return (
            self.blanks_replace
            and self.reading_id > earlier.reading_id
            and self.path_hash == earlier.path_hash
            and not set(self.variables).isdisjoint(earlier.variables)
        )


class Grid:
    """Every interval that some load has, by start and then duration. Loads with other steps make them overlap."""

    def __init__(self, parts: Iterable[tuple[Floats, Floats]]) -> None:
        # Complex numbers sort by their real part and then the imaginary, which makes one key of two.
        self._keys = np.unique(np.concatenate([start_s + 1j * duration_s for start_s, duration_s in parts]))
        self.start_s, self.duration_s = self._keys.real.copy(), self._keys.imag.copy()
        self.end_s = ends_s(self.start_s, self.duration_s)
        self._reach_s = np.maximum.accumulate(self.end_s)
        self._is_apart = bool((self.start_s[1:] >= self._reach_s[:-1]).all())

    def positions(self, start_s: Floats, duration_s: Floats) -> Ints:
        return np.searchsorted(self._keys, start_s + 1j * duration_s)

    def empty(self, at: slice = slice(None)) -> Floats:
        return np.full(len(self.start_s[at]), np.nan)

    def part(self, entry: Entry) -> slice:
        """It holds every interval that shares time with a load."""
        first = np.searchsorted(self._reach_s, entry.span_start_s, side="right")
        return slice(int(first), int(np.searchsorted(self.start_s, entry.span_end_s)))

    def spans(self, is_chosen: Bools, at: slice = slice(None)) -> Spans:
        return intervals.merge(self.start_s[at][is_chosen], self.end_s[at][is_chosen])

    def within(self, spans: Spans, at: slice = slice(None)) -> Bools:
        """Which intervals share time with some spans."""
        return intervals.overlaps(self.start_s[at], self.end_s[at], *spans)

    def touching(self, values: Floats, at: slice = slice(None)) -> Bools:
        """Which intervals share time with a value."""
        is_known = ~np.isnan(values)
        return is_known if self._is_apart else self.within(self.spans(is_known, at), at)


def ends_s(start_s: Floats, duration_s: Floats) -> Floats:
    """An instantaneous sample takes up its second."""
    return np.asarray(start_s + np.maximum(duration_s, 1))


class Layer(NamedTuple):
    """A load's values, over its part of the grid."""

    entry: Entry
    at: slice
    values: Floats


class StoredLayer(NamedTuple):
    """Where a load has values, and those of them that differ from the next load's above."""

    entry: Entry
    spans: Spans
    positions: Ints
    values: Floats


def unpack(grid: Grid, series: Floats, stored: Iterable[StoredLayer]) -> Iterator[Layer]:
    """Each load's own values."""
    above = series.copy()
    for entry, spans, positions, differing in stored:
        at = grid.part(entry)
        values = grid.empty(at)
        values[positions - at.start] = differing
        np.copyto(values, above[at], where=grid.within(spans, at) & ~grid.touching(values, at))
        np.copyto(above[at], values, where=grid.touching(values, at))
        yield Layer(entry, at, values)


def pack(grid: Grid, series: Floats, layers: Iterable[Layer]) -> Iterator[tuple[Layer, Ints]]:
    """The reverse of `unpack`: for each layer, the positions of the values that must be stored."""
    above = series.copy()
    for layer in layers:
        _, at, values = layer
        yield layer, at.start + np.flatnonzero(~np.isnan(values) & (values != above[at]))
        np.copyto(above[at], values, where=grid.touching(values, at))


class Cover:
    """What the layers that it has been given so far hide from those below."""

    def __init__(self, grid: Grid) -> None:
        self._grid = grid
        self._is_hidden = np.zeros(len(grid.start_s), bool)
        self._by_path: dict[str | None, list[Entry]] = defaultdict(list)

    def showing(self, layer: Layer) -> Layer:
        """A layer without its hidden values. Those of a load that is not in force are all hidden, and hide nothing."""
        entry, at, values = layer
        if entry.status != "active":
            return Layer(entry, at, self._grid.empty(at))
        namesakes = self._by_path[entry.path_hash]
        if versions := sorted(one.span for one in namesakes if one.is_version_of(entry)):
            values = np.where(self._grid.within(intervals.merge(*np.transpose(versions)), at), np.nan, values)
        namesakes.append(entry)
        shown = np.where(self._is_hidden[at], np.nan, values)
        self._is_hidden[at] |= self._grid.touching(values, at)
        return Layer(entry, at, shown)


def flatten(grid: Grid, layers: Iterable[Layer]) -> Floats:
    """The series that the layers give."""
    series, cover = grid.empty(), Cover(grid)
    for _, at, values in map(cover.showing, layers):
        np.copyto(series[at], values, where=~np.isnan(values))
    return series


def forgetting(grid: Grid, layers: Iterable[Layer], load_ids: set[int]) -> Iterator[Layer]:
    """The same layers, but that some loads lose what they hide from one another."""
    cover = Cover(grid)
    for layer in layers:
        yield cover.showing(layer) if layer.entry.load_id in load_ids else layer
