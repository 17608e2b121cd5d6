"""Del Hoyo et al. 2020, Tables 2 and 3 and section 4, against a clear year at its mean optical depth."""

from collections.abc import Iterator

from duckdb import DuckDBPyConnection

from jobs.validation.findings import Finding, PublishedTable
from warehouse.db.sqlfiles import records
from warehouse.literature import read_table

PAPER = "Del Hoyo et al. 2020"

_ONE_MEAN = (
    "Ours is for a steady optical depth of 0.20, the paper's is from measurements that vary by season. Its yearly "
    "figures fit an optical depth of 0.15, taken against the actual sky."
)
_SOILING = "The paper's measured power includes soiling."
_DENOMINATORS = {"change_vs_clean_pct": "against the clean sky", "change_vs_actual_pct": "against the actual sky"}


def findings(connection: DuckDBPyConnection) -> Iterator[Finding]:
    rows = records(connection, "from aerosol_impact where site = 'santiago' and basis = 'modelled'")
    ours = {(row["quantity"], row["period"]): row for row in rows}
    for published in read_table("santiago_changes"):
        quantity = published.pop("quantity")
        source, reason = "§4.3" if quantity == "cpv" else "2", _ONE_MEAN
        if quantity.startswith("pv"):
            source, reason = "§4.2", _SOILING
        # The paper does not say which sky its percentages are of.
        for column, words in _DENOMINATORS.items():
            table = PublishedTable(PAPER, source, f"{quantity} {words}, %", 1, reason)
            for period, printed in published.items():
                yield table.compare(period, printed, ours[quantity, period][column])
    forcing = PublishedTable(PAPER, "3", "radiative forcing, W/m²", 3, _ONE_MEAN)
    yield forcing.compare("year", "-26", ours["ghi", "year"]["forcing_w_m2"])
