"""Small files that expand hugely: the time and peak memory that `ingest` takes to refuse them (POSIX only)."""

import gzip
import os
import subprocess
import sys
import tempfile
import time
import zipfile
from functools import partial
from pathlib import Path

MB = 1_000_000
HEADER = b"time,GHI (W/m2)\n2021-01-01 12:00,500\n"


def packed(path, unit, megabytes=300, start=HEADER):
    with gzip.open(path, "wb", compresslevel=6) as file:
        file.writelines([start, *[unit * (MB // len(unit))] * megabytes])


def zipped(path, method=zipfile.ZIP_DEFLATED):
    with zipfile.ZipFile(path, "w", method) as archive, archive.open("a.csv", "w") as file:
        file.writelines([HEADER, *[b"\n" * MB] * 300])


def json_file(path, item, start=b'{"data": ['):
    path.write_bytes(start + item * (45 * MB // len(item)) + b"0]}")


def long_strings(path, characters, rows):
    import pyarrow as pa
    import pyarrow.parquet as pq

    texts = pa.DictionaryArray.from_arrays(pa.repeat(0, rows), ["x" * characters])
    table = pa.table({"time": pa.repeat("2021-01-01 12:00", rows), "GHI": texts})
    pq.write_table(table, path, compression="zstd", store_schema=False, write_statistics=False)


def zeros(path, columns, rows):
    import pyarrow as pa
    import pyarrow.parquet as pq

    column = pa.repeat(0, rows)
    pq.write_table(
        pa.table({"time": pa.repeat("2021-01-01", rows)} | {f"c{at}": column for at in range(columns)}), path
    )


def shared_strings(path):
    import xlsxwriter

    with xlsxwriter.Workbook(path) as book:
        sheet = book.add_worksheet()
        for row in range(5000):
            sheet.write_row(row, 0, ["x" * 30_000] * 10)


def far_cell(path):
    import xlsxwriter

    with xlsxwriter.Workbook(path) as book:
        sheet = book.add_worksheet()
        sheet.write(0, 0, "time")
        sheet.write(1_000_000, 1000, 1)


OPEN_METEO = b'{"utc_offset_seconds": 0, "hourly": ['
FILES = {
    "a note, for the start-up": lambda path: path.write_text("Nothing to see."),
    "Parquet, 2 GB of long strings": partial(long_strings, characters=20_000, rows=100_000),
    "Parquet, 0.9 GB of long strings": partial(long_strings, characters=9000, rows=100_000),
    "Parquet, strings of 10 MB": partial(long_strings, characters=10 * MB, rows=90),
    "Parquet, 600 million zeros": partial(zeros, columns=600, rows=MB),
    "JSON, 45 MB of objects": partial(json_file, item=b"{},"),
    "JSON, 45 MB of numbers": partial(json_file, item=b"0.5,"),
    "Open-Meteo's JSON, of lists": partial(json_file, item=b"[],", start=OPEN_METEO),
    "Open-Meteo's JSON, of texts": partial(json_file, item=b'"ab",', start=OPEN_METEO),
    "Open-Meteo's JSON, of numbers": partial(json_file, item=b"0.5,", start=OPEN_METEO),
    "gzip, 300 MB of blank lines": partial(packed, unit=b"\n"),
    "gzip, nothing but blank lines": partial(packed, unit=b"\r\n", start=b""),
    "gzip, lines of spaces": partial(packed, unit=b" " * 99 + b"\n"),
    "gzip, lines of commas": partial(packed, unit=b"," * 99 + b"\n"),
    "gzip, one line of 900 MB": partial(packed, unit=b"1", megabytes=900),
    "gzip, one row repeated": partial(packed, unit=b"2021-01-01 12:00,500\n"),
    "gzip, 900 MB of JSON": partial(packed, unit=b"0,", megabytes=900, start=b'{"a": ['),
    "zip, 300 MB of blank lines": zipped,
    "zip, the same by bzip2": partial(zipped, method=zipfile.ZIP_BZIP2),
    "xlsx, 1.5 GB of long strings": shared_strings,
    "xlsx, one far cell": far_cell,
}


def measure(path, name):
    # In a process of its own: a child's peak memory counts what its parent held when it was started.
    subprocess.run([sys.executable, "-m", __spec__.name, str(path), name], check=True)
    flags = ["--lat", "10", "--lon", "10", "-w", str(path.with_name("warehouse"))]
    began = time.perf_counter()
    with subprocess.Popen([sys.executable, "-m", "tilthouse", "ingest", path, *flags], stderr=subprocess.PIPE) as run:
        said = run.stderr.read().decode()
        _, status, usage = os.wait4(run.pid, 0)
    if not status or "unexpectedly" in said:
        sys.exit(f"{name} was not refused: {said}")
    peak_mb = usage.ru_maxrss * (1 if sys.platform == "darwin" else 1024) / MB
    times = f"{time.perf_counter() - began:4.1f} s ({usage.ru_utime + usage.ru_stime:.1f} s of CPU)"
    cause = " ".join(said.partition(str(path))[2].split()).lstrip(":, ")
    print(f"  {name:32} {path.stat().st_size / 1000:7,.0f} kB  {times}  {peak_mb:4.0f} MB  {cause[:70]}", flush=True)


def main():
    print("`tilthouse ingest` of files that it must refuse, start-up included. The targets are 3 s and 500 MB.")
    with tempfile.TemporaryDirectory() as folder:
        for name in FILES:
            measure(Path(folder) / "file", name)


if __name__ == "__main__":
    FILES[sys.argv[2]](Path(sys.argv[1])) if sys.argv[1:] else main()
