"""The best dates and tilts for a plane that is adjusted a few times a year.

Dynamic programming finds the best run of tilts from the first day to the last. A year is a circle, though, so the run
must end on the tilt that it began with. A run that only has to begin and end within one range of tilts is an upper
bound for all the circles in that range, and ranges are halved until the best bound is itself a circle.

A toll by tilt, earned on the first day and paid on the last, is nothing to a circle but tightens the bounds. It cuts
the runs from about seven to two.
"""

import heapq
from typing import NamedTuple

import numpy as np

from tiltcore.arrays import Floats, Ints

# Whole numbers add up exactly, so ties are ties. A year's light in these units leaves room in 32 bits.
_UNITS = 2**29


class _Run(NamedTuple):
    less_bound: int
    """What it collects, negated: a heap gives the least first."""
    low: int
    high: int
    first: int
    last: int
    tilts: Ints
    next_toll: Ints
    """Under which its first and last stretch would want the same tilt."""


def best_schedule(daily: Floats, adjustments: int) -> Ints:
    """Each day's column of `daily` (days by tilts) that collects most with at most so many changes. It is exact."""
    worth_trying = _undominated(daily)
    totals = np.zeros((len(daily) + 1, len(worth_trying)), np.int32)
    units = np.rint(daily[:, worth_trying] * (_UNITS / (daily.max(axis=1).sum() or 1)))
    np.cumsum(units.astype(np.int32), axis=0, out=totals[1:])
    run = _best_run(totals, adjustments, 0, len(worth_trying), np.zeros(len(worth_trying), np.int32))
    if run.first != run.last:
        run = _best_run(totals, adjustments, 0, len(worth_trying), run.next_toll)
    others: list[_Run] = []
    while run.first != run.last:
        middle = (run.first + run.last + 1) // 2
        for low, high in ((run.low, middle), (middle, run.high)):
            heapq.heappush(others, _best_run(totals, adjustments, low, high, run.next_toll))
        run = heapq.heappop(others)
    return worth_trying[run.tilts]


def _undominated(daily: Floats) -> Ints:
    """Without the tilts whose neighbour is at least as good on every day; of equals, the first stays."""
    steps = np.diff(daily, axis=1)
    never_rises, never_falls = (steps <= 0).all(axis=0), (steps >= 0).all(axis=0)
    return np.flatnonzero(~np.r_[False, never_rises] & ~np.r_[never_falls & ~never_rises, False])


def _best_run(totals: Ints, changes: int, low: int, high: int, toll: Ints) -> _Run:
    """The best run that begins and ends within a range of tilts."""
    # For each number of changes so far: the most that can be collected up to each day, and the tilt that it ends on.
    opening = totals[:, low:high] + toll[low:high]
    day, ending = np.arange(len(totals)), [low + opening.argmax(axis=1)]
    most = [opening[day, ending[0] - low]]
    for _ in range(changes - 1):
        collected = _running_maximum(most[-1][:, None] - totals)
        collected += totals
        ending.append(collected.argmax(axis=1))
        most.append(collected[day, ending[-1]])
    closing = (most[-1][:, None] - totals[:, low:high]).max(axis=0) + (totals[-1] - toll)[low:high]

    tilts, edges = np.empty(len(totals) - 1, np.int64), [len(totals) - 1]
    tilt = last = low + int(closing.argmax())
    for before, ends_on in zip(reversed(most), reversed(ending), strict=True):
        end = edges[-1]
        edges.append(int((before[: end + 1] - totals[: end + 1, tilt]).argmax()))
        tilts[edges[-1] : end], tilt = tilt, int(ends_on[edges[-1]])
    tilts[: edges[-1]] = tilt
    evened = (totals[-1] - totals[edges[1]] - totals[edges[-1]]) // 2
    return _Run(-int(closing.max()), low, high, tilt, last, tilts, evened)


def _running_maximum(values: Ints) -> Ints:
    """Down the rows, by doubling: five times as fast as `np.maximum.accumulate`, which takes one number at a time."""
    spare, reach = np.empty_like(values), 1
    while reach < len(values):
        spare[:reach] = values[:reach]
        np.maximum(values[reach:], values[:-reach], out=spare[reach:])
        values, spare, reach = spare, values, 2 * reach
    return values
