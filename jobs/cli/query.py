"""The `query` command."""

import sys
from collections.abc import Iterator
from pathlib import Path
from typing import Annotated, Any

import duckdb
import typer

from jobs.cli import output
from jobs.cli.shared import Debug, Directory, Format, session
from jobs.feedback import counted, explaining_query, log
from warehouse.connection import connect
from warehouse.text import decode

_MOST_TABLE_ROWS = 10_000


def query(
    sql: Annotated[
        str | None, typer.Argument(metavar="SQL", help="A DuckDB query, in quotes; - or none reads standard input.")
    ] = None,
    file: Annotated[
        Path | None, typer.Option("--file", "-f", metavar="FILE", help="Read the query from a file.")
    ] = None,
    output_format: Format = "table",
    warehouse: Directory = None,
    debug: Debug = False,
) -> None:
    """Run SQL on the warehouse, read-only, with the solar functions.

    Try "from site_summary", "show tables", or "from plane_irradiation('greensboro', 20, 135)".
    """
    if (sql is not None and file) or (sql is None and not file and sys.stdin.isatty()):
        raise typer.BadParameter("Give a query, or --file, or pipe one in.")
    if sql is None or sql == "-":
        sql = decode(file.read_bytes() if file else sys.stdin.buffer.read())
    with connect(session.directory) as connection:
        show_query(connection, sql, output_format)


def show_query(
    connection: duckdb.DuckDBPyConnection, sql: str, output_format: str, parameters: dict[str, Any] | None = None
) -> None:
    with explaining_query(connection, sql):
        result = connection.execute(sql, parameters)
        names = [column[0] for column in result.description]
        if output_format != "table":
            output.PRINTERS[output_format](names, _all_rows(result))
            return
        rows = result.fetchmany(_MOST_TABLE_ROWS + 1)
    output.print_table(names, rows[:_MOST_TABLE_ROWS])
    if len(rows) > _MOST_TABLE_ROWS:
        log.warning("Only the first %s are shown; --format csv gives all.", counted(_MOST_TABLE_ROWS, "row"))


def _all_rows(result: duckdb.DuckDBPyConnection) -> Iterator[tuple[Any, ...]]:
    while rows := result.fetchmany(10_000):
        yield from rows
