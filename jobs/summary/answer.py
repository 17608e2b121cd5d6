"""A dataset's whole answer in plain words, and all that its reader should be warned of."""

from duckdb import DuckDBPyConnection

from jobs.feedback import DataWarning
from jobs.summary import aerosol, orientation, pv, ranges, sunshine, water
from jobs.summary.phrases import Line, coordinates, missing_reason
from jobs.summary.results import DatasetKey, ResultTables, Row
from jobs.summary.warnings import quality_warnings
from warehouse.catalog.series import datasets_of
from warehouse.catalog.sites import get_site
from warehouse.db.sqlfiles import records
from warehouse.errors import TilthouseError


def site_summary(connection: DuckDBPyConnection, site_id: str) -> Row:
    get_site(connection, site_id)
    return records(connection, "from site_summary where site = ?", site_id)[0]


def leading_datasets(connection: DuckDBPyConnection, summary: Row) -> list[DatasetKey]:
    """Those behind a row of `site_summary`, or else all of the site's."""
    site_id, leading = summary["site"], (summary["dataset"], summary["uv_dataset"], summary["aerosol_dataset"])
    names = dict.fromkeys(filter(None, leading)) or sorted(one.dataset for one in datasets_of(connection, site_id))
    if not names:
        raise TilthouseError(f"Site {site_id} has no data yet. Load some with `tilthouse ingest --site {site_id}`.")
    return [(site_id, name) for name in names]


def data_warnings(connection: DuckDBPyConnection, datasets: list[DatasetKey]) -> list[DataWarning]:
    """What the checks found in datasets, and what their sites could take from neighbours."""
    return [
        *quality_warnings(connection, datasets),
        *sunshine.SunshinePairs(connection, datasets).warnings(),
        *aerosol.borrowing_warnings(connection, {site_id for site_id, _ in datasets}),
    ]


def in_full(tables: ResultTables, site_id: str, dataset: str) -> list[str]:
    """A title, and then broadband in full with a line on UV, or UV in full where only it has an answer."""
    results = tables.of_dataset(site_id, dataset)
    (site,) = results["sites"]
    name = site_id if site["name"] == site_id else f"{site_id}: {site['name']}"
    further = _labelled(
        *orientation.installation_lines(results, dataset),
        *water.lines(results),
        *pv.lines(results, dataset),
        *aerosol.lines(results, dataset),
        *sunshine.lines(results, dataset),
    )
    if answer := results.main_answer:
        best = _labelled(*orientation.lines(results, answer))
        shown = {row["plant"] for _, row in water.headline_plants(results)}
        shown |= {row["system"] for _, row in pv.headline_systems(results)}
        lines = [*best, *further, *_labelled(*ranges.lines(results, shown), ("Based on", orientation.basis(answer)))]
    elif results["answers"]:
        lines = [
            f"No yearly answer: {missing_reason(results['answers']) or 'the year has no irradiation'}.",
            "A plant's size needs the whole year too. Any months with results are in the table optimum_orientation.",
            *further,
        ]
    elif further:
        lines = [*further, "It has no all-sky GHI, DNI with DHI, or UV, which a tilt needs."]
    else:
        lines = [
            "Stored, but a tilt needs all-sky GHI, DNI with DHI, or UV, and this dataset has none of them.",
            "If the file does, `ingest --dry-run` lists the columns left out, and --column names them.",
            "Any weather or dust in it serves the site's other datasets; see `tilthouse site show`.",
        ]
    return [f"{name} ({coordinates(site['latitude_deg'], site['longitude_deg'])})", *(f"  {line}" for line in lines)]


def _labelled(*lines: Line) -> list[str]:
    return [f"{label:<18}{text}" for label, text in lines]
