"""From daily clock offsets to the shifts that are worth applying."""

from typing import NamedTuple

import numpy as np

from tiltcore.arrays import Floats, Ints
from tiltcore.quality.clock import Offsets, prevailing_s, wrap_s

MIN_SHIFT_S = 600
_MIN_DAYS = 3
# A clock jumps by daylight saving, by a change of zone, or by a change in which end of the hour is labelled.
_JUMPS_S = 1800.0 * np.arange(-24, 25)
_MIN_JUMP_S = 1500
_JUMP_COST = 6  # in days that fit not at all


class Stretch(NamedTuple):
    """Days over which the clock held steady."""

    from_s: float
    offset_s: float
    error_s: float
    day_count: int

    @property
    def is_clear(self) -> bool:
        """Whether the offset is more than the scatter between days could give."""
        return self.day_count >= _MIN_DAYS and abs(self.offset_s) > 4 * self.error_s

    @property
    def shift_s(self) -> float:
        """The offset to the minute if it is clear and matters, else 0."""
        rounded_s = round(self.offset_s / 60) * 60.0
        return rounded_s if self.is_clear and abs(rounded_s) >= MIN_SHIFT_S else 0.0


def find_stretches(offsets: Offsets) -> list[Stretch]:
    """Cut a record where its clock jumps. All stretches on one setting of the clock share one estimate."""
    usual_s = prevailing_s(offsets)
    if usual_s is None:
        return []
    apart_s = wrap_s(offsets.offset_s - usual_s)
    setting = _likeliest_settings(apart_s)
    for number in np.unique(setting):
        if abs(np.median(apart_s[setting == number])) < _MIN_JUMP_S:
            setting[setting == number] = len(_JUMPS_S) // 2

    stretches = []
    for first in np.flatnonzero(np.diff(setting, prepend=-1)):
        members = setting == setting[first]
        middle_s = float(np.median(apart_s[members]))
        day_count = len(np.unique(offsets.midnight_s[members]))
        # The standard error of a median, with a scatter of at least a minute.
        scatter_s = max(1.48 * float(np.median(np.abs(apart_s[members] - middle_s))), 60)
        from_s = offsets.midnight_s[first] if first else -np.inf
        stretches.append(Stretch(from_s, usual_s + middle_s, 1.25 * scatter_s / day_count**0.5, day_count))
    return stretches


def _likeliest_settings(apart_s: Floats) -> Ints:
    """For each estimate the jump that explains it, with as few changes as the estimates allow (Viterbi)."""
    costs = np.minimum(np.abs(apart_s[:, None] - _JUMPS_S) / 1800, 1)
    steady = costs.sum(axis=0)
    if steady.min() - costs.min(axis=1).sum() < _JUMP_COST:  # no change can repay itself, as with most clocks
        return np.full(len(costs), steady.argmin())
    totals = np.empty_like(costs)
    total = np.zeros(len(_JUMPS_S))
    for at, cost in enumerate(costs):
        total = totals[at] = np.minimum(total, total.min() + _JUMP_COST) + cost
    settings = np.empty(len(costs), np.int64)
    setting = total.argmin()
    for at in reversed(range(len(costs))):
        if totals[at, setting] > totals[at].min() + _JUMP_COST:
            setting = totals[at].argmin()
        settings[at] = setting
    return settings
