"""What the ledger costs an ingest, in time and space, against release 8cdf994 in the same run. It needs a git clone."""

import os
import shutil
import subprocess
import sys
import tempfile
import time
from pathlib import Path

from tests.support.fleets import write_fleet
from tests.support.release import RELEASE, ROOT, unpack_release
from tests.support.stations import station

SITES, DAYS, ROUNDS = 60, 120, 3


def write_days(folder):
    folder.mkdir()
    year = station("miami")
    hours = year.frame()
    for day in range(DAYS):
        hours[24 * day : 24 * (day + 1)].to_csv(folder / f"{day:03}.csv", index=False)
    return [folder, *year.flags]


def ingest(source, arguments, warehouse):
    """Its seconds, and the bytes of the published file."""
    shutil.rmtree(warehouse, ignore_errors=True)
    command = [sys.executable, "-c", "from jobs.cli import main; main()", "ingest", *arguments, "-w", warehouse]
    began = time.perf_counter()
    subprocess.run(
        [*map(str, command), "--no-refresh", "--workers", "1"],
        cwd=source,
        env=os.environ | {"PYTHONPATH": str(source)},
        capture_output=True,
        check=True,
    )
    return time.perf_counter() - began, (warehouse / "warehouse.duckdb").stat().st_size


def main():
    with tempfile.TemporaryDirectory() as scratch:
        folder = Path(scratch)
        release = unpack_release(folder)
        cases = {
            f"{SITES} yearly files": [write_fleet(folder / "fleet", SITES)],
            f"{DAYS} daily files": write_days(folder / "days"),
        }
        print(f"`tilthouse ingest --no-refresh` on one core against {RELEASE}: the best of {ROUNDS} runs, in turn.")
        for name, arguments in cases.items():
            runs = [[ingest(one, arguments, folder / "w") for one in (release, ROOT)] for _ in range(ROUNDS)]
            (old_s, old_bytes), (new_s, new_bytes) = map(min, zip(*runs, strict=True))
            print(
                f"  {name:<16} {new_s:5.1f} s, {new_s / old_s:.2f}× (target 1.10×)  "
                f"{new_bytes / 1e6:5.1f} MB, {new_bytes / old_bytes:.2f}× (target 1.05×)"
            )


if __name__ == "__main__":
    main()
