"""Calibration of the photo-Fenton kinetics, and of the UV energy that a batch needs, from a pilot plant's runs."""

from collections.abc import Sequence
from functools import cache
from typing import NamedTuple

import numpy as np
from scipy import integrate, optimize

from tiltcore.arrays import Floats
from tiltcore.periods import HOUR_S
from tiltcore.water import photo_fenton
from tiltcore.water.photo_fenton import Batch, Kinetics

MIN_TEMPERATURE_SPAN_C = 5
SCALE_LIMITS = (1e-3, 1e3)
ENERGY_LIMITS_KJ_MOL = (0, 150)


class Run(NamedTuple):
    """One pilot batch, from the moment it is dosed. Arrays have shape (n,).

    Attributes
    ----------
    batch : Its initial TOC, doses and irradiated area.
    time_h : Since dosing. [h]
    toc_mg_l : NaN at times when only UV and temperature were logged. [mg/L]
    uv_w_m2, temp_c : In-plane UV, and water temperature. [W/m², °C]
    """

    batch: Batch
    time_h: Floats
    toc_mg_l: Floats
    uv_w_m2: Floats
    temp_c: Floats

    @property
    def mean_temp_c(self) -> float:
        return float(np.trapezoid(self.temp_c, self.time_h) / np.ptp(self.time_h))

    @property
    def most_removed(self) -> float:
        """The highest measured mineralisation, as a fraction of the initial TOC."""
        return float(1 - np.nanmin(self.toc_mg_l) / self.batch.toc_mg_l)

    @property
    def uv_energy_kj_l(self) -> Floats:
        """The UV energy per volume of water, accumulated up to each time. [kJ/L]"""
        wh_m2 = integrate.cumulative_trapezoid(self.uv_w_m2, self.time_h, initial=0)
        return np.asarray(wh_m2 * HOUR_S * self.batch.lit_area_m2_m3 / 1e6)

    def modelled_toc_mg_l(self, kinetics: Kinetics) -> Floats:
        """Simulate the TOC at each of the run's times. [mg/L]"""
        states = photo_fenton.simulate(kinetics, self.batch, self.time_h, self.uv_w_m2, self.temp_c)
        return photo_fenton.toc_mg_l(states)


class Fit(NamedTuple):
    """Kinetics fitted to pilot runs.

    Attributes
    ----------
    kinetics : With the fitted rate scale and activation energy.
    scale_error : Standard error of the rate scale, as a fraction of it.
    energy_error_kj_mol : That of the activation energy; None if the runs' temperatures were too close to fit it.
    """

    kinetics: Kinetics
    scale_error: float
    energy_error_kj_mol: float | None


def at_target(values: Floats, toc_mg_l: Floats, target: float) -> float:
    """Interpolate a quantity at the moment when a run first reaches a target of mineralisation.

    Parameters
    ----------
    values : Such as time or accumulated UV energy, shape (n,).
    toc_mg_l : NaN where not sampled; the first must be a sample. Shape (n,). [mg/L]
    target : The fraction of the initial TOC to remove.

    Returns
    -------
    The value, or NaN if the run never reaches the target.
    """
    is_sampled = ~np.isnan(toc_mg_l)
    values, removed = values[is_sampled], 1 - toc_mg_l[is_sampled] / toc_mg_l[0]
    after = int(np.argmax(removed >= target))
    if after == 0:
        return np.nan
    return float(np.interp(target, removed[after - 1 : after + 1], values[after - 1 : after + 1]))


def fit(runs: Sequence[Run], start: Kinetics) -> Fit:
    """Fit the rate scale and the activation energy by least squares on TOC, relative to each run's initial TOC.

    Parameters
    ----------
    runs : The activation energy is fitted only if their mean temperatures span `MIN_TEMPERATURE_SPAN_C`.
    start : Gives all other parameters, and the first guess of the activation energy.

    Returns
    -------
    The kinetics, within `SCALE_LIMITS` and `ENERGY_LIMITS_KJ_MOL`, and their standard errors.
    """
    fits_energy = np.ptp([run.mean_temp_c for run in runs]) >= MIN_TEMPERATURE_SPAN_C
    parameter_count = 2 if fits_energy else 1

    def trial(guess: Floats) -> Kinetics:
        energy = float(guess[1]) if fits_energy else start.activation_energy_kj_mol
        return start._replace(rate_scale=float(np.exp(guess[0])), activation_energy_kj_mol=energy)

    @cache  # the search and its Jacobian ask for the same points
    def errors_of(kinetics: Kinetics) -> Floats:
        residuals = [((run.modelled_toc_mg_l(kinetics) - run.toc_mg_l) / run.batch.toc_mg_l)[1:] for run in runs]
        return np.concatenate([residual[~np.isnan(residual)] for residual in residuals])

    def errors(guess: Floats) -> Floats:
        return errors_of(trial(guess)).copy()

    bounds = np.array([np.log(SCALE_LIMITS), ENERGY_LIMITS_KJ_MOL][:parameter_count]).T
    # Far from the answer nothing, or everything, has reacted, and the error has no slope to follow.
    guesses = [np.array([scale, start.activation_energy_kj_mol])[:parameter_count] for scale in (-4, -2, 0, 2, 4)]
    first = min(guesses, key=lambda guess: np.sum(errors(guess) ** 2))

    def jacobian(guess: Floats) -> Floats:
        return np.asarray(optimize.approx_fprime(guess, errors, [0.01, 0.2][:parameter_count]))

    found = optimize.least_squares(errors, first, jacobian, bounds, x_scale="jac")
    variance = 2 * found.cost / max(len(found.fun) - parameter_count, 1)
    standard_errors = np.sqrt(variance * np.diag(np.linalg.pinv(found.jac.T @ found.jac)))
    return Fit(trial(found.x), float(standard_errors[0]), float(standard_errors[1]) if fits_energy else None)
