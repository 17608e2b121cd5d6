"""One xlsx workbook, with a sheet for each table."""

from collections.abc import Callable
from itertools import chain, islice
from pathlib import Path
from typing import Any

import xlsxwriter
from xlsxwriter.exceptions import FileCreateError

from jobs.export.model import Export, ExportColumn, ExportTable
from jobs.feedback import DataWarning
from jobs.own_files import WORKBOOK_TITLE
from warehouse.db.sqlfiles import value
from warehouse.errors import TilthouseError
from warehouse.folder import shortened

SHEET_ROWS = 1_048_575  # besides the header
MAX_CELLS = 30_000_000
MOST_ATLAS_ROWS = 50_000
_LONGEST_SHEET_NAME = 31
_MAX_TEXT = 32_767
_EXACT_INTEGERS = 2**53


def leave_out_large_atlases(export: Export) -> list[DataWarning]:
    """From a workbook of all results, which their cells would slow by minutes, or take over its limit."""
    warnings = []
    for table in [table for table in export.tables if table.name in ("atlas_cells", "atlas_months")]:
        if (rows := value(export.connection, f"select count(*) from {table.name}")) > MOST_ATLAS_ROWS:
            export.tables.remove(table)
            message = (
                f"Left out {table.name}, which has {rows:,} rows. Name it with --table, or use GeoTIFF or Parquet."
            )
            warnings.append(DataWarning("note", message))
    return warnings


def write(export: Export, path: Path) -> None:
    counts = (
        value(export.connection, f"select count(*) from ({table.query})") * len(table.columns)
        for table in export.tables
    )
    if (cells := sum(counts)) > MAX_CELLS:
        raise TilthouseError(
            f"That is {cells:,} cells, over the limit of {MAX_CELLS:,} for a workbook. Use Parquet or CSV."
        )
    try:
        with xlsxwriter.Workbook(
            path, {"constant_memory": True, "nan_inf_to_errors": True, "use_zip64": cells > 5e6}
        ) as book:
            book.set_properties({"title": WORKBOOK_TITLE})
            for table in export.with_notes():
                _sheets(book, export, table)
    except FileCreateError as error:
        raise error.args[0] from None


def _sheets(book: Any, export: Export, table: ExportTable) -> None:
    """A table that is too long for one goes on in others, numbered from 2."""
    rows, number = export.rows(table), 1
    heading = book.add_format({"bold": True, "bg_color": "#E8EEF2", "bottom": 1})
    ahead = list(islice(rows, 1))  # to know whether another sheet is needed
    while ahead or number == 1:
        name = shortened(table.name, most_bytes=_LONGEST_SHEET_NAME)
        sheet = book.add_worksheet(name if number == 1 else f"{name[:27]}_{number}")
        writers = [_column(book, sheet, at, column) for at, column in enumerate(table.columns)]
        for at, column in enumerate(table.columns):
            sheet.write_string(0, at, column.name, heading)
        line = 0
        for line, row in enumerate(islice(chain(ahead, rows), SHEET_ROWS), 1):
            for at, (cell, writer) in enumerate(zip(row, writers, strict=True)):
                if cell is not None:
                    writer(line, at, cell)
        sheet.freeze_panes(1, 0)
        sheet.autofilter(0, 0, line, len(writers) - 1)
        ahead, number = list(islice(rows, 1)), number + 1


def _column(book: Any, sheet: Any, at: int, column: ExportColumn) -> Callable[[int, int, Any], object]:
    """Sets the column's width and format, and gives what writes its cells. Text is never taken for a formula."""
    kind = column.plain_type
    is_fine = column.name.endswith(("latitude_deg", "longitude_deg")) or not column.name.endswith(
        ("_pct", "_deg", "_m2", "_m3", "_day", "_kwh", "_kwp", "_kg", "_h")
    )
    shown = {"DATE": "yyyy-mm-dd", "TIMESTAMP": "yyyy-mm-dd hh:mm:ss", "DOUBLE": "General" if is_fine else "#,##0.0##"}
    style = book.add_format({"num_format": shown.get(kind, "General")})
    width = 90 if column.name == "meaning" else {"VARCHAR": 22, "TIMESTAMP": 20}.get(kind, 11)
    sheet.set_column(at, at, max(width, len(column.name) + 4))

    def text(line: int, place: int, cell: str) -> None:
        if len(cell) > _MAX_TEXT:
            raise TilthouseError(f"A text in {column.name} is longer than a cell's {_MAX_TEXT:,} characters.")
        if cell.startswith("<r>") and cell.endswith("</r>"):  # xlsxwriter would pass that on as its own markup
            sheet.write_rich_string(line, place, cell[0], cell[1], cell[2:])
        else:
            sheet.write_string(line, place, cell)

    def number(line: int, place: int, cell: float) -> None:
        if kind == "BIGINT" and abs(cell) > _EXACT_INTEGERS:
            text(line, place, str(cell))
        else:
            sheet.write_number(line, place, cell, style)

    def time(line: int, place: int, cell: Any) -> None:
        if kind == "TIMESTAMP":  # Excel stops at milliseconds, and might round into the next day
            cell = cell.replace(microsecond=cell.microsecond // 1000 * 1000)
        if cell.year > 1900:
            sheet.write_datetime(line, place, cell, style)
        else:
            text(line, place, str(cell))

    writers: dict[str, Callable[[int, int, Any], object]] = {
        "VARCHAR": text,
        "BOOLEAN": sheet.write_boolean,
        "DATE": time,
        "TIMESTAMP": time,
    }
    return writers.get(kind, number)
