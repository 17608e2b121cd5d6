"""Settings, and recomputing only what changed."""

import re
import tomllib
from dataclasses import replace

import pandas as pd
import pytest

from jobs import refresh
from tests.support.stations import made_up, station
from warehouse.analyses.registry import GRAPH
from warehouse.engine.graph import AnalysisGraph
from warehouse.settings import Settings

pytestmark = pytest.mark.one_writer
STATE = "select site, analysis, computed_utc from internal.analysis_state where site != ''"


def recomputed(tilthouse, change):
    before = tilthouse.rows(STATE)
    change()
    return {(row["site"], row["analysis"]) for row in tilthouse.rows(STATE) if row not in before}


def with_analysis(monkeypatch, name, **changes):
    changed = [replace(analysis, **changes) if analysis.name == name else analysis for analysis in GRAPH.analyses]
    monkeypatch.setattr(refresh, "GRAPH", AnalysisGraph(changed, GRAPH.fleet))


@pytest.fixture
def two_sites(tilthouse):
    """The command line, on two days at each of two sites."""
    days = made_up(25.8, -80.27, first="2020-01-01", days=2)
    tilthouse.load(pd.concat(days.frame().assign(Station=site) for site in ("here", "there")), *days.flags)
    return tilthouse


def test_nothing_to_do_publishes_nothing(demo):
    revision = demo.value("select revision from warehouse_info")
    assert "up to date" in demo("refresh").out
    assert "already loaded" in demo("demo").err
    assert demo.value("select revision from warehouse_info") == revision


@pytest.mark.topics
def test_only_the_changed_site_is_recomputed(two_sites):
    def sites_after(command, *arguments):
        return {site for site, _ in recomputed(two_sites, lambda: command(*arguments))}

    days = made_up(25.8, -80.27, first="2020-01-03", days=2).frame()
    assert sites_after(two_sites.load, days, "--site", "here") == {"here"}
    assert sites_after(two_sites, "site", "set", "here", "--altitude", 9) == {"here"}
    assert not sites_after(two_sites, "site", "set", "here", "--name", "Here")
    assert sites_after(two_sites, "refresh", "--full", "--site", "here") == {"here"}


def test_a_collector_and_its_system_at_one_site_leave_the_others_alone(stations):
    stations.set('[collectors.roof]\nsites = ["miami"]\n[systems.mine]\nrated_kwp = 1\ncollector = "roof"')
    assert {site for site, _ in recomputed(stations, lambda: stations("refresh"))} == {"miami"}
    stations.set('[collectors.roof]\nsites = ["greensboro"]\n[systems.mine]\nrated_kwp = 1\ncollector = "roof"')
    assert {site for site, _ in recomputed(stations, lambda: stations("refresh"))} == {"miami", "greensboro"}
    assert (
        stations.value("select site from pv_yield where system = 'mine' union select site from collector_optimum")
        == "greensboro"
    )


def test_a_new_version_recomputes_the_analysis_and_those_that_need_it(stations, monkeypatch):
    with_analysis(monkeypatch, "broadband orientation", version=99)
    assert {name for _, name in recomputed(stations, lambda: stations("refresh"))} == {
        "broadband orientation",
        *("rules", "resource_daily", "default_tilts", "aerosol", "measured aerosol", "aerosol_comparison"),
        *("pv", "soiling", "sodis", "years", "uncertainty", "ranges", "pv objectives", "aerosol pv loss"),
    }


@pytest.mark.topics
def test_settings_change_results(tilthouse):
    tilthouse.load(station("miami").frame().iloc[:, :2], *station("miami").flags)
    query = "from broadband(dataset_summary) join result_inputs using (site, dataset, band)"
    before = tilthouse.row(query)
    tilthouse.set("[aerosol]\nangstrom_exponent = 1\n")
    names = {name for _, name in recomputed(tilthouse, lambda: tilthouse("refresh"))}
    assert "uv" in names
    assert not names & {"broadband", "broadband orientation"}
    tilthouse.set('\ufeff[radiation]\r\ndecomposition = "erbs_driesse"\r\n')
    assert "out of date" in tilthouse("status", "--check", code=1).out
    tilthouse("refresh")
    after = tilthouse.row(query)
    assert (before["decomposition"], after["decomposition"]) == ("dirint", "erbs_driesse")
    assert 0.0001 < abs(after["irradiation_wh_m2_day"] / before["irradiation_wh_m2_day"] - 1) < 0.02


@pytest.mark.topics
def test_results_left_behind_are_marked_stale(two_sites):
    two_sites("site", "set", "here", "--albedo", 0.5, "--no-refresh")
    assert two_sites.value("select site from site_summary where is_stale") == "here"
    two_sites("refresh")
    assert not two_sites.rows("from site_summary where is_stale")


def test_a_site_that_fails_keeps_its_results_and_does_not_stop_the_others(stations, monkeypatch):
    working = next(analysis for analysis in GRAPH.analyses if analysis.name == "broadband orientation").run

    def run(inputs):
        if inputs.site.site == "miami":
            raise MemoryError
        return working(inputs)

    with_analysis(monkeypatch, "broadband orientation", version=99, run=run)
    assert {site for site, _ in recomputed(stations, lambda: stations("refresh", code=1))} == {
        "greensboro",
        "sand_point",
    }
    assert stations.value("select count(*) from broadband(optimum_tilt) where site = 'miami'") == 17
    assert "Failed: miami" in stations.value("select message from job_runs where status = 'failed'")


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("[radiation]\nalbedo = 20", "radiation.albedo is 20. Input should be less than or equal to 1"),
        ('[radiation]\ndecomposition = "disc"', "'erbs_driesse' or 'dirint'"),
        ("[radiation]\nalbeda = 0.3", "there is no setting radiation.albeda"),
        ("[radiation]\nalbedo = 0,3", "line 2"),
        ("[plant.mine]\ndemand_m3_day = 5", "no setting plant. The sections are"),
        ("[plants]\ndemand_m3_day = 5", "under a heading such as [plants.NAME]"),
        (
            "[plants.mine]\ndemand = 5",
            "no setting plants.mine.demand. Did you mean demand_m3_day? The settings there are enabled, sites,",
        ),
        ("[plants.mine]\ntoc_mg_l = 5", "plants.mine.demand_m3_day is missing"),
        ('[plants."a b"]\ndemand_m3_day = 5', "'a b' cannot name one of the plants"),
        ("[plants.paracetamol]\ndemand_m3_day = inf", "is inf. It takes a number over 0 and up to 10 million"),
        ("[plants.paracetamol]\noperating_hours = [17, 8]", "two rising numbers from 0 to 24"),
        ('[plants.paracetamol]\nparameters = "mine"', "In plants.paracetamol, there is no parameter set 'mine'"),
        ("[plants.paracetamol]\nuv_energy_kj_l = 9", 'no effect without process = "uv_energy"'),
        ('[plants.paracetamol]\nprocess = "uv_energy"\ntoc_mg_l = 500', "is for 75 % of 100 mg/L"),
        ("[sodis.e_coli]\nthermal_full_c = 40", "must be above thermal_from_c"),
    ],
)
def test_bad_settings_are_named(stations, text, message):
    stations.set(text)
    assert message in stations("refresh", code=1).err
    assert (stations.folder / "tilthouse.toml").read_text() == text


def test_the_template_holds_the_defaults(stations_folder):
    text = (stations_folder / "tilthouse.toml").read_text(encoding="utf-8")
    before_examples = re.split(r"(?m)^# \[", text)[0]
    uncommented = re.sub(r"(?m)^# (\w+ = )", r"\1", before_examples)
    defaults, shown = Settings().model_dump(), tomllib.loads(uncommented)

    def alike(default, value):  # where the default is to have none, the template has an example
        if isinstance(default, dict):
            return default.keys() == value.keys() and all(alike(default[key], value[key]) for key in default)
        return default is None or default == value

    without_a_built_in = {name: {} for name in ("feeds", "collectors", "tariffs", "load_profiles")}
    assert alike(defaults, without_a_built_in | shown)
