"""Places on the Earth."""

from dataclasses import dataclass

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
