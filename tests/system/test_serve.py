"""`tilthouse serve` as a real process."""

import re
import sys

import pytest

from tests.support.processes import plain, serving, until
from tests.support.providers import PLACE
from tests.support.stations import station
from warehouse.db.store import open_store
from warehouse.folder import Folder

posix_only = pytest.mark.skipif(sys.platform == "win32", reason="Windows has no SIGTERM to catch")
INBOX = '[feeds.inbox]\nfolder = "inbox"\nevery = "0.3s"\nsettle_s = 0.2\nsite = "new"\nlat = 25.8\nlon = -80.27\n'
COMPUTED = "select site, max(computed_utc) from internal.analysis_state where site != '' group by site"


@posix_only
def test_a_day_in_the_life_of_the_service(stations, provider, tmp_path):
    folder = stations.folder
    (folder / "inbox").mkdir()
    settings = provider.settings(INBOX, backfill_years=0, last_year=2023)
    stations.set(settings)
    before = set(plain(folder, COMPUTED))
    with serving(folder) as service:
        station("miami").frame().to_csv(folder / "inbox" / "year.csv", index=False)
        assert "Recomputed 1 site: new" in service.says("inbox finished")
        assert plain(folder, "select tilt_deg from site_summary where site = 'new'") == [(25,)]
        assert {site for site, _ in set(plain(folder, COMPUTED)) - before} == {"new"}
        assert re.search(r"Service +running", stations("status", "--check").out)

        stations.set(settings + "[radiation]\nalbedo = 20")
        assert "radiation.albedo is 20" in service.says("The settings in force stay")
        (folder / "inbox" / "bad\n.csv").write_text("no data\n")
        service.says("inbox failed")
        stations.set(settings + "[soiling]\ncleaning_interval_days = 90")
        service.says("Recomputed 4 sites")  # by the refresh job, or by a feed that was running

        # A new site's feed starts at once, and its download holds no lock.
        provider.fault = lambda *_: "timeout"
        stations("site", "set", "far", "--lat", PLACE[0], "--lon", PLACE[1], "--feed", "pvgis")
        until(lambda: provider.requests)
        stations("backup", tmp_path / "kept.zip")
        stations("site", "remove", "miami")
        stations("restore", tmp_path / "kept.zip")
        assert plain(folder, "select count(*) from optimum_tilt where site = 'miami'") == [(34,)]
        assert service.stop() == 0
    assert all(re.match(r"\d{4}-\d\d-\d\dT\d\d:\d\d:\d\dZ (INFO|WARNING|ERROR) ", line) for line in service.lines)
    assert "pvgis was interrupted" in "".join(service.lines)
    assert service.lines[-1].endswith("Stopped.\n")
    assert Folder(folder).log.read_text(encoding="utf-8") == "".join(service.lines)
    assert re.search(r"pvgis +interrupted", stations("status", "--check", code=1).out)


@posix_only
def test_after_downtime_it_catches_up_once(stations):
    stations.set(
        '[jobs.yearly]\ntask = "backup"\ncron = "0 0 1 1 *"\n'
        '[jobs.recent]\ntask = "refresh"\nevery = "1d"\n[service]\nkeep_backups = 2'
    )
    by_hand = stations("backup").out.removeprefix("Wrote ").strip()
    for job in ("yearly", "yearly", "recent"):
        stations("run", job)
    with open_store(Folder(stations.folder)) as store:
        store.connection.execute("update job_runs set started_utc = started_utc - interval 9 year where job = 'yearly'")
    with serving(stations.folder) as service:
        service.says("yearly finished")
        assert "running on" in stations("serve", code=1).err
        assert service.stop() == 0
    assert [line.split()[2] for line in service.lines if " finished" in line and "refresh" not in line] == ["yearly"]
    kept = list(map(str, (stations.folder / "backups").iterdir()))
    assert (len(kept), by_hand in kept) == (3, True)
