"""Read-only connections to the published snapshot."""

import difflib
import os
import re
from pathlib import Path
from typing import Any

import duckdb

from warehouse.db import clients, schema
from warehouse.db.sqlfiles import NO_DOWNLOADS, identifier, literal, value
from warehouse.errors import TilthouseError
from warehouse.folder import Folder
from warehouse.udfs import add_functions, register_table_udf

_SESSION = "use warehouse; set enable_progress_bar = false; set TimeZone = 'UTC'"
_PV_SERIES = """struct(
    start_utc timestamp, duration_s integer, poa_w_m2 double, dc_w double, ac_w double, is_observed boolean, date date,
    mean_year_h double
)[]"""


def connect(directory: str | os.PathLike[str] | None = None) -> duckdb.DuckDBPyConnection:
    """A read-only connection to a warehouse, with the solar functions and the views built on them.

    `directory` defaults to $TILTHOUSE_DIR, else ./tilthouse-data. The connection keeps the snapshot that it opened:
    connect again to see later loads.
    """
    folder = Folder.locate(directory)
    connection = open_published(folder)
    add_solar_functions(connection, folder)
    return connection


def add_solar_functions(connection: duckdb.DuckDBPyConnection, folder: Folder) -> None:
    """Those over any rows, and `pv_series`, which reads the connection's own snapshot and the folder's settings."""
    # The connection itself is busy with the query that calls the function.
    snapshot, folder = connection.cursor().execute(_SESSION), Folder(folder.root.absolute())

    def pv_series(site_id: str, system: str, dataset_id: str | None) -> Any:
        # Imported at the first call, so that other queries start quickly.
        from warehouse import on_demand
        from warehouse.settings import load_settings

        return on_demand.pv_series(snapshot, load_settings(folder), site_id, system, dataset_id)

    register_table_udf(connection, pv_series, _PV_SERIES)
    add_functions(connection)


def open_published(folder: Folder) -> duckdb.DuckDBPyConnection:
    """What a plain client sees. A warehouse from an earlier version is upgraded first."""
    require_warehouse(folder)
    if folder.published.exists():
        connection = _attach(folder)
        if schema.is_current(connection):
            return connection
        connection.close()
    from warehouse.db.store import open_store  # readers seldom need the writer, and it is slow to import

    with open_store(folder):
        pass
    return _attach(folder)


def require_warehouse(folder: Folder) -> None:
    if not folder.exists():
        raise TilthouseError(
            f"There is no warehouse in {folder.root}. Create one with `tilthouse ingest FILE` or `tilthouse demo`, "
            "or name another folder with -w."
        )


def explain_query_error(error: Exception, connection: duckdb.DuckDBPyConnection) -> str:
    """What is wrong with a user's query, with the name that was probably meant."""
    text = str(error)
    if own := re.search(r"TilthouseError: (.*)", text):  # raised inside a UDF
        return own[1]
    if "read-only mode" in text:
        return "Queries cannot change the warehouse; use `tilthouse ingest` and `tilthouse site`."
    public = "from duckdb_columns() where schema_name = 'main' and not internal and table_name[1] != '_'"
    if missing := re.search(r"Table with name (.+?) does not exist", text):
        kind, known = "table", value(connection, f"select list(distinct table_name) {public}") or []
        models = value(connection, "select list(table_name) from duckdb_tables() where schema_name = 'models'") or []
        meant = [name for name in models if name.casefold() == missing[1].casefold()]
        named = [f"models.{name if name.isidentifier() else identifier(name)}" for name in meant or models]
        if meant:
            return f"The table {missing[1]} does not exist. Did you mean {named[0]}?"
        known += named
    elif missing := re.search(r'(?:Referenced column|does not have a column named) "(.+?)"', text):
        candidates = text.partition("Candidate bindings")[2].partition("\n\n")[0]
        kind, known = "column", re.findall(r'"(?:\w+\.)?(\w+)"', candidates)
    elif missing := re.search(r'Column "(.+?)" does not exist on \w+ side of join', text):
        every = value(connection, f"select list(distinct column_name) {public}")
        kind, known = "column", [] if missing[1].lower() in every else every
    else:
        return " ".join(text.removeprefix("Invalid Input Error: ").split("\n\nLINE ")[0].split())
    name = missing[1].strip('"')
    close = difflib.get_close_matches(name.lower(), known, 2) or [one for one in known if name.lower() in one][:2]
    advice = f"Did you mean {' or '.join(close)}?" if close else '"show tables" and "describe TABLE" list the names.'
    problem = "does not exist there" if kind == "column" else "does not exist"
    return f"The {kind} {name} {problem}. {advice}"


def one_select(connection: duckdb.DuckDBPyConnection, sql: str) -> str:
    """A user's query, which must be a single SELECT."""
    statements = connection.extract_statements(sql)
    if len(statements) != 1 or statements[0].type != duckdb.StatementType.SELECT:
        # DuckDB turns a pivot that has to find its own columns into several statements.
        hint = " A PIVOT must list its columns, as in: on band in ('broadband', 'uv')."
        raise TilthouseError("The query must be one SELECT." + (hint if "pivot" in sql.lower() else ""))
    return statements[0].query


def _attach(folder: Folder) -> duckdb.DuckDBPyConnection:
    try:
        return attach(folder.published)
    except duckdb.Error as error:
        if not clients.is_lock_conflict(error):
            raise
    return attach(clients.spare_copy(folder))


def attach(database: Path) -> duckdb.DuckDBPyConnection:
    """A read-only connection to a warehouse's file."""
    # A private instance: DuckDB would hand a direct connection the snapshot that this process first opened.
    connection = duckdb.connect(":memory:", config={**NO_DOWNLOADS, "temp_directory": ""})
    connection.execute(f"attach {literal(str(database.resolve()))} as warehouse (read_only)")
    connection.execute(_SESSION)
    return connection
