"""The best plane of each period, how wide that optimum is, and what re-tilting gains."""

from dataclasses import dataclass

import numpy as np

from tiltcore.arrays import Bools, Floats, Ints, Rows
from tiltcore.location import Location
from tiltcore.periods import PERIODS, SEASON_OF_MONTH, YEAR, period_weights

FACINGS = ("equator", "free")
NEAR_BEST = 0.99
_TIE = 1 - 1e-6  # the engine's rounding noise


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


def period_planes(monthly: Floats, days: Floats) -> Floats:
    """Mean daily irradiation by period, tilt and azimuth, from that by month."""
    planes = np.empty((len(PERIODS), *monthly.shape[1:]), monthly.dtype)
    planes[:12] = monthly
    np.matmul(period_weights(days)[12:].astype(monthly.dtype), monthly.reshape(12, -1), out=planes[12:].reshape(5, -1))
    return planes


def find_optima(planes: Floats, location: Location, facing: str) -> Optima:
    """The best of `planes` (period, tilt, azimuth). Ties go to the lower tilt, then towards the equator."""
    period = np.arange(len(planes))
    equator = location.equator_azimuth_deg
    by_tilt = planes[:, :, equator] if facing == "equator" else _over_azimuth(planes)
    tilt = _is_best(by_tilt).argmax(axis=1)
    ring = planes[period, tilt]
    if facing == "equator":
        azimuth = np.full(len(planes), equator)
    else:
        turn = np.abs((np.arange(360) - equator + 180) % 360 - 180)
        azimuth = np.where(_is_best(ring), turn, 360).argmin(axis=1)

    best = ring[period, azimuth]
    floor = NEAR_BEST * best[:, None]
    near_tilts = np.hstack(
        [planes[period, :, azimuth] >= floor, np.zeros_like(floor, bool)]
    )  # tilt does not wrap round
    flatter, steeper = _reach(near_tilts, tilt)
    left, right = _reach(ring >= floor, azimuth)
    is_any = (ring >= floor).all(axis=1)
    return Optima(
        tilt_deg=tilt,
        azimuth_deg=azimuth,
        irradiation=best.astype(float),
        horizontal=planes[:, 0, equator].astype(float),
        tilt_low_deg=tilt - flatter,
        tilt_high_deg=tilt + steeper,
        azimuth_low_deg=np.where(is_any, 0, (azimuth - left) % 360),
        azimuth_high_deg=np.where(is_any, 360, (azimuth + right) % 360),
    )


def best_allowed(planes: Floats, location: Location, tilts_deg: Ints, azimuths_deg: Ints) -> Optima:
    """As `find_optima`, among some tilts and azimuths. The ranges stop at those too."""
    is_allowed = np.zeros(planes.shape[1:], bool)
    is_allowed[np.ix_(tilts_deg, azimuths_deg)] = True
    return find_optima(np.where(is_allowed, planes, -1), location, "free")


def schedule_irradiation(monthly: Floats, days: Floats, optima: Optima, location: Location) -> dict[str, float]:
    """The year's mean daily irradiation under each way of setting the plane."""
    month = np.arange(12)
    equator = location.equator_azimuth_deg
    followed = {"annual": np.full(12, YEAR), "seasonal": 12 + SEASON_OF_MONTH, "monthly": month}
    collected = {
        "horizontal": monthly[:, 0, equator],
        "latitude": monthly[:, round(abs(location.latitude_deg)), equator],
        **{name: monthly[month, optima.tilt_deg[at], optima.azimuth_deg[at]] for name, at in followed.items()},
    }
    return {name: float(np.average(values.astype(float), weights=days)) for name, values in collected.items()}


def _over_azimuth(planes: Floats) -> Floats:
    """The highest, by way of `argmax`, which NumPy does in half the time of `max`."""
    return np.take_along_axis(planes, planes.argmax(axis=2)[..., None], axis=2)[..., 0]


def _is_best(values: Floats) -> Bools:
    return np.asarray(values >= _TIE * values.max(axis=1, keepdims=True))


def _reach(is_near: Bools, origin: Ints) -> tuple[Ints, Ints]:
    """How many places each circular row stays true, backwards and forwards from its origin."""
    size = is_near.shape[1]
    twice = np.hstack([is_near, is_near])
    onwards = np.array([row[at + 1 : at + 1 + size] for row, at in zip(twice, origin.tolist(), strict=True)])
    return onwards[:, ::-1].argmin(axis=1) - 1, onwards.argmin(axis=1)
