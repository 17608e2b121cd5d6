"""The ledger of loads: which are in force, and the datasets that they make. Every change runs inside a transaction."""

from dataclasses import asdict, replace
from typing import Any

from duckdb import DuckDBPyConnection

from warehouse.catalog import restating, sites
from warehouse.catalog.derived import without_estimate
from warehouse.catalog.layers import Entry
from warehouse.catalog.restating import Arrival, ClashError, Effect
from warehouse.catalog.series import VARIABLES, Dataset, datasets_of
from warehouse.db.sqlfiles import query_file, records, value
from warehouse.db.store import Store

ARRIVING = "arriving"
"""The status of a load while it is being stored."""


def last_id(connection: DuckDBPyConnection) -> int:
    """Loads and changes are numbered together, so that `undo` can name either."""
    ids = "select load_id from internal.ledger union all select change_id from internal.changes"
    return int(value(connection, f"select max(load_id) from ({ids})") or 0)


def require_site(connection: DuckDBPyConnection, site_id: str) -> None:
    """Refuse an id that is neither a site's nor a former site's."""
    if not value(connection, "select count(*) from internal.ledger where site = ?", site_id):
        sites.get_site(connection, site_id)


def supersede(store: Store, site_id: str, first_id: int) -> set[str]:
    """Mark the loads whose place is taken by one of a site's from `first_id` on. Returns the other sites of those."""
    marked = store.connection.execute(query_file("ledger/supersede"), {"site": site_id, "first_id": first_id})
    return {other for (other,) in marked.fetchall()} - {site_id}


def update_statuses(store: Store, site_id: str) -> dict[str, list[Entry]]:
    """Give a site's loads the status that their marks imply. Returns by dataset those that entered or left force."""
    rows = records(store.connection, query_file("ledger/statuses"), site_id)
    _trace(store, site_id, [row for row in rows if row["history"] == "untraced"])
    rows = [row for row in rows if row["old_status"] not in (ARRIVING, row["new_status"])]
    for status in {row["new_status"] for row in rows}:
        mark(store, [row["load_id"] for row in rows if row["new_status"] == status], status=status)
    changed: dict[str, list[int]] = {}
    for row in rows:
        if "active" in (row["old_status"], row["new_status"]):
            changed.setdefault(row["dataset"], []).append(row["load_id"])
    return {dataset: restating.entries(store, "load_id in ?", load_ids) for dataset, load_ids in changed.items()}


def mark(store: Store, load_ids: list[int], **columns: object) -> None:
    """Set some columns of the ledger."""
    if load_ids:
        assignments = ", ".join(f"{name} = ?" for name in columns)
        query = f"update internal.ledger set {assignments} where load_id in ?"
        store.connection.execute(query, [*columns.values(), load_ids])


def _trace(store: Store, site_id: str, untraced: list[dict[str, Any]]) -> None:
    """Before the ledger a load overwrote values for good, and earlier loads' spans still claim them."""
    for dataset in {row["dataset"] for row in untraced}:
        load_ids = [row["load_id"] for row in untraced if row["dataset"] == dataset]
        store.connection.execute(query_file("ledger/claim_gaps"), [load_ids, list(VARIABLES)])
        restating.forget(store, site_id, dataset, load_ids)
        mark(store, load_ids, history="forgotten")


def follow(store: Store, site_id: str, dataset: str, changed: list[Entry], arrival: Arrival | None = None) -> Effect:
    """Bring a dataset's series and its description up to date with the ledger."""
    effect = restating.restate(store, site_id, dataset, changed, arrival)
    keys = [site_id, dataset]
    if value(store.connection, "select count(*) from internal.duplicates where site = ? and dataset = ?", *keys):
        store.connection.execute(query_file("ledger/withdraw_duplicates"), keys)
    describe(store, site_id, dataset)
    sites.mark_data_changed(store, site_id)
    return effect


def reconcile(store: Store, site_id: str) -> Effect:
    """Make a site's series what its loads give, after their marks have changed."""
    known = without_estimate(store, site_id, datasets_of(store.connection, site_id))
    made = {one.dataset for one in known if one.derived_from or one.borrowed_from}
    effect = Effect()
    for dataset, changed in update_statuses(store, site_id).items():
        if dataset in made:  # it took the id while that was free, and the next refresh makes it again
            sites.remove(store, site_id, dataset)
        effect += follow(store, site_id, dataset, changed)
    remove_empty_datasets(store, site_id)
    return effect


def remove_empty_datasets(store: Store, site_id: str) -> None:
    """Those that no load in force is left in, with their results."""
    query = """
        select list(dataset) from internal.datasets anti join loads using (site, dataset)
        where site = ? and derived_from is null and borrowed_from is null and origin != 'estimated'
    """
    for dataset in value(store.connection, query, site_id) or ():
        sites.remove(store, site_id, dataset)


def describe(store: Store, site_id: str, dataset: str) -> None:
    """Write a dataset's row of `datasets`, if any load is in force in it."""
    if kinds := records(store.connection, query_file("ledger/dataset_kinds"), site_id, dataset):
        first, last = min(kind["first_utc"] for kind in kinds), max(kind["last_utc"] for kind in kinds)
        store.connection.execute("delete from internal.datasets where site = ? and dataset = ?", [site_id, dataset])
        store.insert(
            "internal.datasets", site=site_id, **asdict(_merged(dataset, kinds)), first_utc=first, last_utc=last
        )


def dataset_of(connection: DuckDBPyConnection, site_id: str, dataset: str) -> Dataset | None:
    """A dataset as the loads in force describe it; None if there are none."""
    kinds = records(connection, query_file("ledger/dataset_kinds"), site_id, dataset)
    return _merged(dataset, kinds) if kinds else None


def _merged(dataset: str, kinds: list[dict[str, Any]]) -> Dataset:
    """Whether terrain shading is included is for the last load to say."""
    systems = {kind["system"] for kind in kinds} - {None}
    if len({(kind["step"], kind["is_typical_year"]) for kind in kinds}) > 1 or len(systems) > 1:
        raise ClashError(f"Dataset {dataset} would hold two kinds of data.")
    origins = {kind["origin"] for kind in kinds}
    last = Dataset(dataset, **{name: fact for name, fact in kinds[-1].items() if not name.endswith("_utc")})
    return replace(
        last,
        source="+".join(sorted({source for kind in kinds for source in kind["source"].split("+")})),
        origin=origins.pop() if len(origins) == 1 else "unstated",
        system=next(iter(systems), None),
    )


def delete(store: Store, load_ids: list[int]) -> None:
    """Strike loads that have no values left from the ledger."""
    if load_ids:
        for table in ("internal.ledger", "internal.duplicates"):
            store.connection.execute(f"delete from {table} where load_id in ?", [load_ids])
