"""The arguments of `ReadOptions` as a Python caller gives them."""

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


def checked_arguments(**options: Unpack[ReadOptions]) -> Options:
    """`checked_options`, for values that no parser has given their types."""
    typed: dict[str, Any] = {name: _of_its_type(name, value) for name, value in options.items()}
    return checked_options(**typed)


def _of_its_type(name: str, value: Any) -> Any:
    if name not in ReadOptions.__annotations__:
        raise TilthouseError(f"There is no argument {name}=. Choose from {', '.join(ReadOptions.__annotations__)}.")
    if value is None or name == "clock_shift_min":
        return value
    if name in _NUMBERS:
        is_valid, expected = isinstance(value, Real) and not isinstance(value, bool), "a number"
    elif name in _CHOICES:
        is_valid, expected = value in _CHOICES[name], " or ".join(map(repr, _CHOICES[name]))
    elif name in ("includes_horizon", "replace"):
        is_valid, expected = isinstance(value, bool), "True or False"
    elif name == "columns":
        is_valid, expected = isinstance(value, Mapping | list | tuple), 'a mapping such as {"RS": "ghi:W/m2"}'
    else:
        is_valid, expected = isinstance(value, str), "text"
    if not is_valid:
        raise TilthouseError(f"{name}= takes {expected}, not {value!r}.")
    return float(value) if name in _NUMBERS else value
