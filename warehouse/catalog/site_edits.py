"""Saving a site's facts, and telling which of them the user gave and which came with a load."""

import json
from dataclasses import asdict, replace
from datetime import datetime
from typing import Any

from duckdb import DuckDBPyConnection

from tiltcore.irradiance.horizon import Horizon
from warehouse.catalog import ledger, sites
from warehouse.catalog.horizons import horizons_of, write_horizon
from warehouse.catalog.sites import FETCHED_HORIZON, FLEET, Site, distance_km
from warehouse.db.sqlfiles import records, value
from warehouse.db.store import Store, log

SAME_CELL_KM = 1
"""A provider's reply holds so far from the place that it was asked for. The finest of their grids has cells of 2 km."""
SAME_SKYLINE_KM = 0.1
"""The same for a fetched horizon, which PVGIS works out from heights 90 m apart."""

Facts = dict[str, Any]
_PLACE = ("latitude_deg", "longitude_deg", "altitude_m")
_FEED_TABLES = ("feed_state", "feed_marks", "feed_tries", "feed_gaps")


def note_edit(store: Store, site_id: str, facts: Facts, edited_utc: datetime) -> None:
    """Record what the user gave, so that undoing a load leaves it."""
    given = {name: facts[name] for name in ("name", *_PLACE) if name in facts}
    after_id = ledger.last_id(store.connection)
    store.insert("internal.site_edits", site=site_id, after_id=after_id, edited_utc=edited_utc, **given)


def save_site(store: Store, site: Site) -> None:
    """Add or replace a site's facts, inside the caller's transaction."""
    before = sites.find_site(store.connection, site.site)
    if before == site:
        return
    if before and (before.coordinates, before.feeds, before.name) != (site.coordinates, site.feeds, site.name):
        site = _follow_providers(store, before, site)
    if before and before.coordinates != site.coordinates:
        _follow_horizon(store, before, site)
    if before:
        store.connection.execute("delete from sites where site = ?", [site.site])
    store.insert("sites", **asdict(site))
    if before and before.without_labels() != site.without_labels():
        sites.mark_stale(store, site.site)
        if before.location != site.location:
            sites.mark_nearby_stale(store, site.site)
    elif before and before.site_group != site.site_group:
        sites.mark_stale(store, FLEET)


def implied_facts(connection: DuckDBPyConnection, site_id: str) -> Facts | None:
    """The name and place that a site's loads and the user's edits give, in their order; None without either.

    A file supplies what is missing. Flags correct a place only while their file is all that the site holds.
    """
    loads = records(
        connection,
        f"""
        select load_id, sha256, options, superseded_by, station_name as name, {", ".join(_PLACE)} from internal.ledger
        where site = ? and undone_by is null and removed_by is null and not is_elsewhere order by load_id
        """,
        site_id,
    )
    edits = records(connection, "from internal.site_edits where site = ? order by after_id, edited_utc", site_id)
    if not loads and not edits:
        return None
    facts: Facts = dict.fromkeys(("name", *_PLACE))
    # An edit comes after the load whose id it has, and the sort is stable.
    for at, event in enumerate(sorted(loads + edits, key=lambda one: one.get("load_id") or one["after_id"])):
        stated = {name: event[name] for name in facts if event[name] is not None}
        if "load_id" not in event:
            facts |= stated
        else:
            flags = {name: given for name, given in json.loads(event["options"]).items() if name in _PLACE}
            facts |= {name: fact for name, fact in (stated | flags).items() if facts[name] is None}
            facts |= flags if flags and _is_alone(event, loads) else {}
        if at == 0:
            facts["name"] = facts["name"] or site_id
    return facts


def _is_alone(load: Facts, loads: list[Facts]) -> bool:
    """Whether no other file was in force at the site when a load came."""
    return not any(
        other["load_id"] < load["load_id"] <= (other["superseded_by"] or load["load_id"])
        for other in loads
        if other["sha256"] != load["sha256"]
    )


def with_changed_facts(site: Site, before: Facts | None, after: Facts | None) -> Site:
    """A site with the facts that differ between two results of `implied_facts`. It keeps a name and coordinates."""
    before, after = before or {}, after or {}
    changed: Facts = {
        name: after.get(name)
        for name in ("name", *_PLACE)
        if getattr(site, name) == before.get(name) and (after.get(name) is not None or name == "altitude_m")
    }
    return replace(site, **changed)


def _follow_providers(store: Store, before: Site, site: Site) -> Site:
    """Set aside what providers gave for another place or station, and bring back what they gave for this one."""
    query = """
        select load_id, feed, options ->> 'feed_place' as place, is_elsewhere from internal.ledger
        where site = ? and place is not null and removed_by is null
    """
    replies = records(store.connection, query, site.site)
    changing = [one for one in replies if _is_elsewhere(site, one["feed"], one["place"]) != one["is_elsewhere"]]
    for provider in (feed.partition(":")[0] for feed in before.feeds or ()):
        has_left = not site.feed_place(provider) or _is_elsewhere(site, provider, str(before.feed_place(provider)))
        if has_left or any(one["feed"] == provider for one in changing):  # then all is fetched anew, or not at all
            for table in _FEED_TABLES:
                query = f"delete from internal.{table} where site = ? and feed = ?"
                store.connection.execute(query, [site.site, provider])
    if not changing:
        return site
    implied = implied_facts(store.connection, site.site)
    leaving = [one for one in changing if not one["is_elsewhere"]]
    ledger.mark(store, [one["load_id"] for one in leaving], is_elsewhere=True)
    ledger.mark(store, [one["load_id"] for one in changing if one["is_elsewhere"]], is_elsewhere=False)
    ledger.reconcile(store, site.site)
    if leaving:
        log.warning(
            "What %s gave for the former place of site %s is set aside. It returns if the site does.",
            " and ".join(sorted({one["feed"] for one in leaving})),
            site.site,
        )
    altitude_m = with_changed_facts(site, implied, implied_facts(store.connection, site.site)).altitude_m
    # Its primary dataset may have gone with them.
    is_there = "select count(*) from internal.datasets where site = ? and dataset = ?"
    primary = site.preferred_dataset if value(store.connection, is_there, site.site, site.preferred_dataset) else None
    return replace(site, altitude_m=altitude_m, preferred_dataset=primary)


def _is_elsewhere(site: Site, provider: str, feed_place: str) -> bool:
    """A provider that is only taken away leaves its data."""
    latitude, longitude, station = feed_place.split(",", 2)
    if distance_km(site.latitude_deg, site.longitude_deg, float(latitude), float(longitude)) > SAME_CELL_KM:
        return True
    return bool(station) and site.station_at(provider) not in (None, station)


def _follow_horizon(store: Store, before: Site, site: Site) -> None:
    """The same for a horizon from PVGIS."""
    kept = records(store.connection, "from internal.fetched_horizons where site = ?", site.site)
    source = value(store.connection, "select any_value(source) from horizons where site = ?", site.site)
    if not kept and source == FETCHED_HORIZON:
        fetched = horizons_of(store.connection, [site.site])[site.site]
        place = {"site": site.site, "latitude_deg": before.latitude_deg, "longitude_deg": before.longitude_deg}
        kept = [place | {"azimuths_deg": fetched.azimuth_deg, "elevations_deg": fetched.elevation_deg}]
        store.insert("internal.fetched_horizons", **kept[0])
    if not kept:
        return
    horizon = Horizon(tuple(kept[0]["azimuths_deg"]), tuple(kept[0]["elevations_deg"]))
    apart_km = distance_km(site.latitude_deg, site.longitude_deg, kept[0]["latitude_deg"], kept[0]["longitude_deg"])
    write_horizon(store, site.site, horizon if apart_km <= SAME_SKYLINE_KM else None, FETCHED_HORIZON)
    if source and apart_km > SAME_SKYLINE_KM:
        log.warning("Site %s has moved, so its horizon is set aside; --horizon pvgis fetches the new one.", site.site)
