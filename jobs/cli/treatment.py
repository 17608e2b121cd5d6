"""Water treatment and disinfection in plain words, from the published tables."""

from itertools import groupby
from operator import itemgetter
from typing import Any

from duckdb import DuckDBPyConnection

from jobs.cli.output import number, print_table
from jobs.cli.shared import printable
from warehouse.db.sqlfiles import records
from warehouse.settings.treatment import EXAMPLE_PLANT

_DESIGNS = f"""
    select treatment_design.*, demand_m3 / days as demand_m3_day
    from treatment_design
    join (select site, dataset, sum(days) as days from internal.months where band = 'uv' group by all)
        using (site, dataset)
    where site = ? and dataset = ?
    order by plant = '{EXAMPLE_PLANT}', plant, sizing, reactor_m3, design
"""
_SODIS = """
    from sodis_feasibility join periods using (period) where site = ? and dataset = ?
    order by parameters, sort_order, plane
"""
_NOT_SAFETY = "not a finding that water is safe"

Row = dict[str, Any]


def _grouped(connection: DuckDBPyConnection, query: str, key: str, *parameters: str | None) -> list[list[Row]]:
    return [list(rows) for _, rows in groupby(records(connection, query, *parameters), itemgetter(key))]


def lines(connection: DuckDBPyConnection, site_id: str, dataset: str) -> list[tuple[str, str]]:
    """A label and a text for each line of a dataset's answer."""
    plants = _grouped(connection, _DESIGNS, "plant", site_id, dataset)
    rules = _grouped(connection, _SODIS, "parameters", site_id, dataset)
    return [*(line for designs in plants for line in _plant(designs)), *map(_rule, rules)]


def _plant(designs: list[Row]) -> list[tuple[str, str]]:
    row = max(designs, key=itemgetter("is_recommended"))
    label = "Example plant" if row["plant"] == EXAMPLE_PLANT else "Plant"
    title = f"{row['plant']}, {row['demand_m3_day']:,g} m³ a day"
    size = "no size"
    if row["is_recommended"]:
        area, buffer = (number(row[name], int(0 < row[name] < 100)) for name in ("collector_area_m2", "buffer_m3"))
        towards = " towards {azimuth_deg}° on {collector}".format_map(row) * bool(row["collector"])
        size = (
            f"tilt {'adjusted' if row['tilt_deg'] is None else str(row['tilt_deg']) + '°'}{towards}, "
            f"reactor {number(row['reactor_m3'], 1)} m³, collector {area} m², "
            f"buffer {'at least ' * (not row['observed_days'])}{buffer} m³"
        )
    caveats = {
        f"indicative: {row['indicative_reason']}": row["is_indicative"],
        "air temperature assumed": "assumed" in row["temperature_source"].split("+"),
        "no time to drain and refill": not row["turnaround_h"],
    }
    told = "; ".join(caveat for caveat, is_so in caveats.items() if is_so)
    return [(label, f"{title}: {size}"), ("", row["verdict"]), *[("", told)] * bool(told)]


def _rule(rows: list[Row]) -> tuple[str, str]:
    needed = [row["days_needed"] for row in rows if row["plane"] == "optimum"]
    basis = "" if any(row["observed_days"] for row in rows) else " of mean sun"
    return (
        "Disinfection",
        f"rule {rows[0]['parameters']}{' (indicative)' * rows[0]['is_indicative']} is met in one day{basis} in "
        f"{needed.count(1)} of {len(needed)} months, in two in {needed.count(2)} more; {_NOT_SAFETY}",
    )


def show_tables(connection: DuckDBPyConnection, site_id: str, dataset: str | None) -> None:
    for designs in _grouped(connection, _DESIGNS, "plant", site_id, dataset):
        if designs[0]["batches"]:
            print(printable(f"Plant {designs[0]['plant']}") + " (indicative)" * designs[0]["is_indicative"])
            print_table(*_table(list(map(_alternative, designs))))
            print()
    for rows in _grouped(connection, _SODIS, "parameters", site_id, dataset):
        rule = f"{rows[0]['parameters']}: {rows[0]['required_dose_wh_m2']:g} Wh/m² in {rows[0]['waveband']}"
        print(printable(f"Disinfection rule {rule}{' (indicative)' * rows[0]['is_indicative']}; {_NOT_SAFETY}"))
        print_table(*_table([_month(flat, best) for flat, best in zip(rows[::2], rows[1::2], strict=True)]))
        print()


def _table(rows: list[dict[str, str]]) -> tuple[list[str], list[list[str]]]:
    """Without the columns that are empty."""
    names = [name for name in rows[0] if any(row[name] for row in rows)]
    return names, [[row[name] for name in names] for row in rows]


def _alternative(row: Row) -> dict[str, str]:
    return {
        "sizing": row["sizing"],
        "design": row["design"],
        "tilt": number(row["tilt_deg"], unit="°"),
        "batch h": number(row["treatment_time_h"], 2),
        "reactor m³": number(row["reactor_m3"], 2),
        "area m²": number(row["collector_area_m2"], 1),
        "buffer m³": number(row["buffer_m3"], 1),
        "surplus m³/year": number(row["surplus_m3"]),
        "swing m³/day": number(row["swing_m3_day"], 1),
        "H₂O₂ kg/year": number(row["peroxide_dosed_kg"]),
        "note": "recommended" if row["is_recommended"] else "too small" * ((row["surplus_m3"] or 0) < 0),
    }


def _month(flat: Row, best: Row) -> dict[str, str]:
    return {
        "month": best["period"],
        "dose flat": number(flat["dose_wh_m2_day"]),
        "tilt": number(best["tilt_deg"], unit="°"),
        "dose": number(best["dose_wh_m2_day"]),
        "water °C": number(best["temp_water_c"]),
        "hours": number(best["hours_to_dose_h"], 1),
        "one day": number(best["one_day_pct"], unit=" %"),
        "two days": number(best["two_day_pct"], unit=" %"),
        "failing run": number(best["failing_run_days"]),
        "verdict": best["verdict"],
    }
