"""Asking SQL of results, wherever they are held."""

import warehouse
from warehouse.db.sqlfiles import records

BROADBAND_MACRO = "create temp macro broadband(name) as table from query_table(name) where band = 'broadband'"


class Queries:
    """In a query, `broadband(TABLE)` is the table without its rows for UV."""

    def rows(self, sql, *parameters):
        raise NotImplementedError

    def row(self, sql, *parameters):
        (row,) = self.rows(sql, *parameters)
        return row

    def value(self, sql, *parameters):
        (value,) = self.row(sql, *parameters).values()
        return value


class Snapshot(Queries):
    """What a warehouse had published when this was made. Close it after use."""

    def __init__(self, folder):
        self.connection = warehouse.connect(folder)
        self.connection.execute(BROADBAND_MACRO)

    def rows(self, sql, *parameters):
        return records(self.connection, sql, *parameters)

    def close(self):
        self.connection.close()
