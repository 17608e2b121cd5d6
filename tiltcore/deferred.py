"""Modules that are imported when they are first used: pvlib, and those with compiled functions, which import numba.

Each takes most of a second, which a refusal or a listing should not wait for.
"""

import importlib
from functools import cached_property
from types import ModuleType
from typing import Any


class Deferred:
    """Stands for the module of this name."""

    def __init__(self, name: str) -> None:
        self._name = name

    @cached_property
    def _module(self) -> ModuleType:
        return importlib.import_module(self._name)

    def __getattr__(self, attribute: str) -> Any:
        return getattr(self._module, attribute)


pvlib = Deferred("pvlib")
