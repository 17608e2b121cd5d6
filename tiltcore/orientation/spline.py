"""Cubic interpolation in tilt, for smooth quantities that are too costly to calculate at every degree."""

from functools import cache

import numpy as np
from scipy.interpolate import CubicSpline

from tiltcore.arrays import Floats

KNOTS_DEG = np.arange(0.0, 91, 7.5)


@cache
def spline_weights() -> Floats:
    """Calculate the weight of each of `KNOTS_DEG` in each whole tilt from 0° to 90°, shape (91, 13)."""
    return np.asarray(CubicSpline(KNOTS_DEG, np.eye(len(KNOTS_DEG)))(np.arange(91)))


def at_every_degree(by_tilt: Floats) -> Floats:
    """Interpolate a quantity that cannot be negative to every whole tilt from 0° to 90°.

    Parameters
    ----------
    by_tilt : Its values at `KNOTS_DEG`, shape (13,) or (13, m).

    Returns
    -------
    Shape (91,) or (91, m), clipped at 0.
    """
    return np.asarray((spline_weights() @ by_tilt).clip(0))
