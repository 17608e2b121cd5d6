"""What a horizon costs, and each collector's best plane with the cost of each of its constraints."""

from collections.abc import Callable, Iterator
from functools import cache
from typing import Any

import numpy as np

from tiltcore.arrays import Floats, safe_divide
from tiltcore.irradiance.mounting import UNSHADED, Mounting
from tiltcore.location import Location
from tiltcore.orientation import optimum
from tiltcore.orientation.optimum import Optima
from tiltcore.orientation.skymap import SkyMap
from tiltcore.periods import YEAR
from tiltcore.series import IrradianceSeries
from warehouse.analyses.orientation.optima import angles
from warehouse.analyses.resource.series import SERIES_TABLES, by_period, each_series
from warehouse.catalog.series import Dataset
from warehouse.engine.analysis import Analysis, Result
from warehouse.engine.inputs import Inputs
from warehouse.engine.results import Columns
from warehouse.settings.collectors import Collector

_PLANE = ("tilt_deg", "azimuth_deg")
_CONSTRAINTS = ("horizon", "azimuth_limit", "tilt_limit", "rows", "cover")


def run(inputs: Inputs) -> Iterator[Result]:
    for dataset, band, series in each_series(inputs):
        for table, columns in _tables(series, inputs.settings.collectors):
            yield Result(table, dataset.dataset, by_period(series, {"band": band, **columns}))


def _tables(series: IrradianceSeries, collectors: dict[str, Collector]) -> Iterator[tuple[str, Columns]]:
    location, horizon = series.location, series.horizon
    if not (collectors or horizon):
        return
    has_rows = any(collector.ground_coverage_ratio for collector in collectors.values())
    shaded = SkyMap([series.sky_model], horizon, has_rows=has_rows)
    unshaded = SkyMap([series.sky_model]) if horizon else shaded
    series.accumulate(*{shaded, unshaded})

    @cache
    def planes(mounting: Mounting, sky_map: SkyMap = shaded) -> Floats:
        return optimum.period_planes(sky_map.irradiation(series.sky_model, mounting), series.months.days)

    in_the_open = planes(UNSHADED, unshaded) if horizon else planes(UNSHADED)
    open_optima = {facing: optimum.find_optima(in_the_open, location, facing) for facing in optimum.FACINGS}
    if horizon:
        for facing, unhindered in open_optima.items():
            best = optimum.find_optima(planes(UNSHADED), location, facing)
            yield "horizon_effect", {"facing": facing, **_horizon_effect(best, unhindered)}
    for name, collector in collectors.items():
        columns = _constrained(collector, planes, open_optima["free"], location)
        yield "collector_optimum", {"collector": name, "sky_model": series.sky_model, **columns}


def _horizon_effect(best: Optima, unhindered: Optima) -> dict[str, object]:
    return {
        **angles(best, _PLANE),
        "irradiation_wh_m2_day": best.irradiation,
        **_open_columns(unhindered),
        "open_horizontal_wh_m2_day": unhindered.horizontal,
        "horizon_loss_pct": _loss_pct(unhindered.irradiation - best.irradiation, unhindered),
    }


def _constrained(
    collector: Collector, planes: Callable[[Mounting], Floats], unhindered: Optima, location: Location
) -> dict[str, object]:
    tilts, azimuths = collector.tilts_deg, collector.azimuths_deg(location)
    best = optimum.best_allowed(planes(collector.mounting), location, tilts, azimuths)
    single, in_rows = planes(UNSHADED), planes(Mounting(collector.ground_coverage_ratio))
    within_limits = slice(tilts[0], tilts[-1] + 1)
    left = np.array(
        [
            unhindered.irradiation,
            single.max(axis=(1, 2)),
            single.max(axis=1)[:, azimuths].max(axis=1),
            *(of_step[:, within_limits].max(axis=1)[:, azimuths].max(axis=1) for of_step in (single, in_rows)),
            best.irradiation,
        ]
    )
    losses = zip((*_CONSTRAINTS, "total"), (*-np.diff(left, axis=0), left[0] - left[-1]), strict=True)
    return {
        **angles(best),
        "irradiation_wh_m2_day": best.irradiation,
        **_open_columns(unhindered),
        **{f"{name}_loss_pct": _loss_pct(loss, unhindered) for name, loss in losses},
    }


def _open_columns(unhindered: Optima) -> dict[str, object]:
    return {**angles(unhindered, _PLANE, "open_"), "open_wh_m2_day": unhindered.irradiation}


def _loss_pct(loss: Floats, unhindered: Optima) -> Floats:
    """Rounded above the engine's noise, so that what costs nothing shows as 0."""
    return 100 * safe_divide(loss, unhindered.irradiation, otherwise=np.nan).round(5) + 0


def best_plane(collector: Collector, series: IrradianceSeries) -> tuple[int, int]:
    """The year's tilt and azimuth of `collector_optimum`, and nothing else of it."""
    sky_map = SkyMap([series.sky_model], series.horizon, has_rows=bool(collector.ground_coverage_ratio))
    series.accumulate(sky_map)
    planes = optimum.period_planes(sky_map.irradiation(series.sky_model, collector.mounting), series.months.days)
    best = optimum.best_allowed(
        planes[[YEAR]], series.location, collector.tilts_deg, collector.azimuths_deg(series.location)
    )
    return int(best.tilt_deg[0]), int(best.azimuth_deg[0])


def yearly_plane(collector: str, band: str, dataset: Dataset, inputs: Inputs) -> tuple[int, int] | None:
    """A collector's best tilt and azimuth by a dataset, else by another of the site's. Read `collector_optimum`."""
    for one in (dataset, *inputs.datasets):
        for row in inputs.records("collector_optimum", one, collector=collector, band=band, period="year"):
            if row["tilt_deg"] is not None:
                return row["tilt_deg"], row["azimuth_deg"]
    return None


def each_collector(inputs: Inputs) -> Iterator[tuple[Dataset, IrradianceSeries, Collector, dict[str, Any]]]:
    """Each collector on each series where it has a yearly plane, with that row of `collector_optimum`."""
    if not inputs.settings.collectors:
        return
    for dataset, band, series in each_series(inputs):
        for row in inputs.records("collector_optimum", dataset, band=band, period="year"):
            if row["tilt_deg"] is not None:
                yield dataset, series, inputs.settings.collectors[row["collector"]], row


ANALYSIS = Analysis(
    "collectors",
    version=1,
    outputs=("horizon_effect", "collector_optimum"),
    run=run,
    reads=SERIES_TABLES,
    settings=("collectors",),
    has_separate_bands=True,
)
