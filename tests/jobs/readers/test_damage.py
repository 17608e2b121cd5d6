"""Damaged and oversized input: a result or a message, never a traceback or a hang."""

import gzip
import io
import re
import subprocess
import sys
import zipfile
from contextlib import suppress

import pandas as pd
import polars as pl
import pytest
import xlsxwriter
from hypothesis import given, settings
from hypothesis import strategies as st

from jobs.readers.files import source
from tests.jobs.readers.test_table import CLEAN, SAVED
from tests.jobs.readers.test_typical_years import TMY2_LINES, TMY3_LINES, epw
from tests.support.examples import EXAMPLES
from warehouse import TilthouseError


def written(write):
    buffer = io.BytesIO()
    write(buffer)
    return buffer.getvalue()


def zipped(buffer, content=b"time,temp\n2021-01-01,5\n2021-01-02,6"):
    with zipfile.ZipFile(buffer, "w", zipfile.ZIP_DEFLATED) as archive:
        archive.writestr("a.csv", content)


TEXTS = {
    **{name: example.text for name, example in EXAMPLES.items()},
    "TMY3": "\n".join(TMY3_LINES[:20]),
    "TMY2": "\n".join(TMY2_LINES[:20]),
    "EPW": epw(pd.date_range("1999-01-01", periods=18, freq="h")),
    **{
        name: "\n".join(SAVED[name].splitlines()[:30])
        for name in ("Portuguese", "parts", "long", "offsets", "serial numbers")
    },
}
BINARIES = {
    "xlsx": written(lambda buffer: CLEAN[:20].to_excel(buffer, engine="xlsxwriter")),
    "Parquet": written(CLEAN[:20].to_parquet),
    "zip": written(zipped),
    "gzip": gzip.compress(TEXTS["NSRDB"].encode(), mtime=0),
}
JUNK = [
    "",
    "\n",
    ",",
    ";",
    '"',
    "-",
    "0",
    "99",
    "-999",
    "1e308",
    "9" * 25,
    "nan",
    "x",
    "٣",
    "²",
    "\0",
    "/",
    ":",
    "[]",
    "null",
]


@pytest.mark.parametrize("name", TEXTS)
def test_mutated_text(read, name):
    @settings(max_examples=20)
    @given(st.randoms(use_true_random=False), st.integers(1, 3))
    def survives(random, changes):
        pieces = re.split(r'([,;\n\t "])', TEXTS[name])
        for _ in range(changes):
            at, other = random.randrange(len(pieces)), random.randrange(len(pieces))
            pieces[at : at + random.choice([0, 1, 1, 1, 9])] = [random.choice([*JUNK, pieces[other]])]
        with suppress(TilthouseError):
            for planned in read("".join(pieces), at=(10, 10)).planned:
                assert planned.series.rows["start_utc"].is_unique().all()

    survives()


@pytest.mark.parametrize("name", BINARIES)
def test_mutated_bytes(read, name):
    @settings(max_examples=60)
    @given(st.integers(0, len(BINARIES[name]) - 1), st.binary(max_size=3), st.booleans())
    def survives(at, junk, is_cut):
        with suppress(TilthouseError):
            assert read(
                BINARIES[name][:at] + junk + BINARIES[name][at + len(junk) :] * (not is_cut), at=(10, 10)
            ).planned

    survives()


@pytest.mark.parametrize(
    ("count", "kind"), [(2**62, pl.Datetime("ms")), (-(2**63) + 1, pl.Datetime("us")), (2**30, pl.Date)]
)
def test_a_date_beyond_any_calendar_is_refused(read, count, kind):
    frame = pl.DataFrame({"time": pl.Series([count]).cast(kind), "ghi": [1.0]})
    with pytest.raises(TilthouseError, match="thousands of years away"):
        read(written(frame.write_parquet), at=(10, 10))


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
    "1,000 MB for an unpacked archive": lambda path: path.write_bytes(gzip.compress(b"1,2\n" * 2_500_000) * 101),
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
