"""How functions are compiled, and the tables by which they use pvlib's functions of one variable."""

import hashlib
from collections.abc import Callable, Iterator
from functools import cache
from importlib import metadata, resources
from importlib.resources.abc import Traversable
from typing import Any, TypeVar, cast

import numba
import numpy as np

from tiltcore.arrays import Floats

Function = TypeVar("Function", bound=Callable[..., Any])

# Of the liberties of fast arithmetic, these leave NaN and infinity their meaning. NaN marks a missing value.
_OPTIONS: dict[str, Any] = {"nogil": True, "error_model": "numpy", "fastmath": {"contract", "reassoc", "arcp", "nsz"}}
_INTERVALS = 2048
NODES = np.linspace(0, 1, _INTERVALS + 1)
"""Where a table for `look_up` has its values."""


def compiled(function: Function) -> Function:
    """Compile a function at its first call, and keep the machine code on disk for later runs."""
    return _cached(function, _OPTIONS)


def compiled_in_place(function: Function) -> Function:
    """As `compiled`, for a function that makes no array. It then counts no references to those that it passes on."""
    return _cached(function, _OPTIONS | {"_nrt": False})


def _cached(function: Function, options: dict[str, Any]) -> Function:
    # numba names its files after the function, and watches only the function's own source. After an upgrade it would
    # keep other files' old constants, or fail on a class that has moved.
    function.__qualname__ += f"_{_fingerprint()}"
    try:
        return cast(Function, numba.njit(cache=True, **options)(function))
    except RuntimeError:  # neither the installation nor the user's cache folder is writable
        return cast(Function, numba.njit(**options)(function))


@cache
def _fingerprint() -> str:
    """Of all that machine code can have taken in: the core's source, and pvlib's functions."""
    texts = (metadata.version("pvlib").encode(), *_sources(resources.files("tiltcore")))
    return hashlib.sha256(b"".join(texts)).hexdigest()[:12]


def _sources(folder: Traversable) -> Iterator[bytes]:
    for entry in sorted(folder.iterdir(), key=str):
        if entry.is_dir():
            yield from _sources(entry)
        elif entry.name.endswith(".py"):
            yield entry.read_bytes()


def inlined(function: Function) -> Function:
    """Compile a small function into the loops that call it."""
    return cast(Function, numba.njit(forceinline=True, **_OPTIONS)(function))


def called_once(function: Function) -> Function:
    """Compile a large function as a part of its one caller. With `inlined` its loops would be optimized twice."""
    return cast(Function, numba.njit(inline="always", **_OPTIONS)(function))


@inlined
def look_up(table: Floats, x: float) -> float:
    """Interpolate a function that is tabulated at `NODES`. Beyond 0 and 1 it keeps its value there."""
    place = min(max(x, 0.0), 1.0) * _INTERVALS
    below = min(np.uint32(place), np.uint32(_INTERVALS - 1))
    return float(table[below] + (place - below) * (table[below + np.uint32(1)] - table[below]))
