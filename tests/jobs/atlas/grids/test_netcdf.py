import zipfile

import numpy as np
import pandas as pd
import pytest
import xarray as xr
from numpy.testing import assert_allclose

from jobs.atlas.grids import netcdf, spool
from jobs.atlas.grids.opening import open_grid
from tests.support.grid_files import by_cell, hours, later, months, read_all, write_netcdf
from warehouse.errors import TilthouseError

pytestmark = pytest.mark.second_tier
MARCH_S = pd.Timestamp("2021-03-01").timestamp()


def era5(values):
    return later(values, 60) * 3600, "J m**-2"


def assert_hours(block, truth, atol=0.05):
    assert (block.resolution, block.start_s[0], set(block.duration_s)) == ("subdaily", MARCH_S, {3600})
    assert_allclose(block.ghi_w_m2, by_cell(truth), atol=atol)


def test_old_era5_is_packed_runs_from_the_north_and_has_two_versions(tmp_path):
    def edit(grid):
        is_final = grid["time"] < np.datetime64("2021-03-08")
        versions = xr.concat([grid.where(is_final), grid.where(~is_final)], "expver")
        return versions.transpose("time", "expver", ...).isel(latitude=slice(None, None, -1))

    packing = {"dtype": "int16", "scale_factor": 61.3, "add_offset": 2e6, "_FillValue": -32767}
    variables = {"ssrd": era5(hours()), "fdir": era5(0.7 * hours())}
    grid, block = read_all(write_netcdf(tmp_path / "a.nc", edit, encoding={"ssrd": packing}, **variables))
    assert (grid.source, grid.cell_height_deg, grid.cell_width_deg) == ("era5", 0.25, 0.25)
    assert (block.latitude_deg.tolist(), block.longitude_deg[:2].tolist()) == ([10] * 3 + [10.25] * 3, [-75, -74.75])
    assert_hours(block, hours())
    assert not block.ghi_w_m2[by_cell(hours()) == 0].any()
    assert_allclose(block.dhi_w_m2, by_cell(0.3 * hours()), atol=0.05)
    assert grid.notes == ["The grid is only 12 days long, and a month needs at least half of its days."]


def test_a_part_year_names_only_the_months_that_are_half_there(tmp_path):
    grid, _ = read_all(write_netcdf(tmp_path / "a.nc", ssrd=era5(hours(days=36))))
    assert grid.notes[0].startswith("The grid has only Mar, so it gives no yearly figures.")


def test_new_era5_comes_as_a_zip_of_two_files(tmp_path):
    def edit(grid):
        return grid.rename(time="valid_time").assign_coords(number=0, expver=("valid_time", ["0001"] * 288))

    one = later(hours(), 60) * 0 + 1
    weather = {"t2m": (300 * one, "K"), "u10": (-3 * one, "m s**-1"), "v10": (4 * one, "m s**-1")}
    with zipfile.ZipFile(tmp_path / "download.zip", "w") as archive:
        for name, variables in {"accum.nc": {"ssrd": era5(hours())}, "instant.nc": weather}.items():
            archive.write(write_netcdf(tmp_path / name, edit, "h5netcdf", **variables), name)
    _, block = read_all(tmp_path / "download.zip")
    assert_hours(block, hours())
    assert_allclose(block.temp_air_c, 26.85, atol=1e-3)
    assert_allclose(block.wind_m_s, 5)


def test_files_split_by_time_and_area_are_joined_in_any_order(tmp_path):
    parts = [
        hours()[days, :, columns] for days in (slice(100, None), slice(110)) for columns in (slice(2), slice(1, 3))
    ]
    paths = [write_netcdf(tmp_path / f"{at}.nc", ssrd=era5(part)) for at, part in enumerate(parts)]
    assert_hours(read_all(*paths)[1], hours())


@pytest.mark.parametrize("every", [1, 3])
def test_era5_land_has_running_totals(tmp_path, every):
    running = hours().copy(data=hours().to_numpy().reshape(-1, 24, 2, 3).cumsum(axis=1).reshape(-1, 2, 3))
    grid, block = read_all(write_netcdf(tmp_path / "a.nc", ssrd=era5(running[every - 1 :: every])))
    assert "ERA5-Land" in grid.notes[0]
    assert_hours(block, hours(), atol=0.05 if every == 1 else 25)
    assert_allclose(block.ghi_w_m2.sum(axis=1), by_cell(hours()).sum(axis=1), rtol=1e-4)


@pytest.mark.parametrize("first", [0, 1, 2])
def test_era5_every_third_hour_is_of_single_hours(tmp_path, first):
    _, block = read_all(write_netcdf(tmp_path / "a.nc", ssrd=era5(hours()[first::3])))
    assert (block.start_s[1], set(block.duration_s)) == (MARCH_S + 3600 * first, {3600})
    assert_allclose(block.ghi_w_m2[:, 1::3], by_cell(hours()[first::3]), atol=3)
    assert_allclose(block.ghi_w_m2.sum(axis=1), by_cell(hours()).sum(axis=1), rtol=0.01)


@pytest.mark.parametrize(
    ("name", "minutes", "note"),
    [
        ("SWGDN", 30, None),
        ("SIS", 30, None),
        ("ghi", 0, "start, as the sun shows"),
        ("rsds", 30, "centre, as the sun shows"),
        ("ghi", 60, "end, as the sun shows"),
        ("ssrd", 0, "start, as the sun shows, against its product's custom"),
    ],
)
def test_labels_come_from_the_product_and_the_sun(tmp_path, name, minutes, note):
    grid, block = read_all(write_netcdf(tmp_path / "a.nc", **{name: (later(hours(), minutes), "W m-2")}))
    assert_hours(block, hours())
    assert grid.notes[:-1] == ([f"The times of {name!r} are read as each step's {note}."] if note else [])


def test_bounds_give_the_steps(tmp_path):
    means = hours().resample(time="3h").mean()

    def edit(grid):
        edges = np.column_stack([means["time"], later(means, 180)["time"]])
        return grid.assign(bounds=(("time", "two"), edges)).assign_coords(
            time=grid["time"].assign_attrs(bounds="bounds")
        )

    encoding = {"time": {"units": "hours since 2021-01-01"}}
    _, block = read_all(write_netcdf(tmp_path / "a.nc", edit, encoding=encoding, rsds=(later(means, 180), "W m-2")))
    assert_hours(block, hours(), atol=25)


@pytest.mark.parametrize(
    ("name", "unit", "factor"), [("SIS", "W m-2", 1), ("ssrd", "J m**-2", 3600), ("ssrd", "J m**-2", 86400)]
)
def test_days_may_come_a_file_each(tmp_path, name, unit, factor):
    days = hours().resample(time="D").mean()[:5]
    paths = [write_netcdf(tmp_path / f"{at}.nc", **{name: (days[[at]] * factor, unit)}) for at in range(5)]
    _, block = read_all(*paths)
    assert (block.resolution, block.start_s[0]) == ("daily", MARCH_S)
    assert_allclose(block.ghi_w_m2, by_cell(days), rtol=1e-5)


def _time(numbers, name="time", **attributes):
    return lambda grid: grid.assign_coords(time=("time", numbers, attributes)).rename(time=name)


MONTHLY_TIMES = {
    "stamps": (lambda grid: later(grid, 360), False),
    "dates as numbers": (_time(20210001 + 100 * np.arange(1, 13), "date"), False),
    "months since": (_time(np.arange(12) + 12.5, units="months since 2020-01-01", calendar="360_day"), False),
    "month": (_time(np.arange(1, 13), "month"), True),
    "year 1": (_time(30.5 * np.arange(12), units="days since 1-1-1 00:00:0.0"), True),
}


@pytest.mark.parametrize("kind", MONTHLY_TIMES)
def test_monthly_era5_is_a_mean_day(tmp_path, kind):
    edit, is_typical_year = MONTHLY_TIMES[kind]
    _, block = read_all(write_netcdf(tmp_path / "a.nc", edit, ssrd=(months() * 3.6e6, "J m**-2")))
    assert (block.resolution, block.is_typical_year, block.duration_s[1]) == ("monthly", is_typical_year, 28 * 86400)
    assert block.start_s[0] == pd.Timestamp("2001" if is_typical_year else "2021").timestamp()
    assert_allclose(block.ghi_w_m2, by_cell(months()) / 0.024, rtol=1e-5)


@pytest.mark.parametrize("longitudes", [(179.5, 180.0, 180.5), (179.5, -180.0, -179.5)])
def test_a_grid_may_cross_the_date_line(tmp_path, longitudes):
    truth = hours((-17.0, -16.5), longitudes)
    grid, block = read_all(write_netcdf(tmp_path / "a.nc", ssrd=era5(truth)))
    assert (grid.cell_width_deg, block.longitude_deg[:3].tolist()) == (0.5, [-180, -179.5, 179.5])
    assert_hours(block, truth[:, :, [1, 2, 0]])


@pytest.mark.parametrize(
    ("bbox", "longitudes"),
    [((-12, 9, 12, 11), [-10, 0, 10]), ((168, 9, -172, 11), [-180, -170, 170]), ((21, 10, 21.1, 10.1), [20])],
)
def test_a_box_takes_the_cells_that_it_touches(tmp_path, bbox, longitudes):
    world = months((0, 10, 20), range(0, 360, 10))
    _, block = read_all(write_netcdf(tmp_path / "a.nc", ghi=(world, "kWh/m2/day")), bbox=bbox)
    assert (block.longitude_deg.tolist(), set(block.latitude_deg)) == (longitudes, {10})
    assert_allclose(block.ghi_w_m2 * 0.024, world.sel(latitude=10, longitude=np.mod(longitudes, 360)).T, rtol=1e-5)


@pytest.mark.parametrize("chunks", [(1, 2, 3), (288, 1, 1), (100, 2, 2)])
def test_each_chunk_is_read_once_however_the_blocks_are(tmp_path, monkeypatch, chunks):
    loaded, load = [], netcdf._load
    monkeypatch.setattr(spool, "VALUES_AT_ONCE", 500)
    monkeypatch.setattr(netcdf, "_load", lambda *given: loaded.append(given[3:]) or load(*given))
    encoding = {"ssrd": {"chunksizes": chunks, "zlib": True}}
    grid, block = read_all(write_netcdf(tmp_path / "a.nc", engine="h5netcdf", encoding=encoding, ssrd=era5(hours())))
    assert_hours(block, hours())
    assert_allclose(grid.read(np.array([1, 5])).ghi_w_m2, block.ghi_w_m2[[1, 5]])
    sizes = [np.prod([part.stop - part.start for part in piece]) for piece in loaded]
    assert (sum(sizes), max(sizes) <= 500) == (hours().size, True)
    assert all(part.start % size == 0 for piece in loaded for part, size in zip(piece, chunks, strict=True))


def _by_hour_of_the_day():
    stamps = [
        first + pd.Timedelta(hours=hour) for first in pd.date_range("2021", periods=12, freq="MS") for hour in range(24)
    ]
    return [{"ssrd": era5(hours().assign_coords(time=stamps))}]


REFUSALS = {
    "5.0 hours too early": lambda: [{"ssrd": era5(later(hours(), -300))}],
    "hours too late": lambda: [{"ssrd": era5(later(hours()[::3], 120))}],
    "would fit W/m2": lambda: [{"ssrd": (later(hours(), 60), "J m**-2")}],
    "from 9 March 2021": lambda: [{"ssrd": era5(hours()[:197])}, {"ssrd": era5(hours()[197:] * 3)}],
    "Give files that have one unit": lambda: [{"ssrd": era5(hours()[:99])}, {"ssrd": (hours()[200:], "W m-2")}],
    "other values for cells and times": lambda: [{"ssrd": era5(hours())}, {"ssrd": era5(hours() * 0.8)}],
    "different grids of GHI": lambda: [{"ssrd": era5(hours())}, {"SWGDN": (hours(), "W m-2")}],
    "steps of different kinds": lambda: [{"ssrd": era5(hours())}, {"ssrd": era5(months())}],
    "do not line up": lambda: [{"ssrd": era5(hours())}, {"ssrd": era5(hours().assign_coords(latitude=[11.1, 11.35]))}],
    "6 hours apart": lambda: [{"ssrd": era5(hours()[::6])}],
    "one hour of each day": lambda: [{"ssrd": era5(hours()[17::24])}],
    "by hour of the day": _by_hour_of_the_day,
    "no months": lambda: [{"ghi": (months().mean("time"), "kWh/m2/day")}],
    "only fdir": lambda: [{"fdir": era5(hours())}],
    "cannot be a part": lambda: [{"ssrd": era5(hours()), "fdir": era5(1.2 * hours())}],
    "varies by number": lambda: [{"ssrd": era5(hours().expand_dims(number=2))}],
    "has no values": lambda: [{"ssrd": era5(hours() * np.nan)}],
    "one place": lambda: [{"ssrd": era5(hours()[:, :1, :1])}],
    "no unit of irradiance": lambda: [{"ssrd": (hours(), "lux")}],
}


@pytest.mark.parametrize("cause", REFUSALS)
def test_refusals(tmp_path, cause):
    paths = [write_netcdf(tmp_path / f"{at}.nc", **variables) for at, variables in enumerate(REFUSALS[cause]())]
    with pytest.raises(TilthouseError, match=cause):
        read_all(*paths)


def test_a_cut_file_a_far_box_and_a_full_disk_are_refused(tmp_path, monkeypatch):
    path = write_netcdf(tmp_path / "a.nc", ssrd=era5(hours()))
    with pytest.raises(TilthouseError, match=r"a\.nc: It runs from longitude -75.125 to -74.375 and latitude 9.875"):
        read_all(path, bbox=(74, 9, 76, 11))
    with pytest.raises(TilthouseError, match="west, south, east and north"):
        read_all(path, bbox=(-76, 11, -74, 9))
    with pytest.raises(TilthouseError, match=r"6 cells, and the setting atlas\.max_cells allows 5"):
        open_grid([path], max_cells=5)
    (tmp_path / "cut.nc").write_bytes(path.read_bytes()[:5000])
    with pytest.raises(TilthouseError, match=r"cut\.nc: The NetCDF file cannot be read"):
        read_all(tmp_path / "cut.nc")
    usage = spool.shutil.disk_usage(tmp_path)
    monkeypatch.setattr(spool.shutil, "disk_usage", lambda _: usage._replace(free=100))
    with pytest.raises(TilthouseError, match="Set TMPDIR"):
        read_all(path)
