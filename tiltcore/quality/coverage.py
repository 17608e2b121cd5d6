"""Which parts of a year have data, and which months have enough of it.

A gap is measured by its extraterrestrial irradiation, so missing night rows have no effect.
"""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from tiltcore import intervals
from tiltcore.arrays import Bools, Floats, Ints, run_starts, safe_divide, sum_by_group
from tiltcore.location import Location
from tiltcore.periods import DAY_S, HOUR_S, month_edges, solar_day, solar_hour, solar_offset_s
from tiltcore.solarposition import Sun

MIN_COVERAGE = 0.5
WHOLE_DAY = 0.9
"""A day that is covered less does not count as observed."""
LEAST_DAY = 0.2
"""A day that is covered less says too little about its own clearness."""
# An hour of the day covered less than this cannot represent the rest of its month ...
_MIN_HOUR_COVERAGE = 0.05
# ... and other hours may stand in for such hours only up to this share of the month's extraterrestrial irradiation.
MAX_UNSEEN_SHARE = 0.05
_POLAR_DEG = 65


def with_gaps(start_s: Floats, duration_s: Floats, year: int, location: Location) -> tuple[Floats, Floats, Ints]:
    """Add steps of up to an hour wherever a year of mean solar time has none.

    The months before the first step and after the last are left out: a file of one UTC year reaches only a few hours
    into another solar year. Near the poles they are not, as a month of polar night is complete without any data.

    Parameters
    ----------
    start_s, duration_s : At least one step, in order of time, shape (n,). [s]
    year, location : The calendar year, and the site.

    Returns
    -------
    The starts and durations of all steps in order, and the place of each among the given ones; −1 for those added.
    """
    months_s = month_edges(year) * float(DAY_S) - solar_offset_s(location.longitude_deg)
    # The hours follow the series' own grid, so that a gap is cut into the steps that it lacks.
    grid_s = months_s[[0, -1]] + (start_s[0] - months_s[0] + duration_s[0] / 2) % duration_s[0] - duration_s[0] / 2
    first, last = 0, 11
    if abs(location.latitude_deg) < _POLAR_DEG:
        middle_s = start_s + duration_s / 2
        first, last = np.searchsorted(months_s[1:-1], [middle_s.min(), middle_s.max()], side="right").tolist()
    edges_s = months_s[[first, last + 1]]
    span_s = max(grid_s[0], edges_s[0] - HOUR_S), min(grid_s[1], edges_s[1] + HOUR_S)
    gaps = intervals.gaps(start_s, start_s + duration_s, *span_s)
    gap_start_s, gap_s, _ = intervals.cut(*gaps, HOUR_S, grid_s[0])
    is_added = (gap_s >= 1) & (gap_start_s + gap_s / 2 >= edges_s[0]) & (gap_start_s + gap_s / 2 < edges_s[1])
    if not is_added.any():
        return start_s, duration_s, np.arange(len(start_s))
    places = np.searchsorted(start_s, gap_start_s[is_added])
    return (
        np.insert(start_s, places, gap_start_s[is_added]),
        np.insert(duration_s, places, gap_s[is_added]),
        np.insert(np.arange(len(start_s)), places, -1),
    )


@dataclass(frozen=True)
class YearCoverage:
    """All the steps of one year, as `with_gaps` gives them, and how far those with data cover it.

    Attributes
    ----------
    start_s, duration_s, sun : The steps, shape (n,). [s]
    has_data : Whether a loaded value that passed the checks covers each step.
    """

    year: int
    location: Location
    start_s: Floats
    duration_s: Floats
    sun: Sun
    has_data: Bools

    @cached_property
    def middle_s(self) -> Floats:
        return self.start_s + self.duration_s / 2

    @cached_property
    def days(self) -> Floats:
        """The length of each month, shape (12,). [days]"""
        return np.diff(month_edges(self.year)).astype(float)

    @cached_property
    def month_of_day(self) -> Ints:
        """From 0 for January, shape (days,)."""
        return np.repeat(np.arange(12), self.days.astype(np.int64))

    @cached_property
    def day(self) -> Ints:
        """Each step's day of the year, from 0."""
        day = solar_day(self.middle_s, self.location.longitude_deg) - month_edges(self.year)[0]
        return np.asarray(day.clip(0, len(self.month_of_day) - 1))

    @cached_property
    def month(self) -> Ints:
        return self.month_of_day[self.day]

    @cached_property
    def month_and_hour(self) -> Ints:
        """Each step's cell among the 12 × 24 hours of the months' mean days."""
        return self.month * 24 + np.minimum(solar_hour(self.middle_s, self.location.longitude_deg).astype(np.int64), 23)

    @cached_property
    def extra_j_m2(self) -> Floats:
        """Each step's extraterrestrial irradiation on a horizontal plane."""
        return self.sun.ghi_extra * self.duration_s

    def by_day(self, values: Floats) -> Floats:
        """The sum of the steps' values on each day of the year."""
        return sum_by_group(self.day[self._firsts], np.add.reduceat(values, self._firsts), len(self.month_of_day))

    @cached_property
    def _firsts(self) -> Ints:
        return run_starts(self.day)

    @cached_property
    def day_share(self) -> Floats:
        """Each step's fraction of its day's extraterrestrial irradiation (in polar night, time); 0 in a gap."""
        of_day = self.by_day(self.extra_j_m2)[self.day]
        return np.divide(self.extra_j_m2, of_day, out=self.duration_s / DAY_S, where=of_day > 0) * self.has_data

    @cached_property
    def _by_hour(self) -> tuple[Floats, Floats]:
        possible, present = (
            sum_by_group(self.month_and_hour, extra, 288).reshape(12, 24)
            for extra in (self.extra_j_m2, self.extra_j_m2 * self.has_data)
        )
        return possible, present

    @cached_property
    def coverage(self) -> Floats:
        """The fraction of each month's extraterrestrial irradiation that falls in steps with data, shape (12,)."""
        possible, present = self._by_hour
        has_steps = np.zeros(12, bool)
        has_steps[self.month] = True
        return safe_divide(present.sum(axis=1), possible.sum(axis=1), otherwise=1) * has_steps

    @cached_property
    def is_usable(self) -> Bools:
        """Whether each month meets `MIN_COVERAGE` and `MAX_UNSEEN_SHARE`, shape (12,)."""
        possible, present = self._by_hour
        unseen = np.where(present < _MIN_HOUR_COVERAGE * possible, possible - present, 0).sum(axis=1)
        return np.asarray((self.coverage >= MIN_COVERAGE) & (unseen <= MAX_UNSEEN_SHARE * possible.sum(axis=1)))

    @property
    def weight_h(self) -> Floats:
        """Each step's weight in its month's mean day, once the gaps are filled; 0 if the month is not usable. [h]"""
        return np.asarray((self.is_usable / self.days)[self.month] * self.duration_s / HOUR_S)
