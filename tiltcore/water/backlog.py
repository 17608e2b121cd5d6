"""The untreated water that piles up before a reactor, day by day, and the tank that holds it."""

from typing import TYPE_CHECKING

import numpy as np

from tiltcore.arrays import Floats
from tiltcore.deferred import Deferred
from tiltcore.water import sizing

if TYPE_CHECKING:
    from tiltcore.water import sequent_peak
else:
    sequent_peak = Deferred("tiltcore.water.sequent_peak")

# Where the order of the days is unknown, the buffer is to hold in four of five orders: not knowing must not look safer.
_QUANTILE = 0.8


class Backlog:
    """One collector's days, for reactors of any volume.

    Parameters
    ----------
    inflow_m3 : Shape (days,).
    batches : Shape (realizations, days), as `Days.realizations` gives them.
    """

    def __init__(self, inflow_m3: Floats, batches: Floats) -> None:
        self._inflow_m3, self._batches = (np.array(by_day, float, order="C") for by_day in (inflow_m3, batches))
        self._buffers_m3 = sequent_peak.buffers_m3

    def buffer_m3(self, reactor_m3: float, within_days: int | None = None) -> float:
        """Calculate the buffer, as `sizing.buffer_m3` does, that holds in four of five realizations."""
        # A record without a deficit of its own empties the tank within its length.
        if within_days is None or within_days > len(self._inflow_m3):
            volumes_m3 = self._buffers_m3(self._inflow_m3, self._batches, float(reactor_m3))
        else:
            volumes_m3 = sizing.buffer_m3(self._inflow_m3 - reactor_m3 * self._batches, within_days)
        volumes_m3.sort()
        # To a millilitre, which drops the rounding error of the sums.
        return round(float(volumes_m3[int(_QUANTILE * len(volumes_m3))]), 6)
