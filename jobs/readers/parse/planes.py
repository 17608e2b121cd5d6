"""The fixed plane that a header or a title states, as in `POA 40-South` or `Tilt: 30, azimuth: 180`."""

import re
from typing import NamedTuple

from warehouse.names import without_accents

_NUMBER = r"(-?\d+(?:[.,]\d+)?)"
_SIDES = {
    0: "north|norte",
    45: "north.?east|nor.?d?este",
    90: "east|este|leste",
    135: "south.?east|su[rd].?este",
    180: "south|sur|sul",
    225: "south.?west|su[rd].?oeste",
    270: "west|oeste",
    315: "north.?west|nor.?oeste",
}
_TILTS = (
    rf"(?:tilt|slope|inclin|pendiente)[a-z]*(?: angle| de| of| at| a)?(?: ?\(\D*\))?[ :=]*{_NUMBER}",
    rf"{_NUMBER} ?(?:°|deg|grados|graus)",
    rf"{_NUMBER}[ -]?(?:{'|'.join(_SIDES.values())})\b",
)
_AZIMUTH = rf"\b(?:a[zc]imut[a-z]*|azim|az)(?: angle| de| of)?(?: ?\(\D*\))?[ :=]*{_NUMBER}"
_TRACKS = r"track|seguid|seguim|rastre|\b(axis|ejes?|eixos?)\b"
_COORDINATE = rf"\b(lat|lon)[a-z]*(?: ?\(\D*\))?[ :=]*{_NUMBER}[ °]*(deg[a-z]* ?)?({'|'.join(_SIDES.values())})?"


class Plane(NamedTuple):
    tilt_deg: float
    azimuth_deg: float
    """Clockwise from north."""
    may_count_from_south: bool = False
    """True where the azimuth is a bare number."""


def tracks(text: str) -> bool:
    return bool(re.search(_TRACKS, text.lower()))


def without_azimuth(header: str) -> str:
    return re.sub(_AZIMUTH, " ", header.replace("_", " "), flags=re.IGNORECASE)


def stated_plane(text: str) -> Plane | None:
    """None unless it has both a tilt and one direction."""
    text = re.sub(_COORDINATE, " ", without_accents(text.replace("º", "°")).lower().replace("_", " "))
    azimuth, rest = re.search(_AZIMUTH, text), re.sub(_AZIMUTH, " ", text)
    tilt = next(filter(None, (re.search(pattern, rest) for pattern in _TILTS)), None)
    if tilt is None or tracks(text) or not 0 <= _number(tilt) <= 90:
        return None
    if azimuth:
        # A side beside the number may be its zero, as in "azimuth 20 (0 = south)".
        if re.search(rf"(\b0\W*|from |desde el )({_SIDES[180]}|s)\b|\b({_SIDES[180]}|s)\W*0\b", text):
            return Plane(_number(tilt), (_number(azimuth) + 180) % 360)
        return Plane(_number(tilt), _number(azimuth), True) if 0 <= _number(azimuth) <= 360 else None
    words = re.findall(rf"(?<![a-z])(?:{'|'.join(sorted(_SIDES.values(), key=lambda side: '.' not in side))})\b", rest)
    sides = {degrees for word in words for degrees, names in _SIDES.items() if re.fullmatch(names, word)}
    return Plane(_number(tilt), sides.pop()) if len(sides) == 1 else None


def _number(match: re.Match[str]) -> float:
    return float(match[1].replace(",", "."))
