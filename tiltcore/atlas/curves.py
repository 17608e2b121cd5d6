"""Smooth functions as polynomials, so that a compiled loop can work on several steps at once.

A call to the maths library, or a look-up in a table, makes the processor take the steps one by one.
"""

import math
from typing import NamedTuple

import numpy as np

from tiltcore.arrays import Floats
from tiltcore.compiling import inlined

_TERM_COUNT = 8
POINTS = (1 - np.cos(np.linspace(0, np.pi, 66)[1:-1])) / 2
"""Where `fit` takes a function's values: between 0 and 1, and closer together towards both ends."""

_SINE = tuple((-1) ** order / math.factorial(2 * order + 1) for order in range(5, -1, -1))
_COSINE = tuple((-1) ** order / math.factorial(2 * order) for order in range(5, -1, -1))
_EXPONENTIAL = tuple(1 / math.factorial(order) for order in range(7, -1, -1))


class Curve(NamedTuple):
    """A function from 0 to 1, as a polynomial in x / (x + `knee`). The highest power comes first."""

    coefficients: tuple[float, ...]
    knee: float


def fit(values: Floats, knee: float, points: Floats = POINTS) -> Curve:
    """Fit a smooth function's values at some points. A small `knee` suits one that bends most near 0."""
    coefficients = np.polyfit(points * (1 + knee) / (points + knee), values, _TERM_COUNT - 1)
    return Curve(tuple(coefficients.tolist()), float(knee))


_ARCCOS = tuple(np.polyfit(POINTS, np.arccos(POINTS) / np.sqrt(1 - POINTS), _TERM_COUNT - 1).tolist())


@inlined
def polynomial(coefficients: tuple[float, ...], x: float) -> float:
    """Evaluate a polynomial whose highest power comes first."""
    total = 0.0
    for coefficient in coefficients:
        total = total * x + coefficient
    return total


@inlined
def value_at(curve: Curve, x: float) -> float:
    """Evaluate a curve. Below 0 it keeps its value there."""
    x = max(x, 0.0)
    return polynomial(curve.coefficients, x * (1 + curve.knee) / (x + curve.knee))


@inlined
def arccos(cosine: float) -> float:
    """Calculate an angle from its cosine, to 1e-7 [rad]. Beyond ±1 it keeps its value there."""
    size = min(abs(cosine), 1.0)
    acute = math.sqrt(1 - size) * polynomial(_ARCCOS, size)
    return acute if cosine >= 0 else math.pi - acute


@inlined
def sin_and_cos(angle: float) -> tuple[float, float]:
    """Calculate both to 2e-6, for an angle of up to a little over ±π. [rad]"""
    half = angle / 2
    sine, cosine = half * polynomial(_SINE, half * half), polynomial(_COSINE, half * half)
    return 2 * sine * cosine, 1 - 2 * sine * sine


@inlined
def decay(exponent: float) -> float:
    """Calculate exp(−`exponent`) to 1e-9, for an exponent that is not negative."""
    return polynomial(_EXPONENTIAL, -min(exponent, 32.0) / 32) ** 32
