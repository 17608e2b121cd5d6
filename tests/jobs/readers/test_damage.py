"""Damaged input: a result or a message, never a traceback or a hang."""

import gzip
import io
import re
import zipfile
from contextlib import suppress

import pandas as pd
import polars as pl
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from tests.jobs.readers.test_table import CLEAN, SAVED
from tests.jobs.readers.test_typical_years import TMY2_LINES, TMY3_LINES, epw
from tests.support.examples import EXAMPLES
from tests.support.processes import IS_SOAK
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
    @settings(max_examples=100 if IS_SOAK else 8)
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
    @settings(max_examples=300 if IS_SOAK else 25)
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
