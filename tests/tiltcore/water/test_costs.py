"""Annuities, land and backlogs, each against a calculation of another kind."""

import numpy as np
import pandas as pd
import pvlib
import pytest

from tests.support.reactor import fullest_tank
from tiltcore.water import costs, land, sizing
from tiltcore.water.backlog import Backlog
from warehouse.settings.prices import Prices


@pytest.mark.parametrize(("rate_pct", "years"), [(0, 20), (1e-9, 5), (8, 20), (100, 1)])
def test_the_annuity_repays_a_loan(rate_pct, years):
    owed = 1.0
    for _ in range(years):
        owed = owed * (1 + rate_pct / 100) - costs.capital_recovery_factor(rate_pct, years)
    assert owed == pytest.approx(0, abs=1e-12)


# All the water comes in December, when a m² treats 1 m³ in 200 h. In other months it treats 3 m³ in 300 h.
DECEMBER = [*[costs.Month(30, 0, 3, 300)] * 11, costs.Month(30, 340, 1, 200)]


@pytest.mark.parametrize(
    ("area_m2", "hours", "days"), [(10, 3500, 360), (40, 200 + 2.5 * 300, 105), (340, 200, 30), (680, 100, 30)]
)
def test_a_plant_runs_until_its_backlog_is_treated(area_m2, hours, days):
    assert costs.running(DECEMBER, area_m2) == pytest.approx((hours, days))
    works, prices = costs.Works("cpc", None, 20, 0, 2, 0, DECEMBER, 11, {"iron": 0.01}), Prices().in_force
    quantities = {item.name: item.quantity for item in costs.bill(works, area_m2, 50, prices)}
    assert quantities["electricity"] == pytest.approx(quantities["pumps"] * hours)
    assert quantities["labour"] == pytest.approx(days + 0.05 * area_m2)
    unit_costs = costs.unit_costs(works, prices)
    assert unit_costs.at(area_m2, 50) == pytest.approx(costs.cost_per_m3(works, area_m2, 50, prices))
    assert all(unit_costs.floor(area_m2) <= unit_costs.at(area_m2 * more, 0) for more in (1, 1.2, 2, 10))


@pytest.mark.parametrize("latitude_deg", [0, -23.6, 40])
@pytest.mark.parametrize("tilt_deg", [3, 12, 30, 60])
def test_rows_stand_only_as_far_apart_as_their_shade_needs(latitude_deg, tilt_deg):
    pitch = land.unshaded_pitch(tilt_deg, latitude_deg)
    sky = pvlib.bifacial.utils.vf_row_sky_2d_integ(tilt_deg, 1 / pitch) / pvlib.irradiance.isotropic(tilt_deg, 1)
    day, facing_deg = ("2001-06-21", 0) if latitude_deg < 0 else ("2001-12-21", 180)
    times = pd.date_range(f"{day} 09:02", f"{day} 14:58", periods=13, tz="UTC")
    sun = pvlib.solarposition.get_solarposition(times, latitude_deg, 0)
    profile = np.arctan(np.tan(np.radians(sun["elevation"])) / np.cos(np.radians(sun["azimuth"] - facing_deg)))
    shadow = (np.cos(np.radians(tilt_deg)) + np.sin(np.radians(tilt_deg)) / np.tan(profile)).max()
    assert sky > 0.98 - 1e-9
    assert shadow < 1.005 * pitch
    assert sky == pytest.approx(0.98) or shadow == pytest.approx(pitch, rel=0.005)


def test_a_level_collector_takes_its_own_area_even_in_the_polar_night():
    assert land.unshaded_pitch(0, 80) == 1


def test_the_buffer_holds_in_four_of_five_orders_of_the_days():
    random = np.random.default_rng(0)
    inflow_m3, batches = np.repeat([9.0, 0, 4, 12], 15), random.uniform(0, 4, (10, 60))
    for reactor_m3 in (4, 6, 30):
        fullest_m3 = sorted(fullest_tank(inflow_m3 - reactor_m3 * days) for days in batches)
        assert Backlog(inflow_m3, batches).buffer_m3(reactor_m3) == pytest.approx(fullest_m3[8], abs=1e-6)


@pytest.mark.parametrize("within_days", [None, 20, 60, 61, 366])
def test_the_compiled_buffer_equals_the_plain_one(within_days):
    random = np.random.default_rng(1)
    inflow_m3, batches = np.repeat([12.0, 0, 4, 9], 15), random.uniform(0, 4, 60)
    for reactor_m3 in np.array([1, 1.1, 3, 1e3]) * inflow_m3.sum() / batches.sum():
        expected_m3 = sizing.buffer_m3(inflow_m3 - reactor_m3 * batches, within_days)
        found_m3 = Backlog(inflow_m3, batches[None]).buffer_m3(reactor_m3, within_days)
        assert found_m3 == pytest.approx(expected_m3, abs=1e-6)


def test_a_missing_day_leaves_no_buffer():
    assert np.isnan(Backlog(np.ones(4), np.array([[0, 2, np.nan, 2]])).buffer_m3(1))
