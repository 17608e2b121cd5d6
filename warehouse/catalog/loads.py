"""Storing a file's rows: a load replaces the intervals and variables that it has, and keeps the rest."""

import hashlib
import json
from dataclasses import asdict, dataclass
from datetime import datetime, timedelta
from functools import cached_property

import numpy as np
import polars as pl

from tiltcore import intervals
from tiltcore.arrays import Bools, Floats
from warehouse.catalog.series import INTERVAL, VARIABLES, Dataset, datasets_of, in_order, read_rows
from warehouse.catalog.sites import mark_data_changed
from warehouse.db.runs import utc_now
from warehouse.db.sqlfiles import query_file, records, value
from warehouse.db.store import Store
from warehouse.errors import TilthouseError
from warehouse.frames import seconds

Spans = tuple[Floats, Floats]


@dataclass(frozen=True)
class Load:
    """One file's rows for one dataset: `start_utc` in order, `duration_s`, and any variables."""

    site: str
    dataset: Dataset
    rows: pl.DataFrame
    file_name: str
    sha256: str
    time_convention: str
    options: str
    clock_shift_min: float | None
    duplicates: pl.Series

    @property
    def keys(self) -> dict[str, str]:
        return {"site": self.site, "dataset": self.dataset.dataset}

    @cached_property
    def extent(self) -> tuple[datetime, datetime]:
        """The start of the first interval and the end of the last."""
        last_start, last_duration_s = self.rows.select(INTERVAL).row(-1)
        return self.rows["start_utc"][0], last_start + timedelta(seconds=last_duration_s)

    @cached_property
    def rows_hash(self) -> str:
        """Identifies the rows and the options that they were read with."""
        digest = hashlib.sha256(self.options.encode())
        for name in sorted(self.rows.columns):
            digest.update(name.encode())
            digest.update(np.ascontiguousarray(self.rows[name].to_physical().to_numpy()).data)
        return digest.hexdigest()[:32]


def is_stored(store: Store, load: Load) -> bool:
    """Whether these very rows were loaded before, and no later file has written over that time."""
    parameters = (*load.keys.values(), *load.extent, load.sha256, load.rows_hash)
    return bool(value(store.connection, query_file("is_load_stored"), *parameters))


def has_new_values(store: Store, load: Load) -> bool:
    """Whether it has any value that the dataset does not hold already."""
    for table, variables in VARIABLES.items():
        if given := [variable for variable in variables if variable in load.rows.columns]:
            query = f"from {table} where site = ? and dataset = ? and start_utc between ? and ?"
            old = store.connection.sql(query, params=[*load.keys.values(), *load.extent]).pl()
            both = load.rows.join(old, INTERVAL, "left", suffix="_old")
            if any((both[name].is_not_null() & both[name].ne_missing(both[f"{name}_old"])).any() for name in given):
                return True
    return False


def withdraw(store: Store, again: Load) -> None:
    """Take back what an earlier reading of a file put into the site, inside a transaction.

    Values that later files replaced stay, and so does a copy that the user put into another dataset by name, or
    loaded for another system.
    """
    parameters = (again.sha256, *again.keys.values(), again.options)
    for load in records(store.connection, query_file("earlier_readings"), *parameters):
        keys = {"site": again.site, "dataset": load["dataset"]}
        spans = read_rows(store.connection, "internal.load_spans", *keys.values()).sort("start_s")
        for table, variables in VARIABLES.items():
            rows = _take_out(store, table, keys, (load["first_utc"], load["last_utc"]))
            for variable in variables:
                of_variable = spans.filter(variable=variable)
                is_own = _within(rows, _stored_spans(of_variable.filter(load_id=load["load_id"])))
                is_replaced = _within(rows, _stored_spans(of_variable.filter(pl.col("load_id") > load["load_id"])))
                rows = _blank(rows, variable, is_own & ~is_replaced)
            store.append(table, rows.filter(has_values(rows)), **keys)
        for table in ("loads", "internal.load_spans", "internal.duplicates"):
            store.connection.execute(f"delete from {table} where load_id = ?", [load["load_id"]])
        if keys == again.keys and "includes_horizon" in json.loads(again.options):
            # The user corrects what was taken of the whole dataset, whose other files would contradict this one.
            restated = "update internal.datasets set includes_horizon = ? where site = ? and dataset = ?"
            store.connection.execute(restated, [again.dataset.includes_horizon, *keys.values()])
        _note_change(store, keys)


def write(store: Store, load: Load) -> int:
    """Store a load, inside a transaction. Returns how many values of other files it replaced."""
    is_first = _register_dataset(store, load)
    load_id = value(store.connection, "select coalesce(max(load_id), 0) + 1 from loads")
    replaced = 0
    for table, variables in VARIABLES.items():
        given = [variable for variable in variables if variable in load.rows.columns]
        if not given:
            continue
        new = load.rows.select(*INTERVAL, *given)
        old = new.clear() if is_first else _take_out(store, table, load.keys, load.extent)
        runs = []
        for variable in given:
            spans = intervals.merge(*_bounds(new.select(INTERVAL).filter(new[variable].is_not_null())))
            runs.append(pl.DataFrame({"start_s": spans[0], "end_s": spans[1]}).with_columns(variable=pl.lit(variable)))
            is_replaced = _within(old, spans)
            replaced += old[variable].filter(is_replaced).count()
            old = _blank(old, variable, is_replaced)
        store.append("internal.load_spans", pl.concat(runs), load_id=load_id, **load.keys)
        store.append(table, _combine(old, new, load), **load.keys)
    store.append("internal.duplicates", load.duplicates.to_frame("start_utc"), load_id=load_id, **load.keys)
    first, last = load.extent
    store.insert(
        "loads",
        load_id=load_id,
        **load.keys,
        file_name=load.file_name,
        sha256=load.sha256,
        row_count=load.rows.height,
        first_utc=first,
        last_utc=last,
        time_convention=load.time_convention,
        clock_shift_min=load.clock_shift_min,
        options=load.options,
        rows_hash=load.rows_hash,
        loaded_utc=utc_now(),
    )
    _note_change(store, load.keys)
    return replaced


def _register_dataset(store: Store, load: Load) -> bool:
    """True if it is new."""
    new = load.dataset
    old = next((known for known in datasets_of(store.connection, load.site) if known.dataset == new.dataset), None)
    if old is None:
        store.insert("internal.datasets", site=load.site, **asdict(new))
    elif old.derived_from or old.borrowed_from:
        raise TilthouseError(f"Dataset {new.dataset} is derived from other data. Name another with --dataset.")
    elif old.system and new.system and old.system != new.system:
        raise TilthouseError(f"Dataset {new.dataset} holds the system {old.system}. Name another with --dataset.")
    elif _kind(old) != _kind(new):
        raise TilthouseError(
            f"Dataset {new.dataset} of site {load.site} holds {_kind(old)}, but this file has {_kind(new)}. "
            f"Give it a dataset of its own with --dataset{_or_the_flag(old, new)}."
        )
    elif old != new:
        store.connection.execute(
            "update internal.datasets set source = $source, origin = $origin, system = $system "
            "where site = $site and dataset = $dataset",
            {
                "source": "+".join(sorted({*old.source.split("+"), new.source})),
                "origin": old.origin if old.origin == new.origin else "unstated",
                "system": old.system or new.system,
                **load.keys,
            },
        )
    return old is None


def _or_the_flag(old: Dataset, new: Dataset) -> str:
    if (old.step, old.is_typical_year) != (new.step, new.is_typical_year):
        return ""
    flag = "--includes-horizon" if old.includes_horizon else "--no-includes-horizon"
    return f", or {flag} if it is like the others"


def _kind(dataset: Dataset) -> str:
    shading = " with terrain shading" if dataset.includes_horizon else ""
    return f"{dataset.step} values of {'a typical year' if dataset.is_typical_year else 'real dates'}{shading}"


def _note_change(store: Store, keys: dict[str, str]) -> None:
    store.connection.execute(query_file("update_dataset_extent"), keys)
    without_loads = "site = $site and dataset = $dataset and first_utc is null"
    store.connection.execute(f"delete from internal.datasets where {without_loads}", keys)
    mark_data_changed(store, keys["site"])


def _take_out(store: Store, table: str, keys: dict[str, str], extent: tuple[datetime, datetime]) -> pl.DataFrame:
    """Delete and return the rows that touch a stretch of time."""
    touching = """
        site = $site and dataset = $dataset and start_utc + to_seconds(duration_s) >= $first and start_utc <= $last
    """
    parameters = {**keys, "first": extent[0], "last": extent[1]}
    rows = store.connection.sql(
        f"select * exclude (site, dataset) from {table} where {touching}", params=parameters
    ).pl()
    if rows.height:
        store.connection.execute(f"delete from {table} where {touching}", parameters)
    return in_order(rows)


def _combine(old: pl.DataFrame, new: pl.DataFrame, load: Load) -> pl.DataFrame:
    if not old.height:
        return new
    # A row without values records a gap, and gives way to any other.
    old = old.filter(has_values(old) | ~_within(old, intervals.merge(*_bounds(new))))
    new = new.filter(has_values(new) | ~_within(new, intervals.merge(*_bounds(old))))
    rows = pl.concat([old, new], how="diagonal_relaxed").group_by(INTERVAL).max().sort(INTERVAL)
    start_s, end_s = _bounds(rows)
    clashes = np.flatnonzero(start_s[1:] < end_s[:-1])
    if len(clashes):
        raise TilthouseError(
            f"Its intervals cut across those that dataset {load.dataset.dataset} holds for other variables, first at "
            f"{rows['start_utc'][int(clashes[0]) + 1]} UTC. Give it a dataset of its own with --dataset."
        )
    return rows


def _bounds(rows: pl.DataFrame) -> Spans:
    start_s = seconds(rows["start_utc"])
    return start_s, start_s + np.maximum(rows["duration_s"].to_numpy(), 1)  # a sample takes up its second


def _stored_spans(spans: pl.DataFrame) -> Spans:
    return intervals.merge(spans["start_s"].to_numpy(), spans["end_s"].to_numpy())


def _within(rows: pl.DataFrame, spans: Spans) -> Bools:
    return intervals.overlaps(*_bounds(rows), *spans)


def _blank(rows: pl.DataFrame, variable: str, where: Bools) -> pl.DataFrame:
    return rows.with_columns(rows[variable].set(pl.Series(where), None))


def has_values(rows: pl.DataFrame) -> Bools:
    """For each row of a series, whether any variable is known."""
    return rows.select(pl.any_horizontal(pl.exclude(INTERVAL).is_not_null())).to_series().to_numpy()
