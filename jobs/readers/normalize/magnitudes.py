"""Units checked against nature: a stated one must give plausible values; an unstated one must be alone in that."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from jobs.readers.files.source import FileError
from jobs.readers.parse.layout import Column
from jobs.readers.parse.units import Quantity, Unit, named_unit
from jobs.readers.parse.variables import variable
from tiltcore import periods
from tiltcore.arrays import Floats
from tiltcore.irradiance import disaggregation
from tiltcore.location import Location
from tiltcore.periods import DAY_S
from tiltcore.solarposition import sun_position
from tiltcore.uv import TYPICAL_SHARE
from warehouse.catalog.series import Step

_SAMPLE_ROWS = 200_000
_MIN_CLEARNESS = 0.05
_IRRADIANCE_UNITS = {
    "subdaily": ("W/m2", "kW/m2", "kJ/m2", "MJ/m2"),
    "daily": ("kWh/m2/day", "Wh/m2/day", "MJ/m2/day", "kJ/m2/day", "J/cm2/day", "W/m2"),
    "monthly": ("kWh/m2/day", "Wh/m2/day", "MJ/m2/day", "kJ/m2/day", "W/m2", "kWh/m2/month", "MJ/m2/month"),
}
_OTHER_UNITS: dict[Quantity, tuple[str, ...]] = {
    "temperature": ("C", "K"),
    "speed": ("m/s",),
    "share": ("%",),
    "pressure": ("hPa", "kPa", "Pa"),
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
    def days(self) -> float:
        return float(self.duration_s.sum() / DAY_S)

    @cached_property
    def ceiling(self) -> Floats:
        """Extraterrestrial irradiance for each sampled row: at noon, or for days and months their mean [W/m²]."""
        start_s, duration_s = self.start_s[self.sample], self.duration_s[self.sample]
        if self.step != "subdaily":
            return disaggregation.mean_extraterrestrial(start_s, duration_s, self.location)
        day, place = np.unique(periods.solar_day(start_s, self.location.longitude_deg), return_inverse=True)
        noon_s = (day + 0.5) * DAY_S - periods.solar_offset_s(self.location.longitude_deg)
        return sun_position(noon_s, 0, self.location).ghi_extra[place]

    def clearness(self, values: Floats, candidate: Unit, name: str) -> float | None:
        """The record's irradiance over the ceiling: of the peaks, or for days and months of the sums."""
        converted = candidate.convert(values[self.sample], self.duration_s[self.sample])
        known = ~np.isnan(converted)
        if not known.any() or self.ceiling[known].max() < 100 or not (converted > 0).any():
            return None
        share = TYPICAL_SHARE if name.startswith("uv") else 1
        if self.step == "subdaily":
            return float(np.quantile(converted[known], 0.995) / self.ceiling[known].max() / share)
        return float(converted[known].sum() / self.ceiling[known].sum() / share)

    @property
    def usual(self) -> tuple[float, float]:
        """The clearness of real skies; a short record can be much duller."""
        if self.step == "subdaily":
            return (0.4, 1.4) if self.days >= 10 else (0.02, 1.5)
        return (0.25, 0.85) if self.days >= 20 else (0.05, 0.9)

    @property
    def possible(self) -> tuple[float, float]:
        """The widest limits of clearness that a stated unit is believed within."""
        low, high = (0.3, 2.1) if self.step == "subdaily" else (0.2, 1.1)
        if self.days < 10:
            return 0.0, high
        return _MIN_CLEARNESS if self.days < 300 else low, high


def global_unit(column: Column, values: Floats, context: SolarContext, ghi_unit: Unit | None) -> Unit:
    """The unit of global irradiance, broadband or UV. An unstated one is that of the file's GHI, if it fits."""
    name = str(column.variable)
    everything = [named_unit(text, "irradiance") for text in _IRRADIANCE_UNITS.get(context.step, ())]
    if name.startswith("uv") and context.step == "subdaily":
        everything += [named_unit("mW/cm2", "irradiance"), named_unit("uW/cm2", "irradiance")]
    candidates = _readings(column, context) or everything
    clearness = {candidate: context.clearness(values, candidate, name) for candidate in (*candidates, *everything)}

    def within(units: list[Unit], limits: tuple[float, float]) -> list[Unit]:
        return [one for one in units if clearness[one] is None or limits[0] <= (clearness[one] or 0) <= limits[1]]

    usual = within(everything, context.usual)
    if not column.unit and name == "uv" and np.nanmax(values) < 20:
        usual = []  # a bare "UV" this small is usually the index, whatever unit would fit
    elif not column.unit and ghi_unit:
        clearness[ghi_unit] = context.clearness(values, ghi_unit, name)
        if within([ghi_unit], context.usual):
            return ghi_unit
    if column.unit:
        low, high = context.possible
        if column.is_named_by_user:
            low = min(low, _MIN_CLEARNESS)
        fitting = within(candidates, (low / 2, high * 1.5) if name.startswith("uv") else (low, high))
        if fitting:
            return (within(fitting, context.usual) or fitting)[0]
        excess = "bright" if (clearness[candidates[0]] or 0) > 1 else "dim"
        raise FileError(
            f"In {column.unit}, {column.header!r} is far too {excess} "
            f"for the sun at latitude {context.location.latitude_deg:g}. Check the coordinates, or give the true unit, "
            f"as in {_flag(column, usual or everything)}."
        )
    if len(usual) == 1 or (context.step == "subdaily" and everything[0] in usual):
        return usual[0]
    options = f"; its values would fit {' or '.join(one.name for one in usual[:3])}" if usual else ""
    raise FileError(f"{column.header!r} has no unit{options}. Name it, as in {_flag(column, usual or everything)}.")


def plane_unit(column: Column, values: Floats, context: SolarContext, ghi_unit: Unit | None) -> Unit | None:
    """The unit of plane-of-array irradiance, which in winter can be several times GHI; None if none is plausible."""
    stated = _readings(column, context)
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
    readings = _readings(column, context)
    if len(readings) > 1 and leader:
        return readings[1] if leader.time_power == 0 else readings[0]
    if not readings:
        return leader
    return readings[0] if len(readings) == 1 else None


def other_unit(column: Column, values: Floats, context: SolarContext) -> Unit | None:
    """The unit of weather, sunshine or aerosol; None if the values fit none that it could have."""
    limits = variable(str(column.variable))
    candidates = _readings(column, context) or [
        named_unit(text, limits.quantity) for text in _OTHER_UNITS[limits.quantity]
    ]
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


def _readings(column: Column, context: SolarContext) -> list[Unit]:
    """The stated unit. In a table of months, a total such as kWh/m² may be the month's or its mean day's."""
    if not column.unit:
        return []
    quantity = variable(str(column.variable)).quantity
    stated = named_unit(column.unit, quantity)
    is_total = stated.time_power == (-1 if quantity == "irradiance" else 0) and quantity in ("irradiance", "duration")
    if context.step == "monthly" and is_total and not stated.name.endswith("/month"):
        return [stated, stated.per("day", DAY_S)]
    return [stated]


def _flag(column: Column, units: list[Unit]) -> str:
    return f'--column "{column.header or "value"}={column.variable}:{units[0].name if units else "W/m2"}"'
