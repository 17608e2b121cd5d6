"""Backups of the published snapshot, and putting a backup or a snapshot in the place of the store."""

import glob
import os
import shutil
import zipfile
import zlib
from pathlib import Path, PurePosixPath

import duckdb

from warehouse.db import schema
from warehouse.db.publish import atomic_copy, last_published
from warehouse.db.runs import utc_now
from warehouse.db.sqlfiles import NO_DOWNLOADS, records
from warehouse.db.store import locked_store, log, writer_lock
from warehouse.errors import TilthouseError
from warehouse.folder import PUBLISHED_NAME, Folder

_PREFIX = "tilthouse-"
_REPLACED_KEPT = 2


def back_up(folder: Folder, destination: Path, job: str | None = None) -> Path:
    """A zip of the snapshot and the settings. A snapshot never changes, so this needs no lock.

    A destination that does not end in .zip is a folder, and the file is named by the job, if any, and the time.
    """
    if destination.suffix.lower() != ".zip":
        destination /= f"{_prefix(job)}{utc_now():%Y%m%d-%H%M%S-%f}"[:-3] + ".zip"
    if destination.exists():
        raise TilthouseError(f"{destination} exists already. Give another name, or a folder.")
    destination.parent.mkdir(parents=True, exist_ok=True)
    partial = destination.with_name(f".{destination.name}.partial")
    try:
        with partial.open("wb") as file:
            with zipfile.ZipFile(file, "w", zipfile.ZIP_DEFLATED, compresslevel=1, strict_timestamps=False) as archive:
                with (
                    folder.published.open("rb") as snapshot,
                    archive.open(PUBLISHED_NAME, "w", force_zip64=True) as copy,
                ):
                    shutil.copyfileobj(snapshot, copy)
                for path in folder.settings_files():
                    archive.write(path, path.relative_to(folder.root).as_posix())
            os.fsync(file.fileno())
        partial.replace(destination)
    finally:
        partial.unlink(missing_ok=True)
    return destination


def _prefix(job: str | None) -> str:
    return f"{_PREFIX}{job}-" if job else _PREFIX


def prune_backups(directory: Path, job: str, kept: int) -> None:
    """Only the job's own."""
    own = f"{glob.escape(_prefix(job))}{'[0-9]' * 8}-{'[0-9]' * 6}-*.zip"
    for path in (*sorted(directory.glob(own))[:-kept], *directory.glob(f".{own}.partial")):
        path.unlink(missing_ok=True)


def restore(folder: Folder, backup: Path | None) -> Path | None:
    """Make a backup the warehouse, or without one the newest sound snapshot. Returns where the old store was put."""
    if backup and not backup.is_file():
        raise TilthouseError(f"There is no file {backup}.")
    folder.private.mkdir(parents=True, exist_ok=True)
    with writer_lock(folder):
        draft = folder.private / "restoring.duckdb"
        try:
            if backup:
                _unpack(backup, draft, folder)
            else:
                _copy_a_sound_snapshot(folder, draft)
            replaced = _set_aside(folder)
            draft.replace(folder.store)
        finally:
            draft.unlink(missing_ok=True)
        revision = last_published(folder)
        folder.published_revision.unlink(missing_ok=True)
        with locked_store(folder) as store, store.job("restore") as run, store.change():
            # Snapshots are named by revision, and readers tell them apart by it.
            store.connection.execute("update warehouse_info set revision = greatest(revision, ?)", [revision])
            run.message = f"Restored from {backup.name if backup else 'the last snapshot'}."
    return replaced


def _unpack(backup: Path, draft: Path, folder: Folder) -> None:
    try:
        with zipfile.ZipFile(backup) as archive:
            with archive.open(PUBLISHED_NAME) as packed, draft.open("wb") as copy:
                shutil.copyfileobj(packed, copy)
                copy.flush()
                os.fsync(copy.fileno())
            settings = {name: archive.read(name) for name in archive.namelist() if name.endswith(".toml")}
    except (zipfile.BadZipFile, zlib.error, KeyError, EOFError) as error:
        raise TilthouseError(f"{backup} is damaged, or is not from `tilthouse backup`. Nothing was changed.") from error
    if damage := _damage_in(draft):
        raise TilthouseError(f"The warehouse in {backup} cannot be read ({damage}). Nothing was changed.")
    for name, content in settings.items():
        path = folder.settings if name == folder.settings.name else folder.parameters / PurePosixPath(name).name
        if path.exists() and path.read_bytes() != content:
            path = path.with_name(f"{path.name}.from-backup")
            log.warning("Your settings differ from the backup's, which are now in %s.", path)
        path.parent.mkdir(exist_ok=True)
        path.write_bytes(content)


def _copy_a_sound_snapshot(folder: Folder, draft: Path) -> None:
    older = sorted(folder.snapshots.glob(f"*/{PUBLISHED_NAME}"), reverse=True)
    for snapshot in dict.fromkeys(path.resolve() for path in (folder.published, *older) if path.exists()):
        atomic_copy(snapshot, draft)
        if not (error := _damage_in(draft)):
            return
        log.warning("The snapshot %s is damaged too (%s).", snapshot, error)
    raise TilthouseError("There is no sound snapshot. Restore a backup with `tilthouse restore FILE`.")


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


def _set_aside(folder: Folder) -> Path | None:
    if not folder.store.exists():
        folder.store_log.unlink(missing_ok=True)
        return None
    place = folder.private / "replaced" / f"{utc_now():%Y%m%d-%H%M%S-%f}"
    place.mkdir(parents=True)
    for path in (folder.store, folder.store_log):
        if path.exists():
            path.replace(place / path.name)
    for old in sorted(place.parent.iterdir())[:-_REPLACED_KEPT]:
        shutil.rmtree(old)
    return place
