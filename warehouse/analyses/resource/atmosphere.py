"""Each dataset's aerosol, ozone and water by calendar month: its own, else its site's, else the settings'."""

from collections.abc import Iterator, Sequence

import numpy as np
import polars as pl

from tiltcore import periods
from tiltcore.arrays import Floats
from tiltcore.clearsky.tabulated import Atmosphere
from tiltcore.periods import DAY_S
from warehouse.catalog.series import Dataset
from warehouse.engine.analysis import Analysis, Result
from warehouse.engine.inputs import Inputs
from warehouse.frames import floats, seconds, sorted_by

# Each variable's plausible range, and the column that says where it came from.
VARIABLES = {
    "aod500": (0, 9, "aod_source"),
    "angstrom_exponent": (-1, 4, "exponent_source"),
    "ssa": (0.5, 1, "ssa_source"),
    "ozone_du": (50, 800, "ozone_source"),
    "precipitable_water_cm": (0.01, 10, "water_source"),
    "asymmetry": (0.3, 0.95, "asymmetry_source"),
}
MIN_SAMPLED_DAYS = 3
FULL_WEIGHT_DAYS = 10
"""Years count alike in a month's mean, but one with fewer sampled days than this counts in proportion."""


def run(inputs: Inputs) -> Iterator[Result]:
    ids = [dataset.dataset for dataset in inputs.datasets]
    means = {
        (dataset.dataset, name): _monthly_means(inputs.rows("aerosol", dataset), name, inputs.site.longitude_deg)
        for dataset in inputs.datasets
        for name in VARIABLES
    }
    for dataset in ids:
        columns: dict[str, object] = {"month": np.arange(1, 13)}
        for name, (_, _, source_column) in VARIABLES.items():
            sampled = {other: np.isfinite(means[other, name]) for other in ids}
            source = dataset if sampled[dataset].any() else max(ids, key=lambda other: sampled[other].sum())
            months = np.flatnonzero(sampled[source])
            if len(months):
                columns[name] = np.interp(np.arange(12), months, means[source, name][months], period=12)
                columns[source_column] = [source if known else "interpolated" for known in sampled[source]]
            else:
                columns[name], columns[source_column] = getattr(inputs.settings.aerosol, name), "assumed"
        yield Result("internal.atmosphere", dataset, columns)


def monthly_atmospheres(dataset: Dataset, inputs: Inputs, albedo: Sequence[float]) -> list[Atmosphere]:
    """From January, with each month's `albedo`. The analysis must read `internal.atmosphere`."""
    months = sorted_by(inputs.rows("internal.atmosphere", dataset), "month")
    states = zip(*(months[name].to_list() for name in Atmosphere._fields[1:-1]), albedo, strict=True)
    return [Atmosphere(inputs.location.altitude_m, *state) for state in states]


def _monthly_means(rows: pl.DataFrame, name: str, longitude_deg: float) -> Floats:
    """Days count alike however often they were sampled, and so do years; NaN for a month of under three days."""
    means = np.full(12, np.nan)
    if name not in rows.columns:
        return means
    rows = rows.filter(pl.col(name).is_between(*VARIABLES[name][:2]))
    # Groups keep their order, or the sums' rounding could differ from run to run.
    day = periods.solar_day(seconds(rows["start_utc"]) + floats(rows, "duration_s") / 2, longitude_deg)
    days = rows.with_columns(day=day, month=periods.month_of(day)).group_by("month", "day", maintain_order=True)
    daily = days.agg(pl.col(name).mean(), days=(pl.col("duration_s").max() / DAY_S).clip(1))
    yearly = daily.group_by("month", maintain_order=True).agg(pl.col(name).mean(), pl.col("days").sum())
    weight = pl.col("days").clip(0, FULL_WEIGHT_DAYS)
    mean = (pl.col(name) * weight).sum() / weight.sum()
    monthly = yearly.group_by(pl.col("month") % 12).agg(mean, pl.col("days").sum())
    monthly = monthly.filter(pl.col("days") >= MIN_SAMPLED_DAYS)
    means[monthly["month"].to_numpy()] = monthly[name].round(6).to_numpy()
    return means


ANALYSIS = Analysis(
    "atmosphere",
    version=2,
    outputs=("internal.atmosphere",),
    run=run,
    reads=("aerosol",),
    settings=("aerosol",),
)
