"""The tables of the schema `models`, and their rows in `model_status`."""

from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any

import pyarrow as pa

from warehouse.db.sqlfiles import identifier, literal, value
from warehouse.db.store import Store

Row = dict[str, Any]


def replace(store: Store, row: Row, earlier: Row, rows: pa.RecordBatchReader, types: dict[str, str]) -> None:
    """Give a model new rows. `types` are those of the columns before they went through Arrow, where known."""
    table = _table(row["name"])
    columns = ", ".join(f"{identifier(name)}::{kind} as {identifier(name)}" for name, kind in types.items())
    store.connection.register("_model_rows", rows)
    try:
        with _change(store, earlier):
            if earlier:
                store.connection.execute(f"drop table if exists {_table(earlier['name'])}")
            creation = f"create or replace table {table} as select {columns or '*'} from _model_rows"
            row_count = value(store.connection, creation)
            about = f"Your own table, from models/{row['file_name']}."
            store.connection.execute(f"comment on table {table} is {literal(about)}")
            store.insert("model_status", **row, row_count=row_count, revision=store.revision)
    finally:
        store.connection.unregister("_model_rows")


def note_failure(store: Store, row: Row, earlier: Row) -> None:
    """The table stays as it is, under the name that it has."""
    kept = {key: earlier[key] for key in ("name", "row_count", "computed_utc") if earlier.get("computed_utc")}
    with _change(store, earlier):
        store.insert("model_status", **(row | kept), revision=store.revision)


def drop(store: Store, name: str) -> None:
    with _change(store, {"name": name}):
        store.connection.execute(f"drop table if exists {_table(name)}")


def _table(name: str) -> str:
    return f"models.{identifier(name)}"


@contextmanager
def _change(store: Store, earlier: Row) -> Iterator[None]:
    """It raises the warehouse's revision, but changes no data: the models that were up to date with that still are."""
    with store.change():
        store.connection.execute("delete from model_status where name = ?", [earlier.get("name")])
        yield
        store.connection.execute("update model_status set revision = revision + 1 where revision = ?", [store.revision])
