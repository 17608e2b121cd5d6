import numpy as np
import pandas as pd
import pvlib
import pytest

from tests.support.stations import YEAR_START_S
from tiltcore import periods
from tiltcore.atlas.sun import in_angles, steps_of, sun_path
from tiltcore.irradiance.planes import cos_incidence
from tiltcore.location import Location
from tiltcore.solarposition import sun_position

pytestmark = pytest.mark.second_tier

PLACES = [
    Location(52.6, 13.1, 40),
    Location(0, -78.5, 2800),
    Location(-23.4, -70.4),
    Location(66.9, 179.9),
    Location(-77.8, -179.9),
    Location(90, 0),
    Location(-90, 0, 2835),
]


def apart_deg(sun, zenith_deg, azimuth_deg):
    return np.degrees(np.arccos(cos_incidence(sun.zenith_deg, sun.azimuth_deg, zenith_deg, azimuth_deg).clip(-1, 1)))


@pytest.mark.parametrize("place", PLACES, ids=str)
@pytest.mark.parametrize("step_s", [3600, 1800])
def test_the_path_is_a_sites_sun_with_its_steps_of_sunrise(place, step_s):
    start_s = YEAR_START_S + np.arange(0, 365 * 86_400, step_s)
    path, expected = sun_path(steps_of(start_s, step_s), place), sun_position(start_s, step_s, place)
    lit = np.zeros(len(start_s))
    lit[path.step] = path.lit_fraction
    is_clear_of_horizon = np.abs(expected.zenith_deg - 90) > 0.01
    np.testing.assert_allclose(lit[is_clear_of_horizon], expected.lit_fraction[is_clear_of_horizon], atol=1e-4)
    expected = expected[path.step]
    assert apart_deg(in_angles(path, place), expected.zenith_deg, expected.azimuth_deg)[expected.is_up].max() < 0.01
    np.testing.assert_allclose(path.dni_extra, expected.dni_extra, rtol=1e-7)
    middle_s = start_s[path.step] + step_s / 2
    np.testing.assert_array_equal(path.day, periods.solar_day(middle_s, place.longitude_deg))
    np.testing.assert_allclose(path.solar_hour, periods.solar_hour(middle_s, place.longitude_deg), atol=1e-6)


@pytest.mark.parametrize("place", PLACES[:5], ids=str)
@pytest.mark.parametrize(("is_solar_time", "within_deg"), [(False, 0.002), (True, 0.07)])
def test_whole_steps_of_daylight_have_the_sun_of_spa(place, is_solar_time, within_deg):
    start_s = YEAR_START_S + np.arange(0, 8760, 7) * 3600
    path = sun_path(steps_of(start_s, 3600, is_solar_time), place)
    utc_s = start_s[path.step] + 1800 - is_solar_time * 240 * place.longitude_deg
    spa = pvlib.solarposition.get_solarposition(pd.to_datetime(utc_s, unit="s"), *vars(place).values())
    apart = apart_deg(in_angles(path, place), spa["apparent_zenith"].to_numpy(), spa["azimuth"].to_numpy())
    assert apart[path.lit_fraction == 1].max() < within_deg
