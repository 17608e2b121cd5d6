"""Sites: their facts and their removal."""

from dataclasses import asdict, dataclass, replace
from typing import TypeVar, cast

import numpy as np
from duckdb import DuckDBPyConnection

from tiltcore.arrays import Floats
from tiltcore.location import Location, grid_altitude
from warehouse.catalog.series import VARIABLES
from warehouse.db.sqlfiles import query_file, records, value
from warehouse.db.store import Store, log
from warehouse.errors import TilthouseError
from warehouse.names import check_id

SAME_SITE_KM = 5
UNGROUPED = "ungrouped"
FETCHED_HORIZON = "pvgis"
FLEET = ""
"""Stands for all sites where the state of analyses is kept."""

_EARTH_RADIUS_KM = 6371
_Many = TypeVar("_Many", float, Floats)


@dataclass(frozen=True)
class Site:
    """A row of `sites`."""

    site: str
    name: str
    latitude_deg: float
    longitude_deg: float
    altitude_m: float | None = None
    albedo: list[float] | None = None
    preferred_dataset: str | None = None
    site_group: str | None = None
    aerosol_from: str | None = None
    feeds: list[str] | None = None
    uv_albedo: list[float] | None = None

    def __post_init__(self) -> None:
        check_id("site", self.site)
        if self.site_group is not None:
            check_id("group", self.site_group)
        if self.aerosol_from == self.site:
            raise TilthouseError(
                f"Site {self.site} cannot borrow its own aerosol; --aerosol-from none stops borrowing."
            )
        check_place(self.latitude_deg, self.longitude_deg, self.altitude_m)
        for albedo in self.albedo or ():
            _check_range("Albedo", albedo, 0, 1)
        for albedo in self.uv_albedo or ():
            _check_range("UV albedo", albedo, 0, 1)

    @property
    def location(self) -> Location:
        """With the grid's altitude, where the site has none."""
        place = self.latitude_deg, self.longitude_deg
        return Location(*place, grid_altitude(*place) if self.altitude_m is None else self.altitude_m)

    @property
    def altitude_source(self) -> str:
        return "grid" if self.altitude_m is None else "site"

    def without_labels(self) -> "Site":
        """All that analyses see of it. A change to any of that makes its results stale."""
        return replace(self, name="", site_group=None, feeds=None)

    def station_at(self, provider: str) -> str | None:
        """What a provider calls the site: its name, unless the feed says otherwise. None without that feed."""
        parts = (feed.partition(":") for feed in self.feeds or ())
        return next((station or self.name for name, _, station in parts if name == provider), None)

    def feed_place(self, provider: str) -> str | None:
        """What settles which data a provider gives it; None without that feed."""
        station = self.station_at(provider)
        if station is None:
            return None
        return self.coordinates + station if provider == "aeronet" else self.coordinates

    @property
    def coordinates(self) -> str:
        """As every `feed_place` begins, to the precision that providers are asked with."""
        return f"{self.latitude_deg:.4f},{self.longitude_deg:.4f},"

    def height_to(self, other: "Site") -> float:
        """How much higher the other is [m]; 0 where that is not known."""
        return 0 if self.altitude_m is None or other.altitude_m is None else other.altitude_m - self.altitude_m

    def km_to(self, other: "Site") -> float:
        return distance_km(self.latitude_deg, self.longitude_deg, other.latitude_deg, other.longitude_deg)


def distance_km(latitude_deg: float, longitude_deg: float, to_latitude_deg: _Many, to_longitude_deg: _Many) -> _Many:
    """The great-circle distance to one place, or to each of many."""
    here, there = np.radians(latitude_deg), np.radians(to_latitude_deg)
    across = np.radians(np.subtract(to_longitude_deg, longitude_deg))
    haversine = np.sin((there - here) / 2) ** 2 + np.cos(here) * np.cos(there) * np.sin(across / 2) ** 2
    return cast(_Many, 2 * _EARTH_RADIUS_KM * np.arcsin(np.minimum(1, np.sqrt(haversine))))


def check_place(latitude_deg: float | None, longitude_deg: float | None, altitude_m: float | None) -> None:
    """Refuse coordinates or an altitude that no place on Earth has. None passes."""
    _check_range("Latitude", latitude_deg, -90, 90)
    _check_range("Longitude", longitude_deg, -180, 180)
    _check_range("Altitude", altitude_m, -500, 9000)


def _check_range(name: str, number: float | None, low: float, high: float) -> None:
    if number is not None and not low <= number <= high:
        raise TilthouseError(f"{name} must be between {low} and {high}, not {number:g}.")


def all_sites(connection: DuckDBPyConnection) -> list[Site]:
    return [Site(**row) for row in records(connection, "from sites order by site")]


def find_site(connection: DuckDBPyConnection, site_id: str) -> Site | None:
    rows = records(connection, "from sites where site = ?", site_id)
    return Site(**rows[0]) if rows else None


def get_site(connection: DuckDBPyConnection, site_id: str) -> Site:
    """As `find_site`, but a missing site is an error."""
    if site := find_site(connection, site_id):
        return site
    raise TilthouseError(f"There is no site {site_id!r}; `tilthouse site list` shows the ids.")


def require_dataset(connection: DuckDBPyConnection, site_id: str, dataset: str) -> None:
    known = value(connection, "select list(dataset order by dataset) from datasets where site = ?", site_id) or []
    if dataset not in known:
        raise TilthouseError(f"Site {site_id} has no dataset {dataset!r}; it has {', '.join(known) or 'none'}.")


def save_site(store: Store, site: Site) -> None:
    """Add or replace a site's facts, inside the caller's transaction."""
    before = find_site(store.connection, site.site)
    if before == site:
        return
    if before:
        site = _leave_old_place(store, before, site)
    store.connection.execute("delete from sites where site = ?", [site.site])
    store.insert("sites", **asdict(site))
    if before and before.without_labels() != site.without_labels():
        mark_stale(store, site.site)
        if before.location != site.location:
            _mark_nearby_stale(store, site.site)
    elif before and before.site_group != site.site_group:
        mark_stale(store, FLEET)


def _leave_old_place(store: Store, before: Site, site: Site) -> Site:
    """Drop what providers gave for another place or station. Returns the site without an altitude of theirs."""
    for provider in (feed.partition(":")[0] for feed in before.feeds or ()):
        if before.feed_place(provider) != site.feed_place(provider):  # then all is fetched anew, or not at all
            for table in ("feed_state", "feed_marks", "feed_tries", "feed_gaps"):
                store.connection.execute(
                    f"delete from internal.{table} where site = ? and feed = ?", [site.site, provider]
                )
    # A provider that is only taken away leaves its data.
    gone = [
        load
        for load in records(store.connection, query_file("provider_loads"), site.site)
        if not load["place"].startswith(site.coordinates) or site.feed_place(load["feed"]) not in (None, load["place"])
    ]
    for dataset in {load["dataset"] for load in gone}:
        _delete_loads(store, site.site, dataset, [load["load_id"] for load in gone if load["dataset"] == dataset])

    if before.coordinates != site.coordinates:
        fetched = "delete from horizons where site = ? and source = ?"
        if value(store.connection, fetched, site.site, FETCHED_HORIZON):
            log.warning("Site %s has moved, so its horizon is dropped; --horizon pvgis fetches the new one.", site.site)

    source = value(store.connection, "select any_value(feed) from internal.feed_altitudes where site = ?", site.site)
    is_left = before.coordinates != site.coordinates or any(load["feed"] == source for load in gone)
    if source and (is_left or site.altitude_m != before.altitude_m):
        store.connection.execute("delete from internal.feed_altitudes where site = ?", [site.site])
        if site.altitude_m == before.altitude_m:
            return replace(site, altitude_m=None)
    return site


def _delete_loads(store: Store, site_id: str, dataset: str, load_ids: list[int]) -> None:
    """Every interval that another load has a value for stays, whichever came first."""
    mine, keys = "site = $1 and dataset = $2", [site_id, dataset]
    for table in ("loads", "internal.load_spans", "internal.duplicates"):
        store.connection.execute(f"delete from {table} where list_contains(?, load_id)", [load_ids])
    if not value(store.connection, f"select count(*) from loads where {mine}", *keys):
        remove(store, site_id, dataset)
        return
    for table, variables in VARIABLES.items():
        for variable in variables:
            is_loaded = f"""exists (
                from internal.load_spans
                where {mine} and variable = $3 and start_s <= epoch(start_utc) and epoch(start_utc) < end_s
            )"""
            store.connection.execute(
                f"update {table} set {variable} = null where {mine} and {variable} is not null and not {is_loaded}",
                [*keys, variable],
            )
        is_in_a_load = f"exists (from loads where {mine} and first_utc <= start_utc and start_utc < last_utc)"
        store.connection.execute(
            f"delete from {table} where {mine} and coalesce({', '.join(variables)}) is null and not {is_in_a_load}",
            keys,
        )
    store.connection.execute(query_file("update_dataset_extent"), {"site": site_id, "dataset": dataset})
    mark_data_changed(store, site_id)


def mark_stale(store: Store, site_id: str) -> None:
    """Have the next refresh compute a site again, and the analyses over all sites."""
    store.connection.execute("delete from internal.analysis_state where site in (?, ?)", [site_id, FLEET])


def mark_data_changed(store: Store, site_id: str) -> None:
    """That also outdates the sites that borrow its aerosol or its air temperature."""
    borrowers = "select site from sites where aerosol_from = ?"
    store.connection.execute(f"delete from internal.analysis_state where site in ({borrowers})", [site_id])
    _mark_nearby_stale(store, site_id)
    mark_stale(store, site_id)


def _mark_nearby_stale(store: Store, site_id: str) -> None:
    borrowers = "select site from internal.nearby_temperatures where nearby_site = ?"
    store.connection.execute(f"delete from internal.analysis_state where site in ({borrowers})", [site_id])


def delete_rows(store: Store, site_id: str, dataset: str | None) -> None:
    """Delete a site, or one of its datasets, from every table, inside the caller's transaction."""
    keys = {"site": site_id} | ({"dataset": dataset} if dataset else {})
    for table in records(store.connection, query_file("tables_with_column"), "dataset" if dataset else "site"):
        condition = " and ".join(f"{key} = ${key}" for key in keys)
        store.connection.execute(f"delete from {table['schema_name']}.{table['table_name']} where {condition}", keys)
    store.connection.execute(
        "update sites set preferred_dataset = null where site = ? and preferred_dataset = ?", [site_id, dataset]
    )


def remove(store: Store, site_id: str, dataset: str | None = None) -> None:
    """Delete a site or a dataset that the user no longer wants, and outdate what rested on it."""
    delete_rows(store, site_id, dataset)
    mark_data_changed(store, site_id)
    # Any site with sunshine may now take another model; `refresh` finds out which.
    scored_here = "reference_site = $1 and coalesce(reference_dataset = $2, true)"
    store.connection.execute(f"delete from sunshine_scores where {scored_here}", [site_id, dataset])
    if dataset is None:
        store.connection.execute("delete from internal.sunshine_neighbours where reference_site = ?", [site_id])
        store.connection.execute("delete from internal.nearby_temperatures where nearby_site = ?", [site_id])
        store.connection.execute("update sites set aerosol_from = null where aerosol_from = ?", [site_id])
