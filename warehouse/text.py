"""Bytes as text, in the encodings that the manual promises."""

import math

from charset_normalizer import from_bytes

from warehouse.errors import TilthouseError

# In order of preference: nearly any bytes are valid Windows-1252, and hardly any are valid UTF-8 by chance.
_ENCODINGS = ["utf_8", "utf_16", "cp1252"]
_WITHOUT_MARK = ["utf_16_le", "utf_16_be"]


class NotTextError(TilthouseError):
    def __init__(self) -> None:
        super().__init__("It is not text in one of UTF-8, UTF-16 and Windows-1252. Save it as UTF-8.")


def encoding_of(content: bytes) -> str:
    """The name of the codec that reads `content`."""
    # Short texts in the other encodings would pass for UTF-16 too, but have no zero bytes.
    candidates = _ENCODINGS + _WITHOUT_MARK if b"\0" in content else _ENCODINGS
    # Tables and SQL look like noise to a measure made for prose, so no valid reading is rejected as too noisy.
    matches = from_bytes(content, cp_isolation=candidates, threshold=math.inf, preemptive_behaviour=False)
    best = matches.best()
    if best is None:
        raise NotTextError
    if best.encoding in _WITHOUT_MARK:
        return best.encoding
    valid = [name for match in matches for name in match.could_be_from_charset]
    return min(valid, key=candidates.index).replace("utf_8", "utf_8_sig")


def decode(content: bytes) -> str:
    """`content` as text, without its byte order mark. Raises `NotTextError` if it is in no known encoding."""
    return content.decode(encoding_of(content))
