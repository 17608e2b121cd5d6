"""A dataset's light in one band, step by step as it is stored, for the sky-map engine."""

from collections.abc import Iterator
from dataclasses import dataclass
from functools import cached_property
from typing import Protocol, Self

import numpy as np
import polars as pl

from tiltcore import optimum, periods
from tiltcore.arrays import Bools, Floats, Ints
from tiltcore.components import Light, complete
from tiltcore.sun import sun_position
from warehouse.analyses.base import Inputs
from warehouse.analyses.weighting import COMPONENTS
from warehouse.frames import floats, nullable, seconds
from warehouse.series import INTERVAL, Dataset

BANDS = ("broadband", "uv")
READS = {
    "internal.steps": ("band", *INTERVAL, "date", *COMPONENTS, "is_split_modelled", "weight_h"),
    "internal.months": (),
    "result_inputs": (),
}
ANGLES = ("tilt_deg", "azimuth_deg", "tilt_low_deg", "tilt_high_deg", "azimuth_low_deg", "azimuth_high_deg")

_STEPS_AT_ONCE = 200_000


class Receiver(Protocol):
    def add(self, light: Light, group: Ints, hours: Floats, albedo: Floats | float) -> None: ...


@dataclass(frozen=True)
class Band:
    name: str
    dataset: Dataset
    inputs: Inputs
    months: pl.DataFrame
    """Its rows of `internal.months`, in order."""

    @classmethod
    def each(cls, inputs: Inputs, names: tuple[str, ...] = BANDS) -> Iterator[Self]:
        """Those with a usable month."""
        for dataset in inputs.datasets:
            for name in names:
                months = inputs.frames["internal.months", dataset.dataset].filter(band=name)
                if (months["year_count"] > 0).any():
                    yield cls(name, dataset, inputs, months.sort("month"))

    @cached_property
    def sky_model(self) -> str:
        """The default one."""
        return str(
            self.inputs.frames["result_inputs", self.dataset.dataset].filter(band=self.name)["default_sky_model"][0]
        )

    @cached_property
    def month_days(self) -> Floats:
        return floats(self.months, "days")

    @cached_property
    def is_usable(self) -> Bools:
        """For each calendar month."""
        return floats(self.months, "year_count") > 0

    def shine_on(self, *receivers: Receiver, clock_error_s: float = 0) -> None:
        """Give them the steps, grouped by calendar month and weighted for its mean day."""
        steps, months = self.inputs.frames["internal.steps", self.dataset.dataset], self.months
        # Sky models compare the beam with extraterrestrial light, so a band is scaled up to the whole spectrum.
        band_share = months["band_share"][0]
        for first in range(0, max(steps.height, 1), _STEPS_AT_ONCE):
            rows = steps.slice(first, _STEPS_AT_ONCE).filter(
                pl.col("weight_h") > 0, pl.col("ghi_w_m2") + pl.col("dni_w_m2") > 0, band=self.name
            )
            start_s = seconds(rows["start_utc"]) + clock_error_s
            sun = sun_position(start_s, floats(rows, "duration_s"), self.inputs.location)
            ghi, dni, dhi = (floats(rows, name) / band_share for name in COMPONENTS)
            light = Light(ghi, dni, dhi, sun)
            if clock_error_s:
                # A wrong clock also misleads the split, which is where most of its harm comes from.
                unknown = np.where(rows["is_split_modelled"].to_numpy(), np.nan, 0)
                light = complete(ghi, dni + unknown, dhi + unknown, sun)
            month = rows["date"].dt.month().to_numpy().astype(np.int64) - 1
            hours = band_share * floats(rows, "weight_h") / floats(months, "year_count")[month]
            for receiver in receivers:
                receiver.add(light, month, hours, floats(months, "albedo")[month])

    def by_period(self, columns: dict[str, object]) -> pl.DataFrame:
        """Rows for the periods that have a result."""
        return pl.DataFrame({"period": periods.PERIODS, **columns}).filter(periods.complete_periods(self.is_usable))


def angles(optima: optimum.Optima, names: tuple[str, ...] = ANGLES, prefix: str = "") -> dict[str, pl.Series]:
    """As columns. A period without light has none."""
    return {prefix + name: nullable(np.where(optima.irradiation > 0, getattr(optima, name), np.nan)) for name in names}
