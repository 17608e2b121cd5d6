"""Between polars columns and the core's arrays."""

from typing import Any

import numpy as np
import polars as pl

from tiltcore.arrays import Floats, Ints

_NAIVE = pl.Datetime("us")


def seconds(times: pl.Series) -> Floats:
    """Seconds since 1970; a time without a zone is UTC."""
    if times.dtype == _NAIVE and not times.has_nulls():  # as stored, which needs none of polars's machinery
        return np.asarray(times.to_numpy().view(np.int64) / 1e6)
    return np.asarray(times.dt.epoch("us").to_numpy() / 1e6)


def days(dates: pl.Series) -> Ints:
    """Days since 1970."""
    return dates.to_numpy().astype("datetime64[D]", copy=False).view(np.int64)


def timestamps(time_s: Floats) -> pl.Series:
    """UTC times without a zone, from seconds since 1970."""
    return pl.Series(np.round(time_s * 1e6).astype("datetime64[us]"))


def floats(frame: pl.DataFrame, column: str) -> Floats:
    """A column with NaN for NULL; all NaN if the frame lacks it."""
    if column not in frame.columns:
        return np.full(frame.height, np.nan)
    return frame[column].cast(pl.Float64).to_numpy()


def components(frame: pl.DataFrame) -> tuple[Floats, Floats, Floats]:
    """GHI, DNI and DHI, as `floats` gives them."""
    return floats(frame, "ghi_w_m2"), floats(frame, "dni_w_m2"), floats(frame, "dhi_w_m2")


def nullable(values: Floats) -> pl.Series:
    """A column with NULL for NaN."""
    return pl.Series(values, nan_to_null=True)


def rows_where(frame: pl.DataFrame, **wanted: object) -> list[dict[str, Any]]:
    """For a small frame, in which this is quicker than a filter."""
    keys, values = zip(*(frame[name].to_list() for name in wanted), strict=True), tuple(wanted.values())
    return [frame.row(at, named=True) for at, key in enumerate(keys) if key == values]
