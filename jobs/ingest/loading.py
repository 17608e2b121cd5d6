"""The ingest job: from users' files to stored series."""

from collections.abc import Callable, Iterable, Iterator, Sequence
from contextlib import ExitStack, contextmanager
from dataclasses import replace
from functools import partial
from itertools import accumulate, chain, islice, tee
from pathlib import Path

from duckdb import DuckDBPyConnection

from jobs.feedback import DataWarning, Track, counted, explain, interruptible, log, quietly
from jobs.ingest.advising import keep_working_advice
from jobs.ingest.batching import FileBatch, Receipt
from jobs.ingest.planning import LoadPlan, plan_load, read_ahead
from jobs.ingest.storing import Command
from jobs.parallel.pool import local_workers
from jobs.parallel.workers import Workers, WorkItem
from jobs.readers import reading
from jobs.readers.files.grid import SeveralCellsError
from jobs.readers.files.source import FileError, NotDataError, Source, unpack
from jobs.readers.finding import find_files
from jobs.readers.parse.layout import Options
from jobs.readers.parse.records import Contents
from jobs.settings import read_settings
from warehouse.catalog import sites
from warehouse.connection import open_published
from warehouse.db.store import Store, open_store
from warehouse.folder import Folder
from warehouse.language.stored import coded, joined
from warehouse.settings import Settings

Paths = Sequence[str | Path | Source]
OnError = Callable[[Source, Exception], None]
Parsed = Callable[[], list[Contents]]

# Recognising a file's format takes as long as reading so many bytes.
_BYTES_PER_FILE = 500_000
_WORTH_PROCESSES_BYTES = 40_000_000
_BYTES_IN_FLIGHT = 20_000_000


def raise_error(_: Source, error: Exception) -> None:
    raise error


class Ingest(ExitStack):
    """A run over some files. The warehouse is created, and its lock taken, only once a file has been read whole."""

    def __init__(
        self,
        folder: Folder,
        settings: Settings | None = None,
        publishes: bool = True,
        hide: Callable[[str], str] = str,
        is_dry_run: bool = False,
    ) -> None:
        """`hide` takes secrets out of the notes that quote a file. A dry run may only `read`, and takes no lock."""
        super().__init__()
        self.folder = folder
        self.settings = settings or read_settings(folder)
        self._publishes, self._hide, self._is_dry_run = publishes, hide, is_dry_run
        self.command: Command | None = Command()
        """None for the service's feeds."""
        self.datasets: dict[tuple[str, str], None] = {}
        """The sites and datasets of the files loaded, in order."""
        self.failures: list[str] = []
        self.processes: Workers | None = None
        """Those that the reading has started, for the refresh to use too."""
        self.on_lock: Callable[[], None] | None = None
        """Called once the lock is taken, to look again at what another command may have changed meanwhile."""
        self._store: Store | None = None
        self._batch: FileBatch | None = None
        self._logged_omissions: set[DataWarning] = set()
        if folder.exists() and publishes:
            open_published(folder).close()  # a warehouse that cannot be opened is not an error of each file

    @property
    def store(self) -> Store:
        if self._store is None:
            self._store = self.enter_context(open_store(self.folder, self._publishes))
            if self.on_lock:
                self.on_lock()
        return self._store

    def read(self, paths: Paths, options: Options, track: Track = quietly) -> Iterator[LoadPlan]:
        """Each file as it is understood. One that cannot be read is logged, and does not stop the rest."""
        files = [[given] for given in paths if isinstance(given, Source)]
        for path in find_files([given for given in paths if not isinstance(given, Source)], self.folder, self._fail):
            try:
                files.append(unpack(path))
            except (FileError, OSError) as error:
                self._fail(path, error)
        every = [source for sources in files for source in sources]
        is_much = sum(source.size + _BYTES_PER_FILE for source in every) > _WORTH_PROCESSES_BYTES
        workers = self.processes or local_workers(self.settings.compute.workers, len(every), is_much)
        if workers.count > 1 and not self.processes:
            self.processes = self.enter_context(workers)
        parsed = self._parse(every, options, workers)
        for sources, end in zip(track(files, "Reading"), accumulate(map(len, files)), strict=True):
            yield from self.plan_all(sources, options, self._fail, parsed, islice(every, end, None))

    def load(self, paths: Paths, options: Options, track: Track = quietly) -> None:
        """Store each file whole or not at all."""
        declared = self.settings.systems.get(options.system or "")
        if options.system and not (
            declared and (not declared.has_one_tilt or declared.collector or declared.tilt_deg is not None)
        ):
            note = coded(
                "system_not_declared",
                "To score the model against [systems.{system}], give it rated_kwp and tilt_deg in tilthouse.toml, "
                "and refresh.",
                system=options.system,
            )
            log.warning(note)
        earlier_failures, run, self._batch = len(self.failures), None, None
        with ExitStack() as stack:
            try:
                for plan in self.read(paths, options, track):
                    run = run or stack.enter_context(self.store.job("ingest"))
                    self._batch = self._batch or FileBatch(self.store, self.command, partial(self._report, self._fail))
                    self._batch.add(plan)
                    del plan  # or its rows would stay in memory while the next file is read
            finally:
                self._commit()
            failures, loaded = self.failures[earlier_failures:], self._batch.loaded_count if self._batch else 0
            if run or self.folder.exists():
                run = run or stack.enter_context(self.store.job("ingest"))
                run.message = " ".join([f"Loaded {counted(loaded, 'file')}.", *failures[:5]])
                run.has_failed = bool(failures)

    def plan_all(
        self,
        sources: list[Source],
        options: Options,
        on_error: OnError = raise_error,
        parsed: Iterator[Parsed] | None = None,
        waiting: Iterable[Source] = (),
    ) -> Iterator[LoadPlan]:
        """An archive's notes and side files are passed over, so long as something in it is data.

        `parsed` gives each source's contents in turn, where workers are reading them already. `waiting` come next.
        """
        parsed = parsed or self._parse(sources, options, Workers())
        without_data: list[tuple[Source, NotDataError]] = []
        for number, (source, contents) in enumerate(zip(sources, parsed, strict=False), 1):
            try:
                with interruptible():
                    later = chain(sources[number:], waiting)
                    yield self._plan(self._contents(contents, source, options), options, later)
            except NotDataError as error:
                without_data.append((source, error))
            except FileError as error:
                on_error(source, self._advised(error, source, options))
            except Exception as error:
                on_error(source, error)
        for source, reason in without_data:
            if len(without_data) < len(sources):
                self._commit()
                log.warning(coded("", "Passed over {file}. {error}", file=source.name, error=self._hide(str(reason))))
            else:
                on_error(source, self._advised(reason, source, options))

    def _parse(self, sources: list[Source], options: Options, workers: Workers) -> Iterator[Parsed]:
        read = partial(read_ahead, settings=self.settings) if workers.count > 1 else reading.read
        return workers.run(WorkItem(read, (one, options), one.size / _BYTES_IN_FLIGHT) for one in sources)

    def _contents(self, parsed: Parsed, source: Source, options: Options) -> list[Contents]:
        """Workers know no sites, so a grid is read again here, at the site's coordinates."""
        try:
            return parsed()
        except SeveralCellsError:
            with self._stored_so_far() as known:
                site = sites.find_site(known, options.site) if known and options.site else None
            if site is None:
                raise
        return reading.read(source, replace(options, latitude_deg=site.latitude_deg, longitude_deg=site.longitude_deg))

    @contextmanager
    def _stored_so_far(self) -> Iterator[DuckDBPyConnection | None]:
        """The warehouse, if there is one, without taking its lock."""
        if self._store or not self.folder.exists():
            yield self._store.connection if self._store else None
            return
        with open_published(self.folder) as published:
            yield published

    def _plan(self, sheets: list[Contents], options: Options, waiting: Iterable[Source]) -> LoadPlan:
        """Under the lock, as the site that a file joins depends on what is stored."""
        if not self._store and not self.folder.exists():
            # A file that is refused creates no warehouse. If another command fills one meanwhile, it is planned again.
            (ahead, waiting), settings = tee(waiting), self.settings
            plan = plan_load(sheets, options, settings, None, ahead)
            if self._is_dry_run or (not sites.all_sites(self.store.connection) and self.settings == settings):
                return plan
        if not self._is_dry_run:
            connection = self.store.connection  # first, as taking the lock may change the settings
            return plan_load(sheets, options, self.settings, connection, waiting)
        with open_published(self.folder) as published:
            return plan_load(sheets, options, self.settings, published, waiting)

    def _advised(self, error: FileError, source: Source, options: Options) -> FileError:
        """With only the advice that works."""
        if error.advice:
            with self._stored_so_far() as known:
                keep_working_advice(
                    error,
                    source,
                    options,
                    lambda tried: plan_load(reading.read(source, tried), tried, self.settings, known),
                )
        return error

    def store_file(self, plan: LoadPlan, feed: str | None = None) -> None:
        """In a transaction of its own. Its error is raised."""
        alone = FileBatch(self.store, self.command, partial(self._report, raise_error), feed)
        alone.add(plan)
        alone.commit()

    def _commit(self) -> None:
        """Also before a later file is spoken of, so that the notes come in the order of the files."""
        if self._batch:
            self._batch.commit()

    def _report(self, on_error: OnError, receipt: Receipt) -> None:
        plan, name = receipt.plan, receipt.plan.source.name
        self._warn(name, [*plan.notes, *(note for note in plan.omissions if note not in self._logged_omissions)])
        self._logged_omissions.update(plan.omissions)
        if receipt.error:
            on_error(plan.source, receipt.error)
            return
        if receipt.stored:
            log.info(receipt.stored.summary())
            self._warn(name, receipt.notes)
        else:
            log.info(coded("already_loaded", "{file} is already loaded.", file=name))
        self.datasets |= dict.fromkeys((planned.site.site, planned.load.dataset.dataset) for planned in plan.planned)

    def _warn(self, file_name: str, notes: list[DataWarning]) -> None:
        for note in notes:
            hidden = self._hide(note.message)
            # Only a note without secrets keeps its wording, from which the terminal translates it.
            message = note.message if hidden == note.message else hidden
            log.warning(joined([file_name, message], ": "), extra={"code": note.code})

    def _fail(self, source: object, error: Exception) -> None:
        self._commit()
        self.failures.append(f"{error.where(source) if isinstance(error, FileError) else source}: {explain(error)}")
        log.error("%s", self.failures[-1], exc_info=error)
