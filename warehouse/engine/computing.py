"""Running a site's analyses in memory. It needs no store, so any process on any machine can do it."""

from collections import defaultdict
from dataclasses import dataclass
from typing import Any

import polars as pl
import pyarrow as pa

from tiltcore.irradiance.horizon import Horizon
from warehouse.analyses.registry import ANALYSES
from warehouse.catalog.series import Dataset, in_order
from warehouse.catalog.sites import Site
from warehouse.engine.analysis import Analysis, Inputs, Key
from warehouse.engine.results import ColumnTypes, as_table, with_keys
from warehouse.settings import Settings

_MOST_ROWS_JOINED = 100_000


class Tables(dict[str, pa.Table]):
    """Rows to add, by table. They travel as Arrow's streams, as pickling them column by column takes far longer."""

    def __reduce__(self) -> tuple[Any, ...]:
        return _from_streams, ({table: _as_stream(rows) for table, rows in self.items()},)


def _as_stream(rows: pa.Table) -> pa.Buffer:
    with pa.ipc.new_stream(sink := pa.BufferOutputStream(), rows.schema) as stream:
        stream.write_table(rows)
    return sink.getvalue()


def _from_streams(streams: dict[str, pa.Buffer]) -> Tables:
    return Tables({table: pa.ipc.open_stream(stream).read_all() for table, stream in streams.items()})


@dataclass(frozen=True)
class SitePayload:
    site: Site
    settings: Settings
    datasets: list[Dataset]
    horizon: Horizon | None
    analyses: tuple[str, ...]
    stored: dict[Key, pl.DataFrame]
    """What they read and do not fill themselves."""
    layouts: dict[str, ColumnTypes]
    """Of the tables that they read or fill, without the columns of a `Key`."""


class _Frames(dict[Key, pl.DataFrame]):
    """Stored rows, and the results so far as if they had been stored. An analysis runs after those that it reads."""

    def __init__(self, work: SitePayload) -> None:
        super().__init__({key: in_order(rows) for key, rows in work.stored.items()})
        self._layouts = work.layouts
        self.results: dict[Key, list[pa.Table]] = defaultdict(list)

    def __missing__(self, key: Key) -> pl.DataFrame:
        rows = pa.concat_tables(self.results[key]) if key in self.results else as_table({}, self._layouts[key[0]])
        self[key] = in_order(pl.DataFrame(pl.from_arrow(rows, rechunk=False)))
        return self[key]


def compute(work: SitePayload) -> Tables:
    frames = _Frames(work)
    inputs = Inputs(work.site, work.settings, work.datasets, frames, work.horizon)
    for analysis in ANALYSES:
        if analysis.run and analysis.name in work.analyses:
            for table, dataset, columns in analysis.run(inputs):
                key, shared = _place(analysis, table, dataset)
                if len(rows := as_table({**shared, **columns} if columns else {}, work.layouts[table])):
                    frames.results[key].append(rows)
    tables: dict[str, list[pa.Table]] = defaultdict(list)
    for (table, *keys), pieces in frames.results.items():
        named = dict(zip(("site", "dataset", "band"), (work.site.site, *keys), strict=False))
        if sum(map(len, pieces)) <= _MOST_ROWS_JOINED:
            pieces = [pa.concat_tables(pieces).combine_chunks()]
        tables[table] += [with_keys(rows, named) for rows in pieces]
    return Tables({table: pa.concat_tables(pieces) for table, pieces in tables.items()})


def _place(analysis: Analysis, table: str, dataset: str) -> tuple[Key, dict[str, str]]:
    """Where its rows go, and the columns that it gives them all."""
    keys = analysis.keys_in(table)
    return ((table, dataset, keys.pop("band")) if "band" in keys else (table, dataset)), keys
