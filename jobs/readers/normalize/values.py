"""A record's values in the warehouse's variables and units."""

import re
from dataclasses import dataclass, field, replace

import numpy as np

from jobs.feedback import DataWarning
from jobs.readers.files.source import FileError
from jobs.readers.normalize import magnitudes
from jobs.readers.normalize.magnitudes import SolarContext
from jobs.readers.parse.layout import Column, InferenceHints
from jobs.readers.parse.records import Record
from jobs.readers.parse.units import Unit, named_unit
from jobs.readers.parse.variables import VARIABLES, variable
from tiltcore.arrays import Floats
from tiltcore.periods import DAY_S
from warehouse.frames import floats

# No weather is −99 of anything, and no irradiance exactly 9999. Shorter runs of nines are codes only where impossible.
_NEGATIVE_CODES = (
    -99,
    -99.9,
    -99.99,
    -999,
    -999.9,
    -999.99,
    -9900,
    -9990,
    -9999,
    -9999.9,
    -9999.99,
    -6999,
    -7999,
    -99999,
    -999999,
)
_LARGE_CODES = (9999, 9999.9, 9999.99, 99999, 999999)
_AMBIGUOUS_CODES = (99, 99.9, 99.99, 999, 999.9, 999.99, 6999, 7999, -9, -9.9, -9.99, -9.999)
_GLOBALS = ("ghi", "ghi_clear", "uv", "uva", "uv_295_385")
_LEADERS = {"dni_clear": "ghi_clear", "dhi_clear": "ghi_clear", "uvb": "uva"}
_TRUE_UVB_SHARE = (0.008, 0.06)  # of UV-A; erythemally weighted irradiance is about 0.003


@dataclass
class Values:
    """Arrays by the name of their column in the warehouse."""

    arrays: dict[str, Floats] = field(default_factory=dict)
    used: list[Column] = field(default_factory=list)
    ignored: list[Column] = field(default_factory=list)
    notes: list[DataWarning] = field(default_factory=list)


def without_fills(record: Record, fills: tuple[float, ...]) -> Record:
    """The record with NULL for the codes that are never values."""
    rows = record.rows
    for column in record.columns:
        codes = {*fills, *column.fills, *_NEGATIVE_CODES}
        if column.variable not in ("pressure", "power"):
            codes.update(_LARGE_CODES)
        if column.unit == "0.1C":
            codes.remove(-99)  # −9.9 °C
        values = rows[str(column.variable)]
        is_fill = values.is_in([float(code) for code in codes]).fill_null(False)
        if is_fill.any():
            rows = rows.with_columns(values.set(is_fill, None))
    return replace(record, rows=rows)


def convert(record: Record, context: SolarContext, hints: InferenceHints, angstrom_exponent: float) -> Values:
    """`angstrom_exponent` moves optical depth to 500 nm where the file has none of its own."""
    result = Values()
    units: dict[str, Unit] = {}
    for column in sorted(
        record.columns, key=lambda column: (column.variable not in _GLOBALS, column.variable != "ghi")
    ):
        name = str(column.variable)
        values = floats(record.rows, name)
        if np.isnan(values).all():
            result.ignored.append(replace(column, why_ignored="it has no values"))
            continue
        hinted = hints.units.get(column.header)
        unit = named_unit(hinted, variable(name).quantity) if hinted else _unit(column, record, context, units)
        if unit is None:
            result.ignored.append(replace(column, why_ignored=_no_unit(column)))
            continue
        units[name], limits = unit, variable(name)
        converted = unit.convert(values, context.duration_s)
        is_impossible = (converted < limits.low) | (converted > limits.high)
        if is_impossible.any():
            converted = np.where(is_impossible & np.isin(values, (*_AMBIGUOUS_CODES, *_LARGE_CODES)), np.nan, converted)
        result.arrays[limits.column] = converted
        result.used.append(replace(column, unit=unit.name))
    _note_assumed_units(record, result)
    _complete_irradiance(result.arrays)
    _complete_aerosol(result, context, angstrom_exponent)
    return result


def _unit(column: Column, record: Record, context: SolarContext, known: dict[str, Unit]) -> Unit | None:
    name = str(column.variable)
    values = floats(record.rows, name)
    if variable(name).quantity != "irradiance":
        return magnitudes.other_unit(column, np.where(np.isin(values, _AMBIGUOUS_CODES[2:]), np.nan, values), context)
    if name == "poa":
        return magnitudes.plane_unit(column, values, context, known.get("ghi"))
    if name in _GLOBALS:
        try:
            return magnitudes.global_unit(column, values, context, known.get("ghi"))
        except FileError:
            if name.startswith("uv") and not column.unit and not column.is_named_by_user and len(record.columns) > 1:
                return None  # as likely as not, the UV index
            raise
    leader = known.get(_LEADERS.get(name, "ghi"))
    if name == "uvb" and not column.unit:
        uva = floats(record.rows, "uva")
        share = np.nansum(values + 0 * uva) / max(np.nansum(uva + 0 * values), 1e-9)
        return leader if _TRUE_UVB_SHARE[0] <= share <= _TRUE_UVB_SHARE[1] else None
    if leader is None and not column.unit and context.step == "subdaily" and 20 < np.nanmax(values) < 1500:
        column = replace(column, unit="W/m2")
    unit = magnitudes.companion_unit(column, context, leader)
    if unit and np.nanquantile(unit.convert(values, context.duration_s), 0.9) > variable(name).high:
        return None
    return unit


def _no_unit(column: Column) -> str:
    if str(column.variable).startswith("uv") and not column.unit:
        return "without a known unit it may be erythemal UV or the UV index"
    if column.variable == "power" and not column.unit:
        return f'it has no unit; give --column "{column.header}=power:kW", or W, or kWh'
    return f"its values do not fit {column.unit}" if column.unit else "its unit is not clear from its values"


def _note_assumed_units(record: Record, result: Values) -> None:
    stated = {column.header: column.unit for column in record.columns}
    assumed = [
        f"{column.header!r} in {column.unit}"
        for column in result.used
        if column.unit != "1" and (not stated[column.header] or _was_widened(str(stated[column.header]), column))
    ]
    if assumed:
        note = f"Took {', '.join(assumed)}, going by the values; --column overrides."
        result.notes.append(DataWarning("assumed_unit", note))


def _was_widened(stated: str, column: Column) -> bool:
    quantity = variable(str(column.variable)).quantity
    return named_unit(stated, quantity).name != column.unit


def _complete_irradiance(arrays: dict[str, Floats]) -> None:
    if (beam := arrays.pop("bhi_w_m2", None)) is None:
        return
    if "ghi_w_m2" in arrays and "dhi_w_m2" not in arrays:
        arrays["dhi_w_m2"] = arrays["ghi_w_m2"] - beam
    elif "dhi_w_m2" in arrays and "ghi_w_m2" not in arrays:
        arrays["ghi_w_m2"] = arrays["dhi_w_m2"] + beam


def _complete_aerosol(result: Values, context: SolarContext, default_exponent: float) -> None:
    """Optical depth at 500 nm by Ångström's law, from the nearest wavelength, on days when the file has none.

    A single sample without 500 nm stays empty: its channel was screened out, not absent.
    """
    arrays = result.arrays
    others = [int(name[3:]) for name in arrays if re.fullmatch(r"aod\d+", name) and name not in VARIABLES]
    if not others:
        return
    aod500 = arrays.get("aod500", np.full(len(context.start_s), np.nan))
    exponent = arrays.get("angstrom_exponent", np.full(len(aod500), np.nan))
    day = context.start_s // DAY_S
    is_open = ~np.isin(day, day[~np.isnan(aod500)])
    for wavelength_nm in sorted(others, key=lambda nm: abs(nm - 500)):
        moved = arrays.pop(f"aod{wavelength_nm}") * (wavelength_nm / 500) ** np.nan_to_num(
            exponent, nan=default_exponent
        ).clip(-2, 5)
        aod500 = np.where(is_open & np.isnan(aod500), moved, aod500)
    arrays["aod500"] = aod500
    if (is_open & ~np.isnan(aod500) & np.isnan(exponent)).any():
        note = f"Without an Ångström exponent, aod500 assumes {default_exponent:g} (aerosol.angstrom_exponent)."
        result.notes.append(DataWarning("assumed_angstrom_exponent", note))
