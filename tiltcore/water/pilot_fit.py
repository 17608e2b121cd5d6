"""Fitting a model of treatment to pilot runs, and judging it by the time to a target on runs left out of the fit."""

from abc import ABC, abstractmethod
from collections.abc import Callable, Mapping, Sequence
from typing import NamedTuple

import numpy as np
import scipy

from tiltcore.arrays import Floats
from tiltcore.water.pilot import Run, at_target, progress, rising

Constants = Mapping[str, float]

MOST_ERROR_PCT = 15
"""The RMS error on runs left out, up to which a fit is trusted."""
MOST_FOLDS = 10
LONGEST = 3.0
"""A prediction is followed for so many times its run's length. One that never gets there is wrong by this factor."""

_STEP = 0.01
_CLOSE_BY = 0.15
# A weak pull to the starting values holds a constant that the runs hardly feel. It weighs as one sample that is 1 %
# off, for each factor of e.
_PULL = 0.01
_SHORT_OF_DEEPEST = 0.9
_PREDICTED_STEPS = 120


class Unknown(NamedTuple):
    """A constant to fit, between limits. It is searched in logarithms, or else in multiples of `unit`."""

    name: str
    start: float
    low: float
    high: float
    unit: float | None = None

    def coded(self, value: float) -> float:
        return value / self.unit if self.unit else float(np.log(value))

    def decoded(self, code: float) -> float:
        return float(code * self.unit if self.unit else np.exp(code))


class Model(ABC):
    """A model of a run. Constants that it is not given keep its own starting values.

    Attributes
    ----------
    is_logarithmic : Whether progress is a log₁₀ reduction, or the fraction removed.
    least_progress : A run that gets less far has no time to a target that could be told from noise.
    variants : Values of whole-number constants, of which the best is taken.
    """

    is_logarithmic: bool
    least_progress: float
    variants: Sequence[Constants] = ({},)

    @abstractmethod
    def unknowns(self, runs: Sequence[Run]) -> list[Unknown]:
        """List the constants that these runs allow to be fitted. The first sets the overall rate."""

    @abstractmethod
    def left(self, constants: Constants, run: Run) -> Floats:
        """Calculate the fraction that is left at each of the run's times."""

    def residuals(self, constants: Constants, run: Run) -> Floats:
        """Calculate the errors to minimise; NaN where there is no sample."""
        return self.misfit(self.left(constants, run), run)

    def misfit(self, left: Floats, run: Run) -> Floats:
        """Compare with the samples after the first. Any value under a detection limit agrees with a sample at it."""
        excess = progress(run.left, self.is_logarithmic) - progress(left, self.is_logarithmic)
        return np.where(run.is_below_limit, excess.clip(0), excess)[1:]


class Fit(NamedTuple):
    """The fitted constants, their standard errors in the same units, and the names of those that ended at a limit."""

    constants: Constants
    errors: Constants
    at_limit: list[str]


class Trial(NamedTuple):
    """A run's time to a goal, and the time that a fit to the other runs predicts.

    Attributes
    ----------
    goal : As `progress`: the target, or nearly as far as the run got if that is less.
    measured_h, predicted_h : NaN where the goal is not reached. [h]
    constants : Those of that fit.
    """

    goal: float
    measured_h: float
    predicted_h: float
    constants: Constants

    @property
    def error(self) -> float:
        """ln(predicted / measured), within `LONGEST`; NaN if neither reaches the goal."""
        limit = float(np.log(LONGEST))
        if np.isnan(self.measured_h):
            return np.nan if np.isnan(self.predicted_h) else -limit
        return float(np.clip(np.nan_to_num(np.log(self.predicted_h / self.measured_h), nan=limit), -limit, limit))


class Fitter:
    """Least squares on all of some runs, or on all but those left out."""

    def __init__(self, model: Model, runs: Sequence[Run]) -> None:
        self.model, self.runs = model, runs
        # Fits without a run begin where the full one ended, so their first steps are known already.
        self._residuals: dict[tuple[int, frozenset[tuple[str, float]]], Floats] = {}
        self._jacobians: dict[tuple[object, ...], list[tuple[Floats, Floats]]] = {}
        self._ends: dict[int, dict[str, float]] = {}

    def fit(self, left_out: Sequence[int] = ()) -> Fit:
        """Fit the constants that the remaining runs allow. Raises ArithmeticError if the model cannot be solved."""
        kept = [at for at in range(len(self.runs)) if at not in left_out]
        unknowns = self.model.unknowns([self.runs[at] for at in kept])
        fits = [self._fit_variant(at, unknowns, kept) for at in range(len(self.model.variants))]
        return min(fits, key=lambda found: found[0])[1]

    def trials(self, target: float) -> list[Trial]:
        """Predict each of two or more runs from the others. Beyond `MOST_FOLDS` runs, several are left out at once.

        `target` is the fraction to remove.
        """
        count = min(len(self.runs), MOST_FOLDS)
        fits = [self.fit(range(fold, len(self.runs), count)) for fold in range(count)]
        return [trial(self.model, fits[at % count].constants, run, target) for at, run in enumerate(self.runs)]

    def _of_run(self, constants: Constants, at: int) -> Floats:
        key = at, frozenset(constants.items())
        if key not in self._residuals:
            residuals = self.model.residuals(constants, self.runs[at])
            self._residuals[key] = residuals[~np.isnan(residuals)]
        return self._residuals[key]

    def _slopes(self, decoded: Callable[[Floats], Constants], codes: Floats, variant: int, at: int) -> Floats:
        """A run's rows of the Jacobian. Those from a point close by serve as well, and save most of the solving."""
        known = self._jacobians.setdefault((at, variant, *decoded(codes)), [])
        for near, slopes in reversed(known):
            if np.abs(near - codes).max() < _CLOSE_BY:
                return slopes
        slopes = scipy.optimize.approx_fprime(codes, lambda other: self._of_run(decoded(other), at), _STEP)
        known.append((codes, np.reshape(slopes, (-1, len(codes)))))
        return known[-1][1]

    def _fit_variant(self, variant: int, unknowns: list[Unknown], kept: list[int]) -> tuple[float, Fit]:
        low, start, high = np.array([[one.coded(end) for end in (one.low, one.start, one.high)] for one in unknowns]).T

        def decoded(codes: Floats) -> Constants:
            fitted = {one.name: one.decoded(code) for one, code in zip(unknowns, codes, strict=True)}
            return {**self.model.variants[variant], **fitted}

        def errors(codes: Floats) -> Floats:
            return np.concatenate([*(self._of_run(decoded(codes), at) for at in kept), _PULL * (codes - start)])

        def jacobian(codes: Floats) -> Floats:
            return np.vstack([*(self._slopes(decoded, codes, variant, at) for at in kept), _PULL * np.eye(len(codes))])

        if variant in self._ends:
            guesses = [np.array([self._ends[variant].get(one.name, one.coded(one.start)) for one in unknowns])]
        else:  # far from the answer nothing, or everything, has reacted, and the error has no slope to follow
            guesses = [start + shift * np.eye(len(start))[0] for shift in (-4, -2, 0, 2, 4)]
        # The search's first steps are as small as its distance from a limit.
        inside = [guess.clip(low + 10 * _STEP, high - 10 * _STEP) for guess in guesses]
        first = min(inside, key=lambda codes: np.sum(errors(codes) ** 2))
        # It also sizes them by the first guess, which may be near 0, so it searches for an offset from that guess.
        found = scipy.optimize.least_squares(
            lambda offset: errors(first + offset),
            np.zeros(len(first)),
            lambda offset: jacobian(first + offset),
            (low - first, high - first),
            ftol=5e-3,
            xtol=1e-2,
            max_nfev=40,
        )
        codes = first + found.x
        self._ends.setdefault(variant, {one.name: code for one, code in zip(unknowns, codes, strict=True)})

        constants, variance = decoded(codes), 2 * found.cost / max(len(found.fun) - 2 * len(unknowns), 1)
        spreads = np.sqrt(variance * np.diag(np.linalg.inv(found.jac.T @ found.jac)))
        standard_errors = {
            one.name: float(spread * (one.unit or constants[one.name]))
            for one, spread in zip(unknowns, spreads, strict=True)
        }
        at_limit = [
            one.name for one, gap in zip(unknowns, np.minimum(codes - low, high - codes), strict=True) if gap < _STEP
        ]
        return float(found.cost), Fit(constants, standard_errors, at_limit)


def trial(model: Model, constants: Constants, run: Run, target: float) -> Trial:
    """Compare a run's time to a target, as a fraction to remove, with a model's.

    A sample at a detection limit does not say when a level was passed, so it is not used. A run that hardly moves has
    no time, and counts only against a model by which it would have reached the target.
    """
    measured = rising(progress(np.where(run.is_below_limit, np.nan, run.left), model.is_logarithmic))
    goal, deepest = float(progress(1 - target, model.is_logarithmic)), float(np.nanmax(measured))
    is_idle = deepest < min(goal, model.least_progress)
    if not is_idle and deepest < goal:
        goal = _SHORT_OF_DEEPEST * deepest
    if is_idle and run.most_removed >= target:  # it went from its first samples straight to the limit
        return Trial(goal, np.nan, np.nan, constants)
    steps = run.in_steps(_PREDICTED_STEPS, run.time_h[-1] * (1 if is_idle else LONGEST))
    predicted_h = at_target(steps.time_h, progress(model.left(constants, steps), model.is_logarithmic), goal)
    return Trial(goal, at_target(run.time_h, measured, goal), predicted_h, constants)


def errors_of_the_mean(values: Floats) -> Floats:
    """Calculate ln(predicted / actual) where each of two or more positive values is predicted by the others' mean."""
    return np.asarray(np.log((values.sum() - values) / (len(values) - 1) / values))


def standard_uncertainty_pct(rms_error_pct: float, run_count: int) -> float:
    """Widen an RMS error by Student's t, so that a normal 90 % range allows for its resting on few runs."""
    return float(rms_error_pct * scipy.special.stdtrit(max(run_count, 1), 0.95) / scipy.special.ndtri(0.95))
