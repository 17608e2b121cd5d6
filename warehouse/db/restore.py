"""Putting a backup, a snapshot or a store that was set aside in the place of the store."""

import filecmp
import os
import shutil
import zipfile
import zlib
from collections.abc import Callable
from contextlib import suppress
from datetime import timedelta
from pathlib import Path, PurePosixPath

import duckdb

from warehouse.db import schema
from warehouse.db.backup import PROFILE_FILES, is_users_place
from warehouse.db.publish import atomic_copy, last_published, publish
from warehouse.db.replacement import FileContents, Replacement, changed_files, content_of
from warehouse.db.runs import utc_now
from warehouse.db.sqlfiles import NO_DOWNLOADS, records, value
from warehouse.db.store import PUBLISH_PENDING, Store, locked_store, log, writer_lock
from warehouse.errors import TilthouseError, explain_storage_error
from warehouse.folder import ATLAS_REPLIES, PUBLISHED_NAME, Folder

KEPT_DAYS = 90
"""For a store that was replaced; and in the ledger, for what was removed, undone or revised by a feed."""

Record = Callable[[Store, str | None], None]
"""Called inside the new store's transaction, with the name that `put_back` takes; None if no store is replaced."""

_ASIDE_NAME = "%Y%m%d-%H%M%S-%f"
_FROM_BACKUP = ".from-backup"


def restore(folder: Folder, backup: Path | None, record: Record | None = None) -> Path | None:
    """Make a backup the warehouse, or without one the newest sound snapshot. Returns where the old store was put.

    If it raises an error, nothing was changed.
    """
    if backup and not backup.is_file():
        raise TilthouseError(f"There is no file {backup}.")
    files: dict[Path, bytes] = {}

    def fill(draft: Folder) -> FileContents:
        if backup:
            files.update(_beside_the_users(folder, _unpack(backup, draft)))
        else:
            _copy_a_sound_snapshot(folder, draft)
        return files

    folder.private.mkdir(parents=True, exist_ok=True)
    with writer_lock(folder):
        aside = _replace(folder, fill, f"Restored from {backup.name if backup else 'the last snapshot'}.", record)
    for name in files:
        if name.suffix == _FROM_BACKUP:
            if name.stem.endswith(".toml"):
                differ = "settings differ from the backup's, which are"
            else:
                kind = "model" if name.parent.name == folder.models.name else "file"
                differ = f"{kind} differs from the backup's, which is"
            log.warning("Your %s now in %s.", differ, folder.root / name)
    return aside


def put_back(folder: Folder, aside_name: str, record: Record | None = None) -> Path | None:
    """Take back a restore: a restore of the store that it set aside. Returns where the present store was put.

    The caller holds the writer's lock, and has closed the store. The files that the restore wrote are taken back too,
    unless they have been changed since.
    """
    aside = folder.replaced / aside_name

    def fill(draft: Folder) -> FileContents:
        _copy_set_aside(aside, draft)
        return {
            name: before
            for name, (before, after) in changed_files(aside).items()
            if content_of(folder.root / name) == after
        }

    return _replace(folder, fill, "Put back the store that a restore had replaced.", record)


def _replace(
    folder: Folder, fill: Callable[[Folder], FileContents], message: str, record: Record | None
) -> Path | None:
    """`fill` writes the draft's store, and returns the user's files that change with it."""
    replacement = Replacement(folder)
    draft = replacement.draft
    try:
        replacement.recover()
        aside_name = f"{utc_now():{_ASIDE_NAME}}" if folder.exists() else None
        draft.private.mkdir(parents=True, exist_ok=True)
        replacement.stage_files(fill(draft))
        stored, published = _revision_of(folder.store), _revision_of(folder.published)
        if folder.published.exists() and (published > stored or not folder.store.exists()):
            _keep_published(replacement)
        # Closing the draft publishes it within its own folder, so the snapshot too has found room before the commit.
        with locked_store(draft) as store:
            with store.job("restore") as run, store.change():
                # Snapshots are named by revision, and readers tell them apart by it.
                highest = max(stored, published, last_published(folder))
                store.connection.execute("update warehouse_info set revision = greatest(revision, ?)", [highest])
                run.message = message
                if record:
                    record(store, aside_name)
            revision = store.revision
        replacement.commit(aside_name)
    except (OSError, duckdb.Error) as error:
        raise TilthouseError(f"Nothing was changed. {explain_storage_error(error)}") from error
    else:
        _take_effect(replacement, revision)
    finally:
        with suppress(OSError):  # the next writer tries again
            replacement.discard()
    return folder.replaced / aside_name if aside_name else None


def _take_effect(replacement: Replacement, revision: int) -> None:
    """The restore is committed, so trouble here delays it and is no failure."""
    folder = replacement.folder
    try:
        replacement.complete()
        if not publish(folder, revision, ready_copy=replacement.draft.published.resolve()):
            log.warning(PUBLISH_PENDING)
        _prune(folder)
    except OSError as error:
        log.warning("The restore is saved but not finished (%s). Mend that, then run `tilthouse refresh`.", error)


def _keep_published(replacement: Replacement) -> None:
    """The store is missing, damaged or behind, so the published file may be the only sound copy of the data."""
    folder = replacement.folder
    if not (folder.store.exists() and filecmp.cmp(folder.published, replacement.draft.store, shallow=False)):
        replacement.aside.mkdir(exist_ok=True)
        atomic_copy(folder.published, replacement.aside / PUBLISHED_NAME)


def _prune(folder: Folder) -> None:
    oldest_kept = f"{utc_now() - timedelta(days=KEPT_DAYS):{_ASIDE_NAME}}"
    for aside in sorted(folder.replaced.glob(f"{'[0-9]' * 8}-{'[0-9]' * 6}-{'[0-9]' * 6}")):
        if aside.name < oldest_kept:
            shutil.rmtree(aside, ignore_errors=True)
            log.warning("Deleted %s, a store that was replaced more than %d days ago.", aside, KEPT_DAYS)


def _unpack(backup: Path, draft: Folder) -> dict[Path, bytes]:
    """Write the draft's store, and return the backup's other files."""
    files = {}
    try:
        with zipfile.ZipFile(backup) as archive:
            with archive.open(PUBLISHED_NAME) as packed, draft.store.open("wb") as copy:
                shutil.copyfileobj(packed, copy)
                copy.flush()
                os.fsync(copy.fileno())
            for name in archive.namelist():
                if name.startswith(f"{PROFILE_FILES}/"):
                    path = Path(name.removeprefix(f"{PROFILE_FILES}/"))
                    if is_users_place(draft, path) and not name.endswith("/"):
                        files[path] = archive.read(name)
                elif PurePosixPath(name).parent.name == draft.models.name and not name.endswith(("/", "..")):
                    files[Path(draft.models.name, Path(name).name)] = archive.read(name)
                elif (packed_path := PurePosixPath(name)).match(ATLAS_REPLIES) and ".." not in packed_path.parts:
                    files[draft.atlases.joinpath(*packed_path.parts[-3:]).relative_to(draft.root)] = archive.read(name)
                elif name.endswith(".toml"):
                    path = (
                        draft.settings if name == draft.settings.name else draft.parameters / PurePosixPath(name).name
                    )
                    files[path.relative_to(draft.root)] = archive.read(name)
    except (zipfile.BadZipFile, zlib.error, KeyError, EOFError) as error:
        raise TilthouseError(f"{backup} is damaged, or is not from `tilthouse backup`. Nothing was changed.") from error
    if damage := _damage_in(draft.store):
        raise TilthouseError(f"The warehouse in {backup} cannot be read ({damage}). Nothing was changed.")
    return files


def _beside_the_users(folder: Folder, files: dict[Path, bytes]) -> dict[Path, bytes]:
    """What to write of a backup's files: one that differs from the user's gets another name."""
    written = {}
    for name, content in files.items():
        present = content_of(folder.root / name)
        if present is None:
            written[name] = content
        elif present != content and not name.match(ATLAS_REPLIES):  # a reply that was fetched again is as good
            written[name.with_name(name.name + _FROM_BACKUP)] = content
    return written


def _copy_a_sound_snapshot(folder: Folder, draft: Folder) -> None:
    older = sorted(folder.snapshots.glob(f"*/{PUBLISHED_NAME}"), reverse=True)
    for snapshot in dict.fromkeys(path.resolve() for path in (folder.published, *older) if path.exists()):
        atomic_copy(snapshot, draft.store)
        if not (error := _damage_in(draft.store)):
            return
        log.warning("The snapshot %s is damaged too (%s).", snapshot, error)
    raise TilthouseError("There is no sound snapshot. Restore a backup with `tilthouse restore FILE`.")


def _copy_set_aside(aside: Path, draft: Folder) -> None:
    advice = "Nothing was changed. If you have a backup, use `tilthouse restore FILE`."
    if (aside / PUBLISHED_NAME).exists():
        atomic_copy(aside / PUBLISHED_NAME, draft.store)
    elif (aside / draft.store.name).exists():
        for path in (draft.store, draft.store_log):  # after a kill, the last commits are only in the log
            if (aside / path.name).exists():
                atomic_copy(aside / path.name, path)
    else:
        raise TilthouseError(
            f"The store that was replaced is no longer in {aside}; it is kept for {KEPT_DAYS} days. {advice}"
        )
    if damage := _damage_in(draft.store):
        raise TilthouseError(f"The store that was replaced, in {aside}, is damaged ({damage}). {advice}")


def _revision_of(database: Path) -> int:
    """0 if it is missing or cannot be read."""
    try:
        with duckdb.connect(database, read_only=True, config=NO_DOWNLOADS) as connection:
            return int(value(connection, "select revision from warehouse_info"))
    except duckdb.Error:
        return 0


def _damage_in(database: Path) -> str | None:
    """Reading every value makes DuckDB check every block."""
    try:
        with duckdb.connect(database, read_only=True, config=NO_DOWNLOADS) as connection:
            if not schema.format_version(connection):
                return "it is not a Tilthouse warehouse"
            for table in records(connection, "select schema_name, table_name from duckdb_tables()"):
                connection.execute('select max(hash(columns(*))) from "{schema_name}"."{table_name}"'.format_map(table))
    except duckdb.Error as error:
        return str(error).splitlines()[0]
    return None
