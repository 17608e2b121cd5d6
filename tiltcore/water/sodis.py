"""Solar disinfection (SODIS) of water in clear containers, on days of 24 solar hours (the last axis)."""

from typing import NamedTuple

import numpy as np

from tiltcore.arrays import Bools, Floats, Ints, safe_divide
from tiltcore.periods import HOUR_S

_WATER_J_M3_K = 4.18e6


class Container(NamedTuple):
    """Thermal parameters of a container, per square metre of irradiated area. The defaults in use are unverified.

    Attributes
    ----------
    water_depth_m : Volume of water per area. [m]
    absorptance : Fraction of the irradiance that heats the water.
    heat_loss_w_m2_k : Coefficient of heat loss to the air. [W/m²/K]
    """

    water_depth_m: float
    absorptance: float
    heat_loss_w_m2_k: float


def water_temperature(poa_w_m2: Floats, temp_air_c: Floats, exposed: Floats, container: Container) -> Floats:
    """Calculate the temperature of well-mixed water that absorbs irradiance and loses heat to the air.

    Parameters
    ----------
    poa_w_m2 : Broadband irradiance on the container, shape (..., 24). [W/m²]
    temp_air_c : Air temperature, shape (..., 24). The water has it until exposure starts. [°C]
    exposed : Fraction of each hour in which the container is exposed; it broadcasts against the others.
    container : Its thermal parameters.

    Returns
    -------
    Each hour's mean, shape (..., 24). [°C]
    """
    time_constant_h = _WATER_J_M3_K * container.water_depth_m / container.heat_loss_w_m2_k / HOUR_S
    equilibrium_c = temp_air_c + container.absorptance * poa_w_m2 * exposed / container.heat_loss_w_m2_k
    has_started = np.cumsum(exposed * (poa_w_m2 > 0), axis=-1) > 0
    decay = np.exp(-1 / time_constant_h)
    mean_c, now_c = np.empty(equilibrium_c.shape), temp_air_c[..., 0]
    for hour in range(24):
        excess_c = np.where(has_started[..., hour], now_c - equilibrium_c[..., hour], 0)
        mean_c[..., hour] = equilibrium_c[..., hour] + excess_c * time_constant_h * (1 - decay)
        now_c = equilibrium_c[..., hour] + excess_c * decay
    return mean_c


def thermal_factor(temp_water_c: Floats, from_c: float, full_c: float, factor: float) -> Floats:
    """Calculate the factor by which heat increases the effect of a dose. This synergy term is unverified.

    Parameters
    ----------
    temp_water_c : Of any shape. [°C]
    from_c, full_c : The temperatures at which the synergy begins, and is complete. [°C]
    factor : Its value at `full_c` and above.

    Returns
    -------
    1 up to `from_c`, rising exponentially to `factor` at `full_c`.
    """
    return np.asarray(factor ** np.clip((temp_water_c - from_c) / (full_c - from_c), 0, 1))


def hours_to_dose(progress: Floats, exposed_h: Floats) -> Floats:
    """Calculate the exposure time that completes a dose, over two identical days at most.

    Parameters
    ----------
    progress : Fraction of the required dose that each hour delivers, shape (..., 24).
    exposed_h : Exposure time within each hour; it broadcasts against `progress`. [h]

    Returns
    -------
    The time, shape (...); NaN if two days are not enough. [h]
    """
    progress, exposed_h = np.tile(progress, 2), np.tile(exposed_h, 2)
    needed = safe_divide(1 - (np.cumsum(progress, axis=-1) - progress), progress, otherwise=np.inf).clip(0, 1)
    is_running = np.cumsum(progress, axis=-1) - progress < 1
    return np.where(progress.sum(axis=-1) >= 1, (needed * is_running * exposed_h).sum(axis=-1), np.nan)


def run_lengths(is_failing: Bools, breaks: Bools | bool = False) -> Ints:
    """Measure the runs of consecutive days that miss the dose.

    Parameters
    ----------
    is_failing : Shape (..., days).
    breaks : Days on which a new run starts in any case, such as after a gap.

    Returns
    -------
    For each failing day the length of its run, and 0 for the others, shape (..., days). [days]
    """
    is_first = ~is_failing | breaks
    is_first[..., 0] = True
    run = np.cumsum(is_first)
    return np.asarray(np.bincount(run, is_failing.ravel()).astype(np.int64)[run].reshape(is_failing.shape) * is_failing)
