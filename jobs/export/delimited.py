"""Parquet and CSV: a folder with a file for each table, or one table in one file."""

import json
from collections.abc import Callable, Sequence
from pathlib import Path
from typing import Any

import polars as pl
import pyarrow.parquet as pq

from jobs.export import files
from jobs.export.model import Export, ExportTable
from jobs.export.spreadsheets import as_text, as_text_column
from jobs.own_files import MANIFEST_MAKER, exported_files, manifest_beside, manifest_in
from warehouse.db.publish import atomic_write
from warehouse.errors import TilthouseError


def write(export: Export, path: Path, file_format: str, decimal: str) -> None:
    """Write one file if `path` ends in the format's suffix, else a folder; either with a manifest."""

    def write_table(table: ExportTable, file: Path) -> None:
        if file_format == "parquet":
            _parquet(export, table, file)
        else:
            _csv(export, table, file, decimal == "comma")

    is_one_file = path.suffix.lower() == f".{file_format}"
    if is_one_file and len(export.tables) != 1:
        raise TilthouseError("One file holds one table. Give one --table or --query, or a folder with --format.")
    tables = export.tables if is_one_file else [*export.tables, export.dictionary()]
    write_files(export, path, is_one_file, tables, file_format, write_table)


def write_files(
    export: Export,
    path: Path,
    is_one_file: bool,
    tables: Sequence[ExportTable],
    suffix: str,
    write_table: Callable[[ExportTable, Path], None],
) -> None:
    """Replace the last export by one table's file, or by a folder with a file for each; either with a manifest."""
    if is_one_file:
        manifest = manifest_beside(path)
        with files.replacing_file(path, lambda _: bool(exported_files(manifest))) as draft:
            write_table(tables[0], draft)
        atomic_write(manifest, _manifest(export, {path.name: tables[0]}))
        return
    earlier = exported_files(manifest_in(path))
    if path.is_file():
        raise files.not_ours(path)
    with files.replacing_folder(path, earlier) as draft:
        by_file = {f"{table.name}.{suffix}": table for table in tables}
        for name, table in by_file.items():
            write_table(table, draft / name)
        manifest_in(draft).write_text(_manifest(export, by_file), encoding="utf-8")


def _manifest(export: Export, tables: dict[str, ExportTable]) -> str:
    listed: dict[str, Any] = {
        table.name: {
            "file": file,
            "row_count": export.row_counts[table.name],
            "columns": {column.name: column.type.lower() for column in table.columns},
        }
        for file, table in tables.items()
    }
    return json.dumps(
        {"made_by": MANIFEST_MAKER, **export.snapshot, "tables": listed},
        indent=1,
        default=lambda time: time.isoformat(),
    )


def _parquet(export: Export, table: ExportTable, path: Path) -> None:
    batches = export.batches(table, keeps_types=True)
    first = next(batches)
    with path.open("wb") as file, pq.ParquetWriter(file, first.schema) as writer:
        writer.write_batch(first)
        for batch in batches:
            writer.write_batch(batch)


def _csv(export: Export, table: ExportTable, path: Path, has_decimal_comma: bool) -> None:
    """The form with a decimal comma is for Excel, which needs a byte-order mark to read UTF-8."""
    with path.open("wb") as file:
        for number, batch in enumerate(export.batches(table)):
            rows = pl.DataFrame(batch).with_columns(as_text_column(pl.col(pl.String))).rename(as_text)
            rows.write_csv(
                file,
                include_header=not number,
                include_bom=has_decimal_comma and not number,
                separator=";" if has_decimal_comma else ",",
                decimal_comma=has_decimal_comma,
                datetime_format="%Y-%m-%d %H:%M:%S%.f",
            )
