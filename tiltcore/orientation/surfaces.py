"""The best of all 91 × 360 planes, from the irradiation on a few hundred of them.

Irradiation is a sum of cosines of incidence, so it cannot bend down faster than they do. Within a box of tilts and
azimuths it therefore exceeds its value at the highest corner by at most a known margin. Boxes are halved until they
cannot hold the best plane. The result is that of `optimum.find_optima` on every plane, however many peaks there are.
"""

from typing import NamedTuple

import numpy as np

from tiltcore.arrays import Floats, Ints
from tiltcore.compiling import called_once, compiled_in_place, inlined
from tiltcore.irradiance.planes import COS_DEG, PLANE_COUNT, SIN_DEG
from tiltcore.location import Location
from tiltcore.orientation.optimum import NEAR_BEST, TIE, Optima, azimuths_by_preference, with_ranges
from tiltcore.orientation.skymap import Sources
from tiltcore.periods import PERIODS, period_weights

_DEGREE = np.radians(1)
_LANES = 64  # a month's cells are padded to a multiple of this, which the processor then takes without a remainder
_MAY_TIE = TIE**3  # ties count in tilt and then in azimuth, and the margins have rounding of their own


class Surfaces:
    """The mean daily irradiation on unshaded planes in the 17 periods. A plane is evaluated when it is needed.

    Parameters
    ----------
    sources : From a `SkyMap` of the twelve months' mean days.
    days : The length of each month.
    """

    def __init__(self, sources: Sources, days: Floats) -> None:
        weights, (in_tilt, in_azimuth) = period_weights(days), _bends(sources)
        self._sky = _packed(sources)
        self._periods = _Periods(
            weights,
            bend_in_tilt=weights @ in_tilt,
            bend_in_azimuth=weights @ in_azimuth,
            row_of_plane=np.zeros((91, 360), np.uint16),
            row_count=np.zeros(1, np.uint16),
            known=np.empty((PLANE_COUNT + 1, len(PERIODS)), np.float32),
        )

    def monthly(self, tilts_deg: Ints, azimuths_deg: Ints) -> Floats:
        """Calculate each month's irradiation on some whole-degree planes.

        Returns
        -------
        Shape (12, ...), with the shape that the arguments share. [Wh/m² a day]
        """
        planes = np.array([tilts_deg, azimuths_deg], np.int64)
        if planes.min(initial=0) < 0 or planes[0].max(initial=0) > 90 or planes[1].max(initial=0) > 359:
            raise ValueError("Tilts run from 0 to 90, and azimuths from 0 to 359.")
        found = np.empty((12, *planes.shape[1:]), np.float32)
        _evaluate(self._sky, planes.reshape(2, -1), found.reshape(12, -1))
        return found

    def optima(self, location: Location, facing: str) -> Optima:
        """Find what `optimum.find_optima` would, given every plane."""
        found, irradiation = np.empty((6, len(PERIODS)), np.int64), np.empty((2, len(PERIODS)))
        azimuths, width = azimuths_by_preference(location.equator_azimuth_deg), 360 if facing == "free" else 0
        scratch = np.empty((2 * PLANE_COUNT, 4), np.int64), np.empty(91)
        _search(self._sky, self._periods, azimuths, width, *scratch, found, irradiation)
        return with_ranges(found[0], found[1], irradiation[0], irradiation[1], found[2:])


class _Sky(NamedTuple):
    """`Sources` as the compiled functions take them. `cells` has a column for each: the upward, northward and eastward
    parts of its direction, then the energy of each term."""

    first_cell: Ints
    cells: Floats
    views: Floats
    powers: Ints
    background: Floats
    least: float


class _Periods(NamedTuple):
    """Their months' weights, their `_bends`, and a row of `known` for each plane that has been asked for.

    Row 0 stands for none. NaN is a period in which the plane has not been evaluated.
    """

    weights: Floats
    bend_in_tilt: Floats
    bend_in_azimuth: Floats
    row_of_plane: Ints
    row_count: Ints
    known: Floats


def _packed(sources: Sources) -> _Sky:
    edges = sources.first_cell
    first_cell = np.zeros(13, np.uint64)
    first_cell[1:] = np.cumsum(-((edges[:-1] - edges[1:]) // _LANES) * _LANES)
    rows = np.concatenate([sources.direction, sources.energy], dtype=np.float32)
    cells = np.zeros((len(rows), first_cell[-1]), np.float32)
    for first, start, end in zip(first_cell[:-1].tolist(), edges[:-1].tolist(), edges[1:].tolist(), strict=True):
        cells[:, first : first + end - start] = rows[:, start:end]
    return _Sky(first_cell, cells, sources.view, sources.power, np.ascontiguousarray(sources.background), sources.least)


def _bends(sources: Sources) -> tuple[Floats, Floats]:
    """How fast each month's irradiation can bend down: limits on minus its second difference over whole degrees.

    Returns the limit along tilt, shape (12,), and along azimuth at each tilt or any lower one, shape (12, 91).
    """
    background, energy, view, power = sources.background, sources.energy, sources.view, sources.power
    # Where the sun passes behind a plane there is a kink. It bends upwards, unless the energy is negative.
    at_stake = np.maximum(energy, energy * -(1 + 1 / _DEGREE)) * _DEGREE**2
    total = _by_month(at_stake, sources.first_cell)
    sideways = _by_month(at_stake * np.sqrt(1 - sources.direction[0] ** 2), sources.first_cell)
    slope = (view[:, 1:] - view[:, :-1]) / _DEGREE
    of_view = 2 * np.abs(slope).max(axis=1) + np.abs(slope[:, 1:] - slope[:, :-1]).max(axis=1) / _DEGREE
    in_tilt = (power * view.max(axis=1) + of_view) @ total - np.diff(background, 2, axis=1).min(axis=(1, 2), initial=0)
    in_azimuth = sideways.T @ (power[:, None] * view * SIN_DEG[:91])
    if background.shape[2] > 1:
        around = np.concatenate([background, background[:, :, :2]], axis=2)
        in_azimuth -= np.diff(around, 2, axis=2).min(axis=2, initial=0)
    return in_tilt, np.maximum.accumulate(in_azimuth, axis=1)


def _by_month(by_cell: Floats, first_cell: Ints) -> Floats:
    sums, has_cells = np.zeros((*by_cell.shape[:-1], 12)), first_cell[:-1] < first_cell[1:]
    sums[..., has_cells] = np.add.reduceat(by_cell, first_cell[:-1][has_cells], axis=-1)
    return sums


@inlined
def _in_month(sky: _Sky, month: int, tilt: int, azimuth: int) -> float:
    up, north, east, cells = (
        COS_DEG[tilt],
        SIN_DEG[tilt] * COS_DEG[azimuth],
        SIN_DEG[tilt] * SIN_DEG[azimuth],
        sky.cells,
    )
    total = np.float64(sky.background[month, tilt, azimuth if sky.background.shape[2] > 1 else 0])
    for term in range(len(sky.powers)):
        taken, is_squared = np.float32(0), sky.powers[term] == 2
        for cell in range(sky.first_cell[month], sky.first_cell[month + 1]):
            facing = max(up * cells[0, cell] + north * cells[1, cell] + east * cells[2, cell], np.float32(0))
            taken += cells[3 + term, cell] * (facing * facing if is_squared else facing)
        total += taken * sky.views[term, tilt]
    return float(max(total, sky.least))


@compiled_in_place
def _evaluate(sky: _Sky, planes: Ints, found: Floats) -> None:
    for month in range(12):
        for at in range(planes.shape[1]):
            found[month, at] = _in_month(sky, month, planes[0, at], planes[1, at])


@inlined
def _in_period(sky: _Sky, periods: _Periods, period: int, tilt: int, azimuth: int) -> float:
    known, row = periods.known, periods.row_of_plane[tilt, azimuth]
    if not row:
        periods.row_count[0] += 1
        row = periods.row_of_plane[tilt, azimuth] = periods.row_count[0]
        for each in range(known.shape[1]):
            known[row, each] = np.nan
    if np.isnan(known[row, period]):
        total = 0.0
        for month in range(period if period < 12 else 0, period + 1 if period < 12 else 12):
            if periods.weights[period, month]:
                if np.isnan(known[row, month]):
                    known[row, month] = _in_month(sky, month, tilt, azimuth)
                total += periods.weights[period, month] * known[row, month]
        known[row, period] = total
    return np.float64(known[row, period])


@inlined
def _just_below(best: float, share: float) -> float:
    return best - (1 - share) * abs(best)


@called_once
def _halve(sky: _Sky, periods: _Periods, period: int, boxes: Ints, by_tilt: Floats) -> float:
    """Search the first of `boxes`, which is a lowest and a highest tilt and azimuth; the others are scratch space.

    Every plane that could tie for the best is evaluated. `by_tilt` gets the highest of each tilt. Returns the best.
    """
    for tilt in range(91):
        by_tilt[tilt] = -np.inf
    best, done, count = -np.inf, 0, 1
    while done < count:
        low, high, left, right = boxes[done, 0], boxes[done, 1], boxes[done, 2], boxes[done, 3]
        highest = -np.inf
        for corner in range(4):
            tilt, azimuth = low if corner < 2 else high, right if corner & 1 else left
            value = _in_period(sky, periods, period, tilt, azimuth if azimuth < 360 else azimuth - 360)
            by_tilt[tilt], highest = max(by_tilt[tilt], value), max(highest, value)
        best = max(best, highest)
        over_tilts = periods.bend_in_tilt[period] * ((high - low) * (high - low) // 4) / 2
        over_azimuths = periods.bend_in_azimuth[period, high] * ((right - left) * (right - left) // 4) / 2
        side = 0 if high - low > 1 and over_tilts >= over_azimuths else 2
        start, end = boxes[done, side], boxes[done, side + 1]
        if end - start > 1 and highest + over_tilts + over_azimuths > _just_below(best, _MAY_TIE):
            for edge in range(4):
                boxes[count, edge] = boxes[count + 1, edge] = boxes[done, edge]
            boxes[count, side + 1] = boxes[count + 1, side] = (start + end) // 2
            count += 2
        done += 1
    return best


@called_once
def _reach(sky: _Sky, periods: _Periods, period: int, tilt: int, azimuth: int, best: float, way: int) -> int:
    """How many degrees the irradiation stays near the best: flatter, steeper, left or right, for `way` 0 to 3."""
    is_tilting, sign, floor = way < 2, 2 * (way % 2) - 1, _just_below(best, NEAR_BEST)
    most = (tilt, 90 - tilt, 359, 359)[way]
    bend = periods.bend_in_tilt[period] if is_tilting else periods.bend_in_azimuth[period, tilt]
    degrees, stride, last = 0, 1, best
    while degrees + stride <= most:
        degrees += stride
        steeper, clockwise = (sign * degrees, 0) if is_tilting else (0, sign * degrees)
        value = _in_period(sky, periods, period, tilt + steeper, (azimuth + clockwise) % 360)
        if value < floor:
            return degrees - 1
        # Pass over the planes that cannot be under the floor, however the last slope bends down.
        slope, behind, stride, last = (value - last) / stride, stride, 1, value
        while degrees + stride <= most and value + stride * (slope - bend * (stride + behind) / 2) >= floor:
            stride += 1
    return most


@compiled_in_place
def _search(
    sky: _Sky,
    periods: _Periods,
    azimuths: Ints,
    width: int,
    boxes: Ints,
    by_tilt: Floats,
    found: Ints,
    irradiation: Floats,
) -> None:
    """Search `width` degrees clockwise from the first of `azimuths`, which are in the order that ties go.

    For each period, `found` gets the tilt, the azimuth and their four `_reach`, and `irradiation` that of the best
    plane and of the flat one.
    """
    for period in range(len(periods.weights)):
        boxes[0, 0], boxes[0, 1], boxes[0, 2], boxes[0, 3] = 0, 90, azimuths[0], azimuths[0] + width
        best = _halve(sky, periods, period, boxes, by_tilt)
        tilt = azimuth = 0
        while tilt < 90 and by_tilt[tilt] < _just_below(best, TIE):
            tilt += 1
        for azimuth in azimuths:
            row = periods.row_of_plane[tilt, azimuth]
            if row and periods.known[row, period] >= _just_below(by_tilt[tilt], TIE):
                best = np.float64(periods.known[row, period])
                break
        found[0, period], found[1, period] = tilt, azimuth
        irradiation[0, period] = best
        irradiation[1, period] = periods.known[periods.row_of_plane[0, azimuths[0]], period]
        for way in range(4):
            found[2 + way, period] = _reach(sky, periods, period, tilt, azimuth, best, way)
