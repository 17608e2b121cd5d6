"""The tables, views, macros and SQL models under sql/, one a file, and what each refers to."""

import re
from collections.abc import Iterable
from dataclasses import dataclass
from functools import cache, cached_property
from graphlib import TopologicalSorter

from warehouse.db.sqlfiles import SQL_ROOT

_CREATION = re.compile(r"^create (?:or replace )?(?:temp )?(table|view|macro) ([\w.]+)", re.MULTILINE)
_COMMENT = re.compile(r"--.*")


@dataclass(frozen=True)
class Definition:
    kind: str
    """table, view or macro."""
    name: str
    sql: str

    @cached_property
    def columns(self) -> tuple[tuple[str, str], ...]:
        """A table's, with their types."""
        return tuple(re.findall(r"^ +(\w+) ([\w\[\]]+)", self.sql, re.MULTILINE))

    @property
    def declarations(self) -> list[str]:
        """The same with any `not null`, as the query `objects` gives them."""
        return re.findall(r"^ +(\w+ [\w\[\]]+(?: not null)?)", self.sql, re.MULTILINE)

    @property
    def description(self) -> str:
        """The comment that opens the file."""
        return " ".join(self.sql.partition("\ncreate ")[0].replace("--", "").split())

    @property
    def column_descriptions(self) -> dict[str, str]:
        """The comments that end lines."""
        pattern = r"^ +(\w+) .*? -- (.+)$" if self.kind == "table" else r"(\w+),? -- (.+)$"
        return dict(re.findall(pattern, self.sql, re.MULTILINE))


@cache
def _by_folder(folder: str) -> dict[str, Definition]:
    found = {}
    for path in sorted((SQL_ROOT / folder).rglob("*.sql")):
        sql = path.read_text(encoding="utf-8")
        kind, name = _CREATION.findall(sql)[0]
        found[name] = Definition(kind, name, sql)
    return found


@cache
def by_name() -> dict[str, Definition]:
    """Every table, view and macro."""
    return _by_folder("tables") | _by_folder("views") | _by_folder("udf") | _by_folder("transient")


def is_transient(table: str) -> bool:
    """Whether it exists only in a worker, on its way from a Python function to a SQL model."""
    return table in _by_folder("transient")


@cache
def definitions(folder: str) -> list[Definition]:
    """Those in a folder of sql/, each after what it refers to."""
    own = _by_folder(folder)
    order = TopologicalSorter({name: _names_in(one.sql) for name, one in own.items()}).static_order()
    return [own[name] for name in order if name in own]


def tables_of_migrations() -> set[str]:
    """With those that earlier formats had, and this one has not."""
    scripts = (path.read_text(encoding="utf-8") for path in (SQL_ROOT / "migrations").rglob("*.sql"))
    return {name for script in scripts for _, name in _CREATION.findall(script)}


def _names_in(sql: str) -> list[str]:
    code = _CREATION.sub("", _COMMENT.sub("", sql))
    tables = re.findall(r"\b(?:from|join) +(?:main\.)?([\w.]+)", code)
    own = re.findall(r"(\w+) as \(", code)
    return [name for name in dict.fromkeys([*tables, *re.findall(r"(\w+)\(", code)]) if name not in own]


def referred_to(sql: str) -> list[Definition]:
    """What a statement names after `from` or `join`, or calls."""
    return [by_name()[name] for name in _names_in(sql) if name in by_name()]


def needed_by(statements: Iterable[str]) -> list[Definition]:
    """All that some statements need, directly or not, each after what it refers to."""
    needed: dict[str, Definition] = {}

    def visit(sql: str) -> None:
        for definition in referred_to(sql):
            if definition.name not in needed:
                visit(definition.sql)
                needed[definition.name] = definition

    for statement in statements:
        visit(statement)
    return list(needed.values())
