"""Irradiance on the modules of a PV system, front and rear, on each kind of mount."""

from typing import NamedTuple

import numpy as np

from tiltcore.arrays import Floats
from tiltcore.irradiance.components import Irradiance
from tiltcore.irradiance.horizon import Horizon
from tiltcore.irradiance.mounting import UNSHADED, Mounting, sky_share, skylit_ground
from tiltcore.irradiance.planes import cos_incidence
from tiltcore.irradiance.sky import sky_terms, sky_view
from tiltcore.irradiance.transposition import Exposure, PoaComponents, poa_components
from tiltcore.orientation import tracking
from tiltcore.pv import rows
from tiltcore.pv.power import Face

Angle = Floats | float


class Layout(NamedTuple):
    """How a system's modules stand, apart from the tilt and azimuth of fixed ones.

    Attributes
    ----------
    mount : fixed, east_west, single_axis or two_axis.
    ground_coverage_ratio : The modules' area over the ground's; 0 for one row or tracker alone.
    max_angle_deg, backtracking : For `single_axis`.
    is_bifacial : Whether the rear's irradiance is wanted.
    height : Of bifacial rows. None takes the ground as evenly bright, as it appears to high rows.
    partitions, cell_share : As for `rows.electrical_loss`; no partitions for no such loss.
    """

    mount: str = "fixed"
    ground_coverage_ratio: float = 0
    max_angle_deg: float = 60
    backtracking: bool = True
    is_bifacial: bool = False
    height: rows.Height | None = None
    partitions: int = 0
    cell_share: float = 0.08

    @property
    def mounting(self) -> Mounting:
        """Back to back, only the next ridge hides the sky, so each side is shaded as if the other were not there."""
        return Mounting(self.ground_coverage_ratio / (2 if self.mount == "east_west" else 1))


class Surroundings(NamedTuple):
    """The sky, the ground and the horizon of each step, as `poa_components` takes them."""

    irradiance: Irradiance
    sky_model: str
    albedo: Floats | float
    horizon: Horizon | None = None

    def on_plane(self, tilt_deg: Angle, azimuth_deg: Angle, mounting: Mounting = UNSHADED) -> PoaComponents:
        light, sky_model, albedo, horizon = self
        return poa_components(light, tilt_deg, azimuth_deg, sky_model, albedo, horizon, mounting)

    def exposed(self, tilt_deg: Angle, facing: Floats, unshaded: Angle, of_sky: Angle, ground: Floats) -> PoaComponents:
        """On a side that keeps these shares of its beam and of its sky, and gets `ground` [W/m²] by reflection."""
        exposure = Exposure(self.irradiance, tilt_deg, facing, facing * unshaded * self._in_sight, of_sky, ground)
        return exposure.under(sky_terms(self.sky_model, self.irradiance), albedo=1)

    def reflected(self, ground: rows.Ground) -> Floats:
        """What leaves the ground [W/m²]. Circumsolar irradiance casts the beam's shadows."""
        light = self.irradiance
        circumsolar = sum(term.irradiance for term in sky_terms(self.sky_model, light) if term.power == 1)
        diffuse = np.maximum(light.dhi - circumsolar * np.maximum(light.sun.cos_zenith, 0), 0)
        from_sky = diffuse * ground.skylit * skylit_ground(0, self.horizon, UNSHADED)
        return np.asarray(self.albedo * ((light.ghi - diffuse) * ground.sunlit * self._in_sight + from_sky))

    @property
    def _in_sight(self) -> Angle:
        return self.horizon.shows(self.irradiance.sun) if self.horizon else 1


def faces(around: Surroundings, layout: Layout, tilt_deg: Angle, azimuth_deg: Angle) -> list[Face]:
    """Calculate the irradiance on the modules of a layout.

    Parameters
    ----------
    around : The sky, the ground and the horizon, for n steps.
    layout : The mount and its rows.
    tilt_deg, azimuth_deg : Of fixed modules, or of one side of back-to-back rows. They broadcast against (n,), so
        shape (k, 1) gives k systems at once. Trackers ignore them. [°]

    Returns
    -------
    Two faces for `east_west`, and one for the other mounts.

    Notes
    -----
    Every row has neighbours on both sides, and modules reflect nothing onto each other. A two-axis tracker loses beam
    to a square grid of neighbours, and sky and ground as a row does at the same tilt and ground coverage ratio.

    References
    ----------
    Mikofski et al. 2019, Bifacial Performance Modeling in Large Arrays: pvlib's `infinite_sheds`.
    """
    sun = around.irradiance.sun
    if layout.mount == "east_west":
        return [_face(around, layout, tilt_deg, (azimuth_deg + turn) % 360, share=0.5) for turn in (0, 180)]
    if layout.mount == "single_axis":
        backtracks_for = layout.ground_coverage_ratio if layout.backtracking else 0
        tilt_deg, azimuth_deg = tracking.single_axis(sun, backtracks_for, layout.max_angle_deg)
    elif layout.mount == "two_axis":
        tilt_deg, azimuth_deg = tracking.two_axis(sun)
    return [_face(around, layout, tilt_deg, azimuth_deg, share=1)]


def in_the_open(around: Surroundings, of_system: list[Face]) -> Floats:
    """Calculate the mean irradiance on the fronts, at the same angles but without the horizon and other rows [W/m²]."""
    unhidden = around._replace(horizon=None)
    return np.asarray(sum(one.share * unhidden.on_plane(one.tilt_deg, one.azimuth_deg).total for one in of_system))


def _face(around: Surroundings, layout: Layout, tilt_deg: Angle, azimuth_deg: Angle, share: float) -> Face:
    sun, mounting, coverage = around.irradiance.sun, layout.mounting, layout.ground_coverage_ratio
    front, rear, mismatch = around.on_plane(tilt_deg, azimuth_deg, mounting), None, None
    unshaded = mounting.passes(front.cos_incidence, sun.cos_zenith)
    if coverage and layout.mount == "east_west":
        view, gap = rows.valley(tilt_deg, rows.shadow_slope(sun, azimuth_deg), coverage)
        front = front._replace(ground=view * around.reflected(gap))
    if coverage and layout.mount == "two_axis":
        unshaded = np.minimum(unshaded, 1 - rows.two_axis_shade(sun, coverage))
        of_sky = sky_share(tilt_deg, azimuth_deg, around.horizon, mounting)
        front = around.exposed(tilt_deg, front.cos_incidence, unshaded, of_sky, front.ground)
    if layout.is_bifacial:
        front, rear = _both_sides(around, layout, tilt_deg, azimuth_deg, front)
    if coverage and layout.partitions:
        mismatch = rows.electrical_loss(np.asarray(1 - unshaded), layout.partitions, layout.cell_share)
    return Face(share, tilt_deg, azimuth_deg, front, rear, mismatch)


def _both_sides(
    around: Surroundings, layout: Layout, tilt_deg: Angle, azimuth_deg: Angle, front: PoaComponents
) -> tuple[PoaComponents, PoaComponents]:
    """The front, with the ground as bifacial rows see it; and the rear."""
    sun, mounting, coverage = around.irradiance.sun, layout.mounting, layout.ground_coverage_ratio
    cosine = cos_incidence(tilt_deg, azimuth_deg, sun.zenith_deg, sun.azimuth_deg)
    if layout.height:
        ahead, behind = rows.ground_under(tilt_deg, rows.shadow_slope(sun, azimuth_deg), coverage, layout.height)
    else:
        sunlit = mounting.sunlit_ground(cosine, sun.cos_zenith)
        ahead = behind = rows.Ground(sunlit, skylit_ground(tilt_deg, None, mounting))
    upwards, downwards = rows.sky_share(tilt_deg, coverage), rows.sky_share(180 - tilt_deg, coverage)
    view = sky_view(np.radians(tilt_deg))
    # The rear sees only the low sky, and is taken to lose as much of it to the horizon as a wall does.
    of_sky = downwards * sky_share(90, azimuth_deg + 180, around.horizon, UNSHADED)
    facing = np.maximum(-cosine, 0)
    from_ground = view * upwards * around.reflected(behind)
    rear = around.exposed(180 - tilt_deg, facing, mounting.passes(facing, sun.cos_zenith), of_sky, from_ground)
    return front._replace(ground=(1 - view) * downwards * around.reflected(ahead)), rear
