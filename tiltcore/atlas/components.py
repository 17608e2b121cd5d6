"""Beam and diffuse irradiance of a cell, as `irradiance.components` completes them, compiled."""

import math

import numpy as np

from tiltcore.arrays import Floats
from tiltcore.atlas.curves import POINTS, decay, fit, value_at
from tiltcore.atlas.hours import SunPath
from tiltcore.compiling import NODES, compiled, inlined, look_up
from tiltcore.deferred import pvlib
from tiltcore.irradiance.components import (
    DIRINT_CLEARNESS_EDGES,
    DIRINT_STABILITY_EDGES,
    DIRINT_ZENITH_EDGES_DEG,
    MAX_BEAM_ZENITH_DEG,
    dirint_factors,
)
from tiltcore.periods import HOUR_S

_LEAST_BEAM_COS_ZENITH = math.cos(math.radians(MAX_BEAM_ZENITH_DEG))
_LEAST_CLEARNESS_COS_ZENITH = 0.065
_ERBS_DIFFUSE_FRACTION = 1 - pvlib.irradiance.erbs_driesse(NODES, np.zeros(len(NODES)), dni_extra=1)[
    "dni"
] / NODES.clip(1e-9)
_ERBS_DIFFUSE_FRACTION[0] = 1

_DISC_SOLAR_CONSTANT_RATIO = 1370 / 1366.1
_DISC_MAX_AIRMASS = 12
_DISC_AIRMASS = fit(pvlib.atmosphere.get_relative_airmass(np.degrees(np.arccos(POINTS)), "kasten1966"), knee=0.05)
_CLEARNESS_BY_AIRMASS = fit(
    1 / pvlib.irradiance.clearness_index_zenith_independent(1.0, _DISC_MAX_AIRMASS * POINTS, np.inf), knee=1
)
_DIRINT_FACTORS = dirint_factors().flatten()
_COS_ZENITH_EDGES = tuple(math.cos(math.radians(zenith_deg)) for zenith_deg in reversed(DIRINT_ZENITH_EDGES_DEG))
_ZENITH_BINS, _STABILITY_BINS = 6, 7  # the last of stability is for a step without neighbours


def complete_irradiance(
    ghi: Floats, dhi: Floats, sun: SunPath, decomposition: str, pressure: float
) -> tuple[Floats, Floats]:
    """Calculate DNI and DHI from GHI and DHI, or from GHI alone.

    Parameters
    ----------
    ghi, dhi : Means over each step, not negative; NaN where missing, shape (n,). [W/m²]
    sun : The same steps.
    decomposition : The model for steps without DHI: `dirint` or `erbs_driesse`.
    pressure : Over that at sea level.

    Returns
    -------
    DNI and DHI, which add up to GHI, within the limits of `irradiance.components.complete_irradiance`. [W/m²]
    """
    geometry = sun.cos_zenith, sun.dni_extra, sun.lit_fraction
    dni, completed_dhi, is_whole = _split(ghi, dhi, ghi, *geometry)  # any array will do for a model that is not used
    if not is_whole:
        modelled = dirint(ghi, sun, pressure) if decomposition == "dirint" else erbs_driesse(ghi, sun)
        dni, completed_dhi, _ = _split(ghi, dhi, modelled, *geometry)
    return dni, completed_dhi


@compiled
def _split(
    ghi: Floats, dhi: Floats, modelled_dni: Floats, cos_zenith: Floats, dni_extra: Floats, lit_fraction: Floats
) -> tuple[Floats, Floats, bool]:
    """DNI and DHI, and whether they hold without the model, as every step that may have a beam has its own DHI."""
    dni, completed_dhi, missing = np.empty(len(ghi)), np.empty(len(ghi)), 0
    for at in range(len(ghi)):
        total, cosine, modelled, is_missing = ghi[at], cos_zenith[at], modelled_dni[at], math.isnan(dhi[at])
        has_beam = (cosine >= _LEAST_BEAM_COS_ZENITH) & (total > 0)
        missing += has_beam & is_missing
        beam = modelled * cosine if is_missing else total - dhi[at]
        beam = max(min(beam, total, dni_extra[at] * lit_fraction[at] * cosine), 0.0)
        dni[at] = beam / cosine if has_beam else 0.0
        completed_dhi[at] = total - beam if has_beam else total
    return dni, completed_dhi, missing == 0


@inlined
def _clearness_index(ghi: float, cos_zenith: float, lit_fraction: float, dni_extra: float) -> float:
    """Of the daylight part of a step."""
    return min(ghi / (lit_fraction * dni_extra * max(cos_zenith, _LEAST_CLEARNESS_COS_ZENITH)), 1.0)


@compiled
def erbs_driesse(ghi: Floats, sun: SunPath) -> Floats:
    """Estimate each step's mean DNI as `irradiance.components.erbs_driesse` does. [W/m²]"""
    dni = np.zeros(len(ghi))
    for at in range(len(ghi)):
        if sun.cos_zenith[at] >= _LEAST_BEAM_COS_ZENITH and ghi[at] > 0:
            clearness = _clearness_index(ghi[at], sun.cos_zenith[at], sun.lit_fraction[at], sun.dni_extra[at])
            dni[at] = ghi[at] * (1 - look_up(_ERBS_DIFFUSE_FRACTION, clearness)) / sun.cos_zenith[at]
    return dni


@inlined
def disc_airmass(cos_zenith: float, pressure: float) -> float:
    """Calculate the absolute air mass as DISC and DIRINT take it."""
    return min(pressure * value_at(_DISC_AIRMASS, cos_zenith), _DISC_MAX_AIRMASS)


@inlined
def usual_clearness(airmass: float) -> float:
    """Give the clearness index at an air mass over the zenith-independent one (Perez et al. 1990)."""
    return value_at(_CLEARNESS_BY_AIRMASS, airmass / _DISC_MAX_AIRMASS)


@compiled
def dirint(ghi: Floats, sun: SunPath, pressure: float) -> Floats:
    """Estimate each step's mean DNI as `irradiance.components.dirint` does. [W/m²]

    Steps with the sun down or without GHI are nobody's neighbours. `pressure` is over that at sea level.

    References
    ----------
    Perez et al. 1992, Dynamic Global-to-Direct Irradiance Conversion Models, ASHRAE Transactions.
    """
    count = len(ghi)
    dni, kt_prime = np.empty(count), np.empty(count)
    for at in range(count):
        cos_zenith, lit_fraction = sun.cos_zenith[at], sun.lit_fraction[at]
        dni_extra, airmass = sun.dni_extra[at] * _DISC_SOLAR_CONSTANT_RATIO, disc_airmass(cos_zenith, pressure)
        kt = _clearness_index(ghi[at], cos_zenith, lit_fraction, dni_extra)
        kt_prime[at] = min(kt / usual_clearness(airmass), 1.0) if (cos_zenith > 0) & (ghi[at] >= 0) else np.nan
        disc = _disc_transmittance(kt, airmass) * dni_extra * lit_fraction
        dni[at] = disc if (cos_zenith >= _LEAST_BEAM_COS_ZENITH) & (disc > 0) else 0.0
    change, places = _changes(kt_prime, sun), np.empty(count, np.uint8)
    for at in range(count):
        clearness_bin = _bin(kt_prime[at], DIRINT_CLEARNESS_EDGES)
        zenith_bin = len(_COS_ZENITH_EDGES) - _bin(sun.cos_zenith[at], _COS_ZENITH_EDGES)
        places[at] = (clearness_bin * _ZENITH_BINS + zenith_bin) * _STABILITY_BINS + _stability_bin(
            change[at], change[at + 1]
        )
    for at in range(count):
        dni[at] *= _DIRINT_FACTORS[places[at]]
    return dni


@compiled
def _changes(kt_prime: Floats, sun: SunPath) -> Floats:
    """From the step before to each step, and on from the last; NaN where they are not neighbours."""
    change = np.full(len(kt_prime) + 1, np.nan)
    for at in range(len(kt_prime) - 1):
        # The path leaves out the night, which must not join an evening to the next morning.
        apart_h = 24 * (sun.day[at + 1] - sun.day[at]) + sun.solar_hour[at + 1] - sun.solar_hour[at]
        is_next = apart_h < (sun.duration_h[at] + sun.duration_h[at + 1]) / 2 + 1 / HOUR_S
        change[at + 1] = abs(kt_prime[at + 1] - kt_prime[at]) if is_next else np.nan
    return change


@inlined
def _disc_transmittance(kt: float, airmass: float) -> float:
    """DNI over extraterrestrial DNI, by Maxwell 1987."""
    if kt <= 0.6:
        a = 0.512 + kt * (-1.56 + kt * (2.286 - 2.222 * kt))
        b = 0.37 + 0.962 * kt
        c = -0.28 + kt * (0.932 - 2.048 * kt)
    else:
        a = -5.743 + kt * (21.77 + kt * (-27.49 + 11.56 * kt))
        b = 41.4 + kt * (-118.5 + kt * (66.05 + 31.9 * kt))
        c = -47.01 + kt * (184.2 + kt * (-222.0 + 73.81 * kt))
    clear = 0.866 + airmass * (-0.122 + airmass * (0.0121 + airmass * (-0.000653 + 1.4e-05 * airmass)))
    return clear - (a + b * decay(-c * airmass))


@inlined
def _stability_bin(before: float, after: float) -> int:
    """From the changes of clearness to a step and from it."""
    mean = after if math.isnan(before) else before if math.isnan(after) else (before + after) / 2
    return _STABILITY_BINS - 1 if math.isnan(mean) else _bin(mean, DIRINT_STABILITY_EDGES)


@inlined
def _bin(value: float, edges: tuple[float, ...]) -> int:
    passed = 0
    for edge in edges:
        passed += value >= edge
    return passed
