"""AERONET answers a name that it does not know with the rows of its whole network, so names are checked."""

import csv
import difflib
import re
import shlex
from contextlib import suppress
from dataclasses import dataclass, replace
from functools import cached_property

from jobs.feedback import log
from jobs.feeds.http import Client, Request
from jobs.feeds.limits import LimitError
from warehouse.catalog.sites import Site, distance_km
from warehouse.errors import TilthouseError
from warehouse.names import slug

_ROW = re.compile(rb"^([^,\n]{1,80}),\d\d:\d\d:\d{4},", re.MULTILINE)
_MOST_SUGGESTED = 3


@dataclass
class Stations:
    """The list of stations, fetched at most once a run."""

    client: Client
    base_url: str
    farthest_km: float
    """How far from a site its station may be."""

    @cached_property
    def places(self) -> dict[str, tuple[float, float]]:
        """Latitude and longitude by name; empty where the server has no list, as a mirror may not."""
        client = replace(self.client, settings=self.client.settings.model_copy(update={"attempts": 1}))
        try:
            body = client.get(Request(f"{self.base_url}/aeronet_locations_v3.txt", is_a_providers=True))
        except LimitError:
            raise
        except TilthouseError as error:
            log.info("aeronet: There is no list of stations, so names are checked against the replies. %s", error)
            return {}
        places = {}
        _, _, rows = body.decode(errors="replace").partition("Site_Name,Longitude")
        for cells in csv.reader(rows.splitlines()):
            with suppress(ValueError, IndexError):  # the rest of the header, or a station without a place
                places[cells[0].strip()] = float(cells[2]), float(cells[1])
        return places

    def check_name(self, site: Site, station: str) -> None:
        """Refuse a name that is not in the list, and suggest the stations that are near in spelling or in place."""
        if not self.places or station in self.places:
            return
        km = {name: distance_km(site.latitude_deg, site.longitude_deg, *place) for name, place in self.places.items()}
        spellings = {slug(name): name for name in self.places}
        alike = [spellings[one] for one in difflib.get_close_matches(slug(station), spellings, _MOST_SUGGESTED)]
        nearest = sorted(km, key=km.__getitem__)[:_MOST_SUGGESTED]
        sentences = [f"AERONET has no station {station!r}."]
        for lead, names in (("Similar names", alike), ("Nearest to the site", nearest)):
            if names:
                sentences.append(f"{lead}: {', '.join(f'{name} ({km[name]:,.0f} km)' for name in names)}.")
        if usable := [name for name in (*alike, *nearest) if km[name] <= self.farthest_km]:
            sentences.append(f"Choose one, as in `{_command(site, usable[0])}`.")
        else:
            sentences.append(f"None is within {self.farthest_km:g} km, so take aeronet out of the site's feeds.")
        raise TilthouseError(" ".join(sentences))


def check_rows(site: Site, station: str, lines: bytes) -> None:
    """Raise at the first row of another station."""
    for row in _ROW.finditer(lines):
        other = row[1].decode(errors="replace").strip()
        if other.casefold() != station.casefold():
            raise TilthouseError(
                f"AERONET does not know the station {station!r}: it sent rows of {other!r}, so the download was "
                f"stopped. Give the name exactly as AERONET spells it, with `{_command(site, 'NAME')}`."
            )


def _command(site: Site, station: str) -> str:
    return f"tilthouse site set {site.site} --feed {shlex.quote(f'aeronet:{station}')}"
