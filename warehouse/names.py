"""Ids, and the plain words that they are made from."""

import hashlib
import re
import unicodedata

from warehouse.errors import TilthouseError

ID_PATTERN = r"\w[\w.-]{0,63}"


def is_id(text: str) -> bool:
    return bool(re.fullmatch(ID_PATTERN, text))


def check_id(kind: str, text: str) -> None:
    """Refuse a text that cannot be an id, and suggest one. `kind` is a word such as site."""
    if not is_id(text):
        article = "an" if kind[0] in "aeiou" else "a"
        raise TilthouseError(
            f"{text!r} cannot be {article} {kind} id. Use up to 64 letters, digits, '_', '-' and '.', "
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


def name_key(name: str) -> str:
    """Equal for names that differ only in case, spacing, Unicode normal form, or accents on Latin letters."""
    letters, is_latin = [], False
    for letter in unicodedata.normalize("NFKD", unicodedata.normalize("NFKD", name).casefold()):
        kind = unicodedata.category(letter)
        if not kind.startswith("M"):
            is_latin = unicodedata.name(letter, "").startswith("LATIN")
        if kind != "Cf" and not (kind.startswith("M") and is_latin):
            letters.append(letter)
    return " ".join(re.findall(r"[^\W_]+|[^\s_]", "".join(letters)))


def marked_id(usual_id: str, name: str) -> str:
    """An id for a name whose usual one is another's. It is the same in every file and warehouse."""
    mark = hashlib.sha256(name_key(name).encode()).hexdigest()[:6]
    return f"{usual_id[:57].rstrip('_')}_{mark}".lstrip("_")
