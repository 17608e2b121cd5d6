"""NSRDB and SAM CSV: a row of keys over a row of values, then the table, in the zone that `Time Zone` states.

NSRDB's values are instantaneous. SAM takes a file without minutes, or a table of hours on the hour, as hours from
their start. Explorador Solar's SAM export keeps that portal's centred hours.
"""

from jobs.readers.files.sheet import Sheet
from jobs.readers.formats.common import HEADERS, by_name, column_at, roles_at, site_altitude, zone_from_hours
from jobs.readers.parse import vocabulary
from jobs.readers.parse.layout import Clock, Column, Label, Layout, ignored
from jobs.readers.parse.places import make_place
from jobs.readers.parse.units import is_unit
from warehouse.language.stored import coded
from warehouse.names import slug

COLUMNS = HEADERS["nsrdb"]


def recognise(sheet: Sheet) -> Layout | None:
    wanted = {"latitude": "latitude|lat", "zone": "time ?zone|tz", "source": "source|location.*"}
    keys = next((row for row in sheet.head[:5] if len(roles_at(row, **wanted)) == len(wanted)), None)
    below = sheet.below(keys) if keys else []
    if not keys or len(below) < 2 or column_at(below[1], "year") is None:
        return None
    values, header = below[:2]
    meta = {slug(key): values.cell(at) for at, key in enumerate(keys.cells)}

    def first(*names: str) -> str:
        return next((meta[name] for name in names if name in meta), "")

    provider = first("source").lower()
    is_nsrdb = provider.startswith("nsrdb")
    roles = roles_at(header, year="year", month="month", day="day", hour="hour", minute="minute")
    is_on_the_hour = all(row.cell(roles["minute"]) in ("0", "00") for row in below[2:]) if "minute" in roles else True
    label: Label = "start" if is_on_the_hour and not is_nsrdb else "instant"
    if provider == "expsolar":
        label = "center"
    stated_units = (first(f"{slug(cell)}_units") for cell in header.cells)
    units = {at: unit for at, unit in enumerate(stated_units) if is_unit(unit)}
    altitude = site_altitude(first("elevation", "elev"), provider)
    return Layout(
        "NSRDB" if is_nsrdb else "SAM CSV",
        "nsrdb" if is_nsrdb else "sam",
        sheet,
        header,
        roles,
        by_name(COLUMNS, _other),
        units,
        place=make_place(values.line, first("city"), first("latitude", "lat"), first("longitude", "lon"), altitude),
        clock=Clock(zone_from_hours(first("time_zone", "timezone", "tz"), values.line), label),
        origin="modelled" if is_nsrdb or provider == "expsolar" else "unstated",
        includes_horizon=provider == "expsolar",
    )


def _other(header: str, unit_text: str | None) -> Column:
    if "uv" in header.lower():
        return ignored(header, coded("", "a narrower band is not UV from 280 to 400 nm"))
    column = vocabulary.describe(header, unit_text)
    return column if column.variable in (None, "ghi", "dni", "dhi") else ignored(header)
