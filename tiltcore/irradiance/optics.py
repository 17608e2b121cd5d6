"""The optics of a photoreactor: its glass, and the mirrors of a compound parabolic collector (CPC) around its tubes.

The CPC is ideal: specular, untruncated, infinitely long, and with no gap between tube and mirror. A ray's fate then
depends only on its angle across the tubes, which is that of its projection on their cross-section.
"""

from functools import lru_cache
from typing import Literal, NamedTuple

import numpy as np

from tiltcore.arrays import Floats

# Half the width of a cell of a sky map, and about twice the sun's radius. It blurs the edge of the acceptance.
_BLUR = 0.008
_ANGLES, _RAYS, _FACETS = 24, 160, 90
_MOST_REFLECTIONS = 30


class Optics(NamedTuple):
    """What stands between a reactor's aperture and its water.

    Attributes
    ----------
    transmittance : Of the glass, the same at every angle.
    concentration_ratio : A CPC's aperture over its tube's circumference, at least 1; None without mirrors.
    reflectance : Of the mirrors.
    tube_direction : The tubes lie level, or run up the slope.
    """

    transmittance: float = 1.0
    concentration_ratio: float | None = None
    reflectance: float = 1.0
    tube_direction: Literal["level", "slope"] = "level"

    @property
    def is_concentrating(self) -> bool:
        """Whether it rejects some directions, beyond the half-angle whose sine is 1 / `concentration_ratio`."""
        return (self.concentration_ratio or 1) > 1

    @property
    def diffuse_efficiency(self) -> float:
        """The fraction of isotropic irradiance on the aperture that reaches the water."""
        return float(self.delivered(-1.0, 1.0))

    def across(
        self,
        tilt_deg: Floats | float,
        azimuth_deg: Floats | float,
        sun_zenith_deg: Floats | float,
        sun_azimuth_deg: Floats | float,
    ) -> Floats:
        """Calculate the sine of the sun's angle across the tubes; ±1 when it is behind the plane.

        The arguments are those of `planes.cos_incidence`, but a zenith may be up to 180°.
        """
        tilt, zenith = np.radians(tilt_deg), np.radians(sun_zenith_deg)
        turn = np.radians(np.subtract(sun_azimuth_deg, azimuth_deg))
        ahead, up = np.sin(zenith) * np.cos(turn), np.cos(zenith)
        if self.tube_direction == "level":
            sideways = up * np.sin(tilt) - ahead * np.cos(tilt)
        else:
            sideways = np.sin(zenith) * np.sin(turn)
        facing = np.maximum(up * np.cos(tilt) + ahead * np.sin(tilt), 0)
        return np.asarray(sideways / np.maximum(np.hypot(sideways, facing), 1e-12))

    def delivered(self, first: Floats | float, last: Floats | float) -> Floats | float:
        """Calculate the fraction of the irradiance on the aperture that reaches the water.

        Parameters
        ----------
        first, last : Sines of the angle across the tubes, between which the source moves; equal if it stands still.

        Returns
        -------
        The mean over that range. A mean over sines weights each angle by its cosine, as the aperture does.
        """
        if self.concentration_ratio is None:
            return self.transmittance
        sines, integral = _cumulative_acceptance(self.concentration_ratio, self.reflectance)
        low, high = np.maximum(np.minimum(first, last) - _BLUR, -1), np.minimum(np.maximum(first, last) + _BLUR, 1)
        accepted = np.interp(high, sines, integral) - np.interp(low, sines, integral)
        return np.asarray(self.transmittance * accepted / (high - low))


NO_OPTICS = Optics()


@lru_cache(maxsize=32)
def _cumulative_acceptance(concentration_ratio: float, reflectance: float) -> tuple[Floats, Floats]:
    """Sines of the angle across the tubes, from edge to edge of the acceptance, and the integral up to each."""
    shares = (reflectance ** _reflections(concentration_ratio)).mean(axis=1)
    sines = np.linspace(-1, 1, 2 * _ANGLES + 1) / concentration_ratio
    return sines, np.r_[0, np.cumsum(np.r_[shares[::-1], shares] * np.diff(sines))]


def _mirror(concentration_ratio: float) -> Floats:
    """Points x + iy from rim to rim, around a tube of radius 1 at 0: an involute, then the edge rays' curve."""
    half_angle = np.arcsin(1 / concentration_ratio)
    turn = np.linspace(0, 1.5 * np.pi - half_angle, _FACETS + 1)
    beyond = (turn + half_angle + np.pi / 2 - np.cos(turn - half_angle)) / np.maximum(
        1 + np.sin(turn - half_angle), 1e-9
    )
    tangent = np.where(turn <= half_angle + np.pi / 2, turn, beyond)
    right = -np.exp(1j * turn) * (1j + tangent)
    return np.asarray(np.r_[-right[:0:-1].conj(), right])


@lru_cache(maxsize=16)
def _reflections(concentration_ratio: float) -> Floats:
    """Trace rays to count their reflections, by angle within the acceptance and by place on the aperture.

    Every such ray reaches the tube of an ideal CPC, so one that the facets let slip out counts as it stands.
    """
    mirror = _mirror(concentration_ratio)
    sine = np.repeat((np.arange(_ANGLES) + 0.5) / _ANGLES / concentration_ratio, _RAYS)
    place = np.tile((np.arange(_RAYS) + 0.5) / _RAYS, _ANGLES)
    at, heading = mirror[0] + place * (mirror[-1] - mirror[0]), sine - 1j * np.sqrt(1 - sine**2)
    counts, rays = np.zeros(len(at)), np.arange(len(at))
    for _ in range(_MOST_REFLECTIONS):
        # Seen from a ray, it runs along the real axis, and meets a facet whose ends lie on either side of that.
        seen, tube = (mirror - at[:, None]) * heading.conj()[:, None], -at * heading.conj()
        ray, facet = np.nonzero((seen.imag[:, :-1] > 0) != (seen.imag[:, 1:] > 0))
        start, end = seen[ray, facet], seen[ray, facet + 1]
        crossing = start.real + (end - start).real * start.imag / (start - end).imag
        distances = np.full((len(at), len(mirror) - 1), np.inf)
        distances[ray, facet] = np.where(crossing > 1e-9, crossing, np.inf)
        distance, edge = distances.min(axis=1), np.diff(mirror)[distances.argmin(axis=1)]
        to_tube = tube.real - np.sqrt(np.maximum(1 - tube.imag**2, 0))
        is_absorbed = (np.abs(tube.imag) <= 1) & (tube.real > 0) & (to_tube <= distance)
        goes_on = ~is_absorbed & np.isfinite(distance)
        rays, at, heading, distance, edge = (one[goes_on] for one in (rays, at, heading, distance, edge))
        counts[rays] += 1
        at, heading = at + distance * heading, heading.conj() * edge / edge.conj()
    return counts.reshape(_ANGLES, _RAYS)
