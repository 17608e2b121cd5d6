"""The polar map of the year's irradiation by tilt and azimuth. The script planes.js reads it out under the pointer."""

import math
from collections.abc import Iterator
from itertools import pairwise
from typing import Any

import contourpy
import numpy as np
from markupsafe import Markup
from scipy.interpolate import CubicSpline

from jobs.report import svg
from jobs.report.blocks import DEGREES, Figure, ReportTable, table
from jobs.report.svg import compass_letters, label, path, swatch, tag
from jobs.summary.results import Row
from tiltcore.arrays import Floats
from tiltcore.orientation.optimum import MAP_STEP_DEG, NEAR_BEST
from warehouse.language import _, local_digits

_LEVELS_PCT = (0, 50, 60, 70, 80, 90, 95, 100 * NEAR_BEST, 200)
_COLOURS = [svg.shade(share) for share in np.linspace(0, 1, len(_LEVELS_PCT) - 1)]
_CENTRE, _RADIUS = 190, 165
_TILTS_DEG, _AZIMUTHS_DEG = np.arange(0, 91, MAP_STEP_DEG), np.arange(0, 361, MAP_STEP_DEG)


def plane_map(title: str, planes: Row, best: Row) -> Figure:
    """`planes` is a row of `internal.yearly_planes`, and `best` the free optimum under the same sky model."""
    irradiation = np.reshape(planes["irradiation_wh_m2_day"], (len(_TILTS_DEG), -1))
    share_pct = 100 * irradiation / best["irradiation_wh_m2_day"]
    note = _(
        "Flat is in the middle and vertical at the rim. The dot is the best plane: {tilt_deg}° towards {azimuth_deg}°, "
        "with {irradiation_wh_m2_day:,.0f} Wh/m² a day. The line holds all within 1 % of it.",
        **best,
    )
    marks = [*_bands(share_pct), *_guides(best)]
    picture = svg.picture(f"{title}. {note}", 2 * _CENTRE, 2 * _CENTRE, marks, **_for_the_script(share_pct, best))
    hint = _("Point at the map, touch it or use the arrow keys to see what a plane loses.")
    names = [
        _("under {value}", value=_LEVELS_PCT[1]),
        *(f"{low:g}–{high:g}" for low, high in pairwise(_LEVELS_PCT[1:-1])),
        _("99–100 % of the best"),
    ]
    legend = list(zip(map(swatch, _COLOURS), names, strict=True))
    readout = tag("p", hint, class_="readout", aria_live="polite", hidden="hidden")  # until the script runs
    return Figure(title, readout + picture, legend, note, _numbers(title, irradiation))


def _for_the_script(share_pct: Floats, best: Row) -> dict[str, object]:
    """The script fills in the braces that are left."""
    blanks = {name: f"{{{name}}}" for name in ("tilt", "azimuth", "loss")}
    return {
        "class_": "planes",
        "tabindex": 0,
        "data_step": MAP_STEP_DEG,
        "data_tilt": best["tilt_deg"],
        "data_azimuth": best["azimuth_deg"],
        "data_losses": local_digits(" ".join(f"{max(0, 100 - one):.1f}" for one in share_pct.ravel().tolist())),
        "data_tilted": _("{tilt}° towards {azimuth}°: {loss} % less than the best plane", **blanks),
        "data_flat": _("Flat: {loss} % less than the best plane", **blanks),
    }


def _place(tilt_deg: float, azimuth_deg: float) -> tuple[float, float]:
    reach, turn = tilt_deg * _RADIUS / 90, math.radians(azimuth_deg)
    return _CENTRE + reach * math.sin(turn), _CENTRE - reach * math.cos(turn)


def _placed(line: Floats) -> list[tuple[float, float]]:
    return [_place(tilt_deg, azimuth_deg) for azimuth_deg, tilt_deg in line.tolist()]


def _bands(share_pct: Floats) -> Iterator[Markup]:
    """The first is the whole disc, by which the script finds its way."""
    # Straight lines between tilts would shrink the contour round the peak.
    tilts_deg = np.arange(0.0, 91, 2)
    smooth = CubicSpline(_TILTS_DEG, np.c_[share_pct, share_pct[:, 0]])(tilts_deg)
    contours: Any = contourpy.contour_generator(_AZIMUTHS_DEG, tilts_deg, smooth, fill_type="OuterOffset")
    yield tag("circle", cx=_CENTRE, cy=_CENTRE, r=_RADIUS, fill=_COLOURS[0])
    for level, colour in zip(_LEVELS_PCT[1:-1], _COLOURS[1:], strict=True):
        shapes, offsets = contours.filled(level, 1e3)
        rings = (ring for shape, starts in zip(shapes, offsets, strict=True) for ring in np.split(shape, starts[1:-1]))
        yield path(map(_placed, rings), fill=colour, stroke=colour, stroke_width=0.5, fill_rule="evenodd")
    yield path((_placed(np.asarray(line)) for line in contours.lines(100 * NEAR_BEST)), class_="contour")


def _guides(best: Row) -> Iterator[Markup]:
    for tilt_deg in (30, 60):
        yield tag("circle", cx=_CENTRE, cy=_CENTRE, r=_RADIUS * tilt_deg / 90, class_="ring")
        yield label(f"{tilt_deg}°", *_place(tilt_deg, best["azimuth_deg"] + 135), dy=4, class_="halo")
    yield path(([_place(90, turn), _place(90, turn + 180)] for turn in (0, 90)), class_="ring")
    for at, name in enumerate(compass_letters()):
        yield label(name, *_place(98, 90 * at), dy=4)
    x, y = _place(best["tilt_deg"], best["azimuth_deg"])
    yield tag("circle", cx=x, cy=y, r=4, fill="#000", stroke="#fff", stroke_width=1.5)
    yield tag("circle", cx=_CENTRE, cy=_CENTRE, r=7, class_="cursor", visibility="hidden")


def _numbers(title: str, irradiation: Floats) -> ReportTable | None:
    letters, quarters = compass_letters(), irradiation[:, :: 90 // MAP_STEP_DEG].tolist()
    rows = [
        {"tilt": tilt_deg} | dict(zip(letters, quarters[tilt_deg // MAP_STEP_DEG], strict=True))
        for tilt_deg in range(0, 91, 15)
    ]
    columns = ((_("Tilt"), "tilt", DEGREES), *((letter, letter) for letter in letters))
    return table(_("{title}, Wh/m² a day", title=title), rows, *columns)
