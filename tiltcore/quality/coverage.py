"""Weights that keep gaps from biasing a month's mean day.

What is missing is measured by the light that would have arrived above the atmosphere. Each hour of the day is then
scaled up by what it misses in that month, so lost afternoons are made good by the other afternoons, never by mornings,
and a night without rows costs nothing.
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
# An hour of the day seen less than this cannot speak for the rest of its month ...
_MIN_HOUR_COVERAGE = 0.05
# ... and other hours may stand in for such hours only up to this share of the month's light.
MAX_UNSEEN_SHARE = 0.05


@dataclass(frozen=True)
class YearCoverage:
    """`hours` and `day_share` have one entry per step; the others one per month."""

    hours: Floats
    """What the step counts for in the mean day of its month; 0 if that month is not usable."""
    day_share: Floats
    """The step's share of its day's extraterrestrial light; on a day without any, of its 24 hours."""
    coverage: Floats
    is_usable: Bools
    days: Floats


def weigh_year(start_s: Floats, duration_s: Floats, sun: Sun, year: int, location: Location) -> YearCoverage:
    """Weigh the steps that have data in one solar year. They are in order and last an hour at most."""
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
    potential = np.r_[sun.ghi_extra * duration_s, gap_sun.ghi_extra * gap_duration_s]
    day = (solar_day(middle_s, location.longitude_deg) - edges[0]).clip(0, int(days.sum()) - 1)
    month = np.repeat(np.arange(12), np.diff(edges))[day]
    cell = month * 24 + ((middle_s - first_s) // HOUR_S).astype(np.int64) % 24

    possible = sum_by_group(cell, potential, 288).reshape(12, 24)
    present = sum_by_group(cell[seen], potential[seen], 288).reshape(12, 24)
    scale = np.where(present >= _MIN_HOUR_COVERAGE * possible, safe_divide(possible, present, otherwise=1), 1)
    coverage = safe_divide(present.sum(axis=1), possible.sum(axis=1), otherwise=1)
    represented = safe_divide((present * scale).sum(axis=1), possible.sum(axis=1), otherwise=1)
    is_usable = (coverage >= MIN_COVERAGE) & (represented >= 1 - MAX_UNSEEN_SHARE)
    scale *= safe_divide(is_usable.astype(float), represented * days)[:, None]

    day_potential = sum_by_group(day, potential, 366)[day[seen]]
    day_share = np.where(day_potential > 0, safe_divide(potential[seen], day_potential), duration_s / DAY_S)
    return YearCoverage(scale.ravel()[cell[seen]] * duration_s / HOUR_S, day_share, coverage, is_usable, days)
