"""Any other table: find its header, and what its columns say."""

import re
from dataclasses import replace
from itertools import islice, takewhile
from pathlib import Path

from jobs.feedback import DataWarning
from jobs.readers.files.sheet import Row, Sheet, text_sheet
from jobs.readers.files.source import MAX_LINE_CHARACTERS, FileError, NotDataError, unpack
from jobs.readers.formats.fixed_width import in_columns
from jobs.readers.formats.table_header import header_lines, joined, numbered_header
from jobs.readers.formats.table_makers import with_maker
from jobs.readers.formats.table_remarks import stated_fills, stated_label, stated_order, stated_units, stated_zone
from jobs.readers.formats.table_roles import (
    find_roles,
    is_data,
    looks_like_date,
    meridiem_column,
    month_columns,
    span_column,
    with_meridiem,
    without_span_ends,
)
from jobs.readers.parse import vocabulary
from jobs.readers.parse.columns import NAME_THE_DATE, flag_for, flags_by_place
from jobs.readers.parse.dates import parse_date
from jobs.readers.parse.labels import TIME_ROLES, have_offsets
from jobs.readers.parse.layout import Clock, Column, Describe, Layout, Options, gives_a_date, ignored
from jobs.readers.parse.places import place_above
from jobs.readers.parse.units import is_unit
from warehouse.language.stored import coded
from warehouse.names import slug

HEADER_FILE = "header.csv"
_HEADER_REACH = 4  # rows between a header and its data, comments aside


def recognise(sheet: Sheet, options: Options) -> Layout:
    """The layout of a sheet that is of no known format. Raises `NotDataError` if it holds no table."""
    sheet = in_columns(sheet)
    header = find_header(sheet, options)
    if header and not sheet.below(header):
        raise NotDataError("There are no rows of data below the header.", header.line)
    data = list(islice(filter(is_data, sheet.head), 50))
    if data and (header is None or _is_title(header, data)):
        header = numbered_header(data[0], data)
        if gives_a_date(find_roles(header, data, options)):
            return table_layout(sheet, header, options)
    elif header:
        lines = header_lines(sheet, header)
        layout = table_layout(sheet, joined(lines), options)
        return with_maker(replace(layout, header_lines=tuple(lines) if len(lines) > 1 else ()), options)
    raise NotDataError(
        "It is not a format that Tilthouse knows, and no header with a date or with twelve months stands over rows "
        "of numbers.",
        advice=[NAME_THE_DATE],
    )


def _is_title(header: Row, data: list[Row]) -> bool:
    """Words over a table without a header: they name no time, and are too few for its columns."""
    names_time = month_columns(header) or any(vocabulary.role_of(cell) in TIME_ROLES for cell in header.cells)
    below = [len(row.cells) for row in data if row.line > header.line]
    names_columns = len(header.cells) > 1 and any(vocabulary.describe(cell).variable for cell in header.cells)
    return not names_time and not names_columns and len(header.cells) < min(below, default=0)


def table_layout(sheet: Sheet, header: Row, options: Options) -> Layout:
    """What a header's own words say; a known format starts from this and adds what it knows."""
    below = sheet.below(header)
    data = [row for row in below[:50] if is_data(row)]
    roles, months = find_roles(header, data, options), month_columns(header)
    if months and {"day", "hour"} & set(roles):
        raise FileError(
            "It has a row for each day or hour and a column for each month. Save it with one row for each date.",
            header.line,
        )
    if _has_hour_columns(header):
        raise FileError("It has a column for each hour of the day. Save it with one row for each hour.", header.line)
    if months:
        roles = {role: at for role, at in roles.items() if role not in TIME_ROLES or role == "year"}
    elif "value" in roles and "variable" not in roles and roles["value"] in flags_by_place(header, options):
        del roles["value"]
    above = sheet.above(header)
    remarks = [*above, *(row for row in takewhile(lambda row: not is_data(row), below) if row.is_comment)]
    units = stated_units(header, remarks) | _units(header, [row for row in below if not row.is_comment], roles)
    time_words = " ".join(f"{header.cell(at)} {units.get(at, '')}" for role, at in roles.items() if role in TIME_ROLES)
    describe: Describe = vocabulary.describe
    notes: tuple[DataWarning, ...] = ()
    if any(vocabulary.is_about_a_tilted_plane(row.text) for row in above):
        describe = _under_a_tilted_title
    if (months or "value" in roles) and "variable" not in roles:
        describe, notes = _from_titles(sheet, header, above, months or [roles["value"]], options)
    earlier = [row for row in above if is_data(row) and looks_like_date(row.cells[0])]
    if len(earlier) > 2:
        raise FileError(
            f"A second table begins here, below the one at line {earlier[0].line}. Save each in a file of its own.",
            header.line,
        )
    dates = [parse_date(row.cell(roles["date"])) for row in data if "date" in roles]
    span_at = span_column(roles, data)
    # A stamp's own offset is surer than a zone in a header, which may be the station's and not the rows'.
    has_offsets = span_at is None and have_offsets(
        [row.cell(roles[role]) for row in data[:1] for role in ("date", "time") if role in roles]
    )
    meridiem_at = meridiem_column(roles, data)
    label, preprocess = stated_label(time_words), None if meridiem_at is None else with_meridiem(roles, meridiem_at)
    if span_at is not None:
        label, preprocess = "start", without_span_ends(span_at)
    return Layout(
        "table",
        "table",
        sheet,
        header,
        roles,
        describe,
        units,
        months,
        place_above(remarks),
        clock=Clock(None if has_offsets else stated_zone(time_words, remarks), label),
        date_order=stated_order(time_words),
        fills=stated_fills(remarks),
        is_typical_year=bool(dates) and not any(re.search(r"\d", row.cell(roles["date"])) for row in data),
        preprocess=preprocess,
        preprocess_columns=() if meridiem_at is None else (meridiem_at,),
        notes=notes,
    )


def _has_hour_columns(header: Row) -> bool:
    """As `7`, `H07` or `07:00`. Any one of them could pass for a daily series."""
    hours = [int(hour[1]) for cell in header.cells if (hour := re.fullmatch(r"(?i)(?:h|hora )?(\d\d?)(:00)*", cell))]
    return hours in (list(range(24)), list(range(1, 25))) and len(header.cells) > 24


def _under_a_tilted_title(header: str, unit_text: str | None) -> Column:
    """Irradiance that does not call itself horizontal is taken to be on the plane that the title speaks of."""
    column = vocabulary.describe(header, unit_text)
    return (
        ignored(header, coded("", "the title speaks of a tilted plane"))
        if column.variable == "ghi" and column.rank
        else column
    )


def find_header(sheet: Sheet, options: Options) -> Row | None:
    """Of the rows of words just above rows of data, the one that names a time and the most variables."""
    head = sheet.head
    are_data = [is_data(row) for row in head]
    candidates = []
    for at, row in enumerate(head):
        if are_data[at] or row.is_ruler:
            continue
        later = list(islice((place for place in range(at + 1, len(head)) if not head[place].is_comment), 49))
        if any(are_data[place] for place in later[:_HEADER_REACH]):
            candidates.append((_without_mark(row, sheet), [head[place] for place in later if are_data[place]]))
    # Of many comments, those nearest to the data are tried.
    candidates.sort(key=lambda candidate: candidate[0].is_comment and candidate[1][0].line - candidate[0].line)
    if are_data[:1] == [True] and (borrowed := _header_beside(sheet)):
        return borrowed
    # Of equals, the first above the data, as a header may be repeated further down; then the nearest to that data.
    scored = [(score, -data[0].line, row) for row, data in candidates[:40] if (score := _score(row, data, options))]
    if scored:
        return max(scored)[2]
    # A header over no data at all is still a header, and the error should say so.
    return next((row for row in head[-1:] if not any(are_data) and any(map(vocabulary.role_of, row.cells))), None)


def _without_mark(row: Row, sheet: Sheet) -> Row:
    """Among cells that spaces part, the mark before a header that is written as a comment is no column."""
    if sheet.is_spaced and row.is_comment and len(row.cells) > 1 and not slug(row.cells[0]):
        return Row(row.line, [" ".join(row.cells[:2]), *row.cells[2:]])
    return row


def _header_beside(sheet: Sheet) -> Row | None:
    """MIDC's daily files, among others, keep their column names in a file of their own."""
    path = sheet.source.path.with_name(HEADER_FILE)
    if sheet.source.member or not is_header_file(path):
        return None
    names = text_sheet(unpack(path)[0]).head[0].cells
    return Row(0, names) if len(names) >= len(sheet.head[0].cells) else None


def is_header_file(path: Path) -> bool:
    """Whether it is a header.csv of one line, which names the columns of the files beside it."""
    if path.name != HEADER_FILE or not path.is_file() or path.stat().st_size > MAX_LINE_CHARACTERS:
        return False
    return len(path.read_bytes().strip().splitlines()) == 1


def _score(row: Row, data: list[Row], options: Options) -> int:
    roles = find_roles(row, data, options)
    if not month_columns(row) and not gives_a_date(roles):
        return 0
    named = [cell for cell in row.cells[:300] if flag_for(cell, options) or vocabulary.describe(cell).variable]
    stated = [at for at in roles.values() if vocabulary.role_of(row.cell(at))]
    if row.is_comment and not ((stated or named) and _has_a_cell_for_each_column(row, data)):
        return 0
    return 1 + len(stated) + len(named) + len(month_columns(row))


def _has_a_cell_for_each_column(comment: Row, data: list[Row]) -> bool:
    """Otherwise it only speaks of the columns, as `# Units: time in UTC, ghi in W/m2` does."""
    return len(comment.cells) >= min(len(row.cells) for row in data) and ": " not in comment.cells[0]


def _units(header: Row, below: list[Row], roles: dict[str, int]) -> dict[int, str]:
    """From a row of units under the header, and from the header over a long table's values."""
    units = {}
    for row in below[: _HEADER_REACH - 1]:
        if is_data(row):
            break
        if any(is_unit(cell) for cell in row.cells):
            units = {at: cell.strip("()[]") for at, cell in enumerate(row.cells) if cell.strip("-()[] ")}
            break
    if "value" in roles and (stated := re.search(r"[(\[](.*)[)\]]", header.cell(roles["value"]))):
        units[roles["value"]] = stated[1]
    return units


def _from_titles(
    sheet: Sheet, header: Row, above: list[Row], places: list[int], options: Options
) -> tuple[Describe, tuple[DataWarning, ...]]:
    """A table of one unnamed variable takes it from its title, its sheet's name or its file's."""
    titles = [*(row.text for row in reversed(above)), sheet.title, Path(sheet.source.name).stem]
    over_values = re.search(r"[(\[](.*)[)\]]", header.cell(places[0]))
    title = next((title for title in titles if vocabulary.describe(title).variable), None)

    def describe(_: str, unit_text: str | None) -> Column:
        unit_text = unit_text or (over_values[1] if over_values else None)
        if title is None:
            return Column(
                "value", None, unit_text, why_ignored=coded("", "nothing says which variable its numbers are")
            )
        return replace(vocabulary.describe(title, unit_text), header="value")

    if title is None or options.columns:
        return describe, ()
    name = describe("", None).variable
    note = coded(
        "assumed_variable",
        'Took the values to be {name}, from the name {title!r}; --column "value=VARIABLE" overrides.',
        name=name,
        title=title,
    )
    return describe, (DataWarning.of(note),)


def require_time(layout: Layout) -> None:
    """Refuse a layout without dates."""
    if not layout.has_dates:
        raise FileError(
            f"The header of this {layout.format} file names no date.", layout.header.line, advice=[NAME_THE_DATE]
        )
