"""Ingest and refresh of one and of ten years of made-up 1-minute data: time, and peak memory (POSIX only)."""

import os
import subprocess
import sys
import tempfile
import time
from pathlib import Path

LATITUDE_DEG, LONGITUDE_DEG = 36.1, -79.95


def write_minutes(path, years):
    import polars as pl

    from tests.support.stations import made_up

    with Path(path).open("wb") as file:
        for number in range(int(years)):
            year = 2011 + number
            sky = made_up(
                LATITUDE_DEG, LONGITUDE_DEG, seed=year, first=f"{year}", days=365 + (year % 4 == 0), step_s=60
            )
            columns = {
                "GHI (W/m2)": sky.ghi,
                "DNI (W/m2)": sky.dni,
                "DHI (W/m2)": sky.dhi,
                "UVA (W/m2)": sky.ghi * 0.055,
                "Air temp (C)": sky.dhi / 10,
            }
            frame = pl.DataFrame({"start (UTC)": (sky.start_s * 1000).astype("datetime64[ms]"), **columns})
            frame.write_csv(file, include_header=not number, float_precision=1, datetime_format="%Y-%m-%d %H:%M")


def measure(folder, years):
    path = folder / f"{years}.csv"
    # In a process of its own: a child's peak memory counts what its parent held when it was started.
    subprocess.run([sys.executable, "-m", __spec__.name, str(path), str(years)], check=True)
    place = ["--lat", str(LATITUDE_DEG), "--lon", str(LONGITUDE_DEG)]
    command = [sys.executable, "-m", "tilthouse", "ingest", str(path), *place, "-w", str(folder / f"warehouse{years}")]
    began = time.perf_counter()
    process = subprocess.Popen(command, stdout=subprocess.DEVNULL)
    _, status, usage = os.wait4(process.pid, 0)
    if status:
        sys.exit(f"The ingest of {years} years failed.")
    return time.perf_counter() - began, usage.ru_maxrss * (1 if sys.platform == "darwin" else 1024) / 1e9


def main():
    with tempfile.TemporaryDirectory() as folder:
        (one_s, one_gb), (ten_s, ten_gb) = (measure(Path(folder), years) for years in (1, 10))
    print("`tilthouse ingest` of 1-minute GHI, DNI, DHI, UV-A and temperature, start-up and refresh included.")
    print(f"   1 year   {one_s:5.1f} s  {one_gb:.2f} GB")
    print(
        f"  10 years  {ten_s:5.1f} s  {ten_gb:.2f} GB (target under 2 GB)  {ten_s / one_s:.1f}× one year (target 12×)"
    )


if __name__ == "__main__":
    write_minutes(*sys.argv[1:]) if sys.argv[1:] else main()
