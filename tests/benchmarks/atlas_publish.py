"""What the world's atlas adds to the store, and to every later load.

TILTHOUSE_SAMPLES=FOLDER python -m tests.benchmarks.atlas_publish
"""

import os
import shutil
import statistics
import tempfile
import time
from pathlib import Path

from jobs.demo import STATIONS, station_file
from tests.benchmarks.fleet import command
from tests.support.agreement import SSE
from tests.support.fleets import write_site
from warehouse.db.store import open_store
from warehouse.folder import Folder

ROUNDS = 5


def publishing_s(folder):
    """Opening the store, a change of nothing, and the copy that readers get."""
    began = time.perf_counter()
    with open_store(folder) as store, store.change():
        pass
    return time.perf_counter() - began


def loading_s(folder, file):
    """The processor's time for the whole command. Waiting for the disk shows in `publishing_s`."""
    before = os.times()
    command(folder.root, "ingest", file)
    after = os.times()
    return after.children_user + after.children_system - before.children_user - before.children_system


def compare(folders, scratch):
    """Each takes the same loads in turn, so that the machine's moods fall on all alike."""
    sizes_mb = {name: folder.published.stat().st_size / 1e6 for name, folder in folders.items()}
    loads, publishes = ({name: [] for name in folders} for _ in range(2))
    for number in range(ROUNDS):
        file = write_site(scratch, number)
        for name, folder in folders.items():
            loads[name].append(loading_s(folder, file))
            publishes[name].append(publishing_s(folder))
    first_s = statistics.median(next(iter(loads.values())))
    print(f"Medians of {ROUNDS}. The load is `tilthouse ingest` of an hourly year, with its results.")
    for name in folders:
        load_s, publish_s = statistics.median(loads[name]), statistics.median(publishes[name])
        print(
            f"  {name:<26} {sizes_mb[name]:5.1f} MB   publishing {1000 * publish_s:4.0f} ms   "
            f"load {load_s:5.2f} s, {load_s / first_s:.2f}×"
        )


def main():
    if not os.environ.get("TILTHOUSE_SAMPLES"):
        print("Publishing beside an atlas is left out: TILTHOUSE_SAMPLES names no folder of real files.")
        return
    with tempfile.TemporaryDirectory() as name:
        scratch = Path(name)
        plain, world = Folder(scratch / "plain"), Folder(scratch / "world")
        command(plain.root, "ingest", *map(station_file, STATIONS))
        shutil.copytree(plain.root, world.root, symlinks=True)
        command(world.root, "atlas", "build", "world", Path(os.environ["TILTHOUSE_SAMPLES"], SSE))
        compare({"three sites": plain, "and the world's atlas": world}, scratch)


if __name__ == "__main__":
    main()
