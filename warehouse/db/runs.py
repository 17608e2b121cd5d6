"""The record of runs. A run alone is no change, so it reaches readers with the next publish."""

from dataclasses import dataclass
from datetime import UTC, datetime
from pathlib import Path

from duckdb import DuckDBPyConnection
from filelock import FileLock, Timeout

from warehouse.db.sqlfiles import value
from warehouse.folder import Folder
from warehouse.text import storable


def utc_now() -> datetime:
    """Without a zone, as the warehouse stores times."""
    return datetime.now(UTC).replace(tzinfo=None)


@dataclass
class JobRun:
    """What a job says of itself; it becomes a row of `job_runs`."""

    message: str = ""
    has_failed: bool = False
    is_interrupted: bool = False

    def note(self, error: BaseException) -> None:
        """What ended it early."""
        self.has_failed, self.is_interrupted, self.message = True, not isinstance(error, Exception), str(error)

    @property
    def status(self) -> str:
        if self.is_interrupted:
            return "interrupted"
        return "failed" if self.has_failed else "ok"


def begin(connection: DuckDBPyConnection, job: str) -> int:
    """Record that a job has started, and return the run's id. An earlier run that never ended was interrupted."""
    connection.execute("update job_runs set status = 'interrupted' where status = 'running' and job = ?", [job])
    run_id: int = value(connection, "select coalesce(max(run_id), 0) + 1 from job_runs")
    connection.execute(
        "insert into job_runs (run_id, job, status, started_utc) values (?, ?, 'running', ?)", [run_id, job, utc_now()]
    )
    return run_id


def finish(connection: DuckDBPyConnection, run_id: int, job: str, run: JobRun) -> None:
    """Record how a run ended."""
    is_there = "select count(*) from job_runs where run_id = ? and job = ? and status = 'running'"
    if not value(connection, is_there, run_id, job):  # a restore has replaced the store meanwhile
        run_id = begin(connection, job)
    connection.execute(
        "update job_runs set status = ?, finished_utc = ?, message = ? where run_id = ?",
        [run.status, utc_now(), storable(run.message), run_id],
    )


def mark_interrupted(connection: DuckDBPyConnection, folder: Folder) -> None:
    """For a new writer: a run that is still going, between its writes, holds its job's lock."""
    for (job,) in connection.execute("select distinct job from job_runs where status = 'running'").fetchall():
        if not is_held(folder.job_lock(job)):
            connection.execute("update job_runs set status = 'interrupted' where status = 'running' and job = ?", [job])


def is_held(lock: Path) -> bool:
    """Whether any process holds a lock file."""
    if not lock.exists():
        return False
    try:
        with FileLock(lock, blocking=False):
            return False
    except Timeout:
        return True


def prune(connection: DuckDBPyConnection, kept: int) -> None:
    """By outcome, so that a flood of idle runs does not push the failures out."""
    old = "select run_id from job_runs qualify row_number() over (partition by job, status order by run_id desc) > ?"
    connection.execute(f"delete from job_runs where run_id in ({old})", [kept])
