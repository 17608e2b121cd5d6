"""Keeping text in a CSV file from being run as a formula: it gets a leading apostrophe."""

import re
from typing import TYPE_CHECKING

if TYPE_CHECKING:
    import polars as pl

# A signed number or offset, such as -04:00, is harmless.
_FORMULA = r"^(\s*[=@]|\s*[+-][\d:.]*[^\d:.]|[\t\r])"


def as_text(text: str) -> str:
    return f"'{text}" if re.match(_FORMULA, text) else text


def as_text_column(texts: "pl.Expr") -> "pl.Expr":
    return texts.str.replace(_FORMULA, "'${1}")
