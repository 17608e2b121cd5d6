"""NREL's MIDC: local standard time, named by the time column; each row is labelled at its end."""

import re
from dataclasses import replace

from jobs.readers.files.sheet import Sheet
from jobs.readers.formats import table
from jobs.readers.formats.common import column_at
from jobs.readers.formats.table_remarks import STANDARD_ZONES_H
from jobs.readers.parse import vocabulary
from jobs.readers.parse.layout import Clock, Column, Layout, Options
from tiltcore.periods import HOUR_S

_ZONES = "|".join(STANDARD_ZONES_H)


def recognise(sheet: Sheet) -> Layout | None:
    may_be_headless = bool(sheet.head) and sheet.head[0].text[:1].isdigit()
    if not (may_be_headless or sheet.find(rf"(\b|_)({_ZONES})\b.*\[|\[.*(\b|_)({_ZONES})\b")):
        return None
    header = table.find_header(sheet, Options())
    clock_at = column_at(header, rf"(DATE \(MM/DD/YYYY\)_)?({_ZONES})") if header else None
    if header is None or clock_at is None or "[" not in header.text:
        return None
    layout = table.table_layout(sheet, header, Options())
    roles = {role: at for role, at in layout.roles.items() if role != "time"}
    if clock_at not in roles.values():
        has_colon = any(":" in row.cell(clock_at) for row in sheet.below(header)[:3])
        roles["time" if has_colon else "hhmm"] = clock_at

    def describe(text: str, unit_text: str | None) -> Column:
        # Stations have several instruments of a kind: take the first, but a fixed one before one on a tracker.
        column = vocabulary.describe(text, unit_text)
        penalty = 10 if re.search(r"(?i)tracker|calc|uncorr", text) else 0
        return replace(column, rank=(column.rank + penalty) * 10_000 + header.cells.index(text))

    zone_s = STANDARD_ZONES_H[re.split(r"_", header.cell(clock_at))[-1].lower()] * HOUR_S
    return replace(
        layout,
        format="MIDC",
        source="midc",
        roles=roles,
        describe=describe,
        clock=Clock(zone_s, "end"),
        origin="measured",
    )
