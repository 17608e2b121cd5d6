"""Analyses' results without a store or the command line, for tests of their numbers.

results = compute(["pv"], station_load("miami"), settings="[systems.roof]\\nrated_kwp = 5")
results.row("from pv_yield where system = 'roof' and period = 'year'")
"""

import io
import tomllib
from dataclasses import dataclass, replace
from datetime import datetime
from functools import cache
from pathlib import Path

from jobs.demo import station_file
from jobs.ingest.planning import plan_load
from jobs.readers import reading
from jobs.readers.files.source import Source, unpack
from jobs.readers.parse.layout import Options
from jobs.summary.answer import in_full
from jobs.summary.results import ResultTables
from jobs.summary.warnings import quality_warnings
from tests.support.queries import BROADBAND_MACRO, Queries
from warehouse.analyses.registry import GRAPH
from warehouse.catalog.series import Dataset
from warehouse.db.definitions import referred_to
from warehouse.db.sqlfiles import records
from warehouse.engine.in_memory import compute_site
from warehouse.engine.inputs import Inputs
from warehouse.engine.models import ModelRunner
from warehouse.settings import Settings


def loads_of(given, at=None, **options):
    """Each series of a file, or of a pandas frame as a CSV file, as `ingest` reads it.

    `at` is a latitude, a longitude and perhaps an altitude. The options are those of `Options`.
    """
    if isinstance(given, Path):
        (source,) = unpack(given)
    else:
        content = given.to_csv(index=False).encode()
        source = Source(Path("table.csv"), lambda: io.BytesIO(content), len(content))
    place = dict(zip(("latitude_deg", "longitude_deg", "altitude_m"), at or (), strict=False))
    flags = Options(**place, **options)
    return plan_load(reading.read(source, flags), flags, Settings(), None).planned


def load(given, at=None, **options):
    """The same, where there is one series."""
    (planned,) = loads_of(given, at, **options)
    return planned


@cache
def station_load(site):
    return load(station_file(site), site=site)


def settings_of(toml=""):
    return Settings.model_validate(tomllib.loads(toml))


def compute(analyses, *loads, settings="", horizon=None, **facts):
    """Run the named analyses and their dependencies, on one load for each dataset of some sites.

    `settings` is TOML. A site is as its first load gives it, with `facts` such as `albedo`.
    """
    chosen = GRAPH.with_dependencies(analyses)
    assert set(analyses) <= {one.name for one in chosen}
    checked, sites = settings_of(settings), []
    for site_id in dict.fromkeys(one.site.site for one in loads):
        own = [one for one in loads if one.site.site == site_id]
        assert len({one.load.dataset.dataset for one in own}) == len(own), "merging loads takes a store"
        sites.append(
            compute_site(chosen, replace(own[0].site, **facts), [_dated(one.load) for one in own], checked, horizon)
        )
    return Results(chosen, sites)


@dataclass(frozen=True)
class _DatedDataset(Dataset):
    """With the columns of `internal.datasets` that storing a load fills, and that only views read."""

    first_utc: datetime | None = None
    last_utc: datetime | None = None


def _dated(load):
    first_utc, last_utc = load.extent
    return replace(load, dataset=_DatedDataset(**vars(load.dataset), first_utc=first_utc, last_utc=last_utc))


class Results(Queries):
    """Computed sites, with the tables, views and macros of a warehouse."""

    def __init__(self, analyses, sites):
        self._sites, self._models = sites, ModelRunner()
        self._models.connection.execute(BROADBAND_MACRO)
        self._datasets = [(one.payload.site.site, own.dataset) for one in sites for own in one.payload.datasets]
        self._unfilled = _outputs([*GRAPH.analyses, *GRAPH.fleet]) - _outputs(analyses)

    def execute(self, sql, parameters=()):
        """As a connection does, once it has been shown what the statement needs."""
        self._models.show([_without_macro(sql)], self._sites)
        return self._models.connection.execute(sql, parameters)

    def rows(self, sql, *parameters):
        # Or a test that expects no rows would pass for want of the analysis.
        assert not self._unfilled & {one.name for one in referred_to(_without_macro(sql))}, "its analysis was not run"
        return records(self, sql, *parameters)

    def inputs(self, analysis):
        """The only site, as an analysis sees it."""
        (tables,) = self._sites
        return Inputs(tables, analysis)

    def warnings(self):
        """What `ingest` would say of the datasets' clocks and quality, as one text."""
        assert "data_quality" not in self._unfilled, "its analysis was not run"
        return "\n".join(warning.message for warning in quality_warnings(self, self._datasets))

    def answers(self):
        """What `ingest` would print of each dataset, as one text."""
        tables = ResultTables(self, [site_id for site_id, _ in self._datasets])
        return "\n".join(str(line) for key in self._datasets for line in in_full(tables, *key))


def _outputs(analyses):
    return {table for analysis in analyses for table in analysis.outputs}


def _without_macro(sql):
    return sql.replace("from broadband(", "from ").replace("join broadband(", "join ")
