"""SolarAnywhere, in its own layout or TMY3's: local standard time, with a summary at the end of the first line.

Source: Clean Power Research, SolarAnywhere file formats.
"""

import re
from dataclasses import replace

from jobs.readers.files.sheet import Sheet
from jobs.readers.formats import tmy3
from jobs.readers.formats.common import HEADERS, by_name, roles_at
from jobs.readers.parse import vocabulary
from jobs.readers.parse.layout import Clock, Column, Label, Layout, ignored

_LABELS: dict[str, Label] = {"end|top of": "end", "middle|cent": "center", "start|beginning": "start"}


def recognise(sheet: Sheet) -> Layout | None:
    summary = sheet.find(r"Data Version:.*Time Resolution:|Clean Power Research")
    layout = _own_layout(sheet) or (tmy3.recognise(sheet) if summary else None)
    if layout is None:
        return None
    text = summary.text if summary else ""
    method, kind, resolution = (_field(text, key) for key in ("Averaging Method", "Type", "Time Resolution"))
    label = next((label for words, label in _LABELS.items() if re.search(words, method)), layout.clock.label)
    minutes = re.match(r"(\d+) min", resolution)
    return replace(
        layout,
        format="SolarAnywhere",
        source="solaranywhere",
        clock=Clock(layout.clock.zone, label, int(minutes[1]) * 60 if minutes else None),
        is_typical_year=bool(re.search(r"typical|average|exceed|\bp\d\d|t[gdm]y", kind)),
    )


def _own_layout(sheet: Sheet) -> Layout | None:
    header = sheet.find(r"ObservationTime ?\(LST\)")
    roles = roles_at(header, date=r"ObservationTime ?\(LST\)") if header else {}
    if not header or not roles or not sheet.above(header):
        return None
    place, zone_s = tmy3.station_above(sheet, header)
    return Layout(
        "SolarAnywhere",
        "solaranywhere",
        sheet,
        header,
        roles,
        by_name(HEADERS["solaranywhere"], _unlisted),
        place=place,
        clock=Clock(zone_s),
        date_order=tmy3.date_order(sheet, header),
        origin="modelled",
    )


def _unlisted(header: str, unit_text: str | None) -> Column:
    is_other_quantity = re.search(r"(?i)Observation ?Type|100 ?m|solid|snow", header)
    return ignored(header) if is_other_quantity else vocabulary.describe(header, unit_text)


def _field(summary: str, key: str) -> str:
    match = re.search(rf"\b{key}: *([^/]*)", summary)
    return match[1].lower() if match else ""
