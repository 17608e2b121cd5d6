"""Each complete year's own optimum."""

from collections.abc import Iterator

import numpy as np
import polars as pl

from tiltcore import optimum, periods
from tiltcore.skymap import SkyMap
from warehouse.analyses import record as light_record
from warehouse.analyses.bands import BANDS
from warehouse.analyses.base import Analysis, Inputs, Result
from warehouse.analyses.record import Record
from warehouse.series import Dataset


def run(inputs: Inputs) -> Iterator[Result]:
    for dataset in inputs.datasets:
        for band in BANDS:
            if (record := Record.of(dataset, band, inputs)) and record.complete_years.height:
                yield from (
                    Result("yearly_optimum", dataset.dataset, rows) for rows in _optima(record, dataset, inputs)
                )


def _optima(record: Record, dataset: Dataset, inputs: Inputs) -> Iterator[pl.DataFrame]:
    years, (place, hours) = record.complete_years, record.in_complete_years
    days = periods.days_in(years["year"].to_numpy())
    sky_map = SkyMap([record.sky_model], record.horizon, group_count=years.height)
    sky_map.add(record.steps.light, place, record.band_share * hours / days[place], record.steps.albedo)
    planes = sky_map.irradiation(record.sky_model)
    long_term = inputs.frames["optimum_orientation", dataset.dataset].filter(
        band=record.band, sky_model=record.sky_model, period="year"
    )
    for facing, tilt_deg, azimuth_deg in long_term.select("facing", "tilt_deg", "azimuth_deg").drop_nulls().iter_rows():
        best = optimum.find_optima(planes, inputs.location, facing)
        columns = {
            "band": record.band,
            "facing": facing,
            **years.select("year", "coverage_pct").to_dict(),
            "tilt_deg": best.tilt_deg,
            "azimuth_deg": best.azimuth_deg,
            "irradiation_wh_m2_day": best.irradiation,
            "horizontal_wh_m2_day": best.horizontal,
            "long_term_plane_wh_m2_day": planes[:, int(tilt_deg), int(azimuth_deg)].astype(np.float64),
        }
        yield pl.DataFrame(columns)


ANALYSIS = Analysis(
    "years",
    version=1,
    fills=("yearly_optimum",),
    run=run,
    reads={**light_record.READS, "optimum_orientation": ()},
    needs=("broadband orientation", "uv orientation"),
)
