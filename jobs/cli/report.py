"""The `report` command."""

from pathlib import Path
from typing import Annotated

import typer

from jobs.cli.output import show_output
from jobs.cli.shared import Debug, Directory, session


def report(
    site: Annotated[str | None, typer.Option(metavar="ID", help="Draw only this site's page, and the index.")] = None,
    out: Annotated[
        Path | None, typer.Option(metavar="DIR", help="Default: reports/ in the warehouse's folder.")
    ] = None,
    warehouse: Directory = None,
    debug: Debug = False,
) -> None:
    """Write HTML pages that need no network: one for all sites, and one for each."""
    show_output(session.warehouse.report(out, site=site))
