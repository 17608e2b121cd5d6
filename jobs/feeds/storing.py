"""From what a feed fetched to stored rows: without forecasts, and without the work of storing what is there."""

import shutil
from collections.abc import Callable, Iterable, Iterator
from contextlib import contextmanager
from dataclasses import dataclass, field, replace
from datetime import datetime
from pathlib import Path

import polars as pl

from jobs.feedback import explain, interruptible
from jobs.ingest.loading import Ingest, OnError, raise_error
from jobs.ingest.planning import LoadPlan, PlannedLoad
from jobs.ingest.storing import Command
from jobs.readers.files.source import FileError, NoValuesError, Source, unpack
from jobs.readers.parse.layout import Options
from jobs.readers.rewording import in_keys
from jobs.secrets import Secrets
from warehouse.catalog import loads
from warehouse.catalog.feed_state import Newest
from warehouse.catalog.series import INTERVAL
from warehouse.db.replacement import last_replacement
from warehouse.db.runs import utc_now
from warehouse.db.store import Store, open_store
from warehouse.errors import TilthouseError
from warehouse.folder import Folder, shortened
from warehouse.settings import Settings
from warehouse.text import storable

_END = pl.col("start_utc") + pl.duration(seconds="duration_s")
_IRRADIANCE = ("ghi_w_m2", "dni_w_m2", "dhi_w_m2", "uva_w_m2", "uvb_w_m2", "uv_w_m2", "sunshine_h", "poa_w_m2")


class StoreReplaced(BaseException):
    """What the run knew of the store no longer holds. It passes the handlers of a file's or a site's errors."""


@dataclass
class FeedRun:
    """One run of one feed."""

    name: str
    folder: Folder
    settings: Settings
    command: Command | None = None
    """None when the service runs it."""
    secrets: Secrets = field(default_factory=Secrets)
    changed: dict[tuple[str, str], None] = field(default_factory=dict)
    """The sites and datasets that it gave new values, in order."""
    newest: dict[str, Newest] = field(default_factory=dict)
    """By site, the newest value that it saw."""
    errors: list[str] = field(default_factory=list)
    last_write: Callable[[Store], None] | None = None
    """Left for `finish`, which shares its opening of the store with the refresh."""

    def __post_init__(self) -> None:
        self._last_replacement = last_replacement(self.folder)

    @contextmanager
    def open_store(self) -> Iterator[Store]:
        """Readers get all of a run at once, with its results."""
        with interruptible(), open_store(self.folder, publishes=False) as store:
            self._check_store()
            yield store

    def finish(self, store: Store) -> None:
        if self.last_write:
            self._check_store()
            self.last_write(store)

    def _check_store(self) -> None:
        """Under the lock. Going on after a restore would note as loaded what has left with the old store."""
        if last_replacement(self.folder) != self._last_replacement:
            raise StoreReplaced

    def explain(self, error: Exception) -> str:
        """An error in words, without secrets."""
        line = f"Line {error.line}: " if isinstance(error, FileError) and error.line else ""
        return storable(self.secrets.hide(line + explain(error)))

    def read(
        self,
        ingest: Ingest,
        path: Path,
        options: Options,
        on_error: OnError = raise_error,
        waiting: Iterable[Source] = (),
    ) -> Iterator[LoadPlan]:
        """The real values of the past. A file or member without any is a `NoValuesError`.

        Each plan must be stored or dropped before the next is taken, which may depend on it.
        """
        for plan in ingest.plan_all(unpack(path), options, on_error, waiting=waiting):
            plan.planned = list(filter(None, map(_of_the_past, plan.planned)))
            if plan.planned:
                yield plan
            else:
                on_error(plan.source, NoValuesError("It has no values, or none of the past."))

    def read_reply(
        self, ingest: Ingest, name: str, body: bytes, options: Options, on_error: OnError = raise_error
    ) -> Iterator[LoadPlan]:
        """`read` for a downloaded body, under a file name."""
        with self._scratch() as scratch:
            (scratch / name).write_bytes(body)
            yield from self.read(ingest, scratch / name, options, on_error)

    def writing(self) -> Ingest:
        """It takes the lock when a file has been parsed, and holds it to the end of its `with`."""
        ingest = Ingest(self.folder, self.settings, publishes=False, hide=lambda note: in_keys(self.secrets.hide(note)))
        ingest.command, ingest.on_lock = self.command, self._check_store
        return ingest

    def keep(self, ingest: Ingest, plan: LoadPlan, on_error: OnError = raise_error, is_download: bool = True) -> None:
        """Store a file, and note each site's newest value. A download, which can be had again, needs news."""
        store = ingest.store
        try:
            has_news = not is_download or any(loads.has_news(store, one.load) for one in plan.planned)
            if has_news and not loads.was_undone(store, plan.planned[0].load):
                ingest.store_file(plan, self.name)
        except TilthouseError as error:
            on_error(plan.source, error)
            return
        for one in plan.planned:
            newest = max(Newest(name in _IRRADIANCE, end) for name, end in ends_by_variable(one.load.rows).items())
            self.newest[one.site.site] = max(newest, self.newest.get(one.site.site, newest))
        self.changed |= ingest.datasets

    @contextmanager
    def _scratch(self) -> Iterator[Path]:
        """One place for each feed, so that a killed run's leavings go with the next."""
        scratch = self.folder.private / "downloads" / shortened(self.name)
        scratch.mkdir(parents=True, exist_ok=True)
        try:
            yield scratch
        finally:
            shutil.rmtree(scratch, ignore_errors=True)


def _of_the_past(planned: PlannedLoad) -> PlannedLoad | None:
    rows = planned.load.rows.filter(utc_now() >= _END)
    known = loads.has_values(rows).nonzero()[0]
    if not len(known):
        return None
    rows = rows[int(known[0]) : int(known[-1]) + 1]
    load = replace(planned.load, rows=rows, file_span=planned.load.span)
    return replace(planned, series=replace(planned.series, rows=rows), load=load)


def ends_by_variable(rows: pl.DataFrame) -> dict[str, datetime]:
    """Where each variable's last real value ends."""
    names = [name for name in rows.columns if name not in INTERVAL and rows[name].count()]
    return rows.select(_END.filter(pl.col(name).is_not_null()).max().alias(name) for name in names).row(0, named=True)
