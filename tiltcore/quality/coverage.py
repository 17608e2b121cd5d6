"""Weights that keep gaps from biasing a month's mean day.

A gap is measured by its extraterrestrial irradiation. Each hour of the day is scaled up by what it lacks in that month.
Missing afternoon hours are thus estimated from the month's other afternoons, never from mornings, and missing night
rows have no effect.
"""

from dataclasses import dataclass

import numpy as np

from tiltcore import intervals
from tiltcore.arrays import Bools, Floats, safe_divide, sum_by_group
from tiltcore.location import Location
from tiltcore.periods import DAY_S, HOUR_S, month_edges, solar_day, solar_offset_s
from tiltcore.solarposition import Sun, sun_position

MIN_COVERAGE = 0.5
WHOLE_DAY = 0.9
"""A day that is covered less has no total."""
# An hour of the day covered less than this cannot represent the rest of its month ...
_MIN_HOUR_COVERAGE = 0.05
# ... and other hours may stand in for such hours only up to this share of the month's extraterrestrial irradiation.
MAX_UNSEEN_SHARE = 0.05


@dataclass(frozen=True)
class YearCoverage:
    """The weights of one year's steps, and the coverage of its months.

    Attributes
    ----------
    hours : Weight of each step in its month's mean day, shape (n,); 0 if the month is not usable. [h]
    day_share : Each step's fraction of its day's extraterrestrial irradiation, shape (n,); in polar night, its fraction
        of 24 hours.
    coverage : Fraction of each month's extraterrestrial irradiation that falls in steps with data, shape (12,).
    is_usable : Whether each month meets `MIN_COVERAGE` and `MAX_UNSEEN_SHARE`, shape (12,).
    days : Length of each month, shape (12,). [days]
    """

    hours: Floats
    day_share: Floats
    coverage: Floats
    is_usable: Bools
    days: Floats


def weigh_year(start_s: Floats, duration_s: Floats, sun: Sun, year: int, location: Location) -> YearCoverage:
    """Calculate the weights of the steps that have data in one year of mean solar time.

    Parameters
    ----------
    start_s, duration_s : Steps in order of time, of an hour at most, shape (n,). [s]
    sun : Solar position of each step.
    year, location : The calendar year, and the site.

    Returns
    -------
    Weights such that a month's sum of irradiance × `hours` is its mean daily irradiation in Wh/m².
    """
    edges = month_edges(year)
    days = np.diff(edges).astype(float)
    first_s = float(edges[0] * DAY_S - solar_offset_s(location.longitude_deg))
    if len(start_s):
        # Hours of the day follow the series' own grid, so that a gap is cut into the steps that it lacks.
        first_s += (start_s[0] - first_s + duration_s[0] / 2) % duration_s[0] - duration_s[0] / 2
    gaps = intervals.gaps(start_s, start_s + duration_s, first_s, first_s + days.sum() * DAY_S)
    gap_start_s, gap_duration_s, _ = intervals.cut(*gaps, HOUR_S, first_s)
    gap_sun = sun_position(gap_start_s, gap_duration_s, location)

    seen = slice(len(start_s))
    middle_s = np.r_[start_s + duration_s / 2, gap_start_s + gap_duration_s / 2]
    extraterrestrial = np.r_[sun.ghi_extra * duration_s, gap_sun.ghi_extra * gap_duration_s]
    day = (solar_day(middle_s, location.longitude_deg) - edges[0]).clip(0, int(days.sum()) - 1)
    month = np.repeat(np.arange(12), np.diff(edges))[day]
    cell = month * 24 + ((middle_s - first_s) // HOUR_S).astype(np.int64) % 24

    possible = sum_by_group(cell, extraterrestrial, 288).reshape(12, 24)
    present = sum_by_group(cell[seen], extraterrestrial[seen], 288).reshape(12, 24)
    scale = np.where(present >= _MIN_HOUR_COVERAGE * possible, safe_divide(possible, present, otherwise=1), 1)
    coverage = safe_divide(present.sum(axis=1), possible.sum(axis=1), otherwise=1)
    represented = safe_divide((present * scale).sum(axis=1), possible.sum(axis=1), otherwise=1)
    is_usable = (coverage >= MIN_COVERAGE) & (represented >= 1 - MAX_UNSEEN_SHARE)
    scale *= safe_divide(is_usable.astype(float), represented * days)[:, None]

    day_total = sum_by_group(day, extraterrestrial, 366)[day[seen]]
    day_share = np.where(day_total > 0, safe_divide(extraterrestrial[seen], day_total), duration_s / DAY_S)
    return YearCoverage(scale.ravel()[cell[seen]] * duration_s / HOUR_S, day_share, coverage, is_usable, days)
