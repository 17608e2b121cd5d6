"""The `report` command."""

from pathlib import Path
from typing import Annotated

import typer

from jobs.cli.output import show_output
from jobs.cli.shared import Debug, Directory, Lang, session


def report(
    site: Annotated[str | None, typer.Option(metavar="ID", help="Draw only this site's page, and the index.")] = None,
    out: Annotated[
        Path | None, typer.Option(metavar="DIR", help="Default: reports/ in the warehouse's folder.")
    ] = None,
    lang: Lang = None,
    topic: Annotated[
        list[str] | None,
        typer.Option(
            metavar="NAME", help="What it is about: orientation, water, disinfection, pv or aerosol. Repeat for more."
        ),
    ] = None,
    warehouse: Directory = None,
    debug: Debug = False,
) -> None:
    """Write HTML pages that need no network: one for all sites, and one for each site and atlas."""
    show_output(session.warehouse.report(out, site=site, lang=lang, topics=topic or ()))
