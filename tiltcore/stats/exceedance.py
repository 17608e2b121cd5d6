"""Exceedance levels (P50, P90) of a yearly total, from the years on record."""

from typing import NamedTuple

import numpy as np
from scipy import special

from tiltcore.arrays import Floats

MIN_YEARS = 5


class Exceedance(NamedTuple):
    """Statistics of yearly totals, in their unit. `exceedance` defines the two P90s."""

    p50: float
    p90: float
    p90_cautious: float
    standard_deviation: float
    lowest: float
    highest: float


def exceedance(yearly: Floats) -> Exceedance:
    """Calculate the totals that a single year exceeds with a probability of 50 % and of 90 %.

    Parameters
    ----------
    yearly : One total for each complete year, in any unit, shape (years,).

    Returns
    -------
    The statistics, all NaN with under `MIN_YEARS` years. Neither P90 goes below 0.

    Notes
    -----
    Years are assumed independent and normal, so P50 is their mean. `p90` takes the record's mean and standard deviation
    as true. `p90_cautious` is Student's prediction bound, which allows for the error of both estimates: a further year
    exceeds it nine times in ten, however short the record.
    """
    count = len(yearly)
    if count < MIN_YEARS:
        return Exceedance(*[np.nan] * len(Exceedance._fields))
    mean, deviation = float(yearly.mean()), float(yearly.std(ddof=1))
    margins = special.ndtri(0.9), special.stdtrit(count - 1, 0.9) * np.sqrt(1 + 1 / count)
    p90, cautious = (max(mean - margin * deviation, 0) for margin in margins)
    return Exceedance(mean, p90, cautious, deviation, float(yearly.min()), float(yearly.max()))
