"""PV yield and soiling in plain words, from the published tables."""

from typing import Any

from duckdb import DuckDBPyConnection

from warehouse.db.sqlfiles import records
from warehouse.settings.pv import System

_YIELDS = "from pv_yield where site = ? and dataset = ? and period = 'year' order by system"
_SCORES = """
    from pv_scores where site = $1 and $2 in (dataset, measured_dataset)
    qualify row_number() over (partition by system, quantity order by sky_model = 'measured_poa', rmsd_pct) = 1
    order by system, quantity
"""


def lines(connection: DuckDBPyConnection, site_id: str, dataset: str) -> list[tuple[str, str]]:
    """A label and a text for each line of a dataset's answer: the user's own systems, or else one example."""
    yields = records(connection, _YIELDS, site_id, dataset)
    own = [row for row in yields if row["system"] not in System.built_in]
    told = [("PV system", _yield(row)) for row in own]
    told = told or [("Example PV", _yield(row)) for row in yields if row["system"] == "m_si"]
    told += [("Measured", _score(row)) for row in records(connection, _SCORES, site_id, dataset)]
    query = "from soiling_optimum where site = ? and dataset = ? and plane = 'optimum'"
    return told + [("With dirt", _soiling(row)) for row in records(connection, query, site_id, dataset)]


def _yield(row: dict[str, Any]) -> str:
    plane = "tracking" if row["tilt_deg"] is None else "at {tilt_deg:g}° towards {azimuth_deg:g}°".format_map(row)
    energy = "{energy_kwh:,.0f} kWh a year, {specific_yield_kwh_kwp:,.0f} kWh/kWp".format_map(row)
    corrected = "" if row["corrected_energy_kwh"] is None else f"; {row['corrected_energy_kwh']:,.0f} kWh if corrected"
    doubt = f"; indicative: {row['indicative_reason']}" * row["is_indicative"]
    return f"{row['system']}, {row['rated_kwp']:,g} kWp {plane}: {energy}{corrected}{doubt}"


def _score(row: dict[str, Any]) -> str:
    return (
        "{system}, {quantity}: the model ({sky_model}) has MBD {mbd_pct:+.1f} %, RMSD {rmsd_pct:.1f} % over "
        "{day_count:,} days. "
    ).format_map(row) + (row["note"] or "See pv_scores.")


def _soiling(row: dict[str, Any]) -> str:
    rate = "an assumed rate" if row["method"] == "daily_rate" else "particulates"
    cleaned = f"washed every {row['cleaning_interval_days']} days" + " and by rain" * bool(row["rain_source"])
    return f"best at {row['tilt_deg']}°, losing {row['soiling_loss_pct']:.1f} %; indicative: from {rate}, {cleaned}"
