"""Polygons in degrees of longitude and latitude: mending them, cutting them at the date line, and their areas."""

from typing import Any

import numpy as np
import shapely
from shapely.affinity import translate

from jobs.atlas.definition import Box
from tiltcore.arrays import Floats

Shape = Any
"""A shapely geometry."""

# An edge that spans more degrees is taken to go the short way, over the date line. One of 360° is a map's own edge.
_LONGEST_EDGE_DEG = 270
_EDGE_STEP_DEG = 0.05
_WGS84_RADIUS_KM, _WGS84_ECCENTRICITY = 6378.137, 0.081819190842622


def polygons_of(shape: Shape) -> list[Shape]:
    """Its polygons, without any points and lines."""
    parts = shapely.get_parts(shapely.get_parts(shape))
    return [part for part in parts if part.geom_type == "Polygon" and not part.is_empty]


def jumps_date_line(shape: Shape) -> bool:
    """Whether an edge goes from near 180° to near −180°."""
    rings = shapely.get_rings(polygons_of(shape))
    return any(_turns(shapely.get_coordinates(ring)).any() for ring in rings)


def cleaned(shape: Shape) -> Shape:
    """A valid shape between −180° and 180°, from one that may cross itself or the date line, or run from 0° to 360°."""
    pieces = []
    for polygon in polygons_of(shape):
        shell, *holes = map(_enclosed, shapely.get_rings(polygon))
        pieces.append(shell.difference(shapely.union_all(holes)) if holes else shell)
    return shapely.union_all(polygons_of(shapely.union_all(pieces)))


def _turns(points: Floats) -> Floats:
    """For each edge: 1 if it crosses the date line westwards, −1 if eastwards, else 0."""
    steps = np.diff(points[:, 0])
    along_a_parallel = np.isclose(np.abs(steps), 360, rtol=0, atol=1e-6) & (np.diff(points[:, 1]) == 0)
    return np.where((np.abs(steps) > _LONGEST_EDGE_DEG) & ~along_a_parallel, np.sign(steps), 0.0)


def _enclosed(ring: Shape) -> Shape:
    points = shapely.get_coordinates(ring)
    turns = _turns(points)
    points[1:, 0] -= 360 * np.cumsum(turns)
    if turns.sum():  # it goes round a pole
        pole_deg = np.copysign(90, points[:, 1].mean())
        points = np.vstack([points, [points[-1, 0], pole_deg], [points[0, 0], pole_deg]])
    if len(points) < 4:
        return shapely.Polygon()
    inside = shapely.union_all(polygons_of(shapely.make_valid(shapely.Polygon(points))))
    if np.abs(points[:, 0]).max() <= 180:
        return inside
    world = shapely.box(-180, -90, 180, 90)
    return shapely.union_all([translate(inside, shift).intersection(world) for shift in (-360, 0, 360)])


def box_shape(box: Box) -> Shape:
    west, south, east, north = box
    if west < east:
        return shapely.box(west, south, east, north)
    return shapely.union_all([shapely.box(west, south, 180, north), shapely.box(-180, south, east, north)])


def narrowest_box(shapes: list[Shape]) -> Box:
    """The box around them all, which leaves out the widest gap of longitude. It may cross the date line."""
    bounds = shapely.bounds(shapely.get_parts(shapes))
    west, south, east, north = bounds[np.argsort(bounds[:, 0])].T
    reached = np.maximum.accumulate(east)
    next_west = np.roll(west, -1)
    gaps = next_west - reached + 360 * (np.arange(len(west)) == len(west) - 1)
    widest = len(gaps) - 1 - np.argmax(gaps[::-1])  # of equal gaps, the one over the date line
    return float(next_west[widest]), float(south.min()), float(reached[widest]), float(north.max())


def zone_area_km2(latitude_deg: Floats) -> Floats:
    """The area between the equator and a latitude, for one degree of longitude on WGS 84; negative in the south.

    It is the authalic function q of the ellipsoid, as in the cylindrical equal-area projection.
    """
    e, sine = _WGS84_ECCENTRICITY, np.sin(np.radians(np.clip(latitude_deg, -90, 90)))
    q = (1 - e**2) * (sine / (1 - (e * sine) ** 2) + np.arctanh(e * sine) / e)
    return np.asarray(_WGS84_RADIUS_KM**2 * q / 2 * np.pi / 180)


def on_equal_area_map(shape: Shape) -> Shape:
    """With `zone_area_km2` in place of the latitude. Cells stay rectangles there, and areas are in km²."""

    def project(points: Floats) -> Floats:
        return np.column_stack([points[:, 0], zone_area_km2(points[:, 1])])

    return shapely.make_valid(shapely.transform(shapely.segmentize(shape, _EDGE_STEP_DEG), project))
