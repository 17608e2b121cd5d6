"""Irradiance on rows, fences and trackers, against pvlib and against rays followed one by one."""

from functools import cache

import numpy as np
import pvlib
import pytest
from pvlib.bifacial import infinite_sheds

from tests.support.ray_trace import Field
from tests.support.stations import station
from tiltcore.irradiance.horizon import Horizon
from tiltcore.pv import power, rows
from tiltcore.pv.mounts import Layout, Surroundings, faces

ALBEDO = 0.3


@cache
def light(site="greensboro", every=1):
    year = station(site)
    return year.where(np.flatnonzero(year.sun.zenith_deg < 90)[::every]).light


def towards(azimuth_deg, sun):
    """The sun's direction in the cross-section of rows that face an azimuth."""
    across = np.sin(np.radians(sun.zenith_deg)) * np.cos(np.radians(sun.azimuth_deg - azimuth_deg))
    return np.c_[across, sun.cos_zenith]


@pytest.mark.parametrize(("site", "sky_model"), [("greensboro", "isotropic"), ("sand_point", "hay_davies")])
@pytest.mark.parametrize(
    ("mount", "tilt", "azimuth", "gcr"),
    [("fixed", 30, 180, 0.4), ("fixed", 10, 200, 0.7), ("fixed", 90, 90, 0.25), ("single_axis", 0, 0, 0.35)],
)
def test_both_sides_are_within_one_percent_of_infinite_sheds(site, sky_model, mount, tilt, azimuth, gcr):
    sky, sun = light(site), light(site).sun
    (face,) = faces(Surroundings(sky, sky_model, ALBEDO), Layout(mount, gcr, is_bifacial=True), tilt, azimuth)
    if mount == "single_axis":
        angles = pvlib.tracking.singleaxis(sun.zenith_deg, sun.azimuth_deg, max_angle=60, gcr=gcr)
        tilt, azimuth = angles["surface_tilt"], angles["surface_azimuth"]
    expected = infinite_sheds.get_irradiance(
        *(tilt, azimuth, sun.zenith_deg, sun.azimuth_deg, gcr, 1.5, 2 / gcr, sky.ghi, sky.dhi, sky.dni, ALBEDO),
        model=sky_model.replace("_", ""),
        dni_extra=sun.dni_extra,
    )
    assert face.rear.total.sum() == pytest.approx(expected["poa_back"].sum(), rel=0.01)
    assert face.front.total.sum() == pytest.approx(expected["poa_front"].sum(), rel=0.01)


def assert_like_the_rays(plane, field, side, sun, sky):
    traced = np.sum(field.irradiance(side, sun, sky.dni, sky.dhi, ALBEDO), axis=1)
    ours = np.sum(plane[:3], axis=1)
    assert ours == pytest.approx(traced, abs=0.01 * traced.sum())
    assert ours[2] == pytest.approx(traced[2], rel=0.05, abs=1e-4 * traced.sum())


@pytest.mark.parametrize(("tilt", "gcr"), [(10, 0.9), (30, 1.0), (45, 0.5)])
def test_back_to_back_rows_against_a_ray_trace(tilt, gcr):
    sky, run, rise = light(every=23), np.cos(np.radians(tilt)), np.sin(np.radians(tilt))
    sides = [((0, rise), (run, 0)), ((-run, 0), (0, rise))]
    both = faces(Surroundings(sky, "isotropic", ALBEDO), Layout("east_west", gcr), tilt, 90)
    assert [(face.share, face.azimuth_deg) for face in both] == [(0.5, 90), (0.5, 270)]
    for face, side in zip(both, sides, strict=True):
        assert_like_the_rays(face.front, Field(sides, 2 / gcr), side, towards(90, sky.sun), sky)


@pytest.mark.parametrize(("tilt", "gcr", "clearance"), [(25, 0.4, 0.5), (10, 0.6, 0.1), (90, 0.2, 0.4), (31, 0, 0.3)])
def test_the_rear_of_low_rows_against_a_ray_trace(tilt, gcr, clearance):
    sky, layout = light(every=23), Layout("fixed", gcr, is_bifacial=True, height=rows.Height(clearance))
    high, low = (0, clearance + np.sin(np.radians(tilt))), (np.cos(np.radians(tilt)), clearance)
    (face,) = faces(Surroundings(sky, "isotropic", ALBEDO), layout, tilt, 180)
    field = Field([(high, low)], 1 / gcr if gcr else 25)
    if not gcr:
        field.sides = np.array([(high, low)])
    assert_like_the_rays(face.rear, field, (low, high), towards(180, sky.sun), sky)


def test_high_rows_see_evenly_bright_ground():
    around, tracker = Surroundings(light(every=5), "perez", ALBEDO), Layout("single_axis", 0.4, is_bifacial=True)
    low, high, even = (
        faces(around, tracker._replace(height=height), 0, 0)[0].rear.total.sum()
        for height in (rows.Height(0, 60), rows.Height(5, 60), None)
    )
    assert low < high == pytest.approx(even, rel=0.01)


def test_a_fence_is_the_same_from_either_side():
    around = Surroundings(light(every=5), "perez", ALBEDO, Horizon((0, 90, 180), (0, 25, 0)))
    east, west = (faces(around, Layout(is_bifacial=True, height=rows.Height(0.4)), 90, to)[0] for to in (90, 270))
    assert east.rear.total == pytest.approx(west.front.total, rel=0.005)


def test_two_axis_trackers_against_rays_to_the_sun():
    sun, pitch = light(every=37).sun, 2
    zenith, azimuth = np.radians(sun.zenith_deg), np.radians(sun.azimuth_deg)
    normals = np.c_[np.sin(zenith) * np.sin(azimuth), np.sin(zenith) * np.cos(azimuth), np.cos(zenith)]
    centres = pitch * np.array([(east, north, 0) for east in range(-4, 5) for north in range(-4, 5)])
    spots = np.mgrid[-0.49:0.5:0.02, -0.49:0.5:0.02].reshape(2, -1).T
    shaded = []
    for normal in normals:
        level = np.cross(normal, (0, 0, 1)) / np.hypot(*normal[:2])
        axes = np.array([level, np.cross(level, normal)])
        ahead = centres[centres @ normal > 0] @ axes.T
        shaded.append((np.abs(spots[:, None] - ahead).max(axis=2) < 0.5).any(axis=1).mean())
    assert np.mean(shaded) > 0.05
    assert rows.two_axis_shade(sun, 1 / pitch**2) == pytest.approx(shaded, abs=0.04)


def test_a_shadow_switches_off_whole_strips():
    shaded = np.array([0, 0.05, 0.1, 0.3, 0.5, 0.6, 1])
    working = (1 - shaded) * (1 - rows.electrical_loss(shaded, partitions=2, cell_share=0.1))
    assert working == pytest.approx([1, 0.75, 0.5, 0.5, 0.5, 0, 0])


@pytest.mark.parametrize(
    "layout",
    [Layout(), Layout("east_west", 0.9, partitions=3), Layout("fixed", 0.4, is_bifacial=True, height=rows.Height(0.5))],
)
def test_many_planes_at_once(layout):
    around = Surroundings(light(every=37), "perez", ALBEDO)
    weather = power.Conditions(20, 2, 0.1, 1.3, 1.5, around.irradiance.sun.zenith_deg, 0)
    system = power.Module("monosi", -0.37, -3.47, -0.0594, 3, 0.16, 0.7), power.Electrics(14, 96, 1.5)
    planes = np.array([(0, 180), (20.5, 100), (90, 300)])
    together = power.flat_plate(faces(around, layout, planes[:, :1], planes[:, 1:]), weather, *system)
    for place, plane in enumerate(planes):
        assert together[:, place] == pytest.approx(power.flat_plate(faces(around, layout, *plane), weather, *system))
