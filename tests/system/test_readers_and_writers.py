"""One warehouse shared between processes: plain clients, a second writer, and a writer that is killed."""

import subprocess
import sys

import pytest

from tests.support.stations import made_up
from warehouse.db.store import open_store
from warehouse.folder import Folder

DAYS = made_up(10, 20, days=20)
HOLDER = """
import duckdb, sys
held = duckdb.connect(sys.argv[1], read_only=True)
for line in sys.stdin:
    print(held.sql("select count(*) from radiation").fetchall()[0][0], flush=True)
"""
POLLER = """
import duckdb, pathlib, sys
seen = set()
print("polling", flush=True)
while True:
    is_last = pathlib.Path(sys.argv[2]).exists()
    with duckdb.connect(sys.argv[1], read_only=True) as fresh:
        seen.update(fresh.sql("select count(*), (select count(*) from resource_daily) from radiation").fetchall())
    if is_last:
        break
print(sorted(seen))
"""


def python(code, *arguments):
    command = [sys.executable, "-c", code, *map(str, arguments)]
    return subprocess.Popen(command, stdin=subprocess.PIPE, stdout=subprocess.PIPE, text=True)


@pytest.mark.skipif(sys.platform == "win32", reason="Windows cannot replace a file that is open")
def test_plain_clients_neither_block_an_ingest_nor_see_half_of_it(stations, tmp_path):
    published, before = stations.folder / "warehouse.duckdb", 3 * 8760

    with python(HOLDER, published) as holder, python(POLLER, published, tmp_path / "done") as poller:

        def held_count():
            print(file=holder.stdin, flush=True)
            return int(holder.stdout.readline())

        try:
            assert (held_count(), poller.stdout.readline()) == (before, "polling\n")
            stations.load(DAYS.frame(), *DAYS.flags)
        finally:
            (tmp_path / "done").touch()
        assert poller.stdout.read().strip() == str([(before, 3 * 365), (before + 480, 3 * 365 + 20)])
        for name in "abc":  # until its snapshot has been pruned
            stations("site", "set", "miami", "--name", name)
        assert held_count() == before
    assert len(list(Folder(stations.folder).snapshots.iterdir())) == 2


def test_a_second_writer_waits_its_turn(stations):
    command = [
        sys.executable,
        "-m",
        "tilthouse",
        "site",
        "set",
        "miami",
        "--name",
        "Second",
        "-w",
        str(stations.folder),
    ]
    with open_store(Folder(stations.folder)) as store:
        second = subprocess.Popen(command, stderr=subprocess.PIPE, text=True)
        assert "waiting" in second.stderr.readline()
        with store.change():
            store.connection.execute("update sites set name = 'First' where site = 'greensboro'")
    second.communicate(timeout=60)
    assert {"First", "Second"} <= {row["name"] for row in stations.rows("from sites")}


def test_a_writer_killed_before_publishing_is_caught_up_with(stations):
    killed = """
import os, pathlib, sys
from warehouse.folder import Folder
from warehouse.db.store import open_store
with open_store(Folder(pathlib.Path(sys.argv[1]))) as store, store.job("ingest"):
    with store.change():
        store.connection.execute("update sites set name = 'Committed'")
    os._exit(9)
"""
    assert subprocess.run([sys.executable, "-c", killed, stations.folder]).returncode == 9
    assert stations.value("select count(*) from sites where name = 'Committed'") == 0
    assert "publish pending" in stations("status", "--check", code=1).out
    stations("refresh")
    assert stations.value("select count(*) from sites where name = 'Committed'") == 3
    assert stations.value("select count(*) from job_runs where status = 'interrupted'") == 1
