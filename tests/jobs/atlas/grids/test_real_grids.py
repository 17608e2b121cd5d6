"""The real grids of $TILTHOUSE_SAMPLES."""

import gzip

import numpy as np
import pandas as pd
import pytest
import xarray as xr
from numpy.testing import assert_allclose

from tests.support.grid_files import by_cell, read_all
from warehouse.errors import TilthouseError


def at(block, latitude_deg, longitude_deg):
    return np.flatnonzero(
        np.isclose(block.latitude_deg, latitude_deg) & np.isclose(block.longitude_deg, longitude_deg)
    )[0]


def test_berlin(samples):
    grid, block = read_all(samples / "grids/era5_berlin_2017.nc")
    assert (len(block), grid.step_count, [note.code for note in grid.notes]) == (6, 8760, ["short_record"])
    assert block.ghi_w_m2[at(block, 52.6, 13.1)].mean() * 24 == pytest.approx(2824, abs=0.5)
    assert block.temp_air_c.mean() == pytest.approx(10.2, abs=0.3)


def test_the_world_with_its_temperature(samples):
    path = samples / "grids/sse6_ghi_monthly_1deg.txt.gz"
    _, block = read_all(path, samples / "grids/ncep_air_monthly_ltm_2p5.nc")
    with gzip.open(path) as file:
        rows = np.loadtxt(file, skiprows=14)
    assert_allclose(np.column_stack([block.latitude_deg, block.longitude_deg]), rows[:, :2] + 0.5)
    assert_allclose(block.ghi_w_m2 * 0.024, rows[:, 2:14], rtol=1e-5)
    # Arica has 19 °C, and its cell of NCEP 9 °C.
    assert block.monthly_temp_air_c[at(block, -18.5, -70.5)].mean() == pytest.approx(19, abs=3.5)
    assert block.monthly_temp_air_c[at(block, 52.5, 13.5), [0, 6]] == pytest.approx([0, 19], abs=2)


@pytest.mark.parametrize(
    ("files", "name", "source", "first"),
    [
        (["era5_ssrd_aachen.nc", "era5_fdir_aachen.nc"], "ssrd", "era5", "2014-12-31 23:00"),
        (["merra2_aachen.nc4"], "SWGDN", "merra2", "2015-01-01 00:00"),
        (["sarah_sis_aachen.nc"], "SIS", "cm_saf", "2014-12-31 23:45"),
    ],
)
def test_aachen(samples, files, name, source, first):
    grid, block = read_all(*(samples / "grids" / file for file in files))
    assert (grid.source, block.start_s[0], len(grid.notes)) == (source, pd.Timestamp(first).timestamp(), 1)
    with xr.open_dataset(samples / "grids" / files[0]) as file:
        assert_allclose(block.ghi_w_m2, by_cell(file[name].sortby(file[name].dims[1]).clip(0)), atol=0.01)
    assert (block.dhi_w_m2 is not None) == (len(files) == 2)


@pytest.mark.parametrize(
    ("file", "cause"),
    [("gsa_ghi_annual_0p25.tif", "yearly mean"), ("POWER_Regional_Monthly_1984_2022.csv", "only TS, QV2M")],
)
def test_refusals(samples, file, cause):
    with pytest.raises(TilthouseError, match=cause):
        read_all(samples / "grids" / file)
