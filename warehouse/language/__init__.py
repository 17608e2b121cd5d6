"""Messages in the reader's language, with local numbers, dates and plurals.

A message is a whole English sentence or label with named placeholders, as in `_("Tilt {tilt_deg}°", tilt_deg=32)`.
Pass numbers as numbers, with their format in the placeholder, so that they get the language's separators.
"""

import numbers
from collections.abc import Iterable, Iterator, Sequence
from contextlib import contextmanager
from contextvars import ContextVar
from datetime import date, datetime
from string import Formatter
from typing import Any

from warehouse.language.catalogues import ENGLISH, Language, language_of

_current: ContextVar[Language] = ContextVar("language", default=ENGLISH)


@contextmanager
def speaking(language: str | Language) -> Iterator[None]:
    """Translate the messages that are made within. Analyses run outside it, so what they store is English."""
    token = _current.set(language_of(language) if isinstance(language, str) else language)
    try:
        yield
    finally:
        _current.reset(token)


def current_language() -> Language:
    return _current.get()


def is_english() -> bool:
    return _current.get().tag.startswith("en")


class _LocalFormatter(Formatter):
    def format_field(self, value: Any, format_spec: str) -> str:
        text = format(value, format_spec)
        return local_digits(text) if isinstance(value, numbers.Number) else text


_FORMATTER = _LocalFormatter()


def _(message: str, /, **values: Any) -> str:
    return _FORMATTER.format(_current.get().translations.gettext(message), **values)


def pgettext(context: str, message: str, /, **values: Any) -> str:
    """For a word that has several translations, such as "flat" of a plane and of a tariff."""
    return _FORMATTER.format(_current.get().translations.pgettext(context, message), **values)


def ngettext(singular: str, plural: str, count: int, /, **values: Any) -> str:
    """The number is the placeholder `count`."""
    return _FORMATTER.format(_current.get().translations.ngettext(singular, plural, count), count=count, **values)


def N_(message: str) -> str:  # noqa: N802 (gettext's own name)
    """Mark a constant for the catalogues. It is translated by `_` where it is used."""
    return message


def local_digits(formatted: str) -> str:
    """Give a number that Python has formatted the language's separators. Its digits stay, in every language."""
    return formatted.translate(_current.get().separators)


def month_name(month: int, is_short: bool = True) -> str:
    """`month` is from 1 to 12."""
    language = _current.get()
    return (language.short_months if is_short else language.months)[month - 1]


def day_of_year(day: date) -> str:
    return _("{day} {month}", day=day.day, month=month_name(day.month))


def full_date(day: date) -> str:
    """The month is a word, as countries differ on the order of day and month."""
    return f"{day_of_year(day)} {day.year}"


def date_and_time(moment: datetime) -> str:
    return f"{full_date(moment)} {moment:%H:%M}"


def and_list(words: Sequence[str]) -> str:
    """As in "a, b and c"."""
    if len(words) < 2:
        return "".join(words)
    return _("{others} and {last}", others=", ".join(words[:-1]), last=words[-1])


def or_list(words: Iterable[str]) -> str:
    return pgettext("between alternatives", " or ").join(words)
