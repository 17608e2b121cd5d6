"""What Windows does to files that two programs use, as injected errors."""

import errno
import math
from pathlib import Path

import pytest

from jobs.scheduler.service import _Service
from jobs.scheduler.tasks import tasks_of
from tests.support.feeds import AT_PLACE, DAYS, subscribe
from warehouse.db import publish
from warehouse.folder import Folder
from warehouse.settings import Settings

pytestmark = [pytest.mark.one_writer, pytest.mark.topics, pytest.mark.usefixtures("no_results")]

ACCESS_DENIED, SHARING_VIOLATION = 5, 32


@pytest.fixture
def deny(monkeypatch):
    def deny(method, name, winerror, times=math.inf):
        """Make a method of `Path` fail for a file. Returns the refusals still to come, which a test may change."""
        real, left = getattr(Path, method), [times]

        def denying(path, *arguments, **keywords):
            if left[0] and path.name.startswith(name):
                left[0] -= 1
                error = PermissionError(errno.EACCES, "Permission denied", str(path))
                error.winerror = winerror
                raise error
            return real(path, *arguments, **keywords)

        monkeypatch.setattr(Path, method, denying)
        return left

    monkeypatch.setattr(publish, "_RETRY_WAITS_S", (0, 0, 0))
    return deny


@pytest.fixture
def inbox(tilthouse, tmp_path):
    tilthouse.set(f'[feeds.inbox]\nfolder = "../inbox"\nsettle_s = 0\n{AT_PLACE}')
    (tmp_path / "inbox").mkdir()
    DAYS.to_csv(tmp_path / "inbox" / "days.csv", index=False)
    return tmp_path / "inbox"


@pytest.mark.parametrize("name", ["news.json", "published"])
def test_a_file_of_state_that_is_briefly_held_is_waited_for(tilthouse, inbox, deny, name):
    left = deny("replace", name, ACCESS_DENIED, 3)
    assert "holds" not in tilthouse("run", "inbox").err
    assert left == [0]
    left = deny("open", name, SHARING_VIOLATION, 3)
    assert "fresh" in tilthouse("status").out
    assert left == [0]


def test_a_status_file_that_stays_held_fails_no_run(tilthouse, inbox, deny):
    deny("replace", "news.json", ACCESS_DENIED)
    assert "Another program holds" in tilthouse("run", "inbox").err
    assert tilthouse.value("select count(*) from radiation") == 96


def test_the_service_outlasts_a_status_file_that_it_cannot_read(tilthouse, deny):
    subscribe(tilthouse, "cams")
    service = _Service(Folder(tilthouse.folder), Settings(), tasks_of(Settings()))  # never started, so no job runs
    left = deny("open", "news.json", SHARING_VIOLATION)
    service._plan()
    service._wake()
    assert not service.woken_for["cams"]
    left[0] = 0
    service._wake()
    assert service.woken_for["cams"] == {"here"}


def test_a_locked_file_is_loaded_once_it_is_free(tilthouse, inbox, deny, set_clock):
    left = deny("open", "days.csv", SHARING_VIOLATION)
    assert "days.csv is locked by another program" in tilthouse("run", "inbox").err
    assert tilthouse("run", "inbox").err == ""
    assert "refused" not in tilthouse("status").out
    set_clock("2024-01-07")
    assert "Close the program" in tilthouse("run", "inbox", code=1).err
    left[0] = 0
    tilthouse("run", "inbox")
    assert tilthouse.value("select count(*) from radiation") == 96
    assert "refused" not in tilthouse("status").out


def test_the_systems_own_files_are_passed_over(tilthouse, inbox):
    (inbox / "$RECYCLE.BIN").mkdir()
    for name in ("desktop.ini", "Thumbs.db", "$RECYCLE.BIN/old.csv"):
        (inbox / name).write_text("[.ShellClassInfo]\n")
    tilthouse("run", "inbox")
    assert tilthouse.value("select list(file_name) from feed_files") == ["days.csv"]
    (inbox / "$RECYCLE.BIN/old.csv").unlink()
    for given in (inbox, inbox / "*"):
        tilthouse("ingest", given, "--site", "here", "--no-refresh")
