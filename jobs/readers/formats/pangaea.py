"""PANGAEA's tab files, in which it publishes BSRN's stations among others: UTC, and for BSRN labelled at the start."""

import re
from dataclasses import replace

import polars as pl

from jobs.readers.files.sheet import Row, Sheet
from jobs.readers.formats.common import HEADERS, by_name, replaced, roles_at, untested
from jobs.readers.parse.layout import Clock, Column, Layout, Place, ignored
from jobs.readers.parse.places import make_place
from warehouse.language.stored import coded

_DESCRIBE = by_name({**HEADERS["pangaea"], "UV-b global": ignored("", coded("", "it may be erythemal UV"))})
_DOUBTED = r"^[?/]"  # PANGAEA's marks for questionable and invalid values


def recognise(sheet: Sheet) -> Layout | None:
    header = sheet.find(r"Date/Time .*\b(SWD|DIR|DIF|UV-a global) \[W/m\*\*2\]")
    if not header:
        return None
    roles = roles_at(header, date="Date/Time", station="Event", latitude="Latitude", longitude="Longitude")
    if "date" not in roles:
        return None
    above = sheet.above(header)
    is_bsrn = any(re.search(r"\bBSRN\b", row.text) for row in above)
    measured = tuple(at for at, cell in enumerate(header.cells) if _describe(cell, None).variable)
    events = [_event(row) for row in above if re.match(r"(?!Coverage)[^*]+\*.*\bLATITUDE: ", row.text)]

    def preprocess(cells: pl.DataFrame) -> pl.DataFrame:
        return cells.with_columns(replaced(at, pl.col(str(at)).str.contains(_DOUBTED)) for at in measured)

    if "station" in roles:
        roles["station_code"] = roles.pop("station")
    return Layout(
        "BSRN" if is_bsrn else "PANGAEA",
        "bsrn" if is_bsrn else "pangaea",
        sheet,
        header,
        roles,
        _describe,
        place=events[0] if len(events) == 1 else Place(),
        places={str(event.code): event for event in events},
        clock=Clock(0, "start" if is_bsrn else None),
        origin="measured",
        preprocess=preprocess,
        preprocess_columns=measured,
        notes=(untested(coded("", "PANGAEA's files")),),
    )


def _describe(header: str, _: str | None) -> Column:
    """A header is a short name, a unit in brackets, and perhaps a comment."""
    match = re.match(r"(.*?) \[(.*?)\]", header)
    return replace(_DESCRIBE(match[1], match[2]), header=header) if match else ignored(header)


def _event(row: Row) -> Place:
    """From a line such as `Event(s): PAY (Payerne) * LATITUDE: 46.815 * LONGITUDE: 6.944 * ELEVATION: 491.0 m`."""
    title, *parts = row.text.removeprefix("Event(s):").split("*")
    fields = {key.strip(): text.strip() for key, _, text in (part.partition(":") for part in parts)}
    code, _, name = title.strip().removesuffix(")").partition(" (")
    position = (fields.get(key, "") for key in ("LATITUDE", "LONGITUDE", "ELEVATION"))
    return replace(make_place(row.line, name, *position), code=code)
