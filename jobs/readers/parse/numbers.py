"""Numbers as people write them: either decimal mark, grouped thousands, and words for missing."""

from dataclasses import dataclass, field
from typing import Literal

import polars as pl

from jobs.readers.advice import Advice
from jobs.readers.files.source import FileError

Decimal = Literal["point", "comma"]

MISSING = (
    r"(?i)^(|[-–—*/?.]+|[+-]?(nan|inf|infinity)|na|n/a|n/d|nd|n\.d\.|s/d|sd|s/i|null|none|nulo|missing|sin datos?"
    r"|sem dados?|#[a-z/0¡¿]+[!?]?)$"
)
# 1,234 and 1.234 could be either; these cannot.
_ONLY_DECIMAL: dict[Decimal, str] = {
    "point": r"^[+-]?(\d*\.(\d{1,2}|\d{4,})|0?\.\d+|\d{4,}\.\d+|\d{1,3}(,\d{3})+\.\d+|\d*\.\d+[eE].*"
    r"|\d{1,3}(,\d{3}){2,})$",
    "comma": r"^[+-]?(\d*,(\d{1,2}|\d{4,})|0?,\d+|\d{4,},\d+|\d{1,3}(\.\d{3})+,\d+|\d*,\d+[eE].*"
    r"|\d{1,3}(\.\d{3}){2,})$",
}
_EITHER_MARK = r"^[+-]?[1-9]\d{0,2}[.,]\d{3}$"
_NO_MEASUREMENT = 1e30  # beyond it lie fill codes and infinity, which a change of unit would overflow
_GROUPED = r"^[+-]?[1-9]\d{{0,2}}({mark}\d{{3}})+({other}\d*)?$"


@dataclass
class NumberReader:
    """Turns a file's text columns into numbers, remembering each column's decimal mark from block to block."""

    decimal: Decimal | None = None
    _marks: dict[str, Decimal] = field(default_factory=dict)

    def read(self, cells: pl.DataFrame, lines: pl.Series, headers: dict[str, str]) -> pl.DataFrame:
        """Every column of `cells` as numbers. Text that is neither a number nor a word for missing is an error."""
        plain = cells.select(pl.all().cast(pl.Float64, strict=False))
        odd = [name for name in cells.columns if (plain[name].is_null() & (cells[name] != "")).any()]
        texts = cells.with_columns(tidy(pl.col(odd)))
        for name in texts.columns:
            find_mark = evident_mark if name in odd else _evident_point
            if name not in self._marks and (mark := self.decimal or find_mark(texts[name])):
                self._marks[name] = mark
        for name in texts.columns:
            mark = self._marks.get(name) or self._ambiguous_mark(texts[name], lines, headers[name])
            if name in odd or mark == "comma":
                numbers = parse_column(texts[name], mark)
                is_bad = numbers.is_null() & ~texts[name].str.contains(MISSING)
                if is_bad.any():
                    at = is_bad.arg_true()[0]
                    raise FileError(
                        f"{cells[name][at][:40]!r} in column {headers[name]!r} is not a number. Correct it, or leave "
                        "the cell empty.",
                        lines[at],
                    )
                plain = plain.with_columns(numbers)
        return plain.select(pl.when(pl.all().abs() < _NO_MEASUREMENT).then(pl.all() + 0.0))  # adding 0 turns −0 into 0

    def _ambiguous_mark(self, texts: pl.Series, lines: pl.Series, header: str) -> Decimal:
        """The mark of a column that does not show its own: that of the other columns, if they agree."""
        others = set(self._marks.values())
        if len(others) == 1:
            return others.pop()
        is_ambiguous = texts.str.contains(",", literal=True) & texts.str.contains(r"^[+-]?\d+,\d{3}$")
        if texts.str.contains(r"^\d{3}$").any():  # 987 beside 1.023
            is_ambiguous |= texts.str.contains(r"^\d\.\d{3}$")
        if is_ambiguous.any():
            at = is_ambiguous.arg_true()[0]
            raise ambiguous_mark(texts[at], header, lines[at])
        return "point"


def ambiguous_mark(text: str, header: str, line: int) -> FileError:
    """The refusal of a number such as 1,234."""
    own, other = ("comma", "point") if "," in text else ("point", "comma")
    return FileError(
        f"In {text!r} in column {header!r}, the mark could set off decimals or thousands.",
        line,
        advice=[Advice("For thousands, give", decimal=other), Advice("For decimals, give", decimal=own)],
    )


def first_doubtful(texts: pl.Series, is_workbook: bool) -> int | None:
    """The place of the first number whose mark could set off decimals or thousands."""
    is_doubtful = texts.str.contains(_EITHER_MARK)
    # A workbook's true numbers come with a point, and never end in a zero after it.
    is_typed = texts.str.contains(",").any() or (is_doubtful & texts.str.ends_with("0")).any()
    return is_doubtful.arg_true()[0] if is_doubtful.any() and (is_typed or not is_workbook) else None


def parse_number(text: str) -> float | None:
    """One number from a header, where thousands are not grouped; None if it is something else."""
    try:
        number = float(text.replace("−", "-").replace(",", "."))
    except ValueError:
        return None
    return number if abs(number) < float("inf") else None


def as_number(column: str) -> pl.Expr:
    """A column of text whose thousands are not grouped; NULL where a cell is something else."""
    return pl.col(column).str.replace(",", ".").cast(pl.Float64, strict=False)


def tidy(texts: pl.Expr) -> pl.Expr:
    return texts.str.normalize("NFKC").str.replace("−", "-").str.replace_all(r"\b[ '’](\d{3})", "$1")


def evident_mark(texts: pl.Series) -> Decimal | None:
    counts = {mark: texts.str.contains(pattern).sum() for mark, pattern in _ONLY_DECIMAL.items()}
    return max(counts, key=counts.__getitem__) if any(counts.values()) else None


def _evident_point(texts: pl.Series) -> Decimal | None:
    """`evident_mark` of plain numbers, which have no comma. The first few nearly always settle it."""
    pattern = _ONLY_DECIMAL["point"]
    if texts.head(100).str.contains(pattern).any():
        return "point"
    return "point" if texts.filter(texts.str.contains(".", literal=True)).str.contains(pattern).any() else None


def parse_column(texts: pl.Series, mark: str) -> pl.Series:
    decimal, thousands = (",", r"\.") if mark == "comma" else (r"\.", ",")
    text = pl.col(texts.name)
    is_grouped = text.str.contains(_GROUPED.format(mark=thousands, other=decimal))
    # Whatever is not a grouped number has only one reading, even in a column that mixes the two marks.
    ungrouped = pl.when(is_grouped).then(text.str.replace_all(thousands, "")).otherwise(text)
    return texts.to_frame().select(ungrouped.str.replace(",", ".").cast(pl.Float64, strict=False)).to_series()
