"""Losses between the sky and a collector: shading by the next row and by the horizon, its cover, and its optics.

Rows are infinitely long, evenly spaced and on level ground, and every figure is the mean over a row's width.
"""

from functools import lru_cache
from typing import NamedTuple

import numpy as np
import scipy

from tiltcore.arrays import Floats, safe_divide
from tiltcore.deferred import pvlib
from tiltcore.irradiance import planes
from tiltcore.irradiance.horizon import Horizon
from tiltcore.irradiance.optics import NO_OPTICS, Optics
from tiltcore.irradiance.planes import AZIMUTHS_DEG, TILTS_DEG

# The lowest row of a sky map stands for the half degree above the horizon, which rows far apart do not hide.
_LOWEST_SUN = float(np.cos(np.radians(89.75)))
_CELL_EDGES_DEG = np.r_[0, TILTS_DEG[:-1] + 0.5, 90]
_SAMPLES_PER_DEG = 5


class Mounting(NamedTuple):
    """The row spacing, the cover and the optics of a collector.

    Attributes
    ----------
    ground_coverage_ratio : A row's slant width over the distance from row to row; 0 for a single row.
    angular_loss : The cover's a_r in the incidence angle modifier; 0 for none.
    optics : A photoreactor's glass and mirrors. With them, irradiance is what reaches the water, per m² of aperture.

    References
    ----------
    Martin and Ruiz 2001, Solar Energy Materials and Solar Cells 70(1).
    """

    ground_coverage_ratio: float = 0
    angular_loss: float = 0
    optics: Optics = NO_OPTICS

    def passes(self, facing: Floats, cos_zenith: Floats) -> Floats | float:
        """Calculate the fraction of irradiance from one direction that passes the row in front and the cover.

        A row cannot intercept more than falls on its strip of ground.

        Parameters
        ----------
        facing : Cosine of the angle of incidence, at least 0.
        cos_zenith : Cosine of that direction's zenith. It broadcasts against `facing`.
        """
        share: Floats | float = 1.0
        if self.ground_coverage_ratio:
            strip = np.maximum(cos_zenith, _LOWEST_SUN) / self.ground_coverage_ratio
            share = strip / np.maximum(facing, strip)
        if self.angular_loss:
            share = share * pvlib.iam.martin_ruiz(np.degrees(np.arccos(np.minimum(facing, 1))), self.angular_loss)
        return share

    def sunlit_ground(self, cos_incidence: Floats, cos_zenith: Floats) -> Floats:
        """Calculate the fraction of the ground outside the rows' shadows. `cos_incidence` may be negative."""
        shadow = self.ground_coverage_ratio * np.abs(cos_incidence) / np.maximum(cos_zenith, _LOWEST_SUN)
        return np.asarray(np.maximum(1 - shadow, 0))

    def ground_view(self, tilt_deg: Floats | float) -> Floats:
        """Calculate the view factor from the plane to isotropic ground, less the losses to rows, cover and optics."""
        if self == UNSHADED:
            return np.asarray((1 - np.cos(np.radians(tilt_deg))) / 2)
        return np.asarray(np.interp(tilt_deg, TILTS_DEG, _ground_views(self)))


UNSHADED = Mounting()


@lru_cache(maxsize=24)
def sun_kernel(mounting: Mounting, power: int = 1, harmonics: int = planes.ALL_HARMONICS) -> Floats:
    """Build the `planes.kernel` for irradiance from one direction, with the losses of a mounting.

    Parameters
    ----------
    mounting : Rows, cover and optics.
    power : Exponent of the cosine of incidence: 1 for the beam, 1 or 2 for circumsolar terms.
    harmonics : The number of harmonics of azimuth to keep.
    """

    def response(cos_incidence: Floats, cos_zenith: Floats) -> Floats:
        facing = np.maximum(cos_incidence, 0)
        return np.asarray(facing**power * mounting.passes(facing, cos_zenith) * delivered)

    delivered = _delivered(mounting.optics, *planes.KERNEL_ANGLES)
    return planes.kernel(response, harmonics)


def _delivered(optics: Optics, *angles_deg: Floats | float) -> Floats | float:
    if optics.concentration_ratio is None:
        return optics.transmittance
    across = optics.across(*angles_deg)
    return optics.delivered(across, across)


@lru_cache(maxsize=16)
def sky_shares(horizon: Horizon | None, mounting: Mounting) -> Floats:
    """Calculate the fraction of isotropic sky diffuse irradiance that remains after horizon, rows, cover and optics.

    Returns
    -------
    From 0 to 1, relative to the same plane without them, by whole degrees of tilt and azimuth, shape (91, 360).
    """

    def sky_diffuse(seen_over: Horizon | None, through: Mounting) -> Floats:
        sky = planes.spectrum_of(_visible_sky(seen_over).T[..., None].astype(np.float32))
        return np.asarray(planes.on_planes(planes.convolve(sun_kernel(through), sky))[0], float)

    return safe_divide(sky_diffuse(horizon, mounting), sky_diffuse(None, UNSHADED)).clip(0, 1)


def sky_share(
    tilt_deg: Floats | float, azimuth_deg: Floats | float, horizon: Horizon | None, mounting: Mounting
) -> Floats | float:
    """Interpolate `sky_shares` for any planes.

    Parameters
    ----------
    tilt_deg, azimuth_deg : From horizontal, up to 90; clockwise from north. They broadcast. [°]
    horizon, mounting : What shades the planes.

    Returns
    -------
    The fraction for each plane; the number 1 if nothing shades them.
    """
    if horizon is None and mounting == UNSHADED:
        return 1.0
    shares, (tilt, azimuth) = sky_shares(horizon, mounting), np.broadcast_arrays(tilt_deg, np.mod(azimuth_deg, 360))
    between = scipy.ndimage.map_coordinates(
        np.c_[shares, shares[:, 0]], [tilt.ravel(), azimuth.ravel()], order=1, mode="nearest"
    )
    return np.asarray(between).reshape(tilt.shape)


def skylit_ground(tilt_deg: Floats | float, horizon: Horizon | None, mounting: Mounting) -> Floats:
    """Calculate the fraction of isotropic sky diffuse irradiance that reaches the ground between the rows.

    Parameters
    ----------
    tilt_deg : Of the rows, from horizontal. [°]
    horizon, mounting : What shades the ground.

    Returns
    -------
    The view factor by Hottel's crossed strings, times the fraction that clears the horizon; shaped like `tilt_deg`.
    """
    width = mounting.ground_coverage_ratio
    slant = 2 * width * np.cos(np.radians(tilt_deg))
    between = (np.sqrt(np.maximum(1 + width**2 - slant, 0)) + np.sqrt(1 + width**2 + slant)) / 2 - width
    return np.asarray(between * _level_sky_share(horizon))


@lru_cache(maxsize=16)
def _level_sky_share(horizon: Horizon | None) -> float:
    return float(np.mean(np.cos(np.radians(horizon.elevation_at(np.arange(0.1, 360, 0.2)))) ** 2)) if horizon else 1.0


def _visible_sky(horizon: Horizon | None) -> Floats:
    """The solid angle [sr] above the horizon in each cell of a sky map, by zenith and azimuth."""
    across_deg = AZIMUTHS_DEG[:, None] + (np.arange(_SAMPLES_PER_DEG) + 0.5) / _SAMPLES_PER_DEG - 0.5
    lowest = np.sin(np.radians(horizon.elevation_at(across_deg))) if horizon else np.zeros((360, 1))
    edges = np.maximum(np.cos(np.radians(_CELL_EDGES_DEG))[:, None, None], lowest).mean(axis=2)
    return np.asarray(-np.diff(edges, axis=0) * np.radians(1))


@lru_cache(maxsize=64)
def _ground_views(mounting: Mounting) -> Floats:
    """By tilt. A plane sees the ground as it would see the sky if it were upside down."""

    def upside_down(cos_incidence: Floats, cos_zenith: Floats) -> Floats:
        facing = np.maximum(-cos_incidence, 0)
        return facing * mounting.passes(facing, cos_zenith) * delivered

    tilt_deg, azimuth_deg, zenith_deg, _ = planes.KERNEL_ANGLES
    delivered = _delivered(mounting.optics, tilt_deg, azimuth_deg, 180 - zenith_deg, 180.0)
    return np.asarray(planes.kernel(upside_down, harmonics=1)[0] @ _visible_sky(None)[:, 0] / np.pi)
