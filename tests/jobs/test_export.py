"""Every export, read back by a reader that did not write it, equals the published file."""

import csv
import json
import os
import re
import shutil
import socket
import sqlite3
import subprocess
import tempfile
from contextlib import closing
from datetime import date, datetime
from pathlib import Path

import duckdb
import openpyxl
import pyarrow.parquet as pq
import pytest

from jobs.cli import main
from jobs.export import workbook
from jobs.export.exporting import export
from jobs.export.model import Selection
from warehouse.folder import Folder

NAMES = ["Concepción", "O'Higgins", "<b>x</b>", "=1+1", "../x", 'a;b,"c"\\', "<r>x</r>"]
KINDS = {"months": "month", "seasons": "season", "year": "year"}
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
# It fails only once rows are read, when other tables have been written.
FAILS_LATE = ("--table", "periods", "--query", "select name::integer as n from sites")
PASSWORD = "s3cret/P@ss"
IN_AN_ADDRESS = "s3cret%2FP%40ss"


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


@pytest.fixture(scope="module")
def results(source):
    """What a default export is to hold, as Arrow tables by name."""
    left_out = """radiation weather aerosol system_measurements resource_daily treatment_daily aerosol_daily
        tilted_irradiation warehouse_info job_runs loads feed_files feed_watermarks"""
    whole = ("periods", "regression_fits", "sodis_feasibility", "atmosphere_monthly")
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


class Server:
    """PostgreSQL on loopback, with psql to read it."""

    def __init__(self, programs, port):
        self.programs, self.port = programs, port

    def address(self, password=IN_AN_ADDRESS):
        return f"postgresql://analyst{f':{password}' * bool(password)}@127.0.0.1:{self.port}/postgres"

    def psql(self, *statements):
        command = [self.programs / "psql", self.address(), "-X", "-q", "--csv", "-v", "ON_ERROR_STOP=1"]
        command += [word for statement in statements for word in ("-c", statement)]
        done = subprocess.run(command, capture_output=True, env={"PGCLIENTENCODING": "UTF8"}, encoding="utf-8")
        assert done.returncode == 0, done.stderr
        return list(csv.reader(done.stdout.splitlines(keepends=True)))


@pytest.fixture(scope="module")
def running_server():
    found = sorted(Path("/usr/lib/postgresql").glob("*/bin/initdb"))
    if not found:
        pytest.skip("Debian's package postgresql is not installed")
    programs = found[-1].parent
    # The server refuses to run as root, and another user cannot reach pytest's own folders.
    user = "postgres" if os.geteuid() == 0 else None
    with tempfile.TemporaryDirectory() as folder, socket.socket() as probe:

        def call(program, *arguments):
            subprocess.run([programs / program, "-D", "data", *arguments], check=True, cwd=folder, user=user, env={})

        Path(folder, "password").write_text(PASSWORD)
        for path in (folder, Path(folder, "password")) * bool(user):
            shutil.chown(path, user)
        call("initdb", "-U", "analyst", "--pwfile=password", "--auth=scram-sha-256", "-E", "UTF8", "--no-sync")
        probe.bind(("127.0.0.1", 0))
        port = probe.getsockname()[1]
        probe.close()
        options = f"-p {port} -c listen_addresses=127.0.0.1 -c unix_socket_directories='' -c fsync=off"
        call("pg_ctl", "start", "--wait", "-l", "log", "-o", options)
        try:
            yield Server(programs, port)
        finally:
            call("pg_ctl", "stop", "-m", "immediate")


@pytest.fixture
def server(running_server, monkeypatch):
    for name in [name for name in os.environ if name.startswith("PG")]:
        monkeypatch.delenv(name)
    return running_server


def test_postgres_equals_the_source(run, server, source, results, assert_equal):
    run("export", server.address())
    run("export", server.address(), "--query", EVERY_TYPE, "--name", "own")
    expected = results | {"own": published(source, EVERY_TYPE)}
    types = {"string": "text", "int32": "integer", "int64": "bigint", "double": "double precision", "bool": "boolean"}
    types |= {"date32[day]": "date", "timestamp[us]": "timestamp without time zone"}
    declared = server.psql(
        "select table_name, data_type from information_schema.columns where table_schema = 'tilthouse' "
        "order by ordinal_position"
    )
    lines = iter(server.psql(*(f"select * from tilthouse.{name}" for name in expected)))
    for name, table in expected.items():
        assert next(lines) == table.column_names
        assert_equal(name, parsed([next(lines) for _ in range(table.num_rows)], table), rows_of(table))
        kinds = ["text" if str(kind).startswith("list") else types[str(kind)] for kind in table.schema.types]
        assert [kind for owner, kind in declared if owner == name] == kinds
    assert next(lines, None) is None
    counts = server.psql("select table_name, row_count from tilthouse.manifest")[1:]
    assert sorted(counts) == sorted([name, str(table.num_rows)] for name, table in expected.items())


def test_postgres_keeps_users_views_and_tables_and_survives_a_failure(run, server):
    schema, quoted = 'O\'Higgins "BI"', '"O\'Higgins ""BI"""'
    again = ("export", server.address(), "--schema", schema)
    run(*again, "--query", "select 1 as a, 'x' as b")
    server.psql(f"create view public.mine as select a, b from {quoted}.query", f"create table {quoted}.periods (n int)")
    run(*again, "--query", "select 0.5::double as added, 'y' as b, 2 as a")
    assert server.psql("select * from mine", f"select added from {quoted}.query") == [
        *(["a", "b"], ["2", "y"]),
        *(["added"], ["0.5"]),
    ]
    assert "not an export" in run(*again, "--table", "sites", "--table", "periods", code=1).err
    assert "left as it was" in run(*again, "--table", "sites", "--query", "select 'z' as a", code=1).err
    assert "convert" in run(*again, "--table", "sites", "--query", "select name::int as a from sites", code=1).err
    assert server.psql("select * from mine")[1:] == [["2", "y"]]
    tables = server.psql("select tablename from pg_tables where schemaname like 'O%' order by tablename")[1:]
    assert tables == [["data_dictionary"], ["manifest"], ["periods"], ["query"]]


def test_a_password_reaches_no_output_log_or_table(tilthouse, server, monkeypatch):
    tilthouse("site", "set", "here", "--lat", "1", "--lon", "2")
    monkeypatch.setenv("BI_PASSWORD", PASSWORD)
    jobs = {
        "good": server.address("${BI_PASSWORD}"),
        "wrong": server.address("s3cret-not"),
        "garbled": server.address("s3cret%zz"),
        # Misread, the user and the password's start are a host and a port; so they are this server's.
        "unescaped": server.address(f"{server.port}/s3cret").replace("analyst", "127.0.0.1"),
    }
    tilthouse.set(
        "".join(
            f'[jobs.{name}]\ntask = "export"\ntables = ["sites"]\npostgres_schema = "job"\ndestination = "{address}"\n'
            for name, address in jobs.items()
        )
    )
    outcomes = [tilthouse("run", name, "--debug", code=int(name != "good")) for name in jobs]
    assert "authentication failed" in outcomes[1].err
    assert "***" in outcomes[2].err
    assert "%2F" in outcomes[3].err
    monkeypatch.setenv("PGPASSWORD", PASSWORD)
    assert "1 table" in export(Folder(tilthouse.folder), server.address(""), None, Selection(["sites"], schema="job"))
    assert server.psql("select site from job.sites") == [["site"], ["here"]]

    tilthouse("site", "set", "here", "--lat", "3")  # a change, so that the runs are published
    outcomes += [tilthouse("status"), tilthouse("query", "from job_runs")]
    assert "authentication failed" in outcomes[-1].out
    assert "s3cret" not in str([outcomes, server.psql("select * from job.manifest")])
    kept = contents(tilthouse.folder)
    assert [path.name for path, content in kept.items() if b"s3cret" in content] == ["tilthouse.toml"]


def test_a_table_of_several_batches_arrives_once_in_postgres(run, server):
    run("export", server.address(), "--schema", "long", "--query", "select range as n from range(100001)")
    assert server.psql("select count(*), count(distinct n) from long.query")[1:] == [["100001", "100001"]]
