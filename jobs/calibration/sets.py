"""The file that a calibration is kept in: a parameter set for plants, or a rule of disinfection."""

import json
from collections.abc import Iterable
from pathlib import Path
from typing import Any

import numpy as np

from jobs.calibration.fitting import Calibration
from jobs.calibration.processes import Disinfection, FirstOrder, PhotoFenton, dark_volume_pct, light_path_m
from tiltcore.water.photo_fenton import Batch
from warehouse.db.publish import atomic_write
from warehouse.db.store import writer_lock
from warehouse.errors import TilthouseError
from warehouse.folder import Folder
from warehouse.settings.sodis import Sodis
from warehouse.settings.treatment import Parameters

_LONGEST_DOSE_H = 48
_OF_OTHER_RUNS = {"pilot", "warming_c", "time_error_pct", "uv_energy_error_pct"}


def uv_range_w_m2(calibration: Calibration) -> list[float]:
    """Of the runs' means. A run that hardly moved, such as a control in the dark, vouches for no size."""
    moved = [calibration.runs[name] for name, trial in calibration.fitted.items() if trial.measured_h > 0]
    return _span(run.mean_uv_w_m2 for run in moved or calibration.runs.values())


def _parameters(calibration: Calibration, start: Parameters) -> dict[str, Any]:
    """Every key, so that the set does not change with the one that it started from."""
    runs, is_toc = calibration.runs.values(), calibration.pilot.measure == "toc"
    conditions = {name: [getattr(run.with_all_doses, name) for run in runs] for name in Batch._fields}
    conditions["temp_c"] = [run.mean_temp_c for run in runs]
    conditions["uv_w_m2"] = uv_range_w_m2(calibration)
    ranges = {name: _span(values) for name, values in conditions.items() if np.isfinite(values).all()}
    removed_pct = [round(100 * run.most_removed, 1 if is_toc else 7) for run in runs]
    ranges["mineralisation_pct" if is_toc else "removal_pct"] = [min(removed_pct), max(removed_pct)]

    fitted = dict(calibration.fit.constants)
    if paths_m := list(filter(None, map(light_path_m, runs))):
        fitted["light_path_m"] = float(np.mean(paths_m))
        fitted["dark_volume_pct"] = float(np.mean([pct for pct in map(dark_volume_pct, runs) if pct is not None]))
    energies = calibration.uv_energies_kj_l if is_toc else {}
    fitted["uv_energy_kj_l"] = float(np.mean(list(energies.values()))) if energies else 0
    if is_toc:
        reached = [calibration.runs[name].batch.toc_mg_l for name in energies]
        fitted["uv_energy_toc_mg_l"] = float(np.mean(reached or conditions["toc_mg_l"]))
        fitted["uv_energy_mineralisation_pct"] = calibration.target_pct
    errors = {
        "time_error_pct": calibration.time_error_pct,
        "uv_energy_error_pct": calibration.uv_energy_error_pct if is_toc else None,
    }
    return start.model_dump(exclude_none=True, exclude=_OF_OTHER_RUNS) | {
        **{name: _rounded(value) for name, value in (fitted | errors).items() if value is not None},
        "is_indicative": bool(calibration.indicative_reasons),
        "indicative_cause": ", and ".join(calibration.indicative_reasons) or None,
        "fitted_process": calibration.pilot.process,
        "judged_runs": len(calibration.time_errors),
        "judged_target_pct": calibration.target_pct,
        **{f"pilot.{name}": ends for name, ends in ranges.items()},
    }


def rule_of(calibration: Calibration, model: Disinfection) -> Sodis:
    """Its dose is the one that reaches the target in the time of the longest run."""
    constants, runs = calibration.fit.constants, calibration.runs.values()
    organism, logs = model.organism(constants), _rounded(calibration.target)
    time_h = _rounded(np.clip(max(run.time_h[-1] for run in runs), 0.01, _LONGEST_DOSE_H))
    keys = {
        "dose_wh_m2": _rounded(model.dose_wh_m2(constants, logs, time_h)),
        "dose_time_h": time_h,
        "log_reduction": logs,
        "shoulder_hits": organism.hits,
        "repair_per_h": _rounded(organism.repair_per_h),
        "is_indicative": bool(calibration.indicative_reasons),
        "pilot_uv_w_m2": uv_range_w_m2(calibration),
    }
    if depths_m := [run.depth_m for run in runs if run.depth_m]:
        keys["water_depth_m"] = _rounded(np.mean(depths_m))
    return Sodis.model_validate(model.start.model_dump(exclude_unset=True) | keys)


def _span(values: Iterable[float]) -> list[float]:
    ordered = sorted(values)
    return [_rounded(ordered[0]), _rounded(ordered[-1])]


def _rounded(value: Any) -> float:
    return float(f"{value:.4g}")


def as_toml(calibration: Calibration) -> str:
    model = calibration.model
    if isinstance(model, PhotoFenton | FirstOrder):
        heading, keys = [], _parameters(calibration, model.start)
    else:
        assert isinstance(model, Disinfection)
        heading, keys = ["[sodis]"], rule_of(calibration, model).model_dump(exclude_unset=True)
    lines = [
        f"# From `tilthouse calibrate`, which fitted {', '.join(calibration.fit.constants)}.",
        *(f"# Indicative, as {reason}." for reason in calibration.indicative_reasons),
        *heading,
        *(f"{key} = {json.dumps(value)}" for key, value in keys.items() if value is not None),
    ]
    return "\n".join(lines) + "\n"


def save(calibration: Calibration, folder: Folder, name: str, replace: bool) -> Path:
    """Write the set to parameters/NAME.toml. Another set of that name is kept, unless `replace`."""
    path, text = folder.parameters / f"{name}.toml", as_toml(calibration)
    folder.private.mkdir(parents=True, exist_ok=True)
    with writer_lock(folder):  # another calibration, or a restore, may be writing a set of that name
        if path.exists() and not replace and path.read_text(encoding="utf-8", errors="replace") != text:
            raise TilthouseError(f"{path} holds another set already. Choose a name with --name, or give --replace.")
        path.parent.mkdir(exist_ok=True)
        atomic_write(path, text)
    return path
