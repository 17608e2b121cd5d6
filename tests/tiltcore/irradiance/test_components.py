import numpy as np
import pandas as pd
import pvlib
import pytest

from tests.support.stations import made_up, station
from tiltcore.irradiance.components import complete_irradiance, dirint
from tiltcore.solarposition import Sun

NOTHING = np.full(8760, np.nan)


def one_sun(zenith_deg):
    values = (zenith_deg, zenith_deg, 180, np.cos(np.radians(zenith_deg)), 1366, zenith_deg < 90, 0, 0)
    return Sun(*(np.array([value], float) for value in values))


def test_ghi_alone_is_split_by_erbs_driesse():
    year = station("greensboro")
    sun = year.sun
    irradiance = complete_irradiance(year.ghi, NOTHING, NOTHING, sun)
    expected = pvlib.irradiance.erbs_driesse(year.ghi, sun.zenith_deg, dni_extra=sun.dni_extra)
    whole = sun.lit_fraction > 0.999
    np.testing.assert_allclose(irradiance.dni[whole], expected["dni"][whole], atol=1e-6)
    np.testing.assert_allclose(irradiance.dhi + irradiance.dni * np.maximum(sun.cos_zenith, 0), year.ghi, atol=1e-9)


def test_dirint_is_pvlibs():
    year = station("greensboro")
    sun = year.sun
    irradiance = complete_irradiance(
        year.ghi, NOTHING, NOTHING, sun, dirint(year.start_s, year.duration_s, year.location)
    )
    times = pd.to_datetime(year.start_s + 1800, unit="s")
    pressure = pvlib.atmosphere.alt2pres(year.location.altitude_m)
    expected = pvlib.irradiance.dirint(pd.Series(year.ghi, times), pd.Series(sun.zenith_deg, times), times, pressure)
    high = sun.zenith_deg < 60  # whose neighbours are wholly in daylight too
    np.testing.assert_allclose(irradiance.dni[high], expected[high], atol=1e-6)


def test_dirint_does_not_compare_steps_across_a_gap():
    year = station("greensboro").where(np.arange(8760) % 24 == 12)
    unknown = NOTHING[:365]
    irradiance = complete_irradiance(
        year.ghi, unknown, unknown, year.sun, dirint(year.start_s, year.duration_s, year.location)
    )
    times = pd.to_datetime(year.start_s + 1800, unit="s")
    series = pd.Series(year.ghi, times), pd.Series(year.sun.zenith_deg, times)
    pressure = pvlib.atmosphere.alt2pres(year.location.altitude_m)
    np.testing.assert_allclose(irradiance.dni, pvlib.irradiance.dirint(*series, times, pressure, False), atol=1e-6)


@pytest.mark.parametrize("missing", ["ghi", "dni", "dhi"])
def test_any_two_components_give_the_third(missing):
    year = made_up(-33, -70)
    given = {name: NOTHING if name == missing else getattr(year, name) for name in ("ghi", "dni", "dhi")}
    irradiance = complete_irradiance(**given, sun=year.sun)
    clear_of_horizon = year.sun.zenith_deg < 87
    np.testing.assert_allclose(
        getattr(irradiance, missing)[clear_of_horizon], getattr(year, missing)[clear_of_horizon], atol=1e-6
    )


@pytest.mark.parametrize("zenith_deg", [86, 87, 89.9, 95])
@pytest.mark.parametrize("dhi", [np.nan, 0.0])
def test_a_low_sun_gives_a_bounded_beam_that_adds_up(zenith_deg, dhi):
    sun = one_sun(zenith_deg)
    irradiance = complete_irradiance(np.array([50.0]), NOTHING[:1], np.array([dhi]), sun)
    assert 0 <= irradiance.dni[0] < 1000
    assert irradiance.dhi + irradiance.dni * sun.cos_zenith == pytest.approx(50)


def test_one_component_other_than_ghi_stays_missing():
    irradiance = complete_irradiance(NOTHING[:1], np.array([500.0]), NOTHING[:1], one_sun(40))
    assert np.isnan([irradiance.ghi, irradiance.dni, irradiance.dhi]).all()


@pytest.mark.parametrize("site", ["sand_point", "miami"])
def test_dirint_is_pvlibs_at_every_sun_and_beside_missing_values(site):
    year = station(site)
    sun, random = year.sun, np.random.default_rng(0)
    ghi = np.where(random.uniform(size=8760) < 0.2, np.nan, year.ghi)
    times = pd.to_datetime(year.start_s + 1800, unit="s")
    arguments = pd.Series(ghi, times), pd.Series(sun.zenith_deg, times), times
    pressure = pvlib.atmosphere.alt2pres(year.location.altitude_m)
    expected = pvlib.irradiance.dirint(*arguments, pressure)
    expected = expected.fillna(pvlib.irradiance.dirint(*arguments, pressure, use_delta_kt_prime=False)).fillna(0)
    np.testing.assert_allclose(dirint(year.start_s, year.duration_s, year.location)(ghi, sun), expected, atol=1e-9)


def test_a_step_with_ghi_alone_is_split_beside_its_measured_neighbours():
    year = station("greensboro")
    sun, model = year.sun, dirint(year.start_s, year.duration_s, year.location)
    is_alone = np.arange(8760) % 7 == 0
    some = complete_irradiance(year.ghi, *np.where(is_alone, np.nan, [year.dni, year.dhi]), sun, model)
    every = complete_irradiance(year.ghi, NOTHING, NOTHING, sun, model)
    np.testing.assert_array_equal(some.dni[is_alone], every.dni[is_alone])
