from dataclasses import replace

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from tests.support.stations import made_up, pvlib_poa, station
from tiltcore import periods
from tiltcore.irradiance.components import Irradiance
from tiltcore.irradiance.horizon import Horizon
from tiltcore.irradiance.sky import SKY_MODELS
from tiltcore.location import Location
from tiltcore.orientation.optimum import FACINGS, find_optima, period_planes
from tiltcore.orientation.skymap import SkyMap
from tiltcore.orientation.surfaces import Surfaces
from tiltcore.orientation.tracking import Trackers

DAYS = np.diff(periods.month_edges(2001)).astype(float)
EVERY_PLANE = np.mgrid[:91, :360]
CANYON = Horizon((0.0, 120.0, 150.0, 150.0, 215.0, 215.0, 300.0), (5.0, 10.0, 12.0, 75.0, 75.0, 8.0, 25.0))


def sky_map_of(year, sky_model, horizon=None, hours=1.0):
    sky_map = SkyMap([sky_model], horizon)
    sky_map.add(year.light, year.month, hours / DAYS[year.month], 0.2)
    return sky_map


def assert_finds_the_best_of_every_plane(sky_map, sky_model, location):
    """The same planes' values go through the plain search, so that rounding cannot break a tie another way."""
    surfaces = Surfaces(sky_map.sources(sky_model), DAYS)
    monthly = surfaces.monthly(*EVERY_PLANE)
    planes = np.tensordot(periods.period_weights(DAYS), monthly.astype(float), 1).astype(np.float32)
    for facing in FACINGS:
        found, expected = surfaces.optima(location, facing), find_optima(planes.astype(float), location, facing)
        for name, values in vars(expected).items():
            np.testing.assert_allclose(getattr(found, name), values, rtol=1e-6, err_msg=f"{facing} {name}")
    return monthly


@pytest.mark.parametrize("sky_model", SKY_MODELS)
@pytest.mark.parametrize(("site", "horizon"), [("miami", None), ("greensboro", CANYON)])
def test_planes_and_optima_are_those_of_the_convolution(site, horizon, sky_model):
    year = station(site)
    sky_map = sky_map_of(year, sky_model, horizon)
    monthly = assert_finds_the_best_of_every_plane(sky_map, sky_model, year.location)
    expected = sky_map.irradiation(sky_model)
    np.testing.assert_allclose(monthly, expected, atol=1e-5 * expected.max())


def test_planes_are_within_a_thousandth_of_pvlib_where_perez_skies_are_negative():
    year = station("sand_point")
    year = replace(year, start_s=year.start_s + 3000)
    year = year.where(year.sun.is_up)
    sky_map = sky_map_of(year, "perez")
    monthly = assert_finds_the_best_of_every_plane(sky_map, "perez", year.location)
    for tilt, azimuth in [(0, 0), (45, 180), (90, 0), (90, 100), (70, 300)]:
        expected = np.bincount(year.month, pvlib_poa(year, year.sun, tilt, azimuth, "perez"), 12) / DAYS
        assert (np.abs(monthly[:, tilt, azimuth] - expected) < 0.001 * monthly.max(axis=(1, 2))).all()


@pytest.mark.parametrize("latitude", [-90, -33.5, -0.2, 0, 12, 78])
def test_any_latitude_with_polar_nights_and_a_missing_month(latitude):
    year = made_up(latitude, -70.6)
    year = year.where(year.month != 3)
    assert_finds_the_best_of_every_plane(sky_map_of(year, "perez"), "perez", year.location)


@pytest.mark.parametrize("sky_model", ["klucher", "perez"])
def test_weights_may_be_negative(sky_model):
    year = station("greensboro")
    price = np.where(np.abs(year.solar_time.hour - 12) < 3, -1.0, 1.5)
    assert_finds_the_best_of_every_plane(sky_map_of(year, sky_model, hours=price), sky_model, year.location)


@settings(max_examples=25)
@given(st.integers(0, 2**32), st.sampled_from(list(SKY_MODELS)), st.sampled_from([0.0, -0.5]))
def test_a_few_suns_anywhere_make_several_peaks_and_the_highest_is_found(seed, sky_model, lowest_weight):
    random, year = np.random.default_rng(seed), station("miami")
    zenith_deg, azimuth_deg = random.uniform(50, 89, 36), random.uniform(0, 360, 36)
    cos_zenith = np.cos(np.radians(zenith_deg))
    sun = replace(year.sun[np.full(36, 12)], zenith_deg=zenith_deg, azimuth_deg=azimuth_deg, cos_zenith=cos_zenith)
    dni, dhi = random.uniform(790, 800, 36), random.uniform(0, 200, 36)
    sky_map = SkyMap([sky_model])
    hours = np.where(random.random(36) < 0.8, 1, lowest_weight)
    sky_map.add(Irradiance(dhi + dni * cos_zenith, dni, dhi, sun), np.arange(36) % 12, hours, 0.2)
    assert_finds_the_best_of_every_plane(sky_map, sky_model, Location(random.choice([-20, 20]), 0))


def test_when_all_planes_tie_the_flat_one_wins():
    year = made_up(-40, 20)
    year.dni[:], year.ghi[:] = 0, year.dhi
    sky_map = SkyMap(["isotropic"])
    sky_map.add(year.light, year.month, 1 / DAYS[year.month], albedo=1)
    best = Surfaces(sky_map.sources("isotropic"), DAYS).optima(year.location, "free")
    assert {*zip(best.tilt_deg, best.azimuth_deg, best.tilt_high_deg, best.azimuth_high_deg, strict=True)} == {
        (0, 0, 90, 360)
    }
    np.testing.assert_allclose(best.irradiation, period_planes(sky_map.irradiation("isotropic"), DAYS)[:, 0, 0], 1e-6)


def test_pieces_without_daylight_add_nothing():
    year, no_steps = station("miami"), np.zeros(0, int)
    sky_map, trackers = SkyMap(["perez"]), Trackers(["perez"], None, 0.35, 60)
    for accumulator in (sky_map, trackers):
        accumulator.add(year.light[no_steps], no_steps, np.zeros(0), 0.2)
    best = Surfaces(sky_map.sources("perez"), DAYS).optima(year.location, "free")
    assert not np.any([best.irradiation[:12], best.tilt_deg[:12], *trackers.irradiation["perez"].values()])
    sky_map.add(year.light, year.month, 1 / DAYS[year.month], 0.2)
    np.testing.assert_array_equal(sky_map.irradiation("perez"), sky_map_of(year, "perez").irradiation("perez"))


def test_a_plane_off_the_grid_is_refused():
    surfaces = Surfaces(sky_map_of(station("miami"), "isotropic").sources("isotropic"), DAYS)
    with pytest.raises(ValueError, match="Tilts run from 0 to 90"):
        surfaces.monthly(np.array([91]), np.array([180]))
