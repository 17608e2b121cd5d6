"""The best plane without a warehouse, and that Python, SQL and the stored tables agree."""

import matplotlib as mpl
import numpy as np
import pandas as pd
import polars as pl
import pvlib
import pytest

import tilthouse
from jobs.demo import station_file
from tests.support.stations import made_up, pvlib_poa, station
from tilthouse import TilthouseError
from warehouse.expressions import best_orientation

mpl.use("agg")

GREENSBORO = station("greensboro")
PLACE = {"latitude_deg": 36.1, "longitude_deg": -79.95}
ARGUMENTS = "start_utc, duration_s, latitude_deg, longitude_deg, ghi_w_m2, dni_w_m2, dhi_w_m2"
JUNE = made_up(-33.4, -70.6, first="2020-06-01", days=30)
SANTIAGO = {"latitude_deg": -33.4, "longitude_deg": -70.6, "period": "jun"}


@pytest.fixture(scope="module")
def weather():
    return tilthouse.read(station_file("greensboro"))


@pytest.fixture(scope="module")
def best(weather):
    return tilthouse.optimize(weather, facing="free")


@pytest.fixture(scope="module")
def house(stations_folder):
    return tilthouse.Warehouse(stations_folder)


def codes(optimum):
    return {warning.code for warning in optimum.warnings}


def test_python_sql_and_the_stored_table_agree(best, house):
    stored = house.query("""
        from optimum_orientation
        where site = 'greensboro' and band = 'broadband' and sky_model = 'perez' and facing = 'free'
    """)
    both = best.by_period.join(stored, on="period", suffix="_stored")
    assert both.height == 17
    for name in ("tilt_deg", "azimuth_deg", "tilt_low_deg", "irradiation_wh_m2_day", "gain_pct"):
        assert both[name].to_list() == pytest.approx(both[f"{name}_stored"].to_list(), rel=1e-6)

    in_sql = house.query(f"""
        select best_orientation({ARGUMENTS}, facing := 'free') from radiation join sites using (site)
        where site = 'greensboro'
    """).item()
    assert (in_sql["tilt_deg"], in_sql["azimuth_deg"]) == pytest.approx((best.tilt_deg, best.azimuth_deg), abs=1)
    assert in_sql["irradiation_wh_m2"] / 365 == pytest.approx(best.irradiation_wh_m2_day, rel=2e-3)


def test_pvlibs_pair_needs_no_arguments(best):
    from_pvlib = tilthouse.optimize(pvlib.iotools.read_tmy3(station_file("greensboro")), facing="free")
    assert from_pvlib.by_period.equals(best.by_period)


def test_the_surface_peaks_at_the_result_and_is_plotted(best):
    assert np.unravel_index(best.surface.argmax(), (91, 360)) == (best.tilt_deg, best.azimuth_deg)
    assert best.surface.max() == pytest.approx(best.irradiation_wh_m2_day)
    axes = best.plot()
    assert axes.lines[0].get_xydata().tolist() == [[best.azimuth_deg, best.tilt_deg]]
    for shown in (axes.get_title(), repr(best), best._repr_html_()):
        assert f"{best.tilt_deg}° towards {best.azimuth_deg}°" in shown


@pytest.mark.parametrize(
    "price",
    [
        pytest.param(lambda hour: np.where(hour >= 15, 3.0, 1.0), id="dear evenings"),
        pytest.param(lambda hour: np.where(hour >= 13, 1.0, -0.8), id="negative mornings"),
        pytest.param(lambda hour: np.where(hour >= 17, 0.5, -1.0), id="a loss on every plane"),
    ],
)
def test_signed_weights_give_pvlibs_step_by_step_sum(price):
    year = made_up(36.1, -79.95)
    frame, weights, sun = year.frame(), price(year.solar_time.hour.to_numpy()), year.sun
    found = tilthouse.optimize(frame, **PLACE, facing="free", weights=weights)
    rows = tilthouse.read(frame, **PLACE).data.with_columns(weight=weights)
    columns = "start_utc", "duration_s", *PLACE.values(), "ghi_w_m2", "dni_w_m2", "dhi_w_m2", "weight"
    as_they_are = rows.select(best_orientation(*columns, facing="free")).item()

    def stepped(tilt_deg, azimuth_deg):
        return pvlib_poa(year, sun, tilt_deg, azimuth_deg, "perez") @ weights / 365

    assert found.irradiation_wh_m2_day == pytest.approx(stepped(found.tilt_deg, found.azimuth_deg), rel=1e-3)
    assert as_they_are["irradiation_wh_m2"] / 365 == pytest.approx(found.irradiation_wh_m2_day, rel=1e-3)
    for plane in ((0, 0), (30, 180), (45, 90), (90, 270), (60, 0)):
        assert found.surface[plane] == pytest.approx(stepped(*plane), abs=1e-3 * abs(found.irradiation_wh_m2_day))
        assert found.surface[plane] <= found.irradiation_wh_m2_day
    assert ("every plane loses" in repr(found)) == (found.irradiation_wh_m2_day < 0)
    assert found.tilt_low_deg <= found.tilt_deg <= found.tilt_high_deg


def test_weights_follow_their_rows_in_any_order_and_through_a_clock_correction():
    frame, weights = JUNE.frame(), np.where(JUNE.solar_time.hour >= 12, 1.0, 0.0)
    expected = tilthouse.optimize(frame, **SANTIAGO, facing="free", weights=weights)
    assert 290 < expected.azimuth_deg < 345  # the afternoon's side
    late = frame.assign(**{"start (UTC)": pd.to_datetime(frame["start (UTC)"]) + pd.Timedelta(hours=2)})[::-1]
    found = tilthouse.optimize(late, **SANTIAGO, facing="free", weights=weights[::-1])
    assert "clock_shifted" in codes(found) - codes(expected)
    assert (found.tilt_deg, found.azimuth_deg) == (expected.tilt_deg, expected.azimuth_deg)


def test_poor_data_is_told_as_data_and_nothing_is_printed(capsys):
    frame = JUNE.frame().iloc[:, :2].drop(range(100, 220))
    frame.iloc[300:330, 1] = 40
    found = tilthouse.optimize(frame, **SANTIAGO)
    assert codes(found) >= {"flagged_values", "low_coverage", "modelled_split", "short_record"}
    assert found.by_period["period"].to_list() == ["jun"]
    assert capsys.readouterr() == ("", "")


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ({"period": "year"}, "no optimum for the period year.*period= can be jun"),
        ({"facing": "south"}, "choose from equator, free"),
        ({"band": "uv", "sky_model": "perez"}, "choose from isotropic, hay_davies"),
        ({"albedo": 20}, "Albedo must be between 0 and 1"),
        ({"albedo": [0.2, 0.3]}, "one number or twelve"),
        ({"weights": [1, 2]}, "one value for each of the 720 rows"),
        ({"weights": [np.nan] * 720}, "no finite number at row 0"),
        ({"weights": [0] * 720}, "No plane collects anything"),
        ({"latitude_deg": None, "longitude_deg": None}, "latitude_deg"),
    ],
)
def test_what_cannot_be_answered_is_refused_with_its_remedy(arguments, message):
    with pytest.raises(TilthouseError, match=message):
        tilthouse.optimize(JUNE.frame(), **(SANTIAGO | arguments))


def test_the_sql_aggregate_takes_any_group_of_rows(house):
    halves = house.query(f"""
        select hour(start_utc) between 6 and 16 as is_morning, unnest(best_orientation({ARGUMENTS}, facing := 'free'))
        from radiation join sites using (site) where site = 'greensboro' group by 1 order by 1
    """)
    afternoon, morning = halves.rows(named=True)
    assert morning["azimuth_deg"] < 140
    assert afternoon["azimuth_deg"] > 220
    is_morning = np.isin(GREENSBORO.start_s // 3600 % 24, range(6, 17))
    poa = pvlib_poa(GREENSBORO, GREENSBORO.sun, morning["tilt_deg"], morning["azimuth_deg"], "perez")
    assert morning["irradiation_wh_m2"] == pytest.approx(poa[is_morning].sum(), rel=1e-3)


def test_the_sql_aggregate_of_no_rows_or_of_night_has_no_plane(house):
    query = f"select best_orientation({ARGUMENTS}) from radiation join sites using (site) where site = 'miami' and "
    assert house.query(query + "false").item() is None
    assert house.query(query + "hour(start_utc) = 5").item()["tilt_deg"] is None


@pytest.mark.parametrize(
    ("call", "message"),
    [
        ("start_utc, 86400, 36, -80, ghi_w_m2", "duration_s must be between 0 and 3600"),
        ("start_utc, duration_s, latitude_deg - 30, -80, ghi_w_m2", "both sides of the equator"),
        (f"{ARGUMENTS}, sky_model := 'best'", "no sky model 'best'"),
    ],
)
def test_the_sql_aggregate_refuses_what_has_no_answer(house, call, message):
    with pytest.raises(TilthouseError, match=message):
        house.query(f"select best_orientation({call}) from radiation join sites using (site)")


def test_the_expression_aggregates_by_group(weather, best):
    plane = best_orientation("start_utc", "duration_s", *PLACE.values(), "ghi_w_m2", "dni_w_m2", "dhi_w_m2")
    months = weather.data.group_by(month=pl.col("start_utc").dt.offset_by("-5h").dt.month()).agg(plane).sort("month")
    tilts_deg = months["best_orientation"].struct.field("tilt_deg").to_list()
    assert tilts_deg == pytest.approx(best.by_period["tilt_deg"][:12].to_list(), abs=1)


def test_a_gap_without_rows_takes_the_usual_weight_of_its_hour():
    frame, weights = JUNE.frame(), np.where(JUNE.solar_time.hour >= 14, 1.0, 0.0)
    is_kept = np.arange(720) // 24 % 3 != 1
    blank = frame.assign(**{name: frame[name].where(is_kept) for name in frame.columns[1:]})
    expected = tilthouse.optimize(blank, **SANTIAGO, facing="free", weights=weights)
    found = tilthouse.optimize(frame[is_kept], **SANTIAGO, facing="free", weights=weights[is_kept])
    assert (found.tilt_deg, found.azimuth_deg) == (expected.tilt_deg, expected.azimuth_deg)
    assert found.irradiation_wh_m2_day == pytest.approx(expected.irradiation_wh_m2_day)


def test_the_albedo_is_that_of_the_band():
    dark, white = (tilthouse.optimize(JUNE.frame(), **SANTIAGO, band="uv", albedo=albedo) for albedo in (None, 0.6))
    assert white.tilt_deg > dark.tilt_deg + 5
    with pytest.raises(TilthouseError, match="between 0 and 1"):
        tilthouse.optimize(JUNE.frame(), **SANTIAGO, band="uv", albedo=20)
