"""What the formats share."""

import re
from collections.abc import Mapping
from dataclasses import replace

import polars as pl

from jobs.readers.files.sheet import Row
from jobs.readers.files.source import FileError
from jobs.readers.parse.layout import Column, Describe, ignored
from jobs.readers.parse.numbers import as_number, parse_number
from jobs.readers.parse.units import find_unit
from jobs.readers.parse.variables import variable
from tiltcore.periods import HOUR_S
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
                return ignored(header, f"{unit_text!r} is not a known unit of {name}")
            unit_text = None
        return Column(header, name, unit_text or usual_unit or None)

    return describe


def column_at(header: Row, pattern: str) -> int | None:
    """The place of the first header that matches whole, in any letter case."""
    return next((at for at, cell in enumerate(header.cells) if re.fullmatch(pattern, cell, re.IGNORECASE)), None)


def roles_at(header: Row, **patterns: str) -> dict[str, int]:
    """The places of those roles that the header has."""
    return {role: at for role, pattern in patterns.items() if (at := column_at(header, pattern)) is not None}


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
