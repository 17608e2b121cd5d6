"""Kills, a full disk, many readers and long running, with real processes. `make soak` runs them at full length."""

import os
import random
import subprocess
import sys
import time
from pathlib import Path

import duckdb
import pytest

from tests.support.processes import IS_SOAK, differing, plain, serving, start, stored_tables
from tests.support.stations import made_up, station
from warehouse.db import schema
from warehouse.db.sqlfiles import scripts
from warehouse.folder import Folder

pytestmark = pytest.mark.skipif(sys.platform != "linux", reason="they use signals, limits and /proc")

KILLS, REFRESHES, CYCLES = (25, 50, 500) if IS_SOAK else (1, 3, 8)
STAGES = {
    "ingest": ("warehouse.catalog.loads", "write"),
    "refresh": ("jobs.refresh", "read_batch"),
    "migration": ("warehouse.db.schema", "upgrade"),
    "publish": ("warehouse.db.store", "_close"),
}
# It says when a stage begins and ends. Its imports come first, so that the kill falls in the stage.
ANNOUNCING = """
import importlib, sys
module = importlib.import_module(sys.argv[1])
original = getattr(module, sys.argv[2])
def announced(*arguments):
    print("begin", flush=True)
    return original(*arguments)
setattr(module, sys.argv[2], announced)
from jobs.cli import main
main(sys.argv[3:])
"""
STAGE_S = {"ingest": 0.15, "refresh": 0.6, "migration": 0.5, "publish": 0.12}
READER = """
import duckdb, pathlib, sys, time
print("reading", flush=True)
seen = set()
while not pathlib.Path(sys.argv[2]).exists():
    with duckdb.connect(sys.argv[1], read_only=True) as client:
        seen.update(client.sql("select count(*), (select count(*) from resource_daily) from radiation").fetchall())
    time.sleep(float(sys.argv[3]))
print(len(seen), all(hours == 24 * days for hours, days in seen))
"""
SKY = made_up(10, 20, days=600)


def day_file(tmp_path, day, days=1):
    SKY.frame()[24 * day : 24 * (day + days)].to_csv(path := tmp_path / f"{day}.csv", index=False)
    return path, "--site", "here", *SKY.flags


def to_the_first_format(folder):
    """The same series in a warehouse that has yet to be migrated."""
    old = folder.parent / "old.duckdb"
    with duckdb.connect(old, config={"storage_compatibility_version": "v1.4.0"}) as connection:
        for script in scripts(schema.MIGRATIONS[0]):
            connection.execute(script)
        connection.execute(f"attach '{Folder(folder).published.resolve()}' as new (read_only)")
        for table in ("sites", "internal.datasets", "radiation", "loads", "internal.load_spans"):
            connection.execute(
                f"insert into {table} select {', '.join(connection.sql(f'from {table}').columns)} from new.{table}"
            )
        connection.execute(
            "update warehouse_info set format_version = 1, revision = (select revision from new.warehouse_info)"
        )
    Folder(folder).store_log.unlink(missing_ok=True)
    old.replace(Folder(folder).store)


@pytest.mark.parametrize("stage", STAGES)
def test_a_kill_at_any_moment_loses_nothing(tilthouse, tmp_path, stage):
    chance, hours = random.Random(stage), 240
    tilthouse("ingest", *day_file(tmp_path, 0, 10))
    outcomes = []
    for kill in range(KILLS):
        if stage == "migration":
            to_the_first_format(tilthouse.folder)
        load = day_file(tmp_path, 10 * (kill + 1), 10)
        command = [sys.executable, "-c", ANNOUNCING, *STAGES[stage], "-w", tilthouse.folder, "ingest", *load]
        with subprocess.Popen(
            list(map(str, command)), stdout=subprocess.PIPE, stderr=subprocess.PIPE, text=True
        ) as victim:
            assert victim.stdout.readline() == "begin\n"
            time.sleep(chance.uniform(0, STAGE_S[stage]))
            victim.kill()
            was_acknowledged = "Loaded" in victim.stderr.read()
        ((seen, days),) = plain(
            tilthouse.folder, "select count(*), (select count(*) from resource_daily) from radiation"
        )
        assert seen in (hours, hours + 240)
        assert seen == 24 * days

        tilthouse("refresh")
        stored = tilthouse.row("""
            select
                count(*) as hours,
                (select sum(row_count) from loads) as loaded,
                24 * (select count(*) from resource_daily) as computed
            from radiation
        """)
        assert set(stored.values()) in ([{hours + 240}] if was_acknowledged else [{hours}, {hours + 240}])
        outcomes.append((stored["hours"] > hours, seen > hours))
        hours = stored["hours"]
        assert not tilthouse.rows("from site_summary where is_stale")
        assert not Folder(tilthouse.folder).pending_marker.exists()
    committed, swapped = map(sum, zip(*outcomes, strict=True))
    print(f"\n{stage}: of {KILLS} kills, {committed} came after the load's commit and {swapped} after the swap")


@pytest.mark.parametrize("room", [0.01, 0.9] if IS_SOAK else [0.9])
def test_a_full_disk_leaves_the_last_snapshot_intact(stations, tmp_path, room):
    """A limit on the size of files stands in for the disk: writes past it fail as on a full one."""
    import resource

    limit = int(room * Folder(stations.folder).store.stat().st_size)
    load = day_file(tmp_path, 0, 300)
    with start(
        stations.folder, "ingest", *load, preexec_fn=lambda: resource.setrlimit(resource.RLIMIT_FSIZE, (limit, limit))
    ) as writer:
        said = writer.stdout.read()
    assert (writer.returncode, "The disk is full" in said, "unexpectedly" in said) == (1, True, False), said
    assert plain(stations.folder, "select count(*) from radiation") == [(3 * 8760,)]
    stations("ingest", *load)
    assert stations.value("select count(*) from radiation") == 3 * 8760 + 300 * 24


@pytest.mark.topics
def test_eight_readers_and_two_writers(tilthouse, tmp_path):
    tilthouse("ingest", *day_file(tmp_path, 0))
    command = [sys.executable, "-c", READER, tilthouse.folder / "warehouse.duckdb", tmp_path / "done"]
    command.append("0.2" if IS_SOAK else "1")  # the pause between reads, which would otherwise take every core
    readers = [subprocess.Popen(command, stdout=subprocess.PIPE, text=True) for _ in range(8)]
    try:
        assert {reader.stdout.readline() for reader in readers} == {"reading\n"}
        with start(tilthouse.folder, "ingest", *day_file(tmp_path, 99)) as rival:
            for day in range(1, REFRESHES + 1):
                tilthouse("ingest", *day_file(tmp_path, day))
            said = rival.stdout.read()
        time.sleep(1.5)  # for each reader to look once more
    finally:
        (tmp_path / "done").touch()
    assert rival.returncode == 0, said
    for reader in readers:
        states, is_consistent = reader.communicate()[0].split()
        assert (reader.returncode, int(states) > 1, is_consistent) == (0, True, "True")
    assert tilthouse.value("select count(*) from radiation") == 24 * (REFRESHES + 2)


def test_an_incremental_refresh_gives_the_same_tables_as_a_full_one(tilthouse):
    year = station("miami")
    tilthouse.load(year.frame()[:5000], *year.flags, "--site", "a")
    tilthouse.load(year.frame()[4000:], "--site", "a", name="rest.csv")
    tilthouse.load(
        year.frame()[:12].assign(month=range(1, 13), aod500=0.3)[["month", "aod500"]],
        "--lat",
        25.9,
        "--lon",
        -80.2,
        "--site",
        "b",
        name="air.csv",
    )
    tilthouse("site", "set", "a", "--aerosol-from", "b")
    tilthouse.set("[uv]\nalbedo = 0.05\n[systems.roof]\nrated_kwp = 3")
    tilthouse("refresh")
    incremental = stored_tables(tilthouse.folder)
    tilthouse("refresh", "--full")
    assert differing(stored_tables(tilthouse.folder), incremental) == []


def test_memory_files_and_disk_level_off(tilthouse, provider):
    """Each cycle downloads a revision of the same days, and so stores, computes and publishes."""

    def revised(*_):
        return 200, {}, SKY.frame()[:72].assign(**{"air temp (C)": len(provider.requests) / 100}).to_csv(index=False)

    def use(process):
        status = Path(f"/proc/{process.pid}/status").read_text()
        files = [path for path in tilthouse.folder.rglob("*") if not path.is_symlink()]
        return (
            int(status.split("VmRSS:")[1].split()[0]) / 1000,
            len(os.listdir(f"/proc/{process.pid}/fd")),  # noqa: PTH208
            sum(size(path) for path in files) / 1e6,
        )

    provider.fault = revised
    feed = f'[feeds.logger]\nurl = "{provider.url}/days.csv"\nevery = "0.05s"\nsite = "here"\nlat = 10\nlon = 20\n'
    tilthouse.set(provider.settings(feed + "[service]\nkeep_runs = 3\nlog_mb = 0.01\n"))
    with serving(tilthouse.folder) as service:
        samples = [service.says("logger finished: New values") and use(service.process) for _ in range(CYCLES)]
        assert service.stop() == 0
    quarters = [
        [sorted(measure)[len(measure) // 2] for measure in zip(*samples[at : at + CYCLES // 4], strict=True)]
        for at in range(0, CYCLES, CYCLES // 4)
    ]
    print(f"\nMB of memory, open files and MB of disk in each quarter of {CYCLES} cycles: {quarters}")
    (memory_mb, files, disk_mb), last = quarters[1], quarters[3]
    assert last[0] < 1.15 * memory_mb
    assert last[1] <= files + 6
    assert last[2] < 1.5 * disk_mb
    assert len(list(Folder(tilthouse.folder).snapshots.iterdir())) == 2
    assert tilthouse.value("select count(*) from job_runs where job = 'logger'") <= 5
    assert sum(map(size, (tilthouse.folder / "logs").iterdir())) <= 11_000


def size(path):
    try:
        return path.stat().st_size
    except FileNotFoundError:
        return 0
