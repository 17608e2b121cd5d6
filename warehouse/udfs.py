"""The polars expressions of `warehouse.expressions` as SQL functions.

Each is registered under its name with a leading underscore. A macro in sql/session gives it its public name, named
arguments and defaults, which DuckDB's Python functions cannot have.
"""

from collections.abc import Callable
from functools import cache
from inspect import Parameter, Signature
from typing import Any

import duckdb
from duckdb.func import FunctionNullHandling, PythonUDFType

from warehouse.db.sqlfiles import SQL_ROOT, scripts, value

# name: (argument types, result type)
FUNCTIONS = {
    "sun_position": (
        ("timestamp", *["double"] * 4),
        "struct(zenith_deg double, apparent_zenith_deg double, azimuth_deg double)",
    ),
    "shaded_irradiance": (("timestamp", *["double"] * 8, "varchar", "double", "double", "varchar"), "double"),
    "uv_from_ghi": (("double", "double"), "struct(uva double, uvb double)"),
}


def add_functions(connection: duckdb.DuckDBPyConnection) -> None:
    """Give a connection the UDFs, and the temporary macros and views built on them, unless it has them."""
    if value(connection, "select count(*) from duckdb_views() where temporary and view_name = 'optimum_series'"):
        return
    for name, (arguments, result) in FUNCTIONS.items():
        connection.create_function(
            f"_{name}",
            _on_arrow(name),
            [connection.sqltype(argument) for argument in arguments],
            connection.sqltype(result),
            type=PythonUDFType.ARROW,
            null_handling=FunctionNullHandling.SPECIAL,
        )
    for script in scripts(SQL_ROOT / "session"):
        connection.execute(script)


@cache  # also keeps the function alive: DuckDB crashes if it calls one that was collected
def _on_arrow(name: str) -> Callable[..., Any]:
    def call(*arrays: Any) -> Any:
        # Imported at the first call, so that a query without solar functions starts quickly.
        import polars as pl

        from warehouse import expressions

        frame = pl.DataFrame({f"argument_{place}": array for place, array in enumerate(arrays)})
        return frame.select(getattr(expressions, name)(*map(pl.col, frame.columns))).to_series().to_arrow()

    # DuckDB counts the parameters.
    places = range(len(FUNCTIONS[name][0]))
    call.__signature__ = Signature([Parameter(f"a{n}", Parameter.POSITIONAL_ONLY) for n in places])  # type: ignore[attr-defined]
    return call
