"""Watched folders, secrets, and the settings of feeds."""

import errno
import os
import sys
import zipfile

import pytest

from jobs.readers.files.source import unpack
from jobs.secrets import Secrets
from tests.support.feeds import AT_PLACE, DAYS

pytestmark = [pytest.mark.one_writer, pytest.mark.topics]


@pytest.mark.parametrize("length", [4, 30, 60])
def test_a_clipped_secret_is_hidden(length):
    secret = "Sekret+0123456789/" * 4
    (secrets := Secrets()).add(secret, "number@example.org")
    assert secrets.hide(f"'bad {secret[:length]}' is not a number to use") == "'bad ***' is not a number to use"


@pytest.mark.second_tier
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


def test_a_watched_folders_exports_are_passed_over_once(tilthouse, inbox):
    DAYS.to_csv(inbox / "a.csv", index=False)
    tilthouse("run", "inbox")
    tilthouse("export", inbox / "old.csv", "--table", "radiation")
    DAYS.assign(**{"DNI (W/m2)": 0}).to_csv(inbox / "a.csv", index=False)
    assert "old.csv, which Tilthouse wrote" in tilthouse("run", "inbox").err
    assert tilthouse("run", "inbox").err == ""
    assert tilthouse.value("select max(dni_w_m2) from radiation") == 0


@pytest.mark.skipif(sys.platform != "linux", reason="other systems refuse such names")
def test_names_that_are_not_utf_8_are_loaded_and_told_apart(tilthouse, inbox):
    DAYS[:48].to_csv(inbox / os.fsdecode(b"a\xf1o.csv"), index=False)
    DAYS[48:].to_csv(inbox / os.fsdecode(b"a\xf2o.csv"), index=False)
    (inbox / os.fsdecode(b"a\xf0o.csv")).write_text("nothing,to\nsee,here\n")
    assert r"a\xf0o.csv" in tilthouse("run", "inbox", code=1).err
    assert tilthouse.value("select list(file_name order by file_name) from loads") == [r"a\xf1o.csv", r"a\xf2o.csv"]
    assert r"such as a\xf0o.csv" in tilthouse("status").out
    assert r"a\xf0o.csv" in tilthouse("ingest", inbox, "--site", "here", "--no-refresh", code=1).err


def test_a_passing_failure_of_one_file_blocks_no_other_and_is_tried_again(tilthouse, inbox, monkeypatch):
    def unpack_but_a(path):
        if path.name == "a.csv":
            raise OSError(errno.EIO, "Input/output error", str(path))
        return unpack(path)

    DAYS[:48].to_csv(inbox / "a.csv", index=False)
    DAYS[48:].to_csv(inbox / "b.csv", index=False)
    with monkeypatch.context() as failing:
        failing.setattr("jobs.feeds.storing.unpack", unpack_but_a)
        assert "a.csv: Input/output error" in tilthouse("run", "inbox", code=1).err
    assert tilthouse.value("select count(*) from radiation") == 48
    tilthouse("run", "inbox")
    assert tilthouse.value("select count(*) from radiation") == 96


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
        ('[service]\ntimezone = "Chile"', "tilthouse.toml: service.timezone is 'Chile'"),
        ('[feeds.a]\nfolder = "x"\nlat = 5.0', "Give lat and lon together"),
        ('[feeds.a]\nfolder = "x"\npattern = "."', "feeds.a.pattern is '.'"),
        ('[feeds.a]\nfolder = "C:\\new"', "Write a path with /"),
    ],
)
def test_bad_settings_are_named(tilthouse, text, message):
    tilthouse.set(text)
    assert message in tilthouse("run", "refresh", code=1).err
