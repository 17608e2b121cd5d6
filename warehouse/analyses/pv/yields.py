"""Each PV system's all-sky energy, with the loss at each step."""

from collections.abc import Iterator
from itertools import pairwise
from typing import Any

import numpy as np

from tiltcore import periods
from tiltcore.arrays import Floats, safe_divide
from tiltcore.pv import power
from tiltcore.series import IrradianceSeries
from tiltcore.stats import ranges
from warehouse.analyses.pv import arrays, measurements, value
from warehouse.analyses.pv.arrays import Array, Planes, conditions_of, installed
from warehouse.analyses.resource import budgets, weather
from warehouse.analyses.resource.series import SERIES_TABLES, by_month_and_hour, by_period, provenance_of, series_of
from warehouse.catalog.series import Dataset
from warehouse.catalog.stand_ins import ASSUMED, stand_in
from warehouse.engine.analysis import Analysis, Result
from warehouse.engine.inputs import Inputs
from warehouse.engine.results import Columns, by_column, where
from warehouse.language.stored import coded
from warehouse.settings.pv import headline_system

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
    planes = Planes(series.irradiance, series.albedo, series.horizon)
    at_the_panel, *matched = conditions_of(series, dataset, inputs)
    temperature, wind = (one.sources(series.month, series.mean_day_h * series.irradiance.ghi) for one in matched)
    of_irradiance = _reason_of_irradiance(dataset, inputs)
    for array in installed(dataset, inputs, series.sky_model):
        output = array.output(planes, at_the_panel)
        scores = list(measurements.against_model(array, series, planes, output, dataset, inputs))
        yield Result("pv_scores", dataset.dataset, by_column(scores))
        yield Result("yearly_pv_yield", dataset.dataset, _years(array, series, output[-1]))
        yield Result("internal.pv_hours", dataset.dataset, _mean_days(array, series, output[-1]))
        of_metering = value.indicative_reason(array.system, series, inputs)
        by_source = {source: _reason_of_system(array, dataset, source, inputs) for source in set(temperature)}
        reasons = [of_irradiance or by_source[source] or of_metering for source in temperature]
        energies = _energies(array, series, planes, output, measurements.correction(array.name, [*scores, *from_plane]))
        sources = {"temperature_source": temperature, "wind_source": wind, "indicative_reason": reasons}
        energies |= value.totals(array.system, series, output[-1] * array.rated_kwp, inputs)
        energies["is_headline"] = array.name == headline_system(inputs.settings.systems)
        rows = by_period(series, {**energies, **sources, "is_indicative": list(map(bool, reasons))})
        yield Result("pv_yield", dataset.dataset, rows)


def _years(array: Array, series: IrradianceSeries, output: Floats) -> Columns:
    kwh_kwp = series.by_month_and_year(output).sum(axis=0)
    energies = {"energy_kwh": kwh_kwp * array.rated_kwp, "specific_yield_kwh_kwp": kwh_kwp}
    return {"system": array.name, "year": series.complete_years, **energies}


def _mean_days(array: Array, series: IrradianceSeries, output: Floats) -> Columns:
    ac_w_kwp = by_month_and_hour(series, 1000 * output, series.sun.lit_fraction)
    return where(series.is_usable, {"system": array.name, "month": np.arange(1, 13), "ac_w_kwp": ac_w_kwp})


def _energies(
    array: Array, series: IrradianceSeries, planes: Planes, output: Floats, correction: float
) -> dict[str, Any]:
    unshaded = array.unshaded(planes, output[0] * power.STC_W_M2) / power.STC_W_M2
    # The first two are summed alike, so that an open plane's loss to shade is exactly 0.
    totals = np.vstack([series.period_totals(stages) for stages in (unshaded, output[0], output[1:])])
    system, (unshaded_kwh_m2, poa_kwh_m2, *_, kwh_kwp) = array.system, totals
    rear_kwh_m2 = series.period_totals(array.on_rear(planes) / power.STC_W_M2) if system.bifaciality else None
    clipped = series.period_totals(power.clipped(output[-2], system.electrics))
    return {
        "system": array.name,
        "tilt_deg": array.tilt_deg if system.has_one_tilt else None,
        "azimuth_deg": array.azimuth_deg if system.has_one_tilt else None,
        "sky_model": None if system.is_cpv else array.sky_model,
        "orientation_source": array.orientation_source,
        "collector": system.collector,
        "mount": "two_axis" if system.is_cpv else system.mount,
        "objective": system.objective,
        "rated_kwp": array.rated_kwp,
        "ground_coverage_ratio": array.ground_coverage_ratio or None,
        "albedo": system.albedo,
        "area_m2": system.area_m2,
        "unshaded_poa_kwh_m2": unshaded_kwh_m2,
        "poa_kwh_m2": poa_kwh_m2,
        "rear_kwh_m2": rear_kwh_m2,
        "energy_kwh": kwh_kwp * array.rated_kwp,
        "energy_kwh_day": safe_divide(kwh_kwp * array.rated_kwp, periods.HAS_MONTH @ series.months.days),
        "specific_yield_kwh_kwp": kwh_kwp,
        "energy_kwh_m2": kwh_kwp * array.rated_kwp / system.area_m2 if system.area_m2 else None,
        "performance_ratio_pct": 100 * safe_divide(kwh_kwp, unshaded_kwh_m2, otherwise=np.nan),
        **_losses(totals, clipped),
        "corrected_energy_kwh": kwh_kwp * array.rated_kwp * correction,
    }


def _losses(totals: Floats, clipped: Floats) -> dict[str, Floats]:
    """From the energy in the open, on the front and after each step; and the DC energy that the inverter refuses."""
    steps = dict(zip(("shading", *power.STEPS), pairwise(totals), strict=True))
    dc, ac = steps["inverter"]
    steps |= {"clipping": (dc, dc - clipped), "conversion": (dc - clipped, ac)}
    losses = {
        f"{step}_loss_pct": 100 * (1 - safe_divide(after, before, otherwise=np.nan))
        for step, (before, after) in steps.items()
    }
    losses["bifacial_gain_pct"] = 0 - losses.pop("bifacial_loss_pct")  # negation would give a negative zero
    return losses


def _reason_of_irradiance(dataset: Dataset, inputs: Inputs) -> str | None:
    """The main cause, if there is one, that can alone move every yield by more than `_INDICATIVE_ABOVE_PCT`."""
    if of_the_light := provenance_of(dataset, "broadband", inputs)["indicative_reason"]:
        return str(of_the_light)
    if dataset.step == "monthly":
        return coded("monthly_means", "the light is monthly means")
    if ranges.COVERAGE_FACTOR * budgets.level_shift_pct(dataset, "broadband", inputs) > _INDICATIVE_ABOVE_PCT:
        return coded("sensor_changes_level", "the sensor changes level")
    return None


def _reason_of_system(array: Array, dataset: Dataset, temperature: str, inputs: Inputs) -> str | None:
    """The same for one system, in a period whose air temperature has this source."""
    system = array.system
    if system.is_cpv and provenance_of(dataset, "broadband", inputs)["modelled_split_pct"] > 50:
        return coded("beam_modelled", "the beam is modelled from GHI")
    error_c = budgets.temperature_error_c(temperature, inputs.settings.ranges)
    if ranges.COVERAGE_FACTOR * error_c * abs(system.module.temp_coefficient_pct_c) > _INDICATIVE_ABOVE_PCT:
        return coded("temperature_stand_in", "the air temperature is {source}", source=stand_in([temperature]))
    if system.has_unverified_constants:
        return coded("concentrator_unverified", "the concentrator's thermal constants are unverified")
    if of_the_layout := _reason_of_layout(array):
        return of_the_layout
    if system.is_cpv and inputs.rows("internal.atmosphere", dataset)["aod_source"][0] == ASSUMED:
        return coded("spectrum_assumed", "aerosol is assumed in the concentrator's spectral factor")
    return None


def _reason_of_layout(array: Array) -> str | None:
    system = array.system
    if system.area_m2 and not array.ground_coverage_ratio and system.ground_coverage_ratio is None:
        return coded(
            "area_as_one_slope", "area_m2 is taken as one slope full of modules, as no ground_coverage_ratio is given"
        )
    if array.ground_coverage_ratio and not system.backtracks:
        if system.shading_partitions:
            return coded("mismatch_estimated", "the electrical loss from a row's shadow is a simple estimate")
        return coded("mismatch_left_out", "a row's shadow costs only its light, not the mismatch between cells")
    if system.bifaciality:
        return coded(
            "rear_unverified", "the rear's irradiance rests on the albedo, and on an unverified loss to the structure"
        )
    return None


ANALYSIS = Analysis(
    "pv",
    version=7,
    outputs=("pv_yield", "pv_scores", "yearly_pv_yield", "internal.pv_hours"),
    run=run,
    reads=(*SERIES_TABLES, *budgets.READS, *weather.READS, *arrays.READS, *measurements.READS),
    bands=("broadband",),
    settings=(*arrays.SETTINGS, *value.SETTINGS, "ranges"),
)
