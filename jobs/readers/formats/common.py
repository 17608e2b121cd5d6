"""What the formats share."""

import re
from collections.abc import Mapping
from dataclasses import replace

import polars as pl

from jobs.feedback import DataWarning
from jobs.readers.files.sheet import Row, Sheet
from jobs.readers.files.source import FileError
from jobs.readers.parse.layout import Column, Describe, Options, ignored
from jobs.readers.parse.numbers import NumberReader, as_number, parse_number
from jobs.readers.parse.units import find_unit
from jobs.readers.parse.variables import variable
from tiltcore.periods import HOUR_S
from warehouse.language.stored import coded
from warehouse.names import slug
from warehouse.package_data import packaged_toml

HEADERS: dict[str, dict[str, str]] = packaged_toml("jobs.readers.formats", "headers")
"""By format, for `by_name`."""


def by_name(meanings: Mapping[str, str | Column], otherwise: Describe | None = None) -> Describe:
    """Describe columns from a table of `variable:unit` by header, in any letter case and spacing.

    A unit that the file states wins over the table's.
    """
    table = {slug(header): meaning for header, meaning in meanings.items()}

    def describe(header: str, unit_text: str | None) -> Column:
        meaning = table.get(slug(header))
        if meaning is None:
            return otherwise(header, unit_text) if otherwise else ignored(header)
        if isinstance(meaning, Column):
            return replace(meaning, header=header)
        name, _, usual_unit = meaning.partition(":")
        if unit_text and not find_unit(unit_text, variable(name).quantity):
            if variable(name).quantity != "number":
                return ignored(header, coded("", "{unit!r} is not a known unit of {name}", unit=unit_text, name=name))
            unit_text = None
        return Column(header, name, unit_text or usual_unit or None)

    return describe


def site_altitude(text: str, source: str) -> str:
    """A header's altitude, unless the source is NASA POWER, whose elevation is the mean of a wide cell."""
    return "" if re.search(r"(?i)nasa\W{0,3}(larc\W)?power|power\.larc", source) else text


def column_at(header: Row, pattern: str) -> int | None:
    """The place of the first header that matches whole, in any letter case."""
    return next((at for at, cell in enumerate(header.cells) if re.fullmatch(pattern, cell, re.IGNORECASE)), None)


def roles_at(header: Row, **patterns: str) -> dict[str, int]:
    """The places of those roles that the header has."""
    return {role: at for role, pattern in patterns.items() if (at := column_at(header, pattern)) is not None}


def years_in_turn(sheet: Sheet, header: Row, at: int) -> list[int]:
    """The years in a column if each follows the one before, as real years do; else none."""
    texts = whole_columns(sheet, header, {"year": at})["year"].str.extract(r"\b\d{4}\b|/\d\d$", 0)
    years = texts.str.strip_prefix("/").cast(pl.Int32, strict=False).drop_nulls().rle().struct.field("value")
    return years.to_list() if (years.diff().drop_nulls() == 1).all() else []


def zone_from_hours(text: str, line: int) -> int:
    """Seconds ahead of UTC, from a cell that gives hours."""
    hours = parse_number(text)
    if hours is None or not -12 <= hours <= 14:
        raise FileError(f"{text[:40]!r} is not a time zone in hours from UTC. Correct it.", line)
    return round(hours * HOUR_S)


def number(at: int) -> pl.Expr:
    """A cell as a number, for `Layout.preprocess`."""
    return as_number(str(at))


def replaced(at: int, where: pl.Expr, text: str = "") -> pl.Expr:
    """A column with other text in some cells, for `Layout.preprocess`."""
    return pl.when(where).then(pl.lit(text)).otherwise(str(at)).alias(str(at))


def with_numbers(cells: pl.DataFrame, headers: dict[str, str], is_data: pl.Expr, options: Options) -> pl.DataFrame:
    """Some columns, whose headers are given by name, read as numbers by the rules for every value. Notes give NULL."""
    texts = cells.select(pl.when(is_data).then(name).otherwise(pl.lit("")) for name in headers)
    return cells.with_columns(NumberReader(options.decimal).read(texts, cells["line"], headers))


def as_cells(values: pl.Expr) -> pl.Expr:
    """Computed numbers as text, for `Layout.preprocess`. They replace the first column that they are computed from."""
    return values.round(4).cast(pl.String).fill_null("")


def renamed(header: Row, names: Mapping[int, str]) -> Row:
    """A header with other names for the columns that `Layout.preprocess` computes."""
    return Row(header.line, [names.get(at, cell) for at, cell in enumerate(header.cells)])


def whole_columns(sheet: Sheet, header: Row, places: Mapping[str, int]) -> pl.DataFrame:
    """`line` and some columns as text, for a format whose meaning shows only in all its rows."""
    cell = pl.col("cells").list
    columns = {name: cell.get(at, null_on_oob=True).fill_null("").str.strip_chars() for name, at in places.items()}
    return pl.concat(block.filter(pl.col("line") > header.line).select("line", **columns) for block in sheet.body())


def untested(name: str) -> DataWarning:
    """The note of a reader that was written from its format's description alone."""
    note = coded(
        "untested_format", "The reader of {name} has not been tried on a real file. Check the result.", name=name
    )
    return DataWarning.of(note)
