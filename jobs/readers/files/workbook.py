"""A workbook's size, found before it is opened: one stray cell far from the rest makes a sheet vast in memory."""

import re
import zipfile
from collections import Counter

from jobs.readers.files.source import MAX_COLUMNS, MB, FileError, Source, too_large, too_many_columns

MAX_CELLS = 10_000_000
MAX_TEXT_BYTES = 200 * MB
_SHARED_TEXTS = "xl/sharedStrings.xml"


def check_extent(source: Source) -> None:
    """Refuse a workbook whose sheets span too many columns or cells, or repeat too much text."""
    with source.binary() as stream, zipfile.ZipFile(stream) as archive:
        cells = text_bytes = 0
        lengths = _shared_lengths(archive)
        for name in archive.namelist():
            if name.startswith("xl/worksheets/") and name.endswith(".xml"):
                xml = archive.read(name)
                columns, rows = _extent(xml)
                if columns > MAX_COLUMNS:
                    raise too_many_columns()
                cells += columns * rows
                text_bytes += _shared_bytes(xml, lengths)
    if text_bytes > MAX_TEXT_BYTES:
        raise too_large("the text in a workbook's cells", MAX_TEXT_BYTES)
    if cells > MAX_CELLS:
        raise FileError(f"Its sheets span more cells than the limit of {MAX_CELLS:,}. Save the data as CSV.")


def _shared_lengths(archive: zipfile.ZipFile) -> list[int]:
    """A text is stored once, and takes memory again for each cell that shows it."""
    xml = archive.read(_SHARED_TEXTS) if _SHARED_TEXTS in archive.namelist() else b""
    return list(map(len, re.split(rb"<(?:\w+:)?si\b", xml)[1:]))


def _shared_bytes(xml: bytes, lengths: list[int]) -> int:
    uses = Counter(re.findall(rb' t="s"[^>]*><(?:\w+:)?v>(\d{1,9})<', xml))
    return sum(lengths[int(at)] * count for at, count in uses.items() if int(at) < len(lengths))


def _extent(xml: bytes) -> tuple[int, int]:
    columns = rows = 0
    # Only cells with content count: formatting often runs to the sheet's edge.
    for match in re.finditer(rb' r="([A-Z]{1,3})(\d{1,7})"[^>]*(?<!/)>', xml):
        rows = max(rows, int(match[2]))
        if len(match[1]) > 1 or columns < 26:
            columns = max(columns, sum((letter - 64) * 26**place for place, letter in enumerate(match[1][::-1])))
    return columns, rows
