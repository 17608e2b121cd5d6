"""Solcast's CSV and JSON: each row has the end of its period, with an offset from UTC, and the period's length.

Only the name of a downloaded file has its coordinates. Source: Solcast's API reference.
"""

import re
from dataclasses import replace

from jobs.feedback import DataWarning
from jobs.readers.files.containers import records_sheet
from jobs.readers.files.sheet import Sheet
from jobs.readers.formats import table
from jobs.readers.formats.common import HEADERS, by_name, roles_at, untested
from jobs.readers.parse import vocabulary
from jobs.readers.parse.layout import PLACE_ROLES, Clock, Column, Layout, Options, ignored
from jobs.readers.parse.places import make_place
from warehouse.language.stored import coded

_NAMED_PLACE = re.compile(r"(?:csv_)?(-?\d+\.\d+)_(-?\d+\.\d+)_(?:Solcast|.*PT\d+[MH])", re.IGNORECASE)
_TYPICAL_YEAR = "2059"  # the year that Solcast dates a typical one in


def recognise(sheet: Sheet) -> Layout | None:
    for header in sheet.worded[:20]:
        found = roles_at(header, date="period[_ ]?end", period="period")
        if len(found) == 2 and sheet.below(header):
            break
    else:
        return None
    rows = [row for row in sheet.below(header) if row.cell(found["date"])[:1].isdigit()]
    periods = {match.groups() for row in rows if (match := re.fullmatch(r"PT(\d+)([MH])", row.cell(found["period"])))}
    if not periods:
        return None
    durations_s = {int(count) * (60 if unit == "M" else 3600) for count, unit in periods}
    duration_s = durations_s.pop() if len(durations_s) == 1 else None
    first_end = rows[0].cell(found["date"])
    has_offset = re.search(r"(Z|:\d\d(\.\d+)?[+-]\d\d:?\d\d)$", first_end)
    layout = table.table_layout(sheet, header, Options())
    place, notes = layout.place, [untested("Solcast")]
    named = _NAMED_PLACE.match(sheet.source.name)
    if named and place.coordinates is None and "latitude" not in layout.roles:
        place = make_place(0, "", named[1], named[2])
        notes.append(DataWarning.of(coded("assumed_place", "Took the coordinates from the file's name.")))
    return replace(
        layout,
        format="Solcast",
        source="solcast",
        roles={"date": found["date"]} | {role: at for role, at in layout.roles.items() if role in PLACE_ROLES},
        describe=by_name(HEADERS["solcast"], _unlisted),
        place=place,
        clock=Clock(None if has_offset else layout.clock.zone, "end", duration_s),
        origin="modelled",
        is_typical_year=first_end.startswith(_TYPICAL_YEAR),
        notes=tuple(notes),
    )


def recognise_json(sheet: Sheet) -> Layout | None:
    rows = sheet.document.get("estimated_actuals") if isinstance(sheet.document, dict) else None
    if not rows:
        return None
    return recognise(records_sheet(sheet.source, {name: [row.get(name) for row in rows] for name in rows[0]}))


def _unlisted(header: str, unit_text: str | None) -> Column:
    """Percentiles such as `ghi90`, and the wind at 100 m, are not the variables that they are named after."""
    return ignored(header) if re.search(r"(?i)[19]0$|100 ?m$", header) else vocabulary.describe(header, unit_text)
