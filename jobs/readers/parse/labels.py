"""A table's time columns as labels: seconds since 1970 on the file's own clock."""

import re
from collections.abc import Callable
from typing import Literal

import numpy as np
import polars as pl

from jobs.feedback import DataWarning
from jobs.readers.advice import Advice
from jobs.readers.files.source import FileError
from jobs.readers.parse import dates
from jobs.readers.parse.numbers import as_number
from tiltcore.arrays import Ints, run_starts
from tiltcore.periods import DAY_S, HOUR_S, TYPICAL_YEAR, first_day, month_of
from warehouse.language.stored import coded
from warehouse.names import slug

DateOrder = Literal["dmy", "mdy"]
TIME_ROLES = ("date", "time", "hhmm", "year", "month", "day", "day_of_year", "hour", "minute", "second", "interval")

_DATE = pl.Schema(
    dict(zip(dates.Date._fields, (pl.Int64(), pl.Int64(), pl.Boolean(), pl.Boolean(), pl.Int32()), strict=True))
)
_TIME = pl.Schema({"time_s": pl.Int64(), "offset_s": pl.Int32()})
_DATE_THEN_TIME = r"^(.*?[^:\d]\d+|\d{5,8}|.*?[a-zA-Z.]),?[ T_]+(\d{1,2}[:h]\d\d.*|\d{1,2} ?[apAP]\.? ?[mM].*)$"
_ISO_FORMATS = ("%Y-%m-%d %H:%M:%S%.f", "%Y-%m-%dT%H:%M:%S%.f", "%Y-%m-%d %H:%M", "%Y-%m-%dT%H:%M")
_READINGS = ("day_first_s", "month_first_s")
_LEAST_SWAPPED = 4  # breaks in the run of days, and the times fewer that swapping must leave


def read_labels(cells: pl.DataFrame) -> pl.DataFrame:
    """The fields of `dates.Date` for each row, from text columns named by their roles; NULL where unreadable."""
    if "interval" in cells.columns:
        ends = cells["interval"].str.split_exact("/", 1).struct.unnest()
        first, last = (_read_dates(column.fill_null("")) for column in ends.iter_columns())
        span_s = last["day_first_s"] - first["day_first_s"]
        return first.with_columns(*(pl.when(span_s > 0).then(name) for name in _READINGS), span_s=span_s)
    labels = _read_dates(cells["date"]) if "date" in cells.columns else _assemble_dates(cells)
    time = _read_times(cells)
    if time is None:
        return labels
    midnight = pl.col(_READINGS) // DAY_S * DAY_S
    return labels.with_columns(
        midnight + time["time_s"], has_time=True, offset_s=pl.coalesce(time["offset_s"], "offset_s")
    )


def have_offsets(texts: list[str]) -> bool:
    """Whether any of these stamps or times of day ends in its offset from UTC."""
    times = (re.search(r"(?:^|[ T])(\d\d?:\d\d.*)", text) for text in texts)
    return any(time and time.offset_s is not None for time in (dates.parse_time(match[1]) for match in times if match))


def settle_order(rows: pl.DataFrame, order: DateOrder | None, example: str, notes: list[DataWarning]) -> pl.DataFrame:
    """Replace the two readings of each date by `label_s`, taking the order that the file allows."""
    day_first, month_first = (rows[name] for name in _READINGS)
    if order is None and re.match(r"\d\d(\W)\d\d?\1\d\d\b", example):
        _check_year_is_last(day_first, rows["line"])
    if order is None and (day_first.null_count() or month_first.null_count()):
        order = "dmy" if day_first.null_count() <= month_first.null_count() else "mdy"
    elif order is None and not (day_first == month_first).all():
        has_time = bool((day_first % DAY_S != 0).any())
        unbroken = [_is_unbroken(reading, has_time) for reading in (day_first, month_first)]
        if unbroken[0] == unbroken[1]:
            raise FileError(
                f"Dates such as {example!r} could have the day or the month first.",
                advice=[
                    Advice("If the day is first, give", date_order="dmy"),
                    Advice("If the month is, give", date_order="mdy"),
                ],
            )
        order = "dmy" if unbroken[0] else "mdy"
        note = coded(
            "assumed_date_order",
            "Took {part} to come first in dates, as only that leaves no gaps; --date-order overrides.",
            part=coded("", "the day") if order == "dmy" else coded("", "the month"),
        )
        notes.append(DataWarning.of(note))
    label_s = month_first if order == "mdy" else day_first
    if label_s.null_count():
        raise FileError(
            f"The date does not exist with the {'month' if order == 'mdy' else 'day'} first, as in the other rows.",
            rows["line"][label_s.is_null().arg_true()[0]],
        )
    _check_none_swapped(label_s, rows["line"])
    return rows.drop(_READINGS).with_columns(label_s=label_s)


def _check_year_is_last(day_first_s: pl.Series, lines: pl.Series) -> None:
    """With the day first, 21/03/05 and 21/03/06 are dates too, but a year apart."""
    days, _ = _runs_of_days(day_first_s.drop_nulls())
    apart_days = np.abs(np.diff(days))
    if np.isin(apart_days, (365, 366)).sum() > 0.75 * max(len(apart_days), 1):
        raise FileError(
            "Its dates lie a year apart, as they do if the year comes first with two digits. Write it with four, as in "
            "2021-03-05.",
            lines[0],
            advice=[Advice("If the day is first after all, give", date_order="dmy")],
        )


def _check_none_swapped(label_s: pl.Series, lines: pl.Series) -> None:
    """A spreadsheet that expects the other order converts the dates up to the 12th wrongly, and leaves the rest."""
    days, first_rows = _runs_of_days(label_s)
    breaks = _breaks(days)
    if breaks < _LEAST_SWAPPED:
        return
    month = month_of(days)
    day_of_month = days - first_day(month)  # from 0, as are the months
    swapped = np.where(day_of_month < 12, first_day(month // 12 * 12 + day_of_month) + month % 12, days)
    # The first days of months would follow one another too if they were swapped, but have no later days among them.
    if (day_of_month >= 12).mean() > 0.2 and _breaks(swapped) <= breaks / _LEAST_SWAPPED:
        raise FileError(
            "This date has its day and month swapped, as have the others up to the 12th of a month. A spreadsheet does "
            "that to a file from another country. Load the original file, or correct those dates.",
            lines[int(first_rows[(swapped != days).argmax()])],
        )


def _runs_of_days(label_s: pl.Series) -> tuple[Ints, Ints]:
    """The day of each run of rows that share one, in the file's order, and the run's first row."""
    day = label_s.to_numpy() // DAY_S
    first_rows = run_starts(day)
    return day[first_rows], first_rows


def _breaks(days: Ints) -> int:
    return int((np.abs(np.diff(days)) > 1).sum())


def _is_unbroken(label_s: pl.Series, has_time: bool) -> bool:
    days = np.unique(label_s.to_numpy() // DAY_S)
    return bool((np.diff(days) == 1).all() or (not has_time and (np.diff(month_of(days)) == 1).all()))


def _each_once(texts: pl.Series, parse: Callable[[str], tuple[object, ...] | None], schema: pl.Schema) -> pl.DataFrame:
    """Parse each distinct text once: a long series has few dates and few times of day."""
    distinct = texts.unique()
    nothing = (None,) * len(schema)
    parsed = pl.DataFrame([parse(text) or nothing for text in distinct.to_list()], schema, orient="row")
    return (
        texts.to_frame("text")
        .join(parsed.with_columns(text=distinct), "text", "left", maintain_order="left")
        .drop("text")
    )


def _read_dates(texts: pl.Series) -> pl.DataFrame:
    for pattern in _ISO_FORMATS:
        if texts.head(1).str.to_datetime(pattern, strict=False).null_count():
            continue
        times = texts.str.to_datetime(pattern, strict=False, time_unit="ms")
        if not times.null_count() and times.dt.year().is_between(dates.FIRST_YEAR, dates.LAST_YEAR).all():
            label_s = (times.dt.epoch("ms") + 500) // 1000
            return pl.DataFrame(dict(zip(_DATE, (label_s, label_s, False, True, None), strict=True))).cast(_DATE)
    day_text, time_text = texts.str.extract_groups(_DATE_THEN_TIME).struct.unnest().iter_columns()
    day = _each_once(day_text.fill_null(texts), dates.parse_date, _DATE)
    time = _each_once(time_text.fill_null("0:00"), dates.parse_time, _TIME)
    return day.with_columns(
        pl.col(_READINGS) + time["time_s"],
        has_time=pl.col("has_time") | time_text.is_not_null(),
        offset_s=pl.coalesce(time["offset_s"], "offset_s"),
    )


def _whole_number(role: str) -> pl.Expr:
    number = as_number(role)
    return pl.when(number == number.floor()).then(number).cast(pl.Int64, strict=False)


def _assemble_dates(cells: pl.DataFrame) -> pl.DataFrame:
    """Dates from columns of years, months and days; without a year they are a typical year's."""

    def part(role: str, default: int) -> pl.Expr:
        return _whole_number(role) if role in cells.columns else pl.repeat(default, pl.len(), dtype=pl.Int64)

    # A leap year stands in for a missing one, so that a table of 366 days can be read.
    year, month = part("year", TYPICAL_YEAR - 1 if "day" in cells.columns else TYPICAL_YEAR), part("month", 1)
    if "month" in cells.columns:
        names = {text: dates.MONTH_NUMBERS.get(slug(text)) for text in cells["month"].unique()}
        month = month.fill_null(pl.col("month").replace_strict(names, return_dtype=pl.Int64))
    year = year + pl.when(year < 50).then(2000).when(year < 100).then(1900).otherwise(0)
    text = cells.select(pl.format("{}-{}-{}", year, month, part("day", 1)).fill_null("")).to_series()
    labels = _each_once(text, dates.parse_date, _DATE)
    if "day_of_year" in cells.columns:
        day = _whole_number("day_of_year")
        days = 365 + (year % 4 == 0).cast(pl.Int64)
        elapsed_s = cells.select(pl.when(day.is_between(1, days)).then((day - 1) * DAY_S)).to_series()
        return labels.with_columns(pl.col(_READINGS) + elapsed_s)
    return labels.with_columns(names_month="day" not in cells.columns)


def _read_times(cells: pl.DataFrame) -> pl.DataFrame | None:
    role = next((role for role in ("hhmm", "time", "hour") if role in cells.columns), None)
    if role is None:
        return None
    numbers = cells.select(as_number(role)).to_series()
    if cells[role].filter(numbers.is_null()).str.contains(r"^\d").sum() > numbers.count():
        return _each_once(_with_24_00(cells[role]), dates.parse_time, _TIME)
    number = as_number(role)
    time_s: pl.Expr
    if role != "hhmm" and cells[role].str.contains(r"^\d{6}$").sum() > 0.5 * len(cells):
        minutes, seconds = number // 100 % 100, number % 100
        time_s = pl.when(minutes < 60, seconds < 60).then(number // 10_000 * HOUR_S + minutes * 60 + seconds)
    elif role == "hhmm" or (numbers >= 100).sum() > 0.5 * numbers.count():
        time_s = pl.when(number % 100 < 60, number % 1 == 0).then(number // 100 * HOUR_S + number % 100 * 60)
    elif role == "time" and (numbers <= 1).all() and (numbers % 1 > 0).any():
        time_s = number * DAY_S  # a spreadsheet's fraction of a day
    elif _are_hours_and_minutes(cells[role]):
        return _each_once(cells[role].str.replace(r"[.,]", ":"), dates.parse_time, _TIME)
    else:
        time_s = number * HOUR_S
        for part, length_s in (("minute", 60), ("second", 1)):
            if part in cells.columns:
                time_s += pl.when(as_number(part).is_between(0, 60)).then(as_number(part) * length_s)
    time_s = pl.when(time_s.is_between(0, DAY_S)).then(time_s).round()
    return cells.select(time_s=time_s, offset_s=None).cast(_TIME)


def _with_24_00(texts: pl.Series) -> pl.Series:
    """A spreadsheet keeps times of day on the last day of 1899, so that its 24:00 is the first moment of 1900."""
    return texts.replace("1900-01-01 00:00:00", "24:00") if texts.str.starts_with("1899-").any() else texts


def _are_hours_and_minutes(texts: pl.Series) -> bool:
    """08.10 and 08.30, as opposed to the decimal hours 8.25 and 8.50."""
    minutes = set(texts.str.extract(r"^\d\d?[.,](\d\d)$").drop_nulls())
    return bool(minutes - {"00", "50"}) and max(minutes) < "60" and not texts.str.contains(r"[.,](\d|\d{3,})$").any()
