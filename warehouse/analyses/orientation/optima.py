"""The best tilt and azimuth of each dataset, under every sky model."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import replace
from functools import partial
from typing import TYPE_CHECKING, Any

import numpy as np
import polars as pl

from tiltcore import periods, uv
from tiltcore.arrays import Floats, Ints
from tiltcore.deferred import Deferred
from tiltcore.irradiance.sky import SKY_MODELS
from tiltcore.orientation import optimum
from tiltcore.orientation.optimum import Optima
from tiltcore.orientation.skymap import SkyMap
from tiltcore.orientation.tracking import Trackers
from tiltcore.rounding import to_bits_of_first
from tiltcore.series import COMPONENTS, IrradianceSeries
from warehouse.analyses.resource.series import SERIES_TABLES, each_series, provenance_of
from warehouse.catalog.series import Dataset
from warehouse.engine.analysis import Analysis, Result
from warehouse.engine.inputs import Inputs
from warehouse.engine.results import Columns, where
from warehouse.expressions.arguments import as_struct
from warehouse.expressions.optima import Search, optimum_planes, searches_of
from warehouse.settings.collectors import Tracker

if TYPE_CHECKING:
    from tiltcore.orientation import surfaces
else:
    surfaces = Deferred("tiltcore.orientation.surfaces")

ANGLES = ("tilt_deg", "azimuth_deg", "tilt_low_deg", "tilt_high_deg", "azimuth_low_deg", "azimuth_high_deg")

_CLOCK_ERROR_S = 600
_CURVE_BITS = 17  # a curve is stored to 8 millionths of the flat plane's irradiation
_CURVE_AZIMUTHS_DEG = np.arange(0, 360, 30)
# Tilts and azimuths, shape (2, planes), in the order in which they are stored.
_CURVE_PLANES = np.reshape(np.meshgrid(np.arange(91), _CURVE_AZIMUTHS_DEG), (2, -1))
_MAP_PLANES = np.mgrid[: 91 : optimum.MAP_STEP_DEG, : 360 : optimum.MAP_STEP_DEG].reshape(2, -1)


def run(sky_models: Sequence[str], inputs: Inputs) -> Iterator[Result]:
    for dataset, _, series in each_series(inputs):
        for table, rows in _tables(series, sky_models, inputs.settings.tracker):
            yield Result(table, dataset.dataset, rows)


def search(series: IrradianceSeries, sky_models: Sequence[str], kept: Mapping[str, Ints]) -> list[Search]:
    """Run the polars function `optimum_planes` on a series."""
    own = replace(series)  # a copy, so that what it caches for years of minutes is freed again
    steps = {name: getattr(own, name) for name in ("start_utc", "duration_s", *COMPONENTS)}
    steps |= {"weight": own.mean_day_h, "albedo": own.albedo, "month": own.month.astype(np.int8)}
    del own  # and its months with it, which take eight bytes a step
    rows = as_struct(**{name: name for name in steps}, **vars(series.location))
    frame = pl.DataFrame([pl.Series(name, values) for name, values in steps.items()])
    planes = frame.select(optimum_planes(rows, sky_models, series=series, kept=kept))
    return searches_of(planes.to_series())


def _tables(series: IrradianceSeries, sky_models: Sequence[str], tracker: Tracker) -> Iterator[tuple[str, Columns]]:
    kept = {series.sky_model: np.hstack([_CURVE_PLANES, _MAP_PLANES])}
    searches = dict(zip(sky_models, search(series, sky_models, kept), strict=True))
    yield "optimum_orientation", _optimum_rows(series, searches)
    if series.is_usable.all():
        yield "adjustment_gain", _gain_rows(series, searches, tracker)
    if series.sky_model in searches:
        on_curves, on_map = np.hsplit(searches[series.sky_model].kept, [_CURVE_PLANES.shape[1]])
        yield "internal.tilt_curves", where(np.repeat(series.is_usable, len(_CURVE_AZIMUTHS_DEG)), _curves(on_curves))
        if series.is_usable.all():
            yield "internal.yearly_planes", _yearly_planes(on_map, series.months.days)


def _optimum_rows(series: IrradianceSeries, searches: dict[str, Search]) -> Columns:
    by_key = {(model, facing): optima for model, found in searches.items() for facing, optima in found.optima.items()}
    moves_deg = np.full((2, len(by_key), len(periods.PERIODS)), np.nan)
    if series.resolution == "subdaily" and (usual := (series.sky_model, "free")) in by_key:
        moves_deg[:, list(by_key).index(usual)] = _clock_moves_deg(series, by_key[usual])
    columns = {
        **_keys(list(by_key), "period", periods.PERIODS),
        **optimum_columns(series, Optima.join(list(by_key.values()))),
        "tilt_per_10_min_deg": moves_deg[0].ravel(),
        "azimuth_per_10_min_deg": moves_deg[1].ravel(),
    }
    return where(np.tile(periods.complete_periods(series.is_usable), len(by_key)), columns)


def _gain_rows(series: IrradianceSeries, searches: dict[str, Search], tracker: Tracker) -> Columns:
    days, trackers = series.months.days, Trackers(searches, series.horizon, **vars(tracker))
    series.accumulate(trackers)
    by_key: dict[tuple[str, str], dict[str, float]] = {}
    for model, found in searches.items():
        tracked = {kind: float(months @ days / days.sum()) for kind, months in trackers.irradiation[model].items()}
        by_key |= {(model, facing): schedules | tracked for facing, schedules in found.schedules.items()}
    names = list(next(iter(by_key.values())))
    irradiation = np.array([list(schedules.values()) for schedules in by_key.values()])
    return {
        **_keys(list(by_key), "schedule", names),
        "irradiation_wh_m2_day": irradiation.ravel(),
        "gain_pct": optimum.gain_pct(irradiation, irradiation[:, [names.index("horizontal")]]).ravel(),
    }


def _keys(pairs: list[tuple[str, str]], column: str, values: Sequence[str]) -> Columns:
    """A row for each of some values under each sky model and facing."""
    return {
        "sky_model": [sky_model for sky_model, _ in pairs for _ in values],
        "facing": [facing for _, facing in pairs for _ in values],
        column: list(values) * len(pairs),
    }


def optimum_columns(series: IrradianceSeries, optima: Optima) -> dict[str, Floats]:
    """For all periods, once or several times over, the figures of `optimum_orientation`."""
    coverage_pct = periods.period_weights(series.months.days) @ series.months.coverage_pct
    return {
        **angles(optima),
        "irradiation_wh_m2_day": optima.irradiation,
        "horizontal_wh_m2_day": optima.horizontal,
        "gain_pct": optima.gain_pct,
        "coverage_pct": np.resize(coverage_pct.round(6), len(optima.tilt_deg)),
    }


def angles(optima: Optima, names: tuple[str, ...] = ANGLES, prefix: str = "") -> dict[str, Floats]:
    """As columns. A period without irradiation has none."""
    return {prefix + name: np.where(optima.irradiation != 0, getattr(optima, name), np.nan) for name in names}


def _clock_moves_deg(series: IrradianceSeries, optima: Optima) -> Floats:
    """The most that a clock running early or late moves each period's best tilt, and its best azimuth."""

    def with_clock_error(error_s: float) -> Optima:
        sky_map = SkyMap([series.sky_model], series.horizon)
        series.accumulate(sky_map, clock_error_s=error_s)
        planes = surfaces.Surfaces(sky_map.sources(series.sky_model), series.months.days)
        return planes.optima(series.location, "free")

    if series.daytime.is_split_modelled.any():  # or another model of the split would pass for the clock's effect
        optima = with_clock_error(0)
    moves_deg = []
    for moved in map(with_clock_error, (-_CLOCK_ERROR_S, _CLOCK_ERROR_S)):
        turn_deg = (moved.azimuth_deg - optima.azimuth_deg + 180) % 360 - 180
        is_tilted = (moved.tilt_deg > 0) & (optima.tilt_deg > 0)  # a flat plane has no azimuth to turn
        moves_deg.append([moved.tilt_deg - optima.tilt_deg, np.where(is_tilted, turn_deg, 0)])
    return np.where(optima.irradiation > 0, np.abs(moves_deg).max(axis=0), np.nan)


def _curves(monthly: Floats) -> Columns:
    return {
        "month": np.repeat(np.arange(1, 13), len(_CURVE_AZIMUTHS_DEG)),
        "azimuth_deg": np.tile(_CURVE_AZIMUTHS_DEG, 12),
        "irradiation_wh_m2_day": to_bits_of_first(monthly.reshape(-1, 91), _CURVE_BITS),
    }


def _yearly_planes(monthly: Floats, days: Floats) -> Columns:
    yearly = np.average(monthly, axis=0, weights=days)
    return {"irradiation_wh_m2_day": yearly.astype(float).round(2).reshape(1, -1)}  # rounded, it compresses


def tilt_curves(dataset: Dataset, band: str, inputs: Inputs) -> Floats:
    """Irradiation towards the equator, by usable month and tilt. The analysis must read `internal.tilt_curves`."""
    curves = inputs.rows("internal.tilt_curves", dataset, band)
    return inputs.once((tilt_curves, dataset, band), partial(_towards, inputs.location.equator_azimuth_deg, curves))


def _towards(azimuth_deg: int, curves: pl.DataFrame) -> Floats:
    places = np.flatnonzero(curves["azimuth_deg"].to_numpy() == azimuth_deg)
    by_plane = curves["irradiation_wh_m2_day"].to_arrow().flatten().to_numpy().reshape(-1, 91).astype(float)
    return np.asarray(by_plane[places[curves["month"].to_numpy()[places].argsort()]])


def stored_optima(dataset: Dataset, band: str, inputs: Inputs, facing: str = "equator") -> dict[str, dict[str, Any]]:
    """Under the default sky model, by period with irradiation. The analysis must read `optimum_orientation`."""
    sky_model = provenance_of(dataset, band, inputs)["default_sky_model"]
    rows = inputs.records("optimum_orientation", dataset, band, sky_model=sky_model, facing=facing)
    return {row["period"]: row for row in rows if row["tilt_deg"] is not None}


def best_tilts(dataset: Dataset, band: str, inputs: Inputs) -> dict[str, int]:
    """The tilts of `stored_optima`."""
    return {period: row["tilt_deg"] for period, row in stored_optima(dataset, band, inputs).items()}


def _analysis(band: str, sky_models: Sequence[str]) -> Analysis:
    return Analysis(
        f"{band} orientation",
        version=5,
        outputs=("optimum_orientation", "adjustment_gain", "internal.tilt_curves", "internal.yearly_planes"),
        band=band,
        run=partial(run, sky_models),
        reads=SERIES_TABLES,
        bands=(band,),
        settings=("tracker",),
    )


BROADBAND = _analysis("broadband", tuple(SKY_MODELS))
UV = _analysis("uv", uv.SKY_MODELS)
