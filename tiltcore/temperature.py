"""Air temperature where none was measured: its monthly means, change with height, spells and daily cycle."""

import numpy as np
import scipy

from tiltcore import periods
from tiltcore.arrays import Floats, Ints
from tiltcore.irradiance.variability import day_probabilities

POSSIBLE_C = (-90, 60)
"""Readings beyond these are faults."""
KNOTS_DEG = np.arange(-90, 91, 10)
"""The latitudes of the rows of `SEA_LEVEL_C`."""
# Fitted by tests/benchmarks/temperature.py to the NCEP-NCAR Reanalysis 1 of NOAA PSL, Boulder, Colorado.
SEA_LEVEL_C = np.array(
    [
        (-34.8, 12.1, 0.2),  # -90°
        (-23.4, 15.9, 0.1),  # -80°
        (-17.3, 12.2, 1.3),  # -70°
        (-0.4, 2.3, 2.6),  # -60°
        (6.8, 2.5, 1.4),  # -50°
        (13.9, 3.6, 2.2),  # -40°
        (20.9, 6.2, 1.7),  # -30°
        (26.1, 3.2, 0.2),  # -20°
        (26.6, 0.3, -0.2),  # -10°
        (25.9, 0.3, 0.2),  # 0°
        (27.8, -0.3, 1.2),  # 10°
        (28.1, -4.8, -0.7),  # 20°
        (23.0, -8.5, -3.0),  # 30°
        (15.4, -11.1, -4.3),  # 40°
        (5.9, -13.8, -4.5),  # 50°
        (0.3, -13.9, -4.8),  # 60°
        (-9.3, -16.2, -5.9),  # 70°
        (-16.1, -13.6, -5.2),  # 80°
        (-16.8, -24.5, -5.2),  # 90°
    ]
)
"""At each latitude, the coefficients of `seasonal_terms`."""
LAPSE_C_KM = 5.7
"""How much colder the air is over higher ground, from the same fit."""

# Both fitted by tests/benchmarks/temperature_spells.py.
SPREAD = np.array([1.630, -0.042, 0.280])
"""The coefficients of `spread_terms`."""
SPELL_CORRELATION = 0.75
"""Of one day's mean temperature with the next, in a first-order process."""

_FITTED_SPREADS_C = (0.3, 7.2)
_CYCLE = ((0.4632, 3.805), (0.0984, 0.360), (0.0168, 0.822), (0.0138, 3.513))


def seasonal_terms() -> Floats:
    """Give a constant and the cosine and sine of the year's angle, in the middle of each month, shape (3, 12)."""
    angle = 2 * np.pi * (np.arange(12) + 0.5) / 12
    return np.array([np.ones(12), np.cos(angle), np.sin(angle)])


def monthly_means(latitude_deg: Floats | float, altitude_m: Floats | float) -> Floats:
    """Estimate the mean air temperature from January to December, shape (12,), or (places, 12). [°C]

    It is a yearly sine wave whose mean, amplitude and phase follow the latitude, less `LAPSE_C_KM` for the altitude.
    It was fitted to the land of the NCEP-NCAR Reanalysis 1 (Kalnay et al. 1996), 1981 to 2010.

    It knows no oceans or deserts: on twelve stations a month's RMS error is 4.4 °C. North of 45°, winters in western
    Europe and on the Pacific coast are 10 °C or more warmer than it says, and far inland they are colder.
    """
    coefficients = np.array([np.interp(latitude_deg, KNOTS_DEG, column) for column in SEA_LEVEL_C.T])
    return np.asarray(coefficients.T @ seasonal_terms() + np.expand_dims(altitude_m, -1) * height_correction(1))


def height_correction(rise_m: float) -> float:
    """Estimate how much warmer the air is over ground that is `rise_m` higher [°C]. It ignores valleys' inversions."""
    return -LAPSE_C_KM * rise_m / 1000


def spread_terms(means_c: Floats) -> Floats:
    """Give a constant, the twelve monthly means and their standard deviation, shape (3, 12) or (places, 3, 12)."""
    return np.stack(np.broadcast_arrays(1.0, means_c, means_c.std(axis=-1, keepdims=True)), axis=-2)


def daily_spread(means_c: Floats) -> Floats:
    """Estimate the standard deviation of daily mean temperatures within each month, from the twelve means. [°C]

    It is larger in cold months, and where the seasons differ more. It was fitted to fourteen records between 35° S and
    52° N, and is held within the range of their months. It is too small for the winters of the eastern United States.
    """
    return np.asarray(np.clip(SPREAD @ spread_terms(means_c), *_FITTED_SPREADS_C))


def daily_anomaly(day: Ints, means_c: Floats) -> Floats:
    """Draw how far each day's mean temperature lies above its month's. [°C]

    A month's days are evenly spaced quantiles of a normal distribution with `daily_spread`, so their mean is 0. Their
    order has spells, belongs to the dates, and is independent of the days' clearness.

    Parameters
    ----------
    day : At least one; they may repeat. [days since 1970]
    means_c : The site's usual means from January to December. [°C]
    """
    return daily_spread(means_c)[periods.month_of(day) % 12] * standard_anomaly(day)


def standard_anomaly(day: Ints) -> Floats:
    """Draw `daily_anomaly` in standard deviations, which is the same for every site."""
    first, end = periods.first_day(periods.month_of(np.array([day.min(), day.max()])) + np.array([0, 1]))
    every_day = np.arange(first, end)
    month = periods.month_of(every_day)
    probability = day_probabilities(every_day, month - month[0], SPELL_CORRELATION, stream=4)
    return np.asarray(scipy.special.ndtri(probability)[day - first])


def daily_cycle(solar_hour: Floats, range_c: Floats | float) -> Floats:
    """Calculate how far the air is above the day's mean temperature. [°C]

    The four harmonics are those of Erbs, Klein and Beckman (1983), for the mean day of a month at stations in the
    United States. They are lowest before 6 h and highest near 15 h in any season, and their mean is 0.

    Parameters
    ----------
    solar_hour : Hours since solar midnight.
    range_c : The warmest hour less the coldest. [°C]
    """
    angle = 2 * np.pi * (solar_hour - 1) / 24
    harmonics = [size * np.cos(order * angle - phase) for order, (size, phase) in enumerate(_CYCLE, start=1)]
    return np.asarray(range_c * np.sum(harmonics, axis=0))
