"""The `ingest` command."""

from typing import TYPE_CHECKING, Annotated, Literal

import typer

from jobs.cli.output import show_warnings
from jobs.cli.shared import Altitude, Debug, Directory, Lang, Latitude, Longitude, NoRefresh, WorkerCount, session
from jobs.feedback import log
from jobs.interface.outcomes import UpdateResult
from warehouse.connection import open_published
from warehouse.language import _, speaking

if TYPE_CHECKING:
    from jobs.ingest.options import ReadOptions


def ingest(
    paths: Annotated[
        list[str], typer.Argument(metavar="PATH...", help="Files, folders or patterns; zip and gzip too.")
    ],
    site: Annotated[
        str | None, typer.Option(metavar="ID", help="The site to load into. Default: from the file.")
    ] = None,
    dataset: Annotated[
        str | None, typer.Option(metavar="ID", help="The dataset to load into. Default: by format and step.")
    ] = None,
    system: Annotated[
        str | None, typer.Option(metavar="ID", help="The PV system whose in-plane irradiance and power the file holds.")
    ] = None,
    latitude: Latitude = None,
    longitude: Longitude = None,
    altitude: Altitude = None,
    timezone: Annotated[
        str | None,
        typer.Option(
            metavar="ZONE", help="The file's clock: a name such as America/Santiago, ±HH:MM, solar or true-solar."
        ),
    ] = None,
    label: Annotated[
        Literal["start", "center", "end", "instant"] | None,
        typer.Option(help="Which part of its interval a row's time names."),
    ] = None,
    step: Annotated[
        float | None, typer.Option(metavar="MIN", help="How long a row lasts, where the rows' spacing misleads.")
    ] = None,
    column: Annotated[
        list[str] | None,
        typer.Option(
            metavar="HEADER=VARIABLE[:UNIT]",
            help='What a column holds, as in "RS=ghi:W/m2", or "3=ghi" for the third. Repeat for more.',
        ),
    ] = None,
    date_order: Annotated[
        Literal["dmy", "mdy"] | None, typer.Option(help="Day or month first, in dates like 01/02/2024.")
    ] = None,
    decimal: Annotated[
        Literal["point", "comma"] | None, typer.Option(help="The decimal mark, in numbers like 1,234.")
    ] = None,
    clock_shift: Annotated[
        str, typer.Option(metavar="MIN|auto", help="Minutes that results add to the file's times; auto asks the sun.")
    ] = "auto",
    includes_horizon: Annotated[
        bool | None,
        typer.Option(help="Whether terrain shading is in the values already. Default: by the format."),
    ] = None,
    replace: Annotated[
        bool, typer.Option("--replace", help="Drop all values of the file's earlier versions, also outside its span.")
    ] = False,
    dry_run: Annotated[bool, typer.Option("--dry-run", help="Print what was understood, and store nothing.")] = False,
    no_refresh: NoRefresh = False,
    workers: WorkerCount = None,
    lang: Lang = None,
    warehouse: Directory = None,
    debug: Debug = False,
) -> None:
    """Load weather files, compute what changed, and print the best tilt.

    Formats are recognised by content: TMY3, TMY2, EPW, NSRDB and SAM, PVGIS, NASA POWER, CAMS, SoDa, Open-Meteo,
    Explorador Solar, INMET, IDEAM, SURFRAD, MIDC, TOA5, DWD, KNMI, AERONET, BSRN, ERA5 and ERA5-Land (CSV or NetCDF),
    SolarAnywhere, Solcast, Daymet, and any table in CSV, xlsx or Parquet.
    """
    options: ReadOptions = {
        "site": site,
        "dataset": dataset,
        "system": system,
        "latitude_deg": latitude,
        "longitude_deg": longitude,
        "altitude_m": altitude,
        "timezone": timezone,
        "label": label,
        "step_min": step,
        "columns": column or [],
        "date_order": date_order,
        "decimal": decimal,
        "clock_shift_min": clock_shift,
        "includes_horizon": includes_horizon,
        "replace": replace,
    }
    session.choose_language(lang)
    if dry_run:
        from jobs.cli.dry_run import show_plans

        raise typer.Exit(show_plans(paths, options, workers))
    result = session.warehouse.ingest(paths, refresh=not no_refresh, workers=workers, **options)
    if not no_refresh:
        show_loaded(result)
    elif result.datasets:
        with speaking(session.language):
            log.info("%s", _("Run `tilthouse refresh` to compute the results."))
    raise typer.Exit(result.has_failed)


def show_loaded(result: UpdateResult, lead_in_full: bool = False) -> None:
    """The warnings and the answers. It ends the command if a file or a site failed."""
    from jobs.cli.answers import show_answers
    from warehouse.engine.stored_texts import translating

    computed = [key for key in result.datasets if key[0] not in result.failed_sites]
    with speaking(session.language):
        show_warnings(result.warnings)
        if result.datasets and not session.folder.pending_marker.exists():
            with open_published(session.folder) as connection, translating(connection, dict(computed)):
                show_answers(connection, computed, lead_in_full)
    if result.has_failed:
        raise typer.Exit(1)
