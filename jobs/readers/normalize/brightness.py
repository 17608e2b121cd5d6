"""A column's days against a clear sky: what its unit, and each stretch of it, are judged by."""

from dataclasses import dataclass, replace
from datetime import date
from functools import cached_property
from typing import NamedTuple

import numpy as np

from jobs.readers.normalize.magnitudes import SolarContext
from jobs.readers.parse.units import Unit
from tiltcore import periods
from tiltcore.arrays import Bools, Floats, Ints
from tiltcore.irradiance.disaggregation import mean_extraterrestrial
from tiltcore.periods import DAY_S, HOUR_S
from tiltcore.solarposition import sun_position
from tiltcore.uv import TYPICAL_SHARE
from warehouse.language.stored import coded, coded_month


class Limits(NamedTuple):
    """Of the brightest days, as shares of a clear sky."""

    lowest: float
    """A stated unit is believed from here to `highest`."""
    dull: float
    """Real skies stay between this and `clear`."""
    clear: float
    highest: float


# By the fewest days that they hold for. In forty years at De Bilt, the dullest 30 days had a best day of 0.5.
_LOWER_LIMITS = {
    "subdaily": {200: (0.6, 0.72), 60: (0.5, 0.6), 25: (0.42, 0.45), 10: (0.15, 0.4), 3: (0.03, 0.1), 0: (0.003, 0.1)},
    "daily": {200: (0.58, 0.66), 60: (0.4, 0.45), 20: (0.25, 0.4), 10: (0.12, 0.2), 3: (0.02, 0.1), 0: (0.003, 0.05)},
    "monthly": {180: (0.33, 0.43), 0: (0.12, 0.25)},
}
_UPPER_LIMITS = {"subdaily": (1.3, 1.6), "daily": (1.25, 1.4), "monthly": (1.2, 1.4)}
_UV_LEEWAY = Limits(0.5, 0.6, 1.4, 1.5)  # its share of GHI varies with the band, the sensor and the air
_LOWEST_NOON_COS_ZENITH = 0.15  # below it, twilight and a sensor's offset outweigh the sun
_SHORTEST_STRETCH_DAYS = 3
_DULL_SPELL_DAYS = 7  # a unit that is too large does not show on dull days


def limits_for(step: str, days: float, name: str) -> Limits:
    lower = next(pair for fewest_days, pair in _LOWER_LIMITS[step].items() if days >= fewest_days)
    limits = Limits(*lower, *_UPPER_LIMITS[step])
    return Limits(*np.multiply(limits, _UV_LEEWAY)) if name.startswith("uv") else limits


@dataclass(frozen=True)
class Verdict:
    """How a column looks in one unit."""

    unit: Unit
    limits: Limits
    days: float
    """How many could be judged."""
    brightest: float = np.nan
    """The 95th percentile of the days outside `stretches`, as a share of a clear sky."""
    bright: float = np.nan
    """The 85th, rounded down, so that a few spikes cannot condemn a record."""
    stretches: tuple[slice, ...] = ()
    """Runs of `Days` that no sky gives in this unit."""
    stretch_share: float = 0

    @property
    def is_usual(self) -> bool:
        return self.stretch_share <= 1 / 3 and self.limits.dull <= self.brightest <= self.limits.clear

    @property
    def is_mixed(self) -> bool:
        """Whether a good part of the days fits, and too many others do not."""
        return 1 / 3 < self.stretch_share < 0.8 and self.limits.dull <= self.brightest <= self.limits.clear

    @property
    def is_possible(self) -> bool:
        if self.stretches:
            return self.is_usual  # or a wrong unit would pass by shedding the days that give it away
        return not (self.brightest < self.limits.lowest or self.bright > self.limits.highest)


class Days:
    """The days, or months, of a column of global irradiance that have sunlight to judge by.

    A day of sub-daily rows is judged by its brightest hour, which most days bring near to a clear sky's, and which a
    wrong clock does not change.
    """

    def __init__(self, name: str, values: Floats, context: SolarContext) -> None:
        self.name, self.values, self.context = name, values, context
        self._known = np.flatnonzero(~np.isnan(values))
        start_s, duration_s = context.start_s[self._known], context.duration_s[self._known]
        row_middle_s, location = start_s + duration_s / 2, context.location
        if context.step == "subdaily":
            _, self._period = np.unique(row_middle_s // HOUR_S, return_inverse=True)
        else:
            _, self._period = np.unique(start_s, return_inverse=True)
        self._counts = np.bincount(self._period)
        middle_s, length_s = self._by_period(row_middle_s), self._by_period(duration_s)
        length_s = np.asarray(np.maximum(length_s, np.minimum(length_s * self._counts, HOUR_S)))
        day, self._firsts = np.unique(periods.solar_day(middle_s, location.longitude_deg), return_index=True)
        self._extra = mean_extraterrestrial(middle_s - length_s / 2, length_s, location)
        extra = np.maximum.reduceat(self._extra, self._firsts)
        noon = sun_position((day + 0.5) * DAY_S - periods.solar_offset_s(location.longitude_deg), 0, location)

        self._is_judged = (noon.cos_zenith > _LOWEST_NOON_COS_ZENITH) & (self._by_day(values) > 0)
        if context.step == "subdaily":
            self._is_judged &= extra > 0.5 * noon.ghi_extra
        cos_zenith = noon.cos_zenith[self._is_judged] * (1 if context.step == "subdaily" else 0.75)
        # Haurwitz's clear sky, as a share of extraterrestrial irradiance.
        band_share = TYPICAL_SHARE if name.startswith("uv") else 1
        self._clear = extra[self._is_judged] * 0.81 * np.exp(-0.057 / cos_zenith) * band_share
        self.length: Ints = np.maximum(np.round(length_s[self._firsts] / DAY_S), 1).astype(int)[self._is_judged]
        self.first_day: Ints = day[self._is_judged] - self.length // 2
        if context.step == "monthly":
            self.first_day = periods.first_day(periods.month_of(day[self._is_judged]))
        self._shares: dict[Unit, Floats] = {}

    def _by_period(self, of_known_rows: Floats) -> Floats:
        return np.asarray(np.bincount(self._period, of_known_rows) / self._counts)

    def _by_day(self, of_rows: Floats) -> Floats:
        return np.maximum.reduceat(self._by_period(of_rows[self._known]), self._firsts)

    @cached_property
    def count(self) -> int:
        return int(self.length.sum())

    def shares(self, unit: Unit) -> Floats:
        """Each day as a share of a clear one."""
        kind = replace(unit, name="", factor=1)
        if kind not in self._shares:
            self._shares[kind] = self._by_day(self.context.convert(self.values, kind))[self._is_judged] / self._clear
        return self._shares[kind] * unit.factor

    def judge(self, unit: Unit, among: slice = slice(None)) -> Verdict:
        """`among` is a stretch to judge by itself."""
        shares, length = self.shares(unit)[among], self.length[among]
        days = int(length.sum())
        limits = limits_for(self.context.step, days, self.name)
        if not days:
            return Verdict(unit, limits, 0)
        stretches = self._stretches(shares, limits) if among == slice(None) else []
        is_rest = np.ones(len(shares), bool)
        for stretch in stretches:
            is_rest[stretch] = False
        if not is_rest.any():
            stretches, is_rest = [], ~is_rest
        rest = shares[is_rest]
        brightest, bright = np.quantile(rest, 0.95, method="higher"), np.quantile(rest, 0.85, method="lower")
        share = length[~is_rest].sum() / days
        return Verdict(unit, limits, days, float(brightest), float(bright), tuple(stretches), float(share))

    def _stretches(self, shares: Floats, limits: Limits) -> list[slice]:
        is_odd = np.zeros(len(shares), bool)
        is_too_bright = shares > limits.highest
        for run in runs(is_too_bright, _DULL_SPELL_DAYS // int(self.length[0])):
            if self.length[run][is_too_bright[run]].sum() >= max(_SHORTEST_STRETCH_DAYS, 0.4 * self.length[run].sum()):
                is_odd[run] = True
        for fewest_days in _LOWER_LIMITS[self.context.step]:
            for run in runs(shares < limits_for(self.context.step, fewest_days, self.name).lowest):
                if self.length[run].sum() >= max(fewest_days, _SHORTEST_STRETCH_DAYS):
                    is_odd[run] = True
        return runs(is_odd)

    def has_an_even_day(self, unit: Unit, least_share: float) -> bool:
        """Whether on some day of that brightness the hours follow the sun, as they do under a clear sky."""
        hourly = self._by_period(self.values[self._known])
        total, extra_total = (np.add.reduceat(one, self._firsts)[self._is_judged] for one in (hourly, self._extra))
        peak, extra_peak = (np.maximum.reduceat(one, self._firsts)[self._is_judged] for one in (hourly, self._extra))
        return bool(((total / peak > 0.88 * extra_total / extra_peak) & (self.shares(unit) >= least_share)).any())

    def seasonal_bias(self, unit: Unit) -> float:
        """The logarithm of the best long days' share over the best short days'. Near 0 in the right unit."""
        daylight = self._by_day(self.context.daylight_share)[self._is_judged]
        short, long = np.quantile(daylight, (0.25, 0.75))
        shares = self.shares(unit)
        return float(np.log(np.quantile(shares[daylight >= long], 0.9) / np.quantile(shares[daylight <= short], 0.9)))

    def span(self, stretch: slice) -> tuple[int, int]:
        """Its first and last day, in days since 1970."""
        return int(self.first_day[stretch][0]), int((self.first_day + self.length)[stretch][-1] - 1)

    def rows_in(self, stretch: slice) -> Bools:
        first, last = self.span(stretch)
        day = periods.solar_day(self.context.start_s + self.context.duration_s / 2, self.context.location.longitude_deg)
        return (first <= day) & (day <= last)


def runs(is_so: Bools, bridged: int = 0) -> list[slice]:
    """Its runs of True, with breaks of up to `bridged` places inside them."""
    at = np.flatnonzero(is_so)
    if not len(at):
        return []
    ends = np.flatnonzero(np.diff(at) > bridged + 1)
    return [slice(first, last + 1) for first, last in zip(at[np.r_[0, ends + 1]], at[np.r_[ends, -1]], strict=True)]


def dates_in_words(first_day: int, last_day: int) -> str:
    """As in "from 1 March 2021 to 31 March 2021"."""
    first, last = (np.datetime64(int(day), "D").item() for day in (first_day, last_day))
    return coded("", "from {first} to {last}", first=_date_in_words(first), last=_date_in_words(last))


def _date_in_words(day: date) -> str:
    return coded("", "{day} {month} {year}", day=day.day, month=coded_month(day.month, is_short=False), year=day.year)
