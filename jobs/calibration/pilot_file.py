"""A table of pilot runs: a row for each sample of a batch."""

import re
from pathlib import Path
from typing import NamedTuple

import numpy as np
import polars as pl

from jobs.readers.files.containers import open_sheets
from jobs.readers.files.sheet import Row, Sheet
from jobs.readers.files.source import FileError, naming_file, unpack
from jobs.readers.parse.numbers import Decimal, NumberReader
from tiltcore.arrays import Floats
from tiltcore.clearsky.wavebands import RADIOMETER_NM, UV_NM, reference_ratio
from tiltcore.water.photo_fenton import CARBON_G_MOL, IRON_G_MOL, PEROXIDE_G_MOL, Batch
from tiltcore.water.pilot import Run
from warehouse.frames import floats
from warehouse.names import slug

MAX_ROWS = 5000
MAX_RUNS = 100
_MIN_SAMPLES = 3


class _Column(NamedTuple):
    names: str
    units: dict[str, float]
    """What each unit is in the first."""
    low: float
    high: float


def _dose(g_mol: float) -> dict[str, float]:
    return {"mmol_l": 1, "mm": 1, "mg_l": 1 / g_mol, "ppm": 1 / g_mol, "g_l": 1000 / g_mol}


_RADIOMETER = "uv_295_385(?:_?nm)?"
_COLUMNS = {
    "time": _Column(
        "time|elapsed|tiempo|t", {"h": 1, "hours": 1, "min": 1 / 60, "minutes": 1 / 60, "s": 1 / 3600}, -24, 500
    ),
    "toc": _Column(
        "toc|doc|cot",
        {"mg_l": 1, "mg_c_l": 1, "mgc_l": 1, "": 1, "ppm": 1, "mmol_l": CARBON_G_MOL, "mm": CARBON_G_MOL},
        0,
        20_000,
    ),
    "uv": _Column(f"uv|uva|uv_a|uv_irradiance|{_RADIOMETER}", {"w_m2": 1, "": 1, "mw_cm2": 10}, -1, 160),
    "temp": _Column("temp|temperature|temperatura|water_temp|temp_water|t", {"c": 1, "degc": 1, "oc": 1, "": 1}, 0, 90),
    "lit_area": _Column("lit_area|area|illuminated_area|irradiated_area", {"m2": 1, "cm2": 1e-4}, 1e-4, 1e6),
    "volume": _Column("volume|total_volume|volumen|v", {"l": 1, "m3": 1000, "ml": 1e-3}, 1e-3, 1e9),
    "peroxide": _Column("peroxide|peroxido|h2o2|peroxide_dose|h2o2_dose", _dose(PEROXIDE_G_MOL), 0.01, 5000),
    "iron": _Column("iron|hierro|fe|fe2|fe_ii|iron_dose", _dose(IRON_G_MOL), 0.001, 20),
}
_RUN = "run|run_id|batch|experiment|test|ensayo"
_TEMPLATE = "`tilthouse calibrate --template` prints the layout."


def read_runs(path: Path, decimal: Decimal | None = None) -> dict[str, Run]:
    """By name. In a workbook, each sheet with such a table counts."""
    with naming_file(path):
        sheets = [sheet for source in unpack(path) for sheet in open_sheets(source)]
        tables = [(sheet, header) for sheet in sheets if (header := _header(sheet))]
        if not tables:
            raise FileError(f"It has no header with time, TOC, UV and temperature. {_TEMPLATE}")
        runs = {}
        for sheet, header in tables:
            prefix = f"{sheet.title or sheet.source.name} " if len(tables) > 1 else ""
            for (name,), rows in _samples(sheet, header, decimal).group_by("run", maintain_order=True):
                runs[f"{prefix}{name}"] = _run(str(name), rows)
        if len(runs) > MAX_RUNS:
            raise FileError(f"It has more runs than the limit of {MAX_RUNS}.")
        return runs


def _meaning(header: str) -> tuple[str, float] | None:
    """The column that a header names, and what its unit is in the standard one."""
    plain = re.sub(
        r"(^|_)(l|m|cm)_?(1|2)$", lambda match: match[1] + match[2] + match[3].replace("1", ""), slug(header)
    )
    for name, column in _COLUMNS.items():
        match = re.fullmatch(rf"(?:{column.names})(?:_?({'|'.join(filter(None, column.units))}))?", plain)
        if match and (match[1] or "") in column.units and plain != "t":
            # A pilot's file names no place or time, so its spectrum is taken to be the reference one.
            waveband_share = reference_ratio(RADIOMETER_NM, UV_NM) if re.match(_RADIOMETER, plain) else 1
            return name, column.units[match[1] or ""] / waveband_share
    return None


def _header(sheet: Sheet) -> Row | None:
    return next((row for row in sheet.head if sum(bool(_meaning(cell)) for cell in row.cells) >= 3), None)


def _samples(sheet: Sheet, header: Row, decimal: Decimal | None) -> pl.DataFrame:
    """`line`, `run`, and each of `_COLUMNS` in its standard unit."""
    found: dict[str, tuple[int, float]] = {}
    for at, cell in enumerate(header.cells):
        if (meaning := _meaning(cell)) and found.setdefault(meaning[0], (at, meaning[1]))[0] != at:
            raise FileError(f"Two columns hold {meaning[0]}. Keep one.", header.line)
    if missing := [f"{name}_{next(iter(column.units))}" for name, column in _COLUMNS.items() if name not in found]:
        raise FileError(
            f"It lacks {', '.join(missing)}, or the header does not give the unit. {_TEMPLATE}", header.line
        )
    rows = _body(sheet, header)
    lines = pl.Series("line", [row.line for row in rows])
    cells = pl.DataFrame({name: [row.cell(at) for row in rows] for name, (at, _) in found.items()})
    numbers = NumberReader(decimal).read(cells, lines, {name: header.cell(at) for name, (at, _) in found.items()})
    numbers = numbers.with_columns(pl.col(name) * scale for name, (_, scale) in found.items())
    for name, (_, units, low, high) in _COLUMNS.items():
        beyond = (~numbers[name].is_between(low, high)).arg_true()
        if len(beyond):
            raise FileError(
                f"{cells[name][beyond[0]]} in column {header.cell(found[name][0])!r} is outside the limits of {low:g} "
                f"to {high:g} for {name}_{next(iter(units))}. Check the unit.",
                lines[beyond[0]],
            )
    run_at = next((at for at, cell in enumerate(header.cells) if re.fullmatch(_RUN, slug(cell))), None)
    if run_at is None:  # then a run ends where the time starts again
        names = (numbers["time"].diff().fill_null(-1) < 0).cum_sum().cast(pl.String)
    else:  # a merged cell names only its first row
        names = pl.Series([row.cell(run_at) or None for row in rows], dtype=pl.String).forward_fill().fill_null("1")
    return numbers.with_columns(lines, run=names)


def _body(sheet: Sheet, header: Row) -> list[Row]:
    rows = []
    for row in sheet.rows_after(header):
        if not any(row.cells) or row.text == header.text or row.text.startswith("#"):
            continue
        if any(row.cells[len(header.cells) :]):
            raise FileError("The row has more cells than the header names.", row.line)
        rows.append(row)
        if len(rows) > MAX_ROWS:
            raise FileError(f"It has more rows than the limit of {MAX_ROWS:,}. Average the UV over ten minutes.")
    if not rows:
        raise FileError("There are no samples below the header.", header.line)
    return rows


def _run(name: str, rows: pl.DataFrame) -> Run:
    def refuse(error: str, at: pl.DataFrame = rows) -> FileError:
        return FileError(f"Run {name} {error}.", at["line"][0])

    untimed = rows.filter(pl.col("time").is_null(), pl.col("toc").is_not_null())
    if untimed.height:
        raise refuse("has a sample without a time", untimed)
    fixed = {}
    for column in ("lit_area", "volume", "peroxide", "iron"):
        values = rows[column].drop_nulls().unique()
        if len(values) != 1:
            raise refuse(f"needs one value of {column}, as it was at the start, and has {len(values)}")
        fixed[column] = values[0]
    rows = rows.drop_nulls("time").unique(list(_COLUMNS), maintain_order=True).sort("time", maintain_order=True)
    repeated = rows.filter(~pl.col("time").is_first_distinct())
    if repeated.height:
        raise refuse(
            "has two rows at one time. Give each run a name of its own, and average repeated samples", repeated
        )
    if rows["toc"].count() < _MIN_SAMPLES:
        raise refuse(f"has fewer than {_MIN_SAMPLES} samples of TOC")
    for column in ("uv", "temp"):
        if not rows[column].count():
            raise refuse(f"has no {column}")
    time_h = floats(rows, "time")

    def filled(column: str) -> Floats:
        known = rows.drop_nulls(column)
        return np.asarray(np.interp(time_h, floats(known, "time"), floats(known, column)))

    # Samples before the dosing, at negative times, are not part of the batch.
    is_dosed, toc_mg_l = time_h >= 0, floats(rows, "toc")
    if not (is_dosed.sum() > 1 and time_h[is_dosed][0] == 0 and toc_mg_l[is_dosed][0] > 0):
        raise refuse("must have its initial TOC at time 0, when it is dosed, and samples after it")
    area_m2_m3 = 1000 * fixed["lit_area"] / fixed["volume"]
    if not 0.1 <= area_m2_m3 <= 2000:
        raise refuse(f"has {area_m2_m3:g} m² of lit area per m³, outside the limits of 0.1 to 2,000. Check the units")
    batch = Batch(float(toc_mg_l[is_dosed][0]), fixed["peroxide"], fixed["iron"], area_m2_m3)
    return Run(batch, *(values[is_dosed] for values in (time_h, toc_mg_l, filled("uv").clip(0), filled("temp"))))
