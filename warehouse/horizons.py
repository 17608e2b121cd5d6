"""Sites' horizons in the store."""

import polars as pl
from duckdb import DuckDBPyConnection

from tiltcore.horizon import Horizon
from warehouse.sites import mark_stale
from warehouse.store import Store


def horizon_of(connection: DuckDBPyConnection, site_id: str) -> Horizon | None:
    query = "select azimuth_deg, elevation_deg from horizons where site = ? order by point"
    points = connection.execute(query, [site_id]).fetchall()
    return Horizon(*zip(*points, strict=True)) if points else None


def save_horizon(store: Store, site_id: str, horizon: Horizon | None, source: str) -> None:
    """Replace or remove it, inside the caller's transaction."""
    store.connection.execute("delete from horizons where site = ?", [site_id])
    if horizon:
        store.append("horizons", pl.DataFrame(vars(horizon)).with_row_index("point", 1), site=site_id, source=source)
    mark_stale(store, site_id)
