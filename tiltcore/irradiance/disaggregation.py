"""Disaggregation of daily or monthly irradiation into hours, keeping its total."""

from typing import NamedTuple

import numpy as np

from tiltcore import intervals
from tiltcore.arrays import Floats, Ints, safe_divide, sum_by_group
from tiltcore.location import Location
from tiltcore.periods import DAY_S, HOUR_S
from tiltcore.solarposition import day_angles, sun_position

_SHORT_DAY_SUNSET_RAD = np.radians(81.4)
_MIN_DIFFUSE_FRACTION = 0.1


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


def erbs_daily(clearness: Floats, sunset_angle_rad: Floats) -> Floats:
    """Calculate the diffuse fraction of a day's global irradiation.

    Parameters
    ----------
    clearness : Daily clearness index, from 0 to 1.
    sunset_angle_rad : Sunset hour angle. Days of up to 81.4° have a correlation of their own. [rad]

    Returns
    -------
    DHI over GHI, at most 1.

    References
    ----------
    Erbs, Klein and Duffie 1982, Solar Energy 28(4). The coefficients have not been checked against the paper.
    """
    short = np.where(clearness < 0.715, np.polyval([9.3879, -11.9514, 2.4495, -0.2727, 1], clearness), 0.143)
    long = np.where(clearness < 0.722, np.polyval([0.8448, -2.5557, 0.2832, 1], clearness), 0.175)
    return np.minimum(np.where(sunset_angle_rad <= _SHORT_DAY_SUNSET_RAD, short, long), 1)


def erbs_monthly(clearness: Floats, sunset_angle_rad: Floats) -> Floats:
    """Calculate the diffuse fraction of a month's global irradiation.

    Parameters
    ----------
    clearness : Monthly clearness index. The fit is for 0.3 to 0.8; it is extrapolated below, and constant above.
    sunset_angle_rad : Sunset hour angle in mid-month. Days of up to 81.4° have a correlation of their own. [rad]

    Returns
    -------
    DHI over GHI, at most 1.

    References
    ----------
    Erbs, Klein and Duffie 1982, Solar Energy 28(4). The coefficients come from secondary sources.
    """
    clearness = np.minimum(clearness, 0.8)
    short = np.polyval([-2.137, 4.189, -3.560, 1.391], clearness)
    long = np.polyval([-1.821, 3.427, -3.022, 1.311], clearness)
    return np.minimum(np.where(sunset_angle_rad <= _SHORT_DAY_SUNSET_RAD, short, long), 1)


def collares_pereira_rabl(hour_angle_rad: Floats, sunset_angle_rad: Floats) -> Floats:
    """Calculate the factor, a + b cos(hour angle), that turns the extraterrestrial daily profile into that of GHI.

    Parameters
    ----------
    hour_angle_rad, sunset_angle_rad : Hour angle, and sunset hour angle. They broadcast. [rad]

    Returns
    -------
    The factor, at least 0.01. It is symmetric about solar noon, and not normalised to the day's total.

    References
    ----------
    Collares-Pereira and Rabl 1979. The coefficients come from secondary sources.
    """
    season = np.sin(sunset_angle_rad - np.radians(60))
    a, b = 0.409 + 0.5016 * season, 0.6609 - 0.4767 * season
    return np.asarray(np.maximum(a + b * np.cos(hour_angle_rad), 0.01))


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
    """Cut intervals into hours whose GHI has the interval's mean.

    GHI follows the profile of `collares_pereira_rabl`, and DHI the extraterrestrial profile. Both are symmetric about
    noon, so the result cannot show a best azimuth.

    Parameters
    ----------
    start_s, duration_s : Intervals longer than an hour, shape (n,). [s]
    ghi, dni, dhi : Means over each interval, nights included; NaN where missing; shape (n,). [W/m²]
    location : The site.

    Returns
    -------
    The hours. Their mean DHI is the given one, else what the given DNI leaves of GHI, else that of `erbs_daily` or
    `erbs_monthly`. For intervals of up to 12 h with GHI alone it is NaN, and left to the hourly decomposition.
    """
    hour_start_s, hour_s, parent = intervals.cut(start_s, start_s + duration_s, HOUR_S, start_s)
    sun = sun_position(hour_start_s, hour_s, location)

    def mean(values: Floats) -> Floats:
        return sum_by_group(parent, values * hour_s, len(start_s)) / duration_s

    def shaped(profile: Floats, level: Floats) -> Floats:
        # An interval without sun keeps its twilight, evenly.
        return level[parent] * safe_divide(profile, mean(profile)[parent], otherwise=1)

    profile = sun.ghi_extra * collares_pereira_rabl(*day_angles(hour_start_s + hour_s / 2, location))
    to_normal = safe_divide(np.ones(len(parent)), np.where(sun.zenith_deg < 87, sun.cos_zenith, 0))
    ones = np.ones(len(start_s))
    dni_of_ghi, dni_of_dhi = mean(shaped(profile, ones) * to_normal), mean(shaped(sun.ghi_extra, ones) * to_normal)
    ghi = np.maximum(np.where(np.isnan(ghi), safe_divide(dni + dhi * dni_of_dhi, dni_of_ghi, np.nan), ghi), 0)
    left_by_beam = np.maximum(safe_divide(ghi * dni_of_ghi - dni, dni_of_dhi, np.nan), _MIN_DIFFUSE_FRACTION * ghi)

    clearness = safe_divide(ghi, mean(sun.ghi_extra)).clip(0, 1)
    _, sunset_angle = day_angles(start_s + duration_s / 2, location)
    is_monthly = duration_s > 2 * DAY_S
    fraction = np.where(is_monthly, erbs_monthly(clearness, sunset_angle), erbs_daily(clearness, sunset_angle))
    modelled = np.where(duration_s > DAY_S / 2, ghi * fraction, np.nan)
    dhi = np.clip(np.where(np.isnan(dhi), np.where(np.isnan(left_by_beam), modelled, left_by_beam), dhi), 0, ghi)

    hourly_ghi = shaped(profile, ghi)
    hourly_dhi = np.minimum(shaped(sun.ghi_extra, dhi), hourly_ghi)
    # What the cap took from the ends of the day goes to the hours that have room for it.
    room = hourly_ghi - hourly_dhi
    hourly_dhi += room * safe_divide(dhi - mean(hourly_dhi), mean(room))[parent]
    return Hours(hour_start_s, hour_s, hourly_ghi, hourly_dhi, parent)
