"""The fingerprints of analyses, and so which are out of date with the settings or with this version."""

from collections.abc import Iterable

from duckdb import DuckDBPyConnection

from warehouse.catalog.sites import FLEET
from warehouse.db.definitions import by_name
from warehouse.engine.analysis import Analysis, FleetAnalysis
from warehouse.engine.graph import AnalysisGraph
from warehouse.engine.state import Fingerprints, changed, fingerprint
from warehouse.settings import Settings

_SWITCHED_OFF = "off"


def stale_analyses(
    connection: DuckDBPyConnection, graph: AnalysisGraph, settings: Settings, site_ids: Iterable[str]
) -> dict[str, list[Analysis]]:
    """By site, in order. One that has been switched off is stale until its rows are deleted."""
    stale = changed(connection, site_fingerprints(graph, settings, site_ids))
    return {site_id: [one for one in graph.analyses if one.name in names] for site_id, names in stale.items()}


def stale_fleet_analyses(
    connection: DuckDBPyConnection, graph: AnalysisGraph, settings: Settings
) -> list[FleetAnalysis]:
    names = changed(connection, {FLEET: fleet_fingerprints(graph, settings)}).get(FLEET, [])
    return [one for one in graph.fleet if one.name in names]


def result_stamps(connection: DuckDBPyConnection) -> dict[str, str]:
    """For each site with results, a text that changes whenever any of them is computed again."""
    query = "select site, max(computed_utc) || '/' || count(*) from internal.analysis_state group by site"
    return dict(connection.execute(query).fetchall())


def fleet_fingerprints(graph: AnalysisGraph, settings: Settings) -> dict[str, str]:
    enabled = graph.enabled(settings)

    def of(analysis: FleetAnalysis) -> str:
        return fingerprint(_own(analysis), [getattr(settings, kind).model_dump_json() for kind in analysis.settings])

    return {one.name: of(one) if one.name in enabled else _SWITCHED_OFF for one in graph.fleet}


def site_fingerprints(graph: AnalysisGraph, settings: Settings, site_ids: Iterable[str]) -> Fingerprints:
    """A collector, plant or system at some sites does not outdate the others."""
    named, found = {site_id for _, site_id in settings.sites_named()}, {}
    alike: dict[tuple[str, ...] | None, dict[str, str]] = {}
    for site_id in site_ids:
        here = settings.headings_at(site_id) if site_id in named else None
        if here not in alike:
            alike[here] = _fingerprints(graph, settings.at(site_id))
        found[site_id] = alike[here]
    return found


def _fingerprints(graph: AnalysisGraph, settings: Settings) -> dict[str, str]:
    """All that each analysis depends on besides the site: itself, its settings, and the same of its dependencies."""
    enabled, fingerprints = graph.enabled(settings), {}
    # It can matter whether a key is given, even at its default: a PV system's own cover comes before its collector's.
    sections = {heading: (one.content(), sorted(one.model_fields_set)) for heading, one in settings.sections()}
    for analysis in graph.analyses:
        fingerprints[analysis.name] = _SWITCHED_OFF
        if analysis.name in enabled:
            own = {heading: one for heading, one in sections.items() if heading.partition(".")[0] in analysis.settings}
            earlier = [fingerprints[other.name] for other in graph.dependencies[analysis.name]]
            fingerprints[analysis.name] = fingerprint(_own(analysis), own, earlier)
    return fingerprints


def _own(analysis: Analysis | FleetAnalysis) -> str:
    return fingerprint(analysis.version, [by_name()[table].columns for table in analysis.outputs])
