"""A site's tables while it is computed, and the part of them that one analysis may see."""

from collections import defaultdict
from collections.abc import Callable, Hashable, Iterator
from dataclasses import dataclass, field
from typing import Any, TypeVar, cast

import polars as pl
import pyarrow as pa

from tiltcore.irradiance.horizon import Horizon
from warehouse.catalog.series import Dataset, in_order
from warehouse.catalog.sites import Site
from warehouse.engine.analysis import Analysis
from warehouse.engine.results import (
    Columns,
    Piece,
    Plain,
    Record,
    as_frame,
    empty_frame,
    from_frame,
    joined,
    piece_of,
    records_where,
)
from warehouse.engine.wordings import coded_in, with_codes
from warehouse.frames import rows_where
from warehouse.language.stored import Coded
from warehouse.settings import Settings

Key = tuple[str, ...]
"""A table and a dataset; and a band, for `TABLES_BY_BAND`."""
KeyedPiece = tuple[tuple[str, ...], Piece]
"""Rows, after their site, their dataset and any band."""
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
    texts: list[Coded] = field(default_factory=list)
    """The coded text that those rows may hold."""


class SiteTables:
    """Stored rows, and the results so far as if they had been stored."""

    def __init__(self, payload: SitePayload) -> None:
        self.payload = payload
        self.cache: dict[Hashable, Any] = {}
        self.texts_by_analysis: dict[str, list[Coded]] = defaultdict(list)
        self._frames = {key: in_order(rows) for key, rows in payload.stored.items()}
        self._results: dict[Key, list[Piece]] = defaultdict(list)
        self._records: dict[Key, dict[Hashable, list[Record]]] = defaultdict(dict)

    def add(self, analysis: Analysis, table: str, dataset: str, rows: Columns | pa.Table) -> None:
        if table not in analysis.outputs:
            raise LookupError(f"The analysis {analysis.name} does not declare that it fills {table}.")
        keys = analysis.keys_in(table)
        key = (table, dataset, keys.pop("band")) if "band" in keys else (table, dataset)
        if not len(rows):
            return
        if isinstance(rows, pa.Table):
            self._results[key].append(rows)
        else:
            self.texts_by_analysis[analysis.name] += coded_in(rows, table)
            self._results[key].append(piece_of(with_codes({**keys, **rows}, table), table))
        self._frames.pop(key, None)
        self._records.pop(key, None)

    @property
    def texts(self) -> list[Coded]:
        """The coded text of all rows so far, new or stored."""
        return [*self.payload.texts, *(text for own in self.texts_by_analysis.values() for text in own)]

    def frame(self, key: Key) -> pl.DataFrame:
        if key not in self._frames:
            if key not in self._results:
                return empty_frame(key[0])
            rows = joined(self._results[key], key[0]).combine_chunks()
            self._results[key], self._frames[key] = [rows], in_order(as_frame(rows))
        return self._frames[key]

    def records(self, key: Key, wanted: Record) -> list[Record]:
        """Several analyses ask for the same, and each gets copies that it may change."""
        known, question = self._records[key], tuple(wanted.items())
        if question not in known:
            known[question] = self._records_where(key, wanted)
        return [dict(record) for record in known[question]]

    def _records_where(self, key: Key, wanted: Record) -> list[Record]:
        pieces = self._results.get(key, [])
        plain = [piece for piece in pieces if isinstance(piece, Plain)]
        if key in self._frames or len(plain) < len(pieces):
            return rows_where(self.frame(key), **wanted)
        return [record for piece in plain for record in records_where(piece, key[0], wanted)]

    def as_stored(self) -> dict[Key, pl.DataFrame]:
        """All rows so far, for a payload that goes on from here."""
        return {key: self.frame(key) for key in (*self.payload.stored, *self._results)}

    def results(self, table: str | None = None) -> Iterator[tuple[str, KeyedPiece]]:
        """The new rows of all tables, or of one."""
        for key, pieces in self._results.items():
            if table in (None, key[0]):
                keys = (self.payload.site.site, *key[1:])
                yield from ((key[0], (keys, piece)) for piece in pieces)

    def whole(self, table: str) -> Iterator[KeyedPiece]:
        """All rows of a table, new or stored."""
        yield from (piece for _, piece in self.results(table))
        for key, frame in self.payload.stored.items():
            if key[0] == table:
                yield (self.payload.site.site, *key[1:]), from_frame(frame, table)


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
        return self._tables.frame(self._key(table, dataset, band))

    def records(self, table: str, dataset: Dataset, band: str | None = None, /, **wanted: object) -> list[Record]:
        """Those of a small table's `rows` that have the wanted values. It spares building a frame."""
        return self._tables.records(self._key(table, dataset, band), wanted)

    def _key(self, table: str, dataset: Dataset, band: str | None) -> Key:
        if table not in self._analysis.reads or band not in (None, *self.bands):
            raise LookupError(f"The analysis {self._analysis.name} does not declare that it reads {table} ({band}).")
        return (table, dataset.dataset, band) if band else (table, dataset.dataset)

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
