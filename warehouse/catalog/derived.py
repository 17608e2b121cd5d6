"""Datasets of irradiation that analyses make, and no load gives. Every change runs inside a transaction."""

from dataclasses import asdict

import polars as pl

from warehouse.catalog import sites
from warehouse.catalog.series import Dataset, read_rows
from warehouse.db.packing import stored_name
from warehouse.db.store import Store


def keep_derived(store: Store, site_id: str, before: Dataset | None, dataset: Dataset, rows: pl.DataFrame) -> bool:
    """Store a dataset with its rows of `radiation`, unless it is stored just so. True if that changed it."""
    connection = store.connection
    if before == dataset and rows.equals(
        read_rows(connection, "radiation", site_id, dataset.dataset, (*rows.columns,))
    ):
        return False
    for table in (stored_name("radiation"), "internal.datasets"):
        connection.execute(f"delete from {table} where site = ? and dataset = ?", [site_id, dataset.dataset])
    last_utc = rows.select((pl.col("start_utc") + pl.duration(seconds="duration_s")).max()).item()
    store.insert(
        "internal.datasets", site=site_id, **asdict(dataset), first_utc=rows["start_utc"][0], last_utc=last_utc
    )
    store.append("radiation", rows, site=site_id, dataset=dataset.dataset)
    sites.mark_stale(store, site_id)
    return True


def drop_derived(store: Store, site_id: str, dataset: str) -> None:
    """With its results."""
    sites.delete_rows(store, site_id, dataset)
    sites.mark_stale(store, site_id)


def without_estimate(store: Store, site_id: str, known: list[Dataset]) -> list[Dataset]:
    """Drop a site's estimate before its loads change. The next refresh makes it again, if it is still due."""
    for dataset in known:
        if dataset.is_estimated:
            drop_derived(store, site_id, dataset.dataset)
    return [dataset for dataset in known if not dataset.is_estimated]
