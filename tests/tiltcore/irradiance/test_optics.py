"""A CPC's optics, against rays traced here through a mirror that is built in another way."""

from functools import cache

import numpy as np
import pytest

from tests.support.installations import VALLEY
from tests.support.stations import made_up
from tiltcore.irradiance.horizon import Horizon
from tiltcore.irradiance.mounting import Mounting, sky_share
from tiltcore.irradiance.optics import Optics
from tiltcore.irradiance.transposition import poa_components
from tiltcore.orientation import tracking
from tiltcore.orientation.skymap import SkyMap
from tiltcore.preparation.broadband import prepare_series

BEAM_DEG = np.array([0, 15, 28, 40, 60, 75])
REFLECTANCES = (0.87, 0.7, 0.5)
# By concentration: the diffuse delivered for each reflectance, and the beam at each angle for the first.
TABLE = {
    1: ([0.90, 0.79, 0.66], [0.86, 0.88, 0.90, 0.91, 0.94, 0.93]),
    1.5: ([0.58, 0.47, 0.36], [0.82, 0.86, 0.90, 0.87, 0, 0]),
    2: ([0.43, 0.34, 0.25], [0.81, 0.86, 0.87, 0, 0, 0]),
}
DIRECTIONS = ("level", "slope")


def cross(a, b):
    return a[..., 0] * b[..., 1] - a[..., 1] * b[..., 0]


@cache
def mirror(concentration):
    """Grown from under the tube in small steps, each turned so that it reflects an edge ray past the tube's side."""
    half_angle = np.arcsin(1 / concentration)
    edge_ray = np.array([np.sin(half_angle), -np.cos(half_angle)])

    def slope(point):
        turn = np.arctan2(point[1], point[0]) + np.pi - np.arcsin(min(1 / np.hypot(*point), 1))
        to_tube = np.array([np.cos(turn), np.sin(turn)])
        # In the tube's shadow, the mirror sends a grazing ray back on itself.
        normal = to_tube if cross(to_tube, -edge_ray) > 0 else to_tube - edge_ray
        return np.array([normal[1], -normal[0]]) / np.hypot(*normal)

    points = [np.array([0, -1.0001])]
    while len(points) < 2000 and slope(points[-1])[0] > 0:
        step = 0.004 * np.hypot(*points[-1]) ** 1.3
        points.append(points[-1] + step * slope(points[-1] + step / 2 * slope(points[-1])))
    right = np.array([*points[:-1:4], points[-1]])
    return np.vstack([right[::-1] * [-1, 1], right])


def reflections(concentration, sines, places):
    """For each ray, how often it is reflected on its way to the tube; infinite if it leaves."""
    points = mirror(concentration)
    starts, edges = points[:-1], np.diff(points, axis=0)
    at, heading = points[0] + np.outer(places, points[-1] - points[0]), np.c_[sines, -np.sqrt(1 - sines**2)]
    counts, rays = np.full(len(at), np.inf), np.arange(len(at))
    for count in range(25):
        offset = starts - at[:, None]
        with np.errstate(divide="ignore", invalid="ignore"):
            far, along = (cross(offset, one) / cross(heading[:, None], edges) for one in (edges, heading[:, None]))
        far = np.where((far > 1e-7) & (along >= 0) & (along <= 1), far, np.inf)
        nearest, miss = -(at * heading).sum(axis=1), np.abs(cross(at, heading))
        is_absorbed = (miss <= 1) & (nearest > 0) & (nearest < far.min(axis=1))
        counts[rays[is_absorbed]] = count
        on = ~is_absorbed & np.isfinite(far.min(axis=1))
        edge = edges[far.argmin(axis=1)][on]
        rays, at, heading = rays[on], at[on] + far.min(axis=1)[on, None] * heading[on], heading[on]
        heading = 2 * edge * ((heading * edge).sum(axis=1) / (edge**2).sum(axis=1))[:, None] - heading
    return counts


@pytest.mark.parametrize("concentration", TABLE)
def test_the_optics_agree_with_traced_rays_and_with_the_table(concentration):
    diffuse, beam = TABLE[concentration]
    evenly = (np.arange(1597) + 0.5) / 1597
    counts = reflections(concentration, 2 * evenly - 1, np.arange(0.5, 1597) * 987 / 1597 % 1)
    ours = [Optics(1, concentration, reflectance).diffuse_efficiency for reflectance in REFLECTANCES]
    assert ours == pytest.approx([np.mean(reflectance**counts) for reflectance in REFLECTANCES], abs=0.01)
    assert ours == pytest.approx(diffuse, abs=0.01)

    sines, places = np.sin(np.radians(BEAM_DEG)), (np.arange(150) + 0.5) / 150
    traced = [np.mean(0.87 ** reflections(concentration, np.full(150, sine), places)) for sine in sines]
    ours = Optics(1, concentration, 0.87).delivered(sines, sines)
    assert ours == pytest.approx(traced, abs=0.015)
    assert ours == pytest.approx(beam, abs=0.015)


@pytest.mark.parametrize("concentration", [1, 1.01, 3, 5])
def test_perfect_mirrors_accept_the_inverse_of_the_concentration(concentration):
    assert Optics(0.9, concentration, 1).diffuse_efficiency == pytest.approx(0.9 / concentration)


@pytest.mark.parametrize("direction", DIRECTIONS)
@pytest.mark.parametrize(("horizon", "gcr"), [(None, 0), (Horizon(*VALLEY), 0.6)])
def test_sky_and_ground_agree_with_rays_sent_out_from_the_aperture(direction, horizon, gcr):
    optics, tilt, random = Optics(0.9, 1.5, 0.8, direction), np.radians(60), np.random.default_rng(0)
    # Uniform on a disc is Lambertian on the hemisphere. The plane faces north; the axes are east, north and up.
    radius, turn, height = np.sqrt(random.random(300_000)), 2 * np.pi * random.random(300_000), random.random(300_000)
    level, upward, out = radius * np.cos(turn), radius * np.sin(turn), np.sqrt(1 - radius**2)
    north, up = out * np.sin(tilt) - upward * np.cos(tilt), out * np.cos(tilt) + upward * np.sin(tilt)
    sine = np.sin(np.arctan2(upward if direction == "level" else level, out))
    delivered = optics.delivered(sine, sine)
    if gcr:
        meets_next_row_at = height + (np.cos(tilt) + upward / out * np.sin(tilt)) / gcr
        delivered = delivered * ((meets_next_row_at < 0) | (meets_next_row_at > 1))
    skyline_deg = horizon.elevation_at(np.degrees(np.arctan2(level, north))) if horizon else 0

    mounting = Mounting(gcr, optics=optics)
    from_sky = sky_share(60, 0, horizon, mounting) * (1 + np.cos(tilt)) / 2
    assert from_sky == pytest.approx(np.mean(delivered * (np.degrees(np.arcsin(up)) > skyline_deg)), abs=0.003)
    assert mounting.ground_view(60) == pytest.approx(np.mean(delivered * (up < 0)), abs=0.003)


@pytest.mark.parametrize(("direction", "sky_model"), [("level", "perez"), ("slope", "klucher")])
def test_the_engine_and_single_steps_agree(direction, sky_model):
    year, horizon = made_up(-33.5, -70.6), Horizon(*VALLEY)
    irradiance, mounting = year.light, Mounting(0.4, 0.16, Optics(0.9, 2, 0.87, direction))
    sky_map = SkyMap([sky_model], horizon, group_count=1, has_rows=True)
    sky_map.add(irradiance, np.zeros(8760, int), np.ones(8760), 0.2)
    (planes,) = sky_map.irradiation(sky_model, mounting)
    for plane in [(0, 0), (0, 90), (20, 0), (35, 340), (60, 45), (90, 0)]:
        in_steps = poa_components(irradiance, *plane, sky_model, 0.2, horizon, mounting).total.sum()
        assert planes[plane] == pytest.approx(in_steps, abs=0.005 * float(planes.max()))


@cache
def clear_year(step_s):
    year = made_up(-23.5, -70.4, step_s=step_s, cloudiness=0)
    series, _ = prepare_series(year.start_s, year.duration_s, year.ghi, year.dni, year.dhi, year.location)
    return series.daytime


@pytest.mark.parametrize("direction", DIRECTIONS)
@pytest.mark.parametrize("concentration", [1.5, 3])
def test_hourly_steps_do_not_alias_the_edge_of_the_acceptance(direction, concentration):
    mounting, hourly, fine = (
        Mounting(optics=Optics(1, concentration, 0.87, direction)),
        clear_year(3600),
        clear_year(600),
    )
    ours, expected = (series.mean_day(series.poa(25, 0, mounting)) for series in (hourly, fine))
    assert ours == pytest.approx(expected, abs=0.015 * expected.max())


def test_a_tracker_keeps_the_beam_within_the_acceptance():
    series = clear_year(3600)
    optics = Optics(1, 3, 0.87)
    on_plane, in_water = (series.tracked_poa(tracking.two_axis, one) for one in (Mounting(), Mounting(optics=optics)))
    beam = series.dni_w_m2.sum() * optics.delivered(0, 0)
    assert beam < in_water.sum() < on_plane.sum() * optics.delivered(0, 0)
