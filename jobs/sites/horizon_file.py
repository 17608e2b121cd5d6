"""A horizon, from a table of azimuth and elevation or from PVGIS's, as CSV or JSON."""

import re
from itertools import pairwise
from typing import NamedTuple

from jobs.readers.files.containers import open_sheets
from jobs.readers.files.sheet import Row, Sheet
from jobs.readers.files.source import MB, FileError, Source
from jobs.readers.formats.pvgis import json_place
from jobs.readers.parse.layout import Place
from jobs.readers.parse.numbers import parse_number
from jobs.readers.parse.places import place_above
from jobs.readers.parse.small_table import WORDS, table_under
from jobs.readers.parse.vocabulary import mentions
from tiltcore.irradiance.horizon import Horizon
from warehouse.names import slug

MAX_POINTS = 3601

_NOT_DEGREES = re.compile(
    r"%|(\b|_)(rad|radian(e?s|os)?|gon|k?m|ft|feet|pies|pés|metres|meters|metros|pct|percent)\b", re.IGNORECASE
)
_FROM_SOUTH = re.compile(
    r"\b0\W*((deg|gra)\w*\W*)?(is |at |al |en el |no |ao )?(s|south|sur|sul)\b(?!\W*180)|\b(s|south|sur|sul)\W*0\b"
    r"|(from|desde([ _]el)?|del|do)[ _](south|sur|sul)|southerly",
    re.IGNORECASE,
)
_WIDE_GAP_DEG = 90


class Point(NamedTuple):
    azimuth_deg: float
    elevation_deg: float
    line: int | None = None


class Profile(NamedTuple):
    horizon: Horizon
    place: Place
    """Where the file says that it is from."""
    notes: list[str]


def read_horizon(source: Source) -> Profile:
    """From the first sheet that holds one, with azimuths clockwise from north."""
    source.require_at_most(5 * MB, "a horizon")
    for sheet in open_sheets(source):
        if found := _pvgis_json(sheet) if sheet.document is not None else _table(sheet):
            points = _in_order(found[0])
            horizon = Horizon(tuple(one.azimuth_deg for one in points), tuple(one.elevation_deg for one in points))
            return Profile(horizon, found[1], _wide_gaps(points))
    raise FileError("It needs a header with the columns azimuth and elevation, in degrees, or to be PVGIS's horizon.")


def _pvgis_json(sheet: Sheet) -> tuple[list[Point], Place] | None:
    try:
        points = [
            _point(parse_number(str(one["A"])), parse_number(str(one["H_hor"])), True)
            for one in sheet.document["outputs"]["horizon_profile"]
        ]
        return points, json_place(sheet.document.get("inputs", {}).get("location", {}))
    except (KeyError, TypeError, AttributeError):
        return None


def _table(sheet: Sheet) -> tuple[list[Point], Place] | None:
    header, columns = next(((row, found) for row in sheet.head if (found := _columns(row))), (None, (0, 0)))
    if header is None:
        return None
    is_pvgis = header.cell(columns[1]).lower() == "h_hor"

    def is_legend(row: Row) -> bool:
        return row.text.startswith("#") or not any(re.match(r"[-+−]?[.,]?\d", row.cell(at)) for at in columns)

    table = table_under(sheet, header, MAX_POINTS, is_legend)
    for name in (table.header.cell(at) for at in columns if not is_pvgis):
        if _NOT_DEGREES.search(name) or _FROM_SOUTH.search(name):
            raise FileError(f"{name!r} must be in degrees, with azimuth clockwise from north.", header.line)
    for at in columns:
        table = table.without(at, " ?[°º]$")
    angles = table.numbers({"azimuth": columns[0], "elevation": columns[1]}, under_1000=columns)
    points = [
        _point(azimuth, elevation, is_pvgis, line) for azimuth, elevation, line in angles.hstack([table.lines]).rows()
    ]
    return points, place_above(sheet.above(header)) if is_pvgis else Place()


def _columns(header: Row) -> tuple[int, int] | None:
    """The places of azimuth and elevation."""
    names = [slug(cell) for cell in header.cells]
    if {"a", "h_hor"} <= set(names):
        return names.index("a"), names.index("h_hor")
    words = WORDS["horizon"]
    own = {at: cell for at, cell in enumerate(header.cells) if not mentions(cell, words["of_something_else"])}
    azimuths = [at for at, cell in own.items() if mentions(cell, words["azimuth"])]
    elevations = [at for at, cell in own.items() if mentions(cell, words["elevation"]) and at not in azimuths]
    if not (azimuths and elevations):
        return None
    # Survey instruments write each direction twice: by the compass, and from the south.
    azimuths = [at for at in azimuths if not _FROM_SOUTH.search(own[at])] or azimuths
    elevations = [at for at in elevations if not _NOT_DEGREES.search(own[at])] or elevations
    if len(azimuths) > 1 or len(elevations) > 1:
        rivals = " and ".join(repr(header.cell(at)) for at in max(azimuths, elevations, key=len))
        raise FileError(f"It is not clear which of {rivals} is the horizon's. Keep one.", header.line)
    return azimuths[0], elevations[0]


def _point(
    azimuth_deg: float | None, elevation_deg: float | None, is_from_south: bool, line: int | None = None
) -> Point:
    if azimuth_deg is None or elevation_deg is None:
        raise FileError("A point needs two numbers: its azimuth and its elevation.", line)
    bearing_deg = azimuth_deg + 180 if is_from_south else azimuth_deg
    if not 0 <= bearing_deg <= 360:
        limits = "−180 to 180, as PVGIS writes it" if is_from_south else "0 to 360, clockwise from north"
        advice = " If south is 0 in this file, add 180 to each." if azimuth_deg < 0 and not is_from_south else ""
        raise FileError(f"An azimuth runs from {limits}, so it cannot be {azimuth_deg:g}.{advice}", line)
    if not -90 < elevation_deg < 90:
        raise FileError(f"An elevation is an angle under 90°, so it cannot be {elevation_deg:g}.", line)
    return Point(bearing_deg, elevation_deg, line)


def _in_order(points: list[Point]) -> list[Point]:
    """Two points at one azimuth are an upright edge, whose sides are known only if the file goes round in order."""
    if not 2 <= len(points) <= MAX_POINTS:
        raise FileError(f"A horizon has from 2 to {MAX_POINTS:,} points.")
    for in_turn in (points, points[::-1]):
        # Once round the circle, from anywhere, is at most one step back: that through north.
        backwards = [at for at, point in enumerate(in_turn) if point.azimuth_deg < in_turn[at - 1].azimuth_deg]
        if len(backwards) <= 1:
            return in_turn[sum(backwards) :] + in_turn[: sum(backwards)]
    ordered = sorted(points, key=lambda point: point.azimuth_deg)
    for before, after in pairwise(ordered):
        if before.azimuth_deg == after.azimuth_deg and before.elevation_deg != after.elevation_deg:
            raise FileError(f"Azimuth {after.azimuth_deg:g} has two elevations. List the points in order.", after.line)
    return ordered


def _wide_gaps(points: list[Point]) -> list[str]:
    """A ridge that is listed without its feet would be carried on round the sky."""
    notes, is_closed = [], points[-1].azimuth_deg - points[0].azimuth_deg == 360
    for before, after in pairwise([*points, points[0]._replace(azimuth_deg=points[0].azimuth_deg + 360)]):
        gap_deg = after.azimuth_deg - before.azimuth_deg
        if gap_deg > _WIDE_GAP_DEG and max(before.elevation_deg, after.elevation_deg) > 0:
            gap = f"It has no point from azimuth {before.azimuth_deg:g} to {after.azimuth_deg % 360:g}"
            if gap_deg > 180 and not is_closed:
                raise FileError(f"{gap}. Describe the whole circle, with elevation 0 where the view is open.")
            notes.append(f"{gap}; a straight line joins {before.elevation_deg:g}° and {after.elevation_deg:g}° there.")
    return notes
