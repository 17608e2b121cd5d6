"""When a job runs. APScheduler is slow to import, so only cron schedules and the service use it."""

from dataclasses import dataclass
from datetime import UTC, datetime, timedelta
from typing import TYPE_CHECKING
from zoneinfo import ZoneInfo

from warehouse.errors import TilthouseError
from warehouse.settings.service import Scheduled, duration_s

if TYPE_CHECKING:
    from apscheduler.triggers.base import BaseTrigger


@dataclass(frozen=True)
class Schedule:
    words: str
    when: "timedelta | BaseTrigger"

    @property
    def trigger(self) -> "BaseTrigger":
        from apscheduler.triggers.interval import IntervalTrigger

        if isinstance(self.when, timedelta):
            return IntervalTrigger(seconds=self.when.total_seconds(), timezone=UTC)
        return self.when

    def next_after(self, last_utc: datetime) -> datetime:
        """Both in UTC, without a zone."""
        if isinstance(self.when, timedelta):
            return last_utc + self.when
        following: datetime = self.when.get_next_fire_time(None, last_utc.replace(tzinfo=UTC) + timedelta(seconds=1))
        return following.astimezone(UTC).replace(tzinfo=None)


def schedule_of(section: Scheduled, usual_every: str, usual_timezone: str) -> Schedule:
    """A section's cron or interval; the usual values stand in for what it leaves unset."""
    name = section.timezone or usual_timezone or "UTC"
    if not section.cron:
        every = section.every or usual_every
        return Schedule(f"every {every}", timedelta(seconds=duration_s(every)))
    from jobs.scheduler.cron import cron_trigger

    try:
        trigger = cron_trigger(section.cron, ZoneInfo(name))
        if trigger.get_next_fire_time(None, datetime.now(UTC)) is None:
            raise ValueError("that day never comes")
    except ValueError as error:
        raise TilthouseError(
            f"{section.cron!r} is not a cron schedule ({error}). Give minute, hour, day, month and weekday, "
            'as in "30 4 * * 1-5".'
        ) from None
    return Schedule(f"{section.cron} ({name})", trigger)
