"""The refresh job: recompute the sites whose results are out of date."""

import time
from collections.abc import Callable, Iterator
from contextlib import nullcontext, suppress
from dataclasses import dataclass, field

import duckdb

from jobs.feedback import Track, counted, explain, is_interrupt, log, quietly
from jobs.parallel.pool import local_workers
from jobs.parallel.workers import Workers, WorkersLostError, WorkItem
from warehouse.analyses.registry import GRAPH
from warehouse.catalog.borrowing import borrow_aerosol
from warehouse.catalog.sites import FLEET, Site, all_sites, get_site
from warehouse.db.runs import JobRun
from warehouse.db.store import Store
from warehouse.engine.analysis import Analysis
from warehouse.engine.batches import BATCH_STEPS, SiteBatch, StaleSite, plan_batches, read_batch, split, write_batch
from warehouse.engine.computing import Tables, compute
from warehouse.engine.staleness import fleet_fingerprints, site_fingerprints, stale_analyses, stale_fleet_analyses
from warehouse.engine.state import record_state
from warehouse.errors import TilthouseError
from warehouse.settings import Settings

_LONGEST_UNSAVED_S = 10
_WORTH_PROCESSES_STEPS = 200_000
_MOST_NAMED = 10
# The sites of one work item share the planning of the SQL models.
_ITEM_STEPS = BATCH_STEPS / 2
_ITEMS_PER_WORKER = 2


@dataclass
class Refreshed:
    done: list[str] = field(default_factory=list)
    failed: list[str] = field(default_factory=list)
    fleet: list[str] = field(default_factory=list)

    def __str__(self) -> str:
        text = f"Recomputed {counted(len(self.done), 'site')}"
        text += f": {', '.join(self.done)}." if 0 < len(self.done) <= _MOST_NAMED else "."
        if "regressions" in self.fleet:
            text += " Refitted the regressions."
        if self.failed:
            more = len(self.failed) - _MOST_NAMED
            text += f" Failed: {', '.join(self.failed[:_MOST_NAMED])}" + (f" and {more:,} more." if more > 0 else ".")
        return text


def stale_sites(connection: duckdb.DuckDBPyConnection, settings: Settings) -> list[str]:
    """The sites whose results are out of date with their data, the settings or this version."""
    return list(stale_analyses(connection, GRAPH, settings, [site.site for site in all_sites(connection)]))


def is_fleet_stale(connection: duckdb.DuckDBPyConnection, settings: Settings) -> bool:
    """Whether the results over all sites, such as the regressions, are out of date."""
    return bool(stale_fleet_analyses(connection, GRAPH, settings))


def is_due(store: Store, settings: Settings) -> bool:
    return is_fleet_stale(store.connection, settings) or bool(stale_sites(store.connection, settings))


def refresh(
    store: Store,
    settings: Settings,
    site_id: str | None = None,
    full: bool = False,
    track: Track = quietly,
    is_recorded: bool = True,
    workers: Workers | None = None,
) -> Refreshed:
    """A site that fails keeps its old results and does not stop the others. Without `workers`, the settings decide."""
    every = all_sites(store.connection)
    sites = [get_site(store.connection, site_id)] if site_id else every
    job, site_ids = _Refresh(store, settings, sites, track, workers), [site.site for site in sites]
    with store.job("refresh") if is_recorded else nullcontext(JobRun()) as run:
        stale = stale_analyses(store.connection, GRAPH, settings, site_ids)
        job.compute_sites(dict.fromkeys(site_ids, GRAPH.analyses) if full else stale)
        job.compute_fleet()
        job.outcome.done = sorted(set(job.outcome.done))
        run.message, run.has_failed = str(job.outcome), bool(job.outcome.failed)
    known = {site.site for site in every}
    for heading, named in settings.sites_named():
        if named not in known:
            advice = "`tilthouse site list` shows the ids"
            log.warning("%s names the site %r, which does not exist; %s.", heading, named, advice)
    return job.outcome


class _Refresh:
    """This process reads and writes a batch at a time, while the workers compute a part of one at a time."""

    def __init__(self, store: Store, settings: Settings, sites: list[Site], track: Track, workers: Workers | None):
        self.outcome = Refreshed()
        self._store, self._settings, self._sites, self._track, self._workers = store, settings, sites, track, workers
        self._enabled = GRAPH.enabled(settings)
        self._fingerprints = site_fingerprints(GRAPH, settings, [site.site for site in sites])
        self._unsaved: dict[str, Tables] = {}

    def compute_sites(self, stale: dict[str, list[Analysis]]) -> None:
        chosen = [site for site in self._sites if site.site in stale]
        borrow_aerosol(self._store, chosen)
        batches = plan_batches(self._store.connection, chosen, stale)
        steps = sum(member.steps for batch in batches for member in batch.members)
        local = local_workers(self._settings.compute.workers, len(chosen), steps > _WORTH_PROCESSES_STEPS)
        with nullcontext(self._workers) if self._workers else local as workers:
            share = steps / (_ITEMS_PER_WORKER * workers.count) if workers.count > 1 else steps
            self._run([(batch, split(batch.members, min(share, _ITEM_STEPS))) for batch in batches], workers)

    def compute_fleet(self) -> None:
        store, current = self._store, fleet_fingerprints(GRAPH, self._settings)
        while stale := stale_fleet_analyses(store.connection, GRAPH, self._settings):
            analysis, changed = stale[0], []
            with store.change():
                for table in analysis.outputs:
                    store.connection.execute(f"delete from {table}")
                if analysis.name in self._enabled:
                    changed = analysis.run(store, self._settings)
                    self.outcome.fleet.append(analysis.name)
                record_state(store, {FLEET: {analysis.name: current[analysis.name]}})
            self.compute_sites(dict.fromkeys(changed, GRAPH.analyses))  # which makes the fleet stale again

    def _run(self, batches: list[tuple[SiteBatch, list[list[StaleSite]]]], workers: Workers) -> None:
        members = [(batch, member.site.site) for batch, _ in batches for member in batch.members]
        parts = (part for _, of_batch in batches for part in of_batch)
        results, saved_at = workers.run(self._work_items(batches)), time.monotonic()
        computed: dict[str, Tables | Exception] = {}
        try:
            for batch, site_id in self._track(members, "Computing"):
                if site_id not in computed:
                    computed = _outcomes(next(results), next(parts))
                if isinstance(tables := computed.pop(site_id), Exception):
                    self._fail(site_id, tables)
                else:
                    self._unsaved[site_id] = tables
                is_overdue = not computed and time.monotonic() > saved_at + _LONGEST_UNSAVED_S
                if site_id == batch.members[-1].site.site or is_overdue:
                    self._save(batch.analyses)
                    saved_at = time.monotonic()
        except BaseException:
            if self._unsaved:  # an interrupted refresh keeps its finished sites
                with suppress(duckdb.Error):
                    self._save(batch.analyses)
            raise

    def _work_items(self, batches: list[tuple[SiteBatch, list[list[StaleSite]]]]) -> Iterator[WorkItem]:
        for batch, parts in batches:
            try:
                payloads = read_batch(self._store.connection, batch, self._enabled, self._settings)
            except (MemoryError, duckdb.OutOfMemoryException) as error:
                yield from [WorkItem(_refuse, (explain(error),))] * len(parts)
                continue
            analyses = [analysis for analysis in batch.analyses if analysis.name in self._enabled]
            for part in parts:
                weight = sum(member.steps for member in part) / BATCH_STEPS
                yield WorkItem(compute, (analyses, [payloads.pop(member.site.site) for member in part]), weight)

    def _save(self, analyses: list[Analysis]) -> None:
        if self._unsaved:
            self._write(analyses, self._unsaved)
            self._unsaved = {}

    def _write(self, analyses: list[Analysis], results: dict[str, Tables]) -> None:
        try:
            write_batch(self._store, analyses, results, self._fingerprints)
        except (duckdb.IntegrityError, duckdb.DataError, duckdb.OutOfMemoryException) as error:
            if len(results) == 1:
                self._fail(next(iter(results)), error)
                return
            for site_id, tables in results.items():  # to find whose error it is
                self._write(analyses, {site_id: tables})
        else:
            self.outcome.done += results

    def _fail(self, site_id: str, error: Exception) -> None:
        log.error("Site %s could not be computed: %s", site_id, explain(error), exc_info=error)
        self.outcome.failed.append(site_id)


def _outcomes(
    result: Callable[[], dict[str, Tables | Exception]], part: list[StaleSite]
) -> dict[str, Tables | Exception]:
    """The error of a whole work item, such as a killed worker, is that of each of its sites."""
    try:
        return result()
    except Exception as error:
        if isinstance(error, WorkersLostError) or is_interrupt(error):
            raise
        return {member.site.site: error for member in part}


def _refuse(cause: str) -> None:
    raise TilthouseError(cause)
