"""Faults of a sensor that only months or years of its record show: drift, and a pyranometer that is not level."""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np
import polars as pl

from tiltcore import periods, uv
from tiltcore.arrays import Bools, Floats, Ints, safe_divide, sum_by_group
from tiltcore.preparation.weighting import middles_s
from tiltcore.quality import checks, drift
from tiltcore.quality.coverage import WHOLE_DAY
from tiltcore.quality.levelling import Lean, find_lean
from tiltcore.series import IrradianceSeries
from warehouse.analyses.resource.series import SERIES_TABLES, series_of
from warehouse.analyses.resource.uv_sensors import has_uv, supplied_rows
from warehouse.catalog.series import Dataset
from warehouse.engine.analysis import Analysis, Result
from warehouse.engine.inputs import Inputs
from warehouse.engine.results import Columns
from warehouse.frames import floats, seconds, sorted_by

_UNCHECKED = Lean(np.nan, 0, False)


class _Days(NamedTuple):
    """Every day of some years: its month since 1970, and its measured and extraterrestrial irradiation. [Wh/m²]

    Both are 0 on a day that was not measured whole.
    """

    month: Ints
    measured: Floats
    extra: Floats

    @property
    def clearness(self) -> Floats:
        return safe_divide(self.measured, self.extra, np.nan)

    def of(self, years: Ints) -> Iterator[Bools]:
        return (1970 + self.month // 12 == year for year in years)


def run_broadband(inputs: Inputs) -> Iterator[Result]:
    for dataset in inputs.datasets:
        if (series := _measured(dataset, "broadband", inputs)) is None:
            continue
        years = series.years.year
        found = _drift_of_clear_days(_days(series, years), years)
        leans = [_lean(series, year, dataset, inputs) for year in years]
        levelling = {
            "east_tilt_deg": np.array([lean.east_deg for lean in leans]),
            "clear_day_count": [lean.clear_day_count for lean in leans],
            "is_off_level": [lean.is_off_level for lean in leans],
        }
        yield Result("sensor_checks", dataset.dataset, {**_drift_columns(years, found, "clear_days"), **levelling})


def run_uv(inputs: Inputs) -> Iterator[Result]:
    for dataset in inputs.datasets:
        supplied = supplied_rows(dataset, inputs) if has_uv(inputs.rows("radiation", dataset)) else None
        if supplied is None or (series := _measured(dataset, "uv", inputs)) is None:
            continue
        years, broadband = series.years.year, _measured(dataset, "broadband", inputs)
        days = _days(series, years, _is_supplied(series, supplied))
        evidence, found = "clear_days", _drift_of_clear_days(days, years)
        if broadband is not None and (against_ghi := _drift_against_ghi(days, _days(broadband, years), years)):
            evidence, found = "ghi", against_ghi
        yield Result("sensor_checks", dataset.dataset, _drift_columns(years, found, evidence))


def _measured(dataset: Dataset, band: str, inputs: Inputs) -> IrradianceSeries | None:
    """The daytime steps, unless no day of them comes from a sensor."""
    if dataset.step == "monthly" or dataset.derived_from:
        return None
    series = series_of(dataset, band, inputs, needs_a_month=False)
    return series.daytime if series is not None and len(series.daytime) else None


def _is_supplied(series: IrradianceSeries, supplied: pl.DataFrame) -> Bools:
    """The steps that lie in a row with UV. The others are modelled from GHI, and would hide a drift."""
    rows = sorted_by(supplied["start_s", "duration_s", "uv"], "start_s")
    row = np.searchsorted(floats(rows, "start_s"), series.middle_s, side="right") - 1
    start_s, duration_s, uv_w_m2 = (values.to_numpy()[row] for values in rows)
    return np.asarray((row >= 0) & (series.middle_s < start_s + duration_s) & (uv_w_m2 > 0))


def _days(series: IrradianceSeries, years: Ints, is_measured: Bools | bool = True) -> _Days:
    first, end = periods.month_edges(years[0])[0], periods.month_edges(years[-1])[-1]
    use = is_measured & (series.day_share > 0) & (series.day >= first) & (series.day < end)
    hours = series.duration_s / periods.HOUR_S
    coverage, measured, extra = (
        sum_by_group(series.day[use] - first, values[use], end - first)
        for values in (series.day_share, series.ghi_w_m2 * hours, series.sun.ghi_extra * hours)
    )
    is_whole = coverage >= WHOLE_DAY
    return _Days(periods.month_of(np.arange(first, end)), measured * is_whole, extra * is_whole)


def _drift_of_clear_days(days: _Days, years: Ints) -> drift.Drift:
    if len(years) <= drift.REFERENCE_YEARS:  # too few to show one, so their levels are not worth finding
        return drift.find_drift(years, np.full((len(years), 12), np.nan))
    levels = [checks.bright_level(days.measured[at], days.extra[at], days.month[at] % 12) for at in days.of(years)]
    return drift.find_drift(years, np.array(levels), drift.BRIGHTENING_PER_YEAR)


def _drift_against_ghi(of_uv: _Days, of_ghi: _Days, years: Ints) -> drift.Drift | None:
    """A sound pyranometer is the better yardstick for UV, as it takes the weather out of every day."""
    if _drift_of_clear_days(of_ghi, years).has_drift.any():
        return None
    ratio = safe_divide(of_uv.clearness, of_ghi.clearness * sum(uv.wald(of_ghi.clearness)), np.nan)
    levels = [drift.ratio_level(ratio[at], of_uv.month[at] % 12) for at in of_uv.of(years)]
    found = drift.find_drift(years, np.array(levels))
    return found if np.isfinite(found.change).any() else None


def _drift_columns(years: Ints, found: drift.Drift, evidence: str) -> Columns:
    return {
        "year": years,
        "drift_evidence": [evidence if np.isfinite(change) else None for change in found.change],
        "drift_pct": 100 * found.change,
        "has_drift": found.has_drift,
    }


def _lean(series: IrradianceSeries, year: int, dataset: Dataset, inputs: Inputs) -> Lean:
    edges = periods.month_edges(year)
    use = np.flatnonzero(series.is_observed & (series.day >= edges[0]) & (series.day < edges[-1]))
    if not (series.ghi_w_m2[use] > 0).any():
        return _UNCHECKED
    stored_s, duration_s = series.start_s[use], series.duration_s[use].astype(float)
    start_s = middles_s(stored_s, duration_s, series.location, dataset.is_typical_year) - duration_s / 2
    if dataset.is_typical_year:  # whose last evening or first morning may be stored at its other end
        order = np.argsort(start_s, kind="stable")
        use, stored_s, start_s, duration_s = use[order], stored_s[order], start_s[order], duration_s[order]
    shift_s = _found_shifts_s(stored_s, inputs.rows("clock_corrections", dataset))
    ghi = series.ghi_w_m2[use].astype(float)
    return find_lean(start_s, duration_s, ghi, series.sun[use], series.day[use], shift_s, series.location)


def _found_shifts_s(time_s: Floats, corrections: pl.DataFrame) -> Floats:
    """What the clock check added to each time. A shift that the user gave is part of the file's own clock."""
    if not corrections.height:
        return np.zeros(len(time_s))
    shifts = sorted_by(corrections, "from_utc")
    found_s = 60 * floats(shifts, "shift_min") * (shifts["origin"] != "user").to_numpy()
    return np.asarray(np.r_[0, found_s][np.searchsorted(seconds(shifts["from_utc"]), time_s, side="right")])


BROADBAND = Analysis(
    "broadband sensor",
    version=2,
    outputs=("sensor_checks",),
    band="broadband",
    run=run_broadband,
    reads=(*SERIES_TABLES, "clock_corrections"),
    bands=("broadband",),
)
UV = Analysis(
    "uv sensor",
    version=1,
    outputs=("sensor_checks",),
    band="uv",
    run=run_uv,
    reads=(*SERIES_TABLES, "radiation", "clock_corrections"),
)
