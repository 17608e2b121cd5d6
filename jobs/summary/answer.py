"""A dataset's whole answer in plain words, and all that its reader should be warned of."""

from duckdb import DuckDBPyConnection

from jobs.feedback import DataWarning
from jobs.summary import aerosol, estimates, orientation, pv, ranges, sunshine, water
from jobs.summary.names import shown_name
from jobs.summary.phrases import Line, coordinates, missing_reason
from jobs.summary.results import DatasetKey, ResultTables, Row
from jobs.summary.warnings import quality_warnings
from warehouse.catalog.series import datasets_of
from warehouse.catalog.sites import get_site
from warehouse.db.sqlfiles import records
from warehouse.errors import TilthouseError
from warehouse.language import _

_LABEL_WIDTH = 18


def site_summary(connection: DuckDBPyConnection, site_id: str) -> Row:
    """Of its row, the columns that name its datasets and say whether they are stale. The whole is slow to plan."""
    get_site(connection, site_id)
    columns = "site, dataset, uv_dataset, aerosol_dataset, missing_reason, is_stale, stale_reason"
    return records(connection, f"select {columns} from site_summary where site = ?", site_id)[0]


def leading_datasets(connection: DuckDBPyConnection, summary: Row) -> list[DatasetKey]:
    """Those behind a row of `site_summary`, or else all of the site's."""
    site_id, leading = summary["site"], (summary["dataset"], summary["uv_dataset"], summary["aerosol_dataset"])
    names = dict.fromkeys(filter(None, leading)) or sorted(one.dataset for one in datasets_of(connection, site_id))
    if not names:
        if summary["missing_reason"]:
            advice = estimates.why_none(site_id, summary["missing_reason"])
        else:
            advice = _("Load some with `tilthouse ingest --site {site}`.", site=site_id)
        raise TilthouseError(_("Site {site} has no data yet. {advice}", site=site_id, advice=advice))
    return [(site_id, name) for name in names]


def data_warnings(connection: DuckDBPyConnection, datasets: list[DatasetKey]) -> list[DataWarning]:
    """What the checks found in datasets, and what their sites could take from neighbours."""
    return [
        *quality_warnings(connection, datasets),
        *sunshine.SunshinePairs(connection, datasets).warnings(),
        *aerosol.borrowing_warnings(connection, {site_id for site_id, _dataset in datasets}),
    ]


def in_full(tables: ResultTables, site_id: str, dataset: str, plant: str | None = None) -> list[str]:
    """A title, and then broadband in full with a line on UV, or UV in full where only it has an answer."""
    results = tables.of_dataset(site_id, dataset).as_printed(plant)
    (site,) = results["sites"]
    name = site_id if site["name"] in (None, site_id) else f"{site_id}: {shown_name(site['name'])}"
    further = [
        *orientation.installation_lines(results, dataset),
        *water.lines(results, plant),
        *pv.lines(results, dataset),
        *aerosol.lines(results, dataset),
        *sunshine.lines(results, dataset),
    ]
    if answer := results.main_answer:
        best = [*estimates.lines(results, dataset), *orientation.lines(results, answer)]
        shown = {row["plant"] for _label, row in water.headline_plants(results, plant)}
        if system := pv.headline_system(results):
            shown.add(system["system"])
        lines = labelled(*best, *further, *ranges.lines(results, shown), (_("Based on"), orientation.basis(answer)))
    elif results["answers"]:
        reason = missing_reason(results["answers"]) or _("the year has no irradiation")
        lines = [
            _("No yearly answer: {reason}.", reason=reason),
            _("A plant's size needs the whole year too. Any months with results are in the table optimum_orientation."),
            *labelled(*further),
        ]
    elif further:
        lines = [*labelled(*further), _("It has no all-sky GHI, DNI with DHI, or UV, which a tilt needs.")]
    else:
        lines = [
            _("Stored, but a tilt needs all-sky GHI, DNI with DHI, or UV, and this dataset has none of them."),
            _("If the file does, `ingest --dry-run` lists the columns left out, and --column names them."),
            _("Any weather or dust in it serves the site's other datasets; see `tilthouse site show`."),
        ]
    return [f"{name} ({coordinates(site['latitude_deg'], site['longitude_deg'])})", *(f"  {line}" for line in lines)]


def labelled(*lines: Line, least_width: int = _LABEL_WIDTH) -> list[str]:
    """The texts line up, however long a translation makes their labels."""
    width = max([least_width, *(len(label) + 2 for label, _text in lines)])
    return [f"{label:<{width}}{text}" for label, text in lines]
