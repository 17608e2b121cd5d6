"""SQL models over some sites' tables, in an in-memory DuckDB that scans them where they are."""

from collections.abc import Iterable, Iterator
from dataclasses import asdict

import duckdb
import numpy as np
import polars as pl
import pyarrow as pa

from tiltcore.periods import HAS_MONTH, PERIODS, solar_offset_s
from warehouse.db.definitions import by_name, needed_by
from warehouse.db.sqlfiles import NO_DOWNLOADS
from warehouse.engine.analysis import Analysis
from warehouse.engine.inputs import SiteTables
from warehouse.engine.results import as_table, keys_of, schema_of, with_keys
from warehouse.udfs import register_udfs

# One thread adds in a fixed order, and the other cores have workers of their own.
_CONFIG = {**NO_DOWNLOADS, "threads": 1, "temp_directory": ""}


class ModelRunner:
    """It holds no rows of its own. Close it after use."""

    def __init__(self) -> None:
        self.connection = duckdb.connect(config=_CONFIG)
        self.connection.execute("create schema internal; set enable_progress_bar = false")
        register_udfs(self.connection)
        self._defined: set[str] = set()

    def close(self) -> None:
        self.connection.close()

    def show(self, statements: Iterable[str], sites: list[SiteTables]) -> None:
        """Make all that some statements need, with the sites' present rows as its tables."""
        for definition in needed_by(statements):
            sql = definition.sql
            if definition.kind == "table":
                self.connection.register(f"_{definition.name.replace('.', '_')}_rows", _table(definition.name, sites))
                sql = f"create view {definition.name} as from _{definition.name.replace('.', '_')}_rows"
            if definition.name not in self._defined:
                self.connection.execute(sql)
                self._defined.add(definition.name)

    def run(self, model: Analysis, sites: list[SiteTables]) -> None:
        """Add a model's rows to the sites' tables. Where it fails, it adds none."""
        (table,), by_id = model.outputs, {one.payload.site.site: one for one in sites}
        self.show([str(model.run)], sites)
        found = self.connection.sql(str(model.run)).to_arrow_table()
        rows = found.select(schema_of(table).names).cast(schema_of(table))
        owners = pl.DataFrame(found.select(["site", "dataset"])).with_row_index()
        for site_id, dataset, places in owners.group_by("site", "dataset", maintain_order=True).agg("index").rows():
            by_id[site_id].add(model, table, dataset, rows.take(places))


def _table(table: str, sites: list[SiteTables]) -> pa.Table:
    if table == "periods":
        months = [(np.flatnonzero(has_month) + 1).tolist() for has_month in HAS_MONTH]
        kinds = [{1: "month", 3: "season", 12: "year"}[len(own)] for own in months]
        order = np.arange(1, len(PERIODS) + 1)
        return as_table({"period": PERIODS, "kind": kinds, "sort_order": order, "months": months}, table)
    pieces = [rows for site in sites for rows in _pieces(table, site)]
    if table != "sites":
        # It brings the columns of a table without rows.
        pieces.append(with_keys(as_table({}, table), dict.fromkeys(keys_of(table), "")))
    rows, names = pa.concat_tables(pieces, promote_options="default"), dict(by_name()[table].columns)
    return rows.select(list(names | dict.fromkeys(rows.column_names)))


def _pieces(table: str, tables: SiteTables) -> Iterator[pa.Table]:
    site, horizon = tables.payload.site, tables.payload.horizon
    if table == "sites":
        names = ("latitude_deg", "longitude_deg", "altitude_m", "preferred_dataset")
        rows = with_keys(as_table({name: getattr(site, name) for name in names}, table), {"site": site.site})
        yield rows.append_column("solar_offset_s", pa.array([solar_offset_s(site.longitude_deg)]))
    elif table == "internal.datasets":
        for columns in map(asdict, tables.payload.datasets):
            keys = {"site": site.site, "dataset": columns.pop("dataset")}
            yield with_keys(as_table(columns, table), keys)
    elif table == "horizons" and horizon:
        points = {**vars(horizon), "point": np.arange(1, len(horizon.azimuth_deg) + 1)}
        yield with_keys(as_table(points, table), {"site": site.site})
    else:
        yield from tables.whole(table)
