"""Running sites' analyses in memory. It needs no store, so any process on any machine can do it."""

import traceback
from collections import defaultdict
from contextlib import closing
from itertools import groupby
from typing import Any

import duckdb
import pyarrow as pa

from warehouse.engine.analysis import Analysis
from warehouse.engine.inputs import Inputs, SitePayload, SiteTables
from warehouse.engine.models import ModelRunner


class Tables(dict[str, pa.Table]):
    """Rows to add, by table. They travel as Arrow's streams, as pickling them column by column takes far longer."""

    def __reduce__(self) -> tuple[Any, ...]:
        return _from_streams, ({table: _as_stream(rows) for table, rows in self.items()},)


def _as_stream(rows: pa.Table) -> pa.Buffer:
    with pa.ipc.new_stream(sink := pa.BufferOutputStream(), rows.schema) as stream:
        stream.write_table(rows)
    return sink.getvalue()


def _from_streams(streams: dict[str, pa.Buffer]) -> Tables:
    return Tables({table: pa.ipc.open_stream(stream).read_all() for table, stream in streams.items()})


def compute(analyses: list[Analysis], payloads: list[SitePayload]) -> dict[str, Tables | Exception]:
    """Run analyses, which are in order, and give each site's new rows or its error.

    Python analyses take a site at a time. SQL models take all at once, as planning a query costs more than running it.
    """
    sites, errors = run_analyses(analyses, payloads)
    return {**{one.payload.site.site: _new_rows(one) for one in sites}, **errors}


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
            error.add_note(traceback.format_exc())  # for --debug, as a traceback does not leave its process
            errors[site_id] = error.with_traceback(None)
            del sites[site_id]

    with closing(ModelRunner()) as models:
        for is_sql, stage in groupby(analyses, lambda analysis: analysis.is_sql):
            left = list(stage)
            try:
                while is_sql and left and len(sites) > 1:
                    models.run(left[0], list(sites.values()))
                    del left[0]
            except duckdb.Error:
                pass  # site by site shows whose error it is
            for site_id in list(sites):
                run(left, site_id)
    return list(sites.values()), errors


def _run_one(analysis: Analysis, site: SiteTables, models: ModelRunner) -> None:
    if isinstance(analysis.run, str):
        models.run(analysis, [site])
        return
    for table, dataset, columns in analysis.run(Inputs(site, analysis)):
        site.add(analysis, table, dataset, columns)


def _new_rows(site: SiteTables) -> Tables:
    pieces: dict[str, list[pa.Table]] = defaultdict(list)
    for table, rows in site.results():
        pieces[table].append(rows)
    return Tables({table: pa.concat_tables(rows) for table, rows in pieces.items()})
