"""Removing a site and undoing loads. Each is a change that keeps what it takes away, so that it can be undone.

Every function runs inside the caller's transaction.
"""

import json
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass, replace
from datetime import datetime
from typing import Any

from duckdb import DuckDBPyConnection

from warehouse.catalog import ledger, site_edits, sites
from warehouse.catalog.restating import Effect
from warehouse.catalog.series import datasets_of
from warehouse.catalog.sites import SAME_SITE_KM, Site
from warehouse.db.runs import utc_now
from warehouse.db.sqlfiles import records, value
from warehouse.db.store import Store
from warehouse.errors import TilthouseError

# What is known of a site and is neither a load nor a result.
_SITE_TABLES = (
    *("sites", "horizons", "optimum_history", "internal.site_edits", "internal.fetched_horizons"),
    "internal.site_keys",
    *("internal.feed_state", "internal.feed_marks", "internal.feed_tries", "internal.feed_gaps"),
)
KeptSite = dict[str, list[Any]]
"""Rows by table, and under "borrowers" the sites that took its aerosol."""


@dataclass(frozen=True)
class Change:
    """A row of `internal.changes`."""

    change_id: int
    command: str
    subject: str
    made_utc: datetime
    status: str
    kept_sites: str | None
    removed_sites: list[str]
    kept_store: str | None


def find_change(connection: DuckDBPyConnection, change_id: int) -> Change | None:
    rows = records(connection, "from internal.changes where change_id = ?", change_id)
    return Change(**rows[0]) if rows else None


def record(
    store: Store, command: str, subject: str, site_ids: list[str], kept_store: str | None = None, after_id: int = 0
) -> Change:
    """Enter a change that is about to be made to some sites. Its number is above `after_id` too."""
    kept = json.dumps({site_id: _keep(store.connection, site_id) for site_id in site_ids}, default=str)
    change = Change(
        max(ledger.last_id(store.connection), after_id) + 1, command, subject, utc_now(), "active", kept, [], kept_store
    )
    store.insert("internal.changes", **vars(change))
    return change


def _keep(connection: DuckDBPyConnection, site_id: str) -> KeptSite:
    kept: KeptSite = {table: records(connection, f"from {table} where site = ?", site_id) for table in _SITE_TABLES}
    return kept | {"borrowers": value(connection, "select list(site) from sites where aerosol_from = ?", site_id) or []}


def remove(store: Store, site: Site, dataset: str | None) -> Change:
    """Remove a site, or one of its datasets."""
    subject = f"dataset {dataset} of site {site.site}" if dataset else f"site {site.site}"
    change = record(store, "site remove", subject, [site.site])
    query = """
        select list(load_id) from internal.ledger
        where site = ? and dataset = coalesce(?, dataset) and removed_by is null
    """
    ledger.mark(store, value(store.connection, query, site.site, dataset), removed_by=change.change_id)
    ledger.reconcile(store, site.site)
    if dataset:  # the site stays as it is, whatever those loads had said of it
        site_edits.note_edit(store, site.site, vars(site), change.made_utc)
    else:
        _remove_site(store, site.site, change)
    return change


def _remove_site(store: Store, site_id: str, change: Change) -> None:
    sites.remove(store, site_id)
    change.removed_sites.append(site_id)
    query = "update internal.changes set removed_sites = ? where change_id = ?"
    store.connection.execute(query, [change.removed_sites, change.change_id])


def undo_loads(store: Store, load_ids: list[int], subject: str) -> tuple[Change, Effect]:
    """What they displaced returns. A site goes too if they made it, and the user has set nothing of it."""
    query = "select list(distinct site) from internal.ledger where load_id in $1 or superseded_by in $1"
    site_ids = value(store.connection, query, load_ids)
    change = record(store, "undo", subject, sorted(site_ids))
    with _following(store, site_ids, change) as effects:
        ledger.mark(store, load_ids, undone_by=change.change_id)
        store.connection.execute("update internal.ledger set superseded_by = null where superseded_by in ?", [load_ids])
    return change, sum(effects, Effect())


def reverse(store: Store, change: Change) -> Effect:
    """Bring back what a removal or an undo took away."""
    kept: dict[str, KeptSite] = json.loads(change.kept_sites or "{}")
    for site_id, rows in kept.items():
        _put_back(store, site_id, rows, change)
    with _following(store, list(kept), change) as effects:
        for column in ("removed_by", "undone_by"):
            query = f"update internal.ledger set {column} = null where {column} = ?"
            store.connection.execute(query, [change.change_id])
        store.connection.execute("delete from internal.site_edits where edited_utc = ?", [change.made_utc])
    for site_id, rows in kept.items():
        _choose_again(store, site_id, rows)
    store.connection.execute("update internal.changes set status = 'undone' where change_id = ?", [change.change_id])
    return sum(effects, Effect())


@contextmanager
def _following(store: Store, site_ids: list[str], change: Change) -> Iterator[list[Effect]]:
    """Around a change of the ledger's marks: then the sites' series and facts follow it."""
    before = {site_id: site_edits.implied_facts(store.connection, site_id) for site_id in site_ids}
    effects: list[Effect] = []
    yield effects
    others = {other for site_id in site_ids for other in ledger.supersede(store, site_id, 0)}
    effects += [ledger.reconcile(store, site_id) for site_id in others - set(site_ids)]
    for site_id in site_ids:
        effects.append(ledger.reconcile(store, site_id))
        after, site = site_edits.implied_facts(store.connection, site_id), sites.find_site(store.connection, site_id)
        if after is None:
            _remove_site(store, site_id, change)
        elif site:
            site_edits.save_site(store, site_edits.with_changed_facts(site, before[site_id], after))


def _put_back(store: Store, site_id: str, kept: KeptSite, change: Change) -> None:
    """A site that has gone gets its facts again. One that has been made anew keeps its own, and gets what it lacks."""
    (facts,) = kept["sites"]
    present = sites.find_site(store.connection, site_id)
    if site_id not in change.removed_sites:
        if present:
            return
        query = "select max(change_id) from internal.changes where list_contains(removed_sites, ?)"
        removal = value(store.connection, query, site_id)
        raise TilthouseError(f"Site {site_id} has gone since. First bring it back, with `tilthouse undo {removal}`.")
    if present and (apart_km := present.km_to(Site(**facts))) > SAME_SITE_KM:
        raise TilthouseError(
            f"The id {site_id} now belongs to a site {apart_km:,.0f} km from the removed one. Remove that first, with "
            f"`tilthouse site remove {site_id}`."
        )
    for table in _SITE_TABLES:
        if not value(store.connection, f"select count(*) from {table} where site = ?", site_id):
            for row in kept.get(table, ()):
                store.insert(table, **row)
    lost = "site = ? and aerosol_from not in (select site from sites)"
    store.connection.execute(f"update sites set aerosol_from = null where {lost}", [site_id])
    query = "update sites set aerosol_from = ? where site in ?::varchar[] and aerosol_from is null"
    store.connection.execute(query, [site_id, kept["borrowers"]])
    sites.mark_data_changed(store, site_id)


def _choose_again(store: Store, site_id: str, kept: KeptSite) -> None:
    """The user's choice of a primary dataset went with that dataset."""
    site, chosen = sites.find_site(store.connection, site_id), kept["sites"][0]["preferred_dataset"]
    if (
        site
        and not site.preferred_dataset
        and chosen in [one.dataset for one in datasets_of(store.connection, site_id)]
    ):
        site_edits.save_site(store, replace(site, preferred_dataset=chosen))
