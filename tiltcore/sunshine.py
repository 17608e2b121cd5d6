"""Daily irradiation from hours of sunshine, by the five models of Aricapa et al.

Each gives the clearness H/H₀ from the sunshine fraction S/S₀, for a day or a month's mean day.
"""

from typing import NamedTuple

import numpy as np

from tiltcore.arrays import Floats, Ints

MODELS = ("angstrom_prescott", "page", "bahel", "glover_mcculloch", "dogniaux_lemoine")
_SOLAR_CONSTANT_W_M2 = 0.0820e6 / 60
_GLOVER_MCCULLOCH_LIMIT_DEG = 60


class Extraterrestrial(NamedTuple):
    extraterrestrial_wh_m2: Floats
    length_h: Floats


def extraterrestrial(latitude_deg: float, day_of_year: Ints) -> Extraterrestrial:
    """H₀ and S₀ by FAO-56, equations 21 to 25 and 34, with which such models' coefficients are usually stated."""
    latitude, season = np.radians(latitude_deg), 2 * np.pi * day_of_year / 365
    declination = 0.409 * np.sin(season - 1.39)
    sunset = np.arccos(np.clip(-np.tan(latitude) * np.tan(declination), -1, 1))
    height = sunset * np.sin(latitude) * np.sin(declination) + np.cos(latitude) * np.cos(declination) * np.sin(sunset)
    return Extraterrestrial(
        24 / np.pi * _SOLAR_CONSTANT_W_M2 * (1 + 0.033 * np.cos(season)) * height, 24 / np.pi * sunset
    )


def coefficients(latitude_deg: float, a: float = 0.25, b: float = 0.5) -> dict[str, tuple[float, ...]]:
    """Each model that holds at a latitude, as a polynomial in S/S₀ with the constant first.

    `a` and `b` are Ångström-Prescott's, by default those of FAO-56. Dogniaux-Lemoine takes the latitude in degrees,
    and without its sign.
    """
    away_deg = abs(latitude_deg)
    models = {
        "angstrom_prescott": (a, b),
        "page": (0.23, 0.48),
        "bahel": (0.16, 0.87, -0.61, 0.34),
        "glover_mcculloch": (0.29 * float(np.cos(np.radians(away_deg))), 0.52),
        "dogniaux_lemoine": (0.37022 - 0.00313 * away_deg, 0.32029 + 0.00506 * away_deg),
    }
    if away_deg >= _GLOVER_MCCULLOCH_LIMIT_DEG:
        del models["glover_mcculloch"]
    return models


def clearness(sunshine_fraction: Floats, coefficients: tuple[float, ...]) -> Floats:
    return np.asarray(np.polyval(coefficients[::-1], sunshine_fraction))


def fit_angstrom_prescott(sunshine_fraction: Floats, observed_clearness: Floats) -> tuple[float, float]:
    """a and b by least squares; NaN where the sunshine does not vary."""
    if np.ptp(sunshine_fraction) < 1e-3:
        return np.nan, np.nan
    b, a = np.polyfit(sunshine_fraction, observed_clearness, 1)
    return float(a), float(b)


def held_out_clearness(sunshine_fraction: Floats, observed_clearness: Floats, fold: Ints) -> Floats:
    """Each fold's clearness by an Ångström-Prescott line fitted to the other folds."""
    predicted = np.empty(len(fold))
    for is_out in (fold == one for one in np.unique(fold)):
        line = fit_angstrom_prescott(sunshine_fraction[~is_out], observed_clearness[~is_out])
        predicted[is_out] = clearness(sunshine_fraction[is_out], line)
    return predicted
