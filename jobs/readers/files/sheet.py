"""Any table as rows of text cells, whatever its separator and quoting, read a block at a time."""

import csv
import re
import unicodedata
from collections.abc import Callable, Iterable, Iterator
from dataclasses import dataclass
from functools import cached_property
from typing import IO, Any, NamedTuple

import polars as pl

from jobs.readers.files.source import (
    MAX_COLUMNS,
    MAX_LINE_CHARACTERS,
    FileError,
    NotDataError,
    Source,
    too_long_a_line,
    too_many_columns,
)

CELLS_AT_ONCE = 500_000
COMMENT = r"^(#[^A-Z]|#$|#[A-Z]+[a-z :=]|```|//|[%!;]+ ?\d{1,4}[-/.]\d)"
"""How a comment's first cell begins. A spreadsheet's #N/A is none."""
REMARK = r"^\s*[%!;*]"
"""These marks begin a comment only where the row has no date: a flag or a variable's name may have them."""
RULER = r"^[-=_+|*~ ]*[-=_~]{3}[-=_+|*~ ]*$"
_HEAD_ROWS = 400
_HEAD_LINES = 4 * _HEAD_ROWS  # some may hold only separators
_BLOCK_CHARACTERS = 4_000_000
_HEAD_CHARACTERS = 400_000
_MAX_LINES_IN_A_ROW = 5
_SECONDS_IN = {"day": 86_400, "ms": 1e-3, "us": 1e-6, "ns": 1e-9}
_FARTHEST_S = 3e11  # from 1970, beyond the year 9999
_BLOCK_SCHEMA = pl.Schema({"line": pl.Int32(), "cells": pl.List(pl.String)})
_FULL_WIDTH = {code: code - 0xFEE0 for code in range(0xFF01, 0xFF5F)}
_FIRST_LINES = re.compile(rf"(?:[\s\0]*+.++\n){{{_HEAD_LINES}}}")
_QUOTED, _DIGITS = re.compile(r'"[^"]*"'), re.compile(r"\d+")
_LETTER = re.compile(r"[^\W\d_]")
_STAMP = re.compile(r"\d{1,4}[-/.]\d\d?[-/.]\d|\d{4,}$")
_TERMINAL_CODES = re.compile(r"\x1b\[[0-9;]*[A-Za-z]|[\x00-\x1f\x7f-\x9f\ufeff]")


class Row(NamedTuple):
    """A row that is not empty, with its cells trimmed and the empty ones at its end dropped."""

    line: int
    cells: list[str]

    @property
    def text(self) -> str:
        return " ".join(filter(None, self.cells))

    @property
    def is_comment(self) -> bool:
        if self.cell(0)[:1].isdigit():  # as most rows of data begin, and no comment does
            return False
        is_remark = re.match(REMARK + r"+ ?[^\W\d]", self.text) and not any(map(_STAMP.match, self.cells[1:3]))
        return bool(self.cells and (re.match(COMMENT, self.cells[0]) or is_remark))

    @property
    def is_ruler(self) -> bool:
        return bool(re.match(RULER, self.text))

    def cell(self, index: int) -> str:
        """Empty beyond the row's end."""
        return self.cells[index] if index < len(self.cells) else ""


@dataclass(frozen=True)
class Sheet:
    source: Source
    blocks: Callable[[int], Iterator[pl.DataFrame]]
    """Frames of `line` and `cells`, of about so many characters each."""
    separator: str | None = None
    title: str = ""
    document: Any = None
    """The parsed content of a JSON file."""
    is_spaced: bool = False
    """Whether it is text whose cells only spaces part."""
    head_characters: int = _HEAD_CHARACTERS
    """Enough for `head`."""

    @cached_property
    def head(self) -> list[Row]:
        """The first rows, which formats are recognised by."""
        rows: list[Row] = []
        for block in self.blocks(self.head_characters):
            # A frame's block may hold far more text than was asked for.
            size = pl.col("cells").list.join("").str.len_chars().cum_sum().shift(2, fill_value=0)
            for line, cells in block.head(_HEAD_LINES).filter(size <= 2 * _HEAD_CHARACTERS).iter_rows():
                cleaned = [clean(cell or "") for cell in cells]
                while cleaned and not cleaned[-1]:
                    cleaned.pop()
                if cleaned:
                    rows.append(Row(line, cleaned))
                if len(rows) == _HEAD_ROWS:
                    break
            break
        return rows

    @cached_property
    def worded(self) -> list[Row]:
        """Those of them with a letter, as any header or title has. Most are data, and need not be searched."""
        return [row for row in self.head if _LETTER.search(row.text)]

    def find(self, pattern: str) -> Row | None:
        """The first such row whose text matches, in any letter case."""
        return next((row for row in self.worded if re.search(pattern, row.text, re.IGNORECASE)), None)

    def above(self, row: Row) -> list[Row]:
        """The rows of `head` before a row."""
        return [other for other in self.head if other.line < row.line]

    def below(self, row: Row) -> list[Row]:
        """The rows of `head` after a row."""
        return [other for other in self.head if other.line > row.line]

    def body(self) -> Iterator[pl.DataFrame]:
        """All rows, in blocks."""
        return self.blocks(_BLOCK_CHARACTERS)

    def rows_after(self, header: Row) -> Iterator[Row]:
        """Every later row, one at a time: for small tables, not for series."""
        for block in self.body():
            for line, cells in block.iter_rows():
                if line > header.line:
                    yield Row(line, [clean(cell) for cell in cells])


def clean(text: str) -> str:
    """Text on one line, without control characters, and with accents joined to their letters."""
    if text.isascii() and text.isprintable():
        return text.strip()
    return unicodedata.normalize("NFC", _TERMINAL_CODES.sub("", " ".join(text.translate(_FULL_WIDTH).split()))).strip()


def text_sheet(source: Source, split: Callable[[pl.Expr], pl.Expr] | None = None) -> Sheet:
    """A text file's rows. `split` turns a line into cells where the format has no separator."""
    with source.text() as stream:
        start = stream.read(_HEAD_CHARACTERS)
    sample = start.replace("\0", "")
    if not sample.strip():
        raise NotDataError("The file is empty.")
    if len(re.findall(r"[\x00-\x08\x0e-\x19]", sample[:4096])) > 0.05 * len(sample[:4096]):
        raise NotDataError("It is neither text nor a format that Tilthouse reads. Save it as CSV.")
    separator = None if split else _separator(sample.split("\n", _HEAD_ROWS)[:_HEAD_ROWS])

    def blocks(characters: int) -> Iterator[pl.DataFrame]:
        with source.text() as stream:
            for first_line, text in _whole_lines(stream, characters):
                yield _cells(text, first_line, separator, split)

    first_lines = _FIRST_LINES.match(start)
    head_characters = first_lines.end() if first_lines else _HEAD_CHARACTERS
    return Sheet(source, blocks, separator, is_spaced=not split and separator is None, head_characters=head_characters)


def frame_sheet(
    source: Source, headers: list[str], frames: Callable[[], Iterable[pl.DataFrame]], title: str = ""
) -> Sheet:
    """Typed frames as rows of text, under their headers if there are any."""

    def blocks(_: int) -> Iterator[pl.DataFrame]:
        line, top = 1, [pl.DataFrame([(1, headers)], _BLOCK_SCHEMA, orient="row")] if headers else []
        for frame in frames():
            if frame.width > MAX_COLUMNS:
                raise too_many_columns()
            _check_dates(frame)
            cells = frame.select(cells=pl.concat_list(pl.all().cast(pl.String).fill_null("")))
            yield pl.concat([*top, _numbered(cells, line + len(top))])
            line, top = line + len(top) + frame.height, []
        yield from top

    return Sheet(source, blocks, title=title)


def _check_dates(frame: pl.DataFrame) -> None:
    """Polars panics when it writes a date that no calendar has."""
    for column in frame.select(pl.selectors.date() | pl.selectors.datetime()):
        unit = column.dtype.time_unit if isinstance(column.dtype, pl.Datetime) else "day"
        if (column.to_physical().cast(pl.Float64).abs() * _SECONDS_IN[unit] > _FARTHEST_S).any():
            raise FileError("A date lies thousands of years away, so the file is damaged. Write it again.")


def _numbered(frame: pl.DataFrame, first_line: int) -> pl.DataFrame:
    return frame.with_row_index("line", first_line).cast({"line": pl.Int32})


def _separator(lines: list[str]) -> str | None:
    """The mark that parts the most numbers; None for spaces. A comma comes last, since it is also a decimal mark."""
    rows = [_QUOTED.sub("0", line[:2000]) for line in lines if not line.startswith(("#", "//", "% ", "! "))]
    # Among numbers that spaces set in columns, a comma is their decimal mark.
    rows = [re.sub(r"(?<!\S)([+-]?\d*),(\d+)(?!\S)", r"\1.\2", row) if "  " in row.strip() else row for row in rows]
    weights = [min(len(_DIGITS.findall(row)), 8) ** 2 + 0.01 for row in rows]
    scores = {mark: sum(w for row, w in zip(rows, weights, strict=True) if mark in row) for mark in "\t;|,"}
    if max(scores.values()) < 0.25 * sum(weights):
        return None
    return next(mark for mark, score in scores.items() if score >= 0.7 * max(scores.values()))


def _whole_lines(stream: IO[str], characters: int) -> Iterator[tuple[int, str]]:
    line = 1
    while text := stream.read(characters):
        text += stream.readline(MAX_LINE_CHARACTERS + 1)
        for _ in range(_MAX_LINES_IN_A_ROW):  # a quoted cell may hold line breaks
            if text.count('"') % 2:
                text += stream.readline(MAX_LINE_CHARACTERS + 1)
        yield line, text
        line += text.count("\n")


def _cells(
    text: str, first_line: int, separator: str | None, split: Callable[[pl.Expr], pl.Expr] | None
) -> pl.DataFrame:
    lines = _numbered(pl.Series("cells", text.replace("\0", "").split("\n"), pl.String).to_frame(), first_line)
    line = pl.col("cells")
    lines = lines.filter(line.str.contains(r"\S"))
    overlong = lines.filter(line.str.len_bytes() > MAX_LINE_CHARACTERS)
    if overlong.height:
        raise too_long_a_line(overlong["line"][0])
    plainly_quoted = f'"([^"{separator}]*)"([^"]|$)'  # two quotes in a row stand for one, which is left to `csv`
    if split:
        return lines.with_columns(split(line))
    if separator is None:
        cells = lines.with_columns(line.str.extract_all(r'"[^"]*"|\S+').list.eval(pl.element().str.strip_chars('"')))
    elif '"' not in text:
        cells = lines.with_columns(line.str.split(separator))
    else:
        bare = lines.with_columns(line.str.replace_all(plainly_quoted, "$1$2"))
        if bare["cells"].str.contains('"').any():
            cells = pl.DataFrame(list(_quoted_rows(text, first_line, separator)), _BLOCK_SCHEMA, orient="row")
        else:
            cells = bare.with_columns(line.str.split(separator))
    wide = cells.filter(line.list.len() > MAX_COLUMNS + 1)
    if wide.height:
        raise too_many_columns(wide["line"][0])
    return cells


def _quoted_rows(text: str, first_line: int, separator: str) -> Iterator[tuple[int, list[str]]]:
    # The blank lines at the end make a quote that is never closed run past the limit, however late it opens.
    lines = [f"{line}\n" for line in text.split("\n")] + ["\n"] * _MAX_LINES_IN_A_ROW
    reader = csv.reader(lines, delimiter=separator, skipinitialspace=True)
    done = 0
    try:
        for cells in reader:
            if reader.line_num - done > _MAX_LINES_IN_A_ROW:
                raise csv.Error
            if cells:
                yield first_line + done, cells
            done = reader.line_num
    except csv.Error as error:
        raise FileError("A quotation mark opens here and is not closed.", first_line + done) from error
