"""Ids, and the plain words that they are made from."""

import re
import unicodedata

from warehouse.errors import TilthouseError

ID_PATTERN = r"\w[\w.-]{0,63}"


def is_id(text: str) -> bool:
    return bool(re.fullmatch(ID_PATTERN, text))


def check_id(kind: str, text: str) -> None:
    """Refuse a text that cannot be an id, and suggest one. `kind` is a word such as site."""
    if not is_id(text):
        raise TilthouseError(
            f"{text!r} cannot be a {kind} id. Use up to 64 letters, digits, '_', '-' and '.', "
            f"such as {slug(text) or kind + '_1'!r}."
        )


def slug(text: str, limit: int = 64) -> str:
    """Lower-case words without accents, joined by underscores."""
    return "_".join(re.findall(r"[^\W_]+", without_accents(text).lower()))[:limit].rstrip("_")


def without_accents(text: str) -> str:
    if text.isascii():
        return text
    letters = (letter for letter in unicodedata.normalize("NFKD", text) if not unicodedata.combining(letter))
    return unicodedata.normalize("NFC", "".join(letters))
