"""Ordinary mistakes in loading, and taking them back."""

import json
import re
import shlex
import zipfile
from datetime import timedelta
from pathlib import Path

import pandas as pd
import pytest
import xlsxwriter

import tilthouse as python
from jobs.ingest import loading
from tests.support.feeds import AT_PLACE, no_results, set_clock, subscribe, url_feed  # noqa: F401
from tests.support.providers import PLACE
from tests.support.stations import made_up
from warehouse.catalog import retention
from warehouse.db.runs import utc_now
from warehouse.db.store import open_store
from warehouse.folder import Folder

pytestmark = [pytest.mark.topics()]
SKY = made_up(10, 0, first="2021-01-01", days=33)
HERE = ("--site", "a", *SKY.flags, "--no-refresh")
TIME, GHI, DNI, DHI = SKY.frame().columns


def days(first, last, *columns):
    return SKY.frame()[24 * first : 24 * last][[TIME, *(columns or [GHI])]]


def series(tilthouse):
    return tilthouse.rows("from radiation order by site, dataset, start_utc")


def count(tilthouse, column="ghi_w_m2"):
    return tilthouse.value(f"select count({column}) from radiation")


def follow(tilthouse, said):
    """Run the last command that a message advises."""
    return tilthouse(*shlex.split(re.findall(r"`tilthouse (undo[^`]*)`", said)[-1]))


@pytest.mark.one_writer
def test_correcting_a_flag_brings_back_what_the_wrong_reading_overwrote(tilthouse):
    tilthouse.load(days(0, 31), *HERE, name="january.csv")
    january = series(tilthouse)
    first_of_february = days(31, 32).assign(**{TIME: lambda day: "01/02/2021" + day[TIME].str[10:]})
    said = tilthouse.load(first_of_february, *HERE, "--date-order", "mdy").err
    assert re.search(r"replaced 1\d values of january.csv \(load 1\) with different ones; `tilthouse undo 2`", said)
    tilthouse.load(first_of_february, *HERE, "--date-order", "dmy")
    assert (series(tilthouse)[:744], count(tilthouse)) == (january, 768)
    assert [load["load_id"] for load in tilthouse.rows("from loads order by all")] == [1, 3]


@pytest.mark.one_writer
def test_correcting_a_column_does_too(tilthouse):
    tilthouse.load(days(0, 3), *HERE, name="global.csv")
    for variable in ("ghi", "dhi"):
        tilthouse.load(days(0, 3, DHI).rename(columns={DHI: "Ch2"}), *HERE, "--column", f"Ch2={variable}:W/m2")
    assert [(row["ghi_w_m2"], row["dhi_w_m2"]) for row in series(tilthouse)] == list(
        days(0, 3, GHI, DHI)[[GHI, DHI]].itertuples(index=False)
    )


@pytest.mark.one_writer
def test_undo_goes_back_a_command_at_a_time_and_can_itself_be_undone(tilthouse, tmp_path):
    tilthouse.load(days(0, 2), *HERE)
    right, site = series(tilthouse), tilthouse.row("from sites")
    for day in (1, 2):
        place = {"latitude": 10.01, "longitude": 0, "altitude": 800}
        days(day + 5, day + 6).assign(**{TIME: days(day, day + 1)[TIME].to_numpy()}, **place).to_csv(
            tmp_path / f"b{day}.csv", index=False
        )
    tilthouse("ingest", tmp_path / "b?.csv", "--site", "a")
    wrong = series(tilthouse)
    assert tilthouse.value("select altitude_m from sites") == 800
    listed = json.loads(tilthouse("loads", "--format", "json").out)
    assert [(one["added_count"], one["replaced_count"] > 8) for one in listed] == [(48, False), (0, True), (24, False)]

    said = tilthouse("undo").out
    assert "Undid 2 loads (b1.csv, b2.csv at a). 24 values went" in said
    assert (series(tilthouse), tilthouse.row("from sites")) == (right, site)
    assert "undone already; `tilthouse undo 4`" in tilthouse("undo", 2, code=1).err
    follow(tilthouse, said)
    assert (series(tilthouse), tilthouse.value("select altitude_m from sites")) == (wrong, 800)

    tilthouse("undo", "2-3")
    assert "Nothing is left of site a" in tilthouse("undo").out
    assert not tilthouse.rows("from sites") + tilthouse.rows("from data_quality") + series(tilthouse)
    assert "no command left" in tilthouse("undo", code=1).err
    assert "no load 99" in tilthouse("undo", 99, code=1).err
    assert "such as 7" in tilthouse("undo", "a", code=2).err
    assert "no site 'b'" in tilthouse("loads", "--site", "b", code=1).err


@pytest.mark.one_writer
@pytest.mark.second_tier
def test_undo_keeps_what_the_user_set_of_a_site_and_takes_back_what_flags_did(tilthouse):
    tilthouse("site", "set", "a", "--lat", 10.02, "--lon", 0, "--name", "Mine")
    tilthouse.load(days(0, 2), *HERE, "--altitude", 30)
    tilthouse("site", "set", "a", "--altitude", 50)
    tilthouse("undo")
    assert tuple(tilthouse.row("select name, latitude_deg, altitude_m from sites").values()) == ("Mine", 10.02, 50)


@pytest.mark.one_writer
@pytest.mark.parametrize("blank", ["", -9999])
def test_a_new_version_replaces_the_earlier_within_its_span_blanks_included(tilthouse, blank):
    tilthouse.load(days(2, 3, DHI).rename(columns={DHI: GHI}), *HERE, name="other.csv")
    others = series(tilthouse)
    tilthouse.load(days(0, 4), *HERE, "--clock-shift", 30)
    corrected = days(0, 4).astype({GHI: object})
    corrected.loc[48:, GHI] = blank
    said = tilthouse.load(corrected, *HERE[:-1]).err
    assert "changed and 24 went; `tilthouse undo 3`" in said
    assert (count(tilthouse), series(tilthouse)[48:72]) == (72, others)
    assert tilthouse.value("select clock_shift_min from datasets") == 0
    assert "already loaded" in tilthouse.load(corrected, *HERE).err
    follow(tilthouse, said)
    assert [row["ghi_w_m2"] for row in series(tilthouse)] == list(days(0, 4)[GHI])


@pytest.mark.one_writer
def test_values_outside_the_new_span_stay_with_a_note_until_replace_drops_them(tilthouse):
    tilthouse.load(days(0, 2).replace("2021", "2020", regex=True), *HERE)
    said = tilthouse.load(days(0, 2), *HERE).err
    assert "between 2020-01-01 00:00 and 2020-01-03 00:00 UTC. They stay" in said
    assert count(tilthouse) == 96
    assert "0 changed and 48 went" in tilthouse.load(days(0, 2), *HERE, "--replace").err
    assert (count(tilthouse), tilthouse.value("select year(first_utc) from datasets")) == (48, 2021)
    for flags in ([], ["--replace"]):
        assert "already loaded" in tilthouse.load(days(0, 2), *HERE, *flags).err
    tilthouse("undo")
    assert count(tilthouse) == 96


@pytest.mark.one_writer
def test_a_file_that_only_shares_a_name_is_no_version(tilthouse, tmp_path):
    (tmp_path / "2").mkdir()
    tilthouse.load(days(0, 2), *HERE)
    tilthouse.load(days(0, 2, DHI), *HERE)
    assert (count(tilthouse), count(tilthouse, "dhi_w_m2")) == (48, 48)
    assert "Note" not in tilthouse.load(days(5, 6), *HERE, name="2/table.csv").err
    gappy = days(0, 2).assign(**{GHI: lambda rows: rows[GHI].where(rows.index != 12)})
    assert "between 2021-01-01 12:00 and 2021-01-07 00:00" in tilthouse.load(gappy, *HERE, name="2/table.csv").err
    assert count(tilthouse) == 72
    tilthouse.load(gappy, *HERE, "--replace", name="2/table.csv")
    assert (count(tilthouse), count(tilthouse, "dhi_w_m2")) == (47, 48)


@pytest.mark.one_writer
def test_a_providers_fill_value_in_a_file_replaces_no_real_one(tilthouse, tmp_path):
    head = "-BEGIN HEADER-\nNASA/POWER Daily Data\nLocation: Latitude 10 Longitude 0\n-END HEADER-\n"
    for second in (5.5, -999):
        rows = f"YEAR,MO,DY,ALLSKY_SFC_SW_DWN\n2021,1,1,5.1\n2021,1,2,{second}\n2021,1,3,5.2\n"
        (tmp_path / "power.csv").write_text(head + rows)
        tilthouse("ingest", tmp_path / "power.csv", "--column", "ALLSKY_SFC_SW_DWN=ghi:kWh/m2/day", *HERE)
    assert (count(tilthouse), tilthouse.value("select source from datasets")) == (3, "nasa_power")


@pytest.mark.one_writer
def test_a_file_is_corrected_though_its_new_content_was_loaded_from_elsewhere(tilthouse):
    gappy = days(0, 2).drop(index=range(20, 30))
    for frame, name in ((days(0, 2), "table.csv"), (gappy, "copy.csv"), (gappy, "table.csv")):
        tilthouse.load(frame, *HERE, name=name)
    assert count(tilthouse) == 38


@pytest.mark.one_writer
def test_a_workbooks_new_version_covers_the_time_between_its_sheets(tilthouse, tmp_path):
    def load(*sheets):
        with xlsxwriter.Workbook(tmp_path / "book.xlsx") as workbook:
            for frame in sheets:
                sheet = workbook.add_worksheet()
                for at, row in enumerate([frame.columns, *frame.itertuples(index=False)]):
                    sheet.write_row(at, 0, row)
        return tilthouse("ingest", tmp_path / "book.xlsx", *HERE).err

    load(days(0, 1), days(1, 2))
    assert "Note" not in load(days(0, 1), days(1, 2), days(2, 3))
    assert "1 sheet without values" in load(days(0, 1), days(1, 2).assign(**{GHI: ""}), days(2, 3))
    assert count(tilthouse) == 48


@pytest.mark.one_writer
@pytest.mark.second_tier
def test_replace_drops_a_station_that_the_new_version_lacks(tilthouse):
    north, south = (days(0, 1).assign(station=name, latitude=at, longitude=0) for name, at in (("N", 11), ("S", 9)))
    tilthouse.load(pd.concat([north, south]), "--no-refresh")
    tilthouse.load(north, "--site", "n", "--replace", "--no-refresh")
    assert "lacks, in s/table_subdaily. They stay" in tilthouse.load(north, "--no-refresh").err
    said = tilthouse.load(north, "--replace", "--no-refresh").err
    assert tilthouse.value("select list(distinct site) from radiation") == ["n"]
    said = follow(tilthouse, said).out
    assert count(tilthouse) == 48
    follow(tilthouse, said)
    assert count(tilthouse) == 24


@pytest.mark.one_writer
@pytest.mark.usefixtures("no_results")
def test_a_watched_file_counts_though_another_had_its_values(tilthouse):
    tilthouse.set('[feeds.logger]\nfolder = "inbox"\nsettle_s = 0\nsite = "a"\n')
    tilthouse.load(days(0, 2), *HERE)
    (tilthouse.folder / "inbox").mkdir()
    days(0, 1).to_csv(tilthouse.folder / "inbox" / "first_day.csv", index=False)
    tilthouse("run", "logger")
    tilthouse("undo", 1)
    assert count(tilthouse) == 24


@pytest.mark.one_writer
@pytest.mark.usefixtures("no_results")
def test_a_download_that_was_undone_is_not_loaded_again(tilthouse, url_feed):  # noqa: F811
    url_feed()
    for command in (["run", "logger"], ["undo"], ["run", "logger"]):
        tilthouse(*command)
    assert count(tilthouse) == 0


@pytest.mark.one_writer
def test_a_load_without_a_path_is_a_version_only_if_its_values_agree(tilthouse):
    tilthouse.load(days(0, 4, GHI, DHI), *HERE)
    with open_store(Folder(tilthouse.folder)) as store, store.change():
        store.connection.execute("update internal.ledger set path_hash = null, history = 'untraced'")
    tilthouse.load(days(0, 1, DHI).rename(columns={DHI: GHI}), *HERE)
    assert count(tilthouse, "dhi_w_m2") == 96
    tilthouse.load(days(0, 4), *HERE)
    assert count(tilthouse, "dhi_w_m2") == 0


@pytest.mark.second_tier
def test_a_removed_site_comes_back_whole_though_other_commands_came_between(tilthouse, tmp_path):
    tilthouse.load(days(0, 3, GHI, DNI), *HERE)
    tilthouse.load(days(3, 4), *HERE, "--dataset", "second", name="second.csv")
    (tmp_path / "ridge.csv").write_text("azimuth,elevation\n0,5\n120,18\n240,12\n")
    tilthouse("site", "set", "a", "--horizon", tmp_path / "ridge.csv", "--albedo", 0.3, "--primary", "second")
    tilthouse("site", "set", "b", "--lat", 10.1, "--lon", 0, "--aerosol-from", "a")
    tables = ("sites", "horizons", "radiation", "loads", "datasets", "data_quality")
    before = [tilthouse.rows(f"from {table} order by all") for table in tables]
    for flags in (["--dataset", "second"], []):
        said = tilthouse("site", "remove", "a", *flags).err
        assert count(tilthouse) == (72 if flags else 0)
        tilthouse("site", "set", "c", "--lat", 0, "--lon", 0, "--no-refresh")
        tilthouse("site", "remove", "c", "--no-refresh")
        follow(tilthouse, said)
        assert [tilthouse.rows(f"from {table} order by all") for table in tables] == before


@pytest.mark.one_writer
def test_a_removed_site_does_not_merge_with_another_that_took_its_id(tilthouse):
    tilthouse.load(days(0, 1), *HERE)
    said = tilthouse("site", "remove", "a").err
    tilthouse("site", "set", "a", "--lat", 20, "--lon", 0)
    assert "1,112 km from the removed one" in tilthouse("undo", code=1).err
    tilthouse("site", "remove", "a")
    follow(tilthouse, said)
    assert (count(tilthouse), tilthouse.value("select latitude_deg from sites")) == (24, 10)


@pytest.mark.second_tier
def test_a_restore_is_undone_and_made_again(tilthouse, tmp_path):
    tilthouse.load(days(0, 1), *HERE)
    tilthouse("backup", tmp_path / "one_day.zip")
    tilthouse.load(days(1, 2), *HERE, name="more.csv")
    assert "`tilthouse undo 3`" in tilthouse("restore", tmp_path / "one_day.zip").out
    assert count(tilthouse) == 24
    said = tilthouse("undo").out
    assert count(tilthouse) == 48
    follow(tilthouse, said)
    assert count(tilthouse) == 24
    tilthouse("undo")
    assert (count(tilthouse), "Undid load 2" in tilthouse("undo").out) == (48, True)


@pytest.mark.one_writer
@pytest.mark.second_tier
def test_what_was_taken_away_is_kept_for_ninety_days_and_what_a_file_displaced_for_good(tilthouse, monkeypatch):
    tilthouse.load(days(0, 1), *HERE, name="first.csv")
    first = series(tilthouse)
    tilthouse.load(days(0, 1, DHI).rename(columns={DHI: GHI}), *HERE)
    tilthouse.load(days(0, 1), "--site", "b", *SKY.flags, "--no-refresh")
    tilthouse("site", "remove", "b", "--no-refresh")
    for days_later, is_kept in ((89, True), (91, False)):
        monkeypatch.setattr(retention, "utc_now", lambda later=days_later: utc_now() + timedelta(days=later))
        tilthouse("refresh")
        for table in ("ledger", "load_spans", "displaced"):
            assert bool(tilthouse.rows(f"from internal.{table} where site = 'b'")) == is_kept
    assert "more than 90 days old" in tilthouse("undo", code=1).err
    tilthouse("undo", 2)
    assert series(tilthouse) == first


@pytest.mark.one_writer
@pytest.mark.usefixtures("no_results")
@pytest.mark.second_tier
def test_a_watched_files_history_levels_off_and_its_blanks_count(tilthouse, monkeypatch):
    monkeypatch.setattr(retention, "KEPT_REVISIONS", 2)
    monkeypatch.setattr(retention, "_FORGOTTEN_AT_ONCE", 2)
    tilthouse.set(f'[feeds.logger]\nfolder = "inbox"\nsettle_s = 0\n{AT_PLACE}')
    (inbox := tilthouse.folder / "inbox").mkdir()
    readings = made_up(*PLACE, days=1).frame()[[TIME]]
    sizes = []
    for version in range(7):
        readings.assign(**{"air temp (C)": version}).to_csv(inbox / "log.csv", index=False)
        tilthouse("run", "logger")
        sizes.append(tilthouse.value("select count(*) from internal.displaced"))
    assert (max(sizes), tilthouse.value("select count(*) from loads")) == (3 * 24, 4)
    readings.assign(**{"air temp (C)": [6] * 12 + [None] * 12}).to_csv(inbox / "log.csv", index=False)
    tilthouse("run", "logger")
    assert tilthouse.value("select count(temp_air_c) from weather") == 12
    tilthouse("undo")
    (inbox / "log.csv").touch()
    tilthouse("run", "logger")
    assert tilthouse.value("select count(temp_air_c) from weather") == 24


@pytest.mark.one_writer
@pytest.mark.usefixtures("no_results", "set_clock")
@pytest.mark.second_tier
def test_a_providers_data_stays_through_a_small_move_and_returns_after_a_large_one(tilthouse, provider):
    tilthouse.set(provider.settings())
    subscribe(tilthouse, "nasa_power")
    tilthouse("run", "nasa_power")
    fetched = series(tilthouse)
    for north_deg, is_kept in ((0.001, True), (0.008, True), (0.016, False), (0, True)):
        said = tilthouse("site", "set", "here", "--lat", PLACE[0] + north_deg, "--no-refresh").err
        assert (series(tilthouse), "set aside" in said) == ((fetched, False) if is_kept else ([], True))
    assert fetched


@pytest.fixture
def meanwhile(monkeypatch):
    """Run another command just before an ingest takes the lock."""

    def meanwhile(command):
        def after_it(*arguments):
            monkeypatch.setattr(loading, "open_store", opener)
            command()
            return opener(*arguments)

        opener = loading.open_store
        monkeypatch.setattr(loading, "open_store", after_it)

    return meanwhile


def test_an_ingest_keeps_what_was_set_while_it_read(tilthouse, meanwhile):
    tilthouse.load(days(0, 1), *HERE)
    meanwhile(lambda: python.Warehouse(tilthouse.folder).set_site("a", latitude_deg=10.1, refresh=False))
    tilthouse.load(days(1, 2), "--site", "a", "--no-refresh", name="more.csv")
    assert tilthouse.value("select latitude_deg from sites") == 10.1


def test_two_first_ingests_at_once_do_not_merge_namesakes(tilthouse, meanwhile):
    def san_jose(latitude):
        return days(0, 1).assign(station="San Jose", latitude=latitude, longitude=0)

    meanwhile(lambda: python.Warehouse(tilthouse.folder).ingest(san_jose(1), refresh=False))
    assert "1,001 km from the site san_jose" in tilthouse.load(san_jose(10), code=1).err
    assert (tilthouse.value("select latitude_deg from sites"), count(tilthouse)) == (1, 24)


def test_python_lists_and_undoes_in_its_own_words(tilthouse):
    tilthouse.set("")
    house, at = python.Warehouse(tilthouse.folder), {"site": "a", "latitude_deg": 10, "longitude_deg": 0}
    house.ingest(days(0, 2), refresh=False, **at)
    result = house.ingest(days(0, 1, DHI).rename(columns={DHI: GHI}), refresh=False, **at)
    assert any(one.code == "replaced_values" and "undo(2) takes" in one.message for one in result.warnings)
    assert "undo(3) reverses this" in house.undo(2).message
    assert house.loads(all=True)["status"].to_list() == ["active", "undone", "active"]
    assert house.loads("a")["added_count"].to_list() == [48]


@pytest.mark.second_tier
@pytest.mark.parametrize("version", [3, 4])
def test_loads_of_an_earlier_format_are_undone_but_say_what_is_lost(tilthouse, version):
    with zipfile.ZipFile(Path(__file__).parents[2] / "warehouse" / "released" / f"format_{version}.zip") as archive:
        archive.extractall(tilthouse.folder)
    tilthouse.set("")
    before = series(tilthouse)
    outcome = tilthouse("undo")
    assert "cannot be brought back" in outcome.err
    assert len(series(tilthouse)) < len(before)
    follow(tilthouse, outcome.out)
    assert series(tilthouse) == before
