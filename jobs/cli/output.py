"""Rows on standard output: as a table to read, as CSV, or as JSON."""

import csv
import json
import math
import re
import sys
from collections.abc import Callable, Iterable, Sequence
from decimal import Decimal
from itertools import chain
from typing import Any

from rich.cells import cell_len

from jobs.cli.shared import printable
from jobs.export.spreadsheets import as_text
from jobs.feedback import DataWarning, log
from jobs.interface.outcomes import OutputResult
from warehouse.language import ngettext

Rows = Iterable[Sequence[Any]]

_MOST_FINDINGS = 12
# Some countries group thousands with a space that does not break.
_FIGURE = re.compile(r"[+−-]?[\d,.\xa0\u202f]+ ?[°%]?\*?|\d+ \w+ \d+°|")


def show_warnings(warnings: Sequence[DataWarning]) -> None:
    """On standard error. Of those about single datasets, only the first few."""
    findings = [warning for warning in warnings if warning.dataset]
    for warning in findings[:_MOST_FINDINGS]:
        log.warning("%s", warning.in_full)
    if more := findings[_MOST_FINDINGS:]:
        message = ngettext(
            "{count:,} more warning; see data_quality and clock_checks.",
            "{count:,} more warnings; see data_quality and clock_checks.",
            len(more),
        )
        log.warning("%s", message)
    for warning in warnings:
        if not warning.dataset:
            log.warning("%s", warning)


def show_output(result: OutputResult) -> None:
    show_warnings(result.warnings)
    print_lines(result.message)


def print_lines(*lines: object) -> None:
    print(*(printable(str(line)) for line in lines), sep="\n", flush=True)


def print_rows(rows: Sequence[dict[str, str]]) -> None:
    """Rows of cells by heading, without the columns that are empty."""
    names = [name for name in rows[0] if any(row[name] for row in rows)]
    print_table(names, [[row[name] for name in names] for row in rows])


def print_table(names: Sequence[str], rows: Rows, null: str = "NULL") -> None:
    """Never cut to the terminal's width: a number with digits missing is worse than a wrapped line."""
    rows = list(rows)
    columns = [_column(name, [row[at] for row in rows], null) for at, name in enumerate(names)]
    for line in zip(*columns, strict=True):
        print("  ".join(line).rstrip())


def _column(name: str, values: list[Any], null: str) -> list[str]:
    numbers = [one for one in values if isinstance(one, int | float | Decimal) and not isinstance(one, bool)]
    # Six significant digits of the largest, and as few of them as the column needs.
    floats = [one for one in numbers if isinstance(one, float) and math.isfinite(one)]
    largest = max(map(abs, floats), default=0)
    most = min(max(5 - math.floor(math.log10(largest or 1)), 1), 12)
    decimals = next(count for count in range(most + 1) if all(round(one, count) == round(one, most) for one in floats))
    texts = [
        null if one is None else f"{one:.{decimals}f}" if isinstance(one, float) else printable(str(one))
        for one in values
    ]
    width = max(map(cell_len, [printable(name), *texts]))
    is_right = bool(numbers) or all(_FIGURE.fullmatch(text) for text in texts)
    padded = [(" " * (width - cell_len(text)), text) for text in (printable(name), "-" * width, *texts)]
    return [gap + text if is_right else text + gap for gap, text in padded]


def print_csv(names: Sequence[str], rows: Rows) -> None:
    """Text that a spreadsheet would run as a formula gets a leading apostrophe."""
    writer = csv.writer(sys.stdout, lineterminator="\n")
    for row in chain([names], rows):
        writer.writerow(as_text(one) if isinstance(one, str) else one for one in row)


def print_json(names: Sequence[str], rows: Rows) -> None:
    keys = [name if name not in names[:at] else f"{name}_{at + 1}" for at, name in enumerate(names)]
    opening = "["
    for row in rows:
        sys.stdout.write(opening + json.dumps(dict(zip(keys, map(_plain, row), strict=True)), ensure_ascii=False))
        opening = ",\n"
    print("[]" if opening == "[" else "]")


def _plain(value: Any) -> Any:
    if isinstance(value, dict):
        return {str(key): _plain(one) for key, one in value.items()}
    if isinstance(value, list | tuple):
        return [_plain(one) for one in value]
    if isinstance(value, float | Decimal):
        return float(value) if math.isfinite(value) else None
    if value is None or isinstance(value, str | int):
        return value
    return value.isoformat() if hasattr(value, "isoformat") else str(value)


PRINTERS: dict[str, Callable[[Sequence[str], Rows], None]] = {
    "table": print_table,
    "csv": print_csv,
    "json": print_json,
}
