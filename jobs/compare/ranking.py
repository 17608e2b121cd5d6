"""Ranking alternatives, and choosing what to rank PV systems by. `compare` and a site's page share both."""

from typing import Any

from warehouse.language import N_

Row = dict[str, Any]

PV_MEASURES = {
    "value": N_("the yearly value under the tariff"),
    "value_per_kwp": N_("the yearly value of each kWp"),
    "self_consumed_kwh": N_("the yearly energy that the load uses"),
    "self_consumed_kwh_kwp": N_("the yearly energy that the load uses from each kWp"),
    "worst_month_kwh_day": N_("the daily energy in the worst month"),
    "worst_month_kwh_kwp_day": N_("the daily energy of each kWp in the worst month"),
    "energy_kwh": N_("the yearly energy"),
    "specific_yield_kwh_kwp": N_("the yearly energy of each kWp"),
    "energy_kwh_m2": N_("the yearly energy of each m² of roof or ground"),
    "performance_ratio_pct": N_("the performance ratio"),
}
"""What can rank systems, the highest first: columns of `whole_year`."""
PER_KWP = {
    "value": "value_per_kwp",
    "self_consumed_kwh": "self_consumed_kwh_kwp",
    "worst_month_kwh_day": "worst_month_kwh_kwp_day",
    "energy_kwh": "specific_yield_kwh_kwp",
}
OF_OBJECTIVE = {"value": "value", "self_consumption": "self_consumed_kwh", "worst_month": "worst_month_kwh_day"}


def whole_year(periods: list[Row]) -> Row | None:
    """A system's yearly row of `pv_yield`, with all of `PV_MEASURES`, from its rows for all periods."""
    year = next((row for row in periods if row["period"] == "year"), None)
    if year is None:
        return None
    # No longer period has a lower mean than its lowest month.
    daily_kwh = [row["energy_kwh_day"] for row in periods if row["energy_kwh_day"] is not None]
    year = year | {"worst_month_kwh_day": min(daily_kwh, default=None)}
    return {
        each: None if year[total] is None else year[total] / year["rated_kwp"] for total, each in PER_KWP.items()
    } | year


def pv_measure(years: list[Row]) -> str:
    """What the owner wants of some systems: their objective, else value, else self-consumption, else energy.

    All must have it. Unless they have one rating or fill one area, it is taken per kWp, or the largest would win.
    """
    objectives = {OF_OBJECTIVE[row["objective"]] for row in years if row["objective"] in OF_OBJECTIVE}
    wishes = [*(objectives if len(objectives) == 1 else ()), "value", "self_consumed_kwh", "energy_kwh"]
    wanted = next(name for name in wishes if not why_not_by(name, years))
    if are_alike(years, "rated_kwp"):
        return PER_KWP[wanted] if wanted == "energy_kwh" else wanted
    return wanted if are_alike(years, "area_m2") else PER_KWP[wanted]


def why_not_by(measure: str, years: list[Row]) -> str | None:
    """Why a measure cannot rank some systems; None if it can."""
    needs = {"value": "a tariff", "self_consumed": "a load", "energy_kwh_m2": "an area_m2"}
    if any(row[measure] is None for row in years):
        need = next((what for start, what in needs.items() if measure.startswith(start)), "that result")
        return f"each alternative needs {need}"
    if measure.startswith("value") and len({row["currency"] for row in years}) > 1:
        return "the tariffs have different currencies"
    return None


def are_alike(rows: list[Row], column: str) -> bool:
    """Whether all have the same value, which is not NULL."""
    values = {row[column] for row in rows}
    return len(values) == 1 and None not in values


def ranks(scores: list[float], is_more_better: bool = True) -> list[int]:
    """From 1 for the best. Those that tie share a rank."""
    signed = [(-1 if is_more_better else 1) * float(f"{score:.9g}") for score in scores]
    return [1 + sum(other < score for other in signed) for score in signed]
