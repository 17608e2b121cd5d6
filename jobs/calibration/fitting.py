"""The calibrate job: from pilot runs to a parameter set."""

import json
from dataclasses import dataclass
from functools import cached_property
from pathlib import Path
from typing import Any

import numpy as np

from tiltcore.arrays import Floats
from tiltcore.stats.scores import Scores, score
from tiltcore.water import pilot
from tiltcore.water.photo_fenton import Batch
from warehouse.db.publish import atomic_write
from warehouse.errors import TilthouseError
from warehouse.folder import Folder
from warehouse.settings.treatment import Parameters

TEMPLATE = Path(__file__).with_name("pilot_template.csv")

# Beyond these, a set stays indicative.
_MAX_ERROR = 0.1  # of the initial TOC
_MAX_SCALE_ERROR = 0.25
_MAX_ENERGY_ERROR_KJ_MOL = 15
_MIN_REMOVED = 0.1


@dataclass(frozen=True)
class Calibration:
    """The photo-Fenton kinetics fitted to pilot runs, from the parameters `start`, and how well they fit."""

    runs: dict[str, pilot.Run]
    start: Parameters
    mineralisation_pct: float

    def __post_init__(self) -> None:
        if all(run.most_removed < _MIN_REMOVED for run in self.runs.values()):
            raise TilthouseError(f"No run loses {_MIN_REMOVED:.0%} of its TOC, so there is no rate to fit.")
        for name, run in self.runs.items():
            if run.mean_temp_c > self.start.max_temp_c:
                raise TilthouseError(
                    f"Run {name} is at {run.mean_temp_c:.0f} °C, above the model's limit of {self.start.max_temp_c:g}. "
                    "Give temperatures in °C, or raise parameters.starting.max_temp_c."
                )
        if all(run.batch.toc_mg_l == 1 for run in self.runs.values()):
            raise TilthouseError("Every run starts at a TOC of 1, so it looks like C/C₀. Give it in mg/L.")
        if not any(run.uv_energy_kj_l[-1] for run in self.runs.values()):
            raise TilthouseError("No run has any UV, so there is no solar rate to fit.")

    @cached_property
    def fit(self) -> pilot.Fit:
        try:
            return pilot.fit(list(self.runs.values()), self.start.kinetics)
        except ArithmeticError as error:
            raise TilthouseError(f"{error} Check the units of the runs.") from error

    @cached_property
    def modelled(self) -> dict[str, Floats]:
        """By run, the fitted model's TOC at each sample. [mg/L]"""
        return {name: run.modelled_toc_mg_l(self.fit.kinetics) for name, run in self.runs.items()}

    def scores(self, *names: str) -> Scores:
        """Of TOC [mg/L] after the first sample, which the model starts from, in some runs or in all."""
        pairs = np.hstack([[self.modelled[name][1:], self.runs[name].toc_mg_l[1:]] for name in names or self.runs])
        return score(*pairs[:, ~np.isnan(pairs[1])])

    @cached_property
    def uv_energies_kj_l(self) -> dict[str, float]:
        """For each run that reached the target."""
        target = self.mineralisation_pct / 100
        found = {name: pilot.at_target(run.uv_energy_kj_l, run.toc_mg_l, target) for name, run in self.runs.items()}
        return {name: energy for name, energy in found.items() if energy > 0}

    @property
    def indicative_reasons(self) -> list[str]:
        """Why the set stays indicative."""
        fit = self.fit
        mean_toc = np.mean([run.batch.toc_mg_l for run in self.runs.values()])
        is_at_limit = np.isclose(fit.kinetics.rate_scale, pilot.SCALE_LIMITS, rtol=0.01).any()
        reasons = []
        if any(name.startswith("example_") for name in self.runs):
            reasons.append("it holds the template's simulated runs")
        if self.scores().rmse > _MAX_ERROR * mean_toc:
            reasons.append(f"the model misses the TOC by over {_MAX_ERROR:.0%} of its initial value")
        if is_at_limit or fit.scale_error > _MAX_SCALE_ERROR:
            reasons.append("the runs do not settle the rate scale")
        if (fit.energy_error_kj_mol or 0) > _MAX_ENERGY_ERROR_KJ_MOL:
            reasons.append("the runs do not settle the activation energy")
        return reasons

    @property
    def parameters(self) -> dict[str, Any]:
        """Every key, so that the set does not change with the one that it started from."""
        reached = [self.runs[name].batch.toc_mg_l for name in self.uv_energies_kj_l]
        conditions = {name: [getattr(run.batch, name) for run in self.runs.values()] for name in Batch._fields}
        conditions["temp_c"] = [run.mean_temp_c for run in self.runs.values()]
        conditions["mineralisation_pct"] = [100 * run.most_removed for run in self.runs.values()]
        fitted = {
            "rate_scale": self.fit.kinetics.rate_scale,
            "activation_energy_kj_mol": self.fit.kinetics.activation_energy_kj_mol,
            "uv_energy_kj_l": np.mean(list(self.uv_energies_kj_l.values())) if reached else 0,
            "uv_energy_toc_mg_l": np.mean(reached or conditions["toc_mg_l"]),
            "uv_energy_mineralisation_pct": self.mineralisation_pct,
        }
        return self.start.model_dump(exclude_none=True, exclude={"pilot"}) | {
            **{name: _rounded(value) for name, value in fitted.items()},
            "is_indicative": bool(self.indicative_reasons),
            **{f"pilot.{name}": [_rounded(min(values)), _rounded(max(values))] for name, values in conditions.items()},
        }


def _rounded(value: Any) -> float:
    return float(f"{value:.4g}")


def save(calibration: Calibration, folder: Folder, name: str, replace: bool) -> Path:
    """Write the set to parameters/NAME.toml. Another set of that name is kept, unless `replace`."""
    path = folder.parameters / f"{name}.toml"
    lines = [
        "# A parameter set from `tilthouse calibrate`: the rate scale, activation energy and UV energy are fitted.",
        *(f"# Indicative, as {reason}." for reason in calibration.indicative_reasons),
        *(f"{key} = {json.dumps(value)}" for key, value in calibration.parameters.items()),
    ]
    text = "\n".join(lines) + "\n"
    if path.exists() and not replace and path.read_text(encoding="utf-8", errors="replace") != text:
        raise TilthouseError(f"{path} holds another set already. Choose a name with --name, or give --replace.")
    path.parent.mkdir(parents=True, exist_ok=True)
    atomic_write(path, text)
    return path
