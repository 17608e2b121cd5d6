"""Quality control: which irradiance values are rejected, and what analyses use instead.

Limits and comparisons are those of the BSRN and QCRad (Long and Shi 2008, The Open Atmospheric Science Journal 2). A
bad GHI leaves a gap. Where only DNI or DHI is bad, GHI is kept and decomposed again: dropping those steps, mostly sunny
ones, would bias the mean.
"""

from dataclasses import dataclass
from itertools import pairwise

import numpy as np

from tiltcore.arrays import Bools, Floats, Ints, safe_divide, sum_by_group
from tiltcore.periods import DAY_S, HOUR_S, month_of
from tiltcore.solarposition import Sun

FLAGS = ("impossible", "stuck", "night_offset", "negative_night", "inconsistent", "implausible_diffuse")
LEVEL_SHIFT = 0.1

_NOISE_W_M2 = 4
_NIGHT_ZENITH_DEG = 99  # no step centred here has any twilight worth keeping
_TWILIGHT_W_M2 = 30
_COMPARABLE_W_M2 = 50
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
    limit_scale = sun.dni_extra * cos_zenith**1.2
    floor = np.where(sun.zenith_deg < 80, -_NOISE_W_M2, -np.inf)  # thermal offsets dominate at low sun
    limits = (1.5 * limit_scale + 100, sun.dni_extra, 0.95 * limit_scale + 50)

    tolerance = np.where(sun.zenith_deg > _NIGHT_ZENITH_DEG, 0, _TWILIGHT_W_M2)
    is_night = ~sun.is_up
    negative_night = is_night & (ghi < -_NOISE_W_M2)
    night_offset = negative_night | is_night & (ghi > np.maximum(tolerance, _NOISE_W_M2))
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

    is_high = sun.zenith_deg < 75
    total = dhi + dni * cos_zenith
    inconsistent = (np.maximum(total, ghi) > _COMPARABLE_W_M2) & (
        np.abs(ghi - total) > np.where(is_high, 0.08, 0.15) * total
    )
    for part in (dhi, dni * cos_zenith):
        inconsistent |= (part > _COMPARABLE_W_M2) & (part > np.where(is_high, 1.05, 1.1) * ghi)

    diffuse_fraction = safe_divide(np.where(np.isnan(dhi), ghi - dni * cos_zenith, dhi), ghi, np.nan)
    clearness = safe_divide(ghi, sun.ghi_extra) * is_high
    implausible = (ghi > _COMPARABLE_W_M2) & ((diffuse_fraction < 0.01) | (clearness > 0.75) & (diffuse_fraction > 0.9))
    is_unshaded = _is_unshaded(diffuse_fraction, clearness > _BRIGHT_CLEARNESS, duration_s, month_of(day) % 12)
    implausible |= is_unshaded & ~np.isnan(diffuse_fraction)

    decompose_again = inconsistent | implausible
    flags = (impossible, stuck, night_offset, negative_night, inconsistent, implausible)
    return Checked(
        ghi,
        np.where(decompose_again, np.nan, dni),
        np.where(decompose_again, np.nan, dhi),
        dict(zip(FLAGS, flags, strict=True)),
    )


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
    slack = np.where(duration_s < DAY_S / 2, _COMPARABLE_W_M2, _NOISE_W_M2)
    impossible = (ghi > ghi_extra + slack) | (ghi < -slack)
    # A whole day's sun gives some irradiation even in a subpolar winter; a few hours around dawn may not.
    has_sun = ghi_extra > np.where(duration_s < DAY_S / 2, 100, 20)
    stuck = (np.where(np.isnan(ghi), dhi, ghi) <= 0) & has_sun & ~impossible
    stuck |= _is_frozen(ghi, duration_s, 7 * DAY_S) & (duration_s < 2 * DAY_S)
    inconsistent = (dhi > 1.05 * ghi + _NOISE_W_M2) | (dhi < -slack) | (dni < -slack) | (dni > 1400)
    clearness, diffuse_fraction = safe_divide(ghi, ghi_extra), safe_divide(dhi, ghi, np.nan)
    implausible = (ghi > _COMPARABLE_W_M2) & ((diffuse_fraction < 0.02) | (clearness > 0.65) & (diffuse_fraction > 0.9))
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
    of_months = [clearness[(month == number) & ~np.isnan(clearness)] for number in range(12)]
    return np.array([np.quantile(days, 0.97) if len(days) >= 15 else np.nan for days in of_months])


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


def _runs(values: Floats | Ints) -> Ints:
    """Number the runs of one value from 0. Each NaN is a run of its own."""
    return np.asarray(np.cumsum(np.diff(values, prepend=np.nan) != 0) - 1)


def _is_frozen(values: Floats, duration_s: Floats, min_duration_s: float) -> Bools:
    """Find runs of one value, above the noise, that last at least `min_duration_s`."""
    run = _runs(values)
    return np.asarray((sum_by_group(run, duration_s, 0)[run] >= min_duration_s) & (values > 5 * _NOISE_W_M2))


def _is_frozen_in_sun(values: Floats, duration_s: Floats, sun: Sun) -> Bools:
    """Find four hours or more of one value, during which the sun rose or sank enough to change it.

    Near a pole the sun circles at one height, and a sound sensor may read the same for days.
    """
    is_frozen = _is_frozen(values, duration_s, 4 * HOUR_S) & sun.is_up
    if not is_frozen.any():
        return is_frozen
    run = _runs(values)
    firsts = np.flatnonzero(np.diff(run, prepend=-1))
    lowest, highest = (extreme.reduceat(sun.ghi_extra, firsts) for extreme in (np.minimum, np.maximum))
    swing = safe_divide(highest - lowest, highest)[run]
    return np.asarray(is_frozen & (swing > _STEADY_SUN) & (swing * values > _NOISE_W_M2))


def _is_dead(values: Floats, sun: Sun, day: Ints) -> Bools:
    """Find where a sensor of global or diffuse irradiance gave no signal.

    Neither can be zero with the sun above 10°. The zeros before and after such a step, on the same day, belong to the
    same outage. Nor can a whole day be zero with the sun above 3°, or mere noise with it above 10°.
    """
    is_zero, is_high, day = values <= 0, sun.zenith_deg < 80, day - day.min()

    def anywhere_in(group: Ints, holds: Bools) -> Bools:
        return sum_by_group(group, holds, 0)[group] > 0

    is_dead = anywhere_in(_runs(2 * day + is_zero), is_zero & is_high)
    is_dead |= anywhere_in(day, is_zero & (sun.zenith_deg < 87)) & ~anywhere_in(day, values > 0)
    is_dead |= anywhere_in(day, (values <= _NOISE_W_M2) & is_high) & ~anywhere_in(day, values > _NOISE_W_M2)
    return np.asarray(is_dead & ~np.isnan(values))


def _is_unshaded(diffuse_fraction: Floats, is_bright: Bools, duration_s: Floats, month: Ints) -> Bools:
    """Find months in which even clear skies read as mostly diffuse: the shade or tracker was not aligned with the sun.

    Where that holds for most of the record, its other months are rejected too.
    """
    bright_s = sum_by_group(month, duration_s * (is_bright & ~np.isnan(diffuse_fraction)), 12)
    diffuse_s = sum_by_group(month, duration_s * (is_bright & (diffuse_fraction > 0.7)), 12)
    overall = bright_s.sum() >= 3 * HOUR_S and diffuse_s.sum() > bright_s.sum() / 2
    return np.asarray(overall | (bright_s >= 10 * HOUR_S) & (diffuse_s > bright_s / 2))[month]
