from dataclasses import replace

import duckdb
import pytest

from warehouse.db import schema
from warehouse.db.definitions import definitions
from warehouse.db.sqlfiles import records, scripts, value

COLUMNS = """
    select column_name, data_type, is_nullable, column_default from duckdb_columns()
    where schema_name || '.' || table_name in ($1, 'main.' || $1) order by column_index
"""
CONSTRAINTS = """
    select constraint_text, constraint_column_names from duckdb_constraints()
    where schema_name || '.' || table_name in ($1, 'main.' || $1) order by all
"""
ROW = {"site": "here", "dataset": "hours", "system": "roof", "year": 2020, "energy_kwh": 3000.0}


def shape(connection, table):
    return records(connection, COLUMNS, table), records(connection, CONSTRAINTS, table)


@pytest.fixture(scope="module")
def migrated():
    with duckdb.connect() as connection:
        for folder in schema.MIGRATIONS:
            connection.execute("".join(scripts(folder)))
        yield connection


def test_the_files_of_stored_tables_say_what_the_migrations_make(migrated):
    with duckdb.connect() as declared:
        declared.execute("create schema internal")
        for table in definitions("tables/stored"):
            declared.execute(table.sql)
            assert shape(declared, table.name)[0], table.name
            assert shape(declared, table.name) == shape(migrated, table.name), table.name


def test_every_table_of_the_migrations_has_a_file(migrated):
    made = value(migrated, "select list(replace(schema_name || '.' || table_name, 'main.', '')) from duckdb_tables()")
    assert set(made) - {table.name for table in definitions("tables/results")} == {
        table.name for table in definitions("tables/stored")
    }


@pytest.fixture
def upgraded_after(monkeypatch):
    """A warehouse with one row of `yearly_pv_yield`, opened again after an edit of that table's file."""
    with duckdb.connect() as connection:
        schema.upgrade(connection)
        connection.execute("insert into yearly_pv_yield values (?, ?, ?, ?, ?, 1500)", list(ROW.values()))

        def upgraded_after(old, new):
            def edited(folder):
                return [
                    replace(one, sql=one.sql.replace(old, new)) if one.name == "yearly_pv_yield" else one
                    for one in definitions(folder)
                ]

            assert schema.is_current(connection)
            monkeypatch.setattr(schema, "definitions", edited)
            monkeypatch.setattr(schema, "_views_hash", schema._views_hash.__wrapped__)
            assert not schema.is_current(connection)
            schema.upgrade(connection)
            assert schema.is_current(connection)
            return connection

        yield upgraded_after


def test_a_result_table_gains_a_column_in_its_place(upgraded_after):
    connection = upgraded_after("    energy_kwh", "    outage_h double, -- Hours lost.\n    energy_kwh")
    (row,) = records(connection, "from yearly_pv_yield")
    assert row == {**ROW, "outage_h": None, "specific_yield_kwh_kwp": 1500}
    assert list(row)[4] == "outage_h"
    assert value(connection, "select comment from duckdb_columns() where column_name = 'outage_h'") == "Hours lost."


def test_a_result_table_loses_a_column(upgraded_after):
    connection = upgraded_after("    specific_yield_kwh_kwp double not null", "")
    assert records(connection, "from yearly_pv_yield") == [ROW]


def test_a_result_table_changes_a_type(upgraded_after):
    connection = upgraded_after("year integer not null", "year bigint")
    assert value(connection, "select (year, typeof(year)) from yearly_pv_yield") == (2020, "BIGINT")


def test_a_result_table_cannot_gain_a_column_that_its_rows_must_fill(upgraded_after):
    with pytest.raises(duckdb.ConstraintException, match="outage_h"):
        upgraded_after("    energy_kwh", "    outage_h double not null,\n    energy_kwh")
