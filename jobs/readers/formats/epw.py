"""EnergyPlus weather files: local standard time, hours 1 to 24 labelled at their end.

Source: EnergyPlus Auxiliary Programs, weather file data dictionary.
"""

import re

import polars as pl

from jobs.readers.files.sheet import Row, Sheet
from jobs.readers.files.source import FileError
from jobs.readers.formats.common import by_name, number, replaced, site_altitude, years_in_turn, zone_from_hours
from jobs.readers.formats.pvgis import time_offset_s
from jobs.readers.parse.layout import Clock, Column, Layout
from jobs.readers.parse.numbers import parse_number
from jobs.readers.parse.places import make_place
from tiltcore.periods import HOUR_S

_WIDTH = 35
_YEAR, _MONTH, _DAY, _HOUR, _MINUTE = range(5)
_RAIN, _RAIN_HOURS = 33, 34
COLUMNS = {
    6: Column("dry bulb temperature", "temp_air", "C", (99.9,)),
    8: Column("relative humidity", "relative_humidity", "%", (999,)),
    9: Column("station pressure", "pressure", "Pa", (999_999,)),
    13: Column("global horizontal radiation", "ghi", "W/m2"),
    14: Column("direct normal radiation", "dni", "W/m2"),
    15: Column("diffuse horizontal radiation", "dhi", "W/m2"),
    21: Column("wind speed", "wind_speed", "m/s", (999,)),
    _RAIN: Column("liquid precipitation depth", "precipitation", "mm", (999,)),
}
TYPICAL_SOURCES = re.compile(
    r"TMY|IWEC|SWERA|CWEC|CSWD|CTYW|ISHRAE|IGDG|SWEC|INETI|IMGW|MN\d|typical|(?<![a-z])(CTZ|RMY|TRY)", re.IGNORECASE
)
_OF_MIXED_YEARS = re.compile(r"(?i)(\w+-)?(TMY[23x]|IWEC2?)\b.*")
_LAST_STAND_IN_YEAR = 2005


def recognise(sheet: Sheet) -> Layout | None:
    location = next((row for row in sheet.head[:5] if row.cell(0).upper() == "LOCATION"), None)
    periods = sheet.find(r"^DATA PERIODS\b")
    if not location or not (periods or sheet.find(r"^(DESIGN CONDITIONS|GROUND TEMPERATURES)\b")):
        return None
    if not periods:
        raise FileError("The EPW header has no DATA PERIODS line; the file may be cut short.", location.line)
    if len(location.cells) < 9:
        raise FileError("The LOCATION line lacks its coordinates or time zone.", location.line)
    # Counted from the end, as a place's name may hold a comma.
    latitude, longitude, zone, altitude = (*location.cells, "")[max(len(location.cells) - 4, 6) :][:4]
    comments = [row.text for row in sheet.above(periods) if row.cell(0).upper().startswith("COMMENTS")]
    # A station's file may credit POWER in its comments for filling gaps, but has the station's number.
    has_station = bool(re.fullmatch(r"(?!0+$|9+$)\d{5,6}", location.cell(5)))
    altitude = site_altitude(altitude, " ".join([location.text, *([] if has_station else comments)]))
    per_hour = parse_number(periods.cell(2))
    if per_hour not in (1, 2, 3, 4, 5, 6, 10, 12, 15, 20, 30, 60):
        raise FileError(f"{periods.cell(2)[:20]!r} records an hour do not divide it into whole minutes.", periods.line)
    clock = Clock(zone_from_hours(zone, location.line), "end", round(HOUR_S / (per_hour or 1)))
    is_pvgis = location.cell(4).upper() == "ECMWF/ERA"
    if is_pvgis:
        # PVGIS writes its UTC rows here whatever zone it declares. Its offset counts from the end of the hour.
        offset_s = time_offset_s(sheet)
        clock = Clock(0, "instant", HOUR_S, lag_s=-HOUR_S if offset_s is None else offset_s)

    # TMY3's rain is unreliable.
    columns = [column for at, column in COLUMNS.items() if at != _RAIN or location.cell(4).upper() != "TMY3"]

    def preprocess(cells: pl.DataFrame) -> pl.DataFrame:
        # Minutes count from the start of the numbered hour; hourly files write 0 or 60 there alike.
        minute = pl.lit(60.0) if per_hour == 1 else number(_MINUTE).replace(0, 60)
        hours = pl.when(number(_HOUR).is_between(1, 24)).then(number(_HOUR) - 1 + minute / 60)
        return cells.with_columns(
            hours.cast(pl.String).fill_null(pl.col(str(_HOUR)) + "?").alias(str(_HOUR)),
            replaced(_RAIN, number(_RAIN_HOURS).is_between(2, 98)),
        )

    is_real_year = bool(sheet.find(r"\bAMY\b|actual met")) or _has_real_dates(sheet, location, periods)
    return Layout(
        "PVGIS typical year (EPW)" if is_pvgis else "EPW",
        "pvgis" if is_pvgis else "epw",
        sheet,
        Row(periods.line, [COLUMNS[at].header if at in COLUMNS else "" for at in range(_WIDTH)]),
        {"year": _YEAR, "month": _MONTH, "day": _DAY, "hour": _HOUR},
        by_name({column.header: column for column in columns}),
        place=make_place(location.line, location.cell(1), latitude, longitude, altitude),
        clock=clock,
        origin="modelled" if is_pvgis else "unstated",
        is_typical_year=is_pvgis or not is_real_year,
        includes_horizon=is_pvgis,
        preprocess=preprocess,
        preprocess_columns=(_MINUTE, _RAIN, _RAIN_HOURS),
    )


def _has_real_dates(sheet: Sheet, location: Row, periods: Row) -> bool:
    years = years_in_turn(sheet, periods, _YEAR)
    if not years or not TYPICAL_SOURCES.search(location.text):
        return bool(years)
    # These sources take each month from another year, so one whole recent year was written over their rows.
    is_whole = sum(block.height for block in sheet.body()) >= 8760
    return bool(_OF_MIXED_YEARS.fullmatch(location.cell(4))) and years[0] > _LAST_STAND_IN_YEAR and is_whole
