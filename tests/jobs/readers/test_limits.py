"""Small files that stand for vast tables. Where a file at a limit would be slow to make, the limit is lowered."""

import gzip
import io
import json
import zipfile

import pyarrow as pa
import pyarrow.parquet as pq
import pytest
import xlsxwriter

from jobs.readers.files import json_document, source
from jobs.readers.files.containers import open_sheets
from jobs.readers.files.source import FileError, NotDataError, Source, unpack
from tests.jobs.readers.test_damage import written


def sheet_of(content):
    return open_sheets(Source(None, lambda: io.BytesIO(content), len(content)))[0]


def parquet(columns, **options):
    return written(lambda buffer: pq.write_table(pa.table(columns), buffer, store_schema=False, **options))


def repeated(text, count):
    """After a missing value, which brings no dictionary with it."""
    return pa.DictionaryArray.from_arrays(pa.concat_arrays([pa.nulls(1, pa.int64()), pa.repeat(0, count)]), [text])


@pytest.mark.parametrize(
    ("characters", "count", "limit"),
    [(20_000, 100_000, "1,000 MB for a Parquet file's values"), (200_001, 5, "limit of 200,000 characters")],
)
def test_parquet_of_repeated_text_is_refused_unread(characters, count, limit):
    with pytest.raises(FileError, match=limit):
        sheet_of(parquet({"note": repeated("x" * characters, count)}))


@pytest.mark.parametrize(
    "options",
    [
        {},
        {"row_group_size": 700},
        *({"use_dictionary": False, "column_encoding": one} for one in ("PLAIN", "DELTA_BYTE_ARRAY")),
    ],
)
def test_parquet_of_long_texts_is_read_whole_in_small_blocks(options):
    content = parquet({"row": list(map(str, range(2000))), "note": ["x" * 10_000] * 2000}, **options)
    blocks = [block["cells"] for block in sheet_of(content).body()]
    assert max(map(len, blocks)) <= 1000
    assert [number for block in blocks for number in block.list.first()] == ["row", *map(str, range(2000))]


def test_parquet_columns_of_uuids_and_json_are_left_out():
    ids = pa.array([b"\xff" * 16], pa.uuid())
    content = parquet({"id": ids, "more": pa.array(["{}"], pa.json_()), "ghi": [5]})
    assert [row.cells for row in sheet_of(content).head] == [["ghi"], ["5"]]


@pytest.mark.parametrize("encoding", ["utf-8", "utf-16"])
@pytest.mark.parametrize("end", ["\n", "\r\n", "\r"])
def test_empty_lines_count_as_lines_and_not_as_rows(monkeypatch, encoding, end):
    monkeypatch.setattr(source, "MAX_LINES", 300)
    monkeypatch.setattr(source, "MAX_ROWS", 100)
    monkeypatch.setattr(source, "_LINES_OF_NOTES", 0)
    assert len(sheet_of((f"ñ,2{end * 3}" * 100).encode(encoding)).head) == 100
    with pytest.raises(FileError, match="more rows than the limit"):
        sheet_of((f"ñ,2{end}" * 101).encode(encoding))
    with pytest.raises(FileError, match="more lines than the limit"):
        sheet_of(f"ñ,2{end * 301}".encode(encoding))


@pytest.mark.parametrize(
    ("unit", "limit"),
    [(b"\n", "lines than the limit of 25,000,000"), (b"1", "200,000 characters"), (b",,,, \n", "text without numbers")],
)
def test_a_gzip_file_is_refused_before_its_end(tmp_path, monkeypatch, unit, limit):
    monkeypatch.setattr(source, "MAX_WHOLE_BYTES", 40 * source.MB)
    (tmp_path / "a.gz").write_bytes(gzip.compress(unit * source.MB) * 30 + b"damage that is never reached")
    with pytest.raises(FileError, match=limit):
        unpack(tmp_path / "a.gz")


def test_large_json_is_measured_before_it_is_parsed(monkeypatch):
    monkeypatch.setattr(json_document, "MAX_TEXTS", 500_000)
    with pytest.raises(NotDataError, match="not a series from PVGIS"):
        sheet_of(b'{"data": [' + b"0.5," * 1_000_000)
    with pytest.raises(FileError, match="lists and objects than the limit of 1,000,000"):
        sheet_of(b'{"outputs": [' + b"{}," * 1_000_000)
    with pytest.raises(FileError, match="more texts than the limit"):
        sheet_of(b'{"outputs": [' + b'"ab",' * 500_001)


@pytest.mark.second_tier
def test_a_providers_large_json_is_read_whole(rows):
    times = [1_000_000_800 + 3600 * hour for hour in range(150_000)]
    temperatures = [hour % 400 / 10 for hour in range(150_000)]
    document = {"latitude": 10, "longitude": 10, "utc_offset_seconds": 0, "hourly_units": {"temperature_2m": "°C"}}
    text = json.dumps(document | {"hourly": {"time": times, "temperature_2m": temperatures}})
    assert len(text) > json_document.SMALL_JSON_BYTES
    assert rows(text)["temp_air_c"].to_list() == pytest.approx(temperatures)


def test_a_workbook_of_repeated_text_is_refused_unread():
    def write(buffer):
        with xlsxwriter.Workbook(buffer) as book:
            book.add_worksheet().write_column(0, 0, ["x" * 30_000] * 7000)

    with pytest.raises(FileError, match="200 MB for the text in a workbook"):
        sheet_of(written(write))


def test_a_name_in_a_zip_that_is_not_utf_8_is_the_archives_fault(tmp_path):
    def write(buffer):
        with zipfile.ZipFile(buffer, "w") as archive:
            archive.writestr("año.csv", "time,ghi\n")

    (tmp_path / "a.zip").write_bytes(written(write).replace("ñ".encode(), b"\xf1\xf1"))
    with pytest.raises(FileError, match="a name in it is not the UTF-8"):
        unpack(tmp_path / "a.zip")
