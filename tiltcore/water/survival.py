"""What each of many days does to organisms with a shoulder: `shoulder.log_reduction`, tabulated and compiled.

Each step is interpolated in a table, so that decades take little time. Up to 6 log the error is under 0.02 log.
Only two vectors of each day's matrix of transitions are needed, so those are carried through the hours in its place.
"""

import math
from functools import lru_cache
from typing import NamedTuple

import numpy as np

from tiltcore.arrays import Bools, Floats, Ints
from tiltcore.compiling import compiled, inlined
from tiltcore.water.shoulder import Shoulder, transitions
from tiltcore.water.sodis import steps_of_day

_HITS_PER_H = np.r_[0, np.geomspace(0.01, 1e5, 1200)]
_LEAST_RATE = float(_HITS_PER_H[1])
_NODES_PER_LOG = 1 / math.log(_HITS_PER_H[2] / _LEAST_RATE)
_REPAIRED = 1e-6
"""Water whose damaged organisms are fewer than this share of its sound ones is as good as fresh."""


class Survival(NamedTuple):
    """By day and number of hits. A day that is enough alone is enough in any pair, and has 0 in both.

    Attributes
    ----------
    living : The share of fresh organisms that end the day alive with so many hits.
    surviving : The share of those that start the day with so many hits that survive it.
    """

    living: Floats
    surviving: Floats


class Kinetics:
    """An organism's constants, for water that is exposed from and to some hours of mean solar time."""

    def __init__(self, shoulder: Shoulder, exposure_hours: tuple[float, float]) -> None:
        self._hour, length_h, is_exposed = steps_of_day(*exposure_hours)
        self._hits_per_wh_m2 = is_exposed / shoulder.hit_dose_wh_m2
        lengths_h, self._table = np.unique(length_h, return_inverse=True)
        self._transitions = _tabulate(shoulder.hits, shoulder.repair_per_h, tuple(lengths_h))
        # A tuple's length is part of its type, so the loops over hits are unrolled.
        self._fresh = (1.0, *[0.0] * (shoulder.hits - 1))

    def survival(self, light_w_m2: Floats, allowed: float) -> Survival:
        """Follow days of 24 hours' irradiance [W/m²]. A day is enough where at most the share `allowed` survives."""
        rates = _rates(light_w_m2, self._hour, self._hits_per_wh_m2)
        living = _living(rates, self._table, self._transitions, self._fresh, allowed)
        alive = living @ np.ones((len(self._fresh), 1))
        if (alive[:, 0] <= (1 + _REPAIRED) * living[:, 0]).all():  # so each day starts afresh
            return Survival(alive, alive)
        backward = np.ascontiguousarray(self._transitions.swapaxes(-1, -2))
        return Survival(living, _surviving(rates, self._table, backward, self._fresh, alive[:, 0] > 0))


@lru_cache(maxsize=32)
def _tabulate(hits: int, repair_per_h: float, lengths_h: tuple[float, ...]) -> Floats:
    """The transitions of a step of each length, at each of `_HITS_PER_H`."""
    return transitions(_HITS_PER_H, np.array(lengths_h)[:, None], Shoulder(hits, 1, repair_per_h))


@compiled
def _rates(light_w_m2: Floats, hour: Ints, hits_per_wh_m2: Floats) -> Floats:
    """Hits an hour, by day and step."""
    rates = np.empty((len(light_w_m2), len(hour)))
    for day in range(len(rates)):
        for step in range(len(hour)):
            rates[day, step] = light_w_m2[day, hour[step]] * hits_per_wh_m2[step]
    return rates


@compiled
def _living(rates: Floats, table: Ints, transitions: Floats, fresh: tuple[float, ...], allowed: float) -> Floats:
    hits = len(fresh)
    living, before = np.zeros((len(rates), hits)), np.empty(hits)
    for day in range(len(rates)):
        living[day, 0], first, end = 1.0, len(table), 0
        for step in range(len(table)):
            if rates[day, step] > 0:
                first, end = min(first, step), step + 1
        for step in range(first, len(table)):
            alive = _advance(living, day, before, hits, transitions, table[step], rates[day, step])
            if alive <= allowed:
                for hit in range(hits):
                    living[day, hit] = 0.0
                break
            if step >= end and alive - living[day, 0] <= _REPAIRED * living[day, 0]:
                break
    return living


@compiled
def _surviving(rates: Floats, table: Ints, transposed: Floats, fresh: tuple[float, ...], is_short: Bools) -> Floats:
    hits = len(fresh)
    surviving, before = np.zeros((len(rates), hits)), np.empty(hits)
    for day in range(len(rates)):
        if is_short[day]:
            for hit in range(hits):
                surviving[day, hit] = 1.0
            for step in range(len(table) - 1, -1, -1):
                _advance(surviving, day, before, hits, transposed, table[step], rates[day, step])
    return surviving


@inlined
def _advance(states: Floats, day: int, before: Floats, hits: int, matrices: Floats, table: int, rate: float) -> float:
    """Multiply a day's state in place by the matrix of a rate of hits [1/h], and give its sum. `before` is scratch."""
    nodes, node = _HITS_PER_H, 0
    if rate > _LEAST_RATE:
        node = min(1 + int(math.log(rate / _LEAST_RATE) * _NODES_PER_LOG), len(nodes) - 2)
    fraction = min((rate - nodes[node]) / (nodes[node + 1] - nodes[node]), 1.0)
    for column in range(hits):
        before[column] = states[day, column]
    total = 0.0
    for row in range(hits):
        low = high = 0.0
        for column in range(hits):
            low += matrices[table, node, row, column] * before[column]
            high += matrices[table, node + 1, row, column] * before[column]
        states[day, row] = low + fraction * (high - low)
        total += states[day, row]
    return total
