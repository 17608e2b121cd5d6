"""What a record's irradiance would have been with another aerosol load, under the same clouds."""

from dataclasses import replace
from typing import NamedTuple

import numpy as np

from tiltcore.arrays import Floats, Ints, safe_divide
from tiltcore.clearsky.spectrl2 import AtmosphericState, ClearSkyIrradiance, clear_skies
from tiltcore.irradiance.components import Irradiance

_ZENITH_STEP_DEG, _MAX_ZENITH_DEG = 0.25, 89


class CleanSkies(NamedTuple):
    """The irradiance of each step under a clean atmosphere, by two assumptions.

    Attributes
    ----------
    all_sky : Clouds pass the same fraction of the clear sky's GHI, whatever the aerosol.
    in_sunshine : Aerosol changes nothing while clouds hide the sun.
    """

    all_sky: Irradiance
    in_sunshine: Irradiance


def under_clean_atmosphere(
    actual: Irradiance, month: Ints, usual: AtmosphericState, albedo: Floats, altitude_m: float, clean_aod500: float
) -> CleanSkies:
    """Calculate all-sky GHI, DNI and DHI with the aerosol optical depth changed to a clean one.

    SPECTRL2 gives the change under a clear sky. A step's DNI takes that change times its sunshine fraction, DNI over
    the clear sky's. Its GHI takes it times its clear-sky index, or for `in_sunshine` times the sunshine fraction.
    Both fractions are at most 1. Diffuse irradiance is the rest.

    Parameters
    ----------
    actual : The steps, shape (n,). [W/m²]
    month, usual, albedo : Each step's calendar month, with that month's atmosphere and ground reflectance.
    altitude_m : Of the site. [m]
    clean_aod500 : The optical depth to compare with, at 500 nm.

    Notes
    -----
    This is our own approximation, and no measurement has tested it. Aerosol's effect on the clouds is left out.
    """
    hazy, clean = _clear_skies(actual, month, usual, albedo, altitude_m, clean_aod500)
    clear_sky_index = safe_divide(actual.ghi, hazy.ghi).clip(0, 1)
    sunshine = np.minimum(safe_divide(actual.dni, hazy.dni), clear_sky_index)
    # A record may have less diffuse irradiance than the model, and so less that a cleaner sky could turn into beam.
    share = np.minimum(sunshine, safe_divide(actual.dhi, hazy.dhi))
    dni_gain, dhi_gain = share * (clean.dni - hazy.dni), share * (clean.dhi - hazy.dhi)
    ghi_gain = dni_gain * actual.sun.cos_zenith.clip(0) + dhi_gain
    in_sunshine = Irradiance(actual.ghi + ghi_gain, actual.dni + dni_gain, actual.dhi + dhi_gain, actual.sun)
    under_cloud = np.maximum((clear_sky_index - sunshine) * (clean.ghi - hazy.ghi), -in_sunshine.dhi)
    all_sky = replace(in_sunshine, ghi=in_sunshine.ghi + under_cloud, dhi=in_sunshine.dhi + under_cloud)
    return CleanSkies(all_sky, in_sunshine)


def _clear_skies(
    steps: Irradiance, month: Ints, usual: AtmosphericState, albedo: Floats, altitude_m: float, clean_aod500: float
) -> list[ClearSkyIrradiance]:
    """The actual and the clean, as means over each step. Steps of one month and zenith share a run of the model."""
    zenith_deg = np.minimum(steps.sun.zenith_deg, _MAX_ZENITH_DEG)
    sun = replace(steps.sun, zenith_deg=zenith_deg, cos_zenith=np.cos(np.radians(zenith_deg)))
    kinds = np.round(zenith_deg / _ZENITH_STEP_DEG) * 12 + month
    _, first, alike = np.unique(kinds, return_index=True, return_inverse=True)
    skies = clear_skies(sun[first], usual[first], albedo[first], altitude_m, [usual.aod500[first], clean_aod500])
    return [ClearSkyIrradiance(*(part[alike] * steps.sun.lit_fraction for part in sky)) for sky in skies]
