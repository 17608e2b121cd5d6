"""The ranges of a recommended design's collector area and buffer."""

import math
from typing import Any, NamedTuple

import numpy as np
import polars as pl

from tiltcore.arrays import Floats
from tiltcore.stats import ranges
from tiltcore.stats.ranges import Budget, Range
from tiltcore.water import photo_fenton, sizing
from warehouse.analyses.resource.budgets import Evidence, temperature_error_c
from warehouse.catalog.series import Dataset
from warehouse.engine.inputs import Inputs
from warehouse.frames import floats
from warehouse.settings.treatment import Parameters, Plant

READS = ("treatment_design", "internal.treatment_plants", "internal.treatment_months", "internal.treatment_days")

_UV_STEP = 1.1
_TEMPERATURE_STEP_C = 3.0


class _Sensitivity(NamedTuple):
    """How many percent more water a reactor treats."""

    per_uv_pct: float
    per_c: float


def plant_ranges(design: dict[str, Any], uv: Evidence, dataset: Dataset, inputs: Inputs) -> dict[str, Range]:
    """By quantity, for a row of `treatment_design`."""
    plant, keys = inputs.settings.plants[design["plant"]], {"plant": design["plant"], "design": design["design"]}
    months = inputs.rows("internal.treatment_months", dataset).filter(**keys).sort("month")
    water_c = inputs.rows("internal.treatment_plants", dataset).filter(plant=design["plant"])["temp_water_c"][0]
    is_by_month = design["sizing"] == "worst_month"
    parameters = inputs.settings.parameters[plant.parameters]
    sensitivity = _sensitivity(plant, parameters, months, water_c.to_numpy(), is_by_month)

    # Months vary independently, nearly, so one of them varies √12 times as much as the year.
    year_to_year_pct = uv.sizes.year_to_year_pct * (math.sqrt(12) if is_by_month else 1)
    of_uv = uv.of_plane(floats(months, "tilt_deg").max()) | uv.of_record(year_to_year_pct)
    temperature = {"temperature": sensitivity.per_c * temperature_error_c(design["temperature_source"], uv.sizes)}
    capacity = {cause: sensitivity.per_uv_pct * size for cause, size in of_uv.items()}
    capacity |= uv.of_input("area_pct") | temperature
    spells = uv.of_input("buffer_pct") | uv.of_record(uv.sizes.year_to_year_buffer_pct) | temperature

    area_m2 = design["collector_area_m2"]
    # A day's inflow is added, so that a buffer of 0 is not taken as certain.
    buffer = ranges.amount_range(design["buffer_m3"], spells, offset=plant.demand_m3_day)
    if design["sizing"] != "fixed":
        return {"collector_area_m2": ranges.amount_range(area_m2, capacity), "buffer_m3": buffer}
    batches = inputs.rows("internal.treatment_days", dataset).filter(**keys)["batches"][0].to_numpy()
    buffer = _of_a_given_reactor(design, buffer, capacity, design["reactor_m3"] * batches, plant.demand_m3_day)
    return {"collector_area_m2": Range(area_m2, area_m2, "given"), "buffer_m3": buffer}


def _sensitivity(
    plant: Plant, parameters: Parameters, months: pl.DataFrame, water_c: Floats, is_by_month: bool
) -> _Sensitivity:
    """From the plant's own model at each month's mean UV and temperature, in the worst month or over the year."""
    batches = floats(months, "batches_day")
    weights = batches * floats(months, "days")
    if is_by_month:
        weights = np.where(batches == batches.min(), weights, 0)
    used = weights > 0
    uv_w_m2 = floats(months, "uv_wh_m2_day")[used] / floats(months, "operating_h_day")[used]
    # Frozen or too hot, the model does not respond to temperature. The true temperature may be one at which it does.
    temp_c = water_c[used].clip(_TEMPERATURE_STEP_C, parameters.max_temp_c)

    def cycle_h(uv_w_m2: Floats, temp_c: Floats) -> Floats:
        if plant.process == "uv_energy":
            energy_kj_l = plant.uv_energy_kj_l or parameters.uv_energy_kj_l
            return sizing.energy_time_h(uv_w_m2, energy_kj_l, plant.lit_area_m2_m3) + plant.turnaround_h
        table = photo_fenton.tabulate(parameters.kinetics, plant.batch, plant.mineralisation_pct / 100)
        return table.at(uv_w_m2, temp_c)[0] + plant.turnaround_h

    def slowing(slower_h: Floats) -> float:
        """A month in which the peroxide runs out at these means tells nothing."""
        logs = np.ma.masked_invalid(np.log(slower_h / cycle_h(uv_w_m2, temp_c)))
        return float(np.ma.average(logs, weights=weights[used])) if logs.count() else 0.0

    return _Sensitivity(
        slowing(cycle_h(uv_w_m2 / _UV_STEP, temp_c)) / math.log(_UV_STEP),
        100 * slowing(cycle_h(uv_w_m2, temp_c - _TEMPERATURE_STEP_C)) / _TEMPERATURE_STEP_C,
    )


def _of_a_given_reactor(
    design: dict[str, Any], of_spells: Range, capacity: Budget, daily_m3: Floats, demand_m3_day: float
) -> Range:
    """A given reactor is not resized, so its buffer takes up the error in capacity too.

    The high end is NaN where the reactor may be too small for the year, as then no buffer is enough.
    """
    buffer_m3, factors = design["buffer_m3"], ranges.amount_range(1, capacity)
    usual, least, most = (
        float(sizing.buffer_m3(demand_m3_day - factor * daily_m3)) for factor in (1, factors.high, factors.low)
    )
    low = max(buffer_m3 - math.hypot(buffer_m3 - of_spells.low, usual - least), 0)
    if factors.low * daily_m3.mean() < demand_m3_day:
        return Range(low, math.nan, factors.main_cause)
    cause = factors.main_cause if most - usual > of_spells.high - buffer_m3 else of_spells.main_cause
    return Range(low, buffer_m3 + math.hypot(of_spells.high - buffer_m3, most - usual), cause)
