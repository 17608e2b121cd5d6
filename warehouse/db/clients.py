"""Clients that open the published file for writing: reading past their lock, and keeping what they made."""

import errno
import filecmp
import hashlib
import logging
import os
import shutil
import sys
import tempfile
from contextlib import suppress
from pathlib import Path

import duckdb

from warehouse.db.definitions import by_name, tables_of_migrations
from warehouse.db.runs import utc_now
from warehouse.db.sqlfiles import NO_DOWNLOADS, literal, query_file, records
from warehouse.errors import TilthouseError
from warehouse.folder import PUBLISHED_NAME, Folder

log = logging.getLogger("tilthouse")

_HEADER_BYTES = 3 * 4096  # DuckDB rewrites them whenever it saves a change in the file
_SEAL = "header.sha256"
_COPY_ATTEMPTS = 3


def seal(snapshot: Path) -> None:
    """Record a new snapshot's header, by which a change can be told later without opening it."""
    draft = snapshot.with_name(f"{_SEAL}.partial")
    draft.write_text(_header_digest(snapshot))
    draft.replace(snapshot.with_name(_SEAL))


def was_changed(folder: Folder) -> bool:
    """Whether a client has written to the published file."""
    return folder.published.exists() and _is_changed(folder.published, _seal_of_published(folder))


def is_lock_conflict(error: duckdb.Error) -> bool:
    return "Could not set lock" in str(error) or "Unique file handle conflict" in str(error)


def is_held_for_writing(database: Path) -> bool:
    """By trying a reader's lock, which is far quicker than opening it. Windows itself protects an open file."""
    if sys.platform != "win32":
        import fcntl

        with suppress(FileNotFoundError), database.open("rb") as file:
            try:
                fcntl.lockf(file, fcntl.LOCK_SH | fcntl.LOCK_NB)
            except OSError as error:
                return error.errno in (errno.EACCES, errno.EAGAIN)
    return False


def spare_copy(folder: Folder) -> Path:
    """The published file's content where no client locks it. Readers share it until the next publish."""
    for _ in range(_COPY_ATTEMPTS):
        published = folder.published.resolve()
        digest = _header_digest(published)
        spare = folder.spares / f"{digest}.duckdb"
        if spare.exists():
            return spare
        folder.spares.mkdir(parents=True, exist_ok=True)
        with suppress(FileNotFoundError), tempfile.TemporaryDirectory(dir=folder.spares) as drafts:
            draft = Path(shutil.copyfile(published, Path(drafts) / PUBLISHED_NAME))
            if _header_digest(published) == digest:  # or the client saved in mid-copy
                draft.replace(spare)
                return spare
    raise TilthouseError(f"A program keeps writing to {folder.published}. Close it, or run `tilthouse refresh`.")


def keep_published_copy(folder: Folder) -> None:
    """Before a swap. Without symbolic links, the file that a client changed is about to lose its only name."""
    if folder.published.is_symlink() or not was_changed(folder):
        return
    place = _new_place(folder)
    with suppress(PermissionError):  # Windows, while the client is open; the swap is then put off too
        place.mkdir()
        for path in (folder.published, _log_of(folder.published)):
            if path.exists():
                path.replace(place / path.name)
        _tell(folder, place)
    with suppress(OSError):
        place.rmdir()


def adopt_stray_log(folder: Folder) -> None:
    """Before a swap. DuckDB 1.4 keeps its log beside the link, where it would be taken for that of the next file."""
    stray = _log_of(folder.published)
    if not folder.published.is_symlink() or not stray.exists():
        return
    # Its client may have connected before the last publish.
    snapshots = [folder.published.resolve(), *sorted(folder.snapshots.glob(f"*/{PUBLISHED_NAME}"), reverse=True)]
    owner = next(filter(is_held_for_writing, snapshots), snapshots[0])
    if owner.exists():
        stray.replace(_log_of(owner))


def retire_outdated_logs(folder: Folder) -> None:
    """A DuckDB 1.4 client cannot delete a log that was moved, and its file will not open beside one that it outgrew."""
    for link in filter(Path.is_symlink, folder.snapshots.iterdir()):
        kept = link / PUBLISHED_NAME
        if _log_of(kept).exists() and "This WAL was created for" in str(_opening_error(kept)):
            _log_of(kept).replace(link / "outdated.wal")


def keep_if_changed(folder: Folder, directory: Path) -> None:
    """Move the directory of a snapshot that is no longer published out of the store, if a client wrote to it."""
    snapshot = directory / PUBLISHED_NAME
    if not snapshot.exists() or not _is_changed(snapshot, directory / _SEAL):
        return
    place = _new_place(folder)
    directory.rename(place)
    (place / _SEAL).unlink(missing_ok=True)
    (place / PUBLISHED_NAME).chmod(0o644)
    with suppress(OSError):  # a client that is still open goes on saving under the old path
        directory.symlink_to(os.path.relpath(place, directory.parent), target_is_directory=True)
    _tell(folder, place)


def _seal_of_published(folder: Folder) -> Path:
    """That of the snapshot which it links to, or is a copy of."""
    if folder.published.is_symlink():
        return folder.published.resolve().with_name(_SEAL)
    revision = folder.published_revision.read_text() if folder.published_revision.exists() else ""
    recorded = folder.snapshots / revision.zfill(8) / _SEAL
    with suppress(PermissionError, FileNotFoundError):
        digest = _header_digest(folder.published)
        for other in set(folder.snapshots.glob(f"*/{_SEAL}")) - {recorded}:  # a swap may have been put off
            # A client's save and the writer's, both from the same file, can leave the same header.
            snapshot = other.with_name(PUBLISHED_NAME)
            if other.read_text() == digest and filecmp.cmp(snapshot, folder.published, shallow=False):
                return other
    return recorded


def _is_changed(database: Path, sealed: Path) -> bool:
    if any(path.exists() and path.stat().st_size for path in (_log_of(database), _log_of(database.resolve()))):
        return True
    if sealed.exists():
        with suppress(PermissionError):  # Windows, while a client is open
            return sealed.read_text() != _header_digest(database)
        return False
    # An earlier version published it, or it was copied without its store.
    with suppress(duckdb.Error), duckdb.connect(config=NO_DOWNLOADS) as connection:
        connection.execute(f"attach {literal(str(database))} as probed (read_only); use probed")
        objects, own = records(connection, query_file("objects")), {*by_name(), *tables_of_migrations()}
        return any(row["kind"] == "table" and row["name"] not in own for row in objects)
    return False


def _opening_error(database: Path) -> duckdb.Error | None:
    try:
        with duckdb.connect(config={**NO_DOWNLOADS, "threads": 1}) as connection:
            connection.execute(f"attach {literal(str(database))} as probed (read_only)")
    except duckdb.Error as error:
        return error
    return None


def _header_digest(database: Path) -> str:
    with database.open("rb") as file:
        return hashlib.sha256(file.read(_HEADER_BYTES)).hexdigest()


def _log_of(database: Path) -> Path:
    return database.with_name(f"{database.name}.wal")


def _new_place(folder: Folder) -> Path:
    folder.kept.mkdir(exist_ok=True)
    return folder.kept / f"{utc_now():%Y%m%d-%H%M%S-%f}"


def _tell(folder: Folder, place: Path) -> None:
    log.warning(
        "A program made tables or other changes in %s, which every publish replaces. That file is kept as %s. "
        "For a table that lasts, put its SELECT, or a CSV or xlsx file, in %s/.",
        PUBLISHED_NAME,
        place / PUBLISHED_NAME,
        folder.models,
        extra={"code": "file_kept_aside"},
    )
