"""Units as files write them, and their conversion to the warehouse's."""

import re
from dataclasses import dataclass, replace
from functools import lru_cache
from typing import Literal

from tiltcore.arrays import Floats
from tiltcore.periods import DAY_S, HOUR_S
from warehouse.names import without_accents
from warehouse.package_data import packaged_toml

Quantity = Literal[
    "irradiance",
    "duration",
    "temperature",
    "speed",
    "share",
    "pressure",
    "depth",
    "water",
    "ozone",
    "mass",
    "number",
    "power",
]

# What may follow a unit, as in "J/m2 since 00:00 UTC", when a value is not simply its interval's mean or total.
RUNNING_TOTAL = "running total"
SINCE_UTC_MIDNIGHT = "since 00:00 UTC"
OVER_DAYLIGHT = "over daylight"


@dataclass(frozen=True)
class Unit:
    """standard value = (value × factor + offset) × (the interval's seconds) ** time_power"""

    name: str
    factor: float = 1
    offset: float = 0
    time_power: int = 0
    basis: str = ""
    """Running totals are differenced before `convert`, and means over daylight spread over 24 hours after it."""

    def convert(self, values: Floats, duration_s: Floats) -> Floats:
        scaled = values * self.factor + self.offset if (self.factor, self.offset) != (1, 0) else values
        return scaled * duration_s**self.time_power if self.time_power else scaled

    def per(self, period: str, period_s: float) -> "Unit":
        """The unit of a total, turned into that of a total per period."""
        return Unit(f"{self.name}/{period}", self.factor / period_s, time_power=self.time_power + 1)

    def on_basis(self, basis: str) -> "Unit":
        return replace(self, name=f"{self.name} {basis}", basis=basis)


_TABLES = packaged_toml("jobs.readers.parse", "units")
_FACTORS: dict[Quantity, dict[str, float]] = _TABLES["factors"]


@lru_cache(maxsize=4096)
def _key(text: str) -> str:
    """One spelling for W/m², W m-2, w_m2 and W/m^2."""
    key = without_accents(text[:60].replace("º", "°")).lower().replace("−", "-")
    for pattern, replacement in _TABLES["spellings"]:
        key = re.sub(pattern, replacement, key)
    return key


def _units() -> dict[Quantity, dict[str, Unit]]:
    units = {quantity: [Unit(*item) for item in factors.items()] for quantity, factors in _FACTORS.items()}
    units["temperature"] += [Unit("K", 1, -273.15), Unit("F", 5 / 9, -160 / 9)]
    energies = [Unit(name, joules, time_power=-1) for name, joules in _TABLES["energy_j_m2"].items()]
    totals: dict[Quantity, list[Unit]] = {
        "irradiance": energies,
        "power": [Unit(f"{name}h", watts * HOUR_S, time_power=-1) for name, watts in _FACTORS["power"].items()],
        "duration": units["duration"],
        "depth": units["depth"],
    }
    for quantity, of_quantity in totals.items():
        rates = [unit.per(*period) for unit in of_quantity for period in (("day", DAY_S), ("h", HOUR_S))]
        monthly = [Unit(f"{unit.name}/month", unit.factor, time_power=unit.time_power) for unit in of_quantity]
        running = [unit.on_basis(basis) for unit in of_quantity for basis in (RUNNING_TOTAL, SINCE_UTC_MIDNIGHT)]
        units[quantity] = [*units[quantity], *of_quantity, *rates, *monthly, *running]
    units["irradiance"] += [unit.per("min", 60) for unit in energies]
    units["irradiance"] += [Unit(*item).on_basis(OVER_DAYLIGHT) for item in _FACTORS["irradiance"].items()]
    return {quantity: {_key(unit.name): unit for unit in listed} for quantity, listed in units.items()}


_UNITS = _units()


def find_unit(text: str, quantity: Quantity) -> Unit | None:
    """The unit of that quantity that a text spells, if any."""
    return _UNITS[quantity].get(_key(text))


def named_unit(text: str, quantity: Quantity) -> Unit:
    """A unit that is known to exist."""
    return _UNITS[quantity][_key(text)]


def is_unit(text: str) -> bool:
    """Whether a text spells a unit of any quantity but power."""
    key = _key(text)
    return key != "1" and any(key in units for quantity, units in _UNITS.items() if quantity != "power")


def unit_names(quantity: Quantity) -> list[str]:
    """Some of a quantity's units, to suggest in a message."""
    totals = {"irradiance": ("Wh/m2", "kWh/m2/day", "MJ/m2", "kJ/m2", "J/cm2"), "power": ("Wh", "kWh", "MWh")}
    return [*_FACTORS[quantity], *totals.get(quantity, ())]
