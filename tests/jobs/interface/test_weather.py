"""Frames and files through `read`, without a warehouse, and on into one."""

import logging
import re
from pathlib import Path

import numpy as np
import pandas as pd
import polars as pl
import pvlib
import pytest
from polars.testing import assert_frame_equal
from pvlib import iotools

from jobs.ingest.loading import Ingest
from jobs.ingest.planning import plan_load
from jobs.interface.arguments import checked_arguments
from jobs.interface.weather import as_sources, read
from jobs.readers.rewording import in_python_words
from warehouse.errors import TilthouseError
from warehouse.folder import Folder
from warehouse.settings import Settings

PVLIB = Path(pvlib.__file__).parent / "data"
AT = {"latitude_deg": 36.1, "longitude_deg": -79.95}


@pytest.fixture(scope="module")
def march():
    """Three weeks at Greensboro, in standard time, labelled at the end."""
    data, _ = iotools.read_tmy3(PVLIB / "723170TYA.CSV", coerce_year=2021)
    return data.loc["2021-03-10 01:00":"2021-04-01 00:00", ["ghi", "dni", "dhi", "ghi_extra", "dni_extra", "temp_air"]]


@pytest.fixture(scope="module")
def expected(march):
    weather = read(march, **AT, label="end")
    assert weather.data.columns == ["start_utc", "duration_s", "ghi_w_m2", "dni_w_m2", "dhi_w_m2", "temp_air_c"]
    assert (str(weather.data["start_utc"][0]), weather.data["duration_s"][0]) == ("2021-03-10 05:00:00", 3600)
    assert weather.data["ghi_w_m2"].to_list() == march["ghi"].tolist()
    return weather.data


def assert_reads_as_its_file(pair, path):
    frame, file = read(pair), read(path)
    assert_frame_equal(frame.data, file.data, check_column_order=False)
    for name in ("name", "latitude_deg", "longitude_deg", "altitude_m", "step", "is_typical_year"):
        assert getattr(frame, name) == pytest.approx(getattr(file, name))
    assert frame._planned.load.dataset == file._planned.load.dataset


@pytest.mark.parametrize(
    ("reader", "name", "options"),
    [
        ("read_tmy3", "723170TYA.CSV", {}),
        ("read_tmy3", "703165TY.csv", {"map_variables": False, "coerce_year": 1990}),
        ("read_tmy2", "12839.tm2", {}),
    ],
)
def test_pvlibs_typical_years_read_as_their_files(reader, name, options):
    assert_reads_as_its_file(getattr(iotools, reader)(PVLIB / name, **options), PVLIB / name)


@pytest.mark.parametrize(
    ("reader", "pattern", "options"),
    [
        ("read_epw", "epw/USA*", {}),
        ("read_epw", "epw/BRA*", {}),
        ("read_pvgis_tmy", "pvgis_tmy/*.csv", {}),
        ("read_pvgis_tmy", "pvgis_tmy/*.json", {"map_variables": False}),
        ("read_pvgis_hourly", "pvgis_series/*30deg*", {}),
        ("read_nsrdb_psm4", "nsrdb/test_read*", {}),
        ("read_nsrdb_psm4", "nsrdb/chile*", {"map_variables": False}),
        ("read_surfrad", "surfrad/dra*", {"map_variables": False}),
        ("read_surfrad", "surfrad/*slv*", {}),
        ("read_cams", "cams/*monthly*", {"label": "right"}),
        ("read_cams", "cams/*verbose*", {}),
        ("read_cams", "cams/*verbose*", {"map_variables": False, "integrated": True}),
    ],
)
def test_pvlibs_readers_give_what_real_files_give(samples, reader, pattern, options):
    (path,) = samples.glob(pattern)
    assert_reads_as_its_file(getattr(iotools, reader)(path, **options), path)


FORMS = {
    "daylight saving": lambda frame: frame.tz_convert("America/New_York"),
    "UTC": lambda frame: frame.tz_convert("UTC"),
    "naive": lambda frame: frame.tz_localize(None),
    "time column": lambda frame: frame.rename_axis("time").reset_index(),
    "text index": lambda frame: frame.set_axis(frame.index.astype(str)),
    "polars": lambda frame: pl.from_pandas(frame.tz_convert("America/New_York").rename_axis("when").reset_index()),
    "periods": lambda frame: frame.tz_localize(None).shift(-1, freq="h").to_period("h"),
    "nullable": lambda frame: frame.convert_dtypes(),
}


@pytest.mark.parametrize("form", FORMS)
def test_any_form_of_time_gives_the_same_intervals(march, expected, form):
    assert_frame_equal(read(FORMS[form](march), **AT).data, expected)


def test_assumptions_come_back_as_warnings_in_python_words(march):
    weather = read((march.tz_localize(None), {"name": "<b>Roof", "latitude": 36.1, "longitude": -79.95}))
    found = {warning.code: warning.message for warning in weather.warnings}
    assert set(found) == {"assumed_clock", "assumed_unit", "ignored_columns"}
    assert "override with timezone= and label=" in found["assumed_clock"]
    assert "<b>Roof" in repr(weather)
    assert "&lt;b&gt;Roof" in weather._repr_html_()


def test_each_row_is_traced_to_the_frames(march):
    frame = pd.concat([march, march.iloc[:2]]).iloc[::-1].astype(float)
    frame.iloc[12, 0] = np.nan
    weather = read(frame, **AT, label="end")
    assert weather._source_row_count == len(march) + 2
    np.testing.assert_array_equal(frame["ghi"].to_numpy()[weather._source_rows], weather.data["ghi_w_m2"])
    assert weather.data["ghi_w_m2"].null_count() == 1
    assert "repeated_rows" in [warning.code for warning in weather.warnings]


@pytest.mark.parametrize("longitude_deg", [-80, 30])
def test_its_own_days_are_read_back_unchanged(march, longitude_deg):
    place = AT | {"longitude_deg": longitude_deg}
    days = read(march[["ghi"]].tz_localize(None).resample("D").mean(), **place, columns={"ghi": "ghi:W/m2"}).data
    assert_frame_equal(read(days, **place).data, days)


def test_an_error_names_the_row(march):
    frame = march.astype(object)
    frame.iloc[7, 0] = "broken"
    with pytest.raises(TilthouseError, match="frame, row 7: 'broken' in column 'ghi'"):
        read(frame, **AT)


@pytest.mark.parametrize(
    ("change", "options", "advice"),
    [
        (lambda frame: frame, {}, "Give latitude_deg= and longitude_deg=."),
        (lambda frame: frame, AT | {"timezone": "UTC"}, "another zone already"),
        (lambda frame: frame, AT | {"label": "right"}, "label= takes 'start' or"),
        (lambda frame: frame, {"lat": 3}, "no argument lat="),
        (lambda frame: frame, AT | {"latitude_deg": "36"}, "takes a number"),
        (lambda frame: frame.reset_index(drop=True), AT, 'columns={"HEADER": "date"}'),
        (lambda frame: frame[["ghi", "ghi"]], AT, "two columns named 'ghi'"),
        (lambda frame: frame.iloc[:0], AT, "empty"),
        (lambda frame: frame["ghi"], AT, "not a Series"),
        (lambda frame: frame[["ghi"]].set_axis(["Ch1"], axis=1), AT, 'columns={"RS": "ghi:W/m2"}'),
    ],
)
def test_what_is_unclear_is_refused_with_the_argument(march, change, options, advice):
    with pytest.raises(TilthouseError, match=re.escape(advice)):
        read(change(march), **options)


@pytest.mark.parametrize(
    ("flag", "argument"),
    [
        ('--column "G (a=b)=ghi:W/m2"', 'columns={"G (a=b)": "ghi:W/m2"}'),
        ("--date-order dmy", 'date_order="dmy"'),
        ("--step 1440", "step_min=1440"),
        ("--site a_1", 'site="a_1"'),
        ("--lat 3.5, --lon -79.95", "latitude_deg=3.5, longitude_deg=-79.95"),
    ],
)
def test_advice_works_as_printed(flag, argument):
    assert in_python_words(f"Give {flag}.") == f"Give {argument}."
    assert eval(f"checked_arguments({argument})") != checked_arguments()


def test_one_of_several_stations_must_be_picked(march, expected):
    both = pd.concat([march.assign(station="a", lat=36.1, lon=-79.95), march.assign(station="b", lat=37, lon=-80)])
    with pytest.raises(TilthouseError, match=r'2 stations\. Pick one, as in site="a"'):
        read(both)
    picked = read(both, site="b")
    assert (picked.latitude_deg, picked._source_rows[0]) == (37, len(march))
    assert_frame_equal(picked.data, expected)


def test_a_frame_and_its_weather_are_loaded_once(march, tmp_path, caplog, monkeypatch):
    monkeypatch.setattr(logging.getLogger("tilthouse"), "handlers", [caplog.handler])
    caplog.set_level(logging.INFO, "tilthouse")
    with Ingest(Folder(tmp_path)) as ingest:
        for given, options in ((march, AT), (march.copy(), AT), (read(march, **AT), {})):
            for load in as_sources(given, site="roof", **options):
                ingest.load(*load)
        assert not ingest.failures
        assert ingest.store.connection.sql("select count(*), count(distinct site) from radiation").fetchall()[0] == (
            528,
            1,
        )
        assert ingest.store.connection.sql("select file_name from loads").fetchall() == [("frame",)]
    assert "frame is already loaded." in caplog.messages


def test_sheets_that_continue_one_another_are_one_series(march, expected, tmp_path):
    table = march.tz_localize(None).rename_axis("time")
    with pd.ExcelWriter(path := tmp_path / "months.xlsx") as book:
        table.iloc[:240].to_excel(book, sheet_name="first")
        table.iloc[240:].to_excel(book, sheet_name="second")
    weather = read(path, **AT, label="end", timezone="-05:00")
    assert_frame_equal(weather.data, expected)
    (([source], options),) = as_sources(weather)
    assert_frame_equal(plan_load(source.read(options), options, Settings(), None).planned[0].series.rows, expected)
