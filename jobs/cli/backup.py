"""The `backup` command."""

from pathlib import Path
from typing import Annotated

import typer

from jobs.cli.output import show_output
from jobs.cli.shared import Debug, Directory, session


def backup(
    destination: Annotated[
        Path | None, typer.Argument(help="A folder, or a new .zip file. Default: backups/ in the warehouse's folder.")
    ] = None,
    warehouse: Directory = None,
    debug: Debug = False,
) -> None:
    """Write the published warehouse and its settings to one zip file. It waits for no writer."""
    show_output(session.warehouse.backup(destination))
