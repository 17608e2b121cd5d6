"""Which models a folder holds, their order, and what a query is allowed."""

import os

import duckdb
import pyarrow as pa
import pytest

from jobs.models.files import find_models
from jobs.models.worker import Order, carry_out
from warehouse.folder import Folder


@pytest.fixture
def found(tmp_path):
    def found(files):
        (tmp_path / "models").mkdir()
        for name, content in files.items():
            (tmp_path / "models" / name).write_bytes(content.encode() if isinstance(content, str) else content)
        return find_models(Folder(tmp_path))

    return found


def test_models_come_after_those_that_they_name_but_not_in_comments_or_text(found):
    models = found(
        {
            "a.sql": "\ufeff-- not models.z\r\nwith t as (from MODELS.\"b c\") select 'from models.z' from t; -- end",
            "b c.SQL": "select (select 1 from warehouse.models.año)".encode("cp1252"),
            "an\u0303o.csv": "x\n1\n",
            "z.sql": "from histogram(models.a, x)".encode("utf-16"),
            **dict.fromkeys(["README.md", ".hidden.sql", "~$book.xlsx", "a.sql.from-backup"], ""),
        }
    )
    assert [(key, model.fault) for key, model in models.items()] == [(key, None) for key in ("año", "b c", "a", "z")]


def test_only_the_models_of_a_circle_are_at_fault(found):
    reads = {"a": "b", "b": "a", "c": "a", "own": "own"}
    models = found({f"{name}.sql": f"from models.{other}" for name, other in reads.items()})
    assert "a reads b" in models["a"].fault
    assert "own reads own" in models["own"].fault
    assert models["b"].fault
    assert models["c"].fault is None


@pytest.mark.parametrize(
    ("files", "cause"),
    [
        ({"a.sql": "select 1", "A.csv": "x\n1"}, "A.csv and a.sql would make the same table"),
        ({os.fsdecode(b"a\xf1o.sql"): "select 1"}, "Rename it"),
        ({"a.sql": "-- nothing"}, "one SELECT"),
        ({"a.sql": "select 1; select 2"}, "one SELECT"),
        ({"a.sql": "delete from sites"}, "one SELECT"),
        ({"a.sql": "selec 1 2"}, "syntax error"),
        ({"a.sql": "pivot sites on site"}, "must list its columns"),
        ({"a.sql": "with gone as (delete from sites returning *) from gone"}, "only reads"),
        ({"a.sql": "with saved as (copy sites to 'out.csv') from saved"}, "only reads"),
        ({"a.sql": "from query_table('models.b')"}, "cannot call query_table"),
    ],
)
def test_a_fault_is_found_before_running(found, files, cause):
    (model,) = found(files).values()
    assert cause in model.fault


@pytest.fixture
def run(tmp_path, empty_store):
    def run(sql, **limits):
        order = Order(sql, tmp_path / "store.duckdb", tmp_path, tmp_path / "rows", 200, 1000, None)
        return carry_out(order._replace(**limits))

    (tmp_path / "store.duckdb").write_bytes(empty_store.read_bytes())
    return run


@pytest.mark.parametrize(
    "sql",
    [
        "from read_text('{folder}/private.txt')",
        "from read_blob('{folder}/store.duckdb')",
        "from glob('{folder}/*')",
        "with saved as (copy (select 1) to '{folder}/store.duckdb' (format csv, use_tmp_file false)) from saved",
        "with gone as (delete from periods returning *) from gone",
        "select getenv('HOME')",
    ],
)
def test_a_query_touches_no_file_even_unchecked(run, tmp_path, empty_store, sql):
    (tmp_path / "private.txt").write_text("private")
    assert "unexpectedly" not in run(sql.format(folder=tmp_path))["error"]
    assert (tmp_path / "store.duckdb").read_bytes() == empty_store.read_bytes()


def test_a_query_reaches_no_server(run, provider):
    address = next(line for line in provider.settings().splitlines() if "http://127.0.0.1" in line).split('"')[1]
    assert "not files or the network" in run(f"from read_csv('{address}/prices.csv')")["error"]
    assert not provider.requests


def test_rows_and_memory_are_bounded(run):
    assert "error" not in run("from range(1000)")
    assert "more than 1,000 rows" in run("from range(1001)")["error"]
    assert "more than 50 MB" in run("select list(range) from range(100000000)", memory_mb=50)["error"]


def test_the_types_that_are_kept_keep_their_values(run, tmp_path):
    sql = """select 2::hugeint ** 3, 170141183460469231731687303715884105727 as huge, 1.10 as price,
        interval '1 month 2 days' as span, {'a b': [1.5]} as nested, map {'k': date '2024-02-29'} as pairs,
        '00000000-0000-0000-0000-000000000001'::uuid as id, timestamptz '2024-01-01 00:00-03' as instant"""
    types = run(sql)["types"]
    with duckdb.connect() as connection:
        connection.register("kept", pa.ipc.open_stream((tmp_path / "rows").read_bytes()).read_all())
        casts = ", ".join(f"#{at}::{kind}" for at, kind in enumerate(types.values(), 1))
        assert connection.sql(f"select {casts} from kept").fetchall() == connection.sql(sql).fetchall()
