"""A dataset's checked light in one band, ready to be put on a plane."""

from dataclasses import dataclass
from functools import cached_property
from typing import Self

import numpy as np
import polars as pl

from tiltcore import periods
from tiltcore.arrays import Bools, Floats, Ints, Rows, ratio, total_by
from tiltcore.components import Light
from tiltcore.horizon import Horizon
from tiltcore.mounting import LONE, Mounting
from tiltcore.periods import HOUR_S
from tiltcore.sun import sun_position
from tiltcore.transposition import in_plane
from warehouse.analyses.base import Inputs
from warehouse.analyses.weighting import COMPONENTS
from warehouse.frames import floats, seconds
from warehouse.series import Dataset

READS = {"internal.coarse_steps": (), "internal.months": (), "internal.years": (), "result_inputs": ()}
WHOLE_DAY = 0.9


@dataclass(frozen=True)
class Daylight(Rows):
    """The steps with the sun up, or with twilight."""

    light: Light
    """Scaled up to the whole spectrum, as sky models compare the beam with extraterrestrial light."""
    middle_s: Floats
    duration_s: Floats
    day: Ints
    month: Ints
    solar_hour: Floats
    """Of the step's middle, in mean solar time."""
    mean_day_h: Floats
    """What the step counts for in its month's mean day."""
    albedo: Floats


@dataclass(frozen=True)
class Record:
    steps: Daylight
    months: pl.DataFrame
    """Its rows of `internal.months`, in order."""
    provenance: dict[str, object]
    """Its row of `result_inputs`."""
    first_day: int
    day_coverage: Floats
    """For each day from the first. The days of a monthly mean have none: it says nothing about any one of them."""
    complete_years: pl.DataFrame
    """Its rows of `internal.years` that are, in order."""
    horizon: Horizon | None

    @classmethod
    def of(cls, dataset: Dataset, band: str, inputs: Inputs, needs_a_month: bool = True) -> Self | None:
        """None without light, or without a usable month."""
        months = inputs.frames["internal.months", dataset.dataset].filter(band=band)
        if not (months["year_count"] >= int(needs_a_month)).any():
            return None
        rows, provenance = (
            inputs.frames[table, dataset.dataset].filter(band=band)
            for table in ("internal.coarse_steps", "result_inputs")
        )
        if not rows.height:
            return None
        months, day = months.sort("month"), rows["date"].to_physical().to_numpy().astype(np.int64)
        coverage = total_by(day - day.min(), floats(rows, "day_share"), 0) * (dataset.step != "monthly")
        start_s, duration_s = seconds(rows["start_utc"]), floats(rows, "duration_s")
        ghi, dni, dhi = (floats(rows, name) / months["band_share"][0] for name in COMPONENTS)
        sun = sun_position(start_s, duration_s, inputs.location)
        middle_s, month = start_s + duration_s / 2, periods.month_of(day) % 12
        steps = Daylight(
            Light(ghi, dni, dhi, sun),
            middle_s,
            duration_s,
            day,
            month,
            periods.solar_hour(middle_s, inputs.location.longitude_deg),
            ratio(floats(rows, "weight_h"), floats(months, "year_count")[month]),
            floats(months, "albedo")[month],
        )
        years = inputs.frames["internal.years", dataset.dataset].filter("is_complete", band=band).sort("year")
        lit, horizon = steps[sun.is_up | (ghi > 0)], inputs.horizon_over(dataset)
        return cls(lit, months, provenance.row(0, named=True), int(day.min()), coverage, years, horizon)

    @property
    def band(self) -> str:
        return str(self.provenance["band"])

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

    def poa(self, tilt_deg: Floats | float, azimuth_deg: float, mounting: Mounting = LONE) -> Floats:
        """Each step's mean irradiance on a plane, under the default sky model [W/m²]."""
        steps = self.steps
        plane = in_plane(steps.light, tilt_deg, azimuth_deg, self.sky_model, steps.albedo, self.horizon, mounting)
        return self.band_share * plane.total

    def mean_day(self, per_hour: Floats) -> Floats:
        """Each calendar month's total per day, of a rate that each step has."""
        return total_by(self.steps.month, per_hour * self.steps.mean_day_h, 12)

    @cached_property
    def in_complete_years(self) -> tuple[Ints, Floats]:
        """Each step's place among the complete years, and the hours that it counts for there: none in other years."""
        years, month = self.complete_years["year"].to_numpy(), periods.month_of(self.steps.day)
        year, month_days = 1970 + month // 12, periods.first_day(month + 1) - periods.first_day(month)
        hours = self.steps.mean_day_h * floats(self.months, "year_count")[self.steps.month] * month_days
        return np.searchsorted(years, year).clip(0, len(years) - 1), hours * np.isin(year, years)

    def by_month_and_year(self, per_hour: Floats) -> Floats:
        """Each month's total in each complete year, made up for its gaps."""
        if not (count := self.complete_years.height):
            return np.zeros((12, 0))
        place, hours = self.in_complete_years
        return total_by(self.steps.month * count + place, per_hour * hours, 12 * count).reshape(12, count)

    def by_day(self, per_hour: Floats) -> Floats:
        """Each day's total, made up for small gaps; NaN for a day with larger ones."""
        per_step = per_hour * self.steps.duration_s / HOUR_S
        return total_by(self.steps.day - self.first_day, per_step, len(self.day_coverage)) * self.to_whole_day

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


def best_tilts(dataset: Dataset, record: Record, inputs: Inputs) -> dict[str, int]:
    """The best tilt towards the equator in each period that has light. The analysis must read `optimum_orientation`."""
    optima = inputs.frames["optimum_orientation", dataset.dataset].filter(
        band=record.band, sky_model=record.sky_model, facing="equator"
    )
    return dict(optima.select("period", "tilt_deg").drop_nulls().iter_rows())
