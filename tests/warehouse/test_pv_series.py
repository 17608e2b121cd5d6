"""A system's power at each step, computed on demand."""

import numpy as np
import pandas as pd
import polars as pl
import pytest

from tests.support.stations import station
from tilthouse import TilthouseError, Warehouse

pytestmark = pytest.mark.second_tier

SETTINGS = """
[compute]
topics = ["pv"]

[collectors.rows]
tilt_deg = 30
ground_coverage_ratio = 0.6

[systems.a_si]
enabled = false

[systems.field]
rated_kwp = 50
collector = "rows"
dc_ac_ratio = 1.6

[systems.flat_roof]
area_m2 = 400
mount = "east_west"

[systems.tracker]
rated_kwp = 80
mount = "single_axis"
bifaciality = 0.7

[systems.house]
planes = [{ rated_kwp = 3, tilt_deg = 30, azimuth_deg = 90 }, { rated_kwp = 2, tilt_deg = 30, azimuth_deg = 270 }]
tariff = "grid"

[tariffs.grid]
file = "prices.csv"
"""
DATASETS = ("hours", "minutes", "days", "months")


def records():
    """Greensboro's GHI: as 2019 to March 2021 with gaps, and as minutes, days and months."""
    ghi = station("greensboro").ghi
    starts = pd.date_range("2019-01-01 05:00", "2021-03-06 04:00", freq="h")
    hours = pd.Series(np.r_[ghi, 0.9 * ghi[: 59 * 24], 0.9 * ghi[58 * 24 :], ghi][: len(starts)], starts)
    days = pd.Series(ghi, pd.date_range("2019", periods=8760, freq="h")).resample("D").mean()
    minutes = hours["2019-06-01 05:00":"2019-07-01 05:00"].resample("2min").ffill()[:-1]
    return {
        "hours": hours.drop(hours["2019-05-03 15:00":"2019-05-09 17:00"].index),
        "minutes": minutes.drop(minutes["2019-06-10 15:04":"2019-06-10 18:30"].index),
        "days": days,
        "months": days.resample("MS").mean(),
    }


@pytest.fixture(scope="module")
def house(tmp_path_factory):
    folder = tmp_path_factory.mktemp("pv_series")
    (folder / "tilthouse.toml").write_text(SETTINGS)
    (folder / "ridge.csv").write_text("azimuth,elevation\n0,2\n90,20\n180,10\n270,2\n")
    (folder / "prices.csv").write_text(
        "hour,price (CLP/kWh)\n" + "".join(f"{hour},{100 + hour}\n" for hour in range(24))
    )
    house = Warehouse(folder)
    house.set_site("g", latitude_deg=36.1, longitude_deg=-79.95, horizon=folder / "ridge.csv", refresh=False)
    house.set_site("empty", latitude_deg=-70, longitude_deg=0, refresh=False)
    for dataset, ghi in records().items():
        clock = {"timezone": "UTC", "label": "start"} if dataset in ("hours", "minutes") else {}
        frame = pd.DataFrame({"date": ghi.index, "GHI (W/m2)": ghi.to_numpy()})
        house.ingest(frame, site="g", dataset=dataset, refresh=False, **clock)
    house.refresh()
    return house


def test_every_period_of_every_system_and_record_sums_to_its_yield(house):
    sums = house.query("""
        with months as (
            select
                dataset, system, month(date) as month,
                sum(ac_w * mean_year_h) / 1000 as ac_kwh, sum(poa_w_m2 * mean_year_h) / 1000 as poa
            from (select distinct dataset, system from pv_yield where site = 'g'), pv_series('g', system, dataset)
            group by all
        )
        select dataset, system, period, energy_kwh, poa_kwh_m2, shading_loss_pct, sum(ac_kwh) as ac_kwh, sum(poa) as poa
        from pv_yield join periods using (period) join months using (dataset, system)
        where site = 'g' and list_contains(periods.months, month)
        group by all
    """)
    assert len(sums) == house.query("select count(*) from pv_yield where site = 'g'").item()
    assert set(sums["dataset"]) == set(DATASETS)
    assert sums.filter(system="field", period="year")["shading_loss_pct"].min() > 5
    np.testing.assert_allclose(sums["ac_kwh"], sums["energy_kwh"], rtol=1e-9)
    np.testing.assert_allclose(sums["poa"], sums["poa_kwh_m2"], rtol=1e-9)


@pytest.mark.parametrize("dataset", DATASETS)
def test_steps_follow_one_another_through_the_night(house, dataset):
    steps = house.pv_series("g", "field", dataset=dataset)
    assert steps.columns[:5] == ["start_utc", "duration_s", "poa_w_m2", "dc_w", "ac_w"]
    assert steps.null_count().sum_horizontal().item() == 0
    assert (steps["start_utc"].diff().dt.total_seconds()[1:] == steps["duration_s"][:-1]).all()
    assert steps["duration_s"].median() == (600 if dataset == "minutes" else 3600)
    assert steps.filter(pl.col("start_utc").dt.hour().is_between(2, 8))["dc_w"].max() == 0
    assert (steps["ac_w"] <= steps["dc_w"]).all()
    assert steps["ac_w"].max() == pytest.approx(50_000 / 1.6)
    assert steps["is_observed"].any() == (dataset in ("hours", "minutes"))


def test_a_filled_gap_is_marked_and_real_years_sum_to_their_own_yields(house):
    steps = house.pv_series("g", "m_si")
    synthetic = steps.filter(~pl.col("is_observed"), pl.col("ac_w") > 0)["date"]
    assert (str(synthetic.min()), str(synthetic.max())) == ("2019-05-03", "2019-05-09")
    years = steps.group_by(pl.col("date").dt.year()).agg((pl.col("ac_w") * pl.col("duration_s")).sum() / 3.6e6)
    stored = house.query("select year, energy_kwh from yearly_pv_yield where dataset = 'hours' and system = 'm_si'")
    assert dict(stored.rows()) == pytest.approx(dict(years.filter(pl.col("date") < 2021).rows()), rel=1e-6)
    assert steps.filter(pl.col("date") >= pl.date(2021, 3, 1))["mean_year_h"].max() == 0


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ("'nowhere', 'm_si'", "There is no site 'nowhere'"),
        ("'g', 'rooof'", "There is no system 'rooof' in tilthouse.toml; g has m_si, cpv, field, "),
        ("'g', 'a_si'", "The system a_si does not run at g"),
        ("'g', 'm_si', 'weeks'", "Site g has no dataset 'weeks'"),
        ("'empty', 'm_si'", r'Site empty has no irradiance. Load some with ingest\(FILE, site="empty"\)'),
    ],
)
def test_what_is_unknown_is_named(house, arguments, message):
    with pytest.raises(TilthouseError, match=f"^{message}"):
        house.query(f"from pv_series({arguments})")


def test_only_settings_that_change_the_yield_need_a_refresh(house):
    settings, prices = house.directory / "tilthouse.toml", house.directory / "prices.csv"
    earlier = prices.read_text()
    try:
        settings.write_text(SETTINGS + "[soiling]\ncleaning_interval_days = 7")
        assert len(house.pv_series("g", "field", dataset="months")) == 8760
        settings.write_text(SETTINGS.replace("rated_kwp = 50", "rated_kwp = 60"))
        with pytest.raises(TilthouseError, match=r"^The PV results of g are stale.*refresh"):
            house.pv_series("g", "field")
        settings.write_text(SETTINGS.replace('"pv"', '"water"'))
        with pytest.raises(TilthouseError, match=r"^PV is switched off"):
            house.pv_series("g", "field")
        settings.write_text(SETTINGS)
        prices.write_text(earlier.replace(",123", ",124"))
        with pytest.raises(TilthouseError, match=r"^The PV results of g are stale"):
            house.pv_series("g", "house")
    finally:
        settings.write_text(SETTINGS)
        prices.write_text(earlier)


def test_it_is_exported_and_stored_as_a_model_while_a_connection_keeps_its_snapshot(house, tmp_path):
    query, expected = "from pv_series('g', 'field', 'days')", house.pv_series("g", "field", dataset="days")
    house.export(tmp_path / "power.parquet", query=query)
    assert pl.read_parquet(tmp_path / "power.parquet").equals(expected)
    (house.directory / "models").mkdir()
    (house.directory / "models" / "power.sql").write_text(query)
    with house.connect() as earlier:
        house.refresh()
        assert earlier.sql(query).pl().equals(expected)
    assert house.query("from models.power").equals(expected)
