"""A dataset's checked light in one band, ready to be put on a plane."""

from collections.abc import Iterator
from dataclasses import dataclass
from functools import cached_property, partial
from typing import Any, Protocol

import numpy as np
import polars as pl

from tiltcore import periods
from tiltcore.arrays import Bools, Floats, Ints, sum_by_group
from tiltcore.irradiance.components import Irradiance
from tiltcore.irradiance.horizon import Horizon
from tiltcore.irradiance.mounting import UNSHADED, Mounting
from tiltcore.irradiance.transposition import poa_components
from tiltcore.location import Location
from tiltcore.orientation import optimum
from tiltcore.periods import HOUR_S
from tiltcore.quality.coverage import WHOLE_DAY
from warehouse.analyses.resource.daylight import Daylight, coarsened
from warehouse.catalog.series import BANDS, Dataset
from warehouse.engine.analysis import Inputs
from warehouse.engine.results import Columns, where
from warehouse.frames import days, floats, rows_where

READS = ("internal.steps", "internal.months", "internal.years", "result_inputs")
ANGLES = ("tilt_deg", "azimuth_deg", "tilt_low_deg", "tilt_high_deg", "azimuth_low_deg", "azimuth_high_deg")

_STEPS_AT_ONCE = 200_000


class Receiver(Protocol):
    def add(self, light: Irradiance, group: Ints, hours: Floats, albedo: Floats | float) -> None: ...


@dataclass(frozen=True)
class Record:
    dataset: Dataset
    band: str
    location: Location
    horizon: Horizon | None
    rows: pl.DataFrame
    """Its rows of `internal.steps` that have light."""
    months: pl.DataFrame
    """Its rows of `internal.months`, in order."""
    years: pl.DataFrame
    """Its rows of `internal.years`, in order."""
    provenance: dict[str, Any]
    """Its row of `result_inputs`."""

    @staticmethod
    def of(dataset: Dataset, band: str, inputs: Inputs, needs_a_month: bool = True) -> "Record | None":
        """None without light, or without a usable month."""
        record = inputs.once((Record, dataset, band), partial(_read, dataset, band, inputs))
        return record if record and (record.is_usable.any() or not needs_a_month) else None

    @staticmethod
    def each(inputs: Inputs, bands: tuple[str, ...] = BANDS) -> Iterator["Record"]:
        return filter(None, (Record.of(dataset, band, inputs) for dataset in inputs.datasets for band in bands))

    @cached_property
    def _coarse_rows(self) -> pl.DataFrame:
        return coarsened(self.rows)

    @cached_property
    def steps(self) -> Daylight:
        """Of ten minutes or more."""
        return Daylight.of(self._coarse_rows, self.months, self.location)

    def stored_steps(self) -> Iterator[Daylight]:
        """As fine as they are stored, in pieces that bound the memory."""
        if self._coarse_rows is self.rows:
            yield self.steps
        else:
            yield from (Daylight.of(rows, self.months, self.location) for rows in self.rows.iter_slices(_STEPS_AT_ONCE))

    def accumulate(self, *receivers: Receiver, clock_error_s: float = 0) -> None:
        """Give them the stored steps, grouped by calendar month and weighted for its mean day."""
        for steps in self.stored_steps():
            light = steps.with_clock_error(clock_error_s, self.location) if clock_error_s else steps.light
            for receiver in receivers:
                receiver.add(light, steps.month, self.band_share * steps.mean_day_h, steps.albedo)

    def by_period(self, columns: Columns) -> Columns:
        """Rows for the periods that have a result."""
        return where(periods.complete_periods(self.is_usable), {"period": periods.PERIODS, **columns})

    @cached_property
    def first_day(self) -> int:
        return int(days(self._coarse_rows["date"]).min())

    @cached_property
    def day_coverage(self) -> Floats:
        """For each day from the first. The days of a monthly mean have none: it says nothing about any one of them."""
        day = days(self._coarse_rows["date"]) - self.first_day
        return sum_by_group(day, floats(self._coarse_rows, "day_share"), 0) * (self.dataset.step != "monthly")

    @cached_property
    def complete_years(self) -> Ints:
        return np.asarray(self.years["year"].to_numpy()[self.years["is_complete"].to_numpy()], np.int64)

    @property
    def sky_model(self) -> str:
        """The default one."""
        return str(self.provenance["default_sky_model"])

    @property
    def band_share(self) -> float:
        return float(self.months["band_share"][0])

    @cached_property
    def is_usable(self) -> Bools:
        """For each calendar month."""
        return floats(self.months, "year_count") > 0

    @cached_property
    def month_days(self) -> Floats:
        return floats(self.months, "days")

    @property
    def uv_provenance(self) -> dict[str, object]:
        return {"uv_source": self.provenance["light_source"], "is_uv_indicative": self.provenance["is_indicative"]}

    def poa(self, tilt_deg: Floats | float, azimuth_deg: float, mounting: Mounting = UNSHADED) -> Floats:
        """Each step's mean irradiance on a plane, under the default sky model [W/m²]."""
        steps = self.steps
        plane = poa_components(steps.light, tilt_deg, azimuth_deg, self.sky_model, steps.albedo, self.horizon, mounting)
        return self.band_share * plane.total

    def mean_day(self, per_hour: Floats) -> Floats:
        """Each calendar month's total per day, of a rate that each step has."""
        return sum_by_group(self.steps.month, per_hour * self.steps.mean_day_h, 12)

    @cached_property
    def in_complete_years(self) -> tuple[Ints, Floats]:
        """Each step's place among the complete years, and the hours that it counts for there: none in other years."""
        years, month = self.complete_years, periods.month_of(self.steps.day)
        year, month_days = 1970 + month // 12, periods.first_day(month + 1) - periods.first_day(month)
        hours = self.steps.mean_day_h * floats(self.months, "year_count")[self.steps.month] * month_days
        return np.searchsorted(years, year).clip(0, len(years) - 1), hours * np.isin(year, years)

    def by_month_and_year(self, per_hour: Floats) -> Floats:
        """Each month's total in each complete year, made up for its gaps."""
        if not (count := len(self.complete_years)):
            return np.zeros((12, 0))
        place, hours = self.in_complete_years
        return sum_by_group(self.steps.month * count + place, per_hour * hours, 12 * count).reshape(12, count)

    def by_day(self, per_hour: Floats) -> Floats:
        """Each day's total, made up for small gaps; NaN for a day with larger ones."""
        per_step = per_hour * self.steps.duration_s / HOUR_S
        return sum_by_group(self.steps.day - self.first_day, per_step, len(self.day_coverage)) * self.to_whole_day

    @cached_property
    def to_whole_day(self) -> Floats:
        return np.where(self.day_coverage >= WHOLE_DAY, 1 / self.day_coverage.round(5).clip(WHOLE_DAY, 1), np.nan)

    def lit_share(self, hours: list[float]) -> Floats:
        """The share of each step with the sun up and between two solar hours."""
        steps = self.steps
        length_h = steps.duration_s / HOUR_S
        lit_h = length_h * steps.light.sun.lit_fraction
        start_h = steps.solar_hour - length_h / 2 + (length_h - lit_h) * (steps.solar_hour < 12)
        overlaps_h = (
            (np.minimum(start_h + lit_h, hours[1] + day_h) - np.maximum(start_h, hours[0] + day_h)).clip(0)
            for day_h in (-24, 0, 24)
        )
        return np.asarray(sum(overlaps_h) / length_h)


def _read(dataset: Dataset, band: str, inputs: Inputs) -> Record | None:
    if not inputs.frames["result_inputs", dataset.dataset, band].height:
        return None
    rows, months, years, provenance = (inputs.frames[table, dataset.dataset, band] for table in READS)
    if not (rows := rows.drop_nulls("ghi_w_m2") if rows["ghi_w_m2"].has_nulls() else rows).height:
        return None
    place = inputs.location, inputs.horizon_over(dataset)
    return Record(dataset, band, *place, rows, months.sort("month"), years.sort("year"), provenance.row(0, named=True))


def angles(optima: optimum.Optima, names: tuple[str, ...] = ANGLES, prefix: str = "") -> dict[str, Floats]:
    """As columns. A period without light has none."""
    return {prefix + name: np.where(optima.irradiation > 0, getattr(optima, name), np.nan) for name in names}


def optima_of(record: Record, inputs: Inputs, facing: str = "equator") -> dict[str, dict[str, Any]]:
    """Under the default sky model, by period with light. The analysis must read `optimum_orientation`."""

    def find() -> dict[str, dict[str, Any]]:
        optima = inputs.frames["optimum_orientation", record.dataset.dataset, record.band]
        rows = rows_where(optima, sky_model=record.sky_model, facing=facing)
        return {row["period"]: row for row in rows if row["tilt_deg"] is not None}

    return inputs.once((optima_of, record.dataset, record.band, facing), find)


def best_tilts(record: Record, inputs: Inputs) -> dict[str, int]:
    """The tilts of `optima_of`."""
    return {period: row["tilt_deg"] for period, row in optima_of(record, inputs).items()}
