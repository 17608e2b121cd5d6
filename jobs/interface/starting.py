"""What a job starts with: its settings and, if it looks large, its workers.

A process takes over a second to import what it needs. Started here, the workers do that while this one does the same.
A guess that is wrong only costs time: a job without them starts its own, and those that are not needed are stopped.
"""

from collections.abc import Callable, Iterator
from contextlib import AbstractContextManager, contextmanager, suppress
from functools import partial
from pathlib import Path

import duckdb

from jobs.interface.calling import Caller
from jobs.parallel.pool import local_workers
from jobs.parallel.workers import Workers
from jobs.settings import read_settings, reload_settings
from warehouse.connection import open_published
from warehouse.db.sqlfiles import value
from warehouse.errors import TilthouseError
from warehouse.folder import Folder
from warehouse.settings import Settings

_MOST_WORKERS = 256
_MANY_SITES, _MANY_FILES = 24, 40


def settings_for(caller: Caller, workers: int | None = None) -> Settings:
    if workers is not None and not 1 <= workers <= _MOST_WORKERS:
        raise TilthouseError(f"--workers must be from 1 to {_MOST_WORKERS}, not {workers}.")
    settings = read_settings(caller.folder)
    return settings.with_workers(workers or settings.compute.workers or caller.default_workers)


def under_lock(caller: Caller, at_start: Settings) -> Settings:
    """The settings after the wait for the lock. The earlier ones could undo a refresh with newer ones, or a restore."""
    return reload_settings(caller.folder, at_start).with_workers(at_start.compute.workers)


def computing_workers(caller: Caller, wanted: int | None, full: bool) -> AbstractContextManager[Workers | None]:
    count = partial(_sites_to_compute, caller.folder, full)
    return _started(caller, wanted, count, _MANY_SITES, "warehouse.analyses.registry")


def reading_workers(caller: Caller, wanted: int | None, source: object) -> AbstractContextManager[Workers | None]:
    return _started(caller, wanted, partial(_files_in, source), _MANY_FILES, "jobs.ingest.planning")


@contextmanager
def _started(
    caller: Caller, wanted: int | None, count_orders: Callable[[], int], many: int, module: str
) -> Iterator[Workers | None]:
    workers = Workers()
    with suppress(TilthouseError, OSError, ValueError, duckdb.Error):  # the job meets the fault too, and tells of it
        wanted = settings_for(caller, wanted).compute.workers
        if wanted != 1 and (order_count := count_orders()) >= many:
            workers = local_workers(wanted, order_count, is_worth_it=True)
    with workers:
        workers.prepare(module, "pvlib")
        yield workers if workers.count > 1 else None


def _sites_to_compute(folder: Folder, full: bool) -> int:
    """At least: only the analyses can tell which are outdated by the settings."""
    if not folder.published.exists():
        return 0
    query = "select count(*) from sites where ? or site not in (select site from internal.analysis_state)"
    with open_published(folder) as connection:
        return int(value(connection, query, full))


def _files_in(source: object) -> int:
    """Roughly, as patterns, archives and inner folders count as one."""
    given = source if isinstance(source, list | tuple) else [source]
    paths = [Path(one) for one in given if isinstance(one, str | Path)]
    return sum(len(list(path.iterdir())) if path.is_dir() else 1 for path in paths)
