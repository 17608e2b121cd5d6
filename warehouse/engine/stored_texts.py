"""The coded text of a warehouse, for those who read it in another language."""

import json
from collections import defaultdict
from collections.abc import Collection, Iterator
from contextlib import contextmanager

from duckdb import DuckDBPyConnection

from warehouse.catalog.feed_state import lag_reason
from warehouse.catalog.sites import FLEET
from warehouse.db.sqlfiles import records, site_filter_sql
from warehouse.language import current_language
from warehouse.language.catalogues import ENGLISH
from warehouse.language.stored import Coded, coded, joined, knowing

OF_VIEWS = (
    coded("site_changed", "The site has changed since its last refresh."),
    coded("uv_alone", "the site has UV alone, and a broadband tilt needs GHI or sunshine hours"),
    coded("clear_sky", "clear sky, sun above 10°"),
    coded("uv_loss_overstated", "SPECTRL2 may overstate the loss of UV"),
)
"""What the files in sql/views say in their own words."""


@contextmanager
def translating(connection: DuckDBPyConnection, site_ids: Collection[str] | None = None) -> Iterator[None]:
    """Within, `translated` knows the stored text of some sites, or of all. Use it inside `speaking`."""
    with knowing([] if current_language() is ENGLISH else stored_texts(connection, site_ids)):
        yield


def stored_texts(connection: DuckDBPyConnection, site_ids: Collection[str] | None = None) -> list[Coded]:
    """Those of some sites, or of all; and always those of atlases and of results over all sites."""
    chosen = "true" if site_ids is None else site_filter_sql([FLEET, *site_ids])
    rows = connection.execute(f"select distinct code, wording from internal.wordings where {chosen}").fetchall()
    return [*OF_VIEWS, *_of_feeds(connection), *(Coded(code, json.loads(wording)) for code, wording in rows)]


def _of_feeds(connection: DuckDBPyConnection) -> Iterator[Coded]:
    """Why each feed is stale, and all of a site's as `site_summary` joins them. A provider's error stays as it is."""
    by_site = defaultdict(list)
    for row in records(connection, "from feed_status where stale_reason is not null order by feed"):
        reason = row["newest_utc"] and lag_reason(row["newest_utc"])
        if reason != row["stale_reason"]:
            reason = coded("feed_failed", "{feed_error}", feed_error=row["stale_reason"])
        by_site[row["site"]].append(joined([row["feed"], reason], ": "))
        yield reason
    yield from (joined(reasons, " ") for reasons in by_site.values())
