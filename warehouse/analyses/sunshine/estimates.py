"""A dataset's sunshine day by day, and the irradiation that each sunshine model makes of it."""

from collections.abc import Iterator
from functools import partial

import numpy as np
import polars as pl

from tiltcore import intervals, periods, sunshine
from tiltcore.arrays import Floats, Ints, safe_divide, sum_by_group
from tiltcore.irradiance.disaggregation import mean_extraterrestrial
from tiltcore.location import Location
from tiltcore.periods import DAY_S, HOUR_S
from tiltcore.preparation.weighting import middles_s
from tiltcore.quality.coverage import MIN_COVERAGE
from warehouse.catalog.series import INTERVAL, Dataset
from warehouse.engine.analysis import RESOURCE, Analysis, Result
from warehouse.engine.inputs import Inputs
from warehouse.engine.results import Columns, where
from warehouse.frames import floats, nullable, seconds
from warehouse.settings import Settings

COLUMNS = (*INTERVAL, "sunshine_h")

# Refraction and twilight can add a little to the astronomical day.
_MOST_EXCESS_H = 1
_WHOLE_DAY = 0.95


def models(location: Location, settings: Settings) -> dict[str, tuple[float, ...]]:
    return sunshine.coefficients(location.latitude_deg, settings.sunshine.angstrom_a, settings.sunshine.angstrom_b)


def sunshine_days(rows: pl.DataFrame, dataset: Dataset, location: Location) -> pl.DataFrame:
    """`day`, `extraterrestrial`, `length_h` and `fraction`, which is NULL where the sunshine is impossible.

    `start_s` and `duration_s` are those of the stored row, or of the solar day for shorter ones. The days of a longer
    row all have its fraction.
    """
    rows = rows.drop_nulls("sunshine_h")
    start_s, duration_s, hours = seconds(rows["start_utc"]), floats(rows, "duration_s"), floats(rows, "sunshine_h")
    if dataset.step == "subdaily":
        start_s, hours = _whole_days(start_s, duration_s, hours, dataset, location)
        duration_s = np.full(len(start_s), float(DAY_S))
    day_count = np.maximum(np.round(duration_s / DAY_S), 1)
    first = periods.solar_day(start_s + duration_s / day_count / 2, location.longitude_deg).astype(float)
    day, _, row = intervals.cut(first, first + day_count, 1, 0)
    daylight = _daylight(day.astype(np.int64), location)
    possible_h = sum_by_group(row, daylight.length_h, len(hours))
    is_possible = (hours >= 0) & (hours <= possible_h + _MOST_EXCESS_H * day_count)
    return pl.DataFrame(
        {
            "day": day.astype(np.int64),
            "start_s": start_s[row],
            "duration_s": duration_s[row],
            "extraterrestrial": daylight.extraterrestrial_wh_m2,
            "length_h": daylight.length_h,
            "fraction": nullable(np.where(is_possible, safe_divide(hours, possible_h).clip(0, 1), np.nan)[row]),
        }
    )


def _daylight(day: Ints, location: Location) -> sunshine.Extraterrestrial:
    date = day.astype("datetime64[D]")
    return sunshine.extraterrestrial(location.latitude_deg, (date - date.astype("datetime64[Y]")).astype(np.int64) + 1)


def _whole_days(
    start_s: Floats, duration_s: Floats, hours: Floats, dataset: Dataset, location: Location
) -> tuple[Floats, Floats]:
    """The start and the sunshine of each solar day whose daylight is covered. Nights need no rows."""
    offset_s = periods.solar_offset_s(location.longitude_deg)
    middle_s = middles_s(start_s, duration_s, location, dataset.is_typical_year)
    days, day = np.unique(periods.solar_day(middle_s, location.longitude_deg), return_inverse=True)
    midnight_s = days * float(DAY_S) - offset_s
    possible = mean_extraterrestrial(midnight_s, np.full(len(days), float(DAY_S)), location) * DAY_S
    irradiance = np.concatenate(
        [  # in pieces, to bound the memory
            mean_extraterrestrial(middle_s[rows] - duration_s[rows] / 2, duration_s[rows], location)
            for rows in np.array_split(np.arange(len(day)), len(day) // 500_000 + 1)
        ]
    )
    seen = sum_by_group(day, irradiance * duration_s, len(days))
    is_whole = (seen >= _WHOLE_DAY * possible) | (sum_by_group(day, duration_s, len(days)) >= DAY_S)
    # One impossible step spoils its day.
    total = np.where(
        sum_by_group(day, (hours < 0) | (hours > 1.1 * duration_s / HOUR_S), 0), -1, sum_by_group(day, hours, 0)
    )
    return midnight_s[is_whole], total[is_whole]


def estimate(days: pl.DataFrame, coefficients: tuple[float, ...]) -> Floats:
    """Each day's irradiation [Wh/m²]."""
    return floats(days, "extraterrestrial") * sunshine.clearness(floats(days, "fraction"), coefficients)


def _each_record(inputs: Inputs) -> Iterator[tuple[Dataset, pl.DataFrame]]:
    for dataset in inputs.datasets:
        rows = inputs.rows("radiation", dataset)
        if "sunshine_h" in rows.columns and dataset.step != "irregular":
            yield dataset, inputs.once((sunshine_days, dataset), partial(sunshine_days, rows, dataset, inputs.location))


def count_days(inputs: Inputs) -> Iterator[Result]:
    for dataset, days in _each_record(inputs):
        counts = {"day_count": days["fraction"].count(), "impossible_day_count": days["fraction"].null_count()}
        yield Result("internal.sunshine_datasets", dataset.dataset, counts)


def run(inputs: Inputs) -> Iterator[Result]:
    for dataset, days in _each_record(inputs):
        if days["fraction"].count():
            for estimates in _by_period(days.drop_nulls("fraction"), inputs):
                yield Result("sunshine_estimates", dataset.dataset, estimates)


def _by_period(days: pl.DataFrame, inputs: Inputs) -> Iterator[Columns]:
    """A month's missing days take the clearness of its others, and its years count alike."""
    months, month = np.unique(periods.month_of(days["day"].to_numpy()), return_inverse=True)
    first, after = (periods.first_day(months + later).astype(float) for later in (0, 1))
    every_day, _, its_month = intervals.cut(first, after, 1, 0)
    extraterrestrial, length_h = (
        sum_by_group(its_month, values, 0) / (after - first)
        for values in _daylight(every_day.astype(np.int64), inputs.location)
    )
    is_used = np.bincount(month) >= MIN_COVERAGE * (after - first)
    year_count = sum_by_group(months % 12, is_used, 12)

    def typical(values: Floats) -> Floats:
        return safe_divide(sum_by_group(months % 12, values * is_used, 12), year_count)

    def by_period(values: Floats) -> Floats:
        return np.asarray(periods.period_weights(typical(after - first)) @ typical(values))

    def share(part: Floats, whole: str) -> Floats:
        return safe_divide(sum_by_group(month, part, 0), sum_by_group(month, floats(days, whole), 0))

    common = {
        "period": periods.PERIODS,
        "sunshine_h_day": by_period(length_h * share(floats(days, "fraction") * floats(days, "length_h"), "length_h")),
        "day_length_h": by_period(length_h),
        "extraterrestrial_wh_m2_day": by_period(extraterrestrial),
    }
    for model, line in models(inputs.location, inputs.settings).items():
        ghi = by_period(extraterrestrial * share(estimate(days, line), "extraterrestrial"))
        yield where(periods.complete_periods(year_count > 0), {**common, "model": model, "ghi_wh_m2_day": ghi})


# Irradiation that is derived from sunshine serves every topic, so the days behind it are always counted.
DAYS = Analysis(
    "sunshine",
    2,
    ("internal.sunshine_datasets",),
    count_days,
    ("radiation",),
    settings=("sunshine",),
    topics=(RESOURCE,),
)
ESTIMATES = Analysis("sunshine estimates", 1, ("sunshine_estimates",), run, ("radiation",), settings=("sunshine",))
