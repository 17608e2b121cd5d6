"""Disaggregation of daily or monthly irradiation into hours, keeping its total."""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from tiltcore import intervals, periods
from tiltcore.arrays import Floats, Ints, safe_divide, sum_by_group
from tiltcore.irradiance import variability
from tiltcore.irradiance.components import complete_irradiance
from tiltcore.location import Location
from tiltcore.periods import DAY_S, HOUR_S
from tiltcore.solarposition import Sun, day_angles, sun_position

_MIN_DIFFUSE_FRACTION = 0.1
ROUNDS = 3
"""How often a day's hours are capped, and scaled to its total again."""


class Hours(NamedTuple):
    """The hours that longer intervals were cut into. All fields have shape (hours,).

    Attributes
    ----------
    start_s, duration_s : An interval's last piece may be shorter than an hour. [s]
    ghi, dhi : Mean irradiance. [W/m²]
    parent : Index of the interval that each hour was cut from.
    """

    start_s: Floats
    duration_s: Floats
    ghi: Floats
    dhi: Floats
    parent: Ints


def mean_extraterrestrial(start_s: Floats, duration_s: Floats, location: Location) -> Floats:
    """Calculate the mean extraterrestrial irradiance on a horizontal plane.

    Parameters
    ----------
    start_s, duration_s : Intervals of any length, shape (n,). [s]
    location : The site.

    Returns
    -------
    Shape (n,). [W/m²]
    """
    hour_start_s, hour_s, parent = intervals.cut(start_s, start_s + duration_s, HOUR_S, start_s)
    sun = sun_position(hour_start_s, hour_s, location)
    return sum_by_group(parent, sun.ghi_extra * hour_s, len(start_s)) / duration_s


def disaggregate(
    start_s: Floats, duration_s: Floats, ghi: Floats, dni: Floats, dhi: Floats, location: Location
) -> Hours:
    """Cut intervals into synthetic hours whose GHI has the interval's mean.

    The days of a month follow `variability.daily_clearness`, and the hours of a day `synthetic_hours`. Those are
    symmetric about noon, so the result cannot show a best azimuth.

    Parameters
    ----------
    start_s, duration_s : Intervals longer than an hour, shape (n,). [s]
    ghi, dni, dhi : Means over each interval, nights included; NaN where missing; shape (n,). [W/m²]
    location : The site.

    Returns
    -------
    The hours. Their mean DHI is the given one, else what the given DNI leaves of GHI. With GHI alone it is NaN, and
    left to the hourly decomposition.
    """
    hour_start_s, hour_s, parent = intervals.cut(start_s, start_s + duration_s, HOUR_S, start_s)
    sun, middle_s = sun_position(hour_start_s, hour_s, location), hour_start_s + hour_s / 2

    def mean(values: Floats) -> Floats:
        return sum_by_group(parent, values * hour_s, len(start_s)) / duration_s

    # DNI is taken to follow the sun as under a clear sky.
    clear_dni = clear_transmittance(sun.cos_zenith, sun.lit_fraction)
    beam = dni * safe_divide(mean(clear_dni * np.maximum(sun.cos_zenith, 0)), mean(clear_dni))
    ghi = np.maximum(np.where(np.isnan(ghi), dhi + beam, ghi), 0)
    dhi = np.clip(np.where(np.isnan(dhi), np.maximum(ghi - beam, _MIN_DIFFUSE_FRACTION * ghi), dhi), 0, ghi)

    # An interval of up to two days stands as it is; a longer one is cut into days first.
    day_of_interval = np.where(duration_s[parent] > 2 * DAY_S, (middle_s - start_s[parent]) // DAY_S, 0)
    is_first = (np.diff(parent, prepend=-1) != 0) | (np.diff(day_of_interval, prepend=-1) != 0)
    piece, of_piece = np.cumsum(is_first) - 1, parent[is_first]
    clearness = safe_divide(np.nan_to_num(ghi), mean(sun.ghi_extra))[of_piece]
    date = periods.solar_day(hour_start_s[is_first] + DAY_S / 2, location.longitude_deg)
    probability = variability.day_probabilities(date, of_piece)
    is_drawn = duration_s[of_piece] > 2 * DAY_S
    clearness[is_drawn] = variability.daily_clearness(clearness[is_drawn], probability[is_drawn])

    shape = synthetic_hours(clearness, piece, middle_s, hour_s, sun, location)
    # An interval without sun keeps its twilight, evenly.
    hourly_ghi = ghi[parent] * safe_divide(shape, mean(shape)[parent], otherwise=1)
    if np.isnan(dhi).all():
        return Hours(hour_start_s, hour_s, hourly_ghi, dhi[parent], parent)

    nothing = np.full(len(parent), np.nan)
    hourly_dhi = complete_irradiance(hourly_ghi, nothing, nothing, sun).dhi
    hourly_dhi = diffuse_with_mean(dhi, hourly_ghi, hourly_dhi, clear_dni, parent, mean)
    return Hours(hour_start_s, hour_s, hourly_ghi, hourly_dhi, parent)


def clear_transmittance(cos_zenith: Floats, lit_fraction: Floats) -> Floats:
    """Estimate each step's mean DNI over extraterrestrial DNI under a clear sky, from the air mass alone."""
    return np.asarray(lit_fraction * 0.7 ** (np.maximum(cos_zenith, 0.02) ** -0.678))


def diffuse_with_mean(
    dhi: Floats,
    hourly_ghi: Floats,
    hourly_dhi: Floats,
    clear_dni: Floats,
    parent: Ints,
    mean: Callable[[Floats], Floats],
) -> Floats:
    """Adjust the modelled DHI of hours, so that each interval has its given mean.

    Parameters
    ----------
    dhi : Each interval's mean; NaN where missing, and then so are its hours. [W/m²]
    hourly_ghi, hourly_dhi, clear_dni : Of the hours, with their `clear_transmittance`. [W/m²]
    parent, mean : Each hour's interval, and the function that averages hours into intervals.
    """
    # More diffuse is taken from the beam. More beam goes first to the hours that have some, and last to low sun.
    hourly_beam, lacking = hourly_ghi - hourly_dhi, dhi - mean(hourly_dhi)
    hourly_dhi = hourly_dhi + hourly_beam * safe_divide(np.maximum(lacking, 0), mean(hourly_beam))[parent]
    for share in (np.minimum(safe_divide(hourly_beam, hourly_dhi), 0.5), clear_dni, 1):
        spare = share * hourly_dhi
        hourly_dhi -= spare * safe_divide(mean(hourly_dhi) - dhi, mean(spare)).clip(0, 1)[parent]
    return hourly_dhi


def synthetic_hours(
    clearness: Floats,
    day: Ints,
    middle_s: Floats,
    duration_s: Floats,
    sun: Sun,
    location: Location,
    profile: Floats | float = 1,
) -> Floats:
    """Draw GHI for the steps of days of a given clearness, by the TAG model of `variability`.

    Parameters
    ----------
    clearness : Each day's clearness index, which its steps keep.
    day : Each step's place in `clearness`, shape (n,).
    middle_s, duration_s, sun : The steps, of an hour at most. [s]
    location : The site.
    profile : A factor for each step, where the site's own daily course is known.

    Returns
    -------
    Shape (n,). [W/m²]
    """
    of_day, extra = clearness[day], sun.ghi_extra * duration_s
    hour_angle_rad, _ = day_angles(middle_s, location)
    solar_day = periods.solar_day(middle_s, location.longitude_deg)
    hourly = profile * variability.mean_hourly_clearness(of_day, sun.cos_zenith)
    hourly = np.maximum(
        hourly + variability.hourly_anomaly(of_day, sun.cos_zenith, solar_day, hour_angle_rad), hourly / 5
    )
    for _ in range(ROUNDS):
        hourly = np.minimum(hourly, variability.clearest_hour(hour_angle_rad))
        hourly *= of_day * safe_divide(sum_by_group(day, extra, 0), sum_by_group(day, hourly * extra, 0))[day]
    return np.asarray(hourly * sun.ghi_extra)
