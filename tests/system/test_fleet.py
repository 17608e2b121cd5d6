"""Many sites at once: in batches, in several processes, and on a Dask cluster on loopback."""

import os
import shutil
import socket
import sys
import threading
from concurrent.futures import Future
from contextlib import contextmanager
from pathlib import Path
from unittest.mock import Mock

import distributed
import psutil
import pyarrow as pa
import pytest

from jobs import refresh
from jobs.ingest.loading import Ingest
from jobs.parallel import cluster
from jobs.parallel.pool import Processes
from jobs.parallel.workers import RemoteExecutor, WorkItem
from jobs.readers.parse.layout import Options
from jobs.sites.facts import set_facts
from jobs.sites.horizons import NewHorizon
from tests.conftest import built_once
from tests.support.fleets import site_id, write_fleet, write_site
from tests.support.installations import VALLEY
from tests.support.processes import differing, start, stored_tables, until
from tiltcore.irradiance.horizon import Horizon
from warehouse.engine import batches
from warehouse.engine.new_rows import SharedRows
from warehouse.errors import TilthouseError
from warehouse.folder import Folder

ROOT = Path(__file__).parents[2]
SITES = 6
TWO_SITES_STEPS = 20_000
SETTINGS = f"""
[collectors.rows]
sites = ["{site_id(0)}"]
ground_coverage_ratio = 0.4
[systems.park]
rated_kwp = 9
collector = "rows"
"""


@pytest.fixture(scope="session")
def fleet_folder(tmp_path_factory):
    """Computed in one process. Beside it lie its files, and a copy that is yet to be computed."""

    def build(folder):
        folder.mkdir(parents=True)
        (folder / "tilthouse.toml").write_text(SETTINGS)
        with Ingest(Folder(folder)) as ingest:
            ingest.load([write_fleet(folder.parent / "files", SITES)], Options())
            set_facts(ingest.store, {site_id(0): {"horizon": NewHorizon(Horizon(*VALLEY), "valley")}})
        shutil.copytree(folder, folder.parent / "loaded", symlinks=True)
        with Ingest(Folder(folder)) as ingest:
            refresh.refresh(ingest.store, ingest.settings)

    return built_once(tmp_path_factory, "fleet", build)


@pytest.fixture
def loaded(fleet_folder, tilthouse):
    return tilthouse.on_a_copy_of(fleet_folder.parent / "loaded")


def workers_of(process_id):
    return [one for one in psutil.Process(process_id).children() if "jobs.parallel.pool" in " ".join(one.cmdline())]


def test_processes_and_small_batches_give_what_one_process_does(fleet_folder, tilthouse, monkeypatch, tmp_path):
    monkeypatch.setattr(batches, "BATCH_STEPS", TWO_SITES_STEPS)
    monkeypatch.setattr(
        Processes, "runs_tasks_locally", False
    )  # or this process would finish before another had started
    files = shutil.copytree(fleet_folder.parent / "files", tmp_path / "files")
    (files / "station_0002_notes.csv").write_text("time,GHI (W/m2)\n2020-01-01 10:00,1\n2020-13-45 11:00,2\n")
    said = tilthouse("ingest", files, "--workers", 2, code=1).err.splitlines()
    assert [line.split()[0] for line in said[: SITES + 1]] == ["Loaded"] * 3 + ["Error:"] + ["Loaded"] * 3
    assert "station_0002_notes.csv, line 3" in said[3]

    others = f"site != '{site_id(0)}'"
    ours, theirs = (
        {
            name: rows.sql(f"select * from self where {others}")
            for name, rows in stored_tables(folder).items()
            if "site" in rows.columns and not name.endswith(("ledger", "predictions"))
        }
        for folder in (tilthouse.folder, fleet_folder)
    )
    assert (differing(ours, theirs), ours["main.pv_yield"].height) == ([], 3 * 17 * (SITES - 1))
    assert not workers_of(os.getpid())


def test_an_interrupted_refresh_keeps_its_finished_sites(fleet_folder, loaded, monkeypatch):
    def interrupted(analyses, payloads, compute=refresh.compute):
        if payloads[0].site.site == site_id(4):
            raise KeyboardInterrupt
        return compute(analyses, payloads)

    monkeypatch.setattr(refresh, "_ITEM_STEPS", TWO_SITES_STEPS)
    with monkeypatch.context() as patched:
        patched.setattr(refresh, "compute", interrupted)
        loaded("refresh", code=130)
    assert loaded.value("select count(*) from site_summary where not is_stale and tilt_deg > 0") == 4
    assert f"2 sites: {site_id(4)}, {site_id(5)}." in loaded("refresh").out
    assert differing(stored_tables(loaded.folder), stored_tables(fleet_folder)) == []


def test_an_interrupted_query_is_no_fault_of_the_file(fleet_folder, tilthouse, monkeypatch):
    monkeypatch.setattr("warehouse.catalog.loads.write", Mock(side_effect=RuntimeError("Query interrupted")))
    assert tilthouse("ingest", fleet_folder.parent / "files", code=130).err == ""
    assert tilthouse.value("select status from job_runs") == "interrupted"


def test_a_site_whose_rows_are_refused_does_not_take_its_batch_with_it(loaded, monkeypatch):
    def spoilt(analyses, payloads, compute=refresh.compute):
        results = compute(analyses, payloads)
        rows = results[site_id(1)]["pv_yield"]
        without_system = rows.drop_columns("system").append_column("system", pa.nulls(len(rows), pa.string()))
        results[site_id(1)].shared["pv_yield"] = SharedRows(without_system)
        return results

    monkeypatch.setattr(refresh, "compute", spoilt)
    monkeypatch.setattr(refresh, "explain", str)
    assert f"Failed: {site_id(1)}." in loaded("refresh", code=1).out
    assert loaded.value("select count(*) from site_summary where tilt_deg > 0") == SITES - 1


def test_a_day_more_recomputes_its_site_alone(fleet_folder, tilthouse, tmp_path):
    tilthouse.on_a_copy_of(fleet_folder)("ingest", write_site(tmp_path, 3, first_year=2012, days=1))
    assert tilthouse.value("select arg_max(message, run_id) from job_runs").startswith(
        f"Recomputed 1 site: {site_id(3)}."
    )


@pytest.mark.parametrize(("weight", "most"), [(0.001, 24), (0.5, 6), (40, 3)])
def test_work_in_flight_is_bounded_and_comes_back_in_order(weight, most):
    class Late(RemoteExecutor):
        count = 3

        def submit(self, order):
            threading.Timer(0.001 * (order.arguments[0] % 3), (future := Future()).set_result, order.arguments).start()
            return future

    drawn = []
    results = Late().run(drawn.append(number) or WorkItem(abs, (number,), weight) for number in range(50))
    seen = [(result(), len(drawn) - at) for at, result in enumerate(results)]
    assert [number for number, _ in seen] == list(range(50))
    assert max(in_flight for _, in_flight in seen) == most


def test_a_killed_process_fails_its_own_order_alone():
    with Processes(2) as workers:
        futures = [
            workers.submit(order) for order in (WorkItem(os._exit, (9,)), WorkItem(int, ("x",)), WorkItem(abs, (-3,)))
        ]
        assert [type(future.exception()) for future in futures[:2]] == [TilthouseError, ValueError]
        assert futures[2].result() == 3


def test_no_worker_outlives_a_killed_coordinator(loaded):
    with start(loaded.folder, "refresh", "--workers", 2) as coordinator:
        children = until(lambda: workers_of(coordinator.pid))
        coordinator.kill()
    until(lambda: all(not one.is_running() or one.status() == psutil.STATUS_ZOMBIE for one in children), 30)


@contextmanager
def after_results(count, act, monkeypatch):
    results = []

    def result(self, future, original=cluster.Cluster.result):
        results.append(original(self, future))
        if len(results) == count:
            act()
        return results[-1]

    with monkeypatch.context() as patched:
        patched.setattr(cluster.Cluster, "result", result)
        yield


def test_a_cluster_gives_the_local_results_even_when_a_worker_is_killed(fleet_folder, loaded, dask, monkeypatch):
    def kill_a_busy_worker():
        busy = next(address for address, tasks in dask.client.processing().items() if tasks)
        psutil.Process(process_ids[busy]).kill()

    monkeypatch.setattr(refresh, "_ITEM_STEPS", 1)
    dask.add_workers(2)
    process_ids = dask.client.run(os.getpid)
    with after_results(1, kill_a_busy_worker, monkeypatch):
        assert f"Recomputed {SITES} sites" in loaded("refresh", "--cluster", dask.address).out
    assert len(dask.client.nthreads()) == 1
    assert differing(stored_tables(loaded.folder), stored_tables(fleet_folder)) == []

    with after_results(1, dask.scheduler.kill, monkeypatch):
        dask.client.close()
        assert "scheduler was lost" in loaded("refresh", "--full", "--cluster", dask.address, code=1).err
    assert differing(stored_tables(loaded.folder), stored_tables(fleet_folder)) == []


def test_no_workers_or_one_with_another_version_is_a_clear_error(loaded, dask, tmp_path, monkeypatch):
    monkeypatch.setattr(cluster, "_PATIENCE_S", 0.3)
    assert "has had no worker" in loaded("refresh", "--cluster", dask.address, code=1).err
    for package in ("tiltcore", "warehouse", "sql"):
        shutil.copytree(ROOT / package, tmp_path / "other" / package)
    with (tmp_path / "other" / "tiltcore" / "series.py").open("a") as file:
        file.write("# another build\n")
    dask.add_workers(1, tmp_path / "other")
    said = loaded("refresh", "--cluster", dask.address, code=1).err
    assert "The worker tcp://127.0.0.1" in said
    assert "Install the same on every worker" in said
    # One that joins later is found out by its first order.
    monkeypatch.setattr(distributed.Client, "run", lambda *_: {})
    assert "joined meanwhile has Tilthouse" in loaded("refresh", "--cluster", dask.address, code=1).err
    assert not loaded.rows("from optimum_orientation")


def test_no_scheduler_or_no_dask_is_a_clear_error(loaded, monkeypatch):
    monkeypatch.setattr(cluster, "_CONNECT_S", 0.3)
    with socket.socket() as closed:
        closed.bind(("127.0.0.1", 0))
        address = f"tcp://127.0.0.1:{closed.getsockname()[1]}"
        assert f"No Dask scheduler answers at {address}" in loaded("refresh", "--cluster", address, code=1).err
    assert "not both" in loaded("refresh", "--cluster", address, "--workers", 2, code=2).err
    monkeypatch.setitem(sys.modules, "distributed", None)
    assert "tilthouse[dask]" in loaded("refresh", "--cluster", address, code=1).err
