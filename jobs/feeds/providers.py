"""What to ask each provider for. Their replies go through the same readers as files."""

import math
import re
from collections.abc import Callable
from dataclasses import dataclass
from datetime import date
from typing import NamedTuple
from urllib.parse import quote, urlencode

from jobs.secrets import Secrets
from warehouse.catalog.sites import Site


class Query(NamedTuple):
    """A site's days within one year, both included."""

    site: Site
    station: str
    first: date
    last: date
    secrets: Secrets

    @property
    def latitude(self) -> str:
        return f"{self.site.latitude_deg:.4f}"

    @property
    def longitude(self) -> str:
        return f"{self.site.longitude_deg:.4f}"


@dataclass(frozen=True)
class Product:
    """One series of a provider."""

    name: str
    first_day: date
    path: Callable[[Query], str]
    """What follows the base URL."""
    dataset: str | None = None
    """Where the reader's own choice would mix it with another product."""
    is_sparse: bool = False
    """True where a year without values is no error."""
    calls: Callable[[Query], int] = lambda _: 1
    lag_days: int = 0
    """How long before today the last day is that may be asked for."""
    revision_days: int = 0
    """The days between two requests for the window that the provider revises; 0 for every run."""
    released_year: int | None = None
    """Of a series that comes a year at a time, a year that it is known to have. Later ones are asked for."""


def _path(path: str, **parameters: object) -> str:
    return f"{path}?{urlencode({name: given for name, given in parameters.items() if given is not None}, safe=',')}"


def _nasa_power(step: str, names: str) -> Callable[[Query], str]:
    return lambda query: _path(
        f"temporal/{step}/point",
        parameters=",".join(names.split()),
        community="RE",
        latitude=query.latitude,
        longitude=query.longitude,
        start=f"{query.first:%Y%m%d}",
        end=f"{query.last:%Y%m%d}",
        format="JSON",
        **{"time-standard": "UTC"},
    )


def power_cell(site: Site) -> tuple[int, ...]:
    """Equal for sites that POWER gives the same values: they share a cell of each of its two grids.

    The solar cells have their edges at whole degrees, and MERRA-2's have their centres at multiples of 0.5° and 0.625°.
    It is not documented which cell an edge belongs to, so an edge is a cell of its own.
    """
    latitude_deg, longitude_deg = round(site.latitude_deg, 4), round(site.longitude_deg, 4)
    in_cells = (latitude_deg, longitude_deg, latitude_deg / 0.5 + 0.5, longitude_deg / 0.625 + 0.5)
    return tuple(edge for position in in_cells for edge in (math.floor(position), math.ceil(position)))


def power_reply_for(site: Site, asked_for: Site, body: bytes) -> bytes:
    """A reply as POWER gives it for another site of the cell: only the place differs, which repeats the request's.

    The place is moved and not replaced, so a reply for a wrong place is as far off for every site.
    """

    def moved(found: re.Match[bytes]) -> bytes:
        longitude_deg = float(found[2]) + site.longitude_deg - asked_for.longitude_deg
        latitude_deg = float(found[3]) + site.latitude_deg - asked_for.latitude_deg
        return found[1] + f"{longitude_deg:.4f}, {latitude_deg:.4f}".encode()

    if site == asked_for:
        return body
    return re.sub(rb'("coordinates"\s*:\s*\[)\s*(-?\d+\.?\d*)\s*,\s*(-?\d+\.?\d*)', moved, body, count=1)


def _pvgis(query: Query) -> str:
    """At a slope of 0 the components on the plane are the horizontal ones."""
    place, years = (
        {"lat": query.latitude, "lon": query.longitude},
        dict.fromkeys(("startyear", "endyear"), query.first.year),
    )
    return _path("seriescalc", **place, **years, angle=0, components=1, usehorizon=1, outputformat="json")


def _cams(query: Query) -> str:
    """SoDa wants the semicolons bare, and the address encoded twice."""
    inputs = {
        "latitude": query.latitude,
        "longitude": query.longitude,
        "altitude": -999 if query.site.altitude_m is None else round(query.site.altitude_m),
        "date_begin": query.first,
        "date_end": query.last,
        "time_ref": "UT",
        "summarization": "PT01H",
        "username": quote(quote(query.secrets.require("TILTHOUSE_CAMS_EMAIL"), safe=""), safe=""),
        "verbose": "false",
    }
    call = {"Service": "WPS", "Request": "Execute", "version": "1.0.0", "RawDataOutput": "irradiation"}
    listed = ";".join(f"{name}={given}" for name, given in inputs.items())
    return f"{_path('service/wps', **call, Identifier='get_cams_radiation')}&DataInputs={listed}"


def _nsrdb(query: Query) -> str:
    attributes = (
        "ghi dni dhi clearsky_ghi clearsky_dni clearsky_dhi air_temperature wind_speed relative_humidity "
        "surface_pressure aod alpha ssa asymmetry ozone total_precipitable_water"
    )
    return _path(
        "nsrdb-GOES-aggregated-v4-0-0-download.csv",
        api_key=query.secrets.require("TILTHOUSE_NSRDB_API_KEY"),
        email=query.secrets.require("TILTHOUSE_NSRDB_EMAIL"),
        wkt=f"POINT({query.longitude} {query.latitude})",
        names=query.first.year,
        attributes=",".join(attributes.split()),
        interval=60,
        utc="true",
        leap_day="true",
    )


def _open_meteo(path: str, names: str, **fixed: str) -> Callable[[Query], str]:
    return lambda query: _path(
        path,
        latitude=query.latitude,
        longitude=query.longitude,
        start_date=query.first,
        end_date=query.last,
        hourly=",".join(names.split()),
        timezone="GMT",
        apikey=query.secrets.get("TILTHOUSE_OPEN_METEO_API_KEY"),
        **fixed,
    )


def _fortnights(query: Query) -> int:
    """Open-Meteo counts each two weeks of a request as a call."""
    return math.ceil(((query.last - query.first).days + 1) / 14)


def _aeronet(query: Query) -> str:
    """Level 1.5, as level 2.0 comes only after the next calibration, often a year later."""
    first, last = query.first, query.last
    days = {
        "year": first.year,
        "month": first.month,
        "day": first.day,
        "year2": last.year,
        "month2": last.month,
        "day2": last.day,
    }
    return _path("cgi-bin/print_web_data_v3", site=query.station, **days, AOD15=1, AVG=10, if_no_html=1)


_POWER_HOURLY = (
    "ALLSKY_SFC_SW_DWN ALLSKY_SFC_SW_DNI ALLSKY_SFC_SW_DIFF ALLSKY_SFC_UVA ALLSKY_SFC_UVB T2M WS10M RH2M PS PRECTOTCORR"
)
# Its sunshine hours are worked out from its own beam, so they would flatter the sunshine models.
_ARCHIVE = (
    "shortwave_radiation direct_normal_irradiance diffuse_radiation temperature_2m wind_speed_10m relative_humidity_2m "
    "surface_pressure precipitation"
)

PRODUCTS = {
    "nasa_power": [
        Product("hourly", date(2001, 1, 1), _nasa_power("hourly", _POWER_HOURLY), revision_days=7),
        # A request of its own: hourly aerosol is not documented, and one unknown name fails a whole request.
        Product("aerosol", date(2001, 1, 1), _nasa_power("daily", "AOD_55_ADJ TO3 TQV"), revision_days=7),
    ],
    "pvgis": [Product("hourly", date(2005, 1, 1), _pvgis, released_year=2023)],
    "cams": [Product("hourly", date(2004, 2, 1), _cams, lag_days=2)],
    "nsrdb": [Product("hourly", date(1998, 1, 1), _nsrdb, released_year=2024)],
    "open_meteo": [
        Product("archive", date(1940, 1, 1), _open_meteo("archive", _ARCHIVE, models="era5"), calls=_fortnights)
    ],
    "open_meteo_air": [
        Product(
            "air_quality",
            date(2022, 8, 1),
            _open_meteo("air-quality", "aerosol_optical_depth pm2_5 pm10", domains="cams_global"),
            dataset="open_meteo_air_subdaily",
            calls=_fortnights,
        )
    ],
    "aeronet": [Product("aod", date(1993, 1, 1), _aeronet, is_sparse=True)],
}
