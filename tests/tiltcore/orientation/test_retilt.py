from itertools import combinations

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from hypothesis.extra.numpy import arrays

from tiltcore.orientation import max_plus
from tiltcore.orientation.retilt import best_schedules, climate_schedules, smooth_climate
from tiltcore.stats.exceedance import exceedance


@settings(max_examples=150)
@given(arrays(float, st.tuples(st.integers(6, 9), st.integers(1, 6)), elements=st.integers(0, 9)), st.integers(2, 6))
def test_the_schedule_equals_an_exhaustive_search_of_any_table(daily, adjustments):
    def collected(dates):
        segments = np.split(np.roll(daily, -dates[0], axis=0), np.subtract(dates[1:], dates[0]))
        return sum(days.sum(axis=0).max() for days in segments)

    (run,) = best_schedules(daily, [adjustments])
    assert np.count_nonzero(run != np.roll(run, 1)) <= adjustments
    assert daily[np.arange(len(daily)), run].sum() == max(map(collected, combinations(range(len(daily)), adjustments)))


@pytest.mark.parametrize("columns", [1, 16, 73])
def test_the_compiled_product_equals_numpys(columns):
    random, never = np.random.default_rng(0), -(2**29)
    early, late = random.integers(-(2**24), 2**24, (9, 20)), random.integers(-(2**24), 2**24, (columns, 20)).T
    early[0], early[1, ::2] = never, never
    expected = np.where(early[:, :, None] == never, never, early[:, :, None] + late).max(axis=1)
    assert np.array_equal(max_plus.product(early, late, never), expected)


def test_smoothing_keeps_the_seasons_and_drops_the_spells():
    angle = 2 * np.pi * np.arange(73)[:, None] / 73
    seasons = 10 + 3 * np.cos(angle)
    assert smooth_climate(seasons + 2 * np.sin(12 * angle)) == pytest.approx(seasons, abs=0.05)


def test_weather_without_seasons_gains_nothing_on_unseen_days():
    gains = []
    for halves in np.random.default_rng(0).uniform(0, 2, (20, 2, 73, 5)):
        (schedule,) = climate_schedules(halves, [12])
        on_its_own_days = halves.sum(axis=0)[np.arange(73), schedule.tilts].sum()
        gains.append(np.array([on_its_own_days, schedule.irradiation]) / halves.mean(axis=2).sum() - 1)
    assert np.mean(gains, axis=0)[0] > 0.1
    assert np.mean(gains, axis=0)[1] == pytest.approx(0, abs=0.03)


def test_p90_is_exceeded_nine_times_in_ten_and_the_cautious_one_even_from_five_years():
    random = np.random.default_rng(0)
    long = exceedance(years := random.normal(100, 5, 20_000))
    assert (long.p50, long.p90) == pytest.approx(np.percentile(years, [50, 10]), abs=0.15)
    short = np.array([exceedance(five) for five in random.normal(100, 5, (4000, 5))])
    further = random.normal(100, 5, (4000, 1))
    assert (further > short[:, 1:3]).mean(axis=0) == pytest.approx([0.847, 0.9], abs=0.015)
    assert np.isnan(exceedance(years[:4])).all()
