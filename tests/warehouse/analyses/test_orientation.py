"""The result tables, on the three station years and on made-up ones."""

import numpy as np
import pandas as pd
import pytest

from jobs.demo import station_file
from tests.support.in_memory import compute, load
from tests.support.stations import made_up, pvlib_poa, station

pytestmark = [pytest.mark.one_writer, pytest.mark.topics()]
ORIENTATION = ["broadband orientation"]


@pytest.mark.parametrize(
    ("site", "sky_model", "tilt_deg", "irradiation"),
    [
        ("greensboro", "isotropic", 28, 4680),
        ("greensboro", "perez", 32, 4868),
        ("sand_point", "isotropic", 40, 2678),
        ("sand_point", "perez", 44, 2843),
    ],
)
def test_yearly_optima_of_the_station_years(station_tables, site, sky_model, tilt_deg, irradiation):
    row = station_tables.row(
        "from broadband(optimum_orientation) where (site, sky_model, facing, period) = (?, ?, 'equator', 'year')",
        site,
        sky_model,
    )
    assert row["tilt_deg"] == pytest.approx(tilt_deg, abs=1)
    assert row["irradiation_wh_m2_day"] == pytest.approx(irradiation, rel=0.005)
    assert row["gain_pct"] == pytest.approx(100 * (row["irradiation_wh_m2_day"] / row["horizontal_wh_m2_day"] - 1))


def test_miami_faces_a_little_east_of_south(station_tables):
    assert station_tables.value("select free_azimuth_deg from site_summary where site = 'miami'") == pytest.approx(
        173, abs=3
    )


def test_every_combination_has_one_row(station_tables):
    counts = {
        "optimum_orientation": (6 + 2) * 2 * 17,
        "optimum_tilt": 2 * 17,
        "adjustment_gain": (6 + 2) * 2 * 7,
        "resource_monthly": 17,
    }
    counts |= {"tilted_irradiation": 2 * 17 * 91 * 12, "resource_daily": 365, "site_summary": 1, "data_quality": 12}
    assert {table: station_tables.value(f"select count(*) / 3 from {table}") for table in counts} == counts


def test_tables_agree_with_pvlib_and_with_each_other(station_tables):
    year = station("sand_point")
    poa = pvlib_poa(year, year.sun, 60, 120, "perez")
    grid = (
        "select irradiation_wh_m2_day from broadband(tilted_irradiation) where (site, period, tilt_deg, azimuth_deg) = "
        "('sand_point', ?, ?, ?)"
    )
    assert station_tables.value(grid, "djf", 60, 120) == pytest.approx(
        poa[np.isin(year.month, [11, 0, 1])].sum() / 90, rel=0.001
    )
    assert station_tables.value(
        "select ghi_wh_m2_day from resource_monthly where site = 'sand_point' and period = 'year'"
    ) == pytest.approx(year.ghi.sum() / 365, rel=1e-5)

    best = station_tables.row("from broadband(optimum_tilt) where site = 'sand_point' and period = 'year'")
    for edge, outwards in (("tilt_low_deg", -1), ("tilt_high_deg", 1)):
        inside, outside = (station_tables.value(grid, "year", best[edge] + step, 180) for step in (0, outwards))
        assert inside >= 0.99 * best["irradiation_wh_m2_day"] > outside
    daily = station_tables.row(
        "select avg(poa_wh_m2_day) as poa, min(coverage_pct) as covered from resource_daily where site = 'sand_point'"
    )
    assert daily == pytest.approx({"poa": best["irradiation_wh_m2_day"], "covered": 100}, rel=1e-4)

    gains = station_tables.rows(
        "from broadband(adjustment_gain) where (site, sky_model, facing) = ('sand_point', 'perez', 'equator')"
    )
    monthly = (
        "select sum(irradiation_wh_m2_day * day(last_day(make_date(2001, sort_order, 1)))) / 365 from "
        "broadband(optimum_tilt) join periods using (period) where site = 'sand_point' and kind = 'month'"
    )
    expected = {
        "horizontal": best["horizontal_wh_m2_day"],
        "latitude": station_tables.value(grid, "year", 55, 180),
        "annual": best["irradiation_wh_m2_day"],
        "monthly": station_tables.value(monthly),
    }
    assert {
        row["schedule"]: row["irradiation_wh_m2_day"] for row in gains if row["schedule"] in expected
    } == pytest.approx(expected, rel=1e-5)


def test_a_dark_month_has_no_tilt_but_the_year_has():
    year = made_up(69.65, 18.96)
    results = compute(ORIENTATION, load(year.where(year.ghi > 0).frame(), year.place))
    december = results.row("from broadband(optimum_tilt) where period = 'dec'")
    assert (december["tilt_deg"], december["gain_pct"], december["irradiation_wh_m2_day"]) == (None, None, 0)
    assert 40 < results.value("select tilt_deg from site_summary") < 60


def test_a_thin_month_takes_its_periods_with_it_and_says_why(tilthouse):
    year = made_up(30, 10)
    out = tilthouse.load(year.where((year.month != 6) | (year.solar_time.day < 10)).frame(), *year.flags).out
    missing = tilthouse.rows("select period, missing_reason from resource_monthly where ghi_wh_m2_day is null")
    assert {row["period"]: row["missing_reason"] for row in missing} == dict.fromkeys(
        ("jul", "jja", "year"), "jul is under half covered (29 %)"
    )
    for table in ("optimum_tilt", "tilted_irradiation"):
        assert tilthouse.value(f"select count(distinct period) from {table}") == 14
    assert not tilthouse.rows("from broadband(adjustment_gain)")
    assert "No yearly answer: under half covered in jul" in out


def test_years_are_averaged_month_by_month_and_a_leap_day_counts():
    """A second half year must not make summer weigh more."""
    years = made_up(45, 0, first="2020-01-01", days=366 + 181)
    results = compute(["resource_daily"], load(years.frame(), years.place))
    time = years.solar_time
    days = pd.Series(years.ghi.round(1), time).resample("D").sum()
    by_year = days.groupby([days.index.year, days.index.month]).agg(["mean", "size"]).groupby(level=1).mean()
    found = {row["period"]: row["ghi_wh_m2_day"] for row in results.rows("from resource_monthly")}
    assert found["feb"] == pytest.approx(by_year["mean"][2], rel=1e-4)
    assert found["year"] == pytest.approx(np.average(by_year["mean"], weights=by_year["size"]), rel=1e-4)
    assert results.value("select count(*) from resource_daily where date = '2020-02-29'") == 1


def test_a_day_with_a_gap_has_no_total():
    days = made_up(10, 0, days=3)
    results = compute(["resource_daily"], load(days.where(~np.isin(np.arange(72), [34, 35, 36])).frame(), days.place))
    totals = [row["ghi_wh_m2_day"] for row in results.rows("from resource_daily order by date")]
    assert totals == [pytest.approx(days.ghi[:24].sum(), rel=1e-3), None, pytest.approx(days.ghi[48:].sum(), rel=1e-3)]


def test_snow_in_winter_adds_the_closed_form(station_tables, tilthouse):
    query = (
        "select irradiation_wh_m2_day from broadband(tilted_irradiation) where (site, period, tilt_deg, azimuth_deg) = "
        "('greensboro', ?, 90, 180)"
    )
    before = [station_tables.value(query, period) for period in ("jan", "jul")]
    tilthouse("ingest", station_file("greensboro"), "--site", "greensboro", "--no-refresh")
    tilthouse("site", "set", "greensboro", "--albedo", ",".join(["0.7"] + ["0.2"] * 11))
    ghi = tilthouse.value("select ghi_wh_m2_day from resource_monthly where period = 'jan'")
    assert [tilthouse.value(query, period) for period in ("jan", "jul")] == pytest.approx(
        [before[0] + 0.5 * ghi / 2, before[1]], rel=1e-5
    )
    assert tilthouse.value("select albedo_source from site_summary") == "site"


@pytest.mark.parametrize(("rule", "step"), [("MS", "monthly"), ("D", "daily")])
def test_greensboro_from_means_alone(rule, step):
    year = station("greensboro")
    means = pd.Series(year.ghi, pd.date_range("2001-01-01", periods=8760, freq="h")).resample(rule).mean() * 24
    frame = means.rename("GHI (Wh/m2/day)").rename_axis("date").reset_index()
    results = compute(["resource_daily"], load(frame, year.place))
    summary = results.row(
        "from site_summary join datasets using (site, dataset) join broadband(result_inputs) using (site, dataset)"
    )
    assert (summary["step"], summary["sky_model"], summary["decomposition"]) == (step, "perez", "dirint")
    assert summary["tilt_deg"] == pytest.approx(32, abs=2)
    assert summary["ghi_wh_m2_day"] == pytest.approx(year.ghi.sum() / 365, rel=1e-9)
    assert summary["irradiation_wh_m2_day"] == pytest.approx(4873, rel=0.02)
    days = [row["ghi_wh_m2_day"] for row in results.rows("from resource_daily order by date")]
    assert days == (pytest.approx(list(means), rel=1e-5) if step == "daily" else [])


def test_three_hourly_means_are_spread_too():
    year = station("greensboro")
    frame = year.frame().iloc[::3, :2].assign(**{"GHI (W/m2)": year.ghi.reshape(-1, 3).mean(axis=1)})
    summary = compute(ORIENTATION, load(frame, year.place)).row("from site_summary")
    assert (summary["sky_model"], summary["tilt_deg"]) == ("perez", pytest.approx(32, abs=2))
    assert summary["ghi_wh_m2_day"] == pytest.approx(year.ghi.sum() / 365, rel=0.002)


def test_the_primary_dataset_has_supplied_components_unless_the_user_chooses(tilthouse):
    month = made_up(25, 0, days=31)
    tilthouse.load(month.frame(), *month.flags, "--site", "here", "--no-refresh")
    tilthouse.load(month.frame().iloc[:, :2], "--site", "here", "--dataset", "a_ghi_only", name="ghi.csv")
    chosen = "select distinct dataset from broadband(optimum_tilt)"
    assert tilthouse.value(chosen) == "table_subdaily"
    tilthouse("site", "set", "here", "--primary", "a_ghi_only")
    assert tilthouse.value(chosen) == "a_ghi_only"
    tilthouse("site", "remove", "here", "--dataset", "a_ghi_only")
    assert tilthouse.value(chosen) == "table_subdaily"
