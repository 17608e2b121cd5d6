"""Keys and e-mail addresses: from the environment, and out of every message."""

import html
import os
import re
from urllib.parse import quote

from warehouse.errors import TilthouseError

# A message clips what it quotes. The start of a secret is hidden where a quotation ends, and a long one anywhere.
_END_OF_QUOTATION = re.compile(r"""['"]|\.?$""")
_SHORTEST_START = 4
_LONG_START = 12


class Secrets:
    """Those that one run has asked for."""

    def __init__(self) -> None:
        self._values: set[str] = set()

    def add(self, *values: str) -> None:
        self._values.update(values)

    def get(self, name: str) -> str | None:
        if value := os.environ.get(name, "").strip():
            self._values.add(value)
        return value or None

    def require(self, name: str) -> str:
        if not (value := self.get(name)):
            raise TilthouseError(f"Set the environment variable {name}.")
        return value

    def fill_in(self, text: str, is_url: bool = False) -> str:
        """Replace each ${NAME}."""
        encode = (lambda value: quote(value, safe="")) if is_url else str
        return re.sub(r"\$\{(\w+)\}", lambda match: encode(self.require(match[1])), text)

    def hide(self, text: str) -> str:
        """Servers echo what they were sent, in whatever encoding it had."""
        spellings = {
            spelling
            for value in self._values
            for once in (quote(value, safe=""),)
            for spelling in (value, once, quote(once, safe=""), html.escape(value), repr(value)[1:-1])
        }
        for spelling in sorted(spellings, key=len, reverse=True):
            text = re.sub(re.escape(spelling), "***", text, flags=re.IGNORECASE)
        return _hide_starts(text, {spelling.lower() for spelling in spellings if len(spelling) > _SHORTEST_START})


def _hide_starts(text: str, spellings: set[str]) -> str:
    if not spellings:
        return text
    opening, at = re.compile("|".join(re.escape(one[:_SHORTEST_START]) for one in spellings), re.IGNORECASE), 0
    while match := opening.search(text, at):
        at = match.start()
        pairs = ([one, text[at : at + len(one)].lower()] for one in spellings)
        length = max(len(os.path.commonprefix(pair)) for pair in pairs)  # noqa: RUF071
        if length >= _LONG_START or _END_OF_QUOTATION.match(text, at + length):
            text = f"{text[:at]}***{text[at + length :]}"
        at += 1
    return text
