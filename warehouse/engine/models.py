"""SQL models over some sites' tables, in an in-memory DuckDB that scans them where they are."""

from collections.abc import Iterable, Iterator
from functools import cache

import duckdb
import numpy as np
import pyarrow as pa

from tiltcore.periods import HAS_MONTH, PERIODS, solar_offset_s
from warehouse.db.definitions import needed_by
from warehouse.db.sqlfiles import NO_DOWNLOADS
from warehouse.engine.analysis import Analysis
from warehouse.engine.arrays import column
from warehouse.engine.inputs import KeyedPiece, SiteTables
from warehouse.engine.results import as_frame, as_table, empty_frame, keyed, piece_of, schema_of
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
        found, schema = self.connection.sql(str(model.run)).to_arrow_table(), schema_of(table)
        rows = as_frame(found.select(schema.names)).cast(empty_frame(table).schema).rechunk().to_arrow()
        owners, start = as_frame(found.select(["site", "dataset"])).to_struct().rle().struct.unnest(), 0
        for count, owner in owners.iter_rows():
            by_id[owner["site"]].add(model, table, owner["dataset"], rows.slice(start, count))
            start += count


def _table(table: str, sites: list[SiteTables]) -> pa.Table:
    if table == "periods":
        return _periods()
    rows = keyed([piece for site in sites for piece in _pieces(table, site)], table)
    if table == "sites":
        offsets_s = [solar_offset_s(site.payload.site.longitude_deg) for site in sites]
        return rows.append_column("solar_offset_s", column([offsets_s], [len(sites)], pa.int64()))
    return rows


@cache
def _periods() -> pa.Table:
    months = [(np.flatnonzero(has_month) + 1).tolist() for has_month in HAS_MONTH]
    kinds = [{1: "month", 3: "season", 12: "year"}[len(own)] for own in months]
    order = np.arange(1, len(PERIODS) + 1)
    return as_table({"period": PERIODS, "kind": kinds, "sort_order": order, "months": months}, "periods")


def _pieces(table: str, tables: SiteTables) -> Iterator[KeyedPiece]:
    site, horizon = tables.payload.site, tables.payload.horizon
    if table == "sites":
        names = ("latitude_deg", "longitude_deg", "altitude_m", "preferred_dataset")
        yield (site.site,), piece_of({name: getattr(site, name) for name in names}, table)
    elif table == "internal.datasets":
        for dataset in tables.payload.datasets:
            columns = dict(vars(dataset))
            yield (site.site, columns.pop("dataset")), piece_of(columns, table)
    elif table == "horizons" and horizon:
        yield (site.site,), piece_of({**vars(horizon), "point": np.arange(1, len(horizon.azimuth_deg) + 1)}, table)
    else:
        yield from tables.whole(table)
