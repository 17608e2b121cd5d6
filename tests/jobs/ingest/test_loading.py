"""Loads: where they go, how they overlap, and what a bad one leaves behind."""

import gzip
import hashlib
import zipfile

import pandas as pd
import pytest

from jobs.demo import station_file
from tests.support.stations import made_up

pytestmark = [pytest.mark.one_writer, pytest.mark.topics()]
DAYS = made_up(10, 20, first="2021-03-01", days=4)
STORE_ONLY = (*DAYS.flags, "--no-refresh")
"""For the loads before a test's last, whose results nothing looks at."""
TIME, GHI, DNI = DAYS.frame().columns[:3]


def stored(tilthouse, column="ghi_w_m2"):
    return [row[column] for row in tilthouse.rows("from radiation order by start_utc")]


def test_a_bad_file_changes_nothing_and_does_not_stop_the_rest(tilthouse, tmp_path):
    tilthouse.topics = None  # or their settings would make the folder
    folder = tmp_path / "files [new]"
    (folder / "deeper").mkdir(parents=True)
    frame = DAYS.frame().astype(object)
    frame[:24].to_csv(folder / "a.csv", index=False)
    frame[48:].to_csv(folder / "deeper" / "c.csv", index=False)
    frame.loc[40, GHI] = "12O"
    frame[24:48].to_csv(folder / "b.csv", index=False)

    assert (
        "b.csv, line 18: '12O' in column 'GHI (W/m2)' is not a number"
        in tilthouse("ingest", folder / "b.csv", *DAYS.flags, code=1).err
    )
    assert not tilthouse.folder.exists()
    tilthouse("ingest", folder, *DAYS.flags, code=1)
    loads = [(row["file_name"], row["row_count"]) for row in tilthouse.rows("from loads order by load_id")]
    assert loads == [("a.csv", 24), ("c.csv", 48)]
    assert (
        tilthouse.value("select sha256 from loads where file_name = 'a.csv'")
        == hashlib.sha256((folder / "a.csv").read_bytes()).hexdigest()
    )


def test_patterns_and_archives(tilthouse, tmp_path):
    frame = DAYS.frame()
    (tmp_path / "in_1.gz").write_bytes(gzip.compress(frame[:24].to_csv(index=False).encode()))
    with zipfile.ZipFile(tmp_path / "in_2.zip", "w") as archive:
        archive.writestr("../data/x.csv", frame[24:].to_csv(index=False))
        archive.writestr("README.txt", "Thank you for your order.")
    assert "Passed over README.txt" in tilthouse("ingest", tmp_path / "in_*", *DAYS.flags).err
    assert stored(tilthouse) == list(frame[GHI])


def test_a_load_that_fails_while_it_is_stored_is_rolled_back(tilthouse):
    tilthouse.load(DAYS.frame(), *STORE_ONLY, "--site", "b", "--dataset", "d")
    days = pd.DataFrame({"station": ["a", "a", "b", "b"], "date": ["2021-05-01", "2021-05-02"] * 2, "GHI (kWh/m2)": 5})
    told = tilthouse.load(days, *DAYS.flags, "--dataset", "d", code=1).err
    assert "holds subdaily values of real dates, but this file has daily" in told
    assert [row["site"] for row in tilthouse.rows("from sites")] == ["b"]


def test_overlapping_loads_replace_the_same_intervals_and_variables_only(tilthouse):
    first = DAYS.frame()
    tilthouse.load(first[:72], *STORE_ONLY, name="first.csv")
    second = first.loc[48:, [TIME, GHI]].assign(**{GHI: first[GHI] + 1})
    second.loc[60, GHI] = -999
    assert "replacing 23 values" in tilthouse.load(second, *DAYS.flags, name="second.csv").err
    expected = [*first[GHI][:48], *second[GHI].replace(-999, first[GHI][60])]
    assert stored(tilthouse) == expected
    assert stored(tilthouse, "dni_w_m2") == [*first[DNI][:72], *[None] * 24]


def test_sources_labelled_at_start_and_end_join_on_intervals(tilthouse):
    frame = DAYS.frame()
    tilthouse.load(frame[[TIME, GHI]], *STORE_ONLY, name="start.csv")
    ends = pd.DataFrame({"end (UTC)": pd.to_datetime(frame[TIME]) + pd.Timedelta("1h"), DNI: frame[DNI]})
    tilthouse.load(ends, *DAYS.flags, name="end.csv")
    assert (stored(tilthouse), stored(tilthouse, "dni_w_m2")) == (list(frame[GHI]), list(frame[DNI]))
    assert "cut across" in tilthouse.load(ends, *DAYS.flags, "--label", "center", name="end.csv", code=1).err
    assert stored(tilthouse, "dni_w_m2") == list(frame[DNI])


def test_other_flags_replace_a_files_own_rows_and_no_others(tilthouse):
    frame = DAYS.frame()[[TIME, GHI]]
    odd_days = frame.index // 24 % 2 == 1
    tilthouse.load(frame[odd_days], *STORE_ONLY, name="odd.csv")
    tilthouse.load(frame[~odd_days], *STORE_ONLY, "--column", f"{GHI}=ghi_clear", name="even.csv")
    tilthouse.load(frame[~odd_days], *DAYS.flags, name="even.csv")
    assert stored(tilthouse) == list(frame[GHI])
    assert set(stored(tilthouse, "ghi_clear_w_m2")) == {None}
    assert tilthouse.value("select count(*) from loads") == 2


def test_a_file_read_again_on_another_clock_leaves_no_old_rows(tilthouse):
    for zone in ("-05:00", "+01:30"):
        tilthouse.load(DAYS.frame(), *DAYS.flags, "--timezone", zone)
    assert tilthouse.row("select count(*) as n, min(start_utc)::varchar as first from radiation") == {
        "n": 96,
        "first": "2021-02-28 21:30:00",
    }


def test_finer_rows_replace_the_hours_that_they_cover(tilthouse):
    tilthouse.load(DAYS.frame(), *STORE_ONLY, name="hours.csv")
    tilthouse.load(made_up(10, 20, first="2021-03-02", days=1, step_s=600).frame(), *DAYS.flags, name="minutes.csv")
    assert tilthouse.row("select count(*) as n, sum(duration_s) / 86400 as days from radiation") == {
        "n": 72 + 144,
        "days": 4,
    }


def test_a_namesake_far_away_is_refused_unless_the_site_is_named(stations, tmp_path):
    other = tmp_path / "other.csv"
    other.write_text(station_file("sand_point").read_text().replace("55.317", "55.417", 1))
    assert "11 km from the site sand_point" in stations("ingest", other, code=1).err
    assert "whose coordinates the results use" in stations("ingest", other, "--site", "sand_point", "--no-refresh").err
    assert stations.value("select latitude_deg from sites where site = 'sand_point'") == 55.317


def test_flags_correct_a_site_only_while_it_holds_that_file_alone(tilthouse):
    frame = DAYS.frame()
    for latitude in (11, 10):
        tilthouse.load(frame[:48], "--site", "s", "--lat", latitude, "--lon", 20, "--no-refresh")
    assert (
        "keeps the coordinates" in tilthouse.load(frame[48:], "--site", "s", "--lat", 12, "--lon", 20, name="b.csv").err
    )
    assert tilthouse.value("select latitude_deg from sites") == 10


def test_dry_run_tells_what_was_understood_and_stores_nothing(tilthouse):
    tilthouse.topics = None  # or their settings would make the folder
    frame = DAYS.frame().assign(Battery=12.6)
    out = tilthouse.load(frame, *DAYS.flags, "--dry-run").out
    for expected in ("table", "10.000n_20.000e", "GHI (W/m2) -> ghi in W/m2", "UTC, labelled at the start", "Battery"):
        assert expected in out
    assert "2021-02-28 23:00 to 2021-03-04 23:00 UTC; 96 60-minute rows" in out
    assert not tilthouse.folder.exists()


@pytest.mark.parametrize("site", [None, "roof"])
def test_stations_without_coordinates(tilthouse, site):
    frame = pd.concat(DAYS.frame().assign(Station=name) for name in ("East", "West"))
    assert "Give --lat and --lon" in tilthouse.load(frame, code=1).err
    tilthouse.load(frame, *DAYS.flags, *(["--site", site] if site else []))
    found = [(row["site"], row["dataset"]) for row in tilthouse.rows("from datasets order by all")]
    assert found == [
        (site, f"table_subdaily_{name}") if site else (name, "table_subdaily") for name in ("east", "west")
    ]
