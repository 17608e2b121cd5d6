"""NREL's TMY3: local standard time, each hour labelled at its end.

Source: Wilcox and Marion 2008, Users Manual for TMY3 Data Sets. Its AOD is left out, being broadband and not at
500 nm, and so is its rain, which is unreliable: Greensboro's adds up to 8,300 mm.
"""

import re

from jobs.readers.files.sheet import Sheet
from jobs.readers.files.source import FileError
from jobs.readers.formats.common import HEADERS, by_name, roles_at, zone_from_hours
from jobs.readers.parse.layout import Clock, Layout
from jobs.readers.parse.places import make_place
from tiltcore.periods import HOUR_S

COLUMNS = HEADERS["tmy3"]


def recognise(sheet: Sheet) -> Layout | None:
    header = sheet.find(r"^(?=.*Date \(MM/DD/YYYY\))(?=.*Time \(HH:MM\))")
    if not header:
        return None
    station = next((row for row in reversed(sheet.above(header)) if len(row.cells) >= 6), None)
    if not station:
        raise FileError("The line of station, time zone and coordinates that opens a TMY3 file is missing or short.", 1)
    _, name, _, zone, latitude, longitude = station.cells[:6]
    first_date = sheet.below(header)[0].cell(0) if sheet.below(header) else ""
    return Layout(
        "TMY3",
        "tmy3",
        sheet,
        header,
        roles_at(header, date=r"Date .*", time=r"Time .*"),
        by_name(COLUMNS),
        place=make_place(station.line, name, latitude, longitude, station.cell(6)),
        clock=Clock(zone_from_hours(zone, station.line), "end", HOUR_S),
        # A spreadsheet may have saved the dates in its own order; then they show it themselves.
        date_order=None if len(sheet.head) > 300 or re.search(r"[.-]", first_date) else "mdy",
        origin="modelled",
        is_typical_year=True,
    )
