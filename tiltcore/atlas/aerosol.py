"""Clear-sky irradiation of many cells under their own aerosol, from one table of SPECTRL2."""

from functools import lru_cache
from typing import NamedTuple

import numpy as np
import scipy

from tiltcore import periods
from tiltcore.arrays import Floats, sum_by_group
from tiltcore.clearsky.spectrl2 import AtmosphericState, clear_skies
from tiltcore.location import Location
from tiltcore.solarposition import Sun, hours_above, sun_position

_ALTITUDES_M = np.linspace(-500, 9000, 6)
_AODS500 = np.linspace(0, 3, 25) ** 2
_ZENITHS_DEG = np.arange(91.0)


class Sky(NamedTuple):
    """What all cells and months share. `spectrl2.AtmosphericState` defines all but the ground's `albedo`."""

    angstrom_exponent: float
    ssa: float
    asymmetry: float
    precipitable_water_cm: float
    ozone_du: float
    albedo: float


def clear_irradiation(
    latitude_deg: Floats, altitude_m: Floats, aod500: Floats, sky: Sky, max_zenith_deg: float
) -> Floats:
    """Calculate each month's horizontal irradiation under a clear sky, over all days of a typical year.

    Parameters
    ----------
    latitude_deg, altitude_m : Shape (cells,). It is quickest where many share a latitude, as the rows of a grid do.
    aod500 : Aerosol optical depth at 500 nm, 0 to 9, by calendar month, shape (cells, 12).
    sky : The rest of the atmosphere.
    max_zenith_deg : A lower sun does not count. It must be under 89°.

    Returns
    -------
    Shape (cells, 12). It is 0 in a month without such a sun, and otherwise NaN where `aod500` is. [Wh/m²]

    Notes
    -----
    The model is `spectrl2.clear_skies`. It is interpolated linearly in zenith, and by cubic splines in altitude and
    optical depth.
    """
    by_altitude, by_aod = _spline_weights(_ALTITUDES_M, altitude_m), _spline_weights(_AODS500, aod500)
    irradiation = np.empty(aod500.shape)
    for latitude in np.unique(latitude_deg).tolist():
        cells, exposure = latitude_deg == latitude, _extraterrestrial_by_zenith(latitude, max_zenith_deg)
        at_cells = np.tensordot(by_altitude[cells], exposure @ _clearness(sky), 1)
        irradiation[cells] = np.where(exposure.any(axis=1), (at_cells * by_aod[cells]).sum(axis=-1), 0)
    return irradiation


def _spline_weights(knots: Floats, values: Floats) -> Floats:
    """Of each knot, along a last axis."""
    return np.asarray(scipy.interpolate.CubicSpline(knots, np.eye(len(knots)))(values))


@lru_cache(maxsize=8)
def _clearness(sky: Sky) -> Floats:
    """GHI over extraterrestrial normal irradiance, by altitude, zenith and optical depth."""
    ones = np.ones(len(_ZENITHS_DEG))
    sun = Sun(_ZENITHS_DEG, _ZENITHS_DEG, 0 * ones, np.cos(np.radians(_ZENITHS_DEG)), ones, ones, 0 * ones, 0 * ones)
    *of_the_air, albedo = (value * ones for value in sky)
    state = AtmosphericState(0 * ones, *of_the_air)
    skies = (clear_skies(sun, state, albedo, altitude_m, list(_AODS500)) for altitude_m in _ALTITUDES_M)
    return np.array([np.column_stack([one.ghi for one in by_aod]) for by_aod in skies])


@lru_cache(maxsize=512)
def _extraterrestrial_by_zenith(latitude_deg: float, max_zenith_deg: float) -> Floats:
    """Normal irradiation by month and zenith. Each hour is shared between the two nearest degrees. [Wh/m²]"""
    location, day = Location(latitude_deg, 0), np.arange(*periods.month_edges(periods.TYPICAL_YEAR)[[0, -1]])
    time_s, duration_s, which = hours_above(day, location, 90 - max_zenith_deg)
    sun, month = sun_position(time_s, 0, location), periods.month_of(day)[which] % 12
    beyond, below = np.modf(sun.zenith_deg)
    place, wh_m2 = month * len(_ZENITHS_DEG) + below.astype(np.int64), sun.dni_extra * duration_s / periods.HOUR_S
    shared = sum_by_group(np.r_[place, place + 1], np.r_[wh_m2 * (1 - beyond), wh_m2 * beyond], 12 * len(_ZENITHS_DEG))
    return shared.reshape(12, -1)
