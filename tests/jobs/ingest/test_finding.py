"""Which files a folder or a pattern stands for: the user's, and none that Tilthouse wrote."""

import shutil
from pathlib import Path

import pytest

from jobs.readers.finding import find_files
from tests.support.stations import made_up
from warehouse.folder import Folder

DAYS = made_up(10, 20, first="2021-03-01", days=2)


def touch(*names):
    for path in map(Path, names):
        path.parent.mkdir(parents=True, exist_ok=True)
        path.write_text("time,ghi\n")


def found(*paths, warehouse="warehouse"):
    errors = []
    files = find_files(paths, Folder(Path(warehouse)), lambda given, error: errors.append(f"{given}: {error}"))
    return [file.as_posix() for file in files] + errors


@pytest.fixture(autouse=True)
def _in_a_folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


@pytest.mark.one_writer
@pytest.mark.topics
def test_what_tilthouse_wrote_is_loaded_only_by_name(tilthouse):
    tilthouse.load(DAYS.frame(), *DAYS.flags, "--site", "roof", name="station.csv")
    for destination in ("one.csv", "one.parquet", "book.xlsx", "tables.sqlite", "warehouse/exports/nightly"):
        tilthouse("export", destination, "--table", "radiation")
    tilthouse("export", "bi", "--format", "csv", "--query", "select start_utc, ghi_w_m2 from radiation")
    tilthouse("backup", "saved.zip")
    tilthouse("report", "--out", "pages")
    shutil.copy("one.csv", "moved.csv")
    shutil.copy("one.parquet", "moved.parquet")
    touch("bi/mine.csv")

    assert found(".") == found("**/*.*") == ["bi/mine.csv", "station.csv"]
    assert found("one.csv", "station.csv") == ["one.csv", "station.csv"]
    assert found("one.csv", "one.csv.manifest.json", "station.csv") == ["station.csv"]  # as a shell gives *
    (error,) = found("warehouse/exports")
    assert "give its own path" in error


def test_a_warehouses_own_parts_and_other_warehouses_are_left_out():
    touch("warehouse/models/prices.csv", "warehouse/tilthouse.toml.from-backup", "warehouse/inbox/a.csv")
    touch("old/warehouse.duckdb", "old/models/prices.csv", "old/inbox/b.csv", "models/c.csv")
    assert found(".") == found("**/*.csv") == ["models/c.csv", "warehouse/inbox/a.csv"]
    assert found("old") == ["old/inbox/b.csv"]
    assert found("old/../warehouse") == ["old/../warehouse/inbox/a.csv"]
    assert found(".", warehouse=".") == [
        "warehouse/inbox/a.csv",
        "warehouse/models/prices.csv",
        "warehouse/tilthouse.toml.from-backup",
    ]


def test_an_impossible_name_does_not_stop_the_rest():
    touch("a.csv")
    assert found("~$a.xlsx", "x" * 300, "a.csv") == [
        "a.csv",
        "~$a.xlsx: There is no such file.",
        f"{'x' * 300}: There is no such file.",
    ]
