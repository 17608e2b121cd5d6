"""The clock check: what must be added to each sub-daily dataset's times to match them to the sun."""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np
import polars as pl

from tiltcore.arrays import Floats
from tiltcore.location import Location
from tiltcore.preparation.clock import estimate_offsets, shifts_s
from tiltcore.quality.clock import Offsets
from tiltcore.quality.corrections import Stretch, find_stretches
from warehouse.catalog.series import CLOCK_WITNESSES, SYSTEM_WITNESSES, Dataset
from warehouse.engine.analysis import Analysis, Result
from warehouse.engine.inputs import Inputs
from warehouse.engine.results import Columns
from warehouse.frames import floats, seconds, sorted_by, timestamps

_WITNESSES = tuple(f"{name}_w_m2" for name in CLOCK_WITNESSES)


class _Load(NamedTuple):
    first_s: float
    last_s: float
    shift_min: float | None
    path_hash: str | None
    blanks_replace: bool | None


class _Corrections(NamedTuple):
    """The shifts in force from each time on, with what each comes from and how long it lasts."""

    from_s: Floats
    shift_min: Floats
    origin: list[str]
    length_s: Floats

    @property
    def columns(self) -> Columns:
        return {"from_utc": timestamps(self.from_s), "shift_min": self.shift_min, "origin": self.origin}

    @property
    def longest_shift_min(self) -> float:
        shifts_min = self.shift_min.tolist()
        return float(max(shifts_min, key=lambda shift: (self.length_s[self.shift_min == shift].sum(), shift)))


def run(inputs: Inputs) -> Iterator[Result]:
    for dataset in inputs.datasets:
        if dataset.step != "subdaily" or dataset.borrowed_from:
            continue
        witness, rows = _witness(dataset, inputs)
        loads = _active_loads(inputs.rows("internal.ledger", dataset))
        by_user = _shifted_by_user(loads)
        offsets = _offsets(witness, rows, inputs.location)
        stretches = find_stretches(offsets)
        evidence = "closure" if offsets.is_closure.sum() > len(offsets.is_closure) / 2 else "edges"
        applied = [one.of_a_system() for one in stretches] if witness in SYSTEM_WITNESSES else stretches
        corrections = _corrections(applied, evidence, by_user, loads)
        if corrections.shift_min.any() or by_user:
            yield Result("clock_corrections", dataset.dataset, corrections.columns)
        if witness:
            yield Result(
                "clock_checks", dataset.dataset, {"variable": witness, **_check(stretches, evidence, corrections)}
            )


def corrected_starts_s(rows: pl.DataFrame, dataset: Dataset, inputs: Inputs) -> Floats:
    """The starts of any of a dataset's rows, on its corrected clock. The analysis must read `clock_corrections`."""
    start_s, shifts = seconds(rows["start_utc"]), inputs.rows("clock_corrections", dataset)
    if dataset.step == "subdaily" and shifts.height:
        shifts = sorted_by(shifts, "from_utc")
        in_force = np.searchsorted(seconds(shifts["from_utc"]), start_s, side="right")
        start_s += np.r_[0, floats(shifts, "shift_min") * 60][in_force]
    return start_s


def _active_loads(ledger: pl.DataFrame) -> list[_Load]:
    """In the order of loading."""
    ledger = sorted_by(ledger, "load_id")
    spans_s = (seconds(ledger[name]).tolist() for name in ("first_utc", "last_utc"))
    others = (ledger[name].to_list() for name in ("clock_shift_min", "path_hash", "blanks_replace"))
    loads = map(_Load, *spans_s, *others)
    return [load for load, status in zip(loads, ledger["status"].to_list(), strict=True) if status == "active"]


def _shifted_by_user(loads: list[_Load]) -> list[_Load]:
    """Those with a shift; and a file's new version, which ends the shift that its earlier one was given."""
    found, paths = [], set()
    for load in loads:
        if load.shift_min is not None or (load.blanks_replace and load.path_hash in paths):
            found.append(load)
            paths.add(load.path_hash)
    return found


def _witness(dataset: Dataset, inputs: Inputs) -> tuple[str, pl.DataFrame]:
    """The column that best shows where the sun is, or "" if there is none; and its rows."""
    for table, names in (("radiation", _WITNESSES), ("internal.measurements", SYSTEM_WITNESSES)):
        rows = inputs.rows(table, dataset)
        if witness := next((name for name in names if name in rows.columns), ""):
            break
    return witness, rows


def _offsets(witness: str, rows: pl.DataFrame, location: Location) -> Offsets:
    dni, dhi = (floats(rows, name if witness == "ghi_w_m2" else "") for name in ("dni_w_m2", "dhi_w_m2"))
    start_s, duration_s = seconds(rows["start_utc"]), floats(rows, "duration_s")
    return estimate_offsets(start_s, duration_s, floats(rows, witness), dni, dhi, location, witness in _WITNESSES)


def _corrections(stretches: list[Stretch], evidence: str, by_user: list[_Load], loads: list[_Load]) -> _Corrections:
    """Over its file's time, a user's shift replaces the estimate."""
    first_s, last_s = min(load.first_s for load in loads), max(load.last_s for load in loads)
    edges_s = [stretch.from_s for stretch in stretches] + [time_s for load in by_user for time_s in load[:2]]
    from_s = np.array(sorted({first_s, *(time_s for time_s in edges_s if first_s < time_s < last_s)}))
    estimated_min = shifts_s(stretches, from_s) / 60
    shift_min, is_users = estimated_min.copy(), np.zeros(len(from_s), bool)
    for load in by_user:
        inside = (from_s >= load.first_s) & (from_s < load.last_s)
        shift_min[inside] = estimated_min[inside] if load.shift_min is None else load.shift_min
        is_users[inside] = load.shift_min is not None
    changes = np.append(True, (shift_min[1:] != shift_min[:-1]) | (is_users[1:] != is_users[:-1]))
    origin = ["user" if is_user else evidence for is_user in is_users[changes]]
    return _Corrections(from_s[changes], shift_min[changes], origin, np.diff(from_s[changes], append=last_s))


def _check(stretches: list[Stretch], evidence: str, corrections: _Corrections) -> Columns:
    main = max(stretches, key=lambda stretch: stretch.day_count, default=None)
    return {
        "evidence": evidence if main else None,
        "day_count": main.day_count if main else 0,
        "offset_min": round(main.offset_s / 60, 1) if main else None,
        "offset_error_min": round(main.error_s / 60, 1) if main else None,
        "jump_count": max(len(stretches) - 1, 0),
        "clock_shift_min": corrections.longest_shift_min,
    }


ANALYSIS = Analysis(
    "clock",
    version=4,
    outputs=("clock_corrections", "clock_checks"),
    run=run,
    reads=("radiation", "internal.measurements", "internal.ledger"),
)
