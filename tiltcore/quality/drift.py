"""Slow changes in a sensor's sensitivity, which no comparison of one year with the next shows."""

from typing import NamedTuple

import numpy as np

from tiltcore.arrays import Bools, Floats, Ints, safe_divide
from tiltcore.quality.checks import monthly_quantile

REFERENCE_YEARS = 3
LEAST_DRIFT = 0.05
BRIGHTENING_PER_YEAR = 0.003
"""How fast cleaner or hazier air may change clear days. It is about the rate at De Bilt and Mannheim since 1980."""

_MIN_MONTHS = 4
_MIN_DAYS = 10
_STANDARD_ERRORS = 3.5


class Drift(NamedTuple):
    """Each year's level over that of the first years, minus 1, NaN if unknown; and whether that is a fault."""

    change: Floats
    has_drift: Bools


def ratio_level(ratio: Floats, month: Ints) -> Floats:
    """Calculate the median of a daily ratio between two sensors in each calendar month, from 0, of one year.

    Returns
    -------
    Shape (12,). NaN for a month with under ten days whose ratio is not NaN.
    """
    return monthly_quantile(ratio, month, 0.5, _MIN_DAYS)


def find_drift(year: Ints, levels: Floats, natural_per_year: float = 0) -> Drift:
    """Compare a sensor's level in each year with that in the first three.

    Parameters
    ----------
    year : In order, shape (years,).
    levels : A measure that depends little on the weather, such as `checks.bright_level` or `ratio_level`, NaN where
        unknown, shape (years, 12).
    natural_per_year : The share by which the atmosphere itself may change that measure each year.

    Returns
    -------
    Arrays of shape (years,). A year needs four months, and the record four such years.

    Notes
    -----
    A year has drifted if its change exceeds a limit, and that of the year before or after is over half the limit, in
    the same direction. The limit is 5 %, or 3.5 standard errors where the weather makes the level noisy, plus the
    natural change. Which of the years are right cannot be told.
    """
    change, has_drift = np.full(len(year), np.nan), np.zeros(len(year), bool)
    is_known = np.isfinite(levels).sum(axis=1) >= _MIN_MONTHS
    if is_known.sum() <= REFERENCE_YEARS:
        return Drift(change, has_drift)
    year, levels = year[is_known], levels[is_known]
    levels = levels[:, np.isfinite(levels).any(axis=0)]
    relative = safe_divide(levels, np.nanmedian(levels, axis=0), np.nan)
    yearly = np.nanmedian(relative, axis=1)
    changes = yearly / np.median(yearly[:REFERENCE_YEARS]) - 1

    # The scatter of months about their year, by a robust estimate; a median is 1.25 times as uncertain as a mean.
    scatter = 1.48 * np.nanmedian(np.abs(relative / yearly[:, None] - 1))
    error = 1.25 * scatter * np.sqrt((1 + 1 / REFERENCE_YEARS) / np.isfinite(relative).sum(axis=1))
    limit = np.maximum(LEAST_DRIFT, _STANDARD_ERRORS * error) + natural_per_year * np.abs(year - year[1])
    of_limit = np.pad(changes / limit, 1)
    side = np.sign(changes)
    is_lasting = np.maximum(side * of_limit[:-2], side * of_limit[2:]) > 0.5
    change[is_known] = changes
    has_drift[is_known] = (np.abs(changes) > limit) & is_lasting & (year >= year[REFERENCE_YEARS])
    return Drift(change, has_drift)
