"""Photo-Fenton kinetics: how fast iron, hydrogen peroxide and UV mineralise total organic carbon (TOC) to CO₂.

Concentrations are in mmol/L, times in hours and UV in W/m². The scheme is the one attributed to Cabrera-Reina et al.
2012 (a lumped radical, a parent compound and two intermediates). The scheme and its constants are unverified: neither
could be checked against that paper.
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
_STOICHIOMETRY = np.array(
    [  # Fe²⁺ Fe³⁺ H₂O₂ R O₂ M X1 X2 CO₂; a row for each reaction, in the order of `RateConstants`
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
    """The rate constant of each reaction at 25 °C, in mmol/L, hours and W/m². docs/treatment.md has the reactions."""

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
    """A parameter set of the kinetic model. Constants fitted to one plant do not carry over to another.

    Attributes
    ----------
    steps : The rate constants.
    rate_scale : A factor on every rate constant.
    activation_energy_kj_mol : Of every reaction. [kJ/mol]
    light_activation_energy_kj_mol : Of photoreduction, where it differs; else None. [kJ/mol]
    max_temp_c : Above it iron precipitates, and nothing is treated. [°C]
    lit_area_m2_m3 : Irradiated area per volume of the reactor that `steps.photoreduction` holds for. The rate of that
        reaction is proportional to it. [m²/m³]
    oxygen_transfer_per_h, oxygen_saturation_mmol_l : Exchange of dissolved oxygen with the air. [1/h, mmol/L]
    """

    steps: RateConstants
    rate_scale: float
    activation_energy_kj_mol: float
    light_activation_energy_kj_mol: float | None
    max_temp_c: float
    lit_area_m2_m3: float
    oxygen_transfer_per_h: float
    oxygen_saturation_mmol_l: float


class Batch(NamedTuple):
    """A batch's initial TOC [mg/L], doses of H₂O₂ and iron [mmol/L], and irradiated area per total volume [m²/m³]."""

    toc_mg_l: float
    peroxide_mmol_l: float
    iron_mmol_l: float
    lit_area_m2_m3: float


def arrhenius(activation_energy_kj_mol: Floats | float, temp_c: Floats | float) -> Floats:
    """Calculate a reaction rate at `temp_c` [°C] over that at 25 °C, by Arrhenius's law. The arguments broadcast."""
    return np.asarray(np.exp(np.multiply(activation_energy_kj_mol, 1000 / constants.R) * _arrhenius_scale(temp_c)))


def _arrhenius_scale(temp_c: Floats | float) -> Floats:
    """The scale [1/K] on which the logarithm of an Arrhenius rate is a straight line."""
    return np.asarray(1 / (REFERENCE_TEMP_C + constants.zero_Celsius) - 1 / np.add(temp_c, constants.zero_Celsius))


def initial_state(kinetics: Kinetics, batch: Batch) -> Floats:
    """Give the concentration of each of `SPECIES` in a fresh batch, whose iron is dosed as Fe²⁺. [mmol/L]"""
    oxygen, carbon = kinetics.oxygen_saturation_mmol_l, batch.toc_mg_l / CARBON_G_MOL
    return np.array([batch.iron_mmol_l, 0, batch.peroxide_mmol_l, 0, oxygen, carbon, 0, 0, 0])


def rate_constants(kinetics: Kinetics, batch: Batch, uv_w_m2: Floats | float, temp_c: Floats | float) -> Floats:
    """Calculate the rate constants at a UV irradiance and a temperature.

    Parameters
    ----------
    kinetics, batch : The parameter set, and the batch.
    uv_w_m2 : On the collector's plane; a number or shape (n,). [W/m²]
    temp_c : Of the water, shaped like `uv_w_m2`. [°C]

    Returns
    -------
    Shape (9,) or (n, 9), in the order of `RateConstants`. That of photoreduction includes the irradiance.
    """
    energies = np.full(len(kinetics.steps), kinetics.activation_energy_kj_mol)
    if kinetics.light_activation_energy_kj_mol is not None:
        energies[1] = kinetics.light_activation_energy_kj_mol
    rates = kinetics.rate_scale * np.array(kinetics.steps) * arrhenius(energies, np.asarray(temp_c)[..., None])
    rates[..., 1] *= uv_w_m2 * batch.lit_area_m2_m3 / kinetics.lit_area_m2_m3
    return np.asarray(rates)


def balances(state: Floats, rates: Floats, kinetics: Kinetics) -> Floats:
    """Calculate the mass balance of each species.

    Parameters
    ----------
    state : Concentrations of `SPECIES`, shape (9,) or (n, 9). [mmol/L]
    rates : The result of `rate_constants`, of the same shape.
    kinetics : The parameter set, for the transfer of oxygen.

    Returns
    -------
    The rate of change of `state`. [mmol/L/h]
    """
    ferrous, ferric, peroxide, radical, oxygen, parent, first, second, _ = state.T
    partners = (peroxide, np.abs(radical), parent * oxygen, parent, first, first, second)
    products = np.array([ferrous * peroxide, ferric, *partners])
    products[2:] *= radical
    change = (rates * products.T) @ _STOICHIOMETRY
    change[..., _OXYGEN] += kinetics.oxygen_transfer_per_h * (kinetics.oxygen_saturation_mmol_l - oxygen)
    return np.asarray(change)


def simulate(kinetics: Kinetics, batch: Batch, time_h: Floats, uv_w_m2: Floats, temp_c: Floats) -> Floats:
    """Integrate the mass balances of one batch under changing UV and temperature.

    Parameters
    ----------
    kinetics, batch : The parameter set, and the batch, which is dosed at the first time.
    time_h : Increasing, shape (n,). [h]
    uv_w_m2, temp_c : In-plane UV and water temperature at those times, interpolated linearly. [W/m², °C]

    Returns
    -------
    Concentrations of `SPECIES`, shape (n, 9). [mmol/L]

    Raises
    ------
    ArithmeticError : If the solver fails with these constants and doses.
    """

    @lru_cache(maxsize=1)  # the solver tries many states at one time
    def rates_at(now_h: float) -> Floats:
        return rate_constants(kinetics, batch, np.interp(now_h, time_h, uv_w_m2), np.interp(now_h, time_h, temp_c))

    def change(state: Floats, now_h: float) -> Floats:
        return balances(state, rates_at(now_h), kinetics)

    return _solve(change, initial_state(kinetics, batch), time_h, tcrit=time_h)


def toc_mg_l(states: Floats) -> Floats:
    """Calculate total organic carbon [mg/L] from concentrations of `SPECIES` along the last axis [mmol/L]."""
    return np.asarray(CARBON_G_MOL * states[..., ORGANIC].sum(axis=-1))


@dataclass(frozen=True)
class BatchTable:
    """The outcome of a batch at constant UV and temperature, on a grid of UV (rows) and temperature (columns).

    Attributes
    ----------
    temp_c : The temperature of each column. [°C]
    log_time_h : Natural logarithm of the treatment time in hours; NaN where the peroxide runs out before the target.
    peroxide_used_mmol_l : Consumed on the way to the target. [mmol/L]
    max_mineralisation : The fraction of the TOC that is removed when the peroxide runs out.
    """

    temp_c: Floats
    log_time_h: Floats
    peroxide_used_mmol_l: Floats
    max_mineralisation: Floats

    def at(self, uv_w_m2: Floats, temp_c: Floats) -> tuple[Floats, Floats, Floats]:
        """Interpolate the outcome of a batch, to within 0.6 % of a direct solution.

        Parameters
        ----------
        uv_w_m2 : In-plane UV, at least 0. Values above 160 count as 160. [W/m²]
        temp_c : Of the water, shaped like `uv_w_m2`. Values below 0 count as 0. [°C]

        Returns
        -------
        time_h : Treatment time; inf without UV or above `max_temp_c`, else NaN if the peroxide runs out. [h]
        peroxide_used_mmol_l, max_mineralisation : As the attributes.
        """
        with np.errstate(divide="ignore"):
            uv_position = np.log(uv_w_m2 / _UV_W_M2[0]) / np.log(_UV_W_M2[1] / _UV_W_M2[0])
        on_grid, last = uv_position.clip(0, len(_UV_W_M2) - 1.000001), len(self.temp_c) - 1
        columns = np.linspace(0, 0.9999999 * last, last + 1)
        temp_position = np.interp(_arrhenius_scale(temp_c), _arrhenius_scale(self.temp_c), columns)
        row, column = on_grid.astype(np.int64), temp_position.astype(np.int64)
        down, right, cell = on_grid - row, temp_position - column, row * (last + 1) + column

        def read(table: Floats) -> Floats:
            values = table.ravel()
            low_uv, high_uv = (values[at] + right * (values[at + 1] - values[at]) for at in (cell, cell + last + 1))
            return np.asarray(low_uv + down * (high_uv - low_uv))

        # Below the grid photoreduction limits the rate, so time is inversely proportional to UV.
        time_h = np.exp(read(self.log_time_h) - np.minimum(uv_position, 0) * np.log(_UV_W_M2[1] / _UV_W_M2[0]))
        is_idle = (temp_c > self.temp_c[-1]) | (uv_w_m2 <= 0)
        max_mineralisation = self.max_mineralisation.ravel()[cell + last + 1]  # higher UV wastes more peroxide
        return np.where(is_idle, np.inf, time_h), read(self.peroxide_used_mmol_l), max_mineralisation


@lru_cache(maxsize=256)
def tabulate(kinetics: Kinetics, batch: Batch, target: float) -> BatchTable:
    """Solve for the treatment time on a grid of UV (0.04 to 160 W/m²) and temperature (0 °C to `max_temp_c`).

    Parameters
    ----------
    kinetics, batch : The parameter set, and the batch.
    target : The fraction of the TOC to mineralise.

    Raises
    ------
    ArithmeticError : If the solver fails with these constants and doses.
    """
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
