"""Sites: their facts, and what goes with them when they change."""

from dataclasses import dataclass, replace

from duckdb import DuckDBPyConnection

from tiltcore.location import Location, grid_altitude
from tiltcore.location import distance_km as distance_km
from warehouse.civil_time import band_offset_s, offset_name
from warehouse.db.sqlfiles import query_file, records, value
from warehouse.db.store import Store
from warehouse.errors import TilthouseError
from warehouse.names import check_id

SAME_SITE_KM = 5
UNGROUPED = "ungrouped"
MAX_GROUP_LENGTH = 64
FETCHED_HORIZON = "pvgis"
FLEET = ""
"""Stands for all sites where the state of analyses is kept."""

_LEDGER_TABLES = ("ledger", "load_spans", "displaced", "duplicates")
_NEARBY_BORROWERS = "select site from internal.nearby_temperatures where nearby_site = $1"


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
    timezone: str | None = None

    def __post_init__(self) -> None:
        check_id("site", self.site)
        group = self.site_group
        if group is not None and not (0 < len(group) <= MAX_GROUP_LENGTH and group.isprintable()):
            raise TilthouseError(f"A group's name has 1 to {MAX_GROUP_LENGTH} printable characters, unlike {group!r}.")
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

    @property
    def civil_zone(self) -> str:
        """Its time zone; by default the longitude's whole-hour zone, without daylight saving."""
        return self.timezone or offset_name(band_offset_s(self.longitude_deg))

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


def mark_stale(store: Store, site_id: str) -> None:
    """Have the next refresh compute a site again, and the analyses over all sites."""
    store.connection.execute("delete from internal.analysis_state where site in (?, ?)", [site_id, FLEET])


def mark_data_changed(store: Store, site_id: str) -> None:
    """That also outdates the sites that borrow its aerosol or its air temperature."""
    borrowers = "select site from sites where aerosol_from = $1"
    outdated = f"select unnest([$1, $2]) union all {borrowers} union all {_NEARBY_BORROWERS}"
    store.connection.execute(f"delete from internal.analysis_state where site in ({outdated})", [site_id, FLEET])


def mark_nearby_stale(store: Store, site_id: str) -> None:
    store.connection.execute(f"delete from internal.analysis_state where site in ({_NEARBY_BORROWERS})", [site_id])


def delete_rows(store: Store, site_id: str, dataset: str | None) -> None:
    """Delete a site, or one of its datasets, from every table but the ledger's, inside the caller's transaction."""
    keys = {"site": site_id} | ({"dataset": dataset} if dataset else {})
    for table in records(store.connection, query_file("tables_with_column"), "dataset" if dataset else "site"):
        if table["table_name"] in _LEDGER_TABLES:
            continue
        condition = " and ".join(f"{key} = ${key}" for key in keys)
        store.connection.execute(f"delete from {table['schema_name']}.{table['table_name']} where {condition}", keys)
    store.connection.execute(
        "update sites set preferred_dataset = null where site = ? and preferred_dataset = ?", [site_id, dataset]
    )


def remove(store: Store, site_id: str, dataset: str | None = None) -> None:
    """Delete a site or a dataset that has no load in force, and outdate what rested on it."""
    delete_rows(store, site_id, dataset)
    mark_data_changed(store, site_id)
    estimated = "select site from estimate_stations where station = ?"
    store.connection.execute(f"delete from internal.analysis_state where site in ({estimated})", [site_id])
    # Any site with sunshine may now take another model; `refresh` finds out which.
    scored_here = "reference_site = $1 and coalesce(reference_dataset = $2, true)"
    store.connection.execute(f"delete from sunshine_scores where {scored_here}", [site_id, dataset])
    if dataset is None:
        store.connection.execute("delete from internal.sunshine_neighbours where reference_site = ?", [site_id])
        store.connection.execute("delete from internal.nearby_temperatures where nearby_site = ?", [site_id])
        store.connection.execute("update sites set aerosol_from = null where aerosol_from = ?", [site_id])
