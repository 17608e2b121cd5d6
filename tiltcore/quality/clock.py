"""The offset of a series' clock from the sun, day by day.

An offset is what must be added to the series' times. With GHI, DNI and DHI, it is the one that satisfies the closure
equation, GHI = DHI + DNI × cos(zenith). Otherwise it comes from the times of the first and last irradiance, and from
the shape of clear days. The centroid of the day's irradiance is never the estimate: sunny mornings are real, and should
move the best azimuth.
"""

from dataclasses import dataclass

import numpy as np

from tiltcore.arrays import Bools, Floats, Ints, Rows, remainder, run_starts, safe_divide, sum_by_group
from tiltcore.ephemeris import ephemeris
from tiltcore.location import Location
from tiltcore.periods import DAY_S, HOUR_S, solar_day, solar_offset_s
from tiltcore.solarposition import day_angles, sine_and_cosine

CLEAR_SKY_POWER = 1.15  # clear-sky GHI goes about as cos(zenith) to this power

_S_PER_RAD = DAY_S / (2 * np.pi)
_LONGEST_STEP_S = 3 * HOUR_S
_LEAST_COS_ZENITH = 0.12  # nearer the horizon a step's middle says little about its mean
_GRID_S = 300
_REACH = 5  # how many points of that grid an estimate votes for, on either side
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
    """A series' steps, grouped into solar days with a rough offset. `irradiance` is over the series' `peak`."""

    start_s: Floats
    duration_s: Floats
    irradiance: Floats
    hour_angle_rad: Floats
    day: Ints
    midnight_s: Floats
    peak: float
    rough_s: float
    location: Location

    def total(self, values: Floats) -> Floats:
        return sum_by_group(self.day, values, len(self.midnight_s))


def daily_offsets(
    start_s: Floats,
    duration_s: Floats,
    irradiance: Floats,
    dni: Floats,
    dhi: Floats,
    location: Location,
    is_horizontal: bool = True,
) -> Offsets:
    """Estimate the clock offset of a series on each day that allows it.

    Parameters
    ----------
    start_s, duration_s : Steps in order of time, shape (n,). Those longer than 3 h are ignored. [s]
    irradiance : Global horizontal irradiance of any band, in any unit, shape (n,).
    dni, dhi : In the unit of `irradiance`, NaN where missing, shape (n,).
    location : The site.
    is_horizontal : False for a PV system's power or plane, whose clear days need not peak at noon.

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
    days = _by_day(start_s, duration_s, irradiance, location)

    closure = _from_closure(days, dni, dhi)
    is_closure = np.isfinite(closure).sum() >= max(0.1 * len(closure), 1)
    if is_closure:
        estimates = closure[:, None]
    elif not is_horizontal:
        estimates = _from_edges(days)[:, None]
    else:
        estimates = np.column_stack([_from_edges(days), _from_clear_days(days)])
    found, kind = np.nonzero(np.isfinite(estimates))
    return Offsets(days.midnight_s[found], wrap_s(estimates[found, kind]), np.full(len(found), is_closure))


def clear_day_offsets(start_s: Floats, duration_s: Floats, irradiance: Floats, location: Location) -> Floats:
    """Estimate the clock offset of each clear day from its shape. [s]

    The arguments are as for `daily_offsets`, with no missing values and some above 0.
    """
    offsets_s = _from_clear_days(_by_day(start_s, duration_s, irradiance, location))
    return offsets_s[np.isfinite(offsets_s)]


def edge_offsets(start_s: Floats, duration_s: Floats, irradiance: Floats, location: Location) -> tuple[Ints, Floats]:
    """Estimate each day's clock offset from its sunrise and sunset. The arguments are as for `clear_day_offsets`.

    Returns
    -------
    The solar days [days since 1970], and their offsets, NaN where a day gives none. [s]
    """
    days = _by_day(start_s, duration_s, irradiance, location)
    return solar_day(days.midnight_s + days.rough_s + DAY_S / 2, location.longitude_deg), _from_edges(days)


def prevailing_s(offsets: Offsets) -> float | None:
    """Find the offset that most days agree on.

    Returns
    -------
    The median of the estimates within 30 minutes of their mode, or None if there are no estimates. [s]
    """
    if not len(offsets.offset_s):
        return None
    # Each estimate votes for the points of a grid around the clock that are near it.
    place = (offsets.offset_s + DAY_S / 2) / _GRID_S
    points: Floats = np.floor(place) + np.arange(1.0 - _REACH, 1 + _REACH)[:, None]
    votes = 1 - np.abs(points - place) / _REACH
    best = np.bincount(remainder(points, DAY_S / _GRID_S).astype(np.int64).ravel(), votes.ravel()).argmax()
    centre_s = best * _GRID_S - DAY_S / 2
    apart_s = wrap_s(offsets.offset_s - centre_s)
    return float(wrap_s(centre_s + np.median(apart_s[np.abs(apart_s) < 1800])))


def wrap_s(offset_s: Floats | float) -> Floats:
    """Wrap an offset into the range from −12 to 12 hours. [s]"""
    return np.asarray(remainder(offset_s + DAY_S / 2, DAY_S) - DAY_S / 2)


def _by_day(start_s: Floats, duration_s: Floats, irradiance: Floats, location: Location) -> _Days:
    is_lit = irradiance > 0
    ordered = np.sort(irradiance[is_lit])  # which is quicker than `np.quantile`
    peak = float(np.interp(0.98 * (len(ordered) - 1), np.arange(len(ordered)), ordered))
    irradiance = np.clip(irradiance / peak, 0, 2)
    middle_s = start_s + duration_s / 2
    hour_angle = ephemeris(middle_s).greenwich_hour_angle_rad + np.radians(location.longitude_deg)
    energy, lit_angle = (irradiance * duration_s)[is_lit], hour_angle[is_lit]
    rough_s = -float(np.arctan2((energy * np.sin(lit_angle)).sum(), (energy * np.cos(lit_angle)).sum())) * _S_PER_RAD
    numbers, day = np.unique(solar_day(middle_s + rough_s, location.longitude_deg), return_inverse=True)
    midnight_s = numbers * float(DAY_S) - solar_offset_s(location.longitude_deg) - rough_s
    return _Days(start_s, duration_s, irradiance, hour_angle, day, midnight_s, peak, rough_s, location)


def _from_closure(days: _Days, dni: Floats, dhi: Floats) -> Floats:
    beam, dni = days.irradiance - dhi / days.peak, dni / days.peak
    is_sunny = (dni > 0.1) & (beam > 0.02)
    if not is_sunny.any():
        return np.full(len(days.midnight_s), np.nan)
    offset_s, misfit, error_s, gain = _fit(days, beam, dni, is_sunny, power=1)
    return np.where((misfit < 0.1) & (error_s < 300) & (np.abs(gain - 1) < 0.25), offset_s, np.nan)


def _from_clear_days(days: _Days) -> Floats:
    is_lit = days.irradiance > 0.05
    offset_s, misfit, error_s, gain = _fit(days, days.irradiance, np.ones(len(is_lit)), is_lit, CLEAR_SKY_POWER)
    hours = days.total(days.duration_s * is_lit) / HOUR_S
    _, sunset_angle = day_angles(days.midnight_s + DAY_S / 2, days.location)
    is_whole = hours > 0.7 * sunset_angle * 24 / np.pi
    return np.where((misfit < 0.03) & (error_s < 300) & (gain > 0.8) & is_whole, offset_s, np.nan)


def _fit(
    days: _Days, measured: Floats, scale: Floats, use: Bools, power: float
) -> tuple[Floats, Floats, Floats, Floats]:
    """Fit `measured` = gain × `scale` × cos(zenith) ** `power` on each day, by Gauss-Newton.

    Returns the offset, the relative misfit, the offset's standard error, and the gain.
    """
    count = len(days.midnight_s)
    day, hour_angle, measured, scale = days.day[use], days.hour_angle_rad[use], measured[use], scale[use]
    firsts = run_starts(day)

    def total(values: Floats) -> Floats:
        return sum_by_group(day[firsts], np.add.reduceat(values, firsts), count)

    hours = total(days.duration_s[use]) / HOUR_S
    latitude = np.radians(days.location.latitude_deg)
    sin_declination, cos_declination = sine_and_cosine(ephemeris(days.start_s[use] + days.rough_s).declination_rad)
    mean, amplitude = np.sin(latitude) * sin_declination, np.cos(latitude) * cos_declination
    # The sun's daily swing is turned by each day's offset, which spares a sine and a cosine of every step and round.
    swing = amplitude * np.exp(1j * hour_angle)
    offset = np.full(count, days.rough_s / _S_PER_RAD)
    for _ in range(5):
        turned = swing * np.exp(1j * offset)[day]
        cos_zenith = np.maximum(mean + turned.real, _LEAST_COS_ZENITH)
        is_high = cos_zenith > _LEAST_COS_ZENITH
        model = scale * cos_zenith**power * is_high
        slope = -power * model / cos_zenith * turned.imag
        # Sums for the normal equations: m is the model, s its slope, and y the measurement.
        mm, ms, ss = total(model**2), total(model * slope), total(slope**2)
        ym, ys = total(measured * model), total(measured * slope)
        determinant = mm * ss - ms**2
        determinant = np.where(determinant > 1e-4 * mm * ss, determinant, 0)
        gain, turn = safe_divide(ym * ss - ys * ms, determinant), safe_divide(ys * mm - ym * ms, determinant)
        offset += safe_divide(turn, gain).clip(-0.5, 0.5)
    yy = total(measured**2 * is_high)
    misfit = np.sqrt(safe_divide(np.maximum(yy - gain * ym - turn * ys, 0), yy, otherwise=1))
    # Errors of neighbouring minutes are not independent, so an hour counts once; no instrument is better than 0.5 %.
    variance = np.maximum(misfit, 0.005) ** 2 * safe_divide(yy, hours - 2, otherwise=np.inf)
    sensitivity = safe_divide(mm, determinant * gain**2, otherwise=1)
    error_s = np.sqrt(np.where(hours > 3, variance, 1) * sensitivity) * _S_PER_RAD
    return offset * _S_PER_RAD, misfit, np.where(hours > 3, error_s, np.inf), gain


def _from_edges(days: _Days) -> Floats:
    """Solar noon, minus the time halfway between the day's first and last irradiance. [s]"""
    noon_s = days.midnight_s + DAY_S / 2
    hour_angle, sunset_angle = day_angles(noon_s, days.location)
    day_length_s = 2 * sunset_angle * _S_PER_RAD
    # What a sensor reads around midnight is its zero.
    is_night = np.abs(days.start_s + days.duration_s / 2 - noon_s[days.day]) > DAY_S / 2 - 1.5 * HOUR_S
    zero = safe_divide(days.total(days.irradiance * is_night), days.total(is_night.astype(float)))
    irradiance = np.maximum(days.irradiance - zero[days.day], 0)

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

    def since_night(values: Floats, *times_s: Floats) -> Floats:
        running = np.repeat(np.r_[0, np.cumsum(values * (end_s - start_s))], 2)[1:-1]
        totals = np.interp(np.array([start_s[first] - HOUR_S, *times_s]), edges_s, running)
        return np.asarray(totals[1:] - totals[0])

    wait_s = np.maximum((end_s - start_s)[first], HOUR_S)
    early_s, late_s = end_s[first], end_s[first] + wait_s
    early, late = np.maximum(since_night(irradiance, early_s, late_s), 0) ** (1 / (1 + CLEAR_SKY_POWER))
    before_s, until_early_s, until_late_s = since_night(np.ones(len(irradiance)), start_s[first], early_s, late_s)
    is_unbroken = until_late_s - until_early_s > 0.9 * wait_s
    # A logger that writes nothing at night must start at low irradiance, or it may have started late.
    follows_night = (before_s > 0.9 * HOUR_S) | (irradiance[first] < 0.08 * (end_s - start_s)[first] / HOUR_S + 0.01)
    onset_s = np.full(day_count, np.nan)
    onset_s[days] = np.where(
        is_unbroken & follows_night, early_s - wait_s * safe_divide(early, late - early, np.nan), np.nan
    )
    return onset_s
