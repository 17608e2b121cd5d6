"""What aerosol costs each PV system under all skies, in energy and in money."""

from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from tiltcore import periods
from tiltcore.arrays import Floats, safe_divide
from tiltcore.clearsky.all_sky import under_clean_atmosphere
from tiltcore.series import IrradianceSeries
from warehouse.analyses.pv import arrays, value
from warehouse.analyses.pv.arrays import Array, Planes, conditions_of, installed, usual_atmosphere
from warehouse.analyses.resource import weather
from warehouse.analyses.resource.series import SERIES_TABLES, by_period, each_series, provenance_of
from warehouse.catalog.series import Dataset
from warehouse.catalog.stand_ins import ASSUMED
from warehouse.engine.analysis import Analysis, Result
from warehouse.engine.inputs import Inputs
from warehouse.engine.results import Columns
from warehouse.frames import floats
from warehouse.language.stored import coded, joined

_METHOD = coded("scaled_clear_sky", "a clear-sky model's loss is scaled by the clouds of each step")


def run(inputs: Inputs) -> Iterator[Result]:
    for dataset, _, series in each_series(inputs):
        if inputs.rows("internal.atmosphere", dataset)["aod_source"][0] != ASSUMED:
            yield from _results(series.daytime, dataset, inputs)


def _results(series: IrradianceSeries, dataset: Dataset, inputs: Inputs) -> Iterator[Result]:
    clean_aod500, usual = inputs.settings.aerosol.clean_aod500, usual_atmosphere(series.month, dataset, inputs)
    skies = under_clean_atmosphere(
        series.irradiance, series.month, usual, series.albedo, inputs.location.altitude_m, clean_aod500
    )
    hazy, _, _ = conditions_of(series, dataset, inputs)
    clean = replace(hazy, aod500=np.full(len(series), clean_aod500))
    cases = ((series.irradiance, hazy), (skies.all_sky, clean), (skies.in_sunshine, clean))
    atmosphere = _atmosphere(series, dataset, inputs)
    for array in installed(dataset, inputs, series.sky_model):
        ac_kw = [
            array.rated_kwp * array.output(Planes(sky, series.albedo, series.horizon), conditions)[-1]
            for sky, conditions in cases
        ]
        caveat = joined(_caveats(array, series, dataset, inputs))
        columns = {"system": array.name, **_losses(array, series, ac_kw, inputs), **atmosphere, "caveat": caveat}
        yield Result("aerosol_pv_loss", dataset.dataset, by_period(series, columns))


def _losses(array: Array, series: IrradianceSeries, ac_kw: list[Floats], inputs: Inputs) -> Columns:
    """From the power as it is, under a clean atmosphere, and under one that is clean only in sunshine."""
    actual_kwh, clean_kwh, in_sunshine_kwh = map(series.period_totals, ac_kw)
    columns = {
        "energy_kwh": actual_kwh,
        "loss_kwh": clean_kwh - actual_kwh,
        "loss_pct": 100 * safe_divide(clean_kwh - actual_kwh, clean_kwh, otherwise=np.nan),
        "sunshine_loss_kwh": in_sunshine_kwh - actual_kwh,
    }
    if not array.system.tariff:
        return columns
    actual, clean = (value.totals(array.system, series, kw, inputs) for kw in ac_kw[:2])
    return {**columns, "loss_value": clean["value"] - actual["value"], "currency": actual["currency"]}


def _atmosphere(series: IrradianceSeries, dataset: Dataset, inputs: Inputs) -> Columns:
    months = inputs.rows("internal.atmosphere", dataset).sort("month")
    is_interpolated = months["aod_source"] == "interpolated"
    return {
        "aod500": periods.period_weights(series.months.days) @ floats(months, "aod500"),
        "clean_aod500": inputs.settings.aerosol.clean_aod500,
        "aerosol_dataset": months.filter(~is_interpolated)["aod_source"][0],
        "interpolated_month_count": periods.HAS_MONTH @ is_interpolated.to_numpy().astype(int),
    }


def _caveats(array: Array, series: IrradianceSeries, dataset: Dataset, inputs: Inputs) -> Iterator[str]:
    yield _METHOD
    if inputs.rows("internal.atmosphere", dataset)["ssa_source"][0] == ASSUMED:
        yield coded("absorption_assumed", "how much the aerosol absorbs is assumed")
    if provenance_of(dataset, "broadband", inputs)["modelled_split_pct"] > 50:
        yield coded("beam_modelled", "the beam is modelled from GHI")
    if array.system.tariff and (of_the_tariff := value.indicative_reason(array.system, series, inputs)):
        yield of_the_tariff


ANALYSIS = Analysis(
    "aerosol pv loss",
    version=2,
    outputs=("aerosol_pv_loss",),
    run=run,
    reads=(*SERIES_TABLES, *weather.READS, *arrays.READS),
    bands=("broadband",),
    settings=("aerosol", *arrays.SETTINGS, *value.SETTINGS),
)
