"""The options of reading, checked: flags of `ingest`, keys of a feed, and arguments in Python."""

import math
import re
from collections.abc import Mapping, Sequence
from numbers import Real
from typing import Any, TypedDict, Unpack, get_args

from jobs.readers.normalize.zones import parse_zone
from jobs.readers.parse.columns import check_flag
from jobs.readers.parse.labels import DateOrder
from jobs.readers.parse.layout import Label, Options
from jobs.readers.parse.numbers import Decimal
from warehouse.catalog import sites
from warehouse.errors import TilthouseError
from warehouse.names import check_id


class ReadOptions(TypedDict, total=False):
    """What the caller states about a file or frame. Each overrides what that says; None is the same as absent.

    Attributes
    ----------
    site, dataset : Where the rows go. `site` also picks one of several stations.
    system : The PV system whose plane-of-array irradiance and power the data hold.
    latitude_deg, longitude_deg, altitude_m : North and east are positive.
    timezone : The clock of times that have no zone: "America/Santiago", "-04:00" or "solar".
    label : Which part of its interval a row's time names.
    step_min : How long a row lasts, where the rows' spacing misleads.
    columns : What columns hold, as in {"RS": "ghi:W/m2"} or ["RS=ghi:W/m2"].
    date_order, decimal : How to read 01/02/2024 and 1,234.
    clock_shift_min : Minutes that results add to the times; "auto" takes them from the sun.
    includes_horizon : Whether terrain shading is in the values already.
    """

    site: str | None
    dataset: str | None
    system: str | None
    latitude_deg: float | None
    longitude_deg: float | None
    altitude_m: float | None
    timezone: str | None
    label: Label | None
    step_min: float | None
    columns: Mapping[str, str] | Sequence[str] | None
    date_order: DateOrder | None
    decimal: Decimal | None
    clock_shift_min: float | str | None
    includes_horizon: bool | None


_CHOICES = {"label": get_args(Label), "date_order": get_args(DateOrder), "decimal": get_args(Decimal)}
_NUMBERS = ("latitude_deg", "longitude_deg", "altitude_m", "step_min")
_ARGUMENTS = {
    **{name: name for name in ("site", "dataset", "system", "timezone", "label", "decimal")},
    **dict(zip(("lat", "lon", "altitude", "step"), _NUMBERS, strict=True)),
    "column": "columns",
    "date-order": "date_order",
    "clock-shift": "clock_shift_min",
}
_REWORDINGS = (
    (r'--column "(.*?)=([^="]*)"', r'columns={"\1": "\2"}'),
    (r"--(lat|lon|step) (-?\d+(?:\.\d+)?|MINUTES)", r"--\1=\2"),
    (r"--(date-order|decimal|system) (dmy|mdy|point|comma|ID)\b", r'--\1="\2"'),
    (r"--site (?!(?:with|or|and) )([\w.-]*\w)", r'--site="\1"'),
    (r"--no-includes-horizon", "includes_horizon=False"),
    (r"--includes-horizon", "includes_horizon=True"),
    (r"--dry-run", "tilthouse.read"),
)


def checked_options(**options: Unpack[ReadOptions]) -> Options:
    """Raises `TilthouseError`. Where that names a flag, `in_python_words` rewords it for a Python caller."""
    given = {name: _of_its_type(name, value) for name, value in options.items()}
    timezone, columns, shift = (given.pop(name, None) for name in ("timezone", "columns", "clock_shift_min"))
    zone = None if timezone is None else parse_zone(timezone)
    checked = Options(**given, zone=zone, columns=_columns(columns or []), clock_shift_min=_minutes(shift))
    if (checked.latitude_deg is None) != (checked.longitude_deg is None):
        raise TilthouseError("Give --lat and --lon together.")
    if checked.step_min is not None and not 1 / 60 <= checked.step_min <= 1440:
        raise TilthouseError("--step must be from a second to 1440 minutes; monthly rows need none.")
    sites.check_place(checked.latitude_deg, checked.longitude_deg, checked.altitude_m)
    for kind in ("site", "dataset", "system"):
        if given.get(kind) is not None:
            check_id(kind, given[kind])
    return checked


def in_python_words(message: str) -> str:
    """An error or warning whose advice names the arguments of `ReadOptions`, and not the flags of `ingest`."""
    for pattern, replacement in _REWORDINGS:
        message = re.sub(pattern, replacement, message)
    return re.sub(rf"--({'|'.join(_ARGUMENTS)})(?![\w-])=?", lambda flag: f"{_ARGUMENTS[flag[1]]}=", message)


def _of_its_type(name: str, value: Any) -> Any:
    if name not in ReadOptions.__annotations__:
        raise TilthouseError(f"There is no argument {name}=. Choose from {', '.join(ReadOptions.__annotations__)}.")
    if value is None or name == "clock_shift_min":
        return value
    if name in _NUMBERS:
        is_valid, expected = isinstance(value, Real) and not isinstance(value, bool), "a number"
    elif name in _CHOICES:
        is_valid, expected = value in _CHOICES[name], " or ".join(map(repr, _CHOICES[name]))
    elif name == "includes_horizon":
        is_valid, expected = isinstance(value, bool), "True or False"
    elif name == "columns":
        is_valid, expected = isinstance(value, Mapping | list | tuple), 'a mapping such as {"RS": "ghi:W/m2"}'
    else:
        is_valid, expected = isinstance(value, str), "text"
    if not is_valid:
        raise TilthouseError(f"{name}= takes {expected}, not {value!r}.")
    return float(value) if name in _NUMBERS else value


def _columns(given: Mapping[str, str] | Sequence[str]) -> dict[str, str]:
    flags = [f"{header}={meaning}" for header, meaning in given.items()] if isinstance(given, Mapping) else given
    columns = {}
    for flag in flags:
        header, equals, meaning = str(flag).rpartition("=")
        if not equals:
            raise TilthouseError(f'--column takes HEADER=VARIABLE[:UNIT], as in "RS=ghi:W/m2", not {flag!r}.')
        name, colon, unit = meaning.strip().partition(":")
        columns[header.strip()] = name.lower() + colon + unit
        check_flag(columns[header.strip()])
    return columns


def _minutes(given: object) -> float | None:
    if given is None or str(given).lower() == "auto":
        return None
    try:
        minutes = float(str(given))
    except ValueError:
        minutes = math.nan
    if not abs(minutes) <= 1440:
        raise TilthouseError(f"--clock-shift takes auto, or minutes from -1440 to 1440, not {given!r}.")
    return minutes
