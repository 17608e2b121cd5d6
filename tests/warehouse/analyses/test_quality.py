"""The clock check and quality control, from a file to the tables."""

from dataclasses import replace

import numpy as np
import pandas as pd
import pytest

from tests.support.stations import made_up, station

pytestmark = [pytest.mark.one_writer, pytest.mark.topics()]
GREENSBORO = station("greensboro")
FLAG_COUNTS = "select sum(columns('_count$')) from (select * exclude (row_count) from data_quality)"


def shifted(minutes, columns):
    return replace(GREENSBORO, start_s=GREENSBORO.start_s + 60 * minutes).frame().iloc[:, :columns]


def flagged(tilthouse):
    return {name.removesuffix("_count"): count for name, count in tilthouse.row(FLAG_COUNTS).items() if count}


@pytest.mark.parametrize("columns", [4, 2], ids=["all components", "GHI alone"])
def test_shifted_greensboro_comes_back(tilthouse, columns):
    for minutes in (0, -60, -30, 30, 60):
        told = tilthouse.load(shifted(minutes, columns), *GREENSBORO.flags, "--site", f"late{minutes}").err
        assert ("its clock is off" in told) == bool(minutes)
    rows = {row["site"]: row for row in tilthouse.rows("from site_summary join datasets using (site, dataset)")}
    for minutes in (-60, -30, 30, 60):
        row = rows[f"late{minutes}"]
        assert row["clock_shift_min"] == pytest.approx(-minutes, abs=2)
        assert row["free_azimuth_deg"] == pytest.approx(rows["late0"]["free_azimuth_deg"], abs=4)
        assert row["first_utc"] == pd.Timestamp("2001-01-01 05:00") + pd.Timedelta(minutes=minutes)


def test_the_station_years_get_no_shift(stations):
    assert [row["clock_shift_min"] for row in stations.rows("from datasets")] == [0, 0, 0]
    assert not stations.rows("from clock_corrections")


def test_the_user_overrides_the_sun_and_sees_what_ten_minutes_do(tilthouse):
    frame = shifted(0, 2)
    tilthouse.load(frame, *GREENSBORO.flags)
    right = tilthouse.row("from site_summary")
    moves = []
    for minutes in (-10, 10):
        assert "the sun suggests" in tilthouse.load(frame, *GREENSBORO.flags, "--clock-shift", minutes * 2).err
        tilthouse.load(frame, *GREENSBORO.flags, "--clock-shift", minutes)
        assert tilthouse.row("select shift_min, origin from clock_corrections") == {
            "shift_min": minutes,
            "origin": "user",
        }
        moves.append(abs(tilthouse.value("select free_azimuth_deg from site_summary") - right["free_azimuth_deg"]))
    assert right["azimuth_per_10_min_deg"] == pytest.approx(max(moves), abs=1)
    assert max(moves) >= 5
    tilthouse.load(frame, *GREENSBORO.flags, "--clock-shift", "auto")
    assert tilthouse.row("from site_summary") == right


def test_daylight_saving_without_a_zone_is_noticed_and_mended(tilthouse):
    frame = shifted(0, 2)
    local = pd.to_datetime(frame.pop("start (UTC)"), utc=True).dt.tz_convert("America/New_York").dt.tz_localize(None)
    told = tilthouse.load(frame.assign(time=local), *GREENSBORO.flags, "--site", "guessed").err
    tilthouse.load(frame.assign(time=local), *GREENSBORO.flags, "--site", "exact", "--timezone", "America/New_York")
    assert "daylight saving" in told
    exact, guessed = tilthouse.rows("from site_summary order by site")
    assert guessed["free_azimuth_deg"] == pytest.approx(exact["free_azimuth_deg"], abs=2)
    assert guessed["irradiation_wh_m2_day"] == pytest.approx(exact["irradiation_wh_m2_day"], rel=0.002)
    assert tilthouse.value("select count(distinct start_utc) from radiation where site = 'exact'") == 8760


def test_faults_are_flagged_and_stored_as_they_came(tilthouse):
    year = made_up(20, 0, days=31)
    frame = year.frame()
    frame.loc[24 + 12, "GHI (W/m2)"] = 1990  # a spike
    frame.loc[48 + 9 : 48 + 14, "GHI (W/m2)"] = 412.0  # frozen
    frame.loc[96 + 1 : 96 + 2, "GHI (W/m2)"] = [37, -9]  # at night
    frame.loc[120 + 12, "DNI (W/m2)"] += 300
    tilthouse.load(pd.concat([frame, frame.iloc[[200]]]), *year.flags)
    assert flagged(tilthouse) == {"impossible": 1, "stuck": 6, "night_offset": 2, "inconsistent": 1, "duplicate": 1}
    assert [row["ghi_w_m2"] for row in tilthouse.rows("from radiation order by start_utc")] == list(frame["GHI (W/m2)"])
    mean = tilthouse.value("select ghi_wh_m2_day from resource_monthly where period = 'jan'")
    assert mean == pytest.approx(year.ghi.sum() / 31, rel=0.01)


@pytest.mark.parametrize("fault", ["inconsistent", "implausible_diffuse"])
def test_a_stalled_tracker_costs_the_split_but_not_the_mean(tilthouse, fault):
    frame = GREENSBORO.frame()
    is_summer = np.isin(GREENSBORO.month, [5, 6, 7])
    frame.loc[is_summer, "DNI (W/m2)"] = 0
    if fault == "implausible_diffuse":
        frame.loc[is_summer, "DHI (W/m2)"] = frame["GHI (W/m2)"]
    assert "GHI split again" in tilthouse.load(frame, *GREENSBORO.flags).err
    assert flagged(tilthouse)[fault] > 700
    summary = tilthouse.row("from site_summary")
    assert summary["ghi_wh_m2_day"] == pytest.approx(GREENSBORO.ghi.sum() / 365, rel=1e-4)
    assert summary["irradiation_wh_m2_day"] == pytest.approx(4873, rel=0.005)
    assert 25 < summary["modelled_split_pct"] < 40


def test_a_level_shift_between_years_is_flagged(tilthouse):
    years = made_up(20, 0, first="2017-01-01", days=3 * 365)
    dimmed = replace(years, ghi=years.ghi * np.where(years.solar_time.year == 2019, 0.85, 1))
    assert "change level in 2019" in tilthouse.load(dimmed.frame().iloc[:, :2], *years.flags).err
    shift = tilthouse.row("select distinct year, level_change_pct from data_quality where has_level_shift")
    assert shift == {"year": 2019, "level_change_pct": pytest.approx(-15, abs=2)}


def test_an_impossible_day_is_left_out(tilthouse):
    days = pd.DataFrame({"date": pd.date_range("2021-01-01", periods=31), "GHI (kWh/m2)": 5 + np.arange(31) % 3 / 10})
    days.loc[9, "GHI (kWh/m2)"] = 51
    tilthouse.load(days, "--lat", 10, "--lon", -75)
    assert flagged(tilthouse) == {"impossible": 1}
    assert tilthouse.value("select ghi_wh_m2_day from resource_monthly where period = 'jan'") == pytest.approx(
        5100, rel=0.005
    )


@pytest.mark.parametrize("flags", [[], ["--clock-shift", -180]], ids=["found", "given"])
def test_a_file_hours_off_does_not_shift_its_neighbour(tilthouse, flags):
    frame = shifted(0, 2)
    for year, late, more in ((2018, "0h", []), (2019, "3h", flags)):
        times = pd.date_range(f"{year}-01-01 05:00", periods=8760, freq="h") + pd.Timedelta(late)
        tilthouse.load(frame.assign(**{"start (UTC)": times}), *GREENSBORO.flags, *more, name=f"{year}.csv")
    shifts = [row["shift_min"] for row in tilthouse.rows("from clock_corrections order by from_utc")]
    assert (shifts[0], shifts[-1]) == (0, pytest.approx(-180, abs=2))
    assert tilthouse.value("select free_azimuth_deg from site_summary") == pytest.approx(180, abs=4)


@pytest.mark.parametrize("kind", ["DNI and DHI alone", "two-hour means"])
def test_other_kinds_of_series_are_checked_too(tilthouse, kind):
    frame = shifted(60, 4)
    if kind == "two-hour means":
        frame = frame.iloc[::2, :2].assign(**{"GHI (W/m2)": GREENSBORO.ghi.reshape(-1, 2).mean(axis=1)})
    tilthouse.load(frame.drop(columns="GHI (W/m2)") if kind == "DNI and DHI alone" else frame, *GREENSBORO.flags)
    assert tilthouse.value("select clock_shift_min from datasets") == pytest.approx(-60, abs=5)


def test_daily_dni_of_zero_is_not_believed(tilthouse):
    days = {"date": pd.date_range("2021", periods=365), "GHI (W/m2)": GREENSBORO.ghi.reshape(365, 24).mean(axis=1)}
    tilthouse.load(pd.DataFrame({**days, "DNI (W/m2)": 0}), *GREENSBORO.flags)
    assert tilthouse.value("select tilt_deg from site_summary") == pytest.approx(28, abs=3)


def test_dead_days_under_a_low_sun_are_gaps(tilthouse):
    year = station("sand_point")
    is_dead = year.solar_time.day_of_year % 3 == 0
    for site, rows in (("zeros", replace(year, ghi=year.ghi * ~is_dead)), ("gaps", year.where(~is_dead))):
        tilthouse.load(rows.frame().iloc[:, :2], *year.flags, "--site", site)
    zeros, gaps = (row["ghi_wh_m2_day"] for row in tilthouse.rows("from resource_monthly where period = 'dec'"))
    assert zeros == pytest.approx(gaps, rel=0.002)


def test_moving_a_site_tells_what_the_checks_then_find(stations):
    assert "Check the sign of the latitude" in stations("site", "set", "greensboro", "--lat", -36.1).err
