"""A header that takes several lines, and names for the columns of a table that has none."""

import re
from collections import Counter
from itertools import takewhile

from jobs.readers.files.sheet import Row, Sheet
from jobs.readers.formats.table_roles import is_data, looks_like_date
from jobs.readers.parse import vocabulary
from jobs.readers.parse.columns import unnamed
from jobs.readers.parse.numbers import parse_number
from jobs.readers.parse.units import is_unit
from warehouse.names import slug

_MOST_LINES = 3  # above the line that names the time, and below it
_STATISTIC = re.compile(r"mean|avg|average|medi[ao]|prom(edio)?|total|sum|inst|m(ax|in)(im[aou]m?)?|std|sd")


def numbered_header(first: Row, data: list[Row]) -> Row:
    """Stands in for a missing header, just above the first row of data."""
    return Row(first.line - 1, [unnamed(at) for at in range(max(len(row.cells) for row in data))])


def header_lines(sheet: Sheet, header: Row) -> list[Row]:
    """The lines that make one header with this one. Its neighbours count only if they tell its columns apart."""
    width = max(len(row.cells) for row in [header, *sheet.below(header)[:20]])

    def continues(row: Row) -> bool:
        is_remark = row.is_ruler or (row.is_comment and not header.is_comment) or re.search(r"[:=]( |$)", row.text)
        with_digits = (cell for cell in row.cells if re.search(r"\d", cell))  # `Out` is also a month
        has_values = any(parse_number(cell) is not None or looks_like_date(cell) for cell in with_digits)
        return 1 < len(row.cells) <= width and not is_remark and not has_values and not is_data(row)

    def is_of_names(row: Row) -> bool:
        unit_count = sum(map(is_unit, row.cells))  # a word of a name, such as `In`, may look like a unit
        names_date = "date" in map(vocabulary.role_of, row.cells)
        return continues(row) and (not unit_count or (names_date and 4 * unit_count < len(row.cells)))

    def is_over_columns(row: Row) -> bool:
        """A title begins in the first cell, and ends before the last columns."""
        return continues(row) and (not row.cells[0] or len(row.cells) >= width - 1)

    above = list(takewhile(is_over_columns, reversed(sheet.above(header)[-_MOST_LINES:])))
    lines = [*reversed(above), header, *takewhile(is_of_names, sheet.below(header)[:_MOST_LINES])]
    return lines if len(lines) > 1 and _says_more(joined(lines), header) else [header]


def joined(lines: list[Row]) -> Row:
    """Each column's words from top to bottom."""
    if len(lines) == 1:
        return lines[0]
    last, names = lines[-1], []
    counts, spanning = Counter(last.cells), ""
    for at in range(max(len(row.cells) for row in lines)):
        words = [row.cell(at) for row in lines]
        spanning = words[0] or spanning
        # A spreadsheet's merged cell is written over its first column only.
        if last.cell(at) and (counts[last.cell(at)] > 1 or _STATISTIC.fullmatch(slug(last.cell(at)))):
            words[0] = spanning
        name = " ".join(dict.fromkeys(filter(None, words)))
        of_time = (word for word in words if vocabulary.role_of(word) in ("date", "year", "month", "day"))
        is_known = vocabulary.role_of(name) or vocabulary.describe(name).variable
        names.append(name if is_known else next(of_time, name))
    return Row(last.line, names)


def _says_more(whole: Row, header: Row) -> bool:
    names = list(filter(None, header.cells))
    if len(set(filter(None, whole.cells))) > len(set(names)):
        return True
    for at, name in enumerate(whole.cells):
        alone, together = vocabulary.describe(header.cell(at)), vocabulary.describe(name)
        if together.variable != alone.variable and (together.variable or together.why_ignored):
            return True
    return False
