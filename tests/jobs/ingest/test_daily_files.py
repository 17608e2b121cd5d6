"""Daily files from one logger share one clock, though it is stated nowhere."""

import random

import numpy as np
import pandas as pd
import pytest

from tests.support.stations import station

pytestmark = [pytest.mark.one_writer, pytest.mark.topics()]
YEAR = station("greensboro")
START = pd.Timestamp("2021-01-01")
UTC_START = START + pd.Timedelta(hours=5)
FLAGS = ("--site", "roof", *YEAR.flags, "--no-refresh")
MISLEADING = [241, 250, 41, 156, 282]
"""The days whose sunrise and sunset are furthest from the sun's."""
CLEAR = 62


@pytest.fixture
def write(tmp_path):
    """Some days of a real year as one file, in standard time or so many hours ahead of it."""
    (inbox := tmp_path / "inbox").mkdir()

    def write(day, count=1, ahead_h=0, ghi=None):
        hours = np.arange(24 * day, 24 * (day + count))
        times = START + pd.to_timedelta(hours + ahead_h, unit="h")
        path = inbox / f"{len(list(inbox.iterdir())):03d}.csv"
        values = YEAR.ghi[hours] if ghi is None else ghi
        pd.DataFrame({"time": times, "GHI (W/m2)": values}).to_csv(path, index=False)
        return path

    return write


def assert_holds(tilthouse, days, conventions=1):
    hours = [hour for day in sorted(days) for hour in range(24 * day, 24 * day + 24)]
    rows = tilthouse.rows("select start_utc, ghi_w_m2 from radiation order by start_utc")
    assert [tuple(row.values()) for row in rows] == [
        (UTC_START + pd.Timedelta(hours=hour), YEAR.ghi[hour]) for hour in hours
    ]
    assert tilthouse.value("select count(distinct time_convention) from loads") == conventions


@pytest.mark.parametrize("way", ["command", "watched folder"])
def test_a_misleading_first_day_is_outvoted_by_the_files_with_it(tilthouse, write, way):
    days = [*MISLEADING, *range(200, 206)]
    (inbox,) = {write(day).parent for day in days}
    if way == "command":
        tilthouse("ingest", inbox, *FLAGS)
    else:
        place = f"lat = {YEAR.place[0]}\nlon = {YEAR.place[1]}"
        tilthouse.set(f'[feeds.inbox]\nfolder = "../inbox"\nsettle_s = 0\nsite = "roof"\n{place}')
        tilthouse("run", "inbox")
    assert_holds(tilthouse, days)


def test_misleading_days_follow_the_stored_ones(tilthouse, write):
    tilthouse("ingest", write(CLEAR), *FLAGS)
    for day in MISLEADING:
        assert "like the site's earlier files" in tilthouse("ingest", write(day), *FLAGS).err
    assert_holds(tilthouse, [CLEAR, *MISLEADING])


def test_a_first_day_without_sun_takes_the_clock_of_the_rest(tilthouse, write):
    dark = write(CLEAR - 1, ahead_h=5, ghi=0)
    tilthouse("ingest", dark, write(CLEAR, ahead_h=5), *FLAGS)
    assert tilthouse.value("select list(distinct time_convention) from loads") == ["UTC, labelled at the start"]


def test_a_wrong_first_guess_is_refused_by_a_clear_day_and_the_advice_mends_it(tilthouse, write):
    first, second = write(MISLEADING[0]), write(CLEAR)
    tilthouse("ingest", first, *FLAGS)
    assert "Its sunlight fits UTC-05:00, labelled at the start" in tilthouse("ingest", second, *FLAGS, code=1).err
    tilthouse("ingest", first, second, *FLAGS, "--timezone", "-05:00", "--label", "start")
    assert_holds(tilthouse, [MISLEADING[0], CLEAR])


def test_a_wrong_first_guess_is_found_out_by_weeks_of_cloudy_days(tilthouse, write):
    tilthouse("ingest", write(MISLEADING[0]), *FLAGS)
    cloudy = [write(day) for day in range(89, 111)]
    assert "together they fit UTC-05:00, labelled at the start" in tilthouse("ingest", *cloudy, *FLAGS, code=1).err


def test_another_clock_is_noticed(tilthouse, write):
    tilthouse("ingest", write(0, 8), *FLAGS)
    assert "summer time" in tilthouse("ingest", write(CLEAR, ahead_h=1), *FLAGS, code=1).err
    assert "unlike the site's earlier files" in tilthouse("ingest", write(CLEAR, ahead_h=5), *FLAGS).err
    assert "unlike the site's earlier files" in tilthouse("ingest", write(250, 20, ahead_h=1), *FLAGS).err
    assert_holds(tilthouse, [*range(8), CLEAR, *range(250, 270)], conventions=3)


@pytest.mark.parametrize("offset", ["", "-05:00"])
def test_a_day_that_lacks_its_first_row_is_not_taken_to_be_labelled_at_the_end(tilthouse, offset):
    times = pd.date_range(START, periods=2 * 144, freq="10min").strftime(f"%Y-%m-%dT%H:%M{offset}")
    frame = pd.DataFrame({"time": times, "temp_air (C)": 20})
    tilthouse.load(frame[:144], *FLAGS)
    tilthouse.load(frame[145:], *FLAGS, name="next.csv")
    assert tilthouse.value("select max(start_utc) from weather") == UTC_START + pd.Timedelta(days=2, minutes=-10)


@pytest.mark.second_tier
def test_a_season_of_daily_files_in_any_order(tilthouse, write):
    days = random.Random(0).sample(range(365), 60)
    tilthouse("ingest", *map(write, days), *FLAGS)
    assert_holds(tilthouse, days)


def test_a_zone_is_never_mistaken_for_the_one_a_day_ahead(rows):
    alaska = station("sand_point")
    for day in range(340, 356):
        hours = np.arange(24 * day, 24 * day + 24)
        frame = pd.DataFrame({"time": START + pd.to_timedelta(hours, unit="h"), "GHI (W/m2)": alaska.ghi[hours]})
        found = rows(frame.to_csv(index=False), at=alaska.place)["start_utc"][0]
        assert abs(found - frame["time"][0] - pd.Timedelta(hours=9)) <= pd.Timedelta(hours=2)
