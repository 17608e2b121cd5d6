import numpy as np
import pytest

from tests.support.stations import made_up
from tiltcore.quality.coverage import weigh_year


def weigh(year):
    weights = weigh_year(year.start_s, year.duration_s, year.sun, 2001, year.location)
    return weights, np.bincount(year.month, year.ghi * weights.hours, 12)


@pytest.mark.parametrize(("latitude", "longitude", "step_s"), [(36, -80, 3600), (80, 7.4, 3600), (-5, 179, 600)])
def test_a_whole_year_gives_plain_means(latitude, longitude, step_s):
    year = made_up(latitude, longitude, step_s=step_s)
    weights, means = weigh(year)
    np.testing.assert_allclose(means, np.bincount(year.month, year.ghi) * step_s / 3600 / weights.days, rtol=2e-4)
    np.testing.assert_allclose(weights.coverage, 1, atol=2e-4)


def test_nights_without_rows_cost_nothing():
    year = made_up(50, 10, step_s=600)
    weights, means = weigh(year.where(year.ghi > 0))
    np.testing.assert_allclose(means, weigh(year)[1], rtol=0.003)
    assert weights.coverage.min() > 0.995


def test_a_lost_fortnight_in_spring_is_made_good():
    """At 60° the first half of March has a third less irradiation than the second."""
    year = made_up(60, 0, cloudiness=0)
    time = year.solar_time
    weights, means = weigh(year.where(~((time.month == 3) & (time.day <= 14))))
    plain_mean = year.ghi[(time.month == 3) & (time.day > 14)].sum() / 17
    assert plain_mean / weigh(year)[1][2] > 1.15
    assert means[2] == pytest.approx(weigh(year)[1][2], rel=0.04)
    assert 0.6 < weights.coverage[2] < 0.7


def test_a_month_under_half_covered_is_not_usable():
    year = made_up(10, 0)
    weights, means = weigh(year.where((year.month != 5) | (year.solar_time.day <= 14)))
    assert list(np.flatnonzero(~weights.is_usable)) == [5]
    assert means[5] == 0


def test_mornings_cannot_stand_in_for_afternoons_never_seen():
    year = made_up(10, 0)
    weights, _ = weigh(year.where((year.month != 5) | (year.solar_time.hour < 14)))
    assert weights.coverage[5] > 0.7
    assert not weights.is_usable[5]
