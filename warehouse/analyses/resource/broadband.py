"""The weighted steps that every later analysis uses, and how well each month is covered."""

from collections.abc import Iterator
from typing import Any

import numpy as np
import polars as pl

from tiltcore import periods
from tiltcore.arrays import Floats, sum_by_group
from tiltcore.periods import HOUR_S
from tiltcore.quality import checks
from tiltcore.quality.coverage import WHOLE_DAY
from warehouse.analyses.resource.steps import solar_years
from warehouse.analyses.resource.weighting import Months, Steps, weigh
from warehouse.catalog.series import Dataset
from warehouse.engine.analysis import Analysis, Inputs, Result

FROM_SUNSHINE = "the light is estimated from sunshine hours"


def run(inputs: Inputs) -> Iterator[Result]:
    for dataset in inputs.datasets:
        rows = inputs.frames["radiation", dataset.dataset]
        has_light = "ghi_w_m2" in rows.columns or {"dni_w_m2", "dhi_w_m2"} <= set(rows.columns)
        if not has_light or dataset.step == "irregular":
            continue
        years = []
        for steps, flags in solar_years(dataset, inputs):
            weighed = weigh(steps, inputs.location)
            years.append(
                {
                    **weighed.summary(modelled=steps.light.ghi * steps.is_split_modelled),
                    **{flag: sum_by_group(steps.month, parts, 12).round() for flag, parts in flags.items()},
                    "bright_level": _bright_level(steps, weighed.day_share),
                }
            )
            yield Result("internal.steps", dataset.dataset, weighed.rows(dataset))
        months = Months(years)
        yield Result("internal.months", dataset.dataset, months.month_rows(inputs.albedo))
        yield Result("internal.years", dataset.dataset, months.year_rows(dataset))
        yield Result("internal.month_checks", dataset.dataset, _month_checks(months))
        yield Result("result_inputs", dataset.dataset, _provenance(months, dataset, rows, inputs))


def _bright_level(steps: Steps, day_share: Floats) -> Floats:
    first_day = periods.month_edges(steps.year)[0]
    day, hours = steps.day - first_day, steps.duration_s / HOUR_S * (day_share > 0)
    ghi, extra = (
        sum_by_group(day, np.nan_to_num(values) * hours, 366) for values in (steps.light.ghi, steps.light.sun.ghi_extra)
    )
    is_whole = sum_by_group(day, day_share, 366) >= WHOLE_DAY
    return checks.bright_level(ghi, extra * is_whole, periods.month_of(first_day + np.arange(366)) % 12)


def _month_checks(months: Months) -> dict[str, Any]:
    change = np.repeat(checks.level_changes(list(months.by_year("bright_level"))), 12)
    return {
        "year": months.by_year("year").ravel(),
        "month": np.tile(np.arange(1, 13), len(months.years)),
        "coverage_pct": 100 * months.by_year("coverage").ravel(),
        "is_used": months.by_year("is_usable").ravel() > 0,
        **{f"{flag}_count": months.by_year(flag).ravel() for flag in checks.FLAGS},
        "level_change_pct": 100 * change,
        "has_level_shift": np.abs(change) > checks.LEVEL_SHIFT,
    }


def _provenance(months: Months, dataset: Dataset, rows: pl.DataFrame, inputs: Inputs) -> dict[str, Any]:
    settings = inputs.settings.radiation
    is_fine = (rows["duration_s"] <= HOUR_S).sum() > rows.height / 2
    decomposition = settings.decomposition if dataset.step == "subdaily" else f"erbs_{dataset.step}"
    return {
        "default_sky_model": settings.sky_model if is_fine else "isotropic",
        "light_source": "sunshine" if dataset.derived_from else "supplied",
        "decomposition": decomposition if months.share("modelled") else None,
        "modelled_split_pct": 100 * months.share("modelled"),
        "albedo_source": "site" if inputs.site.albedo else "assumed",
        "is_indicative": bool(dataset.derived_from),
        "indicative_reason": FROM_SUNSHINE if dataset.derived_from else None,
    }


ANALYSIS = Analysis(
    "light",
    version=2,
    outputs=("internal.steps", "internal.months", "internal.years", "internal.month_checks", "result_inputs"),
    band="broadband",
    run=run,
    reads=("radiation", "clock_corrections"),
    depends_on=("clock",),
    settings=("radiation",),
)
