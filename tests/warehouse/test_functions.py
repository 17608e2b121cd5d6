"""The core, reached from SQL and from polars."""

from datetime import datetime

import duckdb
import numpy as np
import pandas as pd
import polars as pl
import pvlib
import pytest

import warehouse
from tests.support.stations import PVLIB_MODELS, pvlib_poa, station
from warehouse.expressions import poa_irradiance, sun_position


def test_sun_position_in_sql_and_polars_is_pvlibs(station_tables):
    spa = pvlib.solarposition.get_solarposition(pd.Timestamp("2024-03-05 15:20", tz="UTC"), -33.45, -70.66, 550).iloc[0]
    expected = {
        "zenith_deg": spa["zenith"],
        "apparent_zenith_deg": spa["apparent_zenith"],
        "azimuth_deg": spa["azimuth"],
    }
    for time in ("'2024-03-05 15:20'", "timestamptz '2024-03-05 12:20-03:00'"):
        assert station_tables.value(f"select sun_position({time}, -33.45, -70.66, altitude_m := 550)") == pytest.approx(
            expected, abs=0.001
        )
    local = pl.DataFrame({"time": [datetime(2024, 3, 5, 12, 20)]}).select(
        pl.all().dt.replace_time_zone("America/Santiago")
    )
    assert local.select(sun_position("time", -33.45, -70.66, altitude_m=550)).item() == pytest.approx(
        expected, abs=0.001
    )


@pytest.mark.parametrize("sky_model", PVLIB_MODELS)
def test_a_sites_series_on_any_plane_is_pvlibs(station_tables, sky_model):
    year = station("sand_point")
    expected = pvlib_poa(year, year.sun, 47.5, 222.5, sky_model)
    query = f"from plane_series('sand_point', 47.5, 222.5, '{sky_model}') order by start_utc"
    series = station_tables.connection.sql(query).pl()
    found = np.roll(series["poa_w_m2"].to_numpy(), -9)  # the last nine hours of the local year wrap round in UTC
    inside = year.sun.is_up & (np.arange(8760) < 8751)
    np.testing.assert_allclose(found[inside], expected[inside], rtol=2e-4, atol=1e-3)
    march = station_tables.row(
        "from plane_irradiation('sand_point', 47.5, 222.5, sky_model := ?) where period = 'mar'", sky_model
    )
    assert march["irradiation_wh_m2_day"] == pytest.approx(expected[year.month == 2].sum() / 31, rel=2e-4)


def test_sql_and_polars_agree_on_any_rows(stations_folder):
    with warehouse.connect(stations_folder) as connection:
        rows = connection.sql(
            """
            select *, poa_irradiance(start_utc, duration_s, latitude_deg, longitude_deg, 20, 90, ghi_w_m2) as in_sql
            from radiation join sites using (site)
            """
        ).pl()
    in_polars = poa_irradiance("start_utc", "duration_s", "latitude_deg", "longitude_deg", 20, 90, "ghi_w_m2")
    np.testing.assert_allclose(rows.lazy().select(in_polars).collect().to_series(), rows["in_sql"])
    assert rows["in_sql"].mean() > 100


def test_columns_as_arguments_are_not_captured_by_the_macros_own(station_tables):
    rows = station_tables.rows(
        """
        select best.site, best.irradiation_wh_m2_day as stored,
            plane.site as plane_site, plane.irradiation_wh_m2_day as found
        from (from broadband(optimum_orientation) where period = 'year' and facing = 'free'
                and sky_model like '%e%l%') as best,
            plane_irradiation(site, tilt_deg, azimuth_deg, sky_model, dataset) as plane
        where plane.period = 'year'
        """
    )
    assert len(rows) == 3 * 2
    assert all(
        row["site"] == row["plane_site"] and row["found"] == pytest.approx(row["stored"], rel=2e-4) for row in rows
    )


def test_missing_input_gives_null_in_its_own_row_only(station_tables):
    rows = station_tables.rows(
        """
        select poa_irradiance(time::timestamp, 0, 40, 0, 0, 180, ghi, sky_model := model) as poa
        from (values (null, 500, 'perez'), ('2020-06-01 12:00', 500, 'isotropic'), ('2020-06-01 12:00', null, 'perez'),
            ('2020-06-01 12:00', 300, 'reindl')) as given (time, ghi, model)
        """
    )
    assert [row["poa"] for row in rows] == [None, pytest.approx(500), None, pytest.approx(300)]
    assert station_tables.value("select sun_position(null, 0, 0)") is None


@pytest.mark.parametrize(
    ("sql", "message"),
    [
        ("from plane_series('miami', 120, 180)", "tilt_deg must be between 0 and 90, not 120"),
        ("from plane_series('miami', 20, -90)", "azimuth_deg must be between 0 and 360"),
        ("from plane_series('miami', 20, 180, 'haydavies')", "no sky model 'haydavies'; choose from isotropic"),
        ("from plane_irradiation('maimi', 20, 180)", "Site maimi has no broadband irradiance"),
        ("from plane_series('miami', 20, 180, dataset_id := 'x')", "in dataset x"),
        ("select poa_irradiance('2020-01-01', 86400, 0, 0, 0, 0, 200)", "duration_s must be between 0 and 3600"),
    ],
)
def test_wrong_arguments_are_errors_not_numbers(stations, sql, message):
    assert message in stations("query", sql, code=1).err


def test_the_connection_is_read_only(stations_folder):
    with warehouse.connect(stations_folder) as connection, pytest.raises(duckdb.Error, match="read-only"):
        connection.execute("delete from sites")


def test_a_time_as_text_keeps_its_offset(station_tables):
    query = "select sun_position(?, 36.1, -79.95)"
    assert station_tables.value(query, "2025-06-21 12:00-05:00") == station_tables.value(query, "2025-06-21 17:00")


def test_a_plane_without_a_tilt_collects_nothing_rather_than_zero(station_tables):
    assert not station_tables.rows("from plane_irradiation('miami', null, 180)")
    assert station_tables.value("select count(poa_w_m2) from plane_series('miami', null, 180)") == 0
