"""Horizons, collectors, re-tilting, trackers and the spread between years, from the settings to the tables."""

import json
from contextlib import closing
from dataclasses import replace
from datetime import date

import numpy as np
import pandas as pd
import pytest
from scipy import stats

from jobs.cli import main
from jobs.demo import station_file
from tests.conftest import built_once
from tests.jobs.sites.test_horizon_file import PVGIS_JSON
from tests.support.in_memory import compute, load, station_load
from tests.support.installations import EAST_RIDGE, horizon_csv, minutes_in_sight, shaded_poa, tracked_planes
from tests.support.queries import Snapshot
from tests.support.stations import made_up, pvlib_poa, station

pytestmark = pytest.mark.one_writer
SETTINGS = """
[collectors.free]
[collectors.roof]
azimuth_deg = 90
tilt_deg = [10, 60]
[collectors.field]
azimuth_deg = "equator"
ground_coverage_ratio = 0.6
angular_loss = 0.2
[collectors.north]
azimuth_deg = [330, 20.5]
tilt_deg = 26.6
[collectors.elsewhere]
sites = ["open"]
[plants.on_roof]
demand_m3_day = 100
collector = "roof"
process = "uv_energy"
[systems.in_field]
rated_kwp = 1
collector = "field"
[systems.not_here]
rated_kwp = 1
collector = "elsewhere"
"""
WITH_YEARS = ["uncertainty", "pv", "yearly_treatment"]
YEAR = station("greensboro")
OF_THE_YEAR = "where site = 'ridge' and band = 'broadband' and period = 'year'"


@pytest.fixture(scope="session")
def ridge(tmp_path_factory):
    """SQL on a warehouse with Greensboro's year twice: in the open, and under a ridge in the east."""

    def build(folder):
        folder.mkdir(parents=True)
        (folder / "tilthouse.toml").write_text(SETTINGS)
        for command in (
            *(["ingest", station_file("greensboro"), "--site", site, "--no-refresh"] for site in ("open", "ridge")),
            ["site", "set", "ridge", "--horizon", horizon_csv(folder.parent / "ridge.csv", EAST_RIDGE)],
        ):
            with pytest.raises(SystemExit) as exit_:
                main([*map(str, command), "-w", str(folder)])
            assert not exit_.value.code

    with closing(Snapshot(built_once(tmp_path_factory, "ridge", build))) as snapshot:
        yield snapshot


def by_pvlib(tilt, azimuth, *shade):
    return shaded_poa(YEAR, YEAR.sun, tilt, azimuth, "perez", *shade).sum() / 365


def test_a_horizon_reaches_every_result(ridge):
    best = ridge.row(f"from optimum_orientation {OF_THE_YEAR} and facing = 'free' and sky_model = 'perez'")
    assert best["azimuth_deg"] > 190
    plane = best["tilt_deg"], best["azimuth_deg"]
    assert best["irradiation_wh_m2_day"] == pytest.approx(by_pvlib(*plane, EAST_RIDGE), rel=0.003)
    by_macro = ridge.value(
        "select irradiation_wh_m2_day from plane_irradiation('ridge', ?, ?) where period = 'year'", *plane
    )
    assert by_macro == pytest.approx(best["irradiation_wh_m2_day"], rel=0.001)

    unshaded, shaded = ridge.rows("from site_summary order by site")
    column = "irradiation_wh_m2_day"
    assert shaded["horizon_loss_pct"] == pytest.approx(100 * (1 - shaded[column] / unshaded[column]), abs=0.002)
    assert (unshaded["horizon_loss_pct"], shaded["ghi_wh_m2_day"]) == (None, unshaded["ghi_wh_m2_day"])
    assert shaded["uv_irradiation_wh_m2_day"] < 0.99 * unshaded["uv_irradiation_wh_m2_day"]
    assert shaded["reactor_m3"] > 1.01 * unshaded["reactor_m3"]
    daily = ridge.value("select avg(poa_wh_m2_day) from resource_daily where site = 'ridge'")
    assert daily == pytest.approx(shaded[column], rel=0.001)
    for system in ("m_si", "cpv"):
        query = "from pv_yield where system = ? and period = 'year' order by site"
        unshaded, shaded = ridge.rows(query, system)
        assert shaded["shading_loss_pct"] == pytest.approx(
            100 * (1 - shaded["poa_kwh_m2"] / unshaded["poa_kwh_m2"]), abs=0.1
        )
        assert (unshaded["shading_loss_pct"], shaded["shading_loss_pct"] > 3) == (0, True)


def test_macros_and_concentrators_lose_only_the_hidden_minutes(ridge):
    in_sight = minutes_in_sight(YEAR.location, YEAR.start_s.tobytes(), YEAR.step_s, EAST_RIDGE)
    is_partly = (in_sight > 0.2) & (in_sight < 0.8) & (YEAR.dni > 400)
    rows = ridge.rows("select epoch(start_utc) as start_s, poa_w_m2 from plane_series('ridge', 30, 120)")
    found = {row["start_s"]: row["poa_w_m2"] for row in rows}
    expected = shaded_poa(YEAR, YEAR.sun, 30, 120, "perez", EAST_RIDGE)[is_partly]
    assert len(expected) > 50
    assert [found[start_s] for start_s in YEAR.start_s[is_partly]] == pytest.approx(expected, abs=20)  # a minute's beam

    query = "select shading_loss_pct from pv_yield where site = 'ridge' and system = 'cpv' and period = 'jan'"
    hidden = np.average(1 - in_sight, weights=YEAR.dni * (YEAR.month == 0) * YEAR.sun.is_up)
    assert ridge.value(query) == pytest.approx(100 * hidden, abs=0.1)


@pytest.mark.topics("orientation")
@pytest.mark.second_tier
def test_a_horizon_is_not_applied_twice_and_can_be_taken_away(tilthouse, ridge, tmp_path):
    query = "select irradiation_wh_m2_day from broadband(dataset_summary) where site = ? and dataset = ?"
    in_the_open = ridge.value(query, "open", "tmy3_subdaily")
    ingest = "ingest", station_file("greensboro"), "--site", "ridge"
    tilthouse(*ingest, "--no-refresh")
    tilthouse("site", "set", "ridge", "--horizon", horizon_csv(tmp_path / "ridge.csv", EAST_RIDGE), "--no-refresh")
    assert "not applied" in tilthouse(*ingest, "--dataset", "shaded", "--includes-horizon").out
    assert tilthouse.value(query, "ridge", "shaded") == in_the_open > tilthouse.value(query, "ridge", "tmy3_subdaily")
    assert tilthouse.value("select distinct dataset from horizon_effect") == "tmy3_subdaily"
    tilthouse("site", "set", "ridge", "--horizon", "none")
    assert tilthouse.value(query, "ridge", "tmy3_subdaily") == in_the_open
    assert not tilthouse.rows("select site from horizons union select site from horizon_effect")


@pytest.mark.topics
def test_files_can_be_declared_shaded_afterwards(tilthouse, tmp_path):
    sky = made_up(10, 20, days=6)
    for at in range(3):
        sky.frame()[48 * at : 48 * (at + 1)].to_csv(tmp_path / f"{at}.csv", index=False)
    for flags in ((), ["--includes-horizon"]):
        tilthouse("ingest", tmp_path / "[01].csv", *sky.flags, *flags, "--no-refresh")
    assert tilthouse.value("select includes_horizon from datasets")
    assert "or --includes-horizon if" in tilthouse("ingest", tmp_path / "2.csv", *sky.flags, code=1).err


def test_a_systems_own_cover_counts_even_at_its_default(ridge):
    query = "select energy_kwh from pv_yield where site = ? and system = 'in_field' and period = 'year'"
    settings = SETTINGS.replace('collector = "field"', 'collector = "field"\nangular_loss = 0.16')
    results = compute(["pv"], station_load("greensboro"), settings=settings)
    assert results.value(query, "greensboro") > 1.005 * ridge.value(query, "open")


@pytest.mark.topics
def test_a_horizon_is_fetched_from_pvgis_and_left_behind_by_a_move(tilthouse, provider, tmp_path):
    tilthouse.set(provider.settings())
    provider.fault = lambda *_: (400, {}, json.dumps({"message": "Location over the sea."}).encode())
    place = "--lat", 45, "--lon", 8
    assert "over the sea" in tilthouse("site", "set", "alps", *place, "--horizon", "pvgis", code=1).err
    provider.fault = lambda *_: (200, {}, PVGIS_JSON.encode())
    (tmp_path / "sites.csv").write_text("site,lat,lon,horizon\nalps,45,8,pvgis\nhills,10,10,hills.csv\n")
    horizon_csv(tmp_path / "hills.csv", EAST_RIDGE)
    tilthouse("site", "import", tmp_path / "sites.csv")
    assert provider.requests[-1][0].endswith("/printhorizon")
    highest = "select site, arg_max(azimuth_deg, elevation_deg * 1000 - point) as towards from horizons group by site"
    assert dict(map(dict.values, tilthouse.rows(highest))) == {"alps": 90, "hills": 70}
    assert "horizon is set aside" in tilthouse("site", "set", "alps", "--lat", 46).err
    assert tilthouse.value("select distinct site from horizons") == "hills"


def test_collectors_keep_their_limits_and_their_losses_add_up(ridge):
    rows = {row["collector"]: row for row in ridge.rows(f"from collector_optimum {OF_THE_YEAR}")}
    planes = {name: (row["tilt_deg"], row["azimuth_deg"]) for name, row in rows.items()}
    assert (set(rows), planes["roof"], planes["north"]) == ({"free", "roof", "field", "north"}, (10, 90), (27, 330))
    assert planes["field"][0] < planes["free"][0] - 5
    for name, shade in {"free": (), "roof": (), "north": (), "field": (0.6, 0.2)}.items():
        row = rows[name]
        assert row["irradiation_wh_m2_day"] == pytest.approx(by_pvlib(*planes[name], EAST_RIDGE, *shade), rel=0.003)
        losses = {key.removesuffix("_loss_pct"): value for key, value in row.items() if key.endswith("_loss_pct")}
        assert losses.pop("total") == pytest.approx(sum(losses.values()), abs=0.01)
        assert sum(losses.values()) == pytest.approx(
            100 * (1 - row["irradiation_wh_m2_day"] / row["open_wh_m2_day"]), abs=0.01
        )
        costly = {"free": set(), "field": {"azimuth_limit", "rows", "cover"}}.get(name, {"azimuth_limit", "tilt_limit"})
        assert {key for key, loss in losses.items() if loss} == {"horizon", *costly}
    searched = max(range(10, 35), key=lambda tilt: by_pvlib(tilt, 180, EAST_RIDGE, 0.6, 0.2))
    assert abs(planes["field"][0] - searched) <= 1
    assert ridge.value("select count(*) from collector_optimum where band = 'uv' and site = 'ridge'") == 4 * 17


def test_plants_and_systems_stand_on_their_collectors(ridge):
    designs = ridge.rows(
        """
            from treatment_capacity join treatment_design using (site, dataset, plant, design, sizing)
            where plant = 'on_roof'
        """
    )
    assert {row["azimuth_deg"] for row in designs} == {90}
    assert "horizontal" not in {row["design"] for row in designs}
    assert ridge.value("select min(tilt_deg) from treatment_capacity where plant = 'on_roof'") == 10
    uv = """
        select irradiation_wh_m2_day from collector_optimum
        where site = 'ridge' and band = 'uv' and period = 'year' and collector = 'roof'
    """
    on_plant = """
        select distinct uv_wh_m2_day from treatment_capacity
        where site = 'ridge' and plant = 'on_roof' and design = 'smallest_reactor' and period = 'year'
    """
    assert ridge.value(on_plant) == pytest.approx(ridge.value(uv), rel=0.001)

    system = ridge.row("from pv_yield where site = 'ridge' and system = 'in_field' and period = 'year'")
    field = ridge.row(f"from collector_optimum {OF_THE_YEAR} and collector = 'field'")
    assert (system["tilt_deg"], system["orientation_source"]) == (field["tilt_deg"], "collector")
    assert system["poa_kwh_m2"] == pytest.approx(by_pvlib(field["tilt_deg"], 180, EAST_RIDGE, 0.6) * 0.365, rel=0.003)
    # The cover counts once.
    under_glass = system["poa_kwh_m2"] * (1 - system["incidence_loss_pct"] / 100)
    assert under_glass == pytest.approx(field["irradiation_wh_m2_day"] * 0.365, rel=0.012)
    assert ridge.value("select distinct site from pv_yield where system = 'not_here'") == "open"


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("[collectors.a]\ntilt_deg = [60, 10]", "the lowest and the highest"),
        ("[collectors.a]\ntilt_deg = [10.2, 10.7]", "no whole degree"),
        ('[collectors.a]\nazimuth_deg = "east"', "clockwise from north"),
        ("[collectors.a]\nazimuth_deg = -90", "clockwise from north"),
        ("[collectors.a]\nground_coverage_ratio = 40", "less than or equal to 1"),
        ('[plants.paracetamol]\ncollector = "a"', "there is no collector 'a'"),
        ('[collectors.a]\n[systems.m_si]\ncollector = "a"\ntilt_deg = 5', "takes its plane from [collectors.a]"),
        ('[collectors.a]\nsites = ["x"]\n[systems.m_si]\ncollector = "a"\nsites = ["y"]', "not at the site y"),
        (
            '[collectors.a]\ntilt_deg = 5\n[plants.paracetamol]\ncollector = "a"\ndesign = "horizontal"',
            "cannot lie flat",
        ),
    ],
)
def test_bad_collectors_are_named(tilthouse, text, message):
    tilthouse.set(text)
    assert message in tilthouse("site", "set", "a", "--lat", 0, "--lon", 0, code=1).err


def test_two_dates_come_near_an_exhaustive_search_with_pvlib(ridge):
    sun, day = YEAR.sun, YEAR.solar_time.day_of_year.to_numpy() - 1
    daily = np.array([np.bincount(day, pvlib_poa(YEAR, sun, tilt, 180, "perez")) for tilt in range(91)]).T
    totals = np.vstack([np.zeros(91), daily.cumsum(axis=0)])
    between = totals[None, :365] - totals[:365, None]
    collected = np.triu(between.max(axis=2) + (totals[-1] - between).max(axis=2))
    first, second = np.unravel_index(collected.argmax(), collected.shape)
    tilts = between[first, second].argmax(), (totals[-1] - between[first, second]).argmax()

    query = """
        from broadband(retilt_schedule)
        where site = 'open' and facing = 'equator' and adjustments = ? order by start_date
    """
    rows = ridge.rows(query, 2)
    assert [(row["start_date"] - date(2001, 1, 1)).days for row in rows] == pytest.approx([first, second], abs=10)
    assert [row["tilt_deg"] for row in rows] == pytest.approx(tilts, abs=2)
    # The search of the year's own days has the benefit of hindsight.
    assert 0.998 < rows[0]["irradiation_wh_m2_day"] / (collected.max() / 365) < 1


def test_more_adjustments_never_gain_less_and_match_the_calendar(demo_tables):
    rows = demo_tables.rows(
        """
        select
            site, band, facing, list(gain order by adjustments) as gains,
            list(over_seasons order by adjustments) as over_seasons,
            any_value(seasonal_gain_pct) as seasonal, any_value(monthly_gain_pct) as monthly
        from (
            select site, dataset, band, facing, adjustments,
                max(gain_over_fixed_pct) as gain, max(gain_over_seasons_pct) as over_seasons
            from retilt_schedule group by all having sum(days) = 365 and count(*) <= adjustments
        )
        join dataset_summary using (site, dataset, band) group by all order by all
        """
    )
    assert len(rows) == 2 * demo_tables.value("select count(tilt_deg) from dataset_summary") > 0
    for equator, either in zip(rows[::2], rows[1::2], strict=True):
        two, _, four, twelve = equator["gains"]
        # The calendar's tilts are scored on the days that they were fitted to, which is worth up to 0.2 points.
        assert [two > 0, four >= equator["seasonal"] - 0.2, twelve >= equator["monthly"] - 0.2] == [True] * 3
        assert (100 + four) / (100 + equator["seasonal"]) == pytest.approx(
            1 + equator["over_seasons"][2] / 100, abs=2e-4
        )
        assert (np.diff([equator["gains"], either["gains"]]) >= 0).all()
        assert (np.subtract(either["gains"], equator["gains"]) >= 0).all()


def test_trackers_are_schedules(ridge):
    for kind in ("single_axis", "two_axis"):
        query = """
            select distinct irradiation_wh_m2_day from broadband(adjustment_gain)
            where site = 'open' and sky_model = 'perez' and schedule = ?
        """
        expected = pvlib_poa(YEAR, YEAR.sun, *tracked_planes(YEAR.sun, kind), "perez").sum() / 365
        assert ridge.value(query, kind) == pytest.approx(expected, rel=0.003)
    assert (
        ridge.value("select count(*) from adjustment_gain where band = 'uv' and schedule like '%_axis'")
        == 2 * 2 * 2 * 2
    )


def test_p50_and_p90_rest_on_complete_years_alone():
    years = {}
    for year, cloudiness in zip(range(2015, 2021), (0.5, 0.62, 0.55, 0.7, 0.58, 0.1), strict=True):
        sky = made_up(35, 0, first=str(year), days=365 + (year % 4 == 0), seed=year, cloudiness=cloudiness)
        years[year] = replace(sky.where(sky.month != 6) if year == 2020 else sky)

    def of_years(*numbers):
        frame = pd.concat(years[year].frame() for year in numbers)
        return compute(WITH_YEARS, load(frame, sky.place))

    assert of_years(2015, 2016, 2017, 2018, 2020).rows(
        "select distinct year_count, p50, p90, missing_reason from uncertainty"
    ) == [
        {"year_count": 4, "p50": None, "p90": None, "missing_reason": "it takes 5 complete years, and the record has 4"}
    ]
    results = of_years(*years)
    assert "from 5 complete years" in results.answers()

    def irradiation(year, tilt):
        return 24 * pvlib_poa(years[year], years[year].sun, tilt, 180, "perez").mean()

    summary = results.row("from site_summary")
    yearly = [irradiation(year, summary["tilt_deg"]) for year in range(2015, 2020)]
    expected = stats.norm(np.mean(yearly), np.std(yearly, ddof=1)).ppf([0.5, 0.1])
    assert [summary["p50_wh_m2_day"], summary["p90_wh_m2_day"]] == pytest.approx(expected, rel=0.003)
    own = results.value("select tilt_deg from broadband(yearly_optimum) where year = 2018 and facing = 'equator'")
    assert abs(own - max(range(15, 40), key=lambda tilt: irradiation(2018, tilt))) <= 1

    # A year alone gives that year's optima and yield, and its batches at the same tilt.
    alone = of_years(2016)
    figures = "tilt_deg, azimuth_deg, irradiation_wh_m2_day, horizontal_wh_m2_day, coverage_pct"
    query = f"select {figures} from yearly_optimum where year = 2016 order by band, facing"
    assert len(alone.rows(query)) == 4
    for row, among_others in zip(alone.rows(query), results.rows(query), strict=True):
        assert row == pytest.approx(among_others, rel=1e-5)
    whole = alone.value("select energy_kwh from pv_yield where system = 'cpv' and period = 'year'")
    query = "select energy_kwh from yearly_pv_yield where year = 2016 and system = 'cpv'"
    assert [alone.value(query), results.value(query)] == pytest.approx([whole, whole], rel=1e-4)
    batches = alone.value("select batches from treatment_design where is_recommended")
    assert alone.value("select batches from yearly_treatment") == pytest.approx(batches, rel=1e-4)
    for quantity, table, column in (
        ("pv_yield", "yearly_pv_yield", "energy_kwh"),
        ("treatment_capacity", "yearly_treatment", "capacity_m3"),
    ):
        query = f"select avg({column}) - 1.281552 * stddev({column}) from {table} group by #3"
        assert min(
            row["p90"] for row in results.rows("from uncertainty where quantity = ? and p90 > 0", quantity)
        ) == pytest.approx(min(next(iter(row.values())) for row in results.rows(query)))


def test_a_typical_year_has_no_spread(ridge):
    assert not ridge.rows("from yearly_optimum")
    assert "typical year" in ridge.value("select distinct missing_reason from uncertainty where p90 is null")


def test_bogotas_gappy_record_gives_a_p90_from_2014_to_2018(samples):
    path = samples / "ideam_series" / "RadiacionSolarBogota.csv"
    results = compute([*WITH_YEARS, "retilt", "resource_daily"], load(path, (4.65, -74.1)))
    rows = results.rows("from uncertainty")
    assert {(row["year_count"], row["first_year"], row["last_year"]) for row in rows} == {(5, 2014, 2018)}
    assert {row["quantity"] for row in rows if row["p90"]} == {
        "horizontal",
        "irradiation",
        "pv_yield",
        "treatment_capacity",
    }
    whole_days = """
        select avg(ghi_wh_m2_day) as ghi from resource_daily where year(date) between 2014 and 2018
        group by year(date)
    """
    yearly = [row["ghi"] for row in results.rows(whole_days)]
    flat = results.row("from broadband(uncertainty) where quantity = 'horizontal'")
    assert [flat["p50"], flat["p90"]] == pytest.approx(
        stats.norm(np.mean(yearly), np.std(yearly, ddof=1)).ppf([0.5, 0.1]), rel=0.01
    )
    assert "10 % brighter than the whole record" in flat["indicative_reason"]
    assert results.execute("select p90_indicative_reason from site_summary").fetchall() == [
        (flat["indicative_reason"],)
    ]
    tilt = results.row("from broadband(uncertainty) where quantity = 'best_tilt'")
    assert tilt["lowest"] < tilt["p50"] < tilt["highest"] < 12
    # At 4.65° N the sun stands in the north for five months.
    query = "from broadband(retilt_schedule) where adjustments = 2 order by facing, start_date"
    bound, _, from_march, from_september = results.rows(query)
    assert (from_march["azimuth_deg"], from_september["azimuth_deg"]) == (0, 180)
    assert from_march["gain_over_fixed_pct"] > bound["gain_over_fixed_pct"]
