"""The keys of a plant that describe its photoreactor, and how that is mounted."""

import math
from typing import TYPE_CHECKING, Literal, Self

from pydantic import Field, model_validator

from tiltcore.deferred import Deferred
from warehouse.settings.collectors import Collector, OnCollector

if TYPE_CHECKING:
    import numpy as np

    from tiltcore.arrays import Ints
    from tiltcore.irradiance import optics
    from tiltcore.irradiance.optics import Optics
else:
    np = Deferred("numpy")
    optics = Deferred("tiltcore.irradiance.optics")


class Reactor(OnCollector):
    """A key of another kind of reactor has no effect, so that `compare` can vary the kind alone."""

    reactor: Literal["cpc", "flat", "raceway"] | None = Field(
        default=None,
        examples=["cpc"],
        description="cpc, flat or raceway. Unset, lit_area_m2_m3 describes it, and the water absorbs no UV.",
    )
    lit_area_m2_m3: float = Field(
        default=80.0, ge=0.1, le=2000, description="Indicative. Without `reactor`: collector area per m³ of water."
    )
    depth_m: float = Field(default=0.05, ge=0.001, le=5, description="For flat and raceway: the water's depth.")
    tube_diameter_m: float = Field(default=0.05, ge=0.005, le=0.5, description="For cpc: the tubes' inner diameter.")
    concentration_ratio: float = Field(
        default=1.0, ge=1, le=5, description="For cpc: the aperture over the tubes' circumference."
    )
    reflectance: float = Field(default=0.87, ge=0.3, le=1, description="Indicative. For cpc: the mirrors', in the UV.")
    glass_transmittance: float = Field(
        default=0.9, gt=0, le=1, description="Indicative. For cpc and flat: the UV that the glass passes."
    )
    tube_direction: Literal["slope", "level"] = Field(
        default="level", description="For cpc: the tubes lie level, as from east to west, or run up the slope."
    )
    dark_volume_pct: float = Field(
        default=0.0, ge=0, le=99, description="With `reactor`: the share of the water that is in tanks and pipes."
    )
    tilt_deg: float | None = Field(
        default=None, ge=0, le=90, examples=[20.0], description="A given tilt, taken to the nearest degree."
    )
    tracker: Literal["single_axis", "two_axis"] | None = Field(
        default=None, examples=["single_axis"], description="The tracker that it stands on."
    )

    @model_validator(mode="after")
    def _can_be_mounted(self) -> Self:
        if self.reactor == "raceway" and self.tilt_deg:
            raise ValueError(f"a raceway is always level, so it cannot tilt {self.tilt_deg:g}°. Leave out tilt_deg")
        if self.reactor == "raceway" and self.tracker:
            raise ValueError("a raceway is always level, so it cannot stand on a tracker. Leave out tracker")
        if self.tracker and (self.tilt_deg is not None or self.collector):
            other = "collector" if self.collector else "tilt_deg"
            raise ValueError(f"a tracker sets its own plane, so it cannot have a {other} too. Leave out one of them")
        return self

    def check_collector(self, collectors: dict[str, Collector]) -> None:
        super().check_collector(collectors)
        if self.collector is None or self.fixed_tilt_deg is None:
            return
        low, high = collectors[self.collector].tilt_deg
        if self.reactor == "raceway" and low > 0:
            raise ValueError(
                f"a raceway is always level, but the collector {self.collector} cannot lie flat. Leave out collector"
            )
        if not low <= self.fixed_tilt_deg <= high:
            allowed = f"{low}°" if low == high else f"{low}° to {high}°"
            raise ValueError(
                f"the collector {self.collector} allows {allowed}, not {self.tilt_deg:g}°. Leave out tilt_deg"
            )

    @property
    def fixed_tilt_deg(self) -> int | None:
        """The one tilt that its own keys leave it, if they do."""
        if self.reactor == "raceway":
            return 0
        return None if self.tilt_deg is None else math.floor(self.tilt_deg + 0.5)

    def tilts_deg(self, collectors: dict[str, Collector]) -> "Ints":
        """Every whole degree of tilt that it may take. A tracker has no tilt to choose, and 0 stands for its plane."""
        if self.tracker or self.fixed_tilt_deg is not None:
            return np.array([self.fixed_tilt_deg or 0])
        return (collectors[self.collector] if self.collector else Collector()).tilts_deg

    @property
    def optics(self) -> "Optics":
        """Its `diffuse_efficiency` is 1 for a raceway and without `reactor`, and 0.81 for a CPC with default keys."""
        if self.reactor == "cpc":
            return optics.Optics(
                self.glass_transmittance, self.concentration_ratio, self.reflectance, self.tube_direction
            )
        return optics.Optics(self.glass_transmittance) if self.reactor == "flat" else optics.NO_OPTICS

    @property
    def aperture_m2_m3(self) -> float:
        """Collector area per m³ of all the water, lit and dark."""
        if self.reactor is None:
            return self.lit_area_m2_m3
        lit = 4 * self.concentration_ratio / self.tube_diameter_m if self.reactor == "cpc" else 1 / self.depth_m
        return lit * (1 - self.dark_volume_pct / 100)

    @property
    def light_path_m(self) -> float | None:
        """The mean path of a ray through the water; None without `reactor`. In a tube it is the mean chord."""
        if self.reactor is None:
            return None
        return math.pi / 4 * self.tube_diameter_m if self.reactor == "cpc" else self.depth_m
