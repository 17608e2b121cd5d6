"""The record of what has been computed, and from what."""

import hashlib

from warehouse.db.runs import utc_now
from warehouse.db.sqlfiles import site_filter_sql
from warehouse.db.store import Store


def fingerprint(*inputs: object) -> str:
    return hashlib.sha256(repr(inputs).encode()).hexdigest()[:16]


def record_state(store: Store, fingerprints: dict[str, dict[str, str]]) -> None:
    """Note that analyses have just run: by site, the same ones' fingerprints by name."""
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
