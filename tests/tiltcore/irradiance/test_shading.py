"""Horizons, rows, covers and trackers."""

import numpy as np
import pvlib
import pytest
from pvlib.bifacial import infinite_sheds, utils

from tests.support.installations import EAST_RIDGE, VALLEY, shaded_poa, sky_share, tracked_planes
from tests.support.stations import PVLIB_MODELS, made_up, pvlib_poa, station
from tiltcore import periods
from tiltcore.irradiance.horizon import Horizon
from tiltcore.irradiance.mounting import UNSHADED, Mounting, sky_shares
from tiltcore.irradiance.sky import SKY_MODELS
from tiltcore.irradiance.transposition import poa_components
from tiltcore.orientation import optimum
from tiltcore.orientation.skymap import SkyMap
from tiltcore.orientation.tracking import Trackers

PLANES = [(0, 0), (90, 90), (90, 180), (10, 180), (35, 180), (60, 200), (25, 90), (45, 300)]
SHADES = {
    "ridge": (EAST_RIDGE, 0, 0),
    "valley": (VALLEY, 0, 0),
    "rows": (None, 0.4, 0),
    "close rows": (None, 0.85, 0),
    "glass": (None, 0, 0.16),
    "all": (VALLEY, 0.4, 0.16),
}


def planes_of(year, sky_model, horizon=None, gcr=0, a_r=0):
    """By period."""
    sky_map = SkyMap([sky_model], horizon and Horizon(*horizon), has_rows=True)
    sky_map.add(year.light, year.month, np.ones(len(year.ghi)), 0.2)
    return np.tensordot(periods.HAS_MONTH, sky_map.irradiation(sky_model, Mounting(gcr, a_r)), 1)


def worst_error(year, planes, step_by_step):
    month = year.month
    expected = np.array([periods.HAS_MONTH @ np.bincount(month, step_by_step(*plane), 12) for plane in PLANES])
    return (np.abs([planes[:, *plane] for plane in PLANES] - expected) / planes.max(axis=(1, 2))).max()


@pytest.mark.parametrize("shade", SHADES)
@pytest.mark.parametrize(
    ("site", "sky_model"), [("greensboro", "perez"), ("sand_point", "perez"), ("miami", "hay_davies")]
)
def test_shaded_planes_are_within_three_thousandths_of_pvlib(site, sky_model, shade):
    year = station(site)
    year = year.where(year.sun.is_up)
    sun, planes = year.sun, planes_of(year, sky_model, *SHADES[shade])
    assert worst_error(year, planes, lambda *plane: shaded_poa(year, sun, *plane, sky_model, *SHADES[shade])) < 0.003


@pytest.mark.parametrize("sky_model", SKY_MODELS)
def test_the_engine_and_single_steps_agree_under_every_model(sky_model):
    year, (horizon, *mounting) = made_up(-33.5, -70.6), SHADES["all"]
    irradiance, shade = year.light, (Horizon(*horizon), Mounting(*mounting))
    planes = planes_of(year, sky_model, *SHADES["all"])
    assert (
        worst_error(year, planes, lambda *plane: poa_components(irradiance, *plane, sky_model, 0.2, *shade).total)
        < 0.002
    )


def test_rows_equal_pvlibs_infinite_sheds():
    year = made_up(40, 0)
    year = year.where(year.sun.zenith_deg < 85)
    sun = year.sun
    theirs = infinite_sheds.get_irradiance_poa(
        30, 170, sun.zenith_deg, sun.azimuth_deg, 0.5, 1, 4, year.ghi, year.dhi, year.dni, 0.6
    )
    ours = poa_components(year.light, 30, 170, "isotropic", 0.6, mounting=Mounting(0.5))
    for part, name in zip(ours, ("poa_direct", "poa_sky_diffuse", "poa_ground_diffuse"), strict=False):
        assert part.sum() == pytest.approx(np.sum(theirs[name]), rel=0.005)


def test_the_visible_sky_has_its_closed_forms():
    assert sky_shares(Horizon((0, 180), (30, 30)), UNSHADED)[0] == pytest.approx(np.cos(np.radians(30)) ** 2, abs=2e-4)
    wall = Horizon((0, 0, 180, 180), (0, 89.999, 89.999, 0))
    assert sky_shares(wall, UNSHADED)[[0, 90, 90], [0, 90, 270]] == pytest.approx([0.5, 0, 1], abs=2e-3)
    tilts = np.array([10, 30, 60, 90])
    in_rows = sky_shares(None, Mounting(0.5))[tilts, 0] * (1 + np.cos(np.radians(tilts))) / 2
    assert in_rows == pytest.approx(utils.vf_row_sky_2d_integ(tilts, 0.5), abs=5e-4)
    through_glass = pvlib.iam.marion_diffuse("martin_ruiz", tilts, a_r=0.16)["sky"]
    assert sky_shares(None, Mounting(0, 0.16))[tilts, 0] == pytest.approx(through_glass, abs=5e-4)


def test_a_flat_horizon_and_rows_far_apart_change_nothing():
    year = station("sand_point")
    in_the_open = planes_of(year, "perez")
    best = in_the_open.max(axis=(1, 2), keepdims=True)
    assert (np.abs(planes_of(year, "perez", ((0, 180), (0, -2))) - in_the_open) / best).max() < 1e-5
    assert (np.abs(planes_of(year, "perez", gcr=0.001) - in_the_open) / best).max() < 5e-4


def test_ground_that_the_horizon_shades_reflects_nothing_to_a_vertical_plane():
    february = planes_of(station("sand_point"), "perez", ((0, 180), (35, 35)))[1]
    assert np.unravel_index(february.argmax(), february.shape)[0] < 10
    assert planes_of(station("miami"), "perez", ((0, 180), (89.9, 89.9))).max() < 0.01 * february.max()


@pytest.mark.parametrize("year", [station("greensboro"), made_up(-33.5, -70.6)], ids=["north", "south"])
def test_a_ridge_in_the_east_turns_the_optimum_west_and_closer_rows_lower_it(year):
    def best(facing, *shade):
        return optimum.find_optima(planes_of(year, "perez", *shade), year.location, facing)[periods.YEAR]

    eastward = [np.sin(np.radians(best("free", horizon).azimuth_deg)) for horizon in (None, EAST_RIDGE)]
    assert eastward[1] < eastward[0] - 0.1
    optima = [best("equator", None, gcr) for gcr in (0, 0.3, 0.5, 0.8)]
    assert (np.diff([one.tilt_deg for one in optima]) < 0).all()
    assert (np.diff([one.irradiation for one in optima]) < 0).all()


@pytest.mark.parametrize("kind", ["single_axis", "two_axis"])
@pytest.mark.parametrize("year", [station("greensboro"), station("sand_point"), made_up(-20, 130)])
def test_trackers_equal_pvlibs(year, kind):
    trackers, sun = Trackers(PVLIB_MODELS, None, 0.4, 55), year.sun
    trackers.add(year.light, year.month, np.ones(len(year.ghi)), 0.2)
    for model in PVLIB_MODELS:
        expected = np.bincount(year.month, pvlib_poa(year, sun, *tracked_planes(sun, kind, 0.4, 55), model))
        assert trackers.irradiation[model][kind] == pytest.approx(expected, rel=0.001)


def test_a_horizon_shades_a_tracker():
    year = station("greensboro")
    year = year.where(year.sun.is_up & (np.arange(8760) // 24 % 91 == 0))
    trackers, planes = Trackers(["perez"], Horizon(*VALLEY), 0.35, 60), tracked_planes(year.sun, "two_axis")
    trackers.add(year.light, year.month, np.ones(len(year.ghi)), 0.2)
    seen = np.array([sky_share(*plane, VALLEY) for plane in zip(*planes, strict=True)])
    expected = shaded_poa(year, year.sun, *planes, "perez", VALLEY, seen=seen).sum()
    assert trackers.irradiation["perez"]["two_axis"].sum() == pytest.approx(expected, rel=0.001)
