"""Synthetic GHI for the gaps of a year, so that every analysis gets whole days."""

import numpy as np

from tiltcore import periods
from tiltcore.arrays import Bools, Floats, Ints, safe_divide, sum_by_group
from tiltcore.irradiance import variability
from tiltcore.irradiance.disaggregation import synthetic_hours
from tiltcore.quality.coverage import LEAST_DAY, YearCoverage
from tiltcore.solarposition import day_angles

# An hour of the month that was seen on this many days is trusted half, against the model's daily course.
_PRIOR_DAYS = 0.5
_ROUNDS = 8


def fill_gaps(ghi: Floats, year: YearCoverage) -> Floats:
    """Complete the days of one year.

    A partly covered day is completed from its own clearness, on the month's own daily course: missing afternoons
    follow the month's other afternoons. In a usable month, days that are covered under `LEAST_DAY` are drawn from the
    clearness of its other days, and keep their mean.

    Parameters
    ----------
    ghi : NaN where missing, shape (n,). [W/m²]
    year : The same steps.

    Returns
    -------
    GHI. It stays NaN only in the days that are covered under `LEAST_DAY`, in months that are not usable. [W/m²]
    """
    is_missing = np.isnan(ghi)
    if not is_missing.any():
        return ghi
    is_known_day = year.by_day(year.day_share).round(5) >= LEAST_DAY
    is_drawn_day = ~is_known_day & year.is_usable[year.month_of_day]
    is_to_fill = is_missing & (is_known_day | is_drawn_day)[year.day]
    ghi = np.where(is_to_fill & (year.extra_j_m2 == 0), 0, ghi)
    if not np.isnan(ghi[is_to_fill]).any():  # only nights were missing, or months that are not filled
        return ghi

    profile, expected = _daily_course(np.maximum(ghi, 0), year)
    is_partial = np.isnan(ghi) & is_known_day[year.day]
    clearness = safe_divide(year.by_day(expected * year.extra_j_m2), year.by_day(year.extra_j_m2))
    ghi[is_partial] = _varied(expected, clearness, is_partial, year)

    if (is_left := np.isnan(ghi) & is_drawn_day[year.day]).any():
        steps = is_drawn_day[year.day]
        irradiation, extra = year.by_day(np.nan_to_num(ghi) * year.duration_s), year.by_day(year.extra_j_m2)
        day = periods.month_edges(year.year)[0] + np.arange(len(extra))
        clearness = drawn_clearness(day, irradiation, extra, is_known_day, is_drawn_day)
        times = year.middle_s[steps], year.duration_s[steps]
        drawn = synthetic_hours(clearness, year.day[steps], *times, year.sun[steps], year.location, profile[steps])
        ghi[is_left] = drawn[is_left[steps]]
    return ghi


def _daily_course(ghi: Floats, year: YearCoverage) -> tuple[Floats, Floats]:
    """For each step, how its hour of the month differs from the model's course, and its expected clearness.

    Clearness is fitted as the model's, times a factor for the hour and one for the day. So the weather of the days on
    which an hour happened to be seen does not pass for that hour's climate.
    """
    seen = np.where(np.isnan(ghi), 0, year.extra_j_m2)
    observed, cell = np.where(seen > 0, ghi * year.duration_s, 0), year.month_and_hour
    observed_by_day, extra_by_day = year.by_day(observed), year.by_day(year.extra_j_m2)
    observed_by_cell = sum_by_group(cell, observed, 288)
    seen_h = sum_by_group(cell, (seen > 0) * year.duration_s / periods.HOUR_S, 288)
    clearness = safe_divide(observed_by_day, year.by_day(seen))
    profile: Floats = np.ones(len(ghi))
    for _ in range(_ROUNDS):
        modelled = variability.mean_hourly_clearness(clearness[year.day], year.sun.cos_zenith)
        modelled *= safe_divide(observed_by_day, year.by_day(modelled * profile * seen))[year.day]
        of_cell = sum_by_group(cell, modelled * seen, 288)
        prior = _PRIOR_DAYS * safe_divide(of_cell, seen_h)
        earlier, profile = profile, safe_divide(observed_by_cell + prior, of_cell + prior, 1)[cell]
        clearness = safe_divide(year.by_day(modelled * earlier * year.extra_j_m2), extra_by_day)
    return profile, modelled * profile


def _varied(expected: Floats, clearness: Floats, steps: Bools, year: YearCoverage) -> Floats:
    """The GHI of some steps, from their expected clearness and that of their days."""
    day, sun, expected = year.day[steps], year.sun[steps], expected[steps]
    hour_angle_rad, _ = day_angles(year.middle_s[steps], year.location)
    date = periods.month_edges(year.year)[0] + day
    anomaly = variability.hourly_anomaly(clearness[day], sun.cos_zenith, date, hour_angle_rad)
    # Cut alike on both sides, so that the mean stays.
    highest = variability.clearest_hour(hour_angle_rad)
    room = np.minimum(0.8 * expected, np.maximum(highest - expected, 0))
    return np.asarray((np.minimum(expected, highest) + anomaly.clip(-room, room)) * sun.ghi_extra)


def drawn_clearness(day: Ints, irradiation: Floats, extra: Floats, is_known_day: Bools, is_drawn_day: Bools) -> Floats:
    """Give each drawn day a quantile of the clearness of its month's known days, and the other days 0.

    `day` is in days since 1970. The days' global and extraterrestrial irradiation may have any one unit.
    """
    clearness, month_of_day = np.zeros(len(extra)), periods.month_of(day)
    for month in np.unique(month_of_day[is_drawn_day & (extra > 0)]):
        of_month = (month_of_day == month) & (extra > 0)
        known, drawn = np.flatnonzero(of_month & is_known_day), np.flatnonzero(of_month & is_drawn_day)
        probability = variability.day_probabilities(day[drawn], np.zeros_like(drawn))
        values = np.quantile(irradiation[known] / extra[known], probability, method="hazen")
        mean = irradiation[known].sum() / extra[known].sum()
        clearness[drawn] = values * safe_divide(np.array(mean * extra[drawn].sum()), values @ extra[drawn])
    return clearness
