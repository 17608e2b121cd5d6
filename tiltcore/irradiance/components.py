"""Global, beam and diffuse irradiance from whichever of them a series has."""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np
import pandas as pd
from pvlib import atmosphere
from pvlib import irradiance as pvlib_irradiance

from tiltcore.arrays import Floats, Rows, safe_divide
from tiltcore.location import Location
from tiltcore.solarposition import Sun

# Nearer the horizon, dividing by cos(zenith) turns a sensor's noise into a strong beam. pvlib cuts at the same angle.
MAX_BEAM_ZENITH_DEG = 87.0


@dataclass(frozen=True, eq=False)
class Irradiance(Rows):
    """Each step's mean GHI, DNI and DHI, shape (n,) [W/m²], with its solar position."""

    ghi: Floats
    dni: Floats
    dhi: Floats
    sun: Sun


Decomposition = Callable[[Floats, Sun], Floats]
"""DNI from GHI, both as means over the daylight part of each step [W/m²]."""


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
    return np.asarray(pvlib_irradiance.erbs_driesse(ghi, sun.zenith_deg, dni_extra=sun.dni_extra)["dni"])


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
    # An empty step goes into each gap, so that the steps on either side do not pass for neighbours.
    gaps = np.flatnonzero(start_s[1:] > (start_s + duration_s)[:-1] + 1) + 1
    is_step = np.insert(np.ones(len(start_s), bool), gaps, False)
    middle_s = start_s + duration_s / 2
    times = pd.to_datetime(np.insert(middle_s, gaps, middle_s[gaps] - 1), unit="s")
    pressure_pa = atmosphere.alt2pres(location.altitude_m)

    def decompose(ghi: Floats, sun: Sun) -> Floats:
        series = [pd.Series(np.insert(values, gaps, np.nan), times) for values in (ghi, sun.zenith_deg)]
        dni = pvlib_irradiance.dirint(*series, times, pressure_pa).to_numpy()[is_step]
        if (is_alone := np.isnan(dni) & (ghi > 0) & (sun.zenith_deg <= MAX_BEAM_ZENITH_DEG)).any():
            alone = pvlib_irradiance.dirint(*series, times, pressure_pa, use_delta_kt_prime=False)
            dni = np.where(is_alone, alone.to_numpy()[is_step], dni)
        return np.asarray(np.nan_to_num(dni))

    return decompose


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
    ghi = np.where(np.isnan(ghi), closure(dni, dhi, sun), ghi)
    dhi = np.minimum(dhi, ghi)
    has_dni, has_dhi = ~np.isnan(dni), ~np.isnan(dhi)

    derived = safe_divide(ghi - dhi, cos_zenith)
    if (~has_dni & ~has_dhi & (ghi > 0)).any():
        modelled = decompose(safe_divide(ghi, sun.lit_fraction), sun) * sun.lit_fraction
        derived = np.where(has_dhi, derived, modelled)
    derived = np.minimum(np.nan_to_num(derived), sun.dni_extra * sun.lit_fraction)
    dni = np.where(has_dni, dni, derived * (sun.zenith_deg <= MAX_BEAM_ZENITH_DEG)) * sun.is_up

    has_all = has_dni & has_dhi & sun.is_up
    dni = np.where(has_all, dni, np.minimum(dni, safe_divide(ghi, cos_zenith)))
    dhi = np.where(has_all, dhi, np.maximum(ghi - dni * cos_zenith, 0))
    return Irradiance(ghi, np.where(np.isnan(ghi), np.nan, dni), dhi, sun)
