"""Which site and dataset a file's stations belong to."""

from collections import Counter
from dataclasses import dataclass, replace

from duckdb import DuckDBPyConnection

from jobs.feedback import DataWarning
from jobs.readers.files.source import FileError
from jobs.readers.parse.layout import Options, Place
from jobs.readers.parse.places import overlay
from jobs.readers.parse.records import Contents, Record
from warehouse.catalog.sites import SAME_SITE_KM, Site, distance_km, find_site
from warehouse.db.sqlfiles import value
from warehouse.names import slug


@dataclass(frozen=True)
class Target:
    record: Record
    site: Site
    """The site as stored, or as it will be."""
    dataset_suffix: str


def assign(contents: Contents, options: Options, stored: DuckDBPyConnection | None) -> list[Target]:
    """`stored` is the warehouse so far, if there is one. Notes on what was decided are added to `contents`."""
    names = _station_ids(contents)
    records, is_many = contents.records, len(names) > 1
    # Stations without coordinates of their own can only be sensors of the one site that the user names.
    shares_site = is_many and options.site is not None and options.site not in names.values()
    if is_many and options.site and not shares_site:
        records, is_many = [record for record in records if names[record.place] == options.site], False
    elif is_many and (shares_site or options.latitude_deg is not None):
        if len({(place.latitude_deg, place.longitude_deg) for place in names}) > 1:
            raise FileError(
                f"It holds {len(names)} stations in different places, so they cannot share --site, --lat or --lon. "
                f"Leave those out, or pick one station, as in --site {next(iter(names.values()))}."
            )
        kind = f"datasets of site {options.site}" if shares_site else "sites at the same coordinates"
        note = f"Its {len(names)} stations have no coordinates of their own, so they become {kind}."
        contents.notes.append(DataWarning("shared_coordinates", note))

    flags = Place(None, options.latitude_deg, options.longitude_deg, options.altitude_m)
    targets = []
    for record in records:
        place = overlay(record.place, flags)
        site = _site(options.site or names[record.place], place, contents, options, stored, is_many)
        suffix = f"_{names[record.place]}" if shares_site and names[record.place] else ""
        if record.repeat > 1:
            suffix += f"_{record.repeat}"
        targets.append(Target(record, _moved(site, flags, contents, stored), suffix))
    return targets


def _moved(site: Site, flags: Place, contents: Contents, stored: DuckDBPyConnection | None) -> Site:
    """Flags correct a site's coordinates only while this file is all that the site holds."""
    moved = replace(site, **{name: given for name, given in vars(flags).items() if given is not None})
    others = "select count(*) from loads where site = ? and sha256 != ?"
    if moved == site or not stored or not value(stored, others, site.site, contents.metadata.file.sha256):
        return moved
    note = f"Site {site.site} keeps the coordinates that its other files share; `tilthouse site set` changes them."
    contents.notes.append(DataWarning("coordinates_kept", note))
    return site


def _station_ids(contents: Contents) -> dict[Place, str]:
    """An id for each station, from its name or code; empty if it has neither. Namesakes are told apart."""
    places = list(dict.fromkeys(record.place for record in contents.records))
    prefix = "station" if contents.metadata.source == "table" else contents.metadata.source

    def plain(place: Place) -> str:
        text = slug(place.name or place.code or "")
        return f"{prefix}_{text}" if text.isdigit() else text or (_coordinates_id(place) if len(places) > 1 else "")

    counts = Counter(map(plain, places))
    return {
        place: plain(place)
        if counts[plain(place)] == 1
        else f"{plain(place)[:44]}_{slug(place.code or '')[:18] or _coordinates_id(place)}"
        for place in places
    }


def _coordinates_id(place: Place) -> str:
    if place.coordinates is None:
        return ""
    north, east = place.coordinates
    return f"{abs(north):.3f}{'s' if north < 0 else 'n'}_{abs(east):.3f}{'w' if east < 0 else 'e'}"


def _site(
    site_id: str, place: Place, contents: Contents, options: Options, stored: DuckDBPyConnection | None, is_many: bool
) -> Site:
    site_id = site_id or _coordinates_id(place)
    known = find_site(stored, site_id) if stored else None
    if place.coordinates is None:
        if known:
            return known
        subject = f"Station {site_id} has no coordinates" if is_many else "It does not say where it was measured"
        alternative = ", or --site with a site that exists" if stored else ""
        raise FileError(f"{subject}. Give --lat and --lon{alternative}.")
    if known is None:
        return Site(site_id, place.name or site_id, *place.coordinates, place.altitude_m)

    apart_km = distance_km(known.latitude_deg, known.longitude_deg, *place.coordinates)
    if apart_km <= SAME_SITE_KM or options.site:
        if apart_km > SAME_SITE_KM and options.latitude_deg is None:
            note = f"It lies {apart_km:,.0f} km from site {site_id}, whose coordinates the results use."
            contents.notes.append(DataWarning("far_from_site", note))
        return known if known.altitude_m is not None else replace(known, altitude_m=place.altitude_m)
    if is_many and not site_id.endswith(_coordinates_id(place)):
        other_id = f"{site_id[:44]}_{_coordinates_id(place)}"
        note = f"Site {site_id} is {apart_km:,.0f} km from its namesake here, which becomes {other_id}."
        contents.notes.append(DataWarning("site_renamed", note))
        return _site(other_id, place, contents, options, stored, is_many)
    raise FileError(
        f"It lies {apart_km:,.0f} km from the site {site_id} that it would join. Give --site with a new id, or "
        f"--site {site_id} to join it all the same."
    )
