"""The best dates and tilts for a plane that is adjusted a few times a year.

Dynamic programming finds the best sequence of tilts from the first day to the last. The year is cyclic, though, so the
sequence must end on the tilt that it began with. Branch and bound ensures that: a sequence that only has to begin and
end within one range of tilts is an upper bound for all cyclic ones in that range, and ranges are halved until the best
bound is itself cyclic.
"""

import heapq
from typing import NamedTuple

import numpy as np

from tiltcore.arrays import Floats, Ints

# Whole numbers add up exactly, so ties are ties. A year's irradiation in these units leaves room in 32 bits.
_UNITS = 2**29


class _Run(NamedTuple):
    negated_total: int
    """What it collects, negated: a heap gives the least first."""
    low: int
    high: int
    first: int
    last: int
    tilts: Ints


def best_schedule(daily: Floats, adjustments: int) -> Ints:
    """Find the schedule of tilts that collects the most irradiation in a year that repeats. The search is exact.

    Parameters
    ----------
    daily : Irradiation on each day at each tilt, at least 0, in any unit, shape (days, tilts).
    adjustments : The most changes of tilt in a year, counting one from the last day to the first.

    Returns
    -------
    Each day's column of `daily`, shape (days,).
    """
    worth_trying = _undominated(daily)
    totals = np.zeros((len(daily) + 1, len(worth_trying)), np.int32)
    units = np.rint(daily[:, worth_trying] * (_UNITS / (daily.max(axis=1).sum() or 1)))
    np.cumsum(units.astype(np.int32), axis=0, out=totals[1:])
    run = _best_run(totals, adjustments, 0, len(worth_trying))
    others: list[_Run] = []
    while np.count_nonzero(run.tilts[1:] != run.tilts[:-1]) + (run.tilts[0] != run.tilts[-1]) > adjustments:
        middle = (run.first + run.last + 1) // 2
        for low, high in ((run.low, middle), (middle, run.high)):
            heapq.heappush(others, _best_run(totals, adjustments, low, high))
        run = heapq.heappop(others)
    return worth_trying[run.tilts]


def _undominated(daily: Floats) -> Ints:
    """The tilts from the lowest that is some day's best to the highest, and any beyond that ever beat those two."""
    best, tilt = daily.argmax(axis=1)[daily.any(axis=1) | ~daily.any()], np.arange(daily.shape[1])
    low, high = best.min(), best.max()
    return np.flatnonzero((daily > daily[:, tilt.clip(low, high)]).any(axis=0) | (tilt >= low) & (tilt <= high))


def _best_run(totals: Ints, changes: int, low: int, high: int) -> _Run:
    """The best run that begins and ends within a range of tilts."""
    # For each number of changes so far: the most that can be collected up to each day, and the tilt that it ends on.
    day, ending = np.arange(len(totals)), [low + totals[:, low:high].argmax(axis=1)]
    most = [totals[day, ending[0]]]
    for _ in range(changes - 1):
        collected = _running_maximum(most[-1][:, None] - totals)
        collected += totals
        ending.append(collected.argmax(axis=1))
        most.append(collected[day, ending[-1]])
    closing = (most[-1][:, None] - totals[:, low:high]).max(axis=0) + totals[-1, low:high]

    tilts, end = np.empty(len(totals) - 1, np.int64), len(totals) - 1
    tilt = last = low + int(closing.argmax())
    for before, ends_on in zip(reversed(most), reversed(ending), strict=True):
        start = int((before[: end + 1] - totals[: end + 1, tilt]).argmax())
        tilts[start:end], tilt, end = tilt, int(ends_on[start]), start
    tilts[:end] = tilt
    return _Run(-int(closing.max()), low, high, tilt, last, tilts)


def _running_maximum(values: Ints) -> Ints:
    """Down the rows, by doubling: five times as fast as `np.maximum.accumulate`, which takes one number at a time."""
    spare, window = np.empty_like(values), 1
    while window < len(values):
        spare[:window] = values[:window]
        np.maximum(values[window:], values[:-window], out=spare[window:])
        values, spare, window = spare, values, 2 * window
    return values
