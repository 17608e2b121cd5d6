"""The languages, from the gettext catalogues in locale/ and from Babel's locale data."""

import io
from dataclasses import dataclass, field
from functools import cache
from gettext import GNUTranslations, NullTranslations
from pathlib import Path

from warehouse.errors import TilthouseError

LANGUAGES = ("en", "es", "pt")
CATALOGUES = Path(__file__).with_name("locale")

_MONTHS = (
    *("January", "February", "March", "April", "May", "June"),
    *("July", "August", "September", "October", "November", "December"),
)


@dataclass(frozen=True, eq=False)
class Language:
    """A language's messages, names of months and separators.

    Attributes
    ----------
    tag : As HTML has it, such as `es` or `es-MX`.
    separators : For `str.translate`, from Python's comma and point to the language's.
    """

    tag: str
    translations: NullTranslations = field(default_factory=NullTranslations)
    separators: dict[int, str] = field(default_factory=dict)
    months: tuple[str, ...] = _MONTHS
    short_months: tuple[str, ...] = tuple(name[:3] for name in _MONTHS)


ENGLISH = Language("en")


@cache
def language_of(tag: str) -> Language:
    """One of `LANGUAGES`, alone or with a country, whose numbers it then has: Mexico's 1,234.5 is Chile's 1.234,5."""
    if tag.lower() == ENGLISH.tag:
        return ENGLISH
    # Babel is imported only here, so that commands in English start no slower.
    from babel import Locale, UnknownLocaleError, numbers

    advice = f"Choose {', '.join(LANGUAGES)}, or one of them with a country, such as es-MX or pt-BR."
    try:
        locale = Locale.parse(tag.replace("-", "_"), resolve_likely_subtags=False)
    except (ValueError, UnknownLocaleError) as error:
        raise TilthouseError(f"There is no language {tag!r}. {advice}") from error
    if locale.language not in LANGUAGES:
        raise TilthouseError(f"There is no translation into {locale.english_name}. {advice}")
    names = locale.months["format"]
    return Language(
        tag=str(locale).replace("_", "-"),
        translations=_translations(locale.language),
        separators={ord(","): numbers.get_group_symbol(locale), ord("."): numbers.get_decimal_symbol(locale)},
        months=tuple(names["wide"][month] for month in range(1, 13)),
        short_months=tuple(names["abbreviated"][month].rstrip(".") for month in range(1, 13)),
    )


def _translations(language: str) -> NullTranslations:
    """The catalogues are compiled as they are read, so there is no compiled file to go stale."""
    from babel.messages.mofile import write_mo
    from babel.messages.pofile import read_po

    translations = NullTranslations()
    for path in sorted((CATALOGUES / language).glob("*.po")):
        compiled = io.BytesIO()
        write_mo(compiled, read_po(io.BytesIO(path.read_bytes()), locale=language))
        translations.add_fallback(GNUTranslations(io.BytesIO(compiled.getvalue())))
    return translations
