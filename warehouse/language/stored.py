"""Verdicts, reasons and notes, which the tables hold in English, with what it takes to say them in another language.

An analysis writes `coded("few_days", "only {days} days", days=12)` where it would write the text itself. Any other
operation on the result, such as `+` or `", ".join`, gives plain text without its code: pass it as a value of another
coded text, or use `joined`. Text that comes back from a table is plain too, and `knowing` gives it its code again.
"""

from collections.abc import Iterable, Iterator, Mapping
from contextlib import contextmanager
from contextvars import ContextVar
from types import MappingProxyType
from typing import Any, Self

from warehouse.language import _, and_list, month_name, ngettext, or_list, speaking
from warehouse.language.catalogues import ENGLISH


class Coded(str):
    """English text that knows how it was made.

    Attributes
    ----------
    code : Stays when the wording changes. Those of joined texts are separated by commas.
    wording : The message and its values, as JSON can hold them.
    """

    code: str
    wording: dict[str, Any]

    def __new__(cls, code: str, wording: dict[str, Any]) -> Self:
        with speaking(ENGLISH):
            text = super().__new__(cls, _said(wording))
        text.code, text.wording = code, wording
        return text

    def __reduce__(self) -> tuple[Any, ...]:
        return Coded, (self.code, self.wording)


_known: ContextVar[Mapping[str, Coded]] = ContextVar("known", default=MappingProxyType({}))


@contextmanager
def knowing(texts: Iterable[Coded]) -> Iterator[None]:
    """Within, plain text that equals one of these has its code and its wording."""
    token = _known.set({**_known.get(), **{text: text for text in texts}})
    try:
        yield
    finally:
        _known.reset(token)


def coded(code: str, message: str, /, **values: Any) -> Coded:
    """The values are numbers, text that stays as it is, or coded text."""
    return Coded(code, {"message": message, "values": {name: _value(value) for name, value in values.items()}})


def ncoded(code: str, singular: str, plural: str, count: int, /, **values: Any) -> Coded:
    """The number is the placeholder `count`."""
    return Coded(code, coded(code, plural, count=count, **values).wording | {"singular": singular})


def joined(texts: Iterable[str | None], separator: str = "; ") -> Coded:
    """Leaves out None and empty text. With nothing left it is empty, so `joined(reasons) or None` is NULL."""
    kept = [text for text in texts if text]
    return Coded(_codes(kept), {"parts": [_value(text) for text in kept], "separator": separator})


def and_joined(texts: Iterable[str]) -> Coded:
    """As in "a, b and c"."""
    kept = list(texts)
    return Coded(_codes(kept), {"and": [_value(text) for text in kept]})


def or_joined(texts: Iterable[str]) -> Coded:
    """As in "a or b or c"."""
    kept = list(texts)
    return Coded(_codes(kept), {"or": [_value(text) for text in kept]})


def coded_month(month: int, is_short: bool = True, is_lower_case: bool = False) -> Coded:
    """A month's name, as a value of a coded text."""
    return Coded("", {"month": int(month), "is_short": is_short, "is_lower_case": is_lower_case})


def translated(text: str | None) -> str:
    """Stored text in the current language. Text without a code, as from an older release, stays. NULL is empty."""
    return str(_said(_value(text or "")))


def code_of(text: str | None) -> str | None:
    found = recalled(text or "")
    return found.code or None if isinstance(found, Coded) else None


def first_part(text: str) -> str:
    """Of joined texts the first, however deep it lies. Other text stays whole."""
    if not isinstance(found := recalled(text), Coded):
        return text
    wording: Any = found.wording
    while isinstance(wording, dict) and wording.get("parts"):
        wording = wording["parts"][0]
    return Coded(found.code.partition(",")[0], wording) if isinstance(wording, dict) else str(wording)


def recalled(text: str) -> str:
    """Coded, if it is known; or if its parts are, where a view has joined several."""
    known = _known.get()
    if isinstance(text, Coded):
        return text
    if text in known:
        return known[text]
    parts = text.split("; ")
    return joined(parts) if all(part in known for part in parts) else text


def _codes(texts: list[str]) -> str:
    codes = (code for text in texts for code in (code_of(text) or "").split(",") if code)
    return ",".join(dict.fromkeys(codes))


def _value(value: Any) -> Any:
    if isinstance(value, str):
        found = recalled(value)
        return found.wording if isinstance(found, Coded) else str(value)
    return value.item() if hasattr(value, "item") else value  # NumPy's numbers are not JSON's


def _said(wording: Any) -> Any:
    match wording:
        case {"parts": parts, "separator": separator}:
            return separator.join(map(_said, parts))
        case {"and": parts}:
            return and_list([_said(part) for part in parts])
        case {"or": parts}:
            return or_list(map(_said, parts))
        case {"month": month, "is_short": is_short, "is_lower_case": is_lower_case}:
            return month_name(month, is_short).lower() if is_lower_case else month_name(month, is_short)
        case {"message": message, "values": values}:
            said = {name: _said(value) for name, value in values.items()}
            if "singular" in wording:
                return ngettext(wording["singular"], message, said.pop("count"), **said)
            return _(message, **said)
    return wording
