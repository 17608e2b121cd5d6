"""An analysis's columns as rows of a table, in that table's types.

Analyses yield plain columns, not frames: most results have a few rows, and building a frame costs more than they do.
So they stay plain until they are read, or until the rows of many sites are joined into one table.
"""

from collections.abc import Iterable, Mapping, Sequence
from functools import cache
from itertools import groupby
from typing import Any, NamedTuple, TypeAlias

import numpy as np
import polars as pl
import pyarrow as pa

from tiltcore.arrays import Bools
from warehouse.catalog.series import INTERVAL, TABLES_BY_BAND, VARIABLES
from warehouse.db.definitions import by_name
from warehouse.engine.arrays import MANY, as_values, column, repeated

Columns = Mapping[str, Any]
"""By name: an array, a series or a list, or one value for every row. NaN stands for NULL.

They are not copied, so an analysis must not change what it has yielded.
"""
Record = dict[str, Any]
"""A row by column, with None for NULL."""
KEYS = ("site", "dataset", "band")

_TYPES = {
    "boolean": pa.bool_(),
    "integer": pa.int32(),
    "bigint": pa.int64(),
    "float": pa.float32(),
    "double": pa.float64(),
    "varchar": pa.large_string(),
    "date": pa.date32(),
    "timestamp": pa.timestamp("us"),
}
_LONG_ROWS = 2000
"""A longer piece is worth an Arrow table of its own, and not worth copying into another."""


class Plain(NamedTuple):
    """Columns that fit a table, and their number of rows."""

    columns: Columns
    row_count: int


Piece: TypeAlias = Plain | pa.Table
"""Some rows of a table, without its keys."""


def by_column(rows: Iterable[Mapping[str, Any]]) -> dict[str, list[Any]]:
    """From rows that all have the same keys."""
    listed = list(rows)
    return {name: [row[name] for row in listed] for name in (listed[0] if listed else ())}


def flattened(columns: Columns) -> Columns:
    """From arrays that broadcast against one another, a row for each cell."""
    return dict(zip(columns, map(np.ravel, np.broadcast_arrays(*columns.values())), strict=True))


def _row_count(columns: Columns) -> int:
    counts = {len(values) for values in columns.values() if isinstance(values, MANY)}
    if len(counts) > 1:
        raise ValueError(f"The columns {', '.join(columns)} differ in length: {sorted(counts)}")
    return counts.pop() if counts else int(bool(columns))


def where(is_kept: Bools, columns: Columns) -> Columns:
    if is_kept.all():
        return columns
    places = np.flatnonzero(is_kept)
    return {name: _take(values, places) for name, values in columns.items()}


def _take(values: Any, places: Any) -> Any:
    if isinstance(values, list | tuple):
        return [values[at] for at in places]
    return values[places] if isinstance(values, MANY) else values


def piece_of(columns: Columns, table: str) -> Piece:
    """A column that is not given is NULL."""
    if unknown := columns.keys() - _types(table).keys():
        raise KeyError(f"The table {table} has no column {unknown.pop()}")
    plain = Plain(columns, _row_count(columns))
    return _converted([plain], table) if plain.row_count > _LONG_ROWS else plain


def as_table(columns: Columns, table: str) -> pa.Table:
    """A column that is not given is NULL."""
    return joined([piece_of(columns, table)], table)


def joined(pieces: Sequence[Piece], table: str) -> pa.Table:
    """The rows of some pieces, in their order."""
    tables: list[pa.Table] = []
    for kind, run in groupby(pieces, type):
        alike: list[Any] = list(run)
        tables += [_converted(alike, table)] if kind is Plain else alike
    if len(tables) < 2:
        return tables[0] if tables else _converted([], table)
    rows = pa.concat_tables(tables)
    return rows if max(map(len, tables)) > _LONG_ROWS else rows.combine_chunks()


def keyed(pieces: Sequence[tuple[Sequence[str], Piece]], table: str) -> pa.Table:
    """The same with all the table's columns, from each piece after the values of `keys_of` the table."""
    rows, counts = joined([piece for _, piece in pieces], table), [row_count(piece) for _, piece in pieces]
    columns = dict(zip(rows.column_names, rows.columns, strict=True))
    for place, name in enumerate(keys_of(table)):
        columns[name] = repeated([keys[place] for keys, _ in pieces], counts)
    names = [name for name, _ in by_name()[table].columns]
    return pa.Table.from_arrays([columns[name] for name in names], names)


def row_count(piece: Piece) -> int:
    return piece.row_count if isinstance(piece, Plain) else len(piece)


def _converted(pieces: list[Plain], table: str) -> pa.Table:
    counts, given = [piece.row_count for piece in pieces], {name for piece in pieces for name in piece.columns}
    arrays, nulls = [], {}
    for name, kind in _types(table).items():
        if name in given:
            arrays.append(column([piece.columns.get(name) for piece in pieces], counts, kind))
            continue
        if kind not in nulls:  # they share one array, as a long series lacks many variables
            nulls[kind] = pa.nulls(sum(counts), kind)
        arrays.append(nulls[kind])
    return pa.Table.from_arrays(arrays, schema=schema_of(table))


def records_where(piece: Plain, table: str, wanted: Record) -> list[Record]:
    """The rows that have the wanted values, as they would be read from the table."""
    types, places = _types(table), list(range(piece.row_count))
    for name, value in wanted.items():
        found = as_values(piece.columns.get(name), piece.row_count, types[name])
        places = [at for at in places if found[at] == value]
    if not places:
        return []
    columns = (as_values(_take(piece.columns.get(name), places), len(places), kind) for name, kind in types.items())
    return [dict(zip(types, row, strict=True)) for row in zip(*columns, strict=True)]


def as_frame(rows: pa.Table) -> pl.DataFrame:
    """Without a copy. Polars takes a stream in a quarter of the time that it takes a table."""
    return pl.DataFrame(rows.to_reader())


def from_frame(rows: pl.DataFrame, table: str) -> pa.Table:
    """With the variables that a series lacks. The columns keep their chunks, since joining those would copy them."""
    kinds, given = _types(table), rows.to_arrow()
    nulls = {kind: pa.nulls(rows.height, kind) for kind in {kinds[name] for name in kinds.keys() - rows.columns}}
    columns = [given[name].cast(kind) if name in rows.columns else nulls[kind] for name, kind in kinds.items()]
    return pa.Table.from_arrays(columns, schema=schema_of(table))


@cache
def _types(table: str) -> dict[str, pa.DataType]:
    keys = keys_of(table)
    return {
        name: pa.large_list(_TYPES[kind[:-2]]) if kind.endswith("[]") else _TYPES[kind]
        for name, kind in by_name()[table].columns
        if name not in keys
    }


@cache
def keys_of(table: str) -> tuple[str, ...]:
    """The columns by which a table's rows are held apart while sites are computed."""
    names = dict(by_name()[table].columns)
    return tuple(key for key in KEYS if key in names and (key != "band" or table in TABLES_BY_BAND))


@cache
def schema_of(table: str) -> pa.Schema:
    """Without its keys."""
    return pa.schema(_types(table))


@cache
def empty_frame(table: str) -> pl.DataFrame:
    """Without any rows, a series has no variables either."""
    frame = as_frame(joined([], table))
    return frame.select(INTERVAL) if table in VARIABLES else frame
