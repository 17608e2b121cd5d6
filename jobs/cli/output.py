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

Rows = Iterable[Sequence[Any]]


def print_table(names: Sequence[str], rows: Rows, null: str = "NULL") -> None:
    """Never cut to the terminal's width: a number with digits missing is worse than a wrapped line."""
    rows = list(rows)
    columns = [_column(name, [row[at] for row in rows], null) for at, name in enumerate(names)]
    for line in zip(*columns, strict=True):
        print("  ".join(line).rstrip())


def _column(name: str, values: list[Any], null: str) -> list[str]:
    numbers = [one for one in values if isinstance(one, int | float | Decimal) and not isinstance(one, bool)]
    # Six significant digits of the largest, and as few of them as the column needs.
    largest = max((abs(one) for one in numbers if isinstance(one, float) and math.isfinite(one)), default=0)
    most = min(max(5 - math.floor(math.log10(largest or 1)), 1), 12)
    decimals = next(
        d
        for d in range(most + 1)
        if all(round(one, d) == round(one, most) for one in numbers if isinstance(one, float) and math.isfinite(one))
    )
    texts = [
        null if one is None else f"{one:.{decimals}f}" if isinstance(one, float) else printable(str(one))
        for one in values
    ]
    width = max(map(cell_len, [printable(name), *texts]))
    is_right = bool(numbers) or all(re.fullmatch(r"[+−-]?[\d,.]+ ?[°%]?\*?|\d+ to \d+°|", text) for text in texts)
    padded = [(" " * (width - cell_len(text)), text) for text in (printable(name), "-" * width, *texts)]
    return [gap + text if is_right else text + gap for gap, text in padded]


def number(value: float | None, decimals: int = 0, unit: str = "") -> str:
    """For reading: thousands grouped, three digits of a small value, and nothing for a missing one."""
    if value is None or math.isnan(value):
        return ""
    return (f"{value:.3g}" if 1e-4 <= abs(value) < 1 and decimals else f"{value:,.{decimals}f}") + unit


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
