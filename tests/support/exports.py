"""A warehouse to export, what an export of it is to hold, and ways to compare the two."""

import csv
import json
import re
import shutil
from datetime import date, datetime

import duckdb
import pytest

from jobs.cli import main
from warehouse.folder import Folder

NAMES = ["Concepción", "O'Higgins", "<b>x</b>", "=1+1", "../x", 'a;b,"c"\\', "<r>x</r>"]
KINDS = {"months": "month", "seasons": "season", "year": "year"}
OF_AEROSOL = ("aerosol_comparison", "aerosol_impact", "aerosol_impact_hourly", "aerosol_inputs", "atmosphere_monthly")
NOTES = {"data_dictionary", "manifest"}
# The types that the results lack, and a row with nothing in it.
EVERY_TYPE = """
    select date '2024-02-29' as day, timestamp '2024-02-29 23:59:58.25' as time_utc, true as flag, 7 as small,
        9007199254740993 as large, -1.25e-7::double as tiny, 'two' || chr(10) || 'lines' as text, [1, 2] as list
    union all select null, null, null, null, null, null, null, null
    order by day
"""
EVERY_VALUE = [
    (date(2024, 2, 29), datetime(2024, 2, 29, 23, 59, 58, 250000), True, 7, 2**53 + 1, -1.25e-7, "two\nlines", [1, 2]),
    (None,) * 8,
]


@pytest.fixture(scope="module")
def source(stations_folder, tmp_path_factory):
    """The stations, and sites with awkward names."""
    root = tmp_path_factory.mktemp("source") / "warehouse"
    shutil.copytree(stations_folder, root, symlinks=True)
    with (root.parent / "sites.csv").open("w", encoding="utf-8", newline="") as file:
        rows = [(f"odd_{number}", name, -30 - number, -70) for number, name in enumerate(NAMES)]
        csv.writer(file).writerows([("site", "name", "latitude", "longitude"), *rows])
    with pytest.raises(SystemExit) as exit_:
        main(["-w", str(root), "site", "import", file.name])
    assert not exit_.value.code
    return Folder(root)


@pytest.fixture
def run(source, tilthouse, tmp_path, monkeypatch):
    """The command line on the shared warehouse, which it only reads, in an empty folder."""
    monkeypatch.chdir(tmp_path)
    tilthouse.folder = source.root
    return tilthouse


def published(source, sql):
    with duckdb.connect(source.published, read_only=True) as connection:
        return connection.sql(sql).to_arrow_table()


def is_primary_sql(name):
    """Each of these sites has at most one dataset with irradiance, and so at most one that is primary."""
    leading = "site_summary where aerosol_dataset is not null" if name in OF_AEROSOL else "primary_datasets"
    return f"coalesce(site || '/' || dataset in (select site || '/' || dataset from {leading}), false) as is_primary"


@pytest.fixture(scope="module")
def results(source):
    """What a default export is to hold, as Arrow tables by name."""
    left_out = """radiation weather aerosol system_measurements resource_daily treatment_daily aerosol_daily
        tilted_irradiation warehouse_info job_runs loads feed_files feed_watermarks model_status"""
    whole = ("periods", "regression_fits", "sodis_feasibility", "treatment_flow", "atmosphere_monthly")
    whole += ("atlas_months", "atlas_region_months", "pv_mean_day")
    tables = {}
    with duckdb.connect(source.published, read_only=True) as connection:
        listed = "select table_name, list(column_name) from information_schema.columns where table_schema = 'main'"
        for name, columns in connection.execute(f"{listed} group by all").fetchall():
            if name in left_out.split():
                continue
            key = ", site || '/' || dataset as dataset_key" * ({"site", "dataset"} <= set(columns))
            queries = {name: f"select *{key} from {name}"}
            if "period" in columns and name not in whole:
                queries = {
                    f"{name}_{part}": f"select *{key}, '{kind}' as period_kind from {name} "
                    f"where period in (select period from periods where kind = '{kind}')"
                    for part, kind in KINDS.items()
                }
            if key and name != "site_summary":
                is_primary = is_primary_sql(name)
                queries = {part: f"select *, {is_primary} from ({sql}) as own" for part, sql in queries.items()}
            tables |= {name: connection.sql(sql).to_arrow_table() for name, sql in queries.items()}
    assert len(tables) > 50
    assert tables["optimum_tilt_months"].num_rows == 3 * 2 * 12
    assert set(NAMES) <= set(tables["sites"]["name"].to_pylist())
    return tables


def rows_of(table):
    return [tuple(row.values()) for row in table.to_pylist()]


def assert_same(found, expected):
    """In any order, and by repr, which tells 1 from 1.0, True and '1'."""
    assert sorted(map(repr, map(tuple, found))) == sorted(map(repr, map(tuple, expected)))


@pytest.fixture(scope="module")
def assert_equal(source):
    """Stored numbers are equal to the last bit. A view adds up anew each time, in an order that may differ."""
    views = {name for (name,) in rows_of(published(source, "select view_name from duckdb_views()"))}

    def in_order(rows):
        return sorted(rows, key=lambda row: [f"{cell:.6g}" if type(cell) is float else repr(cell) for cell in row])

    def assert_equal(name, found, expected):
        if not {name, re.sub("_(months|seasons|year)$", "", name)} & views:
            return assert_same(found, expected)
        for one, other in zip(in_order(found), in_order(expected), strict=True):
            for cell, due in zip(one, other, strict=True):
                assert type(cell) is type(due), name
                assert cell == due or (type(due) is float and cell == pytest.approx(due, rel=1e-12)), name
        return None

    return assert_equal


def converted(rows, convert):
    return [tuple(None if cell is None else convert(cell) for cell in row) for row in rows]


def as_json(cell):
    return json.dumps(cell, separators=(",", ":")) if isinstance(cell, list) else cell


def parsed(lines, table, decimal="."):
    """Rows of text, read as the types of an Arrow table's columns."""
    readers = {
        "string": str,
        "int32": int,
        "int64": int,
        "double": lambda text: float(text.translate({ord("."): "?", ord(decimal): "."})),
        "bool": {"true": True, "false": False, "t": True, "f": False}.__getitem__,
        "date32[day]": date.fromisoformat,
        "timestamp[us]": datetime.fromisoformat,
    }
    columns = [json.loads if str(kind).startswith("list") else readers[str(kind)] for kind in table.schema.types]
    return [tuple(read(text) if text else None for read, text in zip(columns, line, strict=True)) for line in lines]


def contents(folder):
    return {path.relative_to(folder): path.read_bytes() for path in folder.rglob("*") if path.is_file()}
