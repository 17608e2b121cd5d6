"""Each known format, on small files of our own."""

import csv
import io

import pytest
import xlsxwriter

from jobs.readers.files.source import FileError
from tests.support.examples import EXAMPLES

TEXT_EXAMPLES = [name for name in EXAMPLES if "JSON" not in name]


def first_row(plan):
    (planned,) = plan.planned
    row = planned.series.rows.row(0, named=True)
    return row.pop("start_utc"), row.pop("duration_s"), row


@pytest.mark.parametrize("name", EXAMPLES)
def test_recognised_by_content_and_read_right(read, name):
    example = EXAMPLES[name]
    plan = read(example.text, "723170TYA.epw", at=example.at)
    assert plan.formats == [name.split(":")[0]]
    assert first_row(plan) == (example.start_utc, example.duration_s, pytest.approx(example.values))


@pytest.mark.parametrize("name", EXAMPLES)
@pytest.mark.parametrize(("encoding", "line_end"), [("utf-8-sig", "\r\n"), ("cp1252", "\r"), ("utf-16", "\n\n")])
def test_encoding_and_line_ends_make_no_difference(rows, name, encoding, line_end):
    text, at = EXAMPLES[name].text, EXAMPLES[name].at
    assert rows(text.replace("\n", line_end).encode(encoding), at=at).equals(rows(text, at=at))


@pytest.mark.parametrize("name", [name for name in TEXT_EXAMPLES if name not in ("SURFRAD", "PVGIS monthly")])
@pytest.mark.parametrize("kind", ["padded CSV", "xlsx"])
def test_saved_again_by_a_spreadsheet(rows, tmp_path, name, kind):
    text, at = EXAMPLES[name].text, EXAMPLES[name].at
    table = list(csv.reader(io.StringIO(text), delimiter=";" if ";" in text.splitlines()[-1] else ","))
    path = tmp_path / "saved"
    if kind == "xlsx":
        with xlsxwriter.Workbook(path, {"strings_to_numbers": True}) as book:
            sheet = book.add_worksheet()
            for number, cells in enumerate(table):
                sheet.write_row(number, 0, cells)
    else:
        width = max(map(len, table))
        with path.open("w", encoding="utf-8", newline="") as file:
            csv.writer(file, delimiter=";").writerows(cells + [""] * (width - len(cells)) for cells in table)
    assert rows(path, at=at).equals(rows(text, at=at))


def test_several_aeronet_sites_in_one_file(read):
    text = EXAMPLES["AERONET: daily SDA"].text + "South,01:06:2020,12:00:00,0.1,0.1,-10,20,30\n"
    found = [(one.site.site, one.site.latitude_deg, one.load.dataset.dataset) for one in read(text).planned]
    assert found == [("north", 10, "aeronet_sda_lev15_daily"), ("south", -10, "aeronet_sda_lev15_daily")]
    assert [one.site.site for one in read(text, site="south").planned] == ["south"]
    with pytest.raises(FileError, match="2 stations in different places"):
        read(text, site="east")


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        (
            "Version 3: Total Optical Depth\nDate(dd:mm:yyyy),Time(hh:mm:ss),AOD_500nm-Total\n01:06:2020,10:00:00,0.4",
            "total optical",
        ),
        (
            "Data,Hora_UTC,PRECIPITACAO_TOTAL, HORARIO,RADIACAO_GLOBAL\n2023/01/01,0000 UTC,6,4,0",
            "commas both between columns",
        ),
        ('{"error": true, "reason": "Latitude must be in range"}', "It says: Latitude must be in range"),
        ('{"properties": {"parameter": {"T2M": 3}}}', "not shaped as its provider writes it"),
        ('{"inputs": {"location"', "not valid JSON"),
        ("<html><body>503</body></html>", "web page"),
        ("", "empty"),
        (bytes(range(256)) * 9, "neither text nor"),
        (b"\x1f\x8b\x08" + bytes(20), "archive is damaged"),
        (b"PAR1" + bytes(20), "Parquet file cannot be read"),
    ],
    ids=range(10),
)
def test_refused_for_the_stated_reason(read, text, cause):
    with pytest.raises(FileError, match=cause):
        read(text, at=(0, 0))
