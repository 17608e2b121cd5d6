"""What an analysis is: one site's inputs in, columns out, no side effects."""

from collections.abc import Callable, Hashable, Iterator, Mapping
from dataclasses import dataclass, field
from typing import Any, NamedTuple, TypeVar, cast

import polars as pl

from tiltcore.irradiance.horizon import Horizon
from tiltcore.location import Location
from warehouse.catalog.series import TABLES_BY_BAND, TABLES_BY_BASIS, Dataset
from warehouse.catalog.sites import Site
from warehouse.engine.results import Columns
from warehouse.settings import Settings

Key = tuple[str, ...]
"""A table and a dataset; and a band, for `TABLES_BY_BAND`."""
_Made = TypeVar("_Made")


@dataclass(frozen=True)
class Inputs:
    site: Site
    settings: Settings
    """With only the collectors, plants, rules and systems that the site has."""
    datasets: list[Dataset]
    frames: Mapping[Key, pl.DataFrame]
    """The tables that the analyses read. A series has only its variables with values."""
    horizon: Horizon | None = None
    _made: dict[Hashable, Any] = field(default_factory=dict)

    def once(self, key: Hashable, make: Callable[[], _Made]) -> _Made:
        """For what several analyses need."""
        if key not in self._made:
            self._made[key] = make()
        return cast(_Made, self._made[key])

    def horizon_over(self, dataset: Dataset) -> Horizon | None:
        """The site's, unless its shade is in the dataset already."""
        return None if dataset.includes_horizon else self.horizon

    @property
    def location(self) -> Location:
        return self.site.location

    @property
    def albedo(self) -> list[float]:
        """From January to December."""
        return self.site.albedo or [self.settings.radiation.albedo] * 12


class Result(NamedTuple):
    """Rows for one table, without the columns `site` and `dataset`."""

    table: str
    dataset: str
    rows: Columns


@dataclass(frozen=True)
class Analysis:
    name: str
    version: int
    """Raise it when results change: every site is then recomputed at its next refresh."""
    outputs: tuple[str, ...]
    run: Callable[[Inputs], Iterator[Result]] | None = None
    """Without it, each table is filled by the query of its name in sql/analyses."""
    reads: tuple[str, ...] = ()
    depends_on: tuple[str, ...] = ()
    settings: tuple[str, ...] = ()
    """The sections of the settings that results depend on."""
    band: str | None = None
    """The band whose rows it fills, in tables that the bands share."""
    basis: str | None = None
    """The basis whose rows it fills, in tables that the bases share."""

    def keys_in(self, table: str) -> dict[str, str]:
        """What marks its own rows in a table."""
        if self.band and table in TABLES_BY_BAND:
            return {"band": self.band}
        return {"basis": self.basis} if self.basis and table in TABLES_BY_BASIS else {}


@dataclass(frozen=True)
class FleetAnalysis:
    """An analysis over all sites. It runs after theirs, whenever any site has changed."""

    name: str
    version: int
    outputs: tuple[str, ...]
    query: str
    run: Callable[[pl.DataFrame], Iterator[tuple[str, pl.DataFrame]]]
    """From the query's rows to each table's."""
