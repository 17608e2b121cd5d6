"""Sites' inputs out of the store, and their results into it, many sites at once: a query costs more than its rows."""

from collections import defaultdict
from collections.abc import Iterator
from dataclasses import dataclass
from typing import NamedTuple

import polars as pl
import pyarrow as pa
from duckdb import DuckDBPyConnection

from warehouse.catalog.horizons import horizons_of
from warehouse.catalog.series import BANDS, INTERVAL, TABLES_BY_BAND, VARIABLES, datasets_by_site
from warehouse.catalog.sites import FLEET, Site, mark_stale
from warehouse.db.sqlfiles import SQL_ROOT, literal, records, site_filter_sql
from warehouse.db.store import Store
from warehouse.engine.analysis import Analysis, Key
from warehouse.engine.computing import SitePayload, Tables
from warehouse.engine.results import ColumnTypes
from warehouse.engine.staleness import fingerprints_of
from warehouse.engine.state import record_state
from warehouse.settings import Settings

BATCH_STEPS = 250_000
"""About 28 years of hours. A longer record is a batch of its own."""
_LEAST_STEPS = 5000  # what a site's result tables weigh, whatever its data
# Daily and monthly rows are worked on as hours.
_STEPS = """
    select site, sum(steps)::bigint from (
        select site, greatest(sum(row_count), epoch(max(last_utc) - min(first_utc)) / 3600) as steps
        from loads where {} group by site, dataset
    )
    group by site
"""
_layouts: dict[str, ColumnTypes] = {}


class StaleSite(NamedTuple):
    site: Site
    steps: int
    """About how many rows its analyses work on."""


@dataclass(frozen=True)
class SiteBatch:
    """Sites that need the same analyses."""

    members: list[StaleSite]
    analyses: list[Analysis]

    @property
    def site_ids(self) -> list[str]:
        return [member.site.site for member in self.members]


def plan_batches(connection: DuckDBPyConnection, sites: list[Site], due: dict[str, list[Analysis]]) -> list[SiteBatch]:
    steps = dict(connection.execute(_STEPS.format(site_filter_sql(due))).fetchall())
    alike: dict[tuple[str, ...], list[SiteBatch]] = defaultdict(list)
    for site in (site for site in sites if site.site in due):
        batches = alike[tuple(analysis.name for analysis in due[site.site])]
        member = StaleSite(site, max(steps.get(site.site, 0), _LEAST_STEPS))
        if not batches or sum(other.steps for other in batches[-1].members) + member.steps > BATCH_STEPS:
            batches.append(SiteBatch([], due[site.site]))
        batches[-1].members.append(member)
    return [batch for batches in alike.values() for batch in batches]


def read_batch(connection: DuckDBPyConnection, batch: SiteBatch, settings: Settings) -> Iterator[SitePayload]:
    """Each site's work, in order."""
    site_ids, names = batch.site_ids, tuple(analysis.name for analysis in batch.analyses)
    datasets, horizons = datasets_by_site(connection, site_ids), horizons_of(connection, site_ids)
    read = {table for analysis in batch.analyses for table in analysis.reads}
    filled = {(table, analysis.keys_in(table).get("band")) for analysis in batch.analyses for table in analysis.outputs}
    stored: dict[str, dict[Key, pl.DataFrame]] = {site_id: {} for site_id in site_ids}
    for table in read:
        for band in BANDS if table in TABLES_BY_BAND else (None,):
            for (site_id, *keys), rows in (
                _read(connection, table, band, site_ids) if (table, band) not in filled else ()
            ):
                stored[site_id][table, *keys] = rows
    layouts = {table: _layout(connection, table) for table in read | {table for table, _ in filled}}
    # Without any rows a series has no variables either.
    layouts |= {table: layouts[table][: len(INTERVAL)] for table in read & set(VARIABLES)}
    for site, _ in batch.members:
        own = settings.at(site.site).for_analyses()
        yield SitePayload(
            site, own, datasets[site.site], horizons.get(site.site), names, stored.pop(site.site), layouts
        )


def _read(
    connection: DuckDBPyConnection, table: str, band: str | None, site_ids: list[str]
) -> Iterator[tuple[tuple[str, ...], pl.DataFrame]]:
    """Rows by site, dataset and any band. A series comes without the variables that have no value."""
    source, columns = (
        f"from {table} where {site_filter_sql(site_ids)}",
        [name for name, _ in _layout(connection, table)],
    )
    source += f" and band = {literal(band)}" if band else ""
    counts = "".join(f", count({name}) as {name}" for name in VARIABLES.get(table, ()))
    found = records(connection, f"select site, dataset{counts} {source} group by site, dataset") if counts else []
    if counts:
        columns = [*INTERVAL, *(name for name in VARIABLES[table] if any(row[name] for row in found))]
    # Numbered, as two texts on every row would weigh more than the series itself.
    keys = "hash(site, dataset) as _key"
    rows = connection.sql(f"select {keys}, {', '.join(columns)} {source}").pl()
    if not rows.height:
        return
    named = f"select {keys}, site, dataset from internal.datasets where {site_filter_sql(site_ids)}"
    owners = {key: (site_id, dataset) for key, site_id, dataset in connection.execute(named).fetchall()}
    empty = {(row["site"], row["dataset"]): [name for name in VARIABLES[table] if not row[name]] for row in found}
    is_one = rows["_key"].min() == rows["_key"].max()
    for own in [rows] if is_one else rows.partition_by("_key"):
        owner = owners[own["_key"][0]]
        kept = [name for name in columns if name not in empty.get(owner, ())]
        yield (*owner, band) if band else owner, own.select(kept)


def _layout(connection: DuckDBPyConnection, table: str) -> ColumnTypes:
    if table not in _layouts:
        relation = connection.sql(
            f"select * exclude (site, dataset{', band' * (table in TABLES_BY_BAND)}) from {table}"
        )
        _layouts[table] = tuple(zip(relation.columns, map(str, relation.types), strict=True))
    return _layouts[table]


def write_batch(store: Store, analyses: list[Analysis], results: dict[str, Tables], settings: Settings) -> None:
    """Replace the results of some sites, in one transaction."""
    connection, ours = store.connection, site_filter_sql(results)
    with store.change():
        for analysis in analyses:
            for table in analysis.outputs:
                own = "".join(f" and {name} = {literal(key)}" for name, key in analysis.keys_in(table).items())
                connection.execute(f"delete from {table} where {ours}{own}")
        for table in dict.fromkeys(table for tables in results.values() for table in tables):
            store.append(table, pa.concat_tables(tables[table] for tables in results.values() if table in tables))
        for table in (table for analysis in analyses if analysis.run is None for table in analysis.outputs):
            query = (SQL_ROOT / "analyses" / f"{table}.sql").read_text(encoding="utf-8")
            connection.execute(f"insert into {table} by name {query.format(of_the_sites=ours)}")
        current = fingerprints_of(settings, results)
        record_state(store, {site: {one.name: current[site][one.name] for one in analyses} for site in results})
        mark_stale(store, FLEET)
