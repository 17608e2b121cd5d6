"""Solar disinfection (SODIS) of water in clear containers, on days of 24 solar hours (the last axis)."""

from functools import lru_cache
from typing import NamedTuple

import numpy as np

from tiltcore.arrays import Bools, Floats, Ints, safe_divide
from tiltcore.periods import HOUR_S

MAX_TURBIDITY_NTU = 30
"""The method is for water up to this turbidity (Compendium of Water Supply Technologies in Emergencies, SODIS)."""

WATER_J_M3_K = 4.18e6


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

    @property
    def time_constant_h(self) -> float:
        """The time in which the water's distance from its equilibrium temperature falls to 1/e."""
        return WATER_J_M3_K * self.water_depth_m / self.heat_loss_w_m2_k / HOUR_S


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
    time_constant_h = container.time_constant_h
    equilibrium_c = temp_air_c + container.absorptance * poa_w_m2 * exposed / container.heat_loss_w_m2_k
    has_started = np.logical_or.accumulate((exposed > 0) & (poa_w_m2 > 0), axis=-1)
    decay = np.exp(-1 / time_constant_h)
    # With the hours first, each one's values lie together in memory.
    by_hour_c, has_started = np.moveaxis(equilibrium_c, -1, 0).copy(), np.moveaxis(has_started, -1, 0).copy()
    excess_c, now_c = np.empty(by_hour_c.shape), temp_air_c[..., 0]
    for hour in range(24):
        excess_c[hour] = np.where(has_started[hour], now_c - by_hour_c[hour], 0)
        now_c = by_hour_c[hour] + excess_c[hour] * decay
    return np.asarray(equilibrium_c + np.moveaxis(excess_c, 0, -1) * time_constant_h * (1 - decay))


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


def share_in_water(optical_depth: float, is_stirred: bool) -> float:
    """Calculate the share of the irradiance at the surface that organisms receive, by Beer-Lambert's law.

    Parameters
    ----------
    optical_depth : The water's attenuation coefficient times its depth.
    is_stirred : Stirred water receives the mean over its depth. Still water is judged at its bottom.
    """
    if is_stirred and optical_depth > 0:
        return float(-np.expm1(-optical_depth) / optical_depth)
    return float(np.exp(-optical_depth))


@lru_cache(maxsize=64)
def steps_of_day(first_h: float, last_h: float) -> tuple[Ints, Floats, Bools]:
    """Cut a day at its whole hours, and where an exposure starts and ends.

    Returns
    -------
    Each step's hour, its length [h], and whether it is exposed. They are shared, so none may change them.
    """
    edges_h = np.union1d(np.arange(25), [first_h, last_h])
    start_h = edges_h[:-1]
    return start_h.astype(np.int64), np.diff(edges_h), (start_h >= first_h) & (start_h < last_h)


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
    return hours_to_reach(np.cumsum(np.tile(progress, 2), axis=-1), np.tile(exposed_h, 2))


def hours_to_reach(reached: Floats, exposed_h: Floats) -> Floats:
    """Calculate the exposure time in which a target is reached.

    Parameters
    ----------
    reached : Fraction of the target at the end of each step, shape (..., steps).
    exposed_h : Exposure time within each step; it broadcasts against `reached`. [h]

    Returns
    -------
    The time, shape (...); NaN if the steps are not enough. [h]
    """
    progress = np.diff(reached, axis=-1, prepend=0)
    before = reached - progress
    needed = safe_divide(1 - before, progress.clip(0), otherwise=np.inf).clip(0, 1)
    return np.where(reached[..., -1] >= 1, (needed * (before < 1) * exposed_h).sum(axis=-1), np.nan)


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


def days_needed(one_day_pct: Floats | float, two_day_pct: Floats | float, required_days_pct: float) -> Ints:
    """Find the days of exposure, 1 or 2, that are enough on the required share of days [%]; 0 where two are not."""
    return np.select([one_day_pct >= required_days_pct, two_day_pct >= required_days_pct], [1, 2], 0)
