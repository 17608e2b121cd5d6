"""The best tilt and azimuth of each dataset, under every sky model."""

from collections.abc import Iterator, Sequence
from dataclasses import replace
from functools import partial
from typing import Any

import numpy as np
import polars as pl

from tiltcore import periods, uv
from tiltcore.arrays import Floats
from tiltcore.irradiance.sky import SKY_MODELS
from tiltcore.orientation import optimum
from tiltcore.orientation.optimum import Optima
from tiltcore.orientation.skymap import SkyMap
from tiltcore.orientation.tracking import Trackers
from tiltcore.series import COMPONENTS, IrradianceSeries
from warehouse.analyses.resource.series import SERIES_TABLES, by_period, each_series, provenance_of
from warehouse.catalog.series import Dataset
from warehouse.engine.analysis import Analysis, Result
from warehouse.engine.inputs import Inputs
from warehouse.engine.results import Columns, where
from warehouse.expressions.arguments import as_struct
from warehouse.expressions.optima import optima_of, optimum_planes, surfaces_of
from warehouse.frames import rows_where
from warehouse.settings.collectors import Tracker

ANGLES = ("tilt_deg", "azimuth_deg", "tilt_low_deg", "tilt_high_deg", "azimuth_low_deg", "azimuth_high_deg")

_CLOCK_ERROR_S = 600
_CURVE_AZIMUTHS_DEG = np.arange(0, 360, 30)


def run(sky_models: Sequence[str], inputs: Inputs) -> Iterator[Result]:
    for dataset, _, series in each_series(inputs):
        for table, rows in _tables(series, sky_models, inputs.settings.tracker):
            yield Result(table, dataset.dataset, rows)


def search(series: IrradianceSeries, sky_models: Sequence[str]) -> pl.Series:
    """Run the polars function `optimum_planes` on a series."""
    own = replace(series)  # a copy, so that what it caches for years of minutes is freed again
    steps = pl.DataFrame({name: getattr(own, name) for name in ("start_utc", "duration_s", *COMPONENTS)})
    steps = steps.with_columns(weight=own.mean_day_h, albedo=own.albedo, month=own.month.astype(np.int8))
    rows = as_struct(**{name: name for name in steps.columns}, **vars(series.location))
    return steps.select(optimum_planes(rows, sky_models, series=series)).to_series()


def _tables(series: IrradianceSeries, sky_models: Sequence[str], tracker: Tracker) -> Iterator[tuple[str, Columns]]:
    days, planes = series.months.days, search(series, sky_models)
    by_facing = {facing: optima_of(planes, facing) for facing in optimum.FACINGS}
    trackers = Trackers(sky_models, series.horizon, **vars(tracker))
    series.accumulate(trackers)
    for at, (sky_model, monthly) in enumerate(zip(sky_models, surfaces_of(planes), strict=True)):
        tracked = {kind: float(months @ days / days.sum()) for kind, months in trackers.irradiation[sky_model].items()}
        for facing in optimum.FACINGS:
            keys, optima = {"sky_model": sky_model, "facing": facing}, by_facing[facing][at]
            columns = optimum_columns(series, optima)
            if (sky_model, facing, series.resolution) == (series.sky_model, "free", "subdaily"):
                columns["tilt_per_10_min_deg"], columns["azimuth_per_10_min_deg"] = _clock_moves_deg(series, optima)
            yield "optimum_orientation", by_period(series, {**keys, **columns})
            if series.is_usable.all():
                schedules = optimum.schedule_irradiation(monthly, days, optima, series.location) | tracked
                yield "adjustment_gain", {**keys, **_gains(schedules)}
        if sky_model == series.sky_model:
            yield "internal.tilt_curves", where(np.repeat(series.is_usable, len(_CURVE_AZIMUTHS_DEG)), _curves(monthly))


def optimum_columns(series: IrradianceSeries, optima: Optima) -> dict[str, Floats]:
    """For all periods, the figures of `optimum_orientation`."""
    return {
        **angles(optima),
        "irradiation_wh_m2_day": optima.irradiation,
        "horizontal_wh_m2_day": optima.horizontal,
        "gain_pct": optima.gain_pct,
        "coverage_pct": (periods.period_weights(series.months.days) @ series.months.coverage_pct).round(6),
    }


def angles(optima: Optima, names: tuple[str, ...] = ANGLES, prefix: str = "") -> dict[str, Floats]:
    """As columns. A period without irradiation has none."""
    return {prefix + name: np.where(optima.irradiation != 0, getattr(optima, name), np.nan) for name in names}


def _clock_moves_deg(series: IrradianceSeries, optima: Optima) -> Floats:
    """The most that a clock running early or late moves each period's best tilt, and its best azimuth."""

    def with_clock_error(error_s: float) -> Optima:
        sky_map = SkyMap([series.sky_model], series.horizon)
        series.accumulate(sky_map, clock_error_s=error_s)
        planes = optimum.period_planes(sky_map.irradiation(series.sky_model), series.months.days)
        return optimum.find_optima(planes, series.location, "free")

    if series.daytime.is_split_modelled.any():  # or another model of the split would pass for the clock's effect
        optima = with_clock_error(0)
    moves_deg = []
    for moved in map(with_clock_error, (-_CLOCK_ERROR_S, _CLOCK_ERROR_S)):
        turn_deg = (moved.azimuth_deg - optima.azimuth_deg + 180) % 360 - 180
        is_tilted = (moved.tilt_deg > 0) & (optima.tilt_deg > 0)  # a flat plane has no azimuth to turn
        moves_deg.append([moved.tilt_deg - optima.tilt_deg, np.where(is_tilted, turn_deg, 0)])
    return np.where(optima.irradiation > 0, np.abs(moves_deg).max(axis=0), np.nan)


def _gains(schedules: dict[str, float]) -> Columns:
    irradiation = np.array(list(schedules.values()))
    gain_pct = optimum.gain_pct(irradiation, np.array(schedules["horizontal"]))
    return {"schedule": list(schedules), "irradiation_wh_m2_day": irradiation, "gain_pct": gain_pct}


def _curves(monthly: Floats) -> Columns:
    return {
        "month": np.repeat(np.arange(1, 13), len(_CURVE_AZIMUTHS_DEG)),
        "azimuth_deg": np.tile(_CURVE_AZIMUTHS_DEG, 12),
        "irradiation_wh_m2_day": monthly[:, :, _CURVE_AZIMUTHS_DEG].transpose(0, 2, 1).reshape(-1, 91),
    }


def tilt_curves(dataset: Dataset, band: str, inputs: Inputs) -> Floats:
    """Irradiation towards the equator, by usable month and tilt. The analysis must read `internal.tilt_curves`."""
    curves = inputs.rows("internal.tilt_curves", dataset, band)
    places = np.flatnonzero(curves["azimuth_deg"].to_numpy() == inputs.location.equator_azimuth_deg)
    by_plane = curves["irradiation_wh_m2_day"].explode().to_numpy().reshape(-1, 91).astype(float)
    return np.asarray(by_plane[places[curves["month"].to_numpy()[places].argsort()]])


def stored_optima(dataset: Dataset, band: str, inputs: Inputs, facing: str = "equator") -> dict[str, dict[str, Any]]:
    """Under the default sky model, by period with irradiation. The analysis must read `optimum_orientation`."""
    optima, provenance = inputs.rows("optimum_orientation", dataset, band), provenance_of(dataset, band, inputs)
    select = partial(rows_where, optima, sky_model=provenance["default_sky_model"], facing=facing)
    rows = inputs.once((stored_optima, dataset, band, facing), select)
    return {row["period"]: row for row in rows if row["tilt_deg"] is not None}


def best_tilts(dataset: Dataset, band: str, inputs: Inputs) -> dict[str, int]:
    """The tilts of `stored_optima`."""
    return {period: row["tilt_deg"] for period, row in stored_optima(dataset, band, inputs).items()}


def _analysis(band: str, sky_models: Sequence[str]) -> Analysis:
    return Analysis(
        f"{band} orientation",
        version=2,
        outputs=("optimum_orientation", "adjustment_gain", "internal.tilt_curves"),
        band=band,
        run=partial(run, sky_models),
        reads=SERIES_TABLES,
        bands=(band,),
        settings=("tracker",),
    )


BROADBAND = _analysis("broadband", tuple(SKY_MODELS))
UV = _analysis("uv", uv.SKY_MODELS)
