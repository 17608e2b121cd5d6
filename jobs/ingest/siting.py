"""Which site and dataset a file's stations belong to."""

from collections import Counter
from dataclasses import dataclass, replace
from functools import partial

from duckdb import DuckDBPyConnection

from jobs.feedback import DataWarning
from jobs.readers.advice import Advice
from jobs.readers.files.source import FileError
from jobs.readers.parse.layout import Options, Place
from jobs.readers.parse.places import overlay
from jobs.readers.parse.records import Contents, Record
from warehouse.catalog.sites import SAME_SITE_KM, Site, distance_km, find_site
from warehouse.catalog.stations import FindHolder, Station, choose_ids, sensor_holder, site_holders
from warehouse.db.sqlfiles import value
from warehouse.language.stored import coded
from warehouse.names import name_key, slug

_ANY_PLACE = {"latitude_deg": None, "longitude_deg": None}


@dataclass(frozen=True)
class Target:
    record: Record
    site: Site
    """The site as stored, or as it will be."""
    dataset_suffix: str


def assign(contents: Contents, options: Options, stored: DuckDBPyConnection | None) -> list[Target]:
    """`stored` is the warehouse so far, if there is one. Notes on what was decided are added to `contents`."""
    stations = _stations(contents)
    names = _station_ids(stations, site_holders(stored, stations.values()))
    records, is_many = contents.records, len(names) > 1
    # Stations without coordinates of their own can only be sensors of the one site that the user names.
    shares_site = is_many and options.site is not None and options.site not in names.values()
    if is_many and options.site and not shares_site:
        records, is_many = [record for record in records if names[record.place] == options.site], False
    elif is_many and (shares_site or options.latitude_deg is not None):
        if len({(place.latitude_deg, place.longitude_deg) for place in names}) > 1:
            raise FileError(
                f"It holds {len(names)} stations in different places, so they cannot share --site, --lat or --lon.",
                advice=[Advice("Leave those out, or pick one station, as in", site=next(iter(names.values())))],
            )
        kind = coded("", "datasets of site {site}", site=options.site)
        note = coded(
            "shared_coordinates",
            "Its {count} stations have no coordinates of their own, so they become {kind}.",
            count=len(names),
            kind=kind if shares_site else coded("", "sites at the same coordinates"),
        )
        contents.notes.append(DataWarning.of(note))
    if shares_site and options.site:
        names = _station_ids(stations, partial(sensor_holder, stored, options.site))

    flags = Place(None, options.latitude_deg, options.longitude_deg, options.altitude_m)
    targets = []
    for record in records:
        place = overlay(record.place, flags)
        if not options.site:
            _explain_mark(stations[record.place], names[record.place], place, contents, stored)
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
    note = coded(
        "coordinates_kept",
        "Site {site} keeps the coordinates that its other files share; `tilthouse site set` changes them.",
        site=site.site,
    )
    contents.notes.append(DataWarning.of(note))
    return site


def _stations(contents: Contents) -> dict[Place, Station]:
    """Each with an id from its name or code; empty if it has neither. Namesakes get their code or coordinates added."""
    places = list(dict.fromkeys(record.place for record in contents.records))
    prefix = "station" if contents.metadata.source == "table" else contents.metadata.source

    def plain(place: Place) -> str:
        text = slug(place.name or place.code or "")
        return f"{prefix}_{text}" if text.isdigit() else text or (_coordinates_id(place) if len(places) > 1 else "")

    ids = Counter(map(plain, places))
    names = Counter((plain(place), name_key(place.name or place.code or "")) for place in places)
    stations = {}
    for place in places:
        name, stem, code = place.name or place.code or "", plain(place)[:44], place.code or ""
        with_coordinates = f"{stem}_{_coordinates_id(place)}"
        if names[plain(place), name_key(name)] > 1 or (ids[plain(place)] > 1 and place.name and code):
            usual_id = f"{stem}_{slug(code)[:18]}" if slug(code) else with_coordinates
            stations[place] = Station(name, usual_id, place.coordinates, code)
        else:
            former_ids = (with_coordinates,) if place.coordinates else ()
            stations[place] = Station(name, plain(place), place.coordinates, former_ids=former_ids)
    return stations


def _station_ids(stations: dict[Place, Station], find_holder: FindHolder) -> dict[Place, str]:
    if not any(station.usual_id or station.name for station in stations.values()):
        return dict.fromkeys(stations, "")
    return dict(zip(stations, choose_ids(list(stations.values()), find_holder), strict=True))


def _explain_mark(
    station: Station, site_id: str, place: Place, contents: Contents, stored: DuckDBPyConnection | None
) -> None:
    """Say why a new site does not get its usual id."""
    if site_id != station.marked_id or (stored and find_site(stored, site_id)):
        return
    names = {"name": station.name, "site": site_id, "usual": station.usual_id}
    if not (stored and find_site(stored, station.usual_id)):
        note = coded(
            "site_renamed", "Station {name!r} becomes site {site}, as another name here gives the id {usual}.", **names
        )
        contents.notes.append(DataWarning.of(note))
        return
    taken = coded("", "Site {usual} belongs to a station with another name than {name!r}", **names)
    if place.coordinates is None:
        joining = Advice("If they are one station, give", site=station.usual_id)
        raise FileError(f"{taken}.", advice=[joining, Advice("If not, give", **_ANY_PLACE)])
    note = coded(
        "site_renamed",
        "{taken}, which becomes site {site}. If they are one station, give --site {usual}.",
        taken=taken,
        **names,
    )
    contents.notes.append(DataWarning.of(note))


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
        advice = [Advice("Give", **_ANY_PLACE)]
        if stored and not options.site and value(stored, "select count(*) from sites"):
            advice.append(Advice("Or name a site that exists, with", site=None))
        raise FileError(f"{subject}.", advice=advice)
    if known is None:
        return Site(site_id, place.name or site_id, *place.coordinates, place.altitude_m)

    apart_km = distance_km(known.latitude_deg, known.longitude_deg, *place.coordinates)
    if apart_km <= SAME_SITE_KM or options.site:
        if apart_km > SAME_SITE_KM and options.latitude_deg is None:
            note = coded(
                "far_from_site",
                "It lies {km:,.0f} km from site {site}, whose coordinates the results use.",
                km=apart_km,
                site=site_id,
            )
            contents.notes.append(DataWarning.of(note))
        return known if known.altitude_m is not None else replace(known, altitude_m=place.altitude_m)
    if is_many and not site_id.endswith(_coordinates_id(place)):
        other_id = f"{site_id[:44]}_{_coordinates_id(place)}"
        note = coded(
            "site_renamed",
            "Site {site} is {km:,.0f} km from its namesake here, which becomes {other}.",
            site=site_id,
            km=apart_km,
            other=other_id,
        )
        contents.notes.append(DataWarning.of(note))
        return _site(other_id, place, contents, options, stored, is_many)
    raise FileError(
        f"It lies {apart_km:,.0f} km from the site {site_id} that it would join.",
        advice=[
            Advice("Give it a site of its own, as in", site=f"{site_id[:44]}_{_coordinates_id(place)}"),
            Advice("To join it all the same, give", site=site_id),
        ],
    )
