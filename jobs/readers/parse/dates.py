"""One date or time of day, in the spellings that people and programs use."""

import re
from datetime import date
from typing import NamedTuple

from tiltcore.periods import DAY_S, HOUR_S, TYPICAL_YEAR
from warehouse.names import slug
from warehouse.package_data import packaged_toml

FIRST_YEAR, LAST_YEAR = 1850, 2200
_EPOCH = date(1970, 1, 1).toordinal()
_SPREADSHEET_EPOCH = date(1899, 12, 30).toordinal() - _EPOCH

MONTH_NUMBERS = {
    spelling: number
    for number, names in enumerate(packaged_toml("jobs.readers.parse", "vocabulary")["months"], start=1)
    for name in names.split()
    for spelling in (name, name[:3], name[:4])
}
_FILLER_WORDS = re.compile(
    r"de|del|of|st|nd|rd|th|feira|(mon|tue|wed|thu|fri|sat|sun|lun|martes|mie|jue|vie|sab|dom|seg|ter|qua|qui|sex)[a-z]*"
)
MERIDIEM = r"[aApP](?:\.? ?[mM])?\.?"
_TIME = re.compile(
    r"(?:18\d\d-\d\d-\d\d[ t]|1900-01-0[01][ t])?"  # a spreadsheet's time of day comes with a date
    r"(?:(\d{1,2})[:h](\d\d)(?::(\d\d(?:[.,]\d+)?))?|(\d\d)(\d\d)(?= ?(?:utc|z))|(\d{1,2})(?= ?[aph]))"
    r" ?(?:([ap])(?:\.? ?m|\b)\.?|hrs\.?|hs\.?|h)? ?(.*)"
)
_NAMED_OFFSETS_H = {"est": -5, "edt": -4, "cdt": -5, "mst": -7, "mdt": -6, "pdt": -7, "cet": 1, "cest": 2, "brt": -3}
_OFFSET = re.compile(r"(?:utc|gmt|z|ut)?\s*(?:([+-])(\d{1,2})(?::?(\d\d))?)?")


class Date(NamedTuple):
    """Seconds since 1970 on the file's own clock; None where that order of day and month gives no date."""

    day_first_s: int | None
    month_first_s: int | None
    names_month: bool = False
    has_time: bool = False
    offset_s: int | None = None


class Time(NamedTuple):
    time_s: int
    offset_s: int | None


def parse_date(text: str) -> Date | None:
    """A date, or a month, in words or numbers; None if the text is neither."""
    if re.fullmatch(r"[0-9]+([.,][0-9]+)?|[0-9]{8}[:T _][0-9]{4,6}", text):
        return _compact(text)
    words = re.findall(r"[0-9]+|[a-z]+", slug(text))
    numbers = [word for word in words if word.isdigit()]
    months = [MONTH_NUMBERS[word] for word in words if word in MONTH_NUMBERS]
    unknown = [word for word in words if word.isalpha() and word not in MONTH_NUMBERS]
    if len(text) > 60 or len(months) > 1 or not all(map(_FILLER_WORDS.fullmatch, unknown)):
        return None
    match months, numbers:
        case [month], []:
            return _one(TYPICAL_YEAR, month, names_month=True)
        case [month], [day] if len(day) <= 2 and (words[0] not in MONTH_NUMBERS or not re.search(r"[-/'’]", text)):
            return _one(TYPICAL_YEAR, month, int(day))  # 05-Jan or Jan 5; a spreadsheet's Jan-05 is a month
        case [month], [year]:
            return _one(_year(year), month, names_month=True)
        case [month], [year, day] if len(year) == 4:
            return _one(int(year), month, int(day))
        case [month], [day, year]:
            return _one(_year(year), month, int(day))
        case [], [year, number] if len(year) == 4:
            return _one(int(year), int(number), names_month=True)
        case [], [number, year] if len(year) == 4:
            return _one(int(year), int(number), names_month=True)
        case [], [year, number, day] if len(year) == 4:
            return _one(int(year), int(number), int(day))
        case [], [first, second, year]:
            readings = _day_s(_year(year), int(second), int(first)), _day_s(_year(year), int(first), int(second))
            return None if readings == (None, None) else Date(*readings)
    return None


def parse_time(text: str) -> Time | None:
    """A time of day up to 24:00, with its offset from UTC if it has one."""
    text = re.sub(r"^(\d\d?)\.(\d\d)\.(\d\d)\b", r"\1:\2:\3", " ".join(text.lower().split()))
    text = re.sub(r"^(12:00(:00)?) ?m\.?$", r"\1", text)  # noon, in Colombia
    if not (match := _TIME.fullmatch(text)):
        return None
    hour, minute = int(match[1] or match[4] or match[6]), int(match[2] or match[5] or 0)
    second = float((match[3] or "0").replace(",", "."))
    if match[7]:
        if hour > (23 if match[7] == "p" else 12):
            return None
        hour = hour % 12 + 12 if match[7] == "p" else hour % 12
    time_s = round(hour * HOUR_S + minute * 60 + second)
    offset_s = parse_offset(match[8]) if match[8] else None
    if minute > 59 or second > 60 or time_s > DAY_S or (match[8] and offset_s is None):
        return None
    return Time(time_s, offset_s)


def parse_offset(text: str) -> int | None:
    """Seconds ahead of UTC, from Z, UTC, -05:00, UTC+5:30 and the like."""
    if text.lower() in _NAMED_OFFSETS_H:
        return _NAMED_OFFSETS_H[text.lower()] * HOUR_S
    if not text or not (match := _OFFSET.fullmatch(text.lower().replace("−", "-"))):
        return None
    hours, minutes = int(match[2] or 0), int(match[3] or 0)
    if hours > 14 or minutes > 59:
        return None
    return (hours * HOUR_S + minutes * 60) * (-1 if match[1] == "-" else 1)


def _compact(text: str) -> Date | None:
    """Digits alone: YYYYMM[DD[HH[MM[SS]]]], YYYYDDD, a spreadsheet's serial number, or seconds since 1970."""
    whole = re.split(r"[.,]", text)[0]
    if len(whole) == 5:
        time_s = round((float(text.replace(",", ".")) + _SPREADSHEET_EPOCH) * DAY_S)
        return Date(time_s, time_s, has_time=bool(time_s % DAY_S))
    digits = re.sub(r"\D", "", whole)
    if len(digits) == 7 and (year_s := _day_s(int(digits[:4]), 1, 1)) is not None and 0 < int(digits[4:]) <= 366:
        day_s: int | None = year_s + (int(digits[4:]) - 1) * DAY_S
        return Date(day_s, day_s)
    if len(digits) == 6:
        return _one(int(digits[:4]), int(digits[4:]), names_month=True)
    if len(digits) in (8, 10, 12, 14):
        day_s = _day_s(int(digits[:4]), int(digits[4:6]), int(digits[6:8]))
        clock = digits[8:].ljust(6, "0")
        if day_s is not None and (time := parse_time(f"{clock[:2]}:{clock[2:4]}:{clock[4:]}")):
            return Date(day_s + time.time_s, day_s + time.time_s, has_time=len(digits) > 8)
    if len(digits) in (10, 13) and "1" < digits < str(FIRST_YEAR):
        return Date(int(digits[:10]), int(digits[:10]), has_time=True, offset_s=0)
    return None


def _year(text: str) -> int:
    if len(text) != 2:
        return int(text)
    return int(text) + (2000 if int(text) < 50 else 1900)


def _day_s(year: int, month: int, day: int) -> int | None:
    try:
        return (date(year, month, day).toordinal() - _EPOCH) * DAY_S if FIRST_YEAR <= year <= LAST_YEAR else None
    except (ValueError, OverflowError):
        return None


def _one(year: int, month: int, day: int = 1, names_month: bool = False) -> Date | None:
    day_s = _day_s(year, month, day)
    return None if day_s is None else Date(day_s, day_s, names_month)
