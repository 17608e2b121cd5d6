"""The table in a file of prices or loads: its header, and which of its columns say when."""

import re
from collections import Counter
from dataclasses import dataclass
from functools import cached_property
from itertools import pairwise

import polars as pl

from jobs.readers.files.sheet import Row, Sheet, text_sheet
from jobs.readers.files.source import FileError, NotDataError
from jobs.readers.parse.small_table import WORDS, SmallTable, table_under, with_units
from jobs.readers.parse.vocabulary import is_named, role_of
from jobs.schedules import cells

MAX_VALUES = 110_000
"""Three years of quarter-hours, or twelve of hours."""
_SAMPLE = 30


@dataclass(frozen=True)
class Table:
    """`hours_across` are the columns whose headers are times of the day, if it has a row for each day."""

    body: SmallTable
    titles: str
    hours_across: list[int]

    def header(self, at: int) -> str:
        return self.body.header.cell(at)

    @cached_property
    def _samples(self) -> dict[int, list[str]]:
        """The first cells of each other column that has any."""
        places = (at for at in range(len(self.body.header.cells)) if at not in self.hours_across)
        samples = {at: [row.cell(at) for row in self.body.rows if row.cell(at)][:_SAMPLE] for at in places}
        return {at: sample for at, sample in samples.items() if sample}

    @cached_property
    def _roles(self) -> dict[int, str | None]:
        roles = {at: _role(self.header(at), sample) for at, sample in self._samples.items()}
        first, *others = roles or [0]
        if others and not any(roles.values()) and _counts_up(self._samples[first]):
            roles[first] = "month" if self.hours_across else "time"
        return roles

    @cached_property
    def when(self) -> dict[str, int]:
        """The first column of each role: date, year, month, day, days (of the week), time and minute."""
        return {role: at for at, role in reversed(self._roles.items()) if role}

    @cached_property
    def numeric(self) -> list[int]:
        """The other columns that hold numbers."""
        return [at for at, role in self._roles.items() if not role and any(map(cells.is_number, self._samples[at]))]

    @property
    def remarks(self) -> str:
        """Where a unit may stand, if a column's own header has none."""
        keys = [self.header(at) for at in self.when.values()]
        units = [sample[0] for at, sample in self._samples.items() if role_of(self.header(at)) == "unit"]
        # The unit of a number in a title, such as a contracted power, is not that of the values.
        return " ; ".join([*units, *keys, re.sub(r"(?i)(?<![\w.,])\d[\d.,]* ?[km]?wh?\b", "", self.titles)])


def find_table(sheet: Sheet) -> Table:
    """Raises `NotDataError` for a sheet without rows of numbers."""
    if _is_one_column_of_decimal_commas(sheet):
        sheet = text_sheet(sheet.source, lambda line: pl.concat_list(line))
    header = next((row for row in sheet.head if _hours_across(row)), None) or _header(sheet)
    hours_across = _hours_across(header)
    most_rows = MAX_VALUES // max(len(hours_across), 1)
    body = table_under(sheet, header, most_rows, lambda row: row.is_ruler or row.is_comment or _is_note(row, header))
    if len(body.rows) > most_rows:
        raise FileError(f"It has more values than the limit of {MAX_VALUES:,}. Keep the latest year.")
    if not body.rows:
        raise NotDataError("There are no values below the header.", header.line)
    return Table(
        body, " ; ".join(row.text for row in sheet.head if row.line <= header.line and row != header), hours_across
    )


def _is_note(row: Row, header: Row) -> bool:
    return len(header.cells) > 1 and not any(row.cells[1:]) and not _is_datum(row.cell(0))


def _is_one_column_of_decimal_commas(sheet: Sheet) -> bool:
    rows = [row for row in sheet.head if row not in sheet.worded]
    if sheet.separator != "," or not rows or any(len(row.cells) > 1 for row in sheet.worded[-1:]):
        return False
    is_split = all(re.fullmatch(r"-?[\d.]+( \d+)?", row.text) for row in rows)
    return is_split and not _counts_up([row.cell(0) for row in rows[:_SAMPLE]])


def _counts_up(sample: list[str]) -> bool:
    return any(sample[:12] == [str(first + number) for number in range(12)] for first in (0, 1))


def _hours_across(row: Row) -> list[int]:
    """The columns of a header that runs through a day. Its last may be midnight again."""
    if len(row.cells) < 24:
        return []
    places = {at: place for at, cell in enumerate(row.cells) if (place := cells.place_in_day(cell)) is not None}
    steps = {later - earlier for earlier, later in pairwise(list(places.values())[:-1])}
    return list(places) if len(places) >= 24 and len(steps) == 1 and min(steps) > 0 else []


def _is_datum(cell: str) -> bool:
    return bool(re.search(r"\d", cell)) and (cells.is_number(cell) or cells.is_time_of_day(cell) or cells.is_date(cell))


def _header(sheet: Sheet) -> Row:
    """The last row of words above the values; one of empty cells if there is none."""
    shapes = [tuple(map(_is_datum, row.cells)) for row in sheet.head]
    counts = Counter(shape for shape in shapes if any(shape))
    if not counts:
        raise NotDataError("It has no rows of numbers.")
    ((usual, _),) = counts.most_common(1)
    first = shapes.index(usual)
    above = [row for row in sheet.head[:first] if not row.is_ruler]
    worded = [row for row in above if not any(map(_is_datum, row.cells)) or _counts_up(row.cells[1:])]
    if len(worded) > 1 and with_units(sheet, worded[-2]).line == worded[-1].line:
        worded.pop()
    if worded and len(worded[-1].cells) >= len(usual):
        return worded[-1]
    return Row(worded[-1].line if worded else 0, [""] * max(len(row.cells) for row in sheet.head[first:]))


def _role(header: str, sample: list[str]) -> str | None:
    """By a column's cells where they show it, and else by its header."""
    for role, holds in (
        ("time", cells.is_time_of_day),
        ("date", cells.is_date),
        ("month", cells.month_of),
        ("days", cells.days_of),
    ):
        if sum(bool(holds(cell)) for cell in sample) > 0.8 * len(sample):
            return role
    named = role_of(header)
    if named in ("hour", "time") or is_named(header, WORDS["schedule"]["numbered_time"]):
        return "time" if re.match(cells.NUMBERED, sample[0]) or cells.is_number(sample[0]) else None
    return named if named in ("date", "year", "month", "day", "minute") else None
