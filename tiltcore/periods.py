"""The calendar: solar days and months, and the 17 periods that results are given for."""

from collections.abc import Callable

import numpy as np

from tiltcore.arrays import Bools, Floats, Ints, remainder, safe_divide

HOUR_S = 3600
DAY_S = 86_400
TYPICAL_YEAR = 2001

MONTHS = ("jan", "feb", "mar", "apr", "may", "jun", "jul", "aug", "sep", "oct", "nov", "dec")
SEASONS = ("djf", "mam", "jja", "son")
PERIODS = (*MONTHS, *SEASONS, "year")
YEAR = PERIODS.index("year")

SEASON_OF_MONTH = (np.arange(12) + 1) // 3 % 4
HAS_MONTH: Bools = np.vstack([np.eye(12), np.eye(4)[:, SEASON_OF_MONTH], np.ones(12)]).astype(bool)
"""One row per period, one column per month."""


def period_weights(days: Floats) -> Floats:
    """Calculate the weight of each month in each of `PERIODS`, shape (17, 12), from the days of the twelve months."""
    period_days = HAS_MONTH * days
    return safe_divide(period_days, period_days.sum(axis=1, keepdims=True))


def complete_periods(has_result: Bools) -> Bools:
    """Find the periods, shape (17,), in which every month has a result, given the months that have one, shape (12,)."""
    return np.asarray((has_result | ~HAS_MONTH).all(axis=1))


def solar_offset_s(longitude_deg: float) -> int:
    """Calculate mean solar time minus UTC [s], for a longitude that is positive to the east."""
    return round(longitude_deg * 240)


def solar_day(time_s: Floats, longitude_deg: float) -> Ints:
    """Convert UTC times [s] to days since 1970 that begin at the site's mean solar midnight."""
    return np.floor((time_s + solar_offset_s(longitude_deg)) / DAY_S).astype(np.int64)


def solar_hour(time_s: Floats, longitude_deg: float) -> Floats:
    """Convert UTC times [s] to hours since the site's mean solar midnight."""
    return remainder(time_s + solar_offset_s(longitude_deg), DAY_S) / HOUR_S


def month_and_hour(time_s: Floats, longitude_deg: float) -> Ints:
    """Convert UTC times [s] to one of a year's 288 cells: 24 × the calendar month from 0, plus the solar hour."""
    month = calendar_month(solar_day(time_s, longitude_deg))
    return month * 24 + solar_hour(time_s, longitude_deg).astype(np.int64)


def first_day(month: Ints) -> Ints:
    """Convert months since January 1970 to their first days, as days since 1970."""
    return month.astype("datetime64[M]").astype("datetime64[D]").astype(np.int64)


def month_edges(year: int) -> Ints:
    """Give the first day of each month and of the next year, as days since 1970, shape (13,)."""
    return first_day(np.arange(13) + (year - 1970) * 12)


def month_of(day: Ints) -> Ints:
    """Convert days since 1970 to months since January 1970."""
    return _by_day(lambda days: days.astype("datetime64[D]").astype("datetime64[M]").astype(np.int64), day)


def calendar_month(day: Ints) -> Ints:
    """Convert days since 1970 to months of the year, from 0 for January."""
    return _by_day(lambda days: month_of(days) % 12, day)


def day_of_year(day: Ints) -> Ints:
    """Convert days since 1970 to days of the year, from 1."""
    return _by_day(lambda days: days - first_day(month_of(days) // 12 * 12) + 1, day)


def _by_day(convert: Callable[[Ints], Ints], day: Ints) -> Ints:
    """NumPy's calendar is slow, so days that repeat are converted once."""
    if day.size < 1000:
        return convert(day)
    first, last = int(day.min()), int(day.max())
    return convert(np.arange(first, last + 1)).take(day - first) if last - first < day.size / 2 else convert(day)


def wrap_typical_year(time_s: Floats, offset_s: float = 0) -> Floats:
    """Move times by whole years into the typical year, as seen by a clock `offset_s` ahead of UTC."""
    first_s = month_edges(TYPICAL_YEAR)[0] * DAY_S - offset_s
    return np.asarray(first_s + (time_s - first_s) % (365 * DAY_S))


def days_in(year: Ints) -> Ints:
    """Count the days of each calendar year."""
    return first_day((year - 1969) * 12) - first_day((year - 1970) * 12)
