from itertools import combinations

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from hypothesis.extra.numpy import arrays

from tiltcore.orientation.retilt import best_schedule
from tiltcore.stats.exceedance import exceedance


@settings(max_examples=150)
@given(arrays(float, st.tuples(st.integers(4, 9), st.integers(1, 6)), elements=st.integers(0, 9)), st.integers(2, 4))
def test_the_schedule_equals_an_exhaustive_search_of_any_table(daily, adjustments):
    def collected(dates):
        segments = np.split(np.roll(daily, -dates[0], axis=0), np.subtract(dates[1:], dates[0]))
        return sum(days.sum(axis=0).max() for days in segments)

    run = best_schedule(daily, adjustments)
    assert np.count_nonzero(run != np.roll(run, 1)) <= adjustments
    assert daily[np.arange(len(daily)), run].sum() == max(map(collected, combinations(range(len(daily)), adjustments)))


def test_p90_is_exceeded_nine_times_in_ten_and_the_cautious_one_even_from_five_years():
    random = np.random.default_rng(0)
    long = exceedance(years := random.normal(100, 5, 20_000))
    assert (long.p50, long.p90) == pytest.approx(np.percentile(years, [50, 10]), abs=0.15)
    short = np.array([exceedance(five) for five in random.normal(100, 5, (4000, 5))])
    further = random.normal(100, 5, (4000, 1))
    assert (further > short[:, 1:3]).mean(axis=0) == pytest.approx([0.847, 0.9], abs=0.015)
    assert np.isnan(exceedance(years[:4])).all()
