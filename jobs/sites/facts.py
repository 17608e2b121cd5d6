"""Facts about sites, from flags or from a table."""

import re
from dataclasses import replace
from pathlib import Path
from typing import Any

from jobs.feedback import log
from jobs.readers.files.containers import open_sheets
from jobs.readers.files.sheet import Row, Sheet
from jobs.readers.files.source import FileError, naming_file, unpack
from jobs.readers.parse.numbers import parse_number
from jobs.readers.parse.places import make_place, signed
from jobs.readers.parse.vocabulary import role_of
from jobs.sites.horizons import NewHorizon
from warehouse.catalog import sites
from warehouse.catalog.borrowing import NEIGHBOUR_HEIGHT_M, NEIGHBOUR_KM, lendable
from warehouse.connection import open_published
from warehouse.db.store import Store
from warehouse.errors import TilthouseError
from warehouse.folder import Folder
from warehouse.names import is_id, slug
from warehouse.settings import Settings
from warehouse.settings.service import Provider

SiteFields = dict[str, Any]
"""Values by the name of their column in `sites`, and perhaps a `horizon`."""
ALBEDOS = ("albedo", "uv_albedo")


def parse_albedo(text: str) -> list[float] | None:
    """Twelve monthly values from one or twelve; None for `default`."""
    if text.lower() == "default":
        return None
    whole = parse_number(text)
    values = (
        [whole] * 12 if whole is not None else [parse_number(part) for part in re.split(r"[,; ]+", text.strip("[] "))]
    )
    if len(values) != 12 or None in values:
        raise TilthouseError(f"An albedo is one number, twelve numbers, or default, not {text!r}.")
    return [value for value in values if value is not None]


def parse_group(text: str) -> str | None:
    return None if text.lower() in ("none", sites.UNGROUPED) else text


def parse_feeds(texts: list[str]) -> list[str]:
    """Providers to add, in order; `none` drops those before it."""
    feeds = [part.strip() for text in texts for part in re.split(r"[,;]", text) if part.strip()]
    for feed in feeds:
        provider, colon, station = feed.partition(":")
        if provider not in (*Provider.built_in, "none"):
            raise TilthouseError(f"There is no provider {provider!r}. There are {', '.join(Provider.built_in)}.")
        if colon and (provider != "aeronet" or not re.fullmatch(r"[\w.'()-]{1,64}", station)):
            raise TilthouseError(f"{feed!r} cannot be a feed. Only AERONET takes a station, as in aeronet:Sao_Paulo.")
    return feeds


def _with_feeds(before: list[str] | None, added: list[str]) -> list[str] | None:
    by_provider = {feed.partition(":")[0]: feed for feed in before or ()}
    for feed in added:
        by_provider = {} if feed == "none" else by_provider | {feed.partition(":")[0]: feed}
    return sorted(by_provider.values()) or None


def set_facts(store: Store, facts_by_site: dict[str, SiteFields]) -> None:
    """Create or change sites, all in one transaction."""
    changed = []
    for site_id, facts in facts_by_site.items():
        before = sites.find_site(store.connection, site_id)
        site = with_facts(site_id, before, facts)
        if "feeds" in facts:
            site = replace(site, feeds=_with_feeds(before.feeds if before else None, facts["feeds"]))
        if facts.get("preferred_dataset"):
            sites.require_dataset(store.connection, site_id, facts["preferred_dataset"])
        if facts.get("aerosol_from"):
            _check_lender(store, site, sites.get_site(store.connection, facts["aerosol_from"]))
        if site != before or ("horizon" in facts and facts["horizon"].differs_from_stored(store, site_id)):
            changed.append((site, facts.get("horizon")))
    if changed:
        with store.change():
            for site, horizon in changed:
                sites.save_site(store, site)
                if horizon and horizon.differs_from_stored(store, site.site):
                    horizon.save(store, site)


def with_facts(site_id: str, before: sites.Site | None, facts: SiteFields) -> sites.Site:
    """A site with new facts, or a new site if `before` is None."""
    if before is None and not {"latitude_deg", "longitude_deg"} <= set(facts):
        raise TilthouseError(f"There is no site {site_id!r}. To create it, give its latitude and longitude.")
    columns = {name: fact for name, fact in facts.items() if name != "horizon"}
    return replace(before or sites.Site(site_id, site_id, 0, 0), **columns)


def with_horizons(
    facts_by_site: dict[str, SiteFields], folder: Folder, settings: Settings, base: Path
) -> dict[str, SiteFields]:
    """With each `horizon` read or fetched, which is done before the writer's lock is taken. Paths start at `base`."""

    def found(site_id: str, facts: SiteFields) -> NewHorizon:
        if facts["horizon"].lower() == "none":
            return NewHorizon(None)
        if facts["horizon"].lower() != sites.FETCHED_HORIZON:
            return NewHorizon.from_file(base / Path(facts["horizon"]).expanduser())
        before = None
        if not {"latitude_deg", "longitude_deg"} <= set(facts):
            with open_published(folder) as connection:
                before = sites.find_site(connection, site_id)
        site = with_facts(site_id, before, facts)
        return NewHorizon.from_pvgis(site.latitude_deg, site.longitude_deg, folder, settings)

    return {
        site_id: facts | {"horizon": found(site_id, facts)} if "horizon" in facts else facts
        for site_id, facts in facts_by_site.items()
    }


def _check_lender(store: Store, site: sites.Site, lender: sites.Site) -> None:
    if not lendable(store.connection, lender.site):
        log.warning("Site %s has no aerosol of its own yet, so there is nothing to borrow.", lender.site)
    higher_m = site.height_to(lender)
    if site.km_to(lender) > NEIGHBOUR_KM or abs(higher_m) > NEIGHBOUR_HEIGHT_M:
        height = f" and {abs(higher_m):,.0f} m {'higher' if higher_m > 0 else 'lower'}" if higher_m else ""
        log.warning(
            "Site %s is %s km away%s; its aerosol may differ.", lender.site, f"{site.km_to(lender):,.0f}", height
        )


def read_sites(path: Path) -> dict[str, SiteFields]:
    """A table with a row for each site."""
    with naming_file(path):
        return _read_sheet(next(iter(open_sheets(unpack(path)[0])), None))


def _read_sheet(sheet: Sheet | None) -> dict[str, SiteFields]:
    head = sheet.head if sheet else []
    header = next((row for row in head if {"latitude", "longitude"} <= set(_roles(row))), None)
    if sheet is None or header is None:
        raise FileError("It needs a header with the columns site, latitude and longitude.")
    roles = _roles(header)
    found: dict[str, SiteFields] = {}
    for row in sheet.rows_after(header):
        if not any(row.cells):
            continue
        if any(row.cells[len(header.cells) :]):
            raise FileError("The row has more cells than the header names. Put text with commas in quotes.", row.line)
        site_id, facts = _site({role: signed(row.cell(at), header.cell(at)) for role, at in roles.items()}, row.line)
        if found.setdefault(site_id, facts) != facts:
            raise FileError(f"Site {site_id} stands here a second time, with other facts.", row.line)
    if not found:
        raise FileError("There are no sites below the header.", header.line)
    return found


def _roles(header: Row) -> dict[str, int]:
    own = {
        "id": "station_code",
        "albedo": "albedo",
        **dict.fromkeys(("uv_albedo", "albedo_uv"), "uv_albedo"),
        "horizon": "horizon",
        "feed": "feeds",
        "feeds": "feeds",
        **dict.fromkeys(("group", "site_group", "grupo"), "group"),
    }
    return {
        role: at
        for at, cell in reversed(list(enumerate(header.cells)))
        if (role := own.get(slug(cell)) or role_of(cell))
    }


def _site(cells: dict[str, str], line: int) -> tuple[str, SiteFields]:
    station, code, name = (cells.get(role, "") for role in ("station", "station_code", "place"))
    place = make_place(line, "", cells["latitude"], cells["longitude"], cells.get("altitude", ""))
    given = code or station or name
    site_id = given if is_id(given) and given == given.lower() else slug(given)
    if not site_id or place.latitude_deg is None or place.longitude_deg is None:
        raise FileError("The row lacks its site, latitude or longitude.", line)
    facts: SiteFields = {key: fact for key, fact in vars(place).items() if fact is not None}
    if shown := name or (station if station != site_id else ""):
        facts["name"] = shown
    try:
        if cells.get("group"):
            facts["site_group"] = parse_group(cells["group"])
        if cells.get("feeds"):
            facts["feeds"] = parse_feeds([cells["feeds"]])
        facts |= {name: parse_albedo(cells[name]) for name in ALBEDOS if cells.get(name)}
        replace(sites.Site(site_id, site_id, 0, 0), **facts)
    except TilthouseError as error:
        raise FileError(str(error), line) from error
    return site_id, facts | ({"horizon": cells["horizon"]} if cells.get("horizon") else {})
