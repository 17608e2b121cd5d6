"""Open-Meteo, as CSV, xlsx or JSON: irradiance and rain are for the hour before the label, at one fixed offset."""

import math
import re
from dataclasses import replace

from jobs.feedback import DataWarning
from jobs.readers.files.containers import records_sheet
from jobs.readers.files.sheet import Row, Sheet
from jobs.readers.files.source import FileError
from jobs.readers.formats.common import HEADERS, by_name, column_at, roles_at
from jobs.readers.parse.layout import Clock, Column, Label, Layout, Place, ignored
from jobs.readers.parse.numbers import parse_number
from jobs.readers.parse.places import make_place
from jobs.readers.parse.vocabulary import IN_PLANE
from tiltcore.periods import DAY_S, HOUR_S
from warehouse.language.stored import coded
from warehouse.names import slug

_MODEL_SUFFIX = r"_(era5|ecmwf|cerra|best_match|icon|gfs|satellite|eumetsat)\w*$"
_IRRADIANCE = ("shortwave_radiation", "direct_normal_irradiance", "diffuse_radiation", "direct_radiation")
_COLUMNS = HEADERS["open_meteo"] | {
    "global_tilted_irradiance": ignored("", IN_PLANE),
    "uv_index": ignored("", coded("", "the UV index is not UV-B")),
}


def recognise(sheet: Sheet) -> Layout | None:
    keys = sheet.find(r"\butc.offset.seconds\b")
    if not keys:
        return None
    below = sheet.below(keys)
    headers = [row for row in below if column_at(row, "time") is not None]
    if not headers:
        raise FileError("This Open-Meteo file has no table with a column of times.", keys.line)
    # Of several tables, the first with irradiance; never that of current conditions, which is one row long.
    tables = [row for row in headers if not any(other in headers for other in sheet.below(row)[:2])] or headers
    header = next((row for row in tables if "radiation" in row.text.lower()), tables[0])
    facts = [dict(zip(map(slug, keys.cells), row.cells, strict=False)) for row in below if row.line < headers[0].line]
    if not facts:
        raise FileError("The row with this Open-Meteo file's coordinates is missing.", keys.line + 1)
    places = {fact.get("location_id", ""): _place(fact, keys.line + 1) for fact in facts}
    offsets = {fact.get("utc_offset_seconds", "") for fact in facts}
    if len(offsets) > 1:
        raise FileError("Its places are in different time zones. Download it with timezone=GMT.", keys.line)
    layout = _layout(sheet, header, next(iter(places.values())), offsets.pop())
    return replace(layout, places=places, stops_at=r"^(location_id )?time ")


def recognise_json(sheet: Sheet) -> Layout | None:
    document = sheet.document
    if isinstance(document, list) and document and "utc_offset_seconds" in document[0]:
        raise FileError("It is Open-Meteo's JSON for several places. Download those as CSV, or one place at a time.")
    if not (isinstance(document, dict) and "utc_offset_seconds" in document):
        return None
    tables = [name for name in ("minutely_15", "hourly", "daily") if name in document]
    if not tables:
        return None
    name = next((name for name in tables if any("radiation" in key for key in document[name])), tables[0])
    units = document.get(f"{name}_units", {})
    columns = {
        key if key == "time" else f"{key} ({units.get(key, '')})": values for key, values in document[name].items()
    }
    rows = records_sheet(sheet.source, columns)
    facts = {key: str(document.get(key, "")) for key in ("latitude", "longitude", "elevation")}
    layout = _layout(rows, rows.head[0], _place(facts, 1), str(document["utc_offset_seconds"]))
    notes = (coded("ignored_table", "Passed over its {name} table.", name=other) for other in tables if other != name)
    return replace(layout, notes=tuple(map(DataWarning.of, notes)))


def _place(facts: dict[str, str], line: int) -> Place:
    return make_place(line, "", *(facts.get(key, "") for key in ("latitude", "longitude", "elevation")))


def _layout(sheet: Sheet, header: Row, place: Place, offset: str) -> Layout:
    offset_s = parse_number(offset)
    if offset_s is None or abs(offset_s) > 14 * 3600 or offset_s % 900:
        raise FileError(f"{offset[:20]!r} is not an offset from UTC in seconds.")
    names = {re.sub(_MODEL_SUFFIX, "", slug(cell.partition("(")[0])) for cell in header.cells}
    is_instant = not names & set(_IRRADIANCE) and bool(
        names & {f"{name}_instant" for name in _IRRADIANCE} or not names & {"precipitation", "sunshine_duration"}
    )
    known = by_name(_COLUMNS)

    def describe(text: str, _: str | None) -> Column:
        name, _, unit = text.partition("(")
        name = re.sub(_MODEL_SUFFIX, "", slug(name))
        return replace(
            known(name.removesuffix("_instant") if is_instant else name, unit.strip(" )") or None), header=text
        )

    stamps = [row.cell(column_at(header, "time") or 0) for row in sheet.below(header)[:2]]
    return Layout(
        "Open-Meteo",
        "open_meteo",
        sheet,
        header,
        roles_at(header, date="time", station_code="location_id"),
        describe,
        place=place,
        clock=_clock(stamps, round(offset_s), "instant" if is_instant else "end"),
        origin="modelled",
    )


def _clock(stamps: list[str], offset_s: int, label: Label) -> Clock:
    """In a zone such as +05:30, Open-Meteo labels whole local hours but gives the values of +05:00.

    It drops the offset's minutes, towards zero, for hours and days. Its quarters of an hour are where they say.
    """
    is_unix = bool(stamps) and bool(re.fullmatch(r"\d{9,10}", stamps[0]))
    dropped_s = round(math.fmod(offset_s, HOUR_S))
    if is_unix:
        local_s = [int(stamp) + offset_s for stamp in stamps if stamp.isdecimal()]
        are_hours = all(one % HOUR_S == 0 for one in local_s)
        lag_s = dropped_s if are_hours and any(one % DAY_S for one in local_s) else 0
        return Clock(0, label, lag_s=lag_s, day_zone=offset_s, labels_days_at_end=False)
    has_minutes = any(re.search(r"[T ]\d\d?:(?!00)", stamp) for stamp in stamps)
    zone = offset_s if has_minutes else offset_s - dropped_s
    return Clock(zone, label, day_zone=zone, labels_days_at_end=False)
