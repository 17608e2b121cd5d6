"""From the arguments of an expression to checked arrays for the core."""

from collections.abc import Callable, Collection
from datetime import datetime
from typing import Any

import numpy as np
import polars as pl

from tiltcore.arrays import Bools
from tiltcore.location import Location, Locations
from tiltcore.series import cached_sun_position
from tiltcore.solarposition import Sun, sun_position
from warehouse.errors import TilthouseError
from warehouse.frames import seconds

Number = pl.Expr | str | float | None
Time = pl.Expr | str | datetime
Arrays = dict[str, Any]
"""By argument: numbers with NaN for NULL, a time as seconds since 1970, or text as a polars series."""

_LIMITS = {
    "latitude_deg": (-90, 90),
    "longitude_deg": (-180, 180),
    "altitude_m": (-500, 9000),
    "duration_s": (0, 3600),  # one position of the sun cannot stand for longer
    "tilt_deg": (0, 90),
    "azimuth_deg": (0, 360),
    "albedo": (0, 1),
    "clearness": (0, 2),
    "weight": (-1e20, 1e20),  # the sky map is in single precision
}
_ADVICE = {"duration_s": " For days or months, load them and take their hours from plane_series."}
_OPTIONAL = {"altitude_m", "ghi_w_m2", "dni_w_m2", "dhi_w_m2", "horizon"}
_TEXTS = {"sky_model", "horizon"}


def as_expression(given: Number | Time) -> pl.Expr:
    if isinstance(given, pl.Expr):
        return given
    return pl.col(given) if isinstance(given, str) else pl.lit(given)


def as_struct(**arguments: Number | Time) -> pl.Expr:
    return pl.struct(as_expression(given).alias(name) for name, given in arguments.items())


def known_rows(rows: pl.DataFrame) -> tuple[Arrays, Bools]:
    """The rows that have every required argument, and which those are. A value out of range is an error."""
    arrays, is_known = {}, np.ones(rows.height, bool)
    for column in rows.iter_columns():
        values = arrays[column.name] = _array(column)
        if column.name not in _OPTIONAL:
            is_known &= values.is_not_null().to_numpy() if column.name in _TEXTS else ~np.isnan(values)
    return arrays if is_known.all() else select(arrays, np.flatnonzero(is_known)), is_known


def select(arrays: Arrays, rows: Any) -> Arrays:
    return {name: values[rows] for name, values in arrays.items()}


def _array(column: pl.Series) -> Any:
    if column.name in _TEXTS:
        return column
    if column.name == "start_utc" and column.dtype != pl.Null:
        return seconds(column)
    values = (column if column.dtype == pl.Float64 else column.cast(pl.Float64)).to_numpy()
    if column.name in _LIMITS:
        low, high = _LIMITS[column.name]
        if len(outside := values[(values < low) | (values > high)]):
            advice = _ADVICE.get(column.name, "")
            raise TilthouseError(f"{column.name} must be between {low} and {high}, not {outside[0]:g}.{advice}")
    return values


def require_choice(name: str, given: object, choices: Collection[str]) -> None:
    if not isinstance(given, str) or given not in choices:
        raise TilthouseError(f"There is no {name} {given!r}; choose from {', '.join(choices)}.")


def sun_of(rows: Arrays, is_cached: bool = False) -> Sun:
    """`is_cached` shares the result with the analyses that ask for the same steps."""
    places = rows["latitude_deg"], rows["longitude_deg"], np.nan_to_num(rows["altitude_m"])
    if any(np.ptp(values) for values in places):
        return sun_position(rows["start_utc"], rows["duration_s"], Locations(*places))
    position = cached_sun_position if is_cached else sun_position
    return position(rows["start_utc"], rows["duration_s"], Location(*(float(values[0]) for values in places)))


def map_rows(compute: Callable[[Arrays], pl.Series], result: pl.DataType, **arguments: Number | Time) -> pl.Expr:
    """An expression that hands `compute` the known rows, and gives NULL for the others."""

    def on_batch(batch: pl.Series) -> pl.Series:
        rows, is_known = known_rows(batch.struct.unnest())
        if not is_known.any():
            return pl.Series(dtype=result).extend_constant(None, len(batch))
        if is_known.all():
            return compute(rows)
        return compute(rows).gather(pl.Series(is_known.cumsum() - 1).set(pl.Series(~is_known), None))

    return as_struct(**arguments).map_batches(on_batch, return_dtype=result, is_elementwise=True)
