"""What is said of sites without data: what their estimate rests on, or why they have none."""

from collections.abc import Collection, Iterator

from duckdb import DuckDBPyConnection

from jobs.feedback import DataWarning, listed
from jobs.summary.phrases import Line
from jobs.summary.results import Row, SiteResults, where
from warehouse.db.sqlfiles import records, site_filter_sql
from warehouse.language import _
from warehouse.language.stored import translated


def lines(results: SiteResults, dataset: str) -> Iterator[Line]:
    for row in where(results["estimates"], dataset=dataset):
        yield _("Estimated"), _("from {basis}; no irradiation is loaded here", basis=translated(row["basis"]))
        yield "", accuracy(row)


def accuracy(estimate: Row) -> str:
    """For a row of `site_estimates`."""
    if estimate["is_scored"]:
        cause = _("from leaving each station out")
    else:
        cause = _("indicative, as too few stations can test it")
    return _("its yearly GHI has a standard error of {error_pct:.0f} % ({cause})", cause=cause, **estimate)


def why_none(site_id: str, reason: str) -> str:
    """For a row of `internal.unestimated_sites`."""
    return _(
        "It has no estimate, as {reason}. Load its own data with `tilthouse ingest --site {site}`, or a station near "
        "it, or build an atlas that covers it with `tilthouse atlas build`.",
        reason=translated(reason),
        site=site_id,
    )


def warnings(connection: DuckDBPyConnection, site_ids: Collection[str]) -> Iterator[DataWarning]:
    """One for those of some sites that are estimated, and one for those that could not be and await no feed."""
    chosen = f"where {site_filter_sql(site_ids)}"
    estimated = records(connection, f"from site_estimates {chosen} order by site")
    if len(estimated) == 1:
        (row,) = estimated
        message = _("its results are estimated from {basis}.", basis=translated(row["basis"]))
        yield DataWarning("estimated", message, row["site"], row["dataset"])
    elif estimated:
        message = _(
            "{count:,} sites without data have estimated results: {sites}. `tilthouse site list` says from what, and "
            "how far away.",
            count=len(estimated),
            sites=_named(estimated),
        )
        yield DataWarning("estimated", message)
    unfed = "from internal.unestimated_sites semi join (from sites where len(coalesce(feeds, [])) = 0) using (site)"
    left_out = records(connection, f"{unfed} {chosen} order by site")
    if len(left_out) == 1:
        (row,) = left_out
        advice = why_none(row["site"], row["reason"])
        message = _("Site {site} has no irradiation. {advice}", site=row["site"], advice=advice)
        yield DataWarning("not_estimated", message, row["site"])
    elif left_out:
        message = _(
            "{count:,} sites have no irradiation, and no station or atlas near enough for an estimate: {sites}. "
            "`tilthouse site show ID` says what to load.",
            count=len(left_out),
            sites=_named(left_out),
        )
        yield DataWarning("not_estimated", message)


def _named(rows: list[Row]) -> str:
    return listed([row["site"] for row in rows])
