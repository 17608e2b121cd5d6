"""Odd characters in paths, and ids too long for a file's name."""

import re
import sys
from pathlib import Path
from urllib.parse import unquote

import polars as pl
import pytest

from tests.support.stations import made_up
from warehouse import TilthouseError
from warehouse.folder import Folder

pytestmark = [pytest.mark.skipif(sys.platform != "linux", reason="other systems refuse such names"), pytest.mark.topics]
DAYS = made_up(10, 20, first="2021-03-01", days=2)
LETTER = "\U00020000"  # four bytes in UTF-8


@pytest.mark.parametrize(("name", "cause"), [("a?b", "has a ? in"), ("a\\b", "has a \\ in"), ("a\udcf1o", "not UTF-8")])
def test_a_folder_that_duckdb_cannot_write_in_is_refused_by_name(tmp_path, monkeypatch, name, cause):
    (tmp_path / name).mkdir()
    monkeypatch.chdir(tmp_path / name)
    with pytest.raises(TilthouseError, match=f"{re.escape(cause)}.*Rename that folder"):
        Folder.locate("data")


@pytest.mark.second_tier
def test_other_characters_work_in_every_path(tilthouse, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    tilthouse.folder = Path("""md:#1 %20 'a' "b" *[c] d=e""")
    tilthouse.load(DAYS.frame(), *DAYS.flags)
    out = Path(f"{tilthouse.folder} ?\udcf1")
    for name in ("a.parquet", "a.sqlite", "a.xlsx", "a.csv"):
        tilthouse("export", out / name, "--table", "radiation")
    assert pl.read_parquet((out / "a.parquet").read_bytes()).height == 48
    tilthouse("backup", out / "a.zip")
    tilthouse("restore", out / "a.zip")
    assert tilthouse.value("select count(*) from radiation") == 48


@pytest.mark.one_writer
@pytest.mark.second_tier
def test_ids_of_64_long_characters_get_files_of_their_own(tilthouse):
    sites = (LETTER * 60, LETTER * 64, LETTER * 63 + "\U00020001")
    for site in sites:
        tilthouse("site", "set", site, "--lat", 10, "--lon", 20, "--no-refresh")
    tilthouse("report")
    reports = tilthouse.folder / "reports"
    links = {unquote(link) for link in re.findall(r'href="(sites/.*?)"', (reports / "index.html").read_text())}
    assert len(links) == 3
    assert f"sites/{sites[0]}.html" in links
    assert all((reports / link).exists() for link in links)

    for keys in ('task = "export"\nformat = "csv"\ntables = ["sites"]', 'task = "backup"'):
        tilthouse.set(f'[jobs."{sites[1]}"]\n{keys}')
        assert Path(tilthouse("run", sites[1]).out.split()[-1]).exists()
