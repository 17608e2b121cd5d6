import numpy as np
import pandas as pd
import pytest

from tests.support.stations import made_up
from tiltcore.preparation.broadband import prepare_series
from tiltcore.quality.checks import monthly_quantile
from tiltcore.quality.coverage import with_gaps


def test_gaps_are_added_from_the_first_month_with_a_step_to_the_last():
    year = made_up(-33, 0, first="2011-03-20", days=50)
    start_s, duration_s, row = with_gaps(year.start_s, year.duration_s, 2011, year.location)
    hours = pd.date_range("2011-03-01", "2011-06-01", freq="h", inclusive="left")
    np.testing.assert_array_equal(start_s, hours.to_numpy("datetime64[s]").astype(float))
    assert set(duration_s) == {3600}
    np.testing.assert_array_equal(start_s[row >= 0], year.start_s)


@pytest.mark.parametrize(("latitude_deg", "usable"), [(-33, [3]), (64, [3]), (80, [0, 3, 10, 11])])
def test_a_month_without_data_is_covered_only_in_polar_night(latitude_deg, usable):
    year = made_up(latitude_deg, 0, first="2011-04-01", days=30)
    _, report = prepare_series(year.start_s, year.duration_s, year.ghi, year.dni, year.dhi, year.location)
    assert np.flatnonzero(report.is_usable).tolist() == usable
    np.testing.assert_allclose(report.coverage[0], np.isin(np.arange(12), usable))


@pytest.mark.parametrize("quantile", [0.5, 0.97])
def test_monthly_quantiles_are_numpys(quantile):
    random = np.random.default_rng(0)
    month, values = random.integers(0, 11, 200), random.uniform(size=200)
    values[random.uniform(size=200) < 0.2] = np.nan
    of_months = [values[(month == number) & ~np.isnan(values)] for number in range(12)]
    expected = [np.quantile(days, quantile) if len(days) >= 15 else np.nan for days in of_months]
    assert 1 < np.isnan(expected).sum() < 11
    np.testing.assert_allclose(monthly_quantile(values, month, quantile, 15), expected)
