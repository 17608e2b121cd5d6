"""Water treatment and disinfection: the designs that lead, their caveats, and their printed lines and tables."""

import math
from collections.abc import Iterator

from jobs.feedback import counted
from jobs.summary.phrases import Line, TextTable, marked_indicative, number
from jobs.summary.ranges import range_of, ranged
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
        yield label, f"{design['plant']}, {design['demand_m3_day']:,g} m³ a day: {_size(results, design)}"
        yield "", design["verdict"]
        if caveats := "; ".join(plant_caveats(design)):
            yield "", caveats
    for row in results["sodis_years"]:
        rule = f"rule {marked_indicative(row['parameters'], row)}"
        if shares := disinfection_shares(row):
            yield "Disinfection", f"{rule}: {shares}"
            yield "", f"it {disinfection_months(row)}; {_NOT_SAFETY}"
        else:
            yield "Disinfection", f"{rule} {disinfection_months(row)}; {_NOT_SAFETY}"


def share_of_days(share_pct: float) -> str:
    """Rounded down, so that days that fail are never rounded away."""
    return f"{math.floor(round(share_pct, 6))} %"


def disinfection_shares(row: Row) -> str | None:
    """For a row of `internal.sodis_years`; None unless each month has a share."""
    if row["one_day_pct"] is None:
        return None
    days = "days" if row["observed_days"] else "synthetic days"
    if row["month_count"] < 12:
        days = f"the {days} of {counted(row['month_count'], 'month')}"
    text = f"enough sun in one day on {share_of_days(row['one_day_pct'])} of {days}"
    if row["worst_one_day_pct"] < row["best_one_day_pct"]:
        worst, best = share_of_days(row["worst_one_day_pct"]), share_of_days(row["best_one_day_pct"])
        text += f", from {worst} in {row['worst_period'].title()} to {best} in the best month"
    return text if row["two_day_pct"] is None else f"{text}; in two days on {share_of_days(row['two_day_pct'])}"


def disinfection_months(row: Row) -> str:
    in_one, in_two = row["one_day_month_count"], row["two_day_month_count"] - row["one_day_month_count"]
    met = "is met" if row["one_day_pct"] is None else "reaches its required share of days"
    return f"{met} in one day in {in_one} of {row['month_count']} months, in two in {in_two} more"


def sizes(results: SiteResults, design: Row) -> tuple[str, str, str]:
    """A recommended design's reactor, collector area and buffer, with their ranges."""
    area, buffer = (range_of(results, name, name=design["plant"]) for name in ("collector_area_m2", "buffer_m3"))
    return (
        ranged(design["reactor_m3"], area),
        ranged(design["collector_area_m2"], area),
        ranged(design["buffer_m3"], buffer),
    )


def _size(results: SiteResults, design: Row) -> str:
    if not design["is_recommended"]:
        return "no size"
    tilt = "adjusted" if design["tilt_deg"] is None else f"{design['tilt_deg']}°"
    if design["collector"]:
        tilt += f" towards {design['azimuth_deg']}° on {design['collector']}"
    reactor, area, buffer = sizes(results, design)
    return f"tilt {tilt}, reactor {reactor} m³, collector {area} m², buffer {buffer} m³"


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
