from dataclasses import replace

import numpy as np
import pytest

from tests.support.stations import PVLIB_MODELS, made_up, pvlib_poa, station
from tiltcore import periods
from tiltcore.irradiance.transposition import poa_components
from tiltcore.orientation.skymap import SkyMap

PLANES = [(0, 0), (90, 0), (90, 90), (90, 180), (90, 359), *np.random.default_rng(1).integers([91, 360], size=(60, 2))]


def sky_map(year, pieces=1):
    light, sky = year.light, SkyMap()
    for piece in np.array_split(np.arange(len(year.ghi)), pieces):
        sky.add(light[piece], year.month[piece], np.ones(len(piece)), 0.2)
    return sky


def worst_error(year, sky_model, step_by_step):
    """Over the sampled planes and the 17 periods, as a share of the period's best plane."""
    planes = np.tensordot(periods.HAS_MONTH, sky_map(year).irradiation(sky_model), 1)
    month, best = year.month, planes.max(axis=(1, 2))
    expected = np.array([periods.HAS_MONTH @ np.bincount(month, step_by_step(*plane), 12) for plane in PLANES])
    found = np.array([planes[:, tilt, azimuth] for tilt, azimuth in PLANES])
    return (np.abs(found - expected) / best).max()


@pytest.mark.parametrize("sky_model", PVLIB_MODELS)
@pytest.mark.parametrize("site", ["greensboro", "sand_point", "miami"])
def test_planes_are_within_a_thousandth_of_pvlib(site, sky_model):
    year = station(site)
    sun = year.sun
    assert worst_error(year, sky_model, lambda *plane: pvlib_poa(year, sun, *plane, sky_model)) < 0.001


@pytest.mark.parametrize("year", [station("sand_point"), made_up(-33.5, -70.6), made_up(0, 179.9)])
def test_temps_coulson_planes_are_within_a_thousandth_of_its_steps(year):
    light = year.light
    assert (
        worst_error(year, "temps_coulson", lambda *plane: poa_components(light, *plane, "temps_coulson", 0.2).total)
        < 0.001
    )


def test_perez_skies_that_come_out_negative_are_floored_as_in_pvlib():
    """A clock 50 minutes off puts strong light under a low sun, where Perez's terms sum to less than nothing."""
    year = station("sand_point")
    year = replace(year, start_s=year.start_s + 3000)
    year = year.where(year.sun.is_up)
    sun = year.sun
    assert worst_error(year, "perez", lambda *plane: pvlib_poa(year, sun, *plane, "perez")) < 0.001


def test_light_may_come_in_pieces():
    year = station("miami")
    np.testing.assert_allclose(sky_map(year, 7).irradiation("klucher"), sky_map(year).irradiation("klucher"), rtol=1e-4)
