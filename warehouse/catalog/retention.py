"""How long the ledger keeps what is no longer in the series. What a user's file displaced is kept for good."""

from datetime import timedelta

from warehouse.catalog import ledger, restating
from warehouse.db.restore import KEPT_DAYS
from warehouse.db.runs import utc_now
from warehouse.db.sqlfiles import query_file, records, value
from warehouse.db.store import Store

KEPT_REVISIONS = 200
"""The most loads of one file or provider whose revisions are kept, for a feed that runs every few minutes."""
_FORGOTTEN_AT_ONCE = 20


def expire(store: Store) -> None:
    """Delete what has been kept for long enough. The series do not change."""
    oldest = utc_now() - timedelta(days=KEPT_DAYS)
    due = "select list(change_id) from internal.changes where made_utc < ? and kept_sites is not null"
    if change_ids := value(store.connection, due, oldest):
        with store.change():
            _expire_changes(store, change_ids)
    query = query_file("ledger/old_revisions")
    for stream in records(store.connection, query, oldest, KEPT_REVISIONS, _FORGOTTEN_AT_ONCE):
        with store.change():
            _forget(store, stream["site"], stream["dataset"], stream["load_ids"])


def _expire_changes(store: Store, change_ids: list[int]) -> None:
    query = """
        select site, dataset, list(load_id) as load_ids from internal.ledger
        where removed_by in $1 or undone_by in $1 group by site, dataset
    """
    for gone in records(store.connection, query, change_ids):
        _forget(store, gone["site"], gone["dataset"], gone["load_ids"])
    ending = "kept_sites = null, status = case status when 'active' then 'expired' else status end"
    store.connection.execute(f"update internal.changes set {ending} where change_id in ?", [change_ids])


def _forget(store: Store, site_id: str, dataset: str, load_ids: list[int]) -> None:
    restating.forget(store, site_id, dataset, load_ids)
    ledger.mark(store, load_ids, history="forgotten")
    emptied = (
        "select list(load_id) from internal.ledger anti join internal.load_spans using (load_id) where load_id in ?"
    )
    ledger.delete(store, value(store.connection, emptied, load_ids) or [])
    ledger.describe(store, site_id, dataset)
