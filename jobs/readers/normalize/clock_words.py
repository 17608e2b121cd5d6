"""The words of a time convention, such as "UTC-04:00, labelled at the end".

Later files are matched with the stored text of earlier ones, so the English must not change.
"""

import re

from jobs.readers.parse.layout import LONGITUDE_BAND, TRUE_SOLAR
from warehouse.language.stored import Coded, coded, joined, knowing, translated

ZONE_WORDS = {
    "solar": coded("", "mean solar time"),
    TRUE_SOLAR: coded("", "true solar time"),
    LONGITUDE_BAND: coded("", "the longitude's whole-hour zone"),
}
LABEL_WORDS = {
    "start": coded("", "labelled at the start"),
    "center": coded("", "labelled at the centre"),
    "end": coded("", "labelled at the end"),
    "instant": coded("", "instantaneous"),
}
SPAN_WORDS = {"daily": coded("", "days from midnight"), "monthly": coded("", "months from midnight")}
OWN_OFFSETS = coded("", "the offsets in the file")


def lag_words(lag_min: float) -> Coded:
    return coded("", "{minutes:+d} min as the file states", minutes=round(lag_min))


def clock_name(convention: str) -> str:
    """A load's `time_convention` in the current language."""
    parts = convention.split(", ")
    lags = [lag_words(float(found[1])) for part in parts if (found := re.match(r"([+-]\d+) min ", part))]
    with knowing([*ZONE_WORDS.values(), *LABEL_WORDS.values(), *SPAN_WORDS.values(), OWN_OFFSETS, *lags]):
        return translated(joined(parts, ", "))
