"""The `restore` command."""

from pathlib import Path
from typing import Annotated

import typer

from jobs.cli.output import print_lines
from jobs.cli.shared import Debug, Directory, session


def restore(
    file: Annotated[Path | None, typer.Argument(help="A file from `tilthouse backup`.")] = None,
    from_snapshot: Annotated[
        bool, typer.Option("--from-snapshot", help="Rebuild a damaged store from the last published snapshot.")
    ] = False,
    warehouse: Directory = None,
    debug: Debug = False,
) -> None:
    """Replace the warehouse with a backup. `tilthouse undo` takes that back."""
    print_lines(session.warehouse.restore(file, from_snapshot=from_snapshot).message)
