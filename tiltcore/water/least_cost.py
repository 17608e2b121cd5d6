"""The search for the tilt, reactor and buffer that together cost least."""

import math
from collections.abc import Callable, Iterable
from dataclasses import dataclass
from functools import cache
from typing import NamedTuple

import numpy as np
import scipy

from tiltcore.arrays import Ints
from tiltcore.water.backlog import Backlog
from tiltcore.water.costs import UnitCosts

Tilts = tuple[int, ...]
"""In each month. [°]"""

_REFINING_STEPS_DEG = (8, 4, 2, 1)
# Above its best volume the cost rises no faster than the volume, so this bounds the relative error of both.
_VOLUME_TOLERANCE = 1e-3
_FIRST_STEP = 1.01
# A tilt is sized exactly only if that may save this share of the best cost so far, or if it wins.
_WORTH_SIZING = 1e-3


class Sized(NamedTuple):
    """A reactor's volume [m³], and the levelised cost that it gives with the buffer that it needs."""

    cost_per_m3: float
    reactor_m3: float


@dataclass(frozen=True)
class TradeOff:
    """Reactor against buffer, for one way of tilting the collector.

    Attributes
    ----------
    backlog : It is called only if the search gets that far.
    yearly_m3, worst_month_m3 : The volumes that meet the year's demand, and every month's; inf where none does.
    given_m3 : The only volume that is allowed, if there is one.
    """

    unit_costs: UnitCosts
    area_m2_m3: float
    backlog: Callable[[], Backlog]
    yearly_m3: float
    worst_month_m3: float
    given_m3: float | None = None

    @property
    def floor(self) -> float:
        """No size costs less than the least reactor without a tank; inf if no size meets the demand."""
        least_m3 = self.given_m3 or self.yearly_m3
        is_enough = math.isfinite(least_m3) and least_m3 >= self.yearly_m3
        return self.unit_costs.floor(least_m3 * self.area_m2_m3) if is_enough else math.inf

    @property
    def scale_m3(self) -> float:
        """A volume that changes with the tilt much as the cheapest one does."""
        return self.worst_month_m3 if math.isfinite(self.worst_month_m3) else self.yearly_m3

    def cheapest(self, guess_m3: float, to_beat: float) -> Sized:
        """Find the cheapest size, or give up with a dearer one once it is clear that none costs under `to_beat`.

        The buffer is convex in the volume, or nearly so over realizations, so the cost has one valley.
        """
        backlog, tried = self.backlog(), dict[float, float]()

        def cost(reactor_m3: float) -> float:
            if reactor_m3 not in tried:
                tried[reactor_m3] = self.unit_costs.at(reactor_m3 * self.area_m2_m3, backlog.buffer_m3(reactor_m3))
            return tried[reactor_m3]

        if self.given_m3:
            return Sized(cost(self.given_m3), self.given_m3)
        step = _FIRST_STEP
        middle = max(guess_m3, self.yearly_m3)
        low, high = max(middle / step, self.yearly_m3), middle * step
        while min(cost(low), cost(high)) < cost(middle):
            step *= step
            if cost(low) < cost(high):
                low, middle, high = max(low / step, self.yearly_m3), low, middle
            else:
                low, middle, high = middle, high, high * step
        if low < self.scale_m3 < high:
            cost(self.scale_m3)  # so that the design sized for the worst month cannot come out a hair cheaper
        if _lower_bound(cost, low, middle, high) < to_beat:
            scipy.optimize.minimize_scalar(
                lambda log: cost(math.exp(log)),
                bounds=(math.log(low), math.log(high)),
                method="bounded",
                options={"xatol": _VOLUME_TOLERANCE},
            )
        return min(Sized(found, volume) for volume, found in tried.items())


def _lower_bound(cost: Callable[[float], float], low: float, middle: float, high: float) -> float:
    """Of a convex cost that is least at the middle: beyond that, it stays above the line from each end."""
    if low == middle:
        return -math.inf
    widths = (high - middle) / (middle - low)
    return cost(middle) - max((cost(low) - cost(middle)) * widths, (cost(high) - cost(middle)) / widths)


def cheapest(
    trade_off: Callable[[Tilts], TradeOff], designs: Iterable[Tilts], allowed_deg: Ints, scan_step_deg: int
) -> tuple[Tilts, Sized] | None:
    """Find the cheapest of some designs and of all fixed tilts, each at its own best size.

    Parameters
    ----------
    trade_off : For any tilts.
    designs : Tilts that are tried in any case, fixed or not.
    allowed_deg : The fixed tilts to search, in rising order. It may be empty.
    scan_step_deg : They are first tried this far apart, and the best is then refined. No valley may be narrower.

    Returns
    -------
    None if none of them can meet the demand.
    """
    found: dict[Tilts, Sized] = {}
    trade_off = cache(trade_off)

    def leader() -> Tilts | None:
        return min(found, key=lambda tilts: (found[tilts], tilts), default=None)

    def best_of(candidates: Iterable[Tilts]) -> Tilts | None:
        """Of these and all before them. One whose floor is above a cost already found is not sized."""
        for tilts in sorted(set(candidates) - found.keys(), key=lambda tilts: (trade_off(tilts).floor, tilts)):
            new, best = trade_off(tilts), leader()
            if best is None and math.isfinite(new.floor):
                found[tilts] = new.cheapest(new.scale_m3, math.inf)
            elif best is not None and new.floor < found[best].cost_per_m3:
                guess_m3 = found[best].reactor_m3 * new.scale_m3 / trade_off(best).scale_m3
                found[tilts] = new.cheapest(guess_m3, (1 - _WORTH_SIZING) * found[best].cost_per_m3)
        return leader()

    def fixed(tilts_deg: Iterable[int]) -> list[Tilts]:
        return [(int(tilt),) * 12 for tilt in tilts_deg if tilt in allowed_deg]

    designs = list(designs)
    scanned = fixed(np.r_[allowed_deg[::scan_step_deg], allowed_deg[-1:]])
    best = best_of([*scanned, *(tilts for tilts in designs if len(set(tilts)) == 1)])
    for step_deg in _REFINING_STEPS_DEG:
        centre = None
        while best is not None and best != centre:
            centre, best = best, best_of(fixed([best[0] - step_deg, best[0] + step_deg]))
    best = best_of(designs)
    if best is None:
        return None
    return best, min(found[best], trade_off(best).cheapest(found[best].reactor_m3, math.inf))
