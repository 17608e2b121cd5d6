"""Sites' horizons in the store."""

import polars as pl
from duckdb import DuckDBPyConnection

from tiltcore.irradiance.horizon import Horizon
from warehouse.catalog.sites import mark_stale
from warehouse.db.sqlfiles import site_filter_sql
from warehouse.db.store import Store


def horizons_of(connection: DuckDBPyConnection, site_ids: list[str]) -> dict[str, Horizon]:
    """For those that have one."""
    lists = "list(azimuth_deg order by point), list(elevation_deg order by point)"
    rows = connection.execute(
        f"select site, {lists} from horizons where {site_filter_sql(site_ids)} group by site"
    ).fetchall()
    return {site_id: Horizon(tuple(azimuths), tuple(elevations)) for site_id, azimuths, elevations in rows}


def save_horizon(store: Store, site_id: str, horizon: Horizon | None, source: str) -> None:
    """Replace or remove it at the user's wish, inside the caller's transaction."""
    store.connection.execute("delete from internal.fetched_horizons where site = ?", [site_id])
    write_horizon(store, site_id, horizon, source)


def write_horizon(store: Store, site_id: str, horizon: Horizon | None, source: str) -> None:
    store.connection.execute("delete from horizons where site = ?", [site_id])
    if horizon:
        store.append("horizons", pl.DataFrame(vars(horizon)).with_row_index("point", 1), site=site_id, source=source)
    mark_stale(store, site_id)
