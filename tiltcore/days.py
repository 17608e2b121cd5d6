"""The run of days behind shares, spells and buffers."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from tiltcore import periods
from tiltcore.arrays import Bools, Floats, Ints, run_starts, safe_divide, sum_by_group
from tiltcore.irradiance.variability import spells

SYNTHETIC_YEARS = 60
"""Where days are drawn, results rest on at least this many years of them."""

_YEAR_DAYS = 365.25


@dataclass(frozen=True, eq=False)
class Days:
    """Consecutive days, and what is known of each. The arrays have the shape (days,).

    Attributes
    ----------
    first : In days since 1970.
    is_observed : At least 90 % covered by loaded values.
    is_drawn : Drawn from its month's distribution, so that it could as well have fallen on another drawn day.
    is_complete : Observed, or in a month that has enough data to fill its gaps. The others have no total.
    scatter : The relative standard error of each day's total, where that is estimated; else 0.
    """

    first: int
    is_observed: Bools
    is_drawn: Bools
    is_complete: Bools
    scatter: Floats

    def __len__(self) -> int:
        return len(self.is_complete)

    @cached_property
    def month(self) -> Ints:
        """Each day's, in months since 1970."""
        return periods.month_of(self.first + np.arange(len(self)))

    def realizations(self, totals: Floats) -> Floats:
        """Put each month's drawn days in many orders, each with spells, and give estimated days their scatter.

        Parameters
        ----------
        totals : Any daily total that grows with irradiation, shape (days,).

        Returns
        -------
        Shape (realizations, days). Each month keeps its total. Where all days are known, there is one realization.
        """
        if self._are_all_known:
            return totals[None]
        source, factor = self.draws(totals)
        return totals[source] * factor

    def draws(self, totals: Floats) -> tuple[Ints, Floats]:
        """Find what `realizations` is made of, for a model that needs more of a day than its total.

        Returns
        -------
        The day that takes each place, and the factor on its irradiation, each of shape (realizations, days).
        """
        if self._are_all_known:
            return np.arange(len(self))[None], np.ones((1, len(self)))
        drawn = np.flatnonzero(self.is_drawn)
        source = np.tile(np.arange(len(self)), (len(self._places), 1))
        np.put_along_axis(source, self._places, drawn[np.lexsort((totals[drawn], self.month[drawn]))], axis=1)
        if not self.scatter.any():
            return source, np.ones(source.shape)
        month, known = self.month - self.month[0], np.nan_to_num(totals)
        of_month = np.add.reduceat(known[source] * self._errors, run_starts(month), axis=1)
        return source, self._errors * safe_divide(sum_by_group(month, known, 0), of_month)[:, month]

    @cached_property
    def _are_all_known(self) -> bool:
        return not (self.is_drawn.any() or self.scatter.any())

    @cached_property
    def _errors(self) -> Floats:
        """Log-normal factors, by realization and day."""
        return np.asarray(np.exp(self.scatter * spells((len(self._places), len(self)), stream=3) - self.scatter**2 / 2))

    @cached_property
    def _places(self) -> Ints:
        """For each realization, the drawn days by month, and within it from the darkest to the brightest."""
        drawn, count = np.flatnonzero(self.is_drawn), int(np.ceil(SYNTHETIC_YEARS * _YEAR_DAYS / max(len(self), 365)))
        # A month apart is far more than any draw, so each month's days stay together.
        return np.asarray(drawn[np.argsort(100 * self.month[drawn] + spells((count, len(self)))[:, drawn], axis=1)])

    def in_whole_years(self) -> tuple["Days", Ints]:
        """Make whole years from the first complete day on, with days of other years for those that are not complete.

        Each stand-in is from the same calendar month, and its neighbours follow it, so that real spells stay whole.
        Every calendar month must have a complete day.

        Returns
        -------
        The new run of days, and for each the place here of the day whose totals it takes.
        """
        first, last = np.flatnonzero(self.is_complete)[[0, -1]].tolist()
        span = last + 1 - first
        count = max(span, int(np.ceil(max(span - 1, 1) / _YEAR_DAYS) * _YEAR_DAYS))
        source = first + np.arange(count)
        month = periods.month_of(self.first + source) % 12
        is_lacking = np.r_[~self.is_complete[first : last + 1], np.ones(count - span, bool)]
        for number in np.unique(month[is_lacking]):
            lacking = np.flatnonzero(is_lacking & (month == number))
            source[lacking] = np.resize(source[~is_lacking & (month == number)], len(lacking))
        is_observed, is_complete = self.is_observed[source] & ~is_lacking, np.ones(count, bool)
        return Days(self.first + first, is_observed, self.is_drawn[source], is_complete, self.scatter[source]), source
