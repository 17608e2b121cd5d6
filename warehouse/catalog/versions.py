"""The earlier files of a new load's name: which are its versions, and what it leaves of them."""

import numpy as np
import polars as pl

from tiltcore import intervals
from tiltcore.arrays import Floats
from warehouse.catalog import ledger, restating
from warehouse.catalog.layers import Entry
from warehouse.catalog.restating import ALL_TIME, Window
from warehouse.catalog.series import INTERVAL, VARIABLES
from warehouse.db.store import Store

_NAMESAKES = "site = ? and dataset = ? and file_name = ? and reading_id < ? and status = 'active'"


def adopt_older(store: Store, entry: Entry, site_id: str, dataset: str, rows: pl.DataFrame, replaces: bool) -> None:
    """Give a new load's path to the loads from before the ledger that were its earlier versions.

    Those have only a name. One is taken as a version if most values agree, or with --replace if it has no rival.
    """
    if not entry.path_hash:
        return
    namesakes = restating.entries(store, _NAMESAKES, site_id, dataset, entry.file_name, entry.reading_id)
    for older in namesakes:
        is_meant = replaces and len(namesakes) == 1
        if older.path_hash is None and (is_meant or _mostly_agree(store, site_id, dataset, older.span, rows)):
            ledger.mark(store, [older.load_id], path_hash=entry.path_hash)


def _mostly_agree(store: Store, site_id: str, dataset: str, span: Window, rows: pl.DataFrame) -> bool:
    """Zeros are left out, as any two files agree at night."""
    same = different = 0
    for table, variables in VARIABLES.items():
        if given := [name for name in variables if name in rows.columns]:
            both = rows.join(restating.stored_rows(store, table, site_id, dataset, span), INTERVAL, suffix="_old")
            for name in given:
                same += int(((both[name] == both[f"{name}_old"]) & (both[name] != 0)).sum())
                different += int((both[name] != both[f"{name}_old"]).sum())
    return same > different


def left_of_namesakes(store: Store, site_id: str, dataset: str, reading: list[Entry], step_s: float) -> Window | None:
    """The time in which earlier files still have values that --replace would drop.

    `reading` has the loads that the new file made in the dataset, whose rows last `step_s`.
    """
    edges_s = []
    for earlier in restating.entries(store, _NAMESAKES, site_id, dataset, reading[0].file_name, reading[0].reading_id):
        if any(_could_replace(later, earlier) for later in reading):
            query = "from internal.load_spans where load_id in ? order by start_s"
            spans = store.connection.sql(query, params=[[one.load_id for one in (earlier, *reading)]]).pl()
            for variable in earlier.variables:
                start_s, end_s = _left(spans.filter(variable=variable), earlier, reading)
                is_a_row = end_s - start_s >= step_s / 2  # a site that has moved has its days a little earlier or later
                edges_s += [*start_s[is_a_row], *end_s[is_a_row]]
    return (min(edges_s), max(edges_s)) if edges_s else None


def _could_replace(later: Entry, earlier: Entry) -> bool:
    """As the query `supersede` decides it."""
    overlaps = earlier.span_start_s < later.span_end_s and later.span_start_s < earlier.span_end_s
    is_alike = overlaps and not set(later.variables).isdisjoint(earlier.variables)
    return is_alike or bool(later.path_hash and later.path_hash == earlier.path_hash)


def _left(spans: pl.DataFrame, earlier: Entry, reading: list[Entry]) -> tuple[Floats, Floats]:
    """What is left of one variable is neither a gap of the earlier load, nor covered by the later ones."""
    is_own = pl.col("load_id") == earlier.load_id
    own, covered = (spans.filter(which).select("start_s", "end_s").to_numpy().T for which in (is_own, ~is_own))
    withdrawn = np.reshape([later.span for later in reading if later.is_version_of(earlier)], (-1, 2)).T
    start_s, end_s = np.hstack([intervals.gaps(own[0], own[1], *ALL_TIME), covered, withdrawn])
    order = start_s.argsort()
    return intervals.gaps(start_s[order], end_s[order], *ALL_TIME)
