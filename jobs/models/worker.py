"""The process in which models run. It takes orders on standard input, and writes each one's rows to an Arrow file."""

import json
import os
import pickle
import queue
import signal
import sys
import threading
from collections.abc import Iterable
from pathlib import Path
from typing import Any, NamedTuple

import duckdb
import pyarrow as pa
from duckdb.sqltypes import DuckDBPyType

from jobs.feedback import explain
from warehouse.connection import add_solar_functions, attach, explain_query_error, one_select
from warehouse.db.sqlfiles import identifier
from warehouse.errors import TilthouseError
from warehouse.folder import Folder

_ROWS_AT_ONCE = 20_000
# Those that DuckDB 1.4 reads, and that pass through Arrow unchanged.
_KEPT_TYPES = {
    *("boolean", "tinyint", "smallint", "integer", "bigint", "hugeint", "float", "double", "decimal"),
    *("utinyint", "usmallint", "uinteger", "ubigint", "varchar", "blob", "uuid", "interval", "date", "time"),
    *("timestamp", "timestamp_s", "timestamp_ms", "timestamp_ns", "timestamp with time zone"),
}
_NESTED_TYPES = ("list", "array", "struct", "map")
# READ_ONLY alone leaves other files open to SQL, and even without external access the attached file can be overwritten.
_LOCK_DOWN = """
    set python_enable_replacements = false;
    set enable_external_access = false;
    set disabled_filesystems = 'LocalFileSystem';
    set lock_configuration = true;
"""


class Order(NamedTuple):
    sql: str | None
    source: Path
    """The database for `sql` to read; without that, a CSV or xlsx file."""
    root: Path
    """The warehouse's folder, whose settings `pv_series` follows."""
    output: Path
    memory_mb: int
    max_rows: int
    decimal: Any


def out_of_memory(memory_mb: int) -> str:
    return f"It needs more than {memory_mb:,} MB. Select less, or raise memory_mb under [models] in tilthouse.toml."


def carry_out(order: Order) -> dict[str, Any]:
    """The `types` of the columns and any `notes`; or else an `error`."""
    try:
        return _select(order, order.sql) if order.sql is not None else _read(order)
    except (MemoryError, duckdb.OutOfMemoryException):
        return {"error": out_of_memory(order.memory_mb)}
    except Exception as error:
        return {"error": explain(error)}


def _read(order: Order) -> dict[str, Any]:
    from jobs.models.tables import read_table  # polars is slow to import, and most queries do without it
    from jobs.readers.files.source import FileError

    try:
        rows, notes = read_table(order.source, order.decimal)
    except FileError as error:
        raise TilthouseError(f"Line {error.line}: {error}" if error.line else str(error)) from error
    table = rows.to_arrow()
    _write(order, table.schema, table.to_batches(_ROWS_AT_ONCE))
    return {"types": {}, "notes": notes}


def _select(order: Order, sql: str) -> dict[str, Any]:
    with attach(order.source) as connection:
        add_solar_functions(connection, Folder(order.root))
        connection.execute(f"set memory_limit = '{order.memory_mb}MB'; {_LOCK_DOWN}")
        try:
            # As a view it may end in a semicolon or a comment, and its columns get distinct names.
            connection.execute(f"create temp view _model as {one_select(connection, sql)}")
            model = connection.sql("from _model")
            rows = connection.sql(f"select {', '.join(map(_portable, model.columns, model.types))} from _model")
            types = dict(zip(rows.columns, map(str, rows.types), strict=True))
            reader = rows.to_arrow_reader(_ROWS_AT_ONCE)
            _write(order, reader.schema, reader)
        except (duckdb.Error, pa.ArrowException, OSError) as error:  # Arrow passes DuckDB's errors on as its own
            if "Out of Memory Error" in str(error):
                raise MemoryError from error
            if "Permission Error" in str(error) or "requires the extension" in str(error):
                raise TilthouseError(
                    "A model reads only the warehouse, not files or the network. Put a CSV or xlsx file in models/, "
                    "and select from models.NAME."
                ) from error
            raise TilthouseError(explain_query_error(error, connection)) from error
    return {"types": types, "notes": []}


def _portable(name: str, kind: DuckDBPyType) -> str:
    """A column as it is; or as text, which is JSON if it is nested."""
    column = identifier(name)
    if _is_kept(kind):
        return column
    return f"{f'to_json({column})' if kind.id in (*_NESTED_TYPES, 'tuple') else column}::varchar as {column}"


def _is_kept(kind: DuckDBPyType) -> bool:
    if kind.id not in _NESTED_TYPES:
        return kind.id in _KEPT_TYPES
    members = [member for _, member in kind.children if isinstance(member, DuckDBPyType)]
    return bool(members) and all(map(_is_kept, members))


def _write(order: Order, schema: pa.Schema, batches: Iterable[pa.RecordBatch]) -> None:
    row_count = size_bytes = 0
    with order.output.open("wb") as file, pa.ipc.new_stream(file, schema) as writer:
        for batch in batches:
            row_count, size_bytes = row_count + batch.num_rows, size_bytes + batch.nbytes
            if row_count > order.max_rows:
                raise TilthouseError(
                    f"It has more than {order.max_rows:,} rows. Check its joins, or raise max_rows under [models] in "
                    "tilthouse.toml."
                )
            if size_bytes > order.memory_mb * 1e6:
                raise MemoryError
            writer.write_batch(batch)


def _listen(orders: queue.SimpleQueue[Order]) -> None:
    """Ends the process once the coordinator is gone, even in mid-query, or it would keep the store from writers."""
    try:
        while True:
            orders.put(pickle.load(sys.stdin.buffer))
    finally:
        os._exit(0)


def serve() -> None:
    signal.signal(signal.SIGINT, signal.SIG_IGN)  # the coordinator decides when to stop
    orders: queue.SimpleQueue[Order] = queue.SimpleQueue()
    threading.Thread(target=_listen, args=[orders], daemon=True).start()
    with os.fdopen(os.dup(1), "w") as replies:
        os.dup2(os.open(os.devnull, os.O_WRONLY), 1)  # or a library's print would corrupt a reply
        print("{}", file=replies, flush=True)  # ready: starting is no part of a model's time
        while True:
            print(json.dumps(carry_out(orders.get())), file=replies, flush=True)


if __name__ == "__main__":
    serve()
