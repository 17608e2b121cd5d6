"""Giving back a store's unused room. DuckDB uses it again but seldom shortens the file, which every publish copies."""

import logging
import os
from pathlib import Path

import duckdb

from warehouse.db.sqlfiles import identifier, literal, value

log = logging.getLogger("tilthouse")

# A full refresh leaves less than this free, and would fill it again.
_MOST_FREE_SHARE = 0.5
_LEAST_FREE_BYTES = 32e6


def compact_copy(connection: duckdb.DuckDBPyConnection, draft: Path) -> bool:
    """Write the database anew as `draft`, if much of its file is free. It must have been checkpointed.

    False if that is not worth it or fails, as on a full disk: the store is as good without.
    """
    sizes = "select (free_blocks * block_size, total_blocks * block_size) from pragma_database_size()"
    free_bytes, total_bytes = value(connection, f"{sizes} where database_name = current_database()")
    if free_bytes < max(_MOST_FREE_SHARE * total_bytes, _LEAST_FREE_BYTES):
        return False
    _discard(draft)
    store = identifier(value(connection, "select current_database()"))
    try:
        connection.execute(f"attach {literal(str(draft))} as compact")
        connection.execute(f"copy from database {store} to compact; checkpoint compact; detach compact")
        with draft.open("r+b") as file:
            os.fsync(file.fileno())
    except (duckdb.Error, OSError) as error:
        log.debug("The store was not compacted: %s", error)
        connection.close()  # Windows cannot delete the draft while it is attached
        _discard(draft)
        return False
    return True


def _discard(draft: Path) -> None:
    draft.unlink(missing_ok=True)
    draft.with_name(f"{draft.name}.wal").unlink(missing_ok=True)
