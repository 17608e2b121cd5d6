"""The values of a table of prices or loads: which columns hold them, and in what unit."""

import re
from dataclasses import dataclass, replace
from typing import Literal

import numpy as np
import polars as pl

from jobs.readers.files.source import FileError
from jobs.readers.parse.small_table import WORDS
from jobs.readers.parse.vocabulary import mentions
from jobs.schedules import cells
from jobs.schedules.tables import Table
from tiltcore.arrays import Floats
from tiltcore.periods import HOUR_S
from warehouse.names import slug
from warehouse.settings.tariffs import MAX_VALUE, Profile

Kind = Literal["price", "export", "load"]

_WORDS = WORDS["schedule"]
_POWER_OR_ENERGY = re.compile(r"(?i)(?<![a-z/])(?:([km]) ?)?w[ .·/-]?(h?)(?:med)?(?![a-z/])")
_SPELLED_OUT = re.compile(
    r"(?i)(?<![a-z])(?:(kilo|quilo)|(mega))?[ -]?(?:watts?|vatios?)(?:[ -]?(h)(?:ours?|oras?|rs?)?)?(?![a-z])"
)
_OTHER_UNIT = re.compile(r"(?i)[(\[] ?([kmg]?j|gwh?|(?:k|mm)?btu(?:/hr?)?|therms?|a|amps?|%|p\.?u\.?) ?[)\]]")
_ENERGY = re.compile(r"(?i)(?<![a-z])([km]) ?w[ .·-]?h(?![a-z])")
_CENTS = re.compile(
    r"(?i)¢|(?<![a-z])(cents?|centavos?|c[eé]ntimos?|pence|paise|rappen)(?![a-z])"
    r"|(?<![a-z])(c|p|ctv?s?\.?|cusd|usc|ceur|[öøo]re|(?-i:GBp|[A-Z]{2}c))[€$]? ?/ ?([km] ?w|unit)"
)
_POR = re.compile(r"(?i)(precio|pre[cç]o|valor|tarifa|c[ou]sto|\$|€) +p/")  # short for "por", not for pence
_MILLS = re.compile(r"(?i)(?<![a-z])mills? ?(/|per )")  # thousandths of a dollar
_CURRENCY = re.compile(r"(?<![A-Za-z])([A-Z]{3}|R\$|US\$|€) ?/ ?(?i:[km]wh)")
_CURRENCY_CODES = {"R$": "BRL", "US$": "USD", "€": "EUR"}
_PER_KWH = {"kWh": 1, "MWh": 1e-3, "cents/kWh": 0.01}
_KILO = {"": 1e-3, "k": 1, "m": 1e3}
# Above this, a price without a unit may be in pesos for a kWh, in cents, or in dollars for a MWh.
_SURELY_PER_KWH = 3
# A market's price may fall to -999, so only longer codes can be told from prices.
_FILL_CODES = (-9999, -9999.9, -99999, -999999)


@dataclass(frozen=True)
class Values:
    """One row for each value of a table, in the file's order.

    Attributes
    ----------
    rows : `line`, `value` (NULL if it is missing), and the texts that say when, by their role in `Table.when`.
    time_header : That of the column that has the times of day.
    unit_texts : Where its unit may stand, best first.
    """

    rows: pl.DataFrame
    time_header: str
    unit_texts: tuple[str, ...]

    @property
    def numbers(self) -> Floats:
        return self.rows["value"].to_numpy()

    @property
    def currency(self) -> str | None:
        match = self._find(_CURRENCY)
        return _CURRENCY_CODES.get(match[1], match[1]) if match else None

    def _find(self, pattern: re.Pattern[str]) -> re.Match[str] | None:
        return next(filter(None, (pattern.search(_with_symbols(text)) for text in self.unit_texts)), None)

    def per_kwh(self, unit: str | None) -> Floats:
        if (is_code := np.isin(self.numbers, _FILL_CODES)).any():
            line = self.rows["line"][int(is_code.argmax())]
            raise FileError("The price looks like a code for a missing value. Leave such cells empty.", line)
        if unit:
            return self.numbers * _PER_KWH[unit]
        # A header that names its money is not overruled by the cents of a title.
        priced = self
        if re.search(cells.MONEY, self.unit_texts[0]) or _CURRENCY.search(self.unit_texts[0]):
            priced = replace(self, unit_texts=self.unit_texts[:1])
        energy, is_cents = self._find(_ENERGY), bool(priced._find(_CENTS))
        if not (energy or is_cents) and np.nanmax(np.abs(self.numbers)) > _SURELY_PER_KWH:
            raise FileError('It does not say what its prices are for. Give unit = "kWh", "MWh" or "cents/kWh".')
        parts = 1000 if priced._find(_MILLS) else 100 if is_cents else 1
        return self.numbers / (_KILO[energy[1].lower()] if energy else 1) / parts

    def kw(self, unit: str | None, step_s: int, is_scaled: bool) -> Floats:
        """A load that `is_scaled` to a yearly total gives only a shape, so it may be in any unit."""
        if (self.numbers < 0).any():
            line = self.rows["line"][int(np.nanargmin(self.numbers))]
            raise FileError("A load cannot be negative. Give what is consumed, without any generation.", line)
        header = _with_symbols(self.unit_texts[0])
        if not unit and not _POWER_OR_ENERGY.search(header) and (other := _OTHER_UNIT.search(header)):
            if is_scaled:
                return self.numbers
            raise FileError(f"Its values are in {other[1]}. Convert them to kW or kWh, or scale them with yearly_kwh.")
        match = _POWER_OR_ENERGY.match(unit) if unit else self._find(_POWER_OR_ENERGY)
        if match:
            return self.numbers * _KILO[(match[1] or "").lower()] * (HOUR_S / step_s if match[2] else 1)
        if step_s != HOUR_S:
            raise FileError(
                f'Its values for {step_s // 60} minutes could be power or energy. Give unit = "kW" or "kWh".'
            )
        return self.numbers


def _with_symbols(text: str) -> str:
    """With Wh for watt-hours, and so on."""

    def symbol(unit: re.Match[str]) -> str:
        return f" {'k' if unit[1] else 'M' if unit[2] else ''}W{'h' if unit[3] else ''}"

    return _SPELLED_OUT.sub(symbol, _POR.sub(r"\1/", text))


def values_of(table: Table, kind: Kind, column: str | None, profile: Profile) -> Values:
    across = _across(table) if column is None else None
    role, places = across or (None, [_column(table, kind, column)])
    body = table.body
    for at in places:
        body = body.without(at, rf" ?(?:{cells.MONEY}) ?") if body.texts(at).str.contains(cells.MONEY).any() else body
    # Read as one column, so that any cell of the table can show its decimal mark.
    stacked = [row._replace(cells=[row.cell(at)]) for row in body.rows for at in places]
    header = body.header._replace(cells=["values" if across else table.header(places[0])])
    numbers = replace(body, header=header, rows=stacked).numbers({"value": 0}, profile.decimal)
    rows = pl.DataFrame({"line": body.lines, **{name: body.texts(at) for name, at in table.when.items()}})
    if role:
        rows = rows.drop(role, strict=False).join(
            pl.DataFrame({role: list(map(table.header, places))}), how="cross", maintain_order="left_right"
        )
    rows = rows.hstack(numbers)
    if not rows["value"].count():
        raise FileError("It has no values.", body.header.line)
    if (too_large := rows.filter(pl.col("value").abs() > MAX_VALUE)).height:
        raise FileError("The value is too large. Correct it, or leave the cell empty.", too_large["line"][0])
    time_header = table.header(table.when.get("time", table.when.get("date", len(body.header.cells))))
    # A missing value keeps its row, whose time may show how the others are labelled; an unused 25th hour does not.
    has_label = pl.all_horizontal(pl.col(list(table.when)) != "") if table.when and role != "time" else False
    rows = rows.filter(pl.col("value").is_not_null() | has_label)
    return Values(rows, time_header, (table.header(places[0]), table.remarks))


def export_column(table: Table) -> str | None:
    """The header of export prices, in a table that also has import prices."""
    headers = [header for header in map(table.header, table.numeric) if mentions(header, _WORDS["export"])]
    return headers[0] if len(headers) == 1 < len(table.numeric) else None


def _across(table: Table) -> tuple[str, list[int]] | None:
    """What the headers say, and their columns, where the values fill many."""
    if table.hours_across:
        return "time", table.hours_across
    headers = {at: table.header(at) for at in table.numeric}
    months = [at for at, header in headers.items() if cells.month_of(header) or header.isdigit()]
    days = [at for at, header in headers.items() if cells.days_of(header)]
    if max(len(months), len(days)) < 2:
        return None
    return ("month", months) if len(months) > len(days) else ("days", days)


def _column(table: Table, kind: Kind, named: str | None) -> int:
    headers, key = {at: table.header(at) for at in table.numeric}, "export_column" if kind == "export" else "column"
    choice = ", ".join(repr(header) for header in headers.values() if header) or "none with a header"
    if named is not None:
        found = [
            at for at, header in headers.items() if slug(named) in (slug(header), slug(re.split(r"[(\[]", header)[0]))
        ]
        if len(found) != 1:
            raise FileError(
                f"No one column of numbers is called {named!r}. There are {choice}.", table.body.header.line
            )
        return found[0]
    if not headers:
        raise FileError("No column holds plain numbers. Put any unit in the header.", table.body.header.line)
    if sum(mentions(header, _WORDS["season"]) for header in headers.values()) > 1:
        raise FileError(
            "Its columns are seasons, whose months differ between hemispheres and utilities. Give it a column for "
            "each month, or write the values as hourly and exceptions."
        )
    others = {"price": ["export"], "export": [], "load": ["export", "not_load"]}[kind]
    possible = [at for at, header in headers.items() if not any(mentions(header, _WORDS[one]) for one in others)]
    likely = [at for at in possible if mentions(headers[at], _WORDS[kind])]
    for found in (likely, possible):
        if len(found) == 1:
            return found[0]
    raise FileError(f"Say which column to take, with {key}. There are {choice}.", table.body.header.line)
