"""The warm and cold spells that are drawn where only a month's temperature is known."""

import numpy as np
import pandas as pd
import pytest

from tests.benchmarks import temperature_spells as benchmark
from tests.support.in_memory import station_load
from tiltcore import periods, temperature

DAYS = np.arange(3652)


def drawn_c(latitude_deg):
    return pd.Series(temperature.daily_anomaly(DAYS, temperature.monthly_means(latitude_deg, 0)))


def test_the_spread_and_the_correlation_are_those_of_the_fit(samples):
    coefficients, correlation = benchmark.fit(benchmark.temperatures(samples).values())
    assert coefficients == pytest.approx(temperature.SPREAD, abs=0.00051)
    assert correlation == pytest.approx(temperature.SPELL_CORRELATION, abs=0.0051)


@pytest.mark.parametrize("site", ["greensboro", "miami"])
def test_drawn_days_vary_like_those_of_a_station_that_was_not_fitted(site):
    real = benchmark.daily_air_c(station_load(site))
    drawn = benchmark.drawn_like(real)
    assert benchmark.spread(drawn).mean() == pytest.approx(benchmark.spread(real).mean(), rel=0.35)
    assert np.corrcoef(benchmark.spread(drawn), benchmark.spread(real))[0, 1] > 0.5
    assert benchmark.persistence(drawn) == pytest.approx(benchmark.persistence(real), abs=0.15)


def test_days_vary_little_on_the_equator_and_most_in_a_continental_winter():
    equator, north, south = (benchmark.spread(drawn_c(latitude_deg)) for latitude_deg in (0, 45, -35))
    assert equator.max() < 1
    assert north[0] > max(north[6], 4)
    assert south[6] > south[0]


def test_each_month_keeps_its_mean_and_a_draw_belongs_to_its_date():
    drawn = drawn_c(40)
    assert drawn.groupby(periods.month_of(DAYS)).mean().to_numpy() == pytest.approx(0)
    some = np.array([400, 45, 45, 3000])
    assert temperature.daily_anomaly(some, temperature.monthly_means(40, 0)) == pytest.approx(drawn[some].to_numpy())
