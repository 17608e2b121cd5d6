"""Text whose columns are set apart by spaces. Where they line up, cells may be blank and names may have spaces."""

import re
from collections.abc import Iterator
from dataclasses import replace
from itertools import pairwise

import numpy as np
import polars as pl

from jobs.readers.files.sheet import Row, Sheet, clean, text_sheet
from jobs.readers.files.source import MAX_COLUMNS
from jobs.readers.formats.table_roles import is_data, looks_like_date, looks_like_time
from jobs.readers.parse.dates import MERIDIEM
from jobs.readers.parse.units import is_unit
from jobs.readers.parse.vocabulary import role_of

Span = tuple[int, int]
"""A column's first character, and the one after its last."""

_HEADER_LINES = 7
_WIDEST = 5000  # characters
_SHAPES_CHECKED = 2000
_TWELVE_HOUR_TIME = r"\d+:\d\d(?::\d\d)? [aApP](?:\.? ?[mM]\b\.?|\b)"


def in_columns(sheet: Sheet) -> Sheet:
    """The sheet with its lines cut where its columns lie, if they line up under their names."""
    first = _first_of_data(sheet) if sheet.is_spaced else None
    if first is None:
        return sheet
    lines = text_sheet(sheet.source, pl.concat_list)
    texts = {line: cells[0] for line, cells in next(lines.body()).filter(pl.col("line") <= first.line).iter_rows()}
    if any(re.search(r'(^| )"[^"]+"', texts[row.line]) for row in (*sheet.above(first)[-1:], first)):
        return sheet  # quotes mark its cells
    spans = _spans(lines, first)
    if not 1 < len(spans) <= MAX_COLUMNS:
        return _with_whole_times(sheet, first)
    sample = texts[first.line]
    for at in range(len(spans) - 1, 0, -1):
        if re.fullmatch(rf"{MERIDIEM}|m\.", _cut(sample, spans[at])) and not _cut(sample, spans[at - 1]).isdigit():
            spans = _merged(spans, at)
    above = list(filter(_may_be_of_names, sheet.above(first)))
    # The mark before a header that is written as a comment belongs to no column.
    headers = {row.line: re.sub(r"^\s*[#%!]+", _blank, texts[row.line]) for row in above[-_HEADER_LINES:]}
    spans = _with_whole_stamps(spans, sample, list(headers.values()))
    names = {line: _names(text, spans) for line, text in headers.items()}
    lowest = list(headers)[-2:]
    is_named = all(any(names[line][at] for line in lowest) for at in range(len(spans)))
    if not is_named and any(len(headers[line].split()) >= len(spans) for line in lowest):
        return _with_whole_times(sheet, first)  # the names do not stand over their columns
    for row in above[-_HEADER_LINES:]:
        cells = names[row.line]
        if row.is_comment:
            cells[0] = f"# {cells[0]}"
        if row.line not in lowest and len(cells) > len(spans):
            del names[row.line]  # a title, whose words must stay in order
    titles = {row.line: row.cells for row in sheet.above(first)} | names
    return _cut_sheet(lines, spans, titles, first.line)


def _first_of_data(sheet: Sheet) -> Row | None:
    """A title may have numbers too, but its header follows it."""
    rows = [row for row in sheet.head if not row.is_comment]
    return next((row for row, below in pairwise(rows + rows[-1:]) if is_data(row) and is_data(below)), None)


def _may_be_of_names(row: Row) -> bool:
    if row.is_ruler or re.search(r"[:=] ", row.text):
        return False
    return not row.is_comment or any(role_of(cell) or is_unit(cell) for cell in row.cells)


def _cut_sheet(lines: Sheet, spans: list[Span], titles: dict[int, list[str]], first_line: int) -> Sheet:
    text = pl.col("cells").list.first()
    starts = [0, *(start for start, _ in spans[1:])]
    lengths = [*np.diff(starts).tolist(), None]
    cells = pl.concat_list(text.str.slice(start, length) for start, length in zip(starts, lengths, strict=True))
    remark = text.str.contains(r"^\s*(#|//|[%!;*])")

    def blocks(characters: int) -> Iterator[pl.DataFrame]:
        top = pl.DataFrame(list(titles.items()), {"line": pl.Int32, "cells": pl.List(pl.String)}, orient="row")
        for block in lines.blocks(characters):
            rows = block.filter(pl.col("line") >= first_line)
            yield pl.concat([top, rows.with_columns(cells=pl.when(remark).then("cells").otherwise(cells))])
            top = top.clear()

    return replace(lines, blocks=blocks)


def _with_whole_times(sheet: Sheet, first: Row) -> Sheet:
    """Cells that any run of spaces parts, but for those within a time, or within a stamp that has one name."""
    whole = _TWELVE_HOUR_TIME
    names = [cell for row in sheet.above(first)[-1:] for cell in row.cells if cell != "#"]
    if len(re.findall(rf"{whole}|\S+", first.text)) == len(names) + 1:
        whole = rf"\d+[-/.]\d+[-/.]\d+ (?:{whole}|\d+:\S+)|{whole}"
    if not re.search(whole, first.text):
        return sheet
    return replace(text_sheet(sheet.source, lambda line: line.str.extract_all(rf"{whole}|\S+")), is_spaced=True)


def _spans(lines: Sheet, first: Row) -> list[Span]:
    """The stretches of a line that any row of data fills; none if two numbers of a row share one."""
    text = pl.col("cells").list.first().str.strip_chars_end()
    opening = r"^\s*\d" if first.text[0].isdigit() else r"^\s*\w.*\d"
    is_row = (pl.col("line") >= first.line) & text.str.contains(opening)
    filled, checked = np.zeros(_WIDEST + 1, bool), list[str]()
    for block in lines.body():
        shape = text.str.replace_all(r"[^\d ]", "x").str.replace_all(r"\d", "9")
        shapes = block.filter(is_row).select(shape.unique(maintain_order=True)).to_series()
        width = max(map(len, shapes), default=0)
        if width > _WIDEST or width * len(shapes) > 50_000_000:
            return []
        letters = np.frombuffer("".join(shapes.str.pad_end(width)).encode(), np.uint8).reshape(len(shapes), width)
        filled[:width] |= (letters != ord(" ")).any(axis=0)
        checked += shapes.head(_SHAPES_CHECKED - len(checked)).to_list()
    edges = np.flatnonzero(np.diff(np.r_[False, filled])).tolist()
    spans = list(zip(edges[::2], edges[1::2], strict=True))
    is_crowded = any(re.search(r"9x* +x*9", shape[start:end]) for shape in checked for start, end in spans)
    return [] if is_crowded else spans


def _with_whole_stamps(spans: list[Span], sample: str, headers: list[str]) -> list[Span]:
    """A date and its time are one column if they have one name."""
    cells = [_cut(sample, span) for span in spans]
    at = next(
        (at for at in range(1, len(spans)) if looks_like_date(cells[at - 1]) and looks_like_time(cells[at])), None
    )
    if at is None or not headers:
        return spans
    named = [_names(text, spans) for text in headers]
    has_two_names = any(names[at - 1] and names[at] for names in named)
    # Names that do not line up with their columns tell by their number.
    lacks_a_name = len(headers[-1].split()) == len(spans) - 1 and not all(named[-1]) and len(headers) == 1
    return spans if has_two_names and not lacks_a_name else _merged(spans, at)


def _names(text: str, spans: list[Span]) -> list[str]:
    """A header line's words by the column that each stands over, and then any that stand over empty columns."""
    phrases = [
        [(word.start() + phrase.start(), word[0]) for word in re.finditer(r"\S+", phrase[0])]
        for phrase in re.finditer(r"\S+( \S+)*", text)
    ]
    words = [word for phrase in phrases for word in phrase]
    starts, ends = ({span[side] for span in spans} for side in (0, 1))
    is_flush_left = sum(at in starts for at, _ in words) > sum(at + len(word) in ends for at, word in words)
    columns: list[list[str]] = [[] for _ in spans]
    loose = []
    for phrase in phrases:
        places = pl.Series([_under((at, at + len(word)), spans) for at, word in phrase], dtype=pl.Int32)
        if not places.count():
            loose.append((phrase[0][0], " ".join(word for _, word in phrase)))
            continue
        if is_flush_left:
            places = places.forward_fill()
        places = places.backward_fill().forward_fill()
        for place, (_, word) in zip(places, phrase, strict=True):
            columns[place].append(word)
    names = [clean(" ".join(column)) for column in columns]
    for at, name in loose:
        gaps = [max(start - at - len(name), at - end) for start, end in spans]
        nearest = gaps.index(min(gaps))
        if names[nearest]:
            names.append(clean(name))
        else:
            names[nearest] = clean(name)
    is_in_order = len(words) == len(spans) and not all(names[: len(spans)])
    return [clean(word) for _, word in words] if is_in_order and len(phrases) in (1, len(words)) else names


def _under(word: Span, spans: list[Span]) -> int | None:
    overlaps = [min(word[1], end) - max(word[0], start) for start, end in spans]
    return overlaps.index(max(overlaps)) if max(overlaps) > 0 else None


def _merged(spans: list[Span], at: int) -> list[Span]:
    """With a column joined to the one before it."""
    return [*spans[: at - 1], (spans[at - 1][0], spans[at][1]), *spans[at + 1 :]]


def _cut(text: str, span: Span) -> str:
    return text[span[0] : span[1]].strip()


def _blank(match: re.Match[str]) -> str:
    return " " * len(match[0])
