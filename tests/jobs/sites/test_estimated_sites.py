"""Sites with only coordinates, in a warehouse."""

import shutil
from dataclasses import replace
from functools import partial

import numpy as np
import pandas as pd
import pytest

import tilthouse as interface
from jobs.atlas.computing import Choice, compute_block
from jobs.atlas.grids.grid import Grid
from jobs.atlas.grids.opening import open_grid
from jobs.atlas.grids.stations import station_grid, stations_fingerprint
from tests.conftest import built_once
from tests.support.atlas_builds import write_grid
from tests.support.checks import add_macros, violations
from tiltcore.atlas.cells import CellBlock
from tiltcore.interpolation import MONTH_DAYS, MONTH_STARTS_S
from tiltcore.periods import MONTHS
from warehouse.catalog.sites import FLEET, mark_stale
from warehouse.connection import open_published
from warehouse.db.store import open_store
from warehouse.errors import TilthouseError
from warehouse.folder import Folder
from warehouse.settings import Settings

pytestmark = pytest.mark.second_tier

STATIONS = {"west": (10.0, -75.2, 5000), "east": (10.0, -74.7, 6000), "south": (5.0, -75.0, 4500)}
ONLY_TILTS = '[compute]\ntopics = ["orientation"]\n'
BASIS = "2 stations, the nearest being west, 22 km away"


def months(**columns):
    return pd.DataFrame({"date": pd.date_range("2015", periods=12, freq="MS").strftime("%Y-%m"), **columns})


@pytest.fixture(scope="module")
def folder(tmp_path_factory):
    def build(root):
        house = interface.Warehouse(root)
        for name, (latitude, longitude, ghi) in STATIONS.items():
            frame = months(**{"GHI (Wh/m2/day)": ghi, "Air temperature (C)": 27})
            house.ingest(frame, site=name, latitude_deg=latitude, longitude_deg=longitude, altitude_m=0, refresh=False)
        house.set_site("island", latitude_deg=14.05, longitude_deg=-75.05, altitude_m=0, refresh=False)
        house.set_site("village", latitude_deg=10, longitude_deg=-75, altitude_m=0, feeds=["nasa_power"])

    return built_once(tmp_path_factory, "estimated_sites", build)


@pytest.fixture
def village(folder, tilthouse):
    return tilthouse.on_a_copy_of(folder)


@pytest.fixture(scope="module")
def lean_folder(folder, tmp_path_factory):
    def build(root):
        shutil.copytree(folder, root, symlinks=True)
        Folder(root).settings.write_text(ONLY_TILTS)
        interface.Warehouse(root).refresh()

    return built_once(tmp_path_factory, "estimated_tilts", build)


@pytest.fixture
def lean(lean_folder, tilthouse):
    yield tilthouse.on_a_copy_of(lean_folder)
    with open_published(Folder(tilthouse.folder)) as connection:
        add_macros(connection)
        assert violations(connection) == {}


def summary(house, site="village"):
    return house.row("from site_summary where site = ?", site)


def test_every_answer_says_that_it_is_estimated(village):
    row = summary(village)
    assert (row["dataset"], row["light_source"], row["estimated_from"]) == ("estimated", "estimated", BASIS)
    assert row["ghi_wh_m2_day"] == pytest.approx((9 * 5000 + 4 * 6000) / 13, rel=0.002)
    assert f"Estimated         from {BASIS}" in village("site", "show", "village").out
    assert BASIS in village("site", "list").out
    assert BASIS in village("compare", "village", "--plant", "paracetamol", "--vary", "demand_m3_day=50").out
    compared = interface.Warehouse(village.folder).compare("village", system="m_si", vary={"tilt_deg": [10]})
    assert compared["estimated_from"].to_list() == [BASIS]
    village("report", "--site", "village")
    for page in ("index.html", "sites/village.html"):
        assert BASIS in next(village.folder.rglob(page)).read_text(encoding="utf-8")


def test_the_reader_is_told_to_build_a_buffer_from_drawn_days_to_its_high_end(village):
    advice = "Build the buffer tank to the high end of its range"
    assert advice in village("site", "show", "village").out
    village("report", "--site", "village")
    assert advice in next(village.folder.rglob("sites/village.html")).read_text(encoding="utf-8")


def test_every_range_is_wider_than_a_stations(village):
    query = """
        select quantity, name, (high - low) / greatest(value, 100) as width
        from result_ranges where site = ? order by all
    """
    own, estimated = village.rows(query, "west"), village.rows(query, "village")
    assert len({row["quantity"] for row in estimated}) == 7
    assert [one for one, other in zip(estimated, own, strict=True) if one["width"] <= other["width"]] == []


def test_disinfection_counts_on_no_more_than_the_low_end(village):
    query = """
        select avg(dose_wh_m2_day) as dose, avg(one_day_pct) as days_pct, any_value(warning) as warning
        from sodis_feasibility where plane = 'horizontal' and site = ?
    """
    duller, estimated, row = village.row(query, "west"), village.row(query, "village"), summary(village)
    low_share = row["uv_irradiation_range_low_wh_m2_day"] / row["uv_irradiation_wh_m2_day"]
    assert estimated["dose"] / duller["dose"] <= low_share * row["ghi_wh_m2_day"] / 5000
    assert estimated["days_pct"] < duller["days_pct"]
    assert "low end" in estimated["warning"]


def test_a_cell_is_judged_at_the_same_low_end_as_a_village_in_it(village):
    with open_published(Folder(village.folder)) as connection:
        block = station_grid(connection, Settings(), (-75, 10, -74.999, 10.001), 0.001, None).read(np.arange(1))
    block = replace(block, altitude_m=np.zeros(1), monthly_temp_air_c=np.full((1, 12), 27, np.float32))
    settings = Settings.model_validate({"compute": {"topics": ["disinfection"]}})
    _, cell = compute_block(block, settings, Choice("e_coli", "m_si"))
    site = pd.DataFrame(
        village.rows("""
            from sodis_feasibility join periods using (period)
            where site = 'village' and plane = 'horizontal' order by sort_order
        """)
    )
    for days in ("one_day", "two_day"):
        assert cell[f"{days}_low_pct"].mean() == pytest.approx(site[f"{days}_pct"].mean(), abs=1.5)
        assert cell[f"{days}_low_pct"].mean() < cell[f"{days}_pct"].mean() - 5
    is_met = cell["two_day_pct"].to_numpy() >= 90
    assert site["central_days_needed"].notna().tolist() == is_met.tolist() != site["days_needed"].notna().tolist()
    assert site["verdict"].str.startswith("unsure").tolist() == (is_met & site["days_needed"].isna()).tolist()

    _, of_a_grid = compute_block(replace(block, monthly_error_pct=None), settings, Choice("e_coli", "m_si"))
    assert of_a_grid["two_day_pct"].equals(cell["two_day_pct"])
    assert of_a_grid["two_day_low_pct"].mean() < cell["two_day_low_pct"].mean()


def test_an_estimate_borrows_and_never_lends(village):
    assert {
        row["site"] for row in village.rows("from regression_predictions where site in (select site from sites)")
    } == set(STATIONS)
    assert village.rows("select distinct temperature_source as source from pv_yield where site = 'village'") == [
        {"source": "nearby:west"}
    ]
    assert village.rows("from internal.usual_temperatures where site = 'village'") == []
    assert village("refresh").out == "Everything is up to date.\n"


def test_a_far_site_is_told_what_to_load(lean):
    message = lean("site", "show", "island", code=1).err
    assert "within 150 km" in message
    assert "the nearest is west, 451 km away" in message
    assert "tilthouse atlas build" in message
    # It is near the village alone.
    result = interface.Warehouse(lean.folder).set_site("beyond", latitude_deg=11.345, longitude_deg=-75)
    assert [warning.code for warning in result.warnings] == ["not_estimated"]


def test_real_data_replaces_it_even_under_its_name(lean):
    lean.load(months(**{"GHI (Wh/m2/day)": 4000}), "--site", "village", "--dataset", "estimated")
    row = summary(lean)
    assert (round(row["ghi_wh_m2_day"]), row["light_source"], row["estimated_from"]) == (4000, "supplied", None)
    assert BASIS in lean("undo").err
    assert summary(lean)["estimated_from"] == BASIS


def test_the_users_own_dataset_keeps_its_name(lean):
    lean.load(months(**{"Air temperature (C)": 20}), "--site", "village", "--dataset", "estimated")
    assert summary(lean)["dataset"] == "estimated_2"
    assert "would be made again" in lean("site", "remove", "village", "--dataset", "estimated_2", code=1).err
    lean.set(ONLY_TILTS + "[estimates]\nenabled = false")
    lean("refresh")
    assert lean.rows("select dataset from datasets where site = 'village'") == [{"dataset": "estimated"}]
    assert lean.value("select count(temp_air_c) from weather where site = 'village'") == 12


def test_it_follows_its_stations_and_its_settings(lean):
    lean("site", "remove", "west", "--no-refresh")
    assert summary(lean)["is_stale"]
    lean("refresh")
    assert summary(lean)["ghi_wh_m2_day"] == pytest.approx(6000, rel=0.002)
    lean("undo")
    assert summary(lean)["estimated_from"] == BASIS
    lean.set(ONLY_TILTS + "[estimates]\nwithin_km = 20")
    lean("refresh")
    assert summary(lean)["tilt_deg"] is None


def test_sunshine_hours_make_a_station_and_are_not_scored_against_an_estimate(lean):
    lean.set('[compute]\ntopics = ["orientation", "sunshine"]')
    lean.load(months(**{"Sunshine (h/day)": 7}), "--site", "near", "--lat", 10.01, "--lon", -75, "--altitude", 0)
    assert summary(lean)["estimated_from"] == "3 stations, the nearest being near, 1 km away"
    assert lean.rows("from sunshine_scores") == []


def add_atlas(house, name, uses_stations=False):
    """Cells of 1° with 5,500 Wh/m² a day, and 4,000 north of 12°."""
    sizes = {"cell_height_deg": 1, "cell_width_deg": 1, "cell_count": 14, "region_count": 0}
    cells = f"""
        select '{name}' as atlas, north + 0.5 as latitude_deg, east + 0.5 as longitude_deg,
            case when north > 12 then 4000 else 5500 end as ghi_wh_m2_day
        from range(8, 15) as rows(north), range(-76, -74) as columns(east)
    """
    with open_store(Folder(house.folder)) as store, store.change():
        facts = {"source": "table", "resolution": "monthly", "notes": [], "built_utc": "2020-01-01"}
        store.insert("atlases", atlas=name, uses_stations=uses_stations, **facts, **sizes)
        store.connection.execute(f"insert into atlas_cells by name {cells}")
        store.connection.execute(
            f"insert into atlas_months by name select *, unnest(?) as period from ({cells})", [MONTHS]
        )
        mark_stale(store, FLEET)
    house("refresh")


def test_an_atlas_serves_far_sites_and_is_corrected_at_near_ones(lean_folder, tilthouse):
    house = tilthouse.on_a_copy_of(lean_folder)
    add_atlas(house, "corrected", uses_stations=True)
    assert summary(house)["estimated_from"] == BASIS
    assert summary(house, "island")["estimated_from"] == "the atlas corrected, whose cell has its centre 70 km away"
    add_atlas(house, "grid")
    assert summary(house)["estimated_from"] == f"the atlas grid, corrected by {BASIS}"
    assert summary(house, "island")["ghi_wh_m2_day"] == pytest.approx(4000, rel=0.002)
    scores = {row["source"]: row for row in house.rows("from estimate_scores where quantity = 'ghi_wh_m2_day'")}
    assert set(scores) == {"stations", "atlas:grid", "atlas:grid+stations"}
    assert scores["atlas:grid"]["bias_pct"] == pytest.approx(50 * (5500 / 5000 + 5500 / 6000 - 2), abs=0.01)


def test_an_atlas_that_leaves_out_the_nearest_station_is_not_used(lean_folder, tilthouse):
    lean = tilthouse.on_a_copy_of(lean_folder)
    lean("site", "set", "west", "--lat", 10, "--lon", -76.05, "--no-refresh")
    lean("site", "set", "village", "--lat", 10, "--lon", -75.95, "--no-refresh")
    add_atlas(lean, "grid")
    assert summary(lean)["estimated_from"] == "2 stations, the nearest being west, 11 km away"
    assert summary(lean)["ghi_wh_m2_day"] == pytest.approx(5000, rel=0.005)


class Uniform(Grid):
    def read(self, cells):
        ghi = np.full((len(cells), self.step_count), 200, np.float32)
        places = self.latitude_deg[cells], self.longitude_deg[cells], np.zeros(len(cells))
        steps = MONTH_STARTS_S[: self.step_count], 86_400.0 * MONTH_DAYS[: self.step_count]
        return CellBlock(*places, "monthly", *steps, True, ghi, ghi / 2)


def test_stations_fill_a_grid_or_correct_one(lean_folder):
    cells = np.array([10.0, 14.0]), np.array([-75.2, -75.2]), 0.4, 0.4, "table", "monthly"
    with open_published(Folder(lean_folder)) as connection:
        alone = station_grid(connection, Settings(), (-75.3, 9.9, -75.1, 14), 0.1, None)
        corrected = station_grid(connection, Settings(), None, 0.1, lambda _box: Uniform(*cells, 12, [])).read(
            np.arange(2)
        )
        with pytest.raises(TilthouseError, match="all twelve months"):
            station_grid(connection, Settings(), None, 0.1, lambda _box: Uniform(*cells, 6, []))
    ghi = 24 * alone.read(np.arange(len(alone.latitude_deg))).ghi_w_m2
    assert ghi[0] == pytest.approx(5000, rel=0.02)
    assert np.isnan(ghi[alone.latitude_deg > 11.4]).all()
    assert not np.isnan(ghi[alone.latitude_deg < 11.3]).any()
    assert 24 * corrected.ghi_w_m2[:, 0] == pytest.approx([5000, 4800], rel=0.001)
    assert corrected.dhi_w_m2 == pytest.approx(corrected.ghi_w_m2 / 2)


@pytest.mark.parametrize("bbox", [(-76, 9, -75, 10), (-74, 9, -73, 10)], ids=["one station in it", "none"])
def test_a_corrected_cell_is_the_same_however_the_grid_is_clipped(lean_folder, tmp_path, bbox):
    path = write_grid(tmp_path / "grid.csv", (8.5, 9.5, 10.5), (-75.5, -74.5, -73.5), lambda lat, lon: 4)
    with open_published(Folder(lean_folder)) as connection:
        whole, part = (station_grid(connection, Settings(), box, 1, partial(open_grid, [path])) for box in (None, bbox))
    same_cell = np.flatnonzero((whole.latitude_deg == 9.5) & (whole.longitude_deg == part.longitude_deg.item()))
    ghi_w_m2 = part.read(np.arange(1)).ghi_w_m2
    assert ghi_w_m2 == pytest.approx(whole.read(same_cell).ghi_w_m2)
    assert (24 * ghi_w_m2 > 4100).all()


def test_only_stations_outdate_an_atlas(lean):
    def current():
        with open_published(Folder(lean.folder)) as connection:
            return stations_fingerprint(connection)

    before = current()
    lean("site", "set", "village", "--lat", 10.1, "--lon", -75.1)
    assert current() == before
    lean("site", "set", "east", "--altitude", 100)
    assert current() != before
