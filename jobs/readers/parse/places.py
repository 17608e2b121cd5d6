"""Names and coordinates, from a file's opening lines or from its columns."""

import re
from dataclasses import replace
from itertools import pairwise

from jobs.readers.files.sheet import Row
from jobs.readers.files.source import FileError
from jobs.readers.parse import altitudes
from jobs.readers.parse.layout import Place
from jobs.readers.parse.numbers import parse_number
from warehouse.catalog.sites import check_place
from warehouse.errors import TilthouseError
from warehouse.names import slug

_DEGREES = re.compile(
    r"([NSEWO])? ?([+-]?\d+(?:[.,]\d+)?) ?[°º]? ?(?:(\d+(?:[.,]\d+)?) ?['′’] ?(?:(\d+(?:[.,]\d+)?) ?(?:\"|″|''))?)?"
    r" ?(?:deg(?:rees)? ?)?(N|S|E|W|O|L|north|south|east|west|norte|sur|sul|este|oeste|leste)?",
    re.IGNORECASE,
)
_KEYS = {
    "latitude_deg": r"latitude?|lat",
    "longitude_deg": r"longitude?|long?|lng",
    "altitude_m": r"altitude?|elevation|elevaci[oó]n|altura|elev|alt",
}
_COORDINATE = r"[+−-]?\d+(?:[.,]\d+)?(?: ?[°º](?: ?\d[\d.,]* ?['′’](?: ?\d[\d.,]* ?(?:\"|″|''))?)?)?"
_BRACKET = r"(?: ?[(\[][^)\]]*[)\]])?"
_COMPASS = r"(?:[NSEWOL]|north|south|east|west|norte|sur|sul|este|oeste|leste)"
_SIGNED = rf"{_COORDINATE}(?: ?(?:deg(?:rees)? )?{_COMPASS}\b)?"
_PAIR = rf"[ :=(\[]*({_SIGNED})(?:[,;/]? |[;/]|,(?=-?\d+\.))({_SIGNED})(?![.,]?\d)"
_BOTH_KEYS = r"(?P<first>lat\w*|lon\w*|lng)\.? ?(?:[,/&-]|and|y|e)? ?(?:lat\w*|lon\w*|lng)\.?\)?"
_NAME = re.compile(
    r"^[# ]*(?:station(?: name)?|site(?: name)?|estaci[oó]n|esta[cç][aã]o|nome"
    r"|nombre(?: de[l ]+a? ?(?:sitio|estaci[oó]n))?)"
    r"(?: ?[:=][ \t]*|\t)(.+)$",
    re.IGNORECASE,
)
_NO_NAME = re.compile(r"|s?\d{1,2}|0+|na|n_a|none|null|unknown|unnamed|site|sitio|location|default")


def parse_degrees(text: str) -> float | None:
    """Decimal degrees or degrees, minutes and seconds, with a sign or a compass letter."""
    if (number := parse_number(text)) is not None:
        return number
    if not (match := _DEGREES.fullmatch(text.replace("−", "-").strip())):
        return None
    degrees, minutes, seconds = (abs(parse_number(part or "0") or 0) for part in match.group(2, 3, 4))
    is_negative = match[2].startswith("-") or (match[1] or match[5] or "N")[0].upper() in "SWO"
    return (degrees + minutes / 60 + seconds / 3600) * (-1 if is_negative else 1)


def signed(text: str, header: str) -> str:
    """A coordinate, made negative where its header counts it southwards or westwards: `Latitude (°S)`."""
    if (
        re.search(r"(?i)[(\[][ °º]*(deg\w* |grados )?(S|W|O|south|west|sur|sul|oeste)[)\]]", header)
        and text[:1].isdigit()
    ):
        return f"-{text}"
    return text


def make_place(
    line: int, name: str = "", latitude: str = "", longitude: str = "", altitude: str = "", code: str = ""
) -> Place:
    """A place from the text of its cells, checked."""
    for title, text in (("latitude", latitude), ("longitude", longitude)):
        if text and parse_degrees(text) is None:
            raise FileError(f"{text[:40]!r} is not a {title}. Correct it.", line)
    latitude_deg, longitude_deg = parse_degrees(latitude), parse_degrees(longitude)
    if longitude_deg is not None and 180 < longitude_deg <= 360:
        longitude_deg -= 360
    altitude_m = parse_number(altitude.removesuffix("m"))
    if altitude_m is not None and (altitude_m <= -999 or altitude_m == 9999):
        altitude_m = None
    try:
        check_place(latitude_deg, longitude_deg, altitude_m)
    except TilthouseError as error:
        raise FileError(str(error), line) from error
    real_name = None if _NO_NAME.fullmatch(slug(name)) else name
    return Place(real_name, latitude_deg, longitude_deg, altitude_m, code or None)


def place_above(rows: list[Row]) -> Place:
    """What the lines above a table say of its place: `Latitude: 4.6`, or a row of keys over a row of values."""
    found: dict[str, str] = {}
    titles: dict[str, str] = {}
    line = 0
    for row, below in pairwise([*rows, Row(0, [])]):
        if name := _NAME.match("\t".join(row.cells)):
            found.setdefault("name", name[1].strip().split("\t")[0])
        if "latitude_deg" not in found and (pair := _pair(row.text)):
            found["latitude_deg"], found["longitude_deg"], line = *pair, row.line
        for field, key in _KEYS.items():
            number = _SIGNED if field != "altitude_m" else altitudes.WRITTEN
            # A second number straight after the first is a value that a separator has cut in two.
            ending = r"(?:(?<=[a-z'])|(?! ?[\d.,]*\d))" if field == "altitude_m" else r"(?! ?[\d.,]*\d)"
            inline = re.search(rf"\b(?:{key})\b{_BRACKET}[ :=\"]*({number}){ending}", row.text, re.IGNORECASE)
            column = next((at for at, cell in enumerate(row.cells) if re.fullmatch(key, cell, re.IGNORECASE)), None)
            if field not in found and inline:
                titles[field] = inline[0].removesuffix(inline[1])
                found[field], line = signed(inline[1], titles[field]), row.line
            elif field not in found and column is not None and parse_degrees(below.cell(column)) is not None:
                found[field], line = below.cell(column), below.line
    place = make_place(line, *(found.get(field, "") for field in ("name", "latitude_deg", "longitude_deg")))
    return with_altitude(place, found.get("altitude_m", ""), titles.get("altitude_m", ""), line)


def with_altitude(place: Place, text: str, header: str, line: int) -> Place:
    """With an altitude that a person may have written, in the unit that it or its header names."""
    if (metres := altitudes.in_metres(text, header)) is None:
        return replace(place, doubtful_altitude=text)
    return overlay(place, make_place(line, altitude=metres))


def _pair(text: str) -> tuple[str, str] | None:
    """Latitude and longitude written together: after both their names, after `Coordinates`, or with compass letters."""
    if named := re.search(rf"\b{_BOTH_KEYS}{_PAIR}", text, re.IGNORECASE):
        return (named[2], named[3]) if named["first"].lower().startswith("lat") else (named[3], named[2])
    keys = r"coord\w*|location|position|posici[oó]n|ubicaci[oó]n|localiza[cç][aã]o|gps"
    after_key = re.search(rf"\b(?:{keys}){_PAIR}", text, re.IGNORECASE)
    for match in filter(None, (after_key, *re.finditer(rf"(?<![\w.,°º'′’])(?={_PAIR})", text[:300]))):
        first, second = match.groups()
        letters = "".join(part[-1] for part in (first, second)).upper()
        are_degrees = all(
            re.search("[.,°º]", part) and abs(parse_degrees(part) or 0) <= 180 for part in (first, second)
        )
        if are_degrees and re.fullmatch("[EWOL][NS]", letters):
            return second, first
        is_in_order = match is after_key and abs(parse_degrees(first) or 0) <= 90
        if are_degrees and (is_in_order or re.fullmatch("[NS][EWOL]", letters)):
            return first, second
    return None


def overlay(place: Place, other: Place) -> Place:
    """`place`, with whatever `other` states in its stead."""
    return replace(place, **{name: given for name, given in vars(other).items() if given is not None})
