"""Quality control: which values analyses should not believe, and what they use instead.

Limits and comparisons are those of the BSRN and QCRad (Long and Shi 2008, The Open Atmospheric Science Journal 2).
A bad GHI leaves a gap. A bad beam or diffuse value costs only the split, which is modelled again: dropping those
steps, mostly sunny ones, would bias the mean.
"""

from dataclasses import dataclass
from itertools import pairwise

import numpy as np

from tiltcore.arrays import Bools, Floats, Ints, safe_divide, sum_by_group
from tiltcore.periods import DAY_S, HOUR_S, month_of
from tiltcore.solarposition import Sun

FLAGS = ("impossible", "stuck", "night_offset", "inconsistent", "implausible_diffuse")
LEVEL_SHIFT = 0.1

_NOISE_W_M2 = 4
_NIGHT_ZENITH_DEG = 99  # no step centred here has any twilight worth keeping
_TWILIGHT_W_M2 = 30
_COMPARABLE_W_M2 = 50
_BRIGHT_CLEARNESS = 0.6


@dataclass(frozen=True)
class Checked:
    """The values to use [W/m²], NaN where there are none, and each flag's steps."""

    ghi: Floats
    dni: Floats
    dhi: Floats
    flags: dict[str, Bools]


def check_steps(ghi: Floats, dni: Floats, dhi: Floats, duration_s: Floats, sun: Sun, day: Ints) -> Checked:
    """Check steps of up to an hour, in order. `day` is each one's solar day."""
    cos_zenith = np.maximum(sun.cos_zenith, 0)
    reach = sun.dni_extra * cos_zenith**1.2
    floor = np.where(sun.zenith_deg < 80, -_NOISE_W_M2, -np.inf)  # thermal offsets outweigh the light at low sun
    limits = (1.5 * reach + 100, sun.dni_extra, 0.95 * reach + 50)

    tolerance = np.where(sun.zenith_deg > _NIGHT_ZENITH_DEG, 0, _TWILIGHT_W_M2)
    is_dark = ~sun.is_up
    night_offset = is_dark & ((ghi > np.maximum(tolerance, _NOISE_W_M2)) | (ghi < -_NOISE_W_M2))
    ghi, dni, dhi = (np.where(is_dark & (values > tolerance), 0, values) for values in (ghi, dni, dhi))

    too_far = [
        (values > limit) | (values < low)
        for values, limit, low in zip((ghi, dni, dhi), limits, (floor, 5 * floor, floor), strict=True)
    ]
    frozen = [_is_frozen(values, duration_s, 4 * HOUR_S) & sun.is_up for values in (ghi, dni, dhi)]
    # No sky is black with the sun at 10°, nor all day long with it at 3°.
    of_day = day - day.min()
    is_dead_day = (sum_by_group(of_day, ghi > 0, 0) == 0) & (
        sum_by_group(of_day, (ghi <= 0) & (sun.zenith_deg < 87), 0) > 0
    )
    frozen[0] |= (ghi <= 0) & ((sun.zenith_deg < 80) | is_dead_day[of_day] & sun.is_up) & ~too_far[0]
    ghi, dni, dhi = (
        np.where(far | still, np.nan, values)
        for values, far, still in zip((ghi, dni, dhi), too_far, frozen, strict=True)
    )

    is_high = sun.zenith_deg < 75
    total = dhi + dni * cos_zenith
    inconsistent = (np.maximum(total, ghi) > _COMPARABLE_W_M2) & (
        np.abs(ghi - total) > np.where(is_high, 0.08, 0.15) * total
    )
    for part in (dhi, dni * cos_zenith):
        inconsistent |= (part > _COMPARABLE_W_M2) & (part > np.where(is_high, 1.05, 1.1) * ghi)

    share = safe_divide(np.where(np.isnan(dhi), ghi - dni * cos_zenith, dhi), ghi, np.nan)
    clearness = safe_divide(ghi, sun.ghi_extra) * is_high
    implausible = (ghi > _COMPARABLE_W_M2) & ((share < 0.01) | (clearness > 0.75) & (share > 0.9))
    implausible |= _is_unshaded(share, clearness > _BRIGHT_CLEARNESS, duration_s, month_of(day) % 12) & ~np.isnan(share)

    split_again = inconsistent | implausible
    flags = (np.any(too_far, axis=0), np.any(frozen, axis=0), night_offset, inconsistent, implausible)
    return Checked(
        ghi,
        np.where(split_again, np.nan, dni),
        np.where(split_again, np.nan, dhi),
        dict(zip(FLAGS, flags, strict=True)),
    )


def check_totals(ghi: Floats, dni: Floats, dhi: Floats, duration_s: Floats, ghi_extra: Floats) -> Checked:
    """Check means over longer intervals against their extraterrestrial mean."""
    slack = np.where(duration_s < DAY_S / 2, _COMPARABLE_W_M2, _NOISE_W_M2)
    impossible = (ghi > ghi_extra + slack) | (ghi < -slack)
    stuck = (ghi <= 0) & (ghi_extra > 100) & ~impossible
    stuck |= _is_frozen(ghi, duration_s, 7 * DAY_S) & (duration_s < 2 * DAY_S)
    inconsistent = (dhi > 1.05 * ghi + _NOISE_W_M2) | (dhi < -slack) | (dni < -slack) | (dni > 1400)
    clearness, share = safe_divide(ghi, ghi_extra), safe_divide(dhi, ghi, np.nan)
    implausible = (ghi > _COMPARABLE_W_M2) & ((share < 0.02) | (clearness > 0.65) & (share > 0.9))
    implausible |= (clearness > 0.4) & (dni < 0.02 * ghi) & np.isnan(dhi)
    split_again = inconsistent | implausible | impossible | stuck
    flags = (impossible, stuck, np.zeros(len(ghi), bool), inconsistent, implausible)
    return Checked(
        np.where(impossible | stuck, np.nan, ghi),
        np.where(split_again, np.nan, dni),
        np.where(split_again, np.nan, dhi),
        dict(zip(FLAGS, flags, strict=True)),
    )


def bright_level(ghi_wh_m2: Floats, extra_wh_m2: Floats, month: Ints) -> Floats:
    """For each calendar month, the clearness of its brightest days: it follows the sensor more than the weather."""
    clearness = safe_divide(ghi_wh_m2, np.where(extra_wh_m2 > 1000, extra_wh_m2, 0), np.nan)
    of_months = [clearness[(month == number) & ~np.isnan(clearness)] for number in range(12)]
    return np.array([np.quantile(days, 0.97) if len(days) >= 15 else np.nan for days in of_months])


def level_changes(levels: list[Floats]) -> Floats:
    """Each year's `bright_level` over that of the last comparable year, less 1; NaN without four months in common."""
    changes = np.full(len(levels), np.nan)
    full_enough = [at for at, level in enumerate(levels) if np.isfinite(level).sum() >= 4]
    for before, after in pairwise(full_enough):
        ratios = safe_divide(levels[after], levels[before], np.nan)
        if np.isfinite(ratios).sum() >= 4:
            changes[after] = np.nanmedian(ratios) - 1
    return changes


def _is_frozen(values: Floats, duration_s: Floats, least_s: float) -> Bools:
    """Runs of one value, above the noise, that last at least so long."""
    run = np.cumsum(np.diff(values, prepend=np.nan) != 0)
    return np.asarray((sum_by_group(run, duration_s, 0)[run] >= least_s) & (values > 5 * _NOISE_W_M2))


def _is_unshaded(share: Floats, is_bright: Bools, duration_s: Floats, month: Ints) -> Bools:
    """Months in which even bright skies read as mostly diffuse: the shade or tracker was off the sun.

    Where that holds for most of the record, its better months are not believed either.
    """
    bright_s = sum_by_group(month, duration_s * (is_bright & ~np.isnan(share)), 12)
    diffuse_s = sum_by_group(month, duration_s * (is_bright & (share > 0.7)), 12)
    overall = bright_s.sum() >= 3 * HOUR_S and diffuse_s.sum() > bright_s.sum() / 2
    return np.asarray(overall | (bright_s >= 10 * HOUR_S) & (diffuse_s > bright_s / 2))[month]
