"""Verdicts and reasons are stored in English with a code, and can be said again in another language."""

import json
import pickle

import numpy as np
import pytest

from tests.support import troubled_sites
from tests.support.languages import PSEUDO
from warehouse.analyses.water import fit_causes
from warehouse.connection import open_published
from warehouse.engine.stored_texts import translating
from warehouse.folder import Folder
from warehouse.language import speaking
from warehouse.language.stored import Coded, code_of, coded, first_part, joined, knowing, translated

LOAD = coded("yearly_load", "the load is {kwh:,.0f} kWh a year", kwh=np.float32(12_345))
UVB = coded("uvb_assumed", "UV-B is assumed")
IN_SPANISH = "el consumo es de 12.345 kWh al año; la UV-B es supuesta"


def in_spanish(text):
    with speaking("es"):
        return translated(text)


def test_coded_text_is_english_whoever_is_reading():
    with speaking("es"):
        both = joined([coded("yearly_load", "the load is {kwh:,.0f} kWh a year", kwh=12_345), None, UVB])
    assert (both, both.code) == ("the load is 12,345 kWh a year; UV-B is assumed", "yearly_load,uvb_assumed")
    assert in_spanish(both) == IN_SPANISH


def test_it_survives_a_worker_process_and_the_table():
    both = joined([LOAD, UVB])
    for back in (pickle.loads(pickle.dumps(both)), Coded(both.code, json.loads(json.dumps(both.wording)))):
        assert (back, back.code, in_spanish(back)) == (both, both.code, IN_SPANISH)


def test_plain_text_is_translated_only_where_all_of_it_is_known():
    with knowing([LOAD, UVB]):
        assert in_spanish(f"{LOAD}; {UVB}") == IN_SPANISH
        assert in_spanish(f"{UVB}; from {{an}} older release") == "UV-B is assumed; from {an} older release"
        assert (code_of(f"{UVB}"), code_of("other"), code_of(None)) == ("uvb_assumed", None, None)
    assert in_spanish(f"{UVB}") == "UV-B is assumed"


def test_the_first_part_keeps_its_code_and_wording():
    first = first_part(joined([joined([LOAD, "so:"], " "), UVB]))
    assert (first, first.code, in_spanish(first)) == (LOAD, "yearly_load", "el consumo es de 12.345 kWh al año")
    assert first_part(joined(["plain", UVB])) == "plain"
    assert first_part("a; b") == "a; b"


@pytest.mark.parametrize(
    ("written", "code"),
    [
        ("a single run cannot be judged", "single_run"),
        ("the time to the target of one run left out is wrong by -41 %", "one_time_missed"),
        (
            "the runs do not settle the rate, and no run reaches the target of 2.5 log",
            "rate_unsettled,target_unreached",
        ),
        ("the time to the target is wrong by 37 % on runs left out, and our pump broke", "time_missed"),
        ("our pump broke on day 3, and we gave up", None),
    ],
)
def test_the_causes_in_a_parameter_set_are_recognised(written, code):
    found = fit_causes.recognised(written)
    assert (found, code_of(found)) == (written, code)
    assert (in_spanish(found) == written) == (code is None)
    assert ("our pump broke" in in_spanish(found)) == ("our pump broke" in written)


def coded_texts(connection):
    """Each text of each table and view that has a column for its code."""
    columns = connection.execute("""
        select schema_name || '.' || table_name, text.column_name
        from duckdb_columns() as text join duckdb_columns() as code using (database_name, schema_name, table_name)
        where code.column_name = text.column_name || '_code'
    """).fetchall()
    for table, name in columns:
        query = f"select distinct {name}, {name}_code from {table} where {name} is not null or {name}_code is not null"
        yield from ((f"{table}.{name}", *row) for row in connection.execute(query).fetchall())


def assert_all_coded(root):
    with open_published(Folder(root)) as connection, speaking(PSEUDO), translating(connection):
        found = list(coded_texts(connection))
        assert [(column, text) for column, text, code in found if not (text and code)] == []
        assert [(column, text) for column, text, _code in found if translated(text) == text] == []
    return {code for *_, codes in found for code in codes.split(",")}


@pytest.mark.second_tier
def test_every_stored_verdict_has_a_code_and_a_wording_after_partial_refreshes_too(troubled):
    codes = assert_all_coded(troubled.folder)
    assert {"given_volume_too_small", "too_turbid", "light_estimated", "nothing_near", "indicative_set"} <= codes

    # Only some analyses run again, and they pass on text that others stored.
    troubled.set(troubled_sites.SETTINGS.replace("45.5", "12").replace("310.5", "200"))
    troubled("site", "remove", "isla")
    assert assert_all_coded(troubled.folder) & {"too_turbid", "nothing_near", "light_estimated"} == {"light_estimated"}
    assert troubled.rows("from internal.wordings where site = 'isla' or text like '%45.5 NTU%'") == []


def test_a_site_with_uv_alone_says_why_it_has_no_broadband_tilt(demo_tables):
    rows = demo_tables.rows("select site, tilt_deg, missing_reason, missing_reason_code from site_summary")
    without_tilt = [row for row in rows if row["tilt_deg"] is None]
    assert {row["site"] for row in without_tilt} >= {"arica", "santiago"}
    assert all("UV alone" in row["missing_reason"] and row["missing_reason_code"] == "uv_alone" for row in without_tilt)
    assert [row for row in rows if row["tilt_deg"] is not None and row["missing_reason"]] == []
