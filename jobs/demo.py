"""The demo: three real station years that ship inside pvlib."""

from importlib.resources import files
from pathlib import Path

from jobs.ingest import Ingest
from jobs.readers.layout import Options

STATIONS = {"greensboro": "723170TYA.CSV", "sand_point": "703165TY.csv", "miami": "12839.tm2"}


def station_file(site_id: str) -> Path:
    return Path(str(files("pvlib") / "data" / STATIONS[site_id]))


def load_demo(ingest: Ingest) -> None:
    for site_id in STATIONS:
        ingest.load([station_file(site_id)], Options(site=site_id))
