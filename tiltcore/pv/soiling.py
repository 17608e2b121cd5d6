"""Soiling, day by day: dust settles in proportion to the cosine of the tilt, until rain or a wash removes it."""

import numpy as np
from scipy.special import erf

from tiltcore.arrays import Bools, Floats
from tiltcore.periods import DAY_S


def deposit_g_m2(pm2_5_ug_m3: Floats, pm10_ug_m3: Floats, fine_m_s: float, coarse_m_s: float) -> Floats:
    """Calculate the mass of particulate matter that settles on a horizontal surface in a day.

    Parameters
    ----------
    pm2_5_ug_m3, pm10_ug_m3 : Daily mean concentrations, shape (days,). PM10 includes PM2.5. [µg/m³]
    fine_m_s, coarse_m_s : Settling velocities of PM2.5, and of the rest of PM10. [m/s]

    Returns
    -------
    The deposit, shape (days,). [g/m²]

    References
    ----------
    The fixed-velocity model of Coello and Boyle 2019; see `hsu_loss`.
    """
    return np.asarray((pm2_5_ug_m3 * fine_m_s + np.maximum(pm10_ug_m3 - pm2_5_ug_m3, 0) * coarse_m_s) * DAY_S / 1e6)


def hsu_loss(mass_g_m2: Floats) -> Floats:
    """Calculate the transmission loss from accumulated soiling, by the HSU model.

    Parameters
    ----------
    mass_g_m2 : Mass on the tilted surface, at least 0, of any shape. [g/m²]

    Returns
    -------
    The fraction of irradiance lost, from 0 to 0.3437.

    Notes
    -----
    The model is validated only up to 10 g/m², a loss of about 31 %. Beyond that the loss levels off at 34.37 %
    however much settles, so the real loss may be larger.

    References
    ----------
    Coello and Boyle 2019, doi:10.1109/JPHOTOV.2019.2919628, as in `pvlib.soiling.hsu`.
    """
    return np.asarray(0.3437 * erf(0.17 * mass_g_m2**0.8473))


def since_cleaning(per_day: Floats, is_cleaned: Bools) -> Floats:
    """Accumulate daily soiling since the last cleaning, which removes all of it.

    Parameters
    ----------
    per_day : Each day's deposit, at least 0, in any unit, shape (days,).
    is_cleaned : Days with a wash or enough rain, shape (days,).

    Returns
    -------
    The amount at the end of each day, and 0 on a day of cleaning, shape (days,).
    """
    total = np.cumsum(per_day)
    return np.asarray(total - np.maximum.accumulate(total * is_cleaned))


def build_up(per_day: Floats, is_rainy: Bools, wash_interval_days: int, first_washes: int = 6) -> Floats:
    """Accumulate soiling under rain and regular washes, for several dates of the first wash.

    The date of a yearly wash matters where there is a dry season, and is not known, so several are tried.

    Parameters
    ----------
    per_day : Each day's deposit, in any unit, shape (days,). The record is a year or more, and is taken to repeat.
    is_rainy : Days with enough rain to clean the surface, shape (days,).
    wash_interval_days : Time between washes. [days]
    first_washes : The number of dates to try, spread evenly over one interval.

    Returns
    -------
    The amount at the end of each day, shape (first_washes, days).
    """
    day = np.arange(2 * len(per_day))
    firsts = np.arange(first_washes) * wash_interval_days // first_washes
    cleanings = (np.tile(is_rainy, 2) | (day % wash_interval_days == first) for first in firsts)
    return np.array([since_cleaning(np.tile(per_day, 2), is_cleaned)[len(per_day) :] for is_cleaned in cleanings])
