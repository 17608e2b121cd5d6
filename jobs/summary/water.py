"""Water treatment and disinfection: the designs that lead, their caveats, and their printed lines and tables."""

from collections.abc import Iterator

from jobs.summary.phrases import Line, TextTable, marked_indicative, number
from jobs.summary.results import Row, SiteResults, grouped, where
from warehouse.catalog.stand_ins import stand_in
from warehouse.settings.treatment import EXAMPLE_PLANT

_NOT_SAFETY = "not a finding that water is safe"


def leading_design(designs: list[Row]) -> Row:
    """A plant's recommended design, or else the one whose verdict `site_summary` gives."""
    return max(designs, key=lambda row: row["is_recommended"])


def headline_plants(results: SiteResults) -> Iterator[tuple[str, Row]]:
    """A label and the leading design for each of the user's plants, or else for the example."""
    plants = grouped(results["designs"], "plant")
    for name in [name for name in plants if name != EXAMPLE_PLANT] or plants:
        yield "Example plant" if name == EXAMPLE_PLANT else "Plant", leading_design(plants[name])


def plant_caveats(design: Row) -> Iterator[str]:
    if design["is_indicative"]:
        yield f"indicative: {design['indicative_reason']}"
    if words := stand_in([design["temperature_source"]]):
        yield f"air temperature {words}"
    if not design["turnaround_h"]:
        yield "no time to drain and refill"


def lines(results: SiteResults) -> Iterator[Line]:
    for label, design in headline_plants(results):
        yield label, f"{design['plant']}, {design['demand_m3_day']:,g} m³ a day: {_size(design)}"
        yield "", design["verdict"]
        if caveats := "; ".join(plant_caveats(design)):
            yield "", caveats
    for name, rows in grouped(results["sodis"], "parameters").items():
        needed = [row["days_needed"] for row in where(rows, plane="optimum")]
        day = "day" if any(row["observed_days"] for row in rows) else "day of mean sun"
        met = f"is met in one {day} in {needed.count(1)} of {len(needed)} months, in two in {needed.count(2)} more"
        yield "Disinfection", f"rule {marked_indicative(name, rows[0])} {met}; {_NOT_SAFETY}"


def _size(design: Row) -> str:
    if not design["is_recommended"]:
        return "no size"
    tilt = "adjusted" if design["tilt_deg"] is None else f"{design['tilt_deg']}°"
    if design["collector"]:
        tilt += f" towards {design['azimuth_deg']}° on {design['collector']}"
    area, buffer = (number(design[name], int(0 < design[name] < 100)) for name in ("collector_area_m2", "buffer_m3"))
    if not design["observed_days"]:
        buffer = f"at least {buffer}"
    return f"tilt {tilt}, reactor {number(design['reactor_m3'], 1)} m³, collector {area} m², buffer {buffer} m³"


def tables(results: SiteResults) -> Iterator[tuple[str, TextTable]]:
    """Under a title each: every plant's alternatives, and every disinfection rule's months."""
    in_order = sorted(
        results["designs"],
        key=lambda row: (row["plant"] == EXAMPLE_PLANT, row["plant"], row["sizing"], row["reactor_m3"] or float("inf")),
    )
    for name, designs in grouped(in_order, "plant").items():
        if designs[0]["batches"]:
            yield marked_indicative(f"Plant {name}", designs[0]), [_alternative(row) for row in designs]
    for name, rows in grouped(results["sodis"], "parameters").items():
        rule = f"Disinfection rule {name}: {rows[0]['required_dose_wh_m2']:g} Wh/m² in {rows[0]['waveband']}"
        months = map(_month, where(rows, plane="horizontal"), where(rows, plane="optimum"))
        yield f"{marked_indicative(rule, rows[0])}; {_NOT_SAFETY}", list(months)


def _alternative(row: Row) -> dict[str, str]:
    shortfall = "too small" if (row["surplus_m3"] or 0) < 0 else ""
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
        "note": "recommended" if row["is_recommended"] else shortfall,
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
