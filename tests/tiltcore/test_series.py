"""An `IrradianceSeries` from arrays alone."""

from dataclasses import replace

import numpy as np
import pytest

from tests.support.stations import made_up, pvlib_poa, station
from tiltcore.preparation.broadband import prepare_series

YEAR = station("greensboro")
DAYS = np.bincount(YEAR.month) / 24
MISSING = np.full(8760, np.nan)


def prepared(start_s=YEAR.start_s, ghi=YEAR.ghi, dni=YEAR.dni, dhi=YEAR.dhi):
    return prepare_series(start_s, YEAR.duration_s, ghi, dni, dhi, YEAR.location, is_typical_year=True)


def mean_days(series, *plane):
    daytime = series.daytime
    return daytime.mean_day(daytime.poa(*plane))


def test_a_clean_year_gives_pvlibs_months():
    series, report = prepared()
    expected = np.bincount(YEAR.month, pvlib_poa(YEAR, YEAR.sun, 30, 150, "perez")) / DAYS
    assert mean_days(series, 30, 150) == pytest.approx(expected, rel=3e-3)
    assert (series.resolution, series.sky_model, report.is_usable.all()) == ("subdaily", "perez", True)


def test_a_late_clock_is_corrected():
    assert mean_days(prepared(YEAR.start_s + 7200)[0], 90, 90) == pytest.approx(mean_days(prepared()[0], 90, 90))


def test_ghi_alone_is_checked_split_and_weighted_for_its_gaps():
    ghi = np.where(np.random.default_rng(0).uniform(size=8760) < 0.2, np.nan, YEAR.ghi)
    ghi[4308] = 2500
    series, report = prepared(ghi=ghi, dni=MISSING, dhi=MISSING)
    assert (report.flag_counts["impossible"].sum(), report.modelled_split_share) == (1, 1)
    assert report.coverage.mean() == pytest.approx(0.8, abs=0.02)
    assert mean_days(series, 0, 180) @ DAYS == pytest.approx(YEAR.ghi.sum(), rel=0.015)


def test_days_are_cut_into_hours_that_keep_their_totals():
    daily = YEAR.ghi.reshape(365, 24).mean(axis=1)
    rows = YEAR.start_s[::24], np.full(365, 86_400.0), daily, MISSING[:365], MISSING[:365]
    series, _ = prepare_series(*rows, YEAR.location, is_typical_year=True)
    assert (series.resolution, series.duration_s.max()) == ("daily", 3600)
    assert mean_days(series, 0, 180) @ DAYS == pytest.approx(YEAR.ghi.sum(), rel=2e-3)


def test_minutes_that_meet_a_longer_step_keep_their_irradiation():
    noon = prepared()[0][4308:4312]
    start_utc = noon.start_utc[0] + np.arange(4) * np.timedelta64(60, "s")
    duration_s, ghi = np.array([60, 60, 60, 3420]), np.array([900.0, 900, 900, 200])
    hour = replace(noon, start_utc=start_utc, duration_s=duration_s, ghi_w_m2=ghi).averaged
    assert (hour.duration_s.tolist(), hour.ghi_w_m2) == ([3600], pytest.approx([(3 * 900 + 57 * 200) / 60]))


def test_minutes_are_worked_on_in_pieces_that_lose_no_step(monkeypatch):
    monkeypatch.setattr("tiltcore.series.STEPS_AT_ONCE", 1003)
    monkeypatch.setattr("tiltcore.series._MOST_STEPS_CACHED", 100)
    monkeypatch.setattr("tiltcore.series._SUNS_AT_ONCE", 170)
    sky = made_up(-33, 0, first="2011-03-01", days=4, step_s=60)
    is_outage = (np.arange(len(sky.ghi)) // 60 == 31) | (np.arange(len(sky.ghi)) // 60 == 50)
    given = np.where(is_outage, np.nan, [sky.ghi, sky.dni, sky.dhi])
    series, _ = prepare_series(sky.start_s, sky.duration_s, *given, sky.location, corrects_clock=False)

    assert series.averaged.ghi_w_m2 == pytest.approx(series.ghi_w_m2.reshape(-1, 10).mean(axis=1), rel=1e-6)
    np.testing.assert_array_equal(series.averaged.is_observed, ~is_outage[::10])
    is_lit = sky.sun.is_up | (series.ghi_w_m2 > 0)
    pieces = list(series.pieces())
    assert len(pieces) == 6
    np.testing.assert_array_equal(np.concatenate([piece.start_s for piece in pieces]), sky.start_s[is_lit])
    np.testing.assert_allclose(np.concatenate([piece.sun.zenith_deg for piece in pieces]), sky.sun.zenith_deg[is_lit])
