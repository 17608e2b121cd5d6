"""Exceedance levels (P50, P90) of a yearly total, from the years on record."""

from typing import NamedTuple

import numpy as np
import scipy

from tiltcore.arrays import Floats, Ints

MIN_YEARS = 5
MIN_TREND_YEARS = 8

_RECENT_YEARS = 10
_SIGNIFICANCE = 0.01
_NOTABLE_CHANGE = 0.02


class Exceedance(NamedTuple):
    """Statistics of yearly totals, in their unit. `exceedance` defines the two P90s."""

    p50: float
    p90: float
    p90_cautious: float
    standard_deviation: float
    lowest: float
    highest: float


class Trend(NamedTuple):
    """How yearly totals change over a record. `trend` defines the fields."""

    trend_pct_per_decade: float
    recent_mean: float
    has_trend: bool


NO_TREND = Trend(np.nan, np.nan, False)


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
    margins = scipy.special.ndtri(0.9), scipy.special.stdtrit(count - 1, 0.9) * np.sqrt(1 + 1 / count)
    p90, cautious = (max(mean - margin * deviation, 0) for margin in margins)
    return Exceedance(mean, p90, cautious, deviation, float(yearly.min()), float(yearly.max()))


def trend(year: Ints, yearly: Floats) -> Trend:
    """Test whether a trend makes the mean of yearly totals, their P50, unlike recent years.

    Parameters
    ----------
    year, yearly : The complete years in order, and their totals in any unit, shape (years,).

    Returns
    -------
    trend_pct_per_decade : The least-squares slope, as a percentage of the mean.
    recent_mean : The mean of the later half of the years, or of the last ten if those are fewer.
    has_trend : Whether the slope is significant at 1 % by Student's test, and `recent_mean` is over 2 % from the mean.

    It is `NO_TREND` with under `MIN_TREND_YEARS` years. Years are assumed independent.
    """
    count = len(yearly)
    if count < MIN_TREND_YEARS or yearly.mean() <= 0:
        return NO_TREND
    mean, time = float(yearly.mean()), year - year.mean()
    slope = float(time @ yearly / (time @ time))
    error = np.sqrt(((yearly - mean - slope * time) ** 2).sum() / (count - 2) / (time @ time))
    is_significant = abs(slope) > scipy.special.stdtrit(count - 2, 1 - _SIGNIFICANCE / 2) * error
    recent = float(yearly[-min(count // 2, _RECENT_YEARS) :].mean())
    return Trend(1000 * slope / mean, recent, bool(is_significant and abs(recent / mean - 1) > _NOTABLE_CHANGE))
