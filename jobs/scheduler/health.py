"""How each job and feed stands, from the files beside the store, so that asking never waits for a writer."""

from dataclasses import dataclass
from datetime import datetime, timedelta
from typing import Any

from jobs.feedback import counted
from jobs.scheduler.tasks import Task
from warehouse.catalog.feed_state import lag_of
from warehouse.db.publish import last_published, read_status_file
from warehouse.db.runs import is_held, utc_now
from warehouse.folder import Folder

SERVICE_LOCK = ".service"
"""No job can have this name."""
_LEAST_GRACE = timedelta(hours=1)

Row = dict[str, Any]


@dataclass(frozen=True)
class Health:
    runs: dict[str, Row]
    """Each job's last run."""
    feeds: list[Row]
    refused: dict[str, list[Row]]
    """By feed, the bad files that still lie in its folder."""
    is_publish_pending: bool

    @classmethod
    def of(cls, folder: Folder) -> "Health":
        status = read_status_file(folder)
        runs = {run["job"]: run for run in status["runs"]}
        for run in runs.values():
            if run["status"] == "running" and not is_held(folder.job_lock(run["job"])):
                run["status"] = "interrupted"
        refused: dict[str, list[Row]] = {}
        for row in status["refused"]:
            refused.setdefault(row["feed"], []).append(row)
        # A writer that was killed, or ran out of disk, leaves its log or a newer revision behind.
        is_ahead = folder.store_log.exists() or any(row["revision"] > last_published(folder) for row in status["store"])
        is_left = (is_ahead or folder.pending_marker.exists()) and all(
            run["status"] != "running" for run in runs.values()
        )
        return cls(runs, status["feeds"], refused, is_left and not is_held(folder.lock))

    def is_in_use(self, task: Task) -> bool:
        """A provider that no site takes has nothing to do."""
        return task.kind != "provider" or any(row["feed"] == task.name for row in self.feeds)

    def new_sites(self, task: Task) -> set[str]:
        """The sites that a feed has not yet run for."""
        return {row["site"] for row in self.feeds if row["feed"] == task.name and row["last_attempt_utc"] is None}

    def has_failed(self, name: str, task: Task | None) -> bool:
        """Nothing runs a disabled job or a command again, so the one never counts, and the other until any next run."""
        run = self.runs.get(name)
        if run is None or run["status"] not in ("failed", "interrupted"):
            return False
        if task:
            return task.section.enabled
        return all(other["started_utc"] <= run["started_utc"] for other in self.runs.values())

    def next_run(self, task: Task) -> datetime | None:
        """In the past where a run was missed; None where it has never run, or has something left to do."""
        last = self.runs.get(task.name)
        if last is None or last["status"] == "interrupted" or self.new_sites(task):
            return None
        return task.schedule.next_after(last["started_utc"])

    def stale_reason(self, task: Task, row: Row) -> str | None:
        """Why one row of `feed_status` is stale, if it is."""
        if row["last_attempt_utc"] is None:
            return "It has not run yet."
        due = task.schedule.next_after(row["last_attempt_utc"])
        if task.section.enabled and utc_now() > max(task.schedule.next_after(due), due + _LEAST_GRACE):
            return f"It has not run since {row['last_attempt_utc']:%Y-%m-%d %H:%M} UTC."
        if row["site"] is None and (files := self.refused.get(task.name)):
            return f"{counted(len(files), 'file')} refused, such as {files[0]['file_name']}: {files[0]['fault']}"
        return row["stale_reason"] or lag_of(row["newest_utc"], task.section.most_lag_s)
