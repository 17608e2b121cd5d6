"""A site's horizon: hills and buildings so far off that they shade a whole collector at once."""

from dataclasses import dataclass
from functools import lru_cache

import numpy as np

from tiltcore.arrays import Floats, sum_by_group
from tiltcore.solarposition import RAD_PER_S, Sun, moved

_SAMPLE_S = 60
_STEPS_AT_ONCE = 4096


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

    def shows(self, sun: Sun) -> Floats:
        """Calculate the fraction of each step's daylight in which the sun is not hidden, shape (n,).

        The sun is followed minute by minute through the step, and the beam is taken as even. A sun below 0° counts as
        being at 0°.
        """
        lowest_deg = 90 - sun.zenith_deg - np.degrees(RAD_PER_S * sun.lit_s / 2)
        is_long = sun.lit_s > _SAMPLE_S
        shown = self.clears(sun.zenith_deg, sun.azimuth_deg)
        low_steps = np.flatnonzero(is_long & (lowest_deg < max(self.elevation_deg)))
        for first in range(0, len(low_steps), _STEPS_AT_ONCE):
            steps = low_steps[first : first + _STEPS_AT_ONCE]
            paths = [values[steps] for values in (sun.zenith_deg, sun.azimuth_deg, sun.latitude_deg, sun.lit_s)]
            shown[steps] = _minutes_shown(self, np.array(paths, float).tobytes())
        return shown

    def clears(self, zenith_deg: Floats, azimuth_deg: Floats) -> Floats:
        """Give 1 for each direction that is not hidden, and 0 for the others."""
        return np.where(np.maximum(90 - zenith_deg, 0) >= self.elevation_at(azimuth_deg), 1.0, 0.0)


@lru_cache(maxsize=32)
def _minutes_shown(horizon: Horizon, paths: bytes) -> Floats:
    """Cached, as every plane, band and analysis of a site asks about the same steps."""
    zenith_deg, azimuth_deg, latitude_deg, lit_s = np.frombuffer(paths).reshape(4, -1)
    counts = np.ceil(lit_s / _SAMPLE_S - 1e-6).astype(np.int64)
    step = np.repeat(np.arange(len(counts)), counts)
    minute = np.arange(len(step)) - (np.cumsum(counts) - counts)[step]
    later_s = ((minute + 0.5) / counts[step] - 0.5) * lit_s[step]
    is_shown = horizon.clears(*moved(zenith_deg[step], azimuth_deg[step], latitude_deg[step], later_s))
    return np.asarray(sum_by_group(step, is_shown, len(counts)) / counts)
