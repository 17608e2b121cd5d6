"""The best dates and tilts for a plane that is adjusted a few times a year.

A search of the record's own days would chase its spells of cloud, which will not come again. Schedules are therefore
fitted to the smooth climate, and scored on days that the fit has not seen.
"""

from collections.abc import Sequence
from functools import cache
from typing import TYPE_CHECKING, NamedTuple

import numpy as np

from tiltcore.arrays import Floats, Ints
from tiltcore.deferred import Deferred

if TYPE_CHECKING:
    from tiltcore.orientation import max_plus
else:
    max_plus = Deferred("tiltcore.orientation.max_plus")

PENTAD_DAYS = 5
PENTADS = 365 // PENTAD_DAYS
"""Dates are sought in steps of five days, since a year's total hardly depends on the exact day."""

_SMOOTHING_DAYS = 30
# Whole numbers add up exactly, so ties are ties. A year's irradiation in these units leaves room in 32 bits.
_UNITS = 2**24
_NEVER = -(2**29)  # the total of a setting that would end before it begins


class Schedule(NamedTuple):
    """Each pentad's tilt, as a column of the table searched, and the irradiation to expect from following it."""

    tilts: Ints
    irradiation: float


def climate_schedules(halves: Floats, adjustments: Sequence[int]) -> list[Schedule]:
    """Fit schedules of tilts to a record's smooth climate, and score them by two-fold cross-validation.

    Parameters
    ----------
    halves : The record's irradiation, dealt into two halves that each span the year, by pentad and tilt. At least 0, in
        any unit, shape (2, 73, tilts).
    adjustments : For each schedule, the most changes of tilt in a year; 2 or more.

    Returns
    -------
    The schedules of the whole record. The irradiation of each is what the schedule of one half collects in the other,
    summed both ways. That errs slightly low, as each of those fits has half the data.
    """
    whole, *of_halves = (best_schedules(smooth_climate(part), adjustments) for part in (halves.sum(axis=0), *halves))
    pentad = np.arange(PENTADS)
    return [
        Schedule(tilts, float(halves[1, pentad, of_first].sum() + halves[0, pentad, of_second].sum()))
        for tilts, of_first, of_second in zip(whole, *of_halves, strict=True)
    ]


def smooth_climate(by_period: Floats) -> Floats:
    """Remove the weather from a year that repeats, and keep its seasons.

    Parameters
    ----------
    by_period : Irradiation in equal periods that fill a year, shape (periods, tilts).

    Returns
    -------
    The same shape, at least 0. A yearly cycle keeps 98 % of its amplitude, a half-yearly one 83 %, and one of two
    months 2 %.

    Notes
    -----
    A Gaussian filter with a standard deviation of 30 days is applied, and again to what it removed. Once alone would
    flatten the solstices, and so make winter's tilt too low and summer's too steep.
    """
    return np.maximum(_smoothing(len(by_period)) @ by_period, 0)


@cache
def _smoothing(count: int) -> Floats:
    """The filter as a matrix, which for so few periods is quicker than the transforms."""
    harmonics = np.fft.rfft(np.eye(count), axis=0)
    kept = np.exp(-0.5 * (2 * np.pi * np.arange(len(harmonics)) * _SMOOTHING_DAYS / 365) ** 2)
    return np.fft.irfft(harmonics * (1 - (1 - kept[:, None]) ** 2), count, axis=0)


def best_schedules(by_period: Floats, adjustments: Sequence[int]) -> list[Ints]:
    """Find the schedules of tilts that collect the most in a year that repeats, by dynamic programming. It is exact.

    Parameters
    ----------
    by_period : Irradiation in each period at each tilt, at least 0, in any unit, shape (periods, tilts). Time
        grows as the cube of the number of periods.
    adjustments : For each schedule, the most changes of tilt in a year, counting one from the last period to the first.

    Returns
    -------
    For each schedule, each period's column of `by_period`, shape (periods,).
    """
    count, worth_trying = len(by_period), _undominated(by_period)
    units = np.rint(by_period[:, worth_trying] * (_UNITS / (by_period.max(axis=1).sum() or 1))).astype(np.int32)
    totals = np.zeros((count + 1, len(worth_trying)), np.int32)
    units.cumsum(axis=0, out=totals[1:])
    # From one date to a later one, and from that round the year's end to the first, each at its best tilt.
    before, date = totals[:count], np.arange(count)
    within = np.where(date[:, None] <= date, max_plus.product(-before, before.T, _NEVER), _NEVER)
    around = max_plus.product(before + totals[-1], -before.T, _NEVER)

    most = {1: within}
    schedules = []
    for changes in adjustments:
        first, last = divmod(int((_most_with(changes - 1, most) + around).argmax()), count)
        edges = np.array([0, *_dates(changes - 1, first, last, most), last, count])
        at_edges = totals[edges]
        collected = at_edges[1:] - at_edges[:-1]
        collected[0] = collected[-1] = collected[0] + collected[-1]  # one setting, round the year's end
        schedules.append(worth_trying[collected.argmax(axis=1)].repeat(edges[1:] - edges[:-1]))
    return schedules


def _most_with(settings: int, most: dict[int, Ints]) -> Ints:
    """The most that a number of settings collect from each date to each other. `most` keeps what is known, from 1."""
    if settings not in most:
        early, late = _most_with(settings // 2, most), _most_with(settings - settings // 2, most)
        most[settings] = max_plus.product(early, late, _NEVER)
    return most[settings]


def _dates(settings: int, first: int, end: int, most: dict[int, Ints]) -> list[int]:
    """When each of those settings begins. One that is not needed lasts no time."""
    if settings == 1:
        return [first]
    early, late = settings // 2, settings - settings // 2
    middle = int((most[early][first] + most[late][:, end]).argmax())
    return _dates(early, first, middle, most) + _dates(late, middle, end, most)


def _undominated(by_period: Floats) -> Ints:
    """The tilts from the lowest that is some period's best to the highest, and any beyond that ever beat those two."""
    best = by_period.argmax(axis=1)[by_period.any(axis=1)].tolist() or [0]
    low, high = min(best), max(best)
    is_kept = np.ones(by_period.shape[1], bool)
    is_kept[:low] = (by_period[:, :low] > by_period[:, low, None]).any(axis=0)
    is_kept[high + 1 :] = (by_period[:, high + 1 :] > by_period[:, high, None]).any(axis=0)
    return is_kept.nonzero()[0]
