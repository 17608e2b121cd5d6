"""Reading borders, and the areas that they share with cells, against closed forms."""

import json
import zipfile
from dataclasses import replace
from types import SimpleNamespace

import numpy as np
import pyogrio
import pytest
import shapely
from rasterio.warp import transform

from jobs.atlas.definition import RegionFile
from jobs.atlas.regions import files, overlaps
from jobs.atlas.regions.overlaps import cell_overlaps, region_rows
from jobs.atlas.regions.reading import read_regions
from tests.support.atlas_builds import write_regions
from warehouse.errors import TilthouseError

TOWNS = [
    ({"code": "08001", "town": "Ciénaga", "province": "Atlántico"}, (-75.0, 10.0, -74.5, 10.5)),
    ({"code": "70717", "town": "San Pedro", "province": "Sucre"}, (-75.5, 9.0, -75.0, 9.5)),
    ({"code": "11001", "town": "San Pedro", "province": "Bogotá, D.C."}, (-74.5, 4.0, -74.0, 4.5)),
]
EQUATOR_CELL_KM2 = 12_308.46  # one degree square of WGS 84, from the equator
EARTH_KM2 = 510_065_622


def read(path, bbox=None, **choices):
    notes = []
    return read_regions(RegionFile(path.name, **choices), path.parent, bbox, notes), " ".join(notes)


@pytest.fixture
def towns(tmp_path):
    return write_regions(tmp_path / "towns.geojson", *TOWNS)


@pytest.fixture
def one(tmp_path):
    return lambda shape: read(write_regions(tmp_path / "one.geojson", ("one", shape)))


def grid(latitudes, longitudes, size_deg=1.0):
    latitude_deg, longitude_deg = (axis.ravel() for axis in np.meshgrid(latitudes, longitudes, indexing="ij"))
    return SimpleNamespace(
        latitude_deg=latitude_deg, longitude_deg=longitude_deg, cell_height_deg=size_deg, cell_width_deg=size_deg
    )


def shares(regions, cells):
    rows = cell_overlaps(regions, cells)
    parts = rows["shared_km2"] / region_rows(regions)["area_km2"][0]
    return dict(zip(rows.select("latitude_deg", "longitude_deg").rows(), parts, strict=True))


def projected(shapes, crs):
    shapes = shapely.segmentize(shapes, 0.1)
    return shapely.transform(shapes, lambda points: np.column_stack(transform("EPSG:4326", crs, *points.T)))


def save(path, crs="EPSG:4326", layer=None, **options):
    shapes = projected([shapely.box(*box) for _, box in TOWNS], crs)
    columns = [np.array([facts[name] for facts, _ in TOWNS], object) for name in TOWNS[0][0]]
    pyogrio.raw.write(
        path,
        shapely.to_wkb(shapes),
        columns,
        list(TOWNS[0][0]),
        layer=layer,
        crs=crs,
        geometry_type="Polygon",
        **options,
    )
    return path


def zipped(path):
    with zipfile.ZipFile(path.with_name("with space.zip"), "w") as archive:
        for part in path.parent.glob(f"{path.stem}.*"):
            archive.write(part, f"borders/{part.name}")
            archive.writestr(f"__MACOSX/borders/._{part.name}", "")
    return path.with_name("with space.zip")


def without(path, *endings):
    for ending in endings:
        path.with_suffix(ending).unlink()
    return path


def encoded(path, encoding):
    write_regions(path, *TOWNS).write_text(path.read_text(encoding="utf-8"), encoding=encoding)
    return path


SAVED = {
    "shapefile in Colombia's projection": lambda folder: save(folder / "a.shp", "EPSG:9377"),
    "zipped shapefile": lambda folder: zipped(save(folder / "a.shp", "EPSG:32618")),
    "UTF-8 without .cpg or .prj": lambda folder: without(save(folder / "a.shp"), ".cpg", ".prj"),
    "Windows-1252 without .cpg": lambda folder: without(save(folder / "a.shp", encoding="cp1252"), ".cpg"),
    "GeoPackage": lambda folder: save(folder / "a.gpkg", "EPSG:3857"),
    "GeoJSON that names its system": lambda folder: save(folder / "a.geojson", "EPSG:3116"),
    "GeoJSON in UTF-16": lambda folder: encoded(folder / "a.json", "utf-16"),
    "GeoJSON in Windows-1252": lambda folder: encoded(folder / "a.json", "cp1252"),
}


@pytest.mark.parametrize("kind", SAVED)
def test_every_format_and_coordinate_system_gives_the_same_regions(tmp_path, kind):
    regions, _ = read(SAVED[kind](tmp_path), name_fields=["TOWN"], id_field="code")
    assert (regions.ids, regions.names) == (["08001", "70717", "11001"], ["Ciénaga", "San Pedro", "San Pedro"])
    assert shapely.bounds(regions.shapes) == pytest.approx(np.array([box for _, box in TOWNS]), abs=1e-4)


def test_namesakes_stay_apart(towns):
    regions, notes = read(towns, name_fields=["town"])
    assert regions.ids == ["Ciénaga", "San Pedro (2)", "San Pedro (3)"]
    assert "Several regions are called San Pedro" in notes
    assert read(towns, name_fields=["town", "province"])[0].ids[1] == "San Pedro, Sucre"


def test_features_with_one_id_are_one_region(tmp_path):
    islands = write_regions(tmp_path / "a.geojson", ("Isles", (0, 0, 1, 1)), ("Isles", (2, 0, 3, 1)))
    regions, notes = read(islands, id_field="name")
    assert (regions.ids, regions.shapes[0].area) == (["Isles"], 2)
    assert "Joined" in notes


@pytest.mark.parametrize(
    ("choices", "ids"),
    [
        ({"only": {"Province": ["ATLANTICO", "bogota, d.c."]}}, ["08001", "11001"]),
        ({"only": {"code": ["8001"]}}, ["08001"]),
        ({"only": {"town": ["San Pedro"], "province": ["Sucre", "Atlántico"]}}, ["70717"]),
        ({"bbox": (-76, 9.2, -70, 10)}, ["70717"]),
    ],
)
def test_only_some_regions_are_kept(towns, choices, ids):
    assert read(towns, name_fields=["town"], id_field="code", **choices)[0].ids == ids


@pytest.mark.parametrize(
    ("choices", "words"),
    [
        ({"name_fields": []}, r"--name-field which field.*code \(08001\), town \(Ciénaga\)"),
        ({"name_fields": ["nombre"]}, "no field 'nombre'. Its fields are code"),
        ({"only": {"province": ["Sucre", "Atlantic0"]}}, "No region has 'Atlantic0' in province.*Atlántico"),
        ({"only": {"province": ["Sucre"], "town": ["Ciénaga"]}}, "every --only at once"),
        ({"name_fields": ["province"], "id_field": "town"}, "town cannot be the id.*Each has its own code"),
        ({"bbox": (0, 0, 1, 1)}, "reaches into --bbox"),
    ],
)
def test_a_wrong_choice_is_refused_with_what_the_file_has(towns, choices, words):
    with pytest.raises(TilthouseError, match=f"towns.geojson: .*{words}"):
        read(towns, **{"name_fields": ["town"]} | choices)


def written(path, content):
    path.write_bytes(content)
    return path


BAD = {
    "no known format": lambda folder: written(folder / "a.geojson", b"<OGRVRTDataSource/>"),
    "It is in no known": lambda folder: written(folder / "a.geojson", b""),
    "not valid JSON.*line 1": lambda folder: written(folder / "a.geojson", b'{"type": "FeatureCollection", "feat'),
    "feature 1 lacks": lambda folder: written(folder / "a.geojson", b'{"features": [{"type": "feature"}]}'),
    "in a known way": lambda folder: written(folder / "a.geojson", b'{"crs": {"type": "link"}}'),
    "damaged": lambda folder: written(folder / "a.gpkg", b"SQLite format 3"),
    "needs its .shx": lambda folder: without(save(folder / "a.shp"), ".shx"),
    "its .prj file": lambda folder: without(save(folder / "a.shp", "EPSG:9377"), ".prj"),
    "no polygons": lambda folder: write_regions(folder / "a.geojson", ("a well", shapely.Point(1, 2))),
    "no shapes": lambda folder: write_regions(folder / "a.geojson"),
    "--layer: a, b": lambda folder: save(save(folder / "a.gpkg", layer="a"), layer="b"),
}


@pytest.mark.parametrize("words", BAD)
def test_a_bad_file_is_refused_with_the_cause(tmp_path, words):
    with pytest.raises(TilthouseError, match=words):
        read(BAD[words](tmp_path))


@pytest.mark.parametrize("limit", ["MOST_BYTES", "MOST_FEATURES"])
def test_a_file_past_a_limit_is_refused(towns, monkeypatch, limit):
    monkeypatch.setattr(files, limit, 2)
    with pytest.raises(TilthouseError, match=r"larger than|more than 2 features"):
        read(towns)


def test_invalid_borders_are_mended_and_features_without_area_left_out(tmp_path):
    bow_tie = shapely.Polygon([(0, 0), (2, 2), (2, 0), (0, 2)])
    regions, notes = read(write_regions(tmp_path / "a.geojson", ("tie", bow_tie), ("none", None)))
    assert [shape.area for shape in regions.shapes] == [2]
    assert "Left out 1 region, with no area: none. Mended the invalid border of 1 region: tie." in notes


def test_areas_are_those_of_the_ellipsoid(one):
    assert region_rows(one((0, 0, 1, 1))[0])["area_km2"][0] == pytest.approx(EQUATOR_CELL_KM2, rel=1e-5)
    assert region_rows(one((-180, -90, 180, 90))[0])["area_km2"][0] == pytest.approx(EARTH_KM2, rel=1e-6)


def test_cells_weigh_by_the_area_that_they_share(one):
    low, high = np.diff(np.sin(np.radians([0, 40, 80])))
    found = shares(one((10, 0, 50, 80))[0], grid([20, 60], [20, 60], 40))
    wide, narrow = 0.75 / (low + high), 0.25 / (low + high)
    expected = {(20, 20): wide * low, (20, 60): narrow * low, (60, 20): wide * high, (60, 60): narrow * high}
    assert found == pytest.approx(expected, rel=0.005)  # of a sphere


def test_a_hole_and_a_neighbour_along_the_edge_have_no_share(one):
    ring = shapely.box(0, 0, 3, 3).difference(shapely.box(1, 1, 2, 2))
    found = shares(one(ring)[0], grid(np.arange(-0.5, 4), np.arange(-0.5, 4)))
    assert (len(found), (1.5, 1.5) in found, sum(found.values())) == (8, False, pytest.approx(1))


def test_a_region_far_smaller_than_a_cell_gets_that_cell(one):
    assert shares(one((0.1, 0.1, 0.1001, 0.1001))[0], grid([-0.5, 0.5], [0.5, 1.5])) == {(0.5, 0.5): pytest.approx(1)}


@pytest.mark.parametrize(
    "shape",
    [
        shapely.Polygon([(179, -17), (-179, -17), (-179, -16), (179, -16)]),
        (179, -17, 181, -16),
        shapely.MultiPolygon([shapely.box(179, -17, 180, -16), shapely.box(-180, -17, -179, -16)]),
    ],
    ids=["jumping", "past 180", "cut"],
)
def test_a_region_may_cross_the_date_line(one, shape):
    regions, _ = one(shape)
    assert regions.box == (179, -17, -179, -16)
    found = shares(regions, grid([-16.5], np.arange(-180, 180)))
    assert found == pytest.approx({(-16.5, 179): 0.25, (-16.5, -180): 0.5, (-16.5, -179): 0.25})


def test_a_ring_around_a_pole_encloses_it(one):
    regions, _ = one(shapely.Polygon([(longitude, -80) for longitude in range(-175, 180, 10)]))
    assert regions.shapes[0].equals(shapely.box(-180, -90, 180, -80))


def test_regions_beside_the_grid_are_refused(one):
    with pytest.raises(TilthouseError, match=r"from 10.0° to 11.0° of longitude"):
        cell_overlaps(one((10, 10, 11, 11))[0], grid([0.5], [0.5]))


def test_long_borders_are_thinned_but_keep_their_area(one, monkeypatch):
    monkeypatch.setattr(overlaps, "_MOST_BORDER_POINTS", 500)
    regions = replace(one((0, 0, 1, 1))[0], shapes=[shapely.Point(0, 0).buffer(1, quad_segs=500)])
    (row,) = region_rows(regions).to_dicts()
    assert 50 < len(json.loads(row["geojson"])["coordinates"][0]) <= 500
    assert row["area_km2"] == pytest.approx(np.pi * EQUATOR_CELL_KM2, rel=1e-4)


def test_colombia_s_municipalities_have_their_areas(samples):
    path = samples / "grids" / "colombia_municipios_2018.geojson"
    regions, _ = read(path, name_fields=["MPIO_CNMBR"], id_field="MPIO_CCNCT")
    official = [one["properties"]["MPIO_NAREA"] for one in json.loads(path.read_bytes())["features"]]
    areas = region_rows(regions)["area_km2"].to_numpy()
    assert len(areas) == 1122
    assert areas.sum() == pytest.approx(sum(official), rel=0.01)  # the file's borders are simplified
    assert areas == pytest.approx(shapely.area(projected(regions.shapes, "EPSG:6933")) / 1e6, rel=1e-3)
    shared = cell_overlaps(regions, grid(np.arange(-4.5, 14), np.arange(-82.5, -66)))
    assert shared["shared_km2"].sum() == pytest.approx(areas.sum(), rel=1e-5)
