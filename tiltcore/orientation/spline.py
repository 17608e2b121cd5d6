"""Cubic interpolation in tilt, for smooth quantities that are too costly to calculate at every degree."""

from functools import cache

import numpy as np
import scipy

from tiltcore.arrays import Floats

KNOTS_DEG = np.arange(0.0, 91, 7.5)


@cache
def spline_weights(knot_count: int = len(KNOTS_DEG)) -> Floats:
    """Calculate the weight of each knot in each whole tilt from 0° to 90°, shape (91, knots).

    The knots are evenly spaced from 0° to 90°, as `KNOTS_DEG` are. A single knot stands for every tilt.
    """
    if knot_count == 1:
        return np.ones((91, 1))
    spline = scipy.interpolate.CubicSpline(np.linspace(0, 90, knot_count), np.eye(knot_count))
    return np.asarray(spline(np.arange(91)))


def at_every_degree(by_tilt: Floats) -> Floats:
    """Interpolate a quantity that cannot be negative to every whole tilt from 0° to 90°.

    Parameters
    ----------
    by_tilt : Its values at the knots of `spline_weights`, shape (knots,) or (knots, m).

    Returns
    -------
    Shape (91,) or (91, m), clipped at 0.
    """
    return np.asarray((spline_weights(len(by_tilt)) @ by_tilt).clip(0))
