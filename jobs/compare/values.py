"""The values that a key takes: from the text of `--vary`, or from Python."""

import json
import math
import re
import tomllib
from collections.abc import Iterable, Iterator, Mapping, Sequence
from decimal import Decimal
from itertools import islice
from typing import Any

from jobs.feedback import ArgumentError

MOST_ALTERNATIVES = 200

_NUMBER = r"\s*([+-]?(?:\d{1,15}(?:\.\d{0,15})?|\.\d{1,15})(?:[eE][+-]?\d{1,2})?)\s*"
_COMMA_OUTSIDE_BRACKETS = re.compile(r",(?![^\[]*\])")
_TOO_MANY = f"A comparison takes at most {MOST_ALTERNATIVES}; give fewer values, or a larger step."


def from_flags(flags: Sequence[str]) -> dict[str, str]:
    """The text of each key's values."""
    given: dict[str, str] = {}
    for flag in flags:
        key, equals, text = (part.strip() for part in flag.partition("="))
        if not (key and equals):
            raise ArgumentError(f"--vary takes KEY=A,B,C or KEY=FROM:TO:STEP, not {flag!r}.")
        if key in given:
            raise ArgumentError(f"{key} is varied twice. Give all its values at once, as in {key}=A,B,C.")
        given[key] = text
    return given


def values_by_key(vary: Mapping[str, Any]) -> dict[str, list[Any]]:
    """Each key's distinct values. Too many combinations are refused before any is made."""
    if not isinstance(vary, Mapping) or not vary:
        raise ArgumentError("Nothing is varied. Name a key and its values, as in --vary demand_m3_day=100,250.")
    found = {key: _values(key, given) for key, given in vary.items()}
    if (count := math.prod(map(len, found.values()))) > MOST_ALTERNATIVES:
        raise ArgumentError(f"These values make {count:,} alternatives. {_TOO_MANY}")
    return found


def as_written(value: Any) -> str:
    """A key's value, as `--vary` takes it."""
    if value is None:
        return "none"
    return value if isinstance(value, str) else json.dumps(value, separators=(",", ":"))


def _values(key: str, given: Any) -> list[Any]:
    if isinstance(given, str):
        given = (value for text in _COMMA_OUTSIDE_BRACKETS.split(given) for value in _read(key, text.strip()))
    values = list(map(_plain, islice(given, MOST_ALTERNATIVES + 1) if isinstance(given, Iterable) else [given]))
    if not values:
        raise ArgumentError(f"{key} has no values. Give at least one.")
    if len(values) > MOST_ALTERNATIVES:
        raise ArgumentError(f"{key} has more than {MOST_ALTERNATIVES} values. {_TOO_MANY}")
    return [value for at, value in enumerate(values) if value not in values[:at]]


def _plain(value: Any) -> Any:
    """As TOML would give it: the settings take no tuples, and none of NumPy's types."""
    if isinstance(value, tuple | list):
        return list(map(_plain, value))
    return value.tolist() if hasattr(value, "tolist") else value


def _read(key: str, text: str) -> Iterator[Any]:
    """One value as in tilthouse.toml, where words need no quotes; or all those of a range."""
    if not text:
        raise ArgumentError(f"One of the values of {key} is empty. Write none to leave the key unset.")
    if re.fullmatch(r"0\d+", text):
        raise ArgumentError(f"{key} cannot be {text}. Commas part the values, so write numbers as 0.05 and 1000.")
    if ":" in text:
        yield from _range(key, text)
    elif re.fullmatch(_NUMBER, text):
        yield _number(Decimal(text))
    else:
        try:
            yield tomllib.loads(f"value = {text}")["value"]
        except tomllib.TOMLDecodeError:
            yield None if text == "none" else text


def _range(key: str, text: str) -> Iterator[int | float]:
    """In decimals, so that 0.1:0.3:0.1 ends at 0.3."""
    if not (parts := re.fullmatch(":".join([_NUMBER] * 3), text)):
        raise ArgumentError(f"{key}={text} is not a range. Write three numbers, FROM:TO:STEP, as in 100:300:50.")
    first, last, step = map(Decimal, parts.groups())
    if not step or (last - first) * step < 0:
        raise ArgumentError(f"In {key}={text}, a step of {step} does not lead from {first} to {last}.")
    return (_number(first + count * step) for count in range(int((last - first) / step) + 1))


def _number(value: Decimal) -> int | float:
    return int(value) if value == int(value) and abs(value) < 2**53 else float(value)
