"""The kinds of chart. Each comes with its numbers as a table."""

import math
from collections.abc import Iterable, Mapping, Sequence
from itertools import groupby, pairwise

import numpy as np
from markupsafe import Markup

from jobs.report import svg
from jobs.report.blocks import Figure, Show, number, table
from jobs.report.svg import COLOURS, DASHES, Axes, compass_letters, path, swatch, tag
from jobs.summary.results import Row
from tiltcore.arrays import Bools, Floats
from tiltcore.irradiance.horizon import Horizon
from warehouse.language import N_, _, local_digits, month_name

Series = Mapping[str, Mapping[float, float | None]]
Point = tuple[str, float, float]

_MOST_LABEL_CHARACTERS = 36
_TERRAIN = "#B9C2CA"
_GAP_COLOURS = {
    -1: ("#D55E00", N_("no data")),
    -2: ("#F5C9A6", N_("some missing")),
    -3: ("#D5DADF", N_("blank at night")),
}


def _style(at: int) -> tuple[str, str]:
    return COLOURS[at % len(COLOURS)], DASHES[at % len(DASHES)]


def _line(at: int, runs: Iterable[Iterable[Sequence[float]]]) -> Markup:
    colour, dashes = _style(at)
    return path(runs, stroke=colour, stroke_dasharray=dashes, class_="line")


def month_labels() -> dict[float, str]:
    return {float(month): month_name(month) for month in range(1, 13)}


def by_month(rows: Sequence[Row], key: str) -> dict[float, float | None]:
    return {row["sort_order"]: row[key] for row in rows if row["sort_order"] <= 12}


def lines(
    title: str,
    unit: str,
    series: Series,
    show: Show,
    x_labels: dict[float, str] | None = None,
    x_title: str = "",
    note: str = "",
) -> Figure | None:
    series = {name: values for name, values in series.items() if any(value is not None for value in values.values())}
    known = [value for values in series.values() for value in values.values() if value is not None]
    if not known:
        return None
    x_labels = x_labels or month_labels()
    every = math.ceil(len(x_labels) * max(map(len, x_labels.values())) / _MOST_LABEL_CHARACTERS)
    sparse = {at: "" if at % every else text for at, text in x_labels.items()}
    axes, marks = Axes(sparse, svg.tick_labels(svg.ticks(min(0, *known), max(0, *known))), x_title, unit, 0.4), []
    for at, values in enumerate(series.values()):
        colour = _style(at)[0]
        pairs = ((x, values.get(x)) for x in x_labels)
        points = [None if y is None else (axes.x(x), axes.y(y)) for x, y in pairs]
        runs = [[point for point in run if point] for is_known, run in groupby(points, bool) if is_known]
        marks.append(_line(at, runs))
        marks += [tag("circle", cx=x, cy=y, r=2.5, fill=colour) for run in runs if len(run) == 1 for x, y in run]
    rows = [{"": text} | {name: values.get(x) for name, values in series.items()} for x, text in x_labels.items()]
    numbers = table(f"{title}, {unit}", rows, (x_title or _("Month"), ""), *((name, name, show) for name in series))
    legend = [(swatch(*_style(at)), name) for at, name in enumerate(series) if name != title]
    extremes = {"low": show(min(known)), "high": show(max(known))}
    description = _(
        "{title}: {names}, from {low} to {high}, in {unit}.",
        title=title,
        names=", ".join(series),
        unit=unit,
        **extremes,
    )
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
    numbers = table(title, rows, (_("Point"), "n"), (titles[0], "x", number(1)), (titles[1], "y", number(1)))
    legend = [(swatch(*_style(at)), name) for at, name in enumerate(curves)]
    description = _(
        "{title}: {count} points of {y} against {x}.", title=title, count=len(points), x=titles[0], y=titles[1]
    )
    return Figure(title, axes.draw(description, marks, True), legend, note, numbers)


def skyline(horizon: Horizon, sun_paths: Mapping[str, Floats], middle_deg: int, note: str) -> Figure:
    """The view towards `middle_deg`. A path has a row for each moment, of azimuth and elevation."""
    left_deg = middle_deg - 180
    compass = {float(90 * at): compass_letters()[(left_deg // 90 + at) % 4] for at in range(5)}
    axes = Axes(compass, svg.tick_labels([0, 30, 60, 90]), "", _("Elevation, °"))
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
    numbers = table(
        _("The horizon's points"), rows, (_("Azimuth"), "x", number(1, "°")), (_("Elevation"), "y", number(1, "°"))
    )
    legend = [(swatch(_TERRAIN), _("Horizon")), *((swatch(*_style(at)), name) for at, name in enumerate(sun_paths))]
    description = _("The horizon, up to {highest:.0f}° high, and the sun's paths.", highest=max(horizon.elevation_deg))
    return Figure(_("The horizon and the sun"), axes.draw(description, marks, True), legend, note, numbers)


def day_by_hour(
    title: str, irradiance: Floats, present: Floats, is_day: Bools, x_labels: dict[float, str], note: str
) -> Figure:
    """By column of days and solar hour: the mean irradiance [W/m²], and the share of the time that has data."""
    edges = svg.ticks(0, float(np.nanmax(irradiance, initial=1)), 7)
    colours = {
        at: (svg.shade(at / (len(edges) - 2 or 1)), local_digits(f"{low:,g}–{high:,g} W/m²"))
        for at, (low, high) in enumerate(pairwise(edges))
    }
    level = np.select(
        [~is_day & (present < 0.9), present < 0.05, present < 0.9],
        [-3, -1, -2],
        np.digitize(np.nan_to_num(irradiance), edges[1:-1]),
    )
    hour_labels = {float(hour): str(hour) for hour in range(0, 25, 6)}
    axes = Axes({0.0: "", len(irradiance): ""} | x_labels, hour_labels, "", _("Solar hour"), height=210)
    strokes: dict[int, list[str]] = {}
    for hour, of_hour in enumerate(level.T):
        starts = np.flatnonzero(np.diff(of_hour, prepend=99))
        for start, end in pairwise([*starts, len(of_hour)]):
            strokes.setdefault(int(of_hour[start]), []).append(f"M{start} {hour}.5H{end}")
    scale = f"translate({axes.x(0):.2f} {axes.y(0):.2f}) scale({axes.x(1) - axes.x(0):.5f} {axes.y(1) - axes.y(0):.4f})"
    styles = colours | {at: (colour, _(name)) for at, (colour, name) in _GAP_COLOURS.items()}
    marks = tag(
        "g",
        *(tag("path", d="".join(parts), stroke=styles[at][0]) for at, parts in strokes.items()),
        transform=scale,
        shape_rendering="crispEdges",
    )
    legend = [(swatch(colour), name) for at, (colour, name) in styles.items() if at in strokes]
    share = ""
    if is_day.any():
        share = _("{share:.0f} % of its daylight hours have a value.", share=100 * present[is_day].mean())
    return Figure(title, axes.draw(f"{title}. {share}", [marks]), legend, f"{share} {note}".strip())
