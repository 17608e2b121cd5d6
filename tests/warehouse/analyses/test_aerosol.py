"""Aerosol's effect, from files to `aerosol_impact`."""

from functools import cache

import numpy as np
import pandas as pd
import pytest

from tests.support import clear_sky
from tests.support.clear_sky import SANTIAGO
from tests.support.in_memory import compute, load

pytestmark = [pytest.mark.one_writer, pytest.mark.topics("aerosol")]
AEROSOL = ["aerosol_comparison"]  # which rests on the modelled and the measured effects
PLACE = (-33.45, -70.66, 550)
HERE = ("--site", "here", "--lat", PLACE[0], "--lon", PLACE[1], "--altitude", PLACE[2])
BESIDE = ("--site", "photometer", "--lat", -33.5, "--lon", -70.61, "--altitude", 550)


def changes(results, period="year", basis="modelled", site=None):
    query = """
        select quantity, change_vs_clean_pct from aerosol_impact
        where period = ? and basis = ? and coalesce(site = ?, true)
    """
    return dict(row.values() for row in results.rows(query, period, basis, site))


def here(frame, **options):
    return load(frame, PLACE, site="here", **options)


def climatology(**atmosphere):
    return pd.DataFrame({"month": range(1, 13), **SANTIAGO | atmosphere})


def sampled(times, aod500):
    return pd.DataFrame({"time (UTC)": times, **SANTIAGO | {"aod500": aod500}})


def test_the_clear_santiago_year(tilthouse):
    out = tilthouse.load(climatology(), *HERE).out
    assert "for clear skies with the sun above 10°; SPECTRL2 may overstate the loss of UV" in out
    found = changes(tilthouse)
    assert set(found) == {"ghi", "dni", "dhi", "uv", "poa", "pv_m_si", "pv_a_si", "cpv"}
    assert [found[name] for name in ("ghi", "dni", "uv", "poa")] == pytest.approx([-4.9, -16.7, -10.8, -5.5], abs=0.3)
    assert found["dhi"] == pytest.approx(75.3, abs=1)
    ghi = tilthouse.row("from aerosol_impact where quantity = 'ghi' and period = 'year'")
    assert (ghi["change_vs_actual_pct"], ghi["forcing_w_m2"]) == pytest.approx((-5.1, -24), rel=0.03)
    assert [changes(tilthouse, season)["ghi"] for season in ("djf", "mam", "jja", "son")] == pytest.approx(
        [-4.1, -5.5, -6.7, -4.4], abs=0.15
    )
    by_hour = dict(
        row.values()
        for row in tilthouse.rows(
            "select solar_hour, change_vs_clean_pct from aerosol_impact_hourly "
            "where quantity = 'dni' and period = 'mar'"
        )
    )
    assert by_hour[7] < by_hour[9] < by_hour[12] > by_hour[16]

    # The reference for the concentrator leaves its temperature out. Haze cools the cells, which gives some back.
    assert -16.5 < found["cpv"] < -15.5
    results = compute(AEROSOL, here(climatology()), settings="[systems.cpv]\ntemp_coefficient_pct_c = 0")
    assert changes(results)["cpv"] == pytest.approx(-16.5, abs=0.5)


def test_the_baselines_own_optical_depth_changes_exactly_nothing():
    samples = sampled(pd.date_range("2020-03-01 12:00", periods=900, freq="37min"), 0.07)
    results = compute(AEROSOL, here(climatology(aod500=0.07)), here(samples), settings="[aerosol]\nclean_aod500 = 0.07")
    query = "select distinct change_vs_clean_pct, change_vs_actual_pct, coalesce(forcing_w_m2, 0) from aerosol_impact"
    assert list(results.row(query).values()) == [0, 0, 0]


def test_how_often_a_season_or_a_day_was_sampled_does_not_count():
    hours = pd.date_range("2021-01-01 05:00", periods=8760, freq="h")
    aod500 = np.where(hours.month.isin([6, 7, 8]), 0.5, 0.1)
    is_daytime = (hours.hour >= 10) & (hours.hour <= 23)
    kept = {"even": is_daytime, "uneven": is_daytime & ((aod500 == 0.5) | ((hours.day <= 3) & (hours.hour == 15)))}
    loads = [here(sampled(hours, aod500)[is_kept], dataset=name, step_min=60) for name, is_kept in kept.items()]
    results = compute(AEROSOL, *loads)
    query = """
        select quantity, period, max(change_vs_clean_pct) - min(change_vs_clean_pct) as gap
        from aerosol_impact group by all
    """
    assert max(row["gap"] for row in results.rows(query) if row["quantity"] != "dhi") < 0.15
    assert (
        results.value("select distinct sampled_days from aerosol_impact where dataset = 'uneven' and period = 'djf'")
        == 9
    )
    assert results.value("select count(*) from aerosol_daily where dataset = 'uneven'") == 92 + 27
    compared = results.row("from aerosol_comparison")
    assert (compared["paired_by"], compared["within_envelope_pct"], compared["bias"]) == ("hour", 100, 0)


def test_a_thin_month_is_interpolated_and_labelled():
    days = pd.to_datetime(
        ["2021-01-10", "2021-01-11", "2021-01-12", "2021-02-05", "2021-03-10", "2021-03-11", "2021-03-12"]
    )
    frame = pd.DataFrame({"date": days, "aod500": [0.1] * 3 + [2] + [0.3] * 3})
    results = compute(AEROSOL, here(frame, step_min=1440))
    february = results.row("from aerosol_impact where quantity = 'ghi' and period = 'feb'")
    assert (february["aod500"], february["interpolated_month_count"], february["sampled_days"]) == pytest.approx(
        (0.2, 1, 1)
    )
    assert results.value("select assumed_inputs from aerosol_inputs").startswith("angstrom_exponent, ssa")
    assert results.value("select arg_min(date, dni_change_pct)::varchar from aerosol_daily") == "2021-02-05"


def test_two_datasets_are_compared_within_the_envelope():
    days = pd.date_range("2021-05-01", periods=8)
    daily = pd.DataFrame({"date": days, "aod500": 0.2 + np.array([0, 0.07, -0.07, 0.09, -0.09, 0.3, 0, 0])})
    times = days.repeat(2) + pd.to_timedelta([14, 18] * 8, "h")
    results = compute(AEROSOL, here(daily), here(sampled(times, [0.1, 0.3] * 8), dataset="ground", step_min=60))
    row = results.row("from aerosol_comparison")
    assert (row["reference_dataset"], row["paired_by"], row["sample_count"]) == ("ground", "day", 8)
    assert (row["within_envelope_pct"], row["bias"]) == pytest.approx((62.5, 0.3 / 8))


@cache
def station(step_min, aod500=0.3):
    """Six days from pvlib's clear sky. The sensors read 3 % low, and clouds take a day and an afternoon."""
    times = pd.date_range("2021-03-10 05:00", periods=6 * 1440 // step_min, freq=f"{step_min}min", tz="UTC")
    middles = times + pd.Timedelta(minutes=step_min / 2)
    irradiance = 0.97 * clear_sky.at_times(middles, PLACE, SANTIAGO | {"aod500": aod500})[["ghi", "dni", "dhi"]]
    is_cloudy = (middles.day == 12) | ((middles.day == 13) & (middles.hour >= 17))
    beam = np.where(is_cloudy, np.random.default_rng(0).uniform(0, 0.7, len(times)), 1)
    irradiance = irradiance.assign(
        ghi=irradiance["dhi"] + beam * (irradiance["ghi"] - irradiance["dhi"]), dni=beam * irradiance["dni"]
    )
    return irradiance.add_suffix(" (W/m2)").assign(**{"start (UTC)": times.tz_localize(None)}).round(1)


def photometer():
    return sampled(pd.date_range("2021-03-10 11:00", "2021-03-16", freq="30min"), 0.3)


@pytest.mark.parametrize(("step_min", "clear_test"), [(1, "reno_hansen"), (15, "reno_hansen"), (60, "steady_hours")])
def test_clear_periods_score_the_model_and_correct_its_bias(step_min, clear_test):
    results = compute(AEROSOL, here(photometer(), dataset="aod"), here(station(step_min)))
    scores = {row["quantity"]: row for row in results.rows("from clear_sky_scores")}
    assert {row["clear_test"] for row in scores.values()} == {clear_test}
    assert [scores[part]["mbd_pct"] for part in ("ghi", "dni", "dhi")] == pytest.approx([100 / 0.97 - 100] * 3, abs=0.2)
    assert scores["ghi"]["r2"] > 0.999
    assert scores["ghi"]["sample_count"] * step_min / 60 == pytest.approx(4.5 * 10.7, rel=0.12)
    measured, modelled = changes(results, "mar", "measured"), changes(results, "mar")
    # Uncorrected, the sensors' 3 % would pass for aerosol.
    for name in ("ghi", "dni", "poa", "pv_m_si", "cpv"):
        assert measured[name] == pytest.approx(modelled[name], abs=0.9)
    assert results.rows("select distinct period, sampled_days from aerosol_impact where basis = 'measured'") == [
        {"period": "mar", "sampled_days": 5}
    ]


def test_flagged_steps_are_left_out_and_ghi_alone_gives_ghi_alone():
    soiled_window = station(15).copy()
    soiled_window.loc[soiled_window["start (UTC)"].dt.day == 11, "dni (W/m2)"] *= 0.4
    frames = {"aod": photometer(), "three": soiled_window, "one": station(15).iloc[:, [0, 3]]}
    results = compute(AEROSOL, *(here(frame, dataset=name) for name, frame in frames.items()))
    query = (
        "select dataset, max(sampled_days), count(*) from aerosol_impact where basis = 'measured' group by 1 order by 1"
    )
    assert [tuple(row.values()) for row in results.rows(query)] == [("one", 5, 1), ("three", 4, 7)]


@pytest.mark.second_tier
def test_a_neighbours_aerosol_is_suggested_borrowed_and_kept_up_to_date(tilthouse):
    tilthouse.load(station(60), *HERE, "--no-refresh")
    assert (
        "tilthouse site set here --aerosol-from photometer" in tilthouse.load(photometer(), *BESIDE, name="aod.csv").err
    )
    assert "no site 'nobody'" in tilthouse("site", "set", "here", "--aerosol-from", "nobody", code=1).err
    tilthouse("site", "set", "here", "--aerosol-from", "here", code=2)
    tilthouse("site", "set", "here", "--aerosol-from", "photometer")
    assert changes(tilthouse, "mar", site="here") == pytest.approx(
        changes(tilthouse, "mar", site="photometer"), abs=0.2
    )
    assert changes(tilthouse, "mar", "measured", "here")["dni"] < -20
    assert (
        tilthouse.value("select borrowed_from from datasets where site = 'here' and borrowed_from is not null")
        == "photometer"
    )

    tilthouse.load(photometer().assign(aod500=0.05), *BESIDE, "--no-refresh", name="revised.csv")
    assert tilthouse.value("select count(*) from site_summary where is_stale") == 2
    tilthouse("refresh")
    assert changes(tilthouse, "mar", site="here")["dni"] == 0
    tilthouse("site", "remove", "photometer")
    assert not tilthouse.rows("from aerosol") + tilthouse.rows("from aerosol_impact")
    assert tilthouse.value("select aerosol_from from sites") is None


def test_aeronet_files_need_no_flags(tilthouse, samples):
    tilthouse(
        "ingest",
        *(samples / "aeronet_aod" / name for name in ("20170101_20171231_Sao_Paulo.zip", "Mexico_City_2015.lev20")),
    )
    assert tilthouse.value("select distinct quality_level from aerosol_impact") == "2.0"
    assert tilthouse.value("select count(*) from aerosol_impact") == 2 * 8 * 17
    assert changes(tilthouse, site="mexico_city")["dni"] < changes(tilthouse, site="sao_paulo")["dni"] < -10
    assert tilthouse.value("select count(*) from aerosol_daily where site = 'sao_paulo'") == 168


def test_nsrdbs_own_clear_sky(samples):
    results = compute(AEROSOL, load(samples / "nsrdb" / "test_read_psm4.csv"))
    assert results.rows("select distinct basis, sampled_days from aerosol_impact where period = 'year'") == [
        {"basis": "modelled", "sampled_days": 365}
    ]
    scores = {
        row["quantity"]: (row["mbd_pct"], row["rmsd_pct"])
        for row in results.rows("from clear_sky_scores where reference = 'provider'")
    }
    assert (*scores["ghi"], *scores["dni"]) == pytest.approx((0.4, 1.3, 2.4, 2.5), abs=0.15)  # as in docs/validation.md


def test_hours_that_are_never_clear_do_not_tilt_a_measured_month():
    loads = [here(photometer(), dataset="aod")]
    for name, last_hour in (("whole", 24), ("until_two", 19), ("until_ten", 15)):
        frame = station(15).copy()
        is_late = frame["start (UTC)"].dt.hour >= last_hour
        frame.loc[is_late, frame.columns[:3]] *= np.random.default_rng(1).uniform(0.2, 0.8, (is_late.sum(), 1))
        loads.append(here(frame, dataset=name))
    results = compute(AEROSOL, *loads)
    partly, whole = results.rows("from aerosol_impact where basis = 'measured' and quantity = 'ghi' order by dataset")
    assert (partly["dataset"], 50 < partly["measured_hours_pct"] < 80 < whole["measured_hours_pct"]) == (
        "until_two",
        True,
    )
    assert partly["change_vs_clean_pct"] == pytest.approx(whole["change_vs_clean_pct"], abs=0.4)
