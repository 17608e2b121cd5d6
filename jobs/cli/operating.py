"""The commands that keep a warehouse going: serve, run, backup and restore."""

import signal
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Annotated

import typer

from jobs.cli.shared import Debug, Warehouse, log_as_a_service, printable, session, track
from jobs.feedback import log
from warehouse import stopping
from warehouse.connection import open_published, require_warehouse
from warehouse.errors import TilthouseError

ALL_FEEDS = "feeds"


@contextmanager
def _stoppable() -> Iterator[None]:
    """The first SIGTERM or Ctrl-C stops at the next safe point; a second one kills, which loses nothing either."""

    def request(number: int, _: object) -> None:
        signal.signal(number, signal.SIG_DFL)
        stopping.requested.set()

    before = {number: signal.signal(number, request) for number in (signal.SIGTERM, signal.SIGINT)}
    try:
        yield
    finally:
        stopping.requested.clear()
        for number, handler in before.items():
            signal.signal(number, handler)


def serve(warehouse: Warehouse = None, debug: Debug = False) -> None:
    """Run the feeds and jobs of tilthouse.toml on their schedules, until stopped."""
    with _stoppable():
        from jobs.scheduler.service import serve as run_service
        from warehouse.settings import load_settings

        log_as_a_service(session.folder, load_settings(session.folder).service.log_mb)
        try:
            run_service(session.folder)
        except stopping.Stopped:
            log.info("Stopped.")


def run(
    job: Annotated[
        str, typer.Argument(metavar="JOB", help="feeds for all feeds; or a provider's, feed's or job's name.")
    ],
    warehouse: Warehouse = None,
    debug: Debug = False,
) -> None:
    """Run one job now, as from cron or Airflow. A feed also computes and publishes its results."""
    from jobs.cli.answer import show_answers
    from jobs.scheduler.health import Health
    from jobs.scheduler.tasks import tasks_of
    from warehouse.settings import load_settings

    folder = session.folder
    if not folder.settings.exists():
        require_warehouse(folder)
    settings = load_settings(folder)
    tasks, health = tasks_of(settings), Health.of(folder)
    if job not in (ALL_FEEDS, *tasks):
        raise typer.BadParameter(f"There is no job {job!r}. There are {', '.join((ALL_FEEDS, *tasks))}.")
    chosen = (
        [task for task in tasks.values() if task.is_feed and task.section.enabled] if job == ALL_FEEDS else [tasks[job]]
    )
    if not (chosen := list(filter(health.is_in_use, chosen))):
        raise TilthouseError(
            "There is nothing to fetch. Give a site a provider with `tilthouse site set ID --feed nasa_power`, or "
            "declare a [feeds.NAME] in tilthouse.toml."
        )
    outcomes = []
    with _stoppable():
        try:
            for task in chosen:
                outcomes.append(task.run(folder, settings, track))
                print(printable(f"{task.name}: {outcomes[-1].message}"), flush=True)
        except stopping.Stopped:
            raise TilthouseError("It was interrupted; the next run goes on from there.") from None
    if (changed := [keys for outcome in outcomes for keys in outcome.changed]) and not folder.pending_marker.exists():
        print()
        with open_published(folder) as connection:
            show_answers(connection, list(dict.fromkeys(changed)))
    raise typer.Exit(any(outcome.has_failed for outcome in outcomes))


def backup(
    destination: Annotated[
        Path | None, typer.Argument(help="A folder, or a new .zip file. Default: backups/ in the warehouse's folder.")
    ] = None,
    warehouse: Warehouse = None,
    debug: Debug = False,
) -> None:
    """Write the published warehouse and its settings to one zip file. It waits for no writer."""
    from warehouse.db.backup import back_up

    open_published(session.folder).close()
    print(printable(f"Wrote {back_up(session.folder, destination or session.folder.backups)}"))


def restore(
    file: Annotated[Path | None, typer.Argument(help="A file from `tilthouse backup`.")] = None,
    from_snapshot: Annotated[
        bool, typer.Option("--from-snapshot", help="Rebuild a damaged store from the last published snapshot.")
    ] = False,
    warehouse: Warehouse = None,
    debug: Debug = False,
) -> None:
    """Replace the warehouse with a backup. The store that it replaces is kept aside."""
    from warehouse.db.backup import restore as run_restore

    if (file is not None) == from_snapshot:
        raise typer.BadParameter("Give a backup's file, or --from-snapshot.")
    if from_snapshot:
        require_warehouse(session.folder)
    replaced = run_restore(session.folder, file)
    print(printable("Restored." + (f" The store that was replaced is in {replaced}" if replaced else "")))
