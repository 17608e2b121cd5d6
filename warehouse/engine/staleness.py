"""Which results are out of date with their data, the settings or the analyses' versions; and the fleet's own."""

from collections.abc import Iterable

from duckdb import DuckDBPyConnection

from warehouse.analyses.registry import ANALYSES, FLEET_ANALYSES
from warehouse.catalog.sites import FLEET, Site
from warehouse.db.runs import utc_now
from warehouse.db.sqlfiles import SQL_ROOT
from warehouse.db.store import Store
from warehouse.engine.analysis import Analysis, FleetAnalysis
from warehouse.engine.state import fingerprint, record_state
from warehouse.settings import Settings


def outdated(connection: DuckDBPyConnection, sites: list[Site], settings: Settings) -> dict[str, list[Analysis]]:
    """The analyses to run again, by site. A change to a site's data or facts has already cleared its state."""
    done = set(connection.execute("select site, analysis, fingerprint from internal.analysis_state").fetchall())
    current = fingerprints_of(settings, [site.site for site in sites])
    due = {
        site.site: [
            analysis
            for analysis in ANALYSES
            if (site.site, analysis.name, current[site.site][analysis.name]) not in done
        ]
        for site in sites
    }
    return {site: analyses for site, analyses in due.items() if analyses}


def outdated_fleet(connection: DuckDBPyConnection) -> list[FleetAnalysis]:
    query = "select analysis, fingerprint from internal.analysis_state where site = ?"
    done = set(connection.execute(query, [FLEET]).fetchall())
    return [analysis for analysis in FLEET_ANALYSES if (analysis.name, str(analysis.version)) not in done]


def result_stamps(connection: DuckDBPyConnection) -> dict[str, str]:
    """For each site with results, a text that changes whenever any of them is computed again."""
    query = "select site, max(computed_utc) || '/' || count(*) from internal.analysis_state group by site"
    return dict(connection.execute(query).fetchall())


def note_history(store: Store) -> None:
    """Add a row to `optimum_history` for each site whose headline results have changed."""
    query = (SQL_ROOT / "analyses" / "optimum_history.sql").read_text(encoding="utf-8")
    with store.transaction():  # the fleet's analyses, which follow, make the revision
        store.connection.execute(f"insert into optimum_history by name {query}", {"now": utc_now()})


def refresh_fleet(store: Store) -> list[str]:
    """Run the analyses over all sites that are out of date, and name them."""
    due = outdated_fleet(store.connection)
    for analysis in due:
        with store.change():
            for table in analysis.outputs:
                store.connection.execute(f"delete from {table}")
            for table, rows in analysis.run(store.connection.sql(analysis.query).pl()):
                store.append(table, rows)
            record_state(store, {FLEET: {analysis.name: str(analysis.version)}})
    return [analysis.name for analysis in due]


def fingerprints_of(settings: Settings, site_ids: Iterable[str]) -> dict[str, dict[str, str]]:
    """By site and analysis. A collector, plant or system at some sites does not outdate the others."""
    named, found = {site_id for _, site_id in settings.sites_named()}, {}
    alike: dict[tuple[str, ...] | None, dict[str, str]] = {}
    for site_id in site_ids:
        here = settings.headings_at(site_id) if site_id in named else None
        if here not in alike:
            alike[here] = _fingerprints(settings.at(site_id))
        found[site_id] = alike[here]
    return found


def _fingerprints(settings: Settings) -> dict[str, str]:
    """What each analysis depends on besides the site: its version, its settings, and the same of those it needs."""
    fingerprints: dict[str, str] = {}
    # It matters whether a PV system gives a key, even at its default: its own cover comes before its collector's.
    keys_given = {name: sorted(system.model_fields_set) for name, system in settings.systems.items()}
    for analysis in ANALYSES:
        own = settings.model_dump_json(include=set(analysis.settings))
        given = keys_given if "systems" in analysis.settings else None
        fingerprints[analysis.name] = fingerprint(
            analysis.version, own, given, [fingerprints[name] for name in analysis.depends_on]
        )
    return fingerprints
