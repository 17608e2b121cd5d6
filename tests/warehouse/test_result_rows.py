"""Results on their way from an analysis to the store."""

import pickle
from datetime import date, datetime

import numpy as np
import polars as pl
import pyarrow as pa
import pytest

from tests.support import in_memory
from tests.support.stations import made_up
from tiltcore.irradiance.horizon import Horizon
from warehouse.catalog.sites import Site
from warehouse.engine.analysis import Analysis, Result
from warehouse.engine.arrays import as_values, column, repeated
from warehouse.engine.computing import compute
from warehouse.engine.inputs import SitePayload, SiteTables
from warehouse.engine.new_rows import by_table
from warehouse.engine.results import as_table
from warehouse.settings import Settings

NOON = datetime(1969, 12, 31, 12)


@pytest.mark.parametrize(
    ("kind", "parts", "expected"),
    [
        (pa.float64(), [np.array([1.5, np.nan]), [None, 2], 0.1, None], [1.5, None, None, 2, 0.1, 0.1, None, None]),
        (pa.float32(), [np.arange(4.0)[::2]], [0, 2]),
        (pa.int32(), [np.array([2.9999999, np.nan]), pl.Series([None, -4])], [3, None, None, -4]),
        (pa.bool_(), [np.array([True, False]), [None, True], np.False_], [True, False, None, True, False, False]),
        (pa.large_string(), [["año", ""], np.array(["a", "b"]), [np.nan, None]], ["año", "", "a", "b", None, None]),
        (pa.large_string(), ["ab", pl.Series(["c", None])], ["ab", "ab", "c", None]),
        (
            pa.date32(),
            [[NOON.date(), None], np.datetime64("2020-02-29")],
            [NOON.date(), None, *[date(2020, 2, 29)] * 2],
        ),
        (pa.timestamp("us"), [np.array([NOON, None], "datetime64[s]")], [NOON, None]),
        (pa.large_list(pa.int32()), [np.eye(2), np.ones((2, 1))], [[1, 0], [0, 1], [1], [1]]),
        (pa.large_list(pa.float64()), [[np.array([np.nan, 1]), []], None], [[None, 1], [], None, None]),
        (pa.large_list(pa.large_string()), [[["a", None], ("b",)]], [["a", None], ["b"]]),
    ],
)
def test_parts_of_any_form_give_the_column_that_arrow_would(kind, parts, expected):
    made = column(parts, [2] * len(parts), kind)
    made.validate(full=True)
    assert made.equals(pa.array(expected, kind))
    assert [value for part in parts for value in as_values(part, 2, kind)] == expected


def test_more_keys_than_a_byte_holds_stay_apart():
    labels = [str(number) for number in range(300)]
    assert repeated(labels, [2] * 300).to_pylist() == [label for label in labels for _ in range(2)]


def test_columns_of_different_lengths_are_refused():
    with pytest.raises(ValueError, match="differ in length"):
        as_table({"year": [2020, 2021], "coverage_pct": [100]}, "internal.years")


def test_sites_computed_together_keep_their_own_rows_and_their_own_errors():
    years = {"a": [2001], "infinite": [np.inf], "b": [2002, 2003], "c": [2004]}

    def run(inputs):
        yield Result("internal.years", "data", {"year": years[inputs.site.site]})

    payloads = [
        SitePayload(Site(site=name, name="", latitude_deg=0, longitude_deg=0), Settings(), [], None, {})
        for name in years
    ]
    analyses = [Analysis("new", 1, ("internal.years",), run, band="uv")]
    outcomes = compute(analyses, payloads)
    assert [name for name in years if isinstance(outcomes[name], Exception)] == ["infinite"]
    together = pickle.loads(pickle.dumps(compute(analyses, [payloads[0], *payloads[2:]])))
    for results in (outcomes, together):
        rows = dict(by_table([results["b"], results["c"]]))["internal.years"]
        assert pl.DataFrame(rows)["site", "band", "year"].rows() == [
            ("b", "uv", 2002),
            ("b", "uv", 2003),
            ("c", "uv", 2004),
        ]


def test_daily_totals_are_the_sums_of_the_optimum_series():
    year = made_up(-33.4, -70.6, first="2020-01-01", days=366)
    gappy = in_memory.load(year.where(np.arange(366 * 24) % 101 != 0).frame(), year.place)
    horizon = Horizon((0.0, 90.0, 180.0, 270.0), (20.0, 30.0, 5.0, 10.0))
    rows = in_memory.compute(["resource_daily"], gappy, horizon=horizon).rows(
        """select band, sum(poa_w_m2 * duration_s) / 3600 as summed,
            any_value(case band when 'uv' then uv_poa_wh_m2_day else poa_wh_m2_day end) as stored
        from optimum_series join resource_daily using (date) group by band, date having stored is not null"""
    )
    assert len(rows) > 600
    assert [row["stored"] for row in rows] == pytest.approx([row["summed"] for row in rows], rel=1e-6)


def test_records_are_the_rows_that_the_table_would_hold():
    analysis = Analysis("new", 1, ("internal.years",), lambda _: [], band="uv")
    site = Site(site="a", name="", latitude_deg=0, longitude_deg=0)
    tables, key = SiteTables(SitePayload(site, Settings(), [], None, {})), ("internal.years", "data", "uv")
    assert tables.records(key, {"year": 2001}) == []
    tables.add(analysis, *key[:2], {"year": np.array([2000.9999, 2002]), "coverage_pct": [np.nan, 5], "is_complete": 1})
    tables.add(analysis, *key[:2], {"year": 2001})
    of_2001 = [{"year": 2001, "coverage_pct": None, "is_complete": is_complete} for is_complete in (True, None)]
    tables.records(key, {"year": 2001})[0].clear()
    assert repr(tables.records(key, {"year": 2001})) == repr(of_2001)
    assert repr(tables.records(key, {})) == repr(tables.frame(key).to_dicts())
    assert tables.records(key, {"year": 2001, "is_complete": True}) == of_2001[:1]
