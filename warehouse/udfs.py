"""The polars expressions of `warehouse.expressions` as SQL functions.

Each is registered under its name with a leading underscore. A macro in sql/udf gives it its public name, named
arguments and defaults, which DuckDB's Python functions cannot have.
"""

from collections.abc import Callable
from functools import cache, wraps
from inspect import Parameter, Signature, signature
from itertools import accumulate
from threading import Lock
from typing import Any

import duckdb
from duckdb.func import FunctionNullHandling, PythonUDFType

from warehouse.db.definitions import definitions
from warehouse.db.sqlfiles import value

# name: (argument types, result type)
FUNCTIONS = {
    "sun_position": (
        ("timestamp", *["double"] * 4),
        "struct(zenith_deg double, apparent_zenith_deg double, azimuth_deg double)",
    ),
    "shaded_irradiance": (("timestamp", *["double"] * 8, "varchar", "double", "double", "varchar", "double"), "double"),
    "uv_from_ghi": (("double", "double"), "struct(uva double, uvb double)"),
    "best_orientation": (
        (
            "struct(start_utc timestamp, duration_s double, latitude_deg double, longitude_deg double, "
            "ghi_w_m2 double, dni_w_m2 double, dhi_w_m2 double, weight double, facing varchar, sky_model varchar, "
            "albedo double)[]",
        ),
        "struct(tilt_deg integer, azimuth_deg integer, irradiation_wh_m2 double)",
    ),
    "scores": (
        ("double[]", "double[]"),
        "struct(reference_mean double, bias double, rmse double, mean_absolute double, r double)",
    ),
    "mean_day_h": (("double", "double"), "double"),
    "is_whole_day": (("double",), "boolean"),
}


def add_functions(connection: duckdb.DuckDBPyConnection) -> None:
    """Give a connection the UDFs, and the temporary macros and views built on them, unless it has them."""
    if value(connection, "select count(*) from duckdb_views() where temporary and view_name = 'optimum_series'"):
        return
    register_udfs(connection)
    for definition in definitions("udf"):
        connection.execute(definition.sql)


def register_udfs(connection: duckdb.DuckDBPyConnection) -> None:
    """Give a connection the UDFs alone, under their private names."""
    for name, (arguments, result) in FUNCTIONS.items():
        connection.create_function(
            f"_{name}",
            _on_arrow(name),
            [connection.sqltype(argument) for argument in arguments],
            connection.sqltype(result),
            type=PythonUDFType.ARROW,
            null_handling=FunctionNullHandling.SPECIAL,
        )


def register_table_udf(connection: duckdb.DuckDBPyConnection, function: Callable[..., Any], result: str) -> None:
    """Give a connection a function from texts to an Arrow table, as a UDF whose list of rows a macro unnests."""
    one_at_a_time = Lock()  # DuckDB calls from several threads

    @wraps(function)
    def call(*arrays: Any) -> Any:
        import pyarrow as pa

        with one_at_a_time:
            tables = [function(*texts) for texts in zip(*(array.to_pylist() for array in arrays), strict=True)]
        rows = pa.concat_tables(tables).to_struct_array().combine_chunks()
        return pa.ListArray.from_arrays([0, *accumulate(map(len, tables))], rows)

    connection.create_function(
        f"_{function.__name__}",
        call,
        [connection.sqltype("varchar")] * len(signature(function).parameters),
        connection.sqltype(result),
        type=PythonUDFType.ARROW,
        null_handling=FunctionNullHandling.SPECIAL,
        side_effects=True,  # or the planner would compute it too
    )


@cache  # also keeps the function alive: DuckDB crashes if it calls one that was collected
def _on_arrow(name: str) -> Callable[..., Any]:
    def call(*arrays: Any) -> Any:
        # Imported at the first call, so that a query without solar functions starts quickly.
        import polars as pl
        import pyarrow as pa

        from warehouse.expressions import for_sql

        frame = pl.DataFrame(pa.table(list(arrays), [f"argument_{place}" for place in range(len(arrays))]).to_reader())
        return frame.select(getattr(for_sql, name)(*map(pl.col, frame.columns))).to_series().to_arrow()

    # DuckDB counts the parameters.
    places = range(len(FUNCTIONS[name][0]))
    call.__signature__ = Signature([Parameter(f"a{n}", Parameter.POSITIONAL_ONLY) for n in places])  # type: ignore[attr-defined]
    return call
