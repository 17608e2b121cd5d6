"""The Baseline Surface Radiation Network's station-to-archive files: UTC, labelled at the start.

A file is a run of logical records, each under a line such as `*U0100`. Source: the BSRN Technical Plan for Data
Management (GCOS-174). UV-B is left out, as the file does not say whether it is erythemal.
"""

import re

import polars as pl

from jobs.readers.files.sheet import Row, Sheet, text_sheet
from jobs.readers.files.source import MAX_WHOLE_BYTES, FileError
from jobs.readers.formats.common import HEADERS, by_name, untested
from jobs.readers.parse.layout import Clock, Layout, Place
from jobs.readers.parse.numbers import parse_number
from jobs.readers.parse.places import make_place

_MARK = r"^\*[UC](\d{4})$"
_TIME = ("year", "month", "day", "hour", "minute")
# By logical record: how many numbers each of a time's two lines has, and the places of the means among them all.
_RECORDS = {
    "0100": (10, 11, {"global": 2, "direct": 6, "diffuse": 10, "air temperature": 18, "humidity": 19, "pressure": 20}),
    "0500": (10, 12, {"UV-A global": 2}),
}
_POSITION_LINE = 6  # of record 0004


def recognise(sheet: Sheet) -> Layout | None:
    if not sheet.head or not re.fullmatch(r"\*[UC]0001", sheet.head[0].text):
        return None
    sheet.source.require_at_most(MAX_WHOLE_BYTES, "a BSRN file")
    words = text_sheet(sheet.source, lambda line: line.str.extract_all(r"\S+"))
    lines = pl.concat(words.body()).with_columns(mark=pl.col("cells").list.first().str.extract(_MARK))
    lines = lines.with_columns(record=pl.col("mark").forward_fill())
    if (months := lines.filter(mark="0001")).height > 1:
        raise FileError("A second month begins here. Keep each month in a file of its own.", months["line"][1])
    opening = _line_of(lines, "0001", 1)
    if len(opening.cells) < 3 or not all(map(str.isdigit, opening.cells[:3])):
        raise FileError("The line of station, month and year is damaged. Download the file again.", opening.line)
    station, month, year = opening.cells[:3]
    values = _measurements(lines, "0100")
    if "0500" in lines["mark"]:
        ultraviolet = _measurements(lines, "0500").drop("line").unique(["day", "minute"], keep="first")
        values = values.join(ultraviolet, ["day", "minute"], "left", maintain_order="left")
    names = [name for name in values.columns if name not in ("line", "day", "minute")]
    minute = pl.col("minute").cast(pl.Int32, strict=False)
    cells = [pl.lit(year), pl.lit(month), pl.col("day"), minute // 60, minute % 60, *map(pl.col, names)]
    rows = values.select("line", cells=pl.concat_list(cell.cast(pl.String).fill_null("") for cell in cells))
    return Layout(
        "BSRN",
        "bsrn",
        Sheet(sheet.source, lambda _: iter([rows])),
        Row(opening.line, [*_TIME, *names]),
        {role: at for at, role in enumerate(_TIME)},
        by_name(HEADERS["bsrn"]),
        place=_place(_line_of(lines, "0004", _POSITION_LINE), station),
        clock=Clock(0, "start"),
        origin="measured",
        notes=(untested("BSRN"),),
    )


def _start_of(lines: pl.DataFrame, record: str) -> int:
    if record not in lines["mark"]:
        raise FileError(f"It lacks logical record {record}, which every BSRN file has. Download it again.")
    return int(lines.filter(mark=record)["line"][0])


def _line_of(lines: pl.DataFrame, record: str, number: int) -> Row:
    below = lines.filter(pl.col("line") > _start_of(lines, record), record=record)
    if below.height < number:
        raise FileError(f"Logical record {record} is cut short. Download the file again.", _start_of(lines, record))
    return Row(*below.select("line", "cells").row(number - 1))


def _place(position: Row, station: str) -> Place:
    """Latitude is counted from the South Pole, and longitude eastwards from 180° W."""
    from_pole, from_date_line = (parse_number(position.cell(at)) for at in (0, 1))
    if from_pole is None or from_date_line is None or min(from_pole, from_date_line) < 0:
        raise FileError("The line of the station's coordinates is damaged. Download the file again.", position.line)
    latitude, longitude = f"{from_pole - 90:.4f}", f"{from_date_line - 180:.4f}"
    return make_place(position.line, "", latitude, longitude, position.cell(2), station)


def _measurements(lines: pl.DataFrame, record: str) -> pl.DataFrame:
    """`line`, `day`, `minute` and the means, as text, from each pair of lines."""
    first_count, second_count, means = _RECORDS[record]
    own = lines.filter(pl.col("line") > _start_of(lines, record), pl.col("mark").is_null(), record=record)
    is_first = pl.int_range(pl.len()) % 2 == 0
    is_unpaired = is_first & pl.col("cells").shift(-1).is_null()
    expected = pl.when(is_first).then(first_count).otherwise(second_count)
    broken = own.filter((pl.col("cells").list.len() != expected) | is_unpaired)
    if broken.height:
        raise FileError(
            f"In record {record} each time has a line of {first_count} numbers and one of {second_count}, but not "
            "here. Download the file again.",
            broken["line"][0],
        )
    pairs = own.with_columns(pl.concat_list("cells", pl.col("cells").shift(-1))).filter(is_first)
    places = {"day": 0, "minute": 1, **means}
    return pairs.select("line", **{name: pl.col("cells").list.get(at) for name, at in places.items()})
