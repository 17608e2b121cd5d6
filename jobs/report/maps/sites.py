"""The fleet's maps."""

from collections.abc import Iterator, Mapping, Sequence

import numpy as np
from markupsafe import Markup

from jobs.report.blocks import Blocks, Figure
from jobs.report.columns import Headline
from jobs.report.maps.backdrop import COASTS, RELIEF, backdrop
from jobs.report.maps.drawing import ColourScale
from jobs.report.maps.frame import WIDTH, Frame
from jobs.report.svg import label, tag
from jobs.summary.results import Row
from tiltcore.location import longitude_span
from warehouse.language import _, ngettext

_MOST_NAMES = 40
_NAME_CHARACTERS = 15


def site_maps(sites: Sequence[Row], headlines: Mapping[str, Headline]) -> Blocks:
    """A map for each of these columns that some site has; without any, one that shows where the sites are."""
    west_deg, east_deg = longitude_span(np.array([site["longitude_deg"] for site in sites]))
    latitudes_deg = [site["latitude_deg"] for site in sites]
    frame = Frame.around(west_deg, min(latitudes_deg), east_deg, max(latitudes_deg))
    yield backdrop(frame)
    filled = [key for key in headlines if any(site[key] is not None for site in sites)]
    for key in filled or list(headlines)[:1]:
        yield _site_map(frame, headlines[key], sites, key)


def _site_map(frame: Frame, headline: Headline, sites: Sequence[Row], key: str) -> Figure:
    values, title = np.array([site[key] for site in sites], float), _(headline.title)
    is_known, legend, note = ~np.isnan(values), [], _("The table of sites has the numbers.")
    fills = np.full(len(sites), "#ffffff")
    if is_known.any():
        scale = ColourScale.of(values, least_step=1 if key.endswith("_deg") else 0)
        fills[is_known] = np.take(scale.colours, scale.classes(values[is_known]).astype(int))
        legend = scale.legend(_(headline.unit))
    if not is_known.all():
        note = _("White sites have no such result. The table of sites has the numbers.")
    marks = []
    for at in np.argsort(is_known, kind="stable"):  # so that no white site covers one with a result
        site, fill = sites[at], str(fills[at])
        x, y = frame.place(site["longitude_deg"], site["latitude_deg"])
        name = site["name"] if site[key] is None else f"{site['name']}: {headline.show(site[key])}"
        radius = 5 if len(sites) < 100 else 3.5
        marks.append(tag("circle", tag("title", name), cx=x, cy=y, r=radius, fill=fill))
    description = ngettext(
        "{title}, on a map of {count} site.", "{title}, on a map of {count} sites.", len(sites), title=title
    )
    layers = [RELIEF, COASTS, tag("g", *marks, stroke="#333"), *names(frame, sites)]
    return Figure(title, frame.draw(description, layers), legend, note)


def names(frame: Frame, places: Sequence[Row]) -> Iterator[Markup]:
    """Beside each of a few places, towards the middle of the map, unless it would cover another name."""
    if len(places) > _MOST_NAMES:
        return
    taken: list[tuple[float, float, float]] = []
    for place in places:
        x, y = frame.place(place["longitude_deg"], place["latitude_deg"])
        name, side = place["name"], 1 if x < WIDTH / 2 else -1
        if len(name) > _NAME_CHARACTERS:
            name = f"{name[:_NAME_CHARACTERS]}…"
        left, right = sorted((x, x + side * (8 + 6.5 * len(name))))
        if all(abs(y - other_y) > 11 or right < start or left > end for start, end, other_y in taken):
            taken.append((left, right, y))
            yield label(name, x + 8 * side, y + 3.5, "start" if side > 0 else "end", class_="name")
