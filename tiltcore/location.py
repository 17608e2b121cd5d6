"""Places on the Earth."""

from dataclasses import dataclass
from functools import cache

from tiltcore.arrays import Floats, Rows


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


@cache
def grid_altitude(latitude_deg: float, longitude_deg: float) -> float:
    """Estimate the height above sea level [m] from pvlib's grid of 5′ (about 9 km), in steps of 28 m.

    In mountains it can be wrong by several hundred metres. It is never below 0, as coastal cells include the sea floor.
    """
    from pvlib.location import lookup_altitude  # here, since commands that compute nothing start without pvlib

    return max(float(lookup_altitude(latitude_deg, longitude_deg)), 0.0)
