"""One page, as HTML and as a file."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cache
from pathlib import Path

from jinja2 import Environment, FileSystemLoader, StrictUndefined, Template

from jobs.export.files import not_ours
from jobs.own_files import PAGE_MARK
from jobs.report.blocks import Card, PageSection
from warehouse.db.publish import atomic_write
from warehouse.language import N_, _, current_language, is_english, local_digits

_WORDS = {
    "all_sites": N_("All sites"),
    "decision": N_("The decision"),
    "before_reading": N_("Before you read on"),
    "before_relying": N_("Before you rely on this"),
    "sections": N_("Sections"),
    "numbers": N_("The numbers"),
    "sorting": N_("Select a heading to sort."),
}


@dataclass(frozen=True)
class Page:
    """What a page says, in the current language.

    Attributes
    ----------
    lead : The answer in plain words, above the cards.
    freshness, warnings : Notices before the answer, and after it.
    footer : Its sentences.
    has_index : Whether it is in a folder beside the index, and links to it.
    is_sheet : Whether it prints on one sheet, with its cards and warnings as the small print.
    """

    title: str
    subtitle: str
    sections: Sequence[PageSection]
    lead: str = ""
    cards: Sequence[Card] = ()
    freshness: Sequence[object] = ()
    warnings: Sequence[str] = ()
    footer: Sequence[str] = ()
    has_index: bool = False
    is_sheet: bool = False

    def html(self) -> str:
        return _template().render(
            vars(self),
            footer=[*self.footer, *_on_translation()],
            language=current_language().tag,
            words={name: _(text) for name, text in _WORDS.items()},
            scrolls=lambda count: _("The table scrolls, and has {count:,} rows.", count=count),
        )

    def save(self, path: Path) -> bool:
        """False if the file is as it was."""
        require_ours(path)
        html = self.html()
        if path.exists() and path.read_text(encoding="utf-8") == html:
            return False
        atomic_write(path, html)
        return True


def require_ours(path: Path) -> None:
    if path.exists() and PAGE_MARK not in path.read_bytes():
        raise not_ours(path)


def _on_translation() -> list[str]:
    if is_english():
        return []
    if local_digits(".") == ",":
        mark = _("The decimal mark is the comma: {half} is one and a half.", half=1.5)
    else:
        mark = _("The decimal mark is the point: {half} is one and a half.", half=1.5)
    return [_("This translation was written by a language model, and no native speaker has reviewed it."), mark]


@cache
def _template() -> Template:
    loader = FileSystemLoader(Path(__file__).parent / "templates")
    return Environment(
        loader=loader, autoescape=True, undefined=StrictUndefined, trim_blocks=True, lstrip_blocks=True
    ).get_template("page.html")
