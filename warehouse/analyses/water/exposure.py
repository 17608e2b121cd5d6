"""What one rule of solar disinfection makes of the hours on one plane.

An exposure must deliver the rule's dose, and also reach its inactivation under the shoulder. So a shoulder takes credit
from weak light, and never gives strong light more than its dose.
"""

from typing import TYPE_CHECKING, Any, NamedTuple

import numpy as np

from tiltcore.arrays import Bools, Floats, Ints, safe_divide, sum_by_group
from tiltcore.clearsky.wavebands import UV_NM
from tiltcore.days import Days
from tiltcore.deferred import Deferred
from tiltcore.water import shoulder, sodis
from tiltcore.water.pilot import BEYOND_RUNS
from warehouse.language.stored import coded
from warehouse.settings.sodis import Sodis

if TYPE_CHECKING:
    from tiltcore.water import survival
else:
    survival = Deferred("tiltcore.water.survival")

_BOTTLE_DEPTH_M = 0.1
_SCATTER_STEP = 0.08
"""The scatter of estimated days is rounded to this step of its logarithm, so that like draws are solved once."""


class Hours(NamedTuple):
    """By solar hour (columns): the twelve mean days, and then each day of the UV record."""

    waveband_w_m2: Floats
    share_above_cutoff: Floats
    poa_w_m2: Floats
    temp_air_c: Floats
    lit_h: Floats  # within the exposure, and of the mean days alone

    def dimmed(self, share: float | Floats) -> "Hours":
        """With only a share of the sunlight: one for all rows, or a column."""
        return self._replace(waveband_w_m2=share * self.waveband_w_m2, poa_w_m2=share * self.poa_w_m2)


class _Progress(NamedTuple):
    """Shares of what the rule asks for, by realization and day; NaN where a day is not complete."""

    one_day: Floats
    with_next: Floats


class _Kinetics:
    """A rule's days in steps, and the share of its inactivation that they reach."""

    def __init__(self, rule: Sodis) -> None:
        self.rule = rule
        self.hour, self.length_h, self.is_exposed = sodis.steps_of_day(*rule.exposure_hours)
        self.shoulder = shoulder_of(rule)

    def over_two_days(self, hourly_w_m2: Floats) -> Floats:
        """At the end of each hour of two like days, shape (rows, 48)."""
        in_steps = np.nan_to_num(hourly_w_m2)[:, self.hour] * self.is_exposed
        light_w_m2, length_h = np.tile(in_steps, 2), np.tile(self.length_h, 2)
        ends_hour = np.tile(np.diff(self.hour, append=24) > 0, 2)
        return shoulder.log_reduction(light_w_m2, length_h, self.shoulder)[:, ends_hour] / self.rule.log_reduction

    def over_record(self, hourly_w_m2: Floats, source: Ints, factor: Floats) -> _Progress:
        """Fresh water starts each day, and takes the damage that the night leaves into the next.

        Days are followed only until they are enough, so a share of 1 or more says no more than that.
        """
        rule, light_w_m2 = self.rule, np.nan_to_num(hourly_w_m2)
        if (factor != 1).any():
            level = np.round(np.log(factor.clip(1e-3)) / _SCATTER_STEP).astype(np.int64)
            distinct, which = np.unique((level * len(light_w_m2) + source).ravel(), return_inverse=True)
            (level, day), source = np.divmod(distinct, len(light_w_m2)), which.reshape(source.shape)
            light_w_m2 = light_w_m2[day] * np.exp(level * _SCATTER_STEP)[:, None]
        kinetics = survival.Kinetics(self.shoulder, (rule.exposure_hours[0], rule.exposure_hours[1]))
        living, surviving = kinetics.survival(np.ascontiguousarray(light_w_m2), 10.0**-rule.log_reduction)
        after_two = np.einsum("rdh,rdh->rd", living[source], surviving[np.roll(source, -1, axis=1)])
        one_day, with_next = shoulder.logs_of(living.sum(axis=1))[source], shoulder.logs_of(after_two)
        return _Progress(one_day / rule.log_reduction, with_next / rule.log_reduction)


def shoulder_of(rule: Sodis) -> shoulder.Shoulder:
    constants = rule.log_reduction, rule.shoulder_hits, rule.repair_per_h
    return shoulder.from_dose(rule.dose_wh_m2, rule.dose_time_h, *constants)


def container_of(rule: Sodis) -> sodis.Container:
    return sodis.Container(rule.water_depth_m, rule.absorptance, rule.heat_loss_w_m2_k)


def expose(rule: Sodis, hours: Hours, days: Days, is_typical_year: bool) -> dict[str, Any]:
    """The columns of `sodis_feasibility` that follow from the rule, by month."""
    low_nm, high_nm = rule.waveband_nm
    hour, length_h, is_exposed = sodis.steps_of_day(*rule.exposure_hours)
    exposed = sum_by_group(hour, length_h * is_exposed, 24)
    temp_water_c = sodis.water_temperature(hours.poa_w_m2, hours.temp_air_c, exposed, container_of(rule))
    # A day without irradiation has no temperature here, and needs none.
    factor = sodis.thermal_factor(
        np.nan_to_num(temp_water_c), rule.thermal_from_c, rule.thermal_full_c, rule.thermal_factor
    )
    passed = hours.share_above_cutoff * rule.transmittance * sodis.share_in_water(rule.optical_depth, rule.is_stirred)
    water_w_m2 = hours.waveband_w_m2 * passed
    effective_w_m2 = water_w_m2 * (0 if is_too_turbid(rule) else factor)
    progress = effective_w_m2 * exposed / rule.dose_wh_m2

    is_cyclic = is_typical_year and len(days) == 365
    source, scatter = days.draws(of_days := progress[12:].sum(axis=1))
    by_dose = found = _with_next(of_days[source] * scatter, is_cyclic)
    mean_day, hours_h = progress[:12].sum(axis=1), sodis.hours_to_dose(progress[:12], hours.lit_h)
    if rule.shoulder_hits > 1:
        kinetics = _Kinetics(rule)
        reached = kinetics.over_two_days(effective_w_m2[:12])
        mean_day = np.minimum(mean_day, reached[:, 23])
        hours_h = np.maximum(hours_h, sodis.hours_to_reach(reached, np.tile(hours.lit_h, 2)))
        found = _Progress(*np.minimum(by_dose, kinetics.over_record(effective_w_m2[12:], source, scatter)))

    month = days.month % 12
    # Days without a known next day are estimated from the others, and that must not favour the stricter model.
    one_day_pct, two_day_pct = np.minimum(_shares_pct(found, month), _shares_pct(by_dose, month))
    needed = [count or None for count in sodis.days_needed(one_day_pct, two_day_pct, rule.required_days_pct).tolist()]
    verdicts, warning = {count: _verdict(count, rule) for count in set(needed)}, _warning(rule)
    beyond_runs = [
        _below_the_runs(rule, mean) for mean in safe_divide(water_w_m2[:12] @ exposed, hours.lit_h.sum(axis=1))
    ]
    return {
        "waveband": f"{low_nm:g}-{high_nm:g} nm",
        "dose_wh_m2_day": hours.waveband_w_m2[:12] @ exposed,
        "water_dose_wh_m2_day": water_w_m2[:12] @ exposed,
        "required_dose_wh_m2": rule.dose_wh_m2,
        "temp_water_c": temp_water_c[:12].max(axis=1),
        "log_reduction": rule.log_reduction * mean_day,
        "hours_to_dose_h": hours_h,
        "observed_days": sum_by_group(month, days.is_observed, 12),
        "one_day_pct": one_day_pct,
        "two_day_pct": two_day_pct,
        **_failing_runs(found.one_day < 1, month, is_cyclic),
        "days_needed": needed,
        "verdict": [verdicts[count] for count in needed],
        "warning": [warning or one for one in beyond_runs],
        "is_indicative": [rule.has_unverified_constants or one is not None for one in beyond_runs],
    }


def _with_next(one_day: Floats, is_cyclic: bool) -> _Progress:
    last = one_day[:, :1] if is_cyclic else np.full((len(one_day), 1), np.nan)
    return _Progress(one_day, one_day + np.c_[one_day[:, 1:], last])


def _shares_pct(progress: _Progress, month: Ints) -> Floats:
    """Each month's days with enough in one day, and in two, shape (2, 12)."""

    def count(is_counted: Bools) -> Floats:
        return sum_by_group(month, is_counted.sum(axis=0), 12)

    is_failing = progress.one_day < 1
    one_day = safe_divide(count(progress.one_day >= 1), count(progress.one_day >= 0), otherwise=np.nan)
    # Among the days that failed, those whose next day is known speak for all; where none is, none is taken to pass.
    rescued = safe_divide(count(is_failing & (progress.with_next >= 1)), count(is_failing & (progress.with_next >= 0)))
    return (100 * np.array([one_day, one_day + (1 - one_day) * rescued])).round(9)


def _failing_runs(is_failing: Bools, month: Ints, is_cyclic: bool) -> dict[str, Floats]:
    is_first = np.diff(month, prepend=-1) != 0

    def longest(lengths: Ints) -> Floats:
        """In the median realization."""
        by_month = np.zeros((12, len(lengths)), np.int64)
        np.maximum.at(by_month, month[is_first], np.maximum.reduceat(lengths, np.flatnonzero(is_first), axis=1).T)
        return np.asarray(np.sort(by_month)[:, len(lengths) // 2])

    if is_cyclic:
        whole_runs = sodis.run_lengths(np.tile(is_failing, 3))[:, 365:730].clip(0, 365)
    else:
        whole_runs = sodis.run_lengths(is_failing)
    return {
        "failing_run_days": longest(sodis.run_lengths(is_failing, is_first)),
        "whole_failing_run_days": longest(whole_runs),
    }


def is_too_turbid(rule: Sodis) -> bool:
    return rule.turbidity_ntu > sodis.MAX_TURBIDITY_NTU


def _verdict(days_needed: int | None, rule: Sodis) -> str:
    if is_too_turbid(rule):
        return coded("too_turbid", "rule not met: the water is above {ntu} NTU", ntu=sodis.MAX_TURBIDITY_NTU)
    days_pct = rule.required_days_pct
    if days_needed is None:
        return coded("not_met", "rule not met: two days are enough on under {days_pct:g} % of days", days_pct=days_pct)
    if days_needed == 1:
        return coded("one_day", "rule met in one day on at least {days_pct:g} % of days", days_pct=days_pct)
    return coded("two_days", "rule met in two days on at least {days_pct:g} % of days", days_pct=days_pct)


def _below_the_runs(rule: Sodis, mean_w_m2: float) -> str | None:
    """Stronger light needs no such warning, as it never gets more credit than its dose."""
    if rule.pilot_uv_w_m2 is None or mean_w_m2 * BEYOND_RUNS >= rule.pilot_uv_w_m2[0]:
        return None
    return coded(
        "duller_than_runs",
        "the rule was fitted at {uv_w_m2:.0f} W/m² of UV or more, and a duller month may do far less",
        uv_w_m2=rule.pilot_uv_w_m2[0],
    )


def _warning(rule: Sodis) -> str | None:
    if is_too_turbid(rule):
        return coded(
            "too_turbid",
            "at {ntu:g} NTU the water is too turbid for solar disinfection, so no day counts; "
            "filter or settle it to under {most_ntu} NTU first",
            ntu=rule.turbidity_ntu,
            most_ntu=sodis.MAX_TURBIDITY_NTU,
        )
    if rule.waveband_nm[0] < min(rule.waveband_nm[1], UV_NM[1]) <= rule.cutoff_nm:
        return coded(
            "container_blocks_uv",
            "a container that cuts off at {cutoff_nm:g} nm blocks all the rule's UV, so no day counts",
            cutoff_nm=rule.cutoff_nm,
        )
    if rule.water_depth_m > _BOTTLE_DEPTH_M and not rule.optical_depth:
        return coded(
            "assumed_clear",
            "water {depth_cm:g} cm deep is taken to be perfectly clear; give its turbidity_ntu",
            depth_cm=100 * rule.water_depth_m,
        )
    return None
