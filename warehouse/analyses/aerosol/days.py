"""The days and hours that are modelled for a dataset's samples, and what each counts for."""

from typing import NamedTuple

import numpy as np

from tiltcore import periods
from tiltcore.arrays import Bools, Floats, Ints, sum_by_group
from tiltcore.clearsky.spectrl2 import AtmosphericState
from tiltcore.periods import DAY_S, HOUR_S
from tiltcore.solarposition import hours_above, sun_position
from warehouse.analyses.aerosol.effects import MAX_ZENITH_DEG, ClearSkySteps
from warehouse.analyses.resource.aerosol_samples import Samples
from warehouse.analyses.resource.atmosphere import FULL_WEIGHT_DAYS, VARIABLES
from warehouse.catalog.series import Dataset
from warehouse.frames import floats

_STAND_INS = 6  # days modelled for an interpolated month


class Days(NamedTuple):
    """The days to model."""

    sun_day: Ints
    sample_day: Ints
    weight: Floats
    """What each counts for in its calendar month; they add up to 1."""
    is_usual: Bools
    """True where the atmosphere is the month's usual one, and not `sample_day`'s."""


def days_to_model(sampled: Ints, is_sampled: Bools, interpolates: bool = True) -> Days:
    """Each sampled day twice: under its own sun, for the daily table, and for the month under another day's.

    Those days are spread evenly over the month, so that neither the number nor the dates of its samples weigh on it.
    """
    months, first, month, count = np.unique(
        periods.month_of(sampled), return_index=True, return_inverse=True, return_counts=True
    )
    spread = _evenly(months[month], np.arange(len(sampled)) - first[month], count[month])
    of_year = np.minimum(count, FULL_WEIGHT_DAYS).astype(float)
    weight = (is_sampled[months % 12] * of_year / sum_by_group(months % 12, of_year, 12)[months % 12] / count)[month]
    is_moved = spread != sampled

    missing = np.repeat(np.flatnonzero(~is_sampled) if is_sampled.any() and interpolates else np.arange(0), _STAND_INS)
    in_typical_year = missing + 12 * (periods.TYPICAL_YEAR - 1970)
    stand_ins = _evenly(in_typical_year, np.arange(len(missing)) % _STAND_INS, np.full(len(missing), _STAND_INS))
    sample_day = np.r_[sampled, sampled[is_moved], stand_ins]
    return Days(
        np.r_[sampled, spread[is_moved], stand_ins],
        sample_day,
        np.r_[weight * ~is_moved, weight[is_moved], np.full(len(missing), 1 / _STAND_INS)],
        np.arange(len(sample_day)) >= len(sample_day) - len(missing),
    )


def _evenly(month: Ints, place: Ints, count: Ints) -> Ints:
    """The day of a month since 1970 that is at `place` among `count` evenly spread ones."""
    first, after = periods.first_day(month), periods.first_day(month + 1)
    return np.asarray(first + (2 * place + 1) * (after - first) // (2 * count))


def hours_of(days: Days, samples: Samples, dataset: Dataset) -> tuple[ClearSkySteps, Floats, Ints]:
    """The days' solar hours while the sun is above 10°, with their lengths [h] and which day each is of."""
    location = samples.inputs.location
    time_s, duration_s, which = hours_above(days.sun_day, location, 90 - MAX_ZENITH_DEG)
    atmosphere = samples.atmosphere(time_s + (days.sample_day - days.sun_day)[which] * DAY_S, days.sample_day[which])
    if (is_usual := days.is_usual[which]).any():
        month = periods.month_of(days.sun_day[which]) % 12
        atmosphere = AtmosphericState(
            **{
                name: np.where(is_usual, floats(samples.usual, name)[month], getattr(atmosphere, name))
                for name in VARIABLES
            }
        )
    clear_steps = ClearSkySteps(dataset, samples.inputs, time_s, sun_position(time_s, 0, location), atmosphere)
    return clear_steps, duration_s / HOUR_S, which
