"""Which rows of a table are data, and which of its columns say when, where and what."""

import re
from collections.abc import Callable
from itertools import islice

import polars as pl

from jobs.readers.files.sheet import Row
from jobs.readers.parse import vocabulary
from jobs.readers.parse.columns import ROLES, flags_by_place
from jobs.readers.parse.dates import MERIDIEM, MONTH_NUMBERS, parse_date, parse_time
from jobs.readers.parse.layout import PLACE_ROLES, Options, gives_a_date
from jobs.readers.parse.numbers import parse_number
from warehouse.names import slug

_SPAN = r"(\d\d?):(\d\d)(?::00)? ?[-–] ?(\d\d?):(\d\d)(?::\d\d)?$"


def looks_like_time(text: str) -> bool:
    """A time of day alone. AERONET's dates have colons too, but end in a year."""
    return ":" in text and parse_time(text) is not None


def looks_like_date(text: str) -> bool:
    if looks_like_time(text):
        return False
    return bool(re.match(r"\d{1,4}([-/.:])\d{1,2}\1\d{1,4}|\d{4}-\d\d$", text)) or (
        not text.replace(".", "").isdigit() and parse_date(re.sub(r"[ T]\d+:\d\d.*", "", text)) is not None
    )


def is_data(row: Row) -> bool:
    if row.is_comment or (row.cells[0][:1].isalpha() and vocabulary.role_of(row.cells[0]) == "date"):
        return False
    cells = row.cells[:60]
    numbers = list(islice((cell for cell in cells if parse_number(cell) is not None), 2))
    if len(numbers) == 2:
        return True
    if numbers:
        return any(looks_like_date(cell) or looks_like_time(cell) for cell in cells[:30])
    return cells[0][:1].isdigit() and (looks_like_date(cells[0]) or looks_like_time(cells[0]))


def month_columns(header: Row) -> list[int]:
    places = {MONTH_NUMBERS.get(slug(re.sub(r"[(\[].*", "", cell))): at for at, cell in enumerate(header.cells)}
    return [places[month] for month in range(1, 13)] if set(range(1, 13)) <= set(places) else []


def find_roles(header: Row, data: list[Row], options: Options) -> dict[str, int]:
    roles: dict[str, int] = {}
    flags = {at: options.columns[flag] for at, flag in flags_by_place(header, options).items()}
    for at, cell in enumerate(header.cells):
        if at not in flags and (role := vocabulary.role_of(cell)):
            roles.setdefault(role, at)
    roles |= {meaning: at for at, meaning in flags.items() if meaning in ROLES}
    clocks = [at for at, cell in enumerate(header.cells) if at not in flags and vocabulary.role_of(cell) == "time"]
    if len(clocks) > 1:  # the date beside a local and a UTC time is the local one
        roles["time"] = min(clocks, key=lambda at: _is_utc(header.cell(at)))
    dates = [at for at, cell in enumerate(header.cells) if at not in flags and vocabulary.role_of(cell) == "date"]
    if (clock := roles.get("time", roles.get("hour"))) is not None and roles.get("date") in dates:
        roles["date"] = min(dates, key=lambda at: _is_utc(header.cell(at)) != _is_utc(header.cell(clock)))
    if month_columns(header) and not header.cells[0] and data and vocabulary.describe(data[0].cell(0)).variable:
        roles.setdefault("variable", 0)
    if (place := roles.pop("place", None)) is not None:
        roles.setdefault("station", place)
    if "value" not in roles and not month_columns(header):
        roles = {role: at for role, at in roles.items() if role not in ("variable", "unit")}
    return _with_one_time(roles, header, data, set(flags))


def _is_utc(header: str) -> bool:
    """`GMT-5` is a local clock."""
    return bool(re.search(r"(?i)(utc|gmt)(?! ?[-+−] ?0?[1-9])", header))


def _with_one_time(roles: dict[str, int], header: Row, data: list[Row], flagged: set[int]) -> dict[str, int]:
    """Go by what the columns hold: a `Time` or `Month` column may have whole dates, and one of dates any name."""

    def holds_dates(at: int, also_compact: bool = False) -> bool:
        cells = [row.cell(at) for row in data[:12]]
        readable = [
            (looks_like_date(cell) and any(map(str.isdigit, cell)) and not cell.startswith(("1899-", "1900-01-0")))
            or (also_compact and parse_date(cell) is not None and any(map(str.isdigit, cell)))
            for cell in cells
        ]
        return sum(readable) > len(cells) / 2

    if "date" not in roles and "interval" not in roles:
        for role in ("time", "day", "hour", "month"):
            if role in roles and holds_dates(roles[role], also_compact=True):
                roles["date"] = roles.pop(role)
                break
    if not gives_a_date(roles):
        free = [at for at in range(min(len(header.cells), 30)) if at not in roles.values() and at not in flagged]
        dated = next(filter(holds_dates, free), None)
        if dated is not None:
            roles["date"] = dated
    roles = {role: at for role, at in roles.items() if not _is_false_friend(role, roles, header, data)}
    if "date" in roles:
        if "time" in roles and holds_dates(roles["time"]) and not parse_time(data[0].cell(roles["time"])):
            roles["date"] = roles.pop("time")
        # A whole time stamp needs no second column of times, which may be on another clock.
        stamps = [
            at for at, cell in enumerate(header.cells) if at not in flagged and vocabulary.role_of(cell) == "date"
        ]
        stamp = next((at for at in (roles["date"], *stamps) if _has_times_of_day(at, data)), None)
        unused = ["year", "month", "day", "day_of_year"]
        if stamp is not None:
            roles["date"] = stamp
            unused += ["time", "hour", "minute", "second"]
        elif (times := _unnamed_times(roles, data, flagged)) is not None:
            roles["time"] = times
        return {role: at for role, at in roles.items() if role not in unused}
    if "month" in roles and "day" in roles:
        roles.pop("day_of_year", None)
    elif "day_of_year" in roles:
        return {role: at for role, at in roles.items() if role not in ("month", "day")}
    return roles


def _has_times_of_day(at: int, data: list[Row]) -> bool:
    return len({match[0] for row in data if (match := re.search(r"[ T]\d+:\d\d", row.cell(at)))}) > 1


def _is_false_friend(role: str, roles: dict[str, int], header: Row, data: list[Row]) -> bool:
    """`HR` is humidity in Spanish tables, `Min` beside `Max` is a minimum, and a changing `Elevation` is the sun's."""
    if role == "altitude":
        others = [roles[other] for other in PLACE_ROLES if other in roles and other != role]
        places = {tuple(row.cell(at) for at in others) for row in data}
        return len({row.cell(roles[role]) for row in data}) > len(places) + 2
    name = slug(header.cell(roles[role]))
    if role == "hour" and name.startswith("hr"):
        return "time" in roles or any((parse_number(row.cell(roles[role])) or 0) > 24 for row in data)
    return role == "minute" and name == "min" and "max" in map(slug, header.cells)


def _unnamed_times(roles: dict[str, int], data: list[Row], flagged: set[int]) -> int | None:
    """Times of day beside dates that repeat. Beside dates that do not, they would be sunrises or times of a maximum."""
    dates = [row.cell(roles["date"]) for row in data]
    if {"time", "hhmm", "hour"} & set(roles) or len(set(dates)) == len(dates):
        return None
    beside = (at for at in (roles["date"] + 1, roles["date"] - 1) if at >= 0 and at not in {*flagged, *roles.values()})
    return next((at for at in beside if all(looks_like_time(row.cell(at)) for row in data[:12])), None)


def meridiem_column(roles: dict[str, int], data: list[Row]) -> int | None:
    """The place of a column of AM and PM, which follows the time."""
    places = [at + 1 for role, at in roles.items() if role in ("date", "time", "hour", "minute", "second")]
    return next((at for at in places if data and all(re.fullmatch(MERIDIEM, row.cell(at)) for row in data)), None)


def with_meridiem(roles: dict[str, int], at: int) -> Callable[[pl.DataFrame], pl.DataFrame]:
    """Write each row's AM or PM after its time, as `Layout.preprocess`."""
    clock = next(role for role in ("time", "hour", "date", "minute", "second") if role in roles)
    parts = [clock, *(role for role in ("minute", "second") if role in roles and clock != "date")]
    time = pl.concat_str([pl.col(str(roles[role])).str.zfill(2) for role in parts], separator=":")
    return lambda cells: cells.with_columns(pl.format("{} {}", time, str(at)).alias(str(roles[clock])))


def span_column(roles: dict[str, int], data: list[Row]) -> int | None:
    """The place of times such as 07:00-08:00. Unlike an offset from UTC, the end keeps its distance from the start."""
    at = roles.get("time", roles.get("hour", roles.get("date")))
    if at is None:
        return None
    spans = {tuple(map(int, span.groups())) for row in data if (span := re.search(_SPAN, row.cell(at)))}
    lengths_min = {
        (60 * (end_h - start_h) + end_min - start_min) % 1440 for start_h, start_min, end_h, end_min in spans
    }
    return at if len(spans) > 2 and len(lengths_min) == 1 else None


def without_span_ends(at: int) -> Callable[[pl.DataFrame], pl.DataFrame]:
    """Keep each span's start, as `Layout.preprocess`."""
    return lambda cells: cells.with_columns(pl.col(str(at)).str.replace(_SPAN, "$1:$2"))
