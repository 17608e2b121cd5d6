"""The rows and numbers of a table that is read whole, such as one of sites, a horizon or pilot runs."""

import re
from collections.abc import Callable, Collection, Iterable
from dataclasses import dataclass, replace
from itertools import zip_longest
from typing import Self

import polars as pl

from jobs.readers.files.sheet import Row, Sheet
from jobs.readers.files.source import FileError
from jobs.readers.parse.numbers import Decimal, NumberReader, ambiguous_mark, evident_mark, first_doubtful, tidy
from jobs.readers.parse.units import is_unit
from warehouse.names import slug
from warehouse.package_data import packaged_toml

WORDS = packaged_toml("jobs.readers.parse", "small_tables")

TOTAL = r"(?i)(grand )?tota(l|ls|les|is)( general| geral)?:?"
_UNIT = re.compile(
    r"(?i)[(\[].*[)\]]|[°º][a-z]?|deg(rees)?|grados|graus|k?m|msnm|ft|feet|pies|pés|m?l|m[23²³]|\w+/l|-|[$€]|\S+/[km]wh"
)
_FOOTNOTE = re.compile(r"(?i)#|(sources?|fuentes?|fontes?|not[ae]s?|obs\w*)\b ?[:.]|```")


@dataclass(frozen=True)
class SmallTable:
    sheet: Sheet
    header: Row
    rows: list[Row]

    @property
    def lines(self) -> pl.Series:
        return pl.Series("line", [row.line for row in self.rows], pl.Int64)

    def texts(self, at: int) -> pl.Series:
        return pl.Series([row.cell(at) for row in self.rows], dtype=pl.String)

    def without(self, at: int, pattern: str) -> Self:
        """With a pattern, such as a unit after each number, taken out of a column."""
        rows = [
            Row(row.line, [re.sub(pattern, "", cell) if place == at else cell for place, cell in enumerate(row.cells)])
            for row in self.rows
        ]
        return replace(self, rows=rows)

    def numbers(
        self,
        places: dict[str, int],
        decimal: Decimal | None = None,
        *,
        under_1000: Collection[int] = (),
        seldom_fractional: Collection[int] = (),
    ) -> pl.DataFrame:
        """Columns as numbers. Each one's decimal mark is the user's, else its own, else that of the other columns.

        In the columns `under_1000`, such as angles, any mark is a decimal one. In those `seldom_fractional`, such as
        altitudes, 2.640 is not read as 2.64 merely because other columns have decimal points.
        """
        tidied = {at: self.texts(at).to_frame().select(tidy(pl.first())).to_series() for at in {*places.values()}}
        marks = {at: evident_mark(texts) for at, texts in tidied.items()}
        marks |= {at: _any_mark(self.texts(at)) for at in under_1000}
        shown = set(filter(None, marks.values()))
        of_file = shown.pop() if len(shown) == 1 else None
        columns = []
        for name, at in places.items():
            texts, mark = tidied[at], decimal or marks[at]
            if at in under_1000:
                texts, mark = texts.str.replace(",", "."), "point"
            mark = mark or self._likely_mark(texts, at, of_file, at in seldom_fractional)
            columns.append(NumberReader(mark).read(texts.to_frame(name), self.lines, {name: self.header.cell(at)}))
        return pl.DataFrame([column.to_series() for column in columns])

    def _likely_mark(self, texts: pl.Series, at: int, of_file: Decimal | None, is_seldom_fractional: bool) -> Decimal:
        doubtful = first_doubtful(texts, is_workbook=bool(self.sheet.title))
        if doubtful is None:
            return "point"
        as_decimal: Decimal = "comma" if "," in texts[doubtful] else "point"
        # Commas between the cells suggest decimal points, but not for 1.023 beside 987.
        if not of_file and self.sheet.separator == "," and as_decimal == "point":
            of_file = None if texts.str.contains(r"^\d{3}$").any() else "point"
        if of_file is None or (is_seldom_fractional and of_file == as_decimal):
            raise ambiguous_mark(texts[doubtful], self.header.cell(at), self.rows[doubtful].line)
        return of_file


def with_units(sheet: Sheet, header: Row) -> Row:
    """A header, joined with any row of units under it."""
    for below in sheet.below(header)[:1]:
        cells = [cell for cell in below.cells if cell]
        unit_count = sum(bool(_UNIT.fullmatch(cell) or is_unit(cell)) for cell in cells)
        if 2 * unit_count >= len(cells) and not any(re.match(r"[-+−]?\d", cell) for cell in cells):
            pairs = zip_longest(header.cells, (cell.strip("()[]- ") for cell in below.cells), fillvalue="")
            return Row(below.line, [_with_unit(name, unit) for name, unit in pairs])
    return header


def _with_unit(name: str, unit: str) -> str:
    is_stated = not unit or "(" in name or slug(name).endswith(f"_{slug(unit)}")
    return name if is_stated else f"{name} ({unit})"


def is_total(cells: Iterable[str]) -> bool:
    """Whether a row calls itself the total of those above."""
    return bool(re.fullmatch(TOTAL, next(filter(None, cells), "")))


def table_under(
    sheet: Sheet, header: Row, max_rows: int, is_remark: Callable[[Row], bool] = lambda _: False
) -> SmallTable:
    """Without empty rows, footnotes, repeats of the header and last totals. It stops one row past `max_rows`."""
    names, header = header.text, with_units(sheet, header)
    rows = []
    for row in sheet.rows_after(header):
        is_footnote = not any(row.cells[1:]) and _FOOTNOTE.match(row.cell(0))
        if not any(row.cells) or row.text == names or is_footnote or is_remark(row):
            continue
        if any(row.cells[len(header.cells) :]):
            raise FileError(
                "The row has more cells than the header names. Check the decimal mark, and put text with commas in "
                "quotes.",
                row.line,
            )
        rows.append(row)
        if len(rows) > max_rows:
            break
    return SmallTable(sheet, header, rows[:-1] if len(rows) > 1 and is_total(rows[-1].cells) else rows)


def _any_mark(texts: pl.Series) -> Decimal | None:
    has_point, has_comma = (texts.str.contains(rf"\d[{mark}]\d").any() for mark in ".,")
    if has_point == has_comma:
        return None
    return "point" if has_point else "comma"
