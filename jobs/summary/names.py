"""Stations' names as a reader would write them. Weather services give them in capitals, and so they are stored."""

import re

_PARTICLES = {"de", "del", "da", "das", "do", "dos", "di", "y", "e", "of", "the", "and", "el", "la", "las", "los"}
_ARTICLES = {"el", "la", "las", "los"}
_ACRONYMS = {
    *("AFB", "AP", "ARPT", "INTL", "NAS", "USA", "UK", "PV", "UV", "FV", "ETA", "ETE", "PTAR", "PTAP", "EDAR", "UFV"),
    *("INMET", "INPE", "INTA", "INIA", "IDEAM", "SENAMHI", "INAMHI", "CONAGUA", "NASA", "NOAA", "NREL", "CEAZA"),
    *("UNAM", "USP", "UNESP", "UFRJ", "UFMG", "UFPE", "UFSC", "UFRGS", "USACH", "PUC", "EEA", "CEILAP", "PSA"),
}
_ABBREVIATIONS = {"ST", "MT", "FT", "PT", "DR", "SR", "STA", "STO"}
_ROMAN_NUMERAL = re.compile(r"X{0,3}(IX|IV|V?I{0,3})")
# A state or country, as in "MIAMI, FL", "BELEM - PA", "BELEM/PA" or "BELEM (PA)".
_CLOSING_CODE = re.compile(r"(?:, ?| - |/|\()([A-Z]{2})\)?$")
_WORD = re.compile(r"\w+")


def shown_name(name: str) -> str:
    """As in "São José dos Campos" or "Pedro II". A name with any small letter is left as it was written."""
    if not name.isupper():
        return name
    code = _CLOSING_CODE.search(name)

    def recased(match: re.Match[str]) -> str:
        word, before, after = match[0], name[: match.start()], name[match.end() :]
        if _is_particle(word.lower(), before.lower(), after):
            return word.lower()
        is_short_code = word == name and len(word) <= 3
        if is_short_code or _is_code(word) or (code and match.start() == code.start(1)):
            return word
        return word.capitalize()

    return _WORD.sub(recased, name)


def _is_particle(word: str, before: str, after: str) -> bool:
    if word == "s":  # as in "St John's"
        return before.endswith(("'", "’"))
    is_between_words = re.search(r"[\w.] $", before) and re.match(r" \w", after)
    # "San José de las Matas", but "Aeropuerto El Dorado".
    return bool(word in _PARTICLES and is_between_words and (word not in _ARTICLES or before.endswith(" de ")))


def _is_code(word: str) -> bool:
    if word in _ABBREVIATIONS:
        return False
    has_no_vowel = word.isascii() and not re.search("[AEIOUY]", word)
    return word in _ACRONYMS or not word.isalpha() or has_no_vowel or bool(_ROMAN_NUMERAL.fullmatch(word))
