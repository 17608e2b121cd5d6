"""The mean height of a cell's ground, from the grid of 5′ that comes with pvlib."""

from functools import cache
from importlib.metadata import distribution

import numpy as np

from tiltcore.arrays import Floats, Ints, safe_divide

PIXELS_PER_DEG = 12
SEA_CODE = 255
HEIGHT_M = np.where(np.arange(256) == SEA_CODE, 0, np.maximum(28 * np.arange(256) - 450, 0))
"""By code."""


@cache
def altitude_codes() -> Ints:
    """pvlib's grid, with rows from the north and columns from 180° W. A code is a step of 28 m from −450 m."""
    import h5py  # here, since commands that compute nothing start without it

    path = distribution("pvlib").locate_file("pvlib/data/Altitude.h5")  # a map need not wait for pvlib's import
    with h5py.File(str(path)) as file:
        return np.asarray(file["Altitude"])


def mean_altitudes(
    latitude_deg: Floats, longitude_deg: Floats, height_deg: float, width_deg: float, of_land: bool = False
) -> Floats:
    """Calculate the mean height above sea level of some cells. [m]

    A cell of under 5′ gets the value of `tiltcore.location.grid_altitude` at its centre. No ground is below 0.

    Parameters
    ----------
    latitude_deg, longitude_deg : The cells' centres, shape (cells,).
    height_deg, width_deg : Their size.
    of_land : Whether the sea is left out. Otherwise it counts as 0 m, as in a weather model. Open sea is at 0.
    """
    codes = altitude_codes()
    row_count, column_count = codes.shape
    first_row, end_row = _pixels(90 - latitude_deg, height_deg)
    first, end = _pixels((longitude_deg + 180) % 360, width_deg)
    means_m = np.zeros(len(latitude_deg))
    for top in np.unique(first_row):
        cells = np.flatnonzero(first_row == top)
        rows = np.arange(top, end_row[cells[0]]).clip(0, row_count - 1)
        west = first[cells].min()
        strip = codes[rows][:, np.arange(west, end[cells].max()) % column_count]
        is_counted = (strip != SEA_CODE) | (not of_land)
        running = np.pad([HEIGHT_M[strip].sum(axis=0), is_counted.sum(axis=0)], ((0, 0), (1, 0))).cumsum(axis=1)
        total_m, count = running[:, end[cells] - west] - running[:, first[cells] - west]
        means_m[cells] = safe_divide(total_m, count)
    return means_m


def _pixels(centre_deg: Floats, size_deg: float) -> tuple[Ints, Ints]:
    """The first pixel of each cell along an axis, and the one after its last."""
    count = max(round(size_deg * PIXELS_PER_DEG), 1)
    first = np.round(centre_deg * PIXELS_PER_DEG - count / 2).astype(int)
    return first, first + count
