from dataclasses import replace

import numpy as np
import pytest

from tests.support.cells import as_site, block_of
from tests.support.stations import PVLIB_MODELS, made_up, pvlib_poa, station
from tiltcore.atlas.subdaily import hours_of, subdaily_hours
from tiltcore.atlas.tilts import best_tilts, irradiation_by_tilt
from tiltcore.irradiance.planes import TILTS_DEG
from tiltcore.irradiance.sky import SKY_MODELS

pytestmark = pytest.mark.second_tier


def of_cell(year, sky_model="perez"):
    (hours,) = subdaily_hours(block_of(year))
    return hours, irradiation_by_tilt(hours, sky_model, 0.2)


@pytest.mark.parametrize("place", [(0, -78), (-23, -70), (52, 13), (78, 15)], ids=str)
def test_every_tilt_and_month_has_the_irradiation_of_the_step_by_step_transposition(place):
    site = as_site(block_of(made_up(*place)), albedo=[0.3] * 12)
    hours, lit = hours_of(site, np.arange(len(site.daytime))), site.daytime
    for sky_model in SKY_MODELS:
        on_planes = replace(lit, sky_model=sky_model).poa(TILTS_DEG[:, None], site.location.equator_azimuth_deg)
        expected = np.array([lit.mean_day(poa) for poa in on_planes]).T
        np.testing.assert_allclose(irradiation_by_tilt(hours, sky_model, 0.3), expected, rtol=2e-5, atol=1e-3)


@pytest.mark.parametrize("sky_model", PVLIB_MODELS)
def test_a_real_year_gets_what_pvlib_gives(sky_model):
    year = station("greensboro")
    light = replace(year, dni=np.full(8760, np.nan)).light
    year, (hours, by_tilt) = replace(year, dni=light.dni, dhi=light.dhi), of_cell(year, sky_model)
    for tilt_deg in (0, 17, 32, 60, 90):
        expected = np.bincount(year.month, pvlib_poa(year, light.sun, tilt_deg, 180, sky_model)) / hours.month_days
        np.testing.assert_allclose(by_tilt[:, tilt_deg], expected, rtol=2e-3)


def test_a_sky_that_comes_out_negative_counts_as_none():
    site = as_site(block_of(made_up(60, 10)))
    # Far brighter than any real sky, so that Perez's dome is negative for much of the year.
    lit = replace(site, dhi_w_m2=6 * site.dhi_w_m2, dni_w_m2=site.dhi_w_m2).daytime
    expected = np.array([lit.mean_day(poa) for poa in lit.poa(TILTS_DEG[:, None], 180)]).T
    np.testing.assert_allclose(irradiation_by_tilt(hours_of(lit, np.arange(len(lit))), "perez", 0.2), expected, 1e-4)


def test_the_polar_night_has_no_irradiation_and_no_tilt_but_its_year_has():
    hours, by_tilt = of_cell(made_up(-85, 0))
    best = best_tilts(by_tilt, hours.month_days)
    assert (best.irradiation[5], best.horizontal[5]) == (0, 0)
    assert np.isnan([best.tilt_deg[5], best.gain_pct[5]]).all()
    yearly = hours.month_days @ by_tilt / 365
    assert (best.tilt_deg[12], best.irradiation[12]) == (yearly.argmax(), pytest.approx(yearly.max()))


def test_on_the_equator_planes_face_south_and_lie_flat_while_the_sun_is_north():
    hours, by_tilt = of_cell(made_up(0, -78))
    best = best_tilts(by_tilt, hours.month_days)
    assert (best.tilt_deg[5], best.gain_pct[5]) == (0, 0)
    assert best.tilt_deg[11] > 25
