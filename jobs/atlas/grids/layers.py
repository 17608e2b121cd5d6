"""What every reader of grids gives: one variable of one file, not yet read."""

import re
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import NamedTuple

from jobs.readers.formats.common import HEADERS
from jobs.readers.parse import vocabulary
from jobs.readers.parse.layout import Label
from jobs.readers.parse.units import Quantity
from jobs.readers.parse.variables import variable
from tiltcore import periods
from tiltcore.arrays import Floats, Ints

UNNAMED = "unnamed"
"""The variable of a file that does not say what it holds."""

_NAMES: dict[str, str] = HEADERS["grid"]
_USED = re.compile(r"ghi|dhi|bhi|temp_air|wind_speed|aod\d+")
_MOST_WORDS = 30
_ANY_SUNLIGHT = "<rad radiation radiacion radiacao irradiation irradiacion irradiacao irradiance solar>"


class Meaning(NamedTuple):
    variable: str
    """A name of variables.toml, `wind_east`, `wind_north` or `UNNAMED`. Empty for what an atlas does not use."""
    unit: str = ""
    rank: int = 0
    """Of two that hold the same variable, the lower is used."""

    @property
    def quantity(self) -> Quantity:
        name = {UNNAMED: "ghi", "wind_east": "wind_speed", "wind_north": "wind_speed"}.get(self.variable, self.variable)
        return variable(name).quantity


@dataclass(frozen=True, eq=False)
class Times:
    """A file's own stamps, in seconds since 1970 and in its order."""

    stamp_s: Floats
    label: Label | None = None
    """Where in a step of under a day the stamp lies, if the product or the file says."""
    step_s: float = 0
    """The usual length of a step, if the file says. Days and months are then stamped anywhere inside."""
    is_typical_year: bool = False

    @classmethod
    def of_months(cls, month: Ints, year: Ints | None = None) -> "Times":
        """Months from 1 to 12. Without their years, they are a climatology."""
        since_1970 = ((periods.TYPICAL_YEAR if year is None else year) - 1970) * 12 + month - 1
        stamp_s = periods.first_day(since_1970) * float(periods.DAY_S)
        return cls(stamp_s, step_s=31 * periods.DAY_S, is_typical_year=year is None)


@dataclass(frozen=True, eq=False)
class Layer:
    """Values by step, row and column.

    Attributes
    ----------
    file, name : The file, and what it calls the variable.
    source : The product, such as `era5`.
    latitude_deg, longitude_deg : The centres of its rows and columns, in the file's order.
    load : Reads some steps, rows and columns, in the file's unit and with NaN where values are missing.
    chunk : So many of each are stored together, and cost as much to read as any part of them.
    """

    file: str
    name: str
    meaning: Meaning
    source: str
    latitude_deg: Floats
    longitude_deg: Floats
    times: Times
    load: Callable[[slice, slice, slice], Floats]
    chunk: tuple[int, ...] = (1, 1, 1)


@dataclass(frozen=True)
class Contents:
    """What a file holds, with the names of the variables that an atlas does not use, and notes for the user."""

    file: str
    layers: list[Layer]
    unused: Sequence[str] = ()
    notes: Sequence[str] = ()


def known_meaning(name: str, unit: str = "") -> Meaning | None:
    """What a product's own name for a variable means."""
    return Meaning(_NAMES[name], unit, list(_NAMES).index(name)) if name in _NAMES else None


def meaning_of(text: str, unit: str = "") -> Meaning:
    """What a header, a title or a file's name says that the values are."""
    words = re.findall(r"[A-Za-z0-9]+", text)[:_MOST_WORDS]
    phrases = ("_".join(words[first:last]) for first in range(len(words)) for last in range(len(words), first, -1))
    column = vocabulary.describe(text, unit or None)
    known = next(filter(None, map(known_meaning, phrases)), None)
    if known and not column.why_ignored and (known.variable == "" or not column.variable):
        name = known.variable
    elif column.variable or column.why_ignored:
        name = column.variable if column.variable and _USED.fullmatch(column.variable) else ""
    else:
        name = "ghi" if vocabulary.mentions(text, _ANY_SUNLIGHT) else UNNAMED
    if not name:
        return Meaning("")
    return Meaning(name, vocabulary.stated_unit(text, unit, Meaning(name).quantity) or unit, len(_NAMES))
