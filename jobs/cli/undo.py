"""The `undo` command."""

from typing import Annotated

import typer

from jobs.cli.output import print_lines, show_warnings
from jobs.cli.shared import Debug, Directory, NoRefresh, session


def undo(
    load_id: Annotated[
        list[str] | None, typer.Argument(metavar="[LOAD_ID]...", help="From `tilthouse loads`; 7-12 is a range.")
    ] = None,
    no_refresh: NoRefresh = False,
    warehouse: Directory = None,
    debug: Debug = False,
) -> None:
    """Take back the last command's loads, removal or restore; or any load, by its id.

    What a load displaced returns, and the results are computed again. Each further `undo` goes one command back.
    """
    result = session.warehouse.undo(*load_id or (), refresh=not no_refresh)
    show_warnings(result.warnings)
    print_lines(result.message)
    raise typer.Exit(result.has_failed)
