"""The arguments of `ReadOptions` as a Python caller gives them, and errors that name them."""

import re
from collections.abc import Mapping
from numbers import Real
from typing import Any, Unpack, get_args

from jobs.ingest.options import ReadOptions, checked_options
from jobs.readers.parse.labels import DateOrder
from jobs.readers.parse.layout import Label, Options
from jobs.readers.parse.numbers import Decimal
from warehouse.errors import TilthouseError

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


def checked_arguments(**options: Unpack[ReadOptions]) -> Options:
    """`checked_options`, for values that no parser has given their types."""
    typed: dict[str, Any] = {name: _of_its_type(name, value) for name, value in options.items()}
    return checked_options(**typed)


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
