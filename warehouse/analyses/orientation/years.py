"""Each complete year's own optimum."""

from collections.abc import Iterator

from tiltcore import periods
from tiltcore.orientation import optimum
from tiltcore.orientation.skymap import SkyMap
from tiltcore.series import IrradianceSeries
from warehouse.analyses.orientation.optima import stored_optima
from warehouse.analyses.resource.series import SERIES_TABLES, each_series
from warehouse.engine.analysis import Analysis, Result
from warehouse.engine.inputs import Inputs
from warehouse.engine.results import Columns


def run(inputs: Inputs) -> Iterator[Result]:
    for dataset, band, series in each_series(inputs):
        long_term = {facing: stored_optima(dataset, band, inputs, facing) for facing in optimum.FACINGS}
        if len(series.complete_years) and long_term["equator"]:
            for columns in _optima(series.daytime, {facing: rows["year"] for facing, rows in long_term.items()}):
                yield Result("yearly_optimum", dataset.dataset, {"band": band, **columns})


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
            "year": years,
            "tilt_deg": best.tilt_deg,
            "azimuth_deg": best.azimuth_deg,
            "irradiation_wh_m2_day": best.irradiation,
            "horizontal_wh_m2_day": best.horizontal,
            "long_term_plane_wh_m2_day": planes[:, usual["tilt_deg"], usual["azimuth_deg"]],
            "coverage_pct": series.years.coverage_pct[series.years.is_complete],
        }


ANALYSIS = Analysis(
    "years",
    version=1,
    outputs=("yearly_optimum",),
    run=run,
    reads=(*SERIES_TABLES, "optimum_orientation"),
)
