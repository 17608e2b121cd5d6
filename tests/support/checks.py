"""The queries of sql/checks, and running them."""

from functools import cache
from typing import NamedTuple

import duckdb

from warehouse.db.definitions import definitions
from warehouse.db.sqlfiles import SQL_ROOT, records

CHECKS = SQL_ROOT / "checks"
TABLES = {table.name.removeprefix("internal."): table for table in definitions("tables")}
"""By the name of their files."""


class Check(NamedTuple):
    file: str
    claim: str
    """The comment before it."""
    sql: str


@cache
def all_checks():
    checks = []
    for path in sorted(CHECKS.glob("[!_]*.sql")):
        for statement in duckdb.extract_statements(path.read_text(encoding="utf-8")):
            lines = statement.query.strip().splitlines()
            claim = " ".join(line.removeprefix("-- ") for line in lines if line.startswith("--"))
            checks.append(Check(path.stem, claim, "\n".join(line for line in lines if not line.startswith("--"))))
    return checks


def add_macros(connection):
    connection.execute((CHECKS / "_macros.sql").read_text(encoding="utf-8"))


def violations(connection):
    """The first rows of each check that returns any, by its file and claim. The connection needs the macros."""
    found = {f"{check.file}: {check.claim}": records(connection, check.sql)[:3] for check in all_checks()}
    return {name: rows for name, rows in found.items() if rows}
