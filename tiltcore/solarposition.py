"""Solar position at a site, at an instant or during an interval."""

from dataclasses import dataclass

import numpy as np
from pvlib import atmosphere, spa

from tiltcore import intervals
from tiltcore.arrays import Bools, Floats, Ints, Rows, safe_divide
from tiltcore.ephemeris import ephemeris
from tiltcore.location import Location, Locations
from tiltcore.periods import DAY_S, HOUR_S, solar_offset_s

_RAD_PER_S = 2 * np.pi / DAY_S
_PARALLAX_DEG = 8.794 / 3600
# The standard atmosphere of pvlib's get_solarposition.
_AIR_TEMPERATURE_C = 12.0
_HORIZON_REFRACTION_DEG = 0.5667


@dataclass(frozen=True)
class Sun(Rows):
    """Solar position of each step. All fields have shape (n,).

    Attributes
    ----------
    zenith_deg : Apparent zenith, with refraction, which every model here uses. [°]
    true_zenith_deg : Zenith without refraction. [°]
    azimuth_deg : Clockwise from north. [°]
    cos_zenith : Cosine of the apparent zenith; negative at night.
    dni_extra : Extraterrestrial normal irradiance. [W/m²]
    lit_fraction : Fraction of the step with the sun above the horizon.
    """

    zenith_deg: Floats
    true_zenith_deg: Floats
    azimuth_deg: Floats
    cos_zenith: Floats
    dni_extra: Floats
    lit_fraction: Floats

    @property
    def is_up(self) -> Bools:
        return self.zenith_deg < 90

    @property
    def ghi_extra(self) -> Floats:
        """The step's mean extraterrestrial irradiance on a horizontal plane. [W/m²]"""
        return self.dni_extra * np.maximum(self.cos_zenith, 0) * self.lit_fraction


def sun_position(start_s: Floats, duration_s: Floats | float, location: Location | Locations) -> Sun:
    """Calculate the solar position in the middle of the daylight part of each interval.

    Parameters
    ----------
    start_s : Shape (n,). [s since 1970, UTC]
    duration_s : One length or shape (n,); 0 for an instant. One position represents up to about an hour. [s]
    location : One site, or one for each interval.

    Returns
    -------
    The position, within 0.001° of SPA from 1950 to 2060. For an interval without daylight, that at its middle.

    References
    ----------
    Reda and Andreas 2004, doi:10.1016/j.solener.2003.12.003. Refraction is for 12 °C and the standard pressure at the
    site's altitude, as in pvlib.
    """
    middle_s = start_s + np.divide(duration_s, 2)
    hour_angle, sunset_angle = day_angles(middle_s, location)
    half_width = np.multiply(duration_s, _RAD_PER_S / 2)
    # Under the midnight sun there is no edge to cut the interval at.
    edge = np.where(sunset_angle < np.pi, sunset_angle, np.inf)
    first, last = np.maximum(hour_angle - half_width, -edge), np.minimum(hour_angle + half_width, edge)
    shift_s = np.where(last > first, ((first + last) / 2 - hour_angle) / _RAD_PER_S, 0)
    lit_fraction = safe_divide(np.maximum(last - first, 0), 2 * half_width, otherwise=1)

    true_zenith, azimuth, dni_extra = _direction(middle_s + shift_s, location)
    pressure_hpa = atmosphere.alt2pres(location.altitude_m) / 100
    zenith = true_zenith - spa.atmospheric_refraction_correction(
        pressure_hpa, _AIR_TEMPERATURE_C, np.maximum(90 - true_zenith, -1), _HORIZON_REFRACTION_DEG
    )
    return Sun(zenith, true_zenith, azimuth, np.cos(np.radians(zenith)), dni_extra, lit_fraction * (zenith < 90))


def day_angles(
    time_s: Floats, location: Location | Locations, elevation_deg: float = -_HORIZON_REFRACTION_DEG
) -> tuple[Floats, Floats]:
    """Calculate the hour angle and the sunset hour angle.

    Parameters
    ----------
    time_s : Shape (n,). [s since 1970, UTC]
    location : One site, or one for each time.
    elevation_deg : True solar elevation that counts as sunset; by default that of the visible sunset. [°]

    Returns
    -------
    hour_angle : From −π to π, negative before solar noon, shape (n,). [rad]
    sunset_angle : 0 in polar night and π in polar day, shape (n,). [rad]
    """
    declination, greenwich_hour_angle, _ = ephemeris(time_s)
    latitude = np.radians(location.latitude_deg)
    hour_angle = (greenwich_hour_angle + np.radians(location.longitude_deg) + np.pi) % (2 * np.pi) - np.pi
    horizon = np.sin(np.radians(elevation_deg))
    cos_sunset = (horizon - np.sin(latitude) * np.sin(declination)) / (np.cos(latitude) * np.cos(declination))
    return hour_angle, np.arccos(np.clip(cos_sunset, -1, 1))


def hours_above(day: Ints, location: Location, elevation_deg: float) -> tuple[Floats, Floats, Ints]:
    """List the hours of some solar days, cut to the time with the sun above an elevation.

    Parameters
    ----------
    day : Solar days. [days since 1970]
    location : The site.
    elevation_deg : Lowest true solar elevation. [°]

    Returns
    -------
    For each piece, its middle [s since 1970, UTC], its length [s], and its index in `day`.
    """
    midnight_s = day * float(DAY_S) - solar_offset_s(location.longitude_deg)
    hour_angle, edge = day_angles(midnight_s + DAY_S / 2, location, elevation_deg)
    half_s, noon_s = np.where(edge < np.pi, edge / _RAD_PER_S, DAY_S), DAY_S / 2 - hour_angle / _RAD_PER_S
    first_s, last_s = (midnight_s + (noon_s + side * half_s).clip(0, DAY_S) for side in (-1, 1))
    start_s, duration_s, which = intervals.cut(first_s, last_s, HOUR_S, midnight_s)
    return (start_s + duration_s / 2)[duration_s > 0], duration_s[duration_s > 0], which[duration_s > 0]


def _direction(time_s: Floats, location: Location | Locations) -> tuple[Floats, Floats, Floats]:
    declination, greenwich_hour_angle, dni_extra = ephemeris(time_s)
    latitude = np.radians(location.latitude_deg)
    hour_angle = greenwich_hour_angle + np.radians(location.longitude_deg)
    sin_declination, cos_declination = np.sin(declination), np.cos(declination)
    meridian = cos_declination * np.cos(hour_angle)
    west = cos_declination * np.sin(hour_angle)
    south = np.sin(latitude) * meridian - np.cos(latitude) * sin_declination
    up = np.cos(latitude) * meridian + np.sin(latitude) * sin_declination
    sin_zenith = np.sqrt(west**2 + south**2)
    zenith = np.degrees(np.arctan2(sin_zenith, up)) + _PARALLAX_DEG * sin_zenith
    return zenith, (np.degrees(np.arctan2(west, south)) + 180) % 360, dni_extra
