"""Places on the Earth."""

from dataclasses import dataclass
from functools import cache
from typing import TypeVar, cast

import numpy as np

from tiltcore.arrays import Floats, Rows

_EARTH_RADIUS_KM = 6371
KM_PER_DEG = _EARTH_RADIUS_KM * np.pi / 180
"""Along a meridian."""
_Many = TypeVar("_Many", float, Floats)


@dataclass(frozen=True)
class Location:
    """A place: north and east are positive."""

    latitude_deg: float
    longitude_deg: float
    altitude_m: float = 0.0

    @property
    def equator_azimuth_deg(self) -> int:
        return 180 if self.latitude_deg >= 0 else 0


@dataclass(frozen=True)
class Locations(Rows):
    """A place for each row."""

    latitude_deg: Floats
    longitude_deg: Floats
    altitude_m: Floats


def distance_km(
    latitude_deg: float | _Many, longitude_deg: float | _Many, to_latitude_deg: _Many, to_longitude_deg: _Many
) -> _Many:
    """Calculate the great-circle distance [km] between two places, or between many whose arrays broadcast."""
    here, there = np.radians(latitude_deg), np.radians(to_latitude_deg)
    across = np.radians(np.subtract(to_longitude_deg, longitude_deg))
    haversine = np.sin((there - here) / 2) ** 2 + np.cos(here) * np.cos(there) * np.sin(across / 2) ** 2
    return cast(_Many, 2 * _EARTH_RADIUS_KM * np.arcsin(np.minimum(1, np.sqrt(haversine))))


@cache
def grid_altitude(latitude_deg: float, longitude_deg: float) -> float:
    """Estimate the height above sea level [m] from pvlib's grid of 5′ (about 9 km), in steps of 28 m.

    In mountains it can be wrong by several hundred metres. It is never below 0, as coastal cells include the sea floor.
    """
    from pvlib.location import lookup_altitude  # here, since commands that compute nothing start without pvlib

    return max(float(lookup_altitude(latitude_deg, longitude_deg)), 0.0)


def longitude_span(longitudes_deg: Floats) -> tuple[float, float]:
    """Find the west and east ends [°] of a span that holds some longitudes, given from −180 to 180.

    The span crosses the date line if that makes it over 30° shorter, and its east end is then beyond 180°. So the
    world's land, with gaps in every ocean, keeps its usual layout.
    """
    ordered = np.unique(longitudes_deg)
    gaps_deg = np.diff(ordered, append=ordered[0] + 360)
    widest = int(gaps_deg.argmax())
    if gaps_deg[widest] <= gaps_deg[-1] + 30:
        return float(ordered[0]), float(ordered[-1])
    return float(ordered[widest + 1]), float(ordered[widest] + 360)
