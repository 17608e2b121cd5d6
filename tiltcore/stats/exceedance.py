"""What a yearly total can be relied on to reach, from the years on record."""

from typing import NamedTuple

import numpy as np
from scipy import special

from tiltcore.arrays import Floats

MIN_YEARS = 5


class Exceedance(NamedTuple):
    p50: float
    p90: float
    p90_cautious: float
    standard_deviation: float
    lowest: float
    highest: float


def exceedance(yearly: Floats) -> Exceedance:
    """Years are taken as independent and normal, so P50 is their mean. All is NaN with under `MIN_YEARS` of them.

    P90 takes the record's mean and deviation as true. The cautious one is Student's prediction bound, which allows for
    their being estimates: a further year exceeds it nine times in ten, however short the record.
    """
    count = len(yearly)
    if count < MIN_YEARS:
        return Exceedance(*[np.nan] * len(Exceedance._fields))
    mean, deviation = float(yearly.mean()), float(yearly.std(ddof=1))
    margins = special.ndtri(0.9), special.stdtrit(count - 1, 0.9) * np.sqrt(1 + 1 / count)
    p90, cautious = (max(mean - margin * deviation, 0) for margin in margins)
    return Exceedance(mean, p90, cautious, deviation, float(yearly.min()), float(yearly.max()))
