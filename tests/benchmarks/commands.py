"""How long the everyday commands take, start-up included, against `query` in the same run (POSIX only)."""

import os
import shutil
import statistics
import subprocess
import sys
import tempfile
import time
from pathlib import Path

from tests.support import fleets

SITES, ROUNDS = 10, 7


def run(folder, *arguments):
    """Seconds by the clock, and of the processor."""
    began = time.perf_counter()
    command = [sys.executable, "-m", "tilthouse", "-w", *map(str, (folder, *arguments))]
    process = subprocess.Popen(command, stdout=subprocess.DEVNULL, stderr=subprocess.DEVNULL)
    _, status, usage = os.wait4(process.pid, 0)
    if status:
        sys.exit(f"{arguments[0]} failed in {folder}.")
    return time.perf_counter() - began, usage.ru_utime + usage.ru_stime


def main():
    with tempfile.TemporaryDirectory() as scratch:
        folder, files = Path(scratch) / "warehouse", fleets.write_fleet(Path(scratch) / "files", SITES)
        run(folder, "ingest", files)  # which also compiles what has not been

        def first_answer():
            shutil.rmtree(new := Path(scratch) / "new", ignore_errors=True)
            return run(new, "ingest", min(files.iterdir()))

        cases = {
            'query "from sites"': lambda: run(folder, "query", "from sites"),
            "status (target 1.5×)": lambda: run(folder, "status"),
            "site show (target 1.5×)": lambda: run(folder, "site", "show", fleets.site_id(0)),
            'query "from site_summary"': lambda: run(folder, "query", "from site_summary"),
            "one file to its answer": first_answer,
        }
        rounds = [[case() for case in cases.values()] for _ in range(ROUNDS)]
    medians = [[*map(statistics.median, zip(*runs, strict=True))] for runs in zip(*rounds, strict=True)]
    query_s, query_processor_s = medians[0]
    print(f"Commands on {SITES} site-years, and one file into a new warehouse: the median of {ROUNDS} runs, in turn.")
    print(f"  {'':<28}{'by the clock':>14}{'of the processor':>18}")
    for name, (clock_s, processor_s) in zip(cases, medians, strict=True):
        ratios = clock_s / query_s, processor_s / query_processor_s
        print(f"  {name:<28}{clock_s:6.2f} s {ratios[0]:4.1f}×    {processor_s:6.2f} s {ratios[1]:4.1f}×")


if __name__ == "__main__":
    main()
