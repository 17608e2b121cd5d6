"""The undo job: taking back loads, a removal, a restore or another undo."""

import re
from collections.abc import Sequence
from dataclasses import dataclass, field
from pathlib import Path

import duckdb

from jobs.feedback import counted, listed, log
from warehouse.catalog import changes, ledger
from warehouse.catalog.changes import Change
from warehouse.catalog.restating import ClashError, Effect
from warehouse.db.restore import KEPT_DAYS, put_back, restore
from warehouse.db.sqlfiles import NO_DOWNLOADS, query_file, records, value
from warehouse.db.store import Store
from warehouse.errors import TilthouseError
from warehouse.folder import Folder
from warehouse.text import storable

_MOST_IDS = 100_000
_LISTING = "`tilthouse loads --all` lists them"


@dataclass(frozen=True)
class Target:
    """What is to be undone: some loads, or one change."""

    load_ids: list[int] = field(default_factory=list)
    change: Change | None = None


def parse_ids(given: Sequence[int | str]) -> list[int]:
    """Each is a number, or a range such as 7-12."""
    ids: list[int] = []
    for text in map(str, given):
        match = re.fullmatch(r"(\d{1,15})(?:-(\d{1,15}))?", text, re.ASCII)
        if not match or not 0 <= int(match[2] or match[1]) - int(match[1]) < _MOST_IDS:
            raise TilthouseError(f"A load's id is a number such as 7, or a range such as 7-12, not {text!r}.")
        ids += range(int(match[1]), int(match[2] or match[1]) + 1)
    return sorted(set(ids))


def find_target(store: Store, ids: list[int]) -> Target:
    """Without ids, what the last command did."""
    ids = ids or value(store.connection, query_file("ledger/last_command"))
    if not ids:
        raise TilthouseError(
            "There is no command left to undo. For a load of the service, give its id; `tilthouse loads` lists them."
        )
    query = "select load_id, undone_by, removed_by from internal.ledger where load_id in ?"
    found = {load["load_id"]: load for load in records(store.connection, query, ids)}
    for load_id in ids:
        if load_id not in found:
            return Target(change=_change(store, load_id, is_alone=len(ids) == 1))
        if undone_by := found[load_id]["undone_by"]:
            raise TilthouseError(f"Load {load_id} is undone already; `tilthouse undo {undone_by}` brings it back.")
        if removed_by := found[load_id]["removed_by"]:
            raise TilthouseError(f"Load {load_id} has been removed; `tilthouse undo {removed_by}` brings it back.")
    return Target(ids)


def _change(store: Store, change_id: int, is_alone: bool) -> Change:
    change = changes.find_change(store.connection, change_id)
    if change is None:
        raise TilthouseError(f"There is no load {change_id}; {_LISTING}.")
    named = f"Number {change_id} ({change.command}: {change.subject})"
    if not is_alone:
        raise TilthouseError(f"{named} is not a load, and must be undone by itself.")
    if change.status == "undone":
        raise TilthouseError(f"{named} is undone already.")
    if change.status == "expired":
        raise TilthouseError(
            f"{named} is more than {KEPT_DAYS} days old, and can no longer be undone. Restore a backup, or give the "
            f"id of a load; {_LISTING}."
        )
    return change


def undo_in_store(store: Store, target: Target) -> str:
    """All but a restore, in one transaction. Returns what it did, in words."""
    try:
        with store.change():
            if target.change:
                return _reverse(store, target.change)
            return _undo_loads(store, target.load_ids)
    except ClashError as error:
        advice = "Undo the later loads of that dataset first; `tilthouse loads` lists them."
        raise TilthouseError(f"Nothing was undone, as what would return does not fit. {error} {advice}") from error


def _reverse(store: Store, change: Change) -> str:
    effect = changes.reverse(store, change)
    return f"Brought back {change.subject}. {_in_words(effect)}"


def _undo_loads(store: Store, load_ids: list[int]) -> str:
    query = "select site, file_name, history from internal.ledger where load_id in ? order by load_id"
    loads = records(store.connection, query, load_ids)
    site_ids, names = (list(dict.fromkeys(load[key] for load in loads)) for key in ("site", "file_name"))
    which = f"load {load_ids[0]}" if len(load_ids) == 1 else counted(len(load_ids), "load")
    change, effect = changes.undo_loads(store, load_ids, f"{which} ({listed(names, 3)} at {listed(site_ids, 3)})")
    if any(load["history"] != "kept" for load in loads):
        log.warning(
            "What %s overwrote, if anything, cannot be brought back: it was not kept before format 5, nor is it for "
            "a feed's old loads. Load the earlier files again.",
            which,
            extra={"code": "overwritten_values_lost"},
        )
    sentences = [f"Undid {change.subject}.", _in_words(effect)]
    if gone := change.removed_sites:
        sentences.append(f"Nothing is left of {'site' if len(gone) == 1 else 'the sites'} {listed(gone)}.")
    return " ".join([*sentences, reversal_advice(change.change_id)])


def _in_words(effect: Effect) -> str:
    counts = {"went": effect.dropped.total(), "changed": effect.replaced.total(), "returned": effect.added}
    parts = [f"{counted(count, 'value')} {verb}" for verb, count in counts.items() if count]
    return f"{', '.join(parts) or 'No value changed'}."


def reversal_advice(change_id: int) -> str:
    return f"For {KEPT_DAYS} days, `tilthouse undo {change_id}` reverses this."


def restore_reversibly(folder: Folder, backup: Path | None) -> str:
    """Restore a backup, or without one the newest sound snapshot. Returns what it did, in words."""
    entry = _Replacement(folder, "restore", storable(backup.name) if backup else "the last snapshot")
    return entry.in_words("Restored.", restore(folder, backup, entry.record))


def undo_replacement(folder: Folder, change: Change) -> str:
    """Undo a restore, or the undoing of one. The caller holds the writer's lock, and has closed the store."""
    if change.command == "restore":
        entry = _Replacement(folder, "undo", change.subject)
        done = f"Undid the restore of {change.subject}, with all that was changed since."
    else:
        entry = _Replacement(folder, "restore", change.subject, is_made_again=True)
        done = f"Restored {change.subject} again."
    return entry.in_words(done, put_back(folder, str(change.kept_store), entry.record))


@dataclass
class _Replacement:
    """The entry that a store gets when it takes another's place."""

    folder: Folder
    command: str
    subject: str
    is_made_again: bool = False
    change: Change | None = None

    def record(self, store: Store, aside_name: str | None) -> None:
        if self.is_made_again:  # the new entry stands for the store that is replaced this time
            last = "select max(change_id) from internal.changes where command = 'restore' and status = 'active'"
            store.connection.execute(f"update internal.changes set status = 'undone' where change_id = ({last})")
        if aside_name:
            self.change = changes.record(store, self.command, self.subject, [], aside_name, self._last_id())

    def _last_id(self) -> int:
        """Of the store that leaves, so that no number that was printed comes to mean another load."""
        try:
            with duckdb.connect(self.folder.store, read_only=True, config=NO_DOWNLOADS) as connection:
                return ledger.last_id(connection)
        except duckdb.Error:  # it is damaged or old, which may be why it leaves
            return 0

    def in_words(self, done: str, aside: Path | None) -> str:
        if self.change is None:
            return done
        return f"{done} {reversal_advice(self.change.change_id)} The store that was replaced is in {aside}"
