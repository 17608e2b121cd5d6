"""A collector has its own re-tilt dates and its own P90."""

from datetime import date

import numpy as np
import pandas as pd
import pytest
from scipy import stats

from tests.support.in_memory import compute, load, station_load
from tests.support.installations import EAST_RIDGE, shaded_poa
from tests.support.stations import made_up, station
from tiltcore.irradiance.horizon import Horizon
from warehouse.db.sqlfiles import records

pytestmark = pytest.mark.second_tier
FIELD = """
[collectors.field]
azimuth_deg = 200
tilt_deg = [12, 40]
ground_coverage_ratio = 0.5
angular_loss = 0.16
"""
SHADE = (EAST_RIDGE, 0.5, 0.16)
TWICE = "from broadband(collector_retilt_schedule) where adjustments = 2 order by start_date"


def test_a_collectors_two_dates_come_near_an_exhaustive_search_with_pvlib():
    settings = FIELD + "[collectors.fixed]\ntilt_deg = 20"
    results = compute(["collector retilt"], station_load("greensboro"), settings=settings, horizon=Horizon(*EAST_RIDGE))
    year, tilts = station("greensboro"), np.arange(12, 41, 2)
    year = year.where(year.sun.is_up)
    sun, day = year.sun, year.solar_time.day_of_year.to_numpy() - 1
    daily = np.array([np.bincount(day, shaded_poa(year, sun, tilt, 200, "perez", *SHADE)) for tilt in tilts]).T
    totals = np.vstack([np.zeros(len(tilts)), daily.cumsum(axis=0)])
    between = totals[None, :365] - totals[:365, None]
    collected = np.triu(between.max(axis=2) + (totals[-1] - between).max(axis=2))
    first, second = np.unravel_index(collected.argmax(), collected.shape)
    best = tilts[[between[first, second].argmax(), (totals[-1] - between[first, second]).argmax()]]

    rows = results.rows(TWICE)
    assert [(row["collector"], row["azimuth_deg"]) for row in rows] == [("field", 200)] * 2
    assert [row["tilt_deg"] for row in rows] == pytest.approx(best, abs=2)
    assert [(row["start_date"] - date(2001, 1, 1)).days for row in rows] == pytest.approx([first, second], abs=15)
    assert rows[0]["irradiation_wh_m2_day"] == pytest.approx(collected.max() / 365, rel=0.003)
    assert rows[0]["gain_over_fixed_pct"] == pytest.approx(100 * (collected.max() / totals[-1].max() - 1), abs=0.15)


def test_a_collectors_p90_is_that_of_its_own_plane_and_shade():
    years = [
        made_up(35, 0, first=str(year), days=365 + (year % 4 == 0), seed=year, cloudiness=cloudiness)
        for year, cloudiness in zip(range(2015, 2020), (0.5, 0.62, 0.55, 0.7, 0.58), strict=True)
    ]
    results = compute(
        ["uncertainty", "pv", "collector retilt"],
        load(pd.concat(year.frame() for year in years), years[0].place),
        settings=FIELD + '[systems.park]\nrated_kwp = 50\ncollector = "field"',
        horizon=Horizon(*EAST_RIDGE),
    )
    (row,) = records(results, "from site_summary")
    yearly = [24 * shaded_poa(year, year.sun, row["collector_tilt_deg"], 200, "perez", *SHADE).mean() for year in years]
    expected = stats.norm(np.mean(yearly), np.std(yearly, ddof=1)).ppf([0.5, 0.1])
    assert [row["collector_p50_wh_m2_day"], row["collector_p90_wh_m2_day"]] == pytest.approx(expected, rel=0.003)
    assert row["collector_p90_wh_m2_day"] < 0.98 * row["p90_wh_m2_day"]
    query = "select avg(#1) - 1.281552 * stddev(#1) from (select specific_yield_kwh_kwp from yearly_pv_yield where {})"
    assert row["specific_yield_p90_kwh_kwp"] == pytest.approx(results.value(query.format("system = 'park'")))
