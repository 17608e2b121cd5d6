"""The ranges of a recommended design's collector area, buffer and cost."""

import math
from functools import partial
from typing import Any, NamedTuple

import numpy as np

from tiltcore import periods
from tiltcore.arrays import Floats, safe_divide
from tiltcore.stats import ranges
from tiltcore.stats.ranges import Budget, Range
from tiltcore.water import sizing
from warehouse.analyses.resource.budgets import Evidence, temperature_error_c
from warehouse.analyses.water import pilots
from warehouse.analyses.water.bills import Pricing, works_of_months
from warehouse.analyses.water.process import treatment
from warehouse.catalog.series import Dataset
from warehouse.engine.inputs import Inputs
from warehouse.frames import rows_where
from warehouse.settings.plants import LEAST_COST, Plant
from warehouse.settings.treatment import Parameters

READS = ("treatment_design", "internal.treatment_plants", "internal.treatment_months", "internal.treatment_days")

_TRACKER_TILT_DEG = 60  # a tracker gains its UV at low sun, where it is steep
_UV_STEP = 1.1
_TEMPERATURE_STEP_C = 3.0

Row = dict[str, Any]


class _Sensitivity(NamedTuple):
    """How many percent more water a reactor treats, and the UV on its collector in the months that decide its size."""

    per_uv_pct: float
    per_c: float
    uv_w_m2: float


def plant_ranges(design: Row, uv: Evidence, dataset: Dataset, inputs: Inputs) -> dict[str, Range]:
    """By quantity, for a row of `treatment_design`."""
    of_design = inputs.records("internal.treatment_months", dataset, plant=design["plant"], design=design["design"])
    months = sorted(of_design, key=lambda row: row["month"])
    found = _of_sizes(design, months, uv, dataset, inputs)
    return found | {"cost_per_m3": _of_cost(design, months, found["collector_area_m2"], found["buffer_m3"], inputs)}


def _column(months: list[Row], name: str) -> Floats:
    return np.array([row[name] for row in months], float)


def _of_cost(design: Row, months: list[Row], area: Range, buffer: Range, inputs: Inputs) -> Range:
    """The two sizes have causes in common, so their ends are taken together. Prices have no range."""
    works = works_of_months(inputs.settings.plants[design["plant"]], months, inputs)
    pricing, area_m2, buffer_m3 = Pricing(inputs.settings.prices), design["collector_area_m2"], design["buffer_m3"]

    def cost(other_m2: float, other_m3: float) -> float:
        return pricing.at_another_rate(works, area_m2, other_m3, area_m2 / other_m2)

    cause = area.main_cause if cost(area.high, buffer_m3) > cost(area_m2, buffer.high) else buffer.main_cause
    return Range(cost(area.low, buffer.low), cost(area.high, buffer.high), cause)


def _of_sizes(design: Row, months: list[Row], uv: Evidence, dataset: Dataset, inputs: Inputs) -> dict[str, Range]:
    plant = inputs.settings.plants[design["plant"]]
    conditions, *_ = inputs.records("internal.treatment_plants", dataset, plant=design["plant"])
    # The least cost is set by the hardest weeks, unless it has only just the area for the year.
    is_by_month = design["sizing"] == "worst_month" or (design["sizing"] == LEAST_COST and design["surplus_m3"] > 0)
    parameters = inputs.settings.parameters[plant.parameters]
    sensitivity = _sensitivity(plant, parameters, months, conditions, is_by_month)

    uv = uv.in_one_month() if is_by_month else uv
    # Months vary independently, nearly, so one of them varies √12 times as much as the year.
    year_to_year_pct = uv.sizes.year_to_year_pct * (math.sqrt(12) if is_by_month else 1)
    of_uv = uv.of_plane(_TRACKER_TILT_DEG if plant.tracker else _column(months, "tilt_deg").max()) | uv.of_record(
        year_to_year_pct
    )
    if plant.reactor == "cpc" and plant.concentration_ratio > 1:
        # It accepts the beam, and 1 / C of the diffuse, which is about half of the UV and is always modelled.
        accepted = 1 / plant.concentration_ratio
        split_pct = uv.sizes.uv_diffuse_fraction_pct * (1 - accepted) / ((1 + accepted) / 2)
        of_uv["uv_model"] = math.hypot(of_uv.get("uv_model", 0), split_pct)
    temperature = {"temperature": sensitivity.per_c * temperature_error_c(design["temperature_source"], uv.sizes)}
    capacity = {cause: sensitivity.per_uv_pct * size for cause, size in of_uv.items()}
    capacity |= uv.of_input("area_pct") | temperature | pilots.fit_budget(plant, parameters)
    beyond_runs = pilots.extrapolation_budget(plant, parameters, sensitivity.uv_w_m2, sensitivity.per_uv_pct)
    # UV outside the pilot's range widens only the unsafe side.
    factors = ranges.amount_range(1, capacity | beyond_runs)._replace(low=ranges.amount_range(1, capacity).low)

    area_m2 = design["collector_area_m2"]
    buffer = _of_spells(design["buffer_m3"], plant, uv, temperature, dataset)
    if design["sizing"] != "fixed":
        area = Range(area_m2 * factors.low, area_m2 * factors.high, factors.main_cause)
        return {"collector_area_m2": area, "buffer_m3": buffer}
    run, *_ = rows_where(
        inputs.rows("internal.treatment_days", dataset), plant=design["plant"], design=design["design"]
    )
    batches = np.array(run["batches"], float)
    month = periods.month_of(np.datetime64(run["first_date"], "D").astype(np.int64) + np.arange(len(batches)))
    inflow_m3 = np.array(plant.monthly_demand_m3_day)[month % 12]
    buffer = _of_a_given_reactor(design, buffer, factors, design["reactor_m3"] * batches, inflow_m3)
    return {"collector_area_m2": Range(area_m2, area_m2, "given"), "buffer_m3": buffer}


def _of_spells(buffer_m3: float, plant: Plant, uv: Evidence, temperature: Budget, dataset: Dataset) -> Range:
    """The buffer's range, for a reactor that is sized to the true sunlight."""
    budget = {**uv.of_input("buffer_pct"), **uv.of_record(uv.sizes.year_to_year_buffer_pct), **temperature}
    # A day's inflow is added, so that a buffer of 0 is not taken as certain.
    around = partial(ranges.amount_range, offset=max(plant.monthly_demand_m3_day))
    found = around(buffer_m3, budget)
    if dataset.step == "monthly":
        # Where dull spells are long, drawn days lack them in every year. That is a bias, which quadrature would hide.
        # So the high end is the one that hours would have, if their buffer were as large as the means allow.
        of_means = {uv.kind: budget.pop(uv.kind)}
        found = found._replace(high=around(around(buffer_m3, of_means).high, budget).high)
    # A tank for a whole year's water, beyond the buffer, outlasts any dull spell.
    return found._replace(high=min(found.high, buffer_m3 + 366 * max(plant.monthly_demand_m3_day)))


def _sensitivity(
    plant: Plant, parameters: Parameters, months: list[Row], conditions: Row, is_by_month: bool
) -> _Sensitivity:
    """From the plant's own model at each month's mean UV and temperature, in the worst month or over the year."""
    batches = _column(months, "batches_day")
    weights = batches * _column(months, "days")
    if is_by_month:
        needed_m3 = safe_divide(_column(months, "demand_m3_day"), batches)
        weights = np.where(needed_m3 == needed_m3.max(), weights, 0)
    used = weights > 0
    uv_w_m2 = _column(months, "delivered_uv_wh_m2_day")[used] / _column(months, "operating_h_day")[used]
    # Frozen or too hot, the model does not respond to temperature. The true temperature may be one at which it does.
    temp_c = np.array(conditions["temp_water_c"], float)[used].clip(_TEMPERATURE_STEP_C, parameters.max_temp_c)
    pause_h = _column(months, "turnaround_h_day")[used] / batches[used]
    # Less sun warms the water less, too.
    dimmed_c = temp_c - np.array(conditions["warming_c"], float)[used] * (1 - 1 / _UV_STEP)

    # At the means, with less UV, and with colder water.
    lights, temps = [uv_w_m2, uv_w_m2 / _UV_STEP, uv_w_m2], [temp_c, dimmed_c, temp_c - _TEMPERATURE_STEP_C]
    time_h = treatment(plant, parameters, np.concatenate(lights), np.concatenate(temps)).time_h
    usual_h, dimmer_h, colder_h = time_h.reshape(3, -1) + pause_h

    def slowing(slower_h: Floats) -> float:
        """A month in which the peroxide runs out at these means tells nothing."""
        tells = np.isfinite(slower_h) & np.isfinite(usual_h)
        return _mean(np.log(slower_h[tells] / usual_h[tells]), weights[used][tells]) if tells.any() else 0.0

    on_collector_w_m2 = _column(months, "uv_wh_m2_day")[used] / _column(months, "operating_h_day")[used]
    return _Sensitivity(
        slowing(dimmer_h) / math.log(_UV_STEP),
        100 * slowing(colder_h) / _TEMPERATURE_STEP_C,
        _mean(on_collector_w_m2, weights[used]),
    )


def _mean(values: Floats, weights: Floats) -> float:
    return float(values @ weights / weights.sum())


def _of_a_given_reactor(design: Row, of_spells: Range, factors: Range, daily_m3: Floats, inflow_m3: Floats) -> Range:
    """A given reactor is not resized, so its buffer takes up the error in capacity too. `factors` are on its size.

    The high end is NaN where the reactor may be too small for the year, as then no buffer is enough.
    """
    buffer_m3 = design["buffer_m3"]
    usual, least, most = (
        float(sizing.buffer_m3(inflow_m3 - daily_m3 / factor)) for factor in (1, factors.low, factors.high)
    )
    low = max(buffer_m3 - math.hypot(buffer_m3 - of_spells.low, usual - least), 0)
    if daily_m3.mean() / factors.high < inflow_m3.mean():
        return Range(low, math.nan, factors.main_cause)
    cause = factors.main_cause if most - usual > of_spells.high - buffer_m3 else of_spells.main_cause
    return Range(low, buffer_m3 + math.hypot(of_spells.high - buffer_m3, most - usual), cause)
