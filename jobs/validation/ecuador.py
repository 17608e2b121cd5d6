"""Serrano-Guerrero et al. 2021, Tables 4 and 5.

Its weather files are not published. Each city gets an even year instead, with the yearly irradiation of the paper's
isotropic row; that shows what geometry alone gives.
"""

from collections.abc import Iterator

from duckdb import DuckDBPyConnection

from jobs.validation.findings import Finding, PublishedTable
from tiltcore.periods import MONTHS
from warehouse.db.sqlfiles import records
from warehouse.literature import read_table

PAPER = "Serrano-Guerrero et al. 2021"

_GEOMETRY = "So near the equator, geometry gives an almost flat plane; morning sun adds a tilt to the east, not north."
_EVEN_YEAR = "The weather is not published; ours is an even year with the irradiation of the paper's isotropic row."


def even_years() -> str:
    """A table to load."""
    lines = [f"site,latitude,longitude,variable,{','.join(MONTHS)}"]
    for row in read_table("ecuador_optima"):
        if row["model"] == "isotropic":
            months = f",{float(row['irradiation_kwh_m2_year']) / 365}" * 12
            lines.append(f"{row['site']},{row['latitude_deg']},{row['longitude_deg']},GHI (kWh/m2/day){months}")
    return "\n".join(lines)


def findings(connection: DuckDBPyConnection) -> Iterator[Finding]:
    query = "from optimum_orientation where band = 'broadband' and facing = 'free' and period = 'year'"
    optima = {(row["site"], row["sky_model"]): row for row in records(connection, query)}
    for row in read_table("ecuador_optima"):
        number = "5" if row["model"] in ("klucher", "perez") else "4"
        item = f"{row['site']} {row['model']}"
        ours = optima[row["site"], row["model"].replace("liu_jordan", "isotropic")]  # two names of one model
        for column, quantity, tolerance in (("tilt_deg", "best tilt, °", 1), ("azimuth_deg", "best azimuth, °", 5)):
            yield PublishedTable(PAPER, number, quantity, tolerance, _GEOMETRY).compare(item, row[column], ours[column])
        if ours["sky_model"] != "isotropic":  # whose irradiation is our input, and so no test
            yearly = ours["irradiation_wh_m2_day"] * 0.365
            table = PublishedTable(PAPER, number, "irradiation, kWh/m²/year", 40, _EVEN_YEAR)
            yield table.compare(item, row["irradiation_kwh_m2_year"], yearly)
