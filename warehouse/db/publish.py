"""Publishing: readers get an immutable copy of the store, swapped in atomically."""

import json
import logging
import os
import shutil
import time
from collections.abc import Callable
from contextlib import suppress
from datetime import datetime
from pathlib import Path
from typing import Any, TypeVar

from duckdb import DuckDBPyConnection

from warehouse.db import clients
from warehouse.db.sqlfiles import records
from warehouse.folder import PUBLISHED_NAME, Folder, shortened

log = logging.getLogger("tilthouse")

_Result = TypeVar("_Result")
_SNAPSHOTS_KEPT = 2
_RETRY_WAITS_S = (0.01, 0.03, 0.1, 0.2, 0.4, 0.6, 0.7)
_STATUS_QUERIES = {
    "store": "select revision from warehouse_info",
    "runs": "from job_runs qualify run_id = max(run_id) over (partition by job) order by run_id",
    "feeds": "from feed_status order by feed, site nulls first",
    "refused": "select feed, file_name, fault from feed_files where fault is not null order by feed, file_name",
}


def _once_free(action: Callable[..., _Result], *arguments: object) -> _Result:
    """Windows refuses to replace a file that is open, and to open one that is being replaced. Both are soon over."""
    for wait_s in _RETRY_WAITS_S:
        with suppress(PermissionError):
            return action(*arguments)
        time.sleep(wait_s)
    return action(*arguments)


def last_published(folder: Folder) -> int:
    """The revision; 0 if none is known."""
    marker = folder.published_revision
    text = _once_free(marker.read_text) if marker.exists() else ""
    return int(text) if text.isdigit() else 0


def is_published(folder: Folder, revision: int) -> bool:
    return folder.published.exists() and last_published(folder) == revision


def publish(folder: Folder, revision: int, ready_copy: Path | None = None) -> bool:
    """Publish the store, which must be closed. False if a reader blocks the swap; the next writer tries again.

    A `ready_copy` of the store is moved, and needs no more room.
    """
    folder.pending_marker.touch()
    snapshot = folder.snapshot(revision)
    clients.adopt_stray_log(folder)
    if not snapshot.parent.is_symlink():  # the same revision again, after the link was deleted
        clients.keep_if_changed(folder, snapshot.parent)
    if snapshot.parent.is_symlink():
        snapshot.parent.unlink()
    for unfinished in (path for path in folder.snapshots.glob("*") if not (path / PUBLISHED_NAME).exists()):
        _remove(unfinished)
    snapshot.parent.mkdir(parents=True, exist_ok=True)
    if ready_copy:
        ready_copy.replace(snapshot)
    else:
        atomic_copy(folder.store, snapshot)
    clients.seal(snapshot)
    if os.name == "posix":
        # Windows cannot delete a read-only file, and its clients lock the file anyway.
        snapshot.chmod(0o444)

    staged = folder.private / "staged.duckdb"
    staged.unlink(missing_ok=True)
    try:
        staged.symlink_to(snapshot.relative_to(folder.root))
    except OSError:
        atomic_copy(snapshot, staged)
    clients.keep_published_copy(folder)
    is_swapped = _swap(staged, folder.published)
    if is_swapped:
        atomic_write(folder.published_revision, str(revision))
        folder.pending_marker.unlink()
    _prune(folder, snapshot.parent)
    return is_swapped


def write_status_file(folder: Folder, connection: DuckDBPyConnection) -> None:
    """How jobs and feeds stand, kept beside the store: a run that changed nothing is in no snapshot yet."""
    status = {name: records(connection, query) for name, query in _STATUS_QUERIES.items()}
    try:
        atomic_write(folder.status_file, json.dumps(status, default=str))
    except PermissionError:  # the work is stored, and the next writer writes this file anew
        log.warning("Another program holds %s, so `status` is behind until the next write.", folder.status_file)


def read_status_file(folder: Folder) -> dict[str, list[dict[str, Any]]]:
    """What `write_status_file` left; empty lists if it is missing or damaged."""

    def with_times(row: dict[str, Any]) -> dict[str, Any]:
        return {
            key: datetime.fromisoformat(given) if given and key.endswith("_utc") else given
            for key, given in row.items()
        }

    try:
        return dict(json.loads(_once_free(folder.status_file.read_bytes), object_hook=with_times))
    except (FileNotFoundError, ValueError):
        return {name: [] for name in _STATUS_QUERIES}


def atomic_write(path: Path, text: str) -> None:
    """Write so that `path` is never seen half written."""
    staged = path.with_name(f"{shortened(path.name, spare_bytes=8)}.partial")
    _once_free(staged.write_text, text, "utf-8")
    _once_free(staged.replace, path)


def atomic_copy(source: Path, target: Path) -> None:
    """Copy so that `target` is never seen half written, even after a crash."""
    partial = target.with_suffix(".partial")
    try:
        shutil.copyfile(source, partial)
        with partial.open("r+b") as file:
            os.fsync(file.fileno())
        _once_free(partial.replace, target)
    finally:
        partial.unlink(missing_ok=True)


def _swap(staged: Path, published: Path) -> bool:
    try:
        _once_free(staged.replace, published)
    except PermissionError:  # Windows, while a reader holds the file
        staged.unlink()
        return False
    # A log that is still here is empty, or its file is gone. It would not match the new one.
    published.with_name(f"{published.name}.wal").unlink(missing_ok=True)
    return True


def _prune(folder: Folder, newest: Path) -> None:
    """A snapshot that a client changed is kept aside. One that a client may yet change stays where it is."""
    in_use = folder.published.resolve().parent
    older = sorted(path for path in folder.snapshots.iterdir() if path != newest and not path.is_symlink())
    for path in older:
        if path.resolve() == in_use:
            continue
        try:
            clients.keep_if_changed(folder, path)
        except OSError:  # it is not deleted either, and the next publish tries again
            continue
        is_old = path in older[: max(len(older) - _SNAPSHOTS_KEPT + 1, 0)] and not path.is_symlink()
        if is_old and not clients.is_held_for_writing(path / PUBLISHED_NAME):
            _remove(path)
    clients.retire_outdated_logs(folder)
    shutil.rmtree(folder.spares, ignore_errors=True)


def _remove(snapshot_folder: Path) -> None:
    if snapshot_folder.is_symlink():  # to a file that was kept aside, and that its owner has deleted
        snapshot_folder.unlink()
    else:
        shutil.rmtree(snapshot_folder, ignore_errors=True)
