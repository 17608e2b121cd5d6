"""Judging a treatment plant's alternatives: what each achieves, which to build, and how far to trust them."""

import math
from typing import Any

from tiltcore.arrays import Floats
from tiltcore.periods import MONTHS
from warehouse.catalog.series import Dataset
from warehouse.settings.treatment import STARTING, Parameters, Plant

Alternative = dict[str, Any]
"""A row of `treatment_design`."""

_ADJUSTED = ("seasonal", "monthly")
_BEYOND_PILOT = 1.25
_BEYOND_PILOT_C = 5
_BEYOND_PILOT_POINTS = 2
_SPANS_YEARS = 1.1
_FROST_REPORTED_PCT = 1


def recommend(alternatives: list[Alternative], plant: Plant) -> Alternative | None:
    """A fixed plane: the one with the least buffer at a given volume that is enough, else the smallest reactor that
    meets every month's demand, else, where that is none or far too large, the smallest that meets the year's."""

    def least(sizing: str, *measures: str) -> Alternative | None:
        able = [
            row
            for row in reversed(alternatives)  # so that smallest_reactor wins a tie
            if row["sizing"] == sizing and _may_be_built(row, plant) and row["buffer_m3"] is not None
        ]
        return min(able, key=lambda row: [row[measure] for measure in measures], default=None)

    monthly, yearly = least("worst_month", "reactor_m3"), least("annual_mean", "reactor_m3")
    if monthly and yearly and monthly["reactor_m3"] > plant.max_oversize * yearly["reactor_m3"]:
        monthly = None
    return least("fixed", "buffer_m3", "swing_m3_day") or monthly or yearly


def _may_be_built(row: Alternative, plant: Plant) -> bool:
    return bool(row["design"] == plant.design if plant.design else row["design"] not in _ADJUSTED)


def of_the_given_volume(alternatives: list[Alternative], recommended: Alternative, plant: Plant) -> str:
    """What to say first, where another volume than the plant's own is recommended."""
    if not plant.reactor_m3 or recommended["sizing"] == "fixed":
        return ""
    best = max(_treated_pct(row) for row in alternatives if row["sizing"] == "fixed" and _may_be_built(row, plant))
    return f"The given {plant.reactor_m3:g} m³ is too small: it treats {best:.1f} % of the demand at best. This size: "


def _treated_pct(row: Alternative) -> float:
    return float(math.floor(1000 * (1 + row["surplus_m3"] / row["demand_m3"])) / 10)


def verdict(
    row: Alternative, months: list[dict[str, Any]], conditions: dict[str, Any], plant: Plant, dataset: Dataset
) -> str:
    """`months` are the design's rows of `internal.treatment_months`, and `conditions` its plant's row."""
    if conditions["is_dose_short"]:
        reach_pct = math.floor(conditions["reachable_mineralisation_pct"] or 0)
        return (
            f"The dose cannot reach the target of {plant.mineralisation_pct:g} %: in strong sun the peroxide runs out "
            f"at {reach_pct} %. Dose more peroxide, or lower the target."
        )
    idle = {
        name: "too dark or too hot" if month["operating_h_day"] else "no sun in operating hours"
        for name, month in zip(MONTHS, months, strict=True)
        if month["batches_day"] == 0
    }
    notes = [
        f"Nothing is treated in {', '.join(month for month in idle if idle[month] == cause)}: {cause}."
        for cause in dict.fromkeys(idle.values())
    ]
    if row["reactor_m3"] is None:
        return " ".join(["No volume meets the demand of every month.", *notes])
    if row["surplus_m3"] < 0:
        outcome = f"Too small: it treats {_treated_pct(row):.1f} % of the year's demand."
    elif count := row["deficit_month_count"]:
        outcome = (
            f"Meets the year's demand; the buffer carries {count} {'month' if count == 1 else 'months'} of deficit."
        )
    elif row["short_months_pct"]:
        short_pct = math.ceil(row["short_months_pct"])
        outcome = f"Meets every month's demand in a mean year; the buffer carries the {short_pct} % that fall short."
    else:
        outcome = "Meets every month's demand."
    if row["buffer_m3"] and row["buffer_m3"] > _SPANS_YEARS * row["one_year_buffer_m3"]:
        notes.append(f"The buffer spans dull years; within one year {row['one_year_buffer_m3']:,.0f} m³ piles up.")
    if row["surplus_m3"] >= 0 and not row["observed_days"]:
        notes.append("The buffer is from synthetic days, as monthly means do not show cloudy spells.")
    elif row["surplus_m3"] >= 0 and dataset.derived_from:
        notes.append("The buffer allows for the scatter of days that are estimated from sunshine hours.")
    if conditions["frost_pct"] >= _FROST_REPORTED_PCT:
        notes.append(f"It must be kept from freezing in {conditions['frost_pct']:.0f} % of operating hours.")
    return " ".join([outcome, *notes])


def indicative_reason(plant: Plant, parameters: Parameters, water_c: Floats, stand_in: str | None) -> str | None:
    """Why a plant's results are indicative, if they are.

    `water_c` is each month's mean, or NaN where it is idle; `stand_in` says what it is, unless it is the site's data.
    """
    if plant.uv_energy_kj_l:
        return None
    if parameters.is_indicative:
        if plant.parameters == STARTING:
            return "the constants are starting values, not fitted to a pilot plant"
        return f"the parameter set {plant.parameters} is marked indicative"
    if stand_in:
        return f"the temperature is {stand_in}"
    for name, (low, high) in parameters.pilot.items():
        runs = f"the pilot runs' {low:g} to {high:g}"
        if name == "temp_c":
            # The coldest month sets the size, so the year's mean is no test.
            if len(beyond := water_c[(water_c < low - _BEYOND_PILOT_C) | (water_c > high + _BEYOND_PILOT_C)]):
                return f"a month at {beyond.min():.0f} °C lies outside {runs} °C"
        elif name == "mineralisation_pct":
            if plant.mineralisation_pct > high + _BEYOND_PILOT_POINTS:
                return f"no pilot run reached the target; the best removed {high:.0f} %"
        elif not low / _BEYOND_PILOT <= (given := getattr(plant, name)) <= high * _BEYOND_PILOT:
            return f"{name} = {given:g} lies outside {runs}"
    return None
