"""Each PV system's all-sky energy, with the loss at each step."""

from collections.abc import Iterator
from typing import Any

import numpy as np

from tiltcore import periods
from tiltcore.arrays import Floats, safe_divide
from tiltcore.pv import power
from tiltcore.series import IrradianceSeries
from tiltcore.stats import ranges
from warehouse.analyses.pv import arrays, measurements
from warehouse.analyses.pv.arrays import Array, Planes, conditions, installed, usual_atmosphere
from warehouse.analyses.resource import budgets, weather
from warehouse.analyses.resource.broadband import FROM_SUNSHINE
from warehouse.analyses.resource.series import SERIES_TABLES, by_period, provenance_of, series_of
from warehouse.catalog.series import Dataset
from warehouse.catalog.stand_ins import ASSUMED, stand_in
from warehouse.engine.analysis import Analysis, Result
from warehouse.engine.inputs import Inputs
from warehouse.engine.results import Columns, by_column

_INDICATIVE_ABOVE_PCT = 6


def run(inputs: Inputs) -> Iterator[Result]:
    from_plane = list(measurements.power_from_measured_plane(inputs))
    yield from (Result("pv_scores", row["measured_dataset"], row) for row in from_plane)
    for dataset in inputs.datasets:
        # A few days of a month are enough for scores, though not for a yield.
        has_measurements = any(other.system for other in inputs.datasets)
        if (series := series_of(dataset, "broadband", inputs, needs_a_month=not has_measurements)) is not None:
            yield from _results(series.daytime, dataset, from_plane, inputs)


def _results(
    series: IrradianceSeries, dataset: Dataset, from_plane: list[dict[str, Any]], inputs: Inputs
) -> Iterator[Result]:
    planes, usual = (
        Planes(series.irradiance, series.albedo, series.horizon),
        usual_atmosphere(series.month, dataset, inputs),
    )
    at_the_panel, *matched = conditions(series.middle_s, series.sun, usual, dataset, inputs)
    temperature, wind = (one.sources(series.month, series.mean_day_h * series.irradiance.ghi) for one in matched)
    for array in installed(dataset, inputs, series.sky_model):
        output = array.output(planes, at_the_panel)
        scores = list(measurements.against_model(array, series, planes, output[-1], dataset, inputs))
        yield Result("pv_scores", dataset.dataset, by_column(scores))
        yield Result("yearly_pv_yield", dataset.dataset, _years(array, series, output[-1]))
        reasons = [_indicative_reason(array, dataset, source, inputs) for source in temperature]
        energies = _energies(array, series, planes, output, measurements.correction(array.name, [*scores, *from_plane]))
        sources = {"temperature_source": temperature, "wind_source": wind, "indicative_reason": reasons}
        rows = by_period(series, {**energies, **sources, "is_indicative": list(map(bool, reasons))})
        yield Result("pv_yield", dataset.dataset, rows)


def _years(array: Array, series: IrradianceSeries, output: Floats) -> Columns:
    kwh_kwp = series.by_month_and_year(output).sum(axis=0)
    energies = {"energy_kwh": kwh_kwp * array.system.rated_kwp, "specific_yield_kwh_kwp": kwh_kwp}
    return {"system": array.name, "year": series.complete_years, **energies}


def _energies(
    array: Array, series: IrradianceSeries, planes: Planes, output: Floats, correction: float
) -> dict[str, Any]:
    monthly = [series.mean_day(step) for step in (array.unshaded(planes) / power.STC_W_M2, *output)]
    totals = np.array(monthly) @ (periods.HAS_MONTH * series.months.days).T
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


def _indicative_reason(array: Array, dataset: Dataset, temperature: str, inputs: Inputs) -> str | None:
    """The main cause, if there is one, that can alone move a period's yield by more than `_INDICATIVE_ABOVE_PCT`."""
    system = array.system
    if dataset.derived_from:
        return FROM_SUNSHINE
    if dataset.step == "monthly":
        return "the light is monthly means"
    if ranges.COVERAGE_FACTOR * budgets.level_shift_pct(dataset, "broadband", inputs) > _INDICATIVE_ABOVE_PCT:
        return "the sensor changes level"
    if system.is_cpv and provenance_of(dataset, "broadband", inputs)["modelled_split_pct"] > 50:
        return "the beam is modelled from GHI"
    error_c = budgets.temperature_error_c(temperature, inputs.settings.ranges)
    if ranges.COVERAGE_FACTOR * error_c * abs(system.module.temp_coefficient_pct_c) > _INDICATIVE_ABOVE_PCT:
        return f"the air temperature is {stand_in([temperature])}"
    if system.has_unverified_constants:
        return "the concentrator's thermal constants are unverified"
    if array.ground_coverage_ratio:
        return "a row's shadow costs only its light, not the mismatch between cells"
    if system.is_cpv and inputs.rows("internal.atmosphere", dataset)["aod_source"][0] == ASSUMED:
        return "aerosol is assumed in the concentrator's spectral factor"
    return None


ANALYSIS = Analysis(
    "pv",
    version=4,
    outputs=("pv_yield", "pv_scores", "yearly_pv_yield"),
    run=run,
    reads=(*SERIES_TABLES, *budgets.READS, *weather.READS, *arrays.READS, *measurements.READS),
    bands=("broadband",),
    settings=(*arrays.SETTINGS, "ranges"),
)
