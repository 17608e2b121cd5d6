"""A dataset's samples of the atmosphere, matched to times and to days."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np
import polars as pl

from tiltcore import intervals, periods
from tiltcore.arrays import Floats, Ints, safe_divide, sum_by_group
from tiltcore.clearsky.spectrl2 import AtmosphericState
from tiltcore.periods import DAY_S
from tiltcore.preparation.weighting import middles_s
from warehouse.analyses.resource.atmosphere import VARIABLES
from warehouse.analyses.resource.clock import corrected_starts_s
from warehouse.catalog.series import Dataset
from warehouse.engine.inputs import Inputs
from warehouse.frames import floats

READS = ("aerosol", "internal.atmosphere", "clock_corrections")

_HALF_DAY_H = 7
_PARTICULATES_UG_M3 = (0, 9000)


@dataclass(frozen=True)
class Samples:
    dataset: Dataset
    inputs: Inputs

    @property
    def rows(self) -> pl.DataFrame:
        return self.inputs.rows("aerosol", self.dataset)

    @cached_property
    def usual(self) -> pl.DataFrame:
        """By calendar month: the dataset's own mean, else its site's, else the settings'."""
        return self.inputs.rows("internal.atmosphere", self.dataset).sort("month")

    @cached_property
    def _times(self) -> tuple[Floats, Floats, Ints]:
        """The rows' middles on the corrected clock, in order, with their durations and places."""
        start_s, duration_s = corrected_starts_s(self.rows, self.dataset, self.inputs), floats(self.rows, "duration_s")
        middle_s = middles_s(start_s, duration_s, self.inputs.location, self.dataset.is_typical_year)
        order = np.argsort(middle_s, kind="stable")
        return middle_s[order], duration_s[order], order

    def _plausible(self, name: str) -> tuple[Floats, Floats, Floats]:
        middle_s, duration_s, order = self._times
        low, high = VARIABLES[name][:2] if name in VARIABLES else _PARTICULATES_UG_M3
        values = floats(self.rows, name)[order]
        is_plausible = (values >= low) & (values <= high)
        return middle_s[is_plausible], duration_s[is_plausible], values[is_plausible]

    def by_day(self, name: str) -> tuple[Ints, Floats]:
        """The solar days with a value, and their means. A month's value is that of each of its days."""
        middle_s, duration_s, values = self._plausible(name)
        if name in VARIABLES and self.dataset.step in ("subdaily", "irregular"):
            # The few night hours with which a file spills into another month are no sample of that month's daylight.
            is_day = np.abs(periods.solar_hour(middle_s, self.inputs.site.longitude_deg) - 12) <= _HALF_DAY_H
            middle_s, duration_s, values = middle_s[is_day], duration_s[is_day], values[is_day]
        day = periods.solar_day(middle_s, self.inputs.site.longitude_deg)
        if self.dataset.step == "monthly":
            count = np.round(duration_s / DAY_S)
            first = periods.solar_day(middle_s - (count - 1) * DAY_S / 2, self.inputs.site.longitude_deg)
            each_day, _, row = intervals.cut(first.astype(float), first + count, 1, 0)
            day, values = each_day.astype(np.int64), values[row]
        days, place = np.unique(day, return_inverse=True)
        return days, sum_by_group(place, values, 0) / np.bincount(place)

    def at(self, name: str, time_s: Floats) -> Floats:
        """The mean of the samples within the window, else the row that spans the time; NaN where there is neither."""
        if self.dataset.step in ("daily", "monthly") or name not in self.rows.columns:
            return np.full(len(time_s), np.nan)
        middle_s, duration_s, values = self._plausible(name)
        window_s = 60 * self.inputs.settings.aerosol.match_within_min
        return intervals.mean_near(middle_s, values, time_s, max(window_s, duration_s.max(initial=0) / 2))

    def on(self, name: str, day: Ints) -> Floats:
        """The day's mean, else its calendar month's usual value."""
        usual = floats(self.usual, name)[periods.month_of(day) % 12]
        days, means = self.by_day(name) if name in self.rows.columns else ((), ())
        if not len(days):
            return usual
        place = np.searchsorted(days, day).clip(0, len(days) - 1)
        return np.where(np.take(days, place) == day, np.take(means, place), usual)

    def atmosphere(self, time_s: Floats, day: Ints) -> AtmosphericState:
        """At times without a sample, the mean of that day's other times; on days without any, as `on`."""
        values, place = {}, day - day.min(initial=day[0] if len(day) else 0)
        for name in VARIABLES:
            found = self.at(name, time_s)
            if (is_open := np.isnan(found)).any():
                of_day = safe_divide(
                    sum_by_group(place, np.where(is_open, 0, found), 0), sum_by_group(place, ~is_open, 0), np.nan
                )
                found = np.where(is_open, of_day[place], found)
            if (is_open := np.isnan(found)).any():
                found[is_open] = self.on(name, day[is_open])
            values[name] = found.round(9)  # a running sum leaves noise in the last digits
        return AtmosphericState(**values)

    def assumed(self) -> list[str]:
        return [
            name
            for name, (_, _, source) in VARIABLES.items()
            if name not in self.rows.columns and self.usual[source][0] == "assumed"
        ]


def with_optical_depth(inputs: Inputs) -> list[Samples]:
    every = (Samples(dataset, inputs) for dataset in inputs.datasets)
    return [samples for samples in every if "aod500" in samples.rows.columns]
