"""The offset of a series' clock from the sun, day by day.

An offset is what must be added to the series' times. With GHI, DNI and DHI, it is the one that satisfies the closure
equation, GHI = DHI + DNI × cos(zenith). Otherwise it comes from the times of the first and last irradiance, and from
the shape of clear days. The centroid of the day's irradiance is never the estimate: sunny mornings are real, and should
move the best azimuth.
"""

from dataclasses import dataclass

import numpy as np

from tiltcore.arrays import Bools, Floats, Ints, Rows, safe_divide, sum_by_group
from tiltcore.ephemeris import ephemeris
from tiltcore.location import Location
from tiltcore.periods import DAY_S, HOUR_S, solar_day, solar_offset_s
from tiltcore.solarposition import day_angles

CLEAR_SKY_POWER = 1.15  # clear-sky GHI goes about as cos(zenith) to this power

_S_PER_RAD = DAY_S / (2 * np.pi)
_LONGEST_STEP_S = 3 * HOUR_S
_ONSET_THRESHOLD = 0.004  # of the series' peak


@dataclass(frozen=True)
class Offsets(Rows):
    """Estimates of the clock offset in order of time; a day may have several or none.

    Attributes
    ----------
    midnight_s : The solar midnight that begins the day, on the series' clock. [s]
    offset_s : What must be added to the series' times, within ±12 h. [s]
    is_closure : Whether the estimate comes from the closure equation.
    """

    midnight_s: Floats
    offset_s: Floats
    is_closure: Bools


@dataclass(frozen=True)
class _Days:
    """A series' steps, grouped into solar days with a rough offset."""

    start_s: Floats
    duration_s: Floats
    day: Ints
    midnight_s: Floats
    rough_s: float
    location: Location

    def total(self, values: Floats) -> Floats:
        return sum_by_group(self.day, values, len(self.midnight_s))


def daily_offsets(
    start_s: Floats, duration_s: Floats, irradiance: Floats, dni: Floats, dhi: Floats, location: Location
) -> Offsets:
    """Estimate the clock offset of a series on each day that allows it.

    Parameters
    ----------
    start_s, duration_s : Steps in order of time, shape (n,). Those longer than 3 h are ignored. [s]
    irradiance : Global horizontal irradiance of any band, in any unit, shape (n,).
    dni, dhi : In the unit of `irradiance`, NaN where missing, shape (n,).
    location : The site.

    Returns
    -------
    Estimates from closure if at least 10 % of the days give one; otherwise from sunrise and sunset, and clear days.

    Notes
    -----
    Closure cannot detect an error that a provider built into all three components. Mountains on one side bias the
    estimate from sunrise and sunset by several minutes.
    """
    usable = ~np.isnan(irradiance) & (duration_s <= _LONGEST_STEP_S)
    start_s, duration_s, irradiance, dni, dhi = (
        values[usable] for values in (start_s, duration_s, irradiance, dni, dhi)
    )
    if not (irradiance > 0).any():
        return Offsets(np.empty(0), np.empty(0), np.empty(0, bool))
    days, hour_angle, irradiance, peak = _by_day(start_s, duration_s, irradiance, location)

    closure = _from_closure(days, hour_angle, irradiance - dhi / peak, dni / peak)
    is_closure = np.isfinite(closure).sum() >= max(0.1 * len(closure), 1)
    if is_closure:
        estimates = closure[:, None]
    else:
        estimates = np.column_stack([_from_edges(days, irradiance), _from_clear_days(days, hour_angle, irradiance)])
    found, kind = np.nonzero(np.isfinite(estimates))
    return Offsets(days.midnight_s[found], wrap_s(estimates[found, kind]), np.full(len(found), is_closure))


def offsets_by_evidence(
    start_s: Floats, duration_s: Floats, irradiance: Floats, location: Location
) -> tuple[Ints, Floats, Floats]:
    """Estimate each day's clock offset from its sunrise and sunset, and apart from that from its shape if it is clear.

    Parameters
    ----------
    start_s, duration_s, irradiance, location : As for `daily_offsets`, with no missing values and some above 0.

    Returns
    -------
    The solar days [days since 1970], and both offsets of each, NaN where a day gives none. [s]
    """
    days, hour_angle, irradiance, _ = _by_day(start_s, duration_s, irradiance, location)
    numbers = solar_day(days.midnight_s + days.rough_s + DAY_S / 2, location.longitude_deg)
    return numbers, _from_edges(days, irradiance), _from_clear_days(days, hour_angle, irradiance)


def prevailing_s(offsets: Offsets) -> float | None:
    """Find the offset that most days agree on.

    Returns
    -------
    The median of the estimates within 30 minutes of their mode, or None if there are no estimates. [s]
    """
    if not len(offsets.offset_s):
        return None
    grid_s = np.arange(-DAY_S / 2, DAY_S / 2, 300)[:, None]
    centre_s = grid_s[np.maximum(1 - np.abs(wrap_s(offsets.offset_s - grid_s)) / 1500, 0).sum(axis=1).argmax(), 0]
    apart_s = wrap_s(offsets.offset_s - centre_s)
    return float(wrap_s(centre_s + np.median(apart_s[np.abs(apart_s) < 1800])))


def wrap_s(offset_s: Floats | float) -> Floats:
    """Wrap an offset into the range from −12 to 12 hours. [s]"""
    return np.asarray((np.add(offset_s, DAY_S / 2)) % DAY_S - DAY_S / 2)


def _by_day(
    start_s: Floats, duration_s: Floats, irradiance: Floats, location: Location
) -> tuple[_Days, Floats, Floats, float]:
    """The days, each step's hour angle and irradiance over the series' peak, and that peak."""
    peak = float(np.quantile(irradiance[irradiance > 0], 0.98))
    irradiance = np.clip(irradiance / peak, 0, 2)
    middle_s = start_s + duration_s / 2
    hour_angle, _ = day_angles(middle_s, location)
    rough_s = -float(np.angle((irradiance * duration_s * np.exp(1j * hour_angle)).sum())) * _S_PER_RAD
    numbers, day = np.unique(solar_day(middle_s + rough_s, location.longitude_deg), return_inverse=True)
    midnight_s = numbers * float(DAY_S) - solar_offset_s(location.longitude_deg) - rough_s
    return _Days(start_s, duration_s, day, midnight_s, rough_s, location), hour_angle, irradiance, peak


def _from_closure(days: _Days, hour_angle: Floats, beam: Floats, dni: Floats) -> Floats:
    is_sunny = (dni > 0.1) & (beam > 0.02)
    if not is_sunny.any():
        return np.full(len(days.midnight_s), np.nan)
    offset_s, misfit, error_s, gain = _fit(days, hour_angle, beam, dni, is_sunny, power=1)
    return np.where((misfit < 0.1) & (error_s < 300) & (np.abs(gain - 1) < 0.25), offset_s, np.nan)


def _from_clear_days(days: _Days, hour_angle: Floats, irradiance: Floats) -> Floats:
    offset_s, misfit, error_s, gain = _fit(
        days, hour_angle, irradiance, np.ones(len(irradiance)), irradiance > 0.05, CLEAR_SKY_POWER
    )
    hours = days.total(days.duration_s * (irradiance > 0.05)) / HOUR_S
    _, sunset_angle = day_angles(days.midnight_s + DAY_S / 2, days.location)
    is_whole = hours > 0.7 * sunset_angle * 24 / np.pi
    return np.where((misfit < 0.03) & (error_s < 300) & (gain > 0.8) & is_whole, offset_s, np.nan)


def _fit(
    days: _Days, hour_angle: Floats, measured: Floats, scale: Floats, use: Bools, power: float
) -> tuple[Floats, Floats, Floats, Floats]:
    """Fit `measured` = gain × `scale` × cos(zenith) ** `power` on each day, by Gauss-Newton.

    Returns the offset, the relative misfit, the offset's standard error, and the gain.
    """
    count = len(days.midnight_s)
    day, hour_angle, measured, scale = days.day[use], hour_angle[use], measured[use], scale[use]
    hours = sum_by_group(day, days.duration_s[use], count) / HOUR_S
    latitude = np.radians(days.location.latitude_deg)
    declination = ephemeris(days.start_s[use] + days.rough_s).declination_rad
    mean, amplitude = np.sin(latitude) * np.sin(declination), np.cos(latitude) * np.cos(declination)
    offset = np.full(count, days.rough_s / _S_PER_RAD)
    for _ in range(5):
        angle = hour_angle + offset[day]
        cos_zenith = np.maximum(mean + amplitude * np.cos(angle), 0)
        # Near the horizon a step's middle says little about its mean.
        is_high = cos_zenith > 0.12
        model = scale * cos_zenith**power * is_high
        slope = -power * safe_divide(model, cos_zenith) * amplitude * np.sin(angle)
        # Sums for the normal equations: m is the model, s its slope, and y the measurement.
        mm, ms, ss = (sum_by_group(day, product, count) for product in (model**2, model * slope, slope**2))
        ym, ys = (sum_by_group(day, measured * factor, count) for factor in (model, slope))
        yy = sum_by_group(day, measured**2 * is_high, count)
        determinant = mm * ss - ms**2
        determinant = np.where(determinant > 1e-4 * mm * ss, determinant, 0)
        gain, turn = safe_divide(ym * ss - ys * ms, determinant), safe_divide(ys * mm - ym * ms, determinant)
        offset += safe_divide(turn, gain).clip(-0.5, 0.5)
    misfit = np.sqrt(safe_divide(np.maximum(yy - gain * ym - turn * ys, 0), yy, otherwise=1))
    # Errors of neighbouring minutes are not independent, so an hour counts once; no instrument is better than 0.5 %.
    variance = np.maximum(misfit, 0.005) ** 2 * safe_divide(yy, hours - 2, otherwise=np.inf)
    sensitivity = safe_divide(mm, determinant * gain**2, otherwise=1)
    error_s = np.sqrt(np.where(hours > 3, variance, 1) * sensitivity) * _S_PER_RAD
    return offset * _S_PER_RAD, misfit, np.where(hours > 3, error_s, np.inf), gain


def _from_edges(days: _Days, irradiance: Floats) -> Floats:
    """Solar noon, minus the time halfway between the day's first and last irradiance. [s]"""
    noon_s = days.midnight_s + DAY_S / 2
    hour_angle, sunset_angle = day_angles(noon_s, days.location)
    day_length_s = 2 * sunset_angle * _S_PER_RAD
    # What a sensor reads around midnight is its zero.
    is_night = np.abs(days.start_s + days.duration_s / 2 - noon_s[days.day]) > DAY_S / 2 - 1.5 * HOUR_S
    zero = safe_divide(days.total(irradiance * is_night), days.total(is_night.astype(float)))
    irradiance = np.maximum(irradiance - zero[days.day], 0)

    end_s, count = days.start_s + days.duration_s, len(noon_s)
    first_s = _onset(days.start_s, end_s, irradiance, days.day, count)
    last_s = -_onset(-end_s[::-1], -days.start_s[::-1], irradiance[::-1], days.day[::-1], count)
    is_plausible = (
        (np.abs(last_s - first_s - day_length_s) < HOUR_S) & (day_length_s > 4 * HOUR_S) & (day_length_s < 20 * HOUR_S)
    )
    offset_s = noon_s - hour_angle * _S_PER_RAD - (first_s + last_s) / 2
    return np.where(is_plausible, offset_s, np.nan)


def _onset(start_s: Floats, end_s: Floats, irradiance: Floats, day: Ints, day_count: int) -> Floats:
    """Estimate when each day's irradiance begins, to well within a step. [s]

    Irradiation since dawn grows as a power of time, so two values of it give the dawn under any cloud cover.
    """
    daylight = np.flatnonzero(irradiance > _ONSET_THRESHOLD)
    days, at = np.unique(day[daylight], return_index=True)
    first = daylight[at]
    edges_s = np.maximum.accumulate(np.column_stack([start_s, end_s]).ravel())

    def since_night(values: Floats, time_s: Floats) -> Floats:
        running = np.repeat(np.r_[0, np.cumsum(values * (end_s - start_s))], 2)[1:-1]
        return np.asarray(np.interp(time_s, edges_s, running) - np.interp(start_s[first] - HOUR_S, edges_s, running))

    wait_s = np.maximum((end_s - start_s)[first], HOUR_S)
    early_s, late_s = end_s[first], end_s[first] + wait_s
    early, late = (
        np.maximum(since_night(irradiance, time_s), 0) ** (1 / (1 + CLEAR_SKY_POWER)) for time_s in (early_s, late_s)
    )
    seen = np.ones(len(irradiance))
    is_unbroken = since_night(seen, late_s) - since_night(seen, early_s) > 0.9 * wait_s
    # A logger that writes nothing at night must start at low irradiance, or it may have started late.
    follows_night = (since_night(seen, start_s[first]) > 0.9 * HOUR_S) | (
        irradiance[first] < 0.08 * (end_s - start_s)[first] / HOUR_S + 0.01
    )
    onset_s = np.full(day_count, np.nan)
    onset_s[days] = np.where(
        is_unbroken & follows_night, early_s - wait_s * safe_divide(early, late - early, np.nan), np.nan
    )
    return onset_s
