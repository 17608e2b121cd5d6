"""`compare` on a warehouse."""

import csv
import json

import polars as pl
import pytest
from filelock import FileLock

from jobs.compare.subjects import PLANT, SYSTEM
from jobs.demo import station_file
from tiltcore.water import batch_table
from tilthouse import TilthouseError, Warehouse
from warehouse.folder import Folder

EXAMPLE = ("miami", "--plant", "paracetamol")


def compared(tilthouse, subject, *vary):
    return json.loads(tilthouse("compare", *subject, *(f"--vary={one}" for one in vary), "--format=json").out)


def files(folder):
    return {path: path.stat().st_mtime_ns for path in folder.rglob("*") if path.is_file()}


def nearly(row):
    return {name: pytest.approx(one, rel=1e-9) if isinstance(one, float) else one for name, one in row.items()}


def assert_stored(tilthouse, subject, row, name):
    chosen = "is_recommended" if subject is PLANT else "period = 'year'"
    stored = tilthouse.row(f"from {subject.table} where site = 'miami' and {subject.noun} = ? and {chosen}", name)
    columns = [column for column in subject.columns if column in stored]
    shown = {column: row.get(f"result_{column}", row[column]) for column in columns}
    assert shown == nearly({column: stored[column] for column in columns})


@pytest.mark.second_tier
@pytest.mark.topics("water", "pv")
def test_each_alternative_equals_what_a_refresh_stores(tilthouse):
    """From a site that was never computed, and then from its stored results."""
    tilthouse("ingest", station_file("miami"), "--site", "miami", "--no-refresh")
    vary = ("reactor=cpc,raceway", "ground_coverage_ratio=0.3,0.6", "tank_per_m3=20,900")
    plants = compared(tilthouse, EXAMPLE, *vary)
    systems = compared(tilthouse, ("miami", "--system", "m_si"), "tilt_deg=5,40")
    dear = [row for row in plants if row["tank_per_m3"] == 900]
    settings = "[prices]\ntank_per_m3 = 900\n[systems.m_si]\ntilt_deg = 40\n"
    for at, row in enumerate(dear):
        settings += f"""
            [collectors.c{at}]
            azimuth_deg = "equator"
            ground_coverage_ratio = {row["ground_coverage_ratio"]}
            [plants.p{at}]
            demand_m3_day = 100
            reactor = "{row["reactor"]}"
            collector = "c{at}"
        """
    tilthouse.set(settings)
    tilthouse("refresh")
    assert len(dear) == 4
    for at, row in enumerate(dear):
        assert_stored(tilthouse, PLANT, row, f"p{at}")
    assert [row["tilt_deg"] for row in systems] == [40, 5]
    assert_stored(tilthouse, SYSTEM, systems[0], "m_si")

    costs = [row["cost_per_m3"] for row in plants]
    assert costs == sorted(costs)
    assert costs[0] < min(row["cost_per_m3"] for row in dear)
    again = compared(tilthouse, ("miami", "--plant", "p0"), *vary)
    assert again == list(map(nearly, plants))


METERED = """
[tariffs.evening]
hourly = [1, 1, 1, 1, 1, 1, 1, 1, 1, 1, 1, 1, 1, 1, 1, 4, 4, 4, 4, 4, 1, 1, 1, 1]
[load_profiles.shop]
file = "load.csv"
[systems.roof]
area_m2 = 100
load = "shop"
"""


@pytest.mark.second_tier
@pytest.mark.topics("pv")
def test_layouts_are_ranked_by_value_and_equal_what_a_refresh_stores(tilthouse):
    tilthouse.set(METERED)
    (tilthouse.folder / "load.csv").write_text("kW\n" + "6\n" * 24)
    tilthouse("ingest", station_file("miami"), "--site", "miami", "--no-refresh")
    roof = ("miami", "--system", "roof")
    vary = ("mount=fixed,east_west,single_axis", "bifaciality=0.7", "ground_coverage_ratio=0.5")
    rows = compared(tilthouse, roof, *vary, "tariff=evening", "objective=value")
    assert {row["ranked_by"] for row in rows} == {"value"}
    assert [row["value"] for row in rows] == sorted((row["value"] for row in rows), reverse=True)
    common = 'area_m2 = 100\nload = "shop"\ntariff = "evening"\nobjective = "value"\nground_coverage_ratio = 0.5'
    systems = (
        f'[systems.{row["mount"]}]\n{common}\nmount = "{row["mount"]}"\nbifaciality = {row["bifaciality"] or 0}\n'
        for row in rows
    )
    tilthouse.set(METERED + "".join(systems))
    tilthouse("refresh")
    for row in rows:
        assert_stored(tilthouse, SYSTEM, row, row["mount"])
        months = "from pv_yield join periods using (period) where system = ? and kind = 'month'"
        worst = tilthouse.value(f"select min(energy_kwh_day) {months}", row["mount"])
        assert row["worst_month_kwh_day"] == pytest.approx(worst)

    spacings = ("compare", *roof, "--vary", "ground_coverage_ratio=0.3,0.9")
    shown = tilthouse(*spacings).out
    assert shown.splitlines()[2].split()[:2] == ["0.9", "1*"]
    assert all(words in shown for words in ("Ranked by self_consumed_kwh,", "energy_kwh_m2", "More kWp cost more"))
    shown = tilthouse(*spacings, "--rank-by", "specific_yield_kwh_kwp").out
    assert shown.splitlines()[2].split()[:2] == ["0.3", "1*"]
    assert "needs a tariff" in tilthouse(*spacings, "--rank-by", "value", code=1).err
    assert "Use one of value," in tilthouse(*spacings, "--rank-by", "money", code=2).err


def test_spacing_gives_the_same_as_a_systems_key_and_as_a_collectors(stations_folder):
    house = Warehouse(stations_folder)
    own, on_collector = (
        house.compare("greensboro", system="m_si", vary={key: [0.3, 0.7]})
        for key in ("ground_coverage_ratio", "collector.ground_coverage_ratio")
    )
    assert own["tilt_deg"][0] > own["tilt_deg"][1]
    assert own.select("rank", "tilt_deg", "energy_kwh").equals(on_collector.select("rank", "tilt_deg", "energy_kwh"))


def test_it_writes_nothing_waits_for_no_writer_and_runs_what_is_switched_off(stations):
    stations.set("[plants.paracetamol]\nenabled = false\nsites = ['greensboro']\n[compute]\ntopics = ['orientation']")
    with FileLock(Folder(stations.folder).lock):
        before = files(stations.folder)
        shown = stations("compare", *EXAMPLE, "--vary", "demand_m3_day=100,250", "--format", "csv")
        assert files(stations.folder) == before
    assert "stale" in shown.err
    areas = {row["demand_m3_day"]: float(row["collector_area_m2"]) for row in csv.DictReader(shown.out.splitlines())}
    stored_m2 = stations.value("select collector_area_m2 from site_summary where site = 'miami'")
    assert areas == pytest.approx({"100": stored_m2, "250": 2.5 * stored_m2})


def test_stale_results_are_not_used(stations):
    stations("site", "set", "miami", "--uv-albedo", 0.9, "--no-refresh")
    stored_m2 = stations.value("select collector_area_m2 from site_summary where site = 'miami'")
    assert compared(stations, EXAMPLE, "demand_m3_day=100")[0]["collector_area_m2"] < 0.99 * stored_m2


def test_impossible_alternatives_come_last_with_their_reasons(stations_folder, monkeypatch):
    tabulate = batch_table.tabulate

    def unsolved_at_60(kinetics, batch, *more, **named):
        if batch.peroxide_mmol_l == 60:
            raise ArithmeticError("The balances cannot be solved.")
        return tabulate(kinetics, batch, *more, **named)

    monkeypatch.setattr(batch_table, "tabulate", unsolved_at_60)
    vary = {"peroxide_mmol_l": [-1, 60, 5, 45], "reactor_m3": [1, 500]}
    frame = Warehouse(stations_folder).compare("miami", plant="paracetamol", vary=vary)
    assert frame.columns[:3] == [*vary, "rank"]
    assert frame["rank"].to_list() == [1, *[None] * 7]
    assert (frame["result_reactor_m3"].drop_nulls().to_list(), frame["buffer_m3"].dtype) == ([500], pl.Float64)
    causes = ["is -1"] * 2 + ["cannot be solved"] * 2 + ["peroxide runs out"] * 2 + ["1 m³ is too small"]
    assert all(cause in reason for cause, reason in zip(causes, frame["impossible_reason"][1:], strict=True))


def test_the_table_says_what_is_indicative_and_what_a_key_did_not_change(stations):
    shown = stations("compare", *EXAMPLE, "--vary", "depth_m=1,2", "--vary", "tilt_deg=none").out
    heading, _, first, second, *_ = map(str.split, shown.splitlines())
    assert first[2] == second[2] == "1*"
    stored_deg = stations.value("select plant_tilt_deg from site_summary where site = 'miami'")
    assert first[heading.index("result_tilt_deg")] == str(stored_deg)
    assert all(
        words in shown for words in ("* Indicative: the constants are starting values", "placeholder", "All tie")
    )
    assert "--plant or with --system" in stations("compare", "miami", "--vary", "tilt_deg=1", code=2).err


def test_the_table_gives_only_the_largest_share_of_placeholder_prices(stations):
    shown = stations("compare", *EXAMPLE, "--vary", "cpc_per_m2=10,500,2000").out
    rows = compared(stations, EXAMPLE, "cpc_per_m2=10,500,2000")
    assert shown.count("at placeholder prices") == 1
    assert f"up to {rows[0]['cost_indicative_reason']}." in shown


@pytest.mark.parametrize(
    ("site", "plant", "message"),
    [
        ("maimi", "paracetamol", "no site"),
        ("miami", "dairy", "there are paracetamol"),
        ("miami", "paracetamol", "No alternative is valid"),
    ],
)
def test_what_cannot_be_compared_is_an_error(stations_folder, site, plant, message):
    with pytest.raises(TilthouseError, match=message):
        Warehouse(stations_folder).compare(site, plant=plant, vary={"depth_m": [-1]})


@pytest.mark.topics
def test_a_site_without_a_year_of_data_is_told_so(tilthouse):
    tilthouse("site", "set", "miami", "--lat", 25, "--lon", -80)
    assert "every month" in tilthouse("compare", *EXAMPLE, "--vary", "depth_m=1,2", code=1).err
