"""Inactivation with a shoulder and repair: a series-event model.

A cell dies at its `hits`-th unrepaired hit. Hits arrive in proportion to the irradiance, and a damaged cell repairs one
at a time, in light and in darkness. So a dose does less when it comes slowly. With one hit, the model is first order.
"""

import math
from functools import lru_cache
from typing import NamedTuple

import numpy as np
import scipy

from tiltcore.arrays import Floats

_LEAST_SURVIVAL = 1e-300
# With so few events in a step, so many terms of the exponential's series reach the rounding error.
_MOST_EVENTS = 1 / 16
_TERMS = 9


class Shoulder(NamedTuple):
    """An organism's constants.

    Attributes
    ----------
    hits : The unrepaired hits that inactivate a cell.
    hit_dose_wh_m2 : The mean dose between two hits, in the waveband of the irradiance. [Wh/m²]
    repair_per_h : The rate at which a damaged cell repairs one hit. [1/h]
    """

    hits: int
    hit_dose_wh_m2: float
    repair_per_h: float


def log_reduction(irradiance_w_m2: Floats, duration_h: Floats, shoulder: Shoulder) -> Floats:
    """Calculate the inactivation of undamaged cells over a series of steps. It is exact for steps of any length.

    Parameters
    ----------
    irradiance_w_m2 : Steady within each step, and 0 in darkness, shape (..., steps). [W/m²]
    duration_h : Each step's length; it broadcasts against the irradiance. [h]
    shoulder : The organism's constants.

    Returns
    -------
    log₁₀(N₀ / N) at the end of each step, shape (..., steps).
    """
    steps = transitions(irradiance_w_m2, duration_h, shoulder)
    before, living = np.eye(shoulder.hits, 1), np.empty((*steps.shape[:-1], 1))
    for step in range(steps.shape[-3]):
        before = living[..., step, :, :] = steps[..., step, :, :] @ before
    return logs_of(living.sum(axis=(-2, -1)))


@lru_cache(maxsize=64)
def from_dose(dose_wh_m2: float, dose_time_h: float, logs: float, hits: int, repair_per_h: float) -> Shoulder:
    """Find the constants by which a dose, given steadily over a time, has a stated effect.

    Parameters
    ----------
    dose_wh_m2, dose_time_h : The dose, and the time over which it is given. [Wh/m², h]
    logs : The inactivation that it achieves, as log₁₀(N₀ / N).
    hits, repair_per_h : As in `Shoulder`.
    """

    def with_hits(log_count: float) -> Shoulder:
        return Shoulder(hits, dose_wh_m2 / float(np.exp(log_count)), repair_per_h)

    def excess(log_count: float) -> float:
        steady_w_m2 = np.array([dose_wh_m2 / dose_time_h])
        return float(log_reduction(steady_w_m2, np.array(dose_time_h), with_hits(log_count))[0] - logs)

    # First order needs the fewest hits. Hits that far outrun both the repair and the shoulder are more than enough.
    fewest = logs * np.log(10)
    most = 4 * (fewest + hits + repair_per_h * dose_time_h)
    return with_hits(scipy.optimize.brentq(excess, np.log(fewest / 2), np.log(most)))


def transitions(irradiance_w_m2: Floats, duration_h: Floats, shoulder: Shoulder) -> Floats:
    """Calculate what each step does to living cells. The arguments are those of `log_reduction`.

    Returns
    -------
    The share of the cells with j hits (last axis) that live and have i hits at its end, shape (..., hits, hits).
    """
    count = shoulder.hits
    damage = np.eye(count, k=-1) - np.eye(count)
    repair = np.eye(count, k=1) - np.diag(np.arange(count) > 0)
    # Steps that are alike, as under a lamp or at night, are solved once. A complex number holds a step's hits and its
    # repairs, as one value to sort by.
    events = (irradiance_w_m2 / shoulder.hit_dose_wh_m2 + 1j * shoulder.repair_per_h) * duration_h
    distinct, which = np.unique(events.ravel(), return_inverse=True)
    solved = _exponentials(np.multiply.outer(distinct.real, damage) + np.multiply.outer(distinct.imag, repair))
    return np.asarray(solved.clip(0)[which.reshape(events.shape)])


def _exponentials(rates: Floats) -> Floats:
    """Of all the matrices at once, where SciPy takes one at a time: the series for a part of the step, then squared."""
    halvings = max(math.frexp(np.abs(rates).max(initial=0) / _MOST_EVENTS)[1], 0)
    part, identity = rates / 2.0**halvings, np.eye(rates.shape[-1])
    result = identity + part / _TERMS
    for term in range(_TERMS - 1, 0, -1):
        result = identity + part @ result / term
    for _ in range(halvings):
        result = result @ result
    return np.asarray(result)


def logs_of(survival: Floats) -> Floats:
    """Convert N / N₀ to log₁₀(N₀ / N)."""
    return np.asarray(np.log10(1 / survival.clip(_LEAST_SURVIVAL, 1)))
