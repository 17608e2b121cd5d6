"""The calibrate job: a model fitted to pilot runs, and whether it can be trusted."""

import math
from dataclasses import dataclass
from functools import cached_property
from pathlib import Path

import numpy as np

from jobs.calibration.pilot_file import Pilot
from jobs.calibration.processes import ACTIVATION_ENERGY, Disinfection, FirstOrder, PhotoFenton
from tiltcore.arrays import Floats
from tiltcore.clearsky.wavebands import UV_NM
from tiltcore.stats.scores import Scores, score
from tiltcore.water import pilot, pilot_fit
from tiltcore.water.pilot import Run
from tiltcore.water.pilot_fit import MOST_ERROR_PCT, Fit, Fitter, Model, Trial
from warehouse.analyses.water import fit_causes
from warehouse.errors import TilthouseError
from warehouse.settings.sodis import Sodis
from warehouse.settings.treatment import Parameters

TEMPLATE = Path(__file__).with_name("pilot_template.csv")
USUAL_TARGET_PCT = {"toc": 75.0, "concentration": 80.0, "count": 99.9}

# Beyond these, a set stays indicative.
_MOST_RUN_ERROR = math.log(1.3)
_MOST_TOC_ERROR = 0.1  # of the initial TOC
_MOST_ENERGY_ERROR_KJ_MOL = 15
# Past this target, what is left is too little to matter on a linear scale.
_LINEAR_UP_TO_PCT = 90


@dataclass(frozen=True)
class Calibration:
    """A pilot's runs, the parameters that the fit starts from, and the share to remove at which it is judged."""

    pilot: Pilot
    start: Parameters
    target_pct: float

    def __post_init__(self) -> None:
        runs, model = self.runs.values(), self.model
        if all(pilot.progress(1 - run.most_removed, model.is_logarithmic) < model.least_progress for run in runs):
            raise TilthouseError(f"No run loses {self.in_words(model.least_progress)}, so there is no rate to fit.")
        for name, run in self.runs.items():
            if run.mean_temp_c > self.start.max_temp_c and self.pilot.process != "disinfection":
                raise TilthouseError(
                    f"Run {name} is at {run.mean_temp_c:.0f} °C, above the model's limit of {self.start.max_temp_c:g}. "
                    "Give temperatures in °C, or raise parameters.starting.max_temp_c."
                )
        if all(run.batch.toc_mg_l == 1 for run in runs):
            raise TilthouseError("Every run starts at a TOC of 1, so it looks like C/C₀. Give it in mg/L.")
        if not any(run.mean_uv_w_m2 for run in runs):
            raise TilthouseError("No run has any UV, so there is no solar rate to fit.")

    @property
    def runs(self) -> dict[str, Run]:
        return self.pilot.runs

    @cached_property
    def model(self) -> Model:
        if self.pilot.process == "disinfection":
            return Disinfection(Sodis(waveband_nm=list(map(float, UV_NM)), dose_wh_m2=1))
        irons_mmol_l = [run.with_all_doses.iron_mmol_l for run in self.runs.values()]
        middle_mmol_l = float(np.clip((min(irons_mmol_l) + max(irons_mmol_l)) / 2, 0.001, 20))
        start = self.start.model_copy(update={"iron_mmol_l": round(middle_mmol_l, 5)})
        if all(run.depth_m and not run.tube_diameter_m for run in self.runs.values()):
            start = start.model_copy(update={"optical_efficiency": 1.0})  # an open pond has no glass or mirrors
        if self.pilot.process == "photo_fenton":
            return PhotoFenton(start)
        return FirstOrder(start, self.pilot.measure == "count" or self.target_pct > _LINEAR_UP_TO_PCT)

    @property
    def target(self) -> float:
        """On the scale of `removed`."""
        return float(pilot.progress(1 - self.target_pct / 100, self.model.is_logarithmic))

    def removed(self, run: Run) -> Floats:
        """At each sample, the fraction removed or the log reduction."""
        return pilot.progress(run.left, self.model.is_logarithmic)

    def in_words(self, removed: float) -> str:
        if self.model.is_logarithmic:
            return fit_causes.in_logs(removed)
        return fit_causes.in_percent(100 * removed)

    @cached_property
    def _outcome(self) -> tuple[Fit, dict[str, Trial]]:
        fitter = Fitter(self.model, list(self.runs.values()))
        # A copy of a run in the fit would make its trial pass.
        is_varied = len({run.measured.tobytes() for run in self.runs.values()}) > 1
        try:
            fit = fitter.fit()
            return fit, dict(zip(self.runs, fitter.trials(self.target_pct / 100), strict=True)) if is_varied else {}
        except ArithmeticError as error:
            raise TilthouseError(f"{error} Check the units of the runs.") from error

    @property
    def fit(self) -> Fit:
        return self._outcome[0]

    @property
    def left_out(self) -> dict[str, Trial]:
        """By run, what the other runs predict for it. Empty for a single run."""
        return self._outcome[1]

    @cached_property
    def fitted(self) -> dict[str, Trial]:
        """By run, what the fit to all runs gives for it."""
        constants, target = self.fit.constants, self.target_pct / 100
        return {name: pilot_fit.trial(self.model, constants, run, target) for name, run in self.runs.items()}

    @property
    def time_errors(self) -> dict[str, float]:
        """ln(predicted / measured) of the runs that were judged; none if they are under two."""
        errors = {name: trial.error for name, trial in self.left_out.items() if not math.isnan(trial.error)}
        return errors if len(errors) > 1 else {}

    @property
    def time_error_pct(self) -> float | None:
        return _rms_pct(np.array(list(self.time_errors.values()))) if self.time_errors else None

    def scores(self, *names: str) -> Scores:
        """After the first sample, in some runs or in all: of TOC in mg/L, else of percent removed or of logs."""
        pairs = []
        for run in map(self.runs.__getitem__, names or self.runs):
            excess = self.model.misfit(self.model.left(self.fit.constants, run), run)
            scale = run.batch.toc_mg_l if self.pilot.measure == "toc" else 1 if self.model.is_logarithmic else 100
            pairs.append(scale * (np.array([excess, 0 * excess]) + 1 - self.removed(run)[1:]))
        both = np.hstack(pairs)
        return score(*both[:, ~np.isnan(both[1])])

    @cached_property
    def uv_energies_kj_l(self) -> dict[str, float]:
        """For each run that reached the target."""
        found = {
            name: pilot.at_target(run.uv_energy_kj_l, pilot.rising(self.removed(run)), self.target)
            for name, run in self.runs.items()
        }
        return {name: energy for name, energy in found.items() if energy > 0}

    @property
    def uv_energy_error_pct(self) -> float | None:
        """Of the mean energy, on runs left out. A run that took more, and still fell short, counts too."""
        energies = list(self.uv_energies_kj_l.values())
        if len(set(energies)) < 2:
            return None
        short = [run.uv_energy_kj_l[-1] for name, run in self.runs.items() if name not in self.uv_energies_kj_l]
        of_short = [math.log(np.mean(energies) / energy) for energy in short if energy > np.mean(energies)]
        return _rms_pct(np.r_[pilot_fit.errors_of_the_mean(np.array(energies)), of_short])

    @cached_property
    def indicative_reasons(self) -> list[str]:
        """Why the set stays indicative."""
        reasons: list[str] = []
        if any(name.startswith("example_") for name in self.runs):
            reasons.append(fit_causes.TEMPLATE_RUNS)
        mean_toc = np.mean([run.batch.toc_mg_l for run in self.runs.values()])
        if self.pilot.measure == "toc" and self.scores().rmse > _MOST_TOC_ERROR * mean_toc:
            reasons.append(fit_causes.toc_missed(100 * _MOST_TOC_ERROR))
        if miss := self._miss_in_time():
            reasons.append(miss)
        if self.model.unknowns(list(self.runs.values()))[0].name in self.fit.at_limit:
            reasons.append(fit_causes.RATE_UNSETTLED)
        if self.fit.errors.get(ACTIVATION_ENERGY, 0) > _MOST_ENERGY_ERROR_KJ_MOL:
            reasons.append(fit_causes.ENERGY_UNSETTLED)
        if all(100 * run.most_removed < self.target_pct for run in self.runs.values()):
            reasons.append(fit_causes.target_unreached(self.in_words(self.target)))
        return reasons

    def _miss_in_time(self) -> str | None:
        errors, rms_pct = self.time_errors, self.time_error_pct
        if rms_pct is None:
            if not self.left_out:
                return fit_causes.SINGLE_RUN
            return fit_causes.RUNS_TOO_SHORT
        if rms_pct > MOST_ERROR_PCT:
            return fit_causes.time_missed(rms_pct)
        worst = max(errors.values(), key=abs)
        if abs(worst) > _MOST_RUN_ERROR:
            return fit_causes.one_time_missed(100 * math.expm1(worst))
        return None


def _rms_pct(log_errors: Floats) -> float:
    return float(100 * np.sqrt(np.mean(log_errors**2)))
