"""Publishing: readers get an immutable copy of the store, swapped in atomically."""

import json
import os
import shutil
import time
from datetime import datetime
from pathlib import Path
from typing import Any

from duckdb import DuckDBPyConnection

from warehouse.db.sqlfiles import records
from warehouse.folder import PUBLISHED_NAME, Folder

_SNAPSHOTS_KEPT = 2
_RETRY_WAITS_S = (0.0, 0.1, 0.4, 1.5)
_STATUS_QUERIES = {
    "store": "select revision from warehouse_info",
    "runs": "from job_runs qualify run_id = max(run_id) over (partition by job) order by run_id",
    "feeds": "from feed_status order by feed, site nulls first",
    "refused": "select feed, file_name, fault from feed_files where fault is not null order by feed, file_name",
}


def last_published(folder: Folder) -> int:
    """The revision; 0 if none is known."""
    marker = folder.published_revision
    text = marker.read_text() if marker.exists() else ""
    return int(text) if text.isdigit() else 0


def is_published(folder: Folder, revision: int) -> bool:
    return folder.published.exists() and last_published(folder) == revision


def publish(folder: Folder, revision: int) -> bool:
    """Publish the store, which must be closed. False if a reader blocks the swap; the next writer tries again."""
    folder.pending_marker.touch()
    # A new folder each time, with the same file name: DuckDB caches open databases by path and names them by file.
    snapshot = folder.snapshots / f"{revision:08d}" / PUBLISHED_NAME
    for unfinished in (path for path in folder.snapshots.glob("*") if not (path / PUBLISHED_NAME).exists()):
        shutil.rmtree(unfinished, ignore_errors=True)
    snapshot.parent.mkdir(parents=True, exist_ok=True)
    atomic_copy(folder.store, snapshot)
    if os.name == "posix":
        # Windows cannot delete a read-only file, and its clients lock the file anyway.
        snapshot.chmod(0o444)

    staged = folder.private / "staged.duckdb"
    staged.unlink(missing_ok=True)
    try:
        staged.symlink_to(snapshot.relative_to(folder.root))
    except OSError:
        atomic_copy(snapshot, staged)
    is_swapped = _swap(staged, folder.published)
    if is_swapped:
        atomic_write(folder.published_revision, str(revision))
        folder.pending_marker.unlink()
    _prune(folder, snapshot.parent)
    return is_swapped


def write_status_file(folder: Folder, connection: DuckDBPyConnection) -> None:
    """How jobs and feeds stand, kept beside the store: a run that changed nothing is in no snapshot yet."""
    status = {name: records(connection, query) for name, query in _STATUS_QUERIES.items()}
    atomic_write(folder.status_file, json.dumps(status, default=str))


def read_status_file(folder: Folder) -> dict[str, list[dict[str, Any]]]:
    """What `write_status_file` left; empty lists if it is missing or damaged."""

    def with_times(row: dict[str, Any]) -> dict[str, Any]:
        return {
            key: datetime.fromisoformat(given) if given and key.endswith("_utc") else given
            for key, given in row.items()
        }

    try:
        return dict(json.loads(folder.status_file.read_bytes(), object_hook=with_times))
    except (FileNotFoundError, ValueError):
        return {name: [] for name in _STATUS_QUERIES}


def atomic_write(path: Path, text: str) -> None:
    """Write so that `path` is never seen half written."""
    staged = path.with_name(f"{path.name}.partial")
    staged.write_text(text, encoding="utf-8")
    staged.replace(path)


def atomic_copy(source: Path, target: Path) -> None:
    """Copy so that `target` is never seen half written, even after a crash."""
    partial = target.with_suffix(".partial")
    try:
        shutil.copyfile(source, partial)
        with partial.open("r+b") as file:
            os.fsync(file.fileno())
        partial.replace(target)
    finally:
        partial.unlink(missing_ok=True)


def _swap(staged: Path, published: Path) -> bool:
    for wait_s in _RETRY_WAITS_S:
        time.sleep(wait_s)
        try:
            staged.replace(published)
        except PermissionError:  # Windows, while a reader holds the file
            continue
        # A client that opened a plain copy for writing may have left a log, which would not match the new file.
        published.with_name(f"{published.name}.wal").unlink(missing_ok=True)
        return True
    staged.unlink()
    return False


def _prune(folder: Folder, newest: Path) -> None:
    older = sorted(path for path in folder.snapshots.iterdir() if path != newest)
    for path in older[: max(len(older) - _SNAPSHOTS_KEPT + 1, 0)]:
        if path.resolve() != folder.published.resolve().parent:
            shutil.rmtree(path, ignore_errors=True)
