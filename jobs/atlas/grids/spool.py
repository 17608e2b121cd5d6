"""A grid's values in a temporary file, in the order of its cells.

Products store one time after another, often compressed, so that reading a few cells costs as much as reading all. Each
file is therefore read once, in its own order, and the blocks of cells come from this copy.
"""

import errno
import itertools
import math
import shutil
import tempfile
import weakref
from collections.abc import Iterator

import numpy as np

from jobs.atlas.grids.lattice import Lattice
from jobs.atlas.grids.layers import Layer
from jobs.readers.files.source import FileError
from tiltcore.arrays import Floats, Ints
from warehouse import stopping
from warehouse.errors import TilthouseError

VALUES_AT_ONCE = 4_000_000
_FEWEST_STEPS_IN_A_SLAB = 12
_MOST_DISAGREEMENT = 0.01  # of the values' range; packing and ERA5's provisional months differ by less


class Spool:
    """Slabs of some steps each, of shape (rows, columns, steps). Only one slab is mapped into memory at a time."""

    def __init__(self, lattice: Lattice, step_count: int) -> None:
        self.lattice, self.step_count = lattice, step_count
        slab_count = math.ceil(step_count / max(VALUES_AT_ONCE // lattice.size, _FEWEST_STEPS_IN_A_SLAB))
        self._slab_steps = math.ceil(step_count / slab_count)
        self._is_written = np.zeros(step_count, bool)
        self._file = tempfile.TemporaryFile()  # noqa: SIM115  It has no name, so not even a kill leaves it behind.
        weakref.finalize(self, self._file.close)
        # Filling it now finds a full disk here. In a mapped file, that would end the process.
        empty_row = np.full((lattice.shape[1], self._slab_steps), np.nan, np.float32)
        try:
            if shutil.disk_usage(tempfile.gettempdir()).free < 4 * lattice.size * step_count:
                raise OSError(errno.ENOSPC, "there is less room")
            self._file.writelines(itertools.repeat(empty_row.tobytes(), slab_count * lattice.shape[0]))
            self._file.flush()
        except OSError as error:
            raise TilthouseError(
                f"Reading the grid needs {4e-9 * lattice.size * step_count:.1f} GB for each variable in "
                f"{tempfile.gettempdir()} ({error.strerror}). Set TMPDIR to a folder with room, or narrow --bbox."
            ) from error

    def add(self, layer: Layer, steps: Ints) -> None:
        """Copy the part of a layer that lies on the lattice. `steps` has the place of each of the layer's own."""
        places = (steps, self.lattice.rows(layer.latitude_deg), self.lattice.columns(layer.longitude_deg))
        may_overlap = bool(self._is_written[steps].any()) or len(np.unique(steps)) < len(steps)
        for piece in _pieces(places, layer.chunk):
            stopping.check()
            step, row, column = (axis[part] for axis, part in zip(places, piece, strict=True))
            self._write(layer.load(*piece), step, row, column, may_overlap)
        self._is_written[steps] = True

    def read(self, cells: Ints) -> Floats:
        """Shape (cells, steps), in single precision."""
        values = np.empty((len(cells), self.step_count), np.float32)
        for number, first in enumerate(range(0, self.step_count, self._slab_steps)):
            part = values[:, first : first + self._slab_steps]
            part[:] = self._slab(number).reshape(-1, self._slab_steps)[cells, : part.shape[1]]
        return values

    def _slab(self, number: int) -> Floats:
        shape = (*self.lattice.shape, self._slab_steps)
        return np.memmap(self._file, np.float32, "r+", 4 * number * math.prod(shape), shape)

    def _write(self, values: Floats, step: Ints, row: Ints, column: Ints, may_overlap: bool) -> None:
        number, place = np.divmod(step, self._slab_steps)
        breaks = np.flatnonzero((np.diff(step) != 1) | (np.diff(number) != 0)) + 1
        for first, end in itertools.pairwise([0, *breaks, len(step)]):
            slab, new = self._slab(number[first]), values[first:end].transpose(1, 2, 0)
            target = (row[:, None], column, slice(place[first], place[end - 1] + 1))
            slab[target] = _merged(slab[target], new) if may_overlap else new


def _merged(old: Floats, new: Floats) -> Floats:
    is_shared = ~np.isnan(old) & ~np.isnan(new)
    if is_shared.any() and np.abs(old - new)[is_shared].mean() > _MOST_DISAGREEMENT * np.ptp(old[is_shared]) + 1e-3:
        raise FileError("It has other values for cells and times that have been read already. Give each of them once.")
    return np.where(np.isnan(new), old, new)


def _pieces(places: tuple[Ints, ...], chunk: tuple[int, ...]) -> Iterator[tuple[slice, ...]]:
    """Steps, rows and columns that cover the wanted ones, in whole chunks of the file, so that each is read once."""
    sizes = [min(size, max(int(np.sum(axis >= 0)), 1)) for size, axis in zip(chunk, places, strict=True)]
    parts: list[list[slice]] = [[], [], []]
    for axis in (2, 1, 0):
        length = chunk[axis] * max(VALUES_AT_ONCE // math.prod(sizes), 1)
        edges = np.flatnonzero(np.diff(places[axis] >= 0, prepend=False, append=False)).tolist()
        for first, end in zip(edges[::2], edges[1::2], strict=True):
            starts = range(first - first % chunk[axis], end, length)
            parts[axis] += [slice(max(start, first), min(start + length, end)) for start in starts]
        sizes[axis] = max((part.stop - part.start for part in parts[axis]), default=1)
    return itertools.product(*parts)
