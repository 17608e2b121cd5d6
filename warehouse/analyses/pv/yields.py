"""Each PV system's all-sky energy, with the loss at each step."""

from collections.abc import Iterator
from typing import Any

import numpy as np

from tiltcore import periods
from tiltcore.arrays import Floats, safe_divide
from tiltcore.pv import power
from warehouse.analyses.pv import arrays, measurements
from warehouse.analyses.pv.arrays import Array, Planes, conditions, installed, usual_air
from warehouse.analyses.resource import weather
from warehouse.analyses.resource.broadband import FROM_SUNSHINE
from warehouse.analyses.resource.record import Record
from warehouse.catalog.series import Dataset
from warehouse.engine.analysis import Analysis, Inputs, Result
from warehouse.engine.results import Columns, by_column


def run(inputs: Inputs) -> Iterator[Result]:
    from_plane = list(measurements.power_from_measured_plane(inputs))
    yield from (Result("pv_scores", row["measured_dataset"], row) for row in from_plane)
    for dataset in inputs.datasets:
        # A few days of a month are enough for scores, though not for a yield.
        has_measurements = any(other.system for other in inputs.datasets)
        if record := Record.of(dataset, "broadband", inputs, needs_a_month=not has_measurements):
            yield from _results(record, dataset, from_plane, inputs)


def _results(record: Record, dataset: Dataset, from_plane: list[dict[str, Any]], inputs: Inputs) -> Iterator[Result]:
    steps = record.steps
    planes, air = Planes(steps.light, steps.albedo, record.horizon), usual_air(steps.month, dataset, inputs)
    at_the_panel, *matched = conditions(steps.middle_s, steps.light.sun, air, dataset, inputs)
    temperature, wind = (one.sources(steps.month, steps.mean_day_h * steps.light.ghi) for one in matched)
    for array in installed(dataset, inputs, record.sky_model):
        output = array.output(planes, at_the_panel)
        scores = list(measurements.against_model(array, record, planes, output[-1], dataset, inputs))
        yield Result("pv_scores", dataset.dataset, by_column(scores))
        yield Result("yearly_pv_yield", dataset.dataset, _years(array, record, output[-1]))
        doubts = [_doubt(array, dataset, *sources, inputs) for sources in zip(temperature, wind, strict=True)]
        energies = _energies(array, record, planes, output, measurements.correction(array.name, [*scores, *from_plane]))
        sources = {"temperature_source": temperature, "wind_source": wind, "indicative_reason": doubts}
        rows = record.by_period({**energies, **sources, "is_indicative": list(map(bool, doubts))})
        yield Result("pv_yield", dataset.dataset, rows)


def _years(array: Array, record: Record, output: Floats) -> Columns:
    kwh_kwp = record.by_month_and_year(output).sum(axis=0)
    energies = {"energy_kwh": kwh_kwp * array.system.rated_kwp, "specific_yield_kwh_kwp": kwh_kwp}
    return {"system": array.name, "year": record.complete_years, **energies}


def _energies(array: Array, record: Record, planes: Planes, output: Floats, correction: float) -> dict[str, Any]:
    monthly = [record.mean_day(step) for step in (array.unshaded(planes) / power.STC_W_M2, *output)]
    totals = np.array(monthly) @ (periods.HAS_MONTH * record.month_days).T
    kwh_kwp, losses_pct = totals[1:], 100 * (1 - safe_divide(totals[1:], totals[:-1], otherwise=np.nan))
    plane = {"tilt_deg": array.tilt_deg, "azimuth_deg": array.azimuth_deg, "sky_model": array.sky_model}
    return {
        "system": array.name,
        **(dict.fromkeys(plane) if array.system.is_cpv else plane),
        "orientation_source": array.orientation_source,
        "collector": array.system.collector,
        "rated_kwp": array.system.rated_kwp,
        "poa_kwh_m2": kwh_kwp[0],
        "energy_kwh": kwh_kwp[-1] * array.system.rated_kwp,
        "specific_yield_kwh_kwp": kwh_kwp[-1],
        "performance_ratio_pct": 100 * safe_divide(kwh_kwp[-1], kwh_kwp[0], otherwise=np.nan),
        **{f"{step}_loss_pct": loss_pct for step, loss_pct in zip(("shading", *power.STEPS), losses_pct, strict=True)},
        "corrected_energy_kwh": kwh_kwp[-1] * array.system.rated_kwp * correction,
    }


def _doubt(array: Array, dataset: Dataset, temperature_source: str, wind_source: str, inputs: Inputs) -> str | None:
    """The weightiest reason to take a period's yield as indicative, if there is one."""
    air = inputs.frames["internal.atmosphere", dataset.dataset]
    is_air_assumed = weather.ASSUMED in (air["aod_source"][0], air["water_source"][0])
    doubts = {
        FROM_SUNSHINE: dataset.derived_from,
        "the light is monthly means": dataset.step == "monthly",
        "the beam is modelled from GHI": array.system.is_cpv
        and inputs.frames["result_inputs", dataset.dataset, "broadband"]["modelled_split_pct"][0] > 50,
        "the air temperature is assumed": weather.ASSUMED in temperature_source.split("+"),
        array.system.doubt: array.system.doubt,
        "a row's shadow costs only its light, not the mismatch between cells": array.ground_coverage_ratio,
        "the wind is assumed": weather.ASSUMED in wind_source.split("+"),
        "aerosol or water is assumed in the spectral factor": is_air_assumed and array.system.technology != "neutral",
    }
    return next((doubt for doubt, is_so in doubts.items() if is_so), None)


ANALYSIS = Analysis(
    "pv",
    version=2,
    outputs=("pv_yield", "pv_scores", "yearly_pv_yield"),
    run=run,
    reads=(*weather.READS, *arrays.READS, *measurements.READS),
    depends_on=("atmosphere", "broadband orientation", "collectors"),
    settings=("systems", "weather"),
)
