"""Between polars columns and the core's arrays."""

from datetime import datetime, timedelta
from typing import Any

import numpy as np
import polars as pl

from tiltcore.arrays import Bools, Floats, Ints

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


def timestamp(time_s: float) -> datetime:
    """One of `timestamps`."""
    return datetime(1970, 1, 1) + timedelta(seconds=time_s)


def floats(frame: pl.DataFrame, column: str) -> Floats:
    """A column with NaN for NULL; all NaN if the frame lacks it."""
    if column not in frame.columns:
        return np.full(frame.height, np.nan)
    values = frame[column]
    if values.dtype in (pl.Float64, pl.Float32, pl.Int32):  # NumPy's cast takes less setting up
        return values.to_numpy().astype(float, copy=False)
    return values.cast(pl.Float64).to_numpy()


def is_known(values: pl.Series) -> Bools:
    """Whether each is not NULL."""
    return values.is_not_null().to_numpy() if values.has_nulls() else np.ones(len(values), bool)


def sorted_by(frame: pl.DataFrame, column: str) -> pl.DataFrame:
    """For rows that are usually in order already."""
    return frame if frame[column].is_sorted() else frame.sort(column)


def components(frame: pl.DataFrame) -> tuple[Floats, Floats, Floats]:
    """GHI, DNI and DHI, as `floats` gives them."""
    return floats(frame, "ghi_w_m2"), floats(frame, "dni_w_m2"), floats(frame, "dhi_w_m2")


def nullable(values: Floats) -> pl.Series:
    """A column with NULL for NaN."""
    return pl.Series(values, nan_to_null=True)


def rows_where(frame: pl.DataFrame, **wanted: object) -> list[dict[str, Any]]:
    """For a small frame, in which this is quicker than a filter."""
    if not wanted:
        return frame.to_dicts()
    keys, values = zip(*(frame[name].to_list() for name in wanted), strict=True), tuple(wanted.values())
    rows = [frame.row(at) for at, key in enumerate(keys) if key == values]
    names = frame.columns if rows else []
    return [dict(zip(names, row, strict=True)) for row in rows]
