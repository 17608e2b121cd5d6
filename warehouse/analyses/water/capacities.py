"""A plant's batches at every tilt, as `internal.treatment_tilts` holds them."""

from dataclasses import dataclass
from functools import cached_property
from typing import Any, Self

import numpy as np
import polars as pl

from tiltcore.arrays import Floats, Ints, safe_divide, sum_by_group
from tiltcore.days import Days
from tiltcore.orientation.spline import at_every_degree, spline_weights
from tiltcore.rounding import to_five_digits
from tiltcore.series import IrradianceSeries
from warehouse.analyses.water.apertures import CollectorUv
from warehouse.analyses.water.throughput import Throughput
from warehouse.engine.results import Columns
from warehouse.frames import days

MONTH = np.arange(12)
_OF_DAYS = ("is_observed", "is_drawn", "scatter")


def stored_columns(designs: dict[str, Ints], uv: CollectorUv, made: Throughput, series: IrradianceSeries) -> Columns:
    run, daily_batches = made.daily_batches()
    lists = {
        "design_tilts_deg": np.array(list(designs.values())),
        "month_days": series.months.days,
        "operating_h_day": made.operating_h,
        "uv_wh_m2_day": uv.uv_wh_m2_day,
        "delivered_uv_wh_m2_day": uv.delivered_wh_m2_day,
        "turnaround_h_day": made.turnaround_h(),
        "batches_day": made.batches,
        "peroxide_used_mmol_l": np.nan_to_num(made.peroxide_used_mmol_l()),
        "daily_batches": to_five_digits(daily_batches),  # they only share out each month's batches
        "years": series.complete_years,
        "yearly_batches": made.yearly_batches(),
    }
    return day_columns(run, 1) | {name: np.ravel(lists[name])[None] for name in lists} | {"designs": [[*designs]]}


def day_columns(run: Days, row_count: int) -> dict[str, Any]:
    lists = {name: np.tile(getattr(run, name), (row_count, 1)) for name in _OF_DAYS}
    return {"first_date": np.datetime64(run.first, "D").item(), **lists}


def days_of(rows: pl.DataFrame) -> Days:
    """From the first row of a table with the `day_columns`."""
    is_observed, is_drawn, scatter = (rows[name][0].to_numpy() for name in _OF_DAYS)
    return Days(int(days(rows["first_date"])[0]), is_observed, is_drawn, np.ones_like(is_drawn), scatter)


@dataclass(frozen=True)
class Batches:
    """What a plant is sized from. The arrays have the shapes that the table's comments give.

    `tilt_deg` is always by month.
    """

    designs: dict[str, Ints]
    month_days: Floats
    operating_h_day: Floats
    batches_day: Floats
    days: Days
    daily_batches: Floats

    @cached_property
    def month(self) -> Ints:
        """Of each of `days`, from 0 for January."""
        return self.days.month % 12

    def daily(self, tilt_deg: Ints) -> Floats:
        """The batches on each of `days`."""
        if (tilt_deg == tilt_deg[0]).all():
            return np.array(self._daily_by_tilt[tilt_deg[0]])
        return self._daily_by_tilt[tilt_deg[self.month], np.arange(len(self.month))]

    @cached_property
    def _daily_by_tilt(self) -> Floats:
        """Months are scaled to their means.

        Otherwise a reactor sized by those would drift into a false backlog where some days stand in for others.
        """
        batches, month = at_every_degree(self.daily_batches), self.month
        totals = sum_by_group(month, batches, 12)
        scale = safe_divide(self.batches_day * np.bincount(month), totals)
        return np.asarray(batches * scale[:, month] + np.where(totals > 0, 0, self.batches_day)[:, month])


@dataclass(frozen=True)
class Capacities(Batches):
    """With all else that the table holds."""

    uv_wh_m2_day: Floats
    delivered_uv_wh_m2_day: Floats
    turnaround_h_day: Floats
    peroxide_used_mmol_l: Floats
    years: Ints
    yearly_batches: Floats

    @classmethod
    def of(cls, row: pl.DataFrame) -> Self:
        def array(name: str, *shape: int) -> Any:
            values = row[name][0].to_numpy().reshape(shape or -1)
            return values.astype(float) if values.dtype.kind == "f" else values

        run, years = days_of(row), array("years")
        daily = array("daily_batches", -1, len(run))
        return cls(
            dict(zip(row["designs"][0], array("design_tilts_deg", -1, 12), strict=True)),
            array("month_days"),
            array("operating_h_day"),
            array("batches_day", -1, 12),
            run,
            daily,
            array("uv_wh_m2_day", -1, 12),
            array("delivered_uv_wh_m2_day", -1, 12),
            array("turnaround_h_day", -1, 12),
            array("peroxide_used_mmol_l", -1, 12),
            years,
            array("yearly_batches", len(daily), 12, len(years)),
        )

    def yearly(self, tilt_deg: Ints) -> Floats:
        """Each complete year's batches."""
        weights = spline_weights(len(self.yearly_batches))[tilt_deg]
        return np.asarray(np.einsum("mt,tmy->my", weights, self.yearly_batches).clip(0).sum(axis=0))
