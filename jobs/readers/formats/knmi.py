"""KNMI's daily and hourly data: UT, hours labelled at their end, values in tenths, and −1 for a trace of sun or rain.

Since about 1992 KNMI derives sunshine from global radiation, so the two are not independent.
"""

import re

import polars as pl

from jobs.readers.files.sheet import Sheet
from jobs.readers.formats.common import HEADERS, by_name, number, replaced, roles_at
from jobs.readers.parse.layout import Clock, Layout
from jobs.readers.parse.places import make_place
from tiltcore.periods import DAY_S, HOUR_S

_STATION = re.compile(r"# *(\d{3}):? +(-?[\d.]+) +(-?[\d.]+) +(-?[\d.]+) +(.+)")


def recognise(sheet: Sheet) -> Layout | None:
    for header in sheet.worded:
        roles = roles_at(header, station_code=r"#? ?STN", date="YYYYMMDD")
        if len(roles) == 2:
            break
    else:
        return None
    roles |= roles_at(header, hour="HH?")
    is_hourly = "hour" in roles
    traces = tuple(roles_at(header, sunshine="SQ", rain="RH").values())

    def preprocess(cells: pl.DataFrame) -> pl.DataFrame:
        return cells.with_columns(replaced(at, number(at) == -1, "0") for at in traces)

    return Layout(
        "KNMI hourly" if is_hourly else "KNMI daily",
        "knmi",
        sheet,
        header,
        roles,
        by_name(HEADERS["knmi_hourly" if is_hourly else "knmi"]),
        places={
            match[1]: make_place(row.line, match[5], match[3], match[2], match[4])
            for row in sheet.above(header)
            if (match := _STATION.fullmatch(row.text))
        },
        clock=Clock(0, "end", HOUR_S) if is_hourly else Clock(duration_s=DAY_S, day_zone=0),
        origin="measured",
        preprocess=preprocess,
        preprocess_columns=traces,
    )
