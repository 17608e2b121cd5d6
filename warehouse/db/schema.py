"""Migrations and views.

Tables change only through the numbered folders of sql/migrations. Views hold no data, so they are made anew whenever
their files change. In both, the comment that opens a file describes its object, and a comment that ends a line
describes that line's column. A column without one takes the description that its name first had.
"""

import hashlib
import re

from duckdb import DuckDBPyConnection

from warehouse.db.sqlfiles import SQL_ROOT, literal, records, scripts, value
from warehouse.errors import TilthouseError

MIGRATIONS = sorted((SQL_ROOT / "migrations").glob("[0-9]*"))

_CREATION = re.compile(r"\A((?:--.*\n)+)create (table|view) ([\w.]+)")
_COLUMN_NOTES = {
    "table": re.compile(r"^ +(\w+) .*? -- (.+)$", re.MULTILINE),
    "view": re.compile(r"(\w+),? -- (.+)$", re.MULTILINE),
}
_DESCRIBED_COLUMNS = """
    select column_name, comment from duckdb_columns()
    where database_name = current_database() and comment is not null order by table_oid desc
"""


def format_version(connection: DuckDBPyConnection) -> int:
    """The warehouse's format, 0 if it is empty. One that this version cannot know is refused."""
    has_info = value(
        connection,
        "select count(*) from duckdb_tables() where database_name = current_database() and table_name = ?",
        "warehouse_info",
    )
    version: int = value(connection, "select format_version from warehouse_info") if has_info else 0
    if version > len(MIGRATIONS):
        raise TilthouseError(
            f"This warehouse has format {version}, written by a newer Tilthouse; this one reads up to format "
            f"{len(MIGRATIONS)}. Upgrade Tilthouse to open it."
        )
    return version


def is_current(connection: DuckDBPyConnection) -> bool:
    if format_version(connection) < len(MIGRATIONS):
        return False
    return bool(value(connection, "select views_hash from warehouse_info") == _views_hash())


def upgrade(connection: DuckDBPyConnection) -> None:
    """Apply the missing migrations and remake the views, inside the caller's transaction."""
    pending = MIGRATIONS[format_version(connection) :]
    views = "select schema_name, view_name from duckdb_views() where not internal and not temporary"
    for view in records(connection, views):
        connection.execute(f'drop view "{view["schema_name"]}"."{view["view_name"]}"')
    glossary = dict(connection.execute(_DESCRIBED_COLUMNS).fetchall())
    for folder in (*pending, SQL_ROOT / "views"):
        for script in scripts(folder):
            connection.execute(script)
            _describe(connection, script, glossary)
    connection.execute("update warehouse_info set format_version = ?, views_hash = ?", [len(MIGRATIONS), _views_hash()])


def _views_hash() -> str:
    return hashlib.sha256("".join(scripts(SQL_ROOT / "views")).encode()).hexdigest()[:16]


def _describe(connection: DuckDBPyConnection, script: str, glossary: dict[str, str]) -> None:
    if not (creation := _CREATION.match(script)):
        return
    heading, kind, name = creation.groups()
    notes = dict(_COLUMN_NOTES[kind].findall(script))
    statements = [f"comment on {kind} {name} is {literal(' '.join(heading.replace('--', '').split()))}"]
    for column in connection.sql(f"from {name}").columns:
        if note := notes.get(column) or glossary.get(column):
            glossary.setdefault(column, note)
            statements.append(f'comment on column {name}."{column}" is {literal(note)}')
    connection.execute(";".join(statements))
