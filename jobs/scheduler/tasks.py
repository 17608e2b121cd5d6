"""All that can be scheduled, and running one of them with its lock and its record."""

from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress
from dataclasses import dataclass, field
from functools import partial
from pathlib import Path

from filelock import FileLock

from jobs.export.exporting import export, format_of
from jobs.export.model import Selection
from jobs.feedback import Track, counted, explain, log, quietly
from jobs.feeds import from_files, from_provider
from jobs.feeds.storing import FeedRun
from jobs.ingest.options import checked_options
from jobs.readers.parse.layout import Options
from jobs.refresh import is_due, refresh
from jobs.report.pages import report
from jobs.scheduler.schedule import Schedule, schedule_of
from warehouse.catalog import feed_state
from warehouse.db import runs
from warehouse.db.backup import back_up, prune_backups
from warehouse.db.runs import JobRun
from warehouse.db.store import acquire_lock, open_store
from warehouse.errors import TilthouseError
from warehouse.folder import Folder
from warehouse.settings import Settings, load_settings
from warehouse.settings.service import Feed, Job, Scheduled

_MAX_ERRORS_KEPT = 5
_last_failure: dict[Folder, tuple[int, Settings]] = {}

InForce = Callable[[], Settings]
"""The settings as they are when it is called; they may change while a job runs."""


@dataclass
class Outcome(JobRun):
    changed: list[tuple[str, str]] = field(default_factory=list)
    """The sites and datasets that got new values."""
    is_idle: bool = False


@dataclass(frozen=True)
class Task:
    name: str
    kind: str
    """provider, folder, url, or a job's task."""
    section: Scheduled
    schedule: Schedule
    work: Callable[[Folder, InForce, Track], Outcome]

    @property
    def is_feed(self) -> bool:
        return self.kind in ("provider", "folder", "url")

    def run(
        self, folder: Folder, settings: Settings, track: Track = quietly, in_force: InForce | None = None
    ) -> Outcome:
        """A failure is logged and recorded, not raised."""
        in_force = in_force or partial(_on_disk, folder, settings)
        try:
            with _recorded(self.name, folder, settings) as outcome:
                vars(outcome).update(vars(self.work(folder, in_force, track)))
        except Exception as error:
            log.error("%s: %s", self.name, explain(error), exc_info=error)
            return Outcome(explain(error), has_failed=True)
        return outcome


def _on_disk(folder: Folder, at_start: Settings) -> Settings:
    """A file that has become invalid, or is gone, changes nothing."""
    with suppress(TilthouseError, OSError):
        if folder.settings.exists():
            return load_settings(folder)
    return at_start


@contextmanager
def _recorded(name: str, folder: Folder, settings: Settings) -> Iterator[Outcome]:
    """Two runs of one job take turns. Whatever it committed is published at the end, however that comes."""
    folder.job_lock(name).parent.mkdir(parents=True, exist_ok=True)
    with acquire_lock(FileLock(folder.job_lock(name)), f"Job {name} is running already"):
        with open_store(folder, publishes=False) as store:
            run_id = runs.begin(store.connection, name)
            feed_state.forget_others(store, [*settings.providers, *settings.feeds])
        outcome = Outcome()
        try:
            yield outcome
        except BaseException as error:
            outcome.note(error)
            raise
        finally:
            with open_store(folder, is_final_write=True) as store:
                runs.finish(store.connection, run_id, name, outcome)
                runs.prune(store.connection, settings.service.keep_runs)


def tasks_of(settings: Settings) -> dict[str, Task]:
    """By name. This is also where schedules and feeds' flags are checked."""
    tasks = {}
    for heading, section in settings.sections():
        if isinstance(section, Scheduled):
            name = heading.partition(".")[2]
            try:
                kind, usual_every, work = _work_of(name, section, settings)
                tasks[name] = Task(
                    name, kind, section, schedule_of(section, usual_every, settings.service.timezone), work
                )
            except TilthouseError as error:
                raise TilthouseError(f"In [{heading}] of tilthouse.toml: {error}") from None
    return tasks


def _work_of(
    name: str, section: Scheduled, settings: Settings
) -> tuple[str, str, Callable[[Folder, InForce, Track], Outcome]]:
    if isinstance(section, Job):
        if section.task == "export":
            format_of(section.destination or "", section.format)
        if section.task == "refresh":
            return "refresh", "1h", _refresh
        return section.task, "1d", partial(_write_output, name, section)
    if isinstance(section, Feed):
        work = partial(_feed, name, partial(from_files.run, feed=section, options=_options(section)))
        return ("url", "1h", work) if section.url else ("folder", "30s", work)
    return "provider", "1d", partial(_feed, name, partial(from_provider.run, provider=settings.providers[name]))


def _options(feed: Feed) -> Options:
    return checked_options(
        **feed.model_dump(include={"site", "dataset", "system", "label", "date_order", "decimal", "includes_horizon"}),
        latitude_deg=feed.lat,
        longitude_deg=feed.lon,
        altitude_m=feed.altitude,
        timezone=feed.data_timezone,
        step_min=feed.step,
        columns=feed.columns,
        clock_shift_min=feed.clock_shift,
    )


def _feed(name: str, fetch: Callable[[FeedRun], None], folder: Folder, in_force: InForce, track: Track) -> Outcome:
    feed_run = FeedRun(name, folder, in_force())
    fetch(feed_run)
    refreshed, errors = _refresh(folder, in_force, track, retries=False), feed_run.errors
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


def _refresh(folder: Folder, in_force: InForce, track: Track, retries: bool = True, publishes: bool = False) -> Outcome:
    """Without `retries`, a site that this process could not compute is left until something changes."""
    with open_store(folder, publishes) as store:
        settings = in_force()  # under the lock, or it could undo a refresh with newer ones
        if not is_due(store, settings) or (not retries and _last_failure.get(folder) == (store.revision, settings)):
            return Outcome("Everything is up to date.", is_idle=True)
        refreshed = refresh(store, settings, track=track, is_recorded=False)
        if refreshed.failed:
            _last_failure[folder] = store.revision, settings
    return Outcome(str(refreshed), bool(refreshed.failed))


def _write_output(name: str, job: Job, folder: Folder, in_force: InForce, track: Track) -> Outcome:
    """A report, an export or a backup, of results that are up to date."""
    _refresh(folder, in_force, track, retries=False, publishes=True)
    if job.task == "export":
        selection = Selection(job.tables, job.series, job.grid, job.query, job.name, job.decimal, job.postgres_schema)
        usual = f"exports/{name}" + {"xlsx": ".xlsx", "sqlite": ".sqlite"}.get(job.format or "", "")
        return Outcome(export(folder, job.destination or usual, job.format, selection, folder.root).message)
    place = folder.root / Path(job.destination).expanduser() if job.destination else None
    if job.task == "report":
        return Outcome(report(folder, place or folder.reports, track=track).message)
    path = back_up(folder, place or folder.backups, name)
    prune_backups(path.parent, name, in_force().service.keep_backups)
    return Outcome(f"Wrote {path}")
