"""PVGIS typical years and hourly series, as CSV or JSON: UTC, instantaneous at the label plus any stated offset.

A series holds irradiance on the plane that was asked for, which is horizontal only at a slope of 0. Its
azimuths count from the south, westwards, in both hemispheres.
"""

import re
from collections.abc import Mapping
from dataclasses import replace
from typing import Any

from jobs.feedback import DataWarning
from jobs.readers.files.containers import records_sheet
from jobs.readers.files.sheet import Row, Sheet
from jobs.readers.formats.common import HEADERS, by_name, roles_at
from jobs.readers.parse.layout import Clock, Column, Layout, Place, ignored
from jobs.readers.parse.numbers import parse_number
from jobs.readers.parse.places import make_place, place_above
from jobs.readers.parse.planes import Plane
from tiltcore.periods import HOUR_S
from warehouse.language.stored import coded

COLUMNS = HEADERS["pvgis"]
_TILTED = {"G(i)": "poa", "Gb(i)": "poa_beam", "Gd(i)": "poa_sky", "Gr(i)": "poa_ground"}
_FLAT = {"G(i)": "ghi:W/m2", "Gb(i)": "bhi:W/m2", "Gd(i)": "dhi:W/m2"}


def recognise(sheet: Sheet) -> Layout | None:
    header = sheet.find(r"(^| )time ?(\(UTC\))? .*\bG[bd]?\([hi]\)|\bG[bd]?\([hi]\).* time ?(\(UTC\))?$")
    if not header:
        return _monthly(sheet)
    slope, azimuth = (sheet.find(rf"^{name}:? ") for name in ("Slope", "Azimuth"))
    is_fixed = slope and not sheet.find("track|axis")
    plane = fixed_plane(slope.text, azimuth.text if azimuth else "") if slope and is_fixed else None
    # The CSV does not say whether the horizon was used; it is unless the user turned it off.
    return _layout(sheet, header, place_above(sheet.above(header)), plane, time_offset_s(sheet) or 0, True)


def _monthly(sheet: Sheet) -> Layout | None:
    if not (header := sheet.find(r"^year month .*H\(h\)_m")):
        return None
    columns = by_name({"H(h)_m": "ghi:kWh/m2/month", "Hb(n)_m": "dni:kWh/m2/month", "T2m": "temp_air:C"})
    roles, place = roles_at(header, year="year", month="month"), place_above(sheet.above(header))
    return Layout(
        "PVGIS monthly", "pvgis", sheet, header, roles, columns, place=place, origin="modelled", includes_horizon=True
    )


def recognise_json(sheet: Sheet) -> Layout | None:
    if not (isinstance(sheet.document, dict) and {"inputs", "outputs"} <= set(sheet.document)):
        return None
    inputs, outputs = sheet.document["inputs"], sheet.document["outputs"]
    rows = outputs.get("tmy_hourly") or outputs.get("hourly")
    if not rows:
        return None
    location = inputs["location"]
    table = records_sheet(sheet.source, {name: [row.get(name) for row in rows] for name in rows[0]})
    place = json_place(location)
    plane = json_plane(inputs)
    lag_s = _seconds(str(location.get("irradiance_time_offset") or 0))
    return _layout(
        table, table.head[0], place, plane, lag_s, bool(inputs.get("meteo_data", {}).get("use_horizon", True))
    )


def fixed_plane(slope: str, azimuth: str) -> Plane | None:
    """From texts such as `26 deg. (optimum)`. A tracker has a dash for one or both."""
    numbers = (re.search(r"-?\d+([.,]\d+)?", text) for text in (slope, azimuth))
    tilt_deg, from_south_deg = (parse_number(number[0]) if number else None for number in numbers)
    if tilt_deg == 0:
        return Plane(0, 180)
    if tilt_deg is None or from_south_deg is None or not 0 < tilt_deg <= 90:
        return None
    return Plane(tilt_deg, (from_south_deg + 180) % 360)


def json_plane(inputs: Mapping[str, Any]) -> Plane | None:
    fixed = inputs.get("mounting_system", {}).get("fixed", {})
    return fixed_plane(*(str(fixed.get(name, {}).get("value")) for name in ("slope", "azimuth")))


def on_the_plane(plane: Plane | None) -> dict[str, str | Column]:
    """What the columns of irradiance hold, by header."""
    if plane is None:
        return dict.fromkeys(_TILTED, ignored("", coded("", "the plane is not a fixed one")))
    if plane.tilt_deg == 0:
        return dict(_FLAT)
    return {header: Column("", name, "W/m2", plane=plane, stands_in=True) for header, name in _TILTED.items()}


def json_place(location: dict[str, object]) -> Place:
    return make_place(1, "", *(str(location.get(key, "")) for key in ("latitude", "longitude", "elevation")))


def time_offset_s(sheet: Sheet) -> int | None:
    """How long after its label a value belongs, if the file says."""
    row = sheet.find(r"Irradiance Time Offset \(h\):")
    return _seconds(row.text.split(":")[-1].strip().replace(" ", ".")) if row else None


def _seconds(hours: str) -> int:
    return round(max(-1, min(parse_number(hours) or 0, 1)) * HOUR_S)


def _layout(sheet: Sheet, header: Row, place: Place, plane: Plane | None, lag_s: int, has_horizon: bool) -> Layout:
    is_typical_year = "(h)" in header.text.lower()
    layout = Layout(
        "PVGIS typical year" if is_typical_year else "PVGIS hourly series",
        "pvgis",
        sheet,
        header,
        roles_at(header, date=r"time.*"),
        by_name({**COLUMNS, **on_the_plane(plane)}),
        place=place,
        clock=Clock(0, "instant", HOUR_S, lag_s),
        origin="modelled",
        is_typical_year=is_typical_year,
        includes_horizon=has_horizon,
    )
    if is_typical_year or plane:
        return layout
    note = coded(
        "tilted_irradiance", "For an optimum, download the series with a slope of 0 and its radiation components."
    )
    return replace(layout, notes=(DataWarning.of(note),))
