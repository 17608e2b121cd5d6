"""When each value of a table of prices or loads starts, and how long it lasts."""

import re
from dataclasses import dataclass, field, replace

import numpy as np
import polars as pl

from jobs.readers.files.source import FileError
from jobs.readers.formats.table_remarks import STANDARD_ZONES_H
from jobs.readers.parse.dates import parse_offset
from jobs.readers.parse.labels import read_labels, settle_order
from jobs.readers.parse.small_table import WORDS
from jobs.readers.parse.vocabulary import mentions
from jobs.schedules import cells
from jobs.schedules.values import Values
from tiltcore import periods
from tiltcore.arrays import Ints
from tiltcore.periods import DAY_S, HOUR_S
from warehouse.settings.tariffs import Profile

_STEPS_S = (HOUR_S, 1800, 900)
_LEAP_YEAR = 2000
_DATE_ROLES = ("date", "year", "month", "day")
_WITHOUT_YEAR = r"^(\d\d?/\d\d?)( +\d\d?:\d\d.*)?$"
_END_OF_SPAN = r"(:\d\d) +[-–] +\d.*:\d\d.*$"


@dataclass(frozen=True)
class Times:
    """As in `Recorded`. Without dates, the starts are seconds after midnight."""

    start_s: Ints
    step_s: int
    is_dated: bool
    is_utc: bool = False
    has_year: bool = True
    counted_from_s: dict[int, int] = field(default_factory=dict)


def times_of(values: Values, profile: Profile) -> Times:
    rows = values.rows
    is_dated = bool({"date", "day"} & set(rows.columns))
    if "time" not in rows.columns and not is_dated:
        return _by_position(rows, profile)
    numbers = _numbers(rows)
    if numbers is not None and numbers.max() > DAY_S // _STEPS_S[-1] + 4 and not is_dated:
        return _by_position(rows, profile)

    day_s, time_s, offset_s, has_year = _labels(rows, numbers is None, is_dated, profile)
    said = profile.time_label or _label_in(values.time_header)
    if numbers is not None:
        step_s = _numbered_step_s(numbers)
        is_end = said == "end" if said and (profile.time_label or numbers.min()) else numbers.min() == 1
        start_s = day_s + (numbers - is_end) * step_s
        counted = _on_short_or_long_days(day_s, (numbers - numbers.min() + 1) * step_s) if is_dated else {}
        return Times(start_s, step_s, is_dated, has_year=has_year, counted_from_s=counted)

    step_s = _step_s(day_s + time_s, rows["line"])
    if "time" in rows.columns and _are_spans(rows["time"]):
        said = "start"
    start_s = _starts_s(day_s, time_s, step_s, said)
    if offset_s is None or not is_dated:
        return Times(start_s, step_s, is_dated, has_year=has_year)
    return Times(start_s - offset_s, step_s, is_dated, is_utc=True, has_year=has_year)


def _by_position(rows: pl.DataFrame, profile: Profile) -> Times:
    """A day or a year of values, from its first moment on."""
    for step_s in _STEPS_S:
        day_count, start_s = rows.height * step_s / DAY_S, np.arange(rows.height) * step_s
        if day_count == 1:
            return Times(start_s, step_s, is_dated=False)
        if day_count in (365, 366):
            year = profile.year or (_LEAP_YEAR if day_count == 366 else periods.TYPICAL_YEAR)
            first_day, year_days = periods.month_edges(year)[0], periods.days_in(np.array(year))
            if day_count > year_days:
                raise FileError(f"It has 366 days, but {year} has 365. Correct year.")
            start_s += DAY_S * (first_day + (start_s >= 59 * DAY_S) * int(year_days - day_count))  # past 29 February
            return Times(start_s, step_s, is_dated=True, has_year=profile.year is not None)
    raise FileError(
        f"It has {rows.height:,} values and no times. Give 24 for a day or 8,760 for a year, or add a column of dates "
        "and times."
    )


def _numbers(rows: pl.DataFrame) -> Ints | None:
    """Where the intervals are numbered, as 1 to 24, and not given as times such as 0130."""
    if "time" not in rows.columns or "minute" in rows.columns:
        return None
    numbers = rows["time"].str.extract(cells.NUMBERED).cast(pl.Int64)
    return None if numbers.null_count() or (numbers % 5 == 0).all() else numbers.to_numpy()


def _numbered_step_s(numbers: Ints) -> int:
    first, last = int(numbers.min()), int(numbers.max())
    for step_s in _STEPS_S:
        if first <= 1 and (last - first + 1) * step_s in (DAY_S, DAY_S + HOUR_S * first):
            return step_s
    raise FileError(f"Its hours are numbered {first} to {last}. A whole day runs from 0 to 23, or from 1 to 24.")


def _on_short_or_long_days(day_s: Ints, elapsed_s: Ints) -> dict[int, int]:
    """Where the clock changes, markets number a day's hours 1 to 23 or 25. Others skip a number, and need no care."""
    days = pl.DataFrame({"day_s": day_s, "elapsed_s": elapsed_s}).with_row_index()
    is_changed = (pl.col("elapsed_s").max().over("day_s") - DAY_S).abs() == HOUR_S
    return dict(days.filter(is_changed).select("index", "day_s").iter_rows())


def _are_spans(texts: pl.Series) -> bool:
    """In 13:00-03:00 the second part may be an offset from UTC, which takes at most two values."""
    return texts.str.extract(cells.SPAN, 3).n_unique() > 3


def _label_in(header: str) -> str | None:
    return next((label for label in ("start", "end") if mentions(header, WORDS["schedule"][label])), None)


def _labels(
    rows: pl.DataFrame, has_clock: bool, is_dated: bool, profile: Profile
) -> tuple[Ints, Ints, Ints | None, bool]:
    """Each value's midnight, its time of day and its offset from UTC [s], and whether the year is known."""
    texts, has_year = (
        _date_texts(rows, profile) if is_dated else (pl.DataFrame({"date": ["1970-01-01"] * len(rows)}), True)
    )
    dates = texts.clone()
    if has_clock and "time" in rows.columns:
        time = rows["time"]
        if _are_spans(time):
            parts = time.str.extract_groups(cells.SPAN).struct
            time = parts[0] + ":" + parts[1].fill_null("00")
        texts = texts.with_columns(rows.select(pl.selectors.by_name("minute", require_all=False)), time=time)
    labels = _read(texts, rows, profile)
    label_s = labels["label_s"].to_numpy()
    day_s = (
        (label_s if texts.width == dates.width else _read(dates, rows, profile)["label_s"].to_numpy()) // DAY_S * DAY_S
    )
    if 0 < labels["offset_s"].null_count() < len(labels):
        raise FileError(
            "The time lacks the offset from UTC that others have.",
            labels.filter(pl.col("offset_s").is_null())["line"][0],
        )
    return day_s, label_s - day_s, None if labels["offset_s"].null_count() else labels["offset_s"].to_numpy(), has_year


def _date_texts(rows: pl.DataFrame, profile: Profile) -> tuple[pl.DataFrame, bool]:
    year = profile.year or _LEAP_YEAR
    if "date" in rows.columns:
        has_year = not rows["date"].str.contains(_WITHOUT_YEAR).all()
        date = pl.col("date").str.replace(_END_OF_SPAN, "$1").str.replace(_WITHOUT_YEAR, f"${{1}}/{year}${{2}}")
        return rows.select(date), has_year or profile.year is not None
    if "month" not in rows.columns:
        raise FileError("It has a column of days, but none of months. Give each row its date.")
    texts = rows.select(name for name in _DATE_ROLES if name in rows.columns)
    if "year" in texts.columns:
        return texts, True
    return texts.with_columns(year=pl.lit(str(year))), profile.year is not None


def _read(texts: pl.DataFrame, rows: pl.DataFrame, profile: Profile) -> pl.DataFrame:
    labels = read_labels(texts).with_columns(rows["line"])
    if (is_unread := labels["day_first_s"].is_null() & labels["month_first_s"].is_null()).any():
        at = is_unread.arg_true()[0]
        shown = " ".join(rows[name][at] for name in texts.columns if name in rows.columns)
        raise FileError(f"{shown[:40]!r} is not a date or a time. Correct it, or delete the row.", rows["line"][at])
    return settle_order(labels, profile.date_order, texts[0, 0], [])


def _step_s(label_s: Ints, lines: pl.Series) -> int:
    distinct, first = np.unique(label_s, return_index=True)
    apart_s = np.rint(np.diff(distinct) / 60).astype(np.int64) * 60
    step_s = int(np.bincount(apart_s.clip(max=DAY_S)).argmax()) if len(apart_s) else DAY_S
    if not step_s or HOUR_S % step_s:
        raise FileError("It needs a value for each hour, or for each even part of one, such as 15 minutes.")
    # Six equal gaps in a row are another step, with which energy would be taken for the wrong power.
    is_other = (apart_s != step_s) & (apart_s <= HOUR_S)
    if (runs := np.convolve(is_other, np.ones(6, int), "valid") == 6).any():
        line = lines[int(first[runs.argmax()])]
        raise FileError(f"The step here is not the {step_s // 60} minutes of the other rows. Keep one step.", line)
    return step_s


def _starts_s(day_s: Ints, time_s: Ints, step_s: int, said: str | None) -> Ints:
    """Unless it is said, times name ends if a day closes with 24:00, or the record opens one step after midnight."""
    if (-time_s % step_s <= 60).all() and (time_s % step_s).all():  # 00:59, or 00:14:59
        return day_s + time_s // step_s * step_s
    time_s = np.rint(time_s / 60).astype(np.int64) * 60  # a spreadsheet's times may be a second off
    # 00:00 stands for 24:00 where it follows the last time of the same day.
    closes = (time_s == 0) & (np.roll(time_s, 1) == DAY_S - step_s) & (np.roll(day_s, 1) == day_s) & (time_s[0] != 0)
    label_s = day_s + np.where(closes, DAY_S, time_s)
    is_whole_by_ends = label_s.min() % DAY_S == step_s and label_s.max() % DAY_S == 0
    is_end = said == "end" if said else is_whole_by_ends or bool((label_s - day_s == DAY_S).any())
    return np.asarray(label_s - step_s * is_end)


def in_utc(times: Times, time_header: str, profile: Profile) -> Times:
    """With the offset from UTC that the settings or the header give."""
    offset_s = profile.utc_offset_h * HOUR_S if profile.utc_offset_h is not None else _offset_in(time_header)
    if offset_s is None and times.is_dated and not _changes_clock(times):
        offset_s = _standard_offset_in(time_header)
    if times.is_utc or offset_s is None:
        return times
    if not times.is_dated:
        raise FileError("A table without dates must be in the site's civil time, not at an offset from UTC.")
    return replace(times, start_s=times.start_s - round(offset_s), is_utc=True, counted_from_s={})


def _offset_in(header: str) -> int | None:
    match = re.search(r"(?i)(?<![a-z])(utc|gmt) ?([-+−]\d\d?(:?\d\d)?)?", header)
    return parse_offset(match[0]) if match else None


def _standard_offset_in(header: str) -> int | None:
    """Of a zone such as EST, unless summer time is named beside it."""
    zones = re.findall(r"(?<![A-Za-z])[A-Z]{1,2}[SD]T(?![A-Za-z])", header)
    hours = STANDARD_ZONES_H.get(zones[0].lower()) if len(zones) == 1 else None
    return None if hours is None else hours * HOUR_S


def _changes_clock(times: Times) -> bool:
    """Whether an hour after midnight is skipped or repeated. Some write EST for New York's time all year."""
    start_s = np.sort(times.start_s)
    is_odd = np.isin(np.diff(start_s), (0, HOUR_S + times.step_s))
    return bool(times.counted_from_s) or bool((is_odd & (start_s[:-1] % DAY_S // HOUR_S == 1)).any())
