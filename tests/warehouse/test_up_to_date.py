"""The note that nothing is stale never hides a stale result."""

import pytest

from jobs.settings import read_settings
from tests.support.stations import made_up
from warehouse.connection import open_published
from warehouse.engine import up_to_date
from warehouse.folder import Folder

pytestmark = [pytest.mark.one_writer, pytest.mark.topics()]
DAYS = made_up(10, 20, first="2021-03-01", days=2)


def is_known(tilthouse):
    folder = Folder(tilthouse.folder)
    with open_published(folder) as connection:
        return up_to_date.is_known_up_to_date(connection, folder, read_settings(folder))


def test_the_note_holds_until_the_code_the_settings_a_site_or_its_data_change(tilthouse, monkeypatch):
    tilthouse.load(DAYS.frame(), *DAYS.flags, "--site", "here", "--workers", 1)
    assert is_known(tilthouse)
    with monkeypatch.context() as patch:
        patch.setattr(up_to_date, "code_digest", lambda: "another build")
        assert not is_known(tilthouse)
    tilthouse.set("[radiation]\nalbedo = 0.5")
    assert not is_known(tilthouse)
    tilthouse.set("")
    assert is_known(tilthouse)

    tilthouse("site", "set", "there", "--lat", 40, "--lon", 3, "--no-refresh")
    assert not is_known(tilthouse)
    tilthouse("refresh", "--site", "here")
    assert "out of date for there" in tilthouse("status").out
    tilthouse("refresh")
    assert is_known(tilthouse)

    Folder(tilthouse.folder).up_to_date_note.write_bytes(b"\xff")
    assert "up to date" in tilthouse("status", "--check").out
    tilthouse("refresh")
    assert is_known(tilthouse)
    tilthouse.load(DAYS.frame()[:30], *DAYS.flags, "--site", "here", "--dataset", "more", "--no-refresh")
    assert not is_known(tilthouse)
