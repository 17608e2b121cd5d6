"""What a page is made of. Text is escaped by the template; only `Markup` passes as it is."""

from collections.abc import Callable, Iterable, Iterator, Sequence
from dataclasses import dataclass
from datetime import datetime
from typing import Any, NamedTuple, ParamSpec

from markupsafe import Markup

from jobs.summary.results import Row
from warehouse.language import N_, _, date_and_time, local_digits

P = ParamSpec("P")
Show = Callable[[Any], str]


def number(decimals: int = 0, unit: str = "", sign: str = "") -> Show:
    def show(value: Any) -> str:
        rounded = round(value, decimals) + 0  # which drops the sign of a zero
        text = f"{rounded:{sign if rounded else ''},.{decimals}f}"
        return local_digits(text).replace("-", "−") + unit

    return show


def size(value: float) -> str:
    """Three digits or more, whether of a bench reactor or of a lagoon."""
    if value and abs(value) < 10:
        return local_digits(f"{value:.3g}").replace("-", "−")
    return number(1 if 0 < abs(value) < 100 else 0)(value)


def words(value: Any) -> str:
    """An id of ours, for reading."""
    return str(value).replace("_", " ")


def sentences(clauses: Iterable[str]) -> str:
    return " ".join(f"{clause[0].upper()}{clause[1:]}." for clause in clauses)


DEGREES, PERCENT, CHANGE = number(0, "°"), number(1, " %"), number(1, " %", "+")


class Card(NamedTuple):
    """One answer, at the top of a page."""

    title: str
    headline: str
    text: str
    caveat: str = ""
    note: str = ""
    decision: str = ""
    """The answer and its range in plain words. The page opens with the first card's that has one."""


class ReportColumn(NamedTuple):
    heading: str
    key: str
    show: Show | None = None


class Cell(NamedTuple):
    text: str | Markup
    value: float | None
    """For sorting."""
    style: str = ""
    """A class of the style sheet."""


@dataclass(frozen=True)
class ReportTable:
    caption: str
    headings: list[str]
    rows: list[list[Cell]]
    marked: Sequence[bool] = ()
    is_sortable: bool = False
    legend: Sequence[tuple[Markup, str]] = ()
    kind = "table"

    @property
    def is_wide(self) -> bool:
        return len(self.headings) > 5 or any(sum(len(cell.text) for cell in row) > 70 for row in self.rows)

    def is_numeric(self, at: int) -> bool:
        return any(row[at].value is not None for row in self.rows)


def table(
    caption: str,
    rows: Sequence[Row],
    *columns: ReportColumn | tuple[Any, ...],
    marked: str = "",
    is_sortable: bool = False,
) -> ReportTable | None:
    """Without the columns that are empty; None without rows. `marked` names the column that picks rows out."""

    def cell(value: Any, show: Show | None) -> Cell:
        if value is None:
            return Cell("", None)
        if isinstance(value, Cell):
            return value
        if isinstance(value, bool):
            return Cell(_("yes") if value else _("no"), None)
        if isinstance(value, datetime):
            return Cell(date_and_time(value), None)
        is_number = isinstance(value, int | float)
        return Cell((show or number())(value) if is_number or show else value, value if is_number else None)

    filled = [
        column for column in (ReportColumn(*one) for one in columns) if any(row[column.key] is not None for row in rows)
    ]
    cells = [[cell(row[column.key], column.show) for column in filled] for row in rows]
    picked = [bool(row[marked]) for row in rows] if marked else ()
    return ReportTable(caption, [column.heading for column in filled], cells, picked, is_sortable) if rows else None


@dataclass(frozen=True)
class Figure:
    title: str
    picture: Markup
    legend: Sequence[tuple[Markup, str]] = ()
    note: str = ""
    numbers: ReportTable | None = None
    """The same for those who cannot see it."""
    is_wide: bool = False
    kind = "figure"


@dataclass(frozen=True)
class Definitions:
    """SVG that a page's pictures share, and so is written once."""

    picture: Markup
    kind = "definitions"


@dataclass(frozen=True)
class Text:
    text: str
    style: str = ""
    """caveat, heading, instruction, missing, note, or nothing."""
    kind = "text"


Block = ReportTable | Figure | Definitions | Text
Blocks = Iterator[Block | None]

LOAD_IRRADIANCE = N_("Load a year of GHI, UV or sunshine hours with `tilthouse ingest FILE`, or give the site a feed.")


@dataclass
class PageSection:
    title: str
    blocks: list[Block]
    english_title: str = ""
    """So that a link to the section holds in every language."""
    is_printed: bool = True

    @property
    def is_empty(self) -> bool:
        return all(isinstance(block, Text) and block.style == "missing" for block in self.blocks)

    @property
    def anchor(self) -> str:
        return (self.english_title or self.title).lower().replace(" ", "-")


def section(title: str, *otherwise: str) -> Callable[[Callable[P, Blocks]], Callable[P, PageSection]]:
    """Makes a section of the blocks that a function yields. Without any, `otherwise` says what to load to get it.

    The title and each sentence of `otherwise` are marked with `N_`, and translated when the section is drawn.
    """

    def decorate(blocks: Callable[P, Blocks]) -> Callable[P, PageSection]:
        def draw(*args: P.args, **kwargs: P.kwargs) -> PageSection:
            missing = Text(" ".join(_(sentence) for sentence in otherwise if sentence), "missing")
            return PageSection(_(title), list(filter(None, blocks(*args, **kwargs))) or [missing], title)

        return draw

    return decorate
