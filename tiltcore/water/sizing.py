"""From treatment time to batches, reactor volume and buffer tank.

Source: González-Rodríguez et al. 2025, equations 12 to 14, with the batches summed step by step.
"""

import numpy as np
import scipy

from tiltcore.arrays import Floats, safe_divide
from tiltcore.periods import HOUR_S

_YEAR_H = 366 * 24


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


def batches(operating_h: Floats, treatment_time_h: Floats) -> Floats:
    """Calculate the number of batches treated in each step (equation 12).

    Parameters
    ----------
    operating_h, treatment_time_h : Each step's operating time, and the time that a batch takes in its conditions. [h]

    Returns
    -------
    The number of batches. Fractions count, as a batch carries over to the next day.
    """
    return np.asarray(operating_h / treatment_time_h)


def batch_after_batch(start_h: Floats, end_h: Floats, possible: Floats, turnaround_h: float) -> Floats:
    """Calculate the batches of each step when every finished batch is followed by a turnaround.

    The turnaround runs on the clock, so the part of it that falls outside operating hours costs nothing.

    Parameters
    ----------
    start_h, end_h : The operating part of each step, in order of time, shape (n,). [h]
    possible : The batches that each step would treat without any turnaround, shape (planes, n).
    turnaround_h : Time to drain and refill. [h]

    Returns
    -------
    The batches treated, fractions included, shaped like `possible`.
    """
    clock_h = np.maximum.accumulate(np.column_stack([start_h, end_h]).ravel()) - start_h[0]
    # The planes are laid end to end on one clock, so that one interpolation advances them all.
    clocks_h = (clock_h + (clock_h[-1] + 1) * np.arange(len(possible))[:, None]).ravel()
    totals = np.r_[0, np.cumsum(possible)]
    sums = np.repeat(totals, 2)[1:-1]
    # So are the years, each of which begins with a fresh batch.
    firsts = np.unique(
        np.searchsorted(start_h - start_h[0], np.arange(0, clock_h[-1], _YEAR_H)).clip(0, len(end_h) - 1)
    )
    bounds = totals[np.r_[(firsts + len(end_h) * np.arange(len(possible))[:, None]).ravel(), possible.size]]

    # A batch is the stretch of the running sum from where it begins to one more.
    begun, limit = [bounds[:-1]], bounds[1:]
    while (begun[-1] < limit).any():
        ready_h = np.interp(begun[-1] + 1, sums, clocks_h) + turnaround_h
        begun.append(np.minimum(np.maximum(np.interp(ready_h, clocks_h, sums), begun[-1] + 1), limit))
    begins = np.transpose(begun).ravel()
    lengths = np.minimum(np.diff(begins, append=totals[-1]), 1)
    done = np.repeat(np.r_[0, np.cumsum(lengths)], 2)[1:-1]
    at_steps = np.interp(totals, np.column_stack([begins, begins + lengths]).ravel(), done)
    return np.asarray(np.diff(at_steps).reshape(possible.shape).clip(0, possible))


def reactor_m3(demand_m3: Floats, batches: Floats) -> Floats:
    """Calculate the reactor volume that treats a demand in a number of batches (equation 13); NaN with none. [m³]"""
    return safe_divide(demand_m3, batches, otherwise=np.nan)


def monthly_reactor_m3(demand_m3_day: Floats, batches_day: Floats) -> Floats:
    """Calculate the volume that each month needs: 0 without demand, else inf without batches. [m³]"""
    return np.where(demand_m3_day > 0, safe_divide(demand_m3_day, batches_day, otherwise=np.inf), 0)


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
        lowest = scipy.ndimage.minimum_filter1d(backlog, within_days, mode="nearest", origin=(within_days - 1) // 2)
    return np.asarray((backlog - lowest).max(axis=-1))
