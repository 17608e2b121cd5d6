"""An `IrradianceSeries` as rows of the tables that hold it, and back."""

from collections.abc import Iterator
from functools import partial
from typing import Any

import numpy as np
import polars as pl

from tiltcore import periods, sunshine
from tiltcore.arrays import Floats, safe_divide, sum_by_group
from tiltcore.quality.coverage import MIN_COVERAGE
from tiltcore.series import STEP_FIELDS, IrradianceSeries, Months, Years
from warehouse.catalog.series import Dataset
from warehouse.engine.analysis import Result
from warehouse.engine.inputs import Inputs
from warehouse.engine.results import Columns, where
from warehouse.frames import days, floats, sorted_by
from warehouse.language.stored import coded, coded_month

SERIES_TABLES = ("internal.steps", "internal.months", "internal.years", "result_inputs")
ESTIMATES_TABLE = "site_estimates"
SERIES_OUTPUTS = (*SERIES_TABLES, "internal.period_months")


def series_results(
    series: IrradianceSeries, dataset: Dataset, provenance: Columns, steps: Columns, months: Columns
) -> Iterator[Result]:
    """The rows of `SERIES_OUTPUTS`, with further columns of `result_inputs`, of the steps and of the months."""
    columns = {name: getattr(series, name) for name in STEP_FIELDS}
    columns["date"] = columns.pop("day")
    by_month = {
        "month": np.arange(1, 13),
        **series.months._asdict(),
        "band_share": series.band_share,
        "missing_reason": list(map(_missing_reason, range(1, 13), series.is_usable, series.months.coverage_pct)),
    }
    period, month = np.nonzero(periods.HAS_MONTH)
    weights = {
        "period": np.array(periods.PERIODS)[period],
        "month": month + 1,
        "weight": periods.period_weights(series.months.days)[period, month],
        "has_result": periods.complete_periods(series.is_usable)[period],
    }
    provenance = {"default_sky_model": series.sky_model, "used_altitude_m": series.location.altitude_m, **provenance}
    tables = ({**columns, **steps}, {**by_month, **months}, series.years._asdict(), provenance, weights)
    for table, rows in zip(SERIES_OUTPUTS, tables, strict=True):
        yield Result(table, dataset.dataset, rows)


def _missing_reason(number: int, is_usable: bool, coverage_pct: float) -> str | None:
    if is_usable:
        return None
    month = coded_month(number, is_lower_case=True)
    if not coverage_pct:
        return coded("month_without_data", "{month} has no data", month=month)
    if coverage_pct < 100 * MIN_COVERAGE:
        return coded(
            "month_under_half_covered", "{month} is under half covered ({pct} %)", month=month, pct=int(coverage_pct)
        )
    return coded("month_without_some_hours", "{month} has no data at some hours of the day", month=month)


def series_of(dataset: Dataset, band: str, inputs: Inputs, needs_a_month: bool = True) -> IrradianceSeries | None:
    """None without irradiance, or without a usable month. The analysis must read `SERIES_TABLES`."""
    frames = [inputs.rows(table, dataset, band) for table in SERIES_TABLES]
    series = inputs.once((series_of, dataset, band), partial(_from_rows, dataset, inputs, *frames))
    if series is None or (needs_a_month and not series.is_usable.any()):
        return None
    return series


def each_series(inputs: Inputs) -> Iterator[tuple[Dataset, str, IrradianceSeries]]:
    """Those with a usable month, for each dataset and each of the analysis's bands."""
    for dataset in inputs.datasets:
        for band in inputs.bands:
            if (series := series_of(dataset, band, inputs)) is not None:
                yield dataset, band, series


def _from_rows(dataset: Dataset, inputs: Inputs, *frames: pl.DataFrame) -> IrradianceSeries | None:
    steps, months, years, provenance = frames
    if not steps["ghi_w_m2"].count():
        return None
    months, years = sorted_by(months, "month"), sorted_by(years, "year")
    columns: dict[str, Any] = {name: steps[name].to_numpy() for name in STEP_FIELDS if name != "day"}
    return IrradianceSeries(
        **columns,
        day=days(steps["date"]).astype(np.int32),
        location=inputs.location,
        months=Months(*(floats(months, name) for name in Months._fields)),
        years=Years(*(years[name].to_numpy() for name in Years._fields)),
        resolution=dataset.step,
        sky_model=provenance["default_sky_model"][0],
        band_share=months["band_share"][0],
        horizon=None if dataset.includes_horizon else inputs.horizon,
        clearness_error=sunshine.CLEARNESS_ERROR if dataset.derived_from else 0,
    )


def provenance_of(dataset: Dataset, band: str, inputs: Inputs) -> dict[str, Any]:
    """A series' row of `result_inputs`."""
    return inputs.rows("result_inputs", dataset, band).row(0, named=True)


def estimate_of(dataset: Dataset, inputs: Inputs) -> dict[str, Any] | None:
    """An estimated dataset's row of `ESTIMATES_TABLE`, which the analysis must read."""
    return inputs.rows(ESTIMATES_TABLE, dataset).row(0, named=True) if dataset.is_estimated else None


def by_period(series: IrradianceSeries, columns: Columns) -> Columns:
    """From columns for all periods, rows for those that have a result."""
    return where(periods.complete_periods(series.is_usable), {"period": periods.PERIODS, **columns})


def by_month_and_hour(series: IrradianceSeries, per_hour: Floats, operating: Floats) -> Floats:
    """Each solar hour's total on each month's mean day, shape (12, 24), from a rate for each step.

    A step is shared among the hours that it operates in. `operating` is that part of it: the one nearer to noon.
    """
    length_h = series.duration_s / periods.HOUR_S
    start_h = series.solar_hour - length_h / 2
    first = np.floor(start_h)
    idle_before = np.where(series.solar_hour < 12, 1 - operating, 0)
    share = safe_divide((first + 1 - start_h) / length_h - idle_before, operating).clip(0, 1)
    cells = np.concatenate([24 * series.month + (first.astype(np.int64) + later) % 24 for later in (0, 1)])
    amounts = np.concatenate([share, 1 - share]) * np.tile(per_hour * series.mean_day_h, 2)
    return sum_by_group(cells, amounts, 12 * 24).reshape(12, 24)
