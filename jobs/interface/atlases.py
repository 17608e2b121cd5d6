"""Building, listing and removing atlases, for `Warehouse`."""

from collections.abc import Mapping, Sequence
from contextlib import nullcontext
from dataclasses import dataclass, replace
from typing import Any

import polars as pl

from jobs.atlas.building import Builder, atlas_lock
from jobs.atlas.definition import Definition, RegionFile, stored_path
from jobs.atlas.state import stored_definitions
from jobs.atlas.storing import remove_atlas
from jobs.feedback import checking_arguments, needing_extra
from jobs.interface.atlas_methods import PathLike
from jobs.interface.atlas_options import checked_box, checked_cell_size, checked_only
from jobs.interface.calling import Caller
from jobs.interface.outcomes import UpdateResult
from jobs.interface.starting import settings_for, under_lock
from jobs.interface.updates import change_sites, check_cluster, finish_change
from jobs.parallel.cluster import Cluster
from jobs.readers.finding import files_of
from jobs.refresh import is_due, refresh
from jobs.summary.atlas import atlas_list, headline, indicative_warning
from warehouse.connection import open_published, require_warehouse
from warehouse.db.store import Store, open_store
from warehouse.errors import TilthouseError
from warehouse.folder import Folder, from_home
from warehouse.names import check_id
from warehouse.settings import Settings, load_settings


@dataclass(frozen=True)
class Request:
    """The arguments of `build_atlas` that say what the atlas is, as they were given."""

    name: str
    paths: Sequence[PathLike]
    stations: bool
    regions: PathLike | None
    name_field: str | Sequence[str]
    id_field: str | None
    only: Mapping[str, Any] | str | Sequence[str]
    layer: str | None
    bbox: str | Sequence[float] | None
    cell_size_deg: float | None
    plant: str | None
    system: str | None
    rule: str | None

    def definition(self, folder: Folder, settings: Settings) -> Definition:
        check_id("atlas", self.name)
        if not (self.paths or self.stations or self.bbox):
            raise TilthouseError(
                "Give the files of a grid; or --stations; or --bbox, to fetch NASA POWER's climatology."
            )
        if self.cell_size_deg is not None and (self.paths or not self.stations):
            raise TilthouseError("--cell-size goes with --stations alone. A grid's own cells are used as they are.")
        return Definition(
            self.name,
            [stored_path(from_home(path), folder) for path in self.paths],
            bool(self.stations),
            self._region_file(folder),
            None if self.bbox is None else checked_box(self.bbox),
            None if self.cell_size_deg is None else checked_cell_size(self.cell_size_deg),
            self.rule or _usual(settings.sodis),
            self.system or _usual(settings.systems),
            self.plant,
        )

    def _region_file(self, folder: Folder) -> RegionFile | None:
        if self.regions is None:
            if self.name_field or self.id_field or self.only or self.layer:
                raise TilthouseError("--name-field, --id-field, --only and --layer go with --regions.")
            return None
        name_fields = [self.name_field] if isinstance(self.name_field, str) else list(self.name_field)
        path = stored_path(from_home(self.regions), folder)
        return RegionFile(path, name_fields, self.id_field, checked_only(self.only), self.layer)


def _usual(sections: Mapping[str, Any]) -> str:
    """The first that runs at every site."""
    return min(sections, key=lambda name: (not sections[name].enabled, sections[name].sites is not None))


def build(caller: Caller, request: Request, workers: int | None, cluster: str | None) -> UpdateResult:
    folder, settings = caller.folder, settings_for(caller, workers)
    with checking_arguments():
        check_cluster(workers, cluster)
        definition = request.definition(folder, settings)
    _check_inputs(definition, folder, settings)
    with Cluster(cluster) if cluster else nullcontext() as remote, atlas_lock(folder, definition.name):
        with open_store(folder) as store:
            _check_name(definition.name, list(stored_definitions(store.connection)))
            if definition.uses_stations and is_due(store, under_lock(caller, settings)):
                refresh(store, under_lock(caller, settings), track=caller.track, workers=remote)
        if not (definition.paths or definition.uses_stations):
            definition = _with_power(definition, folder, settings)
        Builder(folder, settings, caller.track, remote).build(definition)
        with open_store(folder) as store:
            result = finish_change(
                caller, store, settings, "atlas build", headline(store.connection, definition.name), True
            )
            return replace(result, warnings=[*result.warnings, indicative_warning(store.connection, definition.name)])


def _check_inputs(definition: Definition, folder: Folder, settings: Settings) -> None:
    """What can be refused before a warehouse is made, or anything is fetched."""
    with needing_extra("atlas", "An atlas"):
        from jobs.atlas.assembling import checked_choice

    checked_choice(definition, settings)
    if definition.uses_stations:
        require_warehouse(folder)
    for path in definition.paths:
        if not files_of(folder.root / path, folder):
            raise TilthouseError(f"There is no file at {folder.root / path}.")
    if definition.regions and not definition.region_files(folder):
        raise TilthouseError(f"There is no file {folder.root / definition.regions.path}.")


def _check_name(name: str, known: list[str]) -> None:
    """Each atlas has files of its own, and some systems take `A` for `a`."""
    for other in known:
        if other != name and other.casefold() == name.casefold():
            raise TilthouseError(f"There is an atlas {other}. Give that name to replace it, or one that differs more.")


def _with_power(definition: Definition, folder: Folder, settings: Settings) -> Definition:
    """The replies are kept, so building again needs no network."""
    from jobs.feeds.power_regional import fetch_climatology

    assert definition.bbox
    replies = fetch_climatology(definition.bbox, folder, settings, folder.atlas_replies(definition.name))
    return replace(definition, paths=[stored_path(path, folder) for path in replies])


def listed(folder: Folder) -> pl.DataFrame:
    with open_published(folder) as connection:
        return atlas_list(connection, folder, load_settings(folder))


def remove(caller: Caller, name: str, refreshes: bool) -> UpdateResult:
    def change(store: Store) -> str:
        remove_atlas(store, name)
        return f"Removed the atlas {name}."

    with checking_arguments():
        check_id("atlas", name)
    require_warehouse(caller.folder)
    with atlas_lock(caller.folder, name):
        return change_sites(caller, "atlas remove", change, refreshes)
