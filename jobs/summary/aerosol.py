"""Aerosol's effect: its caveats, its printed lines, and the neighbours whose data a site could borrow."""

from collections.abc import Iterator

from duckdb import DuckDBPyConnection

from jobs.feedback import DataWarning, counted
from jobs.summary.phrases import Line, starred
from jobs.summary.results import Row, SiteResults, grouped, where
from warehouse.catalog.borrowing import NEIGHBOUR_HEIGHT_M, NEIGHBOUR_KM
from warehouse.catalog.sites import all_sites
from warehouse.db.sqlfiles import query_file, records

CONDITIONS = "for clear skies with the sun above 10°"
UV_CAVEAT = "SPECTRL2 may overstate the loss of UV"
_SHOWN = {"ghi": "GHI", "dni": "DNI", "dhi": "DHI", "uv": "UV", "pv_m_si": "m-Si", "cpv": "CPV"}
_MOST_SUGGESTIONS = 5


def caveats(effect: Row) -> Iterator[str]:
    if effect["interpolated_month_count"]:
        yield f"{counted(effect['interpolated_month_count'], 'month')} interpolated"
    if effect["assumed_inputs"]:
        yield f"indicative: assumes {effect['assumed_inputs']}"


def lines(results: SiteResults, dataset: str) -> Iterator[Line]:
    effects = where(results["aerosol_headlines"], dataset=dataset)
    for row in reversed(effects):  # modelled before measured
        changes = ", ".join(f"{label} {change}" for label, change in _changes(row).items() if change)
        when = "" if row["period"] == "year" else f" in {row['period']}"
        yield "Aerosol", f"AOD {row['aod500']:.2f} against a clean {row['clean_aod500']:g}{when}: {changes}"
        yield "", f"{CONDITIONS}; {UV_CAVEAT}" if "uv" in row["changes_pct"] else CONDITIONS
        yield "", "; ".join([*_basis(row), *caveats(row)])
    if not effects and where(results["aerosol_inputs"], dataset=dataset):
        yield "Aerosol", "no month has three sampled days; aerosol_daily has the days"
    scores = [row for row in where(results["clear_sky"], dataset=dataset) if row["quantity"] != "dhi"]
    for reference, rows in sorted(grouped(scores, "reference").items()):
        errors = "; ".join(
            f"{row['quantity'].upper()} MBD {row['mbd_pct']:+.1f} %, RMSD {row['rmsd_pct']:.1f} %"
            for row in sorted(rows, key=lambda row: row["quantity"], reverse=True)
        )
        against = "measured clear periods" if reference == "measured" else "the provider's"
        yield "Clear-sky model", f"against {against}: {errors}"


def _basis(effect: Row) -> Iterator[str]:
    yield effect["basis"]
    if effect["sampled_days"]:
        yield counted(effect["sampled_days"], "sampled day")
    if effect["measured_hours_pct"]:
        yield f"{effect['measured_hours_pct']:.0f} % of the day's hours"
    if effect["quality_level"]:
        yield f"AERONET level {effect['quality_level']}"


def _changes(effect: Row) -> dict[str, str]:
    changes_pct = {label: effect["changes_pct"].get(quantity) for quantity, label in _SHOWN.items()}
    return {label: "" if pct is None else f"{pct:+.1f} %" for label, pct in changes_pct.items()}


def table_row(results: SiteResults, dataset: str) -> dict[str, str] | None:
    """The dataset's line among many, if it has a yearly effect."""
    for row in where(results["aerosol_headlines"], dataset=dataset, period="year", basis="modelled"):
        return {"site": row["site"], "dataset": dataset, "AOD": starred(f"{row['aod500']:.2f}", row), **_changes(row)}
    return None


def borrowing_warnings(connection: DuckDBPyConnection, site_ids: set[str]) -> list[DataWarning]:
    """Where one of two neighbours, either among these sites, has irradiance and the other the aerosol that it lacks."""
    is_measured = dict(connection.execute(query_file("own_aerosol")).fetchall())
    with_irradiance = {row["site"] for row in records(connection, "select distinct site from result_inputs")}
    sites, found = all_sites(connection), []
    lenders = [site for site in sites if site.site in is_measured]
    for site in sites:
        if site.site not in with_irradiance or site.aerosol_from or is_measured.get(site.site):
            continue
        near = [
            other
            for other in lenders
            if {site.site, other.site} & site_ids
            and (is_measured[other.site] or site.site not in is_measured)
            and site.km_to(other) <= NEIGHBOUR_KM
            and abs(site.height_to(other)) <= NEIGHBOUR_HEIGHT_M
        ]
        if near:
            lender = min(near, key=site.km_to)
            offer = f"{lender.site} has aerosol data, {site.km_to(lender):.1f} km from {site.site}"
            command = f"tilthouse site set {site.site} --aerosol-from {lender.site}"
            found.append(DataWarning("aerosol_nearby", f"{offer}. To use it there: {command}", site.site))
    return found[:_MOST_SUGGESTIONS]
