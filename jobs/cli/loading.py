"""The commands that write: demo, ingest and refresh."""

from collections.abc import Callable
from contextlib import nullcontext
from typing import TYPE_CHECKING, Annotated, Literal

import typer

from jobs.cli.shared import (
    Altitude,
    Debug,
    Latitude,
    Longitude,
    NoRefresh,
    Warehouse,
    WorkerCount,
    as_usage_error,
    printable,
    session,
    track,
)
from jobs.feedback import log
from warehouse.connection import open_published, require_warehouse

if TYPE_CHECKING:
    from jobs.ingest.loading import Ingest


def demo(warehouse: Warehouse = None, debug: Debug = False) -> None:
    """Load three real station years and nine sites from the papers, print their answers, and draw their report."""
    from jobs.demo import load_demo
    from jobs.report.pages import report

    _load_and_answer(load_demo, no_refresh=False, lead_in_full=True)
    where = f' -w "{session.directory}"' if session.directory else ""
    print(f'\nNext: tilthouse query{where} "select site, band, period, tilt_deg, gain_pct from optimum_tilt"')
    print(printable(report(session.folder, session.folder.reports, track=track)))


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
        str | None, typer.Option(metavar="ID", help="The PV system whose in-plane light and power the file holds.")
    ] = None,
    latitude: Latitude = None,
    longitude: Longitude = None,
    altitude: Altitude = None,
    timezone: Annotated[
        str | None,
        typer.Option(metavar="ZONE", help="The file's clock: a name such as America/Santiago, ±HH:MM, or solar."),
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
            metavar="HEADER=VARIABLE[:UNIT]", help='What a column holds, as in "RS=ghi:W/m2". Repeat for more.'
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
    dry_run: Annotated[bool, typer.Option("--dry-run", help="Print what was understood, and store nothing.")] = False,
    no_refresh: NoRefresh = False,
    workers: WorkerCount = None,
    warehouse: Warehouse = None,
    debug: Debug = False,
) -> None:
    """Load weather files, compute what changed, and print the best tilt.

    Formats are recognised by content: TMY3, TMY2, EPW, NSRDB and SAM, PVGIS, NASA POWER, CAMS, SoDa, Open-Meteo,
    Explorador Solar, INMET, IDEAM, SURFRAD, MIDC, TOA5, DWD, KNMI, AERONET, and any table in CSV, xlsx or Parquet.
    """
    from jobs.cli.understood import show_plan
    from jobs.ingest.loading import Ingest
    from jobs.ingest.options import checked_options
    from warehouse.settings import load_settings

    with as_usage_error():
        options = checked_options(
            site=site,
            dataset=dataset,
            system=system,
            latitude_deg=latitude,
            longitude_deg=longitude,
            altitude_m=altitude,
            timezone=timezone,
            label=label,
            step_min=step,
            columns=column,
            date_order=date_order,
            decimal=decimal,
            clock_shift_min=clock_shift,
            includes_horizon=includes_horizon,
        )
    if not dry_run:
        _load_and_answer(lambda run: run.load(paths, options, track), no_refresh, workers)
        return
    with Ingest(session.folder, load_settings(session.folder).with_workers(workers)) as run:
        for plan in run.read(paths, options):
            show_plan(plan)
    raise typer.Exit(bool(run.failures))


def refresh(
    site: Annotated[str | None, typer.Option(metavar="ID", help="Only this site.")] = None,
    full: Annotated[bool, typer.Option("--full", help="Recompute even what is up to date.")] = False,
    workers: WorkerCount = None,
    cluster: Annotated[
        str | None, typer.Option(metavar="ADDRESS", help="Compute on the Dask cluster with this scheduler.")
    ] = None,
    warehouse: Warehouse = None,
    debug: Debug = False,
) -> None:
    """Recompute the sites whose data, settings or analyses changed, and publish."""
    from jobs.parallel.cluster import Cluster
    from jobs.refresh import refresh as run_refresh
    from warehouse.db.store import open_store
    from warehouse.settings import load_settings

    if workers and cluster is not None:
        raise typer.BadParameter("Give --workers or --cluster, not both: a cluster has its own workers.")
    if cluster is not None and not cluster.strip():
        raise typer.BadParameter("--cluster takes a scheduler's address, such as tcp://scheduler:8786.")
    require_warehouse(session.folder)
    settings = load_settings(session.folder).with_workers(workers)
    with Cluster(cluster) if cluster else nullcontext() as remote, open_store(session.folder) as store:
        outcome = run_refresh(store, settings, site, full, track, workers=remote)
    print(outcome if outcome.done or outcome.failed or outcome.fleet else "Everything is up to date.")
    raise typer.Exit(bool(outcome.failed))


def _load_and_answer(
    load: Callable[["Ingest"], None], no_refresh: bool, workers: int | None = None, lead_in_full: bool = False
) -> None:
    from jobs.cli.answer import show_answers
    from jobs.ingest.loading import Ingest
    from jobs.refresh import refresh as run_refresh
    from warehouse.settings import load_settings

    failed: list[str] = []
    with Ingest(session.folder, load_settings(session.folder).with_workers(workers)) as run:
        load(run)
        if run.datasets and not no_refresh:
            failed = run_refresh(run.store, run.settings, track=track, workers=run.processes).failed
    if run.datasets and no_refresh:
        log.info("Run `tilthouse refresh` to compute the results.")
    elif run.datasets and not session.folder.pending_marker.exists():
        with open_published(session.folder) as connection:
            show_answers(connection, [keys for keys in run.datasets if keys[0] not in failed], lead_in_full)
    if run.failures or failed:
        raise typer.Exit(1)
