"""Putting a computed atlas in the place of its earlier rows, in one transaction; and removing one."""

import shutil
from dataclasses import dataclass
from itertools import chain
from typing import TYPE_CHECKING, Any

import polars as pl
import pyarrow as pa

from jobs.atlas.definition import Definition
from jobs.atlas.state import TABLES, Fingerprints, stored_definitions
from warehouse.catalog.sites import FLEET, mark_stale
from warehouse.db.definitions import by_name
from warehouse.db.runs import utc_now
from warehouse.db.sqlfiles import query_file, value
from warehouse.db.store import Store
from warehouse.engine.wordings import coded_in, keep_wordings, with_codes
from warehouse.errors import TilthouseError

if TYPE_CHECKING:
    from jobs.atlas.blocks import SavedBlocks


@dataclass(frozen=True)
class ComputedAtlas:
    """All that is stored of an atlas.

    Attributes
    ----------
    facts : Columns of its row in `atlases`.
    regions : Each one's own columns of `atlas_regions`, and its border as `geojson`.
    overlaps : As `cell_overlaps` gives them, with each cell's coordinates.
    """

    definition: Definition
    fingerprints: Fingerprints
    facts: dict[str, Any]
    blocks: "SavedBlocks"
    regions: pl.DataFrame | None
    overlaps: pl.DataFrame | None


def store_atlas(store: Store, atlas: ComputedAtlas) -> None:
    """On any error the earlier atlas of that name stays whole."""
    name = atlas.definition.name
    with store.change():
        _delete(store, name)
        _append_cells(store, atlas, "atlas_cells")
        _append_cells(store, atlas, "atlas_months")
        if atlas.regions is not None:
            _append_regions(store, atlas, atlas.regions)
        store.insert(
            "atlases",
            atlas=name,
            cell_count=value(store.connection, "select count(*) from atlas_cells where atlas = ?", name),
            region_count=0 if atlas.regions is None else len(atlas.regions),
            built_utc=utc_now(),
            **with_codes(atlas.facts, "atlases"),
        )
        keep_wordings(store, f"atlas {name}", {FLEET: coded_in(atlas.facts)})
        store.insert(
            "internal.atlas_definitions",
            atlas=name,
            definition=atlas.definition.to_json(),
            fingerprints=atlas.fingerprints.to_json(),
        )


def _append_cells(store: Store, atlas: ComputedAtlas, table: str) -> None:
    """As one stream, which DuckDB compresses and writes as it comes."""
    blocks = atlas.blocks.rows(table)
    first = next(blocks)
    batches = (batch for rows in chain([first], blocks) for batch in rows.cast(first.schema).to_batches())
    store.connection.register("_cells", pa.RecordBatchReader.from_batches(first.schema, batches))
    store.connection.execute(f"insert into {table} by name select *, ? as atlas from _cells", [atlas.definition.name])
    store.connection.unregister("_cells")


def _append_regions(store: Store, atlas: ComputedAtlas, regions: pl.DataFrame) -> None:
    connection, name = store.connection, atlas.definition.name
    store.append("internal.atlas_borders", regions.select("region", "name", "geojson"), atlas=name)
    connection.register("_regions", regions.drop("geojson"))
    connection.register("_overlaps", atlas.overlaps)
    connection.execute(query_file("atlas/region_results"), {"atlas": name, "has_plant": bool(atlas.facts["plant"])})
    for table, condition in (("atlas_regions", "period = 'year'"), ("atlas_region_months", "period != 'year'")):
        columns = ", ".join(column for column, _ in by_name()[table].columns)
        connection.execute(
            f"insert into {table} select {columns} from _region_results where {condition} order by region, sort_order"
        )
    connection.execute("drop table _region_results; drop view _regions; drop view _overlaps")


def remove_atlas(store: Store, name: str) -> None:
    """With what was fetched for it, and the blocks of an unfinished build. The caller holds the atlas's lock."""
    known, own_files = stored_definitions(store.connection), store.folder.atlas_files(name)
    if name in known:
        with store.change():
            _delete(store, name)
    elif name not in store.folder.unfinished_atlases():
        there_are = f"Choose from {', '.join(known)}." if known else "`tilthouse atlas build` makes one."
        raise TilthouseError(f"There is no atlas {name!r}. {there_are}")
    shutil.rmtree(own_files, ignore_errors=True)


def _delete(store: Store, name: str) -> None:
    for table in (*TABLES, "internal.atlas_definitions"):
        store.connection.execute(f"delete from {table} where atlas = ?", [name])
    keep_wordings(store, f"atlas {name}", {})
    mark_stale(store, FLEET)  # the estimates of sites without data read the atlases
