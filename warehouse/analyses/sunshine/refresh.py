"""Bringing scores and derived datasets up to date, once the sites' own analyses are."""

import polars as pl

from warehouse.analyses.sunshine.derived import chosen_model, derive
from warehouse.analyses.sunshine.scores import site_scores
from warehouse.catalog.sites import all_sites
from warehouse.db.sqlfiles import records
from warehouse.db.store import Store
from warehouse.engine.state import fingerprint, record_state
from warehouse.settings import Settings

_SCORES, _DERIVED = "sunshine scores", "derived light"

# A site's scores rest on its own sunshine and its neighbours' light, each as of when it was last computed.
_SITES = f"""
    with stamps as (
        select
            site,
            max(computed_utc) filter (analysis in ('sunshine', 'light'))::varchar as stamp,
            max(fingerprint) filter (analysis = '{_SCORES}') as scores_done,
            max(fingerprint) filter (analysis = '{_DERIVED}') as derived_done
        from internal.analysis_state group by site
    ),
    neighbours as (
        select
            near.site,
            list(
                (reference_site, distance_km, stamp) order by distance_km, reference_site != near.site, reference_site
            ) as neighbours
        from internal.sunshine_neighbours as near left join stamps on stamps.site = reference_site
        where distance_km <= ?
        group by near.site
    )
    select site, stamp, scores_done, derived_done, coalesce(neighbours, []) as neighbours
    from stamps left join neighbours using (site)
    where stamp is not null and site in (
        select site from internal.sunshine_datasets
        union select site from sunshine_scores
        union select site from internal.datasets where derived_from is not null
    )
    order by site
"""
_WITH_A_YEAR = """
    select site from internal.months join internal.datasets using (site, dataset)
    where band = 'broadband' and derived_from is null and year_count > 0
    group by site, dataset having count(*) = 12
"""
_RANKING = "select site_group, list(model order by rank) from sunshine_ranking group by site_group"


def refresh_sunshine(store: Store, settings: Settings) -> list[str]:
    """Score what changed, derive light by the models that then rank best, and name the sites that this left stale."""
    sites = {site.site: site for site in all_sites(store.connection)}
    states = records(store.connection, _SITES, settings.sunshine.pair_within_km)
    for state in states:
        site, current = sites[state["site"]], fingerprint(state["stamp"], state["neighbours"])
        if state["scores_done"] != current:
            neighbours = [(other, distance_km) for other, distance_km, _ in state["neighbours"]]
            with store.change():
                store.connection.execute("delete from sunshine_scores where site = ?", [site.site])
                rows = pl.DataFrame(list(site_scores(store.connection, site, neighbours, settings)))
                store.append("sunshine_scores", rows.fill_nan(None), site=site.site)
                record_state(store, {site.site: {_SCORES: current}})

    ranking, stale = dict(store.connection.execute(_RANKING).fetchall()), []
    with_a_year = {row["site"] for row in records(store.connection, _WITH_A_YEAR)}
    for state in states:
        site = sites[state["site"]]
        model = chosen_model(site, site.site in with_a_year, ranking, settings)
        if state["derived_done"] != (current := fingerprint(state["stamp"], model)):
            with store.change():
                if derive(store, site, model, settings):
                    stale.append(site.site)
                else:
                    record_state(store, {site.site: {_DERIVED: current}})
    return stale
