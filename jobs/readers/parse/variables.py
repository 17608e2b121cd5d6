"""The variables that a file's columns can hold."""

import re
from typing import NamedTuple

from jobs.readers.parse.units import Quantity
from warehouse.package_data import packaged_toml


class Variable(NamedTuple):
    column: str
    quantity: Quantity
    low: float
    high: float
    """Beyond these, in the column's unit, a run of nines is a fill code and not a value."""


VARIABLES = {name: Variable(**keys) for name, keys in packaged_toml("jobs.readers.parse", "variables").items()}
POWERS = ("power", "dc_power")
OF_A_SYSTEM = ("poa", *POWERS, "temp_module")
ON_A_PLANE = ("poa", "poa_beam", "poa_sky", "poa_ground")


def find_variable(name: str) -> Variable | None:
    """A variable by name; `aod550` and the like are the optical depth at that many nanometres."""
    if name not in VARIABLES and re.fullmatch(r"aod([3-9]\d\d|1\d\d\d)", name):
        return VARIABLES["aod500"]._replace(column=name)
    return VARIABLES.get(name)


def variable(name: str) -> Variable:
    """One that is known to exist."""
    found = find_variable(name)
    assert found, name
    return found
