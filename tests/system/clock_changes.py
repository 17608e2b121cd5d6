"""Walks schedules through a year's clock changes. It needs no pytest, so it also runs on the lowest versions."""

from datetime import UTC, datetime, timedelta

from jobs.scheduler.schedule import schedule_of
from warehouse.settings.service import Scheduled


def main():
    for zone in ("America/Santiago", "America/New_York", "Europe/Madrid"):
        trigger = schedule_of(Scheduled(cron="30 * * * *"), "1d", zone).trigger
        previous = trigger.get_next_fire_time(None, datetime(2025, 1, 1, tzinfo=UTC))
        for _ in range(8760):
            # As the scheduler asks, once a run has started.
            following = trigger.get_next_fire_time(previous, previous.astimezone(UTC) + timedelta(seconds=1))
            step = following.astimezone(UTC) - previous.astimezone(UTC)
            assert step == timedelta(hours=1), f"In {zone}, {following} comes after {previous}."
            previous = following


if __name__ == "__main__":
    main()
