from typing import get_args

import numpy as np
import pvlib
import pytest

from tests.support.stations import PVLIB_MODELS, pvlib_poa, station
from tests.tiltcore.irradiance.test_components import one_sun
from tiltcore.irradiance.components import complete_irradiance
from tiltcore.irradiance.sky import SKY_MODELS
from tiltcore.irradiance.transposition import poa_components
from warehouse.settings.resource import SkyModel

PLANES = [(0, 180), (30, 180), (55, 95), (90, 0), (90, 270)]


@pytest.mark.parametrize("sky_model", PVLIB_MODELS)
@pytest.mark.parametrize("site", ["greensboro", "sand_point", "miami"])
def test_each_step_is_pvlibs(site, sky_model):
    year = station(site)
    irradiance = year.light
    for plane in PLANES:
        expected = pvlib_poa(year, irradiance.sun, *plane, sky_model)
        # pvlib floors cos(zenith) at 0.01745, which is cos 89° rounded.
        np.testing.assert_allclose(
            poa_components(irradiance, *plane, sky_model, 0.2).total[irradiance.sun.is_up],
            expected[irradiance.sun.is_up],
            rtol=1e-4,
            atol=1e-9,
        )


@pytest.mark.parametrize(("tilt_deg", "azimuth_deg"), PLANES)
def test_temps_coulson_follows_its_equation(tilt_deg, azimuth_deg):
    irradiance = station("greensboro").light
    irradiance = irradiance[irradiance.sun.is_up]
    tilt, zenith = np.radians(tilt_deg), np.radians(irradiance.sun.zenith_deg)
    facing = pvlib.irradiance.aoi_projection(
        tilt_deg, azimuth_deg, irradiance.sun.zenith_deg, irradiance.sun.azimuth_deg
    ).clip(0)
    sky = irradiance.dhi * np.cos(tilt / 2) ** 2 * (1 + np.sin(tilt / 2) ** 3) * (1 + facing**2 * np.sin(zenith) ** 3)
    expected = irradiance.dni * facing + sky + 0.3 * irradiance.ghi * np.sin(tilt / 2) ** 2
    np.testing.assert_allclose(
        poa_components(irradiance, tilt_deg, azimuth_deg, "temps_coulson", 0.3).total, expected, atol=1e-9
    )


@pytest.mark.parametrize("sky_model", SKY_MODELS)
@pytest.mark.parametrize(
    ("components", "expected"), [((0, 0, 0), 0), ((0, 0, 20), 0), ((np.nan, np.nan, np.nan), np.nan)], ids=str
)
def test_no_irradiance_is_zero_and_missing_stays_missing(sky_model, components, expected):
    irradiance = complete_irradiance(*(np.array([value], float) for value in components), one_sun(50))
    np.testing.assert_array_equal(poa_components(irradiance, 40, 180, sky_model, 0.2).total, [expected])


@pytest.mark.parametrize("sky_model", SKY_MODELS)
def test_twilight_is_isotropic(sky_model):
    irradiance = complete_irradiance(np.array([10.0]), np.array([30.0]), np.array([8.0]), one_sun(93))
    assert poa_components(irradiance, 90, 180, sky_model, 0).total == pytest.approx(5)


def test_the_settings_offer_every_model():
    assert get_args(SkyModel) == tuple(SKY_MODELS)
