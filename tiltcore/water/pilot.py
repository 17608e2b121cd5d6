"""What a pilot plant's runs say about the photo-Fenton kinetics, and about the UV energy that a batch needs."""

from collections.abc import Sequence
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
    """One batch, from the moment it is dosed. TOC is NaN at times when only UV and temperature were logged."""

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
        return float(1 - np.nanmin(self.toc_mg_l) / self.batch.toc_mg_l)

    @property
    def uv_energy_kj_l(self) -> Floats:
        """Accumulated at each time."""
        wh_m2 = integrate.cumulative_trapezoid(self.uv_w_m2, self.time_h, initial=0)
        return np.asarray(wh_m2 * HOUR_S * self.batch.lit_area_m2_m3 / 1e6)

    def modelled_toc_mg_l(self, kinetics: Kinetics) -> Floats:
        return photo_fenton.toc_mg_l(
            photo_fenton.simulate(kinetics, self.batch, self.time_h, self.uv_w_m2, self.temp_c)
        )


class Fit(NamedTuple):
    kinetics: Kinetics
    scale_error: float
    """The standard error of the rate scale, as a share of it."""
    energy_error_kj_mol: float | None
    """That of the activation energy; None where the runs were too alike in warmth to fit one."""


def at_target(values: Floats, toc_mg_l: Floats, target: float) -> float:
    """What `values` had come to when the share `target` of the carbon was first gone; NaN if it never was."""
    is_sampled = ~np.isnan(toc_mg_l)
    values, removed = values[is_sampled], 1 - toc_mg_l[is_sampled] / toc_mg_l[0]
    if not (after := int(np.argmax(removed >= target))):
        return np.nan
    return float(np.interp(target, removed[after - 1 : after + 1], values[after - 1 : after + 1]))


def fit(runs: Sequence[Run], start: Kinetics) -> Fit:
    """The rate scale and activation energy with the least squared error in TOC, as a share of each run's first."""
    fits_energy = np.ptp([run.mean_temp_c for run in runs]) >= MIN_TEMPERATURE_SPAN_C

    def trial(guess: Floats) -> Kinetics:
        energy = float(guess[1]) if fits_energy else start.activation_energy_kj_mol
        return start._replace(rate_scale=float(np.exp(guess[0])), activation_energy_kj_mol=energy)

    def errors(guess: Floats) -> Floats:
        misses = [((run.modelled_toc_mg_l(trial(guess)) - run.toc_mg_l) / run.batch.toc_mg_l)[1:] for run in runs]
        return np.concatenate([miss[~np.isnan(miss)] for miss in misses])

    bounds = np.array([np.log(SCALE_LIMITS), ENERGY_LIMITS_KJ_MOL][: 1 + fits_energy]).T
    # Far from the answer nothing, or everything, has reacted, and the error has no slope to follow.
    guesses = [np.array([scale, start.activation_energy_kj_mol])[: 1 + fits_energy] for scale in (-4, -2, 0, 2, 4)]
    first = min(guesses, key=lambda guess: np.sum(errors(guess) ** 2))
    found = optimize.least_squares(
        errors,
        first,
        lambda guess: optimize.approx_fprime(guess, errors, [0.01, 0.2][: len(guess)]),
        bounds,
        x_scale="jac",
    )
    variance = 2 * found.cost / max(len(found.fun) - len(first), 1)
    spread = np.sqrt(variance * np.diag(np.linalg.pinv(found.jac.T @ found.jac)))
    return Fit(trial(found.x), float(spread[0]), float(spread[1]) if fits_energy else None)
