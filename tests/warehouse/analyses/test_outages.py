"""Zeros that are an outage, steady values that are not, and offsets at night."""

import numpy as np
import pandas as pd
import pytest

from tests.support.in_memory import compute, load
from tests.support.stations import made_up, station

GHI, DNI, DHI = COMPONENTS = ["GHI (W/m2)", "DNI (W/m2)", "DHI (W/m2)"]
MONTHS = "select period, ghi_wh_m2_day, coverage_pct from resource_monthly where site = ? order by period"


def in_both_ways(frame, is_out, place, written=0.0):
    """The months of a record whose outage is logged as numbers, and of the same with blanks."""
    loads = []
    for site, value in (("logged", written), ("blank", np.nan)):
        damaged = frame.copy()
        damaged.loc[is_out, frame.columns.intersection(COMPONENTS)] = value
        loads.append(load(damaged, place, site=site))
    results = compute(["data_quality"], *loads)
    return results, *(results.rows(MONTHS, site) for site in ("logged", "blank"))


def of_june(months):
    return next(row for row in months if row["period"] == "jun")


@pytest.mark.parametrize("columns", [COMPONENTS, [DNI, DHI]], ids=["all three", "without GHI"])
def test_twenty_days_of_zeros_equal_blanks(columns):
    year = station("greensboro")
    june = year.where(year.month == 5)
    hour = np.arange(len(june.ghi))
    is_out = (hour >= 5 * 24 + 14) & (hour < 19 * 24 + 10)
    _, logged, blank = in_both_ways(june.frame()[["start (UTC)", *columns]], is_out, year.place)
    assert of_june(logged) == of_june(blank)
    assert of_june(logged)["ghi_wh_m2_day"] == pytest.approx(june.ghi.sum() / 30, rel=0.1)

    is_out = (hour >= 5 * 24) & (hour < 25 * 24)
    results, logged, blank = in_both_ways(june.frame()[["start (UTC)", *columns]], is_out, year.place)
    assert logged == blank
    quality = results.row("from data_quality where site = 'logged' and month = 6")
    assert quality["coverage_pct"] == pytest.approx(100 / 3, abs=0.3)
    assert quality["stuck_count"] == (june.sun.is_up & is_out).sum()


@pytest.mark.parametrize(("site", "month"), [("greensboro", 6), ("sand_point", 12)])
def test_daily_totals_of_zero_equal_blanks(site, month):
    year, dates = station(site), pd.date_range("2021", periods=365)
    days = year.frame()[COMPONENTS].groupby(np.arange(8760) // 24).mean().assign(date=dates)
    results, logged, blank = in_both_ways(days, (dates.month == month) & (dates.day <= 20), year.place)
    assert logged == blank
    assert results.value("select stuck_count from data_quality where site = 'logged' and month = ?", month) == 20


def test_days_of_a_loose_sensors_noise_equal_blanks():
    year = made_up(20, 0, days=31)
    is_out = year.solar_time.day.isin([8, 9, 10])
    noise = np.random.default_rng(0).uniform(-1, 1, (is_out.sum(), 3)).round(1)
    _, logged, blank = in_both_ways(year.frame(), is_out, year.place, noise)
    assert logged == blank


def test_beam_and_diffuse_stand_in_for_a_dead_pyranometer():
    year = made_up(20, 0, days=31)
    frame = year.frame()
    frame.loc[year.solar_time.day > 10, GHI] = 0
    january = compute(["broadband"], load(frame, year.place)).row("from resource_monthly where period = 'jan'")
    assert january["ghi_wh_m2_day"] == pytest.approx(year.ghi.sum() / 31, rel=1e-3)


def test_albuquerques_zeros_are_night_until_they_last_into_the_day(samples):
    frame = (
        pd.read_csv(samples / "validation/abq_2020_weather.csv").iloc[:, :4].set_axis(["end", GHI, DHI, DNI], axis=1)
    )
    frame = frame[frame["end"].str.startswith("2020-06")]
    is_out = frame["end"].between("2020-06-10", "2020-06-20")
    results, logged, blank = in_both_ways(frame, is_out, (35.05, -106.54, 1600))
    assert logged == blank
    assert results.value("select sum(stuck_count) from data_quality where site = 'blank'") == 0
    assert of_june(logged)["ghi_wh_m2_day"] == pytest.approx(frame[GHI].sum() / 30, rel=0.05)


def test_the_south_poles_steady_sun_is_used(samples):
    results = compute(["broadband orientation", "data_quality"], load(samples / "cases/south_pole.epw"))
    assert results.value("select sum(stuck_count) from data_quality") == 0
    summary = results.row("from site_summary")
    assert (summary["ghi_wh_m2_day"], summary["tilt_deg"]) == (pytest.approx(1671, abs=2), pytest.approx(59, abs=1))


def test_a_sensor_that_freezes_under_the_midnight_sun_is_still_found():
    year = made_up(78, 15, first="2001-06-01", days=30)
    frame = year.frame()[["start (UTC)", GHI]]
    frame.loc[100:123, GHI] = 180.0
    results = compute(["data_quality"], load(frame, year.place))
    assert results.value("select sum(stuck_count) from data_quality") == 24


@pytest.mark.parametrize(("reading", "told"), [(-7, "a negative offset"), (37, "irradiance at night")])
def test_night_readings_are_told_by_their_sign(reading, told):
    year = made_up(20, 0, days=31)
    frame, is_night = year.frame(), year.sun.zenith_deg > 100
    frame.loc[is_night, GHI] = reading
    results = compute(["data_quality"], load(frame, year.place))
    assert f"{is_night.sum()} with {told}" in results.warnings()
    assert results.warnings().count("at night") == 1
    counts = results.row("select night_offset_count, negative_night_count from data_quality where month = 1")
    assert tuple(counts.values()) == (is_night.sum(), is_night.sum() if reading < 0 else 0)
