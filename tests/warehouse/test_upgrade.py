"""Warehouses that a release wrote open whole in this version."""

import shutil
import zipfile
from pathlib import Path

import duckdb
import pytest
from polars.testing import assert_frame_equal

import warehouse
from warehouse.db import schema
from warehouse.folder import Folder

pytestmark = pytest.mark.second_tier

# They say when things ran, what is stale, and where an altitude came from.
BOOKKEEPING = ("main.warehouse_info", "main.job_runs", "internal.analysis_state", "internal.feed_altitudes")
STORED = ("sites", "radiation", "weather", "aerosol", "horizons", "loads")
MUST_HAVE_ROWS = ("horizons", "aerosol", "aerosol_impact", "collector_optimum", "treatment_design", "pv_yield")


def contents(connection, names):
    return {name: connection.sql(f"from {name} order by all").pl().drop("is_stale", strict=False) for name in names}


@pytest.fixture(scope="module", params=[3, 4])
def backup(request):
    return Path(__file__).parent / "released" / f"format_{request.param}.zip"


@pytest.fixture(scope="module")
def released(backup, tmp_path_factory):
    """Every public table and view, and every internal table, as the release shows them."""
    with zipfile.ZipFile(backup) as archive:
        path = archive.extract("warehouse.duckdb", tmp_path_factory.mktemp("released"))
    with duckdb.connect(path, read_only=True) as plain:
        listed = plain.sql("""
            select table_schema || '.' || table_name from information_schema.tables
            where table_schema = 'main' or table_type = 'BASE TABLE'
        """).fetchall()
        assert plain.sql("select format_version from warehouse_info").fetchall() == [(int(backup.stem[-1]),)]
        found = contents(plain, (name for (name,) in listed if name not in BOOKKEEPING))
    assert all(found[f"main.{name}"].height for name in MUST_HAVE_ROWS)
    return found


def assert_holds(folder, expected):
    with warehouse.connect(folder) as connection:
        assert schema.is_current(connection)
        for name, rows in contents(connection, expected).items():
            assert_frame_equal(rows.select(expected[name].columns), expected[name], rel_tol=1e-6, abs_tol=1e-9)


def test_a_released_warehouse_opens_whole_and_a_refresh_keeps_what_was_stored(backup, released, tilthouse):
    with zipfile.ZipFile(backup) as archive:
        archive.extractall(tilthouse.folder)
    (folder := Folder(tilthouse.folder)).private.mkdir()
    shutil.copy(folder.published, folder.store)

    assert_holds(tilthouse.folder, released)
    assert "Recomputed 2 sites" in tilthouse("refresh").out
    assert_holds(tilthouse.folder, {f"main.{name}": released[f"main.{name}"] for name in STORED})
    for name in MUST_HAVE_ROWS:
        as_released = "where design != 'least_cost'" if name == "treatment_design" else ""
        assert tilthouse.value(f"select count(*) from {name} {as_released}") == released[f"main.{name}"].height
    # Results are corrected from one release to the next, but not the mean of what was loaded.
    was = released["main.site_summary"].filter(site="valley")["ghi_wh_m2_day"].item()
    assert tilthouse.value("select ghi_wh_m2_day from site_summary where site = 'valley'") == pytest.approx(was)
    tilthouse("status", "--check")
    assert not folder.kept.exists()


@pytest.mark.parametrize("backup", [4], indirect=True)
def test_new_columns_follow_those_of_the_last_release(backup, tilthouse, tmp_path):
    """A program may take the columns of `select *` by position."""
    listing = """
        select table_name, list((column_name, data_type) order by column_index) from duckdb_columns()
        where schema_name = 'main' and not internal group by table_name
    """
    with zipfile.ZipFile(backup) as archive, duckdb.connect(archive.extract("warehouse.duckdb", tmp_path)) as plain:
        was = dict(plain.sql(listing).fetchall())
    tilthouse("restore", backup)
    with warehouse.connect(tilthouse.folder) as connection:
        now = dict(connection.sql(listing).fetchall())
    assert {name: now[name][: len(columns)] for name, columns in was.items()} == was


def test_a_released_backup_is_restored_with_its_settings(backup, released, tilthouse):
    tilthouse("restore", backup)
    assert_holds(tilthouse.folder, released)
    assert "[plants.factory]" in Folder(tilthouse.folder).settings.read_text()
    assert "factory" in tilthouse("site", "show", "valley").out
    assert tilthouse.value("select min(unsure_month_count) from internal.sodis_years") == 0
