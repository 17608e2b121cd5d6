"""The changes that `Warehouse` makes: recomputing, setting or removing sites, and undoing."""

from collections.abc import Callable, Sequence
from contextlib import nullcontext
from dataclasses import replace
from pathlib import Path

from jobs.atlas.building import Builder, atlases_to_rebuild
from jobs.feedback import checking_arguments
from jobs.interface.calling import Caller
from jobs.interface.outcomes import UpdateResult
from jobs.interface.starting import settings_for, under_lock
from jobs.parallel.cluster import Cluster
from jobs.parallel.workers import Workers
from jobs.refresh import Refreshed, follow_atlases, refresh
from jobs.settings import read_settings
from jobs.sites.facts import (
    ALBEDOS,
    SiteFields,
    parse_albedo,
    parse_feeds,
    parse_group,
    parse_timezone,
    set_facts,
    with_horizons,
)
from jobs.sites.horizons import NewHorizon, SiteMovedError
from jobs.summary import estimates
from jobs.summary.warnings import quality_warnings
from jobs.undo import find_target, parse_ids, reversal_advice, undo_in_store, undo_replacement
from warehouse.catalog import changes, retention, sites
from warehouse.catalog.series import datasets_of
from warehouse.connection import require_warehouse
from warehouse.db.store import Store, locked_store, open_store, writer_lock
from warehouse.errors import TilthouseError
from warehouse.settings import Settings


def check_cluster(workers: int | None, cluster: str | None) -> None:
    if workers and cluster is not None:
        raise TilthouseError("Give --workers or --cluster, not both: a cluster has its own workers.")
    if cluster is not None and not cluster.strip():
        raise TilthouseError("--cluster takes a scheduler's address, such as tcp://scheduler:8786.")


def recompute(
    caller: Caller,
    site_id: str | None,
    full: bool,
    workers: int | None,
    cluster: str | None,
    started: Workers | None = None,
) -> UpdateResult:
    with checking_arguments():
        check_cluster(workers, cluster)
    require_warehouse(caller.folder)
    settings = settings_for(caller, workers)
    with Cluster(cluster) if cluster else nullcontext() as remote:
        with open_store(caller.folder) as store:
            retention.expire(store)
            settings = under_lock(caller, settings)
            outcome = refresh(
                store, settings, site_id, full, caller.track, workers=remote, retries_models=True, started=started
            )
            atlases = [] if site_id else atlases_to_rebuild(store, settings, full)
            result = _result(store, outcome, str(outcome))
        if not atlases:
            return result
        rebuilt = Builder(caller.folder, settings, caller.track, remote).rebuild(atlases, full)
        with open_store(caller.folder) as store, store.job("refresh") as run:
            follow_atlases(store, under_lock(caller, settings), outcome, rebuilt, caller.track, remote)
            run.message, run.has_failed = str(outcome), outcome.has_failed
            return _result(store, outcome, str(outcome))


def site_fields(site_id: str, given: SiteFields) -> SiteFields:
    """The arguments of `set_site` that were given, checked, under the names of the columns of `sites`."""
    fields = {name: value for name, value in given.items() if value is not None}
    if not fields:
        raise TilthouseError("Give something to set, such as --name, or --lat and --lon.")
    for name in fields.keys() & ALBEDOS:
        albedo = fields[name]
        is_several = hasattr(albedo, "__len__") and not isinstance(albedo, str)
        fields[name] = parse_albedo(" ".join(map(str, albedo)) if is_several else str(albedo))
    if "timezone" in fields:
        fields["timezone"] = parse_timezone(str(fields["timezone"]))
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


def save_sites(
    caller: Caller, job: str, fields_by_site: dict[str, SiteFields], base: Path, message: str, refreshes: bool
) -> UpdateResult:
    """Horizons are read or fetched without the writer's lock, and fetched again if their site has moved meanwhile."""
    settings = read_settings(caller.folder)
    whole = with_horizons(fields_by_site, caller.folder, settings, base)

    def save(store: Store) -> str:
        set_facts(store, whole)
        return message

    while True:
        try:
            return change_sites(caller, job, save, refreshes)
        except SiteMovedError as moved:
            site = moved.site
            horizon = NewHorizon.from_pvgis(site.latitude_deg, site.longitude_deg, caller.folder, settings)
            whole[site.site]["horizon"] = horizon


def remove(store: Store, site_id: str, dataset: str | None) -> str:
    site = sites.get_site(store.connection, site_id)
    if dataset is not None:
        sites.require_dataset(store.connection, site_id, dataset)
        (found,) = (one for one in datasets_of(store.connection, site_id) if one.dataset == dataset)
        refusal = f"Dataset {dataset} is made from other data, and would be made again"
        if found.derived_from:
            raise TilthouseError(f'{refusal}; remove the sunshine, or set sunshine.model = "none".')
        if found.is_estimated:
            raise TilthouseError(f"{refusal}; load the site's own data, or set estimates.enabled = false.")
        if found.borrowed_from:
            raise TilthouseError(f"{refusal}; set --aerosol-from none.")
    with store.change():
        change = changes.remove(store, site, dataset)
    return f"Removed {change.subject}. {reversal_advice(change.change_id)}"


def undo(caller: Caller, given: Sequence[int | str], refreshes: bool) -> UpdateResult:
    with checking_arguments():
        ids = parse_ids(given)
    require_warehouse(caller.folder)
    settings = settings_for(caller)
    caller.folder.private.mkdir(exist_ok=True)
    with writer_lock(caller.folder):
        with locked_store(caller.folder) as store:
            target = find_target(store, ids)
            if not (target.change and target.change.kept_store):
                return finish_change(caller, store, settings, "undo", undo_in_store(store, target), refreshes)
        return UpdateResult(undo_replacement(caller.folder, target.change))


def change_sites(caller: Caller, job: str, change: Callable[[Store], str], refreshes: bool) -> UpdateResult:
    """Make a change, which says what it did."""
    settings = settings_for(caller)
    with open_store(caller.folder) as store:
        return finish_change(caller, store, settings, job, change(store), refreshes)


def finish_change(
    caller: Caller, store: Store, settings: Settings, job: str, message: str, refreshes: bool
) -> UpdateResult:
    """Record a change in `job_runs` as `job`, and recompute what it outdates."""
    with store.job(job) as run:
        run.message = message
    outcome = refresh(store, under_lock(caller, settings), track=caller.track) if refreshes else Refreshed()
    return _result(store, outcome, message)


def _result(store: Store, outcome: Refreshed, message: str) -> UpdateResult:
    every, computed = store.connection.execute("select site, dataset from datasets").fetchall(), set(outcome.done)
    warnings = quality_warnings(store.connection, [key for key in every if key[0] in computed])
    warnings += estimates.warnings(store.connection, computed)
    errors = [f"Atlas {name} could not be built again." for name in outcome.atlases.failed]
    return UpdateResult(message, [], outcome.done, outcome.failed, errors, warnings)
