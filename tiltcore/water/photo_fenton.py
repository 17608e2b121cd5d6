"""Photo-Fenton kinetics: how fast iron, hydrogen peroxide and UV mineralise total organic carbon (TOC) to CO₂.

Concentrations are in mmol/L, times in hours and UV in W/m². The scheme is the one attributed to Cabrera-Reina et al.
2012 (a lumped radical, a parent compound and two intermediates). The scheme and its constants are unverified: neither
could be checked against that paper.
"""

import warnings
from collections.abc import Callable, Sequence
from functools import lru_cache
from typing import NamedTuple

import numpy as np
import scipy

from tiltcore.arrays import Floats

CARBON_G_MOL = 12.011
PEROXIDE_G_MOL = 34.015
IRON_G_MOL = 55.845
REFERENCE_TEMP_C = 25.0

SPECIES = ("ferrous", "ferric", "peroxide", "radical", "oxygen", "parent", "first", "second", "co2")
ORGANIC = slice(5, 8)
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
_TOLERANCE = 1e-6
_NUDGE_MMOL_L = 1e-8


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
    peroxide_efficiency : Divides the rates of the two reactions that waste radicals, so that above 1 a dose of
        peroxide mineralises more.
    """

    steps: RateConstants
    rate_scale: float
    activation_energy_kj_mol: float
    light_activation_energy_kj_mol: float | None
    max_temp_c: float
    lit_area_m2_m3: float
    oxygen_transfer_per_h: float
    oxygen_saturation_mmol_l: float
    peroxide_efficiency: float = 1.0


class Batch(NamedTuple):
    """A batch's initial TOC [mg/L], doses of H₂O₂ and iron [mmol/L], and irradiated area per total volume [m²/m³]."""

    toc_mg_l: float
    peroxide_mmol_l: float
    iron_mmol_l: float
    lit_area_m2_m3: float


class Dose(NamedTuple):
    """H₂O₂ and iron [mmol/L] that are added to a running batch, at a time [h]."""

    time_h: float
    peroxide_mmol_l: float
    iron_mmol_l: float


def arrhenius(activation_energy_kj_mol: Floats | float, temp_c: Floats | float) -> Floats:
    """Calculate a reaction rate at `temp_c` [°C] over that at 25 °C, by Arrhenius's law. The arguments broadcast."""
    return np.asarray(np.exp(np.multiply(activation_energy_kj_mol, 1000 / scipy.constants.R) * arrhenius_scale(temp_c)))


def arrhenius_scale(temp_c: Floats | float) -> Floats:
    """The scale [1/K] on which the logarithm of an Arrhenius rate is a straight line."""
    return np.asarray(
        1 / (REFERENCE_TEMP_C + scipy.constants.zero_Celsius) - 1 / np.add(temp_c, scipy.constants.zero_Celsius)
    )


def initial_state(kinetics: Kinetics, batch: Batch) -> Floats:
    """Give the concentration of each of `SPECIES` in a fresh batch, whose iron is dosed as Fe²⁺. [mmol/L]"""
    oxygen, carbon = kinetics.oxygen_saturation_mmol_l, batch.toc_mg_l / CARBON_G_MOL
    return np.array([batch.iron_mmol_l, 0, batch.peroxide_mmol_l, 0, oxygen, carbon, 0, 0, 0])


def dosed(state: Floats, peroxide_mmol_l: float, iron_mmol_l: float) -> Floats:
    """Add H₂O₂ and Fe²⁺ to concentrations of `SPECIES` along the last axis. Their volume is neglected. [mmol/L]"""
    return np.asarray(state + np.array([iron_mmol_l, 0, peroxide_mmol_l, 0, 0, 0, 0, 0, 0]))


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
    rates[..., 2:4] /= kinetics.peroxide_efficiency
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
    change[..., _OXYGEN] += kinetics.oxygen_transfer_per_h * (kinetics.oxygen_saturation_mmol_l - oxygen.T)
    return np.asarray(change)


def simulate(
    kinetics: Kinetics,
    batch: Batch,
    time_h: Floats,
    uv_w_m2: Floats,
    temp_c: Floats,
    doses: Sequence[Dose] = (),
    tolerance: float = _TOLERANCE,
) -> Floats:
    """Integrate the mass balances of one batch under changing UV and temperature.

    Parameters
    ----------
    kinetics, batch : The parameter set, and the batch, which is dosed at the first time.
    time_h : Increasing, shape (n,). [h]
    uv_w_m2, temp_c : In-plane UV and water temperature at those times, interpolated linearly. [W/m², °C]
    doses : Later doses, on the clock of `time_h`. The state at a dose's own time is the one just before it.
    tolerance : The solver's relative error in one step.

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

    def jacobian(state: Floats, now_h: float) -> Floats:
        """One call for all the differences, where the solver would make nine."""
        changes = change(state + nudges, now_h)
        return np.asarray((changes[1:] - changes[0]).T / _NUDGE_MMOL_L)

    nudges = _NUDGE_MMOL_L * np.eye(len(SPECIES) + 1, len(SPECIES), k=-1)
    state, from_h = initial_state(kinetics, batch), time_h[0]
    states = np.tile(state, (len(time_h), 1))
    for dose in [*sorted(dose for dose in doses if dose.time_h < time_h[-1]), Dose(time_h[-1], 0, 0)]:
        if dose.time_h > from_h:
            is_inside = (time_h > from_h) & (time_h <= dose.time_h)
            stage_h = np.unique(np.r_[from_h, time_h[is_inside], dose.time_h])
            stage = solve(change, state, stage_h, tolerance, tcrit=stage_h, Dfun=jacobian)
            states[is_inside] = stage[np.searchsorted(stage_h, time_h[is_inside])]
            state, from_h = stage[-1], dose.time_h
        state = dosed(state, dose.peroxide_mmol_l, dose.iron_mmol_l)
    return states


def toc_mg_l(states: Floats) -> Floats:
    """Calculate total organic carbon [mg/L] from concentrations of `SPECIES` along the last axis [mmol/L]."""
    return np.asarray(CARBON_G_MOL * states[..., ORGANIC].sum(axis=-1))


def solve(
    change: Callable[[Floats, float], Floats],
    start: Floats,
    times: Floats,
    tolerance: float = _TOLERANCE,
    **options: object,
) -> Floats:
    """Integrate stiff balances, giving the state at each of `times`. `options` are those of SciPy's `odeint`."""
    with warnings.catch_warnings(action="error", category=scipy.integrate.ODEintWarning):
        try:
            return np.asarray(
                scipy.integrate.odeint(
                    change, start, times, rtol=tolerance, atol=tolerance / 100, mxstep=20_000, **options
                )
            )
        except scipy.integrate.ODEintWarning as error:
            raise ArithmeticError(
                "The photo-Fenton balances cannot be solved with these constants and doses."
            ) from error
