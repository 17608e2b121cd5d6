"""Each site's usual air temperature, and its copy at near sites that have none, so that analyses find it there."""

from collections.abc import Iterator

import numpy as np
import polars as pl
from duckdb import DuckDBPyConnection

from tiltcore.arrays import Floats
from tiltcore.temperature import height_correction
from warehouse.analyses.resource import weather
from warehouse.catalog.sites import Site, all_sites, distance_km, mark_stale
from warehouse.db.sqlfiles import query_file, site_filter_sql
from warehouse.db.store import Store
from warehouse.engine.analysis import Analysis, FleetAnalysis, Result
from warehouse.engine.inputs import Inputs
from warehouse.engine.results import where
from warehouse.frames import floats
from warehouse.settings import Settings

_USUAL = "internal.usual_temperatures"
_CELLS = {"month": np.repeat(np.arange(1, 13), 24), "solar_hour": np.tile(np.arange(24), 12)}
_COLUMNS = ("site", "month", "solar_hour", "nearby_site", "temp_air_c")


def run(inputs: Inputs) -> Iterator[Result]:
    is_open = np.ones(weather.CELL_COUNT, bool)
    for dataset in weather.finest_first(inputs.datasets):
        temp_air_c = weather.usual_temperature(dataset, inputs)
        is_new = is_open & ~np.isnan(temp_air_c)
        is_open &= ~is_new
        if is_new.any():
            yield Result(_USUAL, dataset.dataset, where(is_new, {**_CELLS, "temp_air_c": temp_air_c}))


def lend(store: Store, settings: Settings) -> list[str]:
    """Bring the copies up to date, and name the sites whose copy has changed."""
    connection = store.connection
    held = connection.sql(f"select dataset, {', '.join(_COLUMNS)} from {weather.NEARBY_TABLE}").pl()
    rows = pl.concat([held.clear(), *_borrowed(connection, settings)], how="diagonal_relaxed").cast(held.schema)
    differing = pl.concat([held, rows]).unique(_COLUMNS, keep="none")
    changed = sorted(differing["site"].unique())
    if changed:
        connection.execute(f"delete from {weather.NEARBY_TABLE} where {site_filter_sql(changed)}")
        store.append(weather.NEARBY_TABLE, rows.filter(pl.col("site").is_in(changed)))
    for site_id in changed:
        mark_stale(store, site_id)
    return changed


def _borrowed(connection: DuckDBPyConnection, settings: Settings) -> Iterator[pl.DataFrame]:
    """For each site, the hours that it lacks, each from the nearest site that has it."""
    if settings.weather.temp_air_c is not None:
        return
    sites = {site.site: site for site in all_sites(connection)}
    states = connection.execute(query_file("temperature_sites")).fetchall()
    lenders = [sites[site_id] for site_id, _, cell_count in states if cell_count]
    if not lenders:
        return
    lacking = {site_id: dataset for site_id, dataset, cell_count in states if cell_count < weather.CELL_COUNT}
    places = np.array([[one.latitude_deg, one.longitude_deg] for one in lenders]).T
    near = {site_id: found for site_id in lacking if (found := _near(sites[site_id], lenders, places, settings))}
    if not near:
        return
    usual = _usual_of(connection, [*near, *{other.site for found in near.values() for other in found}])
    for site_id, found in near.items():
        is_open = np.isnan(usual[site_id])
        for other in found:
            rise_m = sites[site_id].location.altitude_m - other.location.altitude_m
            # Rounded, so that a few more hours at the near site seldom change the copy.
            temp_air_c = np.round(usual[other.site] + height_correction(rise_m), 1)
            is_new = is_open & ~np.isnan(temp_air_c)
            is_open &= ~is_new
            if is_new.any():
                keys = {"site": site_id, "dataset": lacking[site_id], "nearby_site": other.site}
                yield pl.DataFrame({**_CELLS, "temp_air_c": temp_air_c, **keys}).filter(is_new)


def _near(site: Site, lenders: list[Site], places: Floats, settings: Settings) -> list[Site]:
    """The other sites that are near enough, in distance and in height, nearest first."""
    apart_km = distance_km(site.latitude_deg, site.longitude_deg, places[0], places[1])
    within = np.flatnonzero(apart_km < settings.weather.nearby_within_km)
    others = (lenders[at] for at in within[np.argsort(apart_km[within], kind="stable")])
    return [
        other
        for other in others
        if other.site != site.site
        and abs(other.location.altitude_m - site.location.altitude_m) <= settings.weather.nearby_within_height_m
    ]


def _usual_of(connection: DuckDBPyConnection, site_ids: list[str]) -> dict[str, Floats]:
    """By `month_and_hour`; NaN where a site has none."""
    usual: dict[str, Floats] = {site_id: np.full(weather.CELL_COUNT, np.nan) for site_id in site_ids}
    for rows in connection.sql(f"from {_USUAL} where {site_filter_sql(usual)}").pl().partition_by("site"):
        usual[rows["site"][0]][weather.cells_of(rows)] = floats(rows, "temp_air_c")
    return usual


ANALYSIS = Analysis(
    "usual temperature",
    version=1,
    outputs=(_USUAL,),
    run=run,
    reads=("weather", "clock_corrections"),
    settings=("weather",),
    topics=("water", "disinfection", "pv", "aerosol"),
)
FLEET_ANALYSIS = FleetAnalysis("nearby temperature", version=1, run=lend, changes_series=True)
