"""Solar disinfection against closed forms and plain counts of days."""

from itertools import groupby

import numpy as np
import pytest

from tests.support.in_memory import compute, load, station_load
from tests.support.stations import made_up, station
from tiltcore.clearsky.wavebands import BROADBAND_NM, UV_NM, reference_ratio
from tiltcore.water import sodis

UV_RULE = "[sodis.plain]\nwaveband_nm = [280, 400]\ndose_wh_m2 = 230\nthermal_factor = 1\n"


def test_the_dose_is_about_six_hours_of_reference_sun():
    assert 555 / reference_ratio((350, 450), UV_NM) == pytest.approx(272, abs=1)
    assert 555 / (1000.4 * reference_ratio((350, 450), BROADBAND_NM)) == pytest.approx(5.9, abs=0.02)


def test_water_warms_as_a_first_order_lag():
    poa_w_m2 = np.r_[np.zeros(6), np.full(18, 800)]
    water_c = sodis.water_temperature(poa_w_m2, np.full(24, 30.0), np.ones(24), sodis.Container(0.08, 0.5, 25))
    lag_h = 4.18e6 * 0.08 / 25 / 3600
    assert water_c == pytest.approx(30 + 16 * (1 - np.exp(-(np.arange(24) - 5.5).clip(0) / lag_h)), abs=0.05)


def test_heat_multiplies_the_dose_only_between_its_limits():
    assert sodis.thermal_factor(np.array([20, 45, 47.5, 50, 70]), 45, 50, 3) == pytest.approx([1, 1, 3**0.5, 3, 3])


@pytest.mark.parametrize(("per_hour", "hours"), [(0.4, 2.5), (0.08, 12.5), (0.04, np.nan), (0, np.nan)])
def test_hours_to_the_dose_skip_the_night(per_hour, hours):
    lit = np.r_[np.zeros(7), np.ones(10), np.zeros(7)]
    assert sodis.hours_to_dose(per_hour * lit, lit) == pytest.approx(hours, nan_ok=True)


def test_shares_and_runs_equal_a_plain_count_of_days():
    results = compute(["sodis", "resource_daily"], station_load("greensboro"), settings=UV_RULE)
    days = results.rows(
        "select month(date) as month, uv_wh_m2_day as uv from resource_daily where site = 'greensboro' order by date"
    )
    query = "from sodis_feasibility join periods using (period) where parameters = 'plain' and plane = 'horizontal'"
    months = results.rows(query)
    assert len(months) == 12
    for row in months:
        own = [at for at, day in enumerate(days) if day["month"] == row["sort_order"]]
        one, two = ([sum(days[(at + on) % 365]["uv"] for on in range(n)) >= 230 for at in own] for n in (1, 2))
        longest = max((len(list(run)) for passed, run in groupby(one) if not passed), default=0)
        assert (row["one_day_pct"], row["two_day_pct"]) == pytest.approx((100 * np.mean(one), 100 * np.mean(two)))
        assert row["failing_run_days"] == longest <= row["whole_failing_run_days"]
        assert row["dose_wh_m2_day"] == pytest.approx(np.mean([days[at]["uv"] for at in own]), rel=1e-4)
        assert row["days_needed"] == (1 if np.mean(one) >= 0.9 else 2 if np.mean(two) >= 0.9 else None)
    assert results.value(f"select whole_failing_run_days from ({query}) where period = 'dec'") > 62


def test_the_best_tilt_waveband_heat_and_hours():
    settings = (
        UV_RULE
        + "[sodis.black]\nwaveband_nm = [280, 400]\ndose_wh_m2 = 230\nabsorptance = 0.9\nheat_loss_w_m2_k = 15\n"
        + "[sodis.noon]\nwaveband_nm = [280, 4000]\ndose_wh_m2 = 2500\nexposure_hours = [9.5, 14.5]\n"
    )
    results = compute(["sodis"], station_load("miami"), settings=settings)
    query = "from sodis_feasibility where site = 'miami' and plane = 'optimum' and period = 'apr'"
    rules = {row["parameters"]: row for row in results.rows(query)}
    best = results.row("from optimum_tilt where site = 'miami' and band = 'uv' and period = 'apr'")
    assert rules["plain"]["tilt_deg"] == best["tilt_deg"]
    assert rules["plain"]["dose_wh_m2_day"] == pytest.approx(best["irradiation_wh_m2_day"], rel=0.001)
    assert rules["e_coli"]["waveband"] == "350-450 nm"
    # TUV-x gives 1.84 at a zenith of 30°, and 1.91 at 50°.
    assert rules["e_coli"]["dose_wh_m2_day"] / rules["plain"]["dose_wh_m2_day"] == pytest.approx(1.88, rel=0.04)
    assert rules["black"]["temp_water_c"] > 50 > rules["plain"]["temp_water_c"] > 30
    assert rules["black"]["log_reduction"] > 1.3 * rules["plain"]["log_reduction"]
    assert 5 * 650 < rules["noon"]["dose_wh_m2_day"] < 5 * 950
    assert rules["noon"]["hours_to_dose_h"] == pytest.approx(2500 / rules["noon"]["dose_wh_m2_day"] * 5, rel=0.05)


def test_monthly_means_give_shares_of_drawn_days_and_no_verdict_speaks_of_safety(demo_tables):
    query = "select avg(one_day_pct) as pct, sum(observed_days) as days from sodis_feasibility where site = ?"
    rainy, sunny = (demo_tables.row(query, site) for site in ("puerto_montt", "miami"))
    assert (rainy["days"], sunny["days"]) == (0, 2 * 365)
    assert 0 < rainy["pct"] < sunny["pct"]
    assert not demo_tables.rows("""
        from sodis_feasibility
        where not regexp_matches(verdict, '^(rule |unsure: )') or verdict like '%safe%' or not is_indicative
    """)


def test_a_verdict_says_where_monthly_means_cost_a_day(demo_tables):
    slower = "select distinct verdict from sodis_feasibility where central_days_needed = 1 and days_needed = 2"
    assert demo_tables.value(slower) == "rule met in two days on at least 90 % of days; one day is unsure"
    unsure = "select unsure_month_count from internal.sodis_years where plane = 'horizontal' and site = ?"
    assert demo_tables.value(unsure, "bangu") > demo_tables.value(unsure, "miami") == 0


def test_measured_uv_speaks_for_days_without_ghi():
    year = station("greensboro")
    frame = year.frame().iloc[:, :2].assign(**{"UV (W/m2)": (0.06 * year.ghi).round(2)})
    daily = np.repeat(year.ghi.reshape(365, 24).sum(axis=1), 24)
    is_dull = daily < np.array([np.quantile(daily[year.month == month], 0.35) for month in range(12)])[year.month]
    without_dull_days = frame.assign(**{"GHI (W/m2)": frame["GHI (W/m2)"].mask(is_dull)})
    rule = "[sodis.all]\nwaveband_nm = [280, 4000]\ndose_wh_m2 = 4000"
    query = (
        "select one_day_pct from sodis_feasibility where parameters = 'all' and plane = 'horizontal' order by period"
    )
    full, gappy = (
        [row["one_day_pct"] for row in compute(["sodis"], load(one, year.place), settings=rule).rows(query)]
        for one in (frame, without_dull_days)
    )
    assert gappy == pytest.approx(full, abs=7)


def test_a_record_of_polar_night_meets_no_rule():
    night = made_up(78, 15, first="2001-11-15", days=60)
    rows = compute(["sodis"], load(night.frame().iloc[:, :2], night.place)).rows("from sodis_feasibility")
    assert {(row["one_day_pct"], row["days_needed"]) for row in rows} == {(0, None)}
