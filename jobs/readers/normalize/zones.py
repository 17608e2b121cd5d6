"""From a file's clock to UTC."""

from zoneinfo import available_timezones

import numpy as np
import polars as pl

from jobs.readers.parse.dates import parse_offset
from jobs.readers.parse.layout import LONGITUDE_BAND, TRUE_SOLAR, Zone
from tiltcore.arrays import Floats
from tiltcore.ephemeris import ephemeris
from tiltcore.periods import DAY_S, HOUR_S, solar_offset_s
from warehouse.errors import TilthouseError
from warehouse.frames import seconds, timestamps


def parse_zone(text: str) -> Zone:
    """The value of --timezone."""
    if text.lower() == "solar":
        return "solar"
    if (offset_s := parse_offset(text)) is not None:
        return offset_s
    for name in available_timezones():
        if name.lower() == text.lower() and name not in ("localtime", "Factory"):
            return name
    raise TilthouseError(
        f"{text!r} is not a time zone. Give a name such as America/Santiago, an offset such as -04:00, or solar."
    )


def zone_name(zone: Zone) -> str:
    if isinstance(zone, str):
        names = {
            "solar": "mean solar time",
            TRUE_SOLAR: "true solar time",
            LONGITUDE_BAND: "the longitude's whole-hour zone",
        }
        return names.get(zone, zone)
    hours, minutes = divmod(abs(zone) // 60, 60)
    return f"UTC{'-' if zone < 0 else '+'}{hours:02d}:{minutes:02d}" if zone else "UTC"


def band_offset_s(longitude_deg: float) -> int:
    """The whole-hour zone whose meridian is nearest."""
    return round(longitude_deg / 15) * HOUR_S


def to_utc(local_s: Floats, zone: Zone, longitude_deg: float) -> Floats:
    """NaN for a time that the zone skips. A time that it repeats is summer time at first and winter time after."""
    if isinstance(zone, int):
        return local_s - zone
    if zone == LONGITUDE_BAND:
        return local_s - band_offset_s(longitude_deg)
    if zone in ("solar", TRUE_SOLAR):
        utc_s = local_s - solar_offset_s(longitude_deg)
        return utc_s - _equation_of_time_s(local_s // DAY_S * DAY_S + DAY_S / 2) if zone == TRUE_SOLAR else utc_s
    local = timestamps(local_s)
    is_earlier = local.is_first_distinct() if local_s[0] <= local_s[-1] else local.is_last_distinct()
    which = pl.when("is_earlier").then(pl.lit("earliest")).otherwise(pl.lit("latest"))
    frame = pl.DataFrame({"local": local, "is_earlier": is_earlier})
    return seconds(
        frame.select(pl.col("local").dt.replace_time_zone(zone, ambiguous=which, non_existent="null")).to_series()
    )


def _equation_of_time_s(noon_s: Floats) -> Floats:
    return np.round(ephemeris(noon_s).greenwich_hour_angle_rad * DAY_S / (2 * np.pi))
