"""The weather at a dataset's steps: its own, else its site's at that time, else their usual, else the settings'."""

from collections.abc import Mapping
from functools import partial
from typing import NamedTuple

import numpy as np
import polars as pl

from tiltcore import intervals, periods
from tiltcore.arrays import Floats, Ints, safe_divide, sum_by_group
from tiltcore.periods import HOUR_S
from warehouse.analyses.resource.clock import corrected_starts_s
from warehouse.catalog.series import Dataset
from warehouse.engine.inputs import Inputs
from warehouse.frames import floats, seconds

READS = ("weather", "clock_corrections")
ASSUMED = "assumed"

_STEPS = ("subdaily", "daily", "monthly", "irregular")
_LIMITS = {"temp_air_c": (-90, 60), "wind_speed_m_s": (0, 90), "precipitation_mm": (0, np.inf)}
_MIN_USUAL_DAYS = 3
_WORTH_NAMING = 0.02


class Matched(NamedTuple):
    values: Floats
    source: Ints
    """For each value, its place in `names`."""
    names: list[str]

    @property
    def is_mostly_assumed(self) -> bool:
        return bool((self.source == len(self.names) - 1).sum() > len(self.source) / 2)

    def sources(self, month: Ints, weight: Floats) -> list[str]:
        """For each period, where its values came from, the main source first."""
        shares = periods.HAS_MONTH @ sum_by_group(
            month * len(self.names) + self.source, weight, 12 * len(self.names)
        ).reshape(12, -1)
        # A period without irradiation needed no weather, and takes the year's.
        shares = np.where(shares.any(axis=1, keepdims=True), shares, shares[periods.YEAR])
        return [
            "+".join(self.names[at] for at in np.argsort(-share) if share[at] > _WORTH_NAMING * share.sum()) or ASSUMED
            for share in shares
        ]


class _Series(NamedTuple):
    start_s: Floats
    duration_s: Floats
    values: Floats


def in_order_of_trust(dataset: Dataset, inputs: Inputs) -> list[Dataset]:
    """The site's datasets: this one, or the one that it is derived from, and then the finest."""
    own = dataset.derived_from or dataset.dataset
    return sorted(inputs.datasets, key=lambda other: (other.dataset != own, _STEPS.index(other.step)))


def weather_at(name: str, time_s: Floats, dataset: Dataset, inputs: Inputs) -> Matched:
    """A variable at times on the corrected clock. The usual weather is the mean by month and solar hour."""
    own = dataset.derived_from or dataset.dataset
    sources = in_order_of_trust(dataset, inputs)
    series = [_series(name, one, inputs) for one in sources]
    values, source = np.full(len(time_s), np.nan), np.full(len(time_s), len(sources))

    def fill(at: int, found: Floats) -> None:
        is_new = np.isnan(values) & ~np.isnan(found)
        values[is_new], source[is_new] = found[is_new], at

    for at, other in enumerate(sources):
        shares_dates = other.dataset == own or not (other.is_typical_year or dataset.is_typical_year)
        if shares_dates and len(series[at].values):
            fill(at, _at_the_time(series[at], time_s))
    for at, one in enumerate(series):
        if len(one.values) and np.isnan(values).any():
            longitude_deg = inputs.location.longitude_deg
            fill(at, _usual(one, longitude_deg)[periods.month_and_hour(time_s, longitude_deg)])
    values[np.isnan(values)] = getattr(inputs.settings.weather, name)
    return Matched(values, source, [*(source.dataset for source in sources), ASSUMED])


def coarse_weather(dataset: Dataset, inputs: Inputs) -> pl.DataFrame:
    """Its rows without impossible values, with those of under ten minutes joined."""
    rows = inputs.rows("weather", dataset)
    return inputs.once((coarse_weather, dataset), partial(coarse_rows, rows, _LIMITS, "precipitation_mm"))


def coarse_rows(rows: pl.DataFrame, limits: Mapping[str, tuple[float, float]], total: str = "") -> pl.DataFrame:
    """Each ten minutes' mean of the values within their limits; for the column `total`, their sum."""
    first = intervals.ten_minute_groups(seconds(rows["start_utc"]))
    columns = {"duration_s": intervals.group_sums(floats(rows, "duration_s"), first)}
    for name, (low, high) in limits.items():
        values, join = floats(rows, name), intervals.group_sums if name == total else intervals.group_means
        columns[name] = join(np.where((values >= low) & (values <= high), values, np.nan), first)
    return pl.DataFrame({"start_utc": rows["start_utc"][first], **columns}, nan_to_null=True)


def _series(name: str, dataset: Dataset, inputs: Inputs) -> _Series:
    rows = coarse_weather(dataset, inputs)
    start_s, values = corrected_starts_s(rows, dataset, inputs), floats(rows, name)
    order = np.argsort(start_s, kind="stable")
    order = order[~np.isnan(values[order])]
    return _Series(start_s[order], floats(rows, "duration_s")[order], values[order])


def _at_the_time(series: _Series, time_s: Floats) -> Floats:
    row = (np.searchsorted(series.start_s, time_s, side="right") - 1).clip(0)
    is_inside = (time_s >= series.start_s[row]) & (time_s <= series.start_s[row] + series.duration_s[row])
    return np.where(is_inside, series.values[row], np.nan)


def _usual(series: _Series, longitude_deg: float) -> Floats:
    """By `month_and_hour`; NaN where that hour of the month was seldom seen."""
    end_s = series.start_s + np.where(series.duration_s > 0, series.duration_s, HOUR_S)
    start_s, duration_s, row = intervals.cut(series.start_s, end_s, HOUR_S, -periods.solar_offset_s(longitude_deg))
    cell = periods.month_and_hour(start_s + duration_s / 2, longitude_deg)
    seen_s = sum_by_group(cell, duration_s, 288)
    enough_s = np.where(seen_s >= _MIN_USUAL_DAYS * HOUR_S, seen_s, 0)
    return safe_divide(sum_by_group(cell, series.values[row] * duration_s, 288), enough_s, otherwise=np.nan)
