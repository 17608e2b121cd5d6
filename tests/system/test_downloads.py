"""Feeds that download, from a server on loopback."""

import gzip
import time
from email.utils import formatdate
from itertools import pairwise

import pytest

from tests.support.feeds import DAYS, asked, assert_no_secret, subscribe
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
    assert asked(provider) == [("20240105", "20240106")]
    assert tilthouse.value("select revision from warehouse_info") == revision
    tilthouse("site", "set", "here", "--name", "Here")
    assert tilthouse.value("select count(*) from job_runs where job = 'nasa_power' and status = 'ok'") == 2


def test_a_feed_refreshes_with_the_settings_of_its_end(tilthouse, provider, url_feed, monkeypatch):
    albedos = []
    monkeypatch.setattr("jobs.scheduler.work.is_due", lambda _, settings: albedos.append(settings.radiation.albedo))
    url_feed()
    provider.fault = lambda *_: url_feed(more="[radiation]\nalbedo = 0.8\n")
    tilthouse("run", "logger")
    assert albedos == [0.8]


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


def test_a_check_lets_go_of_what_will_not_run_again(tilthouse, provider, set_clock):
    tilthouse.set(provider.settings(backfill_years=0))
    subscribe(tilthouse, "cams")
    provider.fault = lambda *_: "503"
    tilthouse("ingest", "absent.csv", code=1)
    set_clock("2024-01-07")
    tilthouse("run", "feeds", code=1)
    tilthouse.set(provider.settings(enabled=False))
    tilthouse("status", "--check")
