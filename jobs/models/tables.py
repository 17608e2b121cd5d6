"""A CSV or xlsx file of any content, such as prices or customers, as typed columns."""

from collections import Counter
from datetime import date
from pathlib import Path

import polars as pl

from jobs.readers.files.containers import open_sheets
from jobs.readers.files.sheet import Row, Sheet, text_sheet
from jobs.readers.files.source import FileError, unpack
from jobs.readers.parse.dates import parse_date
from jobs.readers.parse.numbers import MISSING, Decimal, evident_mark, first_doubtful, parse_column, parse_number, tidy
from jobs.readers.parse.small_table import is_total
from tiltcore.periods import DAY_S

# A leading zero, a telephone's plus, more digits than a double holds, or a letter as in 12E3.
_CODE = r"^(-?0\d|\+\d{7,}$|\d{16,}$|\d+[eE]\d+$)"
_DAY_OF_BARE_TIMES = date(1899, 12, 31)  # a workbook's time of day comes with it
_WORDED_DATE = r"^(\d\d?\W.*\pL.*\W|\pL+\W+\d\d?\W+)\d{4}$"
_DATE = r"^(\d{4}[-/.]\d\d?[-/.]\d\d?|\d\d?[-/.]\d\d?[-/.]\d{4})([ T]\d\d?:\d\d(:\d\d(\.\d+)?)?)?$"


def read_table(path: Path, decimal: Decimal | None = None) -> tuple[pl.DataFrame, list[str]]:
    """The rows, and notes on what was left out or left as text."""
    sheet, notes = _first_sheet(path)
    header = _header(sheet)
    if sheet.above(header):
        notes.append(f"The header is line {header.line}; the lines above it are left out.")
    lines, cells = _cells(sheet, header)
    if cells.height > 1 and is_total(cells.row(-1)):
        notes.append(f"Line {lines[-1]} is taken for a row of totals, and left out.")
        lines, cells = lines[:-1], cells[:-1]
    numeric = {column.name: tidy_column for column in cells if _are_numbers(tidy_column := _tidied(column))}
    marks = {name: mark for name, texts in numeric.items() if (mark := evident_mark(texts))}
    if len(set(marks.values())) == 1:
        decimal = next(iter(marks.values()))
    columns = []
    for column in cells:
        texts = numeric.get(column.name)
        if texts is None:
            columns.append(_other(column, lines, notes))
            continue
        numbers = _numbers(texts, marks.get(column.name) or _likely_mark(texts, lines, sheet, decimal, notes))
        if (is_lost := numbers.is_null() & (texts != "")).any():
            at = is_lost.arg_true()[0]
            raise FileError(f"Column {column.name!r} mixes decimal marks, as in {column[at]!r}. Use one.", lines[at])
        columns.append(numbers)
    return pl.DataFrame(columns), notes


def _first_sheet(path: Path) -> tuple[Sheet, list[str]]:
    source, *others = unpack(path)
    if others or source.member:
        raise FileError("It is neither CSV nor an xlsx workbook. Save it as one of these.")
    sheets = [sheet for sheet in open_sheets(source) if sheet.head]
    if not sheets:
        raise FileError("It holds no table. Give it a row of column names.")
    sheet = sheets[0]
    if len(sheets) > 1:
        return sheet, [f"Only the sheet {sheet.title!r} is read; save each other sheet as a file of its own."]
    # In a single column, spaces part words, and commas are decimal marks.
    has_split_numbers = sheet.separator == "," and len(sheet.head[0].cells) == 1 and sheet.worded == sheet.head[:1]
    if not sheet.title and (sheet.separator is None or has_split_numbers):
        unquoted = pl.col("cells").str.strip_chars().str.replace(r'^"(.*)"$', "$1").str.replace_all('""', '"')
        sheet = text_sheet(source, lambda _: pl.concat_list(unquoted))
    return sheet, []


def _header(sheet: Sheet) -> Row:
    """The first row that is too wide for a title."""
    widths = Counter(len(row.cells) for row in sheet.head)
    usual_width = max(widths, key=lambda width: (widths[width], width))
    indent = min(next(at for at, cell in enumerate(row.cells) if cell) for row in sheet.head)
    header = next(row for row in sheet.head if len(row.cells) - indent > (usual_width - indent) / 2)
    if all(parse_number(cell) is not None for cell in header.cells if cell):
        raise FileError("The first row has only numbers. Put a row of column names above it.", header.line)
    return header


def _cells(sheet: Sheet, header: Row) -> tuple[pl.Series, pl.DataFrame]:
    """The line of each row that is not empty, and its text under the columns' names."""
    cells, width = pl.col("cells"), len(header.cells)
    rows = (
        pl.concat(sheet.body())
        .filter(pl.col("line") > header.line)
        .with_columns(cells.list.eval(pl.element().str.strip_chars().str.replace_all("\xa0", " ").str.normalize("NFC")))
        .filter(cells.list.join("") != "")
    )
    if (wide := rows.filter(cells.list.slice(width).list.join("") != "")).height:
        raise FileError(
            f"This row has more cells than the header in line {header.line}. Name every column, and put text that "
            "holds the separator in quotation marks.",
            wide["line"][0],
        )
    columns: dict[str, pl.Series] = {}
    for at, heading in enumerate(header.cells):
        texts = rows["cells"].list.get(at, null_on_oob=True).fill_null("")
        name = heading or f"column_{at + 1}"
        while name.casefold() in columns:
            name += f"_{at + 1}"
        if heading or (texts != "").any():
            columns[name.casefold()] = texts.alias(name)
    return rows["line"], pl.DataFrame(list(columns.values()))


def _tidied(column: pl.Series) -> pl.Series:
    """Empty where a word stands for a missing number."""
    texts = tidy(pl.first())
    return column.to_frame().select(texts.str.replace(MISSING, "")).to_series()


def _is_number(texts: pl.Series) -> pl.Series:
    return (parse_column(texts, "point").is_finite() | parse_column(texts, "comma").is_finite()).fill_null(False)


def _are_numbers(texts: pl.Series) -> bool:
    filled = texts.filter(texts != "")
    if filled.is_empty() or filled.str.contains(_CODE).any():
        return False
    return any(parse_column(filled, mark).is_finite().fill_null(False).all() for mark in ("point", "comma"))


def _likely_mark(
    texts: pl.Series, lines: pl.Series, sheet: Sheet, of_file: Decimal | None, notes: list[str]
) -> Decimal:
    """For a column that does not show its decimal mark. 12.500 pesos must not become 12.5."""
    at = first_doubtful(texts, is_workbook=bool(sheet.title))
    if at is None:
        return "point"
    has_comma = texts.str.contains(",").any()
    if mark := of_file or ("point" if sheet.separator == "," and not has_comma else None):
        number = parse_column(texts, mark)[at]
        notes.append(f"In column {texts.name!r}, {texts[at]!r} is read as {number:g}.")
        return mark
    raise FileError(
        f"In {texts[at]!r} in column {texts.name!r}, the mark could set off decimals or thousands. Save the numbers "
        'without thousands marks, or set decimal = "point" or "comma" under [models] in tilthouse.toml.',
        lines[at],
    )


def _numbers(texts: pl.Series, mark: Decimal) -> pl.Series:
    numbers = parse_column(texts, mark)
    has_decimals = texts.str.contains("[,eE]" if mark == "comma" else "[.eE]").any()
    is_whole = ((numbers % 1 == 0) & (numbers.abs() < 2**53)).all()
    return numbers.cast(pl.Int64) if is_whole and not has_decimals else numbers


def _other(column: pl.Series, lines: pl.Series, notes: list[str]) -> pl.Series:
    """Booleans, dates or text."""
    texts = column.replace("", None)
    if texts.null_count() == len(texts):
        return texts
    if texts.str.contains("(?i)^(true|false)$").all():
        return texts.str.to_lowercase() == "true"
    if texts.str.contains(_DATE).all():
        return _dates(texts, notes)
    if texts.str.contains(_WORDED_DATE).all():
        days = {text: parse_date(text) for text in texts.drop_nulls().unique()}
        if all(days.values()):
            seconds = texts.replace_strict({text: day.day_first_s for text, day in days.items() if day})
            return (seconds // DAY_S).cast(pl.Date)
    tidied = _tidied(column)
    is_number = _is_number(tidied)
    is_odd = ~is_number & (tidied != "")
    if 0 < is_odd.sum() <= is_number.sum() and not tidied.str.contains(_CODE).any():
        at = is_odd.arg_true()[0]
        notes.append(f"Column {column.name!r} is text, because {column[at][:40]!r} in line {lines[at]} is no number.")
    return texts


def _dates(texts: pl.Series, notes: list[str]) -> pl.Series:
    """Text, unless one order of day and month alone fits every row."""
    whole = (
        texts.str.replace(r"^(\d+)[/.](\d+)[/.]", "$1-$2-")
        .str.replace("T", " ")
        .str.replace(r"^([\d-]+)$", "$1 00:00")
        .str.replace(r"( \d+:\d+)$", "$1:00")
    )
    orders = ["%Y-%m-%d"] if whole.str.contains(r"^\d{4}").any() else ["%d-%m-%Y", "%m-%d-%Y"]
    readings = [whole.str.to_datetime(f"{order} %H:%M:%S%.f", time_unit="us", strict=False) for order in orders]
    fitting = [times for times in readings if times.null_count() == texts.null_count()]
    if not fitting or not fitting[0].equals(fitting[-1]) or (fitting[0].dt.year() < 1000).any():
        cause = "its day and month could be either way round" if fitting else "not all its dates are valid and alike"
        notes.append(f"Column {texts.name!r} is text, because {cause}. Write dates as 2024-12-31.")
        return texts
    times = fitting[0]
    if (times.dt.date() == _DAY_OF_BARE_TIMES).all():
        return times.dt.time()
    return times.dt.date() if (times == times.dt.truncate("1d")).all() else times
