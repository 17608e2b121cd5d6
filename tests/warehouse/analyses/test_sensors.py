"""Drift, a pyranometer that is not level, and trends: put into sound records, and in real ones."""

from dataclasses import replace

import numpy as np
import pandas as pd
import pytest
from scipy import stats

from jobs.summary.warnings import quality_warnings
from tests.support.in_memory import compute, load
from tests.support.stations import made_up, pvlib_poa, station
from tiltcore.irradiance.disaggregation import mean_extraterrestrial
from tiltcore.location import Location
from tiltcore.quality.checks import bright_level
from tiltcore.quality.drift import BRIGHTENING_PER_YEAR, find_drift
from tiltcore.stats.exceedance import trend

CHECKS = ["broadband sensor", "data_quality"]
RIO = "epw/BRA_RJ_Rio.de.Janeiro-Santos.Dumont.AP.837550_TMYx.2009-2023.epw"
CODES = {"sensor_drift", "sensor_not_level", "irradiation_trend"}


def told(results):
    datasets = [tuple(row.values()) for row in results.rows("select distinct site, dataset from data_quality")]
    return {one.code: one.message for one in quality_warnings(results, datasets) if one.code in CODES}


def leaning(year, east_deg):
    """What a pyranometer with that lean reads, by pvlib."""
    ghi = pvlib_poa(year, year.sun, abs(east_deg), 90 if east_deg > 0 else 270, "perez")
    return replace(year, ghi=np.where(year.sun.is_up, ghi, year.ghi))


@pytest.mark.parametrize(("east_deg", "columns"), [(3, 2), (-3, 2), (3, 4)], ids=["east", "west", "beside a tracker"])
def test_a_lean_of_three_degrees_is_found(east_deg, columns):
    year = leaning(station("greensboro"), east_deg)
    results = compute(CHECKS, load(year.frame().iloc[:, :columns], year.place))
    assert results.value("select east_tilt_deg from sensor_checks where year = 2001") == pytest.approx(
        east_deg, abs=0.5
    )
    assert f"about 3° to the {'east' if east_deg > 0 else 'west'}" in told(results)["sensor_not_level"]


@pytest.mark.parametrize("columns", [2, 4], ids=["GHI alone", "beside a tracker"])
def test_rio_with_a_pyranometer_three_degrees_east(samples, columns):
    planned = load(samples / RIO)
    rows = planned.load.rows
    ghi, dni, dhi = (rows[f"{name}_w_m2"].to_numpy().astype(float) for name in ("ghi", "dni", "dhi"))
    # The file's irradiance belongs half an hour earlier than its labels say.
    start_s = rows["start_utc"].dt.epoch("s").to_numpy() - 1800.0
    year = replace(station("miami"), location=planned.site.location, start_s=start_s, ghi=ghi, dni=dni, dhi=dhi)
    frame = replace(leaning(year, 3), start_s=start_s + 1800).frame().iloc[:, :columns]
    assert "about 3° to the east" in told(compute(CHECKS, load(frame, year.place)))["sensor_not_level"]


@pytest.mark.parametrize("minutes", [-14, 30])
def test_a_wrong_clock_is_not_a_lean(minutes):
    year = station("greensboro")
    frame = replace(year, start_s=year.start_s + 60 * minutes).frame().iloc[:, :2]
    assert told(compute(CHECKS, load(frame, year.place))) == {}


def test_afternoon_cloud_on_most_days_is_not_a_lean():
    year = made_up(-23, -43, cloudiness=0)
    random = np.random.default_rng(0)
    cover = np.repeat(random.uniform(0, 0.5, 365) * (random.uniform(size=365) < 0.9), 24)
    clouded = replace(year, ghi=year.ghi * (1 - cover * np.clip((year.solar_time.hour.to_numpy() - 11) / 4, 0, 1)))
    results = compute(CHECKS, load(clouded.frame().iloc[:, :2], year.place))
    assert results.value("select max(clear_day_count) from sensor_checks") > 30
    assert told(results) == {}


@pytest.mark.parametrize(
    ("name", "at"),
    [
        (RIO, None),
        ("explorador_solar/DHTMY_E_7IH2CL.csv", None),  # the Andes hide the morning sun
        ("user_tables/quito_2017_2018.csv", (-0.25, -78.51)),  # afternoon cloud
        ("user_tables/2015_2016_dataset.csv", (-2.9, -79)),
        ("nasa_power/POWER_Point_Daily_20130101_20231231_029d92N_078d71E_LST (1).csv", None),
    ],
)
def test_sound_records_are_left_in_peace(samples, name, at):
    results = compute(CHECKS, load(samples / name, at))
    assert results.value("select count(*) from sensor_checks") > 0
    assert told(results) == {}


def test_a_pyranometer_that_fades_too_slowly_for_a_level_shift():
    record, day = made_up(20, 0, first="2011-01-01", days=8 * 365, cloudiness=0.2), np.arange(8 * 365)
    ghi = record.ghi.reshape(-1, 24).mean(axis=1) * (1 - 0.03 * day / 365)
    frame = pd.DataFrame({"date": pd.date_range("2011", periods=len(day)), "GHI (W/m2)": ghi})
    results = compute([*CHECKS, "uncertainty"], load(frame, record.place))
    assert "pyranometer seems to have drifted from 2015 on" in told(results)["sensor_drift"]
    assert "change level" not in results.warnings()
    drift_pct = results.value("select drift_pct from sensor_checks where year = 2018")
    assert drift_pct == pytest.approx(100 * ((1 - 0.03 * 7.5) / (1 - 0.03 * 1.5) - 1), abs=1)

    assert "less than P50" in told(results)["irradiation_trend"]
    row = results.row("from broadband(uncertainty) where quantity = 'horizontal'")
    assert row["trend_pct_per_decade"] == pytest.approx(-30 / (1 - 0.03 * 4), abs=1)
    assert row["recent_mean"] == pytest.approx(24 * ghi[4 * 365 :].mean(), rel=0.002)
    assert row["indicative_reason"] == "a sensor may have drifted from 2015 on; see sensor_checks"


def test_las_vegass_uv_sensor_drifts_from_2013_on_and_its_pyranometer_does_not(samples):
    frame = pd.read_csv(samples / "validation/unlv_hourly_2006_2018.csv.gz", usecols=[0, 1, 3])
    frame.insert(0, "start (UTC)", pd.to_datetime(frame.pop("time_pst")) + pd.Timedelta(hours=8))
    results = compute([*CHECKS, "uv sensor"], load(frame, (36.06, -115.08)))
    drifted = results.rows("select band, year, drift_pct from sensor_checks where has_drift order by year")
    assert [(row["band"], row["year"]) for row in drifted] == [("uv", year) for year in range(2013, 2019)]
    yearly = frame.dropna().set_index("start (UTC)").clip(0).resample("YS").sum()
    share = yearly["uva_w_m2"] / yearly["ghi_w_m2"]
    assert drifted[-2]["drift_pct"] == pytest.approx(
        100 * (share["2017-01-01"] / share["2007":"2011"].mean() - 1), abs=2
    )
    assert list(told(results)) == ["sensor_drift"]
    assert "UV sensor seems to have drifted from 2013 on" in told(results)["sensor_drift"]


def test_de_bilts_brightening_is_a_trend_and_not_a_drift(samples):
    rows = load(samples / "sunshine_knmi/etmgeg_260.txt", (52.1, 5.18)).load.rows
    start_s, ghi = rows["start_utc"].dt.epoch("s").to_numpy().astype(float), rows["ghi_w_m2"].to_numpy()
    extra = mean_extraterrestrial(start_s, np.full(len(ghi), 86_400.0), Location(52.1, 5.18))
    years, month = np.arange(1980, 2020), rows["start_utc"].dt.month().to_numpy() - 1
    of_years = [rows["start_utc"].dt.year().to_numpy() == year for year in years]
    levels = np.array([bright_level(24 * ghi[at], 24 * extra[at], month[at]) for at in of_years])
    for first in range(31):
        assert not find_drift(years[first:], levels[first:], BRIGHTENING_PER_YEAR).has_drift.any()
    yearly = np.array([ghi[at].mean() for at in of_years])
    found = trend(years, yearly)
    assert found.has_trend
    assert (found.trend_pct_per_decade, found.recent_mean / yearly.mean()) == pytest.approx((3.4, 1.05), rel=0.015)


def test_a_trend_is_as_significant_as_scipy_finds_it():
    year = np.arange(2000, 2020)
    records = np.random.default_rng(0).normal(100, 12, (200, 20)) + 1.2 * (year - 2010)
    found = [trend(year, yearly).has_trend for yearly in records]
    assert found == [
        stats.linregress(year, one).pvalue < 0.01 and one[10:].mean() > 1.02 * one.mean() for one in records
    ]
    assert 30 < sum(found) < 170
