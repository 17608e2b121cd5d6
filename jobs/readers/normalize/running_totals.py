"""Running totals, as ERA5-Land and many loggers keep them, turned into each interval's own total."""

from dataclasses import replace

import numpy as np

from jobs.feedback import DataWarning
from jobs.readers.normalize.brightness import dates_in_words, runs
from jobs.readers.normalize.timeline import Timeline
from jobs.readers.parse.layout import Clock, Column
from jobs.readers.parse.records import Record
from jobs.readers.parse.units import RUNNING_TOTAL, SINCE_UTC_MIDNIGHT, named_unit
from jobs.readers.parse.variables import ON_A_PLANE, variable
from tiltcore.arrays import Bools, Floats, Ints
from tiltcore.location import Location
from tiltcore.periods import DAY_S, HOUR_S
from tiltcore.solarposition import day_angles
from warehouse.frames import floats, nullable
from warehouse.language.stored import and_joined, coded

# Rounding, and a pyranometer's offset at night, lower a total by less than these shares of it and of the largest.
_NOISE_SHARES = (0.02, 0.001)
# Irradiance climbs too, but for half of the daylight. These are shares of it.
_LEAST_CLIMBING, _LEAST_HELD = 0.6, 0.85
_SHORTEST_HELD_S = 8 * HOUR_S


def per_interval(
    record: Record, timeline: Timeline, clock: Clock, location: Location
) -> tuple[Record, Clock, list[DataWarning]]:
    """The record without running totals, declared or recognised. Those of irradiance label their interval's end."""
    time_s, duration_s, notes = timeline.label_s, timeline.duration_s, []
    if clock.zone is None and "offset_s" in record.rows.columns:
        time_s = time_s - np.nan_to_num(floats(record.rows, "offset_s"))
    for column in record.columns:
        name, basis = str(column.variable), _basis(column)
        quantity = variable(name).quantity
        is_declared = basis == RUNNING_TOTAL or (basis == SINCE_UTC_MIDNIGHT and timeline.step == "subdaily")
        if not is_declared and (timeline.step != "subdaily" or quantity not in ("irradiance", "depth", "duration")):
            continue
        values = floats(record.rows, name)
        if is_declared:
            is_running = np.ones(len(values), bool)
        elif quantity == "irradiance":
            is_running = _where_irradiance_runs(values, timeline, location, is_tilted=name in ON_A_PLANE)
        elif quantity == "duration" and _fits_its_rows(column, values, duration_s):
            continue
        else:
            is_running = np.full(len(values), _runs_daily(values, time_s, is_sunshine=quantity == "duration"))
        if not is_running.any():
            continue
        if timeline.step == "subdaily" and quantity == "irradiance" and is_running.all():
            clock = replace(clock, label=clock.label or "end")
        reset_s = 0 if basis == SINCE_UTC_MIDNIGHT and clock.zone == 0 and clock.label == "end" else None
        own = np.where(
            is_running, increments(np.where(is_running, values, np.nan), time_s, duration_s, reset_s), values
        )
        if not is_declared:
            own = _without_mixed_days(own, is_running, timeline)
            notes.append(_note(column, is_running, timeline))
        record = replace(record, rows=record.rows.with_columns(nullable(own).alias(name)))
    return record, clock, notes


def _days(timeline: Timeline) -> Ints:
    """On the file's clock. A total at midnight closes the day before."""
    return ((timeline.label_s - 1) // DAY_S).astype(np.int64)


def _where_irradiance_runs(values: Floats, timeline: Timeline, location: Location, is_tilted: bool) -> Bools:
    """Irradiance sinks all afternoon. Its running total rises until sunset, and falls at most once a day.

    Days without their afternoons, or with the last value repeated through them, are no running totals.
    """
    is_running = np.zeros(len(values), bool)
    known = np.flatnonzero(~np.isnan(values) & (timeline.duration_s <= 3 * HOUR_S))
    known = known[np.argsort(timeline.label_s[known], kind="stable")]
    if len(known) < 2:
        return is_running
    day = _days(timeline)
    days, firsts, place = np.unique(day[known[1:]], return_index=True, return_inverse=True)
    before, value, duration_s = values[known[:-1]], values[known[1:]], timeline.duration_s[known[1:]]
    falls, rises = (before > 0) & (value < 0.999 * before), (value > before) & (value > 0)
    fall_count, rise_count = np.bincount(place, falls), np.bincount(place, rises)
    # A day's first row of several hours is mostly night, and would make a morning as long as the daylight.
    held_s = np.bincount(place, duration_s * ((value > 0) & ~falls & ((before > 0) | (duration_s <= HOUR_S))))
    rise_s = np.where(rises, timeline.label_s[known[1:]], np.nan)
    climbing_s = np.fmax.reduceat(rise_s, firsts) - np.fmin.reduceat(rise_s, firsts)
    daylight_s = day_angles((days + 0.5) * DAY_S, location, elevation_deg=0)[1] / np.pi * DAY_S
    runs_today = (fall_count <= 1) & (rise_count >= 3) & (climbing_s >= _LEAST_CLIMBING * daylight_s)
    runs_today &= held_s >= np.maximum(_LEAST_HELD * daylight_s, _SHORTEST_HELD_S)
    # In rows of several hours, a plane that faces west brightens until sunset. But it does not stay bright after it.
    if is_tilted and np.median(duration_s) > HOUR_S:
        runs_today &= np.bincount(place, (value > 0) & ~falls & ~rises) > 0
    # Near the poles the sun itself climbs for days on end, so a total must start again unless it never falls at all.
    if falls.sum() > len(days) / 25:
        runs_today &= np.bincount(place, value < 0.5 * before) + np.bincount(place, before <= 0) > 0
    if (fall_count <= 1).all() and runs_today.any() and runs_today.sum() >= (rise_count >= 3).sum() / 2:
        return ~is_running
    for run in runs(fall_count <= 1):
        found = days[run][runs_today[run]]
        # A sensor that sticks in the morning looks the same for one day.
        if len(found) >= max(3, (rise_count[run] >= 3).sum() / 2):
            is_running |= (found[0] <= day) & (day <= found[-1])
    return is_running


def _fits_its_rows(column: Column, sunshine: Floats, duration_s: Floats) -> bool:
    """A running total of sunshine soon exceeds the length of a row."""
    sunshine_h = named_unit(column.unit or "h", "duration").convert(sunshine, duration_s)
    return not (sunshine_h > 1.05 * duration_s / HOUR_S).any()


def _runs_daily(values: Floats, time_s: Floats, is_sunshine: bool) -> bool:
    """Whether rain or sunshine rises during the day, holds its level, and falls only at one time of day."""
    known = np.flatnonzero(~np.isnan(values))
    known = known[np.argsort(time_s[known], kind="stable")]
    total, time_s = values[known], time_s[known]
    if len(total) < 3:
        return False
    falls = _falls(total)[2:] & (np.diff(time_s)[1:] <= 3 * HOUR_S)
    if len(np.unique(time_s[2:][falls] // DAY_S)) < 3:  # in short rows, one shower's end is many falls
        return False
    times_s, counts = np.unique(time_s[2:][falls] % DAY_S, return_counts=True)
    at_reset = np.abs(time_s[2:] % DAY_S - times_s[counts.argmax()]) <= HOUR_S
    rises_by_day = (total[2:] > total[1:-1]) & (total[1:-1] > 0) & ~at_reset
    # Under a clear sky, each hour's own sunshine rises once at dawn, holds, and falls at sunset.
    if is_sunshine and rises_by_day.sum() <= 1.5 * falls.sum():
        return False
    holds = (total[2:] == total[1:-1]) & (total[2:] > 0)
    return bool(
        at_reset[falls].mean() >= 0.95 and rises_by_day.any() and (holds | rises_by_day).sum() > 3 * falls.sum()
    )


def _without_mixed_days(values: Floats, is_running: Bools, timeline: Timeline) -> Floats:
    """A logger that is set to or from running totals during a day leaves some of them in that day."""
    day = _days(timeline)
    running_days = np.unique(day[is_running])
    is_beside = np.isin(day, np.r_[running_days - 1, running_days + 1]) & ~is_running
    is_too_large = is_beside & (values > 1.3 * np.nanmax(values[~is_beside], initial=0))
    return np.where(np.isin(day, day[is_too_large]), np.nan, values)


def _note(column: Column, is_running: Bools, timeline: Timeline) -> DataWarning:
    finding = coded("", "{header!r} holds running totals", header=column.header)
    if not is_running.all():
        day = _days(timeline)
        days = np.unique(day)
        spans = [dates_in_words(days[run][0], days[run][-1]) for run in runs(np.isin(days, day[is_running]))]
        when = and_joined([*spans[:3], coded("", "later")] if len(spans) > 3 else spans)
        finding = coded("", "{finding} {dates}, unlike its other rows", finding=finding, dates=when)
    return DataWarning.of(
        coded("running_totals", "{finding}. Took the rise from each row to the next.", finding=finding)
    )


def _basis(column: Column) -> str:
    return named_unit(column.unit, variable(str(column.variable)).quantity).basis if column.unit else ""


def increments(totals: Floats, end_s: Floats, duration_s: Floats, reset_s: float | None = None) -> Floats:
    """What each row adds to a running total; NaN after a gap, over which the rise cannot be shared out.

    `reset_s` is the time of day at which the total starts again. Without it, the total's falls show when it does.
    """
    known = np.flatnonzero(~np.isnan(totals))
    if not len(known):
        return totals
    distinct_s, first, place = np.unique(end_s[known], return_index=True, return_inverse=True)
    total, duration_s = totals[known][first], duration_s[known][first]
    before = np.r_[np.nan, total[:-1]]
    follows = np.diff(distinct_s, prepend=-np.inf) <= 1.2 * duration_s
    falls = _falls(total)
    if reset_s is None:
        starts_again = (follows & falls) | _at_daily_reset(distinct_s, follows & (before > 0), falls)
    else:
        starts_again = (distinct_s - duration_s) % DAY_S == reset_s
    rise = np.where(follows & ~falls, np.maximum(total - before, 0), np.nan)
    result = np.full(len(totals), np.nan)
    result[known] = np.where(starts_again | (total == 0), total, rise)[place]
    return result


def _falls(total: Floats) -> Bools:
    before = np.r_[np.nan, total[:-1]]
    return np.asarray(before - total > np.maximum(_NOISE_SHARES[0] * np.abs(before), _NOISE_SHARES[1] * total.max()))


def _at_daily_reset(end_s: Floats, can_fall: Bools, falls: Bools) -> Bools:
    """The rows at the time of day when the total usually falls. A wet first hour can hide that day's fall."""
    fall_s = end_s[can_fall & falls]
    if not len(fall_s):
        return np.zeros(len(end_s), bool)
    times_s, counts = np.unique(fall_s % DAY_S, return_counts=True)
    is_due = end_s % DAY_S == times_s[counts.argmax()]
    # Summer time moves the reset by an hour.
    has_fallen = np.searchsorted(fall_s, end_s - HOUR_S) < np.searchsorted(fall_s, end_s + HOUR_S, side="right")
    is_daily = has_fallen[is_due & can_fall].mean() > 0.6
    return np.asarray(is_due & ~has_fallen & is_daily)
