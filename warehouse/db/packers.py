"""Packing the rows of the tables in `packing.PACKED`, so that their views give the same values back."""

from functools import cache

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from tiltcore.arrays import Bools, Ints
from tiltcore.rounding import FINE_DECIMALS, UV_DECIMALS
from warehouse.db.definitions import by_name
from warehouse.db.packing import IN_RUNS, ROWS_AT_ONCE

# DuckDB reads and writes 122,880 rows together, whatever the length of their lists.
_LONGEST_RUN = 48
# A new run costs about as much as a few zeros in every list.
_SHORTEST_NIGHT = 4
_TYPES = {"float": pa.float32(), "double": pa.float64()}
# Sums of whole numbers below 2^53 are exact in a double, and unbending needs some room above the values.
_MOST_CURVE_BITS = 40


def pack(table: str, rows: pa.Table) -> pa.Table:
    """Turn some rows of a packed table into those of its stored form. Columns that they lack stay out."""
    pieces = [piece for piece in rows.to_batches(ROWS_AT_ONCE) if len(piece)]
    return pa.Table.from_batches([_runs(table, piece) if table in IN_RUNS else _bends(piece) for piece in pieces])


@cache
def _list_types(table: str) -> dict[str, pa.DataType]:
    """The types that the view gives the variables whose values are listed."""
    listed = {name for name, kind in by_name()[IN_RUNS[table]].columns if kind.endswith("[]")}
    return {name: _TYPES[kind] for name, kind in by_name()[table].columns if name in listed}


def _runs(table: str, steps: pa.RecordBatch) -> pa.RecordBatch:
    """Each run begins with its night, whose zeros are left out. One of a single date also leaves out its evening."""
    kinds, names = _list_types(table), steps.schema.names
    listed = {name: steps[name].cast(kinds[name]) for name in names if name in kinds}
    shared = {name: steps[name] for name in names if name not in kinds and name != "start_utc"}
    is_zero = {name: _is_zero(values) for name, values in listed.items() if values.null_count < len(values)}

    start_us = steps["start_utc"].cast(pa.timestamp("us")).view(pa.int64()).to_numpy()
    duration_us = 1_000_000 * steps["duration_s"].cast(pa.int64()).to_numpy()
    is_by_date = "date" in shared
    is_first = np.zeros(len(steps), bool) if is_by_date else _is_nightfall(listed, is_zero, len(steps))
    is_first[0] = True
    is_first[1:] |= np.diff(start_us) != duration_us[:-1]
    for values in shared.values():
        is_first[1:] |= _changes(values)
    firsts = _shortened(np.flatnonzero(is_first), len(steps))

    counts = np.diff(firsts, append=len(steps))
    columns = {name: values.take(firsts) for name, values in shared.items()}
    columns |= {"first_utc": pa.array(start_us[firsts], pa.timestamp("us")), "step_count": pa.array(counts, pa.int32())}
    ends = firsts + counts
    if is_by_date:
        ends = np.max([firsts, *(_ends_of_light(listed[name], is_zero[name], firsts) for name in is_zero)], axis=0)
        columns["dark_count"] = pa.array(firsts + counts - ends, pa.int32())
    no_lists = pa.nulls(len(firsts), pa.list_(pa.float64()))
    for name, values in listed.items():
        columns[name] = _lists(values, is_zero[name], firsts, ends) if name in is_zero else no_lists
    return pa.record_batch(columns)


def _is_zero(values: pa.Array) -> Bools:
    """By its bits, so that a negative zero is kept as it is."""
    numbers = values.to_numpy(zero_copy_only=False)
    return np.asarray(numbers.view(f"u{numbers.itemsize}") == 0)


def _is_null(values: pa.Array) -> Bools:
    return np.asarray(values.is_null().to_numpy(zero_copy_only=False))


def _changes(values: pa.Array) -> Bools:
    """For each value but the first, whether it differs from the one before."""
    if pa.types.is_dictionary(values.type):
        values = values.indices
    if pa.types.is_null(values.type):
        return np.zeros(len(values) - 1, bool)
    differs = pc.not_equal(values[1:], values[:-1])
    if not values.null_count:
        return np.asarray(differs.to_numpy(zero_copy_only=False))
    return np.asarray(differs.fill_null(False).to_numpy(zero_copy_only=False) | np.diff(_is_null(values)))


def _is_nightfall(listed: dict[str, pa.Array], is_zero: dict[str, Bools], count: int) -> Bools:
    """Whether each step is the first of several in which no variable has a value but zero."""
    is_dark = np.ones(count, bool)
    for name, of_variable in is_zero.items():
        is_dark &= of_variable | _is_null(listed[name]) if listed[name].null_count else of_variable
    dusks, dawns = np.flatnonzero(np.diff(is_dark, prepend=False, append=False)).reshape(-1, 2).T
    is_nightfall = np.zeros(count, bool)
    is_nightfall[dusks[dawns - dusks >= _SHORTEST_NIGHT]] = True
    return is_nightfall


def _shortened(firsts: Ints, count: int) -> Ints:
    """The first steps of runs, with more where one would be longer than `_LONGEST_RUN`."""
    place_in_run = np.arange(count) - np.repeat(firsts, np.diff(firsts, append=count))
    return np.flatnonzero(place_in_run % _LONGEST_RUN == 0)


def _is_missing(values: pa.Array, firsts: Ints) -> Bools:
    """Whether each run is without any value."""
    return np.logical_and.reduceat(_is_null(values), firsts) if values.null_count else np.zeros(len(firsts), bool)


def _ends_of_light(values: pa.Array, is_zero: Bools, firsts: Ints) -> Ints:
    """The place after each run's last value but zero; 0 if it has none."""
    ends = np.maximum.reduceat(np.where(is_zero, 0, np.arange(1, len(values) + 1)), firsts)
    return np.where(_is_missing(values, firsts), 0, ends)


def _lists(values: pa.Array, is_zero: Bools, firsts: Ints, ends: Ints) -> pa.Array:
    """Each run's values before `ends`, without the zeros that it begins with; NULL for a run that has no value."""
    places, is_missing = np.arange(len(values)), _is_missing(values, firsts)
    kept_from = np.minimum(np.minimum.reduceat(np.where(is_zero, len(values), places), firsts), ends)
    counts = np.where(is_missing, 0, ends - kept_from)
    offsets = np.append(0, np.cumsum(counts)).astype(np.int32)
    kept = values.take(np.arange(offsets[-1]) + np.repeat(kept_from - offsets[:-1], counts))
    return pa.ListArray.from_arrays(offsets, _as_doubles(kept), mask=pa.array(is_missing))


def _as_doubles(values: pa.Array) -> pa.Array:
    """A single becomes the short decimal number that it stands for, if there is one: 148.6, not 148.600006."""
    if values.type == pa.float64():
        return values
    singles = values.to_numpy(zero_copy_only=False)
    doubles = singles.astype(float)
    for short in [doubles.round(decimals) for decimals in (FINE_DECIMALS, UV_DECIMALS)]:
        doubles = np.where(short.astype(np.float32) == singles, short, doubles)
    return pa.array(doubles, mask=_is_null(values) if values.null_count else None)


def _bends(curves: pa.RecordBatch) -> pa.RecordBatch:
    """Curves are smooth, so their second differences are small numbers of the unit that their values are made of.

    A value under 2^-16 of its curve's largest can lose its last digits: at most 2^-40 of that largest.
    """
    values = curves["irradiation_wh_m2_day"].flatten().to_numpy().reshape(len(curves), -1).astype(float)
    finest = np.ldexp(1.0, np.frexp(np.abs(values).max(axis=1))[1] - _MOST_CURVE_BITS)
    whole = np.rint(values / finest[:, None]).astype(np.int64)
    used_bits = np.bitwise_or.reduce(whole, axis=1)
    common_factor = np.maximum(used_bits & -used_bits, 1)
    whole //= common_factor[:, None]
    bends = np.diff(whole, 2, axis=1)
    columns = {name: curves[name] for name in curves.schema.names if name != "irradiation_wh_m2_day"}
    columns |= {
        "unit_wh_m2_day": finest * common_factor,
        "flat": whole[:, 0],
        "slope": whole[:, 1] - whole[:, 0],
        "bends": pa.ListArray.from_arrays(np.arange(len(curves) + 1, dtype=np.int32) * bends.shape[1], bends.ravel()),
    }
    return pa.record_batch(columns)
