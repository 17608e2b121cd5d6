"""A stored site's results under other settings, with nothing written: the analyses of a refresh, in memory."""

from collections.abc import Sequence
from dataclasses import replace

from duckdb import DuckDBPyConnection

from warehouse.catalog.sites import Site
from warehouse.engine.analysis import Analysis
from warehouse.engine.batches import SiteBatch, StaleSite, read_batch
from warehouse.engine.computing import run_analyses
from warehouse.engine.graph import AnalysisGraph
from warehouse.engine.inputs import Inputs, SitePayload, SiteTables
from warehouse.engine.staleness import stale_analyses
from warehouse.settings import Settings


def compute_variants(
    connection: DuckDBPyConnection,
    graph: AnalysisGraph,
    site: Site,
    table: str,
    band: str,
    variants: Sequence[Settings],
) -> list[SiteTables]:
    """Fill a table of one band under each of some settings. Stored results are used only where they are current.

    What the variants' differences do not reach is computed once. Each variant's tables are those of a site whose id
    is its number, so that a SQL model takes them all in one query.
    """
    first, enabled = variants[0], graph.enabled(variants[0])
    differing = {kind for kind, held in first if any(_differs(held, getattr(other, kind)) for other in variants)}
    stale = stale_analyses(connection, graph, first, [site.site]).get(site.site, [])
    common: list[Analysis] = []
    apart: list[Analysis] = []
    for analysis in _leading_to(table, graph):
        if differing & set(analysis.settings) or any(other in apart for other in graph.dependencies[analysis.name]):
            apart.append(analysis)
        elif analysis in stale or table in analysis.outputs:
            common.append(analysis)
    common = [replace(one, bands=(band,)) if one.has_separate_bands else one for one in common]
    batch = SiteBatch([StaleSite(site, 0)], [*common, *apart])
    payload = read_batch(connection, batch, enabled, first)[site.site]
    (shared,) = _run(common, enabled, [payload])
    if not apart:
        return [shared] * len(variants)
    payload = replace(payload, stored=shared.as_stored(), texts=shared.texts)
    payloads = [
        replace(payload, site=replace(payload.site, site=str(number)), settings=settings.at(site.site))
        for number, settings in enumerate(variants)
    ]
    return _run(apart, enabled, payloads)


def stored_inputs(connection: DuckDBPyConnection, analysis: Analysis, site: Site, settings: Settings) -> Inputs:
    """What an analysis would be given at a site, from the stored results as they are."""
    payloads = read_batch(connection, SiteBatch([StaleSite(site, 0)], [analysis]), {analysis.name}, settings)
    return Inputs(SiteTables(payloads[site.site]), analysis)


def _differs(one: object, other: object) -> bool:
    """It can matter whether a key is given, even at its default."""
    return one != other or getattr(one, "model_fields_set", None) != getattr(other, "model_fields_set", None)


def _leading_to(table: str, graph: AnalysisGraph) -> list[Analysis]:
    """In order, and with those whose tables are optional."""
    needed = {analysis.name for analysis in graph.analyses if table in analysis.outputs}
    for analysis in reversed(graph.analyses):
        if analysis.name in needed:
            needed.update(other.name for other in graph.dependencies[analysis.name])
    return [analysis for analysis in graph.analyses if analysis.name in needed]


def _run(analyses: list[Analysis], enabled: set[str], payloads: list[SitePayload]) -> list[SiteTables]:
    computed, errors = run_analyses([one for one in analyses if one.name in enabled], payloads)
    if errors:
        raise next(iter(errors.values()))
    return computed
