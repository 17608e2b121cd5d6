"""What one cell of a file of prices or loads holds."""

import re
import time

from jobs.readers.parse.dates import MONTH_NUMBERS, parse_date, parse_time
from jobs.readers.parse.small_table import WORDS
from jobs.readers.parse.vocabulary import is_named
from warehouse.names import slug

MONEY = r"(?:US|R)?\$|€|£|S/\.?"
NUMBERED = r"(?i)^(?:h|he|hr|hour|hora|hour ending)?[ _]?(\d{1,5})(?:\.0)? ?h?$"
"""The number of an hour, or of a shorter interval."""
SPAN = r"(?i)^(?:de |das )?(\d\d?)(?:[:h](\d\d))?(?::00)? ?h? ?(?:[-–]|a|to|às) ?(\d\d?(?:[:h]\d\d)?)(?::\d\d)? ?h?$"
"""An interval of the day, such as 08:00-09:00 or 8-9."""
_NUMBER = re.compile(
    rf"[-+−]? ?(?:{MONEY})? ?[-+−]?(?:\d[\d ,]*(?:\.\d*)?|\d[\d .]*,\d+|[.,]\d+)(?:e[-+]?\d+)? ?(?:{MONEY})?", re.I
)


def is_number(cell: str) -> bool:
    return bool(_NUMBER.fullmatch(cell))


def is_time_of_day(cell: str) -> bool:
    return bool(re.match(SPAN, cell) or parse_time(cell))


def is_date(cell: str) -> bool:
    """With or without a time or a year. A number or a month is none."""
    if is_number(cell) or is_time_of_day(cell) or month_of(cell):
        return False
    return bool(
        re.match(r"\d{1,4}[-/.]\d\d?([-/. ]|$)|\d{8}[T:_ ]", cell) or parse_date(re.split(r",? \d\d?:", cell)[0])
    )


def month_of(cell: str) -> int | None:
    """From 1, for a month's name, alone or with a unit or a year."""
    if not is_number(cell) and (date := parse_date(cell)) and date.names_month and date.day_first_s is not None:
        return time.gmtime(date.day_first_s).tm_mon
    return MONTH_NUMBERS.get(slug(re.sub(r"[(\[].*", "", cell)))


def days_of(cell: str) -> list[int] | None:
    """From 0 for Monday, for a weekday or a kind of day."""
    return next((list(map(int, days)) for days, pattern in WORDS["days"].items() if is_named(cell, pattern)), None)


def place_in_day(cell: str) -> int | None:
    """A number that rises through the day, for a label of any kind."""
    if match := re.match(NUMBERED, cell):
        return int(match[1])
    if match := re.match(SPAN, cell):
        return 60 * int(match[1]) + int(match[2] or 0)
    return clock.time_s if (clock := parse_time(cell)) else None
