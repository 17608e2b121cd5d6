"""Feeds, against a real HTTP server on loopback."""

import gzip
import os
import time
import zipfile
from datetime import UTC, datetime
from email.utils import formatdate
from itertools import pairwise

import numpy as np
import pandas as pd
import pytest

from jobs.secrets import Secrets
from tests.support.providers import FAULTS, PLACE, SECRETS
from tests.support.stations import made_up
from warehouse.db import runs
from warehouse.settings.service import Provider

pytestmark = [pytest.mark.one_writer, pytest.mark.only_light]
SERIES = """
    select count(*) as row_count, count(distinct (kind, dataset, start_utc)) as distinct_count, sum(value) as total
    from (
        select 'light' as kind, dataset, start_utc, ghi_w_m2::decimal(12, 4) as value from radiation
        union all select 'air', dataset, start_utc, aod500::decimal(12, 4) from aerosol where aod500 is not null
    )
"""
DAYS = made_up(*PLACE, first="2023-06-01", days=4).frame()
AT_PLACE = f'site = "here"\nlat = {PLACE[0]}\nlon = {PLACE[1]}\n'


@pytest.fixture
def set_clock(monkeypatch, provider):
    def set_clock(text):
        """The provider's values reach to the day before."""

        class Frozen(datetime):
            @classmethod
            def now(cls, zone):
                return datetime.fromisoformat(text).replace(hour=12, tzinfo=UTC)

        monkeypatch.setattr(runs, "datetime", Frozen)
        provider.until = pd.Timestamp(text)

    set_clock("2024-01-06")
    return set_clock


@pytest.fixture
def no_results(monkeypatch):
    monkeypatch.setattr("jobs.scheduler.tasks.is_due", lambda *_: False)


def subscribe(tilthouse, feed, site="here", place=PLACE):
    return tilthouse("site", "set", site, "--lat", place[0], "--lon", place[1], "--feed", feed, "--no-refresh")


def asked(provider, part="hourly"):
    spans = [(query["start"], query["end"]) for path, query, _, _ in provider.requests if part in path]
    provider.requests.clear()
    return spans


def assert_no_secret(tilthouse, *texts):
    stored = [
        path.read_bytes().decode("latin-1")
        for path in tilthouse.folder.rglob("*")
        if path.suffix in (".json", ".toml", ".log")
    ]
    for table in ("job_runs", "feed_status", "loads", "feed_files", "datasets"):
        stored.append(str(tilthouse.rows(f"from {table}")))
    for part in ("nsrdb-key", "meteo-key", "first+tag", "first%2Btag", "second@", "second%"):
        assert part not in " ".join([*stored, *texts])


@pytest.mark.only_light("aerosol")
def test_coordinates_alone_lead_to_an_answer(tilthouse, provider, set_clock):
    tilthouse.set(provider.settings(backfill_years=1))
    assert "`tilthouse run feeds`" in subscribe(tilthouse, "nasa_power").err
    assert "It has not run yet" in tilthouse("status", "--check", code=1).out
    out = tilthouse("run", "feeds").out
    for words in ("Best fixed tilt", "scaled from UV-A", "Aerosol"):
        assert words in out
    assert asked(provider) == [("20230101", "20231231"), ("20240101", "20240106")]
    assert tilthouse.value("select count(*) from radiation") == 8760 + 5 * 24
    assert "fresh" in tilthouse("status", "--check").out

    revision = tilthouse.value("select revision from warehouse_info")
    assert tilthouse("run", "nasa_power").out == "nasa_power: Nothing new.\n"
    assert asked(provider) == [("20230908", "20231231"), ("20240101", "20240106")]  # 120 days before the watermark
    assert tilthouse.value("select revision from warehouse_info") == revision
    tilthouse("site", "set", "here", "--name", "Here")
    assert tilthouse.value("select count(*) from job_runs where job = 'nasa_power' and status = 'ok'") == 2


@pytest.mark.parametrize("name", Provider.built_in)
def test_every_provider_under_every_fault(tilthouse, provider, set_clock, name):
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
    assert move("--feed", "none") == {"altitude_m": 1600, "row_count": 120}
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


def test_a_gap_is_asked_for_again_and_weather_does_not_stand_for_light(tilthouse, provider, set_clock, no_results):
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


def test_a_feed_refreshes_with_the_settings_of_its_end(tilthouse, provider, url_feed, monkeypatch):
    albedos = []
    monkeypatch.setattr("jobs.scheduler.tasks.is_due", lambda _, settings: albedos.append(settings.radiation.albedo))
    url_feed()
    provider.fault = lambda *_: url_feed(more="[radiation]\nalbedo = 0.8\n")
    tilthouse("run", "logger")
    assert albedos == [0.8]


@pytest.mark.parametrize("length", [4, 30, 60])
def test_a_clipped_secret_is_hidden(length):
    secret = "Sekret+0123456789/" * 4
    (secrets := Secrets()).add(secret, "number@example.org")
    assert secrets.hide(f"'bad {secret[:length]}' is not a number to use") == "'bad ***' is not a number to use"


def test_rate_limits_hold_across_runs(tilthouse, provider, set_clock):
    tilthouse.set(provider.settings(backfill_years=0, min_interval_s=0.3, calls_per_day=3))
    subscribe(tilthouse, "nasa_power")
    tilthouse("run", "feeds")
    assert "rate limit allows no request" in tilthouse("run", "feeds", code=1).err
    times_s = [at_s for *_, at_s in provider.requests]
    assert len(times_s) == 3
    assert min(np.diff(times_s)) > 0.25


@pytest.fixture
def url_feed(tilthouse, provider):
    def declare(path="/days.csv", more="", http="attempts = 3\n"):
        provider.files["/days.csv"] = DAYS.to_csv(index=False).encode()
        tilthouse.set(provider.settings(f'[feeds.logger]\nurl = "{provider.url}{path}"\n{AT_PLACE}{more}', http))

    return declare


@pytest.mark.parametrize("as_a_date", [False, True])
def test_retry_after_is_honoured(tilthouse, provider, url_feed, as_a_date):
    url_feed()
    retry_after = lambda: formatdate(time.time() + 2, usegmt=True) if as_a_date else 1  # noqa: E731
    provider.fault = lambda *_: len(provider.requests) == 1 and (429, {"Retry-After": retry_after()}, "")
    tilthouse("run", "logger")
    ((before, after),) = pairwise(at_s for *_, at_s in provider.requests)
    assert after - before >= 0.99


def test_a_long_retry_after_is_left_to_a_later_run(tilthouse, provider, url_feed):
    url_feed()
    provider.fault = lambda *_: (429, {"Retry-After": 7200}, "")
    tilthouse("run", "logger", code=1)
    assert "no request for 120 min" in tilthouse("run", "logger", code=1).err
    assert len(provider.requests) == 1


def drip(handler):
    handler.answer(200, {"Content-Length": 999}, "")
    while not handler.server.released.wait(0.02):
        handler.wfile.write(b"1")


@pytest.mark.parametrize(
    ("reply", "message", "tries"),
    [
        (drip, "no whole reply within 0.5 s", 2),
        ((200, {"Content-Encoding": "gzip"}, gzip.compress(bytes(3_000_000))), "over the limit of 1 MB", 1),
        ((200, {"Content-Length": None}, DAYS.to_csv(index=False)[:-900].rstrip()), "cut off", 2),
        ((200, {}, '{"hourly": [1, 2'), "cut off", 2),
        ((200, {}, '{"error": true, "reason": "Over quota"}'), "It says: Over quota", 1),
        ((302, {"Location": "/days.csv"}, ""), "redirects more than 5 times", 6),
        ((404, {}, "<h1>Not found</h1>"), "404: Not found.", 1),
    ],
    ids=lambda value: value if isinstance(value, str) else "",
)
def test_bad_replies(tilthouse, provider, url_feed, reply, message, tries):
    url_feed(http=f"attempts = 2\nlimit_mb = 1\ntimeout_s = {0.5 if reply is drip else 9}\n")
    provider.fault = lambda *_: reply
    assert message in tilthouse("run", "logger", code=1).err
    assert len(provider.requests) == tries
    assert not tilthouse.rows("from radiation")


def test_a_url_takes_secrets_from_the_environment_and_keeps_them_to_its_server(tilthouse, provider, url_feed):
    url_feed("/moved?mail=${TILTHOUSE_NSRDB_EMAIL}", 'headers = { X-Key = "${TILTHOUSE_NSRDB_API_KEY}" }')
    with type(provider)() as other:
        other.files = {"/days.csv.gz": gzip.compress(provider.files["/days.csv"])}
        provider.fault = lambda *_: (302, {"Location": f"{other.url}/days.csv.gz"}, "")
        outcome = tilthouse("run", "feeds")
    (_, query, headers, _), (_, _, forwarded, _) = provider.requests + other.requests
    assert (query["mail"], headers["X-Key"]) == (SECRETS["TILTHOUSE_NSRDB_EMAIL"], SECRETS["TILTHOUSE_NSRDB_API_KEY"])
    assert "X-Key" not in forwarded
    assert tilthouse.value("select count(*) from radiation") == 96
    provider.fault = lambda *_: "503"
    failed = tilthouse("run", "feeds", code=1)
    assert tilthouse.value("select is_stale from site_summary")
    assert_no_secret(tilthouse, outcome.out, outcome.err, failed.out, failed.err)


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
    subscribe(tilthouse, feed, place=place)
    tilthouse("run", "feeds")
    stored = tilthouse.value("select count(distinct start_utc) from (from radiation union all by name from aerosol)")
    assert stored == row_count


def test_a_watched_folder(tilthouse, tmp_path):
    def declare(settle_s):
        tilthouse.set(f'[feeds.inbox]\nfolder = "../inbox"\nsettle_s = {settle_s}\n{AT_PLACE}')

    declare(60)
    assert "There is no folder" in tilthouse("run", "inbox", code=1).err
    (inbox := tmp_path / "inbox").mkdir()
    DAYS[:48].to_csv(inbox / "first.csv", index=False)
    os.utime(inbox / "first.csv", (0, 0))  # as a copy that keeps its time would
    assert "Nothing new" in tilthouse("run", "inbox").out

    declare(0)
    DAYS[48:].to_csv(inbox / "second.csv.part", index=False)
    (inbox / "bad.csv").write_text("nothing,to\nsee,here\n")
    assert "bad.csv" in tilthouse("run", "inbox", code=1).err
    assert tilthouse.value("select count(*) from radiation") == 48
    assert tilthouse("run", "inbox").err == ""
    assert "1 file refused, such as bad.csv" in tilthouse("status", "--check", code=1).out

    DAYS[:48].assign(**{"DNI (W/m2)": 0}).to_csv(inbox / "bad.csv", index=False)
    (inbox / "second.csv.part").rename(inbox / "second.csv")
    tilthouse("run", "inbox")
    (inbox / "first.csv").rename(inbox / "first again.csv")
    assert "Nothing new" in tilthouse("run", "inbox").out
    assert tilthouse.row(
        "select count(*) as n, count(*) filter (dni_w_m2 > 0 and start_utc < '2023-06-03') as undone from radiation"
    ) == {"n": 96, "undone": 0}
    tilthouse("status", "--check")


@pytest.fixture
def inbox(tilthouse, tmp_path, no_results):
    tilthouse.set(f'[feeds.inbox]\nfolder = "../inbox"\nsettle_s = 0\n{AT_PLACE}')
    (tmp_path / "inbox").mkdir()
    return tmp_path / "inbox"


def test_a_file_that_is_put_back_is_loaded_again(tilthouse, inbox):
    for frame in (DAYS, DAYS.assign(**{"DNI (W/m2)": 0}), DAYS):
        frame.to_csv(inbox / "a.csv", index=False)
        tilthouse("run", "inbox")
    assert tilthouse.value("select max(dni_w_m2) from radiation") > 0


def test_no_watched_file_goes_unloaded_in_silence(tilthouse, inbox, set_clock):
    text = DAYS.to_csv(index=False)
    (inbox / "future.csv").write_text(text.replace("2023-", "2052-"))
    (inbox / "fill.csv").write_text("time,GHI (W/m2)\n" + "".join(f"2023-07-01 0{h}:00Z,-999\n" for h in range(9)))
    (inbox / "headless.csv").write_text(text.partition("\n")[2].replace("2023-", "2022-"))
    with zipfile.ZipFile(inbox / "mixed.zip", "w") as archive:
        archive.writestr("bad.csv", text + "2023-06-31 00:00,1,1,1\n")
        archive.writestr("good.csv", text)
    assert "mixed.zip: bad.csv: Line 98" in tilthouse("run", "inbox", code=1).err
    assert tilthouse.row("select count(fault) as bad, (select count(*) from radiation) as n from feed_files") == {
        "bad": 4,
        "n": 96,
    }
    (inbox / "header.csv").write_text(text.partition("\n")[0])
    tilthouse("run", "inbox")
    assert tilthouse.value("select count(*) from radiation") == 192

    tilthouse.set(f'[feeds.inbox]\nfolder = "../inbox"\nsettle_s = 3600\npattern = "busy*"\n{AT_PLACE}')
    (inbox / "busy.csv").write_text(text)
    assert "still being written" in tilthouse("run", "inbox").err
    set_clock("2024-01-07")
    assert "lower settle_s" in tilthouse("run", "inbox", code=1).err


def test_a_check_lets_go_of_what_will_not_run_again(tilthouse, provider, set_clock):
    tilthouse.set(provider.settings(backfill_years=0))
    subscribe(tilthouse, "cams")
    provider.fault = lambda *_: "503"
    tilthouse("ingest", "absent.csv", code=1)
    set_clock("2024-01-07")
    tilthouse("run", "feeds", code=1)
    tilthouse.set(provider.settings(enabled=False))
    tilthouse("status", "--check")


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ('[feeds.a]\nfolder = "x"\nurl = "http://127.0.0.1/"', "give a folder or a url"),
        ('[feeds.a]\nurl = "ftp://127.0.0.1/?key=nsrdb-key"', "feeds.a.url is not valid. It must start with http"),
        ('[feeds.a]\nfolder = "x"\nevery = "often"', 'such as "30s"'),
        ('[feeds.a]\nfolder = "x"\ntimezone = "-05:00"', "data_timezone"),
        ('[feeds.a]\nfolder = "x"\ncolumns = ["RS=sun"]', "In [feeds.a] of tilthouse.toml: There is no variable 'sun'"),
        ('[feeds.a]\nfoldr = "x"', "no setting feeds.a.foldr"),
        ('[feeds.cams]\nfolder = "x"', "the name cams is taken"),
        ('[providers.mine]\nurl = "http://127.0.0.1/"', "there is no provider mine"),
        ('[jobs.refresh]\ncron = "0 0 31 2 *"', "that day never comes"),
        ('[jobs.refresh]\ncron = "0 25 * * *"', "not a cron schedule"),
        ('[jobs.refresh]\ncron = "0 5 * * *"\ntimezone = "Mars"', "'Mars' is not a time zone"),
    ],
)
def test_bad_settings_are_named(tilthouse, text, message):
    tilthouse.set(text)
    assert message in tilthouse("run", "refresh", code=1).err
