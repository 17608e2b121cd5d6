import numpy as np
import pvlib
import pytest
from numpy.testing import assert_allclose

from tests.support.grid_files import by_cell, hours, later, months, read_all, write_netcdf
from tiltcore.atlas.relief import mean_altitudes
from tiltcore.location import grid_altitude
from warehouse.errors import TilthouseError


@pytest.fixture
def hourly(tmp_path):
    return write_netcdf(tmp_path / "ghi.nc", SWGDN=(later(hours(), 30), "W m-2"))


def test_a_small_cell_has_the_altitude_of_a_site():
    places = np.array([(4.61, -74.08), (-16.52, -68.13), (-17.8, 177.99), (31.51, 35.47), (0.01, -140.01)])
    assert mean_altitudes(*places.T, 0.05, 0.05).tolist() == [grid_altitude(*place) for place in places]


def test_a_large_cell_has_the_mean_of_its_land_or_of_all():
    offsets = (np.arange(6) - 2.5) / 12
    pixels = np.array(
        [pvlib.location.lookup_altitude(-18.75 + up, -70.25 + right) for up in offsets for right in offsets]
    )
    cell = np.array([-18.75]), np.array([-70.25]), 0.5, 0.5
    assert mean_altitudes(*cell) == pytest.approx(pixels.clip(0).mean())
    assert mean_altitudes(*cell, of_land=True) == pytest.approx(pixels[pixels != 0].clip(0).mean())


def test_a_coarse_temperature_is_moved_from_its_cells_mean_height(tmp_path):
    coarse = months((-20, -17.5, -15), (287.5, 290, 292.5))
    places = np.meshgrid(coarse["latitude"], coarse["longitude"], indexing="ij")
    heights_m = mean_altitudes(*(axis.ravel() for axis in places), 2.5, 2.5).reshape(3, 3)
    temperature = write_netcdf(tmp_path / "t.nc", air=(0 * coarse + 22 - 0.0057 * heights_m, "degC"))
    ghi = write_netcdf(tmp_path / "ghi.nc", ghi=(months((-18.5, -18), (-70.25, -69.75, -69.25)), "kWh/m2/day"))
    _, block = read_all(ghi, temperature)
    assert block.altitude_m.min() < 500 < 4000 < block.altitude_m.max()
    assert_allclose(block.monthly_temp_air_c[:, 0], 22 - 0.0057 * block.altitude_m, atol=0.01)


def test_optical_depth_is_interpolated_and_moved_to_500_nm(tmp_path, hourly):
    coarse = months((9, 11), (-76, -74))
    depth = 0 * coarse + 0.1 * (coarse["longitude"] + 77) + 0.01 * coarse["time"].dt.month
    _, block = read_all(hourly, write_netcdf(tmp_path / "a.nc", TOTEXTTAU=(depth, "1")))
    at_550_nm = 0.1 * (block.longitude_deg[:, None] + 77) + 0.01 * np.arange(1, 13)
    assert_allclose(block.monthly_aod500, at_550_nm * 1.1**1.3, rtol=1e-5)


def test_weather_at_other_steps(tmp_path, hourly):
    warming = 0 * hours() + 290 + 0.05 * np.arange(288)[:, None, None]
    temperature = write_netcdf(tmp_path / "t.nc", t2m=(warming[::3], "K"))
    _, block = read_all(hourly, temperature, write_netcdf(tmp_path / "w.nc", si10=(months(), "m/s")))
    assert_allclose(block.temp_air_c[:, :285], by_cell(warming)[:, :285] - 273.15 + 0.025, atol=1e-3)
    assert_allclose(block.monthly_temp_air_c[0, 1:4], [np.nan, warming[3::3].mean() - 273.15, np.nan], atol=1e-3)
    assert_allclose(block.wind_m_s[:, 100], by_cell(months())[:, 2], rtol=1e-5)


def test_temperature_of_another_year_gives_only_monthly_means(tmp_path, hourly):
    _, block = read_all(hourly, write_netcdf(tmp_path / "t.nc", t2m=(later(0 * hours() + 300, 525_600), "K")))
    assert block.temp_air_c is None
    assert_allclose(block.monthly_temp_air_c[:, 2], 26.85, atol=1e-3)


@pytest.mark.parametrize(
    ("variables", "note"),
    [
        ({"t2m": (months((50, 51)) + 280, "K")}, "'t2m' is not used, since it has no values in the area"),
        ({"u10": (months(), "m/s"), "v10": (months(), "m/s")}, "The wind is not used"),
        ({"SID": (months(), "W m-2")}, "'SID' is not used, since it does not have the cells and the times"),
        ({"air": (months().expand_dims(level=2), "degC")}, "a.nc is not used, since it has only air by level"),
    ],
)
def test_what_cannot_be_used_is_named(tmp_path, hourly, variables, note):
    grid, block = read_all(hourly, write_netcdf(tmp_path / "a.nc", **variables))
    assert grid.notes[0].startswith(note)
    assert block.dhi_w_m2 is block.monthly_temp_air_c is block.wind_m_s is None


def test_weather_of_part_of_the_area_does_not_spread(tmp_path, hourly):
    grid, block = read_all(hourly, write_netcdf(tmp_path / "a.nc", t2m=(months((10, 10.5), (-75.4, -74.9)) + 290, "K")))
    assert "'t2m' covers only 66 % of the cells." in grid.notes
    assert np.isnan(block.monthly_temp_air_c[:, 0]).tolist() == [False, False, True] * 2


def test_a_wrong_unit_is_refused(tmp_path, hourly):
    with pytest.raises(TilthouseError, match=r"a\.nc: In C, the values of 't2m' are impossible"):
        read_all(hourly, write_netcdf(tmp_path / "a.nc", t2m=(months() + 290, "C")))
