"""Global, beam and diffuse irradiance from whichever of them a series has."""

from collections.abc import Callable
from dataclasses import dataclass
from functools import cache

import numpy as np

from tiltcore import periods
from tiltcore.arrays import Bools, Floats, Ints, Rows, safe_divide
from tiltcore.deferred import pvlib
from tiltcore.location import Location
from tiltcore.solarposition import Sun

# Nearer the horizon, dividing by cos(zenith) turns a sensor's noise into a strong beam. pvlib cuts at the same angle.
MAX_BEAM_ZENITH_DEG = 87.0
# Where DIRINT's bins meet.
DIRINT_CLEARNESS_EDGES = (0.24, 0.4, 0.56, 0.7, 0.8)
DIRINT_ZENITH_EDGES_DEG = (25, 40, 55, 70, 80)
DIRINT_STABILITY_EDGES = (0.015, 0.035, 0.07, 0.15, 0.3)


@dataclass(frozen=True, eq=False)
class Irradiance(Rows):
    """Each step's mean GHI, DNI and DHI, shape (n,) [W/m²], with its solar position."""

    ghi: Floats
    dni: Floats
    dhi: Floats
    sun: Sun


Decomposition = Callable[[Floats, Sun], Floats]
"""DNI from GHI, both as means over the daylight part of each step [W/m²]. It may use the two steps beside it."""


def erbs_driesse(ghi: Floats, sun: Sun) -> Floats:
    """Estimate DNI from the clearness index alone, by the continuous form of Erbs's hourly correlation.

    Parameters
    ----------
    ghi : Mean over the daylight part of each step, shape (n,). [W/m²]
    sun : Solar position of each step.

    Returns
    -------
    DNI, shape (n,); 0 at a zenith above 87°. [W/m²]

    References
    ----------
    Driesse et al. 2024, doi:10.1016/j.solener.2023.112093.
    """
    return np.asarray(pvlib.irradiance.erbs_driesse(ghi, sun.zenith_deg, dni_extra=sun.dni_extra)["dni"])


def dirint(start_s: Floats, duration_s: Floats, location: Location) -> Decomposition:
    """Prepare DIRINT, which estimates DNI from the clearness index and its change from step to step.

    Parameters
    ----------
    start_s, duration_s : Steps in order of time, with any gaps, shape (n,). [s]
    location : The site; its altitude gives the pressure.

    Returns
    -------
    A `Decomposition` for exactly these steps. A step without neighbours is estimated from its clearness index alone.
    The model's correction for dew point is not used.

    References
    ----------
    Perez et al. 1992, Dynamic Global-to-Direct Irradiance Conversion Models, ASHRAE Transactions.
    """

    def decompose(ghi: Floats, sun: Sun) -> Floats:
        lit = np.flatnonzero((sun.zenith_deg <= 90) & ~np.isnan(ghi))
        first_s, length_s, zenith_deg = start_s[lit], duration_s[lit], sun.zenith_deg[lit]
        day = periods.day_of_year(periods.solar_day(first_s + length_s / 2, longitude_deg=0))
        disc = pvlib.irradiance.disc(ghi[lit], zenith_deg, day, pvlib.atmosphere.alt2pres(location.altitude_m))
        clearness = pvlib.irradiance.clearness_index_zenith_independent(disc["kt"], disc["airmass"], 1)
        is_next = (np.diff(lit) == 1) & (first_s[1:] <= (first_s + length_s)[:-1] + 1)
        bins = (
            _bin(clearness, DIRINT_CLEARNESS_EDGES),
            _bin(zenith_deg, DIRINT_ZENITH_EDGES_DEG),
            _stability_bin(clearness, is_next),
        )
        dni = np.zeros(len(ghi))
        dni[lit] = disc["dni"] * dirint_factors()[bins]
        return dni

    return decompose


@cache
def dirint_factors() -> Floats:
    """Give DIRINT's factors on DISC by bin of clearness, zenith and stability, where the dew point is unknown.

    The last bin of stability is for a step without neighbours.
    """
    return np.asarray(pvlib.irradiance._get_dirint_coeffs()[..., -1])  # pvlib has the table under no public name


def _stability_bin(clearness: Floats, is_next: Bools) -> Ints:
    """From the mean change of clearness to a step and from it. `is_next` says which steps follow the one before."""
    change, count = np.zeros((2, len(clearness) + 1))
    change[1:-1], count[1:-1] = np.abs(np.diff(clearness)) * is_next, is_next
    mean = safe_divide(change[:-1] + change[1:], count[:-1] + count[1:], otherwise=np.inf)
    return _bin(mean, (*DIRINT_STABILITY_EDGES, np.inf))


def _bin(values: Floats, edges: tuple[float, ...]) -> Ints:
    return np.asarray((values >= np.array(edges)[:, None]).sum(axis=0))


def decomposition(name: str, start_s: Floats, duration_s: Floats, location: Location) -> Decomposition:
    """The model `dirint` or `erbs_driesse`, for some steps in order of time."""
    return dirint(start_s, duration_s, location) if name == "dirint" else erbs_driesse


def closure(dni: Floats, dhi: Floats, sun: Sun) -> Floats:
    """Calculate GHI from DNI and DHI. Negative values count as 0, and DNI is capped as in `complete_irradiance`."""
    return np.asarray(np.maximum(dhi, 0) + dni.clip(0, sun.dni_extra) * np.maximum(sun.cos_zenith, 0))


def complete_irradiance(
    ghi: Floats, dni: Floats, dhi: Floats, sun: Sun, decompose: Decomposition = erbs_driesse
) -> Irradiance:
    """Calculate GHI, DNI and DHI from any two of them, or from GHI alone.

    Parameters
    ----------
    ghi, dni, dhi : NaN where missing, shape (n,). [W/m²]
    sun : Solar position of each step.
    decompose : The decomposition model for steps with GHI alone.

    Returns
    -------
    All three components; NaN where a step has neither GHI nor both of the others. [W/m²]

    Notes
    -----
    Negative values count as 0, DHI is capped at GHI, and DNI at the extraterrestrial value. Derived components add up
    to GHI, and a derived DNI is 0 beyond `MAX_BEAM_ZENITH_DEG`. With the sun down, all irradiance is diffuse.
    """
    ghi, dni, dhi = np.maximum(ghi, 0), np.minimum(np.maximum(dni, 0), sun.dni_extra), np.maximum(dhi, 0)
    cos_zenith = np.maximum(sun.cos_zenith, 0)
    if np.isnan(ghi).any():
        ghi = np.where(np.isnan(ghi), closure(dni, dhi, sun), ghi)
    dhi = np.minimum(dhi, ghi)
    has_dni, has_dhi = ~np.isnan(dni), ~np.isnan(dhi)

    derived = safe_divide(ghi - dhi, cos_zenith)
    if (is_modelled := ~has_dni & ~has_dhi & (ghi > 0)).any():
        is_needed = is_modelled.copy()
        is_needed[1:] |= is_modelled[:-1]
        is_needed[:-1] |= is_modelled[1:]
        modelled = decompose(np.where(is_needed, safe_divide(ghi, sun.lit_fraction), np.nan), sun) * sun.lit_fraction
        derived = np.where(has_dhi, derived, modelled)
    derived = np.minimum(np.fmax(derived, 0), sun.dni_extra * sun.lit_fraction)
    dni = np.where(has_dni, dni, derived * (sun.zenith_deg <= MAX_BEAM_ZENITH_DEG)) * sun.is_up

    has_all = has_dni & has_dhi & sun.is_up
    dni = np.where(has_all, dni, np.minimum(dni, safe_divide(ghi, cos_zenith)))
    dhi = np.where(has_all, dhi, np.maximum(ghi - dni * cos_zenith, 0))
    return Irradiance(ghi, np.where(np.isnan(ghi), np.nan, dni), dhi, sun)
