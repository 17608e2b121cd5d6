"""Bringing scores and derived datasets up to date, once the sites' own analyses are."""

from collections.abc import Iterator

import numpy as np
import polars as pl

from warehouse.analyses.sunshine.derived import chosen_model, derive
from warehouse.analyses.sunshine.scores import site_scores
from warehouse.catalog.sites import Site, all_sites, distance_km
from warehouse.db.sqlfiles import query_file, records
from warehouse.db.store import Store
from warehouse.engine.analysis import RESOURCE, FleetAnalysis
from warehouse.engine.state import changed, fingerprint, record_state
from warehouse.settings import Settings

_SCORES, _DERIVED = "sunshine scores", "derived irradiation"
_RANKING = "select site_group, list(model order by rank) from sunshine_ranking group by site_group"


def run(store: Store, settings: Settings) -> list[str]:
    """Score what changed, derive irradiation by the models that then rank best, and name the sites so changed."""
    sites = {site.site: site for site in all_sites(store.connection)}
    states = {row["site"]: row for row in records(store.connection, query_file("sunshine_sites"))}
    with_sunshine = [sites[site_id] for site_id, row in states.items() if row["has_sunshine"]]
    references = [sites[site_id] for site_id, row in states.items() if row["has_ghi"]]
    within_km = settings.sunshine.pair_within_km
    pairs = list(_neighbours(with_sunshine, references, within_km))
    store.append(
        "internal.sunshine_neighbours", pl.DataFrame(pairs, ["site", "reference_site", "distance_km"], orient="row")
    )
    near: dict[str, list[tuple[str, float]]] = {
        site_id: [] for site_id, row in states.items() if row["stamp"] and (row["has_sunshine"] or row["had_sunshine"])
    }
    for site_id, other, apart_km in pairs:
        if apart_km <= within_km and site_id in near:
            near[site_id].append((other, apart_km))

    # A site's scores rest on its own sunshine and its neighbours' GHI, each as of when it was last computed.
    current = {
        site_id: {_SCORES: fingerprint(states[site_id]["stamp"], others, [states[one]["stamp"] for one, _ in others])}
        for site_id, others in near.items()
    }
    for site_id in changed(store.connection, current):
        store.connection.execute("delete from sunshine_scores where site = ?", [site_id])
        rows = pl.DataFrame(list(site_scores(store.connection, sites[site_id], near[site_id], settings)))
        store.append("sunshine_scores", rows.fill_nan(None), site=site_id)
        record_state(store, {site_id: current[site_id]})

    ranking, stale = dict(store.connection.execute(_RANKING).fetchall()), []
    models = {one: chosen_model(sites[one], states[one]["has_a_year"], ranking, settings) for one in near}
    current = {site_id: {_DERIVED: fingerprint(states[site_id]["stamp"], model)} for site_id, model in models.items()}
    for site_id in changed(store.connection, current):
        if derive(store, sites[site_id], models[site_id], settings):
            stale.append(site_id)
        else:
            record_state(store, {site_id: current[site_id]})
    return stale


def _neighbours(sites: list[Site], references: list[Site], within_km: float) -> Iterator[tuple[str, str, float]]:
    """For each site the references within a distance, or else the nearest; itself first, then by distance."""
    places = np.array([[one.latitude_deg, one.longitude_deg] for one in references]).reshape(-1, 2).T
    ids = np.array([one.site for one in references], str)
    for site in sites:
        apart_km = distance_km(site.latitude_deg, site.longitude_deg, *places)
        order = np.lexsort((ids != site.site, apart_km))
        for at in order[: max((apart_km <= within_km).sum(), 1)]:
            yield site.site, str(ids[at]), float(apart_km[at])


ANALYSIS = FleetAnalysis(
    "sunshine scores", 2, run, ("internal.sunshine_neighbours",), changes_series=True, topics=(RESOURCE,)
)
