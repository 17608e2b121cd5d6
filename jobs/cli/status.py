"""The `status` command."""

from datetime import datetime
from typing import TYPE_CHECKING, Annotated

import typer

from jobs.cli.output import print_table
from jobs.cli.shared import Debug, Warehouse, printable, session
from jobs.feedback import counted
from warehouse.connection import open_published
from warehouse.db.sqlfiles import records

if TYPE_CHECKING:
    from jobs.scheduler.health import Health
    from jobs.scheduler.tasks import Task

_MOST_FEED_ROWS = 30


def status(
    check: Annotated[
        bool, typer.Option("--check", help="Exit with 1 if a job failed, or a feed or result is stale.")
    ] = False,
    warehouse: Warehouse = None,
    debug: Debug = False,
) -> None:
    """Show what the warehouse holds, each job's last and next run, and how fresh each feed is."""
    from jobs.scheduler.health import Health
    from jobs.scheduler.service import SERVICE_LOCK
    from jobs.scheduler.tasks import tasks_of
    from warehouse.catalog.sites import all_sites
    from warehouse.db.runs import is_held
    from warehouse.engine.staleness import outdated, outdated_fleet
    from warehouse.settings import load_settings

    folder = session.folder
    with open_published(folder) as connection:
        (info,) = records(connection, "select *, (select count(*) from datasets) as dataset_count from warehouse_info")
        sites, settings = all_sites(connection), load_settings(folder)
        stale = list(outdated(connection, sites, settings))
        stale = stale or [f"the {analysis.name} and sunshine scores" for analysis in outdated_fleet(connection)]
    is_pending = (health := Health.of(folder)).is_publish_pending
    tasks = {name: task for name, task in tasks_of(settings).items() if health.is_in_use(task)}
    named = ", ".join(stale[:5]) + " and more" * (len(stale) > 5)
    lines = {
        "Warehouse": f"{folder.published} (format {info['format_version']}, revision {info['revision']})",
        "Last change": f"{info['changed_utc']:%Y-%m-%d %H:%M:%S} UTC"
        + "; publish pending, run `tilthouse refresh`" * is_pending,
        "Holds": f"{counted(len(sites), 'site')}, {counted(info['dataset_count'], 'dataset')}",
        "Results": f"out of date for {named}; run `tilthouse refresh`" if stale else "up to date",
        "Service": "running"
        if is_held(folder.job_lock(SERVICE_LOCK))
        else "not running; jobs run only by `tilthouse run`",
    }
    print(*(printable(f"{label:<13}{text}") for label, text in lines.items()), sep="\n")
    has_failed, has_stale_feed = _show_jobs(health, tasks), _show_feeds(health, tasks)
    if check and (stale or is_pending or has_failed or has_stale_feed):
        raise typer.Exit(1)


def _when(time: datetime | None) -> str:
    return f"{time:%Y-%m-%d %H:%M:%S}" if time else ""


def _show_jobs(health: "Health", tasks: dict[str, "Task"]) -> bool:
    """True if a last run failed. A job that has left the settings no longer counts."""
    from warehouse.db.runs import utc_now
    from warehouse.settings import COMMANDS

    rows = []
    for name in dict.fromkeys([*(name for name in health.runs if name in COMMANDS), *tasks]):
        run, task, schedule, upcoming = health.runs.get(name, {}), tasks.get(name), "", ""
        if task and task.section.enabled:
            due = health.next_run(task)
            schedule, upcoming = task.schedule.words, _when(due) if due and due > utc_now() else "due"
        rows.append([name, run.get("status"), _when(run.get("started_utc")), schedule, upcoming, run.get("message")])
    print()
    print_table(["job", "status", "started_utc", "schedule", "next_utc", "message"], rows, null="")
    return any(health.has_failed(str(name), tasks.get(str(name))) for name, *_ in rows)


def _show_feeds(health: "Health", tasks: dict[str, "Task"]) -> bool:
    """True if one is stale. Of many, the stale ones are shown first."""
    never = {"site": None, "last_attempt_utc": None, "last_success_utc": None, "newest_utc": None}
    rows = [
        [name, row["site"], _when(row["last_success_utc"]), _when(row["newest_utc"]), health.trouble(task, row)]
        for name, task in tasks.items()
        if task.is_feed and task.section.enabled
        for row in [row for row in health.feeds if row["feed"] == name] or [never]
    ]
    if rows:
        shown = sorted(rows, key=lambda row: not row[-1])[:_MOST_FEED_ROWS]
        print()
        states = ([*row[:-1], f"stale: {row[-1]}" if row[-1] else "fresh"] for row in shown)
        print_table(["feed", "site", "last_success_utc", "newest_value_utc", "state"], states, null="")
        if len(rows) > len(shown):
            print(f"And {len(rows) - len(shown):,} more; see feed_status.")
    return any(row[-1] for row in rows)
