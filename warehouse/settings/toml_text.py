"""TOML in which a heading may stand twice.

The generated settings file has a heading for every built-in section, and the manual's examples repeat them.
"""

import re
import tomllib
from typing import Any


def parse(text: str) -> dict[str, Any]:
    """The keys under a repeated heading join the earlier ones.

    Raises
    ------
    ValueError : If it is not TOML otherwise, or gives a key two values.
    """
    found: dict[str, Any] = {}
    while True:
        try:
            return _joined(found, tomllib.loads(text))
        except tomllib.TOMLDecodeError as error:
            if not (repeated := re.match(r"Cannot declare .* twice \(at line (\d+),", str(error))):
                raise
        lines, before = text.split("\n"), int(repeated[1]) - 1
        found = _joined(found, tomllib.loads("\n".join([*lines[:before], ""])))
        text = "\n" * before + "\n".join(lines[before:])  # so that an error still names its line


def _joined(earlier: dict[str, Any], later: dict[str, Any], heading: str = "") -> dict[str, Any]:
    joined = earlier | later
    for key in earlier.keys() & later.keys():
        if isinstance(earlier[key], dict) and isinstance(later[key], dict):
            joined[key] = _joined(earlier[key], later[key], f"{heading}{key}.")
        elif earlier[key] != later[key]:
            raise ValueError(f"{heading}{key} is given twice, with different values. Remove one of them")
    return joined
