"""One cell's hours, in which hourly, daily and monthly grids meet. Compiled functions take these tuples as they are.

Floats are double precision and integers have 64 bits, all contiguous: any other type would be compiled anew.
"""

from typing import NamedTuple

import numpy as np

from tiltcore.arrays import Bools, Floats, Ints
from tiltcore.compiling import compiled


class SunPath(NamedTuple):
    """A cell's steps of daylight and twilight, in order of time. Nights are left out. Arrays have shape (n,).

    The sun's direction is a unit vector, with refraction, in the middle of the daylight part of the step.

    Attributes
    ----------
    step : The step's place in the `Steps` that the path was made from. In a subdaily cell's `Hours` it is the place
        among the block's steps, and −1 for a step that the block lacks.
    day : The cell's solar day. [days since 1970]
    solar_hour : Of the step's middle, in mean solar time. [h]
    duration_h : Of the whole step. [h]
    lit_fraction : Fraction of the step with the sun above the horizon; 0 in twilight.
    cos_zenith, equatorward, westward : The sun's direction. On the equator, `equatorward` is to the south.
    dni_extra : Extraterrestrial normal irradiance. [W/m²]
    """

    step: Ints
    day: Ints
    solar_hour: Floats
    duration_h: Floats
    lit_fraction: Floats
    cos_zenith: Floats
    equatorward: Floats
    westward: Floats
    dni_extra: Floats

    @property
    def is_up(self) -> Bools:
        return self.cos_zenith > 0


class Hours(NamedTuple):
    """One cell's irradiance in steps of up to an hour, without missing values.

    Another band is scaled up to the whole spectrum, as `series.whole_spectrum` does, and its results are scaled back.

    Attributes
    ----------
    sun : The steps.
    ghi, dni, dhi : Means over the whole step, shape (n,); 0 where `weight_h` is 0. [W/m²]
    month : The calendar month, from 0, shape (n,).
    weight_h : Hours that the step counts for in its calendar month's mean day, over all years, shape (n,). It is 0 in
        a month with too little data. [h]
    is_observed : False for a gap that was filled, and for an hour cut from a day or a month, shape (n,).
    month_days : The length of each calendar month, shape (12,); 0 for a month without a result. A month of polar
        night has a result, though it has no steps. [days]
    """

    sun: SunPath
    ghi: Floats
    dni: Floats
    dhi: Floats
    month: Ints
    weight_h: Floats
    is_observed: Bools
    month_days: Floats

    def mean_day(self, per_hour: Floats) -> Floats:
        """Calculate each calendar month's total per day, shape (12,), from a rate for each step."""
        return sum_by_month(per_hour, self.weight_h, self.month, month_runs(self.month))


@compiled
def month_runs(month: Ints) -> Ints:
    """Find the first step of each run of one month, and then the number of steps. Sums within a run are quick."""
    edges, count = np.empty(len(month) + 1, np.int64), 0
    for at in range(len(month)):
        if at == 0 or month[np.uint64(at)] != month[np.uint64(at - 1)]:
            edges[count] = at
            count += 1
    edges[count] = len(month)
    return edges[: count + 1]


@compiled
def sum_by_month(per_hour: Floats, weight_h: Floats, month: Ints, runs: Ints) -> Floats:
    """Calculate `Hours.mean_day`, given the `month_runs`."""
    totals = np.zeros(12)
    for run in range(len(runs) - 1):
        total = 0.0
        for at in range(np.uint64(runs[run]), np.uint64(runs[run + 1])):
            total += per_hour[at] * weight_h[at]
        totals[month[runs[run]]] += total
    return totals
