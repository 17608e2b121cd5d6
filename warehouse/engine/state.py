"""The record of what has been computed, and from what. Whether anything is stale is decided here alone.

A result is current while the fingerprint of its inputs equals the recorded one. A change to a site's data or facts
deletes that site's record, and the fleet's.
"""

import hashlib

from duckdb import DuckDBPyConnection

from warehouse.db.runs import utc_now
from warehouse.db.sqlfiles import site_filter_sql
from warehouse.db.store import Store

Fingerprints = dict[str, dict[str, str]]
"""By site, or `FLEET`, and then by analysis."""


def fingerprint(*inputs: object) -> str:
    return hashlib.sha256(repr(inputs).encode()).hexdigest()[:16]


def changed(connection: DuckDBPyConnection, current: Fingerprints) -> dict[str, list[str]]:
    """The analyses whose recorded fingerprint is another, or none, for the sites that have any."""
    recorded = set(connection.execute("select site, analysis, fingerprint from internal.analysis_state").fetchall())
    found = {
        site_id: [name for name, value in of_site.items() if (site_id, name, value) not in recorded]
        for site_id, of_site in current.items()
    }
    return {site_id: names for site_id, names in found.items() if names}


def record_state(store: Store, fingerprints: Fingerprints) -> None:
    """Note that the same analyses have just run at some sites."""
    rows = [(site_id, *entry) for site_id, of_site in fingerprints.items() for entry in of_site.items()]
    site_ids, names, values = map(list, zip(*rows, strict=True))
    store.connection.execute(
        f"delete from internal.analysis_state where {site_filter_sql(fingerprints)} and list_contains(?, analysis)",
        [list(set(names))],
    )
    store.connection.execute(
        "insert into internal.analysis_state (site, analysis, fingerprint, computed_utc) "
        "select unnest(?), unnest(?), unnest(?), ?",
        [site_ids, names, values, utc_now()],
    )
