"""Ranges, shares of days and unknown azimuths, as they are printed."""

import re

import pandas as pd
import pytest

import tilthouse
from jobs.demo import station_file
from jobs.summary.ranges import ranged, with_range
from tests.support.in_memory import compute, load, station_load
from warehouse.analyses.registry import GRAPH

MONTHS = pd.DataFrame({"date": [f"2001-{month:02}" for month in range(1, 13)], "GHI (kWh/m2/day)": 5.0})


@pytest.fixture(scope="module")
def results():
    settings = "[systems.roof]\nrated_kwp = 5\n[plants.works]\ndemand_m3_day = 10"
    settings += "\n[sodis.bottles]\nwaveband_nm = [350, 450]\ndose_wh_m2 = 555"
    loads = station_load("greensboro"), load(MONTHS, (4.0, -74.0), site="means")
    return compute([one.name for one in GRAPH.analyses], *loads, settings=settings)


@pytest.mark.parametrize(
    ("figures", "text"),
    [
        ((4873.2, 4651.9, 5104.4), "4,870 (4,650 to 5,100)"),
        ((1361, 864, 2144), "1,400 (900 to 2,100)"),
        ((0.04391, 0.04068, 0.04729), "0.0439 (0.0407 to 0.0473)"),
        ((0, 0, 139), "0 (0 to 140)"),
        ((4.2, 0, 139), "4 (0 to 140)"),
        ((7481, 5020, None), "7,500 (5,000 to no limit)"),
        ((0, 0, None), "0.0 (0.0 to no limit)"),
        ((1760, 1760, 1760), "1,760"),
        ((43.86, None, None), "43.9"),
    ],
)
def test_figures_are_rounded_to_what_their_range_supports(figures, text):
    assert with_range(*figures) == text


def test_a_multiple_of_a_result_has_the_multiple_of_its_range():
    assert ranged(50, {"value": 4000, "low": 3200, "high": 4800}) == "50 (40 to 60)"


def test_the_answer_and_site_summary_show_the_ranges_of_the_users_own_plant_and_system(results):
    summary, text = results.row("from site_summary where site = 'greensboro'"), results.answers()
    for name, unit, quantity, words, scale in (
        ("irradiation", "wh_m2_day", "irradiation_wh_m2_day", "{} Wh/m² a day", 1),
        ("uv_irradiation", "wh_m2_day", "uv_irradiation_wh_m2_day", "{} Wh/m² a day", 1),
        ("collector_area", "m2", "collector_area_m2", "collector {} m²", 1),
        ("buffer", "m3", "buffer_m3", "buffer {} m³", 1),
        ("specific_yield", "kwh_kwp", "energy_kwh", "{} kWh/kWp", 5),
    ):
        own = "site = 'greensboro' and quantity = ? and coalesce(name, 'roof') in ('roof', 'works')"
        row = results.row(f"from result_ranges where {own}", quantity)
        figures = [summary[f"{name}_{end}{unit}"] for end in ("", "range_low_", "range_high_")]
        assert figures == pytest.approx([row[column] / scale for column in ("value", "low", "high")])
        assert words.format(with_range(*figures)) in text
    assert "(90 % range {tilt_range_low_deg:.0f}° to {tilt_range_high_deg:.0f}°)".format_map(summary) in text
    assert re.search("leave out .*unverified kinetic constants", text)


def test_disinfection_leads_with_the_share_of_days_of_flat_containers(results):
    query = """
        select sum(one_day_pct * observed_days) / sum(observed_days) from sodis_feasibility
        where site = 'greensboro' and plane = ? and parameters = 'bottles'
    """
    flat_pct, tilted_pct = (results.value(query, plane) for plane in ("horizontal", "optimum"))
    assert int(flat_pct) < int(tilted_pct)
    summary = results.row("from site_summary where site = 'greensboro'")
    assert (summary["sodis_calendar_one_day_pct"], summary["sodis_one_day_pct"]) == pytest.approx(
        (flat_pct, tilted_pct)
    )
    assert f"(indicative), lying flat: enough sun in one day on {int(flat_pct)} % of days" in results.answers()
    assert results.answers().count("% of synthetic days") == 1


def test_only_hours_can_tell_the_azimuth(results):
    hourly, monthly = results.answers().split("4.00° N")
    assert "cannot tell" not in hourly
    assert "monthly means cannot tell the best azimuth" in monthly
    assert "gains nothing" not in monthly
    best = tilthouse.optimize(MONTHS, latitude_deg=4, longitude_deg=-74, facing="free")
    assert "cannot tell the best azimuth" in repr(best)


def test_optimize_has_the_warehouses_ranges_for_the_year(results):
    weather = tilthouse.read(station_file("greensboro"))
    best = tilthouse.optimize(weather)
    query = "select low, high, main_cause from result_ranges where site = 'greensboro' and quantity = ?"
    assert best.tilt_range_deg._asdict() == pytest.approx(results.row(query, "tilt_deg"))
    found = best.irradiation_range_wh_m2_day
    assert found._asdict() == pytest.approx(results.row(query, "irradiation_wh_m2_day"))
    assert with_range(best.irradiation_wh_m2_day, found.low, found.high) in repr(best)
    assert tilthouse.optimize(weather, period="jun").tilt_range_deg is None
