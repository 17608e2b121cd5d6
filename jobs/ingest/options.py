"""The options of reading, checked: flags of `ingest`, keys of a feed, and arguments in Python."""

import math
from collections.abc import Mapping, Sequence
from typing import Any, TypedDict, Unpack

from jobs.readers.normalize.zones import parse_zone
from jobs.readers.parse.columns import check_flag
from jobs.readers.parse.labels import DateOrder
from jobs.readers.parse.layout import Label, Options
from jobs.readers.parse.numbers import Decimal
from warehouse.catalog import sites
from warehouse.errors import TilthouseError
from warehouse.names import check_id


class ReadOptions(TypedDict, total=False):
    """What the caller states about a file or frame. Each overrides what that says; None is the same as absent.

    Attributes
    ----------
    site, dataset : Where the rows go. `site` also picks one of several stations.
    system : The PV system whose plane-of-array irradiance and power the data hold.
    latitude_deg, longitude_deg, altitude_m : North and east are positive.
    timezone : The clock of times that have no zone: "America/Santiago", "-04:00", "solar" or "true-solar".
    label : Which part of its interval a row's time names.
    step_min : How long a row lasts, where the rows' spacing misleads.
    columns : What columns hold, as in {"RS": "ghi:W/m2"} or ["RS=ghi:W/m2"]; {"3": "ghi"} names the third.
    date_order, decimal : How to read 01/02/2024 and 1,234.
    clock_shift_min : Minutes that results add to the times; "auto" takes them from the sun.
    includes_horizon : Whether terrain shading is in the values already.
    replace : For `Warehouse.ingest`: drop all values of the file's earlier versions, not only those within its span.
    """

    site: str | None
    dataset: str | None
    system: str | None
    latitude_deg: float | None
    longitude_deg: float | None
    altitude_m: float | None
    timezone: str | None
    label: Label | None
    step_min: float | None
    columns: Mapping[str, str] | Sequence[str] | None
    date_order: DateOrder | None
    decimal: Decimal | None
    clock_shift_min: float | str | None
    includes_horizon: bool | None
    replace: bool | None


def checked_options(**options: Unpack[ReadOptions]) -> Options:
    """Raises `TilthouseError`, in the words of the flags of `ingest`."""
    given: dict[str, Any] = dict(options)
    timezone, columns, shift = (given.pop(name, None) for name in ("timezone", "columns", "clock_shift_min"))
    zone = None if timezone is None else parse_zone(timezone)
    checked = Options(**given, zone=zone, columns=_columns(columns or []), clock_shift_min=_minutes(shift))
    if (checked.latitude_deg is None) != (checked.longitude_deg is None):
        raise TilthouseError("Give --lat and --lon together.")
    if checked.step_min is not None and not 1 / 60 <= checked.step_min <= 1440:
        raise TilthouseError("--step must be from a second to 1440 minutes; monthly rows need none.")
    sites.check_place(checked.latitude_deg, checked.longitude_deg, checked.altitude_m)
    for kind in ("site", "dataset", "system"):
        if given.get(kind) is not None:
            check_id(kind, given[kind])
    return checked


def _columns(given: Mapping[str, str] | Sequence[str]) -> dict[str, str]:
    flags = [f"{header}={meaning}" for header, meaning in given.items()] if isinstance(given, Mapping) else given
    columns = {}
    for flag in flags:
        header, equals, meaning = str(flag).rpartition("=")
        if not equals:
            raise TilthouseError(f'--column takes HEADER=VARIABLE[:UNIT], as in "RS=ghi:W/m2", not {flag!r}.')
        name, colon, unit = meaning.strip().partition(":")
        columns[header.strip()] = name.lower() + colon + unit
        check_flag(columns[header.strip()])
    return columns


def _minutes(given: object) -> float | None:
    if given is None or str(given).lower() == "auto":
        return None
    try:
        minutes = float(str(given))
    except ValueError:
        minutes = math.nan
    if not abs(minutes) <= 1440:
        raise TilthouseError(f"--clock-shift takes auto, or minutes from -1440 to 1440, not {given!r}.")
    return minutes
