"""From a block of daily or monthly cells to their `Hours`: `irradiance.disaggregation`, compiled.

The draws belong to the dates, so all cells share them, and a cell has the days and hours that it would have as a site.
"""

import math
from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from tiltcore import periods
from tiltcore.arrays import Bools, Floats, Ints, safe_divide, sum_by_group
from tiltcore.atlas.cells import CellBlock
from tiltcore.atlas.components import complete_irradiance
from tiltcore.atlas.hours import Hours, SunPath
from tiltcore.atlas.sun import pressure_ratio, steps_of, sun_path
from tiltcore.compiling import compiled, inlined
from tiltcore.irradiance import variability
from tiltcore.irradiance.disaggregation import ROUNDS, clear_transmittance, diffuse_with_mean
from tiltcore.location import Location
from tiltcore.periods import DAY_S, HOUR_S
from tiltcore.preparation.filling import drawn_clearness
from tiltcore.quality.checks import check_totals
from tiltcore.quality.coverage import MIN_COVERAGE
from tiltcore.solarposition import day_angles

_course_coefficients = inlined(variability.course_coefficients)
_deviation_coefficients = inlined(variability.deviation_coefficients)


class _Draws(NamedTuple):
    """For every hour of the block's days: its anomaly in standard deviations, and its highest clearness index."""

    anomaly: Floats
    clearest: Floats


def synthetic_hours(block: CellBlock, decomposition: str = "dirint") -> Iterator[Hours]:
    """Check each cell's means, draw its days and hours, and split them into beam and diffuse, as for a site.

    Parameters
    ----------
    block : Of the resolution `daily` or `monthly`.
    decomposition : How GHI alone is split: `dirint` or `erbs_driesse`.

    Yields
    ------
    The hours of each cell in turn. Their `sun.step` is the place among the block's steps; −1 for a day that it lacks.
    """
    calendar = _Calendar(block)
    for cell in range(len(block)):
        yield calendar.hours(cell, decomposition)


class _Calendar:
    """The whole months of a block, by day and by hour."""

    def __init__(self, block: CellBlock) -> None:
        self._block, self._day = block, block.days
        month = periods.month_of(self._day)
        self._month = month - month[0]
        self._calendar_month, self._month_length = np.unique(month) % 12, np.bincount(self._month)
        self._step = block.steps_at((self._day + 0.5) * DAY_S)
        self._has_step = self._step >= 0
        self._is_given = sum_by_group(self._month, self._has_step, 0) > 0
        self._firsts = np.cumsum(self._month_length) - self._month_length
        # A row for each month, so that its distribution is found once.
        self._is_day = np.arange(31) < self._month_length[:, None]
        self._probability = np.zeros(self._is_day.shape)
        self._probability[self._is_day] = variability.day_probabilities(self._day, self._month)

        hour = np.arange(24 * self._day[0], 24 * (self._day[-1] + 1))
        self._hours = steps_of(hour * float(HOUR_S), HOUR_S, is_solar_time=True)
        hour_angle_rad, _ = day_angles(self._hours.middle_s, Location(0, 0))
        anomaly = variability.standard_hourly_anomaly(hour // 24, hour_angle_rad)
        self._draws = _Draws(anomaly, variability.clearest_hour(hour_angle_rad))

    def hours(self, cell: int, decomposition: str) -> Hours:
        location = self._block.location(cell)
        sun, pressure = sun_path(self._hours, location), pressure_ratio(location.altitude_m)
        day = sun.day - self._day[0]
        extra_wh_m2 = _daily_extraterrestrial(sun, day, len(self._day))
        ghi, dhi, extra = self._checked(cell, extra_wh_m2)
        is_known = self._has_step & ~np.isnan(ghi)[self._step]
        is_usable = self._is_usable(extra_wh_m2, is_known)

        clearness = np.where(is_known, safe_divide(ghi, extra)[self._step], 0)
        if self._block.resolution == "monthly":
            clearness = variability.daily_clearness(clearness[self._firsts, None], self._probability)[self._is_day]
        elif (is_lacking := ~is_known & is_usable[self._month]).any():
            clearness += drawn_clearness(self._day, clearness * extra_wh_m2, extra_wh_m2, is_known, is_lacking)
        hourly_ghi = _hourly_ghi(sun, day, clearness * is_usable[self._month], self._draws)
        step = np.where(is_known & is_usable[self._month], self._step, -1)[day]
        _keep_totals(hourly_ghi, step, np.maximum(ghi, 0) * self._block.duration_s / HOUR_S)
        dni, hourly_dhi = complete_irradiance(
            hourly_ghi, self._hourly_dhi(hourly_ghi, dhi, sun, step), sun, decomposition, pressure
        )

        year_count = sum_by_group(self._calendar_month, is_usable, 12)
        weight_h = safe_divide(1.0 * is_usable, self._month_length * year_count[self._calendar_month])[self._month][day]
        month_days = safe_divide(
            sum_by_group(self._calendar_month, 1.0 * self._month_length * is_usable, 12), year_count
        )
        month, is_observed = self._calendar_month[self._month][day], np.zeros(len(day), bool)
        sun = sun._replace(step=self._step[day])
        return Hours(sun, hourly_ghi, dni, hourly_dhi, month, weight_h, is_observed, month_days)

    def _checked(self, cell: int, extra_wh_m2: Floats) -> tuple[Floats, Floats, Floats]:
        """The means of the block's steps: GHI and DHI, NaN where rejected, and extraterrestrial. [W/m²]"""
        block, nothing = self._block, np.full(len(self._block.start_s), np.nan)
        total_wh_m2 = sum_by_group(self._step[self._has_step], extra_wh_m2[self._has_step], len(nothing))
        extra = total_wh_m2 * HOUR_S / block.duration_s
        dhi = nothing if block.dhi_w_m2 is None else block.dhi_w_m2[cell].astype(float)
        checked = check_totals(block.ghi_w_m2[cell].astype(float), nothing, dhi, block.duration_s, extra)
        ghi = np.maximum(checked.ghi, 0)
        return ghi, np.minimum(np.maximum(checked.dhi, 0), ghi), extra

    def _is_usable(self, extra_wh_m2: Floats, is_known: Bools) -> Bools:
        """For each month. One of polar night needs no value, in a cell that has any."""
        possible, present = (sum_by_group(self._month, days, 0) for days in (extra_wh_m2, extra_wh_m2 * is_known))
        return np.asarray((present >= MIN_COVERAGE * possible) & self._is_given & is_known.any())

    def _hourly_dhi(self, ghi: Floats, dhi: Floats, sun: SunPath, step: Ints) -> Floats:
        """NaN where the hour's step has no DHI."""
        nothing = np.full(len(ghi), np.nan)
        if np.isnan(dhi).all():
            return nothing
        # The hours without a step join one more, which has no DHI.
        parent, step_h = step % (len(dhi) + 1), np.r_[self._block.duration_s / HOUR_S, 1]

        def mean(values: Floats) -> Floats:
            return np.asarray(sum_by_group(parent, values, len(step_h)) / step_h)

        _, modelled = complete_irradiance(ghi, nothing, sun, "erbs_driesse", 1.0)
        clear_dni = clear_transmittance(sun.cos_zenith, sun.lit_fraction)
        return diffuse_with_mean(np.r_[dhi, np.nan], ghi, modelled, clear_dni, parent, mean)


@inlined
def _extraterrestrial(sun: SunPath, at: int) -> float:
    return float(sun.dni_extra[at] * max(sun.cos_zenith[at], 0.0) * sun.lit_fraction[at])


@compiled
def _daily_extraterrestrial(sun: SunPath, day: Ints, day_count: int) -> Floats:
    total_wh_m2 = np.zeros(day_count)
    for at in range(len(day)):
        total_wh_m2[day[at]] += _extraterrestrial(sun, at)
    return total_wh_m2


@compiled
def _hourly_ghi(sun: SunPath, day: Ints, clearness: Floats, draws: _Draws) -> Floats:
    """Draw the hours of days of a given clearness, as `disaggregation.synthetic_hours` does. [W/m²]"""
    ghi, hourly, extra = np.empty(len(day)), np.empty(24), np.empty(24)
    first = 0
    while first < len(day):
        of_day, count, wanted = clearness[day[first]], 0, 0.0
        at_horizon, rise, extinction = _course_coefficients(of_day)
        overhead, growth = _deviation_coefficients(of_day)
        while first + count < len(day) and day[first + count] == day[first]:
            at = first + count
            extra[count], hourly[count] = _extraterrestrial(sun, at), 0.0
            if extra[count] > 0:
                expected = at_horizon + rise * math.exp(-extinction / max(sun.cos_zenith[at], 1e-3))
                anomaly = overhead * math.exp(growth * (1 - sun.cos_zenith[at])) * draws.anomaly[sun.step[at]]
                hourly[count] = max(expected + anomaly, expected / 5)
                wanted += of_day * extra[count]
            count += 1
        scale = 1.0
        for _ in range(ROUNDS):
            total = 0.0
            for hour in range(count):
                hourly[hour] = min(scale * hourly[hour], draws.clearest[sun.step[first + hour]])
                total += hourly[hour] * extra[hour]
            scale = wanted / total if total > 0 else 0.0
        for hour in range(count):
            ghi[first + hour] = scale * hourly[hour] * extra[hour]
        first += count
    return ghi


@compiled
def _keep_totals(ghi: Floats, step: Ints, total_wh_m2: Floats) -> None:
    """Scale the hours of each step in place to its total. One without sun keeps its twilight, evenly."""
    drawn, count = np.zeros(len(total_wh_m2)), np.zeros(len(total_wh_m2))
    for at in range(len(ghi)):
        if step[at] >= 0:
            drawn[step[at]] += ghi[at]
            count[step[at]] += 1
    for at in range(len(ghi)):
        if step[at] >= 0:
            own = step[at]
            ghi[at] = total_wh_m2[own] * (ghi[at] / drawn[own] if drawn[own] > 0 else 1 / count[own])
