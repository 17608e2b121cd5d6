"""Coded text on its way into the tables and back: its code goes beside it, and its wording into one table.

The English text is the key to its wording, so views and later analyses pass it on as they would any text.
"""

import json
from collections import defaultdict
from collections.abc import Iterable, Iterator, Mapping
from functools import cache
from typing import Any

import numpy as np
import pyarrow as pa
from duckdb import DuckDBPyConnection

from warehouse.db.definitions import by_name
from warehouse.db.sqlfiles import site_filter_sql
from warehouse.db.store import Store
from warehouse.engine import arrays
from warehouse.engine.results import Columns
from warehouse.language.stored import Coded, code_of

WORDINGS = "internal.wordings"
_COLUMNS = [name for name, _ in by_name()[WORDINGS].columns]


def with_codes(columns: Columns, table: str) -> Columns:
    """Add the codes of the columns that have one beside them, as `verdict` has `verdict_code`."""
    return {**columns, **{f"{name}_code": _codes(columns[name]) for name in _coded_columns(table) if name in columns}}


@cache
def _coded_columns(table: str) -> list[str]:
    names = dict(by_name()[table].columns)
    return [name for name in names if f"{name}_code" in names]


def _codes(texts: Any) -> Any:
    return code_of(texts) if texts is None or isinstance(texts, str) else [code_of(text) for text in texts]


def coded_in(columns: Columns, table: str | None = None) -> Iterator[Coded]:
    """Knowing the table spares a search through its numbers."""
    for values in map(columns.get, _text_columns(table) if table else columns):
        if isinstance(values, Coded):
            yield values
        elif isinstance(values, list | tuple) or (isinstance(values, np.ndarray) and values.dtype == object):
            yield from (value for value in values if isinstance(value, Coded))


@cache
def _text_columns(table: str) -> list[str]:
    return [name for name, kind in by_name()[table].columns if kind.startswith("varchar")]


def wording_rows(owned: Iterable[tuple[str, str, Coded]]) -> pa.Table:
    """From each text with its site and its analysis."""
    rows = [
        {"site": site_id, "analysis": analysis, "text": text, "code": text.code, "wording": json.dumps(text.wording)}
        for site_id, analysis, text in dict.fromkeys(owned)
        if text
    ]
    return pa.Table.from_arrays([arrays.texts([row[name] for row in rows]) for name in _COLUMNS], _COLUMNS)


def keep_wordings(store: Store, analysis: str, texts: Mapping[str, Iterable[Coded]]) -> None:
    """Replace those of what writes to the store itself: a fleet analysis or an atlas. They are by site, or `FLEET`."""
    store.connection.execute(f"delete from {WORDINGS} where analysis = ?", [analysis])
    store.append(WORDINGS, wording_rows((site_id, analysis, text) for site_id, own in texts.items() for text in own))


def texts_by_site(
    connection: DuckDBPyConnection, site_ids: list[str], but_of: Iterable[str] = ()
) -> dict[str, list[Coded]]:
    """`but_of` are the analyses whose texts are left out."""
    found = defaultdict(list)
    query = f"select site, code, wording from {WORDINGS} where {site_filter_sql(site_ids)} and analysis not in ?"
    for site_id, code, wording in connection.execute(query, [list(but_of)]).fetchall():
        found[site_id].append(Coded(code, json.loads(wording)))
    return found
