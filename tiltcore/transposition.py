"""Irradiance on one plane, step by step."""

import numpy as np

from tiltcore.arrays import Floats
from tiltcore.components import Light
from tiltcore.sky import SKY_MODELS, Term, beam_and_ground


def poa_irradiance(
    light: Light, tilt_deg: Floats | float, azimuth_deg: Floats | float, sky_model: str, albedo: Floats | float
) -> Floats:
    """Global irradiance on a lone plane under an open sky [W/m²]; NaN where the light is missing."""
    tilt = np.radians(tilt_deg)
    facing = cos_incidence(tilt_deg, azimuth_deg, light.sun.zenith_deg, light.sun.azimuth_deg)
    sky = np.maximum(sum_terms(SKY_MODELS[sky_model](light), tilt, facing), 0)
    return sky + sum_terms(beam_and_ground(light, albedo), tilt, facing)


def cos_incidence(
    tilt_deg: Floats | float, azimuth_deg: Floats | float, sun_zenith_deg: Floats, sun_azimuth_deg: Floats | float
) -> Floats:
    """Cosine of the angle between the sun and the plane's normal; 0 when the sun is behind the plane."""
    tilt, zenith = np.radians(tilt_deg), np.radians(sun_zenith_deg)
    across = np.cos(np.radians(np.subtract(sun_azimuth_deg, azimuth_deg)))
    return np.asarray(np.maximum(np.cos(tilt) * np.cos(zenith) + np.sin(tilt) * np.sin(zenith) * across, 0))


def sum_terms(terms: list[Term], tilt: Floats, facing: Floats) -> Floats:
    return np.asarray(sum(term.irradiance * term.view(tilt) * facing**term.power for term in terms))
