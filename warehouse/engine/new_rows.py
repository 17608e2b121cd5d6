"""Sites' new rows on their way to the store. Those computed together share their tables, as each table has a cost."""

from collections import defaultdict
from collections.abc import Iterable, Iterator, Mapping
from typing import Any

import pyarrow as pa

from warehouse.db.definitions import is_transient
from warehouse.db.packers import pack
from warehouse.db.packing import PACKED, stored_name
from warehouse.engine.inputs import KeyedPiece, SiteTables
from warehouse.engine.results import keyed, row_count
from warehouse.engine.wordings import WORDINGS, wording_rows


class SharedRows:
    """One table's rows for some sites, each site's together."""

    def __init__(self, rows: pa.Table) -> None:
        self.rows = rows
        self.counts = _counts(rows["site"])

    def of(self, site_ids: list[str]) -> list[pa.Table]:
        if self.counts.keys() == set(site_ids):
            return [self.rows]
        slices, start = [], 0
        for site_id, count in self.counts.items():
            if site_id in site_ids:
                slices.append(self.rows.slice(start, count))
            start += count
        return slices

    def __reduce__(self) -> tuple[Any, ...]:
        """As Arrow's stream, as pickling column by column takes far longer."""
        with pa.ipc.new_stream(sink := pa.BufferOutputStream(), self.rows.schema) as stream:
            stream.write_table(self.rows)
        return _from_stream, (sink.getvalue(),)


def _from_stream(stream: pa.Buffer) -> SharedRows:
    return SharedRows(pa.ipc.open_stream(stream).read_all())


def _counts(site_ids: pa.ChunkedArray) -> dict[str, int]:
    """Each site's rows, in the order in which the sites come."""
    counted = site_ids.value_counts()
    return dict(zip(counted.field("values").to_pylist(), counted.field("counts").to_pylist(), strict=True))


class Tables(Mapping[str, pa.Table]):
    """One site's rows to add, by the table that stores them."""

    def __init__(self, site_id: str) -> None:
        self.site_id = site_id
        self.shared: dict[str, SharedRows] = {}

    def __getitem__(self, table: str) -> pa.Table:
        return self.shared[table].of([self.site_id])[0]

    def __iter__(self) -> Iterator[str]:
        return iter(self.shared)

    def __len__(self) -> int:
        return len(self.shared)


def new_rows(sites: list[SiteTables]) -> dict[str, Tables]:
    """What the analyses have added at each site, with the wordings of their texts."""
    pieces: dict[str, list[KeyedPiece]] = defaultdict(list)
    texts = []
    for site in sites:
        for table, piece in site.results():
            if row_count(piece):
                pieces[table].append(piece)
        texts += [(site.payload.site.site, name, text) for name, own in site.texts_by_analysis.items() for text in own]
    wordings = wording_rows(texts)
    shared = {
        stored_name(table): SharedRows(_as_stored(own, table))
        for table, own in pieces.items()
        if not is_transient(table)
    }
    shared[WORDINGS] = SharedRows(wordings)
    found = {site.payload.site.site: Tables(site.payload.site.site) for site in sites}
    for table, rows in shared.items():
        for site_id in rows.counts:
            found[site_id].shared[table] = rows
    return found


def _as_stored(pieces: list[KeyedPiece], table: str) -> pa.Table:
    """Packed here, so that the workers share that work and less has to travel."""
    rows = keyed(pieces, table)
    return pack(table, rows) if table in PACKED else rows


def by_table(results: Iterable[Tables]) -> Iterator[tuple[str, pa.Table]]:
    """The rows of some sites, which may have been computed together with others."""
    owners: dict[str, dict[SharedRows, list[str]]] = defaultdict(lambda: defaultdict(list))
    for tables in results:
        for table, shared in tables.shared.items():
            owners[table][shared].append(tables.site_id)
    for table, parts in owners.items():
        pieces = [rows for shared, site_ids in parts.items() for rows in shared.of(site_ids)]
        yield table, pa.concat_tables(pieces, promote_options="permissive")  # many keys take wider indices
