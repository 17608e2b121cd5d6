"""What each kind of task does, and the lock and the record of its runs."""

from collections.abc import Callable, Iterator
from contextlib import ExitStack, contextmanager, suppress
from dataclasses import dataclass, field
from functools import partial

import duckdb
from filelock import FileLock

from jobs.atlas.building import Builder, atlases_to_rebuild
from jobs.export.exporting import export
from jobs.export.model import Selection
from jobs.feedback import Track, counted, log
from jobs.feeds import from_files, from_provider
from jobs.feeds.storing import FeedRun, StoreReplaced
from jobs.ingest.storing import Command
from jobs.readers.parse.layout import Options
from jobs.refresh import Refreshed, follow_atlases, is_due, refresh
from jobs.report.pages import report
from warehouse.catalog import feed_state, retention
from warehouse.db import runs
from warehouse.db.backup import back_up, prune_backups
from warehouse.db.runs import JobRun
from warehouse.db.store import Store, acquire_lock, open_store
from warehouse.folder import Folder, from_home, shortened
from warehouse.settings import Settings
from warehouse.settings.service import Feed, Job, Provider

_MAX_ERRORS_KEPT = 5
_last_failure: dict[Folder, tuple[int, Settings]] = {}

InForce = Callable[[], Settings]
"""The settings as they are when it is called; they may change while a job runs."""


@dataclass
class Outcome(JobRun):
    changed: list[tuple[str, str]] = field(default_factory=list)
    """The sites and datasets that got new values."""
    is_idle: bool = False


class Run(ExitStack):
    """What a task runs with."""

    def __init__(self, folder: Folder, in_force: InForce, track: Track) -> None:
        super().__init__()
        self.folder, self.in_force, self.track = folder, in_force, track
        self._store: Store | None = None

    def last_store(self, is_final_write: bool = False) -> Store:
        """The writes that end a run share one opening of the store. `close` publishes them."""
        if self._store is None:
            self._store = self.enter_context(open_store(self.folder, is_final_write=is_final_write))
            self.callback(setattr, self, "_store", None)
        return self._store


@contextmanager
def recorded(name: str, run: Run, settings: Settings) -> Iterator[Outcome]:
    """Two runs of one job take turns. Whatever it committed is published at the end, however that comes."""
    folder = run.folder
    folder.job_lock(name).parent.mkdir(parents=True, exist_ok=True)
    with acquire_lock(FileLock(folder.job_lock(name)), f"Job {name} is running already"), run:
        with open_store(folder, publishes=False) as store:
            run_id = runs.begin(store.connection, name)
            feed_state.forget_others(store, [*settings.providers, *settings.feeds])
        outcome = Outcome()
        try:
            yield outcome
        except BaseException as error:
            outcome.note(error)
            if isinstance(error, duckdb.Error):  # which may leave the store unusable until it is opened anew
                with suppress(duckdb.Error, OSError):
                    run.close()
            raise
        finally:
            store = run.last_store(is_final_write=True)
            runs.finish(store.connection, run_id, name, outcome)
            runs.prune(store.connection, settings.service.keep_runs)
            if not outcome.is_interrupted:
                retention.expire(store)


def feed_from_files(name: str, command: Command | None, feed: Feed, options: Options, run: Run) -> Outcome:
    return _feed(name, command, partial(from_files.run, feed=feed, options=options), run)


def feed_from_provider(name: str, command: Command | None, provider: Provider, run: Run) -> Outcome:
    return _feed(name, command, partial(from_provider.run, provider=provider), run)


def _feed(name: str, command: Command | None, fetch: Callable[[FeedRun], None], run: Run) -> Outcome:
    while True:
        feed_run = FeedRun(name, run.folder, run.in_force(), command)
        try:
            fetch(feed_run)
            feed_run.finish(run.last_store())
            break
        except StoreReplaced:
            run.close()
            log.warning("%s: The warehouse was restored meanwhile, so the run starts again.", name)
    refreshed, errors = _refresh(run.last_store(), run, retries=False), feed_run.errors
    brought = f"New values for {counted(len(feed_run.changed), 'dataset')}." if feed_run.changed else "Nothing new."
    sentences = [brought, *errors[:_MAX_ERRORS_KEPT]]
    if len(errors) > _MAX_ERRORS_KEPT:
        sentences.append(f"And {counted(len(errors) - _MAX_ERRORS_KEPT, 'more error')}.")
    if not refreshed.is_idle:
        sentences.append(refreshed.message)
    is_idle = refreshed.is_idle and not (errors or feed_run.changed)
    return Outcome(
        " ".join(sentences), bool(errors) or refreshed.has_failed, changed=list(feed_run.changed), is_idle=is_idle
    )


def _refresh(store: Store, run: Run, retries: bool) -> Outcome:
    """Without `retries`, a site that this process could not compute is left until something changes."""
    settings = run.in_force()  # under the lock, or it could undo a refresh with newer ones
    if not is_due(store, settings) or (not retries and _last_failure.get(run.folder) == (store.revision, settings)):
        return Outcome("Everything is up to date.", is_idle=True)
    refreshed = refresh(store, settings, track=run.track, is_recorded=False)
    if refreshed.failed:
        _last_failure[run.folder] = store.revision, settings
    return Outcome(str(refreshed), bool(refreshed.failed))


def refresh_with_atlases(run: Run, retries: bool = True, publishes: bool = False) -> Outcome:
    """Feeds leave the atlases to this, as a station may report far more often than an atlas can be built."""
    with open_store(run.folder, publishes) as store:
        first, settings = _refresh(store, run, retries), run.in_force()
        atlases = atlases_to_rebuild(store, settings)
    if not atlases:
        return first
    outcome, rebuilt = Refreshed(), Builder(run.folder, settings, run.track).rebuild(atlases)
    with open_store(run.folder, publishes) as store:
        follow_atlases(store, run.in_force(), outcome, rebuilt, run.track)
    message = str(outcome) if first.is_idle else f"{first.message} {outcome}"
    return Outcome(message, first.has_failed or outcome.has_failed)


def write_output(name: str, job: Job, run: Run) -> Outcome:
    """A report, an export or a backup, of results that are up to date."""
    refresh_with_atlases(run, retries=False, publishes=True)
    folder = run.folder
    if job.task == "export":
        selection = Selection(
            job.tables, job.series, job.grid, job.query, job.name, job.decimal, job.postgres_schema, job.model
        )
        usual = f"exports/{shortened(name, spare_bytes=17)}" + {"xlsx": ".xlsx", "sqlite": ".sqlite"}.get(
            job.format or "", ""
        )
        return Outcome(export(folder, job.destination or usual, job.format, selection, folder.root).message)
    place = folder.root / from_home(job.destination) if job.destination else None
    if job.task == "report":
        return Outcome(report(folder, place or folder.reports, None, run.track, job.lang, job.topics).message)
    path = back_up(folder, place or folder.backups, name)
    prune_backups(path.parent, name, run.in_force().service.keep_backups)
    return Outcome(f"Wrote {path}")
