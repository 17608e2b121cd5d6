"""Making a stretch of a dataset's series equal to what its loads give. Every function runs inside a transaction.

A row without values records a gap. Such rows are layered like a variable, which has the table's name.
"""

from collections import Counter
from collections.abc import Iterable, Iterator
from dataclasses import dataclass, field
from typing import Any, NamedTuple

import numpy as np
import polars as pl

from tiltcore import intervals
from tiltcore.arrays import Floats, Ints
from warehouse.catalog import layers
from warehouse.catalog.layers import Entry, Grid, Layer, Spans, StoredLayer
from warehouse.catalog.series import INTERVAL, VARIABLES, in_order
from warehouse.db.packing import IN_RUNS, steps_of_runs_sql
from warehouse.db.sqlfiles import records
from warehouse.db.store import Store
from warehouse.errors import TilthouseError
from warehouse.frames import floats, is_known, nullable, seconds, timestamps

Window = tuple[float, float]
"""A start and an end. [s since 1970]"""
ALL_TIME: Window = (-1e12, 1e12)

_OF_DATASET = "site = $1 and dataset = $2"
_IN_WINDOW = f"{_OF_DATASET} and epoch(start_utc) + greatest(duration_s, 1) > $3 and epoch(start_utc) < $4"
# With a second to spare: for steps of no length, and for rounding.
_RUN_NEAR_WINDOW = (
    f"{_OF_DATASET} and epoch(first_utc) + step_count::bigint * duration_s + 1 > $3 and epoch(first_utc) < $4"
)


class ClashError(TilthouseError):
    """Loads that one dataset cannot hold together."""


@dataclass
class Effect:
    """How many values of the series changed. Those that went are counted by the load that had given them."""

    added: int = 0
    replaced: Counter[int] = field(default_factory=Counter)
    dropped: Counter[int] = field(default_factory=Counter)

    def __add__(self, other: "Effect") -> "Effect":
        return Effect(self.added + other.added, self.replaced + other.replaced, self.dropped + other.dropped)


class Arrival(NamedTuple):
    """A new load, which is in the ledger already."""

    entry: Entry
    rows: pl.DataFrame

    @property
    def spans(self) -> dict[tuple[int, str], Spans]:
        """Its unbroken runs of values and of gaps, as `store_spans` takes them."""
        start_s, end_s = bounds(self.rows)
        spans = {}
        for table, variables in VARIABLES.items():
            known = {name: is_known(self.rows[name]) for name in variables if name in self.rows.columns}
            if known:
                known[table] = ~np.logical_or.reduce(list(known.values()))
            for name, has_it in known.items():
                if has_it.any():
                    spans[self.entry.load_id, name] = intervals.merge(start_s[has_it], end_s[has_it])
        return spans


def entries(store: Store, condition: str, *parameters: object) -> list[Entry]:
    """The newest first."""
    query = f"select {', '.join(Entry.__dataclass_fields__)} from internal.ledger where {condition}"
    return [Entry(**row) for row in records(store.connection, f"{query} order by load_id desc", *parameters)]


def entries_within(store: Store, site_id: str, dataset: str, window: Window) -> list[Entry]:
    return entries(store, f"{_OF_DATASET} and span_end_s > $3 and span_start_s < $4", site_id, dataset, *window)


def bounds(rows: pl.DataFrame) -> Spans:
    start_s = seconds(rows["start_utc"])
    return start_s, layers.ends_s(start_s, floats(rows, "duration_s"))


def stored_rows(store: Store, table: str, site_id: str, dataset: str, window: Window) -> pl.DataFrame:
    source = f"({steps_of_runs_sql(table, _RUN_NEAR_WINDOW)})" if table in IN_RUNS else table
    query = f"select * exclude (site, dataset) from {source} where {_IN_WINDOW}"
    return in_order(store.connection.sql(query, params=[site_id, dataset, *window]).pl())


def _delete_rows(store: Store, table: str, site_id: str, dataset: str, window: Window) -> None:
    """A run that lies across the window's edge is stored again, with its steps outside the window."""
    parameters = [site_id, dataset, *window]
    if table not in IN_RUNS:
        store.connection.execute(f"delete from {table} where {_IN_WINDOW}", parameters)
        return
    outside = f"from ({steps_of_runs_sql(table, _RUN_NEAR_WINDOW)}) where not ({_IN_WINDOW})"
    kept = store.connection.sql(outside, params=parameters).to_arrow_table()
    store.connection.execute(f"delete from {IN_RUNS[table]} where {_RUN_NEAR_WINDOW}", parameters)
    store.append(table, kept)


def of_table(rows: pl.DataFrame, table: str) -> pl.DataFrame:
    """Rows with the variables of one table, and its gaps. There are none if they have no such variable."""
    given = [variable for variable in VARIABLES[table] if variable in rows.columns]
    if not given:
        return rows.select(INTERVAL).clear()
    is_gap = pl.all_horizontal(pl.col(given).is_null())
    return rows.select(*INTERVAL, *given, pl.when(is_gap).then(1.0).alias(table))


def store_spans(store: Store, site_id: str, dataset: str, spans: dict[tuple[int, str], Spans]) -> None:
    """`spans` are by load and variable."""
    if not spans:
        return
    counts = [len(start_s) for start_s, _ in spans.values()]
    load_ids, variables = zip(*spans, strict=True)
    start_s, end_s = (np.concatenate(edges) for edges in zip(*spans.values(), strict=True))
    rows = {"load_id": np.repeat(load_ids, counts), "variable": np.repeat(variables, counts)}
    store.append(
        "internal.load_spans", pl.DataFrame({**rows, "start_s": start_s, "end_s": end_s}), site=site_id, dataset=dataset
    )


def difference(old: pl.DataFrame, new: pl.DataFrame, variables: Iterable[str], blanks_count: bool) -> Window | None:
    """The stretch in which new rows differ from stored ones; None if there is none."""
    both = new.join(old, INTERVAL, "full", suffix="_old", coalesce=True)
    differs = pl.lit(False)
    for name in variables:
        if name in new.columns:
            differs |= pl.col(name).ne_missing(pl.col(f"{name}_old")) & (pl.col(name).is_not_null() | blanks_count)
        elif blanks_count:
            differs |= pl.col(name).is_not_null()
    start_s, end_s = bounds(both.filter(differs))
    return (start_s.min(), end_s.max()) if len(start_s) else None


def append(store: Store, site_id: str, dataset: str, arrival: Arrival) -> None:
    """Store a load that shares no time with any other."""
    for table, variables in VARIABLES.items():
        if given := [variable for variable in variables if variable in arrival.rows.columns]:
            store.append(table, arrival.rows[[*INTERVAL, *given]], site=site_id, dataset=dataset)
    store_spans(store, site_id, dataset, arrival.spans)


def restate(store: Store, site_id: str, dataset: str, changed: list[Entry], arrival: Arrival | None = None) -> Effect:
    """Follow loads that have come into force or left it, and perhaps a new one."""
    below = entries_within(store, site_id, dataset, arrival.entry.span) if arrival else []
    is_version = arrival is not None and any(map(arrival.entry.is_version_of, below))
    effect = Effect()
    for table in VARIABLES:
        windows = [one.span for one in changed]
        if arrival:
            windows += _changing(store, table, site_id, dataset, arrival, is_version)
        if windows:
            window = min(start_s for start_s, _ in windows), max(end_s for _, end_s in windows)
            effect += _Stretch(store, site_id, dataset, table, window, arrival).rewrite(changed)
    if arrival:
        store_spans(store, site_id, dataset, arrival.spans)
    return effect


def _changing(store: Store, table: str, site_id: str, dataset: str, arrival: Arrival, is_version: bool) -> list[Window]:
    """Where a new load matters. Elsewhere it repeats the series, which costs nothing to store or to work out."""
    span, new = arrival.entry.span, of_table(arrival.rows, table)
    if not new.height and not is_version:
        return []
    old = of_table(stored_rows(store, table, site_id, dataset, span), table)
    if is_version:
        # An earlier version with another step may be hiding values at this one's blanks.
        query = f"select distinct {', '.join(INTERVAL)} from internal.displaced where {_IN_WINDOW}"
        hidden = store.connection.sql(query, params=[site_id, dataset, *span]).pl()
        if hidden.join(arrival.rows, INTERVAL, "anti").height:
            return [span]
    window = difference(old, new, (*VARIABLES[table], table), blanks_count=is_version)
    return [window] if window else []


def forget(store: Store, site_id: str, dataset: str, load_ids: list[int]) -> None:
    """Delete for good what some loads hide from one another, and all the values of those that are not in force."""
    spans: dict[tuple[int, str], Spans] = {}
    for table in VARIABLES:
        stretch = _Stretch(store, site_id, dataset, table, ALL_TIME, None, set(load_ids))
        stretch.rewrite([])
        spans |= stretch.remaining_spans
    store.connection.execute("delete from internal.load_spans where load_id in (select unnest(?))", [load_ids])
    store_spans(store, site_id, dataset, spans)


def _times(rows: pl.DataFrame) -> tuple[Floats, Floats]:
    return seconds(rows["start_utc"]), floats(rows, "duration_s")


@dataclass
class _Stretch:
    """One table's part of a dataset, within a window."""

    store: Store
    site_id: str
    dataset: str
    table: str
    window: Window
    arrival: Arrival | None
    forgotten: set[int] = field(default_factory=set)
    remaining_spans: dict[tuple[int, str], Spans] = field(default_factory=dict)
    """Of the forgotten loads, once it is rewritten."""

    def rewrite(self, changed: list[Entry]) -> Effect:
        self._read()
        if not len(self.grid.start_s):
            return Effect()
        if self.grid.start_s[0] < self.window[0] or self.grid.end_s.max() > self.window[1]:
            self.window = ALL_TIME  # an interval lies across the edge, and others may lie across its own
            self._read()
        self.entries = entries_within(self.store, self.site_id, self.dataset, self.window)
        self.spans = self._spans()
        changed_ids, effect = {one.load_id for one in changed}, Effect()
        has_value, columns = self.grid.empty(), {}
        for variable in (*VARIABLES[self.table], self.table):
            if variable not in self.spans and variable not in self.new.columns:
                continue
            before, stored = self._on_grid(self.old, variable), self._take_stored(variable)
            after = layers.flatten(self.grid, self._layers(variable, before, stored))
            if variable == self.table:
                after[self.grid.touching(has_value)] = np.nan  # a gap gives way to any value
            else:
                has_value[~np.isnan(after)] = 1
                effect += self._effect(before, after, self._layers(variable, before, stored), changed_ids)
            self._store_hidden(variable, after, self._layers(variable, before, stored))
            columns[variable] = after
        self._store_series(columns)
        return effect

    @property
    def _parameters(self) -> list[Any]:
        return [self.site_id, self.dataset, *self.window]

    def _read(self) -> None:
        self.old = of_table(stored_rows(self.store, self.table, self.site_id, self.dataset, self.window), self.table)
        self.new = of_table(self.arrival.rows, self.table) if self.arrival else self.old.select(INTERVAL).clear()
        start_s, end_s = bounds(self.new)
        self.new = self.new.filter((end_s > self.window[0]) & (start_s < self.window[1]))
        query = f"select distinct {', '.join(INTERVAL)} from internal.displaced where {_IN_WINDOW} and variable in $5"
        variables = [*VARIABLES[self.table], self.table]
        hidden = self.store.connection.sql(query, params=[*self._parameters, variables]).pl()
        self.grid, self.has_hidden = Grid(map(_times, (self.old, self.new, hidden))), bool(hidden.height)

    def _spans(self) -> dict[str, dict[int, Spans]]:
        """By variable and load."""
        query = f"from internal.load_spans where {_OF_DATASET} and end_s > $3 and start_s < $4 order by start_s"
        rows = self.store.connection.sql(query, params=self._parameters).pl()
        spans: dict[str, dict[int, Spans]] = {}
        for (variable, load_id), own in rows.partition_by("variable", "load_id", as_dict=True).items():
            spans.setdefault(variable, {})[load_id] = own["start_s"].to_numpy(), own["end_s"].to_numpy()
        return spans

    def _on_grid(self, rows: pl.DataFrame, variable: str) -> Floats:
        values = self.grid.empty()
        values[self.grid.positions(*_times(rows))] = floats(rows, variable)
        return values

    def _take_stored(self, variable: str) -> list[StoredLayer]:
        """The layers as they were stored. Their hidden values leave the store, which gets them anew."""
        hidden: dict[int, tuple[Ints, Floats]] = {}
        if self.has_hidden:
            source = f"from internal.displaced where {_IN_WINDOW} and variable = $5"
            parameters = [*self._parameters, variable]
            rows = self.store.connection.sql(
                f"select load_id, start_utc, duration_s, value {source}", params=parameters
            )
            for (load_id,), own in rows.pl().partition_by("load_id", as_dict=True).items():
                hidden[load_id] = self.grid.positions(*_times(own)), floats(own, "value")
            if hidden:
                self.store.connection.execute(f"delete {source}", parameters)
        spans, nowhere = self.spans.get(variable, {}), (np.empty(0), np.empty(0))
        # A version without the variable still hides the earlier ones' values.
        return [
            StoredLayer(one, spans.get(one.load_id, nowhere), *hidden.get(one.load_id, (np.empty(0, int), np.empty(0))))
            for one in self.entries
            if not (self.arrival and one.load_id == self.arrival.entry.load_id)
        ]

    def _layers(self, variable: str, series: Floats, stored: list[StoredLayer]) -> Iterator[Layer]:
        """They are unpacked anew for each use: all of a logger's versions would not fit in memory at once."""
        if self.arrival:
            at = self.grid.part(self.arrival.entry)
            yield Layer(self.arrival.entry, at, self._on_grid(self.new, variable)[at])
        yield from layers.forgetting(self.grid, layers.unpack(self.grid, series, stored), self.forgotten)

    def _effect(self, before: Floats, after: Floats, own: Iterator[Layer], changed_ids: set[int]) -> Effect:
        effect = Effect(added=int((~np.isnan(after) & ~self.grid.touching(before)).sum()))
        is_gone, is_covered = ~np.isnan(before) & (before != after), self.grid.touching(after)
        for entry, at, values in own:
            if not is_gone.any():
                break
            if entry.status == "active" or entry.load_id in changed_ids:
                is_its_own = is_gone[at] & (values == before[at])
                effect.replaced += Counter({entry.load_id: int((is_its_own & is_covered[at]).sum())})
                effect.dropped += Counter({entry.load_id: int((is_its_own & ~is_covered[at]).sum())})
                is_gone[at] &= ~is_its_own
        return effect

    def _store_hidden(self, variable: str, series: Floats, own: Iterator[Layer]) -> None:
        parts = []
        for (entry, at, values), positions in layers.pack(self.grid, series, own):
            if len(positions):
                hidden = self._rows(positions).with_columns(value=values[positions - at.start])
                parts.append(hidden.with_columns(load_id=pl.lit(entry.load_id, pl.Int64)))
            if entry.load_id in self.forgotten and not np.isnan(values).all():
                self.remaining_spans[entry.load_id, variable] = self.grid.spans(~np.isnan(values), at)
        if parts:
            keys = {"site": self.site_id, "dataset": self.dataset, "variable": variable}
            self.store.append("internal.displaced", pl.concat(parts), **keys)

    def _rows(self, positions: Ints) -> pl.DataFrame:
        duration_s = self.grid.duration_s[positions].astype(np.int32)
        return pl.DataFrame({"start_utc": timestamps(self.grid.start_s[positions]), "duration_s": duration_s})

    def _store_series(self, columns: dict[str, Floats]) -> None:
        is_row = np.zeros(len(self.grid.start_s), bool)
        for values in columns.values():
            is_row |= ~np.isnan(values)
        positions = np.flatnonzero(is_row)
        rows = self._rows(positions).with_columns(
            **{name: nullable(values[positions]) for name, values in columns.items() if name != self.table}
        )
        clashes = np.flatnonzero(self.grid.start_s[positions[1:]] < self.grid.end_s[positions[:-1]])
        if len(clashes):
            raise ClashError(
                f"Its intervals cut across those that dataset {self.dataset} holds for other variables, first at "
                f"{rows['start_utc'][int(clashes[0]) + 1]} UTC."
            )
        if rows.equals(self.old.select(rows.columns)):
            return
        if self.old.height:
            _delete_rows(self.store, self.table, self.site_id, self.dataset, self.window)
        self.store.append(self.table, rows, site=self.site_id, dataset=self.dataset)
