"""Spreading a day's or a month's light over its hours, keeping its total."""

from typing import NamedTuple

import numpy as np

from tiltcore import intervals
from tiltcore.arrays import Floats, Ints, safe_divide, sum_by_group
from tiltcore.location import Location
from tiltcore.periods import DAY_S, HOUR_S
from tiltcore.solarposition import day_angles, sun_position

_SHORT_DAY_SUNSET_RAD = np.radians(81.4)
_LEAST_DIFFUSE_SHARE = 0.1


class Hours(NamedTuple):
    start_s: Floats
    duration_s: Floats
    ghi: Floats
    dhi: Floats
    parent: Ints
    """The interval that each hour was cut from."""


def erbs_daily(clearness: Floats, sunset_angle_rad: Floats) -> Floats:
    """A day's diffuse share of GHI. Source: Erbs, Klein and Duffie 1982, Solar Energy 28(4)."""
    short = np.where(clearness < 0.715, np.polyval([9.3879, -11.9514, 2.4495, -0.2727, 1], clearness), 0.143)
    long = np.where(clearness < 0.722, np.polyval([0.8448, -2.5557, 0.2832, 1], clearness), 0.175)
    return np.minimum(np.where(sunset_angle_rad <= _SHORT_DAY_SUNSET_RAD, short, long), 1)


def erbs_monthly(clearness: Floats, sunset_angle_rad: Floats) -> Floats:
    """A month's diffuse share of GHI, fitted for clearness 0.3 to 0.8 and extended below. Source: as `erbs_daily`."""
    clearness = np.minimum(clearness, 0.8)
    short, long = (
        np.polyval([-2.137, 4.189, -3.560, 1.391], clearness),
        np.polyval([-1.821, 3.427, -3.022, 1.311], clearness),
    )
    return np.minimum(np.where(sunset_angle_rad <= _SHORT_DAY_SUNSET_RAD, short, long), 1)


def collares_pereira_rabl(hour_angle_rad: Floats, sunset_angle_rad: Floats) -> Floats:
    """How much GHI exceeds the extraterrestrial profile at an hour. Source: Collares-Pereira and Rabl 1979."""
    season = np.sin(sunset_angle_rad - np.radians(60))
    a, b = 0.409 + 0.5016 * season, 0.6609 - 0.4767 * season
    return np.asarray(np.maximum(a + b * np.cos(hour_angle_rad), 0.01))


def mean_extraterrestrial(start_s: Floats, duration_s: Floats, location: Location) -> Floats:
    """Mean irradiance on a flat plane above the atmosphere, over intervals of any length [W/m²]."""
    hour_start_s, hour_s, parent = intervals.cut(start_s, start_s + duration_s, HOUR_S, start_s)
    return (
        sum_by_group(parent, sun_position(hour_start_s, hour_s, location).ghi_extra * hour_s, len(start_s)) / duration_s
    )


def disaggregate(
    start_s: Floats, duration_s: Floats, ghi: Floats, dni: Floats, dhi: Floats, location: Location
) -> Hours:
    """Cut intervals into hours whose GHI has the interval's mean [W/m²].

    Diffuse light follows the extraterrestrial profile. Its mean is the given DHI, else what the given DNI leaves,
    else Erbs's for a day or a month; shorter intervals are left for the hourly decomposition, as NaN.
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
    left_by_beam = np.maximum(safe_divide(ghi * dni_of_ghi - dni, dni_of_dhi, np.nan), _LEAST_DIFFUSE_SHARE * ghi)

    clearness = safe_divide(ghi, mean(sun.ghi_extra)).clip(0, 1)
    _, sunset_angle = day_angles(start_s + duration_s / 2, location)
    share = np.where(duration_s > 2 * DAY_S, erbs_monthly(clearness, sunset_angle), erbs_daily(clearness, sunset_angle))
    modelled = np.where(duration_s > DAY_S / 2, ghi * share, np.nan)
    dhi = np.clip(np.where(np.isnan(dhi), np.where(np.isnan(left_by_beam), modelled, left_by_beam), dhi), 0, ghi)

    hourly_ghi = shaped(profile, ghi)
    hourly_dhi = np.minimum(shaped(sun.ghi_extra, dhi), hourly_ghi)
    # What the cap took from the ends of the day goes to the hours that have room for it.
    room = hourly_ghi - hourly_dhi
    hourly_dhi += room * safe_divide(dhi - mean(hourly_dhi), mean(room))[parent]
    return Hours(hour_start_s, hour_s, hourly_ghi, hourly_dhi, parent)
