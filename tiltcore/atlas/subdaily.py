"""From a block of hourly or finer cells to their `Hours`: the checks, the gaps, and the split of GHI.

A grid is whole but for a few steps, or lacks whole months, and that is compiled. A cell with wide gaps in a month that
may still have a result is prepared as a site is, by `preparation.broadband`.
"""

import math
from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from tiltcore import intervals, periods
from tiltcore.arrays import Bools, Floats, Ints
from tiltcore.atlas.cells import CellBlock
from tiltcore.atlas.components import complete_irradiance, disc_airmass, usual_clearness
from tiltcore.atlas.curves import POINTS, fit, value_at
from tiltcore.atlas.hours import Hours, SunPath
from tiltcore.atlas.sun import Steps, pressure_ratio, steps_of, sun_path
from tiltcore.compiling import compiled, inlined
from tiltcore.location import Location
from tiltcore.periods import DAY_S, HOUR_S
from tiltcore.preparation.broadband import prepare_series
from tiltcore.quality import checks
from tiltcore.quality.checks import COMPARABLE_W_M2, NOISE_W_M2, TWILIGHT_W_M2
from tiltcore.quality.coverage import LEAST_DAY, MAX_UNSEEN_SHARE, MIN_COVERAGE
from tiltcore.series import IrradianceSeries

_NEARLY_WHOLE = 1 - MAX_UNSEEN_SHARE
"""A month that is covered so well has a result, wherever its gaps lie."""
_LEAST_DATES = 2
"""Steps on fewer dates of a month are only the ends of its neighbours."""

_HIGH_COS_ZENITH, _LOW_COS_ZENITH = np.cos(np.radians([checks.HIGH_ZENITH_DEG, checks.LOW_ZENITH_DEG]))
_DAYLIGHT_COS_ZENITH = np.cos(np.radians(checks.DAYLIGHT_ZENITH_DEG))
_LIMIT_SCALE = fit(POINTS**checks.LIMIT_EXPONENT, knee=0.5)
_possible_limits, _is_diffuse_implausible = inlined(checks.possible_limits), inlined(checks.is_diffuse_implausible)


class _Timeline(NamedTuple):
    """A block's steps, and others in their gaps, through every cell's months.

    Attributes
    ----------
    source : Each step's place among the block's; −1 for one that was added.
    month_edges : The first day of each month, and the day after the last. [days since 1970]
    month : Which calendar month each is, from 0.
    is_given : Whether the block has each month at all.
    """

    steps: Steps
    source: Ints
    month_edges: Ints
    month: Ints
    is_given: Bools


def subdaily_hours(block: CellBlock, decomposition: str = "dirint") -> Iterator[Hours]:
    """Check each cell's irradiance, fill its gaps and complete its components, as for a site.

    Parameters
    ----------
    block : Of the resolution `subdaily`.
    decomposition : How GHI alone is split: `dirint` or `erbs_driesse`.

    Yields
    ------
    The hours of each cell in turn. Their `sun.step` is the place among the block's steps; −1 for one that it lacks.
    """
    timeline = _timeline(block)
    no_dhi = np.full(len(block.start_s), np.nan, np.float32)
    for cell in range(len(block)):
        location = block.location(cell)
        ghi, dhi = block.ghi_w_m2[cell], no_dhi if block.dhi_w_m2 is None else block.dhi_w_m2[cell]
        hours = _nearly_whole(timeline, location, ghi, dhi, decomposition)
        if hours is None:
            given = block.start_s, block.duration_s, ghi.astype(float), no_dhi.astype(float), dhi.astype(float)
            series, _ = prepare_series(
                *given,
                location,
                is_typical_year=block.is_typical_year,
                corrects_clock=False,
                decomposition=decomposition,
            )
            hours = hours_of(series, block.steps_at(series.daytime.middle_s))
        yield hours


def hours_of(series: IrradianceSeries, step: Ints) -> Hours:
    """Convert the `daytime` of a site's series, with a number for each of its steps."""
    lit = series.daytime
    azimuth, sin_zenith = np.radians(lit.sun.azimuth_deg), np.sin(np.radians(lit.sun.zenith_deg))
    sun = SunPath(
        step=step,
        day=lit.day.astype(np.int64),
        solar_hour=lit.solar_hour,
        duration_h=lit.duration_s / HOUR_S,
        lit_fraction=lit.sun.lit_fraction,
        cos_zenith=lit.sun.cos_zenith,
        equatorward=sin_zenith * np.cos(azimuth - math.radians(lit.location.equator_azimuth_deg)),
        westward=-sin_zenith * np.sin(azimuth),
        dni_extra=lit.sun.dni_extra,
    )
    ghi, dni, dhi = np.array([lit.irradiance.ghi, lit.irradiance.dni, lit.irradiance.dhi]) * (lit.mean_day_h > 0)
    return Hours(sun, ghi, dni, dhi, lit.month, lit.mean_day_h, lit.is_observed, lit.months.days * lit.is_usable)


def _timeline(block: CellBlock) -> _Timeline:
    start_s, duration_s = np.asarray(block.start_s, float), np.asarray(block.duration_s, float)
    of_dates = periods.month_of(np.unique(periods.solar_day(start_s + duration_s / 2, 0)))
    months = np.arange(of_dates[0] - 1, of_dates[-1] + 2)
    is_given = np.bincount(of_dates - months[0], minlength=len(months)) >= _LEAST_DATES
    if block.is_typical_year:
        is_given &= 1970 + months // 12 == periods.TYPICAL_YEAR
    edges = periods.first_day(np.r_[months, months[-1] + 1])

    # A cell's month begins up to half a day before or after Greenwich's.
    wanted = intervals.merge((edges[:-1][is_given] - 0.5) * DAY_S, (edges[1:][is_given] + 0.5) * DAY_S)
    for first_s, last_s in zip(*wanted, strict=True):
        gaps = intervals.gaps(start_s, start_s + duration_s, first_s, last_s)
        gap_start_s, gap_s, _ = intervals.cut(*gaps, block.duration_s[0], block.start_s[0])
        places = np.searchsorted(start_s, gap_start_s[gap_s >= 1])
        start_s = np.insert(start_s, places, gap_start_s[gap_s >= 1])
        duration_s = np.insert(duration_s, places, gap_s[gap_s >= 1])
    steps = steps_of(start_s, duration_s)
    return _Timeline(steps, block.steps_at(steps.middle_s).astype(np.int32), edges, months % 12, is_given)


def _nearly_whole(
    timeline: _Timeline, location: Location, ghi: Floats, dhi: Floats, decomposition: str
) -> Hours | None:
    """None where a month has wide gaps."""
    sun, pressure = sun_path(timeline.steps, location), pressure_ratio(location.altitude_m)
    ghi, dhi, is_observed = _checked(sun, timeline.source, ghi, dhi)
    has_wide_gaps, month, weight_h, month_days = _by_month(
        ghi, is_observed, sun, timeline.month_edges, timeline.month, timeline.is_given, pressure
    )
    if has_wide_gaps:
        return None
    dni, dhi = complete_irradiance(ghi, dhi, sun, decomposition, pressure)
    return Hours(sun, ghi, dni, dhi, month, weight_h, is_observed, month_days)


@compiled
def _checked(sun: SunPath, source: Ints, all_ghi: Floats, all_dhi: Floats) -> tuple[Floats, Floats, Bools]:
    """For the path's steps, GHI and DHI with NaN where rejected, and which have GHI. `sun.step` becomes the block's.

    These are the checks of `checks.check_steps` that do not concern a sensor's faults. Twilight is never a gap.
    """
    count, zero_count = len(sun.step), 0
    place, ghi, dhi, has_data = sun.step, np.empty(count), np.empty(count), np.empty(count, np.bool_)
    for at in range(count):
        place[at] = source[np.uint64(place[at])]
        is_given = place[at] >= 0
        ghi[at] = all_ghi[np.uint64(place[at])] if is_given else np.nan
        dhi[at] = all_dhi[np.uint64(place[at])] if is_given else np.nan
    for at in range(count):
        cos_zenith, total, diffuse = sun.cos_zenith[at], ghi[at], dhi[at]
        highest_ghi, highest_dhi = _possible_limits(sun.dni_extra[at] * value_at(_LIMIT_SCALE, cos_zenith))
        is_above_low, is_high = cos_zenith > _LOW_COS_ZENITH, cos_zenith > _HIGH_COS_ZENITH
        has_data[at] = total <= highest_ghi
        zero_count += (total <= 0) & (cos_zenith > _DAYLIGHT_COS_ZENITH)
        clearness = total / (sun.dni_extra[at] * cos_zenith * sun.lit_fraction[at]) if is_high else 0.0
        is_bad = ~has_data[at] | (diffuse > highest_dhi) | is_above_low & (diffuse < -NOISE_W_M2)
        is_bad |= (diffuse > COMPARABLE_W_M2) & (diffuse > (1.05 if is_high else 1.1) * total)
        is_bad |= _is_diffuse_implausible(total, diffuse / total, clearness)
        dhi[at] = np.nan if is_bad else (0.0 if diffuse < 0 else diffuse)
        if cos_zenith > 0:
            ghi[at] = max(total, 0.0) if has_data[at] else np.nan
        else:
            ghi[at] = total if 0 < total <= TWILIGHT_W_M2 else 0.0
    if zero_count:
        _reject_outages(ghi, dhi, has_data, sun)
    return ghi, dhi, has_data


@compiled
def _reject_outages(ghi: Floats, dhi: Floats, has_data: Bools, sun: SunPath) -> None:
    """Make gaps of a run of zeros that has the sun above 10°, or above 3° if it lasts the whole day."""
    first = 0
    while first < len(ghi):
        day, end, highest = sun.day[first], first, 0.0
        while end < len(ghi) and sun.day[end] == day and not ghi[end] > 0:
            highest = max(highest, sun.cos_zenith[end] if ghi[end] == 0 else 0.0)
            end += 1
        is_whole_day = (first == 0 or sun.day[first - 1] != day) and (end == len(ghi) or sun.day[end] != day)
        if highest > (_DAYLIGHT_COS_ZENITH if is_whole_day else _LOW_COS_ZENITH):
            for at in range(first, end):
                if sun.cos_zenith[at] > 0:
                    ghi[at], dhi[at], has_data[at] = np.nan, np.nan, False
        first = max(end, first + 1)


@inlined
def _extra_wh_m2(sun: SunPath, at: int) -> float:
    return float(sun.dni_extra[at] * sun.cos_zenith[at] * sun.lit_fraction[at] * sun.duration_h[at])


@compiled
def _by_month(
    ghi: Floats, has_data: Bools, sun: SunPath, edges: Ints, calendar: Ints, is_given: Bools, pressure: float
) -> tuple[bool, Ints, Floats, Floats]:
    """Fill the small gaps of GHI in place, and clear the months without a result.

    Returns whether a month has wide gaps, and the `month`, `weight_h` and `month_days` of `Hours`.
    """
    firsts, is_usable, has_wide_gaps = np.searchsorted(sun.day, edges), np.empty(len(calendar), np.bool_), False
    year_count, month_days = np.zeros(12), np.zeros(12)
    for number in range(len(calendar)):
        coverage = _coverage(sun, has_data, firsts[number], firsts[number + 1]) * is_given[number]
        is_usable[number] = coverage >= MIN_COVERAGE
        year_count[calendar[number]] += is_usable[number]
        has_wide_gaps |= MIN_COVERAGE <= coverage < _NEARLY_WHOLE
        if _NEARLY_WHOLE <= coverage < 1:
            _fill(ghi, sun, firsts[number], firsts[number + 1], pressure)

    month, weight_h = np.empty(len(ghi), np.int64), np.empty(len(ghi))
    for number in range(len(calendar)):
        days, share = edges[number + 1] - edges[number], 0.0
        if is_usable[number]:
            share = 1 / (days * year_count[calendar[number]])
            month_days[calendar[number]] += days
        for at in range(np.uint64(firsts[number]), np.uint64(firsts[number + 1])):
            month[at], weight_h[at] = calendar[number], sun.duration_h[at] * share
            ghi[at] = ghi[at] if share > 0 else 0.0
    for number in range(12):
        month_days[number] /= max(year_count[number], 1)
    return has_wide_gaps, month, weight_h, month_days


@inlined
def _coverage(sun: SunPath, has_data: Bools, first: int, end: int) -> float:
    """The fraction of some steps' extraterrestrial irradiation that falls in those with data."""
    possible = missing = 0.0
    for at in range(np.uint64(first), np.uint64(end)):
        extra = _extra_wh_m2(sun, at)
        possible += extra
        missing += 0.0 if has_data[at] else extra
    return 1 - missing / possible if missing > 0 else 1.0


@compiled
def _fill(ghi: Floats, sun: SunPath, first: int, end: int, pressure: float) -> None:
    """Fill a month's gaps with their day's zenith-independent clearness index; the month's, where a day says little."""
    usual = np.empty(end - first)
    seen, usual_seen, usual_whole = np.zeros(31), np.zeros(31), np.zeros(31)
    for at in range(first, end):
        day = sun.day[at] - sun.day[first]
        usual[at - first] = _extra_wh_m2(sun, at) * usual_clearness(disc_airmass(sun.cos_zenith[at], pressure))
        usual_whole[day] += usual[at - first]
        if sun.cos_zenith[at] > 0 and not math.isnan(ghi[at]):
            seen[day] += ghi[at] * sun.duration_h[at]
            usual_seen[day] += usual[at - first]
    of_month = seen.sum() / usual_seen.sum()
    for at in range(first, end):
        if math.isnan(ghi[at]):
            day = sun.day[at] - sun.day[first]
            clearness = seen[day] / usual_seen[day] if usual_seen[day] > LEAST_DAY * usual_whole[day] else of_month
            ghi[at] = clearness * usual[at - first] / sun.duration_h[at]
