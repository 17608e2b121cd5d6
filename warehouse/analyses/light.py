"""The weighted steps that every later analysis uses, and how well each month is covered."""

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np
import polars as pl

from tiltcore import coverage, periods, quality
from tiltcore.arrays import Floats, ratio, total_by
from tiltcore.location import Location
from tiltcore.periods import HOUR_S
from warehouse.analyses.base import Analysis, Inputs, Result
from warehouse.analyses.steps import COMPONENTS, Steps, solar_years
from warehouse.frames import nullable, timestamps
from warehouse.series import INTERVAL, Dataset


@dataclass(frozen=True)
class _Year:
    """One solar year, by calendar month."""

    year: int
    coverage: Floats
    is_usable: Floats
    days: Floats
    ghi: Floats
    modelled_ghi: Floats
    bright_level: Floats
    flag_counts: dict[str, Floats]


def run(inputs: Inputs) -> Iterator[Result]:
    for dataset in inputs.datasets:
        rows = inputs.frames["radiation", dataset.dataset]
        has_light = "ghi_w_m2" in rows.columns or {"dni_w_m2", "dhi_w_m2"} <= set(rows.columns)
        if not has_light or dataset.step == "irregular":
            continue
        years = []
        for steps in solar_years(dataset, inputs):
            weighted, summary = _weigh(steps, dataset, inputs.location)
            years.append(summary)
            yield Result("internal.steps", dataset.dataset, weighted)
        yield Result("internal.months", dataset.dataset, _months(years, inputs))
        yield Result("internal.month_checks", dataset.dataset, _month_checks(years))
        yield Result("result_inputs", dataset.dataset, _provenance(years, dataset, rows, inputs))


def _weigh(steps: Steps, dataset: Dataset, location: Location) -> tuple[pl.DataFrame, _Year]:
    light = steps.light
    known = ~np.isnan(light.ghi)
    weights = coverage.weigh_year(steps.start_s[known], steps.duration_s[known], light.sun[known], steps.year, location)
    hours, day_share = np.zeros((2, len(known)))
    hours[known], day_share[known] = weights.hours, weights.day_share
    weighted = pl.DataFrame(
        {
            "start_utc": timestamps(
                periods.wrap_typical_year(steps.start_s) if dataset.is_typical_year else steps.start_s
            ),
            "duration_s": steps.duration_s,
            "date": steps.day.astype("datetime64[D]"),
            **{
                name: nullable(values)
                for name, values in zip(COMPONENTS, (light.ghi, light.dni, light.dhi), strict=True)
            },
            "is_split_modelled": steps.is_split_modelled,
            "weight_h": hours,
            "day_share": day_share,
        }
    )
    month, energy = periods.month_of(steps.day) % 12, np.nan_to_num(light.ghi) * hours
    return weighted, _Year(
        steps.year,
        weights.coverage,
        weights.is_usable.astype(float),
        weights.days,
        total_by(month, energy, 12),
        total_by(month, energy * steps.is_split_modelled, 12),
        _bright_level(steps, day_share),
        {flag: total_by(month, parts, 12).round() for flag, parts in steps.flags.items()},
    )


def _bright_level(steps: Steps, day_share: Floats) -> Floats:
    first_day = periods.month_edges(steps.year)[0]
    day, hours = steps.day - first_day, steps.duration_s / HOUR_S * (day_share > 0)
    ghi, extra = (
        total_by(day, np.nan_to_num(values) * hours, 366) for values in (steps.light.ghi, steps.light.sun.ghi_extra)
    )
    is_whole = total_by(day, day_share, 366) >= 0.9
    return quality.bright_level(ghi, extra * is_whole, periods.month_of(first_day + np.arange(366)) % 12)


def _months(years: list[_Year], inputs: Inputs) -> pl.DataFrame:
    usable = np.array([year.is_usable for year in years])
    year_count = usable.sum(axis=0)

    def mean(values: list[Floats], otherwise: Floats) -> Floats:
        return np.where(year_count > 0, ratio((usable * values).sum(axis=0), year_count), otherwise)

    coverages = [year.coverage for year in years]
    covered = mean(coverages, otherwise=np.max(coverages, axis=0))
    return pl.DataFrame(
        {
            "month": np.arange(1, 13),
            "days": mean([year.days for year in years], otherwise=years[0].days),
            "year_count": year_count,
            "coverage_pct": 100 * covered,
            "ghi_wh_m2_day": nullable(mean([year.ghi for year in years], otherwise=np.full(12, np.nan))),
            "albedo": inputs.site.albedo or [inputs.settings.radiation.albedo] * 12,
            "missing_reason": pl.Series(
                list(map(_missing_reason, periods.MONTHS, year_count, covered)), dtype=pl.String
            ),
        }
    )


def _missing_reason(month: str, year_count: float, covered: float) -> str | None:
    if year_count:
        return None
    if not covered:
        return f"{month} has no data"
    if covered < coverage.MIN_COVERAGE:
        return f"{month} is under half covered ({int(100 * covered)} %)"
    return f"{month} has no data at some hours of the day"


def _month_checks(years: list[_Year]) -> pl.DataFrame:
    change = np.repeat(quality.level_changes([year.bright_level for year in years]), 12)
    return pl.DataFrame(
        {
            "year": np.repeat([year.year for year in years], 12),
            "month": np.tile(np.arange(1, 13), len(years)),
            "coverage_pct": 100 * np.concatenate([year.coverage for year in years]),
            "is_used": np.concatenate([year.is_usable for year in years]) > 0,
            **{f"{flag}_count": np.concatenate([year.flag_counts[flag] for year in years]) for flag in quality.FLAGS},
            "level_change_pct": nullable(100 * change),
            "has_level_shift": np.abs(change) > quality.LEVEL_SHIFT,
        }
    )


def _provenance(years: list[_Year], dataset: Dataset, rows: pl.DataFrame, inputs: Inputs) -> pl.DataFrame:
    settings = inputs.settings.radiation
    modelled = sum(year.modelled_ghi @ year.days for year in years)
    total = sum(year.ghi @ year.days for year in years)
    is_fine = (rows["duration_s"] <= HOUR_S).sum() > rows.height / 2
    decomposition = settings.decomposition if dataset.step == "subdaily" else f"erbs_{dataset.step}"
    return pl.DataFrame(
        {
            "band": "broadband",
            "default_sky_model": settings.sky_model if is_fine else "isotropic",
            "decomposition": decomposition if modelled else None,
            "modelled_split_pct": 100 * modelled / total if total else 0.0,
            "albedo_source": "site" if inputs.site.albedo else "assumed",
        }
    )


ANALYSIS = Analysis(
    "light",
    version=1,
    fills=("internal.steps", "internal.months", "internal.month_checks", "result_inputs"),
    run=run,
    reads={"radiation": (*INTERVAL, *COMPONENTS), "clock_corrections": ("from_utc", "shift_min")},
    needs=("clock",),
    settings=("radiation",),
)
