"""Storing a file's rows as a load: it replaces the intervals and variables that it has, and keeps the rest."""

import hashlib
import json
from dataclasses import dataclass, replace
from datetime import datetime, timedelta
from functools import cached_property
from typing import NamedTuple

import numpy as np
import polars as pl

from tiltcore.arrays import Bools
from warehouse.catalog import ledger, restating, sites, versions
from warehouse.catalog.derived import without_estimate
from warehouse.catalog.layers import Entry
from warehouse.catalog.restating import Arrival, ClashError, Effect, Window
from warehouse.catalog.series import INTERVAL, VARIABLES, Dataset, datasets_of
from warehouse.db.runs import utc_now
from warehouse.db.sqlfiles import query_file, records, value
from warehouse.db.store import Store
from warehouse.errors import TilthouseError


@dataclass(frozen=True)
class Provenance:
    """Where a load comes from, beyond its file's name."""

    path_hash: str = ""
    """Identifies the place of the file, and so its other versions."""
    blanks_replace: bool = False
    """Whether its blanks take away the values of the file's earlier versions."""
    replaces_file: bool = False
    """Whether those versions go wholly."""
    station_name: str | None = None
    latitude_deg: float | None = None
    longitude_deg: float | None = None
    altitude_m: float | None = None
    units: str | None = None
    """The unit that each column was read in, as a JSON object by header."""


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
    provenance: Provenance = Provenance()
    file_span: Window | None = None
    """The time that the file covers, if blank rows were cut from the ends of `rows`."""

    @property
    def keys(self) -> dict[str, str]:
        return {"site": self.site, "dataset": self.dataset.dataset}

    @cached_property
    def extent(self) -> tuple[datetime, datetime]:
        """The start of the first interval and the end of the last."""
        last_start, last_duration_s = (self.rows[name][-1] for name in INTERVAL)
        return self.rows["start_utc"][0], last_start + timedelta(seconds=last_duration_s)

    @cached_property
    def span(self) -> Window:
        start_s, end_s = restating.bounds(self.rows.head(1).vstack(self.rows.tail(1)))
        return self.file_span or (float(start_s[0]), float(end_s[-1]))

    def entry(self, load_id: int, reading_id: int) -> Entry:
        variables = [name for name in self.rows.columns if name not in INTERVAL and self.rows[name].count()]
        path_hash, blanks_replace = self.provenance.path_hash, self.provenance.blanks_replace
        return Entry(load_id, reading_id, "active", self.file_name, path_hash, *self.span, variables, blanks_replace)

    @cached_property
    def rows_hash(self) -> str:
        """Identifies the rows and the options that they were read with."""
        digest = hashlib.sha256(self.options.encode())
        for name in sorted(self.rows.columns):
            digest.update(name.encode())
            values = self.rows[name]
            numbers = values if values.dtype.is_float() else values.to_physical()  # which takes a query
            digest.update(np.ascontiguousarray(numbers.to_numpy()).data)
        return digest.hexdigest()[:32]


def is_stored(store: Store, load: Load) -> bool:
    """Whether these very rows are in force, and loading them again would change nothing."""
    parameters = (*load.keys.values(), load.sha256, load.rows_hash, load.provenance.path_hash)
    for stored in records(store.connection, query_file("ledger/stored_reading"), *parameters):
        if stored["has_later_version"] or stored["has_later_shift"]:
            return False
        if load.provenance.replaces_file and not stored["replaces_file"]:
            return False
        return not (stored["may_be_overwritten"] and _differs(store, load, blanks_count=False))
    return False


def was_undone(store: Store, load: Load) -> bool:
    """Whether the user took these very rows back."""
    query = (
        "select count(*) from internal.ledger where site = ? and dataset = ? and rows_hash = ? and status = 'undone'"
    )
    return bool(value(store.connection, query, *load.keys.values(), load.rows_hash))


def has_news(store: Store, load: Load) -> bool:
    """Whether it has a value that the dataset does not hold, or blanks one of its earlier version."""
    as_new = load.entry(*[ledger.last_id(store.connection) + 1] * 2)
    below = restating.entries_within(store, load.site, load.dataset.dataset, load.span)
    is_version = any(one.status == "active" and as_new.is_version_of(one) for one in below)
    return _differs(store, load, blanks_count=is_version)


def _differs(store: Store, load: Load, blanks_count: bool) -> bool:
    """In its values: a row that has none is no difference."""
    for table in VARIABLES:
        new = restating.of_table(load.rows, table).drop(table, strict=False)
        if new.height or blanks_count:
            old = restating.stored_rows(store, table, load.site, load.dataset.dataset, load.span)
            if restating.difference(old, new, VARIABLES[table], blanks_count):
                return True
    return False


class Written(NamedTuple):
    entry: Entry
    effect: Effect
    has_namesakes: bool
    """Whether the site had loaded that content or name. Then `ledger.remove_empty_datasets` must follow the file."""


def write(store: Store, load: Load, load_id: int, reading_id: int, command_id: int | None, feed: str | None) -> Written:
    """Store a load, inside a transaction. `reading_id` and `command_id` are the file's and the command's first load."""
    entry, dataset = load.entry(load_id, reading_id), load.dataset.dataset
    parameters = (*load.keys.values(), load.sha256, load.file_name, *load.span)
    has_namesakes, has_overlaps = records(store.connection, query_file("ledger/relatives"), *parameters)[0].values()
    known = without_estimate(store, load.site, datasets_of(store.connection, load.site))
    stored = next((one for one in known if one.dataset == dataset), None)
    whole = Effect(added=sum(load.rows[name].count() for name in entry.variables))
    status = ledger.ARRIVING if has_namesakes else "active"
    _enter(store, load, entry, status=status, command_id=command_id, feed=feed, **_counts(whole))
    try:
        if has_namesakes:
            effect = _write_over_namesakes(store, load, entry, stored)
        else:
            _check_fits(load, stored)
            if has_overlaps:
                effect = restating.restate(store, load.site, dataset, [], Arrival(entry, load.rows))
            else:
                restating.append(store, load.site, dataset, Arrival(entry, load.rows))
                effect = whole
            _extend_dataset(store, load, stored)
    except ClashError as error:
        raise TilthouseError(f"{error} Give it a dataset of its own with --dataset.") from error
    if effect != whole:
        ledger.mark(store, [load_id], **_counts(effect))
    return Written(entry, effect, has_namesakes)


def _counts(effect: Effect) -> dict[str, int]:
    return {
        "added_count": effect.added,
        "replaced_count": effect.replaced.total(),
        "dropped_count": effect.dropped.total(),
    }


def _enter(store: Store, load: Load, entry: Entry, **columns: object) -> None:
    kind = {name: fact for name, fact in vars(load.dataset).items() if name not in ("derived_from", "borrowed_from")}
    store.insert(
        "internal.ledger",
        **(vars(load.provenance) | vars(entry) | kind | columns),
        site=load.site,
        sha256=load.sha256,
        row_count=load.rows.height,
        first_utc=load.extent[0],
        last_utc=load.extent[1],
        time_convention=load.time_convention,
        clock_shift_min=load.clock_shift_min,
        options=load.options,
        rows_hash=load.rows_hash,
        loaded_utc=utc_now(),
        is_elsewhere=False,
        history="kept",
    )
    store.append("internal.duplicates", load.duplicates.to_frame("start_utc"), load_id=entry.load_id, **load.keys)


def _write_over_namesakes(store: Store, load: Load, entry: Entry, stored: Dataset | None) -> Effect:
    dataset = load.dataset.dataset
    versions.adopt_older(store, entry, load.site, dataset, load.rows, load.provenance.replaces_file)
    other_sites = ledger.supersede(store, load.site, entry.load_id)
    superseded = ledger.update_statuses(store, load.site)
    in_own_dataset = superseded.pop(dataset, [])
    if not (stored and (stored.derived_from or stored.borrowed_from)):
        stored = ledger.dataset_of(store.connection, load.site, dataset)  # without what has just been superseded
    if stored and in_own_dataset and "includes_horizon" in json.loads(load.options):
        # The user corrects what was taken of the whole dataset, whose other files would contradict this one.
        stored = replace(stored, includes_horizon=load.dataset.includes_horizon)
    _check_fits(load, stored)
    ledger.mark(store, [entry.load_id], status="active")
    effect = ledger.follow(store, load.site, dataset, in_own_dataset, Arrival(entry, load.rows))
    for other_dataset, changed in superseded.items():
        effect += ledger.follow(store, load.site, other_dataset, changed)
    for other_site in other_sites:
        effect += ledger.reconcile(store, other_site)
    return effect


def _extend_dataset(store: Store, load: Load, stored: Dataset | None) -> None:
    first, last = load.extent
    if stored is None:
        store.insert("internal.datasets", site=load.site, **vars(load.dataset), first_utc=first, last_utc=last)
    elif stored == load.dataset:
        extending = "first_utc = least(first_utc, ?), last_utc = greatest(last_utc, ?)"
        query = f"update internal.datasets set {extending} where site = ? and dataset = ?"
        store.connection.execute(query, [first, last, *load.keys.values()])
    else:
        ledger.describe(store, load.site, load.dataset.dataset)
    sites.mark_data_changed(store, load.site)


def _check_fits(load: Load, old: Dataset | None) -> None:
    new = load.dataset
    if old is None:
        return
    if old.derived_from or old.borrowed_from:
        raise TilthouseError(f"Dataset {new.dataset} is derived from other data. Name another with --dataset.")
    if old.system and new.system and old.system != new.system:
        raise TilthouseError(f"Dataset {new.dataset} holds the system {old.system}. Name another with --dataset.")
    if _kind(old) != _kind(new):
        raise TilthouseError(
            f"Dataset {new.dataset} of site {load.site} holds {_kind(old)}, but this file has {_kind(new)}. "
            f"Give it a dataset of its own with --dataset{_or_the_flag(old, new)}."
        )


def _or_the_flag(old: Dataset, new: Dataset) -> str:
    if (old.step, old.is_typical_year) != (new.step, new.is_typical_year):
        return ""
    flag = "--includes-horizon" if old.includes_horizon else "--no-includes-horizon"
    return f", or {flag} if it is like the others"


def _kind(dataset: Dataset) -> str:
    shading = " with terrain shading" if dataset.includes_horizon else ""
    return f"{dataset.step} values of {'a typical year' if dataset.is_typical_year else 'real dates'}{shading}"


def has_values(rows: pl.DataFrame) -> Bools:
    """For each row of a series, whether any variable is known."""
    return rows.select(pl.any_horizontal(pl.exclude(INTERVAL).is_not_null())).to_series().to_numpy()
