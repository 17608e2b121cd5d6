"""The report's files and numbers. tests/system/test_pages.py opens the pages in a browser."""

import re
import shutil
from collections import defaultdict

import pandas as pd
import pytest

from jobs.report import pages
from jobs.report.blocks import CHANGE, size
from jobs.report.sections.evidence import measurements
from jobs.report.svg import ticks
from tests.jobs.readers.test_typical_years import GREENSBORO


@pytest.mark.topics
def test_the_coverage_picture_counts_missing_days_but_not_blank_nights(tilthouse):
    ends = pd.date_range("2021-01-01 01:00", periods=240, freq="h", tz="Etc/GMT+5")
    frame = pd.DataFrame({"time": ends - pd.Timedelta("1h"), "ghi": GREENSBORO.ghi[:240]})
    frame = frame[(frame.ghi > 0) & ~frame.time.dt.day.isin([4, 5])]
    tilthouse.load(frame, "--site", "here", "--lat", 36.1, "--lon", -79.95)
    tilthouse("report")
    html = (tilthouse.folder / "reports" / "sites" / "here.html").read_text(encoding="utf-8")
    assert int(re.search(r"(\d+) % of its daylight hours have a value", html)[1]) == pytest.approx(80, abs=1)
    assert html.count("No yearly answer") == 1
    for topic, is_told in (("pv", True), ("aerosol", False)):
        tilthouse("report", "--topic", topic)
        html = (tilthouse.folder / "reports" / "sites" / "here.html").read_text(encoding="utf-8")
        assert ("The record falls short" in html) == is_told


def test_a_change_to_the_summary_outdates_the_pages(tmp_path, monkeypatch):
    for package in ("report", "summary"):
        shutil.copytree(pages._HERE.parent / package, tmp_path / package)
    monkeypatch.setattr(pages, "_HERE", tmp_path / "report")
    before = pages._own_version.__wrapped__()
    (tmp_path / "summary" / "warnings.py").write_text("")
    assert pages._own_version.__wrapped__() != before


def test_anothers_page_and_an_unknown_site_are_refused(stations, tmp_path):
    (page := tmp_path / "index.html").write_text("mine")
    assert "index.html" in stations("report", "--out", tmp_path, code=1).err
    assert page.read_text() == "mine"
    assert "no site" in stations("report", "--site", "maimi", code=1).err


@pytest.mark.parametrize(("low", "high"), [(0, 0), (5, 5), (-3, -3), (-0.013, 0.4), (0, 12_345), (17.2, 17.3)])
def test_an_axis_spans_its_values(low, high):
    values = ticks(low, high)
    assert values[0] <= low <= high <= values[-1] + 1e-9
    assert 2 <= len(values) <= 8


def test_small_and_large_numbers_keep_their_digits():
    assert [size(one) for one in (0, 0.01234, 43.91, -1234.6)] == ["0", "0.0123", "43.9", "−1,235"]
    assert [CHANGE(one) for one in (-0.04, 1.26)] == ["0.0 %", "+1.3 %"]


def test_the_scores_of_two_records_of_sunshine_are_told_apart():
    scores = [defaultdict(lambda: None, dataset=name, reference_dataset="ghi", rank=1) for name in ("days", "hours")]
    (table,) = measurements(defaultdict(list, sunshine_scores=scores)).blocks
    assert [[cell.text for cell in row] for row in table.rows] == [["days", "ghi"], ["hours", "ghi"]]
