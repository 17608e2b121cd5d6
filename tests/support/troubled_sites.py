"""A small warehouse whose results have many kinds of verdict, reason and warning."""

from datetime import datetime

import numpy as np
import pandas as pd
import pytest

from jobs.atlas import blocks
from jobs.ingest.loading import Ingest
from jobs.interface.warehouse import Warehouse
from jobs.readers.parse.layout import Options
from jobs.refresh import refresh
from jobs.sites.facts import set_facts
from jobs.sites.horizons import NewHorizon
from tests.support.atlas_builds import simple_rows, write_grid, write_regions
from tests.support.installations import VALLEY
from tests.support.stations import made_up
from tiltcore.irradiance.horizon import Horizon
from warehouse.catalog import feed_state
from warehouse.folder import Folder

PLACES = {
    "pueblo": (-33.0, -71.0),  # an hourly year, a horizon, measurements, and the user's own plants, rule and systems
    "sierra": (-33.5, -70.5),  # five years of monthly GHI, sunshine and aerosol
    "caleta": (-23.0, -70.0),  # UV alone
    "mina": (-27.0, -69.0),  # forty days, with a late clock and a stale feed
    "vecino": (-33.2, -70.9),  # no data, so an estimate
    "isla": (-50.0, 100.0),  # no data, and no estimate
}
NAMES = (
    *PLACES,
    *("tarde", "casa", "techo", "bodega", "laguna", "piloto", "estero", "medido", "tienda", "campo"),
    *("datos", "datos.csv", "cerros.csv", "grilla.csv", "valle", "Norte"),
)
"""All that its user has named."""
SETTINGS = f"""
[tariffs.tarde]
hourly = {[0.1] * 16 + [0.4] * 5 + [0.1] * 3}
[load_profiles.casa]
hourly = {[0.3] * 6 + [1.5] * 3 + [0.5] * 7 + [2.0] * 6 + [0.3] * 2}
[collectors.techo]
sites = ["pueblo"]
azimuth_deg = [20, 60]
tilt_deg = [10, 25]
ground_coverage_ratio = 0.4
[plants.bodega]
sites = ["pueblo"]
demand_m3_day = 2500
reactor_m3 = 1.5
[plants.laguna]
sites = ["pueblo"]
demand_m3_day = 50
process = "first_order"
reactor = "raceway"
flow = "continuous"
parameters = "piloto"
[parameters.piloto]
is_indicative = true
indicative_cause = "the runs do not settle the rate, and no run reaches the target of 99.5 %"
[sodis.estero]
sites = ["pueblo"]
waveband_nm = [350, 450]
dose_wh_m2 = 555
turbidity_ntu = 45.5
[systems.medido]
sites = ["pueblo"]
rated_kwp = 2
tilt_deg = 0
[systems.tienda]
sites = ["pueblo"]
rated_kwp = 5.5
objective = "value"
tariff = "tarde"
load = "casa"
[systems.campo]
sites = ["pueblo"]
area_m2 = 1200
ground_coverage_ratio = 0.5
bifaciality = 0.7
[prices]
cpc_per_m2 = 310.5
"""


def monthly(first_year, year_count, **columns):
    """Each column has its mean and its swing, with the summer in January."""
    months = pd.date_range(str(first_year), periods=12 * year_count, freq="MS")
    season = np.cos(2 * np.pi * (months.month - 0.7) / 12) + np.random.default_rng(0).normal(0, 0.05, len(months))
    values = {header: mean + swing * season for header, (mean, swing) in columns.items()}
    return pd.DataFrame({"date": months.strftime("%Y-%m"), **values}).round(3)


def uv_alone():
    return monthly(2015, 1, **{"UV (Wh/m2/day)": (290, 90)})


def forty_days():
    hours = made_up(*PLACES["mina"], first="2015-03-01", days=40, cloudiness=0.2).frame()
    hours["start (UTC)"] = pd.to_datetime(hours["start (UTC)"]) + pd.Timedelta("1h")
    hours.iloc[200:203, 1] = 2500
    return hours.assign(aod500=0.15)


def _tables():
    hours = made_up(*PLACES["pueblo"], first="2015-01-01").frame()
    dust = {"aod500": 0.15, "PM10 (ug/m3)": 60, "PM2.5 (ug/m3)": 25}
    yield "pueblo", hours.assign(**dust, **{"AC power (W)": 1.55 * hours["GHI (W/m2)"]}), {"system": "medido"}
    columns = {"GHI (kWh/m2/day)": (5.1, 2.6), "Sunshine (h/day)": (8, 2), "aod500": (0.1, 0.02)}
    yield "sierra", monthly(2011, 5, **columns), {}
    yield "caleta", uv_alone(), {}
    yield "mina", forty_days(), {}


def build(root):
    root.mkdir(parents=True)
    Folder(root).settings.write_text(SETTINGS)
    with Ingest(Folder(root)) as ingest:
        set_facts(
            ingest.store, {site: {"latitude_deg": lat, "longitude_deg": lon} for site, (lat, lon) in PLACES.items()}
        )
        set_facts(ingest.store, {"pueblo": {"altitude_m": 1250, "horizon": NewHorizon(Horizon(*VALLEY), "cerros.csv")}})
        for site, table, options in _tables():
            table.to_csv(path := root.parent / "datos.csv", index=False)
            ingest.load([path], Options(site, dataset="datos", **options))
        newest = feed_state.Newest(True, datetime(2015, 4, 10))
        feed_state.note_outcome(ingest.store, "nasa_power", "mina", newest, None, 3600)
        assert not ingest.failures
        assert not refresh(ingest.store, ingest.settings).failed
    grid = write_grid(root.parent / "grilla.csv")
    regions = write_regions(root.parent / "zonas.geojson", ("Norte", (-76, 5, -74, 6)), ("Norte", (-76, 4, -74, 5)))
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(blocks, "compute_block", simple_rows)
        Warehouse(root).build_atlas("valle", grid, regions=regions, plant="laguna")
