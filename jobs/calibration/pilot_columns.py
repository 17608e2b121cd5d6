"""The columns of a table of pilot runs, their units, and the conditions that stand above its header."""

import re
from collections.abc import Collection, Iterator
from dataclasses import replace
from typing import NamedTuple

import polars as pl

from jobs.readers.files.sheet import Row, Sheet
from jobs.readers.files.source import FileError
from jobs.readers.parse.numbers import Decimal
from jobs.readers.parse.small_table import WORDS, SmallTable
from tiltcore.clearsky.wavebands import RADIOMETER_NM, UV_NM, reference_ratio
from tiltcore.water.photo_fenton import CARBON_G_MOL, IRON_G_MOL, PEROXIDE_G_MOL
from warehouse.names import slug

MEASURES = ("toc", "concentration", "count")
SEE_TEMPLATE = "`tilthouse calibrate --template` prints the layout."


class _Column(NamedTuple):
    units: dict[str, float]
    """What each unit is in the first."""
    low: float
    high: float


def _dose(g_mol: float) -> dict[str, float]:
    micromolar = dict.fromkeys(("umol_l", "μmol_l", "um", "μm"), 1e-3)
    return {"mmol_l": 1, "mm": 1, "mg_l": 1 / g_mol, "ppm": 1 / g_mol, "g_l": 1000 / g_mol, **micromolar}


_RADIOMETER = "uv_295_385(?:_?nm)?"
_FAHRENHEIT = ("f", "degf", "of")
_HOURS = dict.fromkeys(("h", "hours", "horas"), 1.0) | dict.fromkeys(("min", "minutes", "minutos"), 1 / 60)
_LENGTH = {"m": 1, "cm": 0.01, "mm": 1e-3}
# Only ratios of these two are used, so moles need no molar mass.
_CONCENTRATION = {"ug_l": 1, "μg_l": 1, "ppb": 1, "": 1, "ng_l": 1e-3, "mg_l": 1e3, "ppm": 1e3}
_CONCENTRATION |= {"umol_l": 1, "μmol_l": 1, "um": 1, "μm": 1, "mmol_l": 1e3, "mm": 1e3}
_COUNT = {
    f"{kind}{volume}": scale
    for kind in ("cfu_", "ufc_", "mpn_", "nmp_", "")
    for volume, scale in {"ml": 1, "100_ml": 0.01, "100ml": 0.01}.items()
} | {"": 1}
COLUMNS = {
    "time": _Column(_HOURS | {"s": 1 / 3600}, -24, 500),
    "toc": _Column(
        {"mg_l": 1, "mg_c_l": 1, "mgc_l": 1, "": 1, "ppm": 1, "mmol_l": CARBON_G_MOL, "mm": CARBON_G_MOL}, 0, 20_000
    ),
    "concentration": _Column(_CONCENTRATION, 0, 1e9),
    "count": _Column(_COUNT, 0, 1e13),
    "detection_limit": _Column(_COUNT | _CONCENTRATION, 1e-9, 1e9),
    "uv": _Column({"w_m2": 1, "": 1, "mw_cm2": 10}, -1, 160),
    "temp": _Column({"c": 1, "degc": 1, "oc": 1, "": 1} | dict.fromkeys(_FAHRENHEIT, 5 / 9), 0, 90),
    "lit_area": _Column({"m2": 1, "cm2": 1e-4, "ft2": 0.3048**2}, 1e-4, 1e6),
    "volume": _Column({"l": 1, "litres": 1, "liters": 1, "litros": 1, "m3": 1000, "ml": 1e-3}, 1e-3, 1e9),
    "depth": _Column(_LENGTH, 0.001, 5),
    "tube_diameter": _Column(_LENGTH, 0.005, 0.5),
    **{f"peroxide{kind}": _Column(_dose(PEROXIDE_G_MOL), 0, 5000) for kind in ("", "_added", "_residual")},
    **{f"iron{kind}": _Column(_dose(IRON_G_MOL), 0, 20) for kind in ("", "_added")},
}
NAMES = {name: pattern.replace(" ", "_") for name, pattern in WORDS["pilot"].items()}
NAMES["uv"] += f"|{_RADIOMETER}"

_NUMBER = r"[-+−]?[\d.,]*\d(?:[ '’]\d{3})*(?:[.,]\d+)?(?:[eE][-+]?\d+)?"
_WITH_UNIT = re.compile(rf"({_NUMBER})\s*([°º]?\s?[^\W\d_].*)?")
_POWER_OF_TEN = re.compile(r"\s*[x×·*]\s*10\s*\^\s*")
_NOT_DETECTED = re.compile(r"(?i)n\.? ?d\.?|bdl|<\s*(lod|loq|dl|ld|lc)|not detected|no detectado|n[aã]o detectado")


class Meaning(NamedTuple):
    """The column that a header names, and its unit if it gives one."""

    name: str
    unit: str
    waveband_share: float


def _unit(text: str) -> str:
    return re.sub(r"(^|_)(m?l|m|cm)_?(1|2)$", lambda match: match[1] + match[2] + match[3].replace("1", ""), slug(text))


def meaning_of(header: str) -> Meaning | None:
    """Whether or not it gives the unit that the column needs, which its cells may do."""
    plain = _unit(header)
    if plain in ("t", "tf", "c", "n"):  # alone, a letter may stand for anything
        return None
    for name, column in COLUMNS.items():
        if match := re.fullmatch(rf"(?:{NAMES[name]})(?:_?(?P<unit>{'|'.join(filter(None, column.units))}))?", plain):
            # A pilot's file names no place or time, so its spectrum is taken to be the reference one.
            share = reference_ratio(RADIOMETER_NM, UV_NM) if re.match(_RADIOMETER, plain) else 1
            return Meaning(name, match["unit"] or "", share)
    return None


def with_unit(name: str) -> str:
    """A header that would do for a column."""
    return f"{name}_{next(iter(COLUMNS[name].units))}"


def places_in(table: SmallTable, unwanted: Collection[str] = ()) -> dict[str, int]:
    """Where each column is, of those whose unit is known."""
    places: dict[str, int] = {}
    for at, cell in enumerate(table.header.cells):
        meaning = meaning_of(cell)
        if not meaning or meaning.name in unwanted:
            continue
        units = COLUMNS[meaning.name].units
        if meaning.unit not in units and not any(_split(text, units)[1] for text in table.texts(at)):
            continue
        if places.setdefault(meaning.name, at) != at:
            raise FileError(f"Two columns hold {meaning.name}. Keep one.", table.header.line)
    return places


def conditions_above(sheet: Sheet, header: Row) -> Iterator[SmallTable]:
    """A table of one cell for each, written as `Volume (L), 39`, `Volume, 39, L` or `Volume: 39 L`."""
    for row in sheet.above(header):
        parts = [part.strip(" #") for cell in row.cells for part in re.split("[:=]", cell) if part.strip(" #")]
        for name, value, after in zip(parts, parts[1:], [*parts[2:], ""], strict=False):
            meaning = meaning_of(name)
            if meaning and meaning.name not in ("time", *MEASURES) and _WITH_UNIT.fullmatch(value):
                units = COLUMNS[meaning.name].units
                text = f"{value} {after}" if after and _unit(after) in units else value
                if re.fullmatch(_NUMBER, _split(text, units)[0]):  # else it is a remark, such as "UV: 2 sensors"
                    yield SmallTable(sheet, Row(row.line, [name]), [Row(row.line, [text])])


def _split(text: str, units: Collection[str]) -> tuple[str, str]:
    """A cell's number, and the unit after it if that is one of the column's."""
    match = _WITH_UNIT.fullmatch(text)
    return (match[1], _unit(match[2])) if match and match[2] and _unit(match[2]) in units else (text, "")


def in_standard_units(
    table: SmallTable, places: dict[str, int], decimal: Decimal | None, plain_unit: str = ""
) -> pl.DataFrame:
    """The columns as numbers, with `is_below_limit` for a sample such as <1 or ND; the latter reads as 0.

    `plain_unit` is that of a detection limit which gives none.
    """
    rows = [Row(row.line, [row.cell(at) for at in range(len(table.header.cells))]) for row in table.rows]
    cell_units: dict[str, list[str]] = {name: [] for name in places}
    is_below_limit = [False] * len(rows)
    for name, at in places.items():
        for number, row in enumerate(rows):
            text = row.cells[at]
            if name in (*MEASURES, "peroxide_residual"):
                is_below = bool(_NOT_DETECTED.fullmatch(text) or text.startswith(("<", "≤")))
                is_below_limit[number] |= is_below and name in MEASURES
                text = "0" if _NOT_DETECTED.fullmatch(text) else _POWER_OF_TEN.sub("e", text.lstrip("<≤ "))
            row.cells[at], unit = _split(text, COLUMNS[name].units)
            cell_units[name].append(unit)
    under_1000 = [places[name] for name in ("uv", "temp") if name in places]
    numbers = replace(table, rows=rows).numbers(places, decimal, under_1000=under_1000)
    converted = [_converted(numbers[name], cell_units[name], table, at, plain_unit) for name, at in places.items()]
    return pl.DataFrame([*converted, pl.Series("is_below_limit", is_below_limit)])


def _converted(values: pl.Series, cell_units: list[str], table: SmallTable, at: int, plain_unit: str) -> pl.Series:
    header, (units, low, high) = table.header.cell(at), COLUMNS[values.name]
    meaning = meaning_of(header)
    assert meaning
    converted = []
    for value, cell_unit, row in zip(values, cell_units, table.rows, strict=True):
        unit = cell_unit or meaning.unit or (plain_unit if meaning.name == "detection_limit" else "")
        if value and unit not in units:
            raise FileError(f"{row.cell(at)} in column {header!r} has no unit. Give it in the header.", row.line)
        if value is not None:
            value = (value - (32 if unit in _FAHRENHEIT else 0)) * units.get(unit, 1) / meaning.waveband_share
            if not low <= value <= high:
                raise FileError(
                    f"{row.cell(at)} in column {header!r} is outside the limits of {low:g} to {high:g} for "
                    f"{with_unit(meaning.name)}. Check the unit.",
                    row.line,
                )
        converted.append(value)
    return pl.Series(values.name, converted, pl.Float64)
