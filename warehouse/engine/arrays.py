"""One Arrow column from the values that several results give for it.

The arrays are laid over NumPy's memory. `pyarrow.array` would import pandas, which takes as long as several sites do.
"""

from collections.abc import Callable, Sequence
from itertools import accumulate
from typing import Any

import numpy as np
import polars as pl
import pyarrow as pa
from numpy.typing import NDArray

MANY = (np.ndarray, list, tuple, pl.Series)
"""What has a value for each row. Anything else is one value for every row."""

# By the ids of Arrow's types, which are quicker to look up than the types.
_TIME_UNITS = {pa.date32().id: "datetime64[D]", pa.timestamp("us").id: "datetime64[us]"}
_STORED: dict[int, type] = {
    **{pa.from_numpy_dtype(kind).id: kind for kind in (np.bool_, np.int8, np.int32, np.int64, np.float32, np.float64)},
    pa.date32().id: np.int32,
    pa.timestamp("us").id: np.int64,
}
_TEXT = pa.large_string()
_AS_STORED: dict[int, Callable[[Any], Any]] = {
    pa.bool_().id: bool,
    pa.int32().id: lambda value: round(float(value)),
    pa.float64().id: float,
    _TEXT.id: str,
}


def column(parts: Sequence[Any], counts: Sequence[int], kind: pa.DataType) -> pa.Array:
    """Join parts of so many rows each. None and NaN stand for NULL, and a fraction is rounded to fit an integer.

    Dates may be given as whole days since 1970.
    """
    if len(parts) == 1 and isinstance(parts[0], pl.Series) and (array := parts[0].to_arrow()).type == kind:
        return array
    if kind.id in _STORED:
        return _fixed_width(_joined(parts, counts, _TIME_UNITS.get(kind.id)), kind)
    if kind.id == _TEXT.id:
        return texts(_listed(parts, counts))
    return _lists(parts, counts, kind)


def as_values(part: Any, count: int, kind: pa.DataType) -> list[Any]:
    """What `column` would hold of one part, as Python's values. For a few rows it is far quicker."""
    if (convert := _AS_STORED.get(kind.id)) is None:
        return list(column([part], [count], kind).to_pylist())
    return [None if value is None or value != value else convert(value) for value in _listed([part], [count])]


def texts(values: list[Any]) -> pa.Array:
    try:
        whole, validity = "".join(values), None
    except TypeError:  # some are NULL, or numbers
        is_known = [value is not None and value == value for value in values]
        values = [str(value) if known else "" for value, known in zip(values, is_known, strict=True)]
        whole, validity = "".join(values), _bits(np.array(is_known))
    sizes = map(len, values if whole.isascii() else map(str.encode, values))
    offsets = np.fromiter(accumulate(sizes, initial=0), np.int64, len(values) + 1)
    return pa.Array.from_buffers(_TEXT, len(values), [validity, pa.py_buffer(offsets), pa.py_buffer(whole.encode())])


def repeated(labels: Sequence[str], counts: Sequence[int]) -> pa.Array:
    """Each label on so many rows, at a byte a row where they are few."""
    places = {label: place for place, label in enumerate(dict.fromkeys(labels))}
    kind = pa.int8() if len(places) < 128 else pa.int32()
    indices: NDArray[Any] = np.array([places[label] for label in labels], _STORED[kind.id]).repeat(counts)
    return pa.DictionaryArray.from_arrays(_fixed_width(indices, kind), texts(list(places)), safe=False)


def _joined(parts: Sequence[Any], counts: Sequence[int], time_unit: str | None) -> NDArray[Any]:
    if len(parts) == 1 and isinstance(parts[0], np.ndarray) and parts[0].ndim == 1:
        if time_unit and parts[0].dtype.kind != "i":
            return parts[0].astype(time_unit, copy=False)
        if parts[0].dtype.kind in "fib":
            return parts[0]
    joined, start = np.empty(sum(counts), time_unit or float), 0
    for part, end in zip(parts, accumulate(counts), strict=True):
        joined[start:end], start = part, end
    return joined


def _fixed_width(values: NDArray[Any], kind: pa.DataType) -> pa.Array:
    stored, validity = _STORED[kind.id], None
    if values.dtype.kind in "fM":
        is_known = values == values
        if np.count_nonzero(is_known) < len(values):
            validity = _bits(is_known)
        if values.dtype.kind == "M":
            values = values.view(np.int64)
        elif not issubclass(stored, np.floating):
            values = _whole(values if validity is None else np.where(is_known, values, 0), stored)
    values = np.ascontiguousarray(values, stored)
    return pa.Array.from_buffers(
        kind, len(values), [validity, _bits(values) if stored is np.bool_ else pa.py_buffer(values)]
    )


def _whole(values: NDArray[Any], stored: type) -> NDArray[Any]:
    with np.errstate(invalid="raise"):  # or infinity would become a plausible number
        return np.asarray(np.rint(values).astype(stored))


def _bits(flags: NDArray[Any]) -> pa.Buffer:
    return pa.py_buffer(np.packbits(flags, bitorder="little"))


def _listed(parts: Sequence[Any], counts: Sequence[int]) -> list[Any]:
    values: list[Any] = []
    for part, count in zip(parts, counts, strict=True):
        if isinstance(part, np.ndarray):
            values += part.tolist()
        else:
            values.extend(part if isinstance(part, MANY) else [part] * count)
    return values


def _lists(parts: Sequence[Any], counts: Sequence[int], kind: pa.DataType) -> pa.Array:
    """A part has a sequence or None for each row, as an array of two dimensions has."""
    validity = None
    if all(isinstance(part, np.ndarray) and part.ndim == 2 for part in parts):
        runs, lengths = [part.ravel() for part in parts], np.repeat([part.shape[1] for part in parts], counts)
    else:
        rows = _listed(parts, counts)
        validity = _bits(np.array([row is not None for row in rows], bool))
        runs = [() if row is None else row for row in rows]
        lengths = np.array([len(run) for run in runs], int)
    offsets = np.concatenate([[0], lengths.cumsum()]).astype(np.int64)
    values = column(runs, [len(run) for run in runs], kind.value_type)
    return pa.Array.from_buffers(kind, len(lengths), [validity, pa.py_buffer(offsets)], children=[values])
