"""CSV and xlsx files of any content, as people save them."""

from datetime import date, datetime, time

import openpyxl
import polars as pl
import pytest

from jobs.models.tables import read_table
from jobs.readers.files.source import FileError

NAMES = ["código", "name", "price", "count", "since"]
ROWS = [("007", "Pérez, Ana", 1234.5, 3, date(2024, 12, 31)), ("120", "Ñuñoa", 0.25, None, date(2025, 1, 2))]
PLAIN = 'código,name,price,count,since\n007,"Pérez, Ana",1234.5,3,2024-12-31\n120,Ñuñoa,0.25,,2025-01-02\n'
LOCAL = "código;name;price;count;since\r\n007;Pérez, Ana;1.234,50;3;31/12/2024\r\n120;Ñuñoa;0,25;s/d;2/1/2025\r\n"


@pytest.fixture
def table(tmp_path):
    def table(content, decimal=None):
        path = tmp_path / "table.csv"
        if isinstance(content, list):
            book = openpyxl.Workbook()
            for row in content:
                book.active.append(row)
            book.save(path := tmp_path / "table.xlsx")
        else:
            path.write_bytes(content.encode() if isinstance(content, str) else content)
        return read_table(path, decimal)

    return table


@pytest.mark.parametrize(
    "content",
    [
        PLAIN,
        PLAIN.encode("utf-8-sig"),
        LOCAL.encode("cp1252"),
        LOCAL.replace(";", "\t").encode("utf-16"),
        f"Precios 2025;;;;\n;;;;\n{LOCAL};;;;\n",
        LOCAL.replace(", ", ",\xa0").replace("31/12/2024", "31-dic-2024").replace("2/1/2025", "Jan 2, 2025"),
        f"{LOCAL}Total;;1.234,75;3;",
        f"sep=;\n{LOCAL}",
        [NAMES, *ROWS],
        [["Precios"], [], [None, *NAMES], *([None, *row] for row in ROWS)],
    ],
    ids=["plain", "mark", "local", "tabs", "title", "words", "total", "sep", "xlsx", "indented"],
)
def test_every_way_of_saving_gives_the_same_table(table, content):
    rows, _ = table(content)
    assert (rows.columns, rows.rows()) == (NAMES, ROWS)
    assert rows.dtypes == [pl.String, pl.String, pl.Float64, pl.Int64, pl.Date]


@pytest.mark.parametrize(
    ("cells", "values"),
    [
        (["+56912345678", "+5622"], None),
        (["12345678901234567", "1"], None),
        (["12E3", "14"], None),
        (["12.345.678-9", "9.876.543-K"], None),
        (["NA", "SD"], None),
        (["1.250.000", "12.500"], [1_250_000, 12_500]),
        (["0", "-5"], [0, -5]),
        (["1E-05", "2"], [1e-5, 2.0]),
        (["TRUE", "false"], [True, False]),
        (["12/31/2024 8:30", "1/2/2025"], [datetime(2024, 12, 31, 8, 30), datetime(2025, 1, 2)]),
    ],
)
def test_a_column_has_the_type_of_all_its_cells(table, cells, values):
    rows, notes = table("id;x\n" + "".join(f"a;{cell}\n" for cell in cells))
    assert (repr(rows["x"].to_list()), notes) == (repr(values or cells), [])


def test_pesos_are_never_silently_divided_by_a_thousand(table):
    pesos = "item;price\na;12.500\nb;1.990\n"
    with pytest.raises(FileError, match="decimals or thousands"):
        table(pesos)
    with pytest.raises(FileError, match="decimals or thousands"):
        table([["item", "price"], ["a", "12.500"]])
    rows, notes = table(pesos, "comma")
    assert (rows["price"].to_list(), notes) == ([12_500, 1990], ["In column 'price', '12.500' is read as 12500."])
    assert table("share;price\n0,5;12.500\n")[0].row(0) == (0.5, 12_500)
    assert table([["share", "price"], ["0,5", 1.234]], "comma")[0].row(0) == (0.5, 1.234)


@pytest.mark.parametrize(
    ("content", "values"),
    [("name\nSan José\nLa Paz\n", ["San José", "La Paz"]), ("price\n1,5\n2,25\n", [1.5, 2.25]), ("name\n", [])],
)
def test_a_single_column_is_not_split(table, content, values):
    assert table(content)[0].to_dict(as_series=False) == {content.split()[0]: values}


def test_a_workbooks_times_of_day_stay_such(table):
    assert table([["start", "price"], [time(8, 30), 2]])[0].rows() == [(time(8, 30), 2)]


def test_columns_without_a_name_of_their_own_get_one(table):
    assert table(",a,A\n0,1,2\n")[0].columns == ["column_1", "a", "A_3"]


@pytest.mark.parametrize(
    ("content", "note"),
    [("a,x\n1,01/02/2024\n", "either way round"), ("a,x\n1,5\n2,6\n3,7o\n", "'7o' in line 4")],
)
def test_what_stays_text_is_noted(table, content, note):
    rows, notes = table(content)
    assert rows["x"].dtype == pl.String
    assert note in notes[0]


@pytest.mark.parametrize(
    ("content", "cause"),
    [
        ("", "empty"),
        ("1,2\n3,4\n", "only numbers"),
        ("name,price\nLa Paz,1\nPérez, Ana,2\n", "more cells than the header"),
        ("a;x\n1;1.234,5\n2;2.5\n3;3.5\n", "mixes decimal marks"),
        (b"\xd0\xcf\x11\xe0", "Save it as xlsx"),
    ],
)
def test_a_file_that_cannot_be_trusted_is_refused(table, content, cause):
    with pytest.raises(FileError, match=cause):
        table(content)
