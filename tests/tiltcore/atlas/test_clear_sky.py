"""A cell's interpolated clear-sky tables, against SPECTRL2 for its own atmosphere."""

import numpy as np
import pytest

from tests.support.agreement import climatology
from tiltcore.atlas.clear_sky import CellTables
from tiltcore.clearsky.tabulated import ZENITH_STEP_DEG, clear_sky_table
from tiltcore.uv import REFERENCE_ATMOSPHERE

pytestmark = pytest.mark.second_tier


@pytest.mark.parametrize(("altitude_m", "aod500"), [(-375, 0.0125), (125, 0.9125), (4625, 0.0375)])
def test_halfway_between_the_tabulated_atmospheres(altitude_m, aod500):
    block = climatology([(0, 0, altitude_m)], [5] * 12, monthly_aod500=[aod500] * 12)
    found = CellTables(clear_sky_table, block, REFERENCE_ATMOSPHERE).of_cell(0)[0]
    exact = clear_sky_table(REFERENCE_ATMOSPHERE._replace(altitude_m=altitude_m, aod500=aod500)).T
    above_10_deg = slice(80 // ZENITH_STEP_DEG + 1)
    np.testing.assert_allclose(found[above_10_deg], exact[above_10_deg], rtol=0.003)
