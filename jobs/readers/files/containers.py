"""A source as sheets, whether it is text, JSON, a workbook or Parquet."""

import json
from collections.abc import Iterator
from functools import partial
from typing import Any

import fastexcel
import polars as pl
import pyarrow as pa
import pyarrow.parquet as pq

from jobs.readers.files.sheet import Sheet, frame_sheet, text_sheet
from jobs.readers.files.source import (
    MAX_COLUMNS,
    MAX_ROWS,
    MAX_WHOLE_BYTES,
    FileError,
    NotDataError,
    Source,
    is_workbook,
    too_many_columns,
    too_many_rows,
)
from jobs.readers.files.workbook import check_extent

_CELLS_AT_ONCE = 500_000
_OLD_WORKBOOK = b"\xd0\xcf\x11\xe0"


def open_sheets(source: Source) -> list[Sheet]:
    """By its first bytes, not its name. Only a workbook has more than one."""
    if is_workbook(source):
        return _workbook(source)
    if source.start.startswith(_OLD_WORKBOOK):
        raise FileError("It is an old or password-protected Excel workbook. Save it as xlsx or CSV.")
    if source.start.startswith(b"PAR1"):
        return [_parquet(source)]
    if source.start.startswith((b"PK\x03\x04", b"\x1f\x8b")):
        raise FileError("It is an archive inside an archive. Unpack the outer one first.")
    with source.text() as stream:
        opening = stream.read(4096).replace("\0", "").lstrip().lower()
    if opening.startswith(("<!doctype", "<html", "<?xml")):
        raise NotDataError("It is a web page or XML, not data; the download may have failed.")
    if opening.startswith(("{", "[{", "[\n", "[\r", "[ ")):
        return [_json(source)]
    return [text_sheet(source)]


def records_sheet(source: Source, columns: dict[str, Any]) -> Sheet:
    """A sheet from the lists of values in a JSON document, by header."""
    if len({len(values) for values in columns.values()}) > 1:
        raise FileError("Its lists of values differ in length; the file is damaged.")
    frame = pl.DataFrame(
        {
            str(at): ["" if value is None else str(value) for value in values]
            for at, values in enumerate(columns.values())
        },
        schema={str(at): pl.String for at in range(len(columns))},
    )
    return frame_sheet(source, list(columns), lambda: frame.iter_slices(_CELLS_AT_ONCE // max(frame.width, 1)))


def _json(source: Source) -> Sheet:
    source.require_at_most(MAX_WHOLE_BYTES, "JSON")
    with source.text() as stream:
        text = stream.read()
    try:
        document = json.loads(text)
    except json.JSONDecodeError as error:
        raise FileError(f"It is not valid JSON: {error.msg.lower()}. Download it again.", error.lineno) from error
    except (RecursionError, ValueError) as error:
        raise FileError("It is JSON too deeply nested or with numbers too long to read.") from error
    return Sheet(source, lambda _: iter(()), document=document)


def _workbook(source: Source) -> list[Sheet]:
    check_extent(source)
    try:
        with source.binary() as stream:
            book = fastexcel.read_excel(stream.read())
        frames = {
            name: book.load_sheet(name, header_row=None, skip_rows=0, dtypes="string").to_polars()
            for name in book.sheet_names
        }
    except fastexcel.FastExcelError as error:
        raise FileError(f"The workbook cannot be read ({str(error).splitlines()[0]}). Save it again.") from error
    return [
        frame_sheet(source, [], partial(frame.iter_slices, _CELLS_AT_ONCE // frame.width), title=name)
        for name, frame in frames.items()
        if frame.height
    ]


def _parquet(source: Source) -> Sheet:
    def batches(rows: int | None) -> Iterator[Any]:
        try:
            with source.binary() as stream:
                file = pq.ParquetFile(stream)
                if rows is None:
                    yield file
                else:
                    for batch in file.iter_batches(rows, columns=names):
                        batch.validate(full=True)
                        yield pl.DataFrame(pa.Table.from_arrays(batch.columns, [str(at) for at in range(len(names))]))
        except (pa.ArrowException, OSError, ValueError, pl.exceptions.PolarsError) as error:
            raise FileError(
                f"The Parquet file cannot be read ({str(error).splitlines()[0]}). Write it again."
            ) from error

    (file,) = batches(None)
    if file.metadata.num_rows > MAX_ROWS:
        raise too_many_rows()
    if len(file.schema_arrow) > MAX_COLUMNS:
        raise too_many_columns()
    kinds = (pa.types.is_nested, pa.types.is_binary, pa.types.is_large_binary, pa.types.is_duration)
    names = [field.name for field in file.schema_arrow if not any(is_kind(field.type) for is_kind in kinds)]
    return frame_sheet(source, names, partial(batches, _CELLS_AT_ONCE // max(len(names), 1)))
