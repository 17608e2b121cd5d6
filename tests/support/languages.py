"""A pseudo-language in which English stands out, and the words and numbers that a reader sees."""

import re
from collections import Counter, defaultdict
from functools import partial
from gettext import NullTranslations
from html.parser import HTMLParser
from string import ascii_letters

from tests.support.catalogues import source_messages
from warehouse.language.catalogues import ENGLISH, Language

_FULL_WIDTH = {ord(letter): ord(letter) + 0xFEE0 for letter in ascii_letters}
_SPOKEN_ATTRIBUTES = ("aria-label", "title", "alt", "placeholder", "data-tilted", "data-flat")


def disguised(message):
    """Its letters are no longer ASCII, but for those of its placeholders."""
    parts = re.split(r"(\{[^{}]*\})", message)
    return "".join(part if at % 2 else part.translate(_FULL_WIDTH) for at, part in enumerate(parts))


class _Disguise(NullTranslations):
    """Like a real catalogue, it has only the messages that the source marks."""

    def gettext(self, message):
        return self.pgettext(None, message)

    def pgettext(self, context, message):
        return disguised(message) if (context, message) in source_messages() else message

    def ngettext(self, singular, plural, count):
        message = singular if count == 1 else plural
        return disguised(message) if (None, (singular, plural)) in source_messages() else message


PSEUDO = Language(
    "qps",
    _Disguise(),
    months=tuple(map(disguised, ENGLISH.months)),
    short_months=tuple(map(disguised, ENGLISH.short_months)),
)


class _Reader(HTMLParser):
    def __init__(self):
        super().__init__()
        self.texts, self._passage, self._element = defaultdict(list), 0, None

    def handle_starttag(self, tag, attrs):
        self._element = tag
        self._passage += tag in ("section", "figure", "tr", "p", "li")
        for name, value in attrs:
            if name in _SPOKEN_ATTRIBUTES:
                self.texts[self._passage].append(re.sub(r"\{\w+\}", "", value))
            elif name == "data-losses":
                self.texts[self._passage].append(value)

    def handle_endtag(self, tag):
        self._element = None

    def handle_data(self, data):
        if self._element == "style":
            self.texts[self._passage] += re.findall(r'content:\s*"([^"\\]*)"', data)
        elif self._element not in ("script", "code") and data.strip():
            self.texts[self._passage].append(data.strip())


def passages(path):
    """What a page shows or has read aloud: a text for each paragraph, item, figure and row of a table."""
    reader = _Reader()
    reader.feed(path.read_text(encoding="utf-8"))
    return [" ¦ ".join(texts) for texts in reader.texts.values()]


def remover(names):
    """A function that takes commands in backticks out of a text, and these names where they stand whole."""
    any_name = "|".join(map(re.escape, sorted(names, key=len, reverse=True)))
    return partial(re.compile(rf"`[^`]*`|(?<![A-Za-z_])(?=[A-Za-z\d])(?:{any_name})(?![A-Za-z_])").sub, " ")


def plain_words(text):
    """Those that did not pass through the pseudo-language."""
    return re.findall(r"[A-Za-z][A-Za-z0-9_]*", text)


def numbers(text, locale):
    """As a reader in that locale takes them, whatever their order. One that is no number there is marked."""

    def read(sign, digits):
        group, mark = (",", ".") if locale == "en" else (".", ",")
        if not re.fullmatch(rf"(\d+|[1-9]\d{{0,2}}(\{group}\d{{3}})+)(\{mark}\d+)?", digits):
            return f"misprinted {digits}"
        return ("-" if sign else "") + digits.replace(group, "").replace(mark, ".")

    return Counter(read(*found) for found in re.findall(r"(?:(?<![\w°])([-−]))?(\d+(?:[.,]\d+)*)", text))
