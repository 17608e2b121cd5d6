"""An atlas's life in a warehouse, from the command line and from Python. The physics is left out."""

import errno
import json
import shutil
import subprocess
import sys
from unittest.mock import Mock

import pytest

from jobs.atlas import blocks, storing
from jobs.interface.atlas_options import checked_box, checked_only
from tests.support.atlas_builds import simple_rows, write_grid, write_regions
from tests.support.checks import add_macros, violations
from tilthouse import TilthouseError, UpdateError, Warehouse
from warehouse.connection import open_published
from warehouse.db.runs import is_held
from warehouse.folder import Folder

pytestmark = [pytest.mark.second_tier, pytest.mark.usefixtures("computed")]

IN_PAIRS = "[atlas]\nblock_cells = 2\n"
STEEPEST_GAIN = "select max(gain_pct) from atlas_cells"


def listing(tilthouse):
    return {row["atlas"]: row for row in json.loads(tilthouse("atlas", "list", "--format", "json").out)}


def by_region(tilthouse, table="atlas_regions"):
    return {row["region"]: row for row in tilthouse.rows(f"from {table}")}


def failing_after(count, monkeypatch, error):
    def compute_block(*arguments):
        if not next(left, 0):
            raise error
        return simple_rows(*arguments)

    left = iter([True] * count)
    monkeypatch.setattr(blocks, "compute_block", compute_block)


def test_an_atlas_is_built_listed_replaced_and_removed(tilthouse, small_grid):
    printed = tilthouse("atlas", "build", "valley", small_grid, "--plant", "paracetamol").out
    for words in (
        "6 cells of 1°",
        "4,500 to 6,500 Wh/m² a day",
        "one day is enough on 45 to 65 % of days, and two on 100 %; indicative: the rule e_coli",
        "one day on 22 to 32 %, and two on 89 %, with the sunlight at the low end",
        "paracetamol needs 154 to 222 m² of collector; indicative",
        "0.0154 to 0.0222 EUR/m³; indicative",
        "only a first idea of a plant's size",
    ):
        assert words in printed
    assert tilthouse.value("select count(*) from atlas_months") == 72
    with open_published(Folder(tilthouse.folder)) as connection:
        add_macros(connection)
        assert violations(connection) == {}

    tilthouse("atlas", "build", "valley", small_grid, "--bbox", "-75,4,-73,5")
    assert [(row["status"], row["cell_count"], row["plant"]) for row in listing(tilthouse).values()] == [
        ("ok", 2, None)
    ]
    assert "There is an atlas valley" in tilthouse("atlas", "build", "Valley", small_grid, code=1).err
    assert "Choose from valley" in tilthouse("atlas", "remove", "vale", code=1).err
    tilthouse("atlas", "remove", "valley")
    assert (listing(tilthouse), tilthouse.value("select count(*) from atlas_months")) == ({}, 0)


def test_regions_clip_the_atlas_and_weigh_its_cells(tilthouse, tmp_path):
    values = {-75.5: 3.0, -74.5: 4.0, -73.5: 6.0}
    grid = write_grid(tmp_path / "grid.csv", (-1.5, -0.5, 0.5, 1.5, 2.5), kwh_m2_day=lambda _, lon: values[lon])
    regions = write_regions(
        tmp_path / "towns.geojson",
        ("quarter and three", (-74.25, 1, -73.25, 2)),
        ("village", (-74.6, 1.2, -74.59, 1.21)),
        ("half at sea", (-73.5, 1, -72.5, 2)),
        ("island", (-60, 1, -59, 2)),
        ("partly too dull", (-75.5, 1, -74.5, 2)),
        ("on the equator", (-74, -2, -73, 1)),
    )
    printed = tilthouse("atlas", "build", "a", grid, "--regions", regions, "--plant", "paracetamol").out
    assert tilthouse.value("select count(*) from atlas_cells") == 6
    found = by_region(tilthouse)

    def figures(region, *names):
        return [found[region][name] for name in names]

    area_m2 = 0.25 * 1e6 / 4000 + 0.75 * 1e6 / 6000  # not that of the mean irradiation
    expected = [5500, 55, area_m2, area_m2 / 1e4, 3, 100]
    names = ("ghi_wh_m2_day", "one_day_pct", "collector_area_m2", "cost_per_m3", "gain_pct", "plant_covered_pct")
    assert figures("quarter and three", *names) == pytest.approx(expected, rel=1e-3)
    assert figures("village", "ghi_wh_m2_day", "covered_pct", "cell_count") == [4000, 100, 1]
    assert figures("half at sea", "ghi_wh_m2_day", "covered_pct") == [6000, 50]
    assert figures("island", "ghi_wh_m2_day", "covered_pct", "cell_count") == [None, 0, 0]
    assert figures("partly too dull", "plant_covered_pct", "collector_area_m2", "cost_per_m3") == [50, None, None]
    assert figures("on the equator", "tilt_deg") == [0.5]  # of the southern cells, which have 0° and 1°
    months = by_region(tilthouse, "atlas_region_months where period = 'jul'")
    assert {name: row["ghi_wh_m2_day"] for name, row in months.items()} == {
        name: row["ghi_wh_m2_day"] for name, row in found.items() if name != "island"
    }
    for words in ("partly too dull (35 % of days)", "without data: island", "tells: half at sea", "has none in 1 cell"):
        assert words in printed


def test_an_interrupted_build_resumes_and_is_not_shown_until_it_is_whole(tilthouse, small_grid, monkeypatch, computed):
    tilthouse.set(IN_PAIRS)
    with monkeypatch.context() as patch:
        failing_after(2, patch, KeyboardInterrupt)
        tilthouse("atlas", "build", "a", small_grid, code=130)
    assert (listing(tilthouse)["a"]["status"], tilthouse.rows("from atlas_cells")) == ("unfinished", [])
    assert "2 of 3 blocks are done" in tilthouse("atlas", "build", "a", small_grid).err
    assert ([len(block) for block in computed], listing(tilthouse)["a"]["cell_count"]) == ([2], 6)
    assert Folder(tilthouse.folder).unfinished_atlases() == []


def test_blocks_of_other_settings_are_not_resumed(tilthouse, small_grid, monkeypatch):
    tilthouse.set(IN_PAIRS)
    with monkeypatch.context() as patch:
        failing_after(2, patch, KeyboardInterrupt)
        tilthouse("atlas", "build", "a", small_grid, code=130)
    tilthouse.set(IN_PAIRS + "[radiation]\nalbedo = 0.4")
    tilthouse("atlas", "build", "a", small_grid)
    assert tilthouse.value("select min(gain_pct) from atlas_cells") == 18


def test_a_failed_rebuild_keeps_the_old_atlas_whole(tilthouse, small_grid, monkeypatch):
    tilthouse("atlas", "build", "a", small_grid)
    before = tilthouse.rows("from atlas_months order by all")
    tilthouse.set(IN_PAIRS + "[radiation]\nalbedo = 0.4")
    with monkeypatch.context() as patch:
        failing_after(1, patch, MemoryError)
        assert "Atlas a could not be built again, and stays as it was" in tilthouse("refresh", code=1).err
    with monkeypatch.context() as patch:
        patch.setattr(storing, "utc_now", Mock(side_effect=OSError(errno.ENOSPC, "No space")))  # after the cells
        with pytest.raises(UpdateError, match="stays as it was: The disk is full"):
            Warehouse(tilthouse.folder).refresh()
    assert tilthouse.rows("from atlas_months order by all") == before
    assert listing(tilthouse)["a"]["status"] == "stale"
    assert "Rebuilt the atlas a." in tilthouse("refresh").out


def test_others_may_write_while_cells_are_computed(tilthouse, small_grid, monkeypatch):
    def compute_block(*arguments):
        seen.append((is_held(Folder(tilthouse.folder).lock), Warehouse(tilthouse.folder).atlases()["status"].to_list()))
        return simple_rows(*arguments)

    seen = []
    tilthouse.set(IN_PAIRS)
    monkeypatch.setattr(blocks, "compute_block", compute_block)
    tilthouse("atlas", "build", "a", small_grid)
    assert seen[-1] == (False, ["building"])


@pytest.mark.parametrize("command", [["refresh"], ["run", "refresh"]], ids=["refresh", "the service's job"])
def test_an_atlas_follows_its_settings_and_files(tilthouse, tmp_path, command):
    (tmp_path / "grids").mkdir()
    write_grid(tmp_path / "grids" / "south.csv")
    tilthouse("atlas", "build", "a", tmp_path / "grids")
    tilthouse.set("[plants.other]\ndemand_m3_day = 5\n[prices]\ncurrency = 'COP'\nunits_per_eur = 4500.0")
    tilthouse("status", "--check")

    tilthouse.set("[radiation]\nalbedo = 0.4")
    assert "out of date with the settings. Run `tilthouse refresh`." in tilthouse("status", "--check", code=1).out
    tilthouse(*command)
    assert tilthouse.value(STEEPEST_GAIN) == 22

    write_grid(tmp_path / "grids" / "north.csv", latitudes=(6.5, 7.5))
    assert "its files" in listing(tilthouse)["a"]["message"]
    tilthouse(*command)
    assert tilthouse.value(STEEPEST_GAIN) == 30
    tilthouse("status", "--check")


def test_an_atlas_whose_files_are_gone_stays_with_a_warning(tilthouse, small_grid):
    house = Warehouse(tilthouse.folder)
    assert house.build_atlas("a", small_grid).warnings[-1].code == "indicative_atlas"
    small_grid.unlink()
    assert [warning.code for warning in house.refresh(full=True).warnings] == ["atlas_files_missing"]
    tilthouse.set("[radiation]\nalbedo = 0.4")
    (warning,) = house.refresh().warnings
    assert warning.code == "stale_atlas"
    assert warning.message.endswith("grid.csv is gone. Put back what is missing, or use build_atlas() again.")
    assert tilthouse.value(STEEPEST_GAIN) == 11


def test_a_backup_keeps_an_atlas_and_files_in_the_warehouse_move_with_it(tilthouse, small_grid, tmp_path):
    tilthouse.set("")
    house = Warehouse(tilthouse.folder)
    house.build_atlas("a", shutil.copy(small_grid, tilthouse.folder))
    backup = house.backup(tmp_path).path
    house.remove_atlas("a")
    house.restore(backup)
    tilthouse.folder.rename(tmp_path / "moved")
    assert Warehouse(tmp_path / "moved").atlases().select("status", "cell_count").rows() == [("ok", 6)]


def test_a_grid_without_values_in_the_regions_stores_nothing(tilthouse, tmp_path):
    grid = write_grid(tmp_path / "grid.csv", kwh_m2_day=lambda lat, lon: None if (lat, lon) == (4.5, -74.5) else 5)
    regions = write_regions(tmp_path / "a.geojson", ("lake", (-74.9, 4.1, -74.1, 4.9)))
    tilthouse("atlas", "build", "a", grid, "--regions", regions, code=1)
    assert listing(tilthouse) == {}


@pytest.mark.parametrize(
    ("flags", "code", "words"),
    [
        (["a"], 2, "Give the files of a grid"),
        (["a/b", "GRID"], 2, "cannot be an atlas id"),
        (["a", "GRID", "--bbox", "1,2,3"], 2, "west, south, east and north"),
        (["a", "GRID", "--bbox", "-76,13,-71,7"], 2, "South must be below north"),
        (["a", "GRID", "--cell-size", "0.5"], 2, "goes with --stations"),
        (["a", "--stations", "--cell-size", "0"], 2, "takes degrees from"),
        (["a", "GRID", "--only", "a=b"], 2, "go with --regions"),
        (["a", "GRID", "--regions", "GRID", "--only", "Sucre"], 2, "a field and the values"),
        (["a", "GRID", "--workers", "2", "--cluster", "x"], 2, "not both"),
        (["a", "GRID", "--plant", "nil"], 1, "no plant 'nil'. Choose from paracetamol"),
        (["a", "GRID", "--regions", "nil.shp"], 1, "There is no file"),
        (["a", "nil.nc"], 1, "There is no file"),
        (["a", "--stations"], 1, "There is no warehouse"),
    ],
)
def test_wrong_arguments_are_refused_before_a_warehouse_is_made(tilthouse, small_grid, flags, code, words):
    flags = [small_grid if flag == "GRID" else flag for flag in flags]
    assert words in " ".join(tilthouse("atlas", "build", *flags, code=code).err.split())
    assert not tilthouse.folder.exists()


def test_boxes_and_values_are_read_as_people_write_them():
    assert checked_box("170, -20, 190, -10") == checked_box((170, -20, -170, -10)) == (170, -20, -170, -10)
    assert checked_box("0,-90,360,90") == (-180, -90, 180, 90)
    assert checked_only(['DPTO = Sucre, "Bogotá, D.C."', "DPTO=Cesar"]) == {"DPTO": ["Sucre", "Bogotá, D.C.", "Cesar"]}
    assert checked_only({"code": 8, "name": ["a,b"]}) == {"code": ["8"], "name": ["a,b"]}


def test_too_many_cells_are_refused_in_the_words_of_python(tilthouse, small_grid):
    tilthouse.set("[atlas]\nmax_cells = 5")
    with pytest.raises(TilthouseError, match=r"6 cells.*smaller bbox="):
        Warehouse(tilthouse.folder).build_atlas("a", small_grid)


def test_without_the_extra_an_atlas_can_be_listed_and_removed_but_not_built(tilthouse, small_grid):
    tilthouse("atlas", "build", "a", small_grid)
    script = """
import sys
sys.modules.update(dict.fromkeys(["shapely", "rasterio", "pyogrio"]))
import jobs.scheduler.service, tilthouse
house = tilthouse.Warehouse(sys.argv[1])
print(house.refresh().message, house.atlases()["status"][0], house.remove_atlas("a").message)
house.build_atlas("a", sys.argv[2])
"""
    run = subprocess.run([sys.executable, "-c", script, tilthouse.folder, small_grid], capture_output=True, text=True)
    assert run.stdout == "Everything is up to date. ok Removed the atlas a.\n"
    assert run.stderr.endswith('An atlas needs an extra: pip install "tilthouse[atlas]".\n')
