"""Which tables an export holds, shaped so that a BI tool relates them without surprises."""

import difflib
import hashlib
import re
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field, replace
from datetime import datetime
from functools import partial
from typing import Any, NamedTuple

import duckdb
import pyarrow as pa

from jobs.export import star
from jobs.feedback import counted
from jobs.own_files import DATASET_KEY, MANIFEST
from tiltcore.periods import MONTHS, SEASONS
from warehouse import stopping
from warehouse.connection import explain_query_error, one_select
from warehouse.db.runs import utc_now
from warehouse.db.sqlfiles import identifier, query_file, records
from warehouse.errors import TilthouseError
from warehouse.folder import shortened
from warehouse.names import slug

DICTIONARY = "data_dictionary"

_DAILY = ("resource_daily", "treatment_daily", "aerosol_daily")
_SERIES = ("radiation", "weather", "aerosol", "system_measurements", *_DAILY)
_GRID = ("tilted_irradiation",)
_HOUSEKEEPING = ("warehouse_info", "job_runs", "loads", "feed_files", "feed_watermarks", "model_status")
# These have months alone, or are keyed by something else.
_NEVER_SPLIT = (
    *("periods", "regression_fits", "sodis_feasibility", "treatment_flow", "atmosphere_monthly"),
    *("atlas_months", "atlas_region_months", "pv_mean_day"),
)
# One has primary datasets alone; the other is measured, and no dataset of it stands in for another.
_WITHOUT_PRIMARY = ("site_summary", "system_measurements")
_PARTS = {"months": "month", "seasons": "season", "year": "year"}
_KIND_OF_PERIOD = f"case when period = 'year' then 'year' when period in {SEASONS} then 'season' else 'month' end"
_MONTH_ORDER = f"list_position({list(MONTHS)}, period)"
_PLAIN_TYPES = ("BOOLEAN", "INTEGER", "BIGINT", "DOUBLE", "VARCHAR", "DATE", "TIMESTAMP")
_NOT_IN_PARQUET = r"HUGEINT|INTERVAL|UNION|VARIANT|BIGNUM|\bBIT\b|TIME WITH TIME ZONE"
_LONGEST_NAME_BYTES = 63  # PostgreSQL's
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
    model: str = "full"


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


_DATASET_KEY = ExportColumn(DATASET_KEY, "VARCHAR", "The site and the dataset in one, to relate to datasets by.")
_PERIOD_KIND = ExportColumn("period_kind", "VARCHAR", "month, season or year.")
_IS_PRIMARY = ExportColumn("is_primary", "BOOLEAN", "True for the dataset that stands for the site in this table.")


@dataclass(frozen=True)
class ExportTable:
    name: str
    about: str
    columns: list[ExportColumn]
    query: str
    keys: Sequence[star.Key] = ()
    """Only the tables of the star have any."""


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
    if selection.model == "star":
        return Export(connection, _star(connection, selection.tables))
    whole = {table.name: table for table in _published(connection)}
    parts = {name: _split(table) for name, table in whole.items()}
    models = _models(connection)
    whole |= {table.name: table for table in models.values()}
    parts |= {table.name: [table] for table in models.values()}
    known = whole | models | {part.name: part for split in parts.values() for part in split}
    if unknown := [name for name in selection.tables if name not in known]:
        hint = "".join(f" Did you mean {name}?" for name in difflib.get_close_matches(unknown[0], known, 1))
        if unknown[0].removeprefix("bi.") in star.PRIMARY_KEYS:
            hint = f" For the star's, give --model star --table {unknown[0].removeprefix('bi.')}."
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


def _in_schema(connection: duckdb.DuckDBPyConnection, schema: str) -> Iterator[ExportTable]:
    by_table: dict[tuple[str, str], list[ExportColumn]] = {}
    for row in records(connection, query_file("exported_columns"), schema):
        by_table.setdefault((row["table_name"], row["about"]), []).append(
            ExportColumn(row["column_name"], row["data_type"], row["comment"])
        )
    for (name, about), columns in by_table.items():
        yield ExportTable(name, about, columns, f"from {schema}.{name}")


def _star(connection: duckdb.DuckDBPyConnection, chosen: Sequence[str]) -> list[ExportTable]:
    if unknown := [name for name in chosen if name not in star.PRIMARY_KEYS]:
        raise TilthouseError(f"The star has no table {unknown[0]!r}. It has {', '.join(star.PRIMARY_KEYS)}.")
    views = {view.name: view for view in _in_schema(connection, "bi")}
    names = [name for name in star.PRIMARY_KEYS if name in chosen or not chosen]
    tables = []
    for name in names:
        columns = [column.name for column in views[name].columns]
        order = ", ".join(_MONTH_ORDER if key == "period" else key for key in star.PRIMARY_KEYS[name])
        query = f"{views[name].query} order by {order}"
        tables.append(replace(views[name], query=query, keys=star.keys_of(name, columns, names)))
    return tables


def _published(connection: duckdb.DuckDBPyConnection) -> Iterator[ExportTable]:
    """The public tables, with the columns that an export adds."""
    connection.execute(f"create or replace temp table _primaries as {query_file('exported_primaries')}")
    for table in _in_schema(connection, "main"):
        names, added = {column.name for column in table.columns}, {}
        if {"site", "dataset"} <= names:
            added[_DATASET_KEY] = "site || '/' || dataset"
        if "period" in names and table.name not in _NEVER_SPLIT:
            added[_PERIOD_KIND] = _KIND_OF_PERIOD
        if {"site", "dataset"} <= names and table.name not in _WITHOUT_PRIMARY:
            key = f"concat_ws('/', site, dataset, {_kind_of_primary(table.name, names)})"
            added[_IS_PRIMARY] = f"{key} in (select primary_key from _primaries)"
        selected = ", ".join(["*", *(f"{sql} as {column.name}" for column, sql in added.items())])
        yield replace(table, columns=[*table.columns, *added], query=f"select {selected} {table.query}")


def _kind_of_primary(table: str, columns: set[str]) -> str:
    """As SQL. A site's primary dataset may be one for broadband irradiation, another for UV and a third for aerosol."""
    if "band" in columns:
        return "band"
    if re.search("treatment|sodis", table):
        return "'uv'"
    if table in ("aerosol_impact", "aerosol_impact_hourly", "aerosol_inputs"):
        return "'aerosol'"
    if table in ("aerosol", "aerosol_daily", "aerosol_comparison", "atmosphere_monthly"):
        return "'atmosphere'"
    return "'any'"


def _models(connection: duckdb.DuckDBPyConnection) -> dict[str, ExportTable]:
    """Users' own tables as they are, by their names in SQL, with names that suit every destination."""
    rows = records(connection, query_file("model_columns"))
    plain_names = [f"models_{slug(row['table_name'], 255)}" for row in rows]
    tables, fitted = {}, partial(shortened, most_bytes=_LONGEST_NAME_BYTES)
    for row, name in zip(rows, plain_names, strict=True):
        own_name = row["table_name"]
        if plain_names.count(name) > 1 and name != f"models_{own_name.lower()}":
            name += f"_{hashlib.sha256(own_name.encode()).hexdigest()[:6]}"
        columns = [ExportColumn(fitted(one), kind) for one, kind in zip(row["names"], row["types"], strict=True)]
        renamed = ", ".join(identifier(column.name) for column in columns)
        query = f"from models.{identifier(own_name)} as model({renamed})"
        tables[f"models.{own_name}"] = ExportTable(fitted(name), row["about"], columns, query)
    return tables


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
        # As a view it may end in a semicolon or a comment, and its columns get distinct names.
        connection.execute(f"create temp view _exported as {one_select(connection, sql)}")
        return ExportTable(name, "A query of your own.", _columns_of(connection, "from _exported"), "from _exported")
    except duckdb.Error as error:
        raise TilthouseError(explain_query_error(error, connection)) from error


def _columns_of(connection: duckdb.DuckDBPyConnection, query: str) -> list[ExportColumn]:
    return [ExportColumn(row["column_name"], row["column_type"]) for row in records(connection, f"describe {query}")]
