"""From daily clock offsets to the shifts that are worth applying."""

from typing import NamedTuple

import numpy as np

from tiltcore.arrays import Floats, Ints
from tiltcore.quality.clock import Offsets, prevailing_s, wrap_s

MIN_SHIFT_S = 600
MIN_SYSTEM_SHIFT_S = 2700
_MIN_DAYS = 3
# A clock jumps by daylight saving, by a change of zone, or by a change in which end of the hour is labelled.
_JUMPS_S = 1800.0 * np.arange(-24, 25)
_MIN_JUMP_S = 1500
_JUMP_COST = 6  # in days that fit not at all


class Stretch(NamedTuple):
    """A segment of a record in which the clock offset is constant.

    Attributes
    ----------
    from_s : Its start on the series' clock; −inf for the first segment. [s]
    offset_s, error_s : The median offset, and its standard error. [s]
    day_count : The number of days that the estimate rests on.
    """

    from_s: float
    offset_s: float
    error_s: float
    day_count: int

    @property
    def is_clear(self) -> bool:
        """Whether the offset is significant: over four standard errors, from three days or more."""
        return self.day_count >= _MIN_DAYS and abs(self.offset_s) > 4 * self.error_s

    @property
    def shift_s(self) -> float:
        """The offset rounded to the minute if it is significant and at least `MIN_SHIFT_S`, else 0. [s]"""
        rounded_s = round(self.offset_s / 60) * 60.0
        return rounded_s if self.is_clear and abs(rounded_s) >= MIN_SHIFT_S else 0.0

    def of_a_system(self) -> "Stretch":
        """Round the offset to half hours, and to 0 under `MIN_SYSTEM_SHIFT_S`.

        A plane that faces east or west, and an inverter's threshold, bias the offset of a PV system by some minutes.
        """
        is_large = abs(self.offset_s) >= MIN_SYSTEM_SHIFT_S
        return self._replace(offset_s=round(self.offset_s / 1800) * 1800.0 if is_large else 0.0)


def find_stretches(offsets: Offsets) -> list[Stretch]:
    """Split a record where its clock jumps by 25 minutes or more, as for daylight saving.

    Parameters
    ----------
    offsets : The result of `daily_offsets`.

    Returns
    -------
    The segments in order of time; none without estimates. Segments with the same setting of the clock share one
    estimate.
    """
    usual_s = prevailing_s(offsets)
    if usual_s is None:
        return []
    deviation_s = wrap_s(offsets.offset_s - usual_s)
    setting = _likeliest_settings(deviation_s)
    for number in np.unique(setting):
        if abs(np.median(deviation_s[setting == number])) < _MIN_JUMP_S:
            setting[setting == number] = len(_JUMPS_S) // 2

    segments = []
    for first in np.flatnonzero(np.diff(setting, prepend=-1)):
        members = setting == setting[first]
        middle_s = float(np.median(deviation_s[members]))
        day_count = len(np.unique(offsets.midnight_s[members]))
        # The standard error of a median, with a scatter of at least a minute.
        scatter_s = max(1.48 * float(np.median(np.abs(deviation_s[members] - middle_s))), 60)
        from_s = offsets.midnight_s[first] if first else -np.inf
        segments.append(Stretch(from_s, usual_s + middle_s, 1.25 * scatter_s / day_count**0.5, day_count))
    return segments


def _likeliest_settings(deviation_s: Floats) -> Ints:
    """For each estimate the jump that explains it, with as few changes as the estimates allow (Viterbi)."""
    costs = np.minimum(np.abs(deviation_s[:, None] - _JUMPS_S) / 1800, 1)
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
