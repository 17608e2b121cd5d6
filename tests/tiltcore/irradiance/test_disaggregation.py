import numpy as np
import polars as pl
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from tests.support.stations import YEAR_START_S, station
from tiltcore.irradiance import disaggregation, variability
from tiltcore.location import Location
from tiltcore.preparation.broadband import prepare_series


@settings(max_examples=40)
@given(
    st.floats(-90, 90), st.floats(-180, 180), st.sampled_from([0.125, 1, 30]), st.floats(0.05, 0.8), st.floats(0.1, 1)
)
def test_totals_are_kept(latitude, longitude, days, clearness, diffuse_share):
    place, duration_s = Location(latitude, longitude), np.full(12, days * 86_400.0)
    start_s = YEAR_START_S + np.arange(12) * 30.3 * 86_400
    ghi = clearness * disaggregation.mean_extraterrestrial(start_s, duration_s, place) + 1
    hours = disaggregation.disaggregate(start_s, duration_s, ghi, np.full(12, np.nan), diffuse_share * ghi, place)
    np.testing.assert_allclose(np.bincount(hours.parent, hours.ghi * hours.duration_s), ghi * duration_s)
    np.testing.assert_allclose(
        np.bincount(hours.parent, hours.dhi * hours.duration_s), diffuse_share * ghi * duration_s
    )
    assert (hours.dhi <= hours.ghi + 1e-9).all()


@pytest.mark.parametrize("mean", [0.1, 0.3, 0.5, 0.7, 0.8])
def test_bendts_days_have_the_months_mean(mean):
    days = variability.daily_clearness(np.array(mean), (np.arange(2000) + 0.5) / 2000)
    assert days.mean() == pytest.approx(mean, abs=1e-3)
    assert 0 < days.min() < mean < days.max() < 0.85


def test_bendts_distribution_equals_its_closed_form():
    """Duffie and Beckman's equations 2.9.4 to 2.9.6, with Herzog's fit of the exponent."""
    low, high = 0.05, 0.6313 + 0.267 * 0.5 - 11.9 * 0.25**8
    xi = (high - low) / (high - 0.5)
    gamma = -1.498 + (1.184 * xi - 27.182 * np.exp(-1.5 * xi)) / (high - low)
    darker = (np.exp(gamma * low) - np.exp(gamma * 0.4)) / (np.exp(gamma * low) - np.exp(gamma * high))
    assert variability.daily_clearness(np.array(0.5), darker) == pytest.approx(0.4, abs=0.01)


def test_spells_have_their_correlation():
    draws = variability.spells((200, 365))
    assert (draws.std(), np.mean(draws[:, 1:] * draws[:, :-1])) == pytest.approx((1, 0.3), abs=0.01)


@pytest.mark.parametrize("site", ["greensboro", "miami"])
def test_synthetic_hours_vary_as_real_ones_do_and_favour_neither_east_nor_west(site):
    year, nothing = station(site), np.full(365, np.nan)
    daily = year.ghi.reshape(365, 24).mean(axis=1)
    hours = disaggregation.disaggregate(
        year.start_s[::24], np.full(365, 86_400.0), daily, nothing, nothing, year.location
    )
    is_high = year.sun.zenith_deg < 70
    real, synthetic = (ghi[is_high] / year.sun.ghi_extra[is_high] for ghi in (year.ghi, hours.ghi))
    assert np.quantile(synthetic, [0.1, 0.5, 0.9]) == pytest.approx(np.quantile(real, [0.1, 0.5, 0.9]), abs=0.035)
    eastward = np.sin(np.radians(year.sun.azimuth_deg)) * np.sin(np.radians(year.sun.zenith_deg))
    assert abs(hours.ghi @ eastward) < 0.005 * hours.ghi.sum()


def test_daily_dni_in_place_of_dhi_gives_about_the_true_diffuse():
    year = station("greensboro")
    ghi, dni, dhi = (values.reshape(365, 24).mean(axis=1) for values in (year.ghi, year.dni, year.dhi))
    hours = disaggregation.disaggregate(
        year.start_s[::24], np.full(365, 86_400.0), ghi, dni, np.full(365, np.nan), year.location
    )
    assert hours.dhi.mean() == pytest.approx(dhi.mean(), rel=0.08)


def test_synthetic_days_and_their_split_against_mannheims_measurements(samples):
    path = samples / "sunshine_dwd" / "produkt_st_tag_19790101_20220831_05906.txt"
    table = pl.read_csv(path, separator=";", infer_schema=False).select(pl.all().str.strip_chars())
    days = table.select(
        date=pl.col("MESS_DATUM").str.to_date("%Y%m%d"),
        ghi=pl.col("FG_STRAHL").cast(float) / 8.64,  # from J/cm²
        dhi=pl.col("FD_STRAHL").cast(float) / 8.64,
    ).filter(pl.col("ghi") > 0, pl.col("dhi") > 0, pl.col("date").dt.year().is_between(1995, 1997))
    months = days.group_by(pl.col("date").dt.truncate("1mo"), maintain_order=True).mean()
    place = Location(49.5063, 8.5584)

    def synthetic(rows, duration_s):
        start_s, nothing = rows["date"].dt.epoch("s").to_numpy().astype(float), np.full(rows.height, np.nan)
        series, _ = prepare_series(start_s, duration_s, rows["ghi"].to_numpy(), nothing, nothing, place)
        places = days["date"].to_physical().to_numpy() - series.days.first
        return (series.by_day(values)[places] / 24 for values in (series.ghi_w_m2, series.dhi_w_m2))

    ghi, dhi = synthetic(days, np.full(days.height, 86_400.0))
    assert np.sqrt(((dhi / ghi - days["dhi"] / days["ghi"]) ** 2).mean()) < 0.12
    ghi, dhi = synthetic(months, months["date"].dt.month_end().dt.day().to_numpy() * 86_400.0)
    assert dhi.sum() == pytest.approx(days["dhi"].sum(), rel=0.1)
    assert np.quantile(ghi, [0.1, 0.5, 0.9]) == pytest.approx(np.quantile(days["ghi"], [0.1, 0.5, 0.9]), rel=0.15)
