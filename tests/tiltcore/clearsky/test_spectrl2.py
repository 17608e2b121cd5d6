"""The fast SPECTRL2 against pvlib's, and the soiling models against theirs."""

import numpy as np
import pandas as pd
import pvlib
import pytest

from tests.support import clear_sky
from tests.support.stations import YEAR_START_S
from tiltcore import intervals
from tiltcore.clearsky.spectrl2 import AtmosphericState, clear_skies
from tiltcore.location import Location
from tiltcore.pv import soiling
from tiltcore.solarposition import hours_above, sun_position

PLACE = Location(-33.45, -70.66, 550)


def random_skies(most_aod500):
    time_s = YEAR_START_S + np.arange(0, 8760, 5) * 3600.0
    is_high = (sun := sun_position(time_s, 0, PLACE)).zenith_deg < 80
    ranges = [(0, most_aod500), (0, 2), (0.75, 1), (0.55, 0.8), (0.1, 6), (220, 450), (0, 0.8)]
    *state, albedo = (np.random.default_rng(seed).uniform(*ends, is_high.sum()) for seed, ends in enumerate(ranges))
    return sun[is_high], (np.arange(0, 8760, 5) // 24 + 1)[is_high], AtmosphericState(*state), albedo


def test_sums_agree_with_pvlib():
    sun, day_of_year, state, albedo = random_skies(0.4)
    (ours,) = clear_skies(sun, state, albedo, 550, [state.aod500])
    theirs = clear_sky.summed(clear_sky.spectra(sun.zenith_deg, day_of_year, vars(state), 550, albedo), sun.zenith_deg)
    for name, values in ours._asdict().items():
        assert values == pytest.approx(theirs[name].to_numpy(), rel=0.006)
        assert values.sum() == pytest.approx(theirs[name].sum(), rel=0.0015)


def test_more_aerosol_never_raises_dni():
    sun, _, state, albedo = random_skies(1)
    skies = clear_skies(sun, state, albedo, 550, [0, 0.01, 0.05, 0.3, 1, 3, 9])
    assert (np.diff([sky.dni for sky in skies], axis=0) <= 0).all()


@pytest.mark.parametrize("latitude_deg", [0, -33, 60, 70])
def test_the_hours_above_ten_degrees(latitude_deg):
    place, days = Location(latitude_deg, 100), np.arange(11_323, 11_688, 30)
    _, duration_s, which = hours_above(days, place, 10)
    minutes_s = (days[:, None] * 86_400 - 24_000 + np.arange(30.0, 86_400, 60)).ravel()
    counted = (sun_position(minutes_s, 0, place).true_zenith_deg < 80).reshape(len(days), -1).sum(axis=1)
    assert np.bincount(which, duration_s, len(days)) / 60 == pytest.approx(counted, abs=4)


def test_means_over_other_intervals():
    start_s, values = np.array([0.0, 10, 30, 40]), np.array([1, 3, 5, np.nan])
    means = intervals.mean_over(
        start_s, start_s + 10, values, np.array([0.0, 5, 15, 40]), np.array([20.0, 12, 35, 50]), 0.9
    )
    assert means == pytest.approx([2, 11 / 7, np.nan, np.nan], nan_ok=True)


def test_soiling_builds_up_as_in_pvlibs_hsu():
    random = np.random.default_rng(3)
    rain_mm = pd.Series(
        random.exponential(20, 400) * (random.uniform(size=400) < 0.03), pd.date_range("2020", periods=400)
    )
    rain_mm.iloc[0] = 50
    fine, whole = random.uniform(5, 60, 400), random.uniform(40, 200, 400)
    theirs = pvlib.soiling.hsu(rain_mm, 5, 35, fine / 1e6, whole / 1e6, rain_accum_period=pd.Timedelta("1D"))
    flat = soiling.since_cleaning(soiling.deposit_g_m2(fine, whole, 0.0009, 0.004), rain_mm.to_numpy() >= 5)
    assert 1 - soiling.hsu_loss(flat * np.cos(np.radians(35))) == pytest.approx(theirs.to_numpy())
