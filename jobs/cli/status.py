"""The `status` command."""

from datetime import datetime
from typing import TYPE_CHECKING, Annotated

import typer

from jobs.cli.output import print_lines, print_table
from jobs.cli.shared import Debug, Directory, session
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
    warehouse: Directory = None,
    debug: Debug = False,
) -> None:
    """Show what the warehouse holds, each job's last and next run, and how fresh each feed is."""
    from jobs.scheduler.health import Health
    from jobs.scheduler.service import SERVICE_LOCK
    from jobs.scheduler.tasks import tasks_of
    from jobs.summary.freshness import check_freshness
    from warehouse.db.runs import is_held
    from warehouse.settings import load_settings

    folder = session.folder
    with open_published(folder) as connection:
        counts = "(select count(*) from sites) as site_count, (select count(*) from datasets) as dataset_count"
        (info,) = records(connection, f"select *, {counts} from warehouse_info")
        freshness = check_freshness(connection, folder)
    health, is_serving = Health.of(folder), is_held(folder.job_lock(SERVICE_LOCK))
    pending = "; publish pending, run `tilthouse refresh`" if health.is_publish_pending else ""
    print_lines(
        f"Warehouse    {folder.published} (format {info['format_version']}, revision {info['revision']})",
        f"Last change  {_when(info['changed_utc'])} UTC{pending}",
        f"Holds        {counted(info['site_count'], 'site')}, {counted(info['dataset_count'], 'dataset')}",
        f"Results      {freshness}",
        f"Service      {'running' if is_serving else 'not running; jobs run only by `tilthouse run`'}",
    )
    # The jobs are declared in the settings, so invalid ones end the command here.
    tasks = {name: task for name, task in tasks_of(load_settings(folder)).items() if health.is_in_use(task)}
    has_failed, has_stale_feed = _show_jobs(health, tasks), _show_feeds(health, tasks)
    if check and (freshness.out_of_date or pending or has_failed or has_stale_feed):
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
        [name, row["site"], _when(row["last_success_utc"]), _when(row["newest_utc"]), health.stale_reason(task, row)]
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
