"""PV power by month and solar hour."""

import numpy as np
import pytest

from tests.support.in_memory import compute, station_load
from tests.warehouse.analyses.test_pv import OPEN_RACK, ROOF, pvlib_chain


def test_the_mean_day_is_that_of_pvlibs_hours_moved_to_solar_time():
    results = compute(["pv"], station_load("greensboro"), settings=ROOF)
    ac_w, _ = pvlib_chain(25, 200, "perez", "monosi", -0.0037, OPEN_RACK, 0.14, 1.2)
    # An hour from 12:00 of UTC−5 runs from 11:40 to 12:40 of mean solar time at 79.95° W.
    by_hour = ac_w.fillna(0).to_numpy().reshape(365, 24)[181:212].mean(axis=0)
    expected = 0.67 * by_hour + 0.33 * np.roll(by_hour, -1)
    july = "where system = 'roof' and period = 'jul'"
    found = [row["ac_w_kwp"] for row in results.rows(f"from pv_mean_day {july} order by solar_hour")]
    assert found == pytest.approx(expected, abs=5)
    month = results.row(f"from pv_yield {july}")
    assert 5 * sum(found) / 1000 == pytest.approx(month["energy_kwh_day"]) == month["energy_kwh"] / 31
