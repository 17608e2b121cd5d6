"""Clear-sky irradiance, broadband and UV, from pvlib's SPECTRL2 (Bird and Riordan 1986), tabulated by zenith.

Its absolute UV is good to about 15 %. Its diffuse fraction of UV is more accurate, and is what it is used for.
"""

from collections.abc import Sequence
from functools import lru_cache
from typing import NamedTuple

import numpy as np
from pvlib import atmosphere, spectrum
from pvlib import irradiance as pvlib_irradiance

from tiltcore.arrays import Floats, Ints
from tiltcore.solarposition import Sun

_ZENITH_STEP_DEG = 2
_ZENITHS_DEG = np.arange(0, 91, _ZENITH_STEP_DEG).clip(0, 89.9)
_UV_LIMIT_NM = 400


class Atmosphere(NamedTuple):
    """One month's mean atmosphere at a site, and its ground albedo. `spectrl2.AtmosphericState` defines the fields."""

    altitude_m: float
    aod500: float
    angstrom_exponent: float
    ssa: float
    ozone_du: float
    precipitable_water_cm: float
    albedo: float


class ClearSky(NamedTuple):
    """Each step's mean GHI, DNI and horizontal UV under a clear sky [W/m²], and the diffuse fraction of that UV."""

    ghi: Floats
    dni: Floats
    uv: Floats
    uv_diffuse_share: Floats


def clear_sky(sun: Sun, month: Ints, atmospheres: Sequence[Atmosphere]) -> ClearSky:
    """Interpolate clear-sky irradiance from tables with a row for every 2° of zenith.

    Parameters
    ----------
    sun : Solar position of each step.
    month : Each step's index in `atmospheres`, shape (n,).
    atmospheres : One for each month.

    Returns
    -------
    Four arrays of shape (n,). UV is from 300 to 400 nm. At night irradiance is 0, and the diffuse fraction is 1.
    """
    tables = np.hstack([_table(state) for state in atmospheres])
    position = np.minimum(sun.zenith_deg, 89.999) / _ZENITH_STEP_DEG + month * len(_ZENITHS_DEG)
    below = position.astype(np.int64)
    ghi, dni, uv, diffuse_fraction = tables[:, below] + (position - below) * (tables[:, below + 1] - tables[:, below])
    scale = sun.dni_extra * sun.lit_fraction
    return ClearSky(ghi * scale, dni * scale, uv * scale, np.where(sun.is_up, diffuse_fraction, 1))


@lru_cache(maxsize=4096)
def _table(state: Atmosphere) -> Floats:
    """GHI, DNI and UV per unit of extraterrestrial irradiance, and UV's diffuse fraction, at each tabulated zenith."""
    spectra = spectrum.spectrl2(
        _ZENITHS_DEG,
        aoi=_ZENITHS_DEG,
        surface_tilt=0,
        ground_albedo=state.albedo,
        surface_pressure=atmosphere.alt2pres(state.altitude_m),
        relative_airmass=atmosphere.get_relative_airmass(_ZENITHS_DEG),
        precipitable_water=state.precipitable_water_cm,
        ozone=state.ozone_du / 1000,
        aerosol_turbidity_500nm=state.aod500,
        dayofyear=1,
        scattering_albedo_400nm=state.ssa,
        alpha=state.angstrom_exponent,
    )
    wavelength_nm = spectra["wavelength"]

    def total(name: str, up_to_nm: float = np.inf) -> Floats:
        band = wavelength_nm <= up_to_nm
        return np.asarray(np.trapezoid(spectra[name][band], wavelength_nm[band], axis=0))

    cos_zenith = np.cos(np.radians(_ZENITHS_DEG))
    uv = total("dhi", _UV_LIMIT_NM) + total("dni", _UV_LIMIT_NM) * cos_zenith
    irradiance = np.array([total("dhi") + total("dni") * cos_zenith, total("dni"), uv])
    return np.vstack([irradiance / pvlib_irradiance.get_extra_radiation(1), total("dhi", _UV_LIMIT_NM) / uv])
