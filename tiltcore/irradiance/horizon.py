"""A site's horizon: hills and buildings so far off that they shade a whole collector at once."""

from dataclasses import dataclass

import numpy as np

from tiltcore.arrays import Bools, Floats
from tiltcore.solarposition import Sun


@dataclass(frozen=True)
class Horizon:
    """A horizon profile: points joined by straight lines round the circle.

    Attributes
    ----------
    azimuth_deg : Clockwise from north, in order. Two points at one azimuth are a vertical edge. [°]
    elevation_deg : Of each point. Below 0 counts as 0. [°]
    """

    azimuth_deg: tuple[float, ...]
    elevation_deg: tuple[float, ...]

    def elevation_at(self, azimuth_deg: Floats) -> Floats:
        """Interpolate the horizon's elevation at azimuths of any shape. [°]"""
        # Not np.interp's `period`, which may swap the two points of a vertical edge.
        around = [self.azimuth_deg[-1] - 360, *self.azimuth_deg, self.azimuth_deg[0] + 360]
        heights = [self.elevation_deg[-1], *self.elevation_deg, self.elevation_deg[0]]
        return np.maximum(np.interp(azimuth_deg % 360, around, heights), 0)

    def shows(self, sun: Sun) -> Bools:
        """Find the steps whose sun is not hidden, shape (n,). A sun below 0° counts as being at 0°."""
        return np.asarray(np.maximum(90 - sun.zenith_deg, 0) >= self.elevation_at(sun.azimuth_deg))
