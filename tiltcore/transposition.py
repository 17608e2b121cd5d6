"""Irradiance on one plane, step by step."""

from typing import NamedTuple

import numpy as np

from tiltcore.arrays import Floats
from tiltcore.components import Light
from tiltcore.horizon import Horizon
from tiltcore.mounting import LONE, Mounting, sky_share
from tiltcore.planes import cos_incidence
from tiltcore.sky import Term, sky_terms


class InPlane(NamedTuple):
    """Irradiance by where it comes from [W/m²]. Circumsolar light counts as the sky's."""

    beam: Floats
    sky: Floats
    ground: Floats
    cos_incidence: Floats

    @property
    def total(self) -> Floats:
        return self.sky + (self.beam + self.ground)


class Aspect:
    """How planes stand to the sun, the sky and the ground; it is the same under every sky model.

    The horizon and the next row hide circumsolar light as they hide the beam, and all other skylight as they would an
    evenly bright sky's. Hills reflect nothing, and cast no shadow on the ground.
    """

    def __init__(
        self,
        light: Light,
        tilt_deg: Floats | float,
        azimuth_deg: Floats | float,
        horizon: Horizon | None = None,
        mounting: Mounting = LONE,
    ) -> None:
        sun = light.sun
        self._light, self._tilt_deg, self._mounting = light, tilt_deg, mounting
        self._cosine = cos_incidence(tilt_deg, azimuth_deg, sun.zenith_deg, sun.azimuth_deg)
        self._facing = self._direct = np.maximum(self._cosine, 0)
        if horizon or mounting != LONE:
            self._direct = self._facing * mounting.passes(self._facing, sun.cos_zenith)
            self._direct *= horizon.shows(sun) if horizon else 1
        self._sky_share = sky_share(tilt_deg, azimuth_deg, horizon, mounting)
        self._ground_view = mounting.ground_view(tilt_deg)
        self._taken: dict[tuple[object, int], Floats] = {}

    def sky(self, terms: list[Term]) -> Floats:
        """Before the floor at zero."""
        for term in terms:
            if (term.view, term.power) not in self._taken:
                seen = (
                    self._direct * self._facing if term.power == 2 else self._direct if term.power else self._sky_share
                )
                self._taken[term.view, term.power] = term.view(np.radians(self._tilt_deg)) * seen
        return np.asarray(sum(term.irradiance * self._taken[term.view, term.power] for term in terms))

    def under(self, terms: list[Term], albedo: Floats | float) -> InPlane:
        light, mounting, on_ground = self._light, self._mounting, self._light.ghi
        if mounting.ground_coverage_ratio:
            sunlit = mounting.sunlit_ground(self._cosine, light.sun.cos_zenith)
            on_ground = (light.ghi - light.dhi) * sunlit + light.dhi * mounting.skylit_ground(self._tilt_deg)
        ground = on_ground * albedo * self._ground_view
        return InPlane(light.dni * self._direct, np.maximum(self.sky(terms), 0), ground, self._facing)


def in_plane(
    light: Light,
    tilt_deg: Floats | float,
    azimuth_deg: Floats | float,
    sky_model: str,
    albedo: Floats | float,
    horizon: Horizon | None = None,
    mounting: Mounting = LONE,
) -> InPlane:
    """NaN where the light is missing."""
    return Aspect(light, tilt_deg, azimuth_deg, horizon, mounting).under(sky_terms(sky_model, light), albedo)
