"""Twenty alternatives against one, for Miami's typical year: as a command, and in a process that has started."""

import os
import statistics
import subprocess
import sys
import tempfile

from threadpoolctl import threadpool_limits

from jobs.demo import station_file
from jobs.interface.warehouse import Warehouse
from jobs.parallel.process import tune_for_many_arrays
from tiltcore.water import batch_table

ROUNDS = 3
PLANT, SYSTEM = ("plant", "paracetamol"), ("system", "m_si")
STUDIES = [
    (PLANT, {"demand_m3_day": "50:1000:50"}),
    (PLANT, {"reactor": "cpc,raceway", "demand_m3_day": "50:500:50"}),
    (PLANT, {"reactor": "raceway", "depth_m": "0.02:0.4:0.02"}),
    (PLANT, {"peroxide_mmol_l": "41:60:1"}),
    (PLANT, {"tank_per_m3": "50:1000:50"}),
    (PLANT, {"ground_coverage_ratio": "0.2:0.58:0.02"}),
    (SYSTEM, {"tilt_deg": "2:40:2"}),
]


def seconds(work):
    """Of the processor, with those of child processes: other work on the machine moves them less than the clock."""
    before = sum(os.times()[:4])
    work()
    return sum(os.times()[:4]) - before


def as_command(house, subject, vary):
    flags = [f"--{subject[0]}={subject[1]}", *(f"--vary={key}={values}" for key, values in vary.items())]
    command = [sys.executable, "-m", "tilthouse", "-w", house.directory, "compare", "miami", *flags]
    return seconds(lambda: subprocess.run(command, check=True, capture_output=True))


def in_python(house, subject, vary):
    batch_table.tabulate.cache_clear()
    return seconds(lambda: house.compare("miami", **dict([subject]), vary=vary))


def main():
    tune_for_many_arrays()
    print(f"Processor time of one alternative and twenty; medians of {ROUNDS} interleaved rounds (target 3×).")
    with tempfile.TemporaryDirectory() as scratch, threadpool_limits(1):
        (house := Warehouse(scratch)).ingest(station_file("miami"), site="miami")
        for subject, twenty in STUDIES:
            one = {key: values.replace(",", ":").partition(":")[0] for key, values in twenty.items()}
            print(f"  {' and '.join(twenty):28}", end="")
            for name, timed in (("command", as_command), ("in Python", in_python)):
                rounds = [[timed(house, subject, vary) for vary in (one, twenty)] for _ in range(ROUNDS)]
                one_s, twenty_s = map(statistics.median, zip(*rounds, strict=True))
                print(f"  {name} {one_s:5.2f} s {twenty_s:5.2f} s {twenty_s / one_s:4.1f}×", end="")
            print(flush=True)


if __name__ == "__main__":
    main()
