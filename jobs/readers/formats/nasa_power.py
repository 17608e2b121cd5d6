"""NASA POWER, as CSV or JSON: hourly, daily, monthly and climatology.

Hours are labelled at their start. The clock is UTC or LST, which is the whole-hour zone of the longitude, not civil
time. Units differ by community and step, so they come from the file. Its elevation is the mean of a cell of
0.5° by 0.625°, which in hills is hundreds of metres from the site's, so it is not read.
"""

import re
from dataclasses import replace

from jobs.readers.advice import as_flags
from jobs.readers.files.containers import records_sheet
from jobs.readers.files.sheet import Sheet
from jobs.readers.files.source import FileError
from jobs.readers.formats import table
from jobs.readers.formats.common import HEADERS, by_name, roles_at
from jobs.readers.parse.layout import LONGITUDE_BAND, Clock, Column, Layout, Options, Place, Zone, ignored
from jobs.readers.parse.numbers import parse_number
from jobs.readers.parse.places import make_place, overlay
from tiltcore.periods import HOUR_S
from warehouse.language.stored import coded
from warehouse.names import slug

_COLUMNS = HEADERS["nasa_power"] | {"ALLSKY_SFC_UV_INDEX": ignored("", coded("", "the UV index is not UV-B"))}
_SECOND_CHOICES = ("WS2M", "IMERG_PRECTOT", "PRECTOT", "AOD_55", "PW")
_FILE_NAME = re.compile(r"_(\d{3})d(\d+)([NS])_(\d{3})d(\d+)([EW])(?:_(LST|UTC))?")
_PARAMETER = re.compile(r"(\w+) .*\(([^()]*)\)[^()]*$")  # cells may follow, where someone has added a column
_ZONES: dict[str, Zone] = {"UTC": 0, "LST": LONGITUDE_BAND}
_SIGNATURE = r"(ALLSKY|CLRSKY)_SFC_\w+|PRECTOTCORR|RH2M"


def recognise(sheet: Sheet) -> Layout | None:
    end = sheet.find(r"^-?END HEADER")
    below = sheet.below(end) if end else sheet.head[:5]
    header = next((row for row in below if end or roles_at(row, name=_SIGNATURE)), None)
    if header is None:
        if end:
            raise FileError("There are no rows below the header of this NASA POWER file.", end.line)
        return None
    header = table.find_header(sheet, Options()) or header
    preamble = [row.text for row in sheet.above(header)]
    units = stated_units(preamble)
    fills = [parse_number(match[1]) for text in preamble if (match := re.search(r"(?i)missing.*: *(-[\d.]+)", text))]
    layout = table.table_layout(sheet, header, Options())
    place, standard = _from_file_name(sheet.source.name)
    if stated := re.search(r"\bin (LST|UTC)\b", " ".join(preamble)):
        standard = stated[1]
    place = replace(overlay(place, layout.place), altitude_m=None)
    return _with_power(replace(layout, place=place), units, standard, tuple(filter(None, fills)))


def stated_units(preamble: list[str]) -> dict[str, str]:
    """By parameter, from the lines above a CSV file's table."""
    return {match[1].upper(): match[2] for match in map(_PARAMETER.match, preamble) if match}


def recognise_json(sheet: Sheet) -> Layout | None:
    document = sheet.document
    if not (isinstance(document, dict) and "parameter" in document.get("properties", {})):
        return None
    series = document["properties"]["parameter"]
    # Month 13 and ANN are the year's mean.
    times = [
        key
        for key in dict.fromkeys(key for values in series.values() for key in values)
        if not re.fullmatch(r"\d{4}13|ANN", key)
    ]
    rows = records_sheet(
        sheet.source, {"date": times, **{name: [values.get(key) for key in times] for name, values in series.items()}}
    )
    longitude, latitude, *_ = map(str, document["geometry"]["coordinates"])
    header = document.get("header", {})
    layout = Layout(
        "",
        "",
        rows,
        rows.head[0],
        {"date": 0},
        by_name({}),
        place=make_place(1, "", latitude, longitude),
    )
    units = {name.upper(): str(facts.get("units", "")) for name, facts in document.get("parameters", {}).items()}
    layout = replace(layout, is_typical_year=bool(times) and times[0].isalpha())
    is_hourly = bool(times) and len(times[0]) == 10
    return _with_power(
        layout,
        units,
        slug(str(header.get("time_standard"))).upper(),
        (float(header.get("fill_value", -999)),),
        is_hourly,
    )


def _with_power(
    layout: Layout, units: dict[str, str], standard: str | None, fills: tuple[float, ...], is_hourly: bool = False
) -> Layout:
    known = by_name(_COLUMNS)

    def describe(header: str, unit_text: str | None) -> Column:
        words, _, in_brackets = header.replace("[", "(").partition("(")
        name = slug(words).upper()
        unit_text = units.get(name) or unit_text or in_brackets.strip(" )]") or None
        column = known(name, "MJ/m2/h" if unit_text == "MJ/hr" else unit_text)  # the AG community omits the area
        if column.variable == "precipitation" and not column.unit:
            if is_hourly or _has_times_of_day(layout):
                return ignored(header, _unknown_rain_unit(header))
            column = replace(column, unit="mm/day")
        return replace(column, header=header, rank=_SECOND_CHOICES.index(name) + 1 if name in _SECOND_CHOICES else 0)

    is_hourly = is_hourly or "hour" in layout.roles
    zone = _ZONES.get(standard or "", layout.clock.zone)
    clock = Clock(zone, "start", HOUR_S if is_hourly else None, day_zone=0 if standard == "UTC" else "solar")
    return replace(
        layout, format="NASA POWER", source="nasa_power", describe=describe, clock=clock, fills=fills, origin="modelled"
    )


def _has_times_of_day(layout: Layout) -> bool:
    """As in an hourly file whose columns of time someone has joined."""
    places = [layout.roles[role] for role in ("date", "time") if role in layout.roles]
    cells = [row.cell(at) for row in layout.sheet.below(layout.header)[:3] for at in places]
    return len({found[0] for cell in cells if (found := re.search(r"\d\d?:\d\d|(?<=^\d{8})\d\d$", cell))}) > 1


def _unknown_rain_unit(header: str) -> str:
    """Values cannot settle it: a wet place in the one unit looks like a dry place in the other."""
    return coded(
        "",
        "POWER has served hourly rain in two units, and this file names none. If the download's header said mm/day, "
        "give {per_day}. If it said mm/hour, give {per_hour}",
        per_day=as_flags("columns", {header: "precipitation:mm/day"}),
        per_hour=as_flags("columns", {header: "precipitation:mm/h"}),
    )


def _from_file_name(name: str) -> tuple[Place, str | None]:
    """POWER names its downloads by place and clock, which serves when the header has been cut off."""
    if not (match := _FILE_NAME.search(name)):
        return Place(), None
    return make_place(1, "", "{}.{}{}".format(*match.group(1, 2, 3)), "{}.{}{}".format(*match.group(4, 5, 6))), match[7]
