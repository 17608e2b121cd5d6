"""The best plane of each period, how wide that optimum is, and what re-tilting gains."""

from collections.abc import Callable
from dataclasses import dataclass
from functools import cache

import numpy as np

from tiltcore.arrays import Bools, Floats, Ints, Rows, safe_divide
from tiltcore.location import Location
from tiltcore.periods import PERIODS, SEASON_OF_MONTH, YEAR, period_weights

FACINGS = ("equator", "free")
SCHEDULES = ("horizontal", "latitude", "annual", "seasonal", "monthly")
NEAR_BEST = 0.99
MAP_STEP_DEG = 5  # between the planes that are kept for a map, in tilt and in azimuth
TIE = 1 - 1e-6  # the engine's rounding noise

# By schedule and month: a period's optimum, or after those the flat plane and that at the latitude.
_PLANE_IN_MONTH = np.array(np.broadcast_arrays(YEAR + 1, YEAR + 2, YEAR, 12 + SEASON_OF_MONTH, np.arange(12)))


@dataclass(frozen=True)
class Optima(Rows):
    """One entry per period. The ranges are cuts through the optimum: tilts at its azimuth, azimuths at its tilt.

    The azimuth range runs clockwise from low to high, perhaps through north; 0 to 360 means any.
    """

    tilt_deg: Ints
    azimuth_deg: Ints
    irradiation: Floats
    horizontal: Floats
    tilt_low_deg: Ints
    tilt_high_deg: Ints
    azimuth_low_deg: Ints
    azimuth_high_deg: Ints

    @property
    def gain_pct(self) -> Floats:
        """The gain over a flat plane; NaN where that gets nothing."""
        return gain_pct(self.irradiation, self.horizontal)


def gain_pct(irradiation: Floats, horizontal: Floats) -> Floats:
    """Calculate the gain over a flat plane, as a percentage of the size of the flat plane's total, or NaN."""
    return 100 * safe_divide(irradiation - horizontal, np.abs(horizontal), otherwise=np.nan)


def period_planes(monthly: Floats, days: Floats) -> Floats:
    """Average the months' mean daily irradiation, shape (12, 91, 360), into that of the 17 periods.

    `days` is the length of each month. [Wh/m² a day]
    """
    planes = np.empty((len(PERIODS), *monthly.shape[1:]), monthly.dtype)
    planes[:12] = monthly
    np.matmul(period_weights(days)[12:].astype(monthly.dtype), monthly.reshape(12, -1), out=planes[12:].reshape(5, -1))
    return planes


def find_optima(planes: Floats, location: Location, facing: str) -> Optima:
    """Find the plane with the most irradiation in each period, and the planes within 1 % of it.

    Parameters
    ----------
    planes : Irradiation by period, tilt and azimuth, shape (periods, 91, 360). It may be weighted, and negative.
    location : Its latitude says where the equator lies.
    facing : `equator` searches the tilt alone, and `free` the azimuth too.

    Returns
    -------
    Whole degrees, and irradiation in the unit of `planes`. Ties go to the lower tilt, then towards the equator.
    """
    period = np.arange(len(planes))
    equator = location.equator_azimuth_deg
    by_tilt = planes[:, :, equator] if facing == "equator" else _over_azimuth(planes)
    tilt = _is_best(by_tilt).argmax(axis=1)
    ring = planes[period, tilt]
    if facing == "equator":
        azimuth = np.full(len(planes), equator)
    else:
        azimuths = azimuths_by_preference(equator)
        azimuth = azimuths[_is_best(ring)[:, azimuths].argmax(axis=1)]

    best = ring[period, azimuth]
    floor = just_below(best[:, None], NEAR_BEST)
    # A last, false column keeps the tilts from wrapping round.
    near_tilts = np.hstack([planes[period, :, azimuth] >= floor, np.zeros_like(floor, bool)])
    around = np.where((ring >= floor).all(axis=1), 359, _reach(ring >= floor, azimuth))
    reach = np.array([*_reach(near_tilts, tilt), *around])
    return with_ranges(tilt, azimuth, best.astype(float), planes[:, 0, equator].astype(float), reach)


@cache
def azimuths_by_preference(equator_azimuth_deg: int) -> Ints:
    """List the whole azimuths in the order that ties go: nearest the equator first. [°]"""
    return np.argsort(np.abs((np.arange(360) - equator_azimuth_deg + 180) % 360 - 180), kind="stable")


def with_ranges(tilt: Ints, azimuth: Ints, irradiation: Floats, horizontal: Floats, reach: Ints) -> Optima:
    """Make optima from the degrees that their ranges `reach`: flatter, steeper, left and right, shape (4, periods)."""
    flatter, steeper, left, right = reach
    is_any = left == 359
    return Optima(
        tilt_deg=tilt,
        azimuth_deg=azimuth,
        irradiation=irradiation,
        horizontal=horizontal,
        tilt_low_deg=tilt - flatter,
        tilt_high_deg=tilt + steeper,
        azimuth_low_deg=np.where(is_any, 0, (azimuth - left) % 360),
        azimuth_high_deg=np.where(is_any, 360, (azimuth + right) % 360),
    )


def best_allowed(planes: Floats, location: Location, tilts_deg: Ints, azimuths_deg: Ints) -> Optima:
    """As `find_optima`, among some tilts and azimuths. The ranges stop at those too."""
    is_allowed = np.zeros(planes.shape[1:], bool)
    is_allowed[np.ix_(tilts_deg, azimuths_deg)] = True
    return find_optima(np.where(is_allowed, planes, -np.inf), location, "free")


def schedule_irradiation(
    monthly: Callable[[Ints, Ints], Floats], days: Floats, optima: Optima, location: Location
) -> dict[str, float]:
    """Calculate the year's mean daily irradiation when the plane is flat, at the latitude, or follows `optima`.

    Parameters
    ----------
    monthly : Gives each month's mean daily irradiation on n tilts and azimuths, shape (12, n). [Wh/m² a day]
    days : The length of each month.
    optima : Of the 17 periods.

    Returns
    -------
    A value for each of `SCHEDULES`. [Wh/m² a day]
    """
    equator = location.equator_azimuth_deg
    tilts = np.concatenate([optima.tilt_deg, [0, round(abs(location.latitude_deg))]])
    on_planes = monthly(tilts, np.concatenate([optima.azimuth_deg, [equator, equator]]))
    collected = (on_planes[np.arange(12), _PLANE_IN_MONTH] * days).sum(axis=1) / days.sum()
    return dict(zip(SCHEDULES, collected.tolist(), strict=True))


def _over_azimuth(planes: Floats) -> Floats:
    """The highest, by way of `argmax`, which NumPy does in half the time of `max`."""
    return np.take_along_axis(planes, planes.argmax(axis=2)[..., None], axis=2)[..., 0]


def _is_best(values: Floats) -> Bools:
    return np.asarray(values >= just_below(values.max(axis=1, keepdims=True), TIE))


def just_below(best: Floats, share: float) -> Floats:
    """Calculate a share of the best; as far below it, where weights have made it negative."""
    return np.where(best < 0, (2 - share) * best, share * best)


def _reach(is_near: Bools, origin: Ints) -> tuple[Ints, Ints]:
    """How many places each circular row stays true, backwards and forwards from its origin."""
    size = is_near.shape[1]
    twice = np.hstack([is_near, is_near])
    onwards = np.array([row[at + 1 : at + 1 + size] for row, at in zip(twice, origin.tolist(), strict=True)])
    return onwards[:, ::-1].argmin(axis=1) - 1, onwards.argmin(axis=1)
