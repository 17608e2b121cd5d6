"""Altitudes as people write them: in metres, feet or kilometres, and with grouped thousands."""

import re

from jobs.readers.parse.numbers import parse_number
from warehouse.names import slug

METRES_IN = {"ft|feet|pies|pes": 0.3048, "km": 1000, "m|msnm|masl|meters|metres|metros": 1}
UNIT = r"(?:m\.? ?s\.? ?n\.? ?m\.?|masl|met(?:er|re|ro)s|km|m|ft|feet|pies|p[eé]s)"
# Only a unit shows that "2 640" is one number, and not two cells.
WRITTEN = rf"\d{{1,2}} \d{{3}}(?:\.\d+)? ?{UNIT}\b|-?\d+(?:[.,]\d+){{0,2}}(?: ?(?:{UNIT}\b|'))?"
_HIGHEST_M = 9000


def metres_in(text: str) -> float | None:
    """The size of the unit of length that a header or a cell names."""
    words = set(re.findall(r"[a-z]+", slug(re.sub(r"(?<=\d)'$", "ft", text))))
    return next((metres for names, metres in METRES_IN.items() if set(names.split("|")) & words), None)


def in_metres(text: str, header: str) -> str | None:
    """One altitude, as `make_place` takes it; None if its mark could set off decimals or thousands."""
    factor = metres_in(text) or metres_in(header) or 1
    digits = re.sub(rf"(?i) ?({UNIT}|')$", "", text)
    grouped = re.fullmatch(r"([1-9]\d?)([., ])(\d{3})([.,]\d+)?", digits)
    if grouped and float(grouped[1] + grouped[3]) * factor <= _HIGHEST_M:
        # Programs write 5.000 or 5,000 for five metres. People write "2.640 msnm" and "8,660 ft".
        is_spanish = re.search(r"(?i)m\.? ?s\.? ?n|metros|pies|p[eé]s\b", f"{header} {text}")
        is_english = grouped[2] == "," and (digits != text or factor != 1)
        if not (is_spanish or is_english or grouped[2] == " " or grouped[4]):
            return None
        digits = grouped[1] + grouped[3] + (grouped[4] or "")
    number = parse_number(digits)
    return "" if number is None or number <= -999 or number == 9999 else str(number * factor)
