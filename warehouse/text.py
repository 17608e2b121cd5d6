"""Bytes as text, in the encodings that the manual promises."""

import math
import re
from contextlib import suppress

from warehouse.errors import TilthouseError

# In order of preference: nearly any bytes are valid Windows-1252, and hardly any are valid UTF-8 by chance.
_ENCODINGS = ["utf_8", "utf_16", "cp1252"]
_WITHOUT_MARK = ["utf_16_le", "utf_16_be"]


class NotTextError(TilthouseError):
    def __init__(self) -> None:
        super().__init__("It is not text in one of UTF-8, UTF-16 and Windows-1252. Save it as UTF-8.")


def storable(text: str) -> str:
    r"""With each byte of a file's name that is not UTF-8 written as \xf3. Python holds those as lone surrogates."""
    text = re.sub(r"[\udc80-\udcff]", lambda match: f"\\x{ord(match[0]) & 0xFF:x}", text)
    return text.encode(errors="backslashreplace").decode()


def encoding_of(content: bytes) -> str:
    """The name of the codec that reads `content`."""
    if b"\0" not in content:
        with suppress(UnicodeDecodeError):
            content.decode()
            return "utf_8_sig"
    from charset_normalizer import from_bytes  # slow to import, and most text needs none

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
