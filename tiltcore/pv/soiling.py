"""Dirt on a panel, day by day: it settles as the cosine of the tilt, until rain or a wash takes it off."""

import numpy as np
from scipy.special import erf

from tiltcore.arrays import Bools, Floats
from tiltcore.periods import DAY_S


def deposit_g_m2(pm2_5_ug_m3: Floats, pm10_ug_m3: Floats, fine_m_s: float, coarse_m_s: float) -> Floats:
    """What settles on level glass in a day, at the given settling velocities."""
    return np.asarray((pm2_5_ug_m3 * fine_m_s + np.maximum(pm10_ug_m3 - pm2_5_ug_m3, 0) * coarse_m_s) * DAY_S / 1e6)


def hsu_loss(mass_g_m2: Floats) -> Floats:
    """The share of light that dirt takes. Source: Coello and Boyle 2019, IEEE J. Photovoltaics 9(5), as in pvlib."""
    return np.asarray(0.3437 * erf(0.17 * mass_g_m2**0.8473))


def since_cleaning(per_day: Floats, is_cleaned: Bools) -> Floats:
    """What has built up by the end of each day, and 0 on a day of cleaning."""
    total = np.cumsum(per_day)
    return np.asarray(total - np.maximum.accumulate(total * is_cleaned))


def build_up(per_day: Floats, is_rainy: Bools, wash_interval_days: int, first_washes: int = 6) -> Floats:
    """By wash calendar (rows) and day, for a record of a year or more that repeats.

    The date of a yearly wash matters where there is a dry season, and is not known, so several are tried.
    """
    day = np.arange(2 * len(per_day))
    firsts = np.arange(first_washes) * wash_interval_days // first_washes
    cleanings = (np.tile(is_rainy, 2) | (day % wash_interval_days == first) for first in firsts)
    return np.array([since_cleaning(np.tile(per_day, 2), is_cleaned)[len(per_day) :] for is_cleaned in cleanings])
