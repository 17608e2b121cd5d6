"""Between polars columns and the core's arrays."""

import numpy as np
import polars as pl

from tiltcore.arrays import Floats


def seconds(times: pl.Series) -> Floats:
    """Seconds since 1970; a time without a zone is UTC."""
    return np.asarray(times.dt.epoch("us").to_numpy() / 1e6)


def timestamps(time_s: Floats) -> pl.Series:
    return pl.Series(np.round(time_s * 1e6).astype("datetime64[us]"))


def floats(frame: pl.DataFrame, column: str) -> Floats:
    """A column with NaN for NULL; all NaN if the frame lacks it."""
    if column not in frame.columns:
        return np.full(frame.height, np.nan)
    return frame[column].cast(pl.Float64).to_numpy()


def nullable(values: Floats) -> pl.Series:
    return pl.Series(values, nan_to_null=True)
