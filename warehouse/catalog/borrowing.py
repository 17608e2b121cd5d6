"""A neighbour's aerosol, copied into datasets of the site that borrows it, so that every analysis finds it there."""

from dataclasses import asdict, replace

from duckdb import DuckDBPyConnection

from warehouse.catalog.series import Dataset, datasets_of, free_id
from warehouse.catalog.sites import Site
from warehouse.db.sqlfiles import value
from warehouse.db.store import Store

# Within these, two sites are taken to share their aerosol.
NEIGHBOUR_KM = 25
NEIGHBOUR_HEIGHT_M = 300


def lendable(connection: DuckDBPyConnection, site_id: str) -> list[Dataset]:
    """A site's datasets with aerosol. What it has borrowed itself is not lent on."""
    with_rows = value(connection, "select list(distinct dataset) from aerosol where site = ?", site_id) or ()
    return [one for one in datasets_of(connection, site_id) if one.dataset in with_rows and not one.borrowed_from]


def borrow_aerosol(store: Store, sites: list[Site]) -> None:
    """Make the copies anew, for sites that are about to be computed."""
    with_copies = value(store.connection, "select list(site) from internal.datasets where borrowed_from is not null")
    if borrowers := [site for site in sites if site.aerosol_from or site.site in (with_copies or ())]:
        with store.change():
            for site in borrowers:
                _copy(store, site)


def _copy(store: Store, site: Site) -> None:
    connection = store.connection
    for copy in (one for one in datasets_of(connection, site.site) if one.borrowed_from):
        for table in ("aerosol", "internal.datasets"):
            connection.execute(f"delete from {table} where site = ? and dataset = ?", [site.site, copy.dataset])
    if not site.aerosol_from:
        return
    for lent in lendable(connection, site.aerosol_from):
        name = free_id(f"{lent.dataset}_from_{site.aerosol_from}", datasets_of(connection, site.site))
        theirs, keys = "where site = ? and dataset = ?", (site.aerosol_from, lent.dataset)
        first, last = value(connection, f"select (first_utc, last_utc) from internal.datasets {theirs}", *keys)
        copy = replace(lent, dataset=name, borrowed_from=site.aerosol_from, system=None)
        store.insert("internal.datasets", site=site.site, **asdict(copy), first_utc=first, last_utc=last)
        copying = f"insert into aerosol select * replace (? as site, ? as dataset) from aerosol {theirs}"
        connection.execute(copying, [site.site, name, *keys])
