"""The weather at a dataset's steps: its own, else its site's at that time, else their usual, else a stand-in.

The stand-in is the setting. For air temperature that is unset by default: then it is a near site's, else a formula.
Days whose temperature is known only as a mean of many days get drawn warm and cold spells.
"""

from collections.abc import Iterable, Iterator, Mapping
from functools import cache, partial
from typing import NamedTuple

import numpy as np
import polars as pl

from tiltcore import intervals, periods, temperature
from tiltcore.arrays import Floats, Ints, safe_divide, sum_by_group
from tiltcore.periods import DAY_S, HOUR_S
from tiltcore.quality.weather import temperature_outages
from warehouse.analyses.resource.clock import corrected_starts_s
from warehouse.catalog.series import Dataset
from warehouse.catalog.stand_ins import ASSUMED, FORMULA, NEARBY, stand_in
from warehouse.engine.inputs import Inputs
from warehouse.frames import floats, nullable, seconds

NEARBY_TABLE = "internal.nearby_temperatures"
READS = ("weather", "clock_corrections", NEARBY_TABLE)
CELL_COUNT = 288
"""Those of `month_and_hour`."""

_STEPS = ("subdaily", "daily", "monthly", "irregular")
LIMITS = {"temp_air_c": temperature.POSSIBLE_C, "wind_speed_m_s": (0, 90), "precipitation_mm": (0, np.inf)}
_MIN_USUAL_DAYS = 3
_WORTH_NAMING = 0.02
_SHORTEST_DAY_S = 23 * HOUR_S  # when the clocks go forward
_SHORTEST_MONTH_S = 27 * DAY_S + _SHORTEST_DAY_S


class Matched(NamedTuple):
    values: Floats
    source: Ints
    """For each value, its place in `names`."""
    names: list[str]
    """The site's datasets, and then the stand-ins."""

    @property
    def is_mostly_assumed(self) -> bool:
        """Whether most values are from stand-ins."""
        is_stand_in = np.array([stand_in([name]) is not None for name in self.names])
        return bool(is_stand_in[self.source].sum() > len(self.source) / 2)

    def sources(self, month: Ints, weight: Floats) -> list[str]:
        """For each period, where its values came from, the main source first."""
        shares = periods.HAS_MONTH @ sum_by_group(
            month * len(self.names) + self.source, weight, 12 * len(self.names)
        ).reshape(12, -1)
        # A period without irradiation needed no weather, and takes the year's.
        shares = np.where(shares.any(axis=1, keepdims=True), shares, shares[periods.YEAR])
        orders, counts = np.argsort(-shares), (shares > _WORTH_NAMING * shares.sum(axis=1, keepdims=True)).sum(axis=1)
        return [
            "+".join(self.names[at] for at in order[:count]) or self.names[-1]
            for order, count in zip(orders.tolist(), counts.tolist(), strict=True)
        ]


class _Series(NamedTuple):
    start_s: Floats
    duration_s: Floats
    values: Floats
    daily_range: Floats
    """That of the daily cycle which is added to each value; 0 but for temperatures of a day or longer."""


def finest_first(datasets: list[Dataset]) -> list[Dataset]:
    return sorted(datasets, key=lambda one: _STEPS.index(one.step))


def in_order_of_trust(dataset: Dataset, inputs: Inputs) -> list[Dataset]:
    """The site's datasets: this one, or the one that it is derived from, and then the finest."""
    own = dataset.derived_from or dataset.dataset
    return sorted(finest_first(inputs.datasets), key=lambda other: other.dataset != own)


def weather_at(name: str, time_s: Floats, dataset: Dataset, inputs: Inputs) -> Matched:
    """A variable at times on the corrected clock. The usual weather is the mean by month and solar hour."""
    own, longitude_deg = dataset.derived_from or dataset.dataset, inputs.location.longitude_deg
    sources = in_order_of_trust(dataset, inputs)
    series = [_series(name, one, inputs) for one in sources]
    stand_ins = dict(_stand_ins(name, inputs))
    values, source = np.full(len(time_s), np.nan), np.zeros(len(time_s), int)
    names, is_of_the_day = [*(one.dataset for one in sources), *stand_ins], np.zeros(len(time_s), bool)

    @cache
    def usual(at: int) -> Floats:
        if at >= len(sources):
            return stand_ins[names[at]]
        return _usual(series[at], longitude_deg) if len(series[at].values) else np.full(CELL_COUNT, np.nan)

    def fill(at: int, found: Floats) -> None:
        is_new = np.isnan(values) & ~np.isnan(found)
        values[is_new], source[is_new] = found[is_new], at

    for at, other in enumerate(sources):
        shares_dates = other.dataset == own or not (other.is_typical_year or dataset.is_typical_year)
        if shares_dates and len(series[at].values):
            found, duration_s = _at_the_time(series[at], time_s, longitude_deg)
            is_of_the_day |= np.isnan(values) & ~np.isnan(found) & (duration_s < _SHORTEST_MONTH_S)
            fill(at, found)
    if np.isnan(values).any():
        cell = periods.month_and_hour(time_s, longitude_deg)
        for at in range(len(names)):
            if np.isnan(values).any():
                fill(at, usual(at)[cell])
    if name == "temp_air_c" and not is_of_the_day.all():
        # A day with a given temperature gets no draw, which could contradict it.
        day, is_constant = periods.solar_day(time_s, longitude_deg), (source >= len(sources)) & (ASSUMED in stand_ins)
        is_drawn = ~np.isin(day, day[is_of_the_day | is_constant])
        if is_drawn.any():
            values[is_drawn] += temperature.daily_anomaly(day[is_drawn], _monthly_means(map(usual, range(len(names)))))
    return Matched(values, source, names)


def _monthly_means(usuals: Iterable[Floats]) -> Floats:
    """Each hour of a month is from the first of the values by `month_and_hour` that has it."""
    found = np.full(CELL_COUNT, np.nan)
    for usual in usuals:
        found = np.where(np.isnan(found), usual, found)
        if not np.isnan(found).any():
            break
    return np.asarray(found.reshape(12, 24).mean(axis=1))


def usual_temperature(dataset: Dataset, inputs: Inputs) -> Floats:
    """A dataset's own mean air temperature by `month_and_hour`; NaN where it has too little."""
    if "temp_air_c" not in inputs.rows("weather", dataset).columns:
        return np.full(CELL_COUNT, np.nan)
    return _usual(_series("temp_air_c", dataset, inputs), inputs.location.longitude_deg)


def cells_of(rows: pl.DataFrame) -> Ints:
    """The `month_and_hour` of rows with a `month` from 1 and a `solar_hour`."""
    return np.asarray((rows["month"].to_numpy() - 1) * 24 + rows["solar_hour"].to_numpy())


def _stand_ins(name: str, inputs: Inputs) -> Iterator[tuple[str, Floats]]:
    """Each with its values by `month_and_hour`, in order of trust. The last has them all."""
    settings, place = inputs.settings.weather, inputs.location
    if (given := getattr(settings, name)) is not None:
        yield ASSUMED, np.full(CELL_COUNT, given)
        return
    for dataset in inputs.datasets:
        nearby = inputs.rows(NEARBY_TABLE, dataset)
        if nearby.is_empty():
            continue
        for rows in nearby.sort("nearby_site").partition_by("nearby_site"):
            usual = np.full(CELL_COUNT, np.nan)
            usual[cells_of(rows)] = floats(rows, "temp_air_c")
            yield NEARBY + rows["nearby_site"][0], usual
    means = temperature.monthly_means(place.latitude_deg, place.altitude_m)
    yield FORMULA, np.add.outer(means, temperature.daily_cycle(np.arange(24) + 0.5, settings.daily_range_c)).ravel()


def coarse_weather(dataset: Dataset, inputs: Inputs) -> pl.DataFrame:
    """Its rows without outages and impossible values, with those of under ten minutes joined."""
    return inputs.once((coarse_weather, dataset), partial(_coarse_weather, inputs.rows("weather", dataset)))


def _coarse_weather(rows: pl.DataFrame) -> pl.DataFrame:
    temp_air_c, wind_m_s = floats(rows, "temp_air_c"), floats(rows, "wind_speed_m_s")
    is_outage = temperature_outages(temp_air_c, floats(rows, "duration_s"))
    if is_outage.any():
        rows = rows.with_columns(
            temp_air_c=nullable(np.where(is_outage, np.nan, temp_air_c)),
            wind_speed_m_s=nullable(np.where(is_outage & (wind_m_s == 0), np.nan, wind_m_s)),
        )
    return coarse_rows(rows, LIMITS, "precipitation_mm")


def coarse_rows(rows: pl.DataFrame, limits: Mapping[str, tuple[float, float]], total: str = "") -> pl.DataFrame:
    """Each ten minutes' mean of the values within their limits; for the column `total`, their sum."""
    first = intervals.ten_minute_groups(seconds(rows["start_utc"]))
    columns = {"duration_s": intervals.group_sums(floats(rows, "duration_s"), first)}
    for name, (low, high) in limits.items():
        values, join = floats(rows, name), intervals.group_sums if name == total else intervals.group_means
        values = np.where((values >= low) & (values <= high), values, np.nan)
        columns[name] = values if len(first) == len(values) else join(values, first)
    start_utc = rows["start_utc"] if len(first) == rows.height else rows["start_utc"][first]
    return pl.DataFrame([start_utc, *(pl.Series(name, values, nan_to_null=True) for name, values in columns.items())])


def _series(name: str, dataset: Dataset, inputs: Inputs) -> _Series:
    rows = coarse_weather(dataset, inputs)
    start_s, values = corrected_starts_s(rows, dataset, inputs), floats(rows, name)
    known = np.flatnonzero(~np.isnan(values))
    order = known[np.argsort(start_s[known], kind="stable")]
    duration_s = floats(rows, "duration_s")[order]
    daily_range = inputs.settings.weather.daily_range_c if name == "temp_air_c" else 0.0
    return _Series(start_s[order], duration_s, values[order], np.where(duration_s >= _SHORTEST_DAY_S, daily_range, 0))


def _of_rows(series: _Series, row: Ints, time_s: Floats, longitude_deg: float) -> Floats:
    """The values of some rows at times within them."""
    if not series.daily_range.any():
        return series.values[row]
    cycle = temperature.daily_cycle(periods.solar_hour(time_s, longitude_deg), series.daily_range[row])
    return series.values[row] + cycle


def _at_the_time(series: _Series, time_s: Floats, longitude_deg: float) -> tuple[Floats, Floats]:
    """The value at each time, or NaN, and the duration that it is the mean of."""
    row = (np.searchsorted(series.start_s, time_s, side="right") - 1).clip(0)
    is_inside = (time_s >= series.start_s[row]) & (time_s <= series.start_s[row] + series.duration_s[row])
    return np.where(is_inside, _of_rows(series, row, time_s, longitude_deg), np.nan), series.duration_s[row]


def _usual(series: _Series, longitude_deg: float) -> Floats:
    """By `month_and_hour`; NaN where that hour of the month was seldom seen."""
    end_s = series.start_s + np.where(series.duration_s > 0, series.duration_s, HOUR_S)
    start_s, duration_s, row = intervals.cut(series.start_s, end_s, HOUR_S, -periods.solar_offset_s(longitude_deg))
    middle_s = start_s + duration_s / 2
    cell, values = periods.month_and_hour(middle_s, longitude_deg), _of_rows(series, row, middle_s, longitude_deg)
    seen_s = sum_by_group(cell, duration_s, CELL_COUNT)
    enough_s = np.where(seen_s >= _MIN_USUAL_DAYS * HOUR_S, seen_s, 0)
    return safe_divide(sum_by_group(cell, values * duration_s, CELL_COUNT), enough_s, otherwise=np.nan)
