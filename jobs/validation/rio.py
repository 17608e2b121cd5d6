"""Gomes et al. 2023, Tables 2 to 5."""

from collections.abc import Iterator

from duckdb import DuckDBPyConnection

from jobs.validation.findings import Finding, PublishedTable
from tiltcore.location import Location
from tiltcore.orientation.rules import RULES
from warehouse.db.sqlfiles import query_file
from warehouse.literature import read_table

PAPER = "Gomes et al. 2023"

_TABLES = {"bangu": "3", "santa_cruz": "4", "urca": "5"}
_REASON = "The tilted rows do not follow from the horizontal ones: at 17° and 45° they are alike at all three sites."


def findings(connection: DuckDBPyConnection) -> Iterator[Finding]:
    by_rule = PublishedTable(PAPER, "2", "tilt by equation 4, °", 0.0001)
    for row in read_table("rio_rule"):
        place = Location(float(row["latitude_deg"]), float(row["longitude_deg"]))
        yield by_rule.compare(row["site"], row["tilt_deg"], RULES["gomes"].tilt_deg(place))

    ours = {
        row[:3]: row[3] for row in connection.execute(query_file("north_facing_planes"), [list(_TABLES)]).fetchall()
    }
    for row in read_table("rio_tilted"):
        site, tilt_deg, period = row["site"], int(row["tilt_deg"]), row["period"]
        table = PublishedTable(PAPER, _TABLES[site], "tilted irradiation, kWh/m²/day", 0.1, _REASON)
        yield table.compare(f"{site} {tilt_deg}° {period}", row["irradiation_kwh_m2_day"], ours[site, tilt_deg, period])
