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
    result = np.full(np.broadcast_shapes(np.shape(numerator), np.shape(denominator)), otherwise, float)
    np.divide(numerator, denominator, out=result, where=denominator > 0)
    return result


def sum_by_group(group: Ints, values: Floats | Bools, size: int) -> Floats:
    """Sum `values` into `size` groups numbered from 0."""
    return np.bincount(group, values, size).astype(float, copy=False)
