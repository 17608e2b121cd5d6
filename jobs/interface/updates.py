"""The changes that `Warehouse` makes: loading, recomputing, and setting or removing sites."""

from collections.abc import Callable
from contextlib import nullcontext
from dataclasses import replace
from pathlib import Path

from jobs.feedback import checking_arguments, counted, listed
from jobs.ingest.loading import Ingest
from jobs.ingest.options import ReadOptions
from jobs.interface.arguments import checked_arguments
from jobs.interface.calling import Caller
from jobs.interface.outcomes import UpdateResult
from jobs.interface.weather import as_sources
from jobs.parallel.cluster import Cluster
from jobs.refresh import Refreshed, refresh
from jobs.sites.facts import ALBEDOS, SiteFields, parse_albedo, parse_feeds, parse_group, set_facts, with_horizons
from jobs.summary.answer import data_warnings
from jobs.summary.warnings import quality_warnings
from warehouse.catalog import sites
from warehouse.catalog.series import datasets_of
from warehouse.connection import require_warehouse
from warehouse.db.store import Store, open_store
from warehouse.errors import TilthouseError
from warehouse.folder import Folder
from warehouse.settings import Settings, load_settings

_MOST_WORKERS = 256


def _settings(caller: Caller, workers: int | None = None) -> Settings:
    if workers is not None and not 1 <= workers <= _MOST_WORKERS:
        raise TilthouseError(f"--workers must be from 1 to {_MOST_WORKERS}, not {workers}.")
    settings = load_settings(caller.folder)
    return settings.with_workers(workers or settings.compute.workers or caller.default_workers)


def ingest(caller: Caller, source: object, options: ReadOptions, refreshes: bool, workers: int | None) -> UpdateResult:
    with checking_arguments():
        checked_arguments(**options)  # here, so that the command line gets its errors in the words of its flags
    groups = as_sources(source, **options)
    if not groups:
        raise TilthouseError("Give a file or a frame to load.")

    def loader(run: Ingest) -> None:
        for sources, checked in groups:
            run.load(sources, checked, caller.track)

    return load(caller, loader, refreshes, workers)


def load(caller: Caller, loader: Callable[[Ingest], None], refreshes: bool, workers: int | None) -> UpdateResult:
    """Store what `loader` reads, then compute and publish it, all under one lock."""
    outcome, warnings = Refreshed(), []
    with Ingest(caller.folder, _settings(caller, workers)) as run:
        loader(run)
        if run.datasets and refreshes:
            outcome = refresh(run.store, run.settings, track=caller.track, workers=run.processes)
            computed = [key for key in run.datasets if key[0] not in outcome.failed]
            warnings = data_warnings(run.store.connection, computed)
    names = [f"{site}/{dataset}" for site, dataset in run.datasets]
    message = f"Loaded {counted(len(names), 'dataset')}: {listed(names)}." if names else "Nothing was loaded."
    return UpdateResult(message, list(run.datasets), outcome.done, outcome.failed, run.failures, warnings)


def recompute(
    caller: Caller, site_id: str | None, full: bool, workers: int | None, cluster: str | None
) -> UpdateResult:
    with checking_arguments():
        if workers and cluster is not None:
            raise TilthouseError("Give --workers or --cluster, not both: a cluster has its own workers.")
        if cluster is not None and not cluster.strip():
            raise TilthouseError("--cluster takes a scheduler's address, such as tcp://scheduler:8786.")
    require_warehouse(caller.folder)
    settings = _settings(caller, workers)
    with Cluster(cluster) if cluster else nullcontext() as remote, open_store(caller.folder) as store:
        outcome = refresh(store, settings, site_id, full, caller.track, workers=remote)
        has_worked = outcome.done or outcome.failed or outcome.fleet
        return _result(store, outcome, str(outcome) if has_worked else "Everything is up to date.")


def site_fields(site_id: str, given: SiteFields) -> SiteFields:
    """The arguments of `set_site` that were given, checked, under the names of the columns of `sites`."""
    fields = {name: value for name, value in given.items() if value is not None}
    if not fields:
        raise TilthouseError("Give something to set, such as --name, or --lat and --lon.")
    for name in fields.keys() & ALBEDOS:
        albedo = fields[name]
        is_several = hasattr(albedo, "__len__") and not isinstance(albedo, str)
        fields[name] = parse_albedo(" ".join(map(str, albedo)) if is_several else str(albedo))
    if "site_group" in fields:
        fields["site_group"] = parse_group(fields["site_group"])
    if fields.get("preferred_dataset") == "auto":
        fields["preferred_dataset"] = None
    if fields.get("aerosol_from", "").lower() == "none":
        fields["aerosol_from"] = None
    if "feeds" in fields:
        fields["feeds"] = parse_feeds([fields["feeds"]] if isinstance(fields["feeds"], str) else list(fields["feeds"]))
    columns = {name: value for name, value in fields.items() if name != "horizon"}
    replace(sites.Site(site_id, "", 0, 0), **columns)  # checks the ranges before a warehouse is made
    return fields


def saving(folder: Folder, fields_by_site: dict[str, SiteFields], base: Path) -> Callable[[Store], None]:
    """The change that saves sites. Their horizons are read now, before the writer's lock is taken."""
    whole = with_horizons(fields_by_site, folder, load_settings(folder), base)
    return lambda store: set_facts(store, whole)


def remove(store: Store, site_id: str, dataset: str | None) -> None:
    sites.get_site(store.connection, site_id)
    if dataset is not None:
        sites.require_dataset(store.connection, site_id, dataset)
        (found,) = (one for one in datasets_of(store.connection, site_id) if one.dataset == dataset)
        refusal = f"Dataset {dataset} is made from other data, and would be made again"
        if found.derived_from:
            raise TilthouseError(f'{refusal}; remove the sunshine, or set sunshine.model = "none".')
        if found.borrowed_from:
            raise TilthouseError(f"{refusal}; set --aerosol-from none.")
    with store.change():
        sites.remove(store, site_id, dataset)


def change_sites(
    caller: Caller, job: str, change: Callable[[Store], None], message: str, refreshes: bool
) -> UpdateResult:
    """Make a change, record it in `job_runs` as `job`, and recompute what it outdates."""
    settings = _settings(caller)
    with open_store(caller.folder) as store:
        change(store)
        with store.job(job) as run:
            run.message = message
        return _result(store, refresh(store, settings, track=caller.track) if refreshes else Refreshed(), message)


def _result(store: Store, outcome: Refreshed, message: str) -> UpdateResult:
    every, computed = store.connection.execute("select site, dataset from datasets").fetchall(), set(outcome.done)
    warnings = quality_warnings(store.connection, [key for key in every if key[0] in computed])
    return UpdateResult(message, computed_sites=outcome.done, failed_sites=outcome.failed, warnings=warnings)
