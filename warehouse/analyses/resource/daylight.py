"""Stored steps under their sun."""

from dataclasses import dataclass
from typing import Self

import numpy as np
import polars as pl

from tiltcore import periods
from tiltcore.arrays import Bools, Floats, Ints, Rows, safe_divide
from tiltcore.irradiance.components import Irradiance, complete_irradiance
from tiltcore.location import Location
from warehouse.analyses.resource.weighting import COMPONENTS, shared_sun
from warehouse.frames import days, floats, seconds

_COARSE_S = 600


@dataclass(frozen=True)
class Daylight(Rows):
    """The steps with the sun up, or with twilight."""

    light: Irradiance
    """Scaled up to the whole spectrum, as sky models compare the beam with extraterrestrial light."""
    is_split_modelled: Bools
    middle_s: Floats
    duration_s: Floats
    day: Ints
    month: Ints
    solar_hour: Floats
    """Of the step's middle, in mean solar time."""
    mean_day_h: Floats
    """What the step counts for in its month's mean day."""
    albedo: Floats

    @classmethod
    def of(cls, rows: pl.DataFrame, months: pl.DataFrame, location: Location) -> Self:
        """From one band's rows of `internal.steps` that have light, and its `internal.months`."""
        start_s, duration_s, day = seconds(rows["start_utc"]), floats(rows, "duration_s"), days(rows["date"])
        ghi, dni, dhi = (floats(rows, name) / months["band_share"][0] for name in COMPONENTS)
        sun = shared_sun(start_s, duration_s, location)
        middle_s, month = start_s + duration_s / 2, periods.month_of(day) % 12
        return cls(
            Irradiance(ghi, dni, dhi, sun),
            rows["is_split_modelled"].to_numpy(),
            middle_s,
            duration_s,
            day,
            month,
            periods.solar_hour(middle_s, location.longitude_deg),
            safe_divide(floats(rows, "weight_h"), floats(months, "year_count")[month]),
            floats(months, "albedo")[month],
        )[np.flatnonzero(sun.is_up | (ghi > 0))]

    def with_clock_error(self, error_s: float, location: Location) -> Irradiance:
        """That also misleads a modelled split, which is where most of its harm comes from."""
        sun = shared_sun(self.middle_s - self.duration_s / 2 + error_s, self.duration_s, location)
        unknown = np.where(self.is_split_modelled, np.nan, 0)
        return complete_irradiance(self.light.ghi, self.light.dni + unknown, self.light.dhi + unknown, sun)


def coarsened(rows: pl.DataFrame) -> pl.DataFrame:
    """Steps in order, with those of under ten minutes averaged: reactors and panels need no finer."""
    is_first = np.diff(seconds(rows["start_utc"]) // _COARSE_S, prepend=np.nan) != 0
    if is_first.all():
        return rows
    first = np.flatnonzero(is_first | (np.diff(days(rows["date"]), prepend=0) != 0))
    count = np.diff(first, append=rows.height)
    sums = {name: np.add.reduceat(floats(rows, name), first) for name in ("duration_s", "weight_h", "day_share")}
    means = {name: np.add.reduceat(floats(rows, name), first) / count for name in COMPONENTS}
    return rows[first].with_columns(**sums, **means)
