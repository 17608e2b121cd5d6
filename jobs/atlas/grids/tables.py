"""Grids as tables: NASA SSE, POWER's regional CSV and JSON, and any of latitude, longitude and twelve months."""

import re
from typing import NamedTuple

import numpy as np
import polars as pl

from jobs.atlas.grids.fields import yearly_error
from jobs.atlas.grids.layers import UNNAMED, Contents, Meaning, known_meaning, meaning_of
from jobs.atlas.grids.points import layer_of
from jobs.atlas.grids.power import read_power_json
from jobs.readers.files.containers import open_sheets
from jobs.readers.files.sheet import Row, Sheet, clean
from jobs.readers.files.source import FileError, Source
from jobs.readers.formats import nasa_power
from jobs.readers.parse import vocabulary
from jobs.readers.parse.dates import MONTH_NUMBERS
from jobs.readers.parse.numbers import NumberReader
from jobs.readers.parse.places import parse_degrees, signed
from jobs.readers.parse.small_table import TOTAL, WORDS, with_units
from warehouse.language.stored import coded
from warehouse.names import without_accents

_AXES = {"y": "latitude", "x": "longitude"}
_TIME_ROLES = ("year", "month", "day", "day_of_year")
_FILLS = (-99, -99.9, -999, -999.9, -9999, 9999, 99999)
_SUFFIXES = re.compile(r"(?i)(\.[a-z]{2,7})+$")
_SSE = r"surface meteorology and solar energy|lower left corner"


class _Column(NamedTuple):
    at: int
    name: str
    """Its header, without the month."""
    month: int | None


def read_tables(source: Source) -> list[Contents]:
    """One for each sheet that has a grid."""
    if source.is_json:
        return [read_power_json(source)]
    headers = [(sheet, next(filter(_is_header, sheet.worded), None)) for sheet in open_sheets(source)]
    if found := [_read_table(sheet, with_units(sheet, header)) for sheet, header in headers if header]:
        return found
    raise FileError(
        "It is no grid. A table needs columns of latitude, longitude and the twelve months. For a site, use `ingest`."
    )


def _roles(header: Row) -> dict[str, int]:
    roles: dict[str, int] = {}
    for at, cell in enumerate(header.cells):
        axis = next((axis for axis in _AXES.values() if vocabulary.is_named(cell, WORDS["sites"][axis])), None)
        roles.setdefault(axis or vocabulary.role_of(cell) or "", at)
    # A GIS writes its own X and Y, beside any columns of latitude and longitude.
    return {_AXES[cell.lower()]: at for at, cell in enumerate(header.cells) if cell.lower() in _AXES} | roles


def _is_header(row: Row) -> bool:
    return len(row.cells) > 2 and set(_AXES.values()) <= set(_roles(row)) and not re.search(r"[:=] ?-?\d", row.text)


def _read_table(sheet: Sheet, header: Row) -> Contents:
    roles, above = _roles(header), [row.text for row in sheet.above(header) if row.line < header.line]
    is_power = any("NASA/POWER" in text for text in above) or "PARAMETER" in header.cells
    is_sse = any(re.search(_SSE, text, re.IGNORECASE) for text in above)
    columns = _month_columns(header) or _daily_columns(header, roles)
    rows = _rows(sheet, header, roles, columns)
    notes = []
    if is_sse:
        rows = rows.with_columns(pl.col("latitude", "longitude") + 0.5)
        notes.append(
            coded(
                "corners_not_centres",
                "SSE gives each cell's lower left corner. Its centre is half a degree north and east of that.",
            )
        )
    source = "nasa_sse" if is_sse else "nasa_power" if is_power else "table"
    title = next((text.partition(":")[2] for text in above if is_sse and text.startswith("Parameter:")), None)
    titles = [title] if title else [*reversed(above), sheet.title, _SUFFIXES.sub("", sheet.source.name)]
    layers, unused = [], []
    for (variable,), of_variable in rows.group_by("variable", maintain_order=True):
        for name in dict.fromkeys(column.name for column in columns):
            label = clean(f"{variable} {name}")
            if is_power:
                meaning = known_meaning(label, nasa_power.stated_units(above).get(label, "")) or Meaning("")
            else:
                meaning = _meaning([label, *titles])
            if not meaning.variable:
                unused.append(label or clean(title or sheet.source.name))
                continue
            points = pl.concat(_points(of_variable, column) for column in columns if column.name == name)
            layers.append(layer_of(points, str(sheet.source), label or sheet.source.name, meaning, source))
    return Contents(str(sheet.source), layers, unused, notes)


def _meaning(texts: list[str]) -> Meaning:
    """The variable of the first text that names one, and the first unit of it that any states."""
    meanings = [meaning_of(text) for text in texts if text]
    named = next((one for one in meanings if one.variable != UNNAMED), meanings[0])
    if not named.variable:
        return named
    units = (vocabulary.stated_unit(text, None, named.quantity) for text in texts)
    return named._replace(unit=named.unit or next(filter(None, units), ""))


def _month_columns(header: Row) -> list[_Column]:
    """Headers such as Jan, GHI_enero (kWh/m²/day), m01 or 1."""
    worded, numbered = [], []
    for at, cell in enumerate(header.cells):
        words = [word for word in re.finditer("[a-z]+", without_accents(cell).lower()) if word[0] in MONTH_NUMBERS]
        if len(words) == 1:  # Jan-Dec is the year
            word = words[0]
            worded.append(
                _Column(at, f"{cell[: word.start()]}{cell[word.end() :]}".strip("_-. "), MONTH_NUMBERS[word[0]])
            )
        elif number := re.fullmatch(r"(\D*)(0?[1-9]|1[0-2])(?:\.0)?( ?[(\[].*)?", cell):
            numbered.append(_Column(at, f"{number[1]}{number[3] or ''}".strip("_-. "), int(number[2])))
    if len(worded) < 2:
        return numbered if len(numbered) >= 12 else []
    # A title or a unit may stand over the first month alone.
    if len({column.month for column in worded}) == len(worded):
        name = max((column.name for column in worded), key=len)
        return [column._replace(name=name) for column in worded]
    return worded


def _daily_columns(header: Row, roles: dict[str, int]) -> list[_Column]:
    """The values of a table that has a row for each place and day or month, as POWER's daily one does."""
    if not roles.keys() & {"month", "day_of_year"}:
        if roles.keys() & {"date", "time"}:
            raise FileError(
                "It has a column of dates. Give a column for each month, or columns of year, month and day."
            )
        raise yearly_error()
    if "hour" in roles:
        raise FileError("It is a table of hours. Give an hourly grid as NetCDF, or load one place with `ingest`.")
    taken = {at for role, at in roles.items() if role not in ("", "value")}
    named = [_Column(at, cell, None) for at, cell in enumerate(header.cells) if at not in taken and cell]
    return [column for column in named if meaning_of(column.name).variable != UNNAMED] or named[-1:]


def _rows(sheet: Sheet, header: Row, roles: dict[str, int], columns: list[_Column]) -> pl.DataFrame:
    """The place, `variable` and any time of each row, with its values under their columns' numbers."""
    numeric = {role: roles[role] for role in _TIME_ROLES if role in roles} | {str(one.at): one.at for one in columns}
    places = numeric | {role: roles[role] for role in (*_AXES.values(), "variable") if role in roles}
    headers = {name: header.cell(at) for name, at in places.items()}
    cells, reader, parts = pl.col("cells"), NumberReader(), []
    for block in sheet.body():
        texts = block.filter(pl.col("line") > header.line, ~cells.list.first().str.contains(f"^{TOTAL}$")).select(
            "line",
            is_long=cells.list.slice(len(header.cells)).list.join("").str.contains(r"\S"),
            **{
                name: cells.list.get(at, null_on_oob=True).str.strip_chars().fill_null("")
                for name, at in places.items()
            },
        )
        # Footnotes, totals and repeats of the header have no coordinates.
        has_place = pl.any_horizontal(pl.col(*_AXES.values()).str.contains(r"^[^\p{L}#]*\d|^[NSEWO] ?\d"))
        texts = texts.filter(has_place)
        if not texts.height:
            continue
        if texts["is_long"].any():
            line = texts.filter("is_long")["line"][0]
            raise FileError("The row has more cells than the header names. Check the decimal mark.", line)
        parts.append(
            reader.read(texts.select(*numeric), texts["line"], headers).with_columns(
                *(_degrees(texts[axis], headers[axis], texts["line"]) for axis in _AXES.values()),
                variable=texts["variable"] if "variable" in places else pl.lit(""),
            )
        )
    if not parts:
        raise FileError("There are no rows below its header.", header.line)
    return pl.concat(parts)


def _degrees(texts: pl.Series, header: str, lines: pl.Series) -> pl.Series:
    degrees = {text: parse_degrees(signed(text, header)) for text in texts.unique()}
    numbers = texts.replace_strict(degrees, return_dtype=pl.Float64)
    is_bad = (numbers.abs() > (90 if texts.name == "latitude" else 360)).fill_null(True)
    if is_bad.any():
        at = int(np.argmax(is_bad.to_numpy()))
        raise FileError(f"{texts[at][:40]!r} is not a {texts.name} in degrees. Correct it.", lines[at])
    return numbers


def _points(rows: pl.DataFrame, column: _Column) -> pl.DataFrame:
    value = pl.col(str(column.at))
    times = rows.select(pl.selectors.by_name(_TIME_ROLES, require_all=False))
    points = rows.select(
        "latitude", "longitude", *times.columns, value=pl.when(~value.is_in(list(map(float, _FILLS)))).then(value)
    )
    return points.with_columns(month=pl.lit(column.month, pl.Float64)) if column.month else points
