"""Trackers: their tilt and azimuth, and the irradiation that they collect. At night they are horizontal."""

from collections.abc import Iterable

import numpy as np

from tiltcore.arrays import Floats, Ints, sum_by_group
from tiltcore.irradiance.components import Irradiance
from tiltcore.irradiance.horizon import Horizon
from tiltcore.irradiance.sky import sky_terms
from tiltcore.irradiance.transposition import PlaneGeometry
from tiltcore.solarposition import Sun


def single_axis(sun: Sun, ground_coverage_ratio: float, max_angle_deg: float) -> tuple[Floats, Floats]:
    """Calculate the orientation of a tracker with a horizontal north-south axis, on level ground.

    At low sun it backtracks just enough that no row shades the next.

    Parameters
    ----------
    sun : Solar position of each step.
    ground_coverage_ratio : A row's width over the distance from axis to axis; 0 for no backtracking.
    max_angle_deg : The limit of rotation from horizontal. [°]

    Returns
    -------
    Tilt, and azimuth (90 or 270), each of shape (n,). [°]

    References
    ----------
    Lorenzo, Narvarte and Muñoz 2011, doi:10.1002/pip.1085.
    """
    west = -sun.sin_zenith * np.sin(np.radians(sun.azimuth_deg))
    ideal = np.arctan2(np.abs(west), np.maximum(sun.cos_zenith, 0))
    backtrack = np.arccos(np.minimum(np.cos(ideal) / ground_coverage_ratio, 1)) if ground_coverage_ratio else 0
    return np.clip(np.degrees(ideal - backtrack), 0, max_angle_deg) * sun.is_up, np.where(west > 0, 270.0, 90.0)


def two_axis(sun: Sun) -> tuple[Floats, Floats]:
    """Calculate the tilt and azimuth of an unshaded plane that faces the sun, each of shape (n,). [°]"""
    return sun.zenith_deg * sun.is_up, sun.azimuth_deg


class Trackers:
    """Accumulates the monthly irradiation on both kinds of tracker, as a `SkyMap` does for fixed planes.

    Like its unshaded planes, trackers lose no diffuse irradiance to other rows.

    Parameters
    ----------
    sky_models : Keys of `SKY_MODELS`.
    horizon : The site's, or None.
    ground_coverage_ratio, max_angle_deg : As for `single_axis`.
    """

    def __init__(
        self, sky_models: Iterable[str], horizon: Horizon | None, ground_coverage_ratio: float, max_angle_deg: float
    ) -> None:
        self._horizon, self._limits = horizon, (ground_coverage_ratio, max_angle_deg)
        self.irradiation = {model: {"single_axis": np.zeros(12), "two_axis": np.zeros(12)} for model in sky_models}
        """Wh/m² by sky model, kind of tracker and month."""

    def add(self, irradiance: Irradiance, group: Ints, hours: Floats, albedo: Floats | float) -> None:
        """Add steps to `self.irradiation`.

        Parameters
        ----------
        irradiance : GHI, DNI and DHI with the sun's position, without NaN, shape (n,). [W/m²]
        group : Calendar month of each step, from 0.
        hours : Weight of each step, shape (n,). [h]
        albedo : Of the ground; a number or shape (n,).
        """
        moving = single_axis(irradiance.sun, *self._limits), two_axis(irradiance.sun)
        tilts_deg, azimuths_deg = zip(*moving, strict=True)
        # In single precision a tilt is good to 0.00001°, and its many sines and cosines take a tenth of the time.
        geometry = PlaneGeometry(irradiance, np.array(tilts_deg, np.float32), np.array(azimuths_deg), self._horizon)
        without_sky = geometry.under([], albedo).total
        for model, kinds in self.irradiation.items():
            poa = np.maximum(geometry.sky(sky_terms(model, irradiance)), 0) + without_sky
            collected = sum_by_group(group, poa * hours, 12)
            for months, of_kind in zip(kinds.values(), collected, strict=True):
                months += of_kind
