"""The history of each site's headline results."""

from warehouse.db.runs import utc_now
from warehouse.db.sqlfiles import query_file
from warehouse.db.store import Store
from warehouse.engine.analysis import FleetAnalysis
from warehouse.settings import Settings


def run(store: Store, _: Settings) -> list[str]:
    """Add a row for each site whose headline results have changed."""
    store.connection.execute(f"insert into optimum_history by name {query_file('optimum_history')}", {"now": utc_now()})
    return []


ANALYSIS = FleetAnalysis("history", version=1, run=run)
