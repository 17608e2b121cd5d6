"""Which tables an export holds, shaped so that a BI tool relates them without surprises."""

import difflib
import re
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field, replace
from datetime import datetime
from typing import Any, NamedTuple

import duckdb
import pyarrow as pa

from jobs.feedback import counted
from tiltcore.periods import SEASONS
from warehouse import stopping
from warehouse.connection import explain_query_error
from warehouse.db.runs import utc_now
from warehouse.db.sqlfiles import identifier, query_file, records
from warehouse.errors import TilthouseError

MANIFEST, DICTIONARY = "manifest", "data_dictionary"

_DAILY = ("resource_daily", "treatment_daily", "aerosol_daily")
_SERIES = ("radiation", "weather", "aerosol", "system_measurements", *_DAILY)
_GRID = ("tilted_irradiation",)
_HOUSEKEEPING = ("warehouse_info", "job_runs", "loads", "feed_files", "feed_watermarks")
# These have months alone, or are keyed by something else.
_NEVER_SPLIT = ("periods", "regression_fits", "sodis_feasibility", "atmosphere_monthly")
_PARTS = {"months": "month", "seasons": "season", "year": "year"}
_KIND_OF_PERIOD = f"case when period = 'year' then 'year' when period in {SEASONS} then 'season' else 'month' end"
_PLAIN_TYPES = ("BOOLEAN", "INTEGER", "BIGINT", "DOUBLE", "VARCHAR", "DATE", "TIMESTAMP")
_NOT_IN_PARQUET = r"HUGEINT|INTERVAL|UNION|VARIANT|BIGNUM|\bBIT\b|TIME WITH TIME ZONE"
_ROWS_AT_ONCE = 100_000


@dataclass(frozen=True)
class Selection:
    """The flags of `export`."""

    tables: Sequence[str] = ()
    series: bool = False
    grid: bool = False
    query: str | None = None
    name: str = "query"
    decimal: str = "point"
    schema: str = "tilthouse"


class ExportColumn(NamedTuple):
    name: str
    type: str
    comment: str | None = None

    @property
    def plain_type(self) -> str:
        """One that every destination has."""
        if re.fullmatch(r"U?(TINY|SMALL|BIG|HUGE)?INT(EGER)?", self.type) and self.type != "INTEGER":
            return "BIGINT"
        if self.type == "FLOAT" or re.fullmatch(r"DECIMAL\(.*\)", self.type):
            return "DOUBLE"
        if self.type.startswith("TIMESTAMP") and not self.is_nested:
            return "TIMESTAMP"
        return self.type if self.type in _PLAIN_TYPES else "VARCHAR"

    @property
    def is_nested(self) -> bool:
        return self.type.endswith("]") or self.type.startswith(("STRUCT", "MAP"))


_DATASET_KEY = ExportColumn("dataset_key", "VARCHAR", "The site and the dataset in one, to relate to datasets by.")
_PERIOD_KIND = ExportColumn("period_kind", "VARCHAR", "month, season or year.")


@dataclass(frozen=True)
class ExportTable:
    name: str
    about: str
    columns: list[ExportColumn]
    query: str


@dataclass
class Export:
    connection: duckdb.DuckDBPyConnection
    tables: list[ExportTable]
    row_counts: dict[str, int] = field(default_factory=dict)
    """Filled as the tables are read."""
    exported_utc: datetime = field(default_factory=lambda: utc_now().replace(microsecond=0))

    def __str__(self) -> str:
        rows = sum(self.row_counts[table.name] for table in self.tables)
        return f"{counted(len(self.tables), 'table')} with {counted(rows, 'row')}"

    @property
    def snapshot(self) -> dict[str, Any]:
        """The warehouse's revision and time of change, and the time of the export."""
        (info,) = records(self.connection, "select revision, changed_utc from warehouse_info")
        return info | {"exported_utc": self.exported_utc}

    def batches(self, table: ExportTable, keeps_types: bool = False) -> Iterator[pa.RecordBatch]:
        """At least one, even if it is empty. Unless types are kept, lists become JSON."""

        def plain(column: ExportColumn) -> str:
            name = identifier(column.name)
            if keeps_types and not re.search(_NOT_IN_PARQUET, column.type):
                return name
            return f"{f'to_json({name})' if column.is_nested else name}::{column.plain_type} as {name}"

        self.row_counts[table.name] = 0
        try:
            relation = self.connection.sql(f"select {', '.join(map(plain, table.columns))} from ({table.query}\n)")
            reader = relation.to_arrow_reader(_ROWS_AT_ONCE)
            for batch in reader:
                stopping.check()
                self.row_counts[table.name] += batch.num_rows
                yield batch
        except (duckdb.Error, pa.ArrowException, OSError) as error:
            raise TilthouseError(explain_query_error(error, self.connection)) from error
        if not self.row_counts[table.name]:
            yield pa.RecordBatch.from_pylist([], reader.schema)

    def rows(self, table: ExportTable) -> Iterator[tuple[Any, ...]]:
        for batch in self.batches(table):
            try:
                columns = [column.to_pylist() for column in batch.columns]
            except OverflowError:
                raise TilthouseError(f"A date in {table.name} is outside the years 1 to 9999.") from None
            yield from zip(*columns, strict=True)

    def dictionary(self) -> ExportTable:
        entries = [
            {"table_name": table.name, "column_name": name, "data_type": kind, "meaning": meaning}
            for table in self.tables
            for name, kind, meaning in [
                (None, None, table.about),
                *((c.name, c.type.lower(), c.comment) for c in table.columns),
            ]
        ]
        return self._own_table(DICTIONARY, "What each table and column means.", entries)

    def manifest(self) -> ExportTable:
        """Once the tables have been read."""
        snapshot = self.snapshot
        entries = [
            {"table_name": table.name, "row_count": self.row_counts[table.name], **snapshot} for table in self.tables
        ]
        return self._own_table(MANIFEST, "Each table's rows, and the snapshot that they are from.", entries)

    def with_notes(self) -> Iterator[ExportTable]:
        """The tables, and then, once each has been read, the dictionary and the manifest."""
        yield from self.tables
        yield self.dictionary()
        yield self.manifest()

    def _own_table(self, name: str, about: str, entries: list[dict[str, Any]]) -> ExportTable:
        self.connection.register(f"_{name}", pa.Table.from_pylist(entries))
        return ExportTable(name, about, _columns_of(self.connection, f"from _{name}"), f"from _{name}")


def export_of(connection: duckdb.DuckDBPyConnection, selection: Selection) -> Export:
    """The tables that the flags select. Nothing is read yet."""
    whole = {table.name: table for table in _published(connection)}
    parts = {name: _split(table) for name, table in whole.items()}
    known = whole | {part.name: part for split in parts.values() for part in split}
    if unknown := [name for name in selection.tables if name not in known]:
        hint = "".join(f" Did you mean {name}?" for name in difflib.get_close_matches(unknown[0], known, 1))
        raise TilthouseError(f"There is no table {unknown[0]!r}.{hint}")
    names = []
    if not selection.tables and selection.query is None:
        names += [name for name in whole if name not in (*_SERIES, *_GRID, *_HOUSEKEEPING)]
    if selection.series:
        names += _SERIES
    if selection.grid:
        names += _GRID
    tables = [*(known[name] for name in selection.tables), *(part for name in names for part in parts[name])]
    if selection.query is not None:
        is_taken = selection.name in (*known, MANIFEST, DICTIONARY)
        if is_taken or not re.fullmatch(r"[a-z][a-z0-9_]{0,27}", selection.name):
            raise TilthouseError("A query's name is up to 28 small letters, digits and '_', and no table's.")
        tables.append(_of_query(connection, selection.name, selection.query))
    return Export(connection, list({table.name: table for table in tables}.values()))


def _published(connection: duckdb.DuckDBPyConnection) -> Iterator[ExportTable]:
    by_table: dict[tuple[str, str], list[ExportColumn]] = {}
    for row in records(connection, query_file("exported_columns")):
        by_table.setdefault((row["table_name"], row["about"]), []).append(
            ExportColumn(row["column_name"], row["data_type"], row["comment"])
        )
    for (name, about), columns in by_table.items():
        names, selected = {column.name for column in columns}, "*"
        if {"site", "dataset"} <= names:
            columns.append(_DATASET_KEY)
            selected += ", site || '/' || dataset as dataset_key"
        if "period" in names and name not in _NEVER_SPLIT:
            columns.append(_PERIOD_KIND)
            selected += f", {_KIND_OF_PERIOD} as period_kind"
        yield ExportTable(name, about, columns, f"select {selected} from {name}")


def _split(table: ExportTable) -> list[ExportTable]:
    """Months apart from seasons and the year, so that a sum does not count a month three times."""
    if _PERIOD_KIND not in table.columns:
        return [table]
    return [
        replace(
            table,
            name=f"{table.name}_{part}",
            about=f"{table.about} Here, the {part} alone.",
            query=f"from ({table.query}) where period_kind = '{kind}'",
        )
        for part, kind in _PARTS.items()
    ]


def _of_query(connection: duckdb.DuckDBPyConnection, name: str, sql: str) -> ExportTable:
    try:
        statements = connection.extract_statements(sql)
        if len(statements) != 1 or statements[0].type != duckdb.StatementType.SELECT:
            # DuckDB turns a pivot that has to find its own columns into several statements.
            hint = " A PIVOT must list its columns, as in: on band in ('broadband', 'uv')."
            raise TilthouseError("The query must be one SELECT." + (hint if "pivot" in sql.lower() else ""))
        # As a view it may end in a semicolon or a comment, and its columns get distinct names.
        connection.execute(f"create temp view _exported as {statements[0].query}")
        return ExportTable(name, "A query of your own.", _columns_of(connection, "from _exported"), "from _exported")
    except duckdb.Error as error:
        raise TilthouseError(explain_query_error(error, connection)) from error


def _columns_of(connection: duckdb.DuckDBPyConnection, query: str) -> list[ExportColumn]:
    return [ExportColumn(row["column_name"], row["column_type"]) for row in records(connection, f"describe {query}")]
