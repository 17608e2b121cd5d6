import numpy as np
import pytest
from hypothesis import example, given, settings
from hypothesis import strategies as st

from tests.support.stations import made_up, station
from tiltcore import periods
from tiltcore.irradiance.sky import SKY_MODELS
from tiltcore.location import Location
from tiltcore.orientation import optimum
from tiltcore.orientation.skymap import SkyMap
from tiltcore.preparation.broadband import prepare_series

DAYS = np.diff(periods.month_edges(2001)).astype(float)


def monthly_planes(year, sky_model, albedo=0.2):
    components = year.ghi, year.dni, year.dhi
    series, _ = prepare_series(
        year.start_s, year.duration_s, *components, year.location, corrects_clock=False, albedo=[albedo] * 12
    )
    assert series.is_usable.all()
    sky_map = SkyMap([sky_model])
    series.accumulate(sky_map)
    return sky_map.irradiation(sky_model)


def yearly(year, facing, sky_model="perez", albedo=0.2):
    planes = optimum.period_planes(monthly_planes(year, sky_model, albedo), DAYS)
    return optimum.find_optima(planes, year.location, facing)[periods.YEAR]


@settings(max_examples=40)
@given(st.floats(-90, 90), st.floats(-180, 180), st.sampled_from(list(SKY_MODELS)), st.floats(0, 1), st.integers(0, 99))
@example(90, 0, "perez", 0.6, 0)
@example(-90, 180, "klucher", 0.6, 0)
@example(0, -180, "reindl", 0.6, 0)
@example(67.3, 180, "hay_davies", 1.0, 0)
def test_anywhere_on_earth(latitude, longitude, sky_model, cloudiness, seed):
    year = made_up(latitude, longitude, seed=seed, cloudiness=cloudiness)
    monthly = monthly_planes(year, sky_model)
    planes = optimum.period_planes(monthly, DAYS)
    assert np.isfinite(planes).all()
    for facing in optimum.FACINGS:
        best = optimum.find_optima(planes, year.location, facing)
        assert (best.irradiation >= best.horizontal).all()
        assert ((best.tilt_low_deg <= best.tilt_deg) & (best.tilt_deg <= best.tilt_high_deg)).all()
        gets = optimum.schedule_irradiation(lambda *plane: monthly[:, *plane], DAYS, best, year.location)
        assert gets["monthly"] >= gets["seasonal"] >= gets["annual"] >= gets["horizontal"]
        assert gets["annual"] >= gets["latitude"] * (1 - 1e-6)


@pytest.mark.parametrize("seed", range(4))
@pytest.mark.parametrize("site", ["greensboro", "sand_point", "miami"])
def test_losing_a_third_of_the_days_hardly_moves_the_tilt(site, seed):
    year = station(site)
    random = np.random.default_rng(seed)
    month_of_day = np.repeat(np.arange(12), DAYS.astype(int))
    # A third of each month, so that none falls under half covered.
    lost = [random.permutation(np.flatnonzero(month_of_day == month))[:10] for month in range(12)]
    kept = ~np.isin(np.arange(8760) // 24, np.concatenate(lost))
    assert abs(yearly(year.where(kept), "equator").tilt_deg - yearly(year, "equator").tilt_deg) <= 2


@pytest.mark.parametrize("seed", range(4))
def test_losing_a_third_of_the_afternoons_does_not_turn_the_optimum_east(seed):
    year = station("greensboro")
    lost_days = np.random.default_rng(seed).permutation(365)[:122]
    is_lost = np.isin(np.arange(8760) // 24, lost_days) & (year.solar_time.hour >= 12)
    whole, gappy = yearly(year, "free"), yearly(year.where(~is_lost), "free")
    assert abs(gappy.azimuth_deg - whole.azimuth_deg) <= 3
    assert gappy.irradiation == pytest.approx(whole.irradiation, rel=0.015)


@pytest.mark.parametrize(("latitude", "azimuth"), [(-33.7, 0), (-1, 0), (0, 180), (1, 180)])
def test_the_equator_is_north_of_a_southern_site(latitude, azimuth):
    best = yearly(made_up(latitude, 151), "equator")
    assert best.azimuth_deg == azimuth
    assert best.tilt_deg == pytest.approx(abs(latitude), abs=4)


def test_when_all_planes_tie_the_flat_one_wins():
    """An even sky over white ground lights every plane alike."""
    year = made_up(-40, 20)
    year.dni[:], year.ghi[:] = 0, year.dhi
    best = yearly(year, "free", "isotropic", albedo=1)
    assert (best.tilt_deg, best.azimuth_deg, best.tilt_high_deg) == (0, 0, 90)
    assert (best.azimuth_low_deg, best.azimuth_high_deg) == (0, 360)


def test_ranges_of_a_known_hill_that_straddles_north():
    tilt, turn = np.arange(91)[:, None], (np.arange(360) - 355 + 180) % 360 - 180
    planes = (1 - 0.01 * ((tilt - 30) / 8.5) ** 2 - 0.01 * (turn / 20.5) ** 2)[None]
    best = optimum.find_optima(planes, Location(-30, 0), "free")[0]
    assert (best.tilt_low_deg, best.tilt_deg, best.tilt_high_deg) == (22, 30, 38)
    assert (best.azimuth_low_deg, best.azimuth_deg, best.azimuth_high_deg) == (335, 355, 15)
