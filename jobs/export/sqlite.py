"""One SQLite file. It has no type for dates, so they are ISO text in columns that are declared as dates."""

import sqlite3
from contextlib import closing
from datetime import date
from pathlib import Path

from jobs.export.model import Export
from jobs.own_files import SQLITE_APPLICATION_ID
from warehouse.db.sqlfiles import identifier
from warehouse.errors import TilthouseError

_TYPES = {"VARCHAR": "TEXT", "DOUBLE": "REAL", "BIGINT": "INTEGER"}


def write(export: Export, path: Path) -> None:
    try:
        with closing(sqlite3.connect(path)) as database, database:
            database.execute("pragma journal_mode = off")  # it is a draft until it is whole
            database.execute(f"pragma application_id = {int.from_bytes(SQLITE_APPLICATION_ID)}")
            for table in export.with_notes():
                columns = (
                    f"{identifier(one.name)} {_TYPES.get(one.plain_type, one.plain_type)}" for one in table.columns
                )
                declarations = ", ".join([*columns, *map(str, table.keys)])
                database.execute(f"create table {identifier(table.name)} ({declarations})")
                rows = ([str(cell) if isinstance(cell, date) else cell for cell in row] for row in export.rows(table))
                database.executemany(
                    f"insert into {identifier(table.name)} values ({', '.join('?' * len(table.columns))})", rows
                )
    except sqlite3.Error as error:
        raise TilthouseError(f"The SQLite file cannot be written: {error}.") from error
