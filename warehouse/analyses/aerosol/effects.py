"""From an actual and a clean sky to the quantities that aerosol changes, and to their rows."""

import re
from collections.abc import Iterator
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from tiltcore import periods
from tiltcore.arrays import Bools, Floats, Ints, sum_by_group
from tiltcore.clearsky.spectrl2 import AtmosphericState, ClearSkyIrradiance, clear_skies
from tiltcore.irradiance.components import Irradiance
from tiltcore.pv.power import STC_W_M2, Conditions
from tiltcore.solarposition import Sun
from warehouse.analyses.pv import arrays
from warehouse.analyses.pv.arrays import Planes, conditions, installed
from warehouse.analyses.resource import aerosol_samples, weather
from warehouse.analyses.resource.aerosol_samples import Samples
from warehouse.catalog.series import Dataset
from warehouse.engine.analysis import Result
from warehouse.engine.inputs import Inputs
from warehouse.engine.results import Columns

READS = (*aerosol_samples.READS, *weather.READS, *arrays.READS)
SETTINGS = ("aerosol", "radiation", *arrays.SETTINGS)
MAX_ZENITH_DEG = 80
SKY_MODEL = "klucher"
"""The paper's, for `poa`."""

_MONTH_DAYS = np.diff(periods.month_edges(periods.TYPICAL_YEAR))

Pairs = dict[str, tuple[Floats, Floats]]
"""By quantity, each step's value under the actual atmosphere and under the clean."""


@dataclass(frozen=True)
class ClearSkySteps:
    """Steps with the sun above 10°."""

    dataset: Dataset
    inputs: Inputs
    time_s: Floats
    sun: Sun
    atmosphere: AtmosphericState

    @cached_property
    def month(self) -> Ints:
        return periods.month_of(periods.solar_day(self.time_s, self.inputs.site.longitude_deg)) % 12

    @cached_property
    def albedo(self) -> Floats:
        return np.array(self.inputs.albedo)[self.month]

    def skies(self) -> list[ClearSkyIrradiance]:
        """The actual and the clean."""
        depths: list[Floats | float] = [self.atmosphere.aod500, self.inputs.settings.aerosol.clean_aod500]
        return clear_skies(self.sun, self.atmosphere, self.albedo, self.inputs.location.altitude_m, depths)

    @cached_property
    def weather(self) -> tuple[Conditions, weather.Matched, weather.Matched]:
        return conditions(self.time_s, self.sun, self.atmosphere, self.dataset, self.inputs)

    def on_panels(self, actual: ClearSkyIrradiance, clean: ClearSkyIrradiance) -> Pairs:
        """Irradiance on the site's plane [W/m²], and each system's power [W/kWp]."""
        polluted = self.weather[0]
        unpolluted = replace(polluted, aod500=np.full(len(self.time_s), self.inputs.settings.aerosol.clean_aod500))
        tilt_deg, _ = arrays.default_tilt(self.dataset, self.inputs)
        values: dict[str, list[Floats]] = {}
        for sky, atmosphere in ((actual, polluted), (clean, unpolluted)):
            planes = Planes(Irradiance(sky.ghi, sky.dni, sky.dhi, self.sun), self.albedo)
            plane = planes.under(SKY_MODEL).on_plane(tilt_deg, self.inputs.location.equator_azimuth_deg)
            values.setdefault("poa", []).append(plane.total)
            for array in installed(self.dataset, self.inputs, self.inputs.settings.radiation.sky_model):
                quantity = array.name if array.name == "cpv" else f"pv_{array.name}"
                values.setdefault(quantity, []).append(STC_W_M2 * array.output(planes, atmosphere)[-1])
        return {quantity: (one, other) for quantity, (one, other) in values.items()}


def cell_of(time_s: Floats, inputs: Inputs) -> Ints:
    return periods.month_and_hour(time_s, inputs.site.longitude_deg)


def hour_rows(cell: Ints, weight_h: Floats, aod500: Floats, pairs: Pairs) -> Columns:
    """For `internal.aerosol_hours`. `weight_h` is what each step counts for in its month's mean day."""
    hours = sum_by_group(cell, weight_h, 288)
    cells = np.flatnonzero(hours)

    def means(series: Iterator[Floats]) -> Floats:
        return np.concatenate([sum_by_group(cell, weight_h * values, 288)[cells] / hours[cells] for values in series])

    month, solar_hour = np.divmod(np.tile(cells, len(pairs)), 24)
    return {
        "quantity": [quantity for quantity in pairs for _ in cells],
        "month": month + 1,
        "solar_hour": solar_hour,
        "weight_h": np.tile(hours[cells], len(pairs)),
        "aod500": np.tile(means(iter([aod500])), len(pairs)),
        "actual": means(actual for actual, _ in pairs.values()),
        "clean": means(clean for _, clean in pairs.values()),
    }


def month_rows(sampled_days: Floats, is_interpolated: Bools, inputs: Inputs) -> Columns:
    return {
        "month": np.arange(1, 13),
        "days": _MONTH_DAYS,
        "sampled_days": sampled_days,
        "is_interpolated": is_interpolated,
        "albedo": inputs.albedo,
    }


def provenance(clear_steps: ClearSkySteps, source: Samples) -> Result:
    levels = re.findall(r"aeronet_\w+?_lev(\d)(\d)", source.dataset.source)
    weathers = dict(zip(("temp_air_c", "wind_speed_m_s"), clear_steps.weather[1:], strict=True))
    assumed = [*source.assumed(), *(name for name, matched in weathers.items() if matched.is_mostly_assumed)]
    row = {
        "aerosol_dataset": source.dataset.dataset,
        "quality_level": ".".join(min(levels)) if levels else None,
        "clean_aod500": clear_steps.inputs.settings.aerosol.clean_aod500,
        "match_within_min": clear_steps.inputs.settings.aerosol.match_within_min,
        "tilt_deg": arrays.default_tilt(clear_steps.dataset, clear_steps.inputs)[0],
        "assumed_inputs": ", ".join(assumed) or None,
    }
    return Result("aerosol_inputs", clear_steps.dataset.dataset, row)
