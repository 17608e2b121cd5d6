"""The geocentric position of the sun.

These terms are smooth and the same for every site, so pvlib's SPA (Reda and Andreas 2004,
doi:10.1016/j.solener.2003.12.003) is evaluated every few days and interpolated.
"""

from functools import lru_cache
from typing import NamedTuple

import numpy as np
import scipy

from tiltcore.arrays import Floats, Ints
from tiltcore.deferred import pvlib
from tiltcore.periods import DAY_S, day_of_year

_BLOCK_DAYS = 1024
_NODE_DAYS = 8
_DELTA_T_S = 67.0  # pvlib's default; a minute more or less moves the sun by 0.0007°


class Ephemeris(NamedTuple):
    """Solar declination [rad], hour angle at Greenwich [rad], and extraterrestrial normal irradiance [W/m²]."""

    declination_rad: Floats
    greenwich_hour_angle_rad: Floats
    dni_extra: Floats


def ephemeris(time_s: Floats) -> Ephemeris:
    """Calculate the terms of the solar position that do not depend on the site.

    Parameters
    ----------
    time_s : Shape (n,). [s since 1970, UTC]

    Returns
    -------
    Three arrays of shape (n,). `dni_extra` is that of the UTC day, by Spencer 1971.
    """
    days = time_s / DAY_S
    day = np.floor(days).astype(np.int64)
    fraction = days - day
    d0, d1, d2, e0, e1, e2, dni_extra = _terms_of(day)
    equation_of_time = e0 + fraction * (e1 + fraction * e2)
    return Ephemeris(d0 + fraction * (d1 + fraction * d2), 2 * np.pi * (fraction - 0.5) + equation_of_time, dni_extra)


def _terms_of(day: Ints) -> list[Floats]:
    """The rows of `daily_terms` for some days, apart, so that one that is kept does not hold the others in memory."""
    if not len(day):
        return list(np.empty((7, 0)))
    first, last = int(day.min()) // _BLOCK_DAYS, int(day.max()) // _BLOCK_DAYS
    if last - first <= 1:
        blocks, place = list(range(first, last + 1)), day - first * _BLOCK_DAYS
    else:  # the days may be centuries apart
        numbers, block = np.unique(day // _BLOCK_DAYS, return_inverse=True)
        blocks, place = numbers.tolist(), block * _BLOCK_DAYS + day % _BLOCK_DAYS
    terms = daily_terms(first) if first == last else np.hstack([daily_terms(number) for number in blocks])
    return [term.take(place) for term in terms]


@lru_cache(maxsize=256)
def daily_terms(block: int) -> Floats:
    """Tabulate the ephemeris for a block of 1024 days. Block 0 starts on 1 January 1970.

    Returns
    -------
    Shape (7, 1024). Three rows are a parabola in the fraction of the day for declination [rad], with the constant
    first; three are the same for the equation of time [rad]; the last is `dni_extra` [W/m²].
    """
    day = block * _BLOCK_DAYS + np.arange(_BLOCK_DAYS)
    nodes = np.arange(day[0] - 2 * _NODE_DAYS, day[-1] + 3 * _NODE_DAYS, _NODE_DAYS, dtype=float)
    sidereal, right_ascension, declination = pvlib.spa.solar_position(
        nodes * DAY_S, 0, 0, 0, 0, 0, _DELTA_T_S, 0, sst=True
    )
    equation_of_time = (sidereal - right_ascension) % 360 - 180
    curve = scipy.interpolate.CubicSpline(nodes, np.radians([declination, equation_of_time]), axis=1)
    parabolas = np.stack([curve(day), curve(day, 1), curve(day, 2) / 2], axis=1)
    dni_extra = pvlib.irradiance.get_extra_radiation(day_of_year(day))
    return np.vstack([*parabolas, dni_extra])
