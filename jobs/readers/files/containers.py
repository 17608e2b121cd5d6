"""A source as sheets, whether it is text, JSON, a workbook or Parquet."""

from collections.abc import Iterator
from functools import partial
from typing import Any

import fastexcel
import polars as pl
import pyarrow as pa

from jobs.readers.files.json_document import read_json
from jobs.readers.files.parquet import parquet_sheet
from jobs.readers.files.sheet import CELLS_AT_ONCE, Sheet, frame_sheet, text_sheet
from jobs.readers.files.source import (
    MAX_ROWS,
    FileError,
    NotDataError,
    Source,
    is_workbook,
    too_many_rows,
)
from jobs.readers.files.workbook import check_extent

_RECORD_CELLS_AT_ONCE = 200_000
_OLD_WORKBOOK = b"\xd0\xcf\x11\xe0"


def open_sheets(source: Source) -> list[Sheet]:
    """By its first bytes, not its name. Only a workbook has more than one."""
    if is_workbook(source):
        return _workbook(source)
    if source.start.startswith(_OLD_WORKBOOK):
        raise FileError("It is an old or password-protected Excel workbook. Save it as xlsx or CSV.")
    if source.start.startswith(b"PAR1"):
        return [parquet_sheet(source)]
    if source.start.startswith((b"PK\x03\x04", b"\x1f\x8b")):
        raise FileError("It is an archive inside an archive. Unpack the outer one first.")
    if source.start.startswith(b"GRIB"):
        raise FileError("It is a GRIB file. Download the data as NetCDF or CSV.")
    if source.opening.startswith((b"<!doctype", b"<html", b"<?xml")):
        raise NotDataError("It is a web page or XML, not data; the download may have failed.")
    if source.is_json:
        return [Sheet(source, lambda _: iter(()), document=read_json(source))]
    return [text_sheet(source)]


def records_sheet(source: Source, columns: dict[str, Any]) -> Sheet:
    """A sheet from the lists of values in a JSON document, by header."""
    if len({len(values) for values in columns.values()}) > 1:
        raise FileError("Its lists of values differ in length; the file is damaged.")
    row_count = len(next(iter(columns.values()), ()))
    if row_count > MAX_ROWS:
        raise too_many_rows()
    lists = [list(values) for values in columns.values()]
    step = max(_RECORD_CELLS_AT_ONCE // max(len(columns), 1), 1)

    def frames() -> Iterator[pl.DataFrame]:
        for first in range(0, row_count, step):
            parts = (values[first : first + step] for values in lists)
            cells = {str(at): ["" if one is None else str(one) for one in part] for at, part in enumerate(parts)}
            try:
                frame = pl.DataFrame(cells, schema=dict.fromkeys(cells, pl.String))
            except UnicodeError as error:
                raise FileError("A text in it has half a character; the file is damaged.") from error
            yield frame

    return frame_sheet(source, list(columns), frames)


def _workbook(source: Source) -> list[Sheet]:
    check_extent(source)
    try:
        with source.binary() as stream:
            book = fastexcel.read_excel(stream.read())
        batches = {
            name: book.load_sheet(name, header_row=None, skip_rows=0, dtypes="string").to_arrow()
            for name in book.sheet_names
        }
    except fastexcel.FastExcelError as error:
        raise FileError(f"The workbook cannot be read ({str(error).splitlines()[0]}). Save it again.") from error
    return [frame_sheet(source, [], partial(_slices, cells), title=name) for name, cells in batches.items() if cells]


def _slices(cells: pa.RecordBatch) -> Iterator[pl.DataFrame]:
    """One at a time, as an empty cell takes 4 bytes in Arrow and 16 in polars."""
    step = CELLS_AT_ONCE // cells.num_columns
    for first in range(0, cells.num_rows, step):
        yield pl.DataFrame(cells.slice(first, step))
