"""A site's tables while it is computed, and the part of them that one analysis may see."""

from collections import defaultdict
from collections.abc import Callable, Hashable, Iterator
from dataclasses import dataclass
from typing import Any, TypeVar, cast

import polars as pl
import pyarrow as pa

from tiltcore.irradiance.horizon import Horizon
from warehouse.catalog.series import Dataset, in_order
from warehouse.catalog.sites import Site
from warehouse.engine.analysis import Analysis
from warehouse.engine.results import KEYS, Columns, as_table, empty_frame, with_all_columns, with_keys
from warehouse.settings import Settings

Key = tuple[str, ...]
"""A table and a dataset; and a band, for `TABLES_BY_BAND`."""
_Made = TypeVar("_Made")


@dataclass(frozen=True)
class SitePayload:
    """All that a worker needs of a site."""

    site: Site
    settings: Settings
    """With only the collectors, plants, rules and systems that the site has."""
    datasets: list[Dataset]
    horizon: Horizon | None
    stored: dict[Key, pl.DataFrame]
    """What the analyses read and do not fill themselves, without the columns of a `Key`."""


class SiteTables:
    """Stored rows, and the results so far as if they had been stored."""

    def __init__(self, payload: SitePayload) -> None:
        self.payload = payload
        self.cache: dict[Hashable, Any] = {}
        self._frames = {key: in_order(rows) for key, rows in payload.stored.items()}
        self._results: dict[Key, list[pa.Table]] = defaultdict(list)

    def add(self, analysis: Analysis, table: str, dataset: str, rows: Columns | pa.Table) -> None:
        if table not in analysis.outputs:
            raise LookupError(f"The analysis {analysis.name} does not declare that it fills {table}.")
        keys = analysis.keys_in(table)
        key = (table, dataset, keys.pop("band")) if "band" in keys else (table, dataset)
        if len(rows):
            self._results[key].append(rows if isinstance(rows, pa.Table) else as_table({**keys, **rows}, table))
            self._frames.pop(key, None)

    def frame(self, key: Key) -> pl.DataFrame:
        if key not in self._frames:
            if key not in self._results:
                return empty_frame(key[0])
            self._frames[key] = in_order(pl.DataFrame(pl.from_arrow(self._joined(key), rechunk=False)))
        return self._frames[key]

    def _joined(self, key: Key) -> pa.Table:
        if len(pieces := self._results[key]) > 1:
            pieces[:] = [pa.concat_tables(pieces).combine_chunks()]
        return pieces[0]

    def results(self) -> Iterator[tuple[str, pa.Table]]:
        """The new rows, with their keys."""
        return ((key[0], self._keyed(key, self._joined(key))) for key in self._results)

    def whole(self, table: str) -> Iterator[pa.Table]:
        """All rows of a table, new or stored, with their keys."""
        yield from (self._keyed(key, self._joined(key)) for key in self._results if key[0] == table)
        for key, frame in self.payload.stored.items():
            if key[0] == table:
                yield self._keyed(key, with_all_columns(frame, table))

    def _keyed(self, key: Key, rows: pa.Table) -> pa.Table:
        return with_keys(rows, dict(zip(KEYS, (self.payload.site.site, *key[1:]), strict=False)))


class Inputs:
    """One site, as one analysis sees it. A table or a setting that it has not declared is an error."""

    def __init__(self, tables: SiteTables, analysis: Analysis) -> None:
        payload, self._tables, self._analysis = tables.payload, tables, analysis
        self.site, self.location = payload.site, payload.site.location
        self.datasets, self.horizon = payload.datasets, payload.horizon
        self.settings = payload.settings.only(analysis.settings)
        self.bands = analysis.bands

    def rows(self, table: str, dataset: Dataset, band: str | None = None) -> pl.DataFrame:
        """A dataset's rows, in order of any time. A series has only its variables with values."""
        if table not in self._analysis.reads or band not in (None, *self.bands):
            raise LookupError(f"The analysis {self._analysis.name} does not declare that it reads {table} ({band}).")
        return self._tables.frame((table, dataset.dataset, band) if band else (table, dataset.dataset))

    def once(self, key: Hashable, make: Callable[[], _Made]) -> _Made:
        """For what several analyses need. Ask for the rows outside `make`, so that each has to declare them."""
        if key not in self._tables.cache:
            self._tables.cache[key] = make()
        return cast(_Made, self._tables.cache[key])

    @property
    def albedo(self) -> list[float]:
        """From January to December. The analysis must declare the settings `radiation`."""
        default = self.settings.radiation.albedo
        return self.site.albedo or [default] * 12
