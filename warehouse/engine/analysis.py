"""What an analysis is: the tables and settings that it declares in, rows out, and no side effects."""

from collections.abc import Callable, Iterable, Iterator
from dataclasses import dataclass
from itertools import filterfalse
from pathlib import Path
from typing import TYPE_CHECKING, NamedTuple

from warehouse.catalog.series import BANDS, TABLES_BY_BAND, TABLES_BY_BASIS
from warehouse.db.definitions import definitions, is_transient, needed_by
from warehouse.db.store import Store
from warehouse.engine.results import Columns
from warehouse.settings import Settings

if TYPE_CHECKING:
    from warehouse.engine.inputs import Inputs

RESOURCE = "resource"
"""The topic that always runs, as all others rest on it."""
SITE_TABLES = ("sites", "internal.datasets", "horizons", "periods")
"""Those that every analysis has, without declaring them. A change to them makes the whole site stale."""


class Result(NamedTuple):
    """Rows for one table, without the columns `site` and `dataset`."""

    table: str
    dataset: str
    rows: Columns


@dataclass(frozen=True)
class Analysis:
    """A step that is run for each site. What it reads settles when it runs, and when its results are stale.

    Attributes
    ----------
    version : Raise it when results change: every site is then recomputed at its next refresh.
    outputs : The tables that it fills.
    run : A function of one site's inputs; or a SELECT over many sites' rows, which fills its one table.
    reads : The only tables that it is given. The analyses that fill them are run first.
    optional_reads : Those of them that may stay empty, where their topic is switched off.
    bands : The only bands that it is given, in the tables of `TABLES_BY_BAND`.
    settings : The only sections of the settings that it is given.
    band, basis : Whose rows it fills, in tables that bands or bases share.
    has_separate_bands : True if it can be given one band alone, and then yields just that band's rows.
    topics : It runs if `compute.topics` has one of them. By default, the name of its folder.
    feeders : Of a SQL model, the functions that fill the transient tables that it reads. They are part of it.
    """

    name: str
    version: int | str
    outputs: tuple[str, ...]
    run: "Callable[[Inputs], Iterator[Result]] | str"
    reads: tuple[str, ...] = ()
    optional_reads: tuple[str, ...] = ()
    bands: tuple[str, ...] = BANDS
    settings: tuple[str, ...] = ()
    band: str | None = None
    basis: str | None = None
    has_separate_bands: bool = False
    topics: tuple[str, ...] = ()
    feeders: "tuple[Analysis, ...]" = ()

    @property
    def is_feeder(self) -> bool:
        return any(map(is_transient, self.outputs))

    @property
    def is_sql(self) -> bool:
        return isinstance(self.run, str)

    def keys_in(self, table: str) -> dict[str, str]:
        """What marks its own rows in a table."""
        if self.band and table in TABLES_BY_BAND:
            return {"band": self.band}
        return {"basis": self.basis} if self.basis and table in TABLES_BY_BASIS else {}

    def reads_from(self, other: "Analysis") -> set[str]:
        """The tables in which it reads rows that the other fills."""
        shared = set(self.reads) & set(other.outputs)
        return {table for table in shared if table not in TABLES_BY_BAND or other.band in self.bands}


def sql_model(path: Path, feeders: Iterable[Analysis] = ()) -> Analysis:
    """The analysis of a file in sql/materialized. Its text is its version, and says what it reads."""
    sql = path.read_text(encoding="utf-8")
    needed = needed_by([sql])
    (output,) = (one.name for one in definitions("tables/results") if one.name.rpartition(".")[2] == path.stem)
    tables = [one.name for one in needed if one.kind == "table" and one.name not in SITE_TABLES]
    own = tuple(feeder for feeder in feeders if set(feeder.outputs) & set(tables))
    reads = [*filterfalse(is_transient, tables), *(table for feeder in own for table in feeder.reads)]
    texts = [sql, *(one.sql for one in needed if one.kind != "table"), *(str(feeder.version) for feeder in own)]
    return Analysis(
        path.stem,
        version="".join(texts),
        outputs=(output,),
        run=sql,
        reads=tuple(dict.fromkeys(reads)),
        settings=tuple(kind for feeder in own for kind in feeder.settings),
        topics=(path.parent.name,),
        feeders=own,
    )


@dataclass(frozen=True)
class FleetAnalysis:
    """A step over all sites, which works on the store. It runs after theirs, whenever any site has changed.

    Attributes
    ----------
    run : It returns the sites whose series it has changed. Those are computed again, and then it runs once more.
    outputs : The tables that are emptied before it runs.
    changes_series : True for those that go before the others.
    settings : The sections of the settings that make it stale, where no site's analysis reads them.
    reads_made_series : True for one that goes after those of them that read only loaded series.
    """

    name: str
    version: int
    run: Callable[[Store, Settings], list[str]]
    outputs: tuple[str, ...] = ()
    changes_series: bool = False
    topics: tuple[str, ...] = ()
    settings: tuple[str, ...] = ()
    reads_made_series: bool = False
