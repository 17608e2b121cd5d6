"""The models that pilot runs are fitted to. Their constants are named as in the settings."""

import math
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
import scipy

from tiltcore.arrays import Floats
from tiltcore.water import absorption, first_order, photo_fenton, pilot, shoulder, sodis
from tiltcore.water.pilot import Run
from tiltcore.water.pilot_fit import Constants, Model, Unknown
from warehouse.settings.sodis import Sodis
from warehouse.settings.treatment import Parameters

ACTIVATION_ENERGY = "activation_energy_kj_mol"

# Before this much is removed, a run has not begun to want for peroxide.
_SHOWS_PEROXIDE = 0.5
# The target is in TOC, so a titration counts for less than a sample of it.
_RESIDUAL_WEIGHT = 0.5
_TOLERANCE = 1e-4  # far finer than any analyser
_FIRST_ORDER_STEPS = 200
_TRACE_MMOL_L = 1e-9  # before the first dose of iron, so that clear water has some absorbance to divide by


def light_path_m(run: Run) -> float | None:
    """In a tube it is the mean chord."""
    return math.pi / 4 * run.tube_diameter_m if run.tube_diameter_m else run.depth_m


def dark_volume_pct(run: Run) -> float | None:
    """The water that its lit area does not cover, at its depth or in the tubes of a one-sun CPC."""
    depth_m = run.tube_diameter_m / 4 if run.tube_diameter_m else run.depth_m
    return depth_m and float(np.clip(100 * (1 - run.batch.lit_area_m2_m3 * depth_m), 0, 99))


def _activation_energy(runs: Sequence[Run], start: Parameters) -> list[Unknown]:
    unknown = Unknown(ACTIVATION_ENERGY, start.activation_energy_kj_mol, 0, 150, unit=30)
    return [unknown] if pilot.shows_temperature(runs) else []


@dataclass
class PhotoFenton(Model):
    """Mineralisation, by the mass balances."""

    start: Parameters
    is_logarithmic = False
    least_progress = 0.1

    def unknowns(self, runs: Sequence[Run]) -> list[Unknown]:
        found = [Unknown("rate_scale", self.start.rate_scale, 1e-3, 1e3), *_activation_energy(runs, self.start)]
        if any(run.most_removed >= _SHOWS_PEROXIDE or run.residual_peroxide_mmol_l is not None for run in runs):
            found.append(Unknown("peroxide_efficiency", self.start.peroxide_efficiency, 0.01, 100))
        if pilot.shows_uv(runs, [run.mean_uv_w_m2 * run.batch.lit_area_m2_m3 for run in runs]):
            found.append(Unknown("k_photoreduction", self.start.k_photoreduction, 1e-4, 1e7))
        return found

    def left(self, constants: Constants, run: Run) -> Floats:
        return photo_fenton.toc_mg_l(self._states(constants, run)) / run.batch.toc_mg_l

    def peroxide_mmol_l(self, constants: Constants, run: Run) -> Floats:
        return self._states(constants, run)[:, photo_fenton.SPECIES.index("peroxide")]

    def residuals(self, constants: Constants, run: Run) -> Floats:
        states = self._states(constants, run)
        of_toc = self.misfit(photo_fenton.toc_mg_l(states) / run.batch.toc_mg_l, run)
        if run.residual_peroxide_mmol_l is None:
            return of_toc
        excess = states[:, photo_fenton.SPECIES.index("peroxide")] - run.residual_peroxide_mmol_l
        # A titration at the time of a dose may be from before it or after it.
        is_clear = ~np.isin(run.time_h, [0, *(dose.time_h for dose in run.doses)])
        return np.concatenate([of_toc, _RESIDUAL_WEIGHT * excess[is_clear] / run.with_all_doses.peroxide_mmol_l])

    def _states(self, constants: Constants, run: Run) -> Floats:
        kinetics = self.start.model_copy(update=constants).kinetics
        return photo_fenton.simulate(kinetics, run.batch, run.time_h, run.uv_w_m2, run.temp_c, run.doses, _TOLERANCE)


@dataclass
class FirstOrder(Model):
    """Removal of a compound or of bacteria, at a rate that saturates with absorbed UV."""

    start: Parameters
    is_logarithmic: bool
    least_progress = 0.2

    def unknowns(self, runs: Sequence[Run]) -> list[Unknown]:
        found = [Unknown("first_order_max_per_h", self.start.first_order_max_per_h, 1e-4, 1e7)]
        found += _activation_energy(runs, self.start)
        if pilot.shows_uv(runs, [float(self._light(run)[0].mean()) for run in runs]):
            found.append(Unknown("first_order_half_w_m3", self.start.first_order_half_w_m3, 1e-2, 1e7))
        return found

    def left(self, constants: Constants, run: Run) -> Floats:
        steps = run.in_steps(_FIRST_ORDER_STEPS, run.time_h[-1])
        law = self.start.model_copy(update=constants).rate_law
        absorbed_w_m3, lit_share = self._light(steps)
        rate_per_h = lit_share * first_order.rate_per_h(law, absorbed_w_m3, steps.temp_c)
        exponent = scipy.integrate.cumulative_trapezoid(rate_per_h, steps.time_h, initial=0)
        return np.asarray(np.exp(-np.interp(run.time_h, steps.time_h, exponent)))

    def _light(self, run: Run) -> tuple[Floats, Floats]:
        """At each time, the UV absorbed per volume of lit water [W/m³], and the share of the water that is lit."""
        later = (dose.iron_mmol_l * (run.time_h >= dose.time_h) for dose in run.doses)
        irons_mmol_l, at = np.unique(sum(later, np.full(len(run.time_h), run.batch.iron_mmol_l)), return_inverse=True)
        water = self.start.absorber._replace(light_path_m=light_path_m(run) or self.start.light_path_m)
        layers = [water._replace(iron_mmol_l=max(iron, _TRACE_MMOL_L)) for iron in irons_mmol_l]
        per_uv = np.array([absorption.absorbed_per_uv(run.batch.lit_area_m2_m3, layer) for layer in layers])
        dark_pct = self.start.dark_volume_pct if light_path_m(run) is None else dark_volume_pct(run) or 0
        # As in a plant, more iron than the set's does not lessen the lit share.
        thinnest = absorption.lit_share(water)
        lit_share = np.array([max(absorption.lit_share(layer), thinnest) for layer in layers]) * (1 - dark_pct / 100)
        return run.uv_w_m2 * self.start.optical_efficiency * (per_uv / lit_share)[at], lit_share[at]


@dataclass
class Disinfection(Model):
    """Inactivation by light alone: a shoulder with repair, and the rule's help from heat."""

    start: Sodis
    is_logarithmic = True
    least_progress = 0.5
    variants = tuple({"shoulder_hits": hits} for hits in (1, 2, 3, 4, 6, 8, 12))

    def unknowns(self, runs: Sequence[Run]) -> list[Unknown]:
        found = [Unknown("hit_dose_wh_m2", 3, 1e-4, 1e5)]
        if pilot.shows_uv(runs, [run.mean_uv_w_m2 for run in runs]):
            found.append(Unknown("repair_per_h", 10, 1e-3, 1e4))
        return found

    def left(self, constants: Constants, run: Run) -> Floats:
        heat = self.start.thermal_from_c, self.start.thermal_full_c, self.start.thermal_factor
        uv_w_m2 = run.uv_w_m2 * sodis.thermal_factor(run.temp_c, *heat)
        logs = shoulder.log_reduction((uv_w_m2[1:] + uv_w_m2[:-1]) / 2, np.diff(run.time_h), self.organism(constants))
        return np.asarray(10 ** -np.r_[0, logs])

    def organism(self, constants: Constants) -> shoulder.Shoulder:
        hits = int(constants["shoulder_hits"])
        repair_per_h = constants.get("repair_per_h", self.start.repair_per_h) if hits > 1 else 0
        return shoulder.Shoulder(hits, constants["hit_dose_wh_m2"], repair_per_h)

    def dose_wh_m2(self, constants: Constants, logs: float, time_h: float) -> float:
        """The dose that achieves a log reduction, given steadily over a time."""

        def excess(log_dose: float) -> float:
            steady_w_m2 = np.exp([log_dose]) / time_h
            return float(shoulder.log_reduction(steady_w_m2, np.array(time_h), self.organism(constants))[0] - logs)

        one_hit = math.log(constants["hit_dose_wh_m2"])
        return math.exp(scipy.optimize.brentq(excess, one_hit - 8, one_hit + 16))
