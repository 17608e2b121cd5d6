"""The clock check and quality control, from a file to the tables."""

from dataclasses import replace

import numpy as np
import pandas as pd
import pytest

from tests.support.in_memory import compute, load
from tests.support.stations import made_up, station

pytestmark = [pytest.mark.one_writer, pytest.mark.topics()]
GREENSBORO = station("greensboro")
ORIENTATION = ["broadband orientation"]
FLAG_COUNTS = "select sum(columns('_count$')) from (select * exclude (row_count) from data_quality)"


def shifted(minutes, columns):
    return replace(GREENSBORO, start_s=GREENSBORO.start_s + 60 * minutes).frame().iloc[:, :columns]


def at_greensboro(analyses, frame, **options):
    return compute(analyses, load(frame, GREENSBORO.place, **options))


def flagged(results):
    return {name.removesuffix("_count"): count for name, count in results.row(FLAG_COUNTS).items() if count}


@pytest.mark.parametrize("columns", [4, 2], ids=["all components", "GHI alone"])
def test_shifted_greensboro_comes_back(columns):
    def summary(minutes):
        results = at_greensboro([*ORIENTATION, "data_quality"], shifted(minutes, columns))
        assert ("its clock is off" in results.warnings()) == bool(minutes)
        return results.row("from broadband(dataset_summary) join datasets using (site, dataset)")

    on_time = summary(0)
    for minutes in (-60, -30, 30, 60):
        row = summary(minutes)
        assert row["clock_shift_min"] == pytest.approx(-minutes, abs=2)
        assert row["free_azimuth_deg"] == pytest.approx(on_time["free_azimuth_deg"], abs=4)
        assert row["first_utc"] == pd.Timestamp("2001-01-01 05:00") + pd.Timedelta(minutes=minutes)


def test_a_shift_is_told_and_leaves_the_stored_times_alone(tilthouse):
    assert "its clock is off" in tilthouse.load(shifted(60, 2), *GREENSBORO.flags).err
    assert tilthouse.row("select first_utc, clock_shift_min from datasets") == {
        "first_utc": pd.Timestamp("2001-01-01 06:00"),
        "clock_shift_min": pytest.approx(-60, abs=2),
    }


def test_the_station_years_get_no_shift(station_tables):
    assert [row["clock_shift_min"] for row in station_tables.rows("from datasets")] == [0, 0, 0]
    assert not station_tables.rows("from clock_corrections")


def test_the_user_overrides_the_sun_and_sees_what_ten_minutes_do():
    frame = shifted(0, 2)
    right = at_greensboro(ORIENTATION, frame).row("from broadband(dataset_summary)")
    moves = []
    for minutes in (-10, 10):
        assert "the sun suggests" in at_greensboro(["data_quality"], frame, clock_shift_min=minutes * 2).warnings()
        results = at_greensboro(ORIENTATION, frame, clock_shift_min=minutes)
        assert results.row("select shift_min, origin from clock_corrections") == {
            "shift_min": minutes,
            "origin": "user",
        }
        moved = results.value("select free_azimuth_deg from broadband(dataset_summary)")
        moves.append(abs(moved - right["free_azimuth_deg"]))
    assert right["azimuth_per_10_min_deg"] == pytest.approx(max(moves), abs=1)
    assert max(moves) >= 5


@pytest.mark.second_tier
def test_a_shift_that_the_user_gave_can_be_taken_back(tilthouse):
    frame = shifted(0, 2)
    tilthouse.load(frame, *GREENSBORO.flags)
    right = tilthouse.row("from site_summary")
    assert "the sun suggests" in tilthouse.load(frame, *GREENSBORO.flags, "--clock-shift", 20).err
    assert tilthouse.row("select shift_min, origin from clock_corrections") == {"shift_min": 20, "origin": "user"}
    assert tilthouse.row("from site_summary") != right
    tilthouse.load(frame, *GREENSBORO.flags, "--clock-shift", "auto")
    assert tilthouse.row("from site_summary") == right


def test_daylight_saving_without_a_zone_is_noticed_and_mended(tilthouse):
    frame = shifted(0, 2)
    local = pd.to_datetime(frame.pop("start (UTC)"), utc=True).dt.tz_convert("America/New_York").dt.tz_localize(None)
    frame["time"] = local
    tilthouse.load(frame, *GREENSBORO.flags, "--site", "exact", "--timezone", "America/New_York", "--no-refresh")
    told = tilthouse.load(frame, *GREENSBORO.flags, "--site", "guessed").err
    assert "daylight saving" in told
    exact, guessed = tilthouse.rows("from site_summary order by site")
    assert guessed["free_azimuth_deg"] == pytest.approx(exact["free_azimuth_deg"], abs=2)
    assert guessed["irradiation_wh_m2_day"] == pytest.approx(exact["irradiation_wh_m2_day"], rel=0.002)
    assert tilthouse.value("select count(distinct start_utc) from radiation where site = 'exact'") == 8760


def test_bad_values_are_flagged_and_stored_as_they_came(tilthouse):
    year = made_up(20, 0, days=31)
    frame = year.frame()
    frame.loc[24 + 12, "GHI (W/m2)"] = 1990  # a spike
    frame.loc[48 + 9 : 48 + 14, "GHI (W/m2)"] = 412.0  # frozen
    frame.loc[96 + 1 : 96 + 2, "GHI (W/m2)"] = [37, -9]  # at night
    frame.loc[120 + 12, "DNI (W/m2)"] += 300
    tilthouse.load(pd.concat([frame, frame.iloc[[200]]]), *year.flags)
    assert flagged(tilthouse) == {
        "impossible": 1,
        "stuck": 6,
        "night_offset": 2,
        "negative_night": 1,
        "inconsistent": 1,
        "duplicate": 1,
    }
    assert [row["ghi_w_m2"] for row in tilthouse.rows("from radiation order by start_utc")] == list(frame["GHI (W/m2)"])
    mean = tilthouse.value("select ghi_wh_m2_day from resource_monthly where period = 'jan'")
    assert mean == pytest.approx(year.ghi.sum() / 31, rel=0.01)


@pytest.mark.parametrize("flag", ["inconsistent", "implausible_diffuse"])
def test_a_stalled_tracker_costs_the_split_but_not_the_mean(flag):
    frame = GREENSBORO.frame()
    is_summer = np.isin(GREENSBORO.month, [5, 6, 7])
    frame.loc[is_summer, "DNI (W/m2)"] = 0
    if flag == "implausible_diffuse":
        frame.loc[is_summer, "DHI (W/m2)"] = frame["GHI (W/m2)"]
    results = at_greensboro([*ORIENTATION, "data_quality"], frame)
    assert "GHI split again" in results.warnings()
    assert flagged(results)[flag] > 700
    summary = results.row("from site_summary")
    assert summary["ghi_wh_m2_day"] == pytest.approx(GREENSBORO.ghi.sum() / 365, rel=1e-4)
    assert summary["irradiation_wh_m2_day"] == pytest.approx(4873, rel=0.005)
    assert 25 < summary["modelled_split_pct"] < 40


def test_a_level_shift_between_years_is_flagged():
    years = made_up(20, 0, first="2017-01-01", days=3 * 365)
    dimmed = replace(years, ghi=years.ghi * np.where(years.solar_time.year == 2019, 0.85, 1))
    results = compute(["data_quality"], load(dimmed.frame().iloc[:, :2], years.place))
    assert "change level in 2019" in results.warnings()
    shift = results.row("select distinct year, level_change_pct from data_quality where has_level_shift")
    assert shift == {"year": 2019, "level_change_pct": pytest.approx(-15, abs=2)}


def test_an_impossible_day_is_left_out():
    days = pd.DataFrame({"date": pd.date_range("2021-01-01", periods=31), "GHI (kWh/m2)": 5 + np.arange(31) % 3 / 10})
    days.loc[9, "GHI (kWh/m2)"] = 51
    results = compute(["data_quality"], load(days, (10, -75)))
    assert flagged(results) == {"impossible": 1}
    assert results.value("select ghi_wh_m2_day from resource_monthly where period = 'jan'") == pytest.approx(
        5100, rel=0.005
    )


@pytest.mark.parametrize("flags", [[], ["--clock-shift", -180]], ids=["found", "given"])
def test_a_file_hours_off_does_not_shift_its_neighbour(tilthouse, flags):
    frame = shifted(0, 2)
    for year, late, more in ((2018, "0h", ["--no-refresh"]), (2019, "3h", flags)):
        times = pd.date_range(f"{year}-01-01 05:00", periods=8760, freq="h") + pd.Timedelta(late)
        tilthouse.load(frame.assign(**{"start (UTC)": times}), *GREENSBORO.flags, *more, name=f"{year}.csv")
    shifts = [row["shift_min"] for row in tilthouse.rows("from clock_corrections order by from_utc")]
    assert (shifts[0], shifts[-1]) == (0, pytest.approx(-180, abs=2))
    assert tilthouse.value("select free_azimuth_deg from site_summary") == pytest.approx(180, abs=4)


@pytest.mark.parametrize("kind", ["DNI and DHI alone", "two-hour means"])
def test_other_kinds_of_series_are_checked_too(kind):
    frame = shifted(60, 4)
    if kind == "two-hour means":
        frame = frame.iloc[::2, :2].assign(**{"GHI (W/m2)": GREENSBORO.ghi.reshape(-1, 2).mean(axis=1)})
    else:
        frame = frame.drop(columns="GHI (W/m2)")
    results = at_greensboro(["clock"], frame)
    assert results.value("select clock_shift_min from datasets") == pytest.approx(-60, abs=5)


def test_daily_dni_of_zero_is_not_believed():
    days = {"date": pd.date_range("2021", periods=365), "GHI (W/m2)": GREENSBORO.ghi.reshape(365, 24).mean(axis=1)}
    results = at_greensboro(ORIENTATION, pd.DataFrame({**days, "DNI (W/m2)": 0}))
    assert results.value("select tilt_deg from site_summary") == pytest.approx(28, abs=3)


def test_dead_days_under_a_low_sun_are_gaps():
    year = station("sand_point")
    is_dead = year.solar_time.day_of_year % 3 == 0
    records = {"zeros": replace(year, ghi=year.ghi * ~is_dead), "gaps": year.where(~is_dead)}
    loads = [load(rows.frame().iloc[:, :2], year.place, site=site) for site, rows in records.items()]
    results = compute(["broadband"], *loads)
    zeros, gaps = (row["ghi_wh_m2_day"] for row in results.rows("from resource_monthly where period = 'dec'"))
    assert zeros == pytest.approx(gaps, rel=0.002)


def test_moving_a_site_tells_what_the_checks_then_find(tilthouse):
    tilthouse.load(GREENSBORO.frame(), *GREENSBORO.flags, "--site", "greensboro", "--no-refresh")
    assert "Check the sign of the latitude" in tilthouse("site", "set", "greensboro", "--lat", -36.1).err
