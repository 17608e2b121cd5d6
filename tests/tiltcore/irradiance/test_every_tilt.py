"""The one pass for all tilts, against the transposition of each step to each plane."""

import numpy as np
import pytest

from tests.support.stations import made_up, station
from tiltcore.irradiance.components import Irradiance
from tiltcore.irradiance.horizon import Horizon
from tiltcore.irradiance.planes import TILTS_DEG
from tiltcore.irradiance.sky import SKY_MODELS, sky_terms
from tiltcore.irradiance.tilts import irradiation_by_tilt
from tiltcore.irradiance.transposition import PlaneGeometry, poa_components

VALLEY = Horizon((0.0, 90.0, 180.0, 270.0), (5.0, 30.0, 12.0, 20.0))
SOME_STEPS = slice(None, None, 7)


def check(irradiance, azimuths_deg, sky_model, horizon):
    random = np.random.default_rng(0)
    count = len(irradiance.ghi)
    # Groups come back in no order, and the last has no step.
    group, hours, albedo = np.arange(count) // 9 * 3 % 5, random.uniform(0, 2, count), random.uniform(0.1, 0.8, count)
    planes = TILTS_DEG[:, None], np.reshape(azimuths_deg, (-1, 1, 1))
    poa = poa_components(irradiance, *planes, sky_model, albedo, horizon).total
    expected = np.eye(6)[:, group] @ (poa * hours).transpose(0, 2, 1)
    found = irradiation_by_tilt(irradiance, azimuths_deg, sky_model, albedo, horizon, group, hours, 6)
    assert found == pytest.approx(expected, rel=1e-7)


@pytest.mark.parametrize("sky_model", SKY_MODELS)
@pytest.mark.parametrize(("azimuths_deg", "horizon"), [([180, 0], None), ([75], VALLEY)])
def test_every_tilt_equals_its_steps(sky_model, azimuths_deg, horizon):
    check(station("miami").light[SOME_STEPS], azimuths_deg, sky_model, horizon)


def test_the_midnight_sun_of_the_south_is_counted_from_behind():
    check(made_up(-78, 166).light[SOME_STEPS], [0], "perez", None)


@pytest.mark.parametrize("horizon", [None, VALLEY])
def test_a_negative_sky_is_floored_at_each_step(horizon):
    sun = station("sand_point").sun[SOME_STEPS]
    dni, dhi = 600.0 * sun.is_up, 200.0 * sun.is_up  # a bright sky under a low sun, as a wrong clock gives
    irradiance = Irradiance(dhi + dni * sun.cos_zenith, dni, dhi, sun)
    assert PlaneGeometry(irradiance, 90, 0, horizon).sky(sky_terms("perez", irradiance)).min() < -10
    check(irradiance, [0, 250], "perez", horizon)


def test_no_steps_give_no_irradiation():
    none = station("miami").light[:0]
    found = irradiation_by_tilt(none, [180], "perez", 0.2, None, np.zeros(0, int), np.zeros(0), 2)
    assert np.array_equal(found, np.zeros((1, 2, 91)))
