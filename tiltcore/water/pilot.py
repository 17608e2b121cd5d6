"""A pilot plant's runs, and the time or UV energy at which they reach a target."""

from collections.abc import Sequence
from typing import NamedTuple, Self

import numpy as np
import scipy

from tiltcore.arrays import Bools, Floats
from tiltcore.periods import HOUR_S
from tiltcore.water.photo_fenton import Batch, Dose

MIN_TEMPERATURE_SPAN_C = 5
MIN_UV_RATIO = 1.5
BEYOND_RUNS = 1.25
"""The factor by which a condition may lie outside the runs' range, for a fit still to hold."""
_LEAST_LEFT = 1e-300


class Run(NamedTuple):
    """One pilot batch, from the moment it is dosed. Arrays have shape (n,).

    Attributes
    ----------
    batch : Its initial TOC, first doses and irradiated area; NaN for what its process does not need.
    time_h : Since dosing. [h]
    measured : TOC [mg/L], a concentration or a count; NaN at times when only UV and temperature were logged.
    uv_w_m2, temp_c : In-plane UV, and water temperature. [W/m², °C]
    doses : Those after the first.
    residual_peroxide_mmol_l : NaN where not measured; None if it never was. [mmol/L]
    is_below_limit : True where `measured` is a detection limit, and the true value is anything under it.
    depth_m, tube_diameter_m : Of its reactor, where known. [m]
    """

    batch: Batch
    time_h: Floats
    measured: Floats
    uv_w_m2: Floats
    temp_c: Floats
    doses: tuple[Dose, ...] = ()
    residual_peroxide_mmol_l: Floats | None = None
    is_below_limit: Bools | bool = False
    depth_m: float | None = None
    tube_diameter_m: float | None = None

    @property
    def mean_temp_c(self) -> float:
        return float(np.trapezoid(self.temp_c, self.time_h) / np.ptp(self.time_h))

    @property
    def mean_uv_w_m2(self) -> float:
        return float(np.trapezoid(self.uv_w_m2, self.time_h) / np.ptp(self.time_h))

    @property
    def left(self) -> Floats:
        """Each sample as a fraction of the first."""
        return np.asarray(self.measured / self.measured[0])

    @property
    def most_removed(self) -> float:
        """The removal that it reached, as a fraction."""
        return float(np.nanmax(rising(1 - self.left)))

    @property
    def with_all_doses(self) -> Batch:
        """The batch, with the sum of its doses."""
        return self.batch._replace(
            peroxide_mmol_l=self.batch.peroxide_mmol_l + sum(dose.peroxide_mmol_l for dose in self.doses),
            iron_mmol_l=self.batch.iron_mmol_l + sum(dose.iron_mmol_l for dose in self.doses),
        )

    @property
    def uv_energy_kj_l(self) -> Floats:
        """The UV energy per volume of water, accumulated up to each time. [kJ/L]"""
        wh_m2 = scipy.integrate.cumulative_trapezoid(self.uv_w_m2, self.time_h, initial=0)
        return np.asarray(wh_m2 * HOUR_S * self.batch.lit_area_m2_m3 / 1e6)

    def in_steps(self, count: int, until_h: float) -> Self:
        """Give the run's conditions at its own times and `count` more, with no samples.

        Past its end, UV and temperature are held at their means.
        """
        time_h = np.union1d(self.time_h, np.linspace(0, until_h, count))
        time_h = time_h[np.diff(time_h, prepend=-1) > 1e-6]
        return self._replace(
            time_h=time_h,
            measured=np.full(len(time_h), np.nan),
            uv_w_m2=np.interp(time_h, self.time_h, self.uv_w_m2, right=self.mean_uv_w_m2),
            temp_c=np.interp(time_h, self.time_h, self.temp_c, right=self.mean_temp_c),
            residual_peroxide_mmol_l=None,
            is_below_limit=False,
        )


def progress(left: Floats | float, is_logarithmic: bool) -> Floats:
    """Convert the fraction left to the fraction removed, or to the log₁₀ reduction."""
    return np.asarray(-np.log10(np.maximum(left, _LEAST_LEFT)) if is_logarithmic else 1 - left)


def rising(removed: Floats) -> Floats:
    """Average a run's `progress` where it falls back, so that one stray sample reaches no target. NaN stays NaN."""
    later, smoothed = np.flatnonzero(~np.isnan(removed))[1:], removed.copy()
    if len(later):
        smoothed[later] = scipy.optimize.isotonic_regression(removed[later]).x
    return smoothed


def at_target(values: Floats, removed: Floats, target: float) -> float:
    """Interpolate a quantity at the moment when a run first reaches a target.

    Parameters
    ----------
    values : Such as time or accumulated UV energy, shape (n,).
    removed : The run's `progress`; NaN where not sampled, and the first must be a sample. Shape (n,).
    target : On the scale of `removed`.

    Returns
    -------
    The value, or NaN if the run never reaches the target.
    """
    is_sampled = ~np.isnan(removed)
    values, removed = values[is_sampled], removed[is_sampled]
    after = int(np.argmax(removed >= target))
    if after == 0:
        return np.nan
    return float(np.interp(target, removed[after - 1 : after + 1], values[after - 1 : after + 1]))


def shows_temperature(runs: Sequence[Run]) -> bool:
    """Tell whether the runs' mean temperatures differ enough to fit an activation energy."""
    return bool(np.ptp([run.mean_temp_c for run in runs]) >= MIN_TEMPERATURE_SPAN_C)


def shows_uv(runs: Sequence[Run], uv: Sequence[float]) -> bool:
    """Tell whether the runs differ by `MIN_UV_RATIO` in `uv`, any measure of each one's light, to fit a response to it.

    A warm, bright run and a cold, dull one do not: the part of the difference that goes with temperature is set aside.
    """
    lit = [(run, one) for run, one in zip(runs, uv, strict=True) if one > 0]
    if len(lit) < 2:
        return False
    logs, temp_c = np.log([one for _, one in lit]), np.array([run.mean_temp_c for run, _ in lit])
    if np.ptp(temp_c) >= MIN_TEMPERATURE_SPAN_C:
        logs = logs - np.polyval(np.polyfit(temp_c, logs, 1), temp_c)
    return bool(np.ptp(logs) >= np.log(MIN_UV_RATIO) - 1e-9)
