"""Array types, and row selection for records that hold one array per field."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any, Self

import numpy as np
from numpy.typing import NDArray

Floats = NDArray[np.floating[Any]]
Ints = NDArray[np.integer[Any]]
Bools = NDArray[np.bool_]


@dataclass(frozen=True, eq=False)
class Rows:
    """Lets a dataclass of equally long arrays be indexed like one array."""

    def __getitem__(self, rows: Bools | Ints | slice) -> Self:
        return type(self)(*(values[rows] for values in vars(self).values()))

    @classmethod
    def join(cls, pieces: Sequence[Self]) -> Self:
        """Concatenate the rows of several records."""
        return cls(*map(np.concatenate, zip(*(vars(piece).values() for piece in pieces), strict=True)))


def safe_divide(numerator: Floats, denominator: Floats, otherwise: float = 0.0) -> Floats:
    """Divide where the denominator is positive; elsewhere give `otherwise`."""
    with np.errstate(all="ignore"):  # dividing everywhere is quicker than passing over some
        quotient = np.asarray(np.divide(numerator, denominator), float)
    np.copyto(quotient, otherwise, where=np.logical_not(denominator > 0))
    return quotient


def remainder(values: Floats | float, period: float) -> Floats:
    """Calculate `values % period`, to rounding, in a tenth of its time."""
    return np.asarray(values - period * np.floor(np.divide(values, period)))


def run_starts(values: Floats | Ints) -> Ints:
    """Find where each run of one value begins. Each NaN is a run of its own."""
    is_first = np.ones(len(values), bool)
    is_first[1:] = values[1:] != values[:-1]
    return np.flatnonzero(is_first)


def sum_by_group(group: Ints, values: Floats | Bools, size: int) -> Floats:
    """Sum `values` into `size` groups numbered from 0. Shape (rows, n) gives (rows, size), for a size over 0."""
    if values.ndim == 2:
        # Neighbours mostly share their group, as the steps of a day do, and adding those first is far quicker.
        first = run_starts(group)
        runs, cells = np.add.reduceat(values, first, axis=1, dtype=float), size * np.arange(len(values))[:, None]
        return sum_by_group((cells + group[first]).ravel(), runs.ravel(), len(values) * size).reshape(-1, size)
    return np.bincount(group, values, size).astype(float, copy=False)
