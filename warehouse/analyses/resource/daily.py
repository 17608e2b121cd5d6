"""Each day's light in both bands, flat and on the yearly optimum."""

from collections.abc import Iterator

import numpy as np

from tiltcore.arrays import Floats, sum_by_group
from tiltcore.irradiance.transposition import poa_components
from tiltcore.periods import HOUR_S
from warehouse.analyses.resource import record as light_record
from warehouse.analyses.resource.record import Record, optima_of
from warehouse.catalog.series import BANDS
from warehouse.engine.analysis import Analysis, Inputs, Result
from warehouse.engine.results import where
from warehouse.frames import days, floats

_COLUMNS = {
    "broadband": {"flat": "ghi_wh_m2_day", "tilted": "poa_wh_m2_day", "coverage_pct": "coverage_pct"},
    "uv": {
        "flat": "uv_wh_m2_day",
        "tilted": "uv_poa_wh_m2_day",
        "uva": "uva_wh_m2_day",
        "coverage_pct": "uv_coverage_pct",
    },
}


def run(inputs: Inputs) -> Iterator[Result]:
    # A month's mean says nothing about any one of its days.
    for dataset in (one for one in inputs.datasets if one.step != "monthly"):
        if not (
            records := list(filter(None, (Record.of(dataset, band, inputs, needs_a_month=False) for band in BANDS)))
        ):
            continue
        first = min(record.first_day for record in records)
        day = np.arange(first, max(record.first_day + len(record.day_coverage) for record in records))
        columns = {column: np.full(len(day), np.nan) for of_band in _COLUMNS.values() for column in of_band.values()}
        for record in records:
            sums = _sums(record, inputs)
            for name, column in _COLUMNS[record.band].items():
                columns[column][record.first_day - first :][: len(record.day_coverage)] = sums[name]
        covered = np.where(np.isnan(columns["coverage_pct"]), columns["uv_coverage_pct"], columns["coverage_pct"])
        rows = {**columns, "date": day.astype("datetime64[D]"), "coverage_pct": covered}
        yield Result("resource_daily", dataset.dataset, where(~np.isnan(covered), rows))


def _sums(record: Record, inputs: Inputs) -> dict[str, Floats]:
    """For each day from the record's first; NaN on those without a step."""
    day, count = days(record.rows["date"]) - record.first_day, len(record.day_coverage)
    hours = floats(record.rows, "duration_s") / HOUR_S
    flat, uva = (sum_by_group(day, floats(record.rows, name) * hours, count) for name in ("ghi_w_m2", "uva_w_m2"))
    best = optima_of(record, inputs).get("year", {})
    tilted = np.full(count, 0 if best else np.nan, float)
    for steps in record.stored_steps() if best else ():
        plane = best["tilt_deg"], best["azimuth_deg"]
        poa = poa_components(steps.light, *plane, record.sky_model, steps.albedo, record.horizon).total
        tilted += sum_by_group(steps.day - record.first_day, record.band_share * poa * steps.duration_s / HOUR_S, count)
    return {
        **{name: total * record.to_whole_day for name, total in (("flat", flat), ("uva", uva), ("tilted", tilted))},
        "coverage_pct": np.where(np.bincount(day), 100 * record.day_coverage.round(5).clip(0, 1), np.nan),
    }


ANALYSIS = Analysis(
    "daily",
    version=1,
    outputs=("resource_daily",),
    run=run,
    reads=(*light_record.READS, "optimum_orientation"),
    depends_on=("broadband orientation", "uv orientation"),
)
