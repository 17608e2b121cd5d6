"""A warehouse with several datasets, plants, systems and rules to a site, and sites with little or no data."""

import numpy as np
import pandas as pd
import pytest

from jobs.demo import station_file
from jobs.ingest.loading import Ingest
from jobs.readers.parse.layout import Options
from jobs.refresh import refresh
from jobs.sites.facts import set_facts
from tests.conftest import built_once
from warehouse.folder import Folder

KEYS = {
    "sites": ["site"],
    "periods": ["period"],
    "systems": ["system_key"],
    "orientation": ["site", "period"],
    "water": ["site", "plant"],
    "disinfection": ["site", "parameters", "period"],
    "pv": ["system_key", "period"],
    "aerosol": ["site", "period"],
}
FOREIGN_KEYS = {
    *((table, "sites") for table in ("systems", "orientation", "water", "disinfection", "pv", "aerosol")),
    *((table, "periods") for table in ("orientation", "disinfection", "pv", "aerosol")),
    ("pv", "systems"),
}
SETTINGS = """
[plants.dairy]
sites = ["town", "village"]
demand_m3_day = 20
[plants.tiny]
sites = ["town"]
demand_m3_day = 500
reactor_m3 = 0.1
[tariffs.grid]
currency = "COP"
hourly = 800
export = 800
[systems.roof]
sites = ["town", "village", "new"]
rated_kwp = 5
tariff = "grid"
[systems.shed]
sites = ["town"]
rated_kwp = 2
tilt_deg = 10
[sodis.clear]
waveband_nm = [350.0, 450.0]
dose_wh_m2 = 150.0
sites = ["town"]
[sodis.on_a_roof]
waveband_nm = [350.0, 450.0]
dose_wh_m2 = 700.0
sites = ["town"]
tilt_deg = 15
"""


def monthly(month_count=12, **means):
    months = pd.date_range("2015", periods=month_count, freq="MS")
    season = 1 + 0.4 * np.cos(2 * np.pi * (months.month - 6.2) / 12)
    headers = {"ghi": "GHI (kWh/m2/day)", "uv": "UV (Wh/m2/day)", "aod": "aod500"}
    return pd.DataFrame({"date": months.strftime("%Y-%m")} | {headers[key]: means[key] * season for key in means})


def build(root):
    """The town's primary datasets are `hours` for broadband and `radiometer` for UV. The village has no data."""
    root.mkdir(parents=True)
    Folder(root).settings.write_text(SETTINGS)
    Folder(root).models.mkdir()
    (Folder(root).models / "pv.sql").write_text("select site, sum(energy_kwh) as energy_kwh from bi.pv group by site")
    (Folder(root).models / "bi.sql").write_text("select count(*) as site_count from sites")
    tables = [
        (monthly(ghi=4.0, aod=0.15), Options("town", dataset="months")),
        (monthly(aod=0.3), Options("town", dataset="satellite")),
        (monthly(uv=230), Options("town", dataset="radiometer")),
        (monthly(ghi=4.4), Options("farm", None, 35.0, -90.0)),
        (monthly(3, ghi=4.4), Options("new", None, 35.0, -100.0)),
        (monthly(uv=250), Options("coast", None, 33.0, -117.0)),
    ]
    with Ingest(Folder(root)) as ingest:
        ingest.load([station_file("greensboro")], Options("town", dataset="hours"))
        for number, (frame, options) in enumerate(tables):
            frame.to_csv(path := root.parent / f"star_{number}.csv", index=False)
            ingest.load([path], options)
        set_facts(ingest.store, {"village": {"latitude_deg": 36.2, "longitude_deg": -79.8}})
        assert not refresh(ingest.store, ingest.settings).failed


@pytest.fixture(scope="module")
def star_folder(tmp_path_factory):
    return built_once(tmp_path_factory, "star", build)


@pytest.fixture
def star(star_folder, tilthouse, tmp_path, monkeypatch):
    """The command line on that warehouse, which it only reads, in an empty folder."""
    monkeypatch.chdir(tmp_path)
    tilthouse.folder = star_folder
    return tilthouse
