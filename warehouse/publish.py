"""Publishing: readers get an immutable copy of the store, swapped in atomically."""

import json
import os
import shutil
import time
from pathlib import Path
from typing import Any

from warehouse.folder import PUBLISHED_NAME, Folder

_SNAPSHOTS_KEPT = 2
_RETRY_WAITS_S = (0.0, 0.1, 0.4, 1.5)


def is_published(folder: Folder, revision: int) -> bool:
    marker = folder.published_revision
    return folder.published.exists() and marker.exists() and marker.read_text() == str(revision)


def publish(folder: Folder, revision: int) -> bool:
    """Publish the store, which must be closed. False if a reader blocks the swap; the next writer tries again."""
    folder.pending_marker.touch()
    # A new folder each time, with the same file name: DuckDB caches open databases by path and names them by file.
    snapshot = folder.snapshots / f"{revision:08d}" / PUBLISHED_NAME
    snapshot.parent.mkdir(parents=True, exist_ok=True)
    copy_whole(folder.store, snapshot)
    if os.name == "posix":
        # Windows cannot delete a read-only file, and its clients lock the file anyway.
        snapshot.chmod(0o444)

    staged = folder.private / "staged.duckdb"
    staged.unlink(missing_ok=True)
    try:
        staged.symlink_to(snapshot.relative_to(folder.root))
    except OSError:
        copy_whole(snapshot, staged)
    is_swapped = _swap(staged, folder.published)
    if is_swapped:
        folder.published_revision.write_text(str(revision))
        folder.pending_marker.unlink()
    _prune(folder, snapshot.parent)
    return is_swapped


def save_latest_runs(folder: Folder, runs: list[dict[str, Any]]) -> None:
    """Each job's last run, kept beside the store: a run that changed nothing is in no snapshot yet."""
    staged = folder.latest_runs.with_suffix(".partial")
    staged.write_text(json.dumps(runs), encoding="utf-8")
    staged.replace(folder.latest_runs)


def latest_runs(folder: Folder) -> list[dict[str, Any]]:
    return json.loads(folder.latest_runs.read_text(encoding="utf-8")) if folder.latest_runs.exists() else []


def copy_whole(source: Path, target: Path) -> None:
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
