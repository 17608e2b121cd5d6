"""The columns of `site_summary` belong together."""

import pytest

from jobs.summary.pv import lines
from jobs.summary.results import ResultTables
from tests.support.in_memory import compute, settings_of, station_load
from warehouse.db.sqlfiles import records
from warehouse.settings.pv import headline_system

COLLECTORS = """
[collectors.east_roof]
azimuth_deg = 90
tilt_deg = 20
[collectors.field]
azimuth_deg = 170
tilt_deg = 15
"""
SYSTEMS = """
[systems.barn]
rated_kwp = 2
collector = "east_roof"
[systems.park]
rated_kwp = 500
collector = "field"
"""


def summary_of(settings):
    results = compute(["pv"], station_load("greensboro"), settings=settings)
    site = ResultTables(results, ["greensboro"]).of_dataset("greensboro", "tmy3_subdaily")
    return records(results, "from site_summary")[0], site


@pytest.mark.parametrize(
    ("settings", "expected"),
    [
        ("", "m_si"),
        ("[systems.m_si]\nenabled = false", "a_si"),
        (SYSTEMS, "barn"),
        (SYSTEMS + "headline = true", "park"),
        (SYSTEMS + 'headline = true\nsites = ["elsewhere"]', "barn"),
        (SYSTEMS + "[systems.cpv]\nheadline = true", "cpv"),
    ],
)
def test_the_headline_is_the_named_system_else_the_users_own(settings, expected):
    assert headline_system(settings_of(COLLECTORS + settings).at("here").systems) == expected


def test_a_system_stands_beside_its_own_collector():
    row, site = summary_of(COLLECTORS + SYSTEMS + "headline = true")
    assert (row["system"], row["collector"]) == ("park", "field")
    assert (row["pv_tilt_deg"], row["pv_azimuth_deg"]) == (row["collector_tilt_deg"], row["collector_azimuth_deg"])
    assert (row["pv_tilt_deg"], row["pv_azimuth_deg"]) == (15, 170)
    assert next(lines(site, "tmy3_subdaily"))[1].startswith("park, ")


def test_a_system_of_the_users_own_is_paired_with_no_other_collector():
    row, _ = summary_of(COLLECTORS + "[systems.shed]\nrated_kwp = 2")
    assert (row["system"], row["collector"], row["collector_loss_pct"]) == ("shed", None, None)


def test_an_example_leaves_the_first_collector_and_names_its_own_sky():
    row, site = summary_of(COLLECTORS)
    assert (row["system"], row["collector"], row["collector_azimuth_deg"]) == ("m_si", "east_roof", 90)
    assert row["pv_azimuth_deg"] == 180
    assert (row["sky_model"], row["pv_sky_model"]) == ("perez", "klucher")
    assert "klucher sky" in next(lines(site, "tmy3_subdaily"))[1]
