"""Cron schedules as APScheduler's triggers."""

import re
from dataclasses import dataclass
from datetime import UTC, datetime, timedelta
from zoneinfo import ZoneInfo

from apscheduler.triggers.base import BaseTrigger
from apscheduler.triggers.combining import OrTrigger
from apscheduler.triggers.cron import CronTrigger

_WEEKDAYS = ("sun", "mon", "tue", "wed", "thu", "fri", "sat")
_LONGEST_CLOCK_CHANGE = timedelta(hours=2)


@dataclass(frozen=True)
class _WallClock(BaseTrigger):  # type: ignore[misc]
    """Each time of day once: one that a clock change skips comes late by the change, and one that it repeats, first."""

    as_if_utc: BaseTrigger
    zone: ZoneInfo

    def get_next_fire_time(self, previous_fire_time: datetime | None, now: datetime) -> datetime | None:
        earliest = previous_fire_time.astimezone(UTC) + timedelta(seconds=1) if previous_fire_time else now
        wall: datetime | None = earliest.astimezone(self.zone).replace(tzinfo=UTC) - _LONGEST_CLOCK_CHANGE
        while wall and (wall := self.as_if_utc.get_next_fire_time(None, wall + timedelta(seconds=1))):
            if (due := wall.replace(tzinfo=self.zone, fold=0).astimezone(UTC)) >= earliest:
                return due
        return None


def cron_trigger(text: str, zone: ZoneInfo) -> BaseTrigger:
    """As cron reads it. APScheduler itself counts weekdays from Monday, and wants both day and weekday to match."""
    fields = text.lower().split()
    if len(fields) != 5:
        raise ValueError(f"it has {len(fields)} fields")
    minute, hour, day, month, weekday = fields
    days = [{"day": day, "day_of_week": _weekdays(weekday)}]
    if not day.startswith("*") and not weekday.startswith("*"):
        days = [{"day": day}, {"day_of_week": _weekdays(weekday)}]
    is_time_of_day = not hour.startswith("*")  # the others go on through a clock change, as in cron
    clock = UTC if is_time_of_day else zone
    trigger = OrTrigger(
        [CronTrigger(minute=minute, hour=hour, **{"day": "*"} | one, month=month, timezone=clock) for one in days]
    )
    return _WallClock(trigger, zone) if is_time_of_day else trigger


def _weekdays(field: str) -> str:
    """By name, from cron's numbers, where both 0 and 7 are Sunday."""
    numbers = re.sub("|".join(_WEEKDAYS), lambda name: str(_WEEKDAYS.index(name[0])), field.replace("-sun", "-7"))
    chosen: list[int] = []
    for part in numbers.replace("*", "0-6").split(","):
        if not (match := re.fullmatch(r"([0-7])(?:-([0-7]))?(?:/([1-7]))?", part)):
            raise ValueError(f"{field!r} names no weekdays")
        chosen += range(int(match[1]), int(match[2] or match[1]) + 1, int(match[3] or 1))
    return ",".join(_WEEKDAYS[number % 7] for number in chosen)
