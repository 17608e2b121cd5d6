"""Photo-Fenton kinetics: how fast iron, peroxide and UV turn organic carbon into CO₂.

Concentrations are in mmol/L, times in hours and UV in W/m². The scheme is the one attributed to Cabrera-Reina et al.
2012 (a lumped radical, a parent compound and two intermediates); neither it nor its constants could be checked against
that paper.
"""

import warnings
from collections.abc import Callable
from dataclasses import dataclass
from functools import lru_cache
from typing import NamedTuple

import numpy as np
from scipy import constants, integrate

from tiltcore.arrays import Floats

CARBON_G_MOL = 12.011
PEROXIDE_G_MOL = 34.015
IRON_G_MOL = 55.845
REFERENCE_TEMP_C = 25.0

SPECIES = ("ferrous", "ferric", "peroxide", "radical", "oxygen", "parent", "first", "second", "co2")
ORGANIC = slice(5, 8)
_PEROXIDE = SPECIES.index("peroxide")
_OXYGEN = SPECIES.index("oxygen")
_CHANGES = np.array(
    [  # Fe²⁺ Fe³⁺ H₂O₂ R O₂ M X1 X2 CO₂; a row for each step, in the order of `RateConstants`
        [-1, 1, -1, 1, 0, 0, 0, 0, 0],
        [1, -1, 0, 1, 0, 0, 0, 0, 0],
        [0, 0, -1, -1, 0.75, 0, 0, 0, 0],
        [0, 0, 0, -2, 0.47, 0, 0, 0, 0],
        [0, 0, 0, -1, -0.1, -1, 1, 0, 0],
        [0, 0, 0, -1, 0, -1, 1, 0, 0],
        [0, 0, 0, -1, 0, 0, -1, 1, 0],
        [0, 0, 0, -1, 0, 0, -1, 0, 1],
        [0, 0, 0, -1, 0, 0, 0, -1, 1],
    ]
)

_UV_W_M2 = np.geomspace(0.04, 160, 25)
_TEMPERATURE_COUNT = 4
# Time is counted in units of a rough guess of each batch's length, so that all of them can be solved together.
_PROGRESS = np.r_[0, np.geomspace(1e-3, 1e3, 1201)]


class RateConstants(NamedTuple):
    """The rate constant of each step at 25 °C, in mmol/L, hours and W/m²."""

    fenton: float
    photoreduction: float
    peroxide_scavenging: float
    radical_recombination: float
    parent_with_oxygen: float
    parent: float
    first_to_second: float
    first_to_co2: float
    second_to_co2: float


class Kinetics(NamedTuple):
    steps: RateConstants
    rate_scale: float
    activation_energy_kj_mol: float
    light_activation_energy_kj_mol: float | None
    """That of photoreduction, where it differs."""
    max_temp_c: float
    lit_area_m2_m3: float
    """The reactor that `photoreduction` holds for; more lit area per volume brings more light in proportion."""
    oxygen_transfer_per_h: float
    oxygen_saturation_mmol_l: float


class Batch(NamedTuple):
    toc_mg_l: float
    peroxide_mmol_l: float
    iron_mmol_l: float
    lit_area_m2_m3: float


def arrhenius(activation_energy_kj_mol: Floats | float, temp_c: Floats | float) -> Floats:
    """A rate at `temp_c` over that at 25 °C."""
    return np.asarray(np.exp(np.multiply(activation_energy_kj_mol, 1000 / constants.R) * _warming(temp_c)))


def _warming(temp_c: Floats | float) -> Floats:
    """The scale [1/K] on which the logarithm of an Arrhenius rate is a straight line."""
    return np.asarray(1 / (REFERENCE_TEMP_C + constants.zero_Celsius) - 1 / np.add(temp_c, constants.zero_Celsius))


def initial_state(kinetics: Kinetics, batch: Batch) -> Floats:
    """The concentration of each of `SPECIES` in a fresh batch, whose iron is dosed as Fe²⁺."""
    oxygen, carbon = kinetics.oxygen_saturation_mmol_l, batch.toc_mg_l / CARBON_G_MOL
    return np.array([batch.iron_mmol_l, 0, batch.peroxide_mmol_l, 0, oxygen, carbon, 0, 0, 0])


def rate_constants(kinetics: Kinetics, batch: Batch, uv_w_m2: Floats | float, temp_c: Floats | float) -> Floats:
    """Each step's constant (last axis) in the given light and warmth."""
    energies = np.full(len(kinetics.steps), kinetics.activation_energy_kj_mol)
    if kinetics.light_activation_energy_kj_mol is not None:
        energies[1] = kinetics.light_activation_energy_kj_mol
    rates = kinetics.rate_scale * np.array(kinetics.steps) * arrhenius(energies, np.asarray(temp_c)[..., None])
    rates[..., 1] *= uv_w_m2 * batch.lit_area_m2_m3 / kinetics.lit_area_m2_m3
    return np.asarray(rates)


def balances(state: Floats, rates: Floats, kinetics: Kinetics) -> Floats:
    """The change of each species (last axis) per hour, given `rate_constants`."""
    ferrous, ferric, peroxide, radical, oxygen, parent, first, second, _ = state.T
    partners = (peroxide, np.abs(radical), parent * oxygen, parent, first, first, second)
    meetings = np.array([ferrous * peroxide, ferric, *partners])
    meetings[2:] *= radical
    change = (rates * meetings.T) @ _CHANGES
    change[..., _OXYGEN] += kinetics.oxygen_transfer_per_h * (kinetics.oxygen_saturation_mmol_l - oxygen)
    return np.asarray(change)


def simulate(kinetics: Kinetics, batch: Batch, time_h: Floats, uv_w_m2: Floats, temp_c: Floats) -> Floats:
    """The state at each time, with light and temperature changing in straight lines from one to the next."""

    def change(state: Floats, now_h: float) -> Floats:
        uv_now, temp_now = np.interp(now_h, time_h, uv_w_m2), np.interp(now_h, time_h, temp_c)
        return balances(state, rate_constants(kinetics, batch, uv_now, temp_now), kinetics)

    return _solve(change, initial_state(kinetics, batch), time_h, tcrit=time_h)


def toc_mg_l(states: Floats) -> Floats:
    return np.asarray(CARBON_G_MOL * states[..., ORGANIC].sum(axis=-1))


@dataclass(frozen=True)
class BatchTable:
    """A batch's outcome in steady light and warmth, on a grid of both."""

    temp_c: Floats
    log_time_h: Floats
    """NaN where the peroxide runs out before the target."""
    peroxide_used_mmol_l: Floats
    reach: Floats
    """The share of the carbon that is gone when the peroxide is."""

    def at(self, uv_w_m2: Floats, temp_c: Floats) -> tuple[Floats, Floats, Floats]:
        """Treatment time [h], peroxide used [mmol/L] and reach. In the dark, or above the upper limit, time is inf."""
        with np.errstate(divide="ignore"):
            place = np.log(uv_w_m2 / _UV_W_M2[0]) / np.log(_UV_W_M2[1] / _UV_W_M2[0])
        on_grid, last = place.clip(0, len(_UV_W_M2) - 1.000001), len(self.temp_c) - 1
        warmth = np.interp(_warming(temp_c), _warming(self.temp_c), np.linspace(0, 0.9999999 * last, last + 1))
        row, column = on_grid.astype(np.int64), warmth.astype(np.int64)
        down, right, cell = on_grid - row, warmth - column, row * (last + 1) + column

        def read(table: Floats) -> Floats:
            values = table.ravel()
            dim, bright = (values[at] + right * (values[at + 1] - values[at]) for at in (cell, cell + last + 1))
            return np.asarray(dim + down * (bright - dim))

        # Below the grid light alone sets the pace.
        time_h = np.exp(read(self.log_time_h) - np.minimum(place, 0) * np.log(_UV_W_M2[1] / _UV_W_M2[0]))
        is_idle = (temp_c > self.temp_c[-1]) | (uv_w_m2 <= 0)
        reach = self.reach.ravel()[cell + last + 1]  # of the brighter cell, which wastes more peroxide
        return np.where(is_idle, np.inf, time_h), read(self.peroxide_used_mmol_l), reach


@lru_cache(maxsize=256)
def tabulate(kinetics: Kinetics, batch: Batch, target: float) -> BatchTable:
    """Solve for the time to mineralise the share `target` of the carbon, from 0 °C to the upper limit."""
    temperatures_c = np.linspace(0, kinetics.max_temp_c, _TEMPERATURE_COUNT)
    uv_w_m2, temp_c = (grid.ravel() for grid in np.meshgrid(_UV_W_M2, temperatures_c, indexing="ij"))
    rates = rate_constants(kinetics, batch, uv_w_m2, temp_c)
    # The time that the iron's cycle would take to use the peroxide up.
    unit_h = (1 / rates[:, 0] + batch.peroxide_mmol_l / rates[:, 1]) / batch.iron_mmol_l

    def change(states: Floats, _: float) -> Floats:
        return (unit_h[:, None] * balances(states.reshape(len(rates), -1), rates, kinetics)).ravel()

    width = len(SPECIES) - 1
    states = _solve(change, np.tile(initial_state(kinetics, batch), len(rates)), _PROGRESS, ml=width, mu=width)
    states = states.reshape(len(_PROGRESS), len(rates), -1).transpose(1, 0, 2)
    removed = np.maximum.accumulate(1 - toc_mg_l(states) / batch.toc_mg_l, axis=1)
    progress = np.array([np.interp(target, cell, _PROGRESS, right=np.nan) for cell in removed])
    left = np.array([np.interp(target, cell, state[:, _PEROXIDE]) for cell, state in zip(removed, states, strict=True)])
    outcomes = (np.log(progress * unit_h), batch.peroxide_mmol_l - left, removed[:, -1])
    return BatchTable(temperatures_c, *(outcome.reshape(len(_UV_W_M2), -1) for outcome in outcomes))


def _solve(change: Callable[[Floats, float], Floats], start: Floats, times: Floats, **options: object) -> Floats:
    with warnings.catch_warnings(action="error", category=integrate.ODEintWarning):
        try:
            return np.asarray(integrate.odeint(change, start, times, rtol=1e-6, atol=1e-8, mxstep=20_000, **options))
        except integrate.ODEintWarning as error:
            raise ArithmeticError(
                "The photo-Fenton balances cannot be solved with these constants and doses."
            ) from error
