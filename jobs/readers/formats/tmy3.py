"""NREL's TMY3: local standard time, each hour labelled at its end.

Source: Wilcox and Marion 2008, Users Manual for TMY3 Data Sets. Its AOD is left out, being broadband and not at
500 nm. So is its rain at many stations, where it is unreliable: Greensboro's adds up to 8,300 mm.
"""

import re

import polars as pl

from jobs.readers.files.sheet import Row, Sheet
from jobs.readers.files.source import FileError
from jobs.readers.formats.common import HEADERS, by_name, roles_at, whole_columns, years_in_turn, zone_from_hours
from jobs.readers.parse.labels import DateOrder
from jobs.readers.parse.layout import Clock, Layout, Place
from jobs.readers.parse.numbers import as_number
from jobs.readers.parse.places import make_place
from tiltcore.periods import HOUR_S

COLUMNS = HEADERS["tmy3"]
_RAIN = "Lprecip depth (mm)"
_WETTEST_HOUR_MM = 150
REAL_YEARS_SOURCE = "tmy3_layout"
_LAST_YEAR = 2005  # of those that NREL took months from
_STAND_IN_YEARS = (1990, 2001)  # programs give one of these to all the months
_TWO_MONTHS_H = 62 * 24


def recognise(sheet: Sheet) -> Layout | None:
    header = sheet.find(r"^(?=.*Date \(MM/DD/YYYY\))(?=.*Time \(HH:MM\))")
    if not header:
        return None
    place, zone_s = station_above(sheet, header)
    rain = {_RAIN: "precipitation:mm"} if _has_sound_rain(sheet, header) else {}
    roles = roles_at(header, date=r"Date .*", time=r"Time .*")
    titles = " ".join(row.text for row in sheet.above(header)[-1:])
    is_typical = is_typical_year(sheet, header, roles.get("date", 0), titles)
    return Layout(
        "TMY3",
        "tmy3" if is_typical else REAL_YEARS_SOURCE,
        sheet,
        header,
        roles,
        by_name(COLUMNS | rain),
        place=place,
        clock=Clock(zone_s, "end", HOUR_S),
        date_order=date_order(sheet, header),
        origin="modelled",
        is_typical_year=is_typical,
    )


def station_above(sheet: Sheet, header: Row) -> tuple[Place, int]:
    """The place, and its zone in seconds ahead of UTC."""
    station = next((row for row in reversed(sheet.above(header)) if len(row.cells) >= 6), None)
    if not station:
        raise FileError("The line of station, time zone and coordinates that opens a TMY3 file is missing or short.", 1)
    _, name, _, zone, latitude, longitude = station.cells[:6]
    return make_place(station.line, name, latitude, longitude, station.cell(6)), zone_from_hours(zone, station.line)


def date_order(sheet: Sheet, header: Row) -> DateOrder | None:
    """A spreadsheet may have saved the dates in its own order; then they show it themselves."""
    first_date = sheet.below(header)[0].cell(0) if sheet.below(header) else ""
    return None if len(sheet.head) > 300 or re.search(r"[.-]", first_date) else "mdy"


def _has_sound_rain(sheet: Sheet, header: Row) -> bool:
    """Whether nearly every row has its own hour's rain, and in millimetres.

    Some stations give totals over several hours. Others give tenths of a millimetre, from a gauge whose least step is
    0.01 inch, so that no wet hour has less than 3.
    """
    places = roles_at(header, depth=re.escape(_RAIN), hours=r"Lprecip quantity.*")
    if len(places) < 2:
        return False
    rain = whole_columns(sheet, header, places).select(depth=as_number("depth"), hours=as_number("hours"))
    given = rain.filter(pl.col("depth") >= 0)
    wet_mm = given["depth"].filter(given["depth"] > 0)
    is_hourly = given.height >= 0.9 * rain.height and (given["hours"] == 1).all()
    return bool(is_hourly and (wet_mm < 2.5).sum() > len(wet_mm) / 3 and (wet_mm < _WETTEST_HOUR_MM).all())


def is_typical_year(sheet: Sheet, header: Row, date_at: int, station: str) -> bool:
    """Others write real years in this layout. `station` is the first line; NREL's opens with six digits."""
    years = years_in_turn(sheet, header, date_at)
    if not years or re.search(r"(?i)\bT[MGD]Y|typical", station):
        return True
    if not re.match(r"\d{6}\b", station) or years[0] > _LAST_YEAR:
        return False
    # A month or two of a typical year may well be of one year.
    return years[-1] in _STAND_IN_YEARS or sum(block.height for block in sheet.body()) <= _TWO_MONTHS_H + header.line
