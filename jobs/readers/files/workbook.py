"""A workbook's size, found before it is opened: one stray cell far from the rest makes a sheet vast in memory."""

import re
import zipfile

from jobs.readers.files.source import MAX_COLUMNS, FileError, Source, too_many_columns

MAX_CELLS = 10_000_000


def check_extent(source: Source) -> None:
    """Refuse a workbook whose sheets span too many columns or cells."""
    with source.binary() as stream, zipfile.ZipFile(stream) as archive:
        cells = 0
        for name in archive.namelist():
            if name.startswith("xl/worksheets/") and name.endswith(".xml"):
                columns, rows = _extent(archive.read(name))
                if columns > MAX_COLUMNS:
                    raise too_many_columns()
                cells += columns * rows
    if cells > MAX_CELLS:
        raise FileError(f"Its sheets span more cells than the limit of {MAX_CELLS:,}. Save the data as CSV.")


def _extent(xml: bytes) -> tuple[int, int]:
    columns = rows = 0
    # Only cells with content count: formatting often runs to the sheet's edge.
    for match in re.finditer(rb' r="([A-Z]{1,3})(\d{1,7})"[^>]*(?<!/)>', xml):
        rows = max(rows, int(match[2]))
        if len(match[1]) > 1 or columns < 26:
            columns = max(columns, sum((letter - 64) * 26**place for place, letter in enumerate(match[1][::-1])))
    return columns, rows
