"""The `site` commands."""

from collections.abc import Callable
from dataclasses import replace
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

import typer

from jobs.cli.looking import Format, show_query
from jobs.cli.shared import Altitude, Debug, Latitude, Longitude, NoRefresh, Warehouse, as_usage_error, session, track
from jobs.feedback import counted, log
from warehouse.connection import open_published, require_warehouse
from warehouse.errors import TilthouseError

if TYPE_CHECKING:
    from warehouse.db.store import Store

app = typer.Typer(no_args_is_help=True, rich_markup_mode=None, help="List, show, describe, import and remove sites.")

SiteId = Annotated[str, typer.Argument(metavar="ID", help="The site's id.")]

_LIST = """
    select
        site, sites.name, sites.latitude_deg, sites.longitude_deg, altitude_m, site_group, tilt_deg, uv_tilt_deg,
        (select count(*) from datasets where datasets.site = sites.site) as datasets, feeds
    from sites join site_summary using (site) order by site
"""


@app.command("list")
def list_sites(output_format: Format = "table", warehouse: Warehouse = None, debug: Debug = False) -> None:
    """Show every site with its place and its best yearly tilt."""
    with open_published(session.folder) as connection:
        show_query(connection, _LIST, output_format)


@app.command("show")
def show_site(site_id: SiteId, warehouse: Warehouse = None, debug: Debug = False) -> None:
    """Print a site's answers, with the alternatives for each treatment plant and disinfection by month."""
    from jobs.cli import treatment
    from jobs.cli.answer import show_answers
    from warehouse.catalog.sites import get_site
    from warehouse.db.sqlfiles import records

    with open_published(session.folder) as connection:
        get_site(connection, site_id)
        (site,) = records(connection, "from site_summary where site = ?", site_id)
        if site["is_stale"]:
            log.warning("These results are stale. %s", site["stale_reason"])
        every = [row["dataset"] for row in records(connection, "from datasets where site = ? order by 2", site_id)]
        if not every:
            raise TilthouseError(f"Site {site_id} has no data yet. Load some with `tilthouse ingest --site {site_id}`.")
        leading = [site["dataset"], site["uv_dataset"], site["aerosol_dataset"]]
        show_answers(connection, [(site_id, one) for one in dict.fromkeys(filter(None, leading)) or every])
        treatment.show_tables(connection, site_id, site["uv_dataset"])


@app.command("set")
def set_site(
    site_id: SiteId,
    name: Annotated[str | None, typer.Option(metavar="TEXT", help="The name to show.")] = None,
    latitude: Latitude = None,
    longitude: Longitude = None,
    altitude: Altitude = None,
    albedo: Annotated[
        str | None,
        typer.Option(metavar="VALUES", help="Ground reflectance: one value, twelve with commas, or default."),
    ] = None,
    group: Annotated[
        str | None, typer.Option(metavar="NAME|none", help="The group of sites that it is regressed with.")
    ] = None,
    primary: Annotated[
        str | None, typer.Option(metavar="DATASET|auto", help="The dataset that speaks for the site.")
    ] = None,
    aerosol_from: Annotated[
        str | None, typer.Option(metavar="OTHER|none", help="The neighbouring site whose aerosol it borrows.")
    ] = None,
    horizon: Annotated[
        str | None,
        typer.Option(metavar="FILE|pvgis|none", help="Its horizon: a table of azimuth and elevation, or from PVGIS."),
    ] = None,
    feed: Annotated[
        list[str] | None,
        typer.Option(
            metavar="PROVIDER|none", help="Add a provider, such as nasa_power or aeronet:STATION. Repeatable."
        ),
    ] = None,
    no_refresh: NoRefresh = False,
    warehouse: Warehouse = None,
    debug: Debug = False,
) -> None:
    """Create a site, or change its facts and recompute it."""
    from jobs.sites.facts import parse_albedo, parse_feeds, parse_group
    from warehouse.catalog import sites

    given = {"name": name, "latitude_deg": latitude, "longitude_deg": longitude, "altitude_m": altitude}
    facts: dict[str, Any] = {key: fact for key, fact in given.items() if fact is not None}
    with as_usage_error():
        if albedo is not None:
            facts["albedo"] = parse_albedo(albedo)
        if group is not None:
            facts["site_group"] = parse_group(group)
        if primary is not None:
            facts["preferred_dataset"] = None if primary == "auto" else primary
        if aerosol_from is not None:
            facts["aerosol_from"] = None if aerosol_from.lower() == "none" else aerosol_from
        if feed:
            facts["feeds"] = parse_feeds(feed)
        if not facts and not horizon:
            raise TilthouseError("Give something to set, such as --name, or --lat and --lon.")
        replace(sites.Site(site_id, "", 0, 0), **facts)  # checks the ranges before a warehouse is made
    if latitude is None or longitude is None:
        require_warehouse(session.folder)
    _change(
        "site set",
        _setting({site_id: facts | ({"horizon": horizon} if horizon else {})}, Path()),
        f"Saved site {site_id}.",
        no_refresh,
        bool(feed) and feed != ["none"],
    )


@app.command("import")
def import_sites(
    file: Annotated[
        Path,
        typer.Argument(
            help="A table with site, latitude and longitude; name, altitude, albedo, group, feeds, horizon."
        ),
    ],
    no_refresh: NoRefresh = False,
    warehouse: Warehouse = None,
    debug: Debug = False,
) -> None:
    """Create or update many sites from a CSV, xlsx or Parquet table."""
    from jobs.sites.facts import read_sites

    facts = read_sites(file)
    _change("site import", _setting(facts, file.parent), f"Saved {counted(len(facts), 'site')}.", no_refresh)


@app.command("remove")
def remove_site(
    site_id: SiteId,
    dataset: Annotated[str | None, typer.Option(metavar="ID", help="Remove only this dataset.")] = None,
    no_refresh: NoRefresh = False,
    warehouse: Warehouse = None,
    debug: Debug = False,
) -> None:
    """Delete a site with all its data and results, or one of its datasets."""
    from warehouse.catalog import sites
    from warehouse.catalog.series import datasets_of

    def remove(store: "Store") -> None:
        sites.get_site(store.connection, site_id)
        if dataset is not None:
            sites.require_dataset(store.connection, site_id, dataset)
            (one,) = (one for one in datasets_of(store.connection, site_id) if one.dataset == dataset)
            if one.derived_from or one.borrowed_from:
                remedy = (
                    'remove the sunshine, or set sunshine.model = "none"'
                    if one.derived_from
                    else "set --aerosol-from none"
                )
                raise TilthouseError(f"Dataset {dataset} is made from other data, and would be made again; {remedy}.")
        with store.change():
            sites.remove(store, site_id, dataset)

    require_warehouse(session.folder)
    _change("site remove", remove, f"Removed {f'dataset {dataset} of ' if dataset else ''}site {site_id}.", no_refresh)


def _setting(facts_by_site: dict[str, dict[str, Any]], base: Path) -> Callable[["Store"], None]:
    from jobs.sites.facts import set_facts, with_horizons
    from warehouse.settings import load_settings

    whole = with_horizons(facts_by_site, session.folder, load_settings(session.folder), base)
    return lambda store: set_facts(store, whole)


def _change(
    job: str, change: Callable[["Store"], None], message: str, no_refresh: bool, has_new_feed: bool = False
) -> None:
    from jobs.cli.answer import log_warnings
    from jobs.refresh import Refreshed, refresh
    from warehouse.catalog.series import datasets_of
    from warehouse.db.store import open_store
    from warehouse.settings import load_settings

    settings = load_settings(session.folder)
    with open_store(session.folder) as store:
        change(store)
        with store.job(job) as run:
            run.message = message
        outcome = Refreshed() if no_refresh else refresh(store, settings, track=track)
        log_warnings(
            store.connection,
            [(site, one.dataset) for site in outcome.done for one in datasets_of(store.connection, site)],
        )
    log.info("%s", message + " `tilthouse run feeds` fetches its data." * has_new_feed)
    raise typer.Exit(bool(outcome.failed))
