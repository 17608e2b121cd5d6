"""The data dictionary, as Markdown, from the comments in an empty warehouse."""

import sys

import duckdb

from warehouse.db import schema
from warehouse.db.sqlfiles import NO_DOWNLOADS, records

_INTRODUCTION = """# Data dictionary

Every table and view here works in a plain DuckDB client. The schema `internal` is not part of the interface.
[SQL](sql.md) has the functions that `tilthouse query` adds. This page is made by `make dictionary` from the
warehouse's own comments."""

_OBJECTS = """
    with objects as (
        select table_name as name, comment, schema_name, database_name from duckdb_tables()
        union all
        select view_name, comment, schema_name, database_name from duckdb_views()
    )
    select name, comment from objects where schema_name = 'main' and database_name = current_database() order by name
"""
_COLUMNS = """
    select column_name, lower(data_type) as data_type, comment from duckdb_columns()
    where schema_name = 'main' and table_name = ? order by column_index
"""


def data_dictionary() -> str:
    parts = [_INTRODUCTION]
    with duckdb.connect(config=NO_DOWNLOADS) as connection:
        schema.upgrade(connection)
        for table in records(connection, _OBJECTS):
            rows = [
                "| `{column_name}` | {data_type} | {comment} |".format_map(column)
                for column in records(connection, _COLUMNS, table["name"])
            ]
            listing = "\n".join(["| Column | Type | Meaning |", "|---|---|---|", *rows])
            parts += [f"## {table['name']}", table["comment"], listing]
    return "\n\n".join(parts) + "\n"


if __name__ == "__main__":
    sys.stdout.buffer.write(data_dictionary().encode())
