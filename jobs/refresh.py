"""The refresh job: recompute the sites whose results are out of date, and then the users' models."""

import time
from collections.abc import Callable, Iterator
from contextlib import nullcontext, suppress
from dataclasses import dataclass, field

import duckdb

from jobs.atlas.building import Rebuilt
from jobs.feedback import Track, counted, explain, is_interrupt, listed, log, quietly
from jobs.models.building import Built, build_models
from jobs.models.state import standings
from jobs.parallel.pool import local_workers
from jobs.parallel.workers import Workers, WorkersLostError, WorkItem
from warehouse.analyses.registry import GRAPH
from warehouse.catalog.borrowing import borrow_aerosol
from warehouse.catalog.sites import FLEET, Site, all_sites, get_site
from warehouse.db.runs import JobRun
from warehouse.db.store import Store
from warehouse.engine.analysis import Analysis
from warehouse.engine.batches import BATCH_STEPS, SiteBatch, StaleSite, plan_batches, read_batch, split, write_batch
from warehouse.engine.computing import compute
from warehouse.engine.new_rows import Tables
from warehouse.engine.staleness import fleet_fingerprints, site_fingerprints, stale_analyses, stale_fleet_analyses
from warehouse.engine.state import record_state
from warehouse.engine.up_to_date import note_up_to_date
from warehouse.errors import TilthouseError
from warehouse.language.stored import coded
from warehouse.settings import Settings

_LONGEST_UNSAVED_S = 10
_WORTH_PROCESSES_STEPS = 200_000
_MOST_NAMED = 10
# The sites of one work item share the planning of the SQL models, which costs as much as two site-years.
_ITEM_STEPS = BATCH_STEPS / 2
_LAST_ITEM_STEPS = 55_000
_ITEMS_PER_WORKER = 1.5


@dataclass
class Refreshed:
    done: list[str] = field(default_factory=list)
    failed: list[str] = field(default_factory=list)
    fleet: list[str] = field(default_factory=list)
    models: Built = field(default_factory=Built)
    atlases: Rebuilt = field(default_factory=Rebuilt)

    @property
    def has_failed(self) -> bool:
        return bool(self.failed or self.atlases.failed)

    def __str__(self) -> str:
        models = self.models
        told = [self._of_sites()] if self.done or self.failed or self.fleet else []
        for verb, names in (("Built", models.done), ("Could not build", models.failed), ("Dropped", models.dropped)):
            if names:
                told.append(f"{verb} {counted(len(names), 'model')}: {listed(names, _MOST_NAMED)}.")
        told += [f"Rebuilt the atlas {name}." for name in self.atlases.done]
        told += [f"Could not rebuild the atlas {name}." for name in self.atlases.failed]
        return " ".join(told) or "Everything is up to date."

    def _of_sites(self) -> str:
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
    if is_fleet_stale(store.connection, settings) or stale_sites(store.connection, settings):
        return True
    return any(model.is_due for model in standings(store.connection, store.folder, settings.models))


def refresh(
    store: Store,
    settings: Settings,
    site_id: str | None = None,
    full: bool = False,
    track: Track = quietly,
    is_recorded: bool = True,
    workers: Workers | None = None,
    retries_models: bool = False,
    started: Workers | None = None,
) -> Refreshed:
    """A site or model that fails keeps its old rows and does not stop the others.

    Without `workers`, the settings decide. Those `started` for this refresh are stopped once the stale sites are done.
    The store is closed and opened again if there are models to build.
    """
    every = all_sites(store.connection)
    sites = [get_site(store.connection, site_id)] if site_id else every
    job, site_ids = _Refresh(store, settings, sites, track, workers), [site.site for site in sites]
    with store.job("refresh") if is_recorded else nullcontext(JobRun()) as run:
        stale = stale_analyses(store.connection, GRAPH, settings, site_ids)
        job.compute_sites(dict.fromkeys(site_ids, GRAPH.analyses) if full else stale, started)
        job.compute_fleet()
        job.outcome.done = sorted(set(job.outcome.done))
        job.outcome.models = build_models(store, settings.models, full, retries_models, track)
        run.message, run.has_failed = str(job.outcome), bool(job.outcome.failed)
    if not is_fleet_stale(store.connection, settings) and not stale_sites(store.connection, settings):
        note_up_to_date(store.connection, store.folder, settings)
    known = {site.site for site in every}
    for heading, named in settings.sites_named():
        if named not in known:
            log.warning(
                coded(
                    "unknown_site",
                    "{heading} names the site {site!r}, which does not exist; `tilthouse site list` shows the ids.",
                    heading=heading,
                    site=named,
                )
            )
    return job.outcome


def follow_atlases(
    store: Store, settings: Settings, outcome: Refreshed, rebuilt: Rebuilt, track: Track, workers: Workers | None = None
) -> None:
    """Recompute the estimates and models that rebuilt atlases have outdated, and add it all to `outcome`."""
    outcome.atlases = rebuilt
    if rebuilt.done:
        later = refresh(store, settings, track=track, is_recorded=False, workers=workers)
        outcome.done, outcome.failed = sorted({*outcome.done, *later.done}), later.failed
        outcome.models = later.models


class _Refresh:
    """This process reads and writes a batch at a time, while the workers compute a part of one at a time."""

    def __init__(self, store: Store, settings: Settings, sites: list[Site], track: Track, workers: Workers | None):
        self.outcome = Refreshed()
        self._store, self._settings, self._sites, self._track, self._workers = store, settings, sites, track, workers
        self._enabled = GRAPH.enabled(settings)
        self._fingerprints = site_fingerprints(GRAPH, settings, [site.site for site in sites])
        self._unsaved: dict[str, Tables] = {}

    def compute_sites(self, stale: dict[str, list[Analysis]], started: Workers | None = None) -> None:
        chosen = [site for site in self._sites if site.site in stale]
        borrow_aerosol(self._store, chosen)
        batches = plan_batches(self._store.connection, chosen, stale)
        steps = sum(member.steps for batch in batches for member in batch.members)
        local = started or local_workers(self._settings.compute.workers, len(chosen), steps > _WORTH_PROCESSES_STEPS)
        with nullcontext(self._workers) if self._workers else local as workers:
            if batches and not started:
                workers.prepare("warehouse.analyses.registry")
            self._run(list(_in_parts(batches, steps, workers.count)), workers)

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


def _in_parts(
    batches: list[SiteBatch], steps: int, worker_count: int
) -> Iterator[tuple[SiteBatch, list[list[StaleSite]]]]:
    """Each batch with the sites of its work items. Those shrink towards the end, so that workers finish together."""
    shares = _ITEMS_PER_WORKER * worker_count if worker_count > 1 else 1
    least_steps, left_steps = min(steps / shares, _LAST_ITEM_STEPS, _ITEM_STEPS), steps
    for batch in batches:
        parts, members = [], batch.members
        while members:
            part, *_ = split(members, min(max(left_steps / shares, least_steps), _ITEM_STEPS))
            if sum(member.steps for member in members[len(part) :]) < least_steps / 2:  # too few to repay an item
                part = members
            parts.append(part)
            members, left_steps = members[len(part) :], left_steps - sum(member.steps for member in part)
        yield batch, parts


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
