"""A stand-in for the providers: an HTTP server on loopback that answers in each one's format, or fails as told."""

import json
import threading
import time
from datetime import date
from functools import cache
from http.server import BaseHTTPRequestHandler, ThreadingHTTPServer
from urllib.parse import parse_qsl, urlsplit

import numpy as np
import pandas as pd

from tests.support.stations import made_up
from warehouse.settings.service import Provider

PLACE = (40.0, -105.0)
SECRETS = {
    "TILTHOUSE_NSRDB_API_KEY": "nsrdb-key-7Q",
    "TILTHOUSE_NSRDB_EMAIL": "first+tag@example.org",
    "TILTHOUSE_CAMS_EMAIL": "second@example.org",
    "TILTHOUSE_OPEN_METEO_API_KEY": "meteo-key-9Z",
}
FAULTS = ("429", "503", "timeout", "cut off", "html", "nothing", "all fill")


@cache
def _year_of_sky(year):
    return made_up(*PLACE, first=f"{year - 1}-12-31", days=368, seed=year)


class StandIn(ThreadingHTTPServer):
    daemon_threads = True

    def __init__(self):
        super().__init__(("127.0.0.1", 0), _Handler)
        self.url = f"http://127.0.0.1:{self.server_port}"
        self.requests = []
        """Each one's path, parameters, headers and time."""
        self.fault = lambda path, query: None
        """A name from FAULTS, or a status, headers and body, or a function of the handler."""
        self.files = {}
        self.until = pd.Timestamp.now("UTC").tz_localize(None)
        """Later values are fill values."""
        self.uv_until = self.warming_c = None
        self.released = threading.Event()

    def __enter__(self):
        threading.Thread(target=self.serve_forever, args=[0.01], daemon=True).start()
        return self

    def __exit__(self, *_):
        self.released.set()
        self.shutdown()
        self.server_close()

    def handle_error(self, *_):
        """Clients hang up, as they should."""

    def settings(self, more="", http="attempts = 2\n", **of_all):
        """Every provider's address is this server's."""
        keys = {"url": self.url, "min_interval_s": 0, "calls_per_minute": 9999, **of_all}
        lines = "".join(f"{key} = {json.dumps(value)}\n" for key, value in keys.items())
        providers = "".join(f"[providers.{name}]\n{lines}" for name in Provider.built_in)
        return f"{providers}[http]\nfirst_wait_s = 0.01\n{http}{more}"

    def hours(self, first, last, is_fill):
        first, last = pd.Timestamp(first), pd.Timestamp(last)
        sky = _year_of_sky(first.year)
        rows = pd.DataFrame({"ghi": sky.ghi, "dni": sky.dni, "dhi": sky.dhi}, pd.to_datetime(sky.start_s, unit="s"))
        rows = rows.assign(
            uva=0.055 * sky.ghi, temp=10 + sky.ghi / 100 + (self.warming_c or 0), aod=0.1 + sky.dhi / 1e3
        )
        rows = rows[first : last + pd.Timedelta("23h")].round(2)
        rows[(rows.index >= self.until) | is_fill] = np.nan
        rows.loc[rows.index >= (self.uv_until or self.until), "uva"] = np.nan
        return rows


def _listed(values, fill):
    return [fill if np.isnan(value) else value for value in values]


def _power(server, path, query, is_fill):
    rows = server.hours(query["start"], query["end"], is_fill)
    known = {
        "ALLSKY_SFC_SW_DWN": ("ghi", "Wh/m^2"),
        "ALLSKY_SFC_SW_DNI": ("dni", "Wh/m^2"),
        "ALLSKY_SFC_SW_DIFF": ("dhi", "Wh/m^2"),
        "ALLSKY_SFC_UVA": ("uva", "W/m^2"),
        "T2M": ("temp", "C"),
        "AOD_55_ADJ": ("aod", "dimensionless"),
    }
    asked = {name: known[name] for name in query["parameters"].split(",") if name in known}
    is_daily = "daily" in path
    rows = rows.resample("D").mean().round(3) if is_daily else rows
    keys = rows.index.strftime("%Y%m%d" if is_daily else "%Y%m%d%H")
    series = {name: dict(zip(keys, _listed(rows[column], -999), strict=True)) for name, (column, _) in asked.items()}
    return json.dumps(
        {
            "geometry": {"coordinates": [float(query["longitude"]), float(query["latitude"]), 1600]},
            "properties": {"parameter": series},
            "header": {"fill_value": -999, "time_standard": query["time-standard"]},
            "parameters": {name: {"units": unit} for name, (_, unit) in asked.items()},
            "times": {"process": time.time()},
        }
    )


def _pvgis(server, _, query, is_fill):
    rows = server.hours(f"{query['startyear']}-01-01", f"{query['endyear']}-12-31", is_fill)
    columns = (
        rows.index.strftime("%Y%m%d:%H30"),
        *(_listed(one, None) for one in (rows["ghi"] - rows["dhi"], rows["dhi"])),
    )
    inputs = {
        "location": {"latitude": float(query["lat"]), "longitude": float(query["lon"]), "elevation": 1600},
        "mounting_system": {"fixed": {"slope": {"value": int(query["angle"])}}},
    }
    hourly = [dict(zip(("time", "Gb(i)", "Gd(i)"), row, strict=True)) for row in zip(*columns, strict=True)]
    return json.dumps({"inputs": inputs, "outputs": {"hourly": hourly}})


def _cams(server, _, query, is_fill):
    inputs = dict(pair.split("=") for pair in query["DataInputs"].split(";"))
    assert inputs["username"] == "second%40example.org"
    rows = server.hours(inputs["date_begin"], inputs["date_end"], is_fill)[["ghi", "dni", "dhi"]]
    ends = rows.index + pd.Timedelta("1h")
    rows.index = rows.index.strftime("%Y-%m-%dT%H:%M:%S.0/") + ends.strftime("%Y-%m-%dT%H:%M:%S.0")
    return (
        f"# Latitude (positive North, ISO 19115): {inputs['latitude']}\n"
        f"# Longitude (positive East, ISO 19115): {inputs['longitude']}\n"
        "# Time reference: Universal time (UT)\n# Observation period;GHI;BNI;DHI\n"
    ) + rows.to_csv(sep=";", header=False, na_rep="nan", lineterminator="\n")


def _nsrdb(server, _, query, is_fill):
    rows = server.hours(f"{query['names']}-01-01", f"{query['names']}-12-31", is_fill)[["ghi", "dni", "dhi", "aod"]]
    rows.index = rows.index.strftime("%Y;%m;%d;%H;30")
    longitude, latitude = query["wkt"].removeprefix("POINT(").removesuffix(")").split()
    return (
        f"Source,Location ID,City,Latitude,Longitude,Time Zone,Elevation\nNSRDB,1,-,{latitude},{longitude},0,1600\n"
        "Year,Month,Day,Hour,Minute,GHI,DNI,DHI,AOD\n"
    ) + rows.to_csv(header=False, na_rep="-9999", lineterminator="\n").replace(";", ",")


def _open_meteo(server, path, query, is_fill):
    rows = server.hours(query["start_date"], query["end_date"], is_fill)
    if "air" in path:
        series, units = {"aerosol_optical_depth": rows["aod"], "pm10": 100 * rows["aod"]}, {"pm10": "μg/m³"}
    else:
        rows.index += pd.Timedelta("1h")
        series = {"shortwave_radiation": rows["ghi"], "diffuse_radiation": rows["dhi"], "temperature_2m": rows["temp"]}
        units = {"shortwave_radiation": "W/m²", "diffuse_radiation": "W/m²", "temperature_2m": "°C"}
    hourly = {"time": list(rows.index.strftime("%Y-%m-%dT%H:%M"))} | {
        name: _listed(one, None) for name, one in series.items()
    }
    place = {name: float(query[name]) for name in ("latitude", "longitude")}
    return json.dumps(place | {"utc_offset_seconds": 0, "hourly_units": units, "hourly": hourly})


def _aeronet(server, _, query, is_fill):
    first, last = (date(*(int(query[name + end]) for name in ("year", "month", "day"))) for end in ("", "2"))
    rows = server.hours(first, last, False).dropna(subset="ghi").query("ghi > 100")
    banner = "AERONET Data Download (Version 3 Direct Sun)\n"
    if rows.empty:
        return banner
    return (
        f"{banner}AERONET Version 3;\nVersion 3: AOD Level 1.5\n"
        "AERONET_Site,Date(dd:mm:yyyy),Time(hh:mm:ss),AOD_500nm,Site_Latitude(Degrees),Site_Longitude(Degrees)\n"
    ) + "".join(
        f"{query['site']},{at:%d:%m:%Y,%H}:07:11,{-999.0 if is_fill else aod},{PLACE[0]},{PLACE[1]}\n"
        for at, aod in rows["aod"].items()
    )


_ROUTES = {
    "/temporal/": _power,
    "/seriescalc": _pvgis,
    "/service/wps": _cams,
    "/nsrdb-GOES": _nsrdb,
    "/archive": _open_meteo,
    "/air-quality": _open_meteo,
    "/cgi-bin/print_web_data_v3": _aeronet,
}


class _Handler(BaseHTTPRequestHandler):
    def log_message(self, *_):
        pass

    def answer(self, status, headers, body):
        body = body.encode() if isinstance(body, str) else body
        self.send_response(status)
        for name, value in ({"Content-Length": len(body)} | headers).items():
            if value is not None:
                self.send_header(name, str(value))
        self.end_headers()
        self.wfile.write(body)

    def do_GET(self):
        server, (_, _, path, text, _) = self.server, urlsplit(self.path)
        query = dict(parse_qsl(text))
        server.requests.append((path, query, dict(self.headers), time.monotonic()))
        fault = server.fault(path, query)
        canned = {
            "429": (429, {"Retry-After": 0}, '{"error": {"code": "OVER_RATE_LIMIT"}}'),
            "503": (503, {}, f"Service unavailable for {self.path}"),  # as servers do, it echoes the secrets
            "html": (200, {}, f"<html><body>Maintenance. You asked for {query}</body></html>"),
            "nothing": (200, {}, ""),
        }
        if callable(fault):
            fault(self)
        elif fault == "timeout":
            server.released.wait(30)
        elif isinstance(fault, tuple) or fault in canned:
            self.answer(*(fault if isinstance(fault, tuple) else canned[fault]))
        else:
            route = next((reply for start, reply in _ROUTES.items() if path.startswith(start)), None)
            if not (route or path in server.files):
                self.answer(404, {}, "Not found")
                return
            body = server.files.get(path) or route(server, path, query, fault == "all fill").encode()
            self.answer(200, {"Content-Length": len(body)}, body[: len(body) * 2 // 3] if fault == "cut off" else body)
