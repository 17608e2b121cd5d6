"""The `run` command."""

from typing import Annotated

import typer

from jobs.cli.output import print_lines, show_warnings
from jobs.cli.shared import Debug, Directory, session, stoppable, track
from warehouse import stopping
from warehouse.connection import open_published, require_warehouse
from warehouse.errors import TilthouseError

ALL_FEEDS = "feeds"


def run(
    job: Annotated[
        str, typer.Argument(metavar="JOB", help="feeds for all feeds; or a provider's, feed's or job's name.")
    ],
    warehouse: Directory = None,
    debug: Debug = False,
) -> None:
    """Run one job now, as from cron or Airflow. A feed also computes and publishes its results."""
    from jobs.cli.answers import show_answers
    from jobs.ingest.storing import Command
    from jobs.scheduler.health import Health
    from jobs.scheduler.tasks import tasks_of
    from jobs.settings import read_settings
    from jobs.summary.answer import data_warnings

    folder = session.folder
    if not folder.settings.exists():
        require_warehouse(folder)
    settings = read_settings(folder)
    tasks, health = tasks_of(settings, Command()), Health.of(folder)
    if job not in (ALL_FEEDS, *tasks):
        raise typer.BadParameter(f"There is no job {job!r}. There are {', '.join((ALL_FEEDS, *tasks))}.")
    feeds = [task for task in tasks.values() if task.is_feed and task.section.enabled]
    chosen = list(filter(health.is_in_use, feeds if job == ALL_FEEDS else [tasks[job]]))
    if not chosen:
        raise TilthouseError(
            "There is nothing to fetch. Give a site a provider with `tilthouse site set ID --feed nasa_power`, or "
            "declare a [feeds.NAME] in tilthouse.toml."
        )
    outcomes = []
    with stoppable():
        try:
            for task in chosen:
                outcomes.append(task.run(folder, settings, track))
                print_lines(f"{task.name}: {outcomes[-1].message}")
        except stopping.Stopped:
            raise TilthouseError("It was interrupted; the next run goes on from there.") from None
    changed = list(dict.fromkeys(key for outcome in outcomes for key in outcome.changed))
    if changed and not folder.pending_marker.exists():
        print()
        with open_published(folder) as connection:
            show_warnings(data_warnings(connection, changed))
            show_answers(connection, changed)
    raise typer.Exit(any(outcome.has_failed for outcome in outcomes))
