"""From a file's clock to UTC."""

from zoneinfo import available_timezones

import numpy as np
import polars as pl

from jobs.readers.normalize.clock_words import ZONE_WORDS
from jobs.readers.parse.dates import parse_offset
from jobs.readers.parse.layout import LONGITUDE_BAND, TRUE_SOLAR, Zone
from tiltcore.arrays import Floats
from tiltcore.ephemeris import ephemeris
from tiltcore.periods import DAY_S, solar_offset_s
from warehouse.civil_time import band_offset_s, offset_name
from warehouse.errors import TilthouseError
from warehouse.frames import seconds, timestamps
from warehouse.names import slug


def parse_zone(text: str) -> Zone:
    """The value of --timezone."""
    if text.lower() == "solar":
        return "solar"
    if slug(text) in ("true_solar", "true_solar_time", "tst"):
        return TRUE_SOLAR
    if (offset_s := parse_offset(text)) is not None:
        return offset_s
    for name in available_timezones():
        if name.lower() == text.lower() and name not in ("localtime", "Factory"):
            return name
    raise TilthouseError(
        f"{text!r} is not a time zone. Give a name such as America/Santiago, an offset such as -04:00, solar or "
        "true-solar."
    )


def zone_name(zone: Zone) -> str:
    if isinstance(zone, str):
        return ZONE_WORDS.get(zone, zone)
    return offset_name(zone)


def to_utc(local_s: Floats, zone: Zone, longitude_deg: float) -> Floats:
    """NaN for a time that the zone skips. A time that it repeats is summer time at first and winter time after."""
    if isinstance(zone, int):
        return local_s - zone
    if zone == LONGITUDE_BAND:
        return local_s - band_offset_s(longitude_deg)
    if zone in ("solar", TRUE_SOLAR):
        utc_s = local_s - solar_offset_s(longitude_deg)
        return utc_s - equation_of_time_s(local_s) if zone == TRUE_SOLAR else utc_s
    local = timestamps(local_s)
    is_earlier = local.is_first_distinct() if local_s[0] <= local_s[-1] else local.is_last_distinct()
    which = pl.when("is_earlier").then(pl.lit("earliest")).otherwise(pl.lit("latest"))
    frame = pl.DataFrame({"local": local, "is_earlier": is_earlier})
    return seconds(
        frame.select(pl.col("local").dt.replace_time_zone(zone, ambiguous=which, non_existent="null")).to_series()
    )


def equation_of_time_s(time_s: Floats) -> Floats:
    """How far true solar time is ahead of mean solar time, at noon of each time's day."""
    noon_s = time_s // DAY_S * DAY_S + DAY_S / 2
    return np.round(ephemeris(noon_s).greenwich_hour_angle_rad * DAY_S / (2 * np.pi))
