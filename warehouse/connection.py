"""Read-only connections to the published snapshot."""

import os

import duckdb

from warehouse import schema
from warehouse.errors import TilthouseError
from warehouse.folder import Folder
from warehouse.sqlfiles import NO_DOWNLOADS, literal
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
    from warehouse.store import open_store  # readers seldom need the writer, and it is slow to import

    with open_store(folder):
        pass
    return _attach(folder)


def require_warehouse(folder: Folder) -> None:
    if not folder.exists():
        raise TilthouseError(
            f"There is no warehouse in {folder.root}. Create one with `tilthouse ingest FILE` or `tilthouse demo`, "
            "or name another folder with -w."
        )


def _attach(folder: Folder) -> duckdb.DuckDBPyConnection:
    # A private instance: DuckDB would hand a direct connection the snapshot that this process first opened.
    connection = duckdb.connect(":memory:", config={**NO_DOWNLOADS, "temp_directory": ""})
    connection.execute(f"attach {literal(str(folder.published.resolve()))} as warehouse (read_only)")
    connection.execute("use warehouse; set enable_progress_bar = false; set TimeZone = 'UTC'")
    return connection
