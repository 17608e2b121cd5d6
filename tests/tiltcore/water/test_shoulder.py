"""The series-event model against closed forms, an integrator and measured counts."""

import numpy as np
import pandas as pd
import pytest
from scipy.integrate import solve_ivp
from scipy.linalg import expm
from scipy.optimize import least_squares
from scipy.stats import poisson

from tiltcore.clearsky.wavebands import reference_ratio
from tiltcore.water import shoulder
from tiltcore.water.shoulder import Shoulder
from tiltcore.water.survival import Kinetics
from warehouse.settings.sodis import Sodis

LIGHT_W_M2, STEPS_H = np.array([10.0, 45, 0, 30]), np.array([1, 2.5, 0.5, 3])


@pytest.mark.parametrize(("hits", "repair_per_h"), [(1, 0), (1, 50), (4, 0)])
def test_without_repair_survivors_are_those_with_too_few_hits(hits, repair_per_h):
    survival = poisson.cdf(hits - 1, np.cumsum(LIGHT_W_M2 * STEPS_H) / 8)
    found = shoulder.log_reduction(LIGHT_W_M2, STEPS_H, Shoulder(hits, 8, repair_per_h))
    assert found == pytest.approx(-np.log10(survival))


def test_repair_agrees_with_an_integrator():
    def change(_, cells, hit):
        whole, once, twice = cells
        return [2 * once - hit * whole, hit * (whole - once) + 2 * (twice - once), hit * (once - twice) - 2 * twice]

    cells, expected = [1, 0, 0], []
    for light, hours in zip(LIGHT_W_M2, STEPS_H, strict=True):
        cells = solve_ivp(change, (0, hours), cells, args=(light / 8,), rtol=1e-9, atol=1e-14).y[:, -1]
        expected.append(-np.log10(cells.sum()))
    assert shoulder.log_reduction(LIGHT_W_M2, STEPS_H, Shoulder(3, 8, 2)) == pytest.approx(expected)


@pytest.mark.parametrize("repair_per_h", [0, 22, 1e4])
def test_a_step_is_the_exponential_of_its_rates_in_any_company(repair_per_h):
    hits_per_h = np.r_[0, np.geomspace(1e-3, 1e5, 9)]
    found = shoulder.transitions(hits_per_h, np.array(1.0), Shoulder(3, 1, repair_per_h))
    for hit, step in zip(hits_per_h, found, strict=True):
        both = hit + repair_per_h
        rates = np.array([[-hit, repair_per_h, 0], [hit, -both, repair_per_h], [0, hit, -both]])
        assert step == pytest.approx(expm(rates), rel=1e-8, abs=1e-200)


@pytest.mark.parametrize("hits", [1, 3, 12])
@pytest.mark.parametrize("repair_per_h", [0, 5, 1e4])
@pytest.mark.parametrize(("hours", "logs"), [(0.01, 12), (6, 3), (48, 0.01)])
def test_a_dose_in_its_time_has_the_stated_effect(hits, repair_per_h, hours, logs):
    found = shoulder.from_dose(555, hours, logs, hits, repair_per_h)
    steady = shoulder.log_reduction(np.full(4, 555 / hours), np.array(hours / 4), found)
    assert steady[-1] == pytest.approx(logs, rel=1e-5)


@pytest.mark.parametrize("constants", [Shoulder(5, 3, 22), Shoulder(3, 30, 0.1), Shoulder(12, 0.5, 60)])
def test_tabulated_days_agree_with_exact_ones(constants):
    sun = np.sin(np.pi * (np.arange(24) - 5.5) / 12).clip(0)
    light_w_m2 = sun * np.random.default_rng(1).uniform(0, 1, (40, 24)) * np.linspace(0, 120, 40)[:, None]
    exact = shoulder.log_reduction(light_w_m2, np.ones(24), constants)[:, -1]
    found = shoulder.logs_of(Kinetics(constants, (0, 24)).survival(light_w_m2, 0.0).living.sum(axis=1))
    assert exact.max() > 3
    assert found[exact < 6] == pytest.approx(exact[exact < 6], abs=0.02)


class Counts:
    """One series of Casado et al. 2021: each run's steady light, its steps, and the inactivation after each."""

    def __init__(self, samples, series):
        rows = pd.read_csv(samples / "validation/casado2021_runs.csv").dropna(subset="count_cfu_ml")
        runs = [run for _, run in rows[rows["series"] == series].groupby("run")]
        self.light_w_m2 = np.array([[run["light_as_in_repo"].iloc[0]] for run in runs])
        self.steps_h, self.logs = np.zeros((len(runs), 23)), np.full((len(runs), 23), np.nan)
        for at, run in enumerate(runs):
            counts = run["count_cfu_ml"].to_numpy()
            self.steps_h[at, : len(run) - 1] = np.diff(run["time_min"]) / 60
            self.logs[at, : len(run) - 1] = np.log10(counts[0] / counts[1:])

    def errors(self, constants, runs):
        errors = shoulder.log_reduction(self.light_w_m2[runs], self.steps_h[runs], constants) - self.logs[runs]
        return errors[np.isfinite(errors)]

    def fit(self, choices_of_hits, runs):
        """By least squares in log₁₀, with the number of hits as one more constant to fit."""

        def fitted(hits):
            found = least_squares(
                lambda logs: self.errors(Shoulder(hits, *np.exp(logs)), runs), [0, 3], bounds=(-5, 9), ftol=1e-4
            )
            return Shoulder(hits, *np.exp(found.x))

        return min(map(fitted, choices_of_hits), key=lambda constants: np.sum(self.errors(constants, runs) ** 2))

    def error_left_out(self, choices_of_hits):
        """The RMS error of all counts, each run's predicted from the other runs."""
        alone = np.eye(len(self.logs), dtype=bool)
        errors = np.concatenate([self.errors(self.fit(choices_of_hits, ~run), run) for run in alone])
        return np.sqrt(np.mean(errors**2))


@pytest.mark.parametrize(
    ("series", "first_order", "with_shoulder"), [("sun_only", 0.48, 0.27), ("photo_fenton", 1.10, 1.12)]
)
def test_errors_on_measured_runs_left_out_are_those_in_the_manual(samples, series, first_order, with_shoulder):
    counts = Counts(samples, series)
    assert counts.error_left_out([1]) == pytest.approx(first_order, abs=0.006)
    assert counts.error_left_out(range(2, 7)) == pytest.approx(with_shoulder, abs=0.006)


def test_the_built_in_rule_has_the_shoulder_of_the_light_only_runs(samples):
    rule, found = Sodis.defaults()["e_coli"], Counts(samples, "sun_only").fit(range(2, 7), slice(None))
    assert (rule.shoulder_hits, rule.repair_per_h) == (found.hits, round(found.repair_per_h))
    uva_wh_m2 = rule.dose_wh_m2 / reference_ratio((350, 450), (315, 400))
    hours = np.array([[rule.dose_time_h], [rule.dose_time_h + 1]])
    in_time, an_hour_longer = shoulder.log_reduction(uva_wh_m2 / hours, hours, found)[:, 0]
    assert in_time >= rule.log_reduction > an_hour_longer
