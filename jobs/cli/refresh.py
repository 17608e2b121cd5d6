"""The `refresh` command."""

from typing import Annotated

import typer

from jobs.cli.output import print_lines
from jobs.cli.shared import ClusterAddress, Debug, Directory, WorkerCount, session


def refresh(
    site: Annotated[str | None, typer.Option(metavar="ID", help="Only this site.")] = None,
    full: Annotated[bool, typer.Option("--full", help="Recompute even what is up to date.")] = False,
    workers: WorkerCount = None,
    cluster: ClusterAddress = None,
    warehouse: Directory = None,
    debug: Debug = False,
) -> None:
    """Recompute the sites and atlases whose data, settings or analyses changed, and publish."""
    result = session.warehouse.refresh(site, full=full, workers=workers, cluster=cluster)
    print_lines(result.message)
    raise typer.Exit(result.has_failed)
