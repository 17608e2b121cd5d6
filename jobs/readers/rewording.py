"""Messages name the flags of `ingest`. In Python they must name its arguments, and in a feed its keys."""

import json
import re
import shlex
from collections.abc import Callable
from typing import Any

from jobs.readers.advice import FLAGS

_ARGUMENTS = {flag: name for name, flag in FLAGS.items()}
_KEYS = {flag: flag.replace("-", "_") for flag in _ARGUMENTS} | {"timezone": "data_timezone", "column": "columns"}

_QUOTED = r""""[^"]*"|(?:'[^']*'|\\')+"""
_NUMBER = r"-?\d+(?:\.\d+)?(?![:\d])|MINUTES"
_ID = r"(?!(?:with|or|and|loads|overrides)\b)[\w.-]*\w"
# What may follow a flag as its value. Any other word belongs to the sentence.
_VALUES = {
    **dict.fromkeys(("lat", "lon", "altitude", "step", "clock-shift"), _NUMBER),
    **dict.fromkeys(("site", "dataset", "system"), _ID),
    "column": _QUOTED,
    "timezone": rf"{_QUOTED}|[+-]\d\d:\d\d|UTC\b|(?:true[-_])?solar\b|[A-Z]\w+/[\w/+-]+",
    "label": r"(?:start|center|end|instant)\b",
    "date-order": r"(?:dmy|mdy)\b",
    "decimal": r"(?:point|comma)\b",
    "replace": "(?!)",
    "includes-horizon": "(?!)",
    "no-includes-horizon": "(?!)",
}
_FLAG = re.compile("|".join(rf"(?<![\w-])--{flag}(?![\w-])(?: (?:{value}))?" for flag, value in _VALUES.items()))
_FLAGS_IN_A_ROW = re.compile(rf"(?:{_FLAG.pattern})(?: (?:{_FLAG.pattern}))*")
_SWITCHES = {
    "replace": ("replace", True),
    "includes-horizon": ("includes-horizon", True),
    "no-includes-horizon": ("includes-horizon", False),
}


def in_python_words(message: str) -> str:
    """As in `label="end", columns={"RS": "ghi"}`."""

    def argument(flag: str, given: Any) -> str:
        if flag == "column" and given:
            given = dict(text.rpartition("=")[::2] for text in given)
        return f"{_ARGUMENTS[flag]}={given if isinstance(given, bool) else _literal(flag, given)}"

    return _reworded(message, argument, ", ").replace("--dry-run", "tilthouse.read")


def in_keys(message: str) -> str:
    """As in `label = "end" and columns = ["RS=ghi"]`. A feed's `timezone` is another thing than --timezone."""

    def key(flag: str, given: Any) -> str:
        return _KEYS[flag] if given is None else f"{_KEYS[flag]} = {_literal(flag, given)}"

    return _reworded(message, key, " and ")


def _reworded(message: str, word: Callable[[str, Any], str], joint: str) -> str:
    def in_a_row(flags: re.Match[str]) -> str:
        return joint.join(word(flag, given) for flag, given in _values(flags[0]).items())

    return _FLAGS_IN_A_ROW.sub(in_a_row, message)


def _values(flags: str) -> dict[str, Any]:
    """By flag: its text, a list for --column, True or False for a switch, or None."""
    values: dict[str, Any] = {}
    for found in _FLAG.findall(flags):
        flag, *given = shlex.split(found.removeprefix("--"))
        if flag in _SWITCHES:
            values |= [_SWITCHES[flag]]
        elif flag == "column" and given:
            values[flag] = [*(values.get(flag) or ()), *given]
        else:
            values[flag] = given[0] if given else None
    return values


def _literal(flag: str, given: Any) -> str:
    """JSON's are also Python's and TOML's."""
    if given is None:
        return ""
    return str(given) if _VALUES[flag] == _NUMBER else json.dumps(given, ensure_ascii=False)
