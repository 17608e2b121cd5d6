"""Judging a treatment plant's alternatives: what each achieves, which to build, and how far to trust them."""

import math
import statistics
from collections.abc import Iterator
from typing import Any

from warehouse.catalog.series import Dataset
from warehouse.language.stored import coded, joined, ncoded
from warehouse.settings.plants import LEAST_COST, Plant

Alternative = dict[str, Any]
"""A row of `treatment_design`."""

_ADJUSTED = ("seasonal", "monthly")
_SPANS_YEARS = 1.1
_HOURS_REPORTED_PCT = 1
# The stored text names months as the column `period` does.
_MONTHS = (
    *(coded("", "jan"), coded("", "feb"), coded("", "mar"), coded("", "apr"), coded("", "may"), coded("", "jun")),
    *(coded("", "jul"), coded("", "aug"), coded("", "sep"), coded("", "oct"), coded("", "nov"), coded("", "dec")),
)


def recommend(alternatives: list[Alternative], plant: Plant, has_own_prices: bool) -> Alternative | None:
    """Choose among alternatives that all meet the year's demand.

    It is the least cost at the user's prices. Without those, a fixed plane: the one with the least buffer at a given
    volume that is enough, else the smallest reactor that meets every month's demand, else, where that is none or far
    too large, the smallest that meets the year's.
    """
    if is_least_cost(plant, has_own_prices):
        return next((row for row in alternatives if row["design"] == LEAST_COST), None)

    def least(sizing: str, *measures: str) -> Alternative | None:
        able = [
            row
            for row in reversed(alternatives)  # so that smallest_reactor wins a tie
            if row["sizing"] == sizing and _may_be_built(row, plant)
        ]
        return min(able, key=lambda row: [row[measure] for measure in measures], default=None)

    monthly, yearly = least("worst_month", "reactor_m3"), least("annual_mean", "reactor_m3")
    # A short season needs a larger reactor for its demand's sake, and only what the weather adds is oversize.
    peak_over_mean = max(plant.monthly_demand_m3_day) / statistics.mean(plant.monthly_demand_m3_day)
    if monthly and yearly and monthly["reactor_m3"] > plant.max_oversize * peak_over_mean * yearly["reactor_m3"]:
        monthly = None
    return least("fixed", "buffer_m3", "swing_m3_day") or monthly or yearly


def is_least_cost(plant: Plant, has_own_prices: bool) -> bool:
    """Whether the design to recommend is the one that costs least."""
    return has_own_prices or plant.design == LEAST_COST


def _may_be_built(row: Alternative, plant: Plant) -> bool:
    if plant.design not in (None, LEAST_COST):
        return bool(row["design"] == plant.design)
    return row["design"] not in (*_ADJUSTED, LEAST_COST)


def of_the_given_volume(alternatives: list[Alternative], recommended: Alternative, plant: Plant) -> str:
    """What to say first, where another volume than the plant's own is recommended."""
    if not plant.reactor_m3 or recommended["sizing"] == "fixed":
        return ""
    best = max(_treated_pct(row) for row in alternatives if row["sizing"] == "fixed" and _may_be_built(row, plant))
    too_small = coded(
        "given_volume_too_small",
        "The given {reactor_m3:g} m³ is too small: it treats {treated_pct:.1f} % of the demand at best.",
        reactor_m3=plant.reactor_m3,
        treated_pct=best,
    )
    return joined([too_small, coded("", "This size:")], " ")


def _treated_pct(row: Alternative) -> float:
    return float(math.floor(1000 * (1 + row["surplus_m3"] / row["demand_m3"])) / 10)


def verdict(
    row: Alternative, months: list[dict[str, Any]], conditions: dict[str, Any], plant: Plant, dataset: Dataset
) -> str:
    """`months` are the design's rows of `internal.treatment_months`, and `conditions` its plant's row."""
    if conditions["is_dose_short"]:
        return coded(
            "peroxide_runs_out",
            "The dose cannot reach the target of {target_pct:g} %: in strong sun the peroxide runs out "
            "at {reach_pct} %. Dose more peroxide, or lower the target.",
            target_pct=plant.mineralisation_pct,
            reach_pct=math.floor(conditions["reachable_mineralisation_pct"] or 0),
        )
    if row["reactor_m3"] is None:
        return joined([coded("no_volume", "No volume meets the demand of every month."), *_idle_months(months)], " ")
    notes = [*_idle_months(months), *_of_the_design(row, months, plant, dataset), *_of_the_heat(row, conditions, plant)]
    return joined([_outcome(row), *notes, conditions["range_warning"]], " ")


def _outcome(row: Alternative) -> str:
    if row["surplus_m3"] < 0:
        return coded(
            "too_small", "Too small: it treats {treated_pct:.1f} % of the year's demand.", treated_pct=_treated_pct(row)
        )
    if row["deficit_month_count"]:
        return ncoded(
            "meets_the_year",
            "Meets the year's demand; the buffer carries {count} month of deficit.",
            "Meets the year's demand; the buffer carries {count} months of deficit.",
            row["deficit_month_count"],
        )
    if row["short_months_pct"]:
        return coded(
            "meets_mean_months",
            "Meets every month's demand in a mean year; the buffer carries the {short_pct} % that fall short.",
            short_pct=math.ceil(row["short_months_pct"]),
        )
    return coded("meets_every_month", "Meets every month's demand.")


def _idle_months(months: list[dict[str, Any]]) -> Iterator[str]:
    by_daylight: dict[bool, list[str]] = {}
    for name, month in zip(_MONTHS, months, strict=True):
        if month["batches_day"] == 0 and month["demand_m3_day"]:
            by_daylight.setdefault(bool(month["operating_h_day"]), []).append(name)
    for has_daylight, names in by_daylight.items():
        idle = joined(names, ", ")
        if has_daylight:
            yield coded("idle_dark_or_hot", "Nothing is treated in {months}: too dark or too hot.", months=idle)
        else:
            yield coded("idle_no_sun", "Nothing is treated in {months}: no sun in operating hours.", months=idle)


def _of_the_design(row: Alternative, months: list[dict[str, Any]], plant: Plant, dataset: Dataset) -> Iterator[str]:
    if row["design"] == LEAST_COST and row["tilt_deg"] is None and not plant.tracker:
        tilts = ", ".join(f"{month['tilt_deg']}°" for month in months)
        yield coded("retilted_by_hand", "It is re-tilted by hand; from January on: {tilts}.", tilts=tilts)
    if row["buffer_m3"] and row["buffer_m3"] > _SPANS_YEARS * row["one_year_buffer_m3"]:
        yield coded(
            "buffer_spans_years",
            "The buffer spans dull years; within one year {buffer_m3:,.0f} m³ piles up.",
            buffer_m3=row["one_year_buffer_m3"],
        )
    if row["surplus_m3"] >= 0 and not row["observed_days"]:
        yield coded(
            "buffer_from_synthetic_days",
            "The buffer is from synthetic days, as monthly means do not show cloudy spells.",
        )
    elif row["surplus_m3"] >= 0 and dataset.derived_from:
        yield coded(
            "buffer_from_sunshine", "The buffer allows for the scatter of days that are estimated from sunshine hours."
        )


def _of_the_heat(row: Alternative, conditions: dict[str, Any], plant: Plant) -> Iterator[str]:
    if (hours_pct := conditions["frost_pct"]) >= _HOURS_REPORTED_PCT:
        yield coded(
            "frost", "It must be kept from freezing in {hours_pct:.0f} % of operating hours.", hours_pct=hours_pct
        )
    if plant.reactor and plant.process != "uv_energy":
        warming_c = max((month for month in conditions["warming_c"] if month is not None), default=0)
        if warming_c >= 1:
            yield coded(
                "warming",
                "An indicative heat balance puts the water up to {warming_c:.0f} °C above the air.",
                warming_c=warming_c,
            )
    if (hours_pct := conditions["cooling_pct"]) >= _HOURS_REPORTED_PCT:
        yield coded(
            "cooling",
            "The water must be cooled in {hours_pct:.0f} % of operating hours, or its iron "
            "precipitates. The size counts on that, and the cost leaves it out.",
            hours_pct=hours_pct,
        )
    if not row["deficit_month_count"]:
        return
    if (hours_pct := conditions["off_season_frost_pct"]) >= _HOURS_REPORTED_PCT:
        yield coded(
            "off_season_frost",
            "To run in months without demand, it must be kept from freezing in {hours_pct:.0f} % of their hours.",
            hours_pct=hours_pct,
        )
    if (hours_pct := conditions["off_season_cooling_pct"]) >= _HOURS_REPORTED_PCT:
        yield coded(
            "off_season_cooling",
            "To run in months without demand, it must be cooled in {hours_pct:.0f} % of their hours.",
            hours_pct=hours_pct,
        )
