"""The variables that a file's columns can hold."""

import re
from typing import NamedTuple

from jobs.readers.parse.units import Quantity


class Variable(NamedTuple):
    column: str
    quantity: Quantity
    low: float
    high: float
    """Beyond these, in the column's unit, a run of nines is a fill code and not a value."""


def _irradiance(name: str, high: float = 2500) -> tuple[str, Variable]:
    return name, Variable(f"{name}_w_m2", "irradiance", -50, high)


VARIABLES = dict(
    [
        *map(_irradiance, ("ghi", "dni", "dhi", "ghi_clear", "dni_clear", "dhi_clear")),
        *(_irradiance(name, 200) for name in ("uva", "uvb", "uv")),
        ("sunshine", Variable("sunshine_h", "duration", 0, 744)),
        ("temp_air", Variable("temp_air_c", "temperature", -90, 65)),
        ("wind_speed", Variable("wind_speed_m_s", "speed", 0, 90)),
        ("relative_humidity", Variable("relative_humidity_pct", "share", 0, 110)),
        ("pressure", Variable("pressure_hpa", "pressure", 300, 1100)),
        ("precipitation", Variable("precipitation_mm", "depth", 0, 990)),
        ("aod500", Variable("aod500", "number", -0.1, 9)),
        ("angstrom_exponent", Variable("angstrom_exponent", "number", -2, 5)),
        ("ssa", Variable("ssa", "number", 0, 1)),
        ("asymmetry", Variable("asymmetry", "number", -1, 1)),
        ("precipitable_water", Variable("precipitable_water_cm", "water", 0, 9)),
        ("ozone", Variable("ozone_du", "ozone", 50, 800)),
        ("pm2_5", Variable("pm2_5_ug_m3", "mass", 0, 5000)),
        ("pm10", Variable("pm10_ug_m3", "mass", 0, 9000)),
        # These are loaded only for a system.
        _irradiance("poa"),
        ("power", Variable("power_w", "power", -1e7, 1e10)),
        # These are not stored: they complete the ones above.
        _irradiance("bhi"),
        ("angstrom_beta", Variable("aod1000", "number", -0.1, 9)),
    ]
)
OF_A_SYSTEM = ("poa", "power")


def find_variable(name: str) -> Variable | None:
    """A variable by name; `aod550` and the like are the optical depth at that many nanometres."""
    if name not in VARIABLES and re.fullmatch(r"aod([3-9]\d\d|1\d\d\d)", name):
        return VARIABLES["aod500"]._replace(column=name)
    return VARIABLES.get(name)


def variable(name: str) -> Variable:
    found = find_variable(name)
    assert found, name
    return found
