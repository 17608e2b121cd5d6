"""The service's schedules, and backups."""

import zipfile
from datetime import datetime, timedelta

import pytest

from jobs.scheduler.health import Health
from jobs.scheduler.schedule import schedule_of
from jobs.scheduler.service import _Service
from jobs.scheduler.tasks import tasks_of
from tests.support.stations import made_up
from warehouse.folder import Folder
from warehouse.settings import Settings
from warehouse.settings.service import Scheduled


def test_a_provider_is_started_once_for_each_new_site(tmp_path, monkeypatch):
    service, feeds, started = _Service(Folder(tmp_path), Settings(), tasks_of(Settings())), [], []
    monkeypatch.setattr(Health, "of", lambda _: Health({}, feeds, {}, False))
    monkeypatch.setattr(service, "_start", lambda name: not started.append(name))
    for site in ("a", "a", "b", "b"):  # b is added while the run for a goes on
        feeds[:] = [{"feed": "pvgis", "site": site, "last_attempt_utc": None}]
        service._wake()
    assert started == ["pvgis"] * 2


@pytest.mark.parametrize(
    ("cron", "zone", "after", "following"),
    [
        ("30 4 * * 0", "UTC", "2025-06-02 00:00", "2025-06-08 04:30"),  # 0 is Sunday
        ("30 4 * * 7", "UTC", "2025-06-02 00:00", "2025-06-08 04:30"),
        ("0 0 * * 1-5", "UTC", "2025-06-06 00:00", "2025-06-09 00:00"),
        ("0 0 * * fri-sun", "UTC", "2025-06-07 00:00", "2025-06-08 00:00"),
        ("0 0 15 * mon", "UTC", "2025-06-10 00:00", "2025-06-15 00:00"),  # the day or the weekday
        ("0 6 * * *", "America/Santiago", "2025-01-10 12:00", "2025-01-11 09:00"),
        ("0 6 * * *", "America/Santiago", "2025-07-10 12:00", "2025-07-11 10:00"),
        ("0 0 * * *", "America/Santiago", "2027-09-04 04:00", "2027-09-05 04:00"),  # a midnight that is skipped
        ("30 2 * * *", "Europe/Berlin", "2027-10-31 00:30", "2027-11-01 01:30"),  # a time that comes twice
        ("30 * * * *", "Europe/Berlin", "2027-10-31 00:30", "2027-10-31 01:30"),
    ],
)
def test_cron_is_read_as_cron_reads_it(cron, zone, after, following):
    schedule = schedule_of(Scheduled(cron=cron), "1h", zone)
    assert schedule.next_after(datetime.fromisoformat(after)) == datetime.fromisoformat(following)


def test_an_interval_counts_from_the_last_run():
    assert schedule_of(Scheduled(), "90m", "UTC").next_after(datetime(2025, 1, 1)) - datetime(2025, 1, 1) == timedelta(
        hours=1.5
    )


@pytest.mark.second_tier
def test_history_keeps_each_change_and_only_changes(stations):
    stations("refresh", "--full", "--site", "miami")
    stations("site", "set", "miami", "--albedo", 0.8)
    stations("site", "set", "miami", "--albedo", "default")
    tilts = stations.value("select list(tilt_deg order by changed_utc) from optimum_history where site = 'miami'")
    assert (len(tilts), tilts[0], tilts[2]) == (3, 25, 25)
    assert tilts[1] > 30


@pytest.mark.second_tier
def test_a_backup_restores_elsewhere_and_never_writes_over_settings(stations, tmp_path):
    stations.set("# mine\n")
    backup = stations("backup").out.removeprefix("Wrote ").strip()
    revision = stations.value("select revision from warehouse_info")
    stations.set("# edited\n")
    stations("site", "remove", "miami")
    assert "tilthouse.toml.from-backup" in stations("restore", backup).err
    assert (stations.folder / "tilthouse.toml").read_text() == "# edited\n"
    assert stations.row(
        "select count(*) as n, (select revision from warehouse_info) > ? as is_newer from sites", revision + 1
    ) == {"n": 3, "is_newer": True}

    with zipfile.ZipFile(tmp_path / "other.zip", "w") as other:
        other.writestr("warehouse.duckdb", "not a database")
    (tmp_path / "cut.zip").write_bytes(next((stations.folder / "backups").iterdir()).read_bytes()[:9999])
    for name in ("other.zip", "cut.zip"):
        assert "Nothing was changed" in stations("restore", tmp_path / name, code=1).err

    stations.folder = tmp_path / "elsewhere"
    stations("restore", backup)
    stations("status", "--check")
    assert (stations.value("select count(*) from radiation"), (stations.folder / "tilthouse.toml").exists()) == (
        3 * 8760,
        True,
    )


@pytest.mark.parametrize("damage", ["garbled", "empty", "blank"])
def test_a_damaged_store_is_rebuilt_from_the_snapshot(stations, empty_store, damage):
    store = Folder(stations.folder).store
    whole = store.read_bytes()
    store.write_bytes(
        {"garbled": whole[:12_288] + b"\xff" * (len(whole) - 12_288), "empty": b"", "blank": empty_store.read_bytes()}[
            damage
        ]
    )
    days = made_up(10, 20, days=2)
    assert "restore --from-snapshot" in stations.load(days.frame(), *days.flags, code=1).err
    assert stations.value("select count(*) from sites") == 3
    stations("restore", "--from-snapshot")
    stations("site", "set", "miami", "--name", "Mended")
    assert stations.value("select count(*) from radiation join sites using (site) where name = 'Mended'") == 8760
