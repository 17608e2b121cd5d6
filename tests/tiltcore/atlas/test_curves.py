import numpy as np
import pvlib
import pytest

from tiltcore.atlas.components import disc_airmass
from tiltcore.atlas.curves import arccos, decay, sin_and_cos
from tiltcore.atlas.perez import relative_airmass

pytestmark = pytest.mark.second_tier


def test_the_polynomials_are_as_near_as_they_say():
    cosines, angles, exponents = np.linspace(-1, 1, 999), np.linspace(-3.3, 3.3, 999), np.linspace(0, 150, 999)
    np.testing.assert_allclose(list(map(arccos, cosines)), np.arccos(cosines), rtol=0, atol=1e-7)
    np.testing.assert_allclose(list(map(sin_and_cos, angles)), np.c_[np.sin(angles), np.cos(angles)], rtol=0, atol=2e-6)
    np.testing.assert_allclose(list(map(decay, exponents)), np.exp(-exponents), rtol=0, atol=1e-9)


def test_the_air_masses_are_pvlibs():
    zenith_deg = np.linspace(0, 90, 999)
    cosines, airmass = np.cos(np.radians(zenith_deg)), pvlib.atmosphere.get_relative_airmass
    np.testing.assert_allclose(list(map(relative_airmass, cosines)), airmass(zenith_deg), rtol=2e-4)
    of_disc = np.minimum(0.8 * airmass(zenith_deg, "kasten1966"), 12)
    np.testing.assert_allclose([disc_airmass(cosine, 0.8) for cosine in cosines], of_disc, rtol=2e-4)
