"""Every export, read back by a reader that did not write it, equals the published file."""

import csv
import json
import sqlite3
from contextlib import closing
from datetime import date, datetime
from pathlib import Path

import openpyxl
import pyarrow.parquet as pq
import pytest

from jobs.export import workbook
from tests.support.exports import (
    EVERY_TYPE,
    EVERY_VALUE,
    KINDS,
    NOTES,
    as_json,
    assert_same,
    contents,
    converted,
    parsed,
    published,
    rows_of,
)

# It fails only once rows are read, when other tables have been written.
FAILS_LATE = ("--table", "periods", "--query", "select name::integer as n from sites")


def test_parquet_equals_the_source_and_is_a_model_that_relates(run, results, assert_equal, source):
    assert f"Wrote {len(results)} tables" in run("export", "out").out
    manifest = json.loads(Path("out/manifest.json").read_text())
    files = {f"{name}.parquet" for name in (*results, "data_dictionary")}
    assert {path.name for path in Path("out").iterdir()} == files | {"manifest.json"}
    found = {name: pq.read_table(f"out/{entry['file']}") for name, entry in manifest["tables"].items()}
    for name, expected in results.items():
        assert found[name].schema == expected.schema, name
        assert_equal(name, rows_of(found[name]), rows_of(expected))
        assert manifest["tables"][name]["row_count"] == expected.num_rows
        assert list(manifest["tables"][name]["columns"]) == expected.column_names

    ((revision, changed_utc),) = rows_of(published(source, "select revision, changed_utc from warehouse_info"))
    assert (manifest["revision"], manifest["changed_utc"]) == (revision, changed_utc.isoformat())
    assert datetime.fromisoformat(manifest["exported_utc"]) >= changed_utc.replace(microsecond=0)
    explained = {(table, column) for table, column, _, meaning in rows_of(found["data_dictionary"]) if meaning}
    assert explained == {(name, column) for name, table in results.items() for column in (None, *table.column_names)}

    # The points of a published fit are its paper's cities, which need not be sites here.
    points = found["regression_predictions"]
    own = {row["fit"] for row in found["regression_fits"].to_pylist() if row["origin"] != "published"}
    found["regression_predictions"] = points.filter([fit in own for fit in points["fit"].to_pylist()])
    assert set(points["fit"].to_pylist()) <= set(found["regression_fits"]["fit"].to_pylist())
    for dimension, key in (("sites", "site"), ("datasets", "dataset_key"), ("periods", "period")):
        keys = found[dimension][key].to_pylist()
        assert len(set(keys) - {None}) == len(keys)
        for name, table in found.items():
            assert key not in table.column_names or set(table[key].to_pylist()) <= {*keys, None}, name
    kinds = {row["period"]: row["kind"] for row in found["periods"].to_pylist()}
    mixed = [
        name
        for name, table in found.items()
        if "period" in table.column_names and len({kinds[period] for period in table["period"].to_pylist()}) > 1
    ]
    assert sorted(mixed) == ["periods", "regression_fits"]
    months, seasons, year = (sum(found[f"pv_yield_{part}"]["energy_kwh"].drop_null().to_pylist()) for part in KINDS)
    assert year > 0
    assert [months, seasons] == pytest.approx([year, year])


@pytest.mark.parametrize(("decimal", "mark", "separator"), [("point", ".", ","), ("comma", ",", ";")])
def test_csv_equals_the_source(run, results, assert_equal, source, decimal, mark, separator):
    def read(path):
        assert Path(path).read_bytes().startswith(b"\xef\xbb\xbf") == (decimal == "comma")
        with Path(path).open(encoding="utf-8-sig", newline="") as file:
            return list(csv.reader(file, delimiter=separator))

    run("export", "out", "--format", "csv", "--decimal", decimal)
    for name, expected in results.items():
        header, *lines = read(f"out/{name}.csv")
        assert header == expected.column_names
        guarded = converted(rows_of(expected), lambda cell: "'=1+1" if cell == "=1+1" else cell)
        assert_equal(name, parsed(lines, expected, mark), guarded)
    run("export", "own.csv", "--query", EVERY_TYPE, "--decimal", decimal)
    assert_same(parsed(read("own.csv")[1:], published(source, EVERY_TYPE), mark), EVERY_VALUE)
    assert json.loads(Path("own.csv.manifest.json").read_text())["tables"]["query"]["row_count"] == 2


def test_a_long_csv_file_has_one_header(run):
    run("export", "long.csv", "--query", "select range as n from range(100001)", "--decimal", "comma")
    assert Path("long.csv").read_text("utf-8-sig").split() == ["n", *map(str, range(100001))]


def test_the_workbook_equals_the_source(run, results, assert_equal):
    def in_a_cell(value):
        """Excel has one kind of number, and xlsxwriter gives it 16 digits. Times go to the millisecond."""
        if isinstance(value, date):
            return datetime.fromisoformat(value.isoformat()).isoformat(timespec="milliseconds"), datetime
        return float(f"{value:.16g}") + 0.0 if type(value) in (int, float) else as_json(value)

    run("export", "out.xlsx")
    book = openpyxl.load_workbook("out.xlsx")
    assert set(book.sheetnames) == {*results, *NOTES}
    assert book.sheetnames[0] == "site_summary"
    for name, expected in results.items():
        header, *rows = book[name].values
        assert (list(header), book[name].freeze_panes) == (expected.column_names, "A2")
        assert_equal(name, converted(rows, in_a_cell), converted(rows_of(expected), in_a_cell))
    assert {cell.data_type for cell in book["sites"]["B"]} == {"s"}
    counts = {row[0]: row[1] for row in list(book["manifest"].values)[1:]}
    assert counts == {name: table.num_rows for name, table in results.items()}

    run("export", "out.xlsx", "--query", EVERY_TYPE, "--name", "own")
    sheet = openpyxl.load_workbook("out.xlsx")["own"]
    expected = (datetime(2024, 2, 29), EVERY_VALUE[0][1], True, 7, str(2**53 + 1), -1.25e-7, "two\nlines", "[1,2]")
    assert_same([[cell.value for cell in sheet[2]]], [expected])
    assert [cell.number_format for cell in sheet[2][:2]] == ["yyyy-mm-dd", "yyyy-mm-dd hh:mm:ss"]


@pytest.mark.parametrize(("count", "lengths"), [(0, [0]), (4, [4]), (9, [4, 4, 1])])
def test_a_table_too_long_for_a_sheet_is_split(run, monkeypatch, count, lengths):
    monkeypatch.setattr(workbook, "SHEET_ROWS", 4)
    run("export", "out.xlsx", "--query", f"select range as n from range({count})")
    sheets = [sheet for sheet in openpyxl.load_workbook("out.xlsx") if sheet.title.startswith("query")]
    assert [sheet.title for sheet in sheets] == ["query", "query_2", "query_3"][: len(lengths)]
    assert [(sheet["A1"].value, sheet.max_row - 1) for sheet in sheets] == [("n", length) for length in lengths]
    assert [n for sheet in sheets for (n,) in list(sheet.values)[1:]] == list(range(count))


def test_sqlite_equals_the_source(run, results, assert_equal):
    def stored(value):
        if isinstance(value, date):
            return str(value)
        return int(value) if isinstance(value, bool) else value + 0.0 if isinstance(value, float) else as_json(value)

    run("export", "out.sqlite")
    with closing(sqlite3.connect("out.sqlite")) as database:
        assert {name for (name,) in database.execute("select name from sqlite_master")} == {*results, *NOTES}
        for name, expected in results.items():
            found = database.execute(f"select * from {name}")
            assert [column[0] for column in found.description] == expected.column_names
            assert_equal(name, found, converted(rows_of(expected), stored))
        counts = dict(database.execute("select table_name, row_count from manifest"))
        assert counts == {name: table.num_rows for name, table in results.items()}
    run("export", "out.sqlite", "--query", EVERY_TYPE)
    with closing(sqlite3.connect("out.sqlite")) as database:
        assert_same(database.execute("select * from query"), converted(EVERY_VALUE, stored))
        declared = [column[2] for column in database.execute("pragma table_info(query)")]
        assert declared == ["DATE", "TIMESTAMP", "BOOLEAN", "INTEGER", "INTEGER", "REAL", "TEXT", "TEXT"]


def test_series_the_grid_and_a_query_come_on_request(run, source):
    query = "select * from plane_irradiation('miami', 20, 135); -- with a solar function"
    run("export", "out", "--series", "--grid", "--query", query, "--name", "roof")
    counts = {path.stem: pq.read_metadata(path).num_rows for path in Path("out").glob("*.parquet")}
    assert counts["radiation"] == counts["weather"] == 3 * 8760
    assert (counts["resource_daily"], counts["roof"]) == (3 * 365, 17)
    assert "site_summary" not in counts
    grid = "select * from tilted_irradiation where period in (select period from periods where kind = 'month')"
    for name, sql in (("radiation", "from radiation"), ("tilted_irradiation_months", grid)):
        expected = published(source, sql)
        order = [(column, "ascending") for column in expected.column_names]
        found = pq.read_table(f"out/{name}.parquet", columns=expected.column_names)
        assert found.sort_by(order).equals(expected.sort_by(order))


def test_parquet_keeps_a_querys_types_where_it_has_them(run):
    run("export", "own.parquet", "--query", EVERY_TYPE)
    assert_same(rows_of(pq.read_table("own.parquet")), EVERY_VALUE)
    run("export", "own.parquet", "--query", "select sum(2) as total, interval 2 days as span")
    assert_same(rows_of(pq.read_table("own.parquet")), [(2, "2 days")])


@pytest.mark.parametrize("destination", ["out", "out.xlsx", "out.sqlite"])
def test_an_export_is_replaced_whole_or_not_at_all(run, tmp_path, destination):
    run("export", destination, "--table", "sites")
    Path(destination).chmod(0o700)
    before = contents(tmp_path)
    assert "convert" in run("export", destination, *FAILS_LATE, code=1).err
    assert contents(tmp_path) == before
    held = next(path for path in before if path.suffix != ".json")
    with held.open("rb") as reader:
        run("export", destination, "--table", "periods")
        assert reader.read() == before[held]
    assert contents(tmp_path) != before
    assert [path.name for path in tmp_path.iterdir()] == [destination]
    assert not Path("out/sites.parquet").exists()
    assert Path(destination).stat().st_mode & 0o777 == 0o700


@pytest.mark.parametrize(
    ("mine", "destination"),
    [
        *((name, name) for name in ("mine.xlsx", "mine.sqlite", "mine.csv", "mine.parquet", "mine")),
        ("mine/sites.parquet", "mine"),
        ("mine/manifest.json", "mine"),
        ("mine.xlsx/notes", "mine.xlsx"),
    ],
)
def test_what_is_not_an_export_is_left_alone(run, tmp_path, mine, destination):
    Path(mine).parent.mkdir(exist_ok=True)
    Path(mine).write_text("my own")
    assert "left alone" in run("export", destination, "--table", "sites", code=1).err
    assert contents(tmp_path) == {Path(mine): b"my own"}


def test_a_users_file_in_an_exports_folder_stays(run):
    run("export", "out", "--table", "sites")
    Path("out/dashboard.pbix").write_text("my own")
    run("export", "out", "--table", "periods", "--format", "csv")
    names = sorted(path.name for path in Path("out").iterdir())
    assert names == ["dashboard.pbix", "data_dictionary.csv", "manifest.json", "periods.csv"]
    assert Path("out/dashboard.pbix").read_text() == "my own"


@pytest.mark.parametrize(
    ("arguments", "code", "said"),
    [
        (["out.xls"], 2, "no export to .xls"),
        (["mysql://me:s3cret@127.0.0.1/x"], 2, "starts with postgresql://"),
        (["host=127.0.0.1 password=s3cret"], 2, "starts with postgresql://"),
        (["out.csv", "--format", "xlsx"], 2, "is for csv"),
        (["out", "--format", "postgres"], 2, "an address"),
        ([""], 1, "is empty"),
        (["out", "--decimal", "comma"], 1, "for CSV alone"),
        (["out", "--schema", "bi"], 1, "for PostgreSQL alone"),
        (["out", "--name", "mine"], 1, "a query of your own"),
        (["out.csv"], 1, "One file holds one table"),
        (["out", "--table", "optimum_tilt_month"], 1, "Did you mean optimum_tilt_months?"),
        (["out", "--query", "from sits"], 1, "Did you mean sites?"),
        (["out", "--query", ""], 1, "one SELECT"),
        (["out", "--query", "delete from sites"], 1, "one SELECT"),
        (["out", "--query", "pivot optimum_tilt on band"], 1, "must list its columns"),
        (["out", "--query", "select 1", "--name", "../x"], 1, "small letters"),
        (["out.sqlite", "--query", "select 'infinity'::date"], 1, "outside the years"),
        (["out.xlsx", "--query", "from range(30_000_001)"], 1, "Use Parquet or CSV"),
        (["out.xlsx", "--query", "select repeat('x', 32768)"], 1, "longer than a cell"),
    ],
    ids=str,
)
def test_a_mistake_is_explained_and_writes_nothing(run, tmp_path, arguments, code, said):
    error = run("export", *arguments, code=code).err
    assert said in error
    assert "s3cret" not in error
    assert list(tmp_path.iterdir()) == []


def test_jobs_export_from_the_warehouses_folder(stations):
    stations.set("""
        [jobs.excel]
        task = "export"
        format = "xlsx"
        tables = ["sites"]

        [jobs.tilts]
        task = "export"
        destination = "shared/tilts.csv"
        query = "select site, tilt_deg / 1 as tilt_deg from site_summary where site = 'greensboro'"
        decimal = "comma"
        cron = "0 6 * * *"
    """)
    stations("run", "excel")
    stations("run", "tilts")
    assert openpyxl.load_workbook(stations.folder / "exports/excel.xlsx")["sites"].max_row == 4
    assert (stations.folder / "shared/tilts.csv").read_text("utf-8-sig") == "site;tilt_deg\ngreensboro;32,0\n"
