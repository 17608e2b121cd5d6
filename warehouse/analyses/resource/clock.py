"""The clock check: what must be added to each sub-daily dataset's times to match its irradiance to the sun."""

from collections.abc import Iterator

import numpy as np
import polars as pl

from tiltcore.arrays import Floats
from tiltcore.location import Location
from tiltcore.preparation.clock import estimate_offsets, shifts_s
from tiltcore.quality.clock import Offsets
from tiltcore.quality.corrections import Stretch, find_stretches
from warehouse.catalog.series import CLOCK_WITNESSES, Dataset
from warehouse.engine.analysis import Analysis, Result
from warehouse.engine.inputs import Inputs
from warehouse.engine.results import Columns
from warehouse.frames import floats, seconds, timestamps

_WITNESSES = tuple(f"{name}_w_m2" for name in CLOCK_WITNESSES)


def run(inputs: Inputs) -> Iterator[Result]:
    for dataset in inputs.datasets:
        if dataset.step != "subdaily" or dataset.borrowed_from:
            continue
        rows, loads = (inputs.rows(table, dataset) for table in ("radiation", "loads"))
        by_user = loads.filter(pl.col("clock_shift_min").is_not_null()).sort("load_id")
        offsets = _offsets(rows, inputs.location)
        stretches = find_stretches(offsets)
        evidence = "closure" if offsets.is_closure.sum() > len(offsets.is_closure) / 2 else "edges"
        corrections = _corrections(stretches, evidence, by_user, loads)
        if (corrections["shift_min"] != 0).any() or by_user.height:
            yield Result("clock_corrections", dataset.dataset, corrections.drop("length_s").to_dict())
        if any(name in rows.columns for name in _WITNESSES):
            yield Result("clock_checks", dataset.dataset, _check(stretches, evidence, corrections))


def corrected_starts_s(rows: pl.DataFrame, dataset: Dataset, inputs: Inputs) -> Floats:
    """The starts of any of a dataset's rows, on its corrected clock. The analysis must read `clock_corrections`."""
    start_s, shifts = seconds(rows["start_utc"]), inputs.rows("clock_corrections", dataset)
    if dataset.step == "subdaily" and shifts.height:
        shifts = shifts.sort("from_utc")
        in_force = np.searchsorted(seconds(shifts["from_utc"]), start_s, side="right")
        start_s += np.r_[0, floats(shifts, "shift_min") * 60][in_force]
    return start_s


def _offsets(rows: pl.DataFrame, location: Location) -> Offsets:
    witness = next((name for name in _WITNESSES if name in rows.columns), "")
    dni, dhi = (floats(rows, name if witness == "ghi_w_m2" else "") for name in ("dni_w_m2", "dhi_w_m2"))
    start_s, duration_s = seconds(rows["start_utc"]), floats(rows, "duration_s")
    return estimate_offsets(start_s, duration_s, floats(rows, witness), dni, dhi, location)


def _corrections(stretches: list[Stretch], evidence: str, by_user: pl.DataFrame, loads: pl.DataFrame) -> pl.DataFrame:
    """The shifts in force from each time on. Over its file's time, a user's shift replaces the estimate."""
    first_s, last_s = seconds(loads["first_utc"]).min(), seconds(loads["last_utc"]).max()
    starts_s, ends_s = seconds(by_user["first_utc"]), seconds(by_user["last_utc"])
    jumps_s = np.array([stretch.from_s for stretch in stretches])
    from_s = np.unique(np.r_[first_s, jumps_s, starts_s, ends_s].clip(first_s))
    from_s = from_s[from_s < max(last_s, first_s + 1)]
    shift_min = shifts_s(stretches, from_s) / 60
    origin = np.full(len(from_s), evidence, object)
    for start_s, end_s, minutes in zip(starts_s, ends_s, by_user["clock_shift_min"], strict=True):
        inside = (from_s >= start_s) & (from_s < end_s)
        shift_min[inside], origin[inside] = minutes, "user"
    rows = pl.DataFrame({"from_utc": timestamps(from_s), "shift_min": shift_min, "origin": list(origin)})
    changes = rows.filter(pl.struct("shift_min", "origin").rle_id().is_first_distinct())
    return changes.with_columns(length_s=np.diff(np.r_[seconds(changes["from_utc"]), last_s]))


def _check(stretches: list[Stretch], evidence: str, corrections: pl.DataFrame) -> Columns:
    lengths = corrections.group_by("shift_min").agg(pl.col("length_s").sum()).sort("length_s", "shift_min")
    main = max(stretches, key=lambda stretch: stretch.day_count, default=None)
    return {
        "evidence": evidence if main else None,
        "day_count": main.day_count if main else 0,
        "offset_min": round(main.offset_s / 60, 1) if main else None,
        "offset_error_min": round(main.error_s / 60, 1) if main else None,
        "jump_count": max(len(stretches) - 1, 0),
        "clock_shift_min": lengths["shift_min"][-1],
    }


ANALYSIS = Analysis(
    "clock",
    version=2,
    outputs=("clock_corrections", "clock_checks"),
    run=run,
    reads=("radiation", "loads"),
)
