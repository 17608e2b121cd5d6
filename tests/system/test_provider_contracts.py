"""What each provider asks of its clients, and its ways of failing, against an HTTP server on loopback."""

import json
import threading
import time

import pandas as pd
import pytest

from jobs.feeds.providers import power_cell
from tests.support.feeds import asked, subscribe
from warehouse.catalog.sites import Site

pytestmark = [pytest.mark.one_writer, pytest.mark.topics, pytest.mark.usefixtures("no_results", "set_clock")]

STATIONS = (
    b"AERONET_Database_Site_List,Num=3,Date_Generated=06:01:2024\n"
    b"Site_Name,Longitude(decimal_degrees),Latitude(decimal_degrees),Elevation(meters)\n"
    b"Table_Mountain,-105.000000,40.100000,1689.000000\nSao_Paulo,-46.7,-23.6,786\nTucson,-111.0,32.2,779\n"
)


def test_an_unknown_station_is_not_asked_for_and_near_ones_are_suggested(tilthouse, provider):
    tilthouse.set(provider.settings(backfill_years=0))
    provider.files["/aeronet_locations_v3.txt"] = STATIONS
    subscribe(tilthouse, "aeronet:table_montain")
    subscribe(tilthouse, "aeronet:SaoPaulo", "remote", (0, 0))
    err = " ".join(tilthouse("run", "feeds", code=1).err.split())
    assert [path for path, *_ in provider.requests] == ["/aeronet_locations_v3.txt"]
    assert "Similar names: Table_Mountain (11 km)" in err
    assert "Similar names: Sao_Paulo" in err
    assert "None is within 50 km" in err

    tilthouse(*err.partition("`tilthouse ")[2].partition("`")[0].split(), "--no-refresh")
    tilthouse("site", "set", "remote", "--feed", "none", "--no-refresh")
    tilthouse("run", "feeds")
    assert tilthouse.value("select distinct site from aerosol") == "here"


def test_the_whole_networks_reply_is_stopped_at_its_first_row(tilthouse, provider):
    def whole_network(handler):
        handler.answer(200, {"Content-Length": None}, "AERONET Data Download\nAERONET_Site,Date(dd:mm:yyyy)\n")
        try:
            for _ in range(1000):
                handler.wfile.write(b"Cuiaba,01:01:2024,12:00:00,0.2\n" * 3000)
        except OSError:
            was_cut_short.set()

    was_cut_short = threading.Event()
    tilthouse.set(provider.settings(backfill_years=2))
    subscribe(tilthouse, "aeronet:Nowhere")
    provider.fault = lambda path, _: "print_web" in path and whole_network
    assert "does not know the station 'Nowhere': it sent rows of 'Cuiaba'" in tilthouse("run", "feeds", code=1).err
    assert was_cut_short.wait(10)
    assert sum("print_web" in path for path, *_ in provider.requests) == 1
    assert not tilthouse.rows("from aerosol")


@pytest.mark.parametrize(
    ("one", "other", "is_shared"),
    [
        ((40.26, -105.93), (40.74, -105.32), True),
        ((-33.3, -70.4), (-33.7, -70.9), True),
        ((40.9, -105.5), (41.1, -105.5), False),  # one weather cell, two solar cells
        ((40.5, -104.9), (40.5, -105.1), False),
        ((40.2, -105.5), (40.3, -105.5), False),  # one solar cell, two weather cells
        ((40.5, -105.3), (40.5, -105.33), False),
        ((40.0, -105.5), (40.1, -105.5), False),  # on an edge
        ((-0.1, -78.5), (0.1, -78.5), False),
    ],
)
def test_powers_two_grids(one, other, is_shared):
    assert (power_cell(Site("a", "a", *one)) == power_cell(Site("b", "b", *other))) == is_shared


def test_sites_of_a_cell_share_powers_replies(tilthouse, provider):
    places = {"a": (40.26, -105.93), "b": (40.74, -105.32), "c": (40.24, -105.93)}  # b is 74 km from a, and c 2 km
    tilthouse.set(provider.settings(backfill_years=0))
    for site, place in places.items():
        subscribe(tilthouse, "nasa_power", site, place)
    assert "km" not in tilthouse("run", "feeds").err
    assert sorted(query["latitude"] for _, query, *_ in provider.requests) == ["40.2400"] * 2 + ["40.2600"] * 2
    assert tilthouse.value("select list(n) from (select count(*) as n from radiation group by site)") == [120] * 3
    for load in tilthouse.rows("select *, options ->> 'feed_place' as place from internal.ledger"):
        place = places[load["site"]]
        assert load["place"] == "{:.4f},{:.4f},".format(*place)
        assert (load["latitude_deg"], load["longitude_deg"], load["altitude_m"]) == (*place, None)
    assert tilthouse.value("select count(altitude_m) from sites") == 0

    elsewhere = {"geometry": {"coordinates": [-105.5, 45.0]}, "properties": {"parameter": {"T2M": {"2024010500": 1}}}}
    elsewhere |= {"header": {"time_standard": "UTC"}, "parameters": {"T2M": {"units": "C"}}}
    provider.files["/temporal/hourly/point"] = json.dumps(elsewhere).encode()
    tilthouse("run", "feeds", code=1)
    assert tilthouse.value("select count(*) from feed_status where stale_reason like '%km from the site%'") == 3


def test_powers_revisions_are_fetched_weekly_and_for_a_cell_at_once(tilthouse, provider, set_clock):
    def run_on(day):
        set_clock(day)
        tilthouse("run", "feeds")
        return asked(provider)

    tilthouse.set(provider.settings(backfill_years=0, refetch_days=20))
    provider.uv_until = pd.Timestamp("2024-02-01")
    subscribe(tilthouse, "nasa_power", "a", (40.3, -105.5))
    assert run_on("2024-03-01") == [("20240101", "20240301")]
    provider.warming_c = 5
    assert run_on("2024-03-02") == [("20240229", "20240302")]
    subscribe(tilthouse, "nasa_power", "b", (40.4, -105.5))
    assert run_on("2024-03-03") == [("20240101", "20240303")]
    assert run_on("2024-03-09") == [("20240302", "20240309")]
    provider.warming_c = 7
    assert run_on("2024-03-10") == [("20240112", "20240310")]  # 20 days before the end of UV, which lags
    assert tilthouse.value("select min(temp_air_c) from weather where start_utc >= '2024-01-12'") == 17


@pytest.mark.parametrize("rows", ["", "time,shortwave_radiation\n2024-01-01T00:00,1", '{"hourly": {"time": ['])
def test_open_meteos_error_within_a_reply_is_retried(tilthouse, provider, rows):
    tilthouse.set(provider.settings(backfill_years=0))
    subscribe(tilthouse, "open_meteo")
    broken = (200, {}, f"{rows}Unexpected error while streaming data: timeoutReached")
    provider.fault = lambda *_: len(provider.requests) == 1 and broken
    assert "timeoutReached" in tilthouse("run", "feeds").err
    assert tilthouse.value("select count(*) from radiation") == 120


@pytest.mark.parametrize(
    ("reason", "until"),
    [
        ("Minutely API request limit exceeded. Please try again in one minute.", "2024-01-06 12:21"),
        ("Hourly API request limit exceeded. Please try again in the next hour.", "2024-01-06 13:01"),
        ("Daily API request limit exceeded. Please try again tomorrow.", "2024-01-07 00:01"),
    ],
)
def test_open_meteos_wait_is_read_from_its_words(tilthouse, provider, monkeypatch, reason, until):
    tilthouse.set(provider.settings(http="longest_wait_s = 10\n", backfill_years=0))
    subscribe(tilthouse, "open_meteo")
    provider.fault = lambda *_: (429, {}, json.dumps({"error": True, "reason": reason}))
    for now in (pd.Timestamp("2024-01-06 12:20"), pd.Timestamp(until) - pd.Timedelta("20s")):
        monkeypatch.setattr(time, "time", now.timestamp)
        tilthouse("run", "feeds", code=1)
        assert len(provider.requests) == 1
    provider.fault = lambda *_: None
    monkeypatch.setattr(time, "time", pd.Timestamp(until).timestamp)
    tilthouse("run", "feeds")


@pytest.mark.parametrize(
    ("feed", "key", "refusal", "first_asked"),
    [
        ("nsrdb", "names", '{"errors": ["Invalid value(s)"]}', [2027, 2026, 2025]),
        ("pvgis", "startyear", '{"message": "Please, enter an integer between 2005 and 2025."}', [2027, 2025]),
    ],
)
def test_a_newly_released_year_is_found(tilthouse, provider, set_clock, feed, key, refusal, first_asked):
    def run_on(day, released):
        set_clock(day)
        provider.fault = lambda _, query: (
            int(query[key]) > released and (400, {}, refusal.replace("2025", str(released)))
        )
        provider.requests.clear()
        return tilthouse("run", "feeds").err, [int(query[key]) for _, query, *_ in provider.requests]

    tilthouse.set(provider.settings(backfill_years=1))
    subscribe(tilthouse, feed)
    said, years = run_on("2028-03-01", 2025)
    assert years == first_asked
    assert f"{feed} has no year after 2025 yet" in said
    assert run_on("2028-03-02", 2026) == ("", [])
    assert run_on("2028-03-08", 2026)[1] == [2027, 2026]
    assert tilthouse.value("select list(distinct year(start_utc) order by year(start_utc)) from radiation") == [
        2025,
        2026,
    ]
    tilthouse("status")

    tilthouse.set(provider.settings(backfill_years=1, last_year=2026))
    assert run_on("2028-04-01", 2027) == ("", [])


def test_a_bad_key_is_not_taken_for_a_year_that_is_not_out(tilthouse, provider, set_clock):
    set_clock("2028-03-01")
    tilthouse.set(provider.settings())
    subscribe(tilthouse, "nsrdb")
    provider.fault = lambda *_: (403, {}, '{"error": {"code": "API_KEY_INVALID"}}')
    assert "API_KEY_INVALID" in tilthouse("run", "feeds", code=1).err
    assert len(provider.requests) == 1
