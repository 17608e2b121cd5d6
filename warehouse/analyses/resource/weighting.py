"""What both bands do with their steps: weigh them against gaps, and average the years month by month."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from functools import cached_property, lru_cache
from typing import Any

import numpy as np
import polars as pl

from tiltcore import periods
from tiltcore.arrays import Bools, Floats, Ints, safe_divide, sum_by_group
from tiltcore.irradiance.components import Irradiance
from tiltcore.location import Location
from tiltcore.periods import DAY_S
from tiltcore.quality import coverage
from tiltcore.solarposition import Sun, sun_position
from warehouse.catalog.series import Dataset
from warehouse.frames import floats, timestamps

COMPONENTS = ("ghi_w_m2", "dni_w_m2", "dhi_w_m2")
_COMPLETE_YEAR = 0.9
_MOST_STEPS_REMEMBERED = 100_000


@dataclass(frozen=True)
class Steps:
    """One solar year of one band, in order."""

    year: int
    start_s: Floats
    duration_s: Floats
    day: Ints
    light: Irradiance
    is_split_modelled: Bools

    @cached_property
    def month(self) -> Ints:
        """From 0 for January."""
        return periods.month_of(self.day) % 12


@dataclass(frozen=True)
class Weighed:
    """A year's steps with their weights."""

    steps: Steps
    weights: coverage.YearCoverage
    hours: Floats
    day_share: Floats

    def mean_day(self, irradiance: Floats) -> Floats:
        """Each month's irradiation per day [Wh/m²]."""
        return sum_by_group(self.steps.month, np.where(self.hours > 0, irradiance * self.hours, 0), 12)

    def summary(self, **irradiances: Floats) -> dict[str, Floats]:
        """What `Months` needs of the year, with the mean days and totals of GHI and of any other irradiances."""
        irradiances = {"ghi": self.steps.light.ghi, **irradiances}
        return {
            **{name: self.mean_day(values) for name, values in irradiances.items()},
            **{
                f"all {name}": np.nansum(values * self.steps.duration_s, keepdims=True)
                for name, values in irradiances.items()
            },
            "year": np.full(12, float(self.steps.year)),
            "coverage": self.weights.coverage,
            "days": self.weights.days,
            "is_usable": self.weights.is_usable.astype(float),
        }

    def rows(self, dataset: Dataset) -> dict[str, Any]:
        """For `internal.steps`."""
        steps, light = self.steps, self.steps.light
        start_s = periods.wrap_typical_year(steps.start_s) if dataset.is_typical_year else steps.start_s
        return {
            "start_utc": timestamps(start_s),
            "duration_s": steps.duration_s,
            "date": steps.day.astype("datetime64[D]"),
            **dict(zip(COMPONENTS, (light.ghi, light.dni, light.dhi), strict=True)),
            "is_split_modelled": steps.is_split_modelled,
            "weight_h": self.hours,
            "day_share": self.day_share,
        }


def middles_s(start_s: Floats, duration_s: Floats, dataset: Dataset, location: Location) -> Floats:
    """The middles of intervals; those of a typical year within its solar year."""
    middle_s = start_s + duration_s / 2
    if not dataset.is_typical_year:
        return middle_s
    return periods.wrap_typical_year(middle_s, periods.solar_offset_s(location.longitude_deg))


def split_years(
    dataset: Dataset, location: Location, *frames: pl.DataFrame
) -> Iterator[tuple[int, list[pl.DataFrame]]]:
    """Frames with `start_s` and `duration_s`, a solar year at a time, which bounds the memory that a record takes."""
    offset_s = periods.solar_offset_s(location.longitude_deg)
    half_s = pl.col("duration_s") / 2
    if dataset.is_typical_year:
        wrapped = (
            pl.Series(middles_s(floats(rows, "start_s"), floats(rows, "duration_s"), dataset, location))
            for rows in frames
        )
        frames = tuple(
            rows.with_columns(start_s=middle_s - half_s) for rows, middle_s in zip(frames, wrapped, strict=True)
        )
    day = ((pl.col("start_s") + half_s + offset_s) // DAY_S).cast(pl.Int32).cast(pl.Date)
    years = [rows.lazy().select(day.dt.year()).collect(engine="streaming").to_series() for rows in frames]
    for year in sorted({year for of_frame in years for year in of_frame.unique()}):
        yield (
            year,
            [rows.filter(of_frame == year).sort("start_s") for rows, of_frame in zip(frames, years, strict=True)],
        )


def add_solar_position(rows: pl.DataFrame, location: Location) -> tuple[Floats, Floats, Ints, Sun]:
    """Each step's `start_s` and `duration_s`, the solar day of its middle, and its sun."""
    start_s, duration_s = floats(rows, "start_s"), floats(rows, "duration_s")
    day = periods.solar_day(start_s + duration_s / 2, location.longitude_deg)
    return start_s, duration_s, day, shared_sun(start_s, duration_s, location)


def shared_sun(start_s: Floats, duration_s: Floats, location: Location) -> Sun:
    """`sun_position`, remembered: both bands and most analyses ask for the same steps. None may change it."""
    if len(start_s) > _MOST_STEPS_REMEMBERED:
        return sun_position(start_s, duration_s, location)
    return _remembered_sun(np.array([start_s, duration_s], float).tobytes(), location)


@lru_cache(maxsize=8)
def _remembered_sun(steps: bytes, location: Location) -> Sun:
    start_s, duration_s = np.frombuffer(steps).reshape(2, -1)
    return sun_position(start_s, duration_s, location)


def weigh(steps: Steps, location: Location) -> Weighed:
    known = ~np.isnan(steps.light.ghi)
    sun = steps.light.sun[known]
    weights = coverage.weigh_year(steps.start_s[known], steps.duration_s[known], sun, steps.year, location)
    hours, day_share = np.zeros((2, len(known)))
    hours[known], day_share[known] = weights.hours, weights.day_share
    return Weighed(steps, weights, hours, day_share)


@dataclass(frozen=True)
class Months:
    """The years' summaries, averaged over the years in which each calendar month is usable."""

    years: list[dict[str, Floats]]

    def by_year(self, name: str) -> Floats:
        return np.array([year[name] for year in self.years])

    def mean(self, name: str, otherwise: Floats | float = np.nan) -> Floats:
        usable = self.by_year("is_usable")
        mean = safe_divide((usable * self.by_year(name)).sum(axis=0), usable.sum(axis=0))
        return np.where(usable.any(axis=0), mean, otherwise)

    def share(self, name: str) -> float:
        """A part of the dataset's light, over all of it."""
        part, whole = (float(self.by_year(f"all {key}").sum()) for key in (name, "ghi"))
        return part / whole if whole else 0.0

    def month_rows(self, albedo: Sequence[float], band_share: float = 1) -> dict[str, Any]:
        """For `internal.months`."""
        year_count = self.by_year("is_usable").sum(axis=0)
        covered = self.mean("coverage", otherwise=self.by_year("coverage").max(axis=0))
        return {
            "month": np.arange(1, 13),
            "days": self.mean("days", otherwise=self.years[0]["days"]),
            "year_count": year_count,
            "coverage_pct": 100 * covered,
            "horizontal_wh_m2_day": self.mean("ghi"),
            "albedo": albedo,
            "band_share": band_share,
            "missing_reason": list(map(_reason, periods.MONTHS, year_count, covered)),
        }

    def year_rows(self, dataset: Dataset) -> dict[str, Any]:
        """For `internal.years`."""
        covered = np.average(self.by_year("coverage"), axis=1, weights=self.by_year("days"))
        is_complete = self.by_year("is_usable").all(axis=1) & (covered >= _COMPLETE_YEAR)
        return {
            "year": self.by_year("year")[:, 0].astype(np.int32),
            "coverage_pct": (100 * covered).round(6),
            "is_complete": is_complete & (not dataset.is_typical_year),
        }


def _reason(month: str, year_count: float, covered: float) -> str | None:
    if year_count:
        return None
    if not covered:
        return f"{month} has no data"
    if covered < coverage.MIN_COVERAGE:
        return f"{month} is under half covered ({int(100 * covered)} %)"
    return f"{month} has no data at some hours of the day"
