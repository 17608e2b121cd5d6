"""The broadband series that later analyses use, and what quality control found in it."""

from collections.abc import Iterator

import numpy as np

from tiltcore.preparation.broadband import QualityReport, prepare_series
from tiltcore.quality.checks import LEVEL_SHIFT
from tiltcore.series import IrradianceSeries
from warehouse.analyses.resource.clock import corrected_starts_s
from warehouse.analyses.resource.series import ESTIMATES_TABLE, SERIES_OUTPUTS, estimate_of, series_results
from warehouse.catalog.series import ESTIMATED, Dataset
from warehouse.engine.analysis import Analysis, Result
from warehouse.engine.inputs import Inputs
from warehouse.engine.results import Columns
from warehouse.frames import components, floats
from warehouse.language.stored import coded


def run(inputs: Inputs) -> Iterator[Result]:
    settings = inputs.settings.radiation
    for dataset in inputs.datasets:
        rows = inputs.rows("radiation", dataset)
        has_irradiance = "ghi_w_m2" in rows.columns or {"dni_w_m2", "dhi_w_m2"} <= set(rows.columns)
        if not has_irradiance or dataset.step == "irregular":
            continue
        series, report = prepare_series(
            corrected_starts_s(rows, dataset, inputs),
            floats(rows, "duration_s"),
            *components(rows),
            inputs.location,
            is_typical_year=dataset.is_typical_year,
            corrects_clock=False,
            decomposition=settings.decomposition,
            sky_model=settings.sky_model,
            albedo=inputs.albedo,
        )
        yield from series_results(series, dataset, _provenance(report, dataset, inputs), steps={}, months={})
        yield Result("internal.month_checks", dataset.dataset, _month_checks(series, report))


def _month_checks(series: IrradianceSeries, report: QualityReport) -> Columns:
    return {
        "year": np.repeat(series.years.year, 12),
        "month": np.tile(np.arange(1, 13), len(series.years.year)),
        "coverage_pct": 100 * report.coverage.ravel(),
        "is_used": report.is_usable.ravel(),
        **{f"{flag}_count": counts.ravel() for flag, counts in report.flag_counts.items()},
        "level_change_pct": 100 * report.level_change.ravel(),
        "has_level_shift": np.abs(report.level_change.ravel()) > LEVEL_SHIFT,
    }


def _provenance(report: QualityReport, dataset: Dataset, inputs: Inputs) -> Columns:
    source, reason = "in_plane" if dataset.is_from_plane else "supplied", None
    if dataset.derived_from:
        source, reason = "sunshine", coded("light_from_sunshine", "the light is estimated from sunshine hours")
    elif estimate := estimate_of(dataset, inputs):
        source = ESTIMATED
        reason = coded("light_estimated", "the light is estimated from {basis}", basis=estimate["basis"])
    return {
        "light_source": source,
        "decomposition": inputs.settings.radiation.decomposition if report.modelled_split_share else None,
        "modelled_split_pct": 100 * report.modelled_split_share,
        "altitude_source": inputs.site.altitude_source,
        "albedo_source": "site" if inputs.site.albedo else "assumed",
        "is_indicative": reason is not None,
        "indicative_reason": reason,
    }


ANALYSIS = Analysis(
    "broadband",
    version=7,
    outputs=(*SERIES_OUTPUTS, "internal.month_checks"),
    band="broadband",
    run=run,
    reads=("radiation", "clock_corrections", ESTIMATES_TABLE),
    settings=("radiation",),
)
