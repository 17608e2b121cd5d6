"""Sky models: how diffuse light is spread over the sky, and so how much of it a tilted plane receives.

Each model is a sum of terms that separate time from orientation. The step-by-step transposition and the sky-map
engine both evaluate these terms, so the physics stands here alone.
"""

from collections.abc import Callable
from typing import NamedTuple
from weakref import WeakKeyDictionary

import numpy as np
from pvlib import atmosphere

from tiltcore.arrays import Floats, safe_divide
from tiltcore.irradiance.components import Irradiance


class Term(NamedTuple):
    """`irradiance` [W/m²] × `view(tilt in rad)` × max(cos incidence, 0) ** `power`.

    Terms of the same name are the same term, which lets models share work.
    """

    name: str
    irradiance: Floats
    view: Callable[[Floats], Floats]
    power: int = 0


def whole(tilt: Floats) -> Floats:
    return np.ones_like(tilt)


def sky_view(tilt: Floats) -> Floats:
    return np.asarray((1 + np.cos(tilt)) / 2)


def horizon_view(tilt: Floats) -> Floats:
    return np.asarray(sky_view(tilt) * np.sin(tilt / 2) ** 3)


def isotropic(irradiance: Irradiance) -> list[Term]:
    """An evenly bright sky. Source: Liu and Jordan 1963, Solar Energy 7(2)."""
    return [Term("dome", irradiance.dhi, sky_view)]


def temps_coulson(irradiance: Irradiance) -> list[Term]:
    """A clear sky, brighter near the sun and the horizon; it overstates cloudy ones.

    Source: Temps and Coulson 1977, Solar Energy 19(2).
    """
    return _brightened("temps_coulson", irradiance, irradiance.sun.is_up.astype(float))


def klucher(irradiance: Irradiance) -> list[Term]:
    """Temps-Coulson faded to isotropic as the sky clouds over. Source: Klucher 1979, Solar Energy 23(2)."""
    return _brightened("klucher", irradiance, 1 - safe_divide(irradiance.dhi, irradiance.ghi, otherwise=1) ** 2)


def _brightened(model: str, irradiance: Irradiance, clearness: Floats) -> list[Term]:
    brightening = irradiance.dhi * clearness
    circumsolar = brightening * (1 - irradiance.sun.cos_zenith**2) ** 1.5
    return [
        *isotropic(irradiance),
        Term(f"{model} horizon", brightening, horizon_view),
        Term(f"{model} circumsolar", circumsolar, sky_view, power=2),
        Term(f"{model} circumsolar horizon", circumsolar * clearness, horizon_view, power=2),
    ]


def hay_davies(irradiance: Irradiance) -> list[Term]:
    """A share of diffuse light, the beam's transmittance, comes from the sun. Source: Hay and Davies 1980."""
    circumsolar = irradiance.dhi * irradiance.dni / irradiance.sun.dni_extra
    cos_zenith = np.maximum(irradiance.sun.cos_zenith, np.cos(np.radians(89)))
    return [
        Term("hay_davies dome", irradiance.dhi - circumsolar, sky_view),
        Term("hay_davies circumsolar", circumsolar / cos_zenith, whole, power=1),
    ]


def reindl(irradiance: Irradiance) -> list[Term]:
    """Hay-Davies with a brighter horizon. Source: Reindl, Beckman and Duffie 1990, Solar Energy 45(1)."""
    dome, circumsolar = hay_davies(irradiance)
    beam_share = safe_divide(irradiance.dni * np.maximum(irradiance.sun.cos_zenith, 0), irradiance.ghi)
    return [dome, circumsolar, Term("reindl horizon", dome.irradiance * np.sqrt(beam_share), horizon_view)]


_PEREZ_CLEARNESS_EDGES = np.array([1.065, 1.23, 1.5, 1.95, 2.8, 4.5, 6.2])
_PEREZ_COEFFICIENTS = np.array(
    [  # f11, f12, f13, f21, f22, f23 from overcast to clear: the all-sites set of 1990
        [-0.008, 0.588, -0.062, -0.060, 0.072, -0.022],
        [0.130, 0.683, -0.151, -0.019, 0.066, -0.029],
        [0.330, 0.487, -0.221, 0.055, -0.064, -0.026],
        [0.568, 0.187, -0.295, 0.109, -0.152, -0.014],
        [0.873, -0.392, -0.362, 0.226, -0.462, 0.001],
        [1.132, -1.237, -0.412, 0.288, -0.823, 0.056],
        [1.060, -1.600, -0.359, 0.264, -1.127, 0.131],
        [0.678, -0.327, -0.250, 0.156, -1.377, 0.251],
    ]
)


def perez(irradiance: Irradiance) -> list[Term]:
    """Circumsolar and horizon light fitted to the sky's clearness and brightness, for steps of an hour or less.

    Source: Perez et al. 1990, Solar Energy 44(5). pvlib drops twilight; here it is kept, as isotropic.
    """
    sun = irradiance.sun
    zenith_deg = np.minimum(sun.zenith_deg, 90)
    zenith = np.radians(zenith_deg)
    low_sun = 1.041 * zenith**3
    clearness = (1 + safe_divide(irradiance.dni, irradiance.dhi) + low_sun) / (1 + low_sun)
    brightness = irradiance.dhi * atmosphere.get_relative_airmass(zenith_deg) / sun.dni_extra
    f11, f12, f13, f21, f22, f23 = _PEREZ_COEFFICIENTS[np.digitize(clearness, _PEREZ_CLEARNESS_EDGES)].T
    daylight = irradiance.dhi * sun.is_up
    circumsolar = daylight * np.maximum(f11 + f12 * brightness + f13 * zenith, 0)
    return [
        Term("perez dome", irradiance.dhi - circumsolar, sky_view),
        Term("perez horizon", daylight * (f21 + f22 * brightness + f23 * zenith), np.sin),
        Term("perez circumsolar", circumsolar / np.maximum(sun.cos_zenith, np.cos(np.radians(85))), whole, power=1),
    ]


SKY_MODELS: dict[str, Callable[[Irradiance], list[Term]]] = {
    model.__name__: model for model in (isotropic, temps_coulson, klucher, hay_davies, reindl, perez)
}
_terms: WeakKeyDictionary[Irradiance, dict[str, list[Term]]] = WeakKeyDictionary()


def sky_terms(sky_model: str, irradiance: Irradiance) -> list[Term]:
    """A model's terms, worked out once for as long as the light lives: many planes take the same."""
    known = _terms.setdefault(irradiance, {})
    if sky_model not in known:
        known[sky_model] = SKY_MODELS[sky_model](irradiance)
    return known[sky_model]
