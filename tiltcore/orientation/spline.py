"""What is costly to work out and smooth in tilt is worked out at a few tilts, and a spline gives the rest."""

from functools import cache

import numpy as np
from scipy.interpolate import CubicSpline

from tiltcore.arrays import Floats

KNOTS_DEG = np.arange(0.0, 91, 7.5)


@cache
def spline_weights() -> Floats:
    """For each degree from 0° to 90° (rows), the weight of each of `KNOTS_DEG`."""
    return np.asarray(CubicSpline(KNOTS_DEG, np.eye(len(KNOTS_DEG)))(np.arange(91)))


def at_every_degree(by_tilt: Floats) -> Floats:
    """For a quantity that cannot be negative."""
    return np.asarray((spline_weights() @ by_tilt).clip(0))
