"""Read-only connections to the published snapshot."""

import difflib
import os
import re

import duckdb

from warehouse.db import schema
from warehouse.db.sqlfiles import NO_DOWNLOADS, literal, value
from warehouse.errors import TilthouseError
from warehouse.folder import Folder
from warehouse.udfs import add_functions


def connect(directory: str | os.PathLike[str] | None = None) -> duckdb.DuckDBPyConnection:
    """A read-only connection to a warehouse, with the solar functions and the views built on them.

    `directory` defaults to $TILTHOUSE_DIR, else ./tilthouse-data. The connection keeps the snapshot that it opened:
    connect again to see later loads.
    """
    connection = open_published(Folder.locate(directory))
    add_functions(connection)
    return connection


def open_published(folder: Folder) -> duckdb.DuckDBPyConnection:
    """What a plain client sees. A warehouse from an earlier version is upgraded first."""
    require_warehouse(folder)
    if folder.published.exists():
        connection = _attach(folder)
        if schema.format_version(connection) == len(schema.MIGRATIONS):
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
    if missing := re.search(r"Table with name (\S+) does not exist", text):
        kind, known = "table", value(connection, f"select list(distinct table_name) {public}")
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


def _attach(folder: Folder) -> duckdb.DuckDBPyConnection:
    # A private instance: DuckDB would hand a direct connection the snapshot that this process first opened.
    connection = duckdb.connect(":memory:", config={**NO_DOWNLOADS, "temp_directory": ""})
    connection.execute(f"attach {literal(str(folder.published.resolve()))} as warehouse (read_only)")
    connection.execute("use warehouse; set enable_progress_bar = false; set TimeZone = 'UTC'")
    return connection
