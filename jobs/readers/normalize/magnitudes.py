"""The units of beam, diffuse and in-plane irradiance and of weather, checked against the size of the values."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from jobs.readers.parse.layout import Column
from jobs.readers.parse.units import OVER_DAYLIGHT, Quantity, Unit, named_unit
from jobs.readers.parse.variables import variable
from tiltcore import intervals, temperature
from tiltcore.arrays import Floats, sum_by_group
from tiltcore.irradiance.disaggregation import mean_extraterrestrial
from tiltcore.location import Location
from tiltcore.periods import DAY_S, month_of
from tiltcore.solarposition import day_angles
from warehouse.catalog.series import Step

_SAMPLE_ROWS = 200_000
_WINDIEST_M_S, _LONGEST_STORM_DAYS = 10, 20
_WARMEST_SPELL_C = 20  # above the usual mean at sea level
_OTHER_UNITS: dict[Quantity, tuple[str, ...]] = {
    "temperature": ("C", "K"),
    "speed": ("m/s",),
    "share": ("%",),
    "pressure": ("hPa", "inHg", "kPa", "Pa", "atm"),
    "depth": ("mm",),
    "water": ("cm", "mm"),
    "ozone": ("DU", "atm-cm"),
    "mass": ("ug/m3",),
    "number": ("1",),
    "duration": ("h",),
    "power": (),
}


@dataclass(frozen=True)
class SolarContext:
    """Where and when a record's values stand."""

    step: Step
    start_s: Floats
    duration_s: Floats
    location: Location

    @cached_property
    def sample(self) -> slice:
        """Enough rows to judge by. The stride is odd, so that it does not fall on the same hours each day."""
        return slice(None, None, len(self.start_s) // _SAMPLE_ROWS * 2 + 1)

    @cached_property
    def daylight_share(self) -> Floats:
        """The share of each day or month for which the sun's centre is above the horizon."""
        start_s, duration_s, row = intervals.cut(self.start_s, self.start_s + self.duration_s, DAY_S, self.start_s)
        _, sunset_angle = day_angles(start_s + duration_s / 2, self.location, elevation_deg=0)
        return sum_by_group(row, sunset_angle / np.pi * duration_s, len(self.start_s)) / self.duration_s

    def convert(self, values: Floats, unit: Unit) -> Floats:
        """A value for each row, in the warehouse's unit."""
        converted = unit.convert(values, self.duration_s)
        is_over_daylight = unit.basis == OVER_DAYLIGHT and self.step != "subdaily"
        return converted * self.daylight_share if is_over_daylight else converted


def plane_unit(column: Column, values: Floats, context: SolarContext, ghi_unit: Unit | None) -> Unit | None:
    """The unit of plane-of-array irradiance, which in winter can be several times GHI; None if none is plausible."""
    stated = stated_units(column, context)
    candidates = stated or ([ghi_unit] if ghi_unit else [])
    if not candidates and context.step == "subdaily":
        candidates = [named_unit("W/m2", "irradiance")]
    low, high = (0 if stated else 20, 2000) if context.step == "subdaily" else (10, 600)
    return next(
        (unit for unit in candidates if low <= np.nanquantile(unit.convert(values, context.duration_s), 0.99) <= high),
        None,
    )


def companion_unit(column: Column, context: SolarContext, leader: Unit | None) -> Unit | None:
    """The unit of beam, diffuse or UV-B irradiance, whose size says little: as stated, else the global one."""
    readings = stated_units(column, context)
    if len(readings) > 1 and leader:
        return readings[1] if leader.time_power == 0 else readings[0]
    if not readings:
        return leader
    return readings[0] if len(readings) == 1 else None


def other_unit(column: Column, values: Floats, context: SolarContext) -> Unit | None:
    """The unit of weather, sunshine or aerosol; None if the values fit none that it could have."""
    limits = variable(str(column.variable))
    candidates = stated_units(column, context) or [
        named_unit(text, limits.quantity) for text in _OTHER_UNITS[limits.quantity]
    ]
    if not column.unit and _seems_in_another_unit(str(column.variable), values, context):
        return None
    duration_s = context.duration_s[context.sample]
    high = np.minimum(limits.high, duration_s / 3600 * 1.05) if limits.quantity == "duration" else limits.high
    if limits.quantity == "duration" and context.step == "monthly":
        if not column.unit:
            candidates.append(candidates[0].per("day", DAY_S))
        candidates.reverse()  # hours that a day can hold are a day's
    for candidate in candidates:
        converted = candidate.convert(values[context.sample], duration_s)
        is_outside = (converted < limits.low) | (converted > high)
        is_total = limits.quantity == "depth" and context.step == "monthly"
        tolerated = 0.5 if column.unit and len(candidates) == 1 else 0.02
        if is_total or is_outside.sum() <= tolerated * (~np.isnan(converted)).sum():
            is_fraction = limits.quantity == "share" and not column.unit and np.nanmax(values) <= 1.05
            return named_unit("fraction", "share") if is_fraction else candidate
    return None


def _seems_in_another_unit(name: str, values: Floats, context: SolarContext) -> bool:
    """Whether weather without a unit is possible in the usual one, but too unlikely."""
    if name == "precipitation":  # reanalyses give metres; in millimetres, no gauge would record such amounts
        wet = values[values > 0]
        return len(wet) >= 10 and bool(np.quantile(wet, 0.99) < 0.09)
    is_known = ~np.isnan(values[context.sample])
    known, day = values[context.sample][is_known], (context.start_s[context.sample][is_known] // DAY_S).astype(int)
    if name == "wind_speed":  # km/h
        return len(np.unique(day)) >= _LONGEST_STORM_DAYS and bool(np.median(known) > _WINDIEST_M_S)
    if name == "temp_air" and len(known):  # a winter in °F; the formula is far too cold for northern coasts
        usual_c = temperature.monthly_means(context.location.latitude_deg, 0).clip(0)[month_of(day) % 12]
        return bool(_WARMEST_SPELL_C < np.median(known - usual_c) < 100)  # more is kelvins
    return False


def matches_global(name: str, converted: Floats, ghi_w_m2: Floats, context: SolarContext) -> bool:
    """Whether weeks of beam or diffuse are of the size that their GHI implies. A few days can have any share."""
    both = (converted > 0) & (ghi_w_m2 > 20)
    if context.step == "monthly" or len(np.unique(context.start_s[both] // DAY_S)) < 25:
        return True
    own, ghi = converted[both], ghi_w_m2[both]
    if name == "dni":
        share, least, is_too_large = (
            np.quantile(own, 0.99) / np.quantile(ghi, 0.99),
            0.42,
            np.quantile(own, 0.99) > 1500,
        )
    else:
        share, is_too_large = np.quantile(own / ghi, 0.99), own.sum() > 1.3 * ghi.sum()
        least = 0.42 if name == "dhi" and context.step == "subdaily" else 0.1
    if is_too_large or share < 0.02:
        return False
    return bool(share >= least) or not _has_weather_for(name, ghi_w_m2, context)


def _has_weather_for(name: str, ghi_w_m2: Floats, context: SolarContext) -> bool:
    """Diffuse is a large share only under cloud, and beam only in sunshine. A desert's month can lack the one."""
    ghi = ghi_w_m2[context.sample]
    extra = mean_extraterrestrial(context.start_s[context.sample], context.duration_s[context.sample], context.location)
    is_high_sun = (extra > 0.5 * extra.max()) & (ghi > 20)
    clearness = ghi[is_high_sun] / extra[is_high_sun]
    is_telling = clearness < 0.35 if name == "dhi" else clearness > 0.6
    return bool(is_telling.sum() > 0.03 * len(clearness))


def stated_units(column: Column, context: SolarContext) -> list[Unit]:
    """The stated unit. In a table of months, a total such as kWh/m² may be the month's or its mean day's."""
    if not column.unit:
        return []
    quantity = variable(str(column.variable)).quantity
    stated = named_unit(column.unit, quantity)
    is_total = stated.time_power == (-1 if quantity == "irradiance" else 0) and quantity in ("irradiance", "duration")
    if context.step == "monthly" and is_total and not stated.name.endswith("/month"):
        return [stated, stated.per("day", DAY_S)]
    return [stated]
