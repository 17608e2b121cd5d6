"""Storing several files in one transaction, since a commit costs more than writing a yearly file.

DuckDB has no savepoints. So if a file fails, the transaction is rolled back, and its files are stored one by one.
"""

import time
from collections.abc import Callable
from contextlib import suppress
from dataclasses import replace
from typing import NamedTuple

import duckdb

from jobs.feedback import DataWarning, interruptible
from jobs.ingest.planning import LoadPlan
from jobs.ingest.storing import Command, Stored, notes_on, store_plan
from warehouse.db.store import Store

_MOST_ROWS = 500_000  # they stay in memory until the commit
_LONGEST_UNSAVED_S = 5


class Receipt(NamedTuple):
    """What storing a file did."""

    plan: LoadPlan
    stored: Stored | None
    """None if it was stored already, or has failed."""
    notes: list[DataWarning]
    error: Exception | None = None


class FileBatch:
    """The files in an open transaction. The next file's plan sees them, but none is reported until it is committed."""

    def __init__(
        self, store: Store, command: Command | None, report: Callable[[Receipt], None], feed: str | None = None
    ) -> None:
        self._store, self._command, self._report, self._feed = store, command, report, feed
        self._pending: list[Receipt] = []
        self._command_before, self._due_at = Command(), 0.0
        self.loaded_count = 0

    def add(self, plan: LoadPlan) -> None:
        """A large file gets a transaction of its own."""
        if self._pending_rows + plan.row_count > _MOST_ROWS:
            self.commit()
        try:
            with interruptible():
                if not self._pending:
                    self._begin()
                stored = store_plan(self._store, plan, self._command, self._feed)
                notes = notes_on(self._store, stored, is_fed=self._feed is not None) if stored else []
            self._pending.append(Receipt(plan, stored, notes))
        except Exception as error:
            self._recover([*self._roll_back(), plan], error)
        except BaseException:
            self._store_singly(self._roll_back())  # an interrupted command keeps its finished files
            raise
        if self._pending_rows >= _MOST_ROWS or time.monotonic() > self._due_at:
            self.commit()

    def commit(self) -> None:
        if not self._pending:
            return
        try:
            with interruptible():
                # An error in planning a later file may have aborted the transaction, and `commit` would not say so.
                self._store.connection.execute("select 1")
                self._store.connection.commit()
        except Exception as error:
            self._recover(self._roll_back(), error)
            return
        except BaseException:
            self._roll_back()
            raise
        committed, self._pending = self._pending, []
        for receipt in committed:
            self.loaded_count += receipt.stored is not None
            self._report(receipt)

    @property
    def _pending_rows(self) -> int:
        return sum(receipt.plan.row_count for receipt in self._pending)

    def _begin(self) -> None:
        self._command_before = replace(self._command or Command())
        self._due_at = time.monotonic() + _LONGEST_UNSAVED_S
        self._store.connection.begin()

    def _roll_back(self) -> list[LoadPlan]:
        """Returns the files that went with the transaction."""
        with suppress(duckdb.Error):  # a full disk has rolled it back already
            self._store.connection.rollback()
        if self._command:
            vars(self._command).update(vars(self._command_before))
        lost, self._pending = self._pending, []
        return [receipt.plan for receipt in lost]

    def _recover(self, plans: list[LoadPlan], error: Exception) -> None:
        """An error is a file's own only if the file had the transaction to itself."""
        if len(plans) == 1:
            self._report(Receipt(plans[0], None, [], error))
        else:
            self._store_singly(plans)

    def _store_singly(self, plans: list[LoadPlan]) -> None:
        for plan in plans:
            self.add(plan)
            self.commit()
