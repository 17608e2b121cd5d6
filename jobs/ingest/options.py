"""The flags of `ingest`, checked; a feed in the settings has the same."""

import math
from dataclasses import replace

from jobs.readers.normalize.zones import parse_zone
from jobs.readers.parse.columns import check_flag
from jobs.readers.parse.layout import Options
from warehouse.catalog import sites
from warehouse.errors import TilthouseError
from warehouse.names import check_id


def checked_options(options: Options, timezone: str | None, columns: list[str], clock_shift: str) -> Options:
    """`options` with the three flags that are given as text."""
    if (options.latitude_deg is None) != (options.longitude_deg is None):
        raise TilthouseError("Give --lat and --lon together.")
    if options.step_min is not None and not 1 / 60 <= options.step_min <= 1440:
        raise TilthouseError("--step must be from a second to 1440 minutes; monthly rows need none.")
    sites.check_place(options.latitude_deg, options.longitude_deg, options.altitude_m)
    for kind in ("site", "dataset", "system"):
        if (given := getattr(options, kind)) is not None:
            check_id(kind, given)
    zone = None if timezone is None else parse_zone(timezone)
    return replace(options, zone=zone, columns=_columns(columns), clock_shift_min=_minutes(clock_shift))


def _columns(flags: list[str]) -> dict[str, str]:

    columns = {}
    for flag in flags:
        header, equals, meaning = flag.rpartition("=")
        if not equals:
            raise TilthouseError(f'--column takes HEADER=VARIABLE[:UNIT], as in "RS=ghi:W/m2", not {flag!r}.')
        name, colon, unit = meaning.strip().partition(":")
        columns[header.strip()] = name.lower() + colon + unit
        check_flag(columns[header.strip()])
    return columns


def _minutes(text: str) -> float | None:
    if text.lower() == "auto":
        return None
    try:
        minutes = float(text)
    except ValueError:
        minutes = math.nan
    if not abs(minutes) <= 1440:
        raise TilthouseError(f"--clock-shift takes auto, or minutes from -1440 to 1440, not {text!r}.")
    return minutes
