"""Aerosol's all-sky loss, against months whose hazy and clean skies both come from pvlib's SPECTRL2."""

from functools import cache

import pandas as pd
import pytest

from tests.support import clear_sky
from tests.support.clear_sky import SANTIAGO
from tests.support.in_memory import compute, load, station_load

pytestmark = pytest.mark.second_tier

PLACE = (-33.45, -70.66, 550)
SETTINGS = """
[systems.m_si]
enabled = false
[systems.a_si]
enabled = false
[systems.roof]
rated_kwp = 5
tilt_deg = 30
tariff = "afternoon"
[systems.flat_rate]
rated_kwp = 5
tilt_deg = 30
tariff = "flat"
[systems.at_sunset]
rated_kwp = 5
tilt_deg = 30
tariff = "sunset"
[tariffs.sunset]
hourly = [0, 0, 0, 0, 0, 0, 0, 0, 0, 0, 0, 0, 0, 0, 0, 0, 100, 0, 0, 0, 0, 0, 0, 0]
[tariffs.flat]
hourly = 100
currency = "CLP"
[tariffs.afternoon]
hourly = [0, 0, 0, 0, 0, 0, 0, 0, 0, 0, 0, 0, 0, 100, 100, 100, 100, 100, 100, 100, 100, 100, 0, 0]
"""
JUNE = "from {} where period = 'jun' and system = ?"


@cache
def june(aod500, overcast_days=0):
    """The results of a clear month, or of one with days of even cloud that passes 30 % of the clear sky's GHI."""
    times = pd.date_range("2021-06-01 05:05", periods=720 * 6, freq="10min", tz="UTC")
    air = SANTIAGO | {"aod500": aod500}
    sky = clear_sky.at_times(times, PLACE, air)[["ghi", "dni", "dhi"]].resample("h").mean()
    is_overcast = sky.index < times[0] + pd.Timedelta(days=overcast_days)
    sky.loc[is_overcast] = sky.loc[is_overcast, ["ghi"]].to_numpy() * [0.3, 0, 0.3]
    frame = sky.assign(**air).reset_index(names="time")
    record = load(frame, PLACE, site="here", label="start", clock_shift_min=0)
    return compute(["aerosol pv loss", "pv"], record, settings=SETTINGS)


@pytest.mark.parametrize("system", ["roof", "cpv"])
@pytest.mark.parametrize(("aod500", "overcast_days"), [(0.3, 0), (0.3, 15), (0.01, 0)])
def test_the_loss_is_what_a_clean_sky_would_add_to_the_yield(system, aod500, overcast_days):
    hazy, clean = (june(depth, overcast_days).row(JUNE.format("pv_yield"), system) for depth in (aod500, 0.05))
    loss = june(aod500, overcast_days).row(JUNE.format("aerosol_pv_loss"), system)
    assert loss["energy_kwh"] == pytest.approx(hazy["energy_kwh"])
    assert loss["loss_kwh"] == pytest.approx(
        clean["energy_kwh"] - hazy["energy_kwh"], rel=0.01 if aod500 > 0.05 else 0.04
    )
    assert (loss["aod500"], loss["interpolated_month_count"]) == pytest.approx((aod500, 0))
    if system == "roof":
        assert loss["loss_value"] == pytest.approx(clean["value"] - hazy["value"], rel=0.03)


def test_a_value_of_the_sunset_hour_alone_is_as_far_off_as_the_manual_says():
    hazy, clean = (june(depth, 0).row(JUNE.format("pv_yield"), "at_sunset")["value"] for depth in (0.3, 0.05))
    loss = june(0.3, 0).row(JUNE.format("aerosol_pv_loss"), "at_sunset")
    assert loss["loss_value"] / (clean - hazy) == pytest.approx(1.11, abs=0.01)


def test_only_clear_days_lose_in_sunshine_and_a_flat_tariff_prices_every_kwh_alike():
    clear, mixed = (june(0.3, days).row(JUNE.format("aerosol_pv_loss"), "flat_rate") for days in (0, 15))
    assert mixed["sunshine_loss_kwh"] == pytest.approx(clear["loss_kwh"] / 2, rel=0.03)
    assert mixed["sunshine_loss_kwh"] < 0.95 * mixed["loss_kwh"]
    assert (mixed["loss_value"], mixed["currency"]) == (pytest.approx(100 * mixed["loss_kwh"]), "CLP")
    assert june(0.05).row(JUNE.format("aerosol_pv_loss"), "roof")["loss_kwh"] == pytest.approx(0, abs=1e-6)


def test_assumed_aerosol_gives_no_loss_and_one_sampled_month_says_so():
    assert compute(["aerosol pv loss"], station_load("miami")).rows("from aerosol_pv_loss") == []
    days = pd.DataFrame({"date": pd.date_range("2020-03-01", periods=5), "aod500": 0.4})
    results = compute(["aerosol pv loss"], station_load("miami"), load(days, (25.8, -80.27), site="miami"))
    year = results.row("from aerosol_pv_loss where period = 'year' and system = 'm_si'")
    assert (year["interpolated_month_count"], year["loss_value"]) == (11, None)
    assert "how much the aerosol absorbs is assumed" in year["caveat"]
    assert 0 < year["sunshine_loss_kwh"] < year["loss_kwh"]
