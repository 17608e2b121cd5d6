"""The best dates and tilts for a plane that is adjusted a few times a year.

Dynamic programming finds the best run of tilts from the first day to the last. A year is a circle, though, so the run
must end on the tilt that it began with. A run that only has to begin and end within one range of tilts is an upper
bound for all the circles in that range, and ranges are halved until the best bound is itself a circle.
"""

import heapq

import numpy as np

from tiltcore.arrays import Floats, Ints


def best_schedule(daily: Floats, adjustments: int) -> Ints:
    """Each day's column of `daily` (days by tilts) that collects most with at most so many changes. It is exact."""
    worth_trying = _undominated(daily)
    totals = np.zeros((len(daily) + 1, len(worth_trying)))
    np.cumsum(daily[:, worth_trying], axis=0, out=totals[1:])
    bounds = [_best_run(totals, adjustments, 0, len(worth_trying))]
    while True:
        _, low, high, first, last, run = heapq.heappop(bounds)
        if np.count_nonzero(run != np.roll(run, 1)) <= adjustments:
            return worth_trying[run]
        middle = (first + last + 1) // 2
        heapq.heappush(bounds, _best_run(totals, adjustments, low, middle))
        heapq.heappush(bounds, _best_run(totals, adjustments, middle, high))


def _undominated(daily: Floats) -> Ints:
    """Without the tilts whose neighbour is at least as good on every day; of equals, the first stays."""
    steps = np.diff(daily, axis=1)
    never_rises, never_falls = (steps <= 0).all(axis=0), (steps >= 0).all(axis=0)
    return np.flatnonzero(~np.r_[False, never_rises] & ~np.r_[never_falls & ~never_rises, False])


def _best_run(totals: Floats, changes: int, low: int, high: int) -> tuple[float, int, int, int, int, Ints]:
    """For a heap: less the most that a run can collect which begins and ends within a range of tilts; that range;
    the run's first and last tilt; and each day's.
    """
    # For each number of changes so far: the most that can be collected up to each day, and the tilt that it ends on.
    most, ending = [totals[:, low:high].max(axis=1)], [low + totals[:, low:high].argmax(axis=1)]
    day = np.arange(len(totals))
    for _ in range(changes - 1):
        collected = np.maximum.accumulate(most[-1][:, None] - totals, axis=0)
        collected += totals
        ending.append(collected.argmax(axis=1))
        most.append(collected[day, ending[-1]])
    closing = (most[-1][:, None] - totals[:, low:high]).max(axis=0) + totals[-1, low:high]

    run, end = np.empty(len(totals) - 1, np.int64), len(totals) - 1
    tilt = last = low + int(closing.argmax())
    for before, tilts in zip(reversed(most), reversed(ending), strict=True):
        start = int((before[: end + 1] - totals[: end + 1, tilt]).argmax())
        run[start:end], tilt, end = tilt, int(tilts[start]), start
    run[:end] = tilt
    return -float(closing.max()), low, high, tilt, last, run
