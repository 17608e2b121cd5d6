"""GeoTIFF and GeoJSON, read back by GDAL, which is what QGIS reads them with; and atlases in the other formats."""

import json
import shutil
import sqlite3
import sys
from contextlib import closing
from pathlib import Path

import numpy as np
import openpyxl
import pyarrow.parquet as pq
import pyogrio
import pytest
import rasterio
import shapely

from jobs.export import workbook
from jobs.own_files import is_own_output
from tests.support.drawn_atlases import FIJI, ISLANDS, add_atlas, ghi, writing

pytestmark = pytest.mark.second_tier


@pytest.fixture(scope="module")
def source(stations_folder, tmp_path_factory):
    root = tmp_path_factory.mktemp("atlases") / "warehouse"
    shutil.copytree(stations_folder, root, symlinks=True)
    with writing(root) as connection:
        add_atlas(connection, "fiji", FIJI, 0.5, ISLANDS)
        add_atlas(connection, "caribe", (-76, 8, -72, 11), 0.1)
        connection.execute("delete from atlas_cells where atlas = 'caribe' and latitude_deg between 9 and 9.1")
    return root


@pytest.fixture
def run(source, tilthouse, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    tilthouse.folder = source
    return tilthouse


def value_at(path, band, latitude_deg, longitude_deg):
    with rasterio.open(path) as file:
        return file.read(1 + file.descriptions.index(band))[file.index(longitude_deg, latitude_deg)]


def features(path):
    facts, rows = pyogrio.read_arrow(path)
    assert facts["crs"] == "EPSG:4326"
    return [row | {"shape": shapely.from_wkb(row["wkb_geometry"])} for row in rows.to_pylist()]


def test_each_cell_is_a_pixel_in_its_place(run):
    assert "Wrote 4 tables with 18,056 rows" in run("export", "out", "--format", "geotiff").out
    with rasterio.open("out/caribe_cells.tif") as file:
        assert (file.crs.to_epsg(), file.shape) == (4326, (30, 40))
        assert tuple(file.bounds) == pytest.approx((-76, 8, -72, 11))
        assert "unverified" in file.tags()["disinfection_indicative_reason"]
        found = file.read(1 + file.descriptions.index("ghi_wh_m2_day"), masked=True)
        longitudes_deg, latitudes_deg = np.array(file.xy(*np.nonzero(~found.mask)))
    assert found.mask.sum() == found.mask[19].sum() == 40
    assert found.compressed() == pytest.approx(ghi(latitudes_deg, longitudes_deg), abs=0.001)
    assert value_at("out/fiji_cells.tif", "ghi_wh_m2_day", -15.25, 183.25) == ghi(-15.25, -176.75)
    assert value_at("out/fiji_months.tif", "ghi_wh_m2_day_mar", -19.75, 176.25) == ghi(-19.75, 176.25) + 3
    assert is_own_output(Path("out/fiji_cells.tif"))


def test_one_file_holds_one_atlas(run):
    advice = run("export", "one.tif", code=1).err
    assert """--query "from atlas_cells where atlas = 'NAME'\"""" in " ".join(advice.split())
    for _ in range(2):
        run("export", "one.tif", "--query", "from atlas_cells where atlas = 'fiji'")
    assert value_at("one.tif", "tilt_deg", -19.75, 179.75) == 20


def test_regions_and_sites_are_features_with_their_figures(run):
    run("export", "out", "--format", "geojson")
    regions = {row["region"]: row for row in features("out/atlas_regions.geojson")}
    assert len(regions) == len(ISLANDS)
    for at, (name, geometry) in enumerate(ISLANDS):
        assert (regions[f"r{at}"]["name"], regions[f"r{at}"]["ghi_wh_m2_day"]) == (name, 5000 - at)
        assert regions[f"r{at}"]["shape"].equals(shapely.from_geojson(json.dumps(geometry)))
    found = {
        (row["site"], row["shape"].y, row["shape"].x, row["tilt_deg"]) for row in features("out/site_summary.geojson")
    }
    sites = run.rows("select site, latitude_deg, longitude_deg, tilt_deg from site_summary")
    assert found == {tuple(site.values()) for site in sites}


def test_any_rows_with_a_place_become_features(run):
    run("export", "own.geojson", "--query", "select 'miami' as site, 'nan'::double as figure, date '2024-02-29' as day")
    (row,) = features("own.geojson")
    assert (row["shape"].y, row["figure"], str(row["day"])) == (pytest.approx(25.8, abs=0.1), None, "2024-02-29")
    run("export", "own.geojson", "--table", "atlas_region_months")
    assert len(features("own.geojson")) == 12 * len(ISLANDS) - 1


@pytest.mark.parametrize(
    ("arguments", "words"),
    [
        (["x.geojson"], "--table atlas_regions"),
        (["x.geojson", "--table", "periods"], "have no place"),
        (["x.tif", "--table", "atlas_regions"], "not a table of cells"),
        (["x.tif", "--query", "from atlas_cells where false"], "atlas build"),
        (["x.tif", "--query", "select * exclude period from atlas_months where atlas = 'fiji'"], "in one pixel"),
    ],
)
def test_what_has_no_such_form_is_refused(run, arguments, words):
    assert words in " ".join(run("export", *arguments, code=1).err.split())
    assert not list(Path().glob("*x.*"))


def test_only_geotiff_needs_the_extra(run, monkeypatch):
    for name in ("rasterio", "shapely", "pyogrio"):
        monkeypatch.setitem(sys.modules, name, None)
    assert "tilthouse[atlas]" in run("export", "out", "--format", "geotiff", code=1).err
    run("export", "out", "--format", "geojson")


def test_a_large_atlas_is_whole_in_a_folder_and_a_database_and_in_a_workbook_when_named(run, monkeypatch):
    months = run.value("select count(*) from atlas_months")
    run("export", "out")
    assert pq.read_metadata("out/atlas_months.parquet").num_rows == months
    run("export", "out.sqlite", "--table", "atlas_months", "--table", "atlases")
    with closing(sqlite3.connect("out.sqlite")) as database:
        assert database.execute("select count(*) from atlas_months").fetchall() == [(months,)]

    monkeypatch.setattr(workbook, "MOST_ATLAS_ROWS", 1_000)
    monkeypatch.setattr(workbook, "SHEET_ROWS", 1_000)
    assert "Left out atlas_months, which has 16,704 rows" in run("export", "all.xlsx").err
    sheets = set(openpyxl.load_workbook("all.xlsx", read_only=True).sheetnames)
    assert {"atlases", "atlas_regions"} <= sheets - {"atlas_cells", "atlas_months"} == sheets
    run("export", "cells.xlsx", "--table", "atlas_cells")
    book = openpyxl.load_workbook("cells.xlsx")
    assert [book[name].max_row - 1 for name in ("atlas_cells", "atlas_cells_2")] == [1_000, 352]
