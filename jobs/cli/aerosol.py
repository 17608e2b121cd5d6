"""Aerosol's effect in plain words, from the published tables."""

from itertools import groupby
from operator import itemgetter
from typing import Any

from duckdb import DuckDBPyConnection

from jobs.cli.output import print_table
from jobs.feedback import counted, log
from warehouse.catalog.borrowing import NEIGHBOUR_HEIGHT_M, NEIGHBOUR_KM
from warehouse.catalog.sites import all_sites
from warehouse.db.sqlfiles import records

Keys = tuple[str, str]

# Of each basis, the longest period that is sampled in most of its months.
_IMPACTS = """
    select aerosol_impact.*, assumed_inputs, clean_aod500
    from aerosol_impact join aerosol_inputs using (site, dataset, basis) join periods using (period)
    where list_contains(?, site) and 2 * interpolated_month_count <= len(months)
    qualify sort_order = arg_max(sort_order, (len(months), sampled_days, sort_order))
        over (partition by site, dataset, basis)
    order by site, dataset, basis desc
"""
_SHOWN = {"ghi": "GHI", "dni": "DNI", "dhi": "DHI", "uv": "UV", "pv_m_si": "m-Si", "cpv": "CPV"}
_CONDITIONS = "for clear skies with the sun above 10°"
_UV_CAVEAT = "SPECTRL2 may overstate the loss of UV"
_MOST_SUGGESTIONS = 5


def _impacts(connection: DuckDBPyConnection, datasets: list[Keys]) -> list[dict[str, Any]]:
    """A row of `aerosol_impact` for each dataset and basis, with the changes by quantity."""
    rows = records(connection, _IMPACTS, [site for site, _ in datasets])
    groups = (list(group) for _, group in groupby(rows, itemgetter("site", "dataset", "basis")))
    return [
        group[0] | {"changes": {row["quantity"]: row["change_vs_clean_pct"] for row in group}}
        for group in groups
        if (group[0]["site"], group[0]["dataset"]) in datasets
    ]


def _changes(row: dict[str, Any]) -> dict[str, str]:
    return {
        label: f"{found:+.1f} %" for name, label in _SHOWN.items() if (found := row["changes"].get(name)) is not None
    }


def lines(connection: DuckDBPyConnection, site_id: str, dataset: str) -> list[tuple[str, str]]:
    """A label and a text for each line of a dataset's answer."""
    told = []
    for row in _impacts(connection, [(site_id, dataset)]):
        changes = ", ".join(f"{label} {change}" for label, change in _changes(row).items())
        when = "" if row["period"] == "year" else f" in {row['period']}"
        basis = {
            row["basis"]: True,
            counted(row["sampled_days"], "sampled day"): row["sampled_days"],
            f"{row['measured_hours_pct'] or 0:.0f} % of the day's hours": row["measured_hours_pct"],
            f"AERONET level {row['quality_level']}": row["quality_level"],
            f"{counted(row['interpolated_month_count'], 'month')} interpolated": row["interpolated_month_count"],
            f"indicative: assumes {row['assumed_inputs']}": row["assumed_inputs"],
        }
        told += [
            ("Aerosol", f"AOD {row['aod500']:.2f} against a clean {row['clean_aod500']:g}{when}: {changes}"),
            ("", _CONDITIONS + f"; {_UV_CAVEAT}" * ("uv" in row["changes"])),
            ("", "; ".join(words for words, is_so in basis.items() if is_so)),
        ]
    if not told and records(connection, "from aerosol_inputs where site = ? and dataset = ?", site_id, dataset):
        told.append(("Aerosol", "no month has three sampled days; aerosol_daily has the days"))
    query = (
        "from clear_sky_scores where site = ? and dataset = ? and quantity != 'dhi' order by reference, quantity desc"
    )
    for reference, rows in groupby(records(connection, query, site_id, dataset), itemgetter("reference")):
        scores = "; ".join(
            f"{row['quantity'].upper()} " + "MBD {mbd_pct:+.1f} %, RMSD {rmsd_pct:.1f} %".format_map(row)
            for row in rows
        )
        against = "measured clear periods" if reference == "measured" else "the provider's"
        told.append(("Clear-sky model", f"against {against}: {scores}"))
    return told


def show_lines(connection: DuckDBPyConnection, datasets: list[Keys]) -> set[Keys]:
    """A line for each of many datasets' yearly aerosol effects; returns those that have one."""
    rows = [row for row in _impacts(connection, datasets) if row["period"] == "year" and row["basis"] == "modelled"]
    if rows:
        cells = [
            [
                row["site"],
                row["dataset"],
                f"{row['aod500']:.2f}" + "*" * row["is_indicative"],
                *map(_changes(row).get, _SHOWN.values()),
            ]
            for row in rows
        ]
        print_table(["site", "dataset", "AOD", *_SHOWN.values()], cells, null="")
        print(f"Aerosol against clean air, {_CONDITIONS}; {_UV_CAVEAT}. * is indicative.\n")
    return {(row["site"], row["dataset"]) for row in rows}


def suggest_borrowing(connection: DuckDBPyConnection, loaded: set[str]) -> None:
    """Where one of two neighbours, either just loaded, has light and the other the aerosol that it lacks."""
    query = """
        select site, bool_or(origin = 'measured') from aerosol_inputs join datasets using (site, dataset)
        where basis = 'modelled' and borrowed_from is null group by site
    """
    is_measured = dict(connection.execute(query).fetchall())
    lit = {row["site"] for row in records(connection, "select distinct site from result_inputs")}
    sites, found = all_sites(connection), []
    lenders = [site for site in sites if site.site in is_measured]
    for site in (
        site for site in sites if site.site in lit and not site.aerosol_from and not is_measured.get(site.site)
    ):
        near = [
            other
            for other in lenders
            if {site.site, other.site} & loaded
            and (is_measured[other.site] or site.site not in is_measured)
            and site.km_to(other) <= NEIGHBOUR_KM
            and abs(site.height_to(other)) <= NEIGHBOUR_HEIGHT_M
        ]
        found += [(site, min(near, key=site.km_to))] if near else []
    for site, lender in found[:_MOST_SUGGESTIONS]:
        command = f"tilthouse site set {site.site} --aerosol-from {lender.site}"
        log.warning(
            "%s has aerosol data, %.1f km from %s. To use it there: %s",
            lender.site,
            site.km_to(lender),
            site.site,
            command,
        )
