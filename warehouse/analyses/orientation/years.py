"""Each complete year's own optimum, and its irradiation on each collector."""

from collections.abc import Iterator

from tiltcore import periods
from tiltcore.orientation import optimum
from tiltcore.orientation.skymap import SkyMap
from tiltcore.series import IrradianceSeries
from warehouse.analyses.orientation.collectors import each_collector
from warehouse.analyses.orientation.optima import stored_optima
from warehouse.analyses.resource.series import SERIES_TABLES, each_series
from warehouse.engine.analysis import Analysis, Result
from warehouse.engine.inputs import Inputs
from warehouse.engine.results import Columns

_OF_AN_OPTIMUM = ("tilt_deg", "azimuth_deg", "irradiation_wh_m2_day", "horizontal_wh_m2_day")


def run(inputs: Inputs) -> Iterator[Result]:
    for dataset, band, series in each_series(inputs):
        long_term = {facing: stored_optima(dataset, band, inputs, facing) for facing in optimum.FACINGS}
        if len(series.complete_years) and long_term["equator"]:
            optima = _of_the_only_year if (series.months.year_count == 1).all() else _optima
            for columns in optima(series.daytime, {facing: rows["year"] for facing, rows in long_term.items()}):
                coverage_pct = series.years.coverage_pct[series.years.is_complete]
                keys = {"band": band, "year": series.complete_years}
                yield Result("yearly_optimum", dataset.dataset, {**keys, **columns, "coverage_pct": coverage_pct})


def _of_the_only_year(_: IrradianceSeries, long_term: dict[str, Columns]) -> Iterator[Columns]:
    """Where no other year has a usable month, the year's optimum is the record's, which needs no second search."""
    for facing, usual in long_term.items():
        same = {name: usual[name] for name in _OF_AN_OPTIMUM}
        yield {"facing": facing, **same, "long_term_plane_wh_m2_day": usual["irradiation_wh_m2_day"]}


def _optima(series: IrradianceSeries, long_term: dict[str, Columns]) -> Iterator[Columns]:
    years, (place, hours) = series.complete_years, series.in_complete_years
    sky_map = SkyMap([series.sky_model], series.horizon, group_count=len(years))
    in_mean_day_h = series.band_share * hours / periods.days_in(years)[place]
    sky_map.add(series.irradiance, place, in_mean_day_h, series.albedo)
    planes = sky_map.irradiation(series.sky_model)
    for facing, usual in long_term.items():
        best = optimum.find_optima(planes, series.location, facing)
        yield {
            "facing": facing,
            "tilt_deg": best.tilt_deg,
            "azimuth_deg": best.azimuth_deg,
            "irradiation_wh_m2_day": best.irradiation,
            "horizontal_wh_m2_day": best.horizontal,
            "long_term_plane_wh_m2_day": planes[:, usual["tilt_deg"], usual["azimuth_deg"]],
        }


def run_for_collectors(inputs: Inputs) -> Iterator[Result]:
    for dataset, series, collector, best in each_collector(inputs):
        if len(years := series.complete_years):
            poa = series.daytime.poa(best["tilt_deg"], best["azimuth_deg"], collector.mounting)
            irradiation = series.daytime.by_month_and_year(poa).sum(axis=0) / periods.days_in(years)
            keys = {"band": best["band"], "collector": best["collector"], "year": years}
            yield Result("yearly_collector", dataset.dataset, {**keys, "irradiation_wh_m2_day": irradiation})


ANALYSIS = Analysis(
    "years",
    version=2,
    outputs=("yearly_optimum",),
    run=run,
    reads=(*SERIES_TABLES, "optimum_orientation"),
)
OF_COLLECTORS = Analysis(
    "collector years",
    version=1,
    outputs=("yearly_collector",),
    run=run_for_collectors,
    reads=(*SERIES_TABLES, "collector_optimum"),
    settings=("collectors",),
)
