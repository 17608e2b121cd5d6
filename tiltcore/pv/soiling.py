"""Soiling, day by day: dust settles in proportion to the cosine of the tilt, until rain or a wash removes it."""

import numpy as np
import scipy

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
    return np.asarray(0.3437 * scipy.special.erf(0.17 * mass_g_m2**0.8473))


def rain_cleaning(tilt_deg: Floats, on_flat: float, full_from_deg: float) -> Floats:
    """Calculate the fraction of soiling that a day's rain removes, where it runs off steep panels better.

    It rises in a straight line from `on_flat` at 0° to 1 at `full_from_deg`. The form is an assumption, not a fitted
    model: Gomes et al. 2023 argue that steeper panels stay cleaner, but give no equation for it.
    """
    return np.asarray(np.interp(tilt_deg, [0, full_from_deg], [on_flat, 1]))


def since_cleaning(per_day: Floats, cleaning: Floats | Bools) -> Floats:
    """Accumulate daily soiling, less what cleanings remove.

    Parameters
    ----------
    per_day : Each day's deposit, at least 0, in any unit, shape (days,).
    cleaning : The fraction of all soiling that each day's wash or rain removes at its end, shape (days,).

    Returns
    -------
    The amount at the end of each day, shape (days,).
    """
    total, left = np.cumsum(per_day), 1.0 - cleaning
    removed, so_far = np.zeros(len(total)), 0.0
    for day in np.flatnonzero(cleaning).tolist():
        removed[day] = so_far = total[day] - left[day] * (total[day] - so_far)
    return np.asarray(total - np.maximum.accumulate(removed))


def build_up(per_day: Floats, by_rain: Floats | Bools, wash_interval_days: int, first_washes: int = 6) -> Floats:
    """Accumulate soiling under rain and regular washes, for several dates of the first wash.

    The date of a yearly wash matters where there is a dry season, and is not known, so several are tried.

    Parameters
    ----------
    per_day : Each day's deposit, in any unit, shape (days,). The record is a year or more, and is taken to repeat.
    by_rain : The fraction of all soiling that each day's rain removes, shape (days,). A wash removes all.
    wash_interval_days : Time between washes. [days]
    first_washes : The number of dates to try, spread evenly over one interval.

    Returns
    -------
    The amount at the end of each day, shape (first_washes, days).
    """
    day = np.arange(2 * len(per_day))
    firsts = np.arange(first_washes) * wash_interval_days // first_washes
    cleanings = (np.where(day % wash_interval_days == first, 1.0, np.tile(by_rain, 2)) for first in firsts)
    return np.array([since_cleaning(np.tile(per_day, 2), cleaning)[len(per_day) :] for cleaning in cleanings])
