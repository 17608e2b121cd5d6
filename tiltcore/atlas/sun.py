"""The sun's path over a cell, as `solarposition.sun_position` gives it, compiled.

The declination and the hour angle at Greenwich belong to the time, and all cells share them. What is left for a cell
is a rotation, the cut at sunrise and sunset, and refraction.
"""

import math
from functools import lru_cache
from typing import NamedTuple

import numpy as np

from tiltcore.arrays import Floats, Ints
from tiltcore.atlas.curves import POINTS, arccos, fit, sin_and_cos, value_at
from tiltcore.atlas.hours import SunPath
from tiltcore.compiling import compiled, inlined
from tiltcore.deferred import pvlib
from tiltcore.ephemeris import ephemeris
from tiltcore.location import Location
from tiltcore.periods import DAY_S, HOUR_S, solar_offset_s
from tiltcore.quality.checks import NIGHT_ZENITH_DEG
from tiltcore.solarposition import HORIZON_REFRACTION_DEG, PARALLAX_DEG, RAD_PER_S, Sun, refraction_deg

SEA_LEVEL_PA = 101_325

_UP_AT_SUNSET = -math.sin(math.radians(HORIZON_REFRACTION_DEG))
_UP_AT_NIGHT = math.cos(math.radians(NIGHT_ZENITH_DEG))
_PARALLAX_RAD = math.radians(PARALLAX_DEG)
_ZENITHS = np.arccos(POINTS + _UP_AT_SUNSET)
_LIFT = fit(np.radians(refraction_deg(np.degrees(_ZENITHS), SEA_LEVEL_PA)) / np.sin(_ZENITHS), knee=0.08)
"""Refraction at sea level over the sine of the zenith [rad], by the sun's height above that of sunset."""


class Steps(NamedTuple):
    """Steps of up to an hour in order of time, with the sun's geocentric position in the middle of each, shape (n,).

    All but the time are single precision, so that a year of them stays in the processor's cache from cell to cell.

    Attributes
    ----------
    middle_s, duration_s : The step. [s since 1970]
    hour_angle_rad : At Greenwich.
    direction : The sun's, shape (3, n): to the equator at Greenwich, to the equator at 90° west, and to the north pole.
    declination_rad_s : How fast the declination changes, where the times are each cell's mean solar time; None in UTC.
    """

    middle_s: Floats
    duration_s: Floats
    declination_rad: Floats
    hour_angle_rad: Floats
    dni_extra: Floats
    direction: Floats
    declination_rad_s: Floats | None


def steps_of(start_s: Floats, duration_s: Floats | float, is_solar_time: bool = False) -> Steps:
    """Calculate what the sun's paths over all cells share, for steps in order of time. [s since 1970]"""
    duration_s = np.full(len(start_s), duration_s, float)
    middle_s = start_s + duration_s / 2
    declination, hour_angle, dni_extra = ephemeris(middle_s)
    direction = np.cos(declination) * np.cos(hour_angle), np.cos(declination) * np.sin(hour_angle), np.sin(declination)
    rate = (ephemeris(middle_s + HOUR_S).declination_rad - declination) / HOUR_S
    duration_s, declination, hour_angle, dni_extra, rate = np.array(
        [duration_s, declination, hour_angle, dni_extra, rate], np.float32
    )
    return Steps(
        middle_s,
        duration_s,
        declination,
        hour_angle,
        dni_extra,
        np.array(direction, np.float32),
        rate if is_solar_time else None,
    )


@lru_cache(maxsize=16)
def pressure_ratio(altitude_m: float) -> float:
    """Calculate the standard atmosphere's pressure over that at sea level."""
    return float(pvlib.atmosphere.alt2pres(altitude_m) / SEA_LEVEL_PA)


def sun_path(steps: Steps, location: Location) -> SunPath:
    """Calculate the sun's direction in the middle of the daylight part of each step.

    Returns
    -------
    The steps of daylight and twilight. With the sun up, the direction is within 0.01° of `sun_position`'s. In mean
    solar time it is within 0.07°, as the equation of time is that at Greenwich's time.
    """
    latitude, longitude = math.radians(location.latitude_deg), math.radians(location.longitude_deg)
    offset_s, pressure = float(solar_offset_s(location.longitude_deg)), pressure_ratio(location.altitude_m)
    if steps.declination_rad_s is not None:
        declination = steps.declination_rad - steps.declination_rad_s * offset_s
        steps, longitude, offset_s = steps._replace(declination_rad=declination, declination_rad_s=None), 0.0, 0.0
    return SunPath(*_trace(steps, latitude, longitude, offset_s, pressure))


def in_angles(path: SunPath, location: Location) -> Sun:
    """Give the path as the models of sites take it. The true zenith, and what only a horizon needs, are unknown."""
    zenith_deg = np.degrees(np.arccos(np.minimum(path.cos_zenith, 1)))
    southward = path.equatorward if location.latitude_deg >= 0 else -path.equatorward
    azimuth_deg = np.degrees(np.arctan2(path.westward, southward)) + 180
    unknown = np.full(len(zenith_deg), np.nan)
    return Sun(zenith_deg, unknown, azimuth_deg, path.cos_zenith, path.dni_extra, path.lit_fraction, unknown, unknown)


@compiled
def _trace(
    steps: Steps, latitude: float, longitude: float, offset_s: float, pressure: float
) -> tuple[Ints, Ints, Floats, Floats, Floats, Floats, Floats, Floats, Floats]:
    """The fields of a `SunPath`. Each loop is simple enough to work on several steps at once."""
    sin_latitude, cos_latitude = math.sin(latitude), math.cos(latitude)
    step = _steps_before_night(steps, sin_latitude, cos_latitude, longitude)
    count = len(step)
    day, solar_hour, duration_h = np.empty(count, np.int64), np.empty(count), np.empty(count)
    declination, hour_angle, dni_extra = np.empty(count), np.empty(count), np.empty(count)
    for at in range(count):
        now = np.uint64(step[at])
        solar_hour[at], duration_h[at], dni_extra[at] = steps.middle_s[now], steps.duration_s[now], steps.dni_extra[now]
        declination[at], hour_angle[at] = steps.declination_rad[now], steps.hour_angle_rad[now]
    for at in range(count):  # from seconds to days and hours
        solar_s = solar_hour[at] + offset_s
        solar_day = np.floor((solar_s + 1e-3) / DAY_S)  # so that midnight does not round into the day before
        day[at], solar_hour[at] = solar_day, (solar_s - solar_day * DAY_S) / HOUR_S
        duration_h[at] /= HOUR_S

    lit_fraction = np.empty(count)
    for at in range(count):
        middle, half_width = _wrapped(hour_angle[at] + longitude), duration_h[at] * (HOUR_S * RAD_PER_S / 2)
        sunset = _sunset_angle(declination[at], sin_latitude, cos_latitude)
        hour_angle[at], lit_fraction[at] = _lit_part(middle, half_width, sunset)

    # The direction overwrites the two angles, which spares the processor's cache.
    cos_zenith, equatorward, westward = np.empty(count), declination, hour_angle
    to_equator = 1.0 if latitude >= 0 else -1.0
    for at in range(count):
        sin_declination, cos_declination = _sin_and_cos_declination(declination[at])
        sin_hour, cos_hour = sin_and_cos(hour_angle[at])
        meridian = cos_declination * cos_hour
        up, sideways = _refracted(cos_latitude * meridian + sin_latitude * sin_declination, pressure)
        cos_zenith[at], westward[at] = up, cos_declination * sin_hour * sideways
        equatorward[at] = (sin_latitude * meridian - cos_latitude * sin_declination) * sideways * to_equator
        lit_fraction[at] *= up > 0
    return step, day, solar_hour, duration_h, lit_fraction, cos_zenith, equatorward, westward, dni_extra


@compiled
def _steps_before_night(steps: Steps, sin_latitude: float, cos_latitude: float, longitude: float) -> Ints:
    x, y, z = steps.direction[0], steps.direction[1], steps.direction[2]
    zenith_x, zenith_y = cos_latitude * math.cos(longitude), -cos_latitude * math.sin(longitude)
    is_kept = np.empty(len(x), np.uint8)
    for at in range(len(x)):
        is_kept[at] = zenith_x * x[at] + zenith_y * y[at] + sin_latitude * z[at] >= _UP_AT_NIGHT
    kept, count = np.empty(len(x), np.int64), np.uint64(0)
    for at in range(len(x)):
        kept[count] = at
        count += is_kept[at]
    return kept[:count]


@inlined
def _wrapped(angle: float) -> float:
    """From −π to π."""
    return float(angle - 2 * math.pi * np.rint(angle / (2 * math.pi)))


@inlined
def _sin_and_cos_declination(angle: float) -> tuple[float, float]:
    """Few terms do for an angle under 24°."""
    square = angle * angle
    sine = angle * (1 - square / 6 * (1 - square / 20 * (1 - square / 42)))
    return sine, 1 - square / 2 * (1 - square / 12 * (1 - square / 30 * (1 - square / 56)))


@inlined
def _sunset_angle(declination: float, sin_latitude: float, cos_latitude: float) -> float:
    """Infinite under the midnight sun, which has no edge to cut a step at."""
    sin_declination, cos_declination = _sin_and_cos_declination(declination)
    cosine = (_UP_AT_SUNSET - sin_latitude * sin_declination) / (cos_latitude * cos_declination)
    return arccos(cosine) if cosine > -1 else math.inf


@inlined
def _lit_part(middle: float, half_width: float, sunset: float) -> tuple[float, float]:
    """The hour angle in the middle of a step's daylight, or its own if it has none, and the fraction that is lit."""
    first, last = max(middle - half_width, -sunset), min(middle + half_width, sunset)
    is_whole = abs(middle) + half_width <= sunset
    return (first + last) / 2 if last > first else middle, 1.0 if is_whole else max(last - first, 0.0) / (
        2 * half_width
    )


@inlined
def _refracted(up: float, pressure: float) -> tuple[float, float]:
    """The cosine of the apparent zenith, and the factor on the direction's horizontal parts."""
    lift = pressure * value_at(_LIFT, up - _UP_AT_SUNSET) - _PARALLAX_RAD
    sin_squared = 1 - up * up
    cos_lift = 1 - lift * lift * sin_squared / 2
    return up * cos_lift + lift * sin_squared, cos_lift - lift * up
