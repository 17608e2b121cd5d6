"""First-order removal of a parent compound or of bacteria, at a rate that rises with absorbed UV and then saturates."""

import math
from typing import NamedTuple

import numpy as np

from tiltcore.arrays import Floats, safe_divide
from tiltcore.water.photo_fenton import arrhenius


class RateLaw(NamedTuple):
    """The constants of the rate, with peroxide in excess. They hold for one compound or organism, in one water.

    Attributes
    ----------
    max_rate_per_h : The rate constant in saturating light, at 25 °C. [1/h]
    half_saturation_w_m3 : The UV absorbed by the iron at which the rate is half of that. [W/m³]
    activation_energy_kj_mol : Of the rate. [kJ/mol]
    """

    max_rate_per_h: float
    half_saturation_w_m3: float
    activation_energy_kj_mol: float


def rate_per_h(law: RateLaw, absorbed_w_m3: Floats, temp_c: Floats | float) -> Floats:
    """Calculate the first-order rate constant.

    Parameters
    ----------
    law : Its constants.
    absorbed_w_m3 : UV absorbed by the iron per volume of all the water, of any shape. [W/m³]
    temp_c : Of the water; it broadcasts against `absorbed_w_m3`. [°C]

    Returns
    -------
    The constant k of dC/dt = -k C; 0 in the dark. [1/h]
    """
    saturation = absorbed_w_m3 / (absorbed_w_m3 + law.half_saturation_w_m3)
    return np.asarray(law.max_rate_per_h * saturation * arrhenius(law.activation_energy_kj_mol, temp_c))


def time_h(rate_per_h: Floats, removal: float, is_stirred_tank: bool = False) -> Floats:
    """Calculate the time that removes a fraction of the compound.

    Parameters
    ----------
    rate_per_h : The rate constant, of any shape. [1/h]
    removal : The fraction to remove, under 1.
    is_stirred_tank : True for continuous flow through mixed water, all of which is at the outlet's concentration.
        False for a batch or for plug flow.

    Returns
    -------
    The treatment time or mean residence time; inf where the rate is 0. [h]
    """
    damkoehler = removal / (1 - removal) if is_stirred_tank else -math.log1p(-removal)
    return safe_divide(np.array(damkoehler), rate_per_h, otherwise=np.inf)
