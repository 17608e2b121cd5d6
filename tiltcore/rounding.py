"""Rounding the long arrays that are stored, far inside their accuracy. Digits that mean nothing do not compress."""

import numpy as np

from tiltcore.arrays import Floats, Ints, run_starts

IRRADIANCE_DECIMALS = 2
UV_DECIMALS = 3
"""Both of W/m². UV is about a twentieth of all the light."""
FINE_DECIMALS = 6
"""For shares, and for steps that must give back a user's own figure, such as a day's total."""


def keeping_sums(values: Floats, decimals: int) -> Floats:
    """Round so that no stretch of the values gains or loses more than one unit of the last decimal.

    None may be negative. One under two such units stays as it is, because it must not pass for zero.
    """
    units = values * 10.0**decimals
    is_rounded = units >= 2
    so_far = np.rint(np.cumsum(np.where(is_rounded, units, 0)))
    return np.where(is_rounded, np.diff(so_far, prepend=0) / 10.0**decimals, values)


def to_five_digits(values: Floats) -> Floats:
    """Round to four decimals, or to more where the largest value would keep fewer than five digits."""
    largest = values.max(initial=0)
    return values.round(4 - int(np.floor(np.log10(largest))) if 1e-12 < largest < 1 else 4)


def keeping_totals(values: Floats, group: Ints) -> Floats:
    """Round rows `to_five_digits`, except that the largest of each run of one `group` take what the others lose."""
    firsts, rounded = run_starts(group), to_five_digits(values)
    counts = np.diff(firsts, append=len(group))
    is_largest = values == np.maximum.reduceat(values, firsts, axis=1).repeat(counts, axis=1)
    lost = np.add.reduceat(np.where(is_largest, 0, values - rounded), firsts, axis=1)
    each = (lost / np.add.reduceat(is_largest, firsts, axis=1, dtype=float)).repeat(counts, axis=1)
    kept = np.where(is_largest, values + each, rounded)
    # In a run of almost nothing, the largest cannot make up for the others.
    return np.where(np.minimum.reduceat(kept, firsts, axis=1).repeat(counts, axis=1) < 0, values, kept)


def to_bits_of_first(curves: Floats, bits: int) -> Floats:
    """Round each row to a power of two, which moves no value by more than 2^-bits of the row's first."""
    unit = np.ldexp(1.0, np.frexp(curves[:, :1])[1] - bits)
    return np.where(curves[:, :1] > 0, np.rint(curves / unit) * unit, curves)
