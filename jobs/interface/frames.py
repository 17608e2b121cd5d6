"""A pandas or polars frame as a source, which the readers take like a file."""

import hashlib
import io
import sys
from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from datetime import timedelta
from functools import partial
from pathlib import Path
from typing import Any

import numpy as np
import polars as pl

from jobs.interface.pvlib_frames import with_metadata
from jobs.readers.files.sheet import CELLS_AT_ONCE, Row, clean, frame_sheet
from jobs.readers.files.source import MAX_ROWS, FileError, too_many_rows
from jobs.readers.formats.table import table_layout
from jobs.readers.normalize.zones import to_utc
from jobs.readers.parse.labels import TIME_ROLES
from jobs.readers.parse.layout import Clock, Layout, Options, Zone
from jobs.readers.parse.records import Contents, read_records
from jobs.readers.reading import MemorySource
from tiltcore.periods import HOUR_S
from warehouse.errors import TilthouseError
from warehouse.frames import seconds

FIRST_LINE = 2
"""The readers count a frame's column names as line 1."""
_INDEX = "index"


@dataclass(frozen=True)
class _Column:
    header: str
    values: pl.Series
    """Times are on their own clock, without a zone."""
    utc: pl.Series | None = None
    """The same times in UTC, if they had a zone."""
    zone_name: str | None = None

    @property
    def offsets_s(self) -> pl.Series:
        assert self.utc is not None
        return (self.values - self.utc).dt.total_seconds()

    def cells(self) -> pl.Series:
        """Times that had a zone are written with their offset, as a file would have them."""
        if self.utc is None:
            return self.values
        offsets_s = self.offsets_s
        texts = {
            offset_s: f"{'-' if offset_s < 0 else '+'}{abs(offset_s) // 3600:02d}:{abs(offset_s) // 60 % 60:02d}"
            for offset_s in offsets_s.drop_nulls().unique()
        }
        return self.values.cast(pl.String) + offsets_s.replace_strict(texts, default=None, return_dtype=pl.String)


@dataclass(frozen=True)
class FrameSource(MemorySource):
    """Its bytes are a digest of its content, by which the same frame is known when it is loaded again."""

    columns: list[_Column] = field(default_factory=list)
    index_clock: Clock | None = None
    """What the index states, if the first column is an index of times."""
    metadata: Mapping[str, Any] = field(default_factory=dict)

    @property
    def height(self) -> int:
        return len(self.columns[0].values)

    def position(self, line: int) -> str:
        return f"row {line - FIRST_LINE}" if line >= FIRST_LINE else "column names"

    def read(self, options: Options) -> list[Contents]:
        return [read_records(self._layout(options), options)]

    def _layout(self, options: Options) -> Layout:
        headers = [column.header for column in self.columns]
        cells = pl.DataFrame({str(at): column.cells() for at, column in enumerate(self.columns)})
        sheet = frame_sheet(self, headers, partial(cells.iter_slices, CELLS_AT_ONCE // cells.width))
        layout = replace(table_layout(sheet, Row(1, headers), options), format="frame", source="frame")
        if self.index_clock and "date" not in options.columns.values():
            roles = {role: at for role, at in layout.roles.items() if role not in TIME_ROLES and at != 0}
            clock = layout.clock if layout.roles.get("date") == 0 and not self.index_clock.label else self.index_clock
            layout = replace(layout, roles=roles | {"date": 0}, clock=clock, date_order=None)
        if not layout.has_dates:
            raise FileError('It has no DatetimeIndex or time column. Name the column with --column "HEADER=date".')
        if "date" in layout.roles and self.columns[layout.roles["date"]].utc is not None:
            layout = replace(layout, clock=_aware_clock(layout.clock, self.columns[layout.roles["date"]], options.zone))
        return with_metadata(layout, self.metadata)


def _aware_clock(clock: Clock, times: _Column, stated: Zone | None) -> Clock:
    assert times.utc is not None
    if stated is not None:
        utc_s = to_utc(seconds(times.values.drop_nulls()), stated, longitude_deg=0)
        if not np.array_equal(utc_s, seconds(times.utc.drop_nulls())):
            raise FileError(
                "Its times have another zone already. Leave out --timezone, or take the zone off the times."
            )
    offsets_s = times.offsets_s.drop_nulls().unique().to_list()
    if len(offsets_s) == 1:
        return replace(clock, zone=offsets_s[0], day_zone=offsets_s[0])
    return replace(clock, zone=None, day_zone=times.zone_name or clock.day_zone)


def is_frame(given: object) -> bool:
    """Whether it is a frame, or the `(data, metadata)` that pvlib's readers return."""
    if isinstance(given, tuple) and len(given) == 2 and isinstance(given[1], Mapping):
        given = given[0]
    pandas = sys.modules.get("pandas")  # whoever has such a frame has imported it; others need not wait for that
    return isinstance(given, pl.DataFrame) or (pandas is not None and isinstance(given, pandas.DataFrame))


def frame_source(given: Any) -> FrameSource:
    """From whatever `is_frame` accepts."""
    frame, metadata = given if isinstance(given, tuple) else (given, {})
    if len(frame) > MAX_ROWS:
        raise too_many_rows()
    if isinstance(frame, pl.DataFrame):
        columns, index_clock = [_from_polars(one) for one in frame if _is_plain(one.dtype)], None
    else:
        columns, index_clock = _pandas_columns(frame)
    if not columns or not len(frame):
        raise TilthouseError("The frame is empty.")
    headers = [column.header for column in columns]
    for header in headers:
        if header != _INDEX and headers[1 if index_clock else 0 :].count(header) > 1:
            raise TilthouseError(f"The frame has two columns named {header!r}. Rename or drop one.")
    if {"start_utc", "duration_s"} <= set(headers):
        at = headers.index("start_utc")
        columns[at] = _as_dates(columns[at], columns[headers.index("duration_s")].values)
    digest = hashlib.sha256(repr((index_clock, metadata)).encode())
    for column in columns:
        digest.update(column.header.encode())
        digest.update(column.cells().to_frame().write_csv(include_header=False).encode())
    opener = partial(io.BytesIO, digest.digest())
    return FrameSource(Path("frame"), opener, 0, columns=columns, index_clock=index_clock, metadata=metadata)


def _as_dates(starts: _Column, duration_s: pl.Series) -> _Column:
    """The warehouse's days and months begin at local midnight, which east of Greenwich is on the UTC day before."""
    if starts.values.dtype != pl.Datetime or not duration_s.dtype.is_numeric() or (duration_s < 23 * HOUR_S).any():
        return starts
    return _Column(starts.header, (starts.values + timedelta(hours=12)).dt.date())


def _is_plain(kind: pl.DataType) -> bool:
    return not kind.is_nested() and kind not in (pl.Object, pl.Binary, pl.Duration)


def _from_polars(values: pl.Series) -> _Column:
    if not (isinstance(values.dtype, pl.Datetime) and values.dtype.time_zone):
        return _Column(clean(values.name), values)
    utc = values.dt.convert_time_zone("UTC").dt.replace_time_zone(None)
    return _Column(clean(values.name), values.dt.replace_time_zone(None), utc, values.dtype.time_zone)


def _pandas_columns(frame: Any) -> tuple[list[_Column], Clock | None]:
    import pandas as pd

    levels = [frame.index.get_level_values(level) for level in range(frame.index.nlevels)]
    times = next((level for level in levels if isinstance(level, pd.DatetimeIndex | pd.PeriodIndex)), None)
    # An unnamed index of whole numbers only counts the rows.
    others = [level for level in levels if level is not times and (level.name or level.dtype.kind not in "iu")]
    named = [(level.name or _INDEX, level) for level in others] + list(frame.items())
    clock = None
    if times is not None:
        named.insert(0, (times.name or _INDEX, times))
        clock = Clock(label="start") if isinstance(times, pd.PeriodIndex) else Clock()
    return [_from_pandas(name, pd.Series(values)) for name, values in named], clock


def _from_pandas(name: object, values: Any) -> _Column:
    import pandas as pd

    header = clean(" ".join(map(str, name)) if isinstance(name, tuple) else str(name))
    if isinstance(values.dtype, pd.PeriodDtype):
        values = values.dt.start_time
    if isinstance(values.dtype, pd.DatetimeTZDtype):
        local, utc = pl.Series(values.dt.tz_localize(None)), pl.Series(values.dt.tz_convert(None))
        return _Column(header, local, utc, getattr(values.dt.tz, "key", None) or getattr(values.dt.tz, "zone", None))
    if values.dtype.kind in "iufM":
        return _Column(header, pl.Series(values))
    texts = [None if is_missing else str(value) for value, is_missing in zip(values, values.isna(), strict=True)]
    return _Column(header, pl.Series(texts, dtype=pl.String))
