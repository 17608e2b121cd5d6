"""Re-tilt dates against other years' weather, transposed by pvlib."""

from datetime import date
from functools import cache

import numpy as np
import pytest

from tests.support.in_memory import compute, load, station_load
from tests.support.stations import made_up, pvlib_poa

SCHEDULE = "from broadband(retilt_schedule) where facing = 'equator' and adjustments = ? order by start_date"


@cache
def climate():
    """pvlib's mean irradiation over six years of one climate, by day of the year and tilt."""
    years = [made_up(40, 0, seed=seed) for seed in range(1, 7)]
    sun, day, tilts = years[0].sun, years[0].solar_time.day_of_year.to_numpy() - 1, np.arange(91)[:, None]
    poa = np.mean([pvlib_poa(year, sun, tilts, 180, "perez") for year in years], axis=0)
    return np.array([np.bincount(day, of_tilt) for of_tilt in poa]).T


def daily_tilts(rows):
    tilts = np.repeat([row["tilt_deg"] for row in rows], [row["days"] for row in rows])
    return np.roll(tilts, (rows[0]["start_date"] - date(2001, 1, 1)).days)


def test_one_years_schedules_gain_what_they_promise_in_other_years():
    year, daily = made_up(40, 0), climate()
    results = compute(["retilt"], load(year.frame(), year.place))
    collected = {}
    for adjustments in (2, 4, 12):
        rows = results.rows(SCHEDULE, adjustments)
        collected[adjustments] = daily[np.arange(365), daily_tilts(rows)].sum()
        gain_pct = 100 * (collected[adjustments] / daily.sum(axis=0).max() - 1)
        assert rows[0]["gain_over_fixed_pct"] == pytest.approx(gain_pct, abs=0.25)

    totals = np.vstack([np.zeros(91), daily.cumsum(axis=0)])
    between = totals[None, :365:2] - totals[:365:2, None]
    exhaustive = np.triu(between.max(axis=2) + (totals[-1] - between).max(axis=2)).max()
    assert collected[2] == pytest.approx(exhaustive, rel=0.001)


@pytest.mark.parametrize("site", ["greensboro", "miami", "sand_point"])
def test_twelve_dates_follow_the_sun_and_not_a_spell_of_cloud(site):
    rows = compute(["retilt"], station_load(site)).rows(SCHEDULE, 12)
    assert min(row["days"] for row in rows) >= 10
    tilts = np.array([row["tilt_deg"] for row in rows])
    is_rising = tilts > np.roll(tilts, 1)
    assert np.count_nonzero(is_rising != np.roll(is_rising, 1)) == 2
