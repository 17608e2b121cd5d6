"""The refresh job: recompute the sites whose results are out of date."""

import time
from collections import deque
from collections.abc import Iterator
from contextlib import nullcontext, suppress
from dataclasses import dataclass, field

import duckdb

from jobs.feedback import Track, counted, explain, log, quietly
from jobs.parallel.pool import local_workers
from jobs.parallel.workers import Workers, WorkersLostError, WorkItem
from warehouse.analyses.registry import ANALYSES
from warehouse.analyses.sunshine.refresh import refresh_sunshine
from warehouse.catalog.borrowing import borrow_aerosol
from warehouse.catalog.sites import all_sites, get_site
from warehouse.db.runs import JobRun
from warehouse.db.store import Store
from warehouse.engine.analysis import Analysis
from warehouse.engine.batches import BATCH_STEPS, SiteBatch, plan_batches, read_batch, write_batch
from warehouse.engine.computing import Tables, compute
from warehouse.engine.staleness import note_history, outdated, outdated_fleet, refresh_fleet
from warehouse.errors import TilthouseError
from warehouse.settings import Settings

_LONGEST_UNSAVED_S = 10
_WORTH_PROCESSES_STEPS = 200_000


@dataclass
class Refreshed:
    done: list[str] = field(default_factory=list)
    failed: list[str] = field(default_factory=list)
    fleet: list[str] = field(default_factory=list)

    def __str__(self) -> str:
        named = f": {', '.join(self.done)}" if 0 < len(self.done) <= 10 else ""
        fleet = f" Refitted the {' and '.join(self.fleet)}." if self.fleet else ""
        more = f" and {len(self.failed) - 10:,} more" * (len(self.failed) > 10)
        failures = f" Failed: {', '.join(self.failed[:10])}{more}." if self.failed else ""
        return f"Recomputed {counted(len(self.done), 'site')}{named}.{fleet}{failures}"


def stale_sites(connection: duckdb.DuckDBPyConnection, settings: Settings) -> list[str]:
    """The sites whose results are out of date with their data, the settings or this version."""
    return list(outdated(connection, all_sites(connection), settings))


def is_fleet_stale(connection: duckdb.DuckDBPyConnection) -> bool:
    """Whether the results over all sites, such as the regressions, are out of date."""
    return bool(outdated_fleet(connection))


def is_due(store: Store, settings: Settings) -> bool:
    return is_fleet_stale(store.connection) or bool(stale_sites(store.connection, settings))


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
    outcome = Refreshed()

    def recompute(due: dict[str, list[Analysis]]) -> None:
        chosen = [site for site in sites if site.site in due]
        borrow_aerosol(store, chosen)
        batches = plan_batches(store.connection, chosen, due)
        is_much = sum(member.steps for batch in batches for member in batch.members) > _WORTH_PROCESSES_STEPS
        with nullcontext(workers) if workers else local_workers(settings.compute.workers, len(chosen), is_much) as used:
            _Pass(store, settings, outcome).run(batches, used, track)

    with store.job("refresh") if is_recorded else nullcontext(JobRun()) as run:
        recompute({site.site: ANALYSES for site in sites} if full else outdated(store.connection, sites, settings))
        if outdated_fleet(store.connection):
            if derived := refresh_sunshine(store, settings):
                recompute(dict.fromkeys(derived, ANALYSES))
                refresh_sunshine(store, settings)  # recomputing a site cleared the record of its scores
            note_history(store)
        outcome.done, outcome.fleet = sorted(set(outcome.done)), refresh_fleet(store)
        run.message, run.has_failed = str(outcome), bool(outcome.failed)
    known = {site.site for site in every}
    for heading, named in settings.sites_named():
        if named not in known:
            log.warning(
                "%s names the site %r, which does not exist; `tilthouse site list` shows the ids.", heading, named
            )
    return outcome


@dataclass
class _Pass:
    """This process reads and writes a batch at a time, while the workers compute a site at a time."""

    store: Store
    settings: Settings
    outcome: Refreshed
    _unsaved: dict[str, Tables] = field(default_factory=dict)

    def run(self, batches: list[SiteBatch], workers: Workers, track: Track) -> None:
        members = [(batch, member.site.site) for batch in batches for member in batch.members]
        results, saved_at = workers.run(self._orders(batches)), time.monotonic()
        try:
            for batch, site_id in track(members, "Computing"):
                result = next(results)
                try:
                    self._unsaved[site_id] = result()
                except WorkersLostError:
                    raise
                except Exception as error:
                    self._fail(site_id, error)
                if site_id == batch.members[-1].site.site or time.monotonic() > saved_at + _LONGEST_UNSAVED_S:
                    self._save(batch.analyses)
                    saved_at = time.monotonic()
        except BaseException:
            if self._unsaved:  # an interrupted refresh keeps its finished sites
                with suppress(duckdb.Error):
                    self._save(batch.analyses)
            raise

    def _orders(self, batches: list[SiteBatch]) -> Iterator[WorkItem]:
        for batch in batches:
            try:
                orders = deque(
                    WorkItem(compute, (work,), member.steps / BATCH_STEPS)
                    for member, work in zip(
                        batch.members, read_batch(self.store.connection, batch, self.settings), strict=True
                    )
                )
            except (MemoryError, duckdb.OutOfMemoryException) as error:
                orders = deque([WorkItem(_refuse, (explain(error),))] * len(batch.members))
            while orders:
                yield orders.popleft()  # which lets go of its rows

    def _save(self, analyses: list[Analysis]) -> None:
        if self._unsaved:
            self._write(analyses, self._unsaved)
            self._unsaved = {}

    def _write(self, analyses: list[Analysis], results: dict[str, Tables]) -> None:
        try:
            write_batch(self.store, analyses, results, self.settings)
        except (duckdb.IntegrityError, duckdb.DataError, duckdb.OutOfMemoryException) as error:
            if len(results) == 1:
                self._fail(next(iter(results)), error)
            for site_id, tables in results.items() if len(results) > 1 else ():  # to find whose fault it is
                self._write(analyses, {site_id: tables})
        else:
            self.outcome.done += results

    def _fail(self, site_id: str, error: Exception) -> None:
        log.error("Site %s could not be computed: %s", site_id, explain(error), exc_info=error)
        self.outcome.failed.append(site_id)


def _refuse(cause: str) -> None:
    raise TilthouseError(cause)
