"""A record's values in the warehouse's variables and units."""

import re
from dataclasses import dataclass, field, replace

import numpy as np

from jobs.feedback import DataWarning
from jobs.readers.files.source import FileError
from jobs.readers.normalize import magnitudes
from jobs.readers.normalize.brightness import Days
from jobs.readers.normalize.global_units import WATTS, UnitQuestion
from jobs.readers.normalize.magnitudes import SolarContext
from jobs.readers.normalize.other_units import OtherUnits
from jobs.readers.parse.layout import Column, InferenceHints
from jobs.readers.parse.records import Record
from jobs.readers.parse.units import Unit, named_unit
from jobs.readers.parse.variables import ON_A_PLANE, POWERS, VARIABLES, variable
from tiltcore.arrays import Bools, Floats
from tiltcore.periods import DAY_S
from warehouse.frames import floats
from warehouse.language.stored import coded, joined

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
_COMPONENTS = ("dni", "dhi", "bhi")
_LEADERS = {"dni_clear": "ghi_clear", "dhi_clear": "ghi_clear", "uvb": "uva"}
_TRUE_UVB_SHARE = (0.008, 0.06)  # of UV-A; erythemally weighted irradiance is about 0.003


@dataclass
class Values:
    """Arrays by the name of their column in the warehouse."""

    arrays: dict[str, Floats] = field(default_factory=dict)
    used: list[Column] = field(default_factory=list)
    ignored: list[Column] = field(default_factory=list)
    notes: list[DataWarning] = field(default_factory=list)
    units: dict[str, Unit] = field(default_factory=dict)
    """By variable."""
    left_out: dict[str, Bools] = field(default_factory=dict)
    """By variable, the rows of stretches that its unit makes impossible."""


def without_fills(record: Record, fills: tuple[float, ...]) -> Record:
    """The record with NULL for the codes that are never values."""
    rows = record.rows
    for column in record.columns:
        codes = {*fills, *column.fills, *_NEGATIVE_CODES}
        if column.variable not in ("pressure", *POWERS):
            codes.update(_LARGE_CODES)
        if column.unit == "0.1C":
            codes.remove(-99)  # −9.9 °C
        values = rows[str(column.variable)]
        numbers = floats(rows, values.name)
        low, high = np.fmin.reduce(numbers, initial=np.inf), np.fmax.reduce(numbers, initial=-np.inf)
        if within_range := [float(code) for code in codes if low <= code <= high]:
            rows = rows.with_columns(values.set(values.is_in(within_range).fill_null(False), None))
    return replace(record, rows=rows)


def convert(
    record: Record, context: SolarContext, hints: InferenceHints, others: OtherUnits, angstrom_exponent: float
) -> Values:
    """`angstrom_exponent` moves optical depth to 500 nm where the file has none of its own."""
    result = Values()
    for column in sorted(
        record.columns, key=lambda column: (column.variable not in _GLOBALS, column.variable != "ghi")
    ):
        name = str(column.variable)
        values = floats(record.rows, name)
        if np.isnan(values).all():
            result.ignored.append(replace(column, why_ignored=coded("", "it has no values")))
            continue
        hinted = hints.units.get(column.header)
        unit = named_unit(hinted, variable(name).quantity) if hinted else None
        if name in _GLOBALS:
            unit = _global_unit(column, record, context, unit, others, result)
        else:
            unit = unit or _unit(column, record, context, result)
        if unit is None:
            result.ignored.append(replace(column, why_ignored=_no_unit(column)))
            continue
        result.units[name], limits = unit, variable(name)
        converted = context.convert(values, unit)
        is_impossible = (converted < limits.low) | (converted > limits.high)
        if is_impossible.any():
            converted = np.where(is_impossible & np.isin(values, (*_AMBIGUOUS_CODES, *_LARGE_CODES)), np.nan, converted)
        if (is_left_out := result.left_out.get("ghi" if name in _COMPONENTS else name)) is not None:
            converted = np.where(is_left_out, np.nan, converted)
        result.arrays[limits.column] = converted
        result.used.append(replace(column, unit=unit.name))
    _note_assumed_units(record, result)
    _complete_irradiance(result.arrays)
    _complete_aerosol(result, context, angstrom_exponent)
    return result


def _global_unit(
    column: Column, record: Record, context: SolarContext, hinted: Unit | None, others: OtherUnits, result: Values
) -> Unit | None:
    """Adds the stretches that do not fit the unit to `result.left_out`."""
    name = str(column.variable)
    values = floats(record.rows, name)
    if context.step == "irregular":
        return magnitudes.companion_unit(column, context, None)
    is_bare_uv = name.startswith("uv") and not column.unit
    if is_bare_uv and name == "uv" and not column.is_named_by_user and np.nanmax(values) < 20:
        return None  # usually the index, whatever unit would fit
    components = [one for one in record.columns if name == "ghi" and one.variable in _COMPONENTS]
    followers = [one for one in components if one.unit and one.unit == column.unit]
    is_code = np.isin(values, _AMBIGUOUS_CODES)
    judged = values if (is_code | np.isnan(values)).all() else np.where(is_code, np.nan, values)
    question = UnitQuestion(column, Days(name, judged, context), followers)
    familiar = [] if column.unit else [hinted, result.units.get("ghi"), others.earlier_unit(column, context)]
    presumed = WATTS if others.has_pvlib_names and column.header == name and context.step != "monthly" else None
    try:
        verdict = question.settle([*filter(None, familiar)], lambda: others.pooled(column, question.days), presumed)
    except FileError as error:
        if hinted:  # one faulty station should not keep the file's others out
            note = coded("impossible_values", "At {place}: {error}", place=record.place.name, error=error.cause)
            result.notes.append(DataWarning.of(note))
            return None
        if is_bare_uv and not column.is_named_by_user and len(record.columns) > 1:
            return None
        raise
    result.notes += question.notes
    if not verdict.stretches:
        return verdict.unit
    what = repr(column.header)
    if record.place.name:
        what = coded("", "{header} at {place}", header=what, place=record.place.name)
    when = coded("", "In {unit}, {findings}.", unit=verdict.unit.name, findings=question.stretches_in_words(verdict))
    disagreeing = coded("", "Part of {what} disagrees with the rest. {when}", what=what, when=when)
    shares = question.days.shares(verdict.unit)
    if name.startswith("uv") and column.unit:  # the checks of UV judge each step against the GHI
        note = coded("impossible_values", "{finding} Check its sensor and its unit.", finding=disagreeing)
    elif others.is_fixed_by_provider and all(shares[stretch].max() < 1 for stretch in verdict.stretches):
        note = coded(
            "dim_stretch",
            "{finding} It is stored as published; if the sensor was at fault, delete those rows and load the file "
            "with --replace.",
            finding=disagreeing,
        )
    else:
        result.left_out[name] = np.logical_or.reduce([question.days.rows_in(stretch) for stretch in verdict.stretches])
        note = coded(
            "impossible_values",
            "Left out {count:,} values of {what}. {when} Check the days next to that too. If the rows have another "
            "unit, load them from a file of their own and name it with --column.",
            count=result.left_out[name].sum(),
            what=coded("", "{what}, with beam and diffuse", what=what) if components else what,
            when=when,
        )
    result.notes.append(DataWarning.of(note))
    return verdict.unit


def _unit(column: Column, record: Record, context: SolarContext, result: Values) -> Unit | None:
    name = str(column.variable)
    values = floats(record.rows, name)
    if variable(name).quantity != "irradiance":
        return magnitudes.other_unit(column, np.where(np.isin(values, _AMBIGUOUS_CODES[2:]), np.nan, values), context)
    if name in ON_A_PLANE:
        return magnitudes.plane_unit(column, values, context, result.units.get("ghi"))
    leader = result.units.get(_LEADERS.get(name, "ghi"))
    if name == "uvb" and not column.unit:
        uva = floats(record.rows, "uva")
        share = np.nansum(values + 0 * uva) / max(np.nansum(uva + 0 * values), 1e-9)
        return leader if _TRUE_UVB_SHARE[0] <= share <= _TRUE_UVB_SHARE[1] else None
    if leader is None and not column.unit and context.step == "subdaily" and 20 < np.nanmax(values) < 1500:
        column = replace(column, unit="W/m2")
    unit = magnitudes.companion_unit(column, context, leader)
    if unit is None:
        return None
    converted, ghi_w_m2 = context.convert(values, unit), result.arrays.get("ghi_w_m2")
    if (
        name in _COMPONENTS
        and ghi_w_m2 is not None
        and not magnitudes.matches_global(name, converted, ghi_w_m2, context)
    ):
        return None
    return unit if np.nanquantile(converted, 0.9) <= variable(name).high else None


def _no_unit(column: Column) -> str:
    if str(column.variable).startswith("uv") and not column.unit:
        return coded("", "without a known unit it may be erythemal UV or the UV index")
    if column.variable in POWERS and not column.unit:
        flag = f'--column "{column.header}={column.variable}:kW"'
        return coded("", "it has no unit; give {flag}, or W, or kWh", flag=flag)
    if column.variable == "precipitation" and not column.unit:
        flag = f'--column "{column.header}=precipitation:m"'
        return coded("", "its unit is not clear; give {flag} for metres, or mm, or in", flag=flag)
    if column.unit:
        return coded("", "its values do not fit {unit}", unit=column.unit)
    return coded("", "its unit is not clear from its values")


def _note_assumed_units(record: Record, result: Values) -> None:
    stated = {column.header: column.unit for column in record.columns}
    assumed = [
        coded("", "{header!r} in {unit}", header=column.header, unit=column.unit)
        for column in result.used
        if column.unit != "1" and (not stated[column.header] or _was_widened(str(stated[column.header]), column))
    ]
    if assumed:
        note = coded(
            "assumed_unit",
            "Took {columns}, going by the values or by related files; --column overrides.",
            columns=joined(assumed, ", "),
        )
        result.notes.append(DataWarning.of(note))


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
        note = coded(
            "assumed_angstrom_exponent",
            "Without an Ångström exponent, aod500 assumes {exponent:g} (aerosol.angstrom_exponent).",
            exponent=default_exponent,
        )
        result.notes.append(DataWarning.of(note))
