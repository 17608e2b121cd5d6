"""What lies under and over a map's values: relief and coasts from pvlib's grid of altitudes, and users' borders."""

import json
from collections.abc import Iterable, Iterator
from typing import Any

import contourpy
import numpy as np
from markupsafe import Markup
from PIL import Image
from scipy.ndimage import gaussian_filter, map_coordinates

from jobs.report.blocks import Definitions
from jobs.report.maps.drawing import compact_path, data_address
from jobs.report.maps.frame import WIDTH, Frame
from jobs.report.svg import tag
from tiltcore.arrays import Floats
from tiltcore.atlas.relief import HEIGHT_M, PIXELS_PER_DEG, SEA_CODE, altitude_codes

RELIEF = tag("use", href="#relief")
COASTS = tag("use", href="#coasts", stroke="#5b7185", stroke_width=0.6)
COASTS_OVER_COLOUR = Markup().join(
    tag("use", href="#coasts", stroke=colour, stroke_width=width) for colour, width in (("#fff5", 2.4), ("#000", 0.8))
)

_LAST_ROW = 174 * PIXELS_PER_DEG  # The grid has the code of the sea beyond 85° S.
_PIXELS_ACROSS = 560
_SEA_RGB, _LAND_RGB = (222, 235, 245), (241, 239, 233)
_MOST_COAST_POINTS, _MOST_BORDER_POINTS = 20_000, 60_000


def backdrop(frame: Frame, *others: Markup) -> Definitions:
    """What `RELIEF` and `COASTS` refer to, with any other definitions of the page."""
    land, altitude_m = _terrain(frame)
    image = data_address(_shaded(land, altitude_m), "jpeg")
    relief = tag("image", id="relief", href=image, width=WIDTH, height=frame.height, preserveAspectRatio="none")
    y, x = (_centres(0, end, pixels) for end, pixels in zip((frame.height, WIDTH), land.shape, strict=True))
    lines: Any = contourpy.contour_generator(x, y, land).lines(0.5)
    coasts = _outline(lines, _MOST_COAST_POINTS, id="coasts", fill="none")
    return Definitions(tag("svg", tag("defs", relief, coasts, *others), class_="definitions", aria_hidden="true"))


def _outline(lines: list[Floats], most_points: int, **attributes: object) -> Markup:
    shape = compact_path(lines, most_points)
    style = {"stroke_linejoin": "round", "vector_effect": "non-scaling-stroke"}
    return tag("path", **shape, **style, **attributes)


def border_definitions(frame: Frame, geometries: Iterable[str]) -> list[Markup]:
    """The path `borders` of GeoJSON polygons, and the clip `inside` of all that they enclose."""
    rings = [frame.place_line(ring) for geometry in geometries for ring in _rings(json.loads(geometry))]
    return [
        _outline(rings, _MOST_BORDER_POINTS, id="borders"),
        tag("clipPath", tag("use", href="#borders"), id="inside"),
    ]


def _rings(geometry: dict[str, Any]) -> Iterator[Floats]:
    """Outer rings turn one way and holes the other, so that regions that overlap do not cancel in a clip."""
    for polygon in geometry["coordinates"] if geometry["type"] == "MultiPolygon" else [geometry["coordinates"]]:
        for at, ring in enumerate(map(np.array, polygon)):
            x, y = ring[:, 0], ring[:, 1]
            is_anticlockwise = x[:-1] @ y[1:] > x[1:] @ y[:-1]
            yield ring if is_anticlockwise == (at == 0) else ring[::-1]


def _terrain(frame: Frame) -> tuple[Floats, Floats]:
    """At each pixel, the share of land around it and its altitude [m]."""
    pixels_down = max(round(_PIXELS_ACROSS * frame.height / WIDTH), 2)
    rows = _centres(90 - frame.north_deg, 90 - frame.south_deg, pixels_down) * PIXELS_PER_DEG - 0.5
    rows = rows.clip(None, _LAST_ROW)
    columns = _centres(180 + frame.west_deg, 180 + frame.east_deg, _PIXELS_ACROSS) * PIXELS_PER_DEG - 0.5
    top, left = max(int(rows[0]) - 2, 0), int(columns[0]) - 3
    stride = max(int(columns[1] - columns[0]) // 2, 1)
    codes = altitude_codes()[top : min(int(rows[-1]) + 4, _LAST_ROW + 6)][::stride]
    codes = codes.take(np.arange(left, int(columns[-1]) + 4, stride), axis=1, mode="wrap")
    altitude_m = HEIGHT_M[codes].astype(np.float32)
    pixels = np.meshgrid((rows - top) / stride, (columns - left) / stride, indexing="ij")

    def resampled(values: Floats) -> Floats:
        return np.asarray(map_coordinates(gaussian_filter(values, 0.6), pixels, order=3, mode="nearest"))

    land = resampled((codes != SEA_CODE).astype(np.float32)).clip(0, 1)
    # A cell with any land counts as land, which puts the coast out at sea. Where that shows, it is drawn further in.
    return land**3 if stride == 1 else land, resampled(altitude_m)


def _centres(start: float, end: float, count: int) -> Floats:
    return np.asarray(start + (np.arange(count) + 0.5) * (end - start) / count)


def _shaded(land: Floats, altitude_m: Floats) -> Image.Image:
    """Lit from the north-west, and darker with height. Slopes are exaggerated to suit the map's own relief."""
    slope = sum(np.gradient(altitude_m))
    light = np.tanh(slope / max(float(np.percentile(np.abs(slope), 98)), 30))
    brightness = 1 + 0.14 * np.minimum(light, 0.4) - altitude_m / 30_000
    colours = np.where(land[..., None] > 0.5, brightness[..., None] * _LAND_RGB, _SEA_RGB)
    return Image.fromarray(colours.clip(0, 255).astype(np.uint8))
