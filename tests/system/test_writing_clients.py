"""A client that opens the published file for writing."""

import os
import shutil
import subprocess
import sys
import zipfile
from contextlib import contextmanager

import duckdb
import pytest

from tilthouse import Warehouse

CLIENT = """
import duckdb, sys
with duckdb.connect(sys.argv[1]) as connection:
    print(flush=True)
    for statement in sys.stdin:
        connection.execute(statement).fetchall()
        print(flush=True)
"""


@pytest.fixture
def house(tilthouse):
    tilthouse("site", "set", "roof", "--lat", 10, "--lon", 20, "--no-refresh")
    (tilthouse.folder / "warehouse.duckdb").chmod(0o644)  # as it is to root
    return tilthouse


@pytest.fixture(params=["present", "1.4"])
def client(request, house):
    environment = dict(os.environ)
    if request.param == "1.4":
        environment["PYTHONPATH"] = os.environ.get("TILTHOUSE_OLD_DUCKDB") or pytest.skip("There is no DuckDB 1.4")

    @contextmanager
    def client():
        command = [sys.executable, "-c", CLIENT, house.folder / "warehouse.duckdb"]
        with subprocess.Popen(command, stdin=-1, stdout=-1, text=True, env=environment) as process:

            def run(statement):
                print(statement, file=process.stdin, flush=True)
                assert process.stdout.readline()

            assert process.stdout.readline()
            run.kill = process.kill
            yield run

    return client


def publish(house, name):
    return house("site", "set", "roof", "--name", name, "--no-refresh").err.replace("Saved site roof.\n", "")


def kept_rows(house):
    (kept,) = house.folder.glob("kept/*/warehouse.duckdb")
    with duckdb.connect(kept, read_only=True) as connection:
        return connection.sql("from mine order by all").fetchall()


def test_it_blocks_no_command_and_what_it_makes_later_is_kept(house, client):
    with client() as run:
        house("status")
        house("backup")
        assert house.json("select site from sites") == [{"site": "roof"}]
        assert [publish(house, name) for name in "abc"] == [""] * 3
        assert not (house.folder / "kept").exists()
        run("create table mine as select 1")
        assert "models/" in publish(house, "d")
    assert kept_rows(house) == [(1,)]
    assert house.value("select name from sites") == "d"


@pytest.mark.parametrize("end", ["closed", "killed", "open", "open and saving"])
def test_its_tables_are_kept_aside(house, client, end):
    with client() as run:
        run("create table mine as select 1")
        if "open" in end:
            assert "is kept as" in publish(house, "a")
            run("insert into mine values (2)")
            run("checkpoint" if "saving" in end else "select 1")
            run("insert into mine values (3)")
        elif end == "killed":
            run.kill()
    if end == "open":
        assert kept_rows(house) == [(1,), (2,), (3,)]
    if "open" not in end:
        assert "A program wrote" in house("status").out
        assert "is kept as" in publish(house, "a")
    assert [publish(house, name) for name in "bc"] == [""] * 2
    assert kept_rows(house) == ([(1,), (2,), (3,)] if "open" in end else [(1,)])
    assert "mine does not exist" in house("query", "from mine", code=1).err
    shutil.rmtree(house.folder / "kept")
    publish(house, "d")
    assert len(list(house.folder.glob(".store/snapshots/*"))) == 2


def test_a_connection_in_the_same_process_blocks_nothing(house):
    warehouse = Warehouse(house.folder)
    with duckdb.connect(house.folder / "warehouse.duckdb") as own:
        own.execute("create table mine as select 1")
        assert warehouse.query("select site from sites").item() == "roof"
        result = warehouse.set_site("roof", name="a", refresh=False)
    assert "file_kept_aside" in [warning.code for warning in result.warnings]
    assert kept_rows(house) == [(1,)]


@pytest.mark.parametrize("layout", ["link", "copy", "earlier version"])
def test_its_edits_reach_no_backup(house, tmp_path, layout):
    published = house.folder / "warehouse.duckdb"
    if layout == "copy":
        shutil.copyfile(published, tmp_path / "copy")
        (tmp_path / "copy").replace(published)
    elif layout == "earlier version":
        published.resolve().with_name("header.sha256").unlink()
    with duckdb.connect(published) as own:
        own.execute("create table mine as select 1; update sites set latitude_deg = 0")
    assert "is kept as" in house("backup", tmp_path / "backup.zip").err
    with zipfile.ZipFile(tmp_path / "backup.zip") as backup:
        unpacked = backup.extract("warehouse.duckdb", tmp_path / "unpacked")
    with duckdb.connect(unpacked) as saved:
        assert saved.sql("select latitude_deg from sites").fetchall() == [(10,)]
    assert kept_rows(house) == [(1,)]
