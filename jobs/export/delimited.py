"""Parquet and CSV: a folder with a file for each table, or one table in one file."""

import json
from pathlib import Path
from typing import Any

import polars as pl
import pyarrow.parquet as pq

from jobs.export import files
from jobs.export.model import MANIFEST, Export, ExportTable
from jobs.export.spreadsheets import as_text, as_text_column
from warehouse.db.publish import atomic_write
from warehouse.errors import TilthouseError

_MAKER = "tilthouse"


def write(export: Export, path: Path, file_format: str, decimal: str) -> None:
    """Write one file if `path` ends in the format's suffix, else a folder; either with a manifest."""

    def write_table(table: ExportTable, file: Path) -> None:
        if file_format == "parquet":
            _parquet(export, table, file)
        else:
            _csv(export, table, file, decimal == "comma")

    if path.suffix.lower() == f".{file_format}":
        if len(export.tables) != 1:
            raise TilthouseError("One file holds one table. Give one --table or --query, or a folder with --format.")
        manifest = path.with_name(f"{path.name}.{MANIFEST}.json")
        with files.replacing_file(path, lambda _: bool(_files_of(manifest))) as draft:
            write_table(export.tables[0], draft)
        atomic_write(manifest, _manifest(export, {path.name: export.tables[0]}))
        return
    earlier = _files_of(path / f"{MANIFEST}.json")
    if path.is_file():
        raise files.not_ours(path)
    with files.replacing_folder(path, earlier) as draft:
        tables = {f"{table.name}.{file_format}": table for table in (*export.tables, export.dictionary())}
        for name, table in tables.items():
            write_table(table, draft / name)
        (draft / f"{MANIFEST}.json").write_text(_manifest(export, tables), encoding="utf-8")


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
        {"made_by": _MAKER, **export.snapshot, "tables": listed}, indent=1, default=lambda time: time.isoformat()
    )


def _files_of(manifest: Path) -> list[str]:
    """Those of an earlier export; none if this is no manifest of ours."""
    try:
        earlier = json.loads(manifest.read_bytes())
        listed = [manifest.name, *(table["file"] for table in earlier["tables"].values())]
        return listed if earlier["made_by"] == _MAKER else []
    except (OSError, ValueError, LookupError, TypeError, AttributeError):
        return []


def _parquet(export: Export, table: ExportTable, path: Path) -> None:
    batches = export.batches(table, keeps_types=True)
    first = next(batches)
    with pq.ParquetWriter(path, first.schema) as writer:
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
