"""Collectors as they can be built, and trackers."""

import math
from typing import TYPE_CHECKING, Annotated, Any, Literal

from pydantic import BeforeValidator, Field

from tiltcore.deferred import Deferred
from warehouse.settings.section import AtSites, Section

if TYPE_CHECKING:
    import numpy as np

    from tiltcore.arrays import Ints
    from tiltcore.irradiance import mounting
    from tiltcore.irradiance.mounting import Mounting
    from tiltcore.location import Location
else:
    np = Deferred("numpy")
    mounting = Deferred("tiltcore.irradiance.mounting")


def _ends(given: Any, most: int, takes: str) -> list[int]:
    """One angle stands for the nearest whole degree, and a pair for the whole degrees from one to the other."""
    angles = given if isinstance(given, list) and len(given) == 2 else [given]
    if not all(type(angle) in (int, float) and 0 <= angle <= most for angle in angles):
        raise ValueError(f"It takes {takes}")
    low, high = angles[0], angles[-1]
    if low == high:
        return [math.floor(low + 0.5)] * 2
    if low < high and math.ceil(low) > high:
        raise ValueError("There is no whole degree between the two")
    return [math.ceil(low), math.floor(high)]


def _tilts(given: Any) -> list[int]:
    takes = "a tilt from 0 to 90, or the lowest and the highest, as in [10, 60]"
    ends = _ends(given, 90, takes)
    if isinstance(given, list) and given[0] > given[1]:
        raise ValueError(f"It takes {takes}")
    return ends


def _azimuths(given: Any) -> Any:
    takes = (
        '"equator", an azimuth from 0 to 360 clockwise from north, or the ends of a clockwise range, as in [330, 30]'
    )
    return given if given == "equator" else _ends(given, 360, takes)


class Collector(AtSites):
    tilt_deg: Annotated[list[int], BeforeValidator(_tilts)] = Field(
        default=[0, 90], description="Its tilt, or the lowest and the highest."
    )
    azimuth_deg: Annotated[list[int] | Literal["equator"], BeforeValidator(_azimuths)] = Field(
        default=[0, 360], description="Its azimuth, the ends of a clockwise range, or equator."
    )
    ground_coverage_ratio: float = Field(
        default=0.0, ge=0, le=1, description="A row's slant width over the distance from row to row; 0 for one row."
    )
    angular_loss: float = Field(
        default=0.0, ge=0, le=0.5, description="Martin and Ruiz's a_r for its cover: 0.16 for clean glass, 0 for none."
    )

    @property
    def mounting(self) -> "Mounting":
        return mounting.Mounting(self.ground_coverage_ratio, self.angular_loss)

    @property
    def tilts_deg(self) -> "Ints":
        """Every whole degree of tilt that is allowed."""
        return np.arange(self.tilt_deg[0], self.tilt_deg[1] + 1)

    def azimuths_deg(self, location: "Location") -> "Ints":
        """Every whole degree of azimuth that is allowed, clockwise from north."""
        if self.azimuth_deg == "equator":
            return np.array([location.equator_azimuth_deg])
        first, last = self.azimuth_deg
        if last < first:  # the range passes north
            last += 360
        return np.unique(np.arange(first, last + 1) % 360)

    def nearest_plane(self, tilt_deg: float, location: "Location") -> tuple[int, int]:
        """The allowed tilt and azimuth nearest to a tilt towards the equator."""
        azimuths = self.azimuths_deg(location)
        azimuth = azimuths[np.cos(np.radians(azimuths - location.equator_azimuth_deg)).argmax()]
        return int(min(max(tilt_deg, self.tilt_deg[0]), self.tilt_deg[1])), int(azimuth)


class OnCollector(AtSites):
    """Something that may stand on a collector."""

    collector: str | None = Field(default=None, examples=["roof"], description="The [collectors.NAME] that it is on.")

    def check_collector(self, collectors: dict[str, Collector]) -> None:
        """Refuse a collector that does not exist, is switched off, or is not at one of its sites."""
        if self.collector is None:
            return
        if self.collector not in collectors:
            known = f"there are {', '.join(collectors)}" if collectors else f"declare [collectors.{self.collector}]"
            raise ValueError(f"there is no collector {self.collector!r}; {known}")
        if not collectors[self.collector].enabled:
            raise ValueError(f"the collector {self.collector} is switched off")
        if elsewhere := [site for site in self.sites or () if not collectors[self.collector].runs_at(site)]:
            raise ValueError(f"the collector {self.collector} is not at the site {elsewhere[0]}")

    def stands_at(self, site_id: str, collectors: dict[str, Collector]) -> bool:
        """Whether it runs at a site, and its collector does too."""
        return self.runs_at(site_id) and (self.collector is None or collectors[self.collector].runs_at(site_id))


class Tracker(Section):
    ground_coverage_ratio: float = Field(
        default=0.35, gt=0, le=1, description="For single_axis: a row's width over the distance from axis to axis."
    )
    max_angle_deg: float = Field(default=60.0, gt=0, le=90, description="How far it can turn from level.")
