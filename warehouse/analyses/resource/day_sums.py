"""Daily sums for the SQL model `resource_daily`. A series has its sun at hand, which a UDF would compute again."""

from collections.abc import Iterator

import numpy as np

from tiltcore.arrays import Bools, Floats, sum_by_group
from tiltcore.periods import HOUR_S
from tiltcore.series import IrradianceSeries
from warehouse.analyses.resource.series import SERIES_TABLES, series_of
from warehouse.engine.analysis import Analysis, Result
from warehouse.engine.inputs import Inputs
from warehouse.engine.results import Columns, where


def run(inputs: Inputs) -> Iterator[Result]:
    for dataset in inputs.datasets:
        if dataset.step == "monthly":  # a month's mean says nothing about any one of its days
            continue
        for band in inputs.bands:
            if (series := series_of(dataset, band, inputs, needs_a_month=False)) is None:
                continue
            optima = inputs.records("optimum_orientation", dataset, band, sky_model=series.sky_model, facing="equator")
            best = [row for row in optima if row["period"] == "year"]
            plane = (best[0]["tilt_deg"], best[0]["azimuth_deg"]) if best else (None, None)
            uva = inputs.rows("internal.steps", dataset, band)["uva_w_m2"]
            sums = _sums(series, uva.to_numpy() if uva.count() else None, *plane)
            yield Result("internal.day_sums", dataset.dataset, {"band": band, **sums})


def _sums(series: IrradianceSeries, uva: Floats | None, tilt_deg: int | None, azimuth_deg: int | None) -> Columns:
    first, count = series.days.first, len(series.days)

    def by_day(steps: IrradianceSeries, values: Floats | Bools) -> Floats:
        return sum_by_group(steps.day - first, values, count)

    def irradiation(steps: IrradianceSeries, w_m2: Floats) -> Floats:
        return by_day(steps, np.multiply(w_m2, steps.duration_s, dtype=float)) / HOUR_S

    tilted = None
    if tilt_deg is not None and azimuth_deg is not None:
        tilted = sum(irradiation(piece, _known(piece.poa(tilt_deg, azimuth_deg))) for piece in series.pieces())
    coverage = by_day(series, series.day_share)
    columns = {
        "date": (first + np.arange(count)).astype("datetime64[D]"),
        "coverage": coverage,
        "horizontal": irradiation(series, _known(series.ghi_w_m2)),
        "tilted": tilted,
        "uva": None if uva is None else irradiation(series, uva),
    }
    return where((coverage > 0) | (by_day(series, series.is_observed) > 0), columns)


def _known(w_m2: Floats) -> Floats:
    """A gap that could not be filled adds nothing; the day's coverage tells of it."""
    return np.where(np.isnan(w_m2), 0, w_m2)


ANALYSIS = Analysis(
    "day sums", version=1, outputs=("internal.day_sums",), run=run, reads=(*SERIES_TABLES, "optimum_orientation")
)
