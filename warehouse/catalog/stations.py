"""Ids for stations, such that different names never share one although ids drop symbols, marks and long endings."""

from collections import defaultdict
from collections.abc import Callable, Iterable
from dataclasses import dataclass
from math import dist

from duckdb import DuckDBPyConnection

from warehouse.catalog.sites import find_site
from warehouse.db.sqlfiles import site_filter_sql, value
from warehouse.names import marked_id, name_key, slug


@dataclass(frozen=True)
class Station:
    name: str
    usual_id: str
    coordinates: tuple[float, float] | None = None
    code: str = ""
    """Where it is part of the usual id."""
    former_ids: tuple[str, ...] = ()
    """Those that it may have been given beside a namesake."""

    @property
    def marked_id(self) -> str:
        return marked_id(self.usual_id, f"{self.name} {self.code}")


@dataclass(frozen=True)
class Holder:
    """The stored site or dataset that has an id."""

    names: list[str]
    """All that it is known by."""
    coordinates: tuple[float, float] | None = None

    def is_named(self, name: str) -> bool:
        return name_key(name) in map(name_key, self.names)

    def admits(self, name: str) -> bool:
        """A name that would give another id, as after a renaming, does not say whose this one is."""
        return self.is_named(name) or slug(name) not in map(slug, self.names)


FindHolder = Callable[[str], Holder | None]


def site_holder(stored: DuckDBPyConnection | None, site_id: str) -> Holder | None:
    site = find_site(stored, site_id) if stored else None
    if stored is None or site is None:
        return None
    names = _station_names(stored, site_id, "")
    return Holder(names if site.name == site_id else [site.name, *names], (site.latitude_deg, site.longitude_deg))


def site_holders(stored: DuckDBPyConnection | None, stations: Iterable[Station]) -> FindHolder:
    """`site_holder` for the ids that some stations may get. Most are free, which one query shows for all."""
    ids = {site_id for one in stations for site_id in (one.usual_id, one.marked_id, *one.former_ids)}
    taken = stored.execute(f"select site from sites where {site_filter_sql(ids)}").fetchall() if stored else []
    return {site_id: site_holder(stored, site_id) for (site_id,) in taken}.get


def imported_as(stored: DuckDBPyConnection, site_id: str) -> str | None:
    """The code or name that a table of sites had for it, where that is not its id."""
    return value(stored, "select any_value(imported_as) from internal.site_keys where site = ?", site_id) or None


def imported_holder(stored: DuckDBPyConnection, site_id: str) -> Holder | None:
    """As `site_holder`, for a table of sites."""
    holder, key = site_holder(stored, site_id), imported_as(stored, site_id)
    return Holder([*holder.names, key], holder.coordinates) if holder and key else holder


def sensor_holder(stored: DuckDBPyConnection | None, site_id: str, sensor_id: str) -> Holder | None:
    """A sensor's id ends those of its datasets."""
    query = "select count(*) from datasets where site = ? and ends_with(dataset, ?)"
    if stored is None or not value(stored, query, site_id, f"_{sensor_id}"):
        return None
    return Holder(_station_names(stored, site_id, f"_{sensor_id}"))


def _station_names(stored: DuckDBPyConnection, site_id: str, dataset_suffix: str) -> list[str]:
    query = """
        select list(distinct station_name) from internal.ledger
        where site = ? and ends_with(dataset, ?) and status = 'active' and station_name is not null
    """
    return value(stored, query, site_id, dataset_suffix) or []


def choose_ids(stations: list[Station], find_holder: FindHolder) -> list[str]:
    """The id that each of a file's stations has already; else its usual one, or a marked one if that is another's."""
    claims = defaultdict(list)
    for station in stations:
        claims[station.usual_id].append(station)
    chosen = {}
    for usual_id, claimants in claims.items():
        holder = find_holder(usual_id)
        marked = {station for station in claimants if find_holder(station.marked_id)}
        owner = _owner([station for station in claimants if station not in marked], holder)
        for station in claimants:
            is_owner = owner is not None and owner.marked_id == station.marked_id
            if station in marked:
                chosen[station] = station.marked_id
            elif is_owner and holder:
                chosen[station] = usual_id
            else:
                chosen[station] = _former_id(station, find_holder) or (usual_id if is_owner else station.marked_id)
    return [chosen[station] for station in stations]


def _owner(claimants: list[Station], holder: Holder | None) -> Station | None:
    """Who gets the usual id. The order of a file's rows must not settle a new one."""
    if holder is None:
        if len({station.marked_id for station in claimants}) == 1:
            return claimants[0]
        return next((station for station in claimants if name_key(station.name) == name_key(station.usual_id)), None)

    def rank(station: Station) -> tuple[bool, float]:
        apart_deg = dist(station.coordinates, holder.coordinates) if station.coordinates and holder.coordinates else 0
        return not holder.is_named(station.name), apart_deg

    return min((station for station in claimants if holder.admits(station.name)), key=rank, default=None)


def _former_id(station: Station, find_holder: FindHolder) -> str | None:
    for former_id in station.former_ids:
        holder = find_holder(former_id)
        if holder and holder.admits(station.name):
            return former_id
    return None
