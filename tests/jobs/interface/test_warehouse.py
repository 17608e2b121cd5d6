"""`Warehouse`: results as data, failures as errors, and nothing printed."""

import logging
import shutil
import zipfile

import numpy as np
import pandas as pd
import polars as pl
import pvlib
import pytest

from jobs import refresh
from jobs.demo import station_file
from jobs.feedback import log
from jobs.interface.warehouse import Warehouse
from jobs.interface.weather import read
from warehouse import TilthouseError

pytestmark = pytest.mark.topics

DAYS = pd.date_range("2021-01-01", "2021-12-31")
DAILY = pd.DataFrame({"date": DAYS, "GHI (kWh/m2/day)": 4 + DAYS.day % 3})
PLACE = {"latitude_deg": 5, "longitude_deg": 0}


@pytest.fixture
def house(tilthouse, capsys, monkeypatch):
    """An empty one, in a process whose logging is as Python starts it. The test fails if anything is printed."""
    monkeypatch.setattr(log, "handlers", [])
    monkeypatch.setattr(log, "propagate", False)  # so that pytest's handlers do not stand in for ours
    monkeypatch.setattr(log, "level", logging.NOTSET)
    capsys.readouterr()
    yield Warehouse(tilthouse.folder)
    assert capsys.readouterr() == ("", "")


@pytest.fixture
def stocked(stations_folder, house):
    shutil.copytree(stations_folder, house.directory, symlinks=True)
    return house


@pytest.fixture
def daily_file(tmp_path):
    DAILY.to_csv(tmp_path / "daily.csv", index=False)
    return tmp_path / "daily.csv"


def codes(result):
    return [warning.code for warning in result.warnings]


def test_ingest_says_what_it_loaded_and_computed_with_its_warnings(house):
    result = house.ingest(station_file("miami"), site="miami")
    assert (result.datasets, result.computed_sites) == ([("miami", "tmy2_subdaily")], ["miami"])
    assert codes(result) == ["flagged_values", "albedo_assumed"]
    assert repr(result).splitlines()[:2] == ["Loaded 1 dataset: miami/tmy2_subdaily.", "Computed 1 site: miami."]
    assert "Warning (flagged_values): miami, tmy2_subdaily: of 8,760 rows" in repr(result)
    assert house.query("select tilt_deg from site_summary").item() == 25


@pytest.mark.one_writer
def test_results_left_for_later_are_warned_of_until_a_refresh(house, daily_file, tmp_path):
    loaded = house.ingest(daily_file, site="here", refresh=False, **PLACE)
    assert (loaded.computed_sites, codes(loaded)[-1]) == ([], "stale_results")
    for written in (house.report(), house.export(tmp_path / "sites.csv", tables="sites")):
        assert written.path.is_file()
        assert [str(one) for one in written.warnings] == ["Results are out of date for here; run refresh()."]
    assert house.refresh().computed_sites == ["here"]
    assert house.export(tmp_path / "sites.csv", tables=["sites"]).warnings == []
    assert repr(house.refresh()) == "Everything is up to date."


@pytest.mark.one_writer
def test_frames_pvlibs_pairs_and_what_was_read_are_loaded_like_files(house, daily_file):
    for site, source in {"file": daily_file, "pandas": DAILY, "polars": pl.from_pandas(DAILY)}.items():
        house.ingest(source, site=site, refresh=False, **PLACE)
    pair = pvlib.iotools.read_tmy3(station_file("greensboro"))
    loaded = house.ingest([pair, read(DAILY, site="read", **PLACE)], refresh=False)
    assert len(loaded.datasets) == 2
    totals = house.query(
        "select count(*) as n, sum(ghi_w_m2 * duration_s) / 3600 from radiation group by site order by n"
    )
    assert totals["n"].to_list() == [365] * 4 + [8760]
    assert totals[:, 1].to_list() == pytest.approx([1000 * DAILY.iloc[:, 1].sum()] * 4 + [pair[0].ghi.sum()])


def test_a_bad_file_raises_after_the_good_one_is_stored(house, daily_file, tmp_path):
    with pytest.raises(TilthouseError, match=r"absent\.csv: There is no such file") as failure:
        house.ingest([tmp_path / "absent.csv", daily_file], site="here", **PLACE)
    assert failure.value.result.computed_sites == ["here"]
    assert house.query("select site from site_summary where tilt_deg is not null")["site"].to_list() == ["here"]


def test_a_site_that_cannot_be_computed_raises_with_the_cause(house, daily_file, monkeypatch):
    def fail(*_):
        raise TilthouseError("The sun is out.")

    monkeypatch.setattr(refresh, "compute", fail)
    with pytest.raises(TilthouseError, match="Site here could not be computed: The sun is out") as failure:
        house.ingest(daily_file, site="here", **PLACE)
    assert failure.value.result.failed_sites == ["here"]
    assert house.query("select count(*) from radiation").item() == 365


def test_advice_names_arguments_and_nothing_is_created(house, daily_file):
    for call, advice in (
        (lambda: house.ingest(daily_file), "latitude_deg="),
        (lambda: house.ingest(daily_file, latitude_deg=5), "latitude_deg= and longitude_deg= together"),
        (lambda: house.ingest(daily_file, lat=5), "There is no argument lat="),
        (lambda: house.ingest(daily_file, workers=0, **PLACE), "workers= must be from 1"),
        (lambda: house.ingest([]), "Give a file"),
        (lambda: house.query("from sites"), "Create one with ingest()"),
        (lambda: house.refresh(workers=2, cluster="x"), "workers= or cluster="),
        (lambda: house.restore(), "from_snapshot=True"),
        (lambda: house.set_site("here"), "such as name="),
        (lambda: house.set_site("here", albedo=[0.1, 0.2], **PLACE), "twelve numbers"),
        (lambda: house.export("out", format="json"), "no format 'json'"),
        (lambda: house.export("out", format="csv", decimal=","), "point or comma"),
    ):
        with pytest.raises(TilthouseError) as failure:
            call()
        assert advice in str(failure.value)
        assert " --" not in str(failure.value)
    assert not house.directory.exists()


def test_query_gives_a_frame_with_parameters_and_the_solar_functions(stations_folder):
    house = Warehouse(stations_folder)
    frame = house.query("select site, tilt_deg from site_summary where site = ?", ["greensboro"])
    assert isinstance(frame, pl.DataFrame)
    assert frame.rows() == [("greensboro", 32)]
    assert house.query("from plane_irradiation($site, 20, 135)", {"site": "miami"}).height == 17
    assert house.query("select site from sites where false").schema == {"site": pl.String}
    assert house.query("set variable n = 1").is_empty()
    assert house.query("set variable n = 2; select getvariable('n')").item() == 2
    for sql, advice in (
        ("from site_sumary", "Did you mean site_summary"),
        ("-- nothing", "is empty"),
        ("drop table sites", r"use ingest\(\) and set_site\(\)"),
    ):
        with pytest.raises(TilthouseError, match=advice):
            house.query(sql)
    with house.connect() as connection:
        assert connection.sql("select count(*) from sites").fetchall() == [(3,)]


def test_the_folder_stays_when_the_working_folder_changes(stations_folder, tmp_path, monkeypatch):
    monkeypatch.chdir(stations_folder.parent)
    house = Warehouse(stations_folder.name)
    monkeypatch.chdir(tmp_path)
    assert house.query("from sites").height == 3


@pytest.mark.one_writer
def test_sites_are_set_imported_and_removed(house, tmp_path):
    house.set_site("here", name="Here", albedo=np.linspace(0.1, 0.65, 12), group="coast", feeds="pvgis", **PLACE)
    (tmp_path / "sites.csv").write_text("site,lat,lon\nthere,6,0\n")
    assert house.import_sites(tmp_path / "sites.csv").message == "Saved 1 site."
    lent = house.set_site("there", albedo=0.3, aerosol_from="here")
    assert any("nothing to borrow" in warning.message for warning in lent.warnings)
    here, there = house.query("from sites order by site").to_dicts()
    assert (here["name"], here["site_group"], here["feeds"], here["albedo"][-1]) == ("Here", "coast", ["pvgis"], 0.65)
    assert (there["albedo"], there["aerosol_from"]) == ([0.3] * 12, "here")
    house.remove_site("here")
    assert house.query("select site, aerosol_from from sites").rows() == [("there", None)]


def test_a_backup_is_restored(stocked, tmp_path):
    backup = stocked.backup(tmp_path / "mine.zip")
    assert zipfile.is_zipfile(backup.path)
    stocked.remove_site("miami", dataset="tmy2_subdaily", refresh=False)
    assert stocked.query("from datasets").height == 2
    assert stocked.restore(backup.path).message.startswith("Restored.")
    assert stocked.query("from datasets").height == 3
