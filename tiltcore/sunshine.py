"""Daily irradiation from sunshine duration, by the five models that Aricapa et al. compare.

Each gives the clearness index H/H₀ from the sunshine fraction S/S₀, for a day or a month's mean day.
"""

from typing import NamedTuple

import numpy as np

from tiltcore.arrays import Floats, Ints

MODELS = ("angstrom_prescott", "page", "bahel", "glover_mcculloch", "dogniaux_lemoine")
_SOLAR_CONSTANT_W_M2 = 0.0820e6 / 60
_GLOVER_MCCULLOCH_LIMIT_DEG = 60

CLEARNESS_ERROR = 0.06
"""The standard error of a day's clearness index from its sunshine hours: about that of a fit at Buenos Aires."""


class Extraterrestrial(NamedTuple):
    """Daily extraterrestrial irradiation on a horizontal plane, H₀ [Wh/m²], and day length, S₀ [h]."""

    extraterrestrial_wh_m2: Floats
    length_h: Floats


def extraterrestrial(latitude_deg: Floats | float, day_of_year: Ints) -> Extraterrestrial:
    """Calculate daily extraterrestrial irradiation and day length.

    The coefficients of sunshine models are usually stated with these approximate equations, so SPA is not used.

    Parameters
    ----------
    latitude_deg : Positive to the north. [°]
    day_of_year : From 1, shape (n,).

    Returns
    -------
    H₀ [Wh/m²] and S₀ [h], each of shape (n,). Both are 0 in polar night.

    References
    ----------
    FAO-56, equations 21 to 25 and 34.
    """
    latitude, season = np.radians(latitude_deg), 2 * np.pi * day_of_year / 365
    declination = 0.409 * np.sin(season - 1.39)
    sunset = np.arccos(np.clip(-np.tan(latitude) * np.tan(declination), -1, 1))
    height = sunset * np.sin(latitude) * np.sin(declination) + np.cos(latitude) * np.cos(declination) * np.sin(sunset)
    distance_factor = 1 + 0.033 * np.cos(season)
    return Extraterrestrial(24 / np.pi * _SOLAR_CONSTANT_W_M2 * distance_factor * height, 24 / np.pi * sunset)


def coefficients(latitude_deg: float, a: float = 0.25, b: float = 0.5) -> dict[str, tuple[float, ...]]:
    """Give the coefficients of each sunshine model that is valid at a latitude.

    Parameters
    ----------
    latitude_deg : Its sign is ignored. Dogniaux-Lemoine takes it in degrees, not radians. [°]
    a, b : Intercept and slope of Ångström-Prescott; by default those of FAO-56.

    Returns
    -------
    For each model, a polynomial in S/S₀ with the constant first. Glover-McCulloch is valid only below 60°.

    References
    ----------
    Aricapa et al.; Glover and McCulloch 1958. The coefficients come from secondary sources, not the original papers.
    """
    abs_latitude_deg = abs(latitude_deg)
    models = {
        "angstrom_prescott": (a, b),
        "page": (0.23, 0.48),
        "bahel": (0.16, 0.87, -0.61, 0.34),
        "glover_mcculloch": (0.29 * float(np.cos(np.radians(abs_latitude_deg))), 0.52),
        "dogniaux_lemoine": (0.37022 - 0.00313 * abs_latitude_deg, 0.32029 + 0.00506 * abs_latitude_deg),
    }
    if abs_latitude_deg >= _GLOVER_MCCULLOCH_LIMIT_DEG:
        del models["glover_mcculloch"]
    return models


def clearness(sunshine_fraction: Floats, coefficients: tuple[float, ...]) -> Floats:
    """Calculate the clearness index H/H₀ from the sunshine fraction S/S₀ (0 to 1) and one model's `coefficients`."""
    return np.asarray(np.polyval(coefficients[::-1], sunshine_fraction))


def fit_angstrom_prescott(sunshine_fraction: Floats, observed_clearness: Floats) -> tuple[float, float]:
    """Fit H/H₀ = a + b × S/S₀ by least squares.

    Parameters
    ----------
    sunshine_fraction, observed_clearness : S/S₀ and H/H₀ of days or months, without NaN, shape (n,).

    Returns
    -------
    a and b; NaN if the sunshine fraction does not vary.
    """
    if np.ptp(sunshine_fraction) < 1e-3:
        return np.nan, np.nan
    b, a = np.polyfit(sunshine_fraction, observed_clearness, 1)
    return float(a), float(b)


def held_out_clearness(sunshine_fraction: Floats, observed_clearness: Floats, fold: Ints) -> Floats:
    """Cross-validate Ångström-Prescott: predict each fold with the line fitted to the other folds.

    Parameters
    ----------
    sunshine_fraction, observed_clearness : S/S₀ and H/H₀, shape (n,).
    fold : A label for each row, such as its year, shape (n,). At least two labels must differ.

    Returns
    -------
    The predicted clearness index, shape (n,).
    """
    predicted = np.empty(len(fold))
    for label in np.unique(fold):
        is_out = fold == label
        line = fit_angstrom_prescott(sunshine_fraction[~is_out], observed_clearness[~is_out])
        predicted[is_out] = clearness(sunshine_fraction[is_out], line)
    return predicted
