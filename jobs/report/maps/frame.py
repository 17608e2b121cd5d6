"""The part of the Earth that a map shows, with its graticule's labels and its scale bar."""

import math
from collections.abc import Iterable, Iterator
from dataclasses import dataclass

import numpy as np
from markupsafe import Markup

from jobs.report import svg
from jobs.report.svg import compass_letters, label, path, tag
from tiltcore.arrays import Floats
from warehouse.language import _, local_digits

WIDTH = 420
_KM_PER_DEG = 111.2
_MARGIN = 0.05
_LEAST_SPAN_DEG = 0.25
_HEIGHT_PER_WIDTH = (0.5, 1.2)
_LEFT, _BELOW = 48, 46


@dataclass(frozen=True)
class Frame:
    """An equirectangular projection, true to scale at its middle latitude. Across the date line, east is over 180°."""

    west_deg: float
    south_deg: float
    east_deg: float
    north_deg: float

    @classmethod
    def around(cls, west_deg: float, south_deg: float, east_deg: float, north_deg: float) -> "Frame":
        """With a margin, and widened to a shape that suits a page."""
        squeeze = _squeeze((south_deg + north_deg) / 2)
        across, up = (
            (1 + 2 * _MARGIN) * max(span, _LEAST_SPAN_DEG)
            for span in ((east_deg - west_deg) * squeeze, north_deg - south_deg)
        )
        flattest, tallest = _HEIGHT_PER_WIDTH
        half_width_deg = min(max(across, up / tallest) / squeeze, 360) / 2
        half_height_deg = max(up, 2 * half_width_deg * squeeze * flattest) / 2
        longitude_deg, latitude_deg = (west_deg + east_deg) / 2, (south_deg + north_deg) / 2
        south_deg, north_deg = max(latitude_deg - half_height_deg, -90), min(latitude_deg + half_height_deg, 90)
        return cls(longitude_deg - half_width_deg, south_deg, longitude_deg + half_width_deg, north_deg)

    @property
    def middle_latitude_deg(self) -> float:
        return (self.south_deg + self.north_deg) / 2

    @property
    def x_per_deg(self) -> float:
        return WIDTH / (self.east_deg - self.west_deg)

    @property
    def y_per_deg(self) -> float:
        return self.x_per_deg / _squeeze(self.middle_latitude_deg)

    @property
    def height(self) -> float:
        return (self.north_deg - self.south_deg) * self.y_per_deg

    @property
    def is_wide(self) -> bool:
        """Whether it needs the whole width of a page."""
        return self.east_deg - self.west_deg > 180

    def place(self, longitude_deg: float, latitude_deg: float) -> tuple[float, float]:
        x, y = self.place_line(np.array([[longitude_deg, latitude_deg]]))[0]
        return float(x), float(y)

    def place_line(self, points_deg: Floats) -> Floats:
        """Rows of longitude and latitude as x and y. The line moves whole, to the side of the date line that shows."""
        longitudes_deg, latitudes_deg = points_deg[:, 0], points_deg[:, 1]
        turns = round((self.west_deg + self.east_deg - longitudes_deg.min() - longitudes_deg.max()) / 720)
        x = (longitudes_deg + 360 * turns - self.west_deg) * self.x_per_deg
        return np.column_stack([x, (self.north_deg - latitudes_deg) * self.y_per_deg])

    def shows(self, longitude_deg: float, latitude_deg: float) -> bool:
        x, y = self.place(longitude_deg, latitude_deg)
        return 0 <= x <= WIDTH and 0 <= y <= self.height

    def draw(self, description: str, layers: Iterable[Markup]) -> Markup:
        """The map, with degrees along two edges and a scale bar."""
        marks = [tag("svg", *layers, width=WIDTH, height=self.height), self._edge(), *self._degrees(), *self._scale()]
        box = f"{-_LEFT} -6 {WIDTH + _LEFT + 4} {self.height + _BELOW + 6:.0f}"
        return tag("svg", *marks, viewBox=box, role="img", aria_label=description, class_="map")

    def draw_small(self, description: str, layers: Iterable[Markup]) -> Markup:
        box = f"0 0 {WIDTH} {self.height:.1f}"
        return tag("svg", *layers, self._edge(), viewBox=box, role="img", aria_label=description)

    def _edge(self) -> Markup:
        return tag("rect", width=WIDTH, height=self.height, fill="none", stroke="#8a96a1")

    def _degrees(self) -> Iterator[Markup]:
        north, east, south, west = compass_letters()
        for at in _graticule(self.west_deg, self.east_deg):
            x = (at - self.west_deg) * self.x_per_deg
            if 20 < x < WIDTH - 20:
                yield path([[(x, self.height), (x, self.height + 4)]], class_="zero")
                yield label(degrees((at + 180) % 360 - 180, east, west), x, self.height + 16)
        for at in _graticule(self.south_deg, self.north_deg):
            y = (self.north_deg - at) * self.y_per_deg
            yield path([[(-4, y), (0, y)]], class_="zero")
            yield label(degrees(at, north, south), -6, y + 4, "end")

    def _scale(self) -> Iterator[Markup]:
        """East to west, at the middle latitude, which it names where the scale varies much over the map."""
        latitude_deg = self.middle_latitude_deg
        km_per_unit = _KM_PER_DEG * math.cos(math.radians(latitude_deg)) / self.x_per_deg
        length_km = svg.ticks(0, WIDTH * km_per_unit, 8)[1]
        end, y = length_km / km_per_unit, self.height + 38
        yield path([[(0, y - 5), (0, y), (end, y), (end, y - 5)]], fill="none", stroke="#1c2630", class_="scale")
        text = local_digits(f"{length_km:,g} km")
        if self.north_deg - self.south_deg > 10:
            latitude = degrees(round(latitude_deg), *compass_letters()[::2])
            text = _("{length} at latitude {latitude}", length=text, latitude=latitude)
        yield label(text, end + 6, y + 1, "start")


def degrees(value: float, positive: str, negative: str) -> str:
    value = round(value, 6)
    angle = local_digits(f"{abs(value):g}°")
    return angle if value % 180 == 0 else f"{angle} {positive if value > 0 else negative}"


def _squeeze(latitude_deg: float) -> float:
    """How long a degree of longitude is drawn, against one of latitude."""
    return max(math.cos(math.radians(latitude_deg)), 0.2)


def _graticule(low_deg: float, high_deg: float) -> list[float]:
    span_deg = high_deg - low_deg
    if span_deg > 70:
        return [float(at) for at in range(-360, 541, 60 if span_deg > 200 else 30) if low_deg <= at <= high_deg]
    return [at for at in svg.ticks(low_deg, high_deg, 7) if low_deg <= at <= high_deg]
