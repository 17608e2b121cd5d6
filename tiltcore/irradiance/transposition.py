"""Irradiance on one plane, step by step."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from tiltcore.arrays import Floats
from tiltcore.irradiance.components import Irradiance
from tiltcore.irradiance.horizon import Horizon
from tiltcore.irradiance.mounting import UNSHADED, Mounting, sky_share, skylit_ground
from tiltcore.irradiance.optics import NO_OPTICS
from tiltcore.irradiance.sky import Term, sky_terms


class PoaComponents(NamedTuple):
    """Irradiance by where it comes from [W/m²]. Circumsolar irradiance counts as the sky's."""

    beam: Floats
    sky: Floats
    ground: Floats
    cos_incidence: Floats

    @property
    def total(self) -> Floats:
        return self.sky + (self.beam + self.ground)


class Exposure:
    """What planes receive of the sun, the sky and the ground; it is the same under every sky model.

    Parameters
    ----------
    irradiance, tilt_deg : As for `poa_components`. The tilt may be up to 180°.
    facing : The cosine of the angle of incidence, at least 0.
    direct : The irradiance on them for each W/m² that comes from the sun's direction.
    sky_share : The fraction of an isotropic sky's irradiance that is not hidden from them.
    from_ground : The irradiance on them from ground with an albedo of 1. [W/m²]
    """

    def __init__(
        self,
        irradiance: Irradiance,
        tilt_deg: Floats | float,
        facing: Floats,
        direct: Floats,
        sky_share: Floats | float,
        from_ground: Floats,
    ) -> None:
        self._light, self._tilt_deg, self._facing, self._direct = irradiance, tilt_deg, facing, direct
        self._sky_share, self._from_ground = sky_share, from_ground
        self._taken: dict[tuple[object, int], Floats] = {}

    def sky(self, terms: list[Term]) -> Floats:
        """Calculate sky diffuse irradiance from a sky model's terms, before the floor at zero. [W/m²]"""
        for term in terms:
            if (term.view, term.power) not in self._taken:
                seen = self._direct if term.power else self._sky_share
                if term.power == 2:
                    seen = seen * self._facing
                self._taken[term.view, term.power] = term.view(np.radians(self._tilt_deg)) * seen
        return np.asarray(sum(term.irradiance * self._taken[term.view, term.power] for term in terms))

    def under(self, terms: list[Term], albedo: Floats | float) -> PoaComponents:
        """Calculate the three components under a sky model's terms. [W/m²]"""
        irradiance, ground = self._light, self._from_ground * albedo
        return PoaComponents(irradiance.dni * self._direct, np.maximum(self.sky(terms), 0), ground, self._facing)


class PlaneGeometry(Exposure):
    """The exposure of planes, from their angles and what shades them.

    The horizon takes the beam for the part of a step in which it hides the sun.
    The horizon and the next row hide circumsolar irradiance as they hide the beam, and other sky diffuse as they would
    an isotropic sky's. Both shade the ground too. Hills reflect nothing. A CPC accepts them in the same two ways.

    `sweep` is `Optics.across` at the start and the end of each step. Without it the sun stands still in a step.
    """

    def __init__(
        self,
        irradiance: Irradiance,
        tilt_deg: Floats | float,
        azimuth_deg: Floats | float,
        horizon: Horizon | None = None,
        mounting: Mounting = UNSHADED,
        sweep: Sequence[Floats] = (),
    ) -> None:
        sun = irradiance.sun
        cosine = sun.cos_incidence(tilt_deg, azimuth_deg)
        facing = direct = np.maximum(cosine, 0)
        on_ground = irradiance.ghi
        if horizon or mounting != UNSHADED:
            in_sight = horizon.shows(sun) if horizon else 1
            direct = facing * mounting.passes(facing, sun.cos_zenith) * in_sight
            sunlit = mounting.sunlit_ground(cosine, sun.cos_zenith) * in_sight
            on_ground = (irradiance.ghi - irradiance.dhi) * sunlit + irradiance.dhi * skylit_ground(
                tilt_deg, horizon, mounting
            )
        if mounting.optics != NO_OPTICS:
            sweep = sweep or [mounting.optics.across(tilt_deg, azimuth_deg, sun.zenith_deg, sun.azimuth_deg)]
            direct = direct * mounting.optics.delivered(sweep[0], sweep[-1])
        of_sky = sky_share(tilt_deg, azimuth_deg, horizon, mounting)
        super().__init__(irradiance, tilt_deg, facing, direct, of_sky, on_ground * mounting.ground_view(tilt_deg))


def poa_components(
    irradiance: Irradiance,
    tilt_deg: Floats | float,
    azimuth_deg: Floats | float,
    sky_model: str,
    albedo: Floats | float,
    horizon: Horizon | None = None,
    mounting: Mounting = UNSHADED,
) -> PoaComponents:
    """Calculate beam, sky diffuse and ground-reflected irradiance on a plane.

    Parameters
    ----------
    irradiance : GHI, DNI and DHI with the sun's position, for steps of up to an hour, shape (n,). [W/m²]
    tilt_deg, azimuth_deg : From horizontal; clockwise from north. They broadcast against (n,).
    sky_model : A name in `sky.SKY_MODELS`, where each model's source is given.
    albedo : The ground's reflectance, 0 to 1. The ground is level and evenly bright.
    horizon, mounting : What shades the plane; see `PlaneGeometry`.

    Returns
    -------
    The three components, NaN where irradiance is missing. [W/m²]
    """
    return PlaneGeometry(irradiance, tilt_deg, azimuth_deg, horizon, mounting).under(
        sky_terms(sky_model, irradiance), albedo
    )
