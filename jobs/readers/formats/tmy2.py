"""NREL's TMY2: fixed columns, local standard time, each hour labelled at its end, weather in tenths.

Source: Marion and Urban 1995, User's Manual for TMY2s.
"""

import re

import polars as pl

from jobs.readers.files.sheet import Row, Sheet, text_sheet
from jobs.readers.formats.common import by_name, zone_from_hours
from jobs.readers.parse.layout import Clock, Column, Layout
from jobs.readers.parse.places import make_place
from tiltcore.periods import HOUR_S

_STATION = re.compile(r"\d{5} (.*?)(?: [A-Z]{2})? ([+-]?\d+) ([NS]) ?(\d+) (\d+) ([EW]) ?(\d+) (\d+) (-?\d+)")
# Offset and width, counted from the first digit of the year.
_FIELDS = {
    "year": (0, 2),
    "month": (2, 2),
    "day": (4, 2),
    "hour": (6, 2),
    "global horizontal": (16, 4),
    "direct normal": (22, 4),
    "diffuse horizontal": (28, 4),
    "dry bulb": (66, 4),
    "relative humidity": (78, 3),
    "pressure": (83, 4),
    "wind speed": (94, 3),
}
COLUMNS: dict[str, str | Column] = {
    "global horizontal": "ghi:W/m2",
    "direct normal": "dni:W/m2",
    "diffuse horizontal": "dhi:W/m2",
    "dry bulb": "temp_air:0.1C",
    "relative humidity": "relative_humidity:%",
    "pressure": Column("", "pressure", "hPa", (9999,)),
    "wind speed": Column("", "wind_speed", "0.1m/s", (999,)),
}
_RECORD_LENGTH = 141


def recognise(sheet: Sheet) -> Layout | None:
    found = [(row, match) for row in sheet.head[:5] if (match := _STATION.fullmatch(" ".join(row.text.split())))]
    if not found:
        return None
    station, match = found[0]
    name, zone, north, degrees_north, minutes_north, east, degrees_east, minutes_east, altitude = match.groups()
    latitude, longitude = f"{degrees_north}°{minutes_north}'{north}", f"{degrees_east}°{minutes_east}'{east}"
    return Layout(
        "TMY2",
        "tmy2",
        text_sheet(sheet.source, _split),
        Row(station.line, list(_FIELDS)),
        {role: at for at, role in enumerate(("year", "month", "day", "hour"))},
        by_name(COLUMNS),
        place=make_place(station.line, name, latitude, longitude, altitude),
        clock=Clock(zone_from_hours(zone, station.line), "end", HOUR_S),
        origin="modelled",
        is_typical_year=True,
    )


def _split(line: pl.Expr) -> pl.Expr:
    record = line.str.strip_chars()
    fields = pl.concat_list(record.str.slice(offset, width) for offset, width in _FIELDS.values())
    # A line of another length has lost or gained characters, so only its time is kept, and it is refused as short.
    return pl.when(record.str.len_chars() == _RECORD_LENGTH).then(fields).otherwise(fields.list.head(4))
