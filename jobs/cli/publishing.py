"""The commands that hand results on: report and export."""

from pathlib import Path
from typing import Annotated, Literal

import typer

from jobs.cli.shared import Debug, Warehouse, as_usage_error, printable, session, track


def report(
    site: Annotated[str | None, typer.Option(metavar="ID", help="Draw only this site's page, and the index.")] = None,
    out: Annotated[
        Path | None, typer.Option(metavar="DIR", help="Default: reports/ in the warehouse's folder.")
    ] = None,
    warehouse: Warehouse = None,
    debug: Debug = False,
) -> None:
    """Write HTML pages that need no network: one for all sites, and one for each."""
    from jobs.report.pages import report as draw

    print(printable(draw(session.folder, out or session.folder.reports, site, track)))


def export(
    destination: Annotated[
        str, typer.Argument(help="A folder; an .xlsx, .sqlite, .csv or .parquet file; or postgresql://...")
    ],
    file_format: Annotated[
        Literal["parquet", "csv", "xlsx", "sqlite", "postgres"] | None,
        typer.Option("--format", help="Default: by the destination, and parquet for a folder."),
    ] = None,
    table: Annotated[list[str] | None, typer.Option(metavar="NAME", help="Only this table. Repeat for more.")] = None,
    series: Annotated[bool, typer.Option("--series", help="Add the time series and the daily results.")] = False,
    grid: Annotated[bool, typer.Option("--grid", help="Add the irradiation on every plane.")] = False,
    query: Annotated[str | None, typer.Option(metavar="SQL", help="Export a query of your own instead.")] = None,
    name: Annotated[str, typer.Option(metavar="TABLE", help="The name of that query's table.")] = "query",
    decimal: Annotated[
        Literal["point", "comma"], typer.Option(help="For CSV: comma also parts columns by semicolons.")
    ] = "point",
    schema: Annotated[str, typer.Option(metavar="NAME", help="For PostgreSQL: the schema to fill.")] = "tilthouse",
    warehouse: Warehouse = None,
    debug: Debug = False,
) -> None:
    """Write the results of one snapshot for a BI tool or a spreadsheet, replacing the last export whole."""
    from jobs.export.exporting import export as write
    from jobs.export.exporting import format_of
    from jobs.export.model import Selection

    with as_usage_error():
        format_of(destination, file_format)
    print(
        printable(
            write(
                session.folder,
                destination,
                file_format,
                Selection(table or (), series, grid, query, name, decimal, schema),
            )
        )
    )
