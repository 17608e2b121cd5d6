import numpy as np
import pandas as pd
import pvlib
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from tiltcore.irradiance.planes import cos_incidence
from tiltcore.location import Location
from tiltcore.solarposition import sun_position


def at(time):
    return np.array([pd.Timestamp(time, tz="UTC").timestamp()])


@settings(max_examples=30)
@given(st.floats(-90, 90), st.floats(-180, 180), st.floats(0, 5000), st.integers(1950, 2060))
def test_position_is_spas(latitude, longitude, altitude, year):
    time_s = at(f"{year}-01-01") + np.random.default_rng(year).integers(0, 366 * 86_400, 400)
    times = pd.to_datetime(time_s, unit="s", utc=True)
    spa = pvlib.solarposition.get_solarposition(times, latitude, longitude, altitude)
    sun = sun_position(time_s, 0, Location(latitude, longitude, altitude))

    alike = cos_incidence(spa["zenith"].to_numpy(), spa["azimuth"].to_numpy(), sun.true_zenith_deg, sun.azimuth_deg)
    assert np.degrees(np.arccos(alike.clip(0, 1))).max() < 0.001
    is_up = spa["elevation"].to_numpy() > -0.8  # below, SPA switches refraction off with a jump
    np.testing.assert_allclose(sun.zenith_deg[is_up], spa["apparent_zenith"][is_up], atol=0.001)
    np.testing.assert_allclose(sun.dni_extra, pvlib.irradiance.get_extra_radiation(times))


def test_the_sun_stands_in_the_daylight_part_of_a_sunrise_hour():
    place = Location(55, 10)
    seconds = at("2020-12-01") + np.arange(43_200)
    spa = pvlib.solarposition.get_solarposition(pd.to_datetime(seconds[::20], unit="s", utc=True), 55, 10)
    sunrise_s = seconds[::20][np.argmax(spa["apparent_zenith"] < 90)]

    sun = sun_position(np.array([sunrise_s - 40 * 60]), 3600, place)

    ten_minutes_later = sun_position(np.array([sunrise_s + 600]), 0, place)
    assert sun.lit_fraction == pytest.approx(1 / 3, abs=0.01)
    assert sun.azimuth_deg == pytest.approx(ten_minutes_later.azimuth_deg, abs=0.1)


@pytest.mark.parametrize(("date", "hours"), [("2021-06-21", 24), ("2021-12-21", 0)])
def test_day_length_in_tromso(date, hours):
    sun = sun_position(at(date) + 3600 * np.arange(24), 3600, Location(69.65, 18.96))
    assert sun.lit_fraction.sum() == pytest.approx(hours)


def test_the_angle_of_incidence_is_pvlibs():
    sun = sun_position(at("2020-03-20") + 600 * np.arange(144.0), 0.0, Location(0, 0))  # through the zenith
    tilt_deg = np.array([[0], [35], [90]])
    expected = pvlib.irradiance.aoi_projection(tilt_deg, 250, sun.zenith_deg, sun.azimuth_deg)
    assert sun.cos_incidence(tilt_deg, 250) == pytest.approx(expected, abs=1e-12)


def test_a_position_does_not_depend_on_the_times_beside_it():
    place, start_s = Location(-33, -70), np.concatenate([at(f"{year}-03-01 10:00") for year in (2055, 1955, 2011)])
    together = sun_position(start_s, 3600, place)
    assert ((together.lit_fraction > 0) & (together.lit_fraction < 1)).all()
    apart = [sun_position(start_s[[step]], 3600, place).zenith_deg[0] for step in range(3)]
    np.testing.assert_allclose(together.zenith_deg, apart, rtol=1e-13)
