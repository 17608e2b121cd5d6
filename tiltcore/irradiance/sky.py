"""Sky models: the distribution of diffuse irradiance over the sky, and so its transposition to a tilted plane.

Each model takes an `Irradiance` of n steps, and returns terms whose sum is the sky diffuse irradiance on a plane. The
terms separate time from orientation. The step-by-step transposition and the sky-map engine both evaluate them, so the
physics is written only here.
"""

from collections.abc import Callable
from functools import cache
from typing import NamedTuple
from weakref import WeakKeyDictionary

import numpy as np

from tiltcore.arrays import Bools, Floats, safe_divide
from tiltcore.deferred import pvlib
from tiltcore.irradiance.components import Irradiance
from tiltcore.irradiance.planes import TILTS_DEG


class Term(NamedTuple):
    """One part of sky diffuse irradiance on a plane: `irradiance` × `view(tilt)` × max(cos incidence, 0) ** `power`.

    Attributes
    ----------
    name : Terms of the same name are the same term, which lets models share work.
    irradiance : The factor that depends on time, shape (n,). It may be negative. [W/m²]
    view : The factor that depends on the tilt, which it takes in radians.
    power : 0 for the dome and the horizon band; 1 or 2 for circumsolar terms.
    """

    name: str
    irradiance: Floats
    view: Callable[[Floats], Floats]
    power: int = 0


def whole(tilt: Floats) -> Floats:
    """Give a view factor of 1 at every tilt, for terms that depend on the angle of incidence alone."""
    return np.ones_like(tilt)


def sky_view(tilt: Floats) -> Floats:
    """Calculate the view factor from a plane to an isotropic sky, from its tilt in radians."""
    return np.asarray((1 + np.cos(tilt)) / 2)


def horizon_view(tilt: Floats) -> Floats:
    """Calculate the factor of horizon brightening, `sky_view` × sin³(tilt / 2), from the tilt in radians."""
    half_sine = np.sin(tilt / 2)
    return np.asarray(sky_view(tilt) * half_sine**2 * half_sine)


@cache
def view_by_tilt(view: Callable[[Floats], Floats]) -> Floats:
    """Tabulate a term's `view` at the whole tilts from 0° to 90°. None may change the result."""
    return view(np.radians(TILTS_DEG))


def isotropic(irradiance: Irradiance) -> list[Term]:
    """Model the sky as having the same radiance in every direction.

    Returns
    -------
    One term: DHI × (1 + cos tilt) / 2.

    References
    ----------
    Liu and Jordan 1963, Solar Energy 7(2).
    """
    return [Term("dome", irradiance.dhi, sky_view)]


def temps_coulson(irradiance: Irradiance) -> list[Term]:
    """Model a clear sky, which is brighter near the sun and the horizon. It overestimates under cloud.

    Returns
    -------
    The four terms of isotropic × (1 + sin³(tilt / 2)) × (1 + cos² incidence × sin³ zenith). Twilight is isotropic.

    References
    ----------
    Temps and Coulson 1977, Solar Energy 19(2).
    """
    return _brightened("temps_coulson", irradiance, irradiance.sun.is_up.astype(float))


def klucher(irradiance: Irradiance) -> list[Term]:
    """Model a sky between Temps-Coulson's when clear and the isotropic one when overcast.

    Returns
    -------
    The terms of `temps_coulson`, with each brightening multiplied by F = 1 − (DHI / GHI)².

    References
    ----------
    Klucher 1979, doi:10.1016/0038-092X(79)90110-5.
    """
    return _brightened("klucher", irradiance, 1 - safe_divide(irradiance.dhi, irradiance.ghi, otherwise=1) ** 2)


def _brightened(model: str, irradiance: Irradiance, clearness: Floats) -> list[Term]:
    brightening = irradiance.dhi * clearness
    sin_squared = np.maximum(1 - irradiance.sun.cos_zenith**2, 0)
    circumsolar = brightening * sin_squared * np.sqrt(sin_squared)
    return [
        *isotropic(irradiance),
        Term(f"{model} horizon", brightening, horizon_view),
        Term(f"{model} circumsolar", circumsolar, sky_view, power=2),
        Term(f"{model} circumsolar horizon", circumsolar * clearness, horizon_view, power=2),
    ]


def hay_davies(irradiance: Irradiance) -> list[Term]:
    """Model the sky as an isotropic dome and a circumsolar part that comes from the sun's direction.

    Returns
    -------
    Those two terms. The circumsolar fraction of DHI is the anisotropy index, DNI over extraterrestrial DNI. Its
    projection takes the zenith as 89° at most.

    References
    ----------
    Hay and Davies 1980, Proceedings of the First Canadian Solar Radiation Data Workshop.
    """
    circumsolar = irradiance.dhi * irradiance.dni / irradiance.sun.dni_extra
    cos_zenith = np.maximum(irradiance.sun.cos_zenith, np.cos(np.radians(89)))
    return [
        Term("hay_davies dome", irradiance.dhi - circumsolar, sky_view),
        Term("hay_davies circumsolar", circumsolar / cos_zenith, whole, power=1),
    ]


def reindl(irradiance: Irradiance) -> list[Term]:
    """Model the sky as Hay and Davies do, with horizon brightening added.

    Returns
    -------
    The terms of `hay_davies`, and a horizon term that grows with the square root of the beam fraction of GHI.

    References
    ----------
    Reindl, Beckman and Duffie 1990, doi:10.1016/0038-092X(90)90061-G.
    """
    dome, circumsolar = hay_davies(irradiance)
    beam_share = safe_divide(irradiance.dni * np.maximum(irradiance.sun.cos_zenith, 0), irradiance.ghi)
    return [dome, circumsolar, Term("reindl horizon", dome.irradiance * np.sqrt(beam_share), horizon_view)]


PEREZ_KAPPA = 1.041
PEREZ_LEAST_COS_ZENITH = np.cos(np.radians(85))
PEREZ_CLEARNESS_EDGES = np.array([1.065, 1.23, 1.5, 1.95, 2.8, 4.5, 6.2])
PEREZ_COEFFICIENTS = np.array(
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
    """Model circumsolar and horizon brightening as empirical functions of the sky's clearness and brightness.

    Returns
    -------
    The dome, horizon and circumsolar terms. Their sum can be negative on a plane, so the caller clips it at 0.

    Notes
    -----
    It is valid for steps of an hour or less. pvlib drops twilight; here it is kept, as isotropic.

    References
    ----------
    Perez et al. 1990, Solar Energy 44(5), with the all-sites coefficients.
    """
    sun = irradiance.sun
    zenith_deg = np.minimum(sun.zenith_deg, 90)
    zenith = np.radians(zenith_deg)
    low_sun = PEREZ_KAPPA * zenith**2 * zenith
    clearness = (1 + safe_divide(irradiance.dni, irradiance.dhi) + low_sun) / (1 + low_sun)
    brightness = irradiance.dhi * pvlib.atmosphere.get_relative_airmass(zenith_deg) / sun.dni_extra
    row = len(PEREZ_CLEARNESS_EDGES) - np.greater.outer(PEREZ_CLEARNESS_EDGES, clearness).sum(axis=0, dtype=np.int8)
    f11, f12, f13, f21, f22, f23 = PEREZ_COEFFICIENTS.T.take(row, axis=1)
    daylight = irradiance.dhi * sun.is_up
    circumsolar = daylight * np.maximum(f11 + f12 * brightness + f13 * zenith, 0)
    return [
        Term("perez dome", irradiance.dhi - circumsolar, sky_view),
        Term("perez horizon", daylight * (f21 + f22 * brightness + f23 * zenith), np.sin),
        Term("perez circumsolar", circumsolar / np.maximum(sun.cos_zenith, PEREZ_LEAST_COS_ZENITH), whole, power=1),
    ]


SKY_MODELS: dict[str, Callable[[Irradiance], list[Term]]] = {
    model.__name__: model for model in (isotropic, temps_coulson, klucher, hay_davies, reindl, perez)
}
_terms: WeakKeyDictionary[Irradiance, dict[str, list[Term]]] = WeakKeyDictionary()


def sky_terms(sky_model: str, irradiance: Irradiance) -> list[Term]:
    """Give the terms of a sky model. They are cached while `irradiance` exists, as many planes use the same.

    Parameters
    ----------
    sky_model : A key of `SKY_MODELS`.
    irradiance : GHI, DNI and DHI with the sun's position, shape (n,). [W/m²]
    """
    known = _terms.setdefault(irradiance, {})
    if sky_model not in known:
        known[sky_model] = SKY_MODELS[sky_model](irradiance)
    return known[sky_model]


def from_the_sun(terms: list[Term], dni: Floats) -> list[Term]:
    """Give a sky model's circumsolar terms, then the beam. Those that a plane takes as it takes the beam join it."""
    beam, others = Term("beam", dni, whole, power=1), []
    for term in terms:
        if term.power == 1 and term.view is whole:
            beam = beam._replace(name=f"{beam.name} and {term.name}", irradiance=beam.irradiance + term.irradiance)
        elif term.power:
            others.append(term)
    return [*others, beam]


def may_be_negative(background: list[Term]) -> Bools:
    """Find the steps in which some terms of power 0 may sum to less than 0 on a plane.

    Each term is taken at the tilt where, beside an isotropic sky, it adds the least.
    """
    least = np.zeros(1)
    for term in background:
        relative = view_by_tilt(term.view) / view_by_tilt(sky_view)
        least = least + np.minimum(term.irradiance * relative.min(), term.irradiance * relative.max())
    return np.asarray(least < 0)
