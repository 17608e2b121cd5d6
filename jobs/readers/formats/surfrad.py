"""NOAA's SURFRAD daily files: UTC, labelled at the end, each value followed by its quality flag."""

import re

import polars as pl

from jobs.readers.files.sheet import Row, Sheet
from jobs.readers.formats.common import by_name, number, replaced
from jobs.readers.parse.layout import Clock, Column, Layout, ignored
from jobs.readers.parse.places import make_place
from warehouse.language.stored import coded

_WIDTH = 48
COLUMNS = {
    8: Column("dw_solar", "ghi", "W/m2"),
    12: Column("direct_n", "dni", "W/m2"),
    14: Column("diffuse", "dhi", "W/m2"),
    28: ignored("uvb", coded("", "erythemal UV is not UV-B")),
    38: Column("temp", "temp_air", "C"),
    40: Column("rh", "relative_humidity", "%"),
    42: Column("windspd", "wind_speed", "m/s"),
    46: Column("pressure", "pressure", "hPa"),
}
BAD_FLAG = 1


def recognise(sheet: Sheet) -> Layout | None:
    if len(sheet.head) < 2 or not (match := re.fullmatch(r"(\S+) -?(\S+) (\S+) m version \d+", sheet.head[1].text)):
        return None
    name, position = sheet.head[:2]

    def preprocess(cells: pl.DataFrame) -> pl.DataFrame:
        return cells.with_columns(replaced(at, number(at + 1) == BAD_FLAG) for at in COLUMNS)

    return Layout(
        "SURFRAD",
        "surfrad",
        sheet,
        Row(position.line, [COLUMNS[at].header if at in COLUMNS else "" for at in range(_WIDTH)]),
        {"year": 0, "month": 2, "day": 3, "hour": 4, "minute": 5},
        by_name({column.header: column for column in COLUMNS.values()}),
        # Every station lies west of Greenwich, though older files write the longitude without its sign.
        place=make_place(position.line, name.text, match[1], f"-{match[2]}", match[3]),
        clock=Clock(0, "end"),
        origin="measured",
        preprocess=preprocess,
        preprocess_columns=tuple(at + flag for at in COLUMNS for flag in (0, 1)),
    )
