"""Loading data into a warehouse, and computing what that changes."""

from collections.abc import Callable

from jobs.feedback import checking_arguments, counted, listed
from jobs.ingest.loading import Ingest
from jobs.ingest.options import ReadOptions
from jobs.interface.arguments import checked_arguments
from jobs.interface.calling import Caller
from jobs.interface.outcomes import UpdateResult
from jobs.interface.starting import settings_for, under_lock
from jobs.interface.weather import as_sources
from jobs.parallel.workers import Workers
from jobs.summary import estimates
from jobs.summary.answer import data_warnings
from warehouse.catalog import retention
from warehouse.engine.stored_texts import translating
from warehouse.errors import TilthouseError
from warehouse.language import speaking


def ingest(
    caller: Caller,
    source: object,
    options: ReadOptions,
    refreshes: bool,
    workers: int | None,
    started: Workers | None = None,
) -> UpdateResult:
    with checking_arguments():
        checked_arguments(**options)  # here, so that the command line gets its errors in the words of its flags
    groups = as_sources(source, **options)
    if not groups:
        raise TilthouseError("Give a file or a frame to load.")

    def loader(run: Ingest) -> None:
        run.processes = started
        for sources, checked in groups:
            run.load(sources, checked, caller.track)

    return load(caller, loader, refreshes, workers)


def load(caller: Caller, loader: Callable[[Ingest], None], refreshes: bool, workers: int | None) -> UpdateResult:
    """Store what `loader` reads, then compute and publish it, all under one lock."""
    done, failed, warnings = [], [], []
    with Ingest(caller.folder, settings_for(caller, workers)) as run:

        def reload() -> None:
            run.settings = under_lock(caller, run.settings)

        run.on_lock = reload
        loader(run)
        if run.datasets:
            retention.expire(run.store)
        if run.datasets and refreshes:
            from jobs.refresh import refresh  # here, as it imports every analysis

            outcome = refresh(run.store, run.settings, track=caller.track, workers=run.processes)
            done, failed = outcome.done, outcome.failed
            computed = [key for key in run.datasets if key[0] not in failed]
            with speaking(caller.language), translating(run.store.connection, {*dict(computed), *done}):
                warnings = data_warnings(run.store.connection, computed)
                warnings += estimates.warnings(run.store.connection, done)
    names = [f"{site}/{dataset}" for site, dataset in run.datasets]
    message = f"Loaded {counted(len(names), 'dataset')}: {listed(names)}." if names else "Nothing was loaded."
    return UpdateResult(message, list(run.datasets), done, failed, run.failures, warnings)
