"""What a table's headers, titles and comments state of its clock and units."""

import re

from jobs.readers.files.sheet import Row
from jobs.readers.parse.dates import parse_offset
from jobs.readers.parse.labels import DateOrder
from jobs.readers.parse.layout import TRUE_SOLAR, Label, Zone
from jobs.readers.parse.units import is_unit
from tiltcore.periods import HOUR_S
from warehouse.names import slug

STANDARD_ZONES_H = {"est": -5, "cst": -6, "mst": -7, "pst": -8, "akst": -9, "hst": -10}
_OF_THE_CLOCK = (
    r"(?i)(?:time ?zone|zona horaria|huso horario|fuso hor[aá]rio|time (?:reference|standard|system|base))[ :=]+(.*)"
)
_FILL = (
    r"(?i)\b(?:no.?data|missing|fill|sin datos?|faltantes?|ausentes?)"
    r"(?:[ _]?(?:data|values?|code|flag|is|are|as|by|with|coded|marked|set to|es|son|como|con|com)){0,4}"
    r"[ :=]+(-\d+(?:[.,]\d+)?)\b"
)
_MEAN_SOLAR = r"\b(mean solar time|local mean time|(hora|tiempo|tempo) solar medi[ao])\b"
_TRUE_SOLAR = r"\b(solar ?time|(true|apparent) solar|local apparent time|(hora|tiempo|tempo) solar|tst)\b"
_SOLAR_REMARK = (
    r"^(?!.*\b(not|no|nao|utc|gmt|standard|noon)\b).*\b(true|apparent|mean|verda\w+|medi[ao]|in solar|en hora)\b"
)


def stated_units(header: Row, remarks: list[Row]) -> dict[int, str]:
    """From a line such as `# Units: time in UTC, ghi in W/m²`."""
    lines = (re.match(r"(?i)\W*(?:units|unidades) ?:(.*)", ",".join(row.cells)) for row in remarks)
    parts = (part for line in lines if line for part in re.split("[,;]", line[1]))
    pairs = (re.fullmatch(r"(.+?)(?: (?:in|en|em) | ?[=:] ?)(.+)", part.strip()) for part in parts)
    units = {
        slug(pair[1]): pair[2] for pair in pairs if pair and (is_unit(pair[2]) or parse_offset(pair[2]) is not None)
    }
    return {at: units[slug(cell)] for at, cell in enumerate(header.cells) if slug(cell) in units}


def stated_fills(remarks: list[Row]) -> tuple[float, ...]:
    """From words such as `no data value -9`. A number that is not negative could be a count of the missing values."""
    return tuple({float(code.replace(",", ".")) for row in remarks for code in re.findall(_FILL, row.text)})


def _solar_zone(text: str) -> Zone | None:
    """Solar time that is not called mean is the sundial's."""
    words = slug(text, limit=400).replace("_", " ")
    if re.search(_MEAN_SOLAR, words):
        return "solar"
    return TRUE_SOLAR if re.search(_TRUE_SOLAR, words) else None


def stated_zone(time_words: str, above: list[Row]) -> Zone | None:
    stated = (re.search(_OF_THE_CLOCK, row.text) for row in above)
    for text in (time_words, *(match[1] for match in stated if match)):
        if offset := re.search(r"(?i)(?<![a-z])(?:utc|gmt)(?![a-z])(?: ?[+−-]\d\d?(?::?\d\d)?)?", text):
            return parse_offset(offset[0])
        for word in slug(text).split("_"):
            if word in STANDARD_ZONES_H:
                return STANDARD_ZONES_H[word] * HOUR_S
        if solar := _solar_zone(text):
            return solar
    # A title may speak of solar time in passing, as where it lists a column of it.
    remarks = (row.text for row in above if re.search(_SOLAR_REMARK, slug(row.text, limit=400).replace("_", " ")))
    return next(filter(None, map(_solar_zone, remarks)), None)


def stated_label(time_words: str) -> Label | None:
    if re.search(r"(?i)(?<![a-z])(start|begin\w*|in[ií]cio)(?![a-z])|PeriodStart", time_words):
        return "start"
    return "end" if re.search(r"(?i)(?<![a-z])(end(ing)?|fi[nm])(?![a-z])|PeriodEnd", time_words) else None


def stated_order(time_words: str) -> DateOrder | None:
    if re.search(r"(?i)dd\W?mm\W?(yy|aa)", time_words):
        return "dmy"
    return "mdy" if re.search(r"(?i)mm\W?dd\W?(yy|aa)", time_words) else None
