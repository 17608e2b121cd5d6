"""A table of pilot runs: a row for each sample of a batch."""

import re
from pathlib import Path
from typing import Literal, NamedTuple

import numpy as np
import polars as pl

from jobs.calibration import pilot_columns
from jobs.calibration.dosing import dosing
from jobs.calibration.pilot_columns import COLUMNS, MEASURES, NAMES, SEE_TEMPLATE, in_standard_units, meaning_of
from jobs.readers.files.containers import open_sheets
from jobs.readers.files.sheet import Row, Sheet
from jobs.readers.files.source import FileError, naming_file, unpack
from jobs.readers.parse.numbers import Decimal
from jobs.readers.parse.small_table import SmallTable, table_under, with_units
from tiltcore.arrays import Floats
from tiltcore.water.photo_fenton import Batch, Dose
from tiltcore.water.pilot import Run
from warehouse.frames import floats
from warehouse.names import slug

MAX_ROWS = 5000
MAX_RUNS = 100
_MIN_SAMPLES = 3

Process = Literal["photo_fenton", "first_order", "disinfection"]

_MEASURES_OF = {"photo_fenton": ["toc"], "first_order": ["concentration", "count"], "disinfection": ["count"]}
_NEEDS = {
    "photo_fenton": ("time", "uv", "temp", "lit_area", "volume", "peroxide", "iron"),
    "first_order": ("time", "uv", "temp", "lit_area", "volume", "iron"),
    "disinfection": ("time", "uv", "temp"),
}
_REAGENTS = ("peroxide", "iron")


class Pilot(NamedTuple):
    """A file's runs by name, and which of `MEASURES` they follow."""

    process: Process
    measure: str
    runs: dict[str, Run]


def read_pilot(path: Path, decimal: Decimal | None = None, process: Process | None = None) -> Pilot:
    """In a workbook, each sheet with such a table counts. The first one's columns suggest the process."""
    with naming_file(path):
        sheets = [sheet for source in unpack(path) for sheet in open_sheets(source)]
        tables = [(sheet, header) for sheet in sheets if (header := _header(sheet))]
        if not tables:
            raise FileError(f"It has no header with the time, and TOC, a concentration or a count. {SEE_TEMPLATE}")
        process, measure = _subject(*tables[0], process)
        runs = {}
        for sheet, header in tables:
            samples = _samples(sheet, header, decimal, process, measure)
            prefix = f"{sheet.title or sheet.source.name} " if len(tables) > 1 else ""
            for (name,), rows in samples.group_by("run", maintain_order=True):
                is_whole_sheet = prefix and name == "1" and samples["run"].n_unique() == 1
                full_name = prefix.strip() if is_whole_sheet else f"{prefix}{name}"
                if full_name in runs:
                    raise FileError(f"Two runs are named {full_name}. Rename one, or its sheet.", rows["line"][0])
                runs[full_name] = _run(full_name, rows, process, measure)
        if len(runs) > MAX_RUNS:
            raise FileError(f"It has more runs than the limit of {MAX_RUNS}.")
        return Pilot(process, measure, runs)


def read_runs(path: Path, decimal: Decimal | None = None) -> dict[str, Run]:
    """By name."""
    return read_pilot(path, decimal).runs


def _named(sheet: Sheet, row: Row) -> set[str]:
    """The names of a header's columns may have their units in the next row."""
    return {meaning.name for cell in with_units(sheet, row).cells if (meaning := meaning_of(cell))}


def _header(sheet: Sheet) -> Row | None:
    """The first row that names the time and a measure; else one that is near enough to say what it lacks."""
    near = None
    for row in sheet.worded:
        names = _named(sheet, row)
        if "time" in names and names & {*MEASURES}:
            return row
        if not near and len(names) >= 3:
            near = row
    return near


def _subject(sheet: Sheet, header: Row, process: Process | None) -> tuple[Process, str]:
    names = _named(sheet, header)
    if process is None:
        above = {meaning_of(one.header.cell(0)) for one in pilot_columns.conditions_above(sheet, header)}
        has_iron = {"iron", "iron_added"} & (names | {meaning.name for meaning in above if meaning})
        if "toc" in names or not names & {*MEASURES}:
            process = "photo_fenton"
        else:
            process = "first_order" if "concentration" in names or has_iron else "disinfection"
    measures = _MEASURES_OF[process]
    return process, next((name for name in measures if name in names), measures[0])


def _samples(sheet: Sheet, header: Row, decimal: Decimal | None, process: Process, measure: str) -> pl.DataFrame:
    """`line`, `run`, `measured`, `is_below_limit`, each of `COLUMNS` in its standard unit, and the doses above it."""
    table = table_under(sheet, header, MAX_ROWS, lambda row: row.text.startswith("#"))
    places = pilot_columns.places_in(table, unwanted={*MEASURES} - {measure})
    of_measure = meaning_of(table.header.cell(places[measure])) if measure in places else None
    unit = of_measure.unit if of_measure else ""
    above = _conditions(sheet, header, decimal, unit)
    given = {name.removesuffix("_added").removesuffix("_residual") for name in (*places, *above)}
    if missing := [pilot_columns.with_unit(name) for name in (measure, *_NEEDS[process]) if name not in given]:
        raise FileError(
            f"It lacks {', '.join(missing)}, or the header does not give the unit. {SEE_TEMPLATE}", table.header.line
        )
    if not table.rows:
        raise FileError("There are no samples below the header.", table.header.line)
    if len(table.rows) > MAX_ROWS:
        raise FileError(f"It has more rows than the limit of {MAX_ROWS:,}. Average the UV over ten minutes.")
    numbers = in_standard_units(table, places, decimal, unit)
    numbers = numbers.with_columns(
        *(pl.lit(None, pl.Float64).alias(name) for name in COLUMNS if name not in places),
        *(pl.lit(above.get(name, above.get(f"{name}_added")), pl.Float64).alias(f"{name}_above") for name in _REAGENTS),
        table.lines,
        run=_run_names(table, numbers["time"]),
    )
    # A condition above the header holds for the runs that give none of their own.
    inherited = (
        pl.when(pl.col(name).count().over("run") > 0).then(name).otherwise(value)
        for name, value in above.items()
        if not name.startswith(_REAGENTS)
    )
    samples = numbers.with_columns(inherited).with_columns(measured=measure)
    return samples if measure == "toc" else _with_detection_limits(samples)


def _conditions(sheet: Sheet, header: Row, decimal: Decimal | None, measure_unit: str) -> dict[str, float]:
    found: dict[str, float] = {}
    for table in pilot_columns.conditions_above(sheet, header):
        for name in (places := pilot_columns.places_in(table)):
            value = in_standard_units(table, places, decimal, measure_unit)[name][0]
            if found.setdefault(name, value) != value:
                raise FileError(f"Above the header, {name} is given twice. Keep one.", table.header.line)
    return found


def _run_names(table: SmallTable, time_h: pl.Series) -> pl.Series:
    at = next((at for at, cell in enumerate(table.header.cells) if re.fullmatch(NAMES["run"], slug(cell))), None)
    if at is None:  # then a run ends where the time starts again
        return (time_h.diff().fill_null(-1) < 0).cum_sum().cast(pl.String)
    # A merged cell names only its first row.
    return pl.Series([row.cell(at) or None for row in table.rows], dtype=pl.String).forward_fill().fill_null("1")


def _with_detection_limits(samples: pl.DataFrame) -> pl.DataFrame:
    """A sample of 0 is under the limit. Where none is stated it is the table's lowest value, which claims the least."""
    measured = pl.col("measured")
    stated = pl.col("detection_limit").forward_fill().backward_fill().over("run")
    limit = pl.coalesce(stated, pl.when(measured == 0).then(measured.filter(measured > 0).min()))
    is_under = (measured <= limit).fill_null(False)
    return samples.with_columns(
        measured=pl.when(is_under).then(limit).otherwise(measured), is_below_limit=pl.col("is_below_limit") | is_under
    )


def _run(name: str, rows: pl.DataFrame, process: Process, measure: str) -> Run:
    what = "TOC" if measure == "toc" else measure

    def refuse(error: str, at: pl.DataFrame = rows) -> FileError:
        return FileError(f"Run {name} {error}.", at["line"][0])

    def fixed(column: str) -> float:
        values = rows[column].drop_nulls().unique()
        if len(values) > 1 or (values.is_empty() and column in _NEEDS[process]):
            raise refuse(f"needs one value of {column}, as it was at the start, and has {len(values)}")
        return float(values[0]) if len(values) else np.nan

    untimed = rows.filter(pl.col("time").is_null(), pl.col("measured").is_not_null())
    if untimed.height:
        raise refuse("has a sample without a time", untimed)
    area_m2_m3 = 1000 * fixed("lit_area") / fixed("volume")
    if area_m2_m3 < 0.1 or area_m2_m3 > 2000:
        raise refuse(f"has {area_m2_m3:g} m² of lit area per m³, outside the limits of 0.1 to 2,000. Check the units")
    depth_m, tube_diameter_m = (None if np.isnan(one) else one for one in map(fixed, ("depth", "tube_diameter")))
    # A row without a time holds what the run started with.
    rows = rows.with_columns(is_timed=pl.col("time").is_not_null(), time=pl.col("time").fill_null(-np.inf))
    rows = rows.unique(list(COLUMNS), maintain_order=True).sort("time", maintain_order=True)
    try:
        peroxide, iron = (dosing(rows, reagent) for reagent in _REAGENTS)
    except ValueError as error:
        raise refuse(str(error)) from error
    for reagent, found in zip(_REAGENTS, (peroxide, iron), strict=True):
        if reagent in _NEEDS[process] and np.isnan(found.first):
            remedy = ". For light alone, give --process disinfection" if measure == "count" else ""
            raise refuse(f"needs one value of {reagent} over 0, as it was at the start{remedy}")
    later = zip(rows["time"], peroxide.later.tolist(), iron.later.tolist(), strict=True)
    doses = tuple(Dose(*dose) for dose in later if any(dose[1:]))

    rows = rows.with_columns(residual=pl.Series(peroxide.residual)).filter("is_timed")
    repeated = rows.filter(~pl.col("time").is_first_distinct())
    if repeated.height:
        raise refuse(
            "has two rows at one time. Give each run a name of its own, and average repeated samples", repeated
        )
    if rows["measured"].count() < _MIN_SAMPLES:
        raise refuse(f"has fewer than {_MIN_SAMPLES} samples of {what}")
    for column in ("uv", "temp"):
        if not rows[column].count():
            raise refuse(f"has no {column}")
    # Samples before the dosing, at negative times, are not part of the batch.
    dosed = rows.filter(pl.col("time") >= 0)
    time_h, measured, is_below_limit = floats(dosed, "time"), floats(dosed, "measured"), dosed["is_below_limit"]
    if not (dosed["measured"].count() > 1 and time_h[0] == 0 and measured[0] > 0 and not is_below_limit[0]):
        raise refuse(f"must have its initial {what} at time 0, when it is dosed, and samples after it")

    def filled(column: str) -> Floats:
        known = rows.drop_nulls(column)
        return np.asarray(np.interp(time_h, floats(known, "time"), floats(known, column)))

    batch = Batch(float(measured[0]) if measure == "toc" else np.nan, peroxide.first, iron.first, area_m2_m3)
    residual = floats(dosed, "residual")
    return Run(
        *(batch, time_h, measured, filled("uv").clip(0), filled("temp")),
        doses=doses,
        residual_peroxide_mmol_l=None if np.isnan(residual[1:]).all() else residual,
        is_below_limit=is_below_limit.to_numpy(),
        depth_m=depth_m,
        tube_diameter_m=tube_diameter_m,
    )
