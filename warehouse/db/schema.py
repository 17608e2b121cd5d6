"""Bringing a warehouse's tables and views up to date.

What users stored changes only through the numbered folders of sql/migrations. A result table follows its file in
sql/tables/results, and keeps its rows. Views hold no data, so they are made anew. A large table that is still
stored row by row is packed, and a view takes its place.
"""

import hashlib
import tomllib
from functools import cache
from typing import Any

from duckdb import DuckDBPyConnection

from warehouse.db.definitions import Definition, by_name, definitions, referred_to
from warehouse.db.packing import PACKED, ROWS_AT_ONCE, insert_rows, unpacking_sql
from warehouse.db.sqlfiles import SQL_ROOT, literal, query_file, records, scripts, value
from warehouse.errors import TilthouseError

MIGRATIONS = sorted((SQL_ROOT / "migrations").glob("[0-9]*"))

_GLOSSARY = SQL_ROOT / "glossary.toml"
_OF_A_CODE = "The code of {}, which stays when the wording changes. Several are separated by commas."


def format_version(connection: DuckDBPyConnection) -> int:
    """The warehouse's format, 0 if it is empty. One that this version cannot know is refused."""
    has_info = value(
        connection,
        "select count(*) from duckdb_tables() where database_name = current_database() and table_name = ?",
        "warehouse_info",
    )
    version: int = value(connection, "select format_version from warehouse_info") if has_info else 0
    if version > len(MIGRATIONS):
        raise TilthouseError(
            f"This warehouse has format {version}, written by a newer Tilthouse; this one reads up to format "
            f"{len(MIGRATIONS)}. Upgrade Tilthouse to open it."
        )
    return version


def is_current(connection: DuckDBPyConnection) -> bool:
    """Whether `upgrade` has nothing to do."""
    if format_version(connection) < len(MIGRATIONS):
        return False
    return bool(value(connection, "select views_hash from warehouse_info") == _views_hash())


def upgrade(connection: DuckDBPyConnection) -> None:
    """Apply the missing migrations and the present definitions, inside the caller's transaction."""
    for folder in MIGRATIONS[format_version(connection) :]:
        connection.execute("".join(scripts(folder)))
    present = {row["name"]: row for row in records(connection, query_file("objects"))}
    # A view that has become a table gives its rows before the tables under it change.
    for table in sorted(definitions("tables/results"), key=lambda one: one.name not in _views(present)):
        if table.name not in PACKED:
            _follow(connection, table, present.pop(table.name, None))
    for name in _views(present):
        connection.execute(f"drop view {name}")
    for name in PACKED:
        if name in present and present[name]["kind"] == "table":
            _pack(connection, name)
        connection.execute(f"create view {name} as {unpacking_sql(name)}")
    connection.execute("create schema if not exists bi")
    for view in definitions("views"):
        connection.execute(view.sql)
    _describe(connection)
    connection.execute("update warehouse_info set format_version = ?, views_hash = ?", [len(MIGRATIONS), _views_hash()])


def _views(present: dict[str, dict[str, Any]]) -> list[str]:
    return [name for name, row in present.items() if row["kind"] == "view"]


def _follow(connection: DuckDBPyConnection, table: Definition, present: dict[str, Any] | None) -> None:
    """Make a result table as its file says. Its rows keep the columns that remain, and are NULL in new ones."""
    if present is None:
        connection.execute(table.sql)
    elif (present["kind"], present["columns"]) != ("table", table.declarations):
        stored = connection.sql(f"from {table.name}").columns
        kept = ", ".join(name for name, _ in table.columns if name in stored)
        connection.execute(
            f"create table internal.kept_rows as select {kept} from {table.name}; drop {present['kind']} {table.name};"
            f"{table.sql} insert into {table.name} by name from internal.kept_rows; drop table internal.kept_rows"
        )


def _pack(connection: DuckDBPyConnection, table: str) -> None:
    """Move a table's rows to its packed form, a part at a time to bound the memory, and drop it."""
    declared = dict(by_name()[table].columns)
    kept = ", ".join(name for name in connection.sql(f"from {table}").columns if name in declared)
    parts = f"select min(rowid), max(rowid) from {table} group by rowid // {ROWS_AT_ONCE} order by 1"
    for first, last in connection.execute(parts).fetchall():
        rows = connection.sql(f"select {kept} from {table} where rowid between {first} and {last}").to_arrow_table()
        insert_rows(connection, table, rows)
    connection.execute(f"drop table {table}")


@cache
def _views_hash() -> str:
    texts = [one.sql for one in (*definitions("tables"), *definitions("views"))]
    texts += map(unpacking_sql, PACKED)
    return hashlib.sha256("".join([*texts, _GLOSSARY.read_text(encoding="utf-8")]).encode()).hexdigest()[:16]


def _describe(connection: DuckDBPyConnection) -> None:
    """A column without a comment takes that of the glossary, or in a view that of the column that it comes from."""
    glossary = tomllib.loads(_GLOSSARY.read_text(encoding="utf-8"))
    described: dict[str, dict[str, str]] = {}
    statements = []
    for one in (*definitions("tables"), *definitions("views")):
        if one.kind == "macro":
            continue
        known: dict[str, str] = {}
        for source in reversed(referred_to(one.sql)):
            known |= described[source.name]
        known |= glossary | one.column_descriptions
        names = connection.sql(f"from {one.name}").columns
        known |= {f"{name}_code": _OF_A_CODE.format(name) for name in names}
        described[one.name] = {name: known[name] for name in names if name in known}
        kind = "view" if one.name in PACKED else one.kind
        statements.append(f"comment on {kind} {one.name} is {literal(one.description)}")
        for name, description in described[one.name].items():
            statements.append(f'comment on column {one.name}."{name}" is {literal(description)}')
    connection.execute(";".join(statements))
