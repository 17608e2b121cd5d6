"""Prices and loads that follow the civil clock, and their means over the steps of any year.

Times are seconds since 1970 as the civil clock shows them, and days are days since 1970.
"""

from dataclasses import dataclass
from functools import cached_property
from typing import Self

import numpy as np

from tiltcore import intervals, periods
from tiltcore.arrays import Floats, Ints, safe_divide, sum_by_group
from tiltcore.periods import DAY_S, HOUR_S

_LEAP_YEAR_EDGES = periods.month_edges(2000) - periods.month_edges(2000)[0]
_LONGEST_FILLED_S = 2 * HOUR_S
_SHORTEST_SLOT_S = 900


def weekday(day: Ints) -> Ints:
    """From 0 for Monday."""
    return (day + 3) % 7


def _date(day: Ints) -> Ints:
    """A date's place in a leap year, so that it has the same one in every year."""
    month = periods.month_of(day)
    return np.asarray(_LEAP_YEAR_EDGES[month % 12] + day - periods.first_day(month))


@dataclass(frozen=True, eq=False)
class Schedule:
    """Days of equal slots.

    Attributes
    ----------
    rows : Shape (days, slots). Without `days`, the seven days from Monday of each month from January.
    days : The dates of a record's rows, in order.
    has_weekdays : False for a record that does not say its year.
    """

    rows: Floats
    days: Ints | None = None
    has_weekdays: bool = True

    @classmethod
    def from_record(cls, start_s: Floats, step_s: int, values: Floats, has_weekdays: bool = True) -> Self:
        """Arrange a record by day. Its missing values are NaN.

        The hour that the clock repeats is averaged. Gaps of up to two hours, as the hour that it skips, are
        interpolated, and days with longer ones are left out.
        """
        start_s, values = start_s[~np.isnan(values)], values[~np.isnan(values)]
        slot_s = int(np.gcd.reduce(start_s.astype(np.int64), initial=step_s))  # hours of UTC may begin at half past
        slot_s = slot_s if slot_s >= _SHORTEST_SLOT_S else step_s
        first_day, slots = int(start_s.min() // DAY_S), DAY_S // slot_s
        piece_s, length_s, parent = intervals.cut(start_s, start_s + step_s, slot_s, 0)
        slot = (piece_s // slot_s).astype(np.int64) - first_day * slots
        size = (slot.max() // slots + 1) * slots
        means = safe_divide(
            sum_by_group(slot, values[parent] * length_s, size), sum_by_group(slot, length_s, size), otherwise=np.nan
        )
        is_missing = np.isnan(means)
        means = np.interp(np.arange(size), np.flatnonzero(~is_missing), means[~is_missing])
        is_whole = is_missing.reshape(-1, slots).sum(axis=1) * slot_s <= _LONGEST_FILLED_S
        return cls(means.reshape(-1, slots)[is_whole], first_day + np.flatnonzero(is_whole), has_weekdays)

    @property
    def follows_the_clock(self) -> bool:
        """Whether it changes within any day."""
        return bool(np.ptp(self.rows, axis=1).any())

    @property
    def month_count(self) -> int:
        """The calendar months of which it has half or more."""
        if self.days is None:
            return 12
        return int((np.bincount(periods.month_of(self.days) % 12) >= 14).sum())

    @property
    def yearly_total(self) -> float:
        """The sum over the hours of a typical year: kWh for a load in kW."""
        first_day = periods.month_edges(periods.TYPICAL_YEAR)[0]
        return float(24 * self.rows[self._row_of(first_day + np.arange(365), False)].mean(axis=1).sum())

    def mean_over(self, start_s: Floats, duration_s: Floats, is_real_year: bool = True) -> Floats:
        """Calculate the mean over each of some steps, which may straddle slots and days."""
        slot_s = DAY_S / self.rows.shape[1]
        piece_s, length_s, step = intervals.cut(start_s, start_s + duration_s, slot_s, 0)
        day, slot = np.divmod((piece_s // slot_s).astype(np.int64), self.rows.shape[1])
        values = self.rows[self._row_of(day, is_real_year), slot]
        return sum_by_group(step, values * (length_s / duration_s[step]), len(start_s))

    def _row_of(self, day: Ints, is_real_year: bool) -> Ints:
        if self.days is None:
            return periods.month_of(day) % 12 * 7 + weekday(day)
        nearest = self._nearest_rows[weekday(day), _date(day)]
        if not (is_real_year and self.has_weekdays):
            return np.asarray(nearest)
        own = np.searchsorted(self.days, day).clip(max=len(self.days) - 1)
        return np.where(self.days[own] == day, own, nearest)

    @cached_property
    def _nearest_rows(self) -> Ints:
        """The row that stands for each weekday and date, shape (7, 366).

        The same weekday comes first; then the same month, as tariffs change with it; then the latest twelve months
        of the record; then the nearest date.
        """
        assert self.days is not None
        date, recorded = np.arange(366)[:, None], _date(self.days)
        month, recorded_month = (np.searchsorted(_LEAP_YEAR_EDGES, one, "right") for one in (date, recorded))
        apart, age_years = np.abs((date - recorded + 183) % 366 - 183), (self.days[-1] - self.days) // 366
        cost = np.where(month == recorded_month, apart + 31 * age_years, 10_000 + apart)
        is_other_weekday = (np.arange(7)[:, None] != weekday(self.days)) & self.has_weekdays
        return np.array([(cost + 100_000 * is_other).argmin(axis=1) for is_other in is_other_weekday])
