"""How clearness varies from day to day and from hour to hour, for the days and hours that a record lacks.

Every draw is seeded, and belongs to a date. So the same input gives the same series anywhere.
"""

from functools import cache

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from tiltcore.arrays import Floats, Ints

DAY_TO_DAY_CORRELATION = 0.3
"""Of daily clearness, in a first-order process."""

_HOUR_TO_HOUR_CORRELATION = 0.4
_LEAST_CLEARNESS, _MOST_CLEARNESS = 0.05, 0.8
_CYCLE_DAYS = 3659  # about ten years, and no whole number of them
_SEED = 1981
_MEMORY = 10  # steps; by then a correlation of 0.4 has faded to a ten-thousandth, and one of 0.8 to a tenth
# On a unit interval, the density exp(g x) has this mean. The rates leave out g = 0.
_RATES = np.linspace(-60, 60, 2400)
_MEAN_AT_RATE = -1 / np.expm1(-_RATES) - 1 / _RATES


def daily_clearness(mean_clearness: Floats, probability: Floats) -> Floats:
    """Calculate quantiles of a month's daily clearness index from its mean, by Bendt's distribution.

    Parameters
    ----------
    mean_clearness : The month's. The bounds were fitted for 0.3 to 0.7; beyond that they are held at a distance.
    probability : The share of days that are darker, between 0 and 1. It broadcasts against `mean_clearness`.

    Returns
    -------
    The clearness index. Its density grows exponentially between 0.05 and an upper bound, and has the given mean.

    References
    ----------
    Bendt, Collares-Pereira and Rabl 1981, Solar Energy 27(1), with the upper bound of Hollands and Huget 1983, as in
    Duffie and Beckman's equations 2.9.4 and 2.9.6. Fitted in the United States: tropical days vary less.
    """
    fitted = np.clip(mean_clearness, 0.3, 0.7)
    high = np.maximum(0.6313 + 0.267 * fitted - 11.9 * (fitted - 0.75) ** 8, mean_clearness + 0.04)
    low = np.minimum(_LEAST_CLEARNESS, mean_clearness / 2)
    rate = np.interp((mean_clearness - low) / (high - low), _MEAN_AT_RATE, _RATES)
    rate = np.where(np.abs(rate) < 1e-6, 1e-6, rate)
    return np.asarray(low + (high - low) * np.log1p(probability * np.expm1(rate)) / rate)


def mean_hourly_clearness(clearness: Floats, cos_zenith: Floats) -> Floats:
    """Calculate an hour's expected clearness index on a day of a given clearness, by the TAG model.

    Parameters
    ----------
    clearness : The day's clearness index. It is clipped to the range 0.05 to 0.8.
    cos_zenith : Of each hour's sun.

    References
    ----------
    Aguiar and Collares-Pereira 1992, Solar Energy 49(3). The coefficients agree with three secondary sources.
    """
    at_horizon, rise, extinction = course_coefficients(clearness)
    return np.asarray(at_horizon + rise * np.exp(-extinction / np.maximum(cos_zenith, 1e-3)))


def course_coefficients(clearness: Floats) -> tuple[Floats, Floats, Floats]:
    """Calculate the day's terms of `mean_hourly_clearness`: at the horizon + rise × exp(−extinction / cos zenith)."""
    clearness = np.minimum(np.maximum(clearness, _LEAST_CLEARNESS), _MOST_CLEARNESS)
    at_horizon = -0.19 + 1.12 * clearness + 0.24 * np.exp(-8 * clearness)
    rise = np.maximum(0.32 - 1.60 * (clearness - 0.5) ** 2, 0)
    return at_horizon, rise, 0.19 + 2.27 * clearness**2 - 2.51 * clearness**3


def hourly_anomaly(clearness: Floats, cos_zenith: Floats, day: Ints, hour_angle_rad: Floats) -> Floats:
    """Draw how far each hour's clearness index lies from `mean_hourly_clearness`, by the TAG model.

    A day's afternoon mirrors its morning. Chance would otherwise favour east or west, which the input cannot tell.

    Parameters
    ----------
    clearness, cos_zenith : As for `mean_hourly_clearness`, shape (n,).
    day : Each hour's solar day. [days since 1970]
    hour_angle_rad : From −π to π. [rad]
    """
    overhead, growth = deviation_coefficients(clearness)
    deviation = overhead * np.exp(growth * (1 - np.maximum(cos_zenith, 0)))
    return np.asarray(deviation * standard_hourly_anomaly(day, hour_angle_rad))


def deviation_coefficients(clearness: Floats) -> tuple[Floats, Floats]:
    """Calculate the day's terms of the deviation of `hourly_anomaly`: overhead × exp(growth × (1 − cos zenith))."""
    clearness = np.minimum(np.maximum(clearness, _LEAST_CLEARNESS), _MOST_CLEARNESS)
    return 0.14 * np.exp(-20 * (clearness - 0.35) ** 2), 3 * (clearness - 0.45) ** 2 + 16 * clearness**5


def standard_hourly_anomaly(day: Ints, hour_angle_rad: Floats) -> Floats:
    """Draw `hourly_anomaly` in standard deviations, which is the same for every site."""
    hours_from_noon = (np.abs(hour_angle_rad) * 12 / np.pi).astype(np.int64)
    return np.asarray(_hourly_draws()[day % _CYCLE_DAYS, hours_from_noon])


def clearest_hour(hour_angle_rad: Floats) -> Floats:
    """Calculate the TAG model's upper limit of the hourly clearness index; beyond six hours from noon it is held."""
    return np.asarray(0.88 * np.cos(0.4 * np.minimum(np.abs(hour_angle_rad), np.pi / 2)))


def day_probabilities(day: Ints, group: Ints, correlation: float = DAY_TO_DAY_CORRELATION, stream: int = 1) -> Floats:
    """Give the days of each group, such as a month, evenly spaced probabilities, in an order that has spells.

    Parameters
    ----------
    day : Different days, shape (n,). [days since 1970]
    group : Each day's group, from 0.
    correlation, stream : As for `spells`. The defaults are those of clearness.

    Returns
    -------
    For each day, the share of its group's days that are lower, between 0 and 1.
    """
    count = np.bincount(group)
    place = np.lexsort((_daily_draws(correlation, stream)[day % _CYCLE_DAYS], group)).argsort()
    return np.asarray((place - (np.cumsum(count) - count)[group] + 0.5) / count[group])


def spells(shape: tuple[int, ...], correlation: float = DAY_TO_DAY_CORRELATION, stream: int = 0) -> Floats:
    """Draw standard normal numbers that follow a first-order process along the last axis. `stream` picks the seed."""
    kernel = correlation ** np.arange(_MEMORY)
    shocks = np.random.default_rng([_SEED, stream]).standard_normal((*shape[:-1], shape[-1] + _MEMORY - 1))
    return np.asarray(sliding_window_view(shocks, _MEMORY, axis=-1) @ (kernel[::-1] / np.linalg.norm(kernel)))


@cache
def _daily_draws(correlation: float, stream: int) -> Floats:
    return spells((_CYCLE_DAYS,), correlation, stream)


@cache
def _hourly_draws() -> Floats:
    return spells((_CYCLE_DAYS, 13), _HOUR_TO_HOUR_CORRELATION, stream=2)
