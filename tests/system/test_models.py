"""Users' models, from the folder to the published file, exports and backups."""

import json
import os
import sqlite3
import subprocess
import sys
from contextlib import closing

import openpyxl
import psutil
import pytest

from jobs.models.sandbox import Sandbox
from jobs.models.worker import Order
from tilthouse import Warehouse

pytestmark = pytest.mark.topics("orientation")

ENDLESS = "select sum(hash(range)) from range(100000000000000)"
LONG_NAME = "Año 2025, by customer and by site, with every tariff that was in force then"


@pytest.fixture
def house(tilthouse):
    tilthouse("site", "set", "roof", "--lat", 10, "--lon", 20)
    (tilthouse.folder / "models").mkdir()
    return tilthouse


def save(house, **files):
    for name, text in files.items():
        (house.folder / "models" / (name if "." in name else f"{name}.sql")).write_text(text, encoding="utf-8")


def statuses(house):
    return {row["name"]: row["status"] for row in house.rows("from model_status")}


def test_models_follow_their_files_and_the_data_and_nothing_else(house):
    total = "select site, price * latitude_deg as total from sites join models.prices using (site)"
    save(house, a=total, **{"prices.csv": "site;price\nroof;1,5\n"})
    assert "new" in house("status", "--check", code=1).out
    assert "Built 2 models: prices, a." in house("refresh").out
    assert house.value("select total from models.a") == 15
    snapshot = (house.folder / "warehouse.duckdb").resolve()
    assert "up to date" in house("refresh").out
    house("run", "refresh")
    house("status", "--check")
    assert (house.folder / "warehouse.duckdb").resolve() == snapshot

    house("site", "set", "roof", "--lat", 20)
    assert house.value("select total from models.a") == 30
    save(house, **{"prices.csv": "site;price\nroof;2,5\n"})
    assert house("status", "--check", code=1).out.count("out of date") == 2
    house("run", "refresh")
    assert house.value("select total from models.a") == 50

    house("site", "remove", "roof")
    assert house.rows("from models.prices") == [{"site": "roof", "price": 2.5}]
    assert house.rows("from models.a") == []
    (house.folder / "models" / "a.sql").unlink()
    assert "Dropped 1 model: a." in house("refresh").out
    assert house.value("select list(table_name) from duckdb_tables() where schema_name = 'models'") == ["prices"]


def test_a_model_that_fails_or_overruns_keeps_its_rows_and_stops_nothing(house):
    save(house, a="select 1 as x", b="select x + 1 as x from models.a", c="select 3 as x")
    house("refresh")
    house.set("[models]\ntimeout_s = 3")
    save(house, a="select nothing", c=ENDLESS, d="select name from sites")
    notes = house("site", "set", "roof", "--name", "Roof").err
    assert "models/a.sql failed, and keeps its last rows" in notes
    assert statuses(house) == {"a": "failed", "b": "stale", "c": "failed", "d": "ok"}
    assert house.value("select (a.x, b.x, c.x, name) from models.a, models.b, models.c, models.d") == (1, 2, 3, "Roof")
    assert "ran for more than 3 s" in house("status", "--check", code=1).out
    assert "models/a.sql failed" in house("export", house.folder / "a.csv", "--table", "models.a").err

    (house.folder / "models" / "c.sql").unlink()
    house("run", "refresh")
    snapshot = (house.folder / "warehouse.duckdb").resolve()
    assert "model_failed" in [warning.code for warning in Warehouse(house.folder).refresh().warnings]
    assert (house.folder / "warehouse.duckdb").resolve() == snapshot
    save(house, a="select 10 as x")
    house("refresh")
    assert (house.value("from models.b"), set(statuses(house).values())) == (11, {"ok"})


def test_the_process_has_no_secrets_and_is_stopped_when_it_swells(empty_store, tmp_path, monkeypatch):
    monkeypatch.setenv("PGPASSWORD", "secret")
    order = Order("select 1", empty_store, tmp_path, tmp_path / "rows", 50, 10, None)
    others = set(psutil.Process().children())
    with closing(Sandbox(60)) as sandbox:
        sandbox.run(order)
        (process,) = set(psutil.Process().children()) - others
        assert "PGPASSWORD" not in process.environ()
        with pytest.raises(Exception, match="more than 50 MB"):
            sandbox.run(order._replace(sql="select md5(repeat('x', 900000000 + range)) from range(2)"))
        assert not process.is_running()


def test_any_type_and_name_is_published_exported_and_restored(house, tmp_path):
    odd = "select null as a, (1, 2) as b, 1::variant as c, {} as d, 'POINT(1 2)'::geometry as e, sum(1), 1, 1"
    sun = "select 'year' as period, sun_position(timestamp '2024-03-20 12:07', 0, 0).zenith_deg as zenith_deg"
    files = {"odd.sql": odd, f"{LONG_NAME}.sql": sun, "a b.sql": "select 1", "a-b.sql": "select 2"}
    save(house, **files)
    house("refresh")
    assert set(statuses(house).values()) == {"ok"}
    assert house.value(f'select zenith_deg from models."{LONG_NAME}"') < 0.3

    for destination in ("out", "out.xlsx", "out.sqlite"):
        house("export", tmp_path / destination)
    house("export", tmp_path / "csv", "--format", "csv")
    tables = json.loads((tmp_path / "out" / "manifest.json").read_text())["tables"]
    assert [table["row_count"] for name, table in tables.items() if name.startswith("models_")] == [1] * 4
    assert sum(name.startswith("models_") for name in openpyxl.load_workbook(tmp_path / "out.xlsx").sheetnames) == 4
    with closing(sqlite3.connect(tmp_path / "out.sqlite")) as exported:
        assert exported.execute("select a, c, e from models_odd").fetchall() == [(None, "1", "POINT (1 2)")]

    house("backup", tmp_path / "backup.zip")
    elsewhere = Warehouse(tmp_path / "elsewhere")
    elsewhere.restore(tmp_path / "backup.zip")
    assert {path.name: path.read_text() for path in (elsewhere.directory / "models").iterdir()} == files
    assert elsewhere.query('from models."a-b"').item() == 2


def test_duckdb_1_4_reads_a_model_of_every_type(house):
    if not (client := os.environ.get("TILTHOUSE_OLD_DUCKDB")):
        pytest.skip("TILTHOUSE_OLD_DUCKDB does not name a folder with DuckDB 1.4")
    save(house, every="select *, null, [null], (1, 2), 1::variant, 'a' collate nocase from test_all_types()")
    house("refresh")
    query = "select count(hash(whole)) from models.every as whole"
    script = f"import duckdb, sys; print(duckdb.connect(sys.argv[1], read_only=True).execute('{query}').fetchall())"
    command = [sys.executable, "-c", script, house.folder / "warehouse.duckdb"]
    assert subprocess.check_output(command, text=True, env=os.environ | {"PYTHONPATH": client}) == "[(3,)]\n"
