"""An atlas's maps: its cells in classes of colour, under borders and stations."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property

from markupsafe import Markup

from jobs.report.blocks import Definitions
from jobs.report.maps.backdrop import COASTS, COASTS_OVER_COLOUR, RELIEF, backdrop, border_definitions
from jobs.report.maps.drawing import Legend, class_image
from jobs.report.maps.frame import Frame
from jobs.report.maps.sites import names
from jobs.report.svg import tag
from jobs.summary.atlas_cells import Raster
from jobs.summary.results import Row
from tiltcore.arrays import Floats
from warehouse.language import _

_MOST_MARKS, _MOST_LARGE_MARKS = 2_000, 300
_STATION = {"fill": "#111", "stroke": "#fff", "stroke_width": 0.5}
_PLACE = {"fill": "#fff", "stroke": "#111", "stroke_width": 0.8}


@dataclass(frozen=True)
class CellMaps:
    """What all the maps of an atlas's page share."""

    raster: Raster
    borders: Sequence[str]
    """As GeoJSON. If there are any, cells show only inside them."""
    stations: Sequence[Row]
    places: Sequence[Row]
    """Sites without data of their own."""

    @cached_property
    def frame(self) -> Frame:
        return Frame.around(self.raster.west_deg, self.raster.south_deg, self.raster.east_deg, self.raster.north_deg)

    def definitions(self) -> Definitions:
        marks = [self._marks(self.stations, 2.2, _STATION), self._marks(self.places, 2.8, _PLACE)]
        sites = tag("g", *marks, id="marks")
        return backdrop(self.frame, sites, *border_definitions(self.frame, self.borders))

    def legend(self) -> Legend:
        kinds = ((self.stations, _STATION, _("Station")), (self.places, _PLACE, _("Place without data of its own")))
        return [
            (tag("svg", tag("circle", cx=11, cy=6, r=4, **style), viewBox="0 0 22 12", class_="swatch"), name)
            for sites, style, name in kinds
            if self._shown(sites)
        ]

    def draw(self, description: str, classes: Floats, colours: Sequence[str], has_names: bool) -> Markup:
        layers = [*self._layers(classes, colours, 0.55), tag("use", href="#marks")]
        if has_names and not self.frame.is_wide:
            layers += names(self.frame, self._shown(self.places) or self._shown(self.stations))
        return self.frame.draw(description, layers)

    def draw_small(self, description: str, classes: Floats, colours: Sequence[str]) -> Markup:
        return self.frame.draw_small(description, self._layers(classes, colours, 0.25))

    def _layers(self, classes: Floats, colours: Sequence[str], border_opacity: float) -> list[Markup]:
        frame, raster = self.frame, self.raster
        # One decimal would shift the cells of a world's atlas by a tenth of their width.
        box = {
            "x": (raster.west_deg - frame.west_deg) * frame.x_per_deg,
            "y": (frame.north_deg - raster.north_deg) * frame.y_per_deg,
            "width": (raster.east_deg - raster.west_deg) * frame.x_per_deg,
            "height": (raster.north_deg - raster.south_deg) * frame.y_per_deg,
        }
        placed = {name: f"{value:.3f}" for name, value in box.items()}
        cells = tag("image", href=class_image(classes, colours), preserveAspectRatio="none", class_="cells", **placed)
        if not self.borders:
            return [RELIEF, cells, COASTS_OVER_COLOUR]
        # The user's borders follow the coast better than the grid of altitudes does, so they lie over it.
        borders = tag("use", href="#borders", fill="none", stroke="#111", stroke_width=0.4, opacity=str(border_opacity))
        return [RELIEF, COASTS, tag("g", cells, clip_path="url(#inside)"), borders]

    def _shown(self, sites: Sequence[Row]) -> list[Row]:
        return [site for site in sites if self.frame.shows(site["longitude_deg"], site["latitude_deg"])]

    def _marks(self, sites: Sequence[Row], radius: float, style: dict[str, object]) -> Markup:
        """Of very many, an even sample, drawn smaller."""
        shown = self._shown(sites)
        if len(shown) > _MOST_LARGE_MARKS or self.frame.is_wide:
            radius /= 2
        marks = []
        for site in shown[:: len(shown) // _MOST_MARKS + 1]:
            x, y = self.frame.place(site["longitude_deg"], site["latitude_deg"])
            marks.append(tag("circle", tag("title", site["name"]), cx=x, cy=y, r=radius))
        return tag("g", *marks, **style)
