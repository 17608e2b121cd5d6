"""The kinds of chart. Each comes with its numbers as a table."""

import math
from collections.abc import Iterable, Iterator, Mapping, Sequence
from itertools import groupby, pairwise
from typing import Any

import contourpy
import numpy as np
from markupsafe import Markup
from scipy.interpolate import CubicSpline

from jobs.report import svg
from jobs.report.blocks import Figure, Show, number, table
from jobs.report.svg import COLOURS, DASHES, Axes, label, path, swatch, tag
from jobs.summary.results import Row
from tiltcore.arrays import Bools, Floats
from tiltcore.irradiance.horizon import Horizon
from tiltcore.orientation.optimum import NEAR_BEST
from tiltcore.periods import MONTHS

MONTH_LABELS = {float(number): name.title() for number, name in enumerate(MONTHS, 1)}

Series = Mapping[str, Mapping[float, float | None]]
Point = tuple[str, float, float]

_MOST_LABEL_CHARACTERS = 36
_POLAR_LEVELS = (0, 50, 60, 70, 80, 90, 95, 100 * NEAR_BEST, 200)
_MOST_NAMED_SITES = 40
_TERRAIN = "#B9C2CA"
_GAP_COLOURS = {-1: ("#D55E00", "no data"), -2: ("#F5C9A6", "some missing"), -3: ("#D5DADF", "blank at night")}


def _style(at: int) -> tuple[str, str]:
    return COLOURS[at % len(COLOURS)], DASHES[at % len(DASHES)]


def _line(at: int, runs: Iterable[Iterable[Sequence[float]]]) -> Markup:
    colour, dashes = _style(at)
    return path(runs, stroke=colour, stroke_dasharray=dashes, class_="line")


def by_month(rows: Sequence[Row], key: str) -> dict[float, float | None]:
    return {row["sort_order"]: row[key] for row in rows if row["sort_order"] <= 12}


def lines(
    title: str,
    unit: str,
    series: Series,
    show: Show,
    x_labels: dict[float, str] = MONTH_LABELS,
    x_title: str = "",
    note: str = "",
) -> Figure | None:
    series = {name: values for name, values in series.items() if any(value is not None for value in values.values())}
    known = [value for values in series.values() for value in values.values() if value is not None]
    if not known:
        return None
    every = math.ceil(len(x_labels) * max(map(len, x_labels.values())) / _MOST_LABEL_CHARACTERS)
    sparse = {at: "" if at % every else text for at, text in x_labels.items()}
    axes, marks = Axes(sparse, svg.tick_labels(svg.ticks(min(0, *known), max(0, *known))), x_title, unit, 0.4), []
    for at, values in enumerate(series.values()):
        colour, _ = _style(at)
        pairs = ((x, values.get(x)) for x in x_labels)
        points = [None if y is None else (axes.x(x), axes.y(y)) for x, y in pairs]
        runs = [[point for point in run if point] for is_known, run in groupby(points, bool) if is_known]
        marks.append(_line(at, runs))
        marks += [tag("circle", cx=x, cy=y, r=2.5, fill=colour) for run in runs if len(run) == 1 for x, y in run]
    rows = [{"": text} | {name: values.get(x) for name, values in series.items()} for x, text in x_labels.items()]
    numbers = table(f"{title}, {unit}", rows, (x_title or "Month", ""), *((name, name, show) for name in series))
    legend = [(swatch(*_style(at)), name) for at, name in enumerate(series) if name != title]
    description = f"{title}: {', '.join(series)}, from {show(min(known))} to {show(max(known))}, in {unit}."
    return Figure(title, axes.draw(description, marks[::-1]), legend, note, numbers)  # the first line on top


def scatter(
    title: str, titles: tuple[str, str], points: Sequence[Point], curves: Mapping[str, Floats], note: str = ""
) -> Figure:
    """A curve has a row for each point, of x and y."""
    x, y = np.vstack([[point[1:] for point in points], *curves.values()]).T
    x_labels, y_labels = (svg.tick_labels(svg.ticks(values.min(), values.max(), 6)) for values in (x, y))
    axes = Axes(x_labels, y_labels, *titles)
    marks = [_line(at, [[(axes.x(x), axes.y(y)) for x, y in curve]]) for at, curve in enumerate(curves.values())]
    marks += [
        tag("circle", tag("title", name), cx=axes.x(x), cy=axes.y(y), r=3.5, class_="point") for name, x, y in points
    ]
    rows = [dict(zip("nxy", point, strict=True)) for point in points]
    numbers = table(title, rows, ("Point", "n"), (titles[0], "x", number(1)), (titles[1], "y", number(1)))
    legend = [(swatch(*_style(at)), name) for at, name in enumerate(curves)]
    description = f"{title}: {len(points)} points of {titles[1]} against {titles[0]}."
    return Figure(title, axes.draw(description, marks, True), legend, note, numbers)


def skyline(horizon: Horizon, sun_paths: Mapping[str, Floats], middle_deg: int, note: str) -> Figure:
    """The view towards `middle_deg`. A path has a row for each moment, of azimuth and elevation."""
    left_deg = middle_deg - 180
    compass = {float(90 * at): "NESW"[(left_deg // 90 + at) % 4] for at in range(5)}
    axes = Axes(compass, svg.tick_labels([0, 30, 60, 90]), "", "Elevation, °")
    across_deg = np.arange(0, 360.1, 0.5)
    ridge = zip(across_deg.tolist(), horizon.elevation_at(across_deg + left_deg).tolist(), strict=True)
    marks = [path([[(axes.x(x), axes.y(y)) for x, y in [(0, 0), *ridge, (360, 0)]]], fill=_TERRAIN)]
    for at, points in enumerate(sun_paths.values()):
        points = np.c_[(points[:, 0] - left_deg) % 360, points[:, 1]][points[:, 1] >= 0]
        runs = np.split(points, np.flatnonzero(np.abs(np.diff(points[:, 0])) > 180) + 1)
        drawn = ([(axes.x(x), axes.y(y)) for x, y in run] for run in runs if len(run))
        marks.append(_line(at, drawn))
    rows = [
        dict(zip("xy", point, strict=True)) for point in zip(horizon.azimuth_deg, horizon.elevation_deg, strict=True)
    ]
    numbers = table("The horizon's points", rows, ("Azimuth", "x", number(1, "°")), ("Elevation", "y", number(1, "°")))
    legend = [(swatch(_TERRAIN), "Horizon"), *((swatch(*_style(at)), name) for at, name in enumerate(sun_paths))]
    description = f"The horizon, up to {max(horizon.elevation_deg):.0f}° high, and the sun's paths."
    return Figure("The horizon and the sun", axes.draw(description, marks, True), legend, note, numbers)


def site_map(title: str, points: Sequence[Point], values: Sequence[float | None], show: Show) -> Figure:
    """Points are a name, a longitude and a latitude."""
    longitude, latitude = np.array([point[1:] for point in points]).T
    if np.ptp(longitude % 360) < np.ptp(longitude) - 180:  # the fleet spans the date line
        longitude %= 360
    # A degree of longitude is drawn as long as it is in the middle of the map.
    squeeze = max(np.cos(np.radians((latitude.max() + latitude.min()) / 2)), 0.2)
    half = 0.56 * max(np.ptp(latitude), np.ptp(longitude) * squeeze / 1.2, 0.2)
    spans = [
        ((one.max() + one.min()) / 2, reach, limit)
        for one, reach, limit in ((longitude, 1.2 * half / squeeze, 360), (latitude, half, 90))
    ]
    x_labels, y_labels = (
        svg.tick_labels(svg.ticks(max(mid - reach, -limit), min(mid + reach, limit), 8)) for mid, reach, limit in spans
    )
    axes = Axes(x_labels, y_labels, "Longitude, °", "Latitude, °", height=380)
    known = [value for value in values if value is not None]
    edges = svg.ticks(min(known, default=0), max(known, default=0), 6)
    colours = [svg.shade(share) for share in np.linspace(0, 1, len(edges) - 1)]
    marks = [
        tag(
            "circle",
            tag("title", name + ("" if value is None else f": {show(value)}")),
            cx=axes.x(float(x)),
            cy=axes.y(y),
            r=6 if len(points) < 100 else 3.5,
            fill="#fff" if value is None else colours[int(np.digitize(value, edges[1:-1]))],
            stroke="#333",
        )
        for (name, _, y), x, value in zip(points, longitude, values, strict=True)
    ]
    if len(points) <= _MOST_NAMED_SITES:
        marks += _names(
            [(name, axes.x(float(x)), axes.y(y)) for (name, _, y), x in zip(points, longitude, strict=True)]
        )
    legend = [
        (swatch(colour), f"{show(low)} to {show(high)}")
        for colour, (low, high) in zip(colours, pairwise(edges), strict=True)
    ]
    note = "The table of sites has the numbers."
    if len(known) < len(points):
        note = f"White sites have no such result. {note}"
    description = f"{title}, at {len(points)} sites by longitude and latitude."
    return Figure(title, axes.draw(description, marks, True), legend if known else [], note)


def _names(points: Sequence[Point]) -> Iterator[Markup]:
    """Beside each point, towards the middle of the picture, unless it would cover another name."""
    taken: list[tuple[float, float]] = []
    for name, x, y in points:
        side = 1 if x < 220 else -1
        if all(abs(y - other_y) > 12 or abs(x + 55 * side - other_x) > 110 for other_x, other_y in taken):
            taken.append((x + 55 * side, y))
            shown = f"{name[:15]}…" if len(name) > 15 else name
            yield label(shown, x + 9 * side, y + 4, "start" if side > 0 else "end", class_="name")


def polar(title: str, irradiation: Floats, best: Row) -> Figure:
    """`irradiation` is by tilt and every thirtieth azimuth; `best` is the free optimum."""
    centre, radius = 190, 165

    def place(tilt_deg: float, azimuth_deg: float) -> tuple[float, float]:
        reach, turn = tilt_deg * radius / 90, math.radians(azimuth_deg)
        return centre + reach * math.sin(turn), centre - reach * math.cos(turn)

    def placed(line: Floats) -> list[tuple[float, float]]:
        return [place(tilt_deg, azimuth_deg) for azimuth_deg, tilt_deg in line.tolist()]

    azimuths_deg, tilts_deg = np.arange(0.0, 361, 4), np.arange(0.0, 91, 2)
    around = CubicSpline(np.arange(0, 361, 30), np.c_[irradiation, irradiation[:, 0]][::2], axis=1, bc_type="periodic")
    contours: Any = contourpy.contour_generator(
        azimuths_deg, tilts_deg, 100 * around(azimuths_deg) / best["irradiation_wh_m2_day"], fill_type="OuterOffset"
    )
    colours = [svg.shade(share) for share in np.linspace(0, 1, len(_POLAR_LEVELS) - 1)]
    marks: list[Markup] = [tag("circle", cx=centre, cy=centre, r=radius, fill=colours[0])]
    for level, colour in zip(_POLAR_LEVELS[1:-1], colours[1:], strict=True):
        shapes, offsets = contours.filled(level, 1e3)
        rings = (ring for shape, starts in zip(shapes, offsets, strict=True) for ring in np.split(shape, starts[1:-1]))
        marks.append(path(map(placed, rings), fill=colour, stroke=colour, stroke_width=0.5, fill_rule="evenodd"))
    marks.append(path((placed(np.asarray(line)) for line in contours.lines(100 * NEAR_BEST)), class_="contour"))
    marks += [tag("circle", cx=centre, cy=centre, r=radius * tilt / 90, class_="ring") for tilt in (30, 60)]
    marks.append(path(([place(90, turn), place(90, turn + 180)] for turn in (0, 90)), class_="ring"))
    marks += [label(f"{tilt}°", *place(tilt, best["azimuth_deg"] + 135), dy=4, class_="halo") for tilt in (30, 60)]
    marks += [label(name, *place(98, 90 * at), dy=4) for at, name in enumerate("NESW")]
    x, y = place(best["tilt_deg"], best["azimuth_deg"])
    marks.append(tag("circle", cx=x, cy=y, r=4, fill="#000", stroke="#fff", stroke_width=1.5))

    names = ["under 50", *(f"{low:g}–{high:g}" for low, high in pairwise(_POLAR_LEVELS[1:-1])), "99–100 % of the best"]
    rows = [
        {"tilt": tilt} | dict(zip("NESW", irradiation[tilt, ::3].tolist(), strict=True)) for tilt in range(0, 91, 15)
    ]
    numbers = table(f"{title}, Wh/m² a day", rows, ("Tilt", "tilt", number(0, "°")), *((name, name) for name in "NESW"))
    plane = "{tilt_deg}° towards {azimuth_deg}°, with {irradiation_wh_m2_day:,.0f} Wh/m² a day".format_map(best)
    note = (
        f"Flat is in the middle and vertical at the rim. The dot is the best plane: {plane}. "
        "The line holds all within 1 % of it."
    )
    legend = list(zip(map(swatch, colours), names, strict=True))
    return Figure(title, svg.picture(f"{title}. {note}", 380, 380, marks), legend, note, numbers)


def day_by_hour(
    title: str, irradiance: Floats, present: Floats, is_day: Bools, x_labels: dict[float, str], note: str
) -> Figure:
    """By column of days and solar hour: the mean irradiance [W/m²], and the share of the time that has data."""
    edges = svg.ticks(0, float(np.nanmax(irradiance, initial=1)), 7)
    colours = {
        at: (svg.shade(at / (len(edges) - 2 or 1)), f"{low:,g}–{high:,g} W/m²")
        for at, (low, high) in enumerate(pairwise(edges))
    }
    level = np.select(
        [~is_day & (present < 0.9), present < 0.05, present < 0.9],
        [-3, -1, -2],
        np.digitize(np.nan_to_num(irradiance), edges[1:-1]),
    )
    hour_labels = {float(hour): str(hour) for hour in range(0, 25, 6)}
    axes = Axes({0.0: "", len(irradiance): ""} | x_labels, hour_labels, "", "Solar hour", height=210)
    strokes: dict[int, list[str]] = {}
    for hour, of_hour in enumerate(level.T):
        starts = np.flatnonzero(np.diff(of_hour, prepend=99))
        for start, end in pairwise([*starts, len(of_hour)]):
            strokes.setdefault(int(of_hour[start]), []).append(f"M{start} {hour}.5H{end}")
    scale = f"translate({axes.x(0):.2f} {axes.y(0):.2f}) scale({axes.x(1) - axes.x(0):.5f} {axes.y(1) - axes.y(0):.4f})"
    styles = colours | _GAP_COLOURS
    marks = tag(
        "g",
        *(tag("path", d="".join(parts), stroke=styles[at][0]) for at, parts in strokes.items()),
        transform=scale,
        shape_rendering="crispEdges",
    )
    legend = [(swatch(colour), name) for at, (colour, name) in styles.items() if at in strokes]
    share = f"{100 * present[is_day].mean():.0f} % of its daylight hours have a value." if is_day.any() else ""
    return Figure(title, axes.draw(f"{title}. {share}", [marks]), legend, f"{share} {note}".strip())
