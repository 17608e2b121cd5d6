"""Any other table: find its header, and what its columns say."""

import re
from dataclasses import replace
from pathlib import Path

from jobs.feedback import DataWarning
from jobs.readers.files.sheet import Row, Sheet, text_sheet
from jobs.readers.files.source import MAX_LINE_CHARACTERS, FileError, NotDataError, unpack
from jobs.readers.parse import vocabulary
from jobs.readers.parse.columns import ROLES, flag_for
from jobs.readers.parse.dates import MONTH_NUMBERS, parse_date, parse_offset
from jobs.readers.parse.labels import TIME_ROLES, DateOrder
from jobs.readers.parse.layout import Clock, Column, Describe, Label, Layout, Options, Zone, gives_a_date, ignored
from jobs.readers.parse.numbers import parse_number
from jobs.readers.parse.places import place_above
from jobs.readers.parse.units import is_unit
from tiltcore.periods import HOUR_S
from warehouse.names import slug

HEADER_FILE = "header.csv"
STANDARD_ZONES_H = {"est": -5, "cst": -6, "mst": -7, "pst": -8, "akst": -9, "hst": -10}
_HEADER_REACH = 4  # rows between a header and its data


def recognise(sheet: Sheet, options: Options) -> Layout:
    """The layout of a sheet that is of no known format. Raises `NotDataError` if it holds no table."""
    header = find_header(sheet, options)
    if header and not sheet.below(header):
        raise NotDataError("There are no rows of data below the header.", header.line)
    if header is None:
        raise NotDataError(
            "It is not a format that Tilthouse knows, and no header with a date or with twelve months stands over rows "
            'of numbers. If it is such a table, name its time column with --column "HEADER=date".'
        )
    return table_layout(sheet, header, options)


def table_layout(sheet: Sheet, header: Row, options: Options) -> Layout:
    """What a header's own words say; a known format starts from this and adds what it knows."""
    below = sheet.below(header)
    data = [row for row in below[:50] if _is_data(row)]
    roles, months = _roles(header, data, options), _month_columns(header)
    if months and {"day", "hour"} & set(roles):
        raise FileError(
            "It has a row for each day or hour and a column for each month. Save it with one row for each date.",
            header.line,
        )
    if months:
        roles = {role: at for role, at in roles.items() if role not in TIME_ROLES or role == "year"}
    elif "value" in roles and "variable" not in roles and flag_for(header.cell(roles["value"]), options):
        del roles["value"]
    units = _units(header, below, roles)
    above = sheet.above(header)
    time_words = " ".join(f"{header.cell(at)} {units.get(at, '')}" for role, at in roles.items() if role in TIME_ROLES)
    describe: Describe = vocabulary.describe
    notes: tuple[DataWarning, ...] = ()
    if any(vocabulary.is_about_a_tilted_plane(row.text) for row in above):
        describe = _under_a_tilted_title
    if (months or "value" in roles) and "variable" not in roles:
        describe, notes = _from_titles(sheet, header, above, months or [roles["value"]], options)
    earlier = [row for row in above if _is_data(row) and _looks_like_date(row.cells[0])]
    if len(earlier) > 2:
        raise FileError(
            f"A second table begins here, below the one at line {earlier[0].line}. Save each in a file of its own.",
            header.line,
        )
    dates = [parse_date(row.cell(roles["date"])) for row in data if "date" in roles]
    return Layout(
        "table",
        "table",
        sheet,
        header,
        roles,
        describe,
        units,
        months,
        place_above(above),
        clock=Clock(_stated_zone(time_words, above), _stated_label(time_words)),
        date_order=_stated_order(time_words),
        is_typical_year=bool(dates) and not any(re.search(r"\d", row.cell(roles["date"])) for row in data),
        notes=notes,
    )


def _under_a_tilted_title(header: str, unit_text: str | None) -> Column:
    """Irradiance that does not call itself horizontal is taken to be on the plane that the title speaks of."""
    column = vocabulary.describe(header, unit_text)
    return ignored(header, "the title speaks of a tilted plane") if column.variable == "ghi" and column.rank else column


def find_header(sheet: Sheet, options: Options) -> Row | None:
    """Of the rows of words just above rows of data, the one that names a time and the most variables."""
    head = sheet.head
    is_data = [_is_data(row) for row in head]
    candidates = [
        (row, [other for other, yes in zip(head[at + 1 : at + 50], is_data[at + 1 :], strict=False) if yes])
        for at, row in enumerate(head)
        if not is_data[at] and any(is_data[at + 1 : at + 1 + _HEADER_REACH])
    ]
    if is_data[:1] == [True] and (borrowed := _header_beside(sheet)):
        return borrowed
    # Of equals, the first above the data, as a header may be repeated further down; then the nearest to that data.
    scored = [(score, -data[0].line, row) for row, data in candidates[:40] if (score := _score(row, data, options))]
    if scored:
        return max(scored)[2]
    # A header over no data at all is still a header, and the error should say so.
    return next((row for row in head[-1:] if not any(is_data) and any(map(vocabulary.role_of, row.cells))), None)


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


def _looks_like_date(text: str) -> bool:
    return bool(re.match(r"\d{1,4}([-/.:])\d{1,2}\1\d{1,4}|\d{4}-\d\d$", text)) or (
        not text.replace(".", "").isdigit() and parse_date(re.sub(r"[ T]\d+:\d\d.*", "", text)) is not None
    )


def _is_data(row: Row) -> bool:
    cells = row.cells[:60]
    numbers = sum(parse_number(cell) is not None for cell in cells)
    dates = sum(map(_looks_like_date, cells[:30])) if numbers < 2 else 0
    opens_with_date = cells[0][:1].isdigit() and _looks_like_date(cells[0])
    return numbers >= 2 or bool(numbers and dates) or opens_with_date


def _score(row: Row, data: list[Row], options: Options) -> int:
    roles = _roles(row, data, options)
    if not _month_columns(row) and not gives_a_date(roles):
        return 0
    named = [cell for cell in row.cells[:300] if flag_for(cell, options) or vocabulary.describe(cell).variable]
    stated = [at for at in roles.values() if vocabulary.role_of(row.cell(at))]
    return 1 + len(stated) + len(named) + len(_month_columns(row))


def _month_columns(header: Row) -> list[int]:
    places = {MONTH_NUMBERS.get(slug(re.sub(r"[(\[].*", "", cell))): at for at, cell in enumerate(header.cells)}
    return [places[month] for month in range(1, 13)] if set(range(1, 13)) <= set(places) else []


def _roles(header: Row, data: list[Row], options: Options) -> dict[str, int]:
    roles: dict[str, int] = {}
    flags = {at: options.columns[flag] for at, cell in enumerate(header.cells) if (flag := flag_for(cell, options))}
    for at, cell in enumerate(header.cells):
        if at not in flags and (role := vocabulary.role_of(cell)):
            roles.setdefault(role, at)
    roles |= {meaning: at for at, meaning in flags.items() if meaning in ROLES}
    clocks = [at for at, cell in enumerate(header.cells) if at not in flags and vocabulary.role_of(cell) == "time"]
    if len(clocks) > 1:  # the date beside a local and a UTC time is the local one
        roles["time"] = min(clocks, key=lambda at: bool(re.search(r"(?i)utc|gmt", header.cell(at))))
    if _month_columns(header) and not header.cells[0] and data and vocabulary.describe(data[0].cell(0)).variable:
        roles.setdefault("variable", 0)
    if (place := roles.pop("place", None)) is not None:
        roles.setdefault("station", place)
    if "value" not in roles and not _month_columns(header):
        roles = {role: at for role, at in roles.items() if role not in ("variable", "unit")}
    return _with_one_time(roles, header, data, set(flags))


def _with_one_time(roles: dict[str, int], header: Row, data: list[Row], flagged: set[int]) -> dict[str, int]:
    """Go by what the columns hold: a `Time` or `Month` column may have whole dates, and one of dates any name."""

    def holds_dates(at: int, also_compact: bool = False) -> bool:
        cells = [row.cell(at) for row in data[:12]]
        readable = [
            (_looks_like_date(cell) and any(map(str.isdigit, cell)) and not cell.startswith(("1899-", "1900-01-0")))
            or (also_compact and parse_date(cell) is not None and any(map(str.isdigit, cell)))
            for cell in cells
        ]
        return sum(readable) > len(cells) / 2

    if "date" not in roles and "interval" not in roles:
        for role in ("time", "day", "hour", "month"):
            if role in roles and holds_dates(roles[role], also_compact=True):
                roles["date"] = roles.pop(role)
                break
    if not gives_a_date(roles):
        free = [at for at in range(min(len(header.cells), 30)) if at not in roles.values() and at not in flagged]
        dated = next(filter(holds_dates, free), None)
        if dated is not None:
            roles["date"] = dated
    roles = {role: at for role, at in roles.items() if not _is_false_friend(role, roles, header, data)}
    if "date" in roles:
        if "time" in roles and holds_dates(roles["time"]):
            roles["date"] = roles.pop("time")
        # A whole time stamp needs no second column of times, which may be on another clock.
        stamps = [
            at for at, cell in enumerate(header.cells) if at not in flagged and vocabulary.role_of(cell) == "date"
        ]
        stamp = next((at for at in (roles["date"], *stamps) if _has_times_of_day(at, data)), None)
        unused = ["year", "month", "day", "day_of_year"]
        if stamp is not None:
            roles["date"] = stamp
            unused += ["time", "hour", "minute", "second"]
        return {role: at for role, at in roles.items() if role not in unused}
    if "month" in roles and "day" in roles:
        roles.pop("day_of_year", None)
    elif "day_of_year" in roles:
        return {role: at for role, at in roles.items() if role not in ("month", "day")}
    return roles


def _has_times_of_day(at: int, data: list[Row]) -> bool:
    return len({match[0] for row in data if (match := re.search(r"[ T]\d+:\d\d", row.cell(at)))}) > 1


def _is_false_friend(role: str, roles: dict[str, int], header: Row, data: list[Row]) -> bool:
    """`HR` is humidity in Spanish tables, and `Min` beside `Max` is a minimum."""
    name = slug(header.cell(roles[role]))
    if role == "hour" and name.startswith("hr"):
        return "time" in roles or any((parse_number(row.cell(roles[role])) or 0) > 24 for row in data)
    return role == "minute" and name == "min" and "max" in map(slug, header.cells)


def _units(header: Row, below: list[Row], roles: dict[str, int]) -> dict[int, str]:
    """From a row of units under the header, and from the header over a long table's values."""
    units = {}
    for row in below[: _HEADER_REACH - 1]:
        if _is_data(row):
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
            return Column("value", None, unit_text, why_ignored="nothing says which variable its numbers are")
        return replace(vocabulary.describe(title, unit_text), header="value")

    if title is None or options.columns:
        return describe, ()
    name = describe("", None).variable
    note = f'Took the values to be {name}, from the name {title!r}; --column "value=VARIABLE" overrides.'
    return describe, (DataWarning("assumed_variable", note),)


def _stated_zone(time_words: str, above: list[Row]) -> Zone | None:
    stated = (
        re.search(r"(?i)(?:time ?zone|zona horaria|huso horario|fuso hor[aá]rio)[ :=]+(.*)", row.text) for row in above
    )
    for text in (time_words, *(match[1] for match in stated if match)):
        if offset := re.search(r"(?i)(?<![a-z])(?:utc|gmt)(?![a-z])(?: ?[+−-]\d\d?(?::?\d\d)?)?", text):
            return parse_offset(offset[0])
        for word in slug(text).split("_"):
            if word in STANDARD_ZONES_H:
                return STANDARD_ZONES_H[word] * HOUR_S
    return None


def _stated_label(time_words: str) -> Label | None:
    if re.search(r"(?i)(?<![a-z])(start|begin\w*|in[ií]cio)(?![a-z])|PeriodStart", time_words):
        return "start"
    return "end" if re.search(r"(?i)(?<![a-z])(end(ing)?|fi[nm])(?![a-z])|PeriodEnd", time_words) else None


def _stated_order(time_words: str) -> DateOrder | None:
    if re.search(r"(?i)dd\W?mm\W?(yy|aa)", time_words):
        return "dmy"
    return "mdy" if re.search(r"(?i)mm\W?dd\W?(yy|aa)", time_words) else None


def require_time(layout: Layout) -> None:
    """Refuse a layout without dates."""
    if not layout.has_dates:
        raise FileError(
            f'The header of this {layout.format} file names no date. Name its column with --column "HEADER=date".',
            layout.header.line,
        )
