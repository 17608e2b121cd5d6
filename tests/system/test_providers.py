"""Providers' feeds over many runs, against an HTTP server on loopback."""

from unittest.mock import Mock

import numpy as np
import pandas as pd
import pytest

from tests.support.feeds import SERIES, asked, assert_no_secret, subscribe
from tests.support.providers import FAULTS, PLACE
from tests.support.stations import made_up
from warehouse.settings.service import Provider

pytestmark = [pytest.mark.one_writer, pytest.mark.topics]


@pytest.mark.parametrize("name", Provider.built_in)
def test_every_provider_under_every_failure(tilthouse, provider, set_clock, name):
    tilthouse.set(provider.settings(http="attempts = 2\ntimeout_s = 5\n", backfill_years=0, last_year=2024))
    subscribe(tilthouse, name)
    tilthouse("run", "feeds")
    before, said = tilthouse.row(SERIES), []
    set_clock("2024-01-08")
    for fault in FAULTS:
        provider.fault = lambda *_, fault=fault: fault
        timeout_s = 0.05 if fault == "timeout" else 5
        tilthouse.set(
            provider.settings(http=f"attempts = 2\ntimeout_s = {timeout_s}\n", backfill_years=0, last_year=2024)
        )
        outcome = tilthouse("run", "feeds", "--debug", code=int((name, fault) != ("aeronet", "all fill")))
        said += [outcome.out, outcome.err]
        if fault == "503":
            assert "The server answered" in tilthouse.value("select stale_reason from site_summary where is_stale")
            assert_no_secret(tilthouse, tilthouse("status", "--check", code=1).out)
    assert tilthouse.row(SERIES) == before

    provider.fault = lambda *_: None
    tilthouse("run", "feeds")
    after = tilthouse.row(SERIES)
    samples = (provider.hours("2024-01-01", "2024-01-07", False)["ghi"] > 100).sum()
    growth = 6 / 4 if name == "cams" else 7 / 5  # CAMS is asked up to two days ago
    assert (
        after["row_count"]
        == after["distinct_count"]
        == (samples if name == "aeronet" else before["row_count"] * growth)
    )
    assert not tilthouse.value("select is_stale from site_summary")
    assert tilthouse.value("select count(*) from job_runs where status = 'failed'") >= len(FAULTS) - 1
    assert_no_secret(tilthouse, *said)


def test_a_backfill_resumes_and_a_year_of_fill_is_not_skipped(tilthouse, provider, set_clock, no_results):
    tilthouse.set(provider.settings(backfill_years=3, refetch_days=1))
    subscribe(tilthouse, "nasa_power")
    faults = {"20210101": "all fill", "20230101": (422, {}, '{"messages": ["No such combination"]}')}
    provider.fault = lambda _, query: faults.get(query["start"])
    assert "422: ['No such combination']" in tilthouse("run", "feeds", code=1).err
    assert [first for first, _ in asked(provider)] == ["20210101", "20220101", "20230101"]  # a client error, once
    faults.clear()
    tilthouse("run", "feeds")
    assert [first for first, _ in asked(provider)] == ["20210101", "20221231", "20230101", "20240101"]
    assert tilthouse.value("select count(ghi_w_m2) from radiation") == 3 * 8760 + 5 * 24


def test_watermarks_revisions_and_forecasts(tilthouse, provider, set_clock):
    def watermarks():
        return {row["variable"]: str(row["watermark_utc"]) for row in tilthouse.rows("from feed_watermarks")}

    set_clock("2024-01-20")
    tilthouse.set(provider.settings(backfill_years=0, refetch_days=3))
    provider.uv_until, provider.until = pd.Timestamp("2024-01-10"), pd.Timestamp("2025")
    subscribe(tilthouse, "nasa_power")
    tilthouse("run", "feeds")
    assert (watermarks()["uva_w_m2"], watermarks()["ghi_w_m2"]) == ("2024-01-10 00:00:00", "2024-01-20 12:00:00")
    assert str(tilthouse.value("select max(start_utc) from radiation")) == "2024-01-20 11:00:00"
    before = tilthouse.row("select count(uva_w_m2) as uv_count, count(ghi_w_m2) as ghi_count from radiation")

    asked(provider)
    provider.uv_until, provider.warming_c = pd.Timestamp("2024-01-08"), 5
    tilthouse("run", "feeds")
    assert asked(provider) == [("20240107", "20240120")]
    assert tilthouse.row("select count(uva_w_m2) as uv_count, count(ghi_w_m2) as ghi_count from radiation") == before
    assert watermarks()["uva_w_m2"] == "2024-01-10 00:00:00"
    coldest = "select min(temp_air_c) from weather where start_utc {} '2024-01-07'"
    assert (tilthouse.value(coldest.format("<")), tilthouse.value(coldest.format(">="))) == (10, 15)

    set_clock("2024-07-01")
    assert "It has not run since 2024-01-20" in tilthouse("status", "--check", code=1).out
    provider.until = pd.Timestamp("2024-01-20")
    tilthouse("run", "feeds")
    assert "Its newest value is from 2024-01-20" in tilthouse("status", "--check", code=1).out
    tilthouse("site", "set", "here", "--feed", "none")
    tilthouse("status", "--check")
    assert not tilthouse.value("select is_stale from site_summary")


def test_one_failing_site_or_feed_stops_no_other(tilthouse, provider, set_clock, monkeypatch):
    tilthouse.set(provider.settings(backfill_years=0))
    subscribe(tilthouse, "open_meteo,nsrdb", "at_sea", (40.2, -105))
    subscribe(tilthouse, "open_meteo")
    subscribe(tilthouse, "aeronet:Boulder", "far", (45, -105))
    monkeypatch.delenv("TILTHOUSE_NSRDB_API_KEY")
    provider.fault = lambda _, query: (
        query.get("latitude") == "40.2000" and (400, {}, '{"error": true, "reason": "At sea"}')
    )
    err = tilthouse("run", "feeds", code=1).err
    for words in (
        "at_sea: The server answered 400: At sea.",
        "variable TILTHOUSE_NSRDB_API_KEY",
        "556 km from the site",
    ):
        assert words in err
    assert tilthouse.value("select distinct site from datasets") == "here"
    assert tilthouse.value("select list(site order by site) from site_summary where is_stale") == ["at_sea", "far"]


def test_a_moved_site_keeps_only_what_was_loaded_by_hand(tilthouse, provider, set_clock, no_results):
    def move(*flags):
        tilthouse("site", "set", "here", *flags, "--no-refresh")
        return tilthouse.row("select altitude_m, (select count(*) from radiation) as row_count from sites")

    tilthouse.set(provider.settings(backfill_years=0, refetch_days=0))
    subscribe(tilthouse, "nasa_power")
    own = made_up(*PLACE, first="2024-01-02", days=2).frame()
    tilthouse.load(own, "--site", "here", "--dataset", "nasa_power_subdaily", "--no-refresh")
    tilthouse("run", "feeds")
    assert move("--feed", "none") == {"altitude_m": None, "row_count": 120}
    assert move("--lat", 40.1, "--feed", "nasa_power") == {"altitude_m": None, "row_count": 48}
    assert tilthouse.row("select count(ghi_w_m2) as ghi, count(uva_w_m2) as uva from radiation") == {
        "ghi": 48,
        "uva": 0,
    }
    assert tilthouse.value("select list(first_utc::varchar) from datasets") == ["2024-01-02 07:00:00"]
    tilthouse("run", "feeds")
    assert asked(provider) == [("20240101", "20240106")] * 2
    move("--altitude", 1700)
    assert move("--lat", 40.2)["altitude_m"] == 1700


def test_another_station_does_not_blend_with_the_last(tilthouse, provider, set_clock, no_results):
    tilthouse.set(provider.settings(backfill_years=0))
    subscribe(tilthouse, "aeronet:A")
    tilthouse("run", "feeds")
    assert tilthouse.rows("from aerosol")
    subscribe(tilthouse, "aeronet:B")
    assert not tilthouse.rows("from aerosol") + tilthouse.rows("from datasets")


def test_a_gap_is_asked_for_again_and_weather_does_not_stand_for_irradiance(tilthouse, provider, set_clock, no_results):
    def first_asked():
        tilthouse("run", "feeds")
        return provider.requests.pop()[1]["start_date"]

    def with_holes(*span):
        rows = whole(*span)
        rows.loc["2024-01-05":"2024-01-08", "temp"] = rows.loc["2024-01-15":, ["ghi", "dhi"]] = np.nan
        return rows

    set_clock("2024-01-30")
    tilthouse.set(provider.settings(backfill_years=0, refetch_days=1))
    subscribe(tilthouse, "open_meteo")
    whole, provider.hours = provider.hours, with_holes
    assert [first_asked() for _ in range(4)] == ["2024-01-01", "2024-01-04", "2024-01-04", "2024-01-14"]
    assert "newest value is from 2024-01-15" in tilthouse.value("select stale_reason from feed_status")
    set_clock("2024-02-01")
    provider.hours = whole
    assert first_asked() == "2024-01-04"
    assert tilthouse.value("select count(temp_air_c) from weather where start_utc::date = '2024-01-06'") == 24
    assert not tilthouse.rows("from internal.feed_gaps")


def test_rate_limits_hold_across_runs(tilthouse, provider, set_clock):
    tilthouse.set(provider.settings(backfill_years=0, min_interval_s=0.3, calls_per_day=3))
    subscribe(tilthouse, "nasa_power")
    tilthouse("run", "feeds")
    assert "rate limit allows no request" in tilthouse("run", "feeds", code=1).err
    times_s = [at_s for *_, at_s in provider.requests]
    assert len(times_s) == 3
    assert min(np.diff(times_s)) > 0.25


@pytest.mark.parametrize(
    ("feed", "path", "file", "place", "row_count"),
    [
        ("nsrdb", "/nsrdb-GOES-aggregated-v4-0-0-download.csv", "nsrdb/test_read_psm4.csv", (40.53, -108.54), 17_520),
        ("cams", "/service/wps", "cams/cams_radiation_1min_verbose.csv", (55.79, 12.53), 4),
        ("aeronet", "/cgi-bin/print_web_data_v3", "aeronet_aod/aeronet-AOD15-example.txt", (19.54, -155.58), 562),
        ("pvgis", "/seriescalc", "pvgis_tmy/tmy_45.000_8.000_2005_2023.json", (45, 8), 8760),
        ("nasa_power", "/temporal/hourly/point", "nasa_power/POWER_Point_Daily*", (29.917, 78.71), 4017),
        ("open_meteo", "/archive", "open_meteo/*", (-33.36, -66.22), 1319),
    ],
    ids=lambda value: value if value in Provider.built_in else "",
)
def test_recorded_replies(tilthouse, provider, samples, no_results, feed, path, file, place, row_count):
    (recorded,) = samples.glob(file)
    provider.files = dict.fromkeys((path, "/temporal/daily/point"), recorded.read_bytes())
    tilthouse.set(provider.settings(backfill_years=0, last_year=2023))
    subscribe(tilthouse, "aeronet:Mauna_Loa" if feed == "aeronet" else feed, place=place)
    tilthouse("run", "feeds")
    stored = tilthouse.value("select count(distinct start_utc) from (from radiation union all by name from aerosol)")
    assert stored == row_count


def test_an_interrupted_query_is_no_fault_of_the_site(tilthouse, provider, monkeypatch):
    tilthouse.set(provider.settings(backfill_years=0))
    subscribe(tilthouse, "nasa_power")
    monkeypatch.setattr("warehouse.catalog.feed_state.advance", Mock(side_effect=RuntimeError("Query interrupted")))
    tilthouse("run", "feeds", code=130)
    assert tilthouse.value("select status from job_runs where job = 'nasa_power'") == "interrupted"
