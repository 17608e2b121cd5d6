"""The record of what has been computed, and from what."""

import hashlib

from warehouse.runs import utc_now
from warehouse.sqlfiles import among
from warehouse.store import Store


def fingerprint(*inputs: object) -> str:
    return hashlib.sha256(repr(inputs).encode()).hexdigest()[:16]


def record_state(store: Store, site_ids: list[str], fingerprints: dict[str, str]) -> None:
    """Note that analyses, by name, have just run."""
    names = list(fingerprints)
    store.connection.execute(
        f"delete from internal.analysis_state where {among(site_ids)} and list_contains(?, analysis)", [names]
    )
    store.connection.execute(
        "insert into internal.analysis_state (site, analysis, fingerprint, computed_utc) "
        "from (select unnest(?)), (select unnest(?), unnest(?), ?)",
        [site_ids, names, list(fingerprints.values()), utc_now()],
    )
