"""The terms of `sky.perez`, compiled. That function gives the model's limits and source."""

import numpy as np

from tiltcore.arrays import Floats
from tiltcore.atlas.curves import POINTS, arccos, fit, value_at
from tiltcore.compiling import compiled, inlined
from tiltcore.deferred import pvlib
from tiltcore.irradiance.sky import PEREZ_CLEARNESS_EDGES, PEREZ_COEFFICIENTS, PEREZ_KAPPA, PEREZ_LEAST_COS_ZENITH

_AIRMASS = fit(pvlib.atmosphere.get_relative_airmass(np.degrees(np.arccos(POINTS))), knee=0.06)


@inlined
def relative_airmass(cos_zenith: float) -> float:
    """Calculate Kasten and Young's air mass, as pvlib does. Twilight takes the value at the horizon."""
    return value_at(_AIRMASS, cos_zenith)


@inlined
def of_step(dni: float, dhi: float, cos_zenith: float, dni_extra: float) -> tuple[float, float, float]:
    """Calculate the irradiance of the dome, horizon and circumsolar terms in one step. [W/m²]"""
    zenith, brightness = arccos(cos_zenith), dhi * relative_airmass(cos_zenith) / dni_extra
    low_sun = PEREZ_KAPPA * zenith**3
    f1, f2 = _brightening(0, brightness, zenith)
    for row in range(1, len(PEREZ_COEFFICIENTS)):
        # The sky's clearness is 1 + DNI / (DHI × (1 + low_sun)), but a product is quicker than a quotient.
        if dni >= (PEREZ_CLEARNESS_EDGES[row - 1] - 1) * (dhi * (1 + low_sun)):
            f1, f2 = _brightening(row, brightness, zenith)
    daylight = dhi if cos_zenith > 0 else 0.0
    around_sun = daylight * max(f1, 0.0)
    return dhi - around_sun, daylight * f2, around_sun / max(cos_zenith, PEREZ_LEAST_COS_ZENITH)


@compiled
def of_steps(dni: Floats, dhi: Floats, cos_zenith: Floats, dni_extra: Floats) -> tuple[Floats, Floats, Floats]:
    """Calculate the same for arrays of shape (n,)."""
    dome, horizon, circumsolar = np.empty(len(dhi)), np.empty(len(dhi)), np.empty(len(dhi))
    for at in range(len(dhi)):
        dome[at], horizon[at], circumsolar[at] = of_step(dni[at], dhi[at], cos_zenith[at], dni_extra[at])
    return dome, horizon, circumsolar


@inlined
def _brightening(row: int, brightness: float, zenith: float) -> tuple[float, float]:
    """Perez's F1 and F2 in one class of clearness."""
    f1 = PEREZ_COEFFICIENTS[row, 0] + PEREZ_COEFFICIENTS[row, 1] * brightness + PEREZ_COEFFICIENTS[row, 2] * zenith
    f2 = PEREZ_COEFFICIENTS[row, 3] + PEREZ_COEFFICIENTS[row, 4] * brightness + PEREZ_COEFFICIENTS[row, 5] * zenith
    return f1, f2
