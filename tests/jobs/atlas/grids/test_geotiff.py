import numpy as np
import pytest
import rasterio
from numpy.testing import assert_allclose

from tests.support.grid_files import MONTHS, by_cell, months, read_all
from warehouse.errors import TilthouseError

NORTH_UP = months().to_numpy()[:, ::-1]
TRUTH = by_cell(months()) / 0.024


def write(path, bands, crs="EPSG:4326", nodata=None, **facts):
    shape = dict(zip(("count", "height", "width"), bands.shape, strict=True))
    corner = rasterio.Affine(0.25, 0, -75.125, 0, -0.25, 10.375)
    with rasterio.open(
        path, "w", "GTiff", dtype=bands.dtype, crs=crs, transform=corner, nodata=nodata, **shape
    ) as file:
        file.write(bands)
        for name, given in facts.items():
            setattr(file, name, given)
    return path


def test_twelve_packed_bands_in_the_order_of_the_alphabet(tmp_path):
    order = np.argsort(MONTHS)
    bands = (NORTH_UP[order] * 1000).round().astype("uint16")
    bands[:, 1, 0] = 65535
    facts = {"scales": [0.001] * 12, "units": ["kWh/m2/day"] * 12, "descriptions": sorted(MONTHS)}
    grid, block = read_all(write(tmp_path / "GHI.tif", bands, nodata=65535, **facts))
    assert (grid.source, grid.notes, block.latitude_deg[0], block.longitude_deg[0]) == ("geotiff", [], 10, -75)
    assert np.isnan(block.ghi_w_m2[0]).all()
    assert_allclose(block.ghi_w_m2[1:], TRUTH[1:], rtol=1e-3)


@pytest.mark.parametrize(
    ("name", "factor"),
    [
        ("wc2.1_10m_srad_{number:02}", 3600),
        ("GHI_{number}_v2", 1),
        ("radiacion {word} (W_m2)", 1 / 0.024),
        ("ghi_2021{number:02}", 1),
    ],
)
def test_twelve_files(tmp_path, name, factor):
    paths = [
        write(tmp_path / f"{name.format(number=at + 1, word=word)}.tif", NORTH_UP[[at]] * factor)
        for at, word in enumerate(MONTHS)
    ]
    grid, block = read_all(*sorted(paths), write(tmp_path / "GHI.tif", NORTH_UP[:1]))
    assert_allclose(block.ghi_w_m2, TRUTH, rtol=1e-5)
    assert block.is_typical_year == ("2021" not in name)
    assert grid.notes[0] == "GHI.tif is not used, since it has only values without months."


def test_a_sea_of_zeros_has_no_values(tmp_path):
    _, block = read_all(write(tmp_path / "ghi.tif", NORTH_UP * [0, 1, 1]))
    assert np.isnan(block.ghi_w_m2).all(axis=1).tolist() == [True, False, False] * 2


@pytest.mark.parametrize(
    ("name", "bands", "crs", "cause"),
    [
        ("ghi_v1", 1, 4326, "such as a yearly mean, and no months"),
        ("ghi", 4, 4326, "It has 4 bands"),
        ("ghi", 12, 32618, "gdalwarp"),
        ("GTI", 12, 4326, "no global horizontal irradiance, only GTI"),
    ],
)
def test_refusals(tmp_path, name, bands, crs, cause):
    with pytest.raises(TilthouseError, match=cause):
        read_all(write(tmp_path / f"{name}.tif", NORTH_UP[:bands], f"EPSG:{crs}"))
