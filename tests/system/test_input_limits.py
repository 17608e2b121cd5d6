"""Oversized input, in a process with little memory."""

import gzip
import subprocess
import sys
import zipfile

import pytest
import xlsxwriter

from jobs.readers.files import source


def sparse(path):
    with path.open("wb") as file:
        file.truncate(source.MAX_BYTES + 1)


def far_corner(path):
    with xlsxwriter.Workbook(path) as book:
        sheet = book.add_worksheet()
        sheet.write(0, 0, "date")
        sheet.write(1_000_000, 1500, 1)


def zip_bomb(path):
    with (
        zipfile.ZipFile(path, "w", zipfile.ZIP_DEFLATED, compresslevel=1) as archive,
        archive.open("a.csv", "w") as member,
    ):
        for _ in range(101):
            member.write(bytes(10 * source.MB))


OVERSIZED = {
    "1,000 MB for a file": sparse,
    "1,000 MB for an unpacked archive": lambda path: path.write_bytes(
        gzip.compress((b"1," * 499 + b"2\n") * 10_000) * 101
    ),
    "limit of 1,000 MB for an unpacked": zip_bomb,
    "columns than the limit of 2,000": lambda path: path.write_text(
        "date," + "a," * 5000 + "\n2021-01-01," + "1," * 5000
    ),
    "limit of 200,000 characters": lambda path: path.write_text("a," * 20_000_000),
    "more cells than the limit": far_corner,
}


@pytest.mark.skipif(sys.platform != "linux", reason="the memory cap is Linux's")
@pytest.mark.parametrize("limit", OVERSIZED)
def test_input_past_a_limit_is_refused_under_a_2_gb_cap(tmp_path, limit):
    OVERSIZED[limit](tmp_path / "big")
    capped = (
        "import resource; resource.setrlimit(resource.RLIMIT_AS, (2 * 10**9,) * 2); from jobs.cli import main; main()"
    )
    command = [sys.executable, "-c", capped, "ingest", tmp_path / "big", "-w", tmp_path / "warehouse"]
    run = subprocess.run(command, capture_output=True, text=True, timeout=120)
    assert (run.returncode, limit in run.stderr) == (1, True), run.stderr
