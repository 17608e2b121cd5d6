"""From treatment time to batches, reactor volume and buffer tank.

Source: González-Rodríguez et al. 2025, equations 12 to 14, with the batches summed step by step.
"""

import numpy as np
from scipy.ndimage import minimum_filter1d

from tiltcore.arrays import Floats, safe_divide
from tiltcore.periods import HOUR_S


def energy_time_h(uv_w_m2: Floats, uv_energy_kj_l: float, lit_area_m2_m3: float) -> Floats:
    """Calculate the time that constant UV takes to deliver an accumulated energy per volume of water.

    Parameters
    ----------
    uv_w_m2 : In-plane UV, of any shape. [W/m²]
    uv_energy_kj_l : The energy that a batch needs, in the same waveband. [kJ/L]
    lit_area_m2_m3 : Irradiated area per total volume. [m²/m³]

    Returns
    -------
    The treatment time; inf without UV. [h]
    """
    return safe_divide(np.array(uv_energy_kj_l * 1e6 / HOUR_S), uv_w_m2 * lit_area_m2_m3, otherwise=np.inf)


def batches(operating_h: Floats, treatment_time_h: Floats, turnaround_h: float = 0) -> Floats:
    """Calculate the number of batches treated in each step (equation 12, with a turnaround added).

    Parameters
    ----------
    operating_h, treatment_time_h : Each step's operating time, and the time that a batch takes in its conditions. [h]
    turnaround_h : Time to drain and refill. [h]

    Returns
    -------
    The number of batches. Fractions count, as a batch carries over to the next day.
    """
    return np.asarray(operating_h / (treatment_time_h + turnaround_h))


def reactor_m3(demand_m3: Floats, batches: Floats) -> Floats:
    """Calculate the reactor volume that treats a demand in a number of batches (equation 13); NaN with none. [m³]"""
    return safe_divide(demand_m3, batches, otherwise=np.nan)


def capacity_m3(batches: Floats, reactor_m3: float) -> Floats:
    """Calculate the volume treated (equation 14). It is 0 without batches, even if the reactor's is NaN. [m³]"""
    return np.where(batches > 0, batches * reactor_m3, 0)


def buffer_m3(deficit_m3: Floats, within_days: int | None = None) -> Floats:
    """Calculate the buffer tank that holds the largest backlog of untreated water, by the sequent-peak method.

    Parameters
    ----------
    deficit_m3 : Each day's inflow minus its capacity, shape (..., days). The record is taken to repeat. [m³]
    within_days : If given, only the backlog that accumulates within so many days counts.

    Returns
    -------
    The volume, shape (...). It is valid only if the record as a whole has no deficit. [m³]
    """
    backlog = np.cumsum(np.concatenate([0 * deficit_m3[..., :1], deficit_m3, deficit_m3], axis=-1), axis=-1)
    if within_days is None:
        lowest = np.minimum.accumulate(backlog, axis=-1)
    else:
        lowest = minimum_filter1d(backlog, within_days, mode="nearest", origin=(within_days - 1) // 2)
    return np.asarray((backlog - lowest).max(axis=-1))
