"""A PostgreSQL schema, in one transaction. Tables are emptied and filled, not dropped, so users' views on them last."""

import re
from typing import Any
from urllib.parse import unquote

from jobs.export.model import DICTIONARY, Export, ExportTable
from jobs.feedback import needing_extra
from jobs.own_files import MANIFEST
from jobs.secrets import Secrets
from warehouse.db.sqlfiles import identifier, literal, query_file
from warehouse.errors import TilthouseError

_MARK = "Exported by Tilthouse."
_STAR_MARK = "Exported by Tilthouse, with --model star."
_TYPES = {"VARCHAR": "text", "DOUBLE": "double precision", "TIMESTAMP": "timestamp without time zone"}


def is_address(destination: str) -> bool:
    return destination.startswith(("postgresql://", "postgres://"))


def write(export: Export, address: str, schema: str) -> None:
    """Fill a schema, or on any error leave it as it was. ${NAME} in the address stands for a secret."""
    with needing_extra("postgres", "PostgreSQL"):
        from adbc_driver_postgresql import dbapi
    if not 0 < len(schema.encode()) <= 63:
        raise TilthouseError("A schema's name has 1 to 63 characters.")
    secrets = Secrets()
    secrets.get("PGPASSWORD")
    address = secrets.fill_in(address, is_url=True)
    for typed in re.findall(r"://[^:/@]*:(.+)@|password=([^&]+)", address):
        secrets.add(*filter(None, (*typed, *map(unquote, typed))))
    # libpq would take a piece of such a password for the host or the port, and quote it in its error.
    if re.match(r"\w+://([^/]*@[^/?]*@|[^/]*/[^?]*@)", address):
        raise TilthouseError("In an address, write a password's @ as %40 and its / as %2F, or set PGPASSWORD.")
    if "connect_timeout" not in address:
        address += f"{'&' if '?' in address else '?'}connect_timeout=30"
    try:
        with dbapi.connect(address) as server, server.cursor() as cursor:
            _fill(cursor, export, schema)
            server.commit()
    except dbapi.Error as error:
        reply = " ".join(secrets.hide(str(error)).split()).partition(" Query was")[0]
        said = re.sub(r"^[A-Z_]+: (\[libpq\] )?", "", reply)
        raise TilthouseError(f"PostgreSQL was left as it was. It said: {said[:400]}") from None


def _fill(cursor: Any, export: Export, schema: str) -> None:
    cursor.execute("set local standard_conforming_strings = on")
    cursor.execute("set local lock_timeout = '5min'")
    # Two exports at once would each delete only the rows that they can see, and so double them.
    cursor.execute(f"select pg_advisory_xact_lock(hashtext({literal(schema)}))::text")
    cursor.fetchall()
    cursor.execute(query_file("postgres_columns").format(schema=literal(schema)))
    there: dict[str, dict[str, str]] = {}
    comments: dict[str, str] = {}
    for name, comment, column, kind in cursor.fetchall():
        there.setdefault(name, {})[column] = kind
        comments[name] = comment or ""
    # Asking first spares a user who owns the schema the right to create others.
    cursor.execute(f"select 1 from pg_namespace where nspname = {literal(schema)}")
    if not cursor.fetchall():
        cursor.execute(f"create schema {identifier(schema)}")
    for table in export.with_notes():
        target = f"{identifier(schema)}.{identifier(table.name)}"
        if table.name in comments and not comments[table.name].endswith(_mark(table)):
            is_ours = comments[table.name].endswith((_MARK, _STAR_MARK))
            problem = "is from an export with another --model" if is_ours else "is not an export of Tilthouse"
            raise TilthouseError(f"{target} exists and {problem}. Choose another --schema.")
        # One by one: ADBC's executescript would commit what has been done so far.
        for statement in _shaping(table, target, there.get(table.name)):
            cursor.execute(statement)
        # Tables of an earlier export that this one lacks stay, and so do their entries.
        named = ", ".join(literal(one.name) for one in export.tables)
        own_rows = f"table_name in ({named})" if table.name in (MANIFEST, DICTIONARY) else "true"
        cursor.execute(f"delete from {target} where {own_rows}")
        for batch in export.batches(table):
            cursor.adbc_ingest(table.name, batch, mode="append", db_schema_name=schema)
    _declare_keys(cursor, export, schema)


def _mark(table: ExportTable) -> str:
    """The two models share some names of tables, such as sites, but not their columns or rows."""
    return _STAR_MARK if table.keys else _MARK


def _declare_keys(cursor: Any, export: Export, schema: str) -> None:
    """Those that an earlier export has not declared."""
    cursor.execute("set constraints all immediate")  # a table with checks pending cannot be altered
    cursor.execute(f"set local search_path = {identifier(schema)}")
    cursor.execute(query_file("postgres_keys").format(schema=literal(schema)))
    declared = {name for (name,) in cursor.fetchall()}
    for table in export.tables:
        for key in table.keys:
            if key.name not in declared:
                cursor.execute(f"alter table {identifier(schema)}.{identifier(table.name)} add {key}")


def _shaping(table: ExportTable, target: str, there: dict[str, str] | None) -> list[str]:
    statements = [f"create table {target} ()"] if there is None else []
    for column in table.columns:
        name, kind = identifier(column.name), _TYPES.get(column.plain_type, column.plain_type.lower())
        if column.name not in (there or {}):
            statements.append(f"alter table {target} add column {name} {kind}")
            statements += [f"comment on column {target}.{name} is {literal(column.comment or '')}"]
        elif there and there[column.name] != kind:
            statements.append(f"alter table {target} alter column {name} type {kind} using null")
    return [*statements, f"comment on table {target} is {literal(f'{table.about} {_mark(table)}')}"]
