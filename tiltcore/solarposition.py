"""Solar position at a site, at an instant or during an interval."""

from dataclasses import dataclass

import numpy as np

from tiltcore import intervals
from tiltcore.arrays import Bools, Floats, Ints, Rows, remainder, safe_divide
from tiltcore.deferred import pvlib
from tiltcore.ephemeris import Ephemeris, ephemeris
from tiltcore.location import Location, Locations
from tiltcore.periods import DAY_S, HOUR_S, solar_offset_s

RAD_PER_S = 2 * np.pi / DAY_S
_RAD_PER_DEG = np.pi / 180  # a product takes a fifth of the time of `np.radians`
PARALLAX_DEG = 8.794 / 3600
# The standard atmosphere of pvlib's get_solarposition.
_AIR_TEMPERATURE_C = 12.0
HORIZON_REFRACTION_DEG = 0.5667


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
    lit_s, latitude_deg : How long that lasts [s], and the site's latitude [°]. They give its path; see `moved`.
    """

    zenith_deg: Floats
    true_zenith_deg: Floats
    azimuth_deg: Floats
    cos_zenith: Floats
    dni_extra: Floats
    lit_fraction: Floats
    lit_s: Floats
    latitude_deg: Floats

    @property
    def is_up(self) -> Bools:
        return self.zenith_deg < 90

    @property
    def sin_zenith(self) -> Floats:
        return np.sqrt(np.maximum(1 - self.cos_zenith**2, 0))

    def ahead(self, azimuth_deg: Floats | float) -> Floats:
        """Calculate the part of the sun's direction that points level towards an azimuth."""
        return np.asarray(self.sin_zenith * np.cos((self.azimuth_deg - azimuth_deg) * _RAD_PER_DEG))

    def cos_incidence(self, tilt_deg: Floats | float, azimuth_deg: Floats | float) -> Floats:
        """Calculate `planes.cos_incidence`, with one cosine a step in place of three."""
        tilt = np.radians(tilt_deg)
        return np.asarray(np.cos(tilt) * self.cos_zenith + np.sin(tilt) * self.ahead(azimuth_deg))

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
    terms = ephemeris(middle_s)
    shift_s, lit_fraction = _lit_part(terms, duration_s, location)
    if (cut := middle_s + shift_s != middle_s).any():  # only the intervals of sunrise and sunset
        for values, at_lit_middle in zip(terms, ephemeris(middle_s[cut] + shift_s[cut]), strict=True):
            values[cut] = at_lit_middle
    true_zenith, azimuth = _direction(terms, location)
    zenith = true_zenith - refraction_deg(true_zenith, pvlib.atmosphere.alt2pres(location.altitude_m))
    lit_fraction = lit_fraction * (zenith < 90)
    path = lit_fraction * duration_s, np.broadcast_to(location.latitude_deg, zenith.shape)
    return Sun(zenith, true_zenith, azimuth, np.cos(np.radians(zenith)), terms.dni_extra, lit_fraction, *path)


def moved(zenith_deg: Floats, azimuth_deg: Floats, latitude_deg: Floats, later_s: Floats) -> tuple[Floats, Floats]:
    """Calculate the sun's zenith and azimuth up to an hour later or earlier, by turning it about the Earth's axis. [°]

    Refraction is carried along unchanged, which is off by up to 0.5° at sunrise, and under 0.1° above 10°.
    """
    zenith, azimuth, latitude = np.radians([zenith_deg, azimuth_deg, latitude_deg])
    up, south, west = np.cos(zenith), -np.sin(zenith) * np.cos(azimuth), -np.sin(zenith) * np.sin(azimuth)
    cos_latitude, sin_latitude = np.cos(latitude), np.sin(latitude)
    polar = sin_latitude * up - cos_latitude * south
    # In the equator's plane: towards the meridian, and westwards.
    turned = (cos_latitude * up + sin_latitude * south + 1j * west) * np.exp(1j * RAD_PER_S * later_s)
    up, south = cos_latitude * turned.real + sin_latitude * polar, sin_latitude * turned.real - cos_latitude * polar
    return np.degrees(np.arccos(up.clip(-1, 1))), np.degrees(np.arctan2(turned.imag, south)) + 180


def refraction_deg(true_zenith_deg: Floats, pressure_pa: Floats | float) -> Floats:
    """Calculate how far refraction lifts the sun, by SPA's formula. It is 0 once the sun has set. [°]"""
    elevation_deg = np.maximum(90 - true_zenith_deg, -1)
    return np.asarray(
        pvlib.spa.atmospheric_refraction_correction(
            pressure_pa / 100, _AIR_TEMPERATURE_C, elevation_deg, HORIZON_REFRACTION_DEG
        )
    )


def sun_at_ends(start_s: Floats, duration_s: Floats, location: Location) -> list[Sun]:
    """Calculate the solar position at the start and at the end of the daylight part of each interval.

    The arguments are those of `sun_position`. Sunrise and sunset are taken a little inside, so that the sun is up.
    """
    middle_s = start_s + duration_s / 2
    shift_s, lit_fraction = _lit_part(ephemeris(middle_s), duration_s, location)
    half_s = duration_s * np.where(lit_fraction < 0.999, 0.9, 1) * lit_fraction / 2
    return [sun_position(middle_s + shift_s + side * half_s, 0.0, location) for side in (-1, 1)]


def _lit_part(middle: Ephemeris, duration_s: Floats | float, location: Location | Locations) -> tuple[Floats, Floats]:
    """From each interval's middle to that of its daylight, if it has any [s], and the fraction that is daylight."""
    hour_angle, sunset_angle = _day_angles(middle, location, -HORIZON_REFRACTION_DEG)
    half_width = np.multiply(duration_s, RAD_PER_S / 2)
    # Under the midnight sun there is no edge to cut the interval at.
    edge = np.where(sunset_angle < np.pi, sunset_angle, np.inf)
    first, last = np.maximum(hour_angle - half_width, -edge), np.minimum(hour_angle + half_width, edge)
    shift_s = np.where(last > first, ((first + last) / 2 - hour_angle) / RAD_PER_S, 0)
    return shift_s, safe_divide(np.maximum(last - first, 0), 2 * half_width, otherwise=1)


def day_angles(
    time_s: Floats, location: Location | Locations, elevation_deg: float = -HORIZON_REFRACTION_DEG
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
    return _day_angles(ephemeris(time_s), location, elevation_deg)


def _day_angles(terms: Ephemeris, location: Location | Locations, elevation_deg: float) -> tuple[Floats, Floats]:
    declination, greenwich_hour_angle, _ = terms
    latitude = np.radians(location.latitude_deg)
    hour_angle = remainder(greenwich_hour_angle + np.radians(location.longitude_deg) + np.pi, 2 * np.pi) - np.pi
    horizon = np.sin(np.radians(elevation_deg))
    sin_declination, cos_declination = sine_and_cosine(declination)
    cos_sunset = (horizon - np.sin(latitude) * sin_declination) / (np.cos(latitude) * cos_declination)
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
    half_s, noon_s = np.where(edge < np.pi, edge / RAD_PER_S, DAY_S), DAY_S / 2 - hour_angle / RAD_PER_S
    first_s, last_s = (midnight_s + (noon_s + side * half_s).clip(0, DAY_S) for side in (-1, 1))
    start_s, duration_s, which = intervals.cut(first_s, last_s, HOUR_S, midnight_s)
    return (start_s + duration_s / 2)[duration_s > 0], duration_s[duration_s > 0], which[duration_s > 0]


def sine_and_cosine(declination_rad: Floats) -> tuple[Floats, Floats]:
    """Calculate both for a declination, whose cosine is positive, and so follows from the sine at little cost."""
    sine = np.sin(declination_rad)
    return sine, np.sqrt(1 - sine**2)


def _direction(terms: Ephemeris, location: Location | Locations) -> tuple[Floats, Floats]:
    declination, greenwich_hour_angle, _ = terms
    latitude = np.radians(location.latitude_deg)
    hour_angle = greenwich_hour_angle + np.radians(location.longitude_deg)
    sin_declination, cos_declination = sine_and_cosine(declination)
    meridian = cos_declination * np.cos(hour_angle)
    west = cos_declination * np.sin(hour_angle)
    south = np.sin(latitude) * meridian - np.cos(latitude) * sin_declination
    up = np.cos(latitude) * meridian + np.sin(latitude) * sin_declination
    sin_zenith = np.sqrt(west**2 + south**2)
    zenith = np.degrees(np.arctan2(sin_zenith, up)) + PARALLAX_DEG * sin_zenith
    return zenith, remainder(np.degrees(np.arctan2(west, south)) + 180, 360)
