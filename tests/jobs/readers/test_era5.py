"""ERA5 and ERA5-Land as CSV and NetCDF, and the choice of a grid's cell."""

import gzip
import zipfile
from datetime import datetime

import numpy as np
import pandas as pd
import pytest
import xarray as xr

import tilthouse
from jobs.readers.files.source import FileError

HOURS = pd.date_range("2021-03-20 01:00", periods=48, freq="h")
GHI = np.tile(np.clip(700 * np.cos((np.arange(24) + 0.5 - 12.4) / 12 * np.pi), 0, None).round(), 2)
RAIN_MM = np.where(np.arange(48) % 24 == 9, 2.0, 0)
PLACE = {"latitude": 40.5, "longitude": -3.75}


def running(values):
    return values.reshape(-1, 24).cumsum(axis=1).ravel()


def table(times=HOURS, **columns):
    return pd.DataFrame({"valid_time": times, **columns, **PLACE})


def grid(time="valid_time"):
    """Four cells, with longitudes up to 360. Only that at 40.5° N, 3.75° W has the whole of GHI."""
    shares = np.array([[1, 0.9], [0.8, 0.7]])
    dims = (time, "latitude", "longitude")
    return xr.Dataset(
        {
            "ssrd": (dims, GHI[:, None, None] * 3600 * shares, {"units": "J m**-2"}),
            "tp": (dims, RAIN_MM[:, None, None] / 1000 * shares, {"units": "m"}),
        },
        {time: HOURS, "latitude": [40.5, 40.25], "longitude": [356.25, 356.5]},
    )


def new_layout():
    dataset = grid().assign_coords(number=0, expver=("valid_time", ["0001"] * 48))
    return bytes(dataset.astype("float32").to_netcdf(engine="h5netcdf"))


def with_expver():
    dataset = grid("time")
    is_final = dataset["time"] < HOURS[30]
    return xr.concat([dataset.where(is_final), dataset.where(~is_final)], pd.Index([1, 5], name="expver"))


def old_layout():
    packing = {
        name: {"dtype": "int16", "scale_factor": top / 65_000, "add_offset": top / 2.0001, "_FillValue": -32767}
        for name, top in (("ssrd", 700 * 3600), ("tp", 0.002))
    }
    return bytes(with_expver().to_netcdf(engine="scipy", encoding=packing))


GRIDS = {
    "NetCDF 4": new_layout,
    "packed NetCDF 3 with expver": old_layout,
    "gzipped": lambda: gzip.compress(old_layout()),
    "running totals": lambda: bytes(
        grid().map(lambda one: one.copy(data=one.values.reshape(2, 24, 2, 2).cumsum(1).reshape(48, 2, 2))).to_netcdf()
    ),
    "CSV": lambda: grid().to_dataframe().to_csv(),
    "CSV with expver": lambda: with_expver().to_dataframe().to_csv(),
}


def assert_is_the_series(rows):
    assert (rows["start_utc"][0], set(rows["duration_s"])) == (datetime(2021, 3, 20), {3600})
    assert rows["ghi_w_m2"].to_numpy() == pytest.approx(GHI, rel=1e-3)
    assert rows["precipitation_mm"].to_numpy() == pytest.approx(RAIN_MM, rel=1e-3)


@pytest.mark.parametrize("kind", GRIDS)
def test_a_grid_gives_the_nearest_cell(read, kind):
    plan = read(GRIDS[kind](), at=(40.45, -3.7))
    assert_is_the_series(plan.planned[0].series.rows)
    assert [note.code for note in plan.notes] == ["nearest_cell"]
    assert "40.5, -3.75, 7 km" in str(plan.notes[0])


@pytest.mark.parametrize("kind", ["NetCDF 4", "CSV"])
@pytest.mark.parametrize(("at", "cause"), [(None, "grid of 4 cells.*--lat and --lon"), ((40.45, 3.7), "outside")])
def test_a_grid_needs_a_place_within_it(read, kind, at, cause):
    with pytest.raises(FileError, match=cause):
        read(GRIDS[kind](), at=at)


@pytest.mark.parametrize(("sound", "damaged"), [("40.5,", "inf,"), ("40.5,", "405,"), ("356.25,", "inf,")])
def test_a_cell_at_an_impossible_place_is_refused(read, sound, damaged):
    with pytest.raises(FileError, match="no place on Earth"):
        read(GRIDS["CSV"]().replace(sound, damaged, 1), at=(40.45, -3.7))


def test_a_place_on_the_coast_gets_the_nearest_cell_on_land(rows):
    land = grid().where(grid()["latitude"] > 40.3)
    assert_is_the_series(rows(bytes(land.to_netcdf()), at=(40.3, -3.75)))
    with pytest.raises(FileError, match="no values, as at sea"):
        rows(bytes(land.to_netcdf()), at=(40.1, -3.75))


def test_a_single_point_needs_no_coordinates(read):
    (planned,) = read(bytes(grid().isel(latitude=0, longitude=0).to_netcdf())).planned
    assert_is_the_series(planned.series.rows)
    assert (planned.site.latitude_deg, planned.site.longitude_deg) == (40.5, -3.75)


@pytest.mark.second_tier
@pytest.mark.topics
def test_a_stored_site_chooses_the_cell_of_each_file_in_a_download(tmp_path):
    with zipfile.ZipFile(tmp_path / "download.zip", "w") as archive:
        for name in ("ssrd", "tp"):
            archive.writestr(f"{name}.nc", bytes(grid()[[name]].to_netcdf()))
    (tmp_path / "own.csv").write_text("date,temp_air (C)\n2021-03-20,10\n2021-03-21,11\n")
    house = tilthouse.Warehouse(tmp_path / "house")
    house.ingest(tmp_path / "own.csv", site="plant", latitude_deg=40.27, longitude_deg=-3.52)
    house.ingest(tmp_path / "download.zip", site="plant")
    found = house.query("select (select sum(ghi_w_m2) from radiation), (select sum(precipitation_mm) from weather)")
    assert found.row(0) == pytest.approx((0.7 * GHI.sum(), 0.7 * 4))


@pytest.mark.parametrize(("total", "name"), [(np.asarray, "ERA5"), (running, "ERA5-Land")])
def test_the_rows_show_whether_totals_run_on(read, rows, total, name):
    frame = table(ssrd=total(GHI * 3600), tp=total(RAIN_MM / 1000))
    plan = read(frame.to_csv(index=False))
    assert plan.formats == [name]
    assert_is_the_series(plan.planned[0].series.rows)
    assert rows(frame.drop(columns="ssrd").to_csv())["precipitation_mm"].to_numpy() == pytest.approx(RAIN_MM)


@pytest.mark.parametrize("mark", [",", " "])
def test_grouped_thousands_capitals_and_a_closing_total(rows, mark):
    totals = [f"{total:,.1f}".replace(",", mark) for total in running(GHI * 3600)]
    frame = table(ssrd=totals, tp=running(RAIN_MM / 1000)).rename(columns=str.upper)
    assert_is_the_series(rows(frame.to_csv(index=False) + "Total,1,1,1944,-180\n"))


def test_running_totals_every_third_hour_are_means_over_three(rows):
    found = rows(table(ssrd=running(GHI * 3600))[2::3].to_csv(index=False))
    assert set(found["duration_s"]) == {3 * 3600}
    assert found["ghi_w_m2"].to_numpy() == pytest.approx(GHI.reshape(-1, 3).mean(axis=1))


def test_stamps_moved_to_a_local_zone_keep_their_instants(rows):
    local = HOURS.tz_localize("UTC").tz_convert("Europe/Madrid")
    assert_is_the_series(rows(table(local, ssrd=running(GHI * 3600), tp=running(RAIN_MM / 1000)).to_csv(index=False)))


@pytest.mark.parametrize(
    ("frame", "choice", "ghi_w_m2"),
    [
        (table(ssrd=GHI * 3600)[7:10], 0, GHI[7:10]),
        (table(ssrd=running(GHI * 3600))[5:9], 1, GHI[5:9]),
        (table(pd.date_range("2021-03-20", periods=3), ssrd=200 * 86_400), 0, [200] * 3),
        (table(pd.date_range("2021-03-20", periods=3), ssrd=200 * 3600), 1, [200] * 3),
    ],
    ids=["a morning's hours", "a morning's running totals", "daily sums", "daily means"],
)
def test_what_the_rows_cannot_show_is_asked(rows, frame, choice, ghi_w_m2):
    with pytest.raises(FileError) as refusal:
        rows(frame.to_csv(index=False))
    found = rows(frame.to_csv(index=False), **refusal.value.advice[choice].options)
    assert found["ghi_w_m2"].to_numpy() == pytest.approx(ghi_w_m2)


def test_other_columns_beside_era5s_own(rows):
    found = rows(table(ssrd=GHI * 3600, uvb=GHI * 400, tco3=0.007, relative_humidity=55).to_csv(index=False))
    assert found.columns == ["start_utc", "duration_s", "ghi_w_m2", "relative_humidity_pct"]


def test_a_table_that_its_user_has_converted_is_not_converted_again(read):
    plan = read(table(ssrd=GHI).to_csv(index=False))
    assert plan.planned[0].series.rows["ghi_w_m2"].to_list() == list(GHI)
    plan = read(table(ssrd=GHI * 3600, tp=RAIN_MM).to_csv(index=False))
    assert "precipitation_mm" not in plan.planned[0].series.rows.columns


@pytest.mark.parametrize(
    ("content", "cause"),
    [
        (lambda: new_layout()[:3000], "NetCDF file cannot be read"),
        (lambda: old_layout()[:900], "NetCDF file cannot be read"),
        (lambda: bytes(grid().expand_dims(number=[0, 1]).to_netcdf()), "also vary by number"),
        (lambda: bytes(grid().drop_vars("latitude").to_netcdf()), "lacks a time, a latitude"),
        (lambda: table(fdir=GHI * 3600).to_csv(), "without the global radiation"),
        (lambda: table(HOURS[:4].map(lambda t: t.replace(month=t.hour, day=1)), ssrd=0).to_csv(), "by hour of the day"),
        (lambda: b"GRIB" + bytes(50), "GRIB file. Download the data as NetCDF"),
    ],
    ids=range(7),
)
def test_refused_for_the_stated_reason(read, content, cause):
    with pytest.raises(FileError, match=cause):
        read(content(), at=(40.5, -3.75))


@pytest.mark.second_tier
@pytest.mark.parametrize(
    ("file", "at", "name", "divisor", "before_s"),
    [
        ("era5_berlin_2017.nc", (52.55, 13.15), "ssrd", 3600, 3600),
        ("era5_ssrd_aachen.nc", (50.78, 6.08), "ssrd", 1, 3600),
        ("merra2_aachen.nc4", (50.78, 6.08), "SWGDN", 1, 1800),
        ("sarah_sis_aachen.nc", (50.78, 6.08), "SIS", 1, 900),
    ],
)
def test_real_grids_agree_with_xarray(rows, samples, file, at, name, divisor, before_s):
    found = rows(samples / "grids" / file, at=at)
    with xr.open_dataset(samples / "grids" / file) as dataset:
        cell = dataset[name].sel(dict(zip(dataset[name].dims[1:], at, strict=True)), method="nearest")
        expected = cell.to_series().dropna()
    assert found["ghi_w_m2"].drop_nulls().to_numpy() == pytest.approx(expected.to_numpy() / divisor, abs=0.02)
    assert found["start_utc"][0] == expected.index[0] - pd.Timedelta(seconds=before_s)
