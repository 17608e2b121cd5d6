"""Running sites' analyses in memory. It needs no store, so any process on any machine can do it."""

import traceback
from contextlib import closing, suppress
from itertools import groupby

from warehouse.engine.analysis import Analysis
from warehouse.engine.inputs import Inputs, SitePayload, SiteTables
from warehouse.engine.models import ModelRunner
from warehouse.engine.new_rows import Tables, new_rows
from warehouse.language.stored import knowing


def compute(analyses: list[Analysis], payloads: list[SitePayload]) -> dict[str, Tables | Exception]:
    """Run analyses, which are in order, and give each site's new rows or its error.

    Python analyses take a site at a time. SQL models take all at once, as planning a query costs more than running it.
    """
    sites, errors = run_analyses(analyses, payloads)
    return {**_results(sites), **errors}


def _results(sites: list[SiteTables]) -> dict[str, Tables | Exception]:
    try:
        return {**new_rows(sites)}
    except Exception as error:  # a value that does not fit its column
        if len(sites) == 1:
            return {sites[0].payload.site.site: _portable(error)}
    return {site_id: outcome for site in sites for site_id, outcome in _results([site]).items()}


def _portable(error: Exception) -> Exception:
    error.add_note(traceback.format_exc())  # for --debug, as a traceback does not leave its process
    return error.with_traceback(None)


def run_analyses(
    analyses: list[Analysis], payloads: list[SitePayload]
) -> tuple[list[SiteTables], dict[str, Exception]]:
    """The tables of the sites that were computed, and the errors of the others."""
    sites = {payload.site.site: SiteTables(payload) for payload in payloads}
    errors: dict[str, Exception] = {}

    def run(stage: list[Analysis], site_id: str) -> None:
        try:
            for analysis in stage:
                _run_one(analysis, sites[site_id], models)
        except Exception as error:
            errors[site_id] = _portable(error)
            del sites[site_id]

    steps = [step for analysis in analyses for step in (*analysis.feeders, analysis)]
    with closing(ModelRunner()) as models:
        for is_sql, stage in groupby(steps, lambda analysis: analysis.is_sql):
            left = list(stage)
            with suppress(Exception):  # site by site shows whose error it is
                while is_sql and left and len(sites) > 1:
                    models.run(left[0], list(sites.values()))
                    del left[0]
            for site_id in list(sites):
                run(left, site_id)
    return list(sites.values()), errors


def _run_one(analysis: Analysis, site: SiteTables, models: ModelRunner) -> None:
    if isinstance(analysis.run, str):
        models.run(analysis, [site])
        return
    with knowing(site.texts):
        for table, dataset, columns in analysis.run(Inputs(site, analysis)):
            site.add(analysis, table, dataset, columns)
