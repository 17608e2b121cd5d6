"""The geometry of a field of modules: what they see of the ground, and what their neighbours' shadows cost.

Rows are infinitely long, evenly spaced and on level ground, and every figure is the mean over a row's width.
"""

from functools import lru_cache
from itertools import product
from typing import NamedTuple

import numpy as np
import scipy

from tiltcore.arrays import Floats, safe_divide
from tiltcore.solarposition import Sun

_LONE_ROW = 0.01  # a ground coverage ratio at which rows no longer matter to each other
_TILT_STEP_DEG = 3
_RAYS = np.radians(np.arange(-89.5, 90))  # from the zenith, in the rows' cross-section
_NEIGHBOURS = [place for place in product(range(5), range(-4, 5)) if place > (0, 0)]  # one of each opposite pair
_STRIPS = (np.arange(16) + 0.5) / 16 - 0.5


class Ground(NamedTuple):
    """The ground that one side of a row sees.

    Attributes
    ----------
    sunlit : The fraction of it that is outside the rows' shadows.
    skylit : Its view factor to the sky.
    """

    sunlit: Floats
    skylit: Floats


def sky_share(tilt_deg: Floats | float, ground_coverage_ratio: float) -> Floats:
    """Calculate the fraction of its isotropic sky that the next row leaves to a side, by Hottel's crossed strings.

    The tilt is 0° to 180°. A side keeps as much of its ground as it would of its sky at 180° less its tilt.
    """
    width = ground_coverage_ratio
    diagonal = np.sqrt(np.maximum(1 + width**2 - 2 * width * np.cos(np.radians(tilt_deg)), 0))
    return np.asarray(2 / (1 + width + diagonal))


def shadow_slope(sun: Sun, azimuth_deg: Floats | float) -> Floats:
    """Calculate how far behind a row the shadow of a point falls, per unit of its height; negative in front."""
    across = np.sin(np.radians(sun.zenith_deg)) * np.cos(np.radians(sun.azimuth_deg - azimuth_deg))
    return np.asarray(across / np.maximum(sun.cos_zenith, 1e-3))


def valley(tilt_deg: Floats | float, slope: Floats, ground_coverage_ratio: float) -> tuple[Floats, Ground]:
    """Calculate what a side of back-to-back rows sees of the ground: only the gap between two of them.

    Parameters
    ----------
    tilt_deg : Of both sides, whose low edges are on the ground. [°]
    slope : The `shadow_slope` of each step.
    ground_coverage_ratio : The width of both sides together, over the distance from ridge to ridge; above 0.

    Returns
    -------
    The view factor from a side to the gap, by Hottel's crossed strings; and how the gap is lit.
    """
    width = ground_coverage_ratio / 2
    run, rise = width * np.cos(np.radians(tilt_deg)), width * np.sin(np.radians(tilt_deg))
    gap = 1 - 2 * run
    exchange = (width + gap - np.hypot(gap + run, rise)) / 2
    sunlit = 1 - safe_divide(rise * np.abs(slope) - run, gap).clip(0, 1)
    return exchange / width, Ground(sunlit, 1 - safe_divide(2 * exchange, gap))


class Height(NamedTuple):
    """How high rows stand.

    Attributes
    ----------
    clearance : The height of a row's low edge, over the row's width.
    at_tilt_deg : For a tracker, the tilt at which it has that clearance; None for a fixed row. [°]
    """

    clearance: float
    at_tilt_deg: float | None = None

    def of_middle(self, tilt_deg: Floats | float) -> Floats:
        lowest_at = tilt_deg if self.at_tilt_deg is None else self.at_tilt_deg
        return np.asarray(self.clearance + np.sin(np.radians(lowest_at)) / 2)


def ground_under(
    tilt_deg: Floats | float, slope: Floats, ground_coverage_ratio: float, height: Height
) -> tuple[Ground, Ground]:
    """Calculate how the ground that rows see is lit, strip by strip. A low row's rear sees mostly its own shadow.

    Parameters
    ----------
    tilt_deg : Of the front, 0 to 90. It broadcasts against `slope`. [°]
    slope : The `shadow_slope` of each step.
    ground_coverage_ratio, height : Of the rows; a ratio of 0 for a single row.

    Returns
    -------
    The ground as the front sees it, and as the rear does.

    References
    ----------
    The ground's strips are those of Marion et al. 2017, A Practical Irradiance Model for Bifacial PV Modules.
    """
    width, tilt = max(ground_coverage_ratio, _LONE_ROW), np.radians(tilt_deg)
    middle = -width * height.of_middle(tilt_deg) * slope
    half = width * np.abs(np.cos(tilt) + slope * np.sin(tilt)) / 2
    pitches, within = np.divmod([middle - half, middle + half], 1)
    line = np.broadcast_to(np.divide(tilt_deg, _TILT_STEP_DEG), within.shape)

    def seen(cumulative: Floats, skylit: Floats) -> Ground:
        places = [line, within * (cumulative.shape[1] - 1)]
        start, end = pitches + scipy.ndimage.map_coordinates(cumulative, places, order=1, mode="nearest")
        return Ground(np.maximum(1 - (end - start), 0), np.interp(line[0], np.arange(len(skylit)), skylit))

    front, rear = _ground_views(width, height)
    return seen(*front), seen(*rear)


@lru_cache(maxsize=32)
def _ground_views(width: float, height: Height) -> list[tuple[Floats, Floats]]:
    """For the front and the rear, by tilt: the cumulative share of its view along a pitch, and that ground's sky view.

    By reciprocity, a side sees each strip of ground in proportion to the view that the strip has of that side.
    """
    count = max(100, round(8 / width))
    strips, slope, weight = (np.arange(count)[:, None] + 0.5) / count, np.tan(_RAYS), np.cos(_RAYS)
    views = []
    for tilt_deg in range(0, 91, _TILT_STEP_DEG):
        shadow = width * (np.cos(np.radians(tilt_deg)) + slope * np.sin(np.radians(tilt_deg)))
        is_hidden = (strips + width * height.of_middle(tilt_deg) * slope + np.abs(shadow) / 2) % 1 < np.abs(shadow)
        views.append([is_hidden @ (weight * meets_side) / weight.sum() for meets_side in (shadow < 0, shadow >= 0)])
    sides = np.swapaxes(np.array(views), 0, 1)
    sky = 1 - sides.sum(axis=0)
    shares = (sides + 1e-12) / (sides + 1e-12).sum(axis=2, keepdims=True)  # a level front sees no ground at all
    return [(np.pad(share.cumsum(axis=1), ((0, 0), (1, 0))), (share * sky).sum(axis=1)) for share in shares]


def two_axis_shade(sun: Sun, ground_coverage_ratio: float) -> Floats:
    """Calculate the shaded fraction of a square two-axis tracker, in a square grid with north-south lines.

    All trackers face the sun, so a neighbour's shadow is the tracker's own square, moved down and aside. Those up to
    four places away count.

    Returns
    -------
    From 0 to 1, shape (n,).
    """
    sine, cosine = np.sin(np.radians(sun.azimuth_deg)), np.cos(np.radians(sun.azimuth_deg))
    shaded = np.zeros((len(_STRIPS), len(sine)))
    for east, north in np.array(_NEIGHBOURS) / np.sqrt(ground_coverage_ratio):
        ahead, aside = east * sine + north * cosine, east * cosine - north * sine
        is_behind_it = np.abs(_STRIPS[:, None] - aside * np.sign(ahead)) < 0.5
        shaded = np.maximum(shaded, is_behind_it * (1 - np.abs(ahead) * np.maximum(sun.cos_zenith, 0)))
    return np.asarray(shaded.mean(axis=0))


def electrical_loss(shaded: Floats, partitions: int, cell_share: float) -> Floats:
    """Estimate the fraction of the beam that reaches a partly shaded row, and still makes no power. Indicative.

    A row is divided into strips along its length, which are wired apart. The cells of a strip are in series, so it
    loses its beam as the shadow crosses its first cell. Diffuse irradiance is not affected.

    Parameters
    ----------
    shaded : The fraction of the row's width in shadow, from its low edge.
    partitions : The number of strips, at least 1.
    cell_share : A cell's width over the row's.
    """
    whole, part = np.divmod(shaded * partitions, 1)
    switched_off = (whole + np.minimum(part / min(cell_share * partitions, 1), 1)) / partitions
    return safe_divide(switched_off - shaded, 1 - shaded).clip(0, 1)
