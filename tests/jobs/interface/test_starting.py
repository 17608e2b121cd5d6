import pytest

from jobs.feedback import quietly
from jobs.interface.calling import Caller
from jobs.interface.starting import computing_workers, reading_workers
from jobs.parallel.pool import Processes
from warehouse.db.store import open_store
from warehouse.folder import Folder


@pytest.fixture
def caller(tmp_path, monkeypatch):
    monkeypatch.setattr(Processes, "prepare", lambda *_: None)  # which would start them
    return Caller(Folder(tmp_path / "warehouse"), quietly, default_workers=2)


def count_of(starting):
    with starting as workers:
        return workers and workers.count


def test_workers_start_early_only_for_many_files_and_when_allowed(caller, tmp_path):
    for number in range(40):
        (tmp_path / f"{number}.csv").touch()
    assert count_of(reading_workers(caller, None, [tmp_path])) == 2
    assert count_of(reading_workers(caller, 3, list(tmp_path.iterdir()))) == 3
    assert count_of(reading_workers(caller, 1, tmp_path)) is None
    assert count_of(reading_workers(caller, 0, tmp_path)) is None  # the job refuses that number
    assert count_of(reading_workers(caller, None, tmp_path / "0.csv")) is None


def test_workers_start_early_only_for_many_sites_to_compute(caller):
    assert count_of(computing_workers(caller, None, full=True)) is None
    assert not caller.folder.root.exists()
    with open_store(caller.folder) as store, store.change():
        store.connection.execute(
            "insert into sites (site, name, latitude_deg, longitude_deg) select range, range, 0, 0 from range(30);"
            "insert into internal.analysis_state (site, analysis, fingerprint, computed_utc) "
            "select range, 'clock', '', '2020-01-01' from range(29)"
        )
    assert count_of(computing_workers(caller, None, full=False)) is None
    assert count_of(computing_workers(caller, None, full=True)) == 2
