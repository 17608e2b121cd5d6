"""Each complete year's own optimum."""

from collections.abc import Iterator

from tiltcore import periods
from tiltcore.orientation import optimum
from tiltcore.orientation.skymap import SkyMap
from warehouse.analyses.resource import record as light_record
from warehouse.analyses.resource.record import Record, optima_of
from warehouse.engine.analysis import Analysis, Inputs, Result
from warehouse.engine.results import Columns


def run(inputs: Inputs) -> Iterator[Result]:
    for record in Record.each(inputs):
        for columns in _optima(record, inputs) if len(record.complete_years) and optima_of(record, inputs) else ():
            yield Result("yearly_optimum", record.dataset.dataset, columns)


def _optima(record: Record, inputs: Inputs) -> Iterator[Columns]:
    years, (place, hours) = record.complete_years, record.in_complete_years
    sky_map = SkyMap([record.sky_model], record.horizon, group_count=len(years))
    in_mean_day_h = record.band_share * hours / periods.days_in(years)[place]
    sky_map.add(record.steps.light, place, in_mean_day_h, record.steps.albedo)
    planes = sky_map.irradiation(record.sky_model)
    for facing in optimum.FACINGS:
        best, long_term = (
            optimum.find_optima(planes, record.location, facing),
            optima_of(record, inputs, facing)["year"],
        )
        yield {
            "band": record.band,
            "facing": facing,
            "year": years,
            "tilt_deg": best.tilt_deg,
            "azimuth_deg": best.azimuth_deg,
            "irradiation_wh_m2_day": best.irradiation,
            "horizontal_wh_m2_day": best.horizontal,
            "long_term_plane_wh_m2_day": planes[:, long_term["tilt_deg"], long_term["azimuth_deg"]],
            "coverage_pct": record.years["coverage_pct"].filter(record.years["is_complete"]),
        }


ANALYSIS = Analysis(
    "years",
    version=1,
    outputs=("yearly_optimum",),
    run=run,
    reads=(*light_record.READS, "optimum_orientation"),
    depends_on=("broadband orientation", "uv orientation"),
)
