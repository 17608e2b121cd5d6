"""What the tests of feeds share."""

from datetime import UTC, datetime

import pandas as pd
import pytest

from tests.support.providers import PLACE
from tests.support.stations import made_up
from warehouse.db import runs

SERIES = """
    select count(*) as row_count, count(distinct (kind, dataset, start_utc)) as distinct_count, sum(value) as total
    from (
        select 'ghi' as kind, dataset, start_utc, ghi_w_m2::decimal(12, 4) as value from radiation
        union all select 'aod', dataset, start_utc, aod500::decimal(12, 4) from aerosol where aod500 is not null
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
    monkeypatch.setattr("jobs.scheduler.work.is_due", lambda *_: False)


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
        assert part not in " ".join([*stored, *texts]), part


@pytest.fixture
def url_feed(tilthouse, provider):
    def declare(path="/days.csv", more="", http="attempts = 3\n"):
        provider.files["/days.csv"] = DAYS.to_csv(index=False).encode()
        tilthouse.set(provider.settings(f'[feeds.logger]\nurl = "{provider.url}{path}"\n{AT_PLACE}{more}', http))

    return declare
