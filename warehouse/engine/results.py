"""An analysis's columns as rows of a table, in that table's types.

Analyses yield plain columns, not frames: most results have a few rows, and building a frame costs more than they do.
"""

from collections.abc import Iterable, Mapping
from functools import cache
from typing import Any

import numpy as np
import polars as pl
import pyarrow as pa

from tiltcore.arrays import Bools
from warehouse.catalog.series import INTERVAL, TABLES_BY_BAND, VARIABLES
from warehouse.db.definitions import by_name

Columns = Mapping[str, Any]
"""By name: an array, a series or a list, or one value for every row. NaN stands for NULL."""
KEYS = ("site", "dataset", "band")

_TYPES = {
    "boolean": pa.bool_(),
    "integer": pa.int32(),
    "bigint": pa.int64(),
    "float": pa.float32(),
    "double": pa.float64(),
    "varchar": pa.string(),
    "date": pa.date32(),
    "timestamp": pa.timestamp("us"),
}
_MANY = (np.ndarray, pl.Series, list, tuple)
_NUMBERS = {pa.from_numpy_dtype(kind).id: kind for kind in map(np.dtype, ("int32", "int64", "float32", "float64"))}


def by_column(rows: Iterable[Mapping[str, Any]]) -> dict[str, list[Any]]:
    """From rows that all have the same keys."""
    listed = list(rows)
    return {name: [row[name] for row in listed] for name in (listed[0] if listed else ())}


def flattened(columns: Columns) -> Columns:
    """From arrays that broadcast against one another, a row for each cell."""
    return dict(zip(columns, map(np.ravel, np.broadcast_arrays(*columns.values())), strict=True))


def where(is_kept: Bools, columns: Columns) -> Columns:
    if is_kept.all():
        return columns
    places = np.flatnonzero(is_kept)
    return {name: _take(values, places) for name, values in columns.items()}


def _take(values: Any, places: Any) -> Any:
    if isinstance(values, list | tuple):
        return [values[at] for at in places]
    return values[places] if isinstance(values, _MANY) else values


def as_table(columns: Columns, table: str) -> pa.Table:
    """A column that is not given is NULL."""
    kinds = _types(table)
    if unknown := columns.keys() - kinds.keys():
        raise KeyError(f"The table {table} has no column {unknown.pop()}")
    count = next((len(values) for values in columns.values() if isinstance(values, _MANY)), int(bool(columns)))
    arrays = [_array(columns.get(name), kind, count) for name, kind in kinds.items()]
    return pa.Table.from_arrays(arrays, schema=schema_of(table))


@cache
def _types(table: str) -> dict[str, pa.DataType]:
    keys = keys_of(table)
    return {
        name: pa.list_(_TYPES[kind[:-2]]) if kind.endswith("[]") else _TYPES[kind]
        for name, kind in by_name()[table].columns
        if name not in keys
    }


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
    frame = pl.DataFrame(pl.from_arrow(schema_of(table).empty_table()))
    return frame.select(INTERVAL) if table in VARIABLES else frame


def _array(values: Any, kind: pa.DataType, count: int) -> pa.Array:
    """Arrow's own cast is the last resort, as it takes longer to set up than the rest does to run."""
    if isinstance(values, np.ndarray) and values.ndim == 2:
        offsets = np.arange(count + 1, dtype=np.int32) * values.shape[1]
        return pa.ListArray.from_arrays(offsets, _array(values.ravel(), kind.value_type, values.size), kind)
    if isinstance(values, np.ndarray) and values.dtype.kind in "fi" and (number := _NUMBERS.get(kind.id)):
        if number.kind == "f" or values.dtype.kind == "i":
            return pa.array(values.astype(number, copy=False), from_pandas=True)
        is_null = np.isnan(values)
        return pa.array(np.where(is_null, 0, np.rint(values)).astype(number), mask=is_null)
    if values is None:
        return pa.nulls(count, kind)
    if isinstance(values, str):
        return pa.array([values] * count, kind)
    if isinstance(values, pl.Series):
        array = values.to_arrow()
    else:
        array = pa.array(values if isinstance(values, _MANY) else [values] * count, from_pandas=True)
    return array if array.type == kind else array.cast(kind)


def with_all_columns(rows: pl.DataFrame, table: str) -> pa.Table:
    """The variables that a series lacks share one array of NULLs, as a long record has many such."""
    kinds, given = _types(table), rows.to_arrow()
    nulls = {kind: pa.nulls(len(rows), kind) for kind in {kinds[name] for name in kinds.keys() - rows.columns}}
    columns = [given[name] if name in rows.columns else nulls[kind] for name, kind in kinds.items()]
    return pa.table(columns, schema=schema_of(table))


def with_keys(rows: pa.Table, keys: Mapping[str, str]) -> pa.Table:
    """With the same keys on every row, at a byte each."""
    places = pa.array(np.zeros(len(rows), np.int8))
    added = [pa.DictionaryArray.from_arrays(places, pa.array([key], pa.string()), safe=False) for key in keys.values()]
    return pa.Table.from_arrays([*rows.columns, *added], [*rows.column_names, *keys])
