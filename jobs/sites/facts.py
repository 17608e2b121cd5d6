"""Facts about sites: checking and saving them."""

import re
from contextlib import suppress
from dataclasses import replace
from functools import partial
from pathlib import Path
from typing import Any

from jobs.feedback import log
from jobs.readers.files.sheet import clean
from jobs.readers.normalize.zones import parse_zone, zone_name
from jobs.readers.parse.layout import TRUE_SOLAR
from jobs.readers.parse.numbers import parse_number
from jobs.sites.horizons import NewHorizon, SiteMovedError
from tiltcore.location import distance_km
from tiltcore.periods import HOUR_S
from warehouse.catalog import site_edits, sites
from warehouse.catalog.borrowing import NEIGHBOUR_HEIGHT_M, NEIGHBOUR_KM, lendable
from warehouse.catalog.stations import Station, choose_ids, imported_as, imported_holder
from warehouse.civil_time import hours_from_solar_time, offset_name
from warehouse.connection import open_published
from warehouse.db.runs import utc_now
from warehouse.db.store import Store
from warehouse.errors import TilthouseError
from warehouse.folder import Folder, from_home
from warehouse.names import slug
from warehouse.settings import Settings
from warehouse.settings.service import Provider

SiteFields = dict[str, Any]
"""Values by the name of their column in `sites`, and perhaps a `horizon`, or the `station` that its id is made from."""
ALBEDOS = ("albedo", "uv_albedo")
_FARTHEST_CLOCK_H = 3.25  # in the west of China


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
    return None if text.lower() in ("none", sites.UNGROUPED) else " ".join(clean(text).split())


def parse_timezone(text: str) -> str | None:
    """A zone's name, or a fixed offset as UTC-04:00; None for `default`."""
    if text.lower() == "default":
        return None
    if (hours := parse_number(text)) is not None and abs(hours) <= 14 and hours % 0.25 == 0:
        return offset_name(round(hours * HOUR_S))
    with suppress(TilthouseError):
        if (zone := parse_zone(text)) not in ("solar", TRUE_SOLAR):
            return zone_name(zone)
    raise TilthouseError(
        f"{text!r} is not a civil time zone. Give a name such as America/Santiago, an offset such as -04:00, or "
        "default."
    )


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
    for site_id, facts in _with_chosen_ids(store, facts_by_site).items():
        before = sites.find_site(store.connection, site_id)
        site = with_facts(site_id, before, facts)
        if "horizon" in facts and facts["horizon"].fetched_for not in (None, (site.latitude_deg, site.longitude_deg)):
            raise SiteMovedError(site)
        if "feeds" in facts:
            site = replace(site, feeds=_with_feeds(before.feeds if before else None, facts["feeds"]))
        if facts.get("preferred_dataset"):
            sites.require_dataset(store.connection, site_id, facts["preferred_dataset"])
        if facts.get("aerosol_from"):
            _check_lender(store, site, sites.get_site(store.connection, facts["aerosol_from"]))
        if facts.get("timezone"):
            _check_timezone(site)
        has_new_key = "station" in facts and not imported_as(store.connection, site_id)
        if (
            site != before
            or has_new_key
            or ("horizon" in facts and facts["horizon"].differs_from_stored(store, site_id))
        ):
            changed.append((site, facts))
        if before and "station" in facts:
            _note_move(before, site)
    if changed:
        with store.change():
            for site, facts in changed:
                site_edits.note_edit(store, site.site, facts, utc_now())
                site_edits.save_site(store, site)
                if "station" in facts and not imported_as(store.connection, site.site):
                    store.insert("internal.site_keys", site=site.site, imported_as=facts["station"])
                if "horizon" in facts and facts["horizon"].differs_from_stored(store, site.site):
                    facts["horizon"].save(store, site)


def _note_move(before: sites.Site, site: sites.Site) -> None:
    """A row without an id finds its site by name, so its author may not know that the site exists."""
    old, new = (before.latitude_deg, before.longitude_deg), (site.latitude_deg, site.longitude_deg)
    if old != new:
        log.warning(
            "Site %s exists already, and moves %.1f km to its row's coordinates, with any data that it has. "
            "`tilthouse site set %s --lat %s --lon %s` moves it back.",
            *(site.site, distance_km(*old, *new), site.site, *old),
        )


def _with_chosen_ids(store: Store, facts_by_site: dict[str, SiteFields]) -> dict[str, SiteFields]:
    """A row that has a name in place of an id gets the id that a file of that station would."""
    stations = {
        key: Station(facts["station"], slug(facts["station"]), (facts["latitude_deg"], facts["longitude_deg"]))
        for key, facts in facts_by_site.items()
        if "station" in facts
    }
    found = {key: facts for key, facts in facts_by_site.items() if key not in stations}
    chosen = choose_ids(list(stations.values()), partial(imported_holder, store.connection))
    for (key, station), chosen_id in zip(stations.items(), chosen, strict=True):
        site_id = station.marked_id if chosen_id in found else chosen_id
        if site_id != station.usual_id and not sites.find_site(store.connection, site_id):
            log.warning("%r becomes site %s, as another name gives the id %s.", station.name, site_id, station.usual_id)
        found[site_id] = facts_by_site[key]
    return found


def with_facts(site_id: str, before: sites.Site | None, facts: SiteFields) -> sites.Site:
    """A site with new facts, or a new site if `before` is None."""
    if before is None and not {"latitude_deg", "longitude_deg"} <= set(facts):
        raise TilthouseError(f"There is no site {site_id!r}. To create it, give its latitude and longitude.")
    columns = {name: fact for name, fact in facts.items() if name not in ("horizon", "station")}
    return replace(before or sites.Site(site_id, site_id, 0, 0), **columns)


def with_horizons(
    facts_by_site: dict[str, SiteFields], folder: Folder, settings: Settings, base: Path
) -> dict[str, SiteFields]:
    """With each `horizon` read or fetched, which is done before the writer's lock is taken. Paths start at `base`."""

    def found(site_id: str, facts: SiteFields) -> NewHorizon:
        if facts["horizon"].lower() == "none":
            return NewHorizon(None)
        if facts["horizon"].lower() != sites.FETCHED_HORIZON:
            return NewHorizon.from_file(base / from_home(facts["horizon"]))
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


def _check_timezone(site: sites.Site) -> None:
    if (hours := hours_from_solar_time(site.civil_zone, site.longitude_deg)) > _FARTHEST_CLOCK_H:
        log.warning(
            "%s is %.0f hours from solar time at site %s. Check it and the longitude; the Americas are behind UTC.",
            site.timezone,
            hours,
            site.site,
        )


def _check_lender(store: Store, site: sites.Site, lender: sites.Site) -> None:
    if not lendable(store.connection, lender.site):
        log.warning("Site %s has no aerosol of its own yet, so there is nothing to borrow.", lender.site)
    higher_m = site.height_to(lender)
    if site.km_to(lender) > NEIGHBOUR_KM or abs(higher_m) > NEIGHBOUR_HEIGHT_M:
        height = f" and {abs(higher_m):,.0f} m {'higher' if higher_m > 0 else 'lower'}" if higher_m else ""
        log.warning(
            "Site %s is %s km away%s; its aerosol may differ.", lender.site, f"{site.km_to(lender):,.0f}", height
        )
