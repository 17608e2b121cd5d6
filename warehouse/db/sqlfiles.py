"""The SQL that ships with the package."""

from collections.abc import Iterable
from functools import cache
from pathlib import Path
from typing import Any

from duckdb import DuckDBPyConnection

_PACKAGE = Path(__file__).parents[1]
# A wheel carries sql/ inside the package; a checkout has it alongside.
SQL_ROOT = _PACKAGE / "sql" if (_PACKAGE / "sql").is_dir() else _PACKAGE.parent / "sql"

NO_DOWNLOADS: dict[str, Any] = {"autoinstall_known_extensions": False, "autoload_known_extensions": False}


def scripts(folder: Path) -> list[str]:
    """A folder's SQL files, in the order of their names."""
    return [path.read_text(encoding="utf-8") for path in sorted(folder.glob("*.sql"))]


@cache
def query_file(name: str) -> str:
    """The statement in sql/queries/NAME.sql."""
    return (SQL_ROOT / "queries" / f"{name}.sql").read_text(encoding="utf-8")


def literal(text: str) -> str:
    """Text as a SQL string, for the statements that take no parameters."""
    return "'" + text.replace("'", "''") + "'"


def site_filter_sql(site_ids: Iterable[str]) -> str:
    """A condition on `site`. Unlike one on a list parameter, DuckDB applies it while it scans."""
    return f"site in ({', '.join(map(literal, site_ids)) or 'null'})"


def identifier(name: str) -> str:
    """A name, quoted for SQL."""
    return '"' + name.replace('"', '""') + '"'


def records(connection: DuckDBPyConnection, sql: str, *parameters: object) -> list[dict[str, Any]]:
    """A query's rows, by column name."""
    result = connection.execute(sql, parameters)
    names = [column[0] for column in result.description]
    return [dict(zip(names, row, strict=True)) for row in result.fetchall()]


def value(connection: DuckDBPyConnection, sql: str, *parameters: object) -> Any:
    """The first column of a query's first row, or None."""
    rows = connection.execute(sql, parameters).fetchall()
    return rows[0][0] if rows else None
