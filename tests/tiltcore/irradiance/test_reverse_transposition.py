import numpy as np
import pvlib
import pytest

from tests.support.stations import made_up
from tiltcore.irradiance.reverse_transposition import ghi_from_poa, horizontal_from_plane

YEAR = made_up(-33, -70, days=20)


def on_plane(tilt_deg, azimuth_deg, albedo=0.2):
    """By a sky model other than the one that is inverted."""
    sun = YEAR.sun
    angles = tilt_deg, azimuth_deg, sun.zenith_deg, sun.azimuth_deg
    return pvlib.irradiance.get_total_irradiance(
        *angles, YEAR.dni, YEAR.ghi, YEAR.dhi, sun.dni_extra, albedo=albedo, model="reindl"
    )


def test_it_is_pvlibs_reverse_transposition():
    poa, sun = np.r_[on_plane(40, 20)["poa_global"][:22], np.nan, 1900], YEAR.sun[:24]
    theirs = pvlib.irradiance.ghi_from_poa_driesse_2024(
        40, 20, sun.zenith_deg, sun.azimuth_deg, poa, sun.dni_extra, albedo=0.2
    )
    assert np.nanmax(theirs) > 200
    assert ghi_from_poa(poa, 40, 20, sun) == pytest.approx(theirs, abs=0.05, nan_ok=True)


@pytest.mark.parametrize(
    ("tilt_deg", "albedo", "error"), [(30, 0.2, 0.001), (80, 0.2, 0.001), (5, 0.2, 0.02), (30, 0.5, 0.04)]
)
def test_the_parts_give_ghi_and_dhi(tilt_deg, albedo, error):
    poa = on_plane(tilt_deg, 0, albedo)
    parts = (poa[name].round(2) for name in ("poa_direct", "poa_sky_diffuse", "poa_ground_diffuse"))
    found = horizontal_from_plane(YEAR.ghi * np.nan, *parts, YEAR.start_s + 1800, tilt_deg, 0, YEAR.sun)
    known = ~np.isnan(found.dhi)
    assert known.sum() > 50
    assert np.abs(found.ghi - YEAR.ghi).sum() < error * YEAR.ghi.sum()
    assert np.abs(found.dhi - YEAR.dhi)[known].sum() < error * YEAR.ghi.sum()
