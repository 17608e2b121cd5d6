"""Where a query comes from, and what a mistyped name gets."""

import io
import sys

import pytest

SQL = "-- saved by an editor\nselect 'Concepción' as name, count(*) as n from sites;\n"
ANSWER = "name,n\nConcepción,3\n"


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16", "cp1252"])
def test_a_query_comes_from_a_file(run, tmp_path, encoding):
    (tmp_path / "my.sql").write_text(SQL, encoding=encoding)
    assert run("query", "--file", tmp_path / "my.sql", "--format", "csv").out == ANSWER


@pytest.mark.parametrize("arguments", [[], ["-"]], ids=str)
def test_a_query_comes_from_standard_input(run, monkeypatch, arguments):
    monkeypatch.setattr(sys, "stdin", io.TextIOWrapper(io.BytesIO(SQL.encode())))
    assert run("query", *arguments, "--format", "csv").out == ANSWER


def test_a_missing_empty_or_doubled_query_is_refused(run, tmp_path):
    assert "my.sql" in run("query", "-f", tmp_path / "my.sql", code=1).err
    (tmp_path / "my.sql").write_text("-- nothing yet")
    assert "is empty" in run("query", "-f", tmp_path / "my.sql", code=1).err
    assert "Give a query" in run("query", "select 1", "-f", tmp_path / "my.sql", code=2).err


@pytest.mark.parametrize(
    ("sql", "advice"),
    [
        ("from site_sumary", "Did you mean site_summary"),
        ("select tilt_dg from site_summary", "Did you mean tilt_deg"),
        ("select s.nme from sites s", "Did you mean name?"),
        ("from sites join datasets using (sit)", "Did you mean site"),
        ("from plane_iradiation('miami', 1, 1)", "plane_irradiation"),
        ("select zzz from sites", '"describe TABLE"'),
    ],
)
def test_a_mistyped_name_gets_a_suggestion(run, sql, advice):
    assert advice in run("query", sql, code=1).err


def test_query_formats(run):
    sql = "select 'a,b' as text, 1.5 as number, null as nothing, date '2020-01-02' as day, 'nan'::double as odd"
    assert run.json(sql) == [{"text": "a,b", "number": 1.5, "nothing": None, "day": "2020-01-02", "odd": None}]
    assert run.json("select 1 where false") == []
    assert run("query", sql, "--format", "csv").out == 'text,number,nothing,day,odd\n"a,b",1.5,,2020-01-02,nan\n'
    assert run("query", "select 1234.56789::double as a, 0.000012::double as b").out.split()[-2:] == [
        "1234.57",
        "0.000012",
    ]
