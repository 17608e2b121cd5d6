"""A Parquet file as a sheet. It stores a repeated value once, so its size as text is found before it is read."""

from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any

import numpy as np
import polars as pl
import pyarrow as pa
import pyarrow.compute as pc
import pyarrow.parquet as pq

from jobs.readers.files.sheet import CELLS_AT_ONCE, Sheet, frame_sheet
from jobs.readers.files.source import (
    MAX_BYTES,
    MAX_COLUMNS,
    MAX_LINE_CHARACTERS,
    MAX_ROWS,
    MB,
    FileError,
    Source,
    too_large,
    too_long_a_line,
    too_many_columns,
    too_many_rows,
)

_TEXT_BYTES_AT_ONCE = 8 * MB
_SHORT_TEXT_BYTES = 64  # so many in each cell of a batch are no burden
_BYTES_PER_CELL = 2  # the least that it takes in a CSV file
_MAX_REPETITIVE_BYTES = 50 * MB
_MAX_PACKING_RATIO = 100
_PREFIXED_ROWS_AT_ONCE = 256
_NOT_READ = (
    *(pa.types.is_nested, pa.types.is_duration),
    *(pa.types.is_binary, pa.types.is_large_binary, pa.types.is_fixed_size_binary, pa.types.is_binary_view),
)


def parquet_sheet(source: Source) -> Sheet:
    with _opened(source) as file:
        if file.metadata.num_rows > MAX_ROWS:
            raise too_many_rows()
        if len(file.schema_arrow) > MAX_COLUMNS:
            raise too_many_columns()
        names = [field.name for field in file.schema_arrow if _is_read(field.type)]
        rows_at_once = _rows_at_once(_long_text_bytes(source, file.metadata, names), len(names))

    def frames() -> Iterator[pl.DataFrame]:
        with _opened(source) as file:
            for batch in file.iter_batches(rows_at_once, columns=names):
                batch.validate(full=True)
                yield pl.DataFrame(pa.Table.from_arrays(batch.columns, [str(at) for at in range(len(names))]))

    return frame_sheet(source, names, frames)


def _is_read(kind: pa.DataType) -> bool:
    """Extensions, such as UUID and JSON, cannot be turned into text."""
    return not (isinstance(kind, pa.BaseExtensionType) or any(is_kind(kind) for is_kind in _NOT_READ))


@contextmanager
def _opened(source: Source, **options: Any) -> Iterator[pq.ParquetFile]:
    try:
        with source.binary() as stream:
            yield pq.ParquetFile(stream, **options)
    except (pa.ArrowException, OSError, ValueError, pl.exceptions.PolarsError) as error:
        raise FileError(f"The Parquet file cannot be read ({str(error).splitlines()[0]}). Write it again.") from error


def _long_text_bytes(source: Source, metadata: pq.FileMetaData, names: list[str]) -> np.ndarray:
    """For each row, the bytes in its columns of long texts. A file or a row that is too large as text is refused."""
    room_bytes = MAX_BYTES - _BYTES_PER_CELL * metadata.num_rows * len(names)
    row_bytes = np.zeros(metadata.num_rows, np.int64)
    for first, lengths in _long_texts(source, metadata, names):
        if room_bytes < 0:
            break
        of_rows = row_bytes[first : first + len(lengths)]
        of_rows += lengths
        if (is_long := of_rows > MAX_LINE_CHARACTERS).any():
            raise too_long_a_line(first + int(is_long.argmax()) + 2)
        room_bytes -= int(lengths.sum())
    if room_bytes < 0:
        raise too_large("a Parquet file's values as text", MAX_BYTES)
    return row_bytes


def _long_texts(source: Source, metadata: pq.FileMetaData, names: list[str]) -> Iterator[tuple[int, np.ndarray]]:
    """Runs of a column's lengths in bytes, each with its first row. Runs of short texts are left out."""
    columns = map(metadata.schema.column, range(metadata.num_columns))
    texts = {at: one.path for at, one in enumerate(columns) if one.physical_type == "BYTE_ARRAY" and one.path in names}
    with _opened(source, metadata=metadata) as plain, _opened(source, read_dictionary=list(texts)) as coded:
        first = 0
        for number in range(metadata.num_row_groups):
            group = metadata.row_group(number)
            for at, name in texts.items():
                chunk, row = group.column(at), first
                _check_packing(chunk)
                for lengths in _lengths(plain, coded, number, name, chunk):
                    yield row, lengths
                    row += len(lengths)
            first += group.num_rows


def _check_packing(chunk: pq.ColumnChunkMetaData) -> None:
    """A page is unpacked whole, however few of its rows are asked for."""
    unpacked = chunk.total_uncompressed_size
    allowed = _MAX_REPETITIVE_BYTES + _SHORT_TEXT_BYTES * chunk.num_values
    if unpacked > max(allowed, _MAX_PACKING_RATIO * chunk.total_compressed_size):
        raise FileError(
            f"Its column {chunk.path_in_schema!r} is over the limit of {_MAX_REPETITIVE_BYTES // MB} MB for long, "
            "repeated text. Write the file without that column."
        )


def _lengths(
    plain: pq.ParquetFile, coded: pq.ParquetFile, group: int, name: str, chunk: pq.ColumnChunkMetaData
) -> Iterator[np.ndarray]:
    if not chunk.num_values:
        return
    if "DELTA_BYTE_ARRAY" in chunk.encodings:  # each text repeats the start of the one before
        for batch in plain.iter_batches(_PREFIXED_ROWS_AT_ONCE, [group], [name]):
            yield _byte_lengths(batch.column(0))
    elif chunk.has_dictionary_page and _has_long_entry(coded, group, name):
        for piece in coded.read_row_group(group, [name]).column(0).chunks:
            yield _byte_lengths(piece)
    elif chunk.total_uncompressed_size > _SHORT_TEXT_BYTES * chunk.num_values:  # all is written out: take the mean
        yield np.full(chunk.num_values, chunk.total_uncompressed_size // chunk.num_values)


def _has_long_entry(coded: pq.ParquetFile, group: int, name: str) -> bool:
    """The first row with a value brings the whole dictionary."""
    first = next(coded.iter_batches(1, [group], [name])).column(0)
    if not pa.types.is_dictionary(first.type):  # decimals are stored as bytes too
        return False
    return not len(first.dictionary) or bool(_byte_lengths(first.dictionary).max() > _SHORT_TEXT_BYTES)


def _byte_lengths(texts: pa.Array) -> np.ndarray:
    if pa.types.is_dictionary(texts.type):
        lengths = pa.array(_byte_lengths(texts.dictionary)).take(texts.indices)
    else:
        lengths = pc.binary_length(texts.cast(pa.large_string()))
    return np.asarray(lengths.fill_null(0))


def _rows_at_once(row_bytes: np.ndarray, column_count: int) -> int:
    rows = CELLS_AT_ONCE // max(column_count, 1)
    while (
        row_bytes.any() and np.add.reduceat(row_bytes, np.arange(0, len(row_bytes), rows)).max() > _TEXT_BYTES_AT_ONCE
    ):
        rows //= 2
    return rows
