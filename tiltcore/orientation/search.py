"""The best plane for a result that is not linear in irradiance, such as a PV system's energy or earnings.

A sky map gives every plane at once, but only a weighted sum of irradiance. The exact result costs a pass over the
steps for each plane. So the map, corrected by exact results on a coarse grid, says where the peaks are, and each peak
is then climbed with exact results alone.
"""

from collections.abc import Callable, Iterator
from itertools import product
from typing import NamedTuple

import numpy as np
import scipy

from tiltcore.arrays import Floats, Ints
from tiltcore.irradiance.planes import cos_incidence
from tiltcore.orientation.optimum import NEAR_BEST, TIE, just_below

Totals = Callable[[float, float], Floats]
"""The exact results of a tilt and an azimuth, shape (k,), of which the lowest counts: one total, or twelve months."""
_Cell = tuple[int, int]
"""A plane, as its places among the allowed tilts and azimuths."""

_KNOT_SPACING_DEG = (15, 30)
_PEAK_WIDTH_DEG = (15, 31)
_MOST_PEAKS = 3
_STRIDES_DEG = (4, 2, 1)
_RANGE_STRIDES_DEG = (12, 4, 1)


class BestPlane(NamedTuple):
    """A plane, and the ranges within 1 % of its result. These are cuts through it, as in `optimum.Optima`. [°]"""

    tilt_deg: float
    azimuth_deg: float
    tilt_low_deg: float
    tilt_high_deg: float
    azimuth_low_deg: float
    azimuth_high_deg: float


def search_planes(
    totals: Totals, guide: Floats, tilts_deg: Floats | Ints, azimuths_deg: Floats | Ints, usual: tuple[float, float]
) -> BestPlane:
    """Find the allowed plane whose lowest total is the highest.

    Parameters
    ----------
    totals : The exact results. They may be negative, and have several peaks. It is called a few hundred times.
    guide : A linear estimate of them in the same unit, as from a weighted `SkyMap`, shape (k, 91, 360).
    tilts_deg : One tilt, or consecutive whole degrees. [°]
    azimuths_deg : One azimuth, or the whole degrees of an arc or of the circle, in any order. [°]
    usual : The tilt and azimuth that ties go towards. If that plane is allowed, the result is never worse.

    Notes
    -----
    A peak that the guide does not show is found only if it is wider than the coarse grid: 15° of tilt, 30° of azimuth.
    """
    planes = _Planes(totals, np.asarray(tilts_deg, float), _clockwise(np.asarray(azimuths_deg, float)))
    estimate = _corrected(guide, planes)
    for peak in _peaks(estimate.min(axis=0), planes):
        _climb(peak, estimate, planes)
    planes.score(planes.nearest(usual))
    _climb(planes.best(usual), estimate, planes)
    return _with_ranges(planes.best(usual), planes)


class _Planes:
    """The allowed planes, and the exact results of those that have been tried."""

    def __init__(self, totals: Totals, tilts_deg: Floats, azimuths_deg: Floats) -> None:
        self.tilts_deg, self.azimuths_deg = tilts_deg, azimuths_deg
        self.is_circle = len(azimuths_deg) == 360
        self._totals = totals
        self._tried: dict[_Cell, Floats] = {}

    def angles_deg(self, cell: _Cell) -> tuple[float, float]:
        return float(self.tilts_deg[cell[0]]), float(self.azimuths_deg[cell[1]])

    def totals(self, cell: _Cell) -> Floats:
        if cell not in self._tried:
            self._tried[cell] = self._totals(*self.angles_deg(cell))
        return self._tried[cell]

    def score(self, cell: _Cell) -> float:
        return float(self.totals(cell).min())

    def moved(self, cell: _Cell, steeper_deg: int, clockwise_deg: int) -> _Cell:
        """A move stops at the limits."""
        row, column = cell[0] + steeper_deg, cell[1] + clockwise_deg
        column = column % 360 if self.is_circle else min(max(column, 0), len(self.azimuths_deg) - 1)
        return min(max(row, 0), len(self.tilts_deg) - 1), column

    def nearest(self, plane: tuple[float, float]) -> _Cell:
        alignment = np.cos(np.radians(self.azimuths_deg - plane[1]))
        return int(np.abs(self.tilts_deg - plane[0]).argmin()), int(alignment.argmax())

    def best(self, usual: tuple[float, float]) -> _Cell:
        """Of those tried. A flat plane has no azimuth of its own, and takes the usual one."""

        def closeness(cell: _Cell) -> tuple[float, float]:
            tilt_deg, azimuth_deg = self.angles_deg(cell)
            between_normals = cos_incidence(tilt_deg, azimuth_deg, np.array(usual[0]), usual[1])
            return round(float(between_normals), 9), np.cos(np.radians(azimuth_deg - usual[1]))

        self.score((0, self.nearest(usual)[1]))
        floor = just_below(np.array(max(map(self.score, self._tried))), TIE)
        return max((cell for cell in self._tried if self.score(cell) >= floor), key=closeness)


def _clockwise(azimuths_deg: Floats) -> Floats:
    """From the start of the arc, which may pass north."""
    in_order = np.sort(azimuths_deg % 360)
    return np.roll(in_order, -np.diff(in_order, prepend=in_order[-1] - 360).argmax())


def _corrected(guide: Floats, planes: _Planes) -> Floats:
    """The guide on the allowed planes, plus a spline through its errors on the coarse grid."""
    guide = guide[:, planes.tilts_deg.round().astype(int)][:, :, planes.azimuths_deg.round().astype(int) % 360]
    rows, by_tilt = _spline(len(planes.tilts_deg), _KNOT_SPACING_DEG[0], is_circle=False)
    columns, by_azimuth = _spline(len(planes.azimuths_deg), _KNOT_SPACING_DEG[1], planes.is_circle)
    exact = np.array([[planes.totals((row, column)) for column in columns] for row in rows]).transpose(2, 0, 1)
    return np.asarray(guide + by_tilt @ (exact - guide[:, rows][:, :, columns]) @ by_azimuth.T)


def _spline(count: int, spacing: int, is_circle: bool) -> tuple[list[int], Floats]:
    """Knots among some places, and the weight of each knot in each place, shape (places, knots)."""
    if count == 1:
        return [0], np.ones((1, 1))
    last = count if is_circle else count - 1
    knots = np.linspace(0, last, -(-last // spacing) + 1).round().astype(int)
    if is_circle:
        identity = np.eye(len(knots) - 1)
        spline = scipy.interpolate.CubicSpline(knots, np.r_[identity, identity[:1]], bc_type="periodic")
        return knots[:-1].tolist(), spline(np.arange(count))
    return knots.tolist(), scipy.interpolate.CubicSpline(knots, np.eye(len(knots)))(np.arange(count))


def _peaks(estimate: Floats, planes: _Planes) -> Iterator[_Cell]:
    """The highest local maxima. A plateau counts once."""
    edges = ["nearest", "wrap" if planes.is_circle else "nearest"]
    is_peak = estimate >= scipy.ndimage.maximum_filter(estimate, _PEAK_WIDTH_DEG, mode=edges)
    labels, count = scipy.ndimage.label(is_peak)
    peaks = scipy.ndimage.maximum_position(estimate, labels, range(1, count + 1))
    for row, column in sorted(peaks, key=lambda cell: -estimate[cell])[:_MOST_PEAKS]:
        yield int(row), int(column)


def _climb(cell: _Cell, estimate: Floats, planes: _Planes) -> None:
    """Move to the best neighbour until none is better, in ever shorter strides."""
    for stride in _STRIDES_DEG:
        while True:
            around = [planes.moved(cell, *move) for move in product((-stride, 0, stride), repeat=2)]
            best = max([*around, *_suggested(cell, estimate, planes)], key=planes.score)
            if planes.score(cell) >= just_below(np.array(planes.score(best)), TIE):
                break
            cell = best


def _suggested(cell: _Cell, estimate: Floats, planes: _Planes) -> list[_Cell]:
    """The best few planes by the estimate, once that is made exact at a cell.

    Where two months tie for the worst, the surface has a sharp ridge. Every neighbour on the grid may then be lower,
    although the ridge still rises.
    """
    if len(estimate) == 1:
        return []
    error = planes.totals(cell) - estimate[:, cell[0], cell[1]]
    lowest = (estimate + error[:, None, None]).min(axis=0)
    places = np.argsort(-lowest, axis=None)[:8]
    return [divmod(int(place), lowest.shape[1]) for place in places]


def _with_ranges(best: _Cell, planes: _Planes) -> BestPlane:
    floor = just_below(np.array(planes.score(best)), NEAR_BEST)

    def reach(steeper: int, clockwise: int) -> tuple[int, _Cell]:
        """How many degrees the result stays over the floor in one direction, and the last such plane."""
        degrees, cell = 0, best
        for stride in _RANGE_STRIDES_DEG:
            while degrees < 360:
                further = planes.moved(cell, steeper * stride, clockwise * stride)
                if further == cell or planes.score(further) < floor:
                    break
                degrees, cell = degrees + stride, further
        return degrees, cell

    tilts_deg = [planes.angles_deg(reach(way, 0)[1])[0] for way in (-1, 1)]
    (left_deg, left), (right_deg, right) = reach(0, -1), reach(0, 1)
    is_any = planes.is_circle and left_deg + right_deg >= 359
    azimuths_deg = [0.0, 360.0] if is_any else [planes.angles_deg(cell)[1] for cell in (left, right)]
    return BestPlane(*planes.angles_deg(best), *tilts_deg, *azimuths_deg)
