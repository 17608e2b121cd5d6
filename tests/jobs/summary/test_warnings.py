"""Each warning's code, from a few rows; and one set of figures for the terminal and the pages."""

import html
import re
from pathlib import Path

import duckdb
import pandas as pd
import pytest

import warehouse
from jobs.summary.warnings import assumptions_of, quality_warnings
from warehouse.db.sqlfiles import query_file, records

ROOT = Path(__file__).parents[3]
SOUND_ANSWER = {
    "site": "here",
    "dataset": "own",
    "coverage_pct": 90,
    "step": "subdaily",
    "light_source": "supplied",
    "modelled_split_pct": 4,
    "record_days": 730,
    "is_typical_year": False,
    "albedo_source": "site",
    "altitude_source": "site",
    "is_indicative": False,
    "indicative_reason": None,
    "p90_indicative_reason": None,
}


@pytest.fixture
def checked(empty_store):
    """The warnings for one dataset of 1,000 rows, given what its checks found."""

    def checked(shifts_min=(), origin="edges", offset_min=0, day_count=100, **quality):
        keys = {"site": "here", "dataset": "own"}
        rows = [
            ("data_quality", {"year": 2020, "row_count": 1000, "is_used": True, **quality}),
            ("clock_checks", {"offset_min": offset_min, "day_count": day_count, "clock_shift_min": sum(shifts_min)}),
            *(("clock_corrections", {"shift_min": minutes, "origin": origin}) for minutes in shifts_min),
        ]
        for table in ("data_quality", "clock_checks", "clock_corrections", "sensor_checks", "uncertainty"):
            connection.execute(f"create or replace table {table} as from store.{table} limit 0")
        for table, row in rows:
            values = ", ".join(f"${name} as {name}" for name in keys | row)
            connection.execute(f"insert into {table} by name select {values}", keys | row)
        return quality_warnings(connection, [("here", "own")])

    with duckdb.connect() as connection:
        connection.execute(f"attach '{empty_store}' as store (read_only)")
        yield checked


def test_each_finding_has_its_code(checked):
    assert checked(stuck_count=5) == []
    for found, code, words in (
        ({"shifts_min": [30]}, "clock_shifted", "by +30 min"),
        ({"shifts_min": [0, 60]}, "clock_jumps", "as for daylight saving"),
        ({"day_count": 0}, "clock_unchecked", "free azimuth"),
        ({"offset_min": 40, "day_count": 2}, "clock_uncertain", "2 days cannot settle it"),
        ({"shifts_min": [30], "origin": "user", "offset_min": 30}, "clock_shift_given", "as you asked."),
        ({"shifts_min": [30], "origin": "user", "offset_min": -30}, "clock_shift_disputed", "the sun suggests -30"),
        ({"impossible_count": 31}, "flagged_values", "Check the sign of the latitude"),
        ({"has_level_shift": True, "level_change_pct": -12}, "level_shift", "2020 (-12 %)"),
    ):
        (warning,) = checked(**found)
        assert (warning.code, warning.site, warning.dataset) == (code, "here", "own")
        assert words in warning.message


@pytest.mark.parametrize(
    ("change", "codes"),
    [
        ({}, []),
        ({"coverage_pct": 89}, ["low_coverage"]),
        ({"step": "daily"}, ["coarse_step"]),
        ({"modelled_split_pct": 5}, ["modelled_split"]),
        ({"record_days": 729}, ["short_record"]),
        ({"record_days": 365, "is_typical_year": True}, []),
        ({"albedo_source": "assumed"}, ["albedo_assumed"]),
        ({"altitude_source": "grid", "used_altitude_m": 2546.0}, ["altitude_assumed"]),
        ({"is_indicative": True, "indicative_reason": "a", "p90_indicative_reason": "a"}, ["indicative_result"]),
        ({"p90_indicative_reason": "few years"}, ["indicative_p90"]),
    ],
    ids=str,
)
def test_each_assumption_has_its_code(change, codes):
    assert [warning.code for warning in assumptions_of(SOUND_ANSWER | change)] == codes


def test_assumptions_are_read_for_the_band_that_is_asked_for(stations_folder):
    with warehouse.connect(stations_folder) as connection:
        answers = records(connection, f"from ({query_file('answers')}) where site = 'miami' order by band")
    broadband, uv = map(assumptions_of, answers)
    assert [warning.code for warning in broadband] == ["albedo_assumed"]
    assert "indicative_result" in [warning.code for warning in uv]


def test_the_manual_lists_every_code():
    source = "".join(path.read_text(encoding="utf-8") for path in (ROOT / "jobs" / "summary").glob("*.py"))
    codes = set(re.findall(r'(?:yield (?:\(\s+)?|DataWarning\()"([a-z]+_[a-z_0-9]+)"', source))
    manual = (ROOT / "docs" / "reports.md").read_text(encoding="utf-8")
    assert len(codes) > 15
    assert [code for code in codes if f"`{code}`" not in manual] == []


@pytest.mark.topics("water")
def test_the_terminal_and_the_page_give_the_same_plant_demand_and_warnings(tilthouse):
    tilthouse.set("[plants.factory]\ndemand_m3_day = 2000")
    days = pd.date_range("2020-01-01", "2020-12-31")  # a leap year, whose demand is not 365 days'
    frame = pd.DataFrame({"date": days, "GHI (kWh/m2/day)": 4 + days.day % 3})
    printed = tilthouse.load(frame, "--site", "here", "--lat", 5, "--lon", 0).out
    tilthouse("report")
    page = html.unescape((tilthouse.folder / "reports" / "sites" / "here.html").read_text(encoding="utf-8"))
    for shown in (printed, page):
        assert "factory, 2,000 m³ a day" in shown
        assert "Example plant" not in shown
        assert "daily means" in shown
        assert "under two years" in shown
