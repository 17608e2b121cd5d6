"""The writer's private database: its lock and its transactions."""

import logging
import os
import threading
import time
from collections.abc import Iterator
from contextlib import AbstractContextManager, ExitStack, contextmanager, suppress
from dataclasses import dataclass
from typing import TYPE_CHECKING

import duckdb
from filelock import BaseFileLock, FileLock, Timeout

from warehouse import stopping
from warehouse.db import clients, runs, schema
from warehouse.db.compacting import compact_copy
from warehouse.db.packing import insert_rows
from warehouse.db.publish import atomic_copy, atomic_write, is_published, last_published, publish, write_status_file
from warehouse.db.replacement import Replacement
from warehouse.db.runs import JobRun, utc_now
from warehouse.db.sqlfiles import NO_DOWNLOADS, value
from warehouse.errors import REBUILD, TilthouseError, explain_storage_error
from warehouse.folder import Folder
from warehouse.settings import template

if TYPE_CHECKING:
    import polars as pl
    import pyarrow as pa

log = logging.getLogger("tilthouse")

# Storage v1.4.0 lets older BI drivers open the file. Beyond the memory limit DuckDB spills to disk.
# More threads would take cores from the workers, and cost a third more work in all.
# Each checkpoint compresses the tables' last rows again and leaves free room behind, so they are kept few.
_CONFIG = {
    **NO_DOWNLOADS,
    "storage_compatibility_version": "v1.4.0",
    "memory_limit": "320MB",
    "checkpoint_threshold": "96MB",
    "threads": min(1 + (os.cpu_count() or 1) // 8, 4),
}
_SESSION = "set enable_progress_bar = false; set TimeZone = 'UTC'"
_FINAL_WRITE_WAIT_S = 5
PUBLISH_PENDING = "Publish pending: a program holds warehouse.duckdb open. Close it, then run `tilthouse refresh`."


@dataclass
class Store:
    folder: Folder
    connection: duckdb.DuckDBPyConnection

    @property
    def revision(self) -> int:
        return int(value(self.connection, "select revision from warehouse_info"))

    @contextmanager
    def transaction(self) -> Iterator[None]:
        """For the writers' own bookkeeping, which is no reason to publish."""
        self.connection.begin()
        try:
            yield
        except BaseException:
            with suppress(duckdb.Error):  # a full disk has rolled it back already
                self.connection.rollback()
            raise
        self.connection.commit()

    @contextmanager
    def change(self) -> Iterator[None]:
        """One transaction, which readers see whole or not at all."""
        with self.transaction():
            yield
            self.note_change()

    def note_change(self) -> None:
        """Make the open transaction a reason to publish."""
        self.connection.execute("update warehouse_info set revision = revision + 1, changed_utc = ?", [utc_now()])

    @contextmanager
    def released(self) -> Iterator[None]:
        """Close the database for a while, between transactions, so that another process can read it."""
        self.connection.close()
        try:
            yield
        finally:
            self.connection = _connect(self.folder)
            self.connection.execute(_SESSION)

    def insert(self, table: str, **row: object) -> None:
        marks = ", ".join("?" * len(row))
        self.connection.execute(f"insert into {table} ({', '.join(row)}) values ({marks})", list(row.values()))

    def append(self, table: str, rows: "pl.DataFrame | pa.Table", **keys: object) -> None:
        """Add rows, with the same `keys` on each."""
        if len(rows):
            insert_rows(self.connection, table, rows.to_arrow() if hasattr(rows, "to_arrow") else rows, **keys)

    @contextmanager
    def job(self, name: str) -> Iterator[JobRun]:
        """Record a run that holds the store from start to end."""
        run_id, run = runs.begin(self.connection, name), JobRun()
        try:
            yield run
        except BaseException as error:
            run.note(error)
            with suppress(duckdb.Error):
                runs.finish(self.connection, run_id, name, run)
            raise
        runs.finish(self.connection, run_id, name, run)


@contextmanager
def open_store(folder: Folder, publishes: bool = True, is_final_write: bool = False) -> Iterator[Store]:
    """Become the only writer, creating or upgrading the warehouse; on leaving, publish what was committed.

    A request to stop ends the wait for the lock at once, or for the write that records a run's end after a few seconds.
    """
    folder.private.mkdir(parents=True, exist_ok=True)
    patience_s = _FINAL_WRITE_WAIT_S if is_final_write else 0
    with writer_lock(folder, patience_s), locked_store(folder, publishes) as store:
        yield store


def writer_lock(folder: Folder, patience_s: float = 0) -> AbstractContextManager[None]:
    folder.check_path(is_for_writing=True)
    return acquire_lock(FileLock(folder.lock), "Another Tilthouse command is writing to this warehouse", patience_s)


@contextmanager
def acquire_lock(lock: BaseFileLock, who_has_it: str, patience_s: float = 0) -> Iterator[None]:
    """Hold a lock, waiting for it with one warning. A request to stop ends the wait after `patience_s`."""
    began, has_said_so = time.monotonic(), False
    while True:
        with suppress(Timeout):
            lock.acquire(timeout=0.2, poll_interval=0.02)
            break
        if time.monotonic() - began > patience_s:
            stopping.check()
        if not has_said_so and threading.current_thread() is threading.main_thread():  # a service's jobs wait as a rule
            log.warning("%s; waiting for it to finish.", who_has_it)
        has_said_so = True
    try:
        yield
    finally:
        lock.release()


@contextmanager
def locked_store(folder: Folder, publishes: bool = True) -> Iterator[Store]:
    """`open_store` for a caller that has the writer's lock."""
    Replacement(folder).recover()
    if not folder.exists() and not folder.settings.exists():
        atomic_write(folder.settings, template())
    if not folder.store.exists():
        folder.store_log.unlink(missing_ok=True)  # it belongs to a store that is gone
        if folder.published.exists():
            _adopt_published(folder)
    store = _opened(folder)
    try:
        yield store
    except BaseException:
        with suppress(duckdb.Error, OSError):  # the first error is the one to tell
            _close(store, publishes)
        raise
    _close(store, publishes)


def _connect(folder: Folder) -> duckdb.DuckDBPyConnection:
    if not folder.store.exists():  # made under another name, so that a kill cannot leave half a header
        draft = folder.private / "new.duckdb"
        draft.unlink(missing_ok=True)
        duckdb.connect(draft, config=_CONFIG).close()
        draft.replace(folder.store)
    return duckdb.connect(folder.store, config=_CONFIG)


def _opened(folder: Folder) -> Store:
    with ExitStack() as on_failure:
        try:
            store = Store(folder, on_failure.enter_context(_connect(folder)))
            store.connection.execute(_SESSION)
            revision = store.revision if schema.format_version(store.connection) else 0
        except duckdb.Error as error:
            raise TilthouseError(explain_storage_error(error)) from error
        # Publishing it would put older data, or none, in the place of the good snapshot.
        if folder.published.exists() and revision < last_published(folder):
            raise TilthouseError(f"The private store is older than the published snapshot. {REBUILD}")
        if not schema.is_current(store.connection):
            with store.change():
                schema.upgrade(store.connection)
        if is_published(folder, store.revision) and clients.was_changed(folder):
            with store.change():  # so that a clean snapshot takes its place
                pass
        runs.mark_interrupted(store.connection, folder)
        on_failure.pop_all()
    return store


def _adopt_published(folder: Folder) -> None:
    """Carry on from a published file that was copied without its store, rather than replace it with an empty one."""
    with duckdb.connect(folder.published, read_only=True, config=NO_DOWNLOADS) as connection:
        if not schema.format_version(connection):
            raise TilthouseError(f"{folder.published} is not a Tilthouse warehouse. Choose another folder with -w.")
    log.warning("The private store is missing; carrying on from the published file.")
    folder.published_revision.unlink(missing_ok=True)
    atomic_copy(folder.published, folder.store)


def _close(store: Store, publishes: bool) -> None:
    # Copying an open store would drop this process's POSIX lock on it, and miss rows that are still in the log.
    folder, draft = store.folder, store.folder.private / "compact.duckdb"
    with store.connection:
        revision = store.revision
        write_status_file(folder, store.connection)
        store.connection.execute("checkpoint")
        is_compacted = publishes and compact_copy(store.connection, draft)
    if is_compacted:
        with suppress(PermissionError):  # Windows, while some program scans it; the next writer tries again
            draft.replace(folder.store)
    if is_published(folder, revision):
        folder.pending_marker.unlink(missing_ok=True)
    elif (publishes or not folder.published.exists()) and not publish(folder, revision):
        log.warning(PUBLISH_PENDING)
