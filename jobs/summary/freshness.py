"""Whether the published results still follow from the data and the settings, for the commands that only read."""

from dataclasses import dataclass, field

from duckdb import DuckDBPyConnection

from jobs.atlas.state import Standing, atlas_standings
from jobs.feedback import DataWarning, explain, listed
from jobs.models.state import standings
from jobs.settings import read_settings
from jobs.summary.results import Row
from warehouse.db.sqlfiles import literal, query_file, site_filter_sql
from warehouse.engine.up_to_date import is_known_up_to_date
from warehouse.errors import TilthouseError
from warehouse.folder import Folder
from warehouse.language import N_, _
from warehouse.language.stored import translated
from warehouse.settings import Settings

_REASON = N_("The site, its settings or Tilthouse changed after its last refresh. Run `tilthouse refresh`.")
_OF_ALL_SITES = N_("the regressions and sunshine scores")


@dataclass(frozen=True)
class Freshness:
    out_of_date: list[str]
    """The sites that are; or else words for the results over all sites, if those are."""
    unchecked: list[DataWarning]
    """Why nothing could be checked, if so."""
    atlases: list[Standing] = field(default_factory=list)
    """Those that are out of date."""
    settings: Settings | None = field(default=None, repr=False)
    """Those that the results were checked against."""

    def settings_of(self, site_id: str | None = None) -> Settings | None:
        """The settings, if a site's results follow from them; without a site, if all results do."""
        is_out_of_date = site_id in self.out_of_date if site_id else bool(self.out_of_date)
        return None if is_out_of_date else self.settings

    def __str__(self) -> str:
        if self.out_of_date:
            names = _(_OF_ALL_SITES) if self.out_of_date == [_OF_ALL_SITES] else listed(self.out_of_date)
            return _("out of date for {names}; run `tilthouse refresh`", names=names)
        if self.atlases:
            return _("up to date, but for the atlas {names}", names=listed([atlas.name for atlas in self.atlases]))
        return _("cannot be checked against the settings") if self.unchecked else _("up to date")

    def warnings(self) -> list[DataWarning]:
        """For results of all sites."""
        stale = DataWarning("stale_results", _("Results are {state}.", state=str(self)))
        of_sites = [stale] if self.out_of_date else self.unchecked
        return of_sites + [atlas.warning() for atlas in self.atlases]

    def site_warnings(self, summary: Row) -> list[DataWarning]:
        """For a row of `site_summary`, which also knows of a feed that is failing or behind."""
        if not summary["is_stale"]:
            return self.unchecked
        reason = _(_REASON) if summary["stale_reason"] == _REASON else translated(summary["stale_reason"])
        message = _("These results are stale. {reason}", reason=reason)
        return [DataWarning("stale_results", message, summary["site"]), *self.unchecked]


def model_warnings(connection: DuckDBPyConnection, folder: Folder) -> list[DataWarning]:
    """For each of the users' models that failed, or is not up to date."""
    try:
        limits = read_settings(folder).models
    except (TilthouseError, OSError):  # `check_freshness` tells of that
        return []
    return [model.warning() for model in standings(connection, folder, limits) if model.status != "ok"]


def check_freshness(connection: DuckDBPyConnection, folder: Folder) -> Freshness:
    """From now on, `site_summary` on this connection to the published file marks the sites that were found stale."""
    try:
        settings = read_settings(folder)
    except (TilthouseError, OSError) as error:
        message = _("Whether the results are up to date cannot be checked. {error}", error=explain(error))
        return Freshness([], [DataWarning("freshness_unchecked", message)])
    atlases = [atlas for atlas in atlas_standings(connection, folder, settings) if atlas.changes]
    if is_known_up_to_date(connection, folder, settings):
        return Freshness([], [], atlases, settings)
    from jobs.refresh import is_fleet_stale, stale_sites  # with every analysis, which takes most of a second

    if site_ids := stale_sites(connection, settings):
        marking = query_file("mark_stale_sites")
        connection.execute(marking.format(is_out_of_date=site_filter_sql(site_ids), reason=literal(_REASON)))
        return Freshness(site_ids, [], atlases, settings)
    return Freshness([_OF_ALL_SITES] if is_fleet_stale(connection, settings) else [], [], atlases, settings)
