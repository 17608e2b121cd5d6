"""The demo: three real station years that ship inside pvlib, and the sites of three papers."""

from importlib.resources import files
from pathlib import Path

from jobs.ingest.loading import Ingest
from jobs.readers.parse.layout import Options
from jobs.sites.facts import set_facts
from warehouse.literature import CHILE_DATASET, RIO_DATASET, SANTIAGO_DATASET, chile, table_path

STATIONS = {"greensboro": "723170TYA.CSV", "sand_point": "703165TY.csv", "miami": "12839.tm2"}


def station_file(site_id: str) -> Path:
    return Path(str(files("pvlib") / "data" / STATIONS[site_id]))


def load_demo(ingest: Ingest) -> None:
    for site_id in STATIONS:
        ingest.load([station_file(site_id)], Options(site=site_id))
    load_papers(ingest)


def load_papers(ingest: Ingest) -> None:
    """Monthly UV at six Chilean cities, monthly GHI at three districts of Rio de Janeiro, and Santiago's aerosol."""
    ingest.load([table_path("chile_uv")], Options(dataset=CHILE_DATASET))
    cities = [site_id for site_id, dataset in ingest.datasets if dataset == CHILE_DATASET]
    set_facts(ingest.store, {site_id: {"site_group": chile.GROUP} for site_id in cities})
    ingest.load([table_path("rio_ghi")], Options(dataset=RIO_DATASET))
    ingest.load([table_path("santiago_aerosol")], Options(site="santiago", dataset=SANTIAGO_DATASET))
