"""PVGIS typical years and hourly series, as CSV or JSON: UTC, instantaneous at the label plus any stated offset.

A series holds irradiance on the plane that was asked for, which is horizontal only at a slope of 0.
"""

import re
from dataclasses import replace

from jobs.feedback import DataWarning
from jobs.readers.files.containers import records_sheet
from jobs.readers.files.sheet import Row, Sheet
from jobs.readers.formats.common import HEADERS, by_name, roles_at
from jobs.readers.parse.layout import Clock, Column, Layout, Place, ignored
from jobs.readers.parse.numbers import parse_number
from jobs.readers.parse.places import make_place, place_above
from jobs.readers.parse.vocabulary import IN_PLANE
from tiltcore.periods import HOUR_S

COLUMNS = HEADERS["pvgis"]
ON_THE_PLANE = {"G(i)": "ghi:W/m2", "Gb(i)": "bhi:W/m2", "Gd(i)": "dhi:W/m2"}


def recognise(sheet: Sheet) -> Layout | None:
    header = sheet.find(r"(^| )time ?(\(UTC\))? .*\bG[bd]?\([hi]\)|\bG[bd]?\([hi]\).* time ?(\(UTC\))?$")
    if not header:
        return _monthly(sheet)
    slope = sheet.find(r"^Slope:? ")
    is_flat = bool(slope and re.match(r"Slope:? 0([.,]0+)? deg", slope.text, re.IGNORECASE)) and not sheet.find(
        "track|axis"
    )
    # The CSV does not say whether the horizon was used; it is unless the user turned it off.
    return _layout(sheet, header, place_above(sheet.above(header)), is_flat, time_offset_s(sheet) or 0, True)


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
    is_flat = inputs.get("mounting_system", {}).get("fixed", {}).get("slope", {}).get("value") == 0
    lag_s = _seconds(str(location.get("irradiance_time_offset") or 0))
    return _layout(
        table, table.head[0], place, is_flat, lag_s, bool(inputs.get("meteo_data", {}).get("use_horizon", True))
    )


def json_place(location: dict[str, object]) -> Place:
    return make_place(1, "", *(str(location.get(key, "")) for key in ("latitude", "longitude", "elevation")))


def time_offset_s(sheet: Sheet) -> int | None:
    """How long after its label a value belongs, if the file says."""
    row = sheet.find(r"Irradiance Time Offset \(h\):")
    return _seconds(row.text.split(":")[-1].strip().replace(" ", ".")) if row else None


def _seconds(hours: str) -> int:
    return round(max(-1, min(parse_number(hours) or 0, 1)) * HOUR_S)


def _layout(sheet: Sheet, header: Row, place: Place, is_flat: bool, lag_s: int, has_horizon: bool) -> Layout:
    is_typical_year = "(h)" in header.text.lower()
    on_the_plane: dict[str, str | Column] = (
        dict(ON_THE_PLANE) if is_flat else dict.fromkeys(ON_THE_PLANE, ignored("", IN_PLANE))
    )
    layout = Layout(
        "PVGIS typical year" if is_typical_year else "PVGIS hourly series",
        "pvgis",
        sheet,
        header,
        roles_at(header, date=r"time.*"),
        by_name({**COLUMNS, **on_the_plane}),
        place=place,
        clock=Clock(0, "instant", HOUR_S, lag_s),
        origin="modelled",
        is_typical_year=is_typical_year,
        includes_horizon=has_horizon,
    )
    if is_typical_year or is_flat:
        return layout
    note = "For an optimum, download the series with a slope of 0 and its radiation components."
    return replace(layout, notes=(DataWarning("tilted_irradiance", note),))
