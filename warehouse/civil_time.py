"""A site's civil time: the clock that tariffs and loads follow."""

import re
from datetime import datetime, timedelta, timezone, tzinfo
from zoneinfo import ZoneInfo

import numpy as np

from tiltcore.arrays import Floats
from tiltcore.periods import DAY_S, HOUR_S, solar_offset_s

# Dates and weekdays repeat after 400 years, and so far ahead a zone has only the rules that are now in force.
_CALENDAR_CYCLE_S = 146_097 * DAY_S
_MOST_AHEAD_S = 14 * HOUR_S


def band_offset_s(longitude_deg: float) -> int:
    """The whole-hour zone whose meridian is nearest."""
    return round(longitude_deg / 15) * HOUR_S


def offset_name(offset_s: int) -> str:
    """Such as UTC-04:00."""
    return str(timezone(timedelta(minutes=int(offset_s / 60))))


def _zone(name: str) -> tzinfo:
    if re.fullmatch(r"UTC[+-]\d\d:\d\d", name):
        return timezone(datetime.strptime(name, "UTC%z").utcoffset() or timedelta())
    return ZoneInfo(name)


def civil_s(time_s: Floats, zone_name: str) -> Floats:
    """Convert UTC times to what a zone's clock shows, under its present rules of daylight saving. [s]

    Past weather stands for the years to come, in which a summer time that was abolished plays no part.
    """
    zone = _zone(zone_name)

    def offsets_s(times_s: Floats) -> Floats:
        moments = (datetime.fromtimestamp(one + _CALENDAR_CYCLE_S, zone) for one in times_s.tolist())
        return np.array([(moment.utcoffset() or timedelta()).total_seconds() for moment in moments])

    midnight_s, day = np.unique(time_s // DAY_S * DAY_S, return_inverse=True)
    offset_s = offsets_s(midnight_s)[day]
    is_changing = offset_s != offsets_s(midnight_s + DAY_S)[day]
    offset_s[is_changing] = offsets_s(time_s[is_changing])
    return np.asarray(time_s + offset_s)


def after_midnight_s(midnight_s: Floats, elapsed_s: Floats, zone_name: str) -> Floats:
    """What the clock shows some time after its midnight, on a day on which it may be changed. [s]"""
    earlier_s = midnight_s - _MOST_AHEAD_S - HOUR_S
    return civil_s(midnight_s - (civil_s(earlier_s, zone_name) - earlier_s) + elapsed_s, zone_name)


def hours_from_solar_time(zone_name: str, longitude_deg: float) -> float:
    """How far a zone's standard time is from mean solar time, either way."""
    january_and_july_s = np.array([15.0, 195.0]) * DAY_S
    ahead_s = (civil_s(january_and_july_s, zone_name) - january_and_july_s).min() - solar_offset_s(longitude_deg)
    return float(abs((ahead_s / HOUR_S + 12) % 24 - 12))
