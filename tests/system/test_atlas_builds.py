"""Atlases with the real physics: killed and resumed, on other processes, from POWER, and from stations."""

import pandas as pd
import pytest

from tests.jobs.feeds.test_power_regional import BOX, regional
from tests.support.atlas_builds import write_grid, write_regions
from tests.support.checks import add_macros, violations
from tests.support.processes import start, until
from warehouse.connection import open_published
from warehouse.folder import Folder

pytestmark = pytest.mark.topics("orientation", "disinfection")

ROWS = "select * exclude (atlas) from atlas_months where atlas = ? order by all"


def test_a_killed_build_resumes_on_other_workers_with_the_same_rows(tilthouse, tmp_path, dask):
    dask.add_workers(1)
    grid = write_grid(tmp_path / "grid.csv", range(12), range(12), lambda lat, lon: 4 + lat / 20 + lon / 10)
    tilthouse.set("[atlas]\nblock_cells = 1")
    tilthouse("atlas", "build", "whole", grid)
    tilthouse("atlas", "build", "killed", grid, "--bbox", "0,0,1,1")
    with start(tilthouse.folder, "atlas", "build", "killed", grid, "--workers", 2) as process:
        until(lambda: list(Folder(tilthouse.folder).atlas_blocks("killed").glob("*/atlas_months_1.*")))
        process.kill()
    assert "A new build stopped" in tilthouse("atlas", "list").out
    assert tilthouse.value("select count(*) from atlas_cells where atlas = 'killed'") == 4

    assert "Resuming" in tilthouse("atlas", "build", "killed", grid, "--cluster", dask.address).err
    assert tilthouse.rows(ROWS, "killed") == tilthouse.rows(ROWS, "whole") != []


def test_a_box_alone_is_fetched_from_power_and_rebuilt_without_it(tilthouse, provider, tmp_path):
    provider.fault = regional
    tilthouse.set(provider.settings())
    assert "from nasa_power: 2 cells" in tilthouse("atlas", "build", "a", "--bbox", ",".join(map(str, BOX))).out
    asked = len(provider.requests)
    tilthouse.set(provider.settings() + "\n[radiation]\nalbedo = 0.5")
    assert "Rebuilt the atlas a." in tilthouse("refresh").out
    tilthouse("backup", tmp_path / "backup.zip")
    tilthouse("atlas", "remove", "a")
    assert list(Folder(tilthouse.folder).atlases.iterdir()) == []
    tilthouse("restore", tmp_path / "backup.zip")
    assert "Rebuilt the atlas a." in tilthouse("refresh", "--full").out
    assert len(provider.requests) == asked


def test_an_atlas_follows_its_stations_and_estimates_follow_an_atlas(tilthouse, tmp_path):
    def load_station(site, longitude_deg, kwh_m2_day, *flags):
        months = pd.DataFrame({"date": [f"2020-{month:02}" for month in range(1, 13)], "GHI (kWh/m2/day)": kwh_m2_day})
        tilthouse.load(months, "--site", site, "--lat", 10, "--lon", longitude_deg, "--altitude", 0, *flags)

    def estimate():
        return tilthouse.rows(
            "select horizontal_wh_m2_day from dataset_summary where site = 'far' and band = 'broadband'"
        )

    load_station("west", -75, 5.0, "--no-refresh")
    town = write_regions(tmp_path / "town.geojson", ("town", (-74.9, 9.9, -74.7, 10.1)))
    tilthouse("atlas", "build", "a", "--stations", "--regions", town)
    assert tilthouse.value("select ghi_wh_m2_day from atlas_regions") == pytest.approx(5000, rel=0.01)
    load_station("east", -74.6, 6.0)
    assert "out of date with the stations" in tilthouse("status", "--check", code=1).out
    assert "Rebuilt the atlas a." in tilthouse("refresh").out
    assert 5200 < tilthouse.value("select ghi_wh_m2_day from atlas_regions") < 5800
    assert tilthouse("refresh").out == "Everything is up to date.\n"

    tilthouse("site", "set", "far", "--lat", 4.6, "--lon", -73.4)
    assert estimate() == []
    tilthouse("atlas", "build", "grid", write_grid(tmp_path / "grid.csv"))
    tilthouse("status", "--check")  # the new estimate is no station
    assert estimate() == [{"horizontal_wh_m2_day": pytest.approx(6500, rel=0.01)}]
    with open_published(Folder(tilthouse.folder)) as connection:
        add_macros(connection)
        assert violations(connection) == {}
    tilthouse("atlas", "remove", "grid")
    assert estimate() == []
