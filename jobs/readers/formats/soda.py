"""SoDa's HelioClim-3 and spectral (UV-A, UV-B) exports: rows labelled at their end, in UT or true solar time.

No real export was at hand. This follows SoDa's description of its unified format (soda-pro.com, HelioClim-3 help):
`#` lines of key and value, a line for each column with its unit, and the header as the last of them.
"""

import re
from dataclasses import replace

from jobs.feedback import DataWarning
from jobs.readers.files.sheet import Row, Sheet
from jobs.readers.formats import table
from jobs.readers.parse import vocabulary
from jobs.readers.parse.dates import parse_offset
from jobs.readers.parse.layout import TRUE_SOLAR, Clock, Column, Layout, Options, Zone, ignored
from jobs.readers.parse.units import is_unit
from jobs.readers.parse.variables import variable
from jobs.readers.parse.vocabulary import IN_PLANE
from warehouse.language.stored import coded
from warehouse.names import slug

_UNITS = {"irradiance": "Wh/m2", "temperature": "K", "pressure": "hPa", "depth": "mm", "speed": "m/s", "share": "%"}


def recognise(sheet: Sheet) -> Layout | None:
    if not sheet.find(r"^#.*(HelioClim|\bHC3|soda-(pro|is)|Site latitude \(positive)"):
        return None
    found = [row for row in sheet.worded if re.fullmatch(r"(?i)#? ?(date|year)", row.cell(0)) and len(row.cells) > 2]
    if not found:
        return None
    header = Row(found[-1].line, [found[-1].cell(0).lstrip("# "), *found[-1].cells[1:]])
    above = sheet.above(header)
    units = {
        slug(match[1]): match[2]
        for row in above
        if (match := re.match(r"[#\d. ]*([^(]+?)[ .]*(?:[.;].*)?\(([^()]*)\)", row.cell(0))) and is_unit(match[2])
    }
    units |= {
        slug(row.cell(0)): match[1]
        for row in above
        if (match := re.search(r"\(([^()]*)\)", row.cell(1))) and is_unit(match[1])
    }
    is_tilted = bool(sheet.find(r"^#.*(tilt|slope)[^\d]*[1-9]"))

    def describe(name: str, unit_text: str | None) -> Column:
        if slug(name) == "clear_sky":
            column = (
                ignored(name, IN_PLANE)
                if is_tilted
                else vocabulary.describe_as(name, "ghi_clear", units.get("clear_sky"))
            )
        else:
            column = vocabulary.describe(name, unit_text or units.get(slug(name)))
        if not column.variable:
            return column
        quantity = variable(column.variable).quantity
        if is_tilted and quantity == "irradiance" and "horiz" not in name.lower():
            return ignored(name, IN_PLANE)
        return replace(column, unit=column.unit or _UNITS.get(quantity))

    zone = _zone(sheet)
    note = coded(
        "untested_format",
        "The SoDa reader follows SoDa's documentation and has not met a real export; check it with --dry-run.",
    )
    return replace(
        table.table_layout(sheet, header, Options()),
        format="SoDa",
        source="soda",
        describe=describe,
        clock=Clock(zone, "end", day_zone="solar" if zone == TRUE_SOLAR else zone or 0),
        origin="modelled",
        includes_horizon=bool(sheet.find(r"^#.*horizon\b.*\b(yes|true|1)$")),
        notes=(DataWarning.of(note),),
    )


def _zone(sheet: Sheet) -> Zone | None:
    row = sheet.find(r"^#.*Time reference")
    if row is None:
        return None
    if re.search(r"(?i)\bTST\b|true solar", row.cells[-1]):
        return TRUE_SOLAR
    stated = re.search(r"(?i)\b(?:UTC?|TU)\b(?: ?([+-] ?\d\d?(?::\d\d)?))?", row.text)
    return parse_offset((stated[1] or "Z").replace(" ", "")) if stated else None
