"""The service: it runs the settings' jobs on their schedules until it is asked to stop."""

import logging
from contextlib import suppress
from datetime import UTC, datetime

from apscheduler.executors.pool import ThreadPoolExecutor
from apscheduler.schedulers.background import BackgroundScheduler
from filelock import FileLock, Timeout

from jobs.feedback import explain, log
from jobs.scheduler.health import SERVICE_LOCK, Health
from jobs.scheduler.tasks import Task, tasks_of
from jobs.settings import read_settings
from warehouse import stopping
from warehouse.db.runs import utc_now
from warehouse.db.store import open_store
from warehouse.errors import TilthouseError
from warehouse.folder import Folder
from warehouse.settings import Settings

_POLL_S = 0.5
_THREADS = 16  # they mostly wait, for a server or for the writer's lock


def serve(folder: Folder) -> None:
    """Run the jobs until a stop is requested. A warehouse has at most one service."""
    settings = read_settings(folder)
    service = _Service(folder, settings, tasks_of(settings))
    folder.job_lock(SERVICE_LOCK).parent.mkdir(parents=True, exist_ok=True)
    try:
        lock = FileLock(folder.job_lock(SERVICE_LOCK)).acquire(timeout=1)
    except Timeout:
        raise TilthouseError(f"A service is running on {folder.root} already.") from None
    with lock:
        with open_store(folder):
            pass  # which creates or upgrades the warehouse, and publishes what a killed writer left
        service.run()


class _Service:
    def __init__(self, folder: Folder, settings: Settings, tasks: dict[str, Task]) -> None:
        self.folder, self.settings, self.tasks = folder, settings, tasks
        self.running: set[str] = set()
        self.is_refresh_wanted = False
        self.last_health = Health({}, [], {}, is_publish_pending=False)
        self.woken_for: dict[str, set[str]] = {}
        """By provider, the new sites that it has been started for."""
        # A run that is missed, or due while the last still goes, is made up for once.
        self.scheduler = BackgroundScheduler(
            executors={"default": ThreadPoolExecutor(_THREADS)},
            job_defaults={"coalesce": True, "misfire_grace_time": None, "max_instances": 1},
            timezone=UTC,
        )
        logging.getLogger("apscheduler").setLevel(logging.ERROR)

    def run(self) -> None:
        in_force = seen = self._stamp()
        self._plan()
        self.scheduler.start()
        log.info("Serving %s.", self.folder.root)
        try:
            while not stopping.requested.wait(_POLL_S):
                # Only what has stood still since the last look is read: an editor may have written half of it.
                now = self._stamp()
                if now == seen and now != in_force:
                    in_force = now
                    self._reload()
                seen = now
                self._wake()
        finally:
            stopping.requested.set()
            self.scheduler.shutdown()
            log.info("Stopped.")

    def _stamp(self) -> list[bytes]:
        with suppress(OSError):
            return [path.name.encode() + path.read_bytes() for path in self.folder.settings_files()]
        return [b"unreadable"]

    def _health(self) -> Health:
        """As it last was, while another program holds the files that tell it."""
        with suppress(PermissionError):
            self.last_health = Health.of(self.folder)
        return self.last_health

    def _reload(self) -> None:
        try:
            if not self.folder.settings.exists():
                raise TilthouseError(f"{self.folder.settings} is gone.")
            settings = read_settings(self.folder)
            self.tasks, self.settings = tasks_of(settings), settings
        except Exception as error:
            log.error("The settings in force stay, as the new ones are not valid. %s", explain(error))
            return
        log.info("The settings have changed.")
        self._plan()

    def _plan(self) -> None:
        health = self._health()
        self.scheduler.remove_all_jobs()
        planned = [task for task in self.tasks.values() if task.section.enabled]
        for task in planned:
            due = health.next_run(task)
            if due is None and task.section.cron and not task.is_feed and task.name not in health.runs:
                due = task.schedule.next_after(utc_now())  # a new nightly job waits for its night
            first = max(due or datetime.min, utc_now()).replace(tzinfo=UTC)
            self.scheduler.add_job(self._run, task.schedule.trigger, [task.name], id=task.name, next_run_time=first)
            if health.is_in_use(task):
                log.info("%s runs %s; next at %s UTC.", task.name, task.schedule.words, f"{first:%Y-%m-%d %H:%M:%S}")
        self.is_refresh_wanted, self.woken_for = True, {}  # the settings may have changed the results

    def _wake(self) -> None:
        """Run now what should not wait for its time: a provider that a site has just been given, or a refresh."""
        health = self._health()
        if self.is_refresh_wanted and self._start("refresh"):
            self.is_refresh_wanted = False
        for name, task in self.tasks.items():
            if task.kind == "provider":
                # Once for each new site, so that a run which fails before it reaches them is not repeated.
                new = health.new_sites(task)
                if new <= self.woken_for.get(name, set()) or self._start(name):
                    self.woken_for[name] = new

    def _start(self, name: str) -> bool:
        if name in self.running or not self.scheduler.get_job(name):
            return False
        self.scheduler.modify_job(name, next_run_time=datetime.now(UTC))
        return True

    def _run(self, name: str) -> None:
        task = self.tasks.get(name)
        if task is None or stopping.requested.is_set() or not self._health().is_in_use(task):
            return
        self.running.add(name)
        try:
            outcome = task.run(self.folder, self.settings, in_force=lambda: self.settings)
            if not outcome.is_idle or task.kind != "folder":
                log.info("%s %s: %s", name, "failed" if outcome.has_failed else "finished", outcome.message)
        except stopping.Stopped:
            log.info("%s was interrupted; its next run goes on from there.", name)
        finally:
            self.running.discard(name)
