"""Packed tables give back what was put in, and the store gives back its unused room."""

from datetime import datetime, timedelta

import duckdb
import numpy as np
import polars as pl
import pytest
from polars.testing import assert_frame_equal

from warehouse.db import compacting, packing, schema
from warehouse.db.definitions import by_name
from warehouse.db.packing import IN_RUNS, PACKED, insert_rows, unpacking_sql
from warehouse.db.sqlfiles import records, scripts, value
from warehouse.db.store import open_store
from warehouse.folder import Folder

KEYS = {"site": "here", "dataset": "hours"}
CATALOGUE = """
    select schema_name, table_name, column_name, data_type, is_nullable, column_default, comment
    from duckdb_columns() where database_name = current_database() and not internal
    union all by name
    select schema_name, view_name as table_name, comment from duckdb_views() where not internal
    union all by name
    select schema_name, table_name, comment from duckdb_tables()
    union all by name
    select schema_name, table_name, constraint_text as comment from duckdb_constraints()
    order by all
"""


@pytest.fixture
def connection():
    with duckdb.connect(config={"threads": 1}) as connection:
        connection.execute("create schema internal")
        for table, stored in PACKED.items():
            connection.execute(f"{by_name()[stored].sql} create view {table} as {unpacking_sql(table)}")
        yield connection


def awkward_series(seed, count=600):
    """With nights, holes, changes of step, steps of no length, blanks, and numbers that are easily lost."""
    random = np.random.default_rng(seed)

    def in_stretches(choices, length):
        return np.repeat(random.choice(choices, count // length + 1), length)[:count]

    duration_s = in_stretches([0, 1, 60, 3600, 3600, 3600, 31 * 86_400], 70)
    stride_us = np.maximum(1_000_000 * duration_s, 1) + random.choice([0] * 40 + [1, 7_200_000_000], count)
    start_us = np.cumsum(stride_us) - stride_us - 10**14
    is_day, columns = in_stretches([True, False], 9), {}
    for name in ("ghi_w_m2", "dni_w_m2", "sunshine_h"):
        odd = random.choice([0.0, -0.0, -1.3, 5e-324, 1e300, np.inf, np.nan], count)
        values = np.where(random.random(count) < 0.05, odd, np.where(is_day, 1000 * random.random(count), 0))
        is_blank = in_stretches([True, False, False], 60) | (random.random(count) < 0.03)
        columns[name] = pl.Series(values).scatter(np.flatnonzero(is_blank), None)
    start_utc = pl.Series(start_us).cast(pl.Datetime("us"))
    return pl.DataFrame({"start_utc": start_utc, "duration_s": duration_s.astype(np.int32), **columns})


@pytest.mark.parametrize("seed", range(6))
def test_a_series_comes_back_bit_for_bit_and_in_order(connection, seed, monkeypatch):
    monkeypatch.setattr(packing, "ROWS_AT_ONCE", 257)
    rows = awkward_series(seed)
    insert_rows(connection, "radiation", rows.with_columns(uv_w_m2=None).to_arrow(), **KEYS)
    found = connection.sql("from radiation").pl()
    assert_frame_equal(found.select(rows.columns), rows, check_exact=True)
    assert found["ghi_w_m2"].drop_nulls().to_numpy().tobytes() == rows["ghi_w_m2"].drop_nulls().to_numpy().tobytes()
    assert found["uv_w_m2"].count() == found["dhi_w_m2"].count() == 0


@pytest.mark.parametrize("decimals", [1, 3, 6, 20])
def test_steps_come_back_bit_for_bit_however_they_were_rounded(connection, decimals):
    light = pl.col("ghi_w_m2", "dni_w_m2", "day_share")
    rows = (
        awkward_series(decimals)
        .rename({"sunshine_h": "day_share"})
        .with_columns(pl.col("day_share").fill_null(0), date=pl.col("start_utc").dt.date())
        .with_columns(light.round(decimals).cast(pl.Float32))
    )
    insert_rows(connection, "internal.steps", rows.to_arrow(), **KEYS, band="uv", weight_h=1, is_split_modelled=False)
    found = connection.sql("from internal.steps").pl()
    assert_frame_equal(found.select(rows.columns), rows, check_exact=True)
    assert found["day_share"].to_numpy().tobytes() == rows["day_share"].to_numpy().tobytes()
    assert found["uva_w_m2"].count() == 0
    assert value(connection, "select sum(dark_count) from internal.step_runs") > 0


def test_a_day_takes_one_row_and_its_night_no_room(connection):
    start_utc = [datetime(2020, 1, 1, 18) + timedelta(hours=hour) for hour in range(72)]
    ghi = [500.0 * (6 <= start.hour < 18) for start in start_utc]
    rows = pl.DataFrame({"start_utc": start_utc, "duration_s": 3600, "ghi_w_m2": ghi})
    insert_rows(connection, "radiation", rows.to_arrow(), **KEYS)
    stored = connection.sql("select step_count, ghi_w_m2 from internal.radiation_runs").fetchall()
    assert stored == [(24, [500] * 12)] * 3


def test_a_run_ends_where_the_site_or_a_flag_changes(connection):
    start_utc = [datetime(2020, 1, 1) + timedelta(hours=hour) for hour in range(6)]
    columns = {"site": list("aaaaab"), "is_observed": [True, False, None, None, True, True], "start_utc": start_utc}
    rows = pl.DataFrame(columns).with_columns(
        duration_s=3600, date=start_utc[0].date(), weight_h=0.5, is_split_modelled=False, day_share=0.25
    )
    by_number = rows.with_columns(pl.col("site").cast(pl.Categorical))
    insert_rows(connection, "internal.steps", by_number.to_arrow(), dataset="hours", band="uv")
    assert connection.sql("from internal.steps").pl().select(rows.columns).rows() == rows.rows()
    assert value(connection, "select count(*) from internal.step_runs") == 5


def test_tilt_curves_come_back_bit_for_bit(connection):
    tilt, random = np.radians(np.arange(91)), np.random.default_rng(0)
    curves = [np.zeros(91), np.full(91, 1e-6), 5000 * np.cos(tilt - 0.6), 900 * np.cos(2 * tilt).clip(0.001)]
    curves = np.array([*curves, random.uniform(1, 9000, 91)], np.float32)
    rows = pl.DataFrame({"month": range(1, 6), "azimuth_deg": 180, "irradiation_wh_m2_day": curves.tolist()})
    insert_rows(connection, "internal.tilt_curves", rows.to_arrow(), **KEYS, band="uv")
    found = value(connection, "select list(irradiation_wh_m2_day order by month) from internal.tilt_curves")
    assert found == curves.tolist()


@pytest.mark.parametrize("table", PACKED)
def test_a_view_has_the_columns_that_its_table_declares(connection, table):
    view = connection.sql(f"from {table}")
    assert tuple(zip(view.columns, (str(kind).lower() for kind in view.types), strict=True)) == by_name()[table].columns
    if table in IN_RUNS:
        own = {"first_utc", "step_count"} | ({"dark_count"} if "date" in view.columns else set())
        assert set(dict(by_name()[IN_RUNS[table]].columns)) - set(view.columns) == own


@pytest.mark.second_tier
def test_an_upgrade_packs_every_row_in_parts(monkeypatch):
    monkeypatch.setattr(schema, "ROWS_AT_ONCE", 100)
    rows = awkward_series(7)
    with duckdb.connect() as old:
        old.execute("".join(script for folder in schema.MIGRATIONS[:6] for script in scripts(folder)))
        old.register("given", rows.to_arrow())
        for site_id in "abc":
            old.execute("insert into radiation by name select *, ? as site, 'hours' as dataset from given", [site_id])
        old.execute("delete from radiation where site = 'b'; update warehouse_info set format_version = 6")
        before = old.sql("from radiation").pl()
        schema.upgrade(old)
        assert_frame_equal(old.sql("from radiation").pl(), before, check_exact=True)
        assert 0 < value(old, "select count(*) from internal.radiation_runs") < before.height


@pytest.fixture
def mostly_free(tmp_path, monkeypatch):
    """A warehouse with a series, whose file is about to be mostly free."""
    monkeypatch.setattr(compacting, "_LEAST_FREE_BYTES", 1e6)
    folder = Folder(tmp_path / "the user's")
    with open_store(folder) as store, store.change():
        store.connection.execute("create table ballast as select hash(range) from range(1_500_000)")
    with open_store(folder) as store, store.change():
        store.append("radiation", awkward_series(0), **KEYS)
    return folder


def without_ballast(folder):
    """Returns the published file's size over that before."""
    before = folder.published.stat().st_size
    with open_store(folder) as store, store.change():
        store.connection.execute("drop table ballast")
        catalogue, series = records(store.connection, CATALOGUE), store.connection.sql("from radiation").pl()
    with duckdb.connect(folder.published, read_only=True) as plain:
        assert records(plain, CATALOGUE) == catalogue
        assert_frame_equal(plain.sql("from radiation").pl(), series, check_exact=True)
        assert "v1.4" in value(plain, "select tags['storage_version'] from duckdb_databases() where not internal")
        assert not records(plain, "from site_summary")
    assert not list(folder.private.glob("compact*"))
    return folder.published.stat().st_size / before


@pytest.mark.second_tier
def test_a_store_that_is_mostly_free_is_written_anew_with_all_that_it_has(mostly_free):
    (mostly_free.private / "compact.duckdb").write_text("left by a kill")
    assert without_ballast(mostly_free) < 0.5


@pytest.mark.second_tier
def test_a_store_that_cannot_be_written_anew_is_published_as_it_is(mostly_free, monkeypatch):
    class FullDisk:
        def fsync(self, _):
            raise OSError("No space left on device")

    monkeypatch.setattr(compacting, "os", FullDisk())
    assert without_ballast(mostly_free) > 0.9
