"""Whether the published results still follow from the data and the settings, for the commands that only read."""

from dataclasses import dataclass

from duckdb import DuckDBPyConnection

from jobs.feedback import DataWarning, explain, listed
from jobs.refresh import is_fleet_stale, stale_sites
from jobs.summary.results import Row
from warehouse.db.sqlfiles import literal, query_file, site_filter_sql
from warehouse.errors import TilthouseError
from warehouse.folder import Folder
from warehouse.settings import load_settings

_REASON = "The site, its settings or Tilthouse changed after its last refresh. Run `tilthouse refresh`."


@dataclass(frozen=True)
class Freshness:
    out_of_date: list[str]
    """The sites that are; or else words for the results over all sites, if those are."""
    unchecked: list[DataWarning]
    """Why nothing could be checked, if so."""

    def __str__(self) -> str:
        if self.out_of_date:
            return f"out of date for {listed(self.out_of_date)}; run `tilthouse refresh`"
        return "cannot be checked against the settings" if self.unchecked else "up to date"

    def warnings(self) -> list[DataWarning]:
        """For results of all sites."""
        return [DataWarning("stale_results", f"Results are {self}.")] if self.out_of_date else self.unchecked

    def site_warnings(self, summary: Row) -> list[DataWarning]:
        """For a row of `site_summary`, which also knows of a feed that is failing or behind."""
        if not summary["is_stale"]:
            return self.unchecked
        message = f"These results are stale. {summary['stale_reason']}"
        return [DataWarning("stale_results", message, summary["site"]), *self.unchecked]


def check_freshness(connection: DuckDBPyConnection, folder: Folder) -> Freshness:
    """From now on, `site_summary` on this connection to the published file marks the sites that were found stale."""
    try:
        settings = load_settings(folder)
    except (TilthouseError, OSError) as error:
        message = f"Whether the results are up to date cannot be checked. {explain(error)}"
        return Freshness([], [DataWarning("freshness_unchecked", message)])
    if site_ids := stale_sites(connection, settings):
        marking = query_file("mark_stale_sites")
        connection.execute(marking.format(is_out_of_date=site_filter_sql(site_ids), reason=literal(_REASON)))
        return Freshness(site_ids, [])
    return Freshness(["the regressions and sunshine scores"] if is_fleet_stale(connection, settings) else [], [])
