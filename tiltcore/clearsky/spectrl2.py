"""SPECTRL2's clear-sky irradiance, integrated over the spectrum, for many steps and several optical depths at once.

Absorption by gases varies sharply with wavelength, so it is calculated at all 122 wavelengths, but once for all optical
depths. Scattering varies smoothly, so it is calculated in 31 bands.
"""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cache
from typing import Any, NamedTuple

import numpy as np

from tiltcore.arrays import Floats, Rows
from tiltcore.deferred import pvlib
from tiltcore.solarposition import Sun

_UV_EDGES_NM = (300, 310, 320, 330, 345, 360, 380, 400)
_EDGES_NM = (
    *_UV_EDGES_NM,
    *(420, 440, 460, 480, 500, 530, 570, 610, 656, 690, 740, 800, 860, 930),
    *(1040, 1130, 1240, 1350, 1500, 1650, 1800, 2100, 2500, 4000),
)
_SOLAR_CONSTANT_W_M2 = 1366.1  # that of the sun's `dni_extra`
_DIFFUSE_AIRMASS = 1.8
_STEPS_AT_ONCE = 1024  # so that the spectra stay in the processor's cache


@dataclass(frozen=True)
class AtmosphericState(Rows):
    """The atmosphere of each step. All fields have shape (n,).

    Attributes
    ----------
    aod500, angstrom_exponent : Aerosol optical depth at 500 nm, and its Ångström exponent.
    ssa, asymmetry : The aerosol's single-scattering albedo at 400 nm, and its asymmetry factor.
    precipitable_water_cm : Column of water vapour. [cm]
    ozone_du : Column of ozone. [Dobson units]
    """

    aod500: Floats
    angstrom_exponent: Floats
    ssa: Floats
    asymmetry: Floats
    precipitable_water_cm: Floats
    ozone_du: Floats


class ClearSkyIrradiance(NamedTuple):
    """Irradiance [W/m²]; UV is horizontal, from 300 to 400 nm."""

    ghi: Floats
    dni: Floats
    dhi: Floats
    uv: Floats


def clear_skies(
    sun: Sun, state: AtmosphericState, albedo: Floats, altitude_m: float, aods500: Sequence[Floats | float]
) -> list[ClearSkyIrradiance]:
    """Calculate clear-sky GHI, DNI, DHI and UV for several aerosol optical depths.

    Parameters
    ----------
    sun : Solar position of each step. The sun must be above the horizon.
    state : The atmosphere of each step. `aods500` replaces its `aod500`.
    albedo : Of the ground, shape (n,).
    altitude_m : Of the site; it gives the pressure. [m]
    aods500 : Optical depths at 500 nm, each a number or of shape (n,).

    Returns
    -------
    For each optical depth, four arrays of shape (n,). [W/m²]

    Notes
    -----
    With the sun above 10° and optical depths up to 0.4, the results are within 0.6 % of pvlib's, and 0.15 % on average.
    Compared with TUV-x, SPECTRL2 overstates the loss of UV to aerosol by about half.

    References
    ----------
    Bird and Riordan 1986, J. Climate Appl. Meteor. 25(1), in the form of `pvlib.spectrum.spectrl2`, which cites their
    report of 1984, doi:10.2172/5986936.
    """
    count = len(sun.zenith_deg)
    airmass = pvlib.atmosphere.get_relative_airmass(sun.zenith_deg)
    steps = np.array([sun.cos_zenith, airmass, albedo, *list(vars(state).values())[1:]], np.float32)
    depths = np.array([np.broadcast_to(aod500, count) for aod500 in aods500], np.float32)
    pressure = float(pvlib.atmosphere.alt2pres(altitude_m)) / 101_300
    sums = np.empty((len(depths), len(ClearSkyIrradiance._fields), count))
    for first in range(0, count, _STEPS_AT_ONCE):
        some = slice(first, first + _STEPS_AT_ONCE)
        sums[..., some] = _sums(steps[:, some], depths[:, some], pressure)
    return [ClearSkyIrradiance(*sky) for sky in sums * sun.dni_extra / _SOLAR_CONSTANT_W_M2]


@cache
def _bands() -> tuple[Floats, Floats]:
    """Each wavelength's extraterrestrial irradiance in each band [W/m²], and each band's mean wavelength [nm]."""
    wavelength_nm = _table()["wavelength"]
    band = np.digitize((wavelength_nm[1:] + wavelength_nm[:-1]) / 2, _EDGES_NM) - 1
    width_nm = np.zeros((len(_EDGES_NM) - 1, len(wavelength_nm)))
    for end in (0, 1):  # the trapezoid rule
        np.add.at(width_nm, (band, np.arange(len(band)) + end), np.diff(wavelength_nm) / 2)
    irradiance = width_nm * _table()["spectral_irradiance_et"]
    mean_nm = irradiance @ wavelength_nm / irradiance.sum(axis=1)
    return irradiance.astype(np.float32), mean_nm[:, None].astype(np.float32)


def _past_gases(cos_zenith: Floats, airmass: Floats, pressure: float, water_cm: Floats, ozone_du: Floats) -> Floats:
    """Each band's irradiance after absorption by water vapour, ozone and the mixed gases (equations 2-8 to 2-11)."""
    height = 22 / 6370
    ozone_path = ozone_du / 1000 * (1 + height) / np.sqrt(cos_zenith**2 + 2 * height)
    depth = _table()["ozone_absorption"].astype(np.float32)[:, None] * ozone_path
    for name, path, strength, saturation in (
        ("water_vapor_absorption", water_cm * airmass, 0.2385, 20.07),
        ("mixed_absorption", pressure * airmass, 1.41, 118.3),
    ):
        absorbs = _table()[name] > 0
        amount = _table()[name][absorbs].astype(np.float32)[:, None] * path
        depth[absorbs] += strength * amount * np.exp(-0.45 * np.log(1 + saturation * amount))
    return np.asarray(_bands()[0] @ np.exp(-depth))


def _sums(steps: Floats, aods500: Floats, pressure: float) -> list[list[Floats]]:
    cos_zenith, airmass, albedo, exponent, ssa, asymmetry, water_cm, ozone_du = steps
    extraterrestrial, band_nm = _bands()
    irradiance = _past_gases(cos_zenith, airmass, pressure, water_cm, ozone_du)
    # Gases absorb ground-reflected irradiance only in the infrared, where the sky scatters little of it back.
    upward_gases = np.where(band_nm > 690, irradiance / extraterrestrial.sum(axis=1, keepdims=True), 1)

    band_um = band_nm / 1000
    rayleigh = pressure / (band_um**4 * (115.6406 - 1.3366 / band_um**2))
    rayleigh_down, rayleigh_up = np.exp(-rayleigh * airmass), np.exp(-rayleigh * _DIFFUSE_AIRMASS)
    rayleigh_diffuse = (1 - np.exp(-0.95 * rayleigh * airmass)) / 2
    spectral_shape = np.exp(-exponent * np.log(band_nm / 500))
    spectral_ssa = ssa * np.exp(-0.095 * np.log(band_nm / 400) ** 2)
    log = np.log(1 - asymmetry)
    a, b = log * (1.459 + log * (0.1595 + log * 0.4129)), log * (0.0783 - log * (0.3824 + log * 0.5874))
    forward = rayleigh_down * np.sqrt(rayleigh_down) * (1 - np.exp((a + b * cos_zenith) * cos_zenith) / 2)
    backward = rayleigh_up * np.exp((a + b / _DIFFUSE_AIRMASS) / _DIFFUSE_AIRMASS) / 2
    blue_correction = np.minimum((band_nm + 550) / 1000, 1) ** 1.8

    skies = []
    for aod500 in aods500:
        scattering = aod500 * spectral_shape * spectral_ssa
        absorption = aod500 * spectral_shape - scattering
        unabsorbed, unscattered = irradiance * np.exp(-absorption * airmass), np.exp(-scattering * airmass)
        dni = unabsorbed * unscattered * rayleigh_down
        scattered = unabsorbed * cos_zenith * (rayleigh_diffuse + forward * (1 - unscattered))
        reflected = (1 - rayleigh_up) / 2 + backward * (1 - np.exp(-scattering * _DIFFUSE_AIRMASS))
        returned = albedo * upward_gases * np.exp(-absorption * _DIFFUSE_AIRMASS) * reflected
        dhi = blue_correction * (scattered + (dni * cos_zenith + scattered) * returned / (1 - returned))
        ghi = dni * cos_zenith + dhi
        skies.append([part.sum(axis=0) for part in (ghi, dni, dhi, ghi[: len(_UV_EDGES_NM) - 1])])
    return skies


def _table() -> Any:
    """Bird and Riordan's wavelengths, extraterrestrial irradiance and absorption coefficients, as pvlib has them."""
    from pvlib.spectrum.spectrl2 import _SPECTRL2_COEFFS

    return _SPECTRL2_COEFFS
