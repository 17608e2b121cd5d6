"""A model's text, as DuckDB's parser understands it."""

import json
from collections.abc import Iterator
from typing import Any

import duckdb

from warehouse.connection import one_select
from warehouse.db.sqlfiles import value
from warehouse.errors import TilthouseError

# They run text as SQL, which would hide what a model reads or does.
_INDIRECT = ("query", "query_table", "json_execute_serialized_sql")
_READING_NODES = ("SELECT_NODE", "SET_OPERATION_NODE", "RECURSIVE_CTE_NODE", "CTE_NODE")


def models_named(parser: duckdb.DuckDBPyConnection, sql: str) -> set[str]:
    """Each NAME of a `models.NAME` in one SELECT. Any other text is refused."""
    tree = json.loads(value(parser, "select json_serialize_sql(?)", one_select(parser, sql)))
    if tree["error"]:
        raise TilthouseError("The query must be one SELECT.")
    named = set()
    for node in _nodes(tree):
        kind = node.get("type")
        if isinstance(kind, str) and kind.endswith("_NODE") and kind not in _READING_NODES:
            raise TilthouseError("A model only reads. Take the INSERT, UPDATE, DELETE or COPY out of it.")
        if kind == "TABLE_FUNCTION" and (function := node["function"].get("function_name", "")).lower() in _INDIRECT:
            raise TilthouseError(f"A model cannot call {function}(). Name the table after FROM.")
        if kind == "BASE_TABLE" and node["schema_name"].lower() == "models":
            named.add(node["table_name"])
        # A table that is given to a macro, such as histogram(), is parsed as a column.
        if kind == "COLUMN_REF" and len(path := node["column_names"]) == 2 and path[0].lower() == "models":
            named.add(path[1])
    return named


def _nodes(tree: Any) -> Iterator[dict[str, Any]]:
    waiting = [tree]
    while waiting:
        item = waiting.pop()
        if isinstance(item, dict):
            yield item
            waiting += item.values()
        elif isinstance(item, list):
            waiting += item
