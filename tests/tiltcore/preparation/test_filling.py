"""Coverage, and the filling of gaps."""

from dataclasses import replace

import numpy as np
import pytest

from tests.support.stations import made_up, station
from tiltcore.preparation.broadband import prepare_series


def prepared(year):
    components = year.ghi, year.dni, year.dhi
    return prepare_series(year.start_s, year.duration_s, *components, year.location, corrects_clock=False)[0]


def means(year):
    return prepared(year).months.horizontal_wh_m2_day


@pytest.mark.parametrize(("latitude", "longitude", "step_s"), [(36, -80, 3600), (80, 7.4, 3600), (-5, 179, 600)])
def test_a_whole_year_gives_plain_means_and_nothing_is_drawn(latitude, longitude, step_s):
    year = made_up(latitude, longitude, step_s=step_s)
    series = prepared(year)
    plain = np.bincount(year.month, year.ghi) * step_s / 3600 / series.months.days
    np.testing.assert_allclose(series.months.horizontal_wh_m2_day, plain, rtol=2e-4)
    np.testing.assert_allclose(series.months.coverage_pct, 100, atol=0.02)
    assert series.days.realizations(np.arange(len(series.days))).shape == (1, len(series.days))


def test_nights_without_rows_cost_nothing():
    year = made_up(50, 10, step_s=600)
    series = prepared(year.where(year.ghi > 0))
    np.testing.assert_allclose(series.months.horizontal_wh_m2_day, means(year), rtol=0.003)
    assert series.months.coverage_pct.min() > 99.5


def test_a_lost_fortnight_in_spring_is_made_good():
    """At 60° the first half of March has a third less irradiation than the second."""
    year = made_up(60, 0, cloudiness=0)
    time = year.solar_time
    series = prepared(year.where(~((time.month == 3) & (time.day <= 14))))
    plain_mean = year.ghi[(time.month == 3) & (time.day > 14)].sum() / 17
    assert plain_mean / means(year)[2] > 1.15
    assert series.months.horizontal_wh_m2_day[2] == pytest.approx(means(year)[2], rel=0.04)
    assert 60 < series.months.coverage_pct[2] < 70
    assert (series.days.is_drawn.sum(), series.days.is_observed.sum(), series.days.is_complete.sum()) == (14, 351, 365)


def test_a_month_under_half_covered_is_not_usable_and_other_years_stand_in_for_its_days():
    year = made_up(10, 0, days=730)
    series = prepared(year.where((year.solar_time < "2002-06-15") | (year.solar_time >= "2002-07-01")))
    assert list(series.months.year_count) == [2] * 5 + [1] + [2] * 6
    days, source = series.days.in_whole_years()
    assert list(source[365 + 165 : 365 + 181]) == list(range(151, 167))
    assert days.is_observed.sum() == 730 - 16


def test_mornings_cannot_stand_in_for_afternoons_never_seen():
    year = made_up(10, 0)
    series = prepared(year.where((year.month != 5) | (year.solar_time.hour < 14)))
    assert series.months.coverage_pct[5] > 70
    assert list(np.flatnonzero(~series.is_usable)) == [5]


def test_lost_afternoons_are_as_cloudy_as_the_others_and_follow_their_own_day():
    year = station("greensboro")
    is_afternoon, dimmed = year.solar_time.hour >= 12, np.where(year.solar_time.hour >= 12, 0.6, 1)
    year = replace(year, ghi=year.ghi * dimmed, dni=year.dni * np.nan, dhi=year.dhi * np.nan)
    whole, gappy = prepared(year), prepared(year.where(~(is_afternoon & (year.solar_time.day % 3 > 0))))
    true_days, filled_days = (one.by_day(one.ghi_w_m2)[-365:] for one in (whole, gappy))
    assert filled_days.sum() == pytest.approx(true_days.sum(), rel=0.02)
    assert np.corrcoef(true_days, filled_days)[0, 1] > 0.95
    assert filled_days.std() == pytest.approx(true_days.std(), rel=0.08)
    assert gappy.days.is_observed.sum() < 125
    loaded = np.isin(whole.start_utc, gappy.start_utc[gappy.is_observed])
    assert np.array_equal(gappy.ghi_w_m2[gappy.is_observed], whole.ghi_w_m2[loaded])


def test_every_order_of_drawn_days_keeps_the_observed_days_and_each_months_total():
    year = station("miami")
    series = prepared(year.where(year.solar_time.day > 12))
    totals, days = series.by_day(series.ghi_w_m2), series.days
    found = days.realizations(totals)
    assert len(np.unique(found, axis=0)) == 61
    assert (found[:, days.is_observed] == totals[days.is_observed]).all()
    for realization in found:
        np.testing.assert_allclose(np.bincount(days.month % 12, realization), np.bincount(days.month % 12, totals))
    assert totals[days.is_drawn].std() == pytest.approx(totals[days.is_observed].std(), rel=0.15)


def test_the_mornings_of_a_month_that_is_not_used_make_no_days():
    year = made_up(0, 0, days=730)
    series = prepared(year.where((year.solar_time < "2002-02-01") | (year.solar_time.hour < 11)))
    assert series.days.is_complete.sum() == 365 + 31


def test_whole_years_begin_with_the_first_complete_day():
    year = made_up(20, -99, first="2000-12-31", days=366)
    days, _ = prepared(year.where(np.arange(366 * 24) >= 20)).days.in_whole_years()
    assert (np.datetime64(days.first, "D"), len(days)) == (np.datetime64("2001-01-01"), 365)
