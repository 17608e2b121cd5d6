"""What an analysis may see, the order that they run in, and which of them run."""

from contextlib import closing
from dataclasses import replace

import pytest

from jobs.demo import station_file
from jobs.interface.weather import read
from tests.support.processes import differing, stored_tables
from tests.support.stations import station
from warehouse.analyses.registry import GRAPH
from warehouse.catalog.sites import all_sites
from warehouse.db.sqlfiles import records
from warehouse.db.store import open_store
from warehouse.engine.analysis import Analysis, Result
from warehouse.engine.batches import plan_batches, read_batch, write_batch
from warehouse.engine.computing import compute
from warehouse.engine.graph import AnalysisGraph
from warehouse.engine.in_memory import compute_site
from warehouse.engine.models import ModelRunner
from warehouse.engine.staleness import site_fingerprints
from warehouse.folder import Folder
from warehouse.settings import Settings


@pytest.fixture(scope="module")
def miami():
    return read(station_file("miami"))._planned


def reading_radiation(inputs):
    inputs.rows("radiation", inputs.datasets[0])
    yield from ()


def reading_uv(inputs):
    inputs.rows("internal.steps", inputs.datasets[0], "uv")
    yield from ()


def reading_a_setting(inputs):
    yield Result("rule_losses", inputs.settings.radiation.sky_model, {})


def filling_a_table(inputs):
    yield Result("pv_yield", inputs.datasets[0].dataset, {})


@pytest.mark.parametrize(
    ("run", "error", "name"),
    [
        (reading_radiation, LookupError, "reads radiation"),
        (reading_uv, LookupError, r"reads internal.steps \(uv\)"),
        (reading_a_setting, AttributeError, "radiation"),
        (filling_a_table, LookupError, "fills pv_yield"),
    ],
)
def test_what_an_analysis_does_not_declare_is_out_of_its_reach(miami, run, error, name):
    analysis = Analysis("new", 1, ("rule_losses",), run, ("internal.steps",), bands=("broadband",), settings=("uv",))
    with pytest.raises(error, match=name):
        compute_site([analysis], miami.site, [miami.load], Settings())


def test_analyses_are_ordered_by_the_tables_that_they_share():
    first = Analysis("z", 1, ("clock_checks",), reading_uv)
    second = Analysis("b", 1, ("rule_losses",), "select 1", ("clock_checks",))
    third = Analysis("a", 1, ("pv_yield",), reading_uv, ("rule_losses",))
    assert AnalysisGraph([third, first, second]).analyses == [first, second, third]


@pytest.mark.second_tier
def test_each_analysis_alone_gives_from_the_store_what_it_gave_among_all(demo_folder, demo):
    """So a partial refresh equals a full one. Each gets only what it declares, here as read from the store."""
    settings = Settings()
    with open_store(Folder(demo.folder)) as store:
        sites = [site for site in all_sites(store.connection) if site.site in ("miami", "santiago")]
        fingerprints = site_fingerprints(GRAPH, settings, [site.site for site in sites])
        for analysis in GRAPH.analyses:
            (batch,) = plan_batches(store.connection, sites, {site.site: [analysis] for site in sites})
            payloads = read_batch(store.connection, batch, GRAPH.enabled(settings), settings)
            write_batch(store, [analysis], compute([analysis], list(payloads.values())), fingerprints)
    assert len(sites) == 2
    assert differing(stored_tables(demo.folder), stored_tables(demo_folder)) == []


@pytest.mark.one_writer
def test_topics_choose_the_analyses_and_one_that_is_dropped_leaves_no_rows(stations):
    def tables_with_rows():
        names = ("optimum_orientation", "pv_yield", "treatment_design", "sodis_feasibility", "resource_daily")
        return {name for name in names if stations.value(f"select count(*) from {name}")}

    stations.set('[compute]\ntopics = ["orientation", "pv"]')
    stations("refresh")
    assert tables_with_rows() == {"optimum_orientation", "pv_yield", "resource_daily"}
    stations.set('[compute]\ntopics = ["disinfection"]')
    stations("refresh")
    assert tables_with_rows() == {"optimum_orientation", "sodis_feasibility", "resource_daily"}
    stations("status", "--check")


@pytest.mark.one_writer
@pytest.mark.topics("pv")
@pytest.mark.second_tier
def test_a_new_primary_dataset_turns_the_systems_that_follow_it(tilthouse):
    year = station("greensboro")
    at = "--site", "roof", *year.flags, "--no-refresh"
    tilthouse.load(year.frame(), *at, "--dataset", "clear")
    tilthouse.load(replace(year, ghi=0.45 * year.ghi).frame().iloc[:, :2], *at, "--dataset", "overcast")
    tilthouse.load(year.frame()[:960], *at, "--dataset", "short")
    planes, query = {}, "select distinct tilt_deg from pv_yield where dataset = 'short' and tilt_deg > 0"
    for primary in ("clear", "overcast"):
        tilthouse("site", "set", "roof", "--primary", primary)
        planes[primary] = tilthouse.value(query)
        assert planes[primary] == tilthouse.value("select tilt_deg from site_summary")
    assert planes["clear"] > planes["overcast"] + 5


def test_sql_models_see_the_periods_of_a_warehouse(station_tables):
    query = "select period, kind, sort_order, list_sort(months) from periods order by sort_order"
    with closing(ModelRunner()) as models:
        models.show([query], [])
        assert records(models.connection, query) == station_tables.rows(query)
