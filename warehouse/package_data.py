"""The tables of data that ship beside the modules that use them."""

import tomllib
from functools import cache
from importlib.resources import files
from typing import Any


@cache
def packaged_toml(package: str, name: str) -> dict[str, Any]:
    """The file NAME.toml of a package. Callers share the result, and must not change it."""
    return tomllib.loads((files(package) / f"{name}.toml").read_text(encoding="utf-8"))
