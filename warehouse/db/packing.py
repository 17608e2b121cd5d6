"""The large tables that the store keeps packed, and the SQL that unpacks them.

Such a table is a view in the store, with the name, columns and values that its file declares. So only what inserts or
deletes its rows has to know. `packers.py` packs them.
"""

from typing import TYPE_CHECKING

from duckdb import DuckDBPyConnection

from warehouse.db.definitions import by_name
from warehouse.db.sqlfiles import query_file

if TYPE_CHECKING:
    import pyarrow as pa

IN_RUNS = {
    "radiation": "internal.radiation_runs",
    "weather": "internal.weather_runs",
    "internal.steps": "internal.step_runs",
}
"""The series that are stored a run of consecutive steps to a row, each with the table of its runs."""
PACKED = IN_RUNS | {"internal.tilt_curves": "internal.curve_bends"}
ROWS_AT_ONCE = 250_000
"""So many are packed together, which bounds the memory for a long record."""


def stored_name(table: str) -> str:
    """The table that holds a table's rows. It has the same `site`, `dataset` and `band` to delete them by."""
    return PACKED.get(table, table)


def insert_rows(connection: DuckDBPyConnection, table: str, rows: "pa.Table", **keys: object) -> None:
    """Add rows to any table, with the same `keys` on each, inside the caller's transaction."""
    if table not in PACKED:
        _insert(connection, table, rows, keys)
        return
    from warehouse.db.packers import pack  # readers import this module, and need neither NumPy nor Arrow

    for first in range(0, len(rows), ROWS_AT_ONCE):
        _insert(connection, PACKED[table], pack(table, rows.slice(first, ROWS_AT_ONCE)), keys)


def _insert(connection: DuckDBPyConnection, table: str, _new_rows: "pa.Table", keys: dict[str, object]) -> None:
    """DuckDB finds the rows by their variable's name, in half the time that registering them takes."""
    constants = "".join(f", ? as {name}" for name in keys)
    connection.execute(f"insert into {table} by name select *{constants} from _new_rows", list(keys.values()))


def unpacking_sql(table: str) -> str:
    """The query of a packed table's view."""
    return steps_of_runs_sql(table) if table in IN_RUNS else query_file("unbent_curves")


def steps_of_runs_sql(table: str, condition: str = "true") -> str:
    """A query for a series' rows, from those of its runs that meet a condition."""
    stored_kinds, columns = dict(by_name()[IN_RUNS[table]].columns), []
    dark = "dark_count" if "dark_count" in stored_kinds else "0"
    for name, kind in by_name()[table].columns:
        if name == "start_utc":
            columns.append(f"first_utc + to_seconds((step_count - {dark} + from_end) * duration_s) as start_utc")
        elif stored_kinds[name].endswith("[]"):
            is_left_out = f"len({name}) < -from_end or (from_end >= 0 and {name} is not null)"
            columns.append(f"case when {is_left_out} then 0 else {name}[from_end] end::{kind} as {name}")
        else:
            columns.append(name)
    steps = f"select *, unnest(range({dark} - step_count, {dark})) as from_end from {IN_RUNS[table]} where {condition}"
    return f"select {', '.join(columns)} from ({steps})"
