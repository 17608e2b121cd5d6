"""The index's names, stars and samples. tests/system/test_reader_pages.py opens it in a browser."""

from collections import defaultdict
from datetime import datetime

import pytest

from jobs.report.columns import cells, headlines
from jobs.report.sections.atlas import linked, named
from jobs.report.sections.fleet import _sample, changes
from jobs.summary.names import shown_name
from warehouse.language import date_and_time, speaking


@pytest.mark.parametrize(
    "name",
    [
        "São José dos Campos",
        "Aeropuerto El Dorado",
        "San José de las Matas",
        "La Serena",
        "Pedro II",
        "Belém - PA",
        "Miami, FL",
        "St John's",
        "O'Higgins",
        "PTAR Salitre 2",
        "A652",
    ],
)
def test_a_name_in_capitals_is_shown_as_it_would_be_written(name):
    assert shown_name(name.upper()) == name


def test_a_name_with_small_letters_stays():
    assert shown_name("McMURDO base") == "McMURDO base"


@pytest.mark.parametrize(
    ("facts", "starred"),
    [
        ({}, set()),
        ({"is_uv_indicative": True}, {"reactor_m3", "sodis_calendar_two_day_pct"}),
        ({"p90_indicative_reason": "few years"}, {"specific_yield_p90_kwh_kwp"}),
        (
            {"light_source": "sunshine"},
            {"tilt_deg", "reactor_m3", "sodis_calendar_two_day_pct", "specific_yield_p90_kwh_kwp"},
        ),
    ],
)
def test_a_figure_is_indicative_if_what_it_rests_on_is(facts, starred):
    keys = (
        "tilt_deg",
        "reactor_m3",
        "sodis_calendar_two_day_pct",
        "specific_yield_p90_kwh_kwp",
        "aerosol_dni_change_pct",
    )
    row = defaultdict(lambda: None, dict.fromkeys(keys, 20) | facts)
    assert {key for key, cell in cells(row, keys).items() if "*" in cell.text} == starred


def test_namesakes_show_their_coordinates_or_else_their_ids():
    places = [("a", "Rio", 1), ("b", "Rio", 1), ("c", "Rio", 2), ("d", "Lima", 1)]
    rows = [{"site": site, "name": name, "latitude_deg": at, "longitude_deg": 0} for site, name, at in places]
    assert [linked(row, {}) for row in named(rows)] == [
        "Rio <small>a</small>",
        "Rio <small>b</small>",
        "Rio <small>2.00° N, 0.00° E</small>",
        "Lima",
    ]


def test_a_change_of_plant_is_told_before_the_change_of_size():
    before, now = (
        headlines([defaultdict(lambda: None, site="arica", plant=plant, reactor_m3=m3, system=plant)])
        for plant, m3 in (("paracetamol", 14.5), ("line.2", 10.3))
    )
    with speaking("es"):
        (table,) = changes(before, now, ["reactor_m3"], {"arica": ()}).blocks
    assert [[cell.text for cell in row[1:]] for row in table.rows] == [
        ["Planta", "paracetamol", "line.2"],
        ["Reactor, m³", "14,5", "10,3"],
    ]


def test_a_sample_of_a_fits_points_keeps_its_worst():
    points = [{"observed_tilt_deg": at % 40, "predicted_tilt_deg": at % 40 + at % 3} for at in range(1000)]
    points[123]["predicted_tilt_deg"], points[777]["predicted_tilt_deg"] = 90, -50
    kept, note = _sample(points, 50)
    assert len(kept) == 50
    assert {90, -50} <= {row["predicted_tilt_deg"] for row in kept}
    assert "50 of 1,000 points" in note


@pytest.mark.parametrize(("language", "month"), [("en", "Aug"), ("es", "ago"), ("pt", "ago")])
def test_a_date_names_its_month(language, month):
    with speaking(language):
        assert date_and_time(datetime(2025, 8, 3, 7, 5)) == f"3 {month} 2025 07:05"
