"""The errors of estimates, without a warehouse."""

import numpy as np
import pandas as pd
import pytest

from tests.support.estimates import each_from_the_others, estimate_from, stations_at
from tiltcore.interpolation import yearly_mean
from tiltcore.location import KM_PER_DEG, Locations
from tiltcore.stats.ranges import amount_range
from warehouse.analyses.estimates.scores import MONTHLY, YEARLY, Scores, score_network
from warehouse.settings.estimates import Estimates


def in_a_row(levels, apart_km=10, **columns):
    east_deg = np.arange(len(levels)) * apart_km / KM_PER_DEG
    return stations_at(0.0, east_deg, 0.0, np.outer(levels, np.ones(12)), **columns)


def facts_at(stations, north_km=5):
    (estimate,) = estimate_from(stations, Locations(np.array([north_km / KM_PER_DEG]), np.zeros(1), np.zeros(1)))
    return estimate.facts


def yearly_score(stations):
    return next(score_network("stations", stations, stations.network(150)))


SMOOTH = 5000 + 20 * np.arange(12)


def test_two_stations_miss_each_other_by_their_difference():
    row = yearly_score(in_a_row([4000, 5000]))
    assert (row["bias_pct"], row["rmse_pct"]) == pytest.approx((2.5, np.sqrt((25**2 + 20**2) / 2)))


def test_few_stations_may_widen_the_default_but_never_narrow_it():
    alike, unlike = facts_at(in_a_row([5000, 5020])), facts_at(in_a_row([4000, 5000]))
    assert (alike["error_pct"], alike["is_scored"]) == (15, False)
    assert unlike["error_pct"] == 22.6


def test_enough_stations_give_their_own_error_which_grows_beyond_them():
    near, far = facts_at(in_a_row(SMOOTH)), facts_at(in_a_row(SMOOTH), north_km=100)
    assert near["is_scored"]
    assert near["error_pct"] < 1
    assert far["error_pct"] == pytest.approx(15 * np.sqrt(90 / 150), abs=0.1)


def test_an_estimate_is_no_surer_than_its_stations():
    facts = facts_at(in_a_row(SMOOTH, error_pct=9.0, tilt_error_deg=5.0, inverse_year_count=1.0))
    assert (facts["error_pct"], facts["tilt_error_deg"], facts["year_count"]) == (9, 5, 1)


def test_copies_of_stations_neither_lower_the_score_nor_make_them_enough():
    few = in_a_row([4000, 5000, 4400], apart_km=30)
    copied = few.rows[[0, 1, 2] * 5].with_columns(latitude_deg=np.repeat(np.arange(5) / KM_PER_DEG, 3))
    row = yearly_score(type(few)(copied))
    assert row["rmse_pct"] == pytest.approx(yearly_score(few)["rmse_pct"], rel=0.01)
    assert (row["site_count"], row["place_count"], row["is_enough"]) == (15, 3, False)


def test_sunshine_hours_are_not_scored_against_where_radiation_is_enough():
    assert yearly_score(in_a_row(SMOOTH, is_from_sunshine=[True] * 2 + [False] * 10))["site_count"] == 10
    assert yearly_score(in_a_row(SMOOTH, is_from_sunshine=[True] * 3 + [False] * 9))["site_count"] == 12


@pytest.mark.second_tier
def test_ideams_stations_are_met_within_14_pct_and_held_by_the_ranges(samples):
    table = pd.read_csv(samples / "ideam_atlas" / "radiation_data.csv")
    table = table[table.loc[:, "ENE":"DIC"].notna().all(axis=1)]
    places = (
        table[name].astype(str).str.replace(",", ".").to_numpy(float) for name in ("Latitud", "Longitud", "Elevacion")
    )
    stations = stations_at(*places, 1000 * table.loc[:, "ENE":"DIC"].to_numpy(float))
    measured = dict(zip(stations.rows["site"], yearly_mean(stations.ghi_wh_m2_day), strict=True))
    errors, held = [], []
    for site_id, estimate in each_from_the_others(stations):
        ghi = float(yearly_mean(estimate.ghi_wh_m2_day))
        found = amount_range(ghi, {"estimate": estimate.facts["error_pct"]})
        errors.append(ghi / measured[site_id] - 1)
        held.append(found.low <= measured[site_id] <= found.high)
    assert len(errors) > 150
    assert np.sqrt(np.mean(np.square(errors))) <= 0.14
    assert np.mean(held) >= 0.85
    assert yearly_score(stations)["rmse_pct"] <= 14


def test_a_small_atlas_does_not_make_a_rough_network_look_surer():
    score = {"source": "stations", "is_enough": True, "place_count": 50, "separation_km": 30, "rmse_pct": 25}
    scores = Scores.of([score | {"quantity": quantity} for quantity in (YEARLY, MONTHLY)], Estimates())
    error = scores.of_place("atlas:town+stations", "atlas:town", separation_km=20, influence=1)
    assert error == pytest.approx((25.5, 25.5, False), abs=0.02)
