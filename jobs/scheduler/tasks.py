"""All that can be scheduled. `status` lists it too, so the work itself is imported only when a task runs."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass
from functools import partial
from typing import TYPE_CHECKING

from jobs.feedback import Track, explain, log, quietly
from jobs.scheduler.schedule import Schedule, schedule_of
from jobs.settings import reload_settings
from tiltcore.deferred import Deferred
from warehouse.errors import TilthouseError
from warehouse.folder import Folder
from warehouse.settings import Settings
from warehouse.settings.service import Feed, Job, Scheduled

if TYPE_CHECKING:
    from jobs.ingest.storing import Command
    from jobs.readers.parse.layout import Options
    from jobs.scheduler import work
    from jobs.scheduler.work import InForce, Outcome, Run
else:
    work = Deferred("jobs.scheduler.work")


@dataclass(frozen=True)
class Task:
    name: str
    kind: str
    """provider, folder, url, or a job's task."""
    section: Scheduled
    schedule: Schedule
    perform: Callable[[Run], Outcome]

    @property
    def is_feed(self) -> bool:
        return self.kind in ("provider", "folder", "url")

    def run(
        self, folder: Folder, settings: Settings, track: Track = quietly, in_force: InForce | None = None
    ) -> Outcome:
        """A failure is logged and recorded, not raised."""
        run = work.Run(folder, in_force or partial(reload_settings, folder, settings), track)
        try:
            with work.recorded(self.name, run, settings) as outcome:
                vars(outcome).update(vars(self.perform(run)))
        except Exception as error:
            log.error("%s: %s", self.name, explain(error), exc_info=error)
            return work.Outcome(explain(error), has_failed=True)
        return outcome


def tasks_of(settings: Settings, command: Command | None = None) -> dict[str, Task]:
    """By name. This is also where schedules and feeds' flags are checked. The service gives no command."""
    tasks = {}
    for heading, section in settings.sections():
        if isinstance(section, Scheduled):
            name = heading.partition(".")[2]
            try:
                kind, usual_every, perform = _work_of(name, section, settings, command)
                tasks[name] = Task(
                    name, kind, section, schedule_of(section, usual_every, settings.service.timezone), perform
                )
            except TilthouseError as error:
                raise TilthouseError(f"In [{heading}] of tilthouse.toml: {error}") from None
    return tasks


def _work_of(
    name: str, section: Scheduled, settings: Settings, command: Command | None
) -> tuple[str, str, Callable[[Run], Outcome]]:
    if isinstance(section, Job):
        if section.task == "export":
            from jobs.export.exporting import format_of

            format_of(section.destination or "", section.format)
        if section.task == "refresh":
            return "refresh", "1h", lambda run: work.refresh_with_atlases(run)
        return section.task, "1d", lambda run: work.write_output(name, section, run)
    if isinstance(section, Feed):
        kind, usual_every = ("url", "1h") if section.url else ("folder", "30s")
        options = _options(section)
        return kind, usual_every, lambda run: work.feed_from_files(name, command, section, options, run)
    return "provider", "1d", lambda run: work.feed_from_provider(name, command, settings.providers[name], run)


def _options(feed: Feed) -> Options:
    from jobs.ingest.options import checked_options
    from jobs.readers.rewording import in_keys

    alike = feed.model_dump(include={"site", "dataset", "system", "label", "date_order", "decimal", "includes_horizon"})
    try:
        return checked_options(
            **alike,
            latitude_deg=feed.lat,
            longitude_deg=feed.lon,
            altitude_m=feed.altitude,
            timezone=feed.data_timezone,
            step_min=feed.step,
            columns=feed.columns,
            clock_shift_min=feed.clock_shift,
        )
    except TilthouseError as error:
        raise TilthouseError(in_keys(str(error))) from None
