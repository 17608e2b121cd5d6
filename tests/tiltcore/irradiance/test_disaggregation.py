import numpy as np
import polars as pl
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from tests.support.stations import YEAR_START_S, station
from tiltcore.irradiance import disaggregation
from tiltcore.location import Location
from tiltcore.solarposition import day_angles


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


def test_the_noon_hour_has_the_share_of_collares_pereira_and_rabl():
    """Their closed form for an equinox: r = π/24 (a + b cos ω) cos ω, with a = 0.6598 and b = 0.4226."""
    start_s, nothing = np.array([YEAR_START_S + 78 * 86_400 + 450]), np.array([np.nan])
    hours = disaggregation.disaggregate(
        start_s, np.array([86_400.0]), np.array([200.0]), nothing, nothing, Location(40, 0)
    )
    cos_hour_angle = np.cos(np.radians(7.5))
    expected = np.pi / 24 * (0.6598 + 0.4226 * cos_hour_angle) * cos_hour_angle
    assert hours.ghi[12] / hours.ghi.sum() == pytest.approx(expected, rel=0.015)


def test_daily_dni_in_place_of_dhi_gives_about_the_true_diffuse():
    year = station("greensboro")
    ghi, dni, dhi = (values.reshape(365, 24).mean(axis=1) for values in (year.ghi, year.dni, year.dhi))
    hours = disaggregation.disaggregate(
        year.start_s[::24], np.full(365, 86_400.0), ghi, dni, np.full(365, np.nan), year.location
    )
    assert hours.dhi.mean() == pytest.approx(dhi.mean(), rel=0.08)


def test_erbs_daily_and_monthly_against_mannheims_measurements(samples):
    path = samples / "sunshine_dwd" / "produkt_st_tag_19790101_20220831_05906.txt"
    table = pl.read_csv(path, separator=";", infer_schema=False).select(pl.all().str.strip_chars())
    days = table.select(
        date=pl.col("MESS_DATUM").str.to_date("%Y%m%d"),
        ghi=pl.col("FG_STRAHL").cast(float),
        dhi=pl.col("FD_STRAHL").cast(float),
    ).filter(pl.col("ghi") > 0, pl.col("dhi") > 0)
    place, start_s = Location(49.5063, 8.5584), days["date"].dt.epoch("s").to_numpy().astype(float)
    extra = disaggregation.mean_extraterrestrial(start_s, np.full(days.height, 86_400.0), place) * 8.64  # J/cm²
    days = days.with_columns(extra=extra, sunset=day_angles(start_s, place)[1])
    months = days.group_by(pl.col("date").dt.truncate("1mo")).mean()
    for model, rows in ((disaggregation.erbs_daily, days), (disaggregation.erbs_monthly, months)):
        share = model((rows["ghi"] / rows["extra"]).to_numpy(), rows["sunset"].to_numpy())
        assert np.sqrt(((share - rows["dhi"] / rows["ghi"]) ** 2).mean()) < 0.12
