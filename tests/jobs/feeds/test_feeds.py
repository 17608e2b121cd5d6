"""Feeds of URLs and folders, downloads, and the settings of feeds."""

import gzip
import os
import time
import zipfile
from email.utils import formatdate
from itertools import pairwise

import pytest

from jobs.secrets import Secrets
from tests.support.feeds import AT_PLACE, DAYS, asked, assert_no_secret, subscribe
from tests.support.providers import SECRETS

pytestmark = [pytest.mark.one_writer, pytest.mark.topics]


@pytest.mark.topics("aerosol")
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
