"""Sites' inputs out of the store, and their results into it, many sites at once: a query costs more than its rows."""

from collections import defaultdict
from collections.abc import Iterator
from dataclasses import dataclass
from typing import NamedTuple

import polars as pl
from duckdb import DuckDBPyConnection

from warehouse.catalog.horizons import horizons_of
from warehouse.catalog.series import INTERVAL, TABLES_BY_BAND, VARIABLES, datasets_by_site
from warehouse.catalog.sites import FLEET, Site, mark_stale
from warehouse.db.packing import stored_name
from warehouse.db.sqlfiles import literal, query_file, records, site_filter_sql
from warehouse.db.store import Store
from warehouse.engine.analysis import Analysis
from warehouse.engine.inputs import Key, SitePayload
from warehouse.engine.new_rows import Tables, by_table
from warehouse.engine.results import schema_of
from warehouse.engine.state import Fingerprints, record_state
from warehouse.engine.wordings import WORDINGS, texts_by_site
from warehouse.settings import Settings

BATCH_STEPS = 500_000
"""About 57 years of hours. A longer record is a batch of its own."""
_LEAST_STEPS = 5000  # what a site's result tables weigh, whatever its data
# Numbered, as two texts on every row would weigh more than the series itself.
_OWNER = "hash(site, dataset) as _owner"


class StaleSite(NamedTuple):
    site: Site
    steps: int
    """About how many rows its analyses work on."""


@dataclass(frozen=True)
class SiteBatch:
    """Sites at which the same analyses are stale."""

    members: list[StaleSite]
    analyses: list[Analysis]


def plan_batches(
    connection: DuckDBPyConnection, sites: list[Site], stale: dict[str, list[Analysis]]
) -> list[SiteBatch]:
    steps = dict(connection.execute(query_file("step_counts")).fetchall())
    alike: dict[tuple[Analysis, ...], list[StaleSite]] = defaultdict(list)
    for site in sites:
        alike[tuple(stale[site.site])].append(StaleSite(site, max(steps.get(site.site, 0), _LEAST_STEPS)))
    return [SiteBatch(part, list(same)) for same, members in alike.items() for part in split(members, BATCH_STEPS)]


def split(members: list[StaleSite], most_steps: float) -> list[list[StaleSite]]:
    """Into runs of at most so many steps, or of one site."""
    parts: list[list[StaleSite]] = []
    for member in members:
        if not parts or sum(other.steps for other in parts[-1]) + member.steps > most_steps:
            parts.append([])
        parts[-1].append(member)
    return parts


def read_batch(
    connection: DuckDBPyConnection, batch: SiteBatch, enabled: set[str], settings: Settings
) -> dict[str, SitePayload]:
    """What the batch's enabled analyses read, unless the batch is about to replace it."""
    site_ids = [member.site.site for member in batch.members]
    datasets, horizons = datasets_by_site(connection, site_ids), horizons_of(connection, site_ids)
    named = f"select {_OWNER}, site, dataset from internal.datasets where {site_filter_sql(site_ids)}"
    owners = {owner: (site_id, dataset) for owner, site_id, dataset in connection.execute(named).fetchall()}
    read = {
        (table, band)
        for analysis in batch.analyses
        if analysis.name in enabled
        for table in analysis.reads
        for band in (analysis.bands if table in TABLES_BY_BAND else [None])
    }
    replaced = {(table, one.keys_in(table).get("band")) for one in batch.analyses for table in one.outputs}
    stored: dict[str, dict[Key, pl.DataFrame]] = {site_id: {} for site_id in site_ids}
    for table, band in sorted(read - replaced):
        for owner, rows in _read(connection, table, band, site_ids):
            if owner not in owners:  # the ledger remembers datasets that have gone
                continue
            site_id, dataset = owners[owner]
            stored[site_id][(table, dataset, band) if band else (table, dataset)] = rows
    texts = texts_by_site(connection, site_ids, but_of=[analysis.name for analysis in batch.analyses])
    return {
        site.site: SitePayload(
            site.without_labels(),
            settings.at(site.site).for_analyses(),
            datasets[site.site],
            horizons.get(site.site),
            stored[site.site],
            texts[site.site],
        )
        for site, _ in batch.members
    }


def _read(
    connection: DuckDBPyConnection, table: str, band: str | None, site_ids: list[str]
) -> Iterator[tuple[int, pl.DataFrame]]:
    """Rows by owner. A series comes without the variables that have no value."""
    condition, columns = site_filter_sql(site_ids), schema_of(table).names
    if band:
        condition += f" and band = {literal(band)}"
    counts: dict[int, dict[str, int]] = {}
    if table in VARIABLES:
        counted = ", ".join(f"count({name}) as {name}" for name in VARIABLES[table])
        query = f"select {_OWNER}, {counted} from {stored_name(table)} where {condition} group by _owner"
        counts = {row["_owner"]: row for row in records(connection, query)}
        if not counts:
            return
        columns = [*INTERVAL, *(name for name in VARIABLES[table] if any(row[name] for row in counts.values()))]
    rows = connection.sql(f"select {_OWNER}, {', '.join(columns)} from {table} where {condition}").pl()
    if not rows.height:
        return
    for own in _by_owner(rows):
        owner = own["_owner"][0]
        yield owner, own[[name for name in columns if counts.get(owner, {}).get(name, 1)]]


def _by_owner(rows: pl.DataFrame) -> list[pl.DataFrame]:
    """Without a copy if each owner's rows lie together, as they do when one file gave them."""
    if rows["_owner"].min() == rows["_owner"].max():
        return [rows]
    counts, owners = rows["_owner"].rle().struct.unnest()
    if owners.n_unique() < len(owners):
        return rows.partition_by("_owner")
    return [rows.slice(end - count, count) for count, end in zip(counts, counts.cum_sum(), strict=True)]


def write_batch(store: Store, analyses: list[Analysis], results: dict[str, Tables], current: Fingerprints) -> None:
    """Replace the results of some sites, in one transaction."""
    with store.change():
        _delete_results(store.connection, analyses, list(results))
        store.connection.execute(
            f"delete from {WORDINGS} where {site_filter_sql(results)} and list_contains(?, analysis)",
            [[analysis.name for analysis in analyses]],
        )
        for table, rows in by_table(results.values()):
            store.append(table, rows)
        record_state(store, {site: {one.name: current[site][one.name] for one in analyses} for site in results})
        mark_stale(store, FLEET)


def _delete_results(connection: DuckDBPyConnection, analyses: list[Analysis], site_ids: list[str]) -> None:
    """With one statement for each table."""
    owned: dict[str, list[str]] = defaultdict(list)
    for analysis in analyses:
        for table in analysis.outputs:
            keys = [f"{name} = {literal(key)}" for name, key in analysis.keys_in(table).items()]
            owned[stored_name(table)].append(" and ".join(keys) or "true")
    sites = site_filter_sql(site_ids)
    for table, conditions in owned.items():
        connection.execute(f"delete from {table} where {sites} and ({' or '.join(conditions)})")
