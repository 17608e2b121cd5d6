"""Campbell Scientific's TOA5: four header rows, the logger's own clock, each record labelled at its end."""

from dataclasses import replace

from jobs.readers.files.sheet import Row, Sheet
from jobs.readers.files.source import FileError
from jobs.readers.formats.common import roles_at
from jobs.readers.parse import vocabulary
from jobs.readers.parse.layout import Clock, Column, Layout, ignored
from jobs.readers.parse.places import make_place

_MEANS = ("", "avg", "smp", "tot", "wvc")


def recognise(sheet: Sheet) -> Layout | None:
    station = next((row for row in sheet.head[:4] if row.cell(0).upper() == "TOA5"), None)
    if not station:
        return None
    below = sheet.below(station)
    if len(below) < 3:
        raise FileError("The four header rows of a TOA5 file are not all there.", station.line)
    names, units, processing = below[:3]
    if processing.cell(0)[:1].isdigit():  # no column is processed, so that row is empty
        processing = Row(units.line, [])
    kinds = {name: processing.cell(at).lower() for at, name in enumerate(names.cells)}

    def describe(name: str, unit_text: str | None) -> Column:
        if kinds[name] not in _MEANS:
            return ignored(name)
        column = vocabulary.describe(name, unit_text)
        # A mean irradiance is preferred to a total or a sample of the same irradiance.
        penalty = 0 if kinds[name] == "avg" else 1
        return replace(column, rank=2 * column.rank + penalty)

    return Layout(
        "Campbell TOA5",
        "toa5",
        sheet,
        Row(processing.line, names.cells),
        roles_at(names, date="TIMESTAMP|TMSTAMP"),
        describe,
        {at: unit for at, unit in enumerate(units.cells) if unit},
        place=make_place(station.line, station.cell(1)),
        clock=Clock(label="end"),
        origin="measured",
    )
