"""The best plane of a file or a frame, by the analyses of a warehouse but without one."""

import os
from collections.abc import Sequence
from contextlib import closing
from dataclasses import replace
from typing import TYPE_CHECKING, Any, Literal, Unpack

import numpy as np
import pandas as pd
import polars as pl
from numpy.typing import ArrayLike

from jobs.feedback import DataWarning
from jobs.ingest.options import ReadOptions
from jobs.interface.optimum import Optimum
from jobs.interface.weather import Weather, read
from jobs.readers.rewording import in_python_words
from jobs.summary.orientation import unknown_azimuth
from jobs.summary.phrases import missing_reason
from jobs.summary.warnings import assumptions_of, quality_warnings
from tiltcore import periods, uv
from tiltcore.arrays import Floats, safe_divide, sum_by_group
from tiltcore.irradiance.sky import SKY_MODELS
from tiltcore.orientation.optimum import FACINGS, period_planes
from tiltcore.series import IrradianceSeries
from tiltcore.stats import ranges
from warehouse.analyses.orientation.optima import optimum_columns, search
from warehouse.analyses.registry import GRAPH
from warehouse.analyses.resource import budgets
from warehouse.analyses.resource.clock import corrected_starts_s
from warehouse.analyses.resource.series import SERIES_TABLES, by_period, provenance_of, series_of
from warehouse.catalog.series import BANDS
from warehouse.db.sqlfiles import query_file, records
from warehouse.engine.analysis import Analysis
from warehouse.engine.in_memory import compute_site
from warehouse.engine.inputs import Inputs, SiteTables
from warehouse.engine.models import ModelRunner
from warehouse.engine.results import as_table
from warehouse.errors import TilthouseError
from warehouse.expressions.arguments import require_choice
from warehouse.frames import floats
from warehouse.settings import Settings
from warehouse.settings.resource import SkyModel

if TYPE_CHECKING:
    from jobs.interface.weather import Frame

# What it reads of the analyses' tables.
_READER = Analysis("optimize", 1, (), "", (*SERIES_TABLES, *budgets.READS, "clock_corrections"), settings=("ranges",))
_HEADLINE = (
    "tilt_deg",
    "azimuth_deg",
    "tilt_low_deg",
    "tilt_high_deg",
    "irradiation_wh_m2_day",
    "horizontal_wh_m2_day",
)


def optimize(
    source: "Weather | str | os.PathLike[str] | Frame | tuple[Frame, dict[str, Any]]",
    *,
    facing: Literal["equator", "free"] = "equator",
    period: str = "year",
    band: Literal["broadband", "uv"] = "broadband",
    sky_model: SkyModel | None = None,
    albedo: float | Sequence[float] | None = None,
    weights: ArrayLike | None = None,
    **options: Unpack[ReadOptions],
) -> Optimum:
    """Find the fixed plane that collects the most irradiation, among all whole degrees of tilt and azimuth.

    The series is checked, corrected and completed as in a warehouse with the default settings, and gives
    the same result. Nothing is stored or printed.

    Parameters
    ----------
    source : What `read` returns, or anything that it takes.
    facing : "equator" searches the tilt alone, and "free" the azimuth too.
    period : "year", a season ("djf", "mam", "jja", "son") or a month ("jan" to "dec").
    band : "broadband", or "uv" (280 to 400 nm), which is modelled from GHI unless the source has it.
    sky_model : By default Perez, and isotropic for UV.
    albedo : The ground's reflectance in the band, 0 to 1: one value, or twelve from January. By default 0.2; UV 0.05.
    weights : What each row's irradiation is multiplied by, such as a price; it may be negative. One value for each
        row of the frame, or of `Weather.data`, in the same order.
    **options : As for `read`, such as `latitude_deg`, `longitude_deg`, `timezone` and `label`.

    Raises
    ------
    TilthouseError : The source is unreadable or ambiguous, or a month of the period is under half covered.
    """
    require_choice("facing", facing, FACINGS)
    require_choice("period", period, periods.PERIODS)
    require_choice("band", band, BANDS)
    if sky_model is not None:
        require_choice(f"{band} sky model", sky_model, uv.SKY_MODELS if band == "uv" else SKY_MODELS)
    if isinstance(source, Weather) and options:
        raise TilthouseError(f"This Weather has been read already. Give {next(iter(options))}= to tilthouse.read.")
    weather = source if isinstance(source, Weather) else read(source, **options)
    row_weights = None if weights is None else _row_weights(weights, source, weather)

    load, site, monthly = weather._planned.load, weather._planned.site, _monthly(albedo)
    site = replace(site, uv_albedo=monthly) if band == "uv" else replace(site, albedo=monthly)
    analyses = GRAPH.with_dependencies([band, "broadband sensor", f"{band} sensor", "data_quality"])
    tables = compute_site(analyses, site, [load], Settings())
    inputs = Inputs(tables, _READER)
    if (series := series_of(load.dataset, band, inputs, needs_a_month=False)) is None:
        raise TilthouseError("It has no usable GHI, DNI with DHI, or UV for this band. columns= names a column.")
    if not periods.complete_periods(series.is_usable)[periods.PERIODS.index(period)]:
        raise TilthouseError(_too_little(series, period, inputs.rows("internal.months", load.dataset, band)))
    if row_weights is not None:
        start_s = corrected_starts_s(load.rows, load.dataset, inputs)
        if weather.is_typical_year:
            start_s = periods.wrap_typical_year(start_s)
        series = _weighted(series, start_s, floats(load.rows, "duration_s"), row_weights)

    sky_model_used = sky_model or series.sky_model
    (found,) = search(series, [sky_model_used], kept={sky_model_used: np.mgrid[:91, :360].reshape(2, -1)})
    columns = by_period(series, optimum_columns(series, found.optima[facing]))
    rows = pl.DataFrame(as_table(columns, "optimum_orientation")).select(list(columns))
    if (best := rows.row(by_predicate=pl.col("period") == period, named=True))["tilt_deg"] is None:
        raise TilthouseError(f"No plane collects anything in the period {period}, so none is the best.")
    tilt_range = irradiation_range = None
    if period == "year" and weights is None:
        evidence = budgets.evidence_of(load.dataset, band, inputs)
        tilt_range = ranges.tilt_range(best["tilt_deg"], evidence.tilt_budget())
        budget = evidence.irradiation_budget(best["tilt_deg"])
        irradiation_range = ranges.amount_range(best["irradiation_wh_m2_day"], budget)
    unknown = unknown_azimuth(provenance_of(load.dataset, band, inputs) | {"step": load.dataset.step})
    surfaces = period_planes(found.kept.reshape(12, 91, 360), series.months.days)
    return Optimum(
        **{name: best[name] for name in _HEADLINE},
        gain_pct=np.nan if best["gain_pct"] is None else best["gain_pct"],
        period=period,
        facing=facing,
        band=band,
        sky_model=sky_model_used,
        by_period=rows,
        surface=surfaces[periods.PERIODS.index(period)].astype(float),
        warnings=(*weather.warnings, *_warnings(tables, weather, band, best["coverage_pct"])),
        tilt_range_deg=tilt_range,
        irradiation_range_wh_m2_day=irradiation_range,
        _is_weighted=weights is not None,
        _unknown_azimuth=unknown if facing == "free" else None,
    )


def _monthly(albedo: float | Sequence[float] | None) -> list[float] | None:
    try:
        return None if albedo is None else list(np.broadcast_to(np.array(albedo, float), 12))
    except (TypeError, ValueError):
        raise TilthouseError(f"albedo= takes one number or twelve, not {albedo!r}.") from None


def _row_weights(weights: ArrayLike, source: object, weather: Weather) -> Floats:
    """One for each row of the weather's data."""
    if isinstance(source, str | os.PathLike):
        raise TilthouseError(
            "A file's rows change order when they are put in UTC. Read it with tilthouse.read first, and give a "
            "weight for each row of its .data."
        )
    if isinstance(weights, pd.Series) and isinstance(weights.index, pd.DatetimeIndex | pd.PeriodIndex):
        # Weights go by position, so times of their own that differ would be passed over without a word.
        frame_times = getattr(source[0] if isinstance(source, tuple) else source, "index", [])
        if not np.array_equal(weights.index, frame_times):
            raise TilthouseError("weights= has other times than the rows. Put it in their order, and give .to_numpy().")
    try:
        values = np.asarray(weights, float)
    except (TypeError, ValueError):
        raise TilthouseError("weights= takes numbers, one for each row.") from None
    count = weather.data.height if source is weather else weather._source_row_count
    if values.shape != (count,):
        raise TilthouseError(f"weights= needs one value for each of the {count:,} rows, but has {values.size:,}.")
    if not np.isfinite(values).all():
        raise TilthouseError(f"weights= has no finite number at row {np.isfinite(values).argmin()}. Give 0 to skip it.")
    return values if source is weather else values[weather._source_rows]


def _weighted(series: IrradianceSeries, start_s: Floats, duration_s: Floats, weights: Floats) -> IrradianceSeries:
    """Each step takes the weight of the row that it lies in. Before the first row lies a typical year's last.

    A filled gap that has no row takes the mean weight of its hour in its month, else of that hour, else of all.
    """
    order = np.argsort(start_s, kind="stable")
    row = order[np.searchsorted(start_s[order], series.middle_s, side="right") - 1]
    in_row = (series.middle_s - start_s[row]) % (365 * periods.DAY_S) <= duration_s[row]
    found, known_s = np.where(in_row, weights[row], np.nan), np.where(in_row, series.duration_s, 0.0)
    cell = periods.month_and_hour(series.middle_s, series.location.longitude_deg)
    for group in (cell, cell % 24, np.zeros_like(cell)):
        totals = sum_by_group(group, weights[row] * known_s, 0), sum_by_group(group, known_s, 0)
        found = np.where(np.isnan(found), safe_divide(totals[0], totals[1], otherwise=np.nan)[group], found)
    return replace(series, weight_h=series.weight_h * found)


def _too_little(series: IrradianceSeries, period: str, months: pl.DataFrame) -> str:
    reasons = months.sort("month")["missing_reason"].filter(periods.HAS_MONTH[periods.PERIODS.index(period)])
    reason = missing_reason([{"missing_reason": "; ".join(reasons.drop_nulls())}])
    message = f"There is no optimum for the period {period}: {reason}."
    others = np.array(periods.PERIODS)[periods.complete_periods(series.is_usable)]
    return f"{message} period= can be {', '.join(others)}." if len(others) else message


def _warnings(tables: SiteTables, weather: Weather, band: str, coverage_pct: float) -> list[DataWarning]:
    """Those that `ingest` gives of the same data."""
    load, answers = weather._planned.load, query_file("answers")
    with closing(ModelRunner()) as models:
        models.show([answers, query_file("quality_findings")], [tables])
        found = quality_warnings(models.connection, [(load.site, load.dataset.dataset)])
        (answer,) = records(models.connection, f"from ({answers}) where band = ?", band)
    first, last = load.extent
    found += assumptions_of(answer | {"record_days": (last - first).days, "coverage_pct": coverage_pct})
    return [DataWarning(one.code, _for_a_reader(one.message)) for one in found]


def _for_a_reader(message: str) -> str:
    """As a sentence of its own, without advice on tables that there are none of."""
    message = in_python_words(message)
    for advice in (" See data_quality.", " See sensor_checks.", "see clock_corrections, or "):
        message = message.replace(advice, "")
    return message[0].upper() + message[1:]
