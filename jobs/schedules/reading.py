"""A tariff's or a load's files, as the values that the settings carry."""

import re
from pathlib import Path

import numpy as np
import polars as pl

from jobs.readers.files.containers import open_sheets
from jobs.readers.files.source import FileError, NotDataError, naming_file, unpack
from jobs.schedules import cells
from jobs.schedules.tables import Table, find_table
from jobs.schedules.times import Times, in_utc, times_of
from jobs.schedules.values import Kind, export_column, values_of
from tiltcore.arrays import Floats
from tiltcore.periods import DAY_S, HOUR_S, MONTHS
from tiltcore.pv.schedules import Schedule
from warehouse.errors import TilthouseError
from warehouse.settings.tariffs import WEEKDAYS, LoadProfile, Recorded, Tariff

_MOST_YEARS = 30


def read_load(load: LoadProfile, paths: dict[str, Path]) -> LoadProfile:
    """With the values of its file. `paths` says where the file of each name is."""
    with naming_file(path := paths[str(load.file)]):
        return load.with_recorded({"hourly": _recorded(_table(path), "load", load.column, load)})


def read_tariff(tariff: Tariff, paths: dict[str, Path]) -> Tariff:
    """With the values of its files, and the currency that they name."""
    recorded = {}
    if tariff.file:
        with naming_file(paths[tariff.file]):
            table = _table(paths[tariff.file])
            recorded["hourly"] = _recorded(table, "price", tariff.column, tariff)
            is_open = tariff.export is None and tariff.export_pct is None and not tariff.export_file
            if is_open and (column := tariff.export_column or export_column(table)) not in (None, tariff.column):
                recorded["export"] = _recorded(table, "export", column, tariff)
    if tariff.export_file:
        with naming_file(path := paths[tariff.export_file]):
            recorded["export"] = _recorded(_table(path), "export", tariff.export_column, tariff)
    named = [one.currency for one in recorded.values() if one.currency]
    codes = {code for code in (tariff.currency, *named) if code and re.fullmatch("[A-Z]{3}", code)}
    if len(codes) > 1:
        raise TilthouseError(f"Its prices are in both {' and '.join(sorted(codes))}. Convert them to one currency.")
    return tariff.model_copy(update={"currency": tariff.currency or next(iter(named), None)}).with_recorded(recorded)


def _table(path: Path) -> Table:
    """That of the only sheet with a day's values or more. The others are taken for notes."""
    tables, refusal = [], NotDataError("The file is empty.")
    for sheet in (sheet for source in unpack(path) for sheet in open_sheets(source)):
        try:
            tables.append(find_table(sheet))
        except NotDataError as error:
            refusal = error
    whole = [table for table in tables if table.hours_across or len(table.body.rows) >= 24]
    if len(whole) > 1:
        raise FileError(f"It holds {len(whole)} tables. Save the one that you mean as a file of its own.")
    if not tables:
        raise refusal
    return (whole or tables)[0]


def _recorded(table: Table, kind: Kind, column: str | None, profile: Tariff | LoadProfile) -> Recorded:
    try:
        values = values_of(table, kind, column, profile)
        times = in_utc(times_of(values, profile), values.time_header, profile)
    except FileError as error:  # the shared parsers advise flags, which here are keys
        keys = (f'{one.lead} {key} = "{given}".' for one in error.advice for key, given in one.options.items())
        raise FileError(" ".join([error.cause, *keys]), error.line) from error
    if isinstance(profile, LoadProfile):
        numbers = values.kw(profile.unit, times.step_s, is_scaled=profile.yearly_kwh is not None)
        _refuse_running_totals(times, numbers)
    else:
        numbers = values.per_kwh(profile.unit)
    if not times.is_dated:
        weeks = _weeks(values.rows, times, numbers)
        return Recorded(values=tuple(weeks.ravel().tolist()), step_s=times.step_s, currency=values.currency)
    _check_record(times, numbers, values.rows["line"])
    return Recorded(
        values=numbers.tolist(),
        step_s=times.step_s,
        start_s=times.start_s.tolist(),
        is_utc=times.is_utc,
        has_year=times.has_year,
        counted_from_s=times.counted_from_s,
        currency=values.currency,
    )


def _weeks(rows: pl.DataFrame, times: Times, numbers: Floats) -> Floats:
    """A week for each month, shape (12, 7, slots), from a table without dates."""
    weeks = np.full((12, 7, DAY_S // times.step_s), np.nan)
    if (times.start_s % times.step_s).any():
        raise FileError("Its intervals must start at midnight and follow one another.")
    for row, slot, number in zip(
        rows.iter_rows(named=True), times.start_s % DAY_S // times.step_s, numbers, strict=True
    ):
        months = [_month(row["month"], row["line"])] if "month" in row else range(12)
        days = cells.days_of(row["days"]) if "days" in row else range(7)
        if days is None:
            raise FileError(
                f"{row['days']!r} is not a day of the week. Holidays are not known; delete them.", row["line"]
            )
        place = np.ix_(months, days, [slot])
        if (~np.isnan(weeks[place]) & (weeks[place] != number)).any():
            raise FileError(
                "An earlier row gives this hour another value. Keep one, or give each its month or date.", row["line"]
            )
        weeks[place] = number
    if np.isnan(weeks).any():
        month, day, slot = np.argwhere(np.isnan(weeks))[0]
        hour, minute = divmod(slot * times.step_s // 60, 60)
        named = {"days": f" on {WEEKDAYS[day]}", "month": f" in {MONTHS[month]}"}
        when = "".join(words for role, words in named.items() if role in rows.columns)
        raise FileError(f"It has no value from {hour:02d}:{minute:02d}{when}. Fill in every hour.")
    return weeks


def _month(text: str, line: int) -> int:
    """From 0."""
    month = int(text) if text.isdecimal() else cells.month_of(text)
    if month is None or not 1 <= month <= 12:
        raise FileError(f"{text[:40]!r} is not a month. Correct it, or delete the row.", line)
    return month - 1


def _refuse_running_totals(times: Times, numbers: Floats) -> None:
    """A load falls at least once a day. A meter's register falls only where it is reset, or the clock is."""
    is_known = ~np.isnan(numbers)
    changes = np.diff(numbers[is_known][np.argsort(times.start_s[is_known], kind="stable")])
    rising_days = np.count_nonzero(changes > 0) * times.step_s / DAY_S
    if times.is_dated and rising_days > 1 + np.count_nonzero(changes < 0):
        raise FileError("Its values keep rising, as a meter's readings do. Give the energy of each interval instead.")


def _check_record(times: Times, numbers: Floats, lines: pl.Series) -> None:
    rows = pl.DataFrame({"start_s": times.start_s, "value": numbers, "line": lines}).drop_nans("value")
    repeats = rows.unique(["start_s", "value"], keep="first", maintain_order=True).filter(
        ~pl.col("start_s").is_first_distinct()
    )
    years = np.ptp(times.start_s) // (365 * DAY_S) + 1
    if years > _MOST_YEARS:
        raise FileError(
            f"Its dates span more than the limit of {_MOST_YEARS} years. Check them, or keep the latest year."
        )
    if repeats.height > (years + 1) * HOUR_S // times.step_s:  # the clock repeats an hour a year
        raise FileError(
            "An earlier row gives this time another value. Keep one meter, or one price.", repeats["line"][0]
        )
    whole_days = np.asarray(Schedule.from_record(times.start_s.astype(float), times.step_s, numbers).days)
    if not len(whole_days):
        raise FileError("It has no whole day. Give values for all 24 hours, nights too.")
    if times.is_utc and 1 not in np.diff(whole_days):  # the site's days begin at another hour
        raise FileError("It is too short. With times in UTC or at an offset from it, give three days or more.")
