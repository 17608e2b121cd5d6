"""From what a feed fetched to stored rows: without forecasts, and without the work of storing what is there."""

import shutil
from collections.abc import Iterator
from contextlib import AbstractContextManager, contextmanager
from dataclasses import dataclass, field, replace
from datetime import datetime
from pathlib import Path

import polars as pl

from jobs.feedback import explain
from jobs.ingest.loading import Ingest, OnError, raise_error
from jobs.ingest.planning import LoadPlan, PlannedLoad
from jobs.readers.files.source import FileError, NoValuesError, unpack
from jobs.readers.parse.layout import Options
from jobs.secrets import Secrets
from warehouse.catalog import loads
from warehouse.catalog.feed_state import Newest
from warehouse.catalog.series import INTERVAL
from warehouse.db.runs import utc_now
from warehouse.db.store import Store, open_store
from warehouse.errors import TilthouseError
from warehouse.folder import Folder
from warehouse.settings import Settings

_END = pl.col("start_utc") + pl.duration(seconds="duration_s")
_IRRADIANCE = ("ghi_w_m2", "dni_w_m2", "dhi_w_m2", "uva_w_m2", "uvb_w_m2", "uv_w_m2", "sunshine_h", "poa_w_m2")


@dataclass
class FeedRun:
    """One run of one feed."""

    name: str
    folder: Folder
    settings: Settings
    secrets: Secrets = field(default_factory=Secrets)
    changed: dict[tuple[str, str], None] = field(default_factory=dict)
    """The sites and datasets that it gave new values, in order."""
    newest: dict[str, Newest] = field(default_factory=dict)
    """By site, the newest value that it saw."""
    errors: list[str] = field(default_factory=list)

    def open_store(self) -> AbstractContextManager[Store]:
        """Readers get all of a run at once, with its results."""
        return open_store(self.folder, publishes=False)

    def explain(self, error: Exception) -> str:
        """An error in words, without secrets."""
        line = f"Line {error.line}: " if isinstance(error, FileError) and error.line else ""
        return self.secrets.hide(line + explain(error))

    def read(self, path: Path, options: Options, on_error: OnError = raise_error) -> list[LoadPlan]:
        """The real values of the past. A file or member without any is a `NoValuesError`."""
        found = list(self.writing().plan_all(unpack(path), options, on_error))
        for plan in found:
            plan.planned = list(filter(None, map(_of_the_past, plan.planned)))
            if not plan.planned:
                on_error(plan.source, NoValuesError("It has no values, or none of the past."))
        return [plan for plan in found if plan.planned]

    def read_reply(self, name: str, body: bytes, options: Options, on_error: OnError = raise_error) -> list[LoadPlan]:
        """`read` for a downloaded body, under a file name."""
        with self._scratch() as scratch:
            (scratch / name).write_bytes(body)
            return self.read(scratch / name, options, on_error)

    def writing(self) -> Ingest:
        """It takes the lock when its store is first used, and holds it to the end of its `with`."""
        return Ingest(self.folder, self.settings, publishes=False, hide=self.secrets.hide)

    def keep(self, ingest: Ingest, found: list[LoadPlan], on_error: OnError = raise_error) -> None:
        """Store the files that hold new values, and note each site's newest value."""
        for plan in found:
            try:
                if any(loads.has_new_values(ingest.store, one.load) for one in plan.planned):
                    ingest.store_file(plan)
            except TilthouseError as error:
                on_error(plan.source, error)
                continue
            for one in plan.planned:
                newest = max(Newest(name in _IRRADIANCE, end) for name, end in ends_by_variable(one.load.rows).items())
                self.newest[one.site.site] = max(newest, self.newest.get(one.site.site, newest))
        self.changed |= ingest.datasets

    @contextmanager
    def _scratch(self) -> Iterator[Path]:
        """One place for each feed, so that a killed run's leavings go with the next."""
        scratch = self.folder.private / "downloads" / self.name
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
    return replace(planned, series=replace(planned.series, rows=rows), load=replace(planned.load, rows=rows))


def ends_by_variable(rows: pl.DataFrame) -> dict[str, datetime]:
    """Where each variable's last real value ends."""
    names = [name for name in rows.columns if name not in INTERVAL and rows[name].count()]
    return rows.select(_END.filter(pl.col(name).is_not_null()).max().alias(name) for name in names).row(0, named=True)
