"""Clear-sky irradiance, broadband and UV, from pvlib's SPECTRL2 (Bird and Riordan 1986), tabulated by zenith.

Its absolute UV is good to about 15 %. Its ratios are more accurate, and are what it is used for: the diffuse fraction
of UV, one waveband over another, and one atmosphere over another.
"""

from collections.abc import Sequence
from functools import lru_cache
from typing import NamedTuple

import numpy as np

from tiltcore.arrays import Floats, Ints
from tiltcore.deferred import pvlib
from tiltcore.solarposition import Sun

ZENITH_STEP_DEG = 2
_ZENITHS_DEG = np.arange(0, 91, ZENITH_STEP_DEG).clip(0, 89.9)
_UV_NM = (300, 400)

Waveband = tuple[float, float]
"""A lower and an upper limit [nm]."""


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
    tables = [clear_sky_table(state) for state in atmospheres]
    ghi, dni, uv, diffuse_fraction = at_zenith(tables, sun.zenith_deg, month)
    scale = sun.dni_extra * sun.lit_fraction
    return ClearSky(ghi * scale, dni * scale, uv * scale, np.where(sun.is_up, diffuse_fraction, 1))


def at_zenith(tables: Sequence[Floats], zenith_deg: Floats, month: Ints) -> Floats:
    """Interpolate each month's table, shape (quantities, tabulated zeniths), to steps: shape (quantities, n)."""
    joined = np.concatenate(tables, axis=1)
    position = np.minimum(zenith_deg, 89.999) / ZENITH_STEP_DEG + month * len(_ZENITHS_DEG)
    below = position.astype(np.int64)
    beyond, values = position - below, np.empty((len(joined), *below.shape))
    # A quantity at a time stays in the processor's cache.
    for row, table, slope in zip(values, joined, np.diff(joined), strict=True):
        np.add(table.take(below), beyond * slope.take(below), out=row)
    return values


def in_waveband(state: Atmosphere, waveband_nm: Waveband) -> Floats:
    """A waveband's GHI and DNI per unit of all extraterrestrial irradiance, shape (2, tabulated zeniths)."""
    wavelength_nm, spectra = _spectra(state)
    # The trapezoid rule over the part of each interval that lies in the band, so that bands add up.
    edges_nm = wavelength_nm.clip(*waveband_nm)
    width_nm = np.diff(edges_nm)
    to_upper = (edges_nm[:-1] + width_nm / 2 - wavelength_nm[:-1]) / np.diff(wavelength_nm)
    weight_nm = np.r_[width_nm * (1 - to_upper), 0] + np.r_[0, width_nm * to_upper]
    return np.asarray(weight_nm @ spectra)


@lru_cache(maxsize=4096)
def clear_sky_table(state: Atmosphere) -> Floats:
    """GHI, DNI and UV per unit of extraterrestrial irradiance, and UV's diffuse fraction, at each tabulated zenith."""
    uv, uv_dni = in_waveband(state, _UV_NM)
    return np.vstack([in_waveband(state, (0, np.inf)), uv, 1 - uv_dni * np.cos(np.radians(_ZENITHS_DEG)) / uv])


@lru_cache(maxsize=64)
def _spectra(state: Atmosphere) -> tuple[Floats, Floats]:
    """The wavelengths [nm], and spectral GHI and DNI per unit of extraterrestrial irradiance [1/nm]."""
    spectra = pvlib.spectrum.spectrl2(
        _ZENITHS_DEG,
        aoi=_ZENITHS_DEG,
        surface_tilt=0,
        ground_albedo=state.albedo,
        surface_pressure=pvlib.atmosphere.alt2pres(state.altitude_m),
        relative_airmass=pvlib.atmosphere.get_relative_airmass(_ZENITHS_DEG),
        precipitable_water=state.precipitable_water_cm,
        ozone=state.ozone_du / 1000,
        aerosol_turbidity_500nm=state.aod500,
        dayofyear=1,
        scattering_albedo_400nm=state.ssa,
        alpha=state.angstrom_exponent,
    )
    ghi = spectra["dhi"] + spectra["dni"] * np.cos(np.radians(_ZENITHS_DEG))
    return spectra["wavelength"], np.array([ghi, spectra["dni"]]) / pvlib.irradiance.get_extra_radiation(1)
