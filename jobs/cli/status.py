"""The `status` command."""

from datetime import datetime
from typing import TYPE_CHECKING, Annotated

import typer
from duckdb import DuckDBPyConnection

from jobs.cli.output import print_lines, print_table
from jobs.cli.shared import Debug, Directory, session
from jobs.feedback import counted
from warehouse.connection import open_published
from warehouse.db.clients import was_changed
from warehouse.db.sqlfiles import records

if TYPE_CHECKING:
    from jobs.models.state import Standing
    from jobs.scheduler.health import Health
    from jobs.scheduler.tasks import Task
    from warehouse.settings import Settings

_MOST_FEED_ROWS = 30
_INFO = """
    select *, (select count(*) from sites) as site_count, (select count(*) from datasets) as dataset_count,
        (select count(*) from internal.atlas_definitions) as atlas_count
    from warehouse_info
"""


def status(
    check: Annotated[
        bool, typer.Option("--check", help="Exit with 1 if a job or model failed, or a feed or result is stale.")
    ] = False,
    warehouse: Directory = None,
    debug: Debug = False,
) -> None:
    """Show what the warehouse holds, each job's last and next run, and how each feed, model and atlas stands."""
    from jobs.models.state import standings
    from jobs.scheduler.health import SERVICE_LOCK, Health
    from jobs.scheduler.tasks import tasks_of
    from jobs.settings import read_settings
    from jobs.summary.freshness import check_freshness
    from warehouse.db.runs import is_held

    folder = session.folder
    with open_published(folder) as connection:
        (info,) = records(connection, _INFO)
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
        if was_changed(folder):
            print_lines(
                "Changed      A program wrote to warehouse.duckdb. The next publish moves that file to kept/; "
                "tables that last belong in models/"
            )
        # The jobs are declared in the settings, so invalid ones end the command here.
        settings = read_settings(folder)
        tasks = {name: task for name, task in tasks_of(settings).items() if health.is_in_use(task)}
        has_failed, has_stale_feed = _show_jobs(health, tasks), _show_feeds(health, tasks)
        has_bad_model = _show_models(standings(connection, folder, settings.models))
        if info["atlas_count"] or folder.unfinished_atlases():
            _show_atlases(connection, settings)
    is_stale = freshness.out_of_date or freshness.atlases or has_stale_feed
    if check and (is_stale or pending or has_failed or has_bad_model):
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


def _show_models(models: list["Standing"]) -> bool:
    """True if one failed, or is not up to date."""
    if models:
        rows = [
            [model.name, model.status, model.row.get("row_count"), _when(model.row.get("computed_utc")), model.message]
            for model in models
        ]
        print()
        print_table(["model", "status", "rows", "computed_utc", "message"], rows, null="")
    return any(model.status != "ok" for model in models)


def _show_atlases(connection: DuckDBPyConnection, settings: "Settings") -> None:
    from jobs.summary.atlas import atlas_list

    atlases = atlas_list(connection, session.folder, settings)
    shown = atlases.select("atlas", "status", "cell_count", "built_utc", "message")
    print()
    print_table(shown.columns, shown.rows(), null="")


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
