"""Which days to ask a provider for. A chunk is a calendar year, and has a watermark for each variable."""

from collections.abc import Iterator
from dataclasses import dataclass
from datetime import date, datetime, timedelta

from jobs.feeds.providers import Product
from warehouse.settings.service import Provider

# A variable that lags the others by more has been given up, and holds no window open.
_LONGEST_LAG = timedelta(days=400)
_LONGEST_PAUSE_DAYS = 30
# A variable that lags the others by more comes in batches, and is left to the requests for revisions.
_USUAL_LAG = timedelta(days=14)
_RELEASE_PAUSE_DAYS = 7


@dataclass(frozen=True)
class Progress:
    """Of one product at one site."""

    marks: dict[int, dict[str, datetime]]
    """By year and variable, the end of the last real value."""
    tries: dict[int, tuple[int, datetime]]
    """By year, the requests in a row that moved no watermark, and when the last was."""
    gaps: dict[int, tuple[date, int, datetime]]
    """By year, the first missing day before a watermark, the requests in a row that left it so, and the last's time."""
    revisions: dict[int, datetime]
    """By year, when the window that the provider revises was last fetched."""

    @property
    def watermarks(self) -> dict[str, date]:
        """By variable, the day on which its last real value ends."""
        by_year = (marks for _, marks in sorted(self.marks.items()))
        return {variable: end.date() for marks in by_year for variable, end in marks.items()}

    def open_from(self, year: int, first: date, with_lagging: bool) -> date:
        """The first day that some variable lacks."""
        marks, watermarks = self.marks.get(year, {}), self.watermarks
        names = [
            name for name, day in watermarks.items() if with_lagging or max(watermarks.values()) - day <= _USUAL_LAG
        ]
        return min((marks[name].date() if name in marks else first for name in names), default=first)

    def is_resting(self, year: int, now: datetime) -> bool:
        """Whether a year is left alone for now, after requests that brought nothing."""
        return bool(self.marks) and _rests(*self.tries.get(year, (0, now)), now)

    def gap_due(self, year: int, now: datetime) -> date:
        """The day before the year's first gap, if that is to be asked for now; else the end of time."""
        if year not in self.gaps:
            return date.max
        day, idle_count, tried = self.gaps[year]
        return date.max if _rests(idle_count, tried, now) else day - timedelta(days=1)


def _rests(idle_count: int, tried: datetime, now: datetime) -> bool:
    """What stays missing is asked for at the next two runs, and then ever more seldom."""
    return idle_count >= 3 and now < tried + timedelta(days=min(2 ** min(idle_count - 3, 5), _LONGEST_PAUSE_DAYS))


def _have_passed(days: int, since: datetime, now: datetime) -> bool:
    """To the nearest day, as a daily run does not come at the same second."""
    return now - since > timedelta(days=days - 0.5)


def years_to_revise(progress: Progress, provider: Provider, product: Product, now: datetime) -> set[int]:
    """The years whose next request is to reach back over what the provider may have revised."""
    years = set(range(product.first_day.year, now.year + 1))
    if 0 < provider.refetch_days <= product.revision_days:  # days would pass through so short a window unseen
        return years
    return years - {year for year, at in progress.revisions.items() if not _have_passed(product.revision_days, at, now)}


def newest_year(progress: Progress, product: Product) -> int | None:
    """Of a series that comes a year at a time, the last year that is known to exist."""
    return product.released_year and max([product.released_year, *progress.marks])


def years_to_try(progress: Progress, product: Product, now: datetime) -> list[int]:
    """The years that may have been released since, the newest first. Each is asked for once a week."""
    return [
        year
        for year in range(now.year - 1, newest_year(progress, product) or now.year, -1)
        if year not in progress.tries or _have_passed(_RELEASE_PAUSE_DAYS, progress.tries[year][1], now)
    ]


def days_to_fetch(
    progress: Progress, provider: Provider, product: Product, now: datetime, revising: set[int]
) -> Iterator[tuple[date, date]]:
    """What is missing, and in the years of `revising` a trailing window before the watermarks; the oldest first."""
    earliest, today = product.first_day, now.date() - timedelta(days=product.lag_days)
    last_day = min(today, date(provider.last_year or newest_year(progress, product) or today.year, 12, 31))
    first_year = last_day.year - provider.backfill_years
    if last_day < today:  # its last year is over, and counts among the whole ones
        first_year = min(first_year + 1, last_day.year)
    revised_from = date.max
    if provider.refetch_days:
        recent = [day for day in progress.watermarks.values() if day >= today - _LONGEST_LAG]
        revised_from = min(recent, default=today) - timedelta(days=provider.refetch_days)
    for year in range(max(first_year, earliest.year), last_day.year + 1):
        first, last = max(date(year, 1, 1), earliest), min(date(year, 12, 31), last_day)
        open_from = progress.open_from(year, first, with_lagging=year in revising)
        is_short = open_from < last or year not in progress.marks or last == today
        # From a day that has had values, so that a reply without any is known to be an error.
        start = min(
            open_from - timedelta(days=1) if is_short and not progress.is_resting(year, now) else date.max,
            progress.gap_due(year, now),
            revised_from if year in revising else date.max,
        )
        if start <= last:
            yield max(start, first), last
