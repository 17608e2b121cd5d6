"""The `export` command."""

from functools import partial
from typing import Annotated, Literal

import typer

from jobs.cli.output import show_output
from jobs.cli.shared import Debug, Directory, session
from jobs.interface.warehouse import ExportFormat


def export(
    destination: Annotated[
        str,
        typer.Argument(help="A folder; an .xlsx, .sqlite, .csv, .parquet, .tif or .geojson file; or postgresql://..."),
    ],
    file_format: Annotated[
        ExportFormat | None,
        typer.Option("--format", help="Default: by the destination, and parquet for a folder."),
    ] = None,
    model: Annotated[
        Literal["full", "star"], typer.Option(help="star: a few tables for BI, from primary datasets alone.")
    ] = "full",
    table: Annotated[list[str] | None, typer.Option(metavar="NAME", help="Only this table. Repeat for more.")] = None,
    series: Annotated[bool, typer.Option("--series", help="Add the time series and the daily results.")] = False,
    grid: Annotated[bool, typer.Option("--grid", help="Add the irradiation on every plane.")] = False,
    query: Annotated[str | None, typer.Option(metavar="SQL", help="Export a query of your own instead.")] = None,
    name: Annotated[str, typer.Option(metavar="TABLE", help="The name of that query's table.")] = "query",
    decimal: Annotated[
        Literal["point", "comma"], typer.Option(help="For CSV: comma also parts columns by semicolons.")
    ] = "point",
    schema: Annotated[str, typer.Option(metavar="NAME", help="For PostgreSQL: the schema to fill.")] = "tilthouse",
    warehouse: Directory = None,
    debug: Debug = False,
) -> None:
    """Write the results of one snapshot for a BI tool, a spreadsheet or a GIS, replacing the last export whole."""
    write = partial(session.warehouse.export, destination, format=file_format, decimal=decimal, schema=schema)
    show_output(write(model=model, tables=table or (), series=series, grid=grid, query=query, name=name))
