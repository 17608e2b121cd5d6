"""Quality control: which irradiance values are rejected, and what analyses use instead.

Limits and comparisons are those of the BSRN and QCRad (Long and Shi 2008, The Open Atmospheric Science Journal 2). A
bad GHI leaves a gap. Where only DNI or DHI is bad, GHI is kept and decomposed again: dropping those steps, mostly sunny
ones, would bias the mean.
"""

from dataclasses import dataclass
from itertools import pairwise
from typing import Any

import numpy as np
from numpy.typing import NDArray

from tiltcore.arrays import Bools, Floats, Ints, run_starts, safe_divide, sum_by_group
from tiltcore.periods import DAY_S, HOUR_S, calendar_month
from tiltcore.solarposition import Sun

FLAGS = ("impossible", "stuck", "night_offset", "negative_night", "inconsistent", "implausible_diffuse")
LEVEL_SHIFT = 0.1
LIMIT_EXPONENT = 1.2

NOISE_W_M2 = 4
NIGHT_ZENITH_DEG = 99  # no step centred here has any twilight worth keeping
HIGH_ZENITH_DEG, LOW_ZENITH_DEG, DAYLIGHT_ZENITH_DEG = 75, 80, 87
TWILIGHT_W_M2 = 30
COMPARABLE_W_M2 = 50
_BRIGHT_CLEARNESS = 0.6
_STEADY_SUN = (
    0.05  # extraterrestrial irradiance that varies by less than this share may leave a sound reading unchanged
)


@dataclass(frozen=True)
class Checked:
    """Irradiance after quality control.

    Attributes
    ----------
    ghi, dni, dhi : The values to use, NaN where missing or rejected, shape (n,). [W/m²]
    flags : For each name in `FLAGS`, the steps that have it, shape (n,).
    """

    ghi: Floats
    dni: Floats
    dhi: Floats
    flags: dict[str, Bools]


def check_steps(ghi: Floats, dni: Floats, dhi: Floats, duration_s: Floats, sun: Sun, day: Ints) -> Checked:
    """Check steps of up to an hour for impossible, stuck and inconsistent irradiance.

    Parameters
    ----------
    ghi, dni, dhi : In order of time, NaN where missing, shape (n,). [W/m²]
    duration_s : Length of each step, shape (n,). [s]
    sun : Solar position of each step, after clock correction.
    day : Solar day of each step, shape (n,). [days since 1970]

    Returns
    -------
    The values to use, and the flags. docs/checks.md lists each flag's thresholds and effect.
    """
    cos_zenith = np.maximum(sun.cos_zenith, 0)
    floor = np.where(sun.zenith_deg < LOW_ZENITH_DEG, -NOISE_W_M2, -np.inf)  # thermal offsets dominate at low sun
    highest_ghi, highest_dhi = possible_limits(sun.dni_extra * cos_zenith**LIMIT_EXPONENT)
    limits = (highest_ghi, sun.dni_extra, highest_dhi)

    tolerance = np.where(sun.zenith_deg > NIGHT_ZENITH_DEG, 0, TWILIGHT_W_M2)
    is_night = ~sun.is_up
    negative_night = is_night & (ghi < -NOISE_W_M2)
    night_offset = negative_night | is_night & (ghi > np.maximum(tolerance, NOISE_W_M2))
    ghi, dni, dhi = (np.where(is_night & (values > tolerance), 0, values) for values in (ghi, dni, dhi))

    out_of_range = [
        (values > limit) | (values < low)
        for values, limit, low in zip((ghi, dni, dhi), limits, (floor, 5 * floor, floor), strict=True)
    ]
    frozen = [_is_frozen_in_sun(values, duration_s, sun) for values in (ghi, dni, dhi)]
    is_ghi_dead, is_dhi_dead = (_is_dead(values, sun, day) for values in (ghi, dhi))
    ghi = np.where(out_of_range[0] | frozen[0] | is_ghi_dead, np.nan, ghi)
    # A logger that is down writes zeros in every column, and GHI must not be rebuilt from those.
    is_outage = np.isnan(ghi) & is_dhi_dead
    dni = np.where(out_of_range[1] | frozen[1] | is_outage, np.nan, dni)
    dhi = np.where(out_of_range[2] | frozen[2] | is_outage, np.nan, dhi)
    impossible = np.any(out_of_range, axis=0)
    stuck = np.any(frozen, axis=0) | (is_ghi_dead | is_outage) & sun.is_up & ~impossible

    is_high = sun.zenith_deg < HIGH_ZENITH_DEG
    total = dhi + dni * cos_zenith
    inconsistent = (np.maximum(total, ghi) > COMPARABLE_W_M2) & (
        np.abs(ghi - total) > np.where(is_high, 0.08, 0.15) * total
    )
    for part in (dhi, dni * cos_zenith):
        inconsistent |= (part > COMPARABLE_W_M2) & (part > np.where(is_high, 1.05, 1.1) * ghi)

    diffuse_fraction = safe_divide(np.where(np.isnan(dhi), ghi - dni * cos_zenith, dhi), ghi, np.nan)
    clearness = safe_divide(ghi, sun.ghi_extra) * is_high
    implausible = is_diffuse_implausible(ghi, diffuse_fraction, clearness)
    is_unshaded = _is_unshaded(diffuse_fraction, clearness > _BRIGHT_CLEARNESS, duration_s, calendar_month(day))
    implausible |= is_unshaded & ~np.isnan(diffuse_fraction)

    decompose_again = inconsistent | implausible
    flags = (impossible, stuck, night_offset, negative_night, inconsistent, implausible)
    return Checked(
        ghi,
        np.where(decompose_again, np.nan, dni),
        np.where(decompose_again, np.nan, dhi),
        dict(zip(FLAGS, flags, strict=True)),
    )


def possible_limits(scale: Any) -> tuple[Any, Any]:
    """Give the highest possible GHI and DHI, from extraterrestrial DNI × cos(zenith) ** `LIMIT_EXPONENT`. [W/m²]"""
    return 1.5 * scale + 100, 0.95 * scale + 50


def is_diffuse_implausible(ghi: Any, diffuse_fraction: Any, clearness: Any) -> Any:
    """Find steps with next to no diffuse irradiance, or with next to no beam under a clear sky."""
    return (ghi > COMPARABLE_W_M2) & ((diffuse_fraction < 0.01) | (clearness > 0.75) & (diffuse_fraction > 0.9))


def check_totals(ghi: Floats, dni: Floats, dhi: Floats, duration_s: Floats, ghi_extra: Floats) -> Checked:
    """Check mean irradiance over intervals longer than an hour against its extraterrestrial mean.

    Parameters
    ----------
    ghi, dni, dhi : Means in order of time, NaN where missing, shape (n,). [W/m²]
    duration_s : Length of each interval, shape (n,). [s]
    ghi_extra : Mean extraterrestrial horizontal irradiance, shape (n,). [W/m²]

    Returns
    -------
    The values to use, and the flags. Those of the night are never set.
    """
    slack = np.where(duration_s < DAY_S / 2, COMPARABLE_W_M2, NOISE_W_M2)
    impossible = (ghi > ghi_extra + slack) | (ghi < -slack)
    # A whole day's sun gives some irradiation even in a subpolar winter; a few hours around dawn may not.
    has_sun = ghi_extra > np.where(duration_s < DAY_S / 2, 100, 20)
    stuck = (np.where(np.isnan(ghi), dhi, ghi) <= 0) & has_sun & ~impossible
    if (is_short := duration_s < 2 * DAY_S).any():
        stuck |= _is_frozen(ghi, duration_s, 7 * DAY_S) & is_short
    inconsistent = (dhi > 1.05 * ghi + NOISE_W_M2) | (dhi < -slack) | (dni < -slack) | (dni > 1400)
    clearness, diffuse_fraction = safe_divide(ghi, ghi_extra), safe_divide(dhi, ghi, np.nan)
    implausible = (ghi > COMPARABLE_W_M2) & ((diffuse_fraction < 0.02) | (clearness > 0.65) & (diffuse_fraction > 0.9))
    implausible |= (clearness > 0.4) & (dni < 0.02 * ghi) & np.isnan(dhi)
    decompose_again = inconsistent | implausible | impossible | stuck
    never = np.zeros(len(ghi), bool)
    flags = (impossible, stuck, never, never, inconsistent, implausible)
    return Checked(
        np.where(impossible | stuck, np.nan, ghi),
        np.where(decompose_again, np.nan, dni),
        np.where(decompose_again, np.nan, dhi),
        dict(zip(FLAGS, flags, strict=True)),
    )


def bright_level(ghi_wh_m2: Floats, extra_wh_m2: Floats, month: Ints) -> Floats:
    """Calculate the 97th percentile of the daily clearness index in each calendar month.

    The clearest days depend on the sensor's calibration more than on the weather.

    Parameters
    ----------
    ghi_wh_m2, extra_wh_m2 : Daily global and extraterrestrial horizontal irradiation, shape (days,). [Wh/m²]
    month : Calendar month of each day, from 0.

    Returns
    -------
    Shape (12,). NaN for a month with under 15 days that have data and over 1000 Wh/m² of `extra_wh_m2`.
    """
    clearness = safe_divide(ghi_wh_m2, np.where(extra_wh_m2 > 1000, extra_wh_m2, 0), np.nan)
    return monthly_quantile(clearness, month, 0.97, least_days=15)


def monthly_quantile(values: Floats, month: Ints, quantile: float, least_days: int) -> Floats:
    """Calculate a quantile of daily values in each calendar month, shape (12,), as `np.nanquantile` does.

    It is NaN for a month with under `least_days` values that are not NaN.
    """
    is_known = ~np.isnan(values)
    values, month = values[is_known], month[is_known]
    counts = np.bincount(month, minlength=12)
    if counts.max() < least_days:
        return np.full(12, np.nan)
    place = np.cumsum(counts) - counts + quantile * (counts - 1)
    found = np.interp(place, np.arange(len(values)), values[np.lexsort((values, month))])
    return np.where(counts >= least_days, found, np.nan)


def level_changes(levels: list[Floats]) -> Floats:
    """Calculate the change in a sensor's level from each year to the next.

    Parameters
    ----------
    levels : The `bright_level` of each year, in order.

    Returns
    -------
    The median monthly ratio to the last year that has four months or more, minus 1, shape (years,). NaN where the two
    years have under four months in common.
    """
    changes = np.full(len(levels), np.nan)
    full_enough = [at for at, level in enumerate(levels) if np.isfinite(level).sum() >= 4]
    for before, after in pairwise(full_enough):
        ratios = safe_divide(levels[after], levels[before], np.nan)
        if np.isfinite(ratios).sum() >= 4:
            changes[after] = np.nanmedian(ratios) - 1
    return changes


def _is_frozen(values: Floats, duration_s: Floats, min_duration_s: float) -> Bools:
    """Find runs of one value, above the noise, that last at least `min_duration_s`."""
    firsts = run_starts(values)
    is_frozen = (np.add.reduceat(duration_s, firsts) >= min_duration_s) & (values[firsts] > 5 * NOISE_W_M2)
    return _for_each_step(is_frozen, firsts, len(values)) if is_frozen.any() else np.zeros(len(values), bool)


def _for_each_step(of_runs: NDArray[Any], firsts: Ints, count: int) -> NDArray[Any]:
    return np.repeat(of_runs, np.diff(firsts, append=count))


def _is_frozen_in_sun(values: Floats, duration_s: Floats, sun: Sun) -> Bools:
    """Find four hours or more of one value, during which the sun rose or sank enough to change it.

    Near a pole the sun circles at one height, and a sound sensor may read the same for days.
    """
    is_frozen = _is_frozen(values, duration_s, 4 * HOUR_S) & sun.is_up
    if not is_frozen.any():
        return is_frozen
    firsts = run_starts(values)
    lowest, highest = (extreme.reduceat(sun.ghi_extra, firsts) for extreme in (np.minimum, np.maximum))
    swing = _for_each_step(safe_divide(highest - lowest, highest), firsts, len(values))
    return np.asarray(is_frozen & (swing > _STEADY_SUN) & (swing * values > NOISE_W_M2))


def _is_dead(values: Floats, sun: Sun, day: Ints) -> Bools:
    """Find where a sensor of global or diffuse irradiance gave no signal.

    Neither can be zero with the sun above 10°. The zeros before and after such a step, on the same day, belong to the
    same outage. Nor can a whole day be zero with the sun above 3°, or mere noise with it above 10°.
    """
    is_zero, is_high, day = values <= 0, sun.zenith_deg < LOW_ZENITH_DEG, day - day.min()
    is_dead = np.zeros(len(values), bool)
    if (is_out := is_zero & is_high).any():
        firsts = run_starts(2 * day + is_zero)
        is_dead |= _for_each_step(np.logical_or.reduceat(is_out, firsts), firsts, len(values))
    for level, zenith_deg in ((0, DAYLIGHT_ZENITH_DEG), (NOISE_W_M2, LOW_ZENITH_DEG)):
        is_dead_day = np.zeros(day.max() + 1, bool)
        is_dead_day[day[(values <= level) & (sun.zenith_deg < zenith_deg)]] = True
        is_dead_day[day[values > level]] = False
        is_dead |= is_dead_day[day]
    return np.asarray(is_dead & ~np.isnan(values))


def _is_unshaded(diffuse_fraction: Floats, is_bright: Bools, duration_s: Floats, month: Ints) -> Bools:
    """Find months in which even clear skies read as mostly diffuse: the shade or tracker was not aligned with the sun.

    Where that holds for most of the record, its other months are rejected too.
    """
    bright_s, diffuse_s = (
        sum_by_group(month[steps], duration_s[steps], 12)
        for steps in (is_bright & ~np.isnan(diffuse_fraction), is_bright & (diffuse_fraction > 0.7))
    )
    overall = bright_s.sum() >= 3 * HOUR_S and diffuse_s.sum() > bright_s.sum() / 2
    return np.asarray(overall | (bright_s >= 10 * HOUR_S) & (diffuse_s > bright_s / 2))[month]
