"""Bringing the datasets `estimated` and their scores up to date, once the stations' own results are."""

import numpy as np
import polars as pl
from duckdb import DuckDBPyConnection

from tiltcore.location import Locations, distance_km
from warehouse.analyses.estimates.scores import score
from warehouse.analyses.estimates.sites import estimate_places
from warehouse.analyses.estimates.sources import Source, atlas_sources
from warehouse.analyses.estimates.stations import Stations, read_stations
from warehouse.analyses.resource import nearby_temperature
from warehouse.analyses.resource.series import ESTIMATES_TABLE
from warehouse.catalog.derived import drop_derived, keep_derived
from warehouse.catalog.series import ESTIMATED, VARIABLES, datasets_by_site, free_id
from warehouse.catalog.sites import Site, mark_stale
from warehouse.db.sqlfiles import query_file, records
from warehouse.db.store import Store
from warehouse.engine.analysis import RESOURCE, FleetAnalysis
from warehouse.engine.results import as_table, by_column
from warehouse.engine.wordings import coded_in, keep_wordings, with_codes
from warehouse.language.stored import Coded, coded
from warehouse.settings import Settings
from warehouse.settings.estimates import Estimates


def run(store: Store, settings: Settings) -> list[str]:
    """Score the sources, estimate the sites without data, and name those whose estimate has changed."""
    connection, own = store.connection, settings.estimates
    empty = _empty_sites(connection) if own.enabled else []
    places = Locations(*np.array([list(vars(site.location).values()) for site in empty]).reshape(-1, 3).T)
    stations = read_stations(connection)
    sources = [*atlas_sources(connection, stations, places, own.within_km)]
    sources.append(Source(stations, stations.network(own.within_km)))
    scores = score(sources, own)
    store.append("estimate_scores", as_table(by_column(scores.rows.values()), "estimate_scores"))

    stored = {row["site"]: row for row in records(connection, f"from {ESTIMATES_TABLE}")}
    known = datasets_by_site(connection, [site.site for site in empty])
    changed, neighbours, reasons, texts = [], [], [], {}
    for site, estimate in zip(empty, estimate_places(places, sources, scores), strict=True):
        if estimate is None:
            texts[site.site] = [reason := _why_none(site, stations, own)]
            reasons.append(with_codes({"site": site.site, "reason": reason}, "internal.unestimated_sites"))
            continue
        before = next((one for one in known[site.site] if one.is_estimated), None)
        name = before.dataset if before else free_id(ESTIMATED, known[site.site])
        dataset = estimate.dataset(name)
        is_new = keep_derived(store, site.site, before, dataset, estimate.radiation(site.longitude_deg))
        facts = {"site": site.site, "dataset": name, **estimate.facts}
        texts[site.site] = list(coded_in(facts))
        if stored.pop(site.site, None) != facts or is_new:
            connection.execute(f"delete from {ESTIMATES_TABLE} where site = ?", [site.site])
            store.insert(ESTIMATES_TABLE, **facts)
            mark_stale(store, site.site)
            changed.append(site.site)
        neighbours.append(estimate.stations.with_columns(site=pl.lit(site.site), dataset=pl.lit(name)))
    for site_id, row in stored.items():
        drop_derived(store, site_id, row["dataset"])
    if neighbours:
        store.append("estimate_stations", pl.concat(neighbours))
    store.append("internal.unestimated_sites", pl.DataFrame(reasons))
    keep_wordings(store, ANALYSIS.name, texts)
    # A new dataset needs an air temperature, and its site would otherwise be computed twice.
    return [*changed, *stored, *(nearby_temperature.lend(store, settings) if changed else ())]


def _empty_sites(connection: DuckDBPyConnection) -> list[Site]:
    """Those with nothing loaded but weather, which serves an estimate as it does any dataset."""
    return [Site(**row) for row in records(connection, query_file("empty_sites"), list(VARIABLES["weather"]))]


def _why_none(site: Site, stations: Stations, settings: Estimates) -> Coded:
    reason = coded(
        "nothing_near",
        "no atlas covers it, and no site within {km:g} km has a year of irradiation",
        km=settings.within_km,
    )
    if not len(stations):
        return reason
    places = stations.places
    apart_km = distance_km(site.latitude_deg, site.longitude_deg, places.latitude_deg, places.longitude_deg)
    nearest = stations.rows["site"][int(apart_km.argmin())]
    return coded(
        "nothing_near",
        "{reason} (the nearest is {site}, {km:,.0f} km away)",
        reason=reason,
        site=nearest,
        km=apart_km.min(),
    )


ANALYSIS = FleetAnalysis(
    "estimates",
    version=3,
    run=run,
    outputs=("estimate_scores", "estimate_stations", "internal.unestimated_sites"),
    changes_series=True,
    topics=(RESOURCE,),
    settings=("estimates",),
    reads_made_series=True,
)
