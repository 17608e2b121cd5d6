"""From a record's time labels to the intervals that its rows stand for."""

from dataclasses import dataclass

import numpy as np
import polars as pl

from jobs.readers.advice import Advice
from jobs.readers.files.source import FileError
from jobs.readers.parse.layout import Clock, Label
from jobs.readers.parse.records import Record
from tiltcore import periods
from tiltcore.arrays import Bools, Floats, Ints
from tiltcore.periods import DAY_S, HOUR_S, TYPICAL_YEAR
from warehouse.catalog.series import Step
from warehouse.frames import floats

LABEL_POSITION: dict[Label, float] = {"start": 0, "center": 0.5, "instant": 0.5, "end": 1}
_SUSTAINED = 12  # equal gaps in a row that show the logger's step to have changed
_SHORTEST_MONTH_S = 28 * DAY_S
_GIVE_THE_STEP = Advice("Give a row's length in minutes with", step_min=None)


@dataclass(frozen=True)
class Timeline:
    """Rows on the file's clock. A daily or monthly row is labelled at its start."""

    step: Step
    label_s: Floats
    duration_s: Floats
    is_typical_year: bool


def make_timeline(record: Record, clock: Clock, is_typical_format: bool, is_dated: bool) -> Timeline:
    """`is_dated` is false for rows without a year."""
    label_s = floats(record.rows, "label_s")
    step = _kind_of_step(record, label_s, clock)
    if step in ("daily", "monthly"):
        if isinstance(clock.day_zone, int) and "offset_s" in record.rows.columns:
            label_s = label_s + clock.day_zone - np.nan_to_num(floats(record.rows, "offset_s"), nan=clock.day_zone)
        if record.is_24_00 or (clock.label == "end" and clock.labels_days_at_end and record.has_time):
            label_s = label_s - 1  # midnight ends the day before
        label_s = label_s // DAY_S * DAY_S
    elif step == "subdaily":
        label_s = _without_jitter(label_s)

    day = (label_s // DAY_S).astype(np.int64)
    is_typical_year = step != "irregular" and _is_typical(day, is_typical_format or not is_dated, is_dated)
    if is_typical_year:
        label_s = _in_typical_year(label_s, day)

    if step == "monthly":
        month = periods.month_of((label_s // DAY_S).astype(np.int64))
        label_s = _month_start_s(month)
        duration_s: Floats = _month_start_s(month + 1) - label_s
    elif step == "daily":
        duration_s = np.full(len(label_s), float(DAY_S))
    elif "span_s" in record.rows.columns:
        duration_s = record.rows["span_s"].to_numpy().astype(float)
    elif step == "irregular" or clock.duration_s:
        duration_s = np.full(len(label_s), float(clock.duration_s or 0))
    else:
        duration_s = _spacing(label_s, clock.label)
    return Timeline(step, label_s, duration_s, is_typical_year)


def is_leap_day(label_s: Floats) -> Bools:
    dates = pl.Series((label_s // DAY_S).astype(np.int32)).cast(pl.Date).dt
    return ((dates.month() == 2) & (dates.day() == 29)).to_numpy()


def _kind_of_step(record: Record, label_s: Floats, clock: Clock) -> Step:
    if clock.duration_s == 0:
        return "irregular"
    if record.names_month and not record.has_time:
        return "monthly"
    if record.names_month:
        raise FileError("Its rows have a month and an hour but no day. Load a series with dates, or monthly means.")
    stated_s = clock.duration_s or (record.rows["span_s"].median() if "span_s" in record.rows.columns else None)
    if isinstance(stated_s, int | float):
        return _named_step(stated_s)
    gaps_s = np.diff(np.unique(label_s))
    if not len(gaps_s):
        if record.has_time:
            raise FileError("One row does not show how long a row lasts.", advice=[_GIVE_THE_STEP])
        return "daily"
    if np.median(gaps_s) < 23 * HOUR_S:
        is_only_aerosol = all(str(column.variable).startswith(("aod", "angstrom")) for column in record.columns[:1])
        regular_share = np.mean(np.diff(np.unique(_without_jitter(label_s))) % _usual(np.round(gaps_s)) == 0)
        return "irregular" if is_only_aerosol and regular_share < 0.3 else "subdaily"
    months = periods.month_of((np.unique(label_s) // DAY_S).astype(np.int64))
    if len(months) >= 6 and (np.diff(months) == 1).all():  # each month by any one of its days
        return "monthly"
    return _named_step(min(DAY_S, gaps_s.min()) if gaps_s.min() < 1.5 * DAY_S else gaps_s.min())


def _named_step(duration_s: float) -> Step:
    if duration_s < 12.5 * HOUR_S:
        return "subdaily"
    if duration_s <= DAY_S:
        return "daily"
    if _SHORTEST_MONTH_S <= duration_s <= 31 * DAY_S:
        return "monthly"
    raise FileError(
        f"Its rows are {duration_s / DAY_S:.0f} days apart; Tilthouse reads steps up to a day, and months.",
        advice=[Advice("If each row is one day's, give", step_min=1440)],
    )


def _without_jitter(label_s: Floats) -> Floats:
    """Spreadsheets and loggers miss the full minute by a second or two."""
    off_s = (label_s + 30) % 60 - 30
    return (
        label_s - off_s if np.abs(off_s).max() <= 3 and len(np.unique(label_s - off_s)) > len(label_s) / 2 else label_s
    )


def _usual(gaps_s: Floats) -> float:
    lengths, counts = np.unique(gaps_s, return_counts=True)
    return float(lengths[counts.argmax()])


def _spacing(label_s: Floats, label: Label | None) -> Floats:
    """Each row's duration, from the gaps between labels: a longer gap is missing rows unless it is kept up."""
    distinct_s, place = np.unique(label_s, return_inverse=True)
    gaps_s = np.diff(distinct_s)
    usual_s = _usual(gaps_s)
    if (gaps_s == usual_s).all():
        return np.full(len(label_s), usual_s)
    if len(gaps_s) < _SUSTAINED:
        usual_s = gaps_s.min()
    run = pl.DataFrame({"gap": gaps_s}).select(
        pl.when(pl.len().over(pl.col("gap").rle_id()) >= _SUSTAINED, pl.col("gap") <= max(usual_s, HOUR_S))
        .then("gap")
        .forward_fill()
        .backward_fill()
        .fill_null(usual_s)
    )
    steps_s = run.to_series().to_numpy()
    if np.mean(gaps_s % steps_s > 0) > 0.2:
        raise FileError("Its rows are unevenly spaced, so their length is unknown.", advice=[_GIVE_THE_STEP])
    duration_s = np.r_[steps_s[0], steps_s] if label == "end" else np.r_[steps_s, steps_s[-1]]
    return np.asarray(duration_s[place])


def _is_typical(day: Ints, is_typical_format: bool, is_dated: bool) -> bool:
    """Twelve months put together from different years, or at most one year of a format that is typical."""
    days, counts = np.unique(day, return_counts=True)
    months, place = np.unique(periods.month_of(days), return_inverse=True)
    counts = np.bincount(place, counts)
    months = months[counts > 0.03 * counts.max()]  # a closing 24:00 spills into the next month
    if len(np.unique(months % 12)) < len(months):
        return False
    if len(days) >= 366 and days[-1] - days[0] == len(days) - 1 and is_leap_day(days * float(DAY_S)).any() and is_dated:
        return False  # a whole leap year, in a format that is usually typical
    in_file_order = periods.month_of(day[:: max(len(day) // 100, 1)])
    jumps_back = (np.diff(in_file_order) < 0).any() and (np.diff(in_file_order) > 0).any()
    return is_typical_format or bool(len(months) == 12 and months[-1] - months[0] > 11 and jumps_back)


def _in_typical_year(label_s: Floats, day: Ints) -> Floats:
    """The same month, day and time in the typical year. 29 February lands on 1 March, where 24:00 belongs."""
    month = periods.month_of(day)
    return np.asarray(label_s - _month_start_s(month) + _month_start_s(month % 12 + (TYPICAL_YEAR - 1970) * 12))


def _month_start_s(month: Ints) -> Floats:
    return month.astype("datetime64[M]").astype("datetime64[s]").astype(float)
