"""The `loads` command."""

from typing import Annotated

import typer

from jobs.cli.query import show_query
from jobs.cli.shared import Debug, Directory, Format, session
from warehouse.connection import open_published
from warehouse.db.sqlfiles import query_file


def loads(
    site: Annotated[str | None, typer.Option(metavar="ID", help="Only this site's.")] = None,
    everything: Annotated[
        bool, typer.Option("--all", help="Also loads that are not in force, and removals, restores and undos.")
    ] = False,
    output_format: Format = "table",
    warehouse: Directory = None,
    debug: Debug = False,
) -> None:
    """List the loads, with how many values each added, replaced and dropped."""
    from warehouse.catalog.ledger import require_site

    with open_published(session.folder) as connection:
        if site is not None:
            require_site(connection, site)
        show_query(connection, query_file("ledger/history"), output_format, {"site": site, "all": everything})
