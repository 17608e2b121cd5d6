import numpy as np
import pandas as pd
import pvlib
import pytest

from tiltcore.interpolation import Network, monthly_extraterrestrial
from tiltcore.location import KM_PER_DEG, Locations


def on_the_equator(east_km, altitude_m=0.0, from_deg=0.0):
    east_km = np.array(east_km, float)
    return Locations(0 * east_km, (from_deg + east_km / KM_PER_DEG + 180) % 360 - 180, 0 * east_km + altitude_m)


def every_month(*levels):
    return np.outer(levels, np.ones(12))


@pytest.mark.parametrize("from_deg", [0, 179.95])
def test_weights_are_the_inverse_square_of_distance_also_across_the_date_line(from_deg):
    network = Network(on_the_equator([-10, 20], from_deg=from_deg), every_month(4000, 6000), 150)
    found = network.estimate(on_the_equator([0], from_deg=from_deg))
    assert found.weight == pytest.approx([0.8, 0.2])
    assert found.ghi_wh_m2_day == pytest.approx(every_month(4400))


def test_height_counts_as_distance():
    network = Network(on_the_equator([-30, 50], np.array([800, 0])), every_month(4000, 6000), 150)
    assert network.estimate(on_the_equator([0])).ghi_wh_m2_day == pytest.approx(every_month(5000))


def test_stations_at_one_place_count_as_one():
    network = Network(on_the_equator([-20, -20, -20, 20]), every_month(4000, 4000, 4000, 6000), 150)
    assert network.estimate(on_the_equator([0])).ghi_wh_m2_day == pytest.approx(every_month(5000))


def test_beyond_reach_there_is_no_estimate():
    found = Network(on_the_equator([0]), every_month(5000), 150).estimate(on_the_equator([149, 151]))
    assert np.isnan(found.ghi_wh_m2_day).all(axis=1).tolist() == [False, True]


def test_a_correction_to_a_grid_keeps_its_pattern_and_fades_out():
    network = Network(on_the_equator([0]), every_month(4000), 100, every_month(5000))
    found = network.estimate(on_the_equator([40, 75, 120]), every_month(6000, 5000, 5500))
    assert found.ghi_wh_m2_day == pytest.approx(every_month(4800, 4500, 5500))


def test_a_station_is_left_out_with_its_neighbours_and_its_copies():
    network = Network(on_the_equator([0, 2, 30, 60]), every_month(4000, 4100, 4001, 6000), 150)
    assert network.leave_each_out().ghi_wh_m2_day[0] == pytest.approx(6000)
    assert network.evidence_share.tolist() == [0.5, 0.5, 0.5, 1]


def test_the_clearness_is_carried_into_the_polar_night():
    station, north = (Locations(np.array([latitude]), np.zeros(1), np.zeros(1)) for latitude in (68.0, 69.2))
    network = Network(station, 0.4 * monthly_extraterrestrial(station.latitude_deg), 150)
    (ghi,) = network.estimate(north).ghi_wh_m2_day
    assert ghi == pytest.approx(0.4 * monthly_extraterrestrial(north.latitude_deg)[0])
    assert ghi[11] == 0


def test_extraterrestrial_irradiation_agrees_with_pvlib():
    times = pd.date_range("2001-01-01 00:30", periods=8760, freq="h", tz="UTC")
    zenith = pvlib.solarposition.get_solarposition(times, -33, 0)["zenith"]
    hours = pvlib.irradiance.get_extra_radiation(np.arange(8760) // 24 + 1) * np.cos(np.radians(zenith)).clip(0)
    expected = 24 * hours.groupby(times.month).mean().to_numpy()
    assert monthly_extraterrestrial(np.array([-33.0]))[0] == pytest.approx(expected, rel=0.025)
