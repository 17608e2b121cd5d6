"""The data dictionary, as Markdown, from the comments in an empty warehouse."""

import sys

import duckdb

from warehouse.db import schema
from warehouse.db.sqlfiles import NO_DOWNLOADS, query_file, records

_INTRODUCTION = """# Data dictionary

Every table and view here works in a plain DuckDB client. The schema `internal` is not part of the interface.
[SQL](sql.md) has the functions that `tilthouse query` adds. This page is made by `make dictionary` from the
warehouse's own comments."""


def data_dictionary() -> str:
    parts = [_INTRODUCTION]
    with duckdb.connect(config=NO_DOWNLOADS) as connection:
        schema.upgrade(connection)
        for table in records(connection, query_file("public_objects")):
            rows = [
                "| `{column_name}` | {data_type} | {comment} |".format_map(column)
                for column in records(connection, query_file("public_columns"), table["name"])
            ]
            listing = "\n".join(["| Column | Type | Meaning |", "|---|---|---|", *rows])
            parts += [f"## {table['name']}", table["comment"], listing]
    return "\n\n".join(parts) + "\n"


if __name__ == "__main__":
    sys.stdout.buffer.write(data_dictionary().encode())
