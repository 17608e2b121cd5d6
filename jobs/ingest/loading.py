"""The ingest job: from users' files to stored series."""

import glob
from collections.abc import Callable, Iterator, Sequence
from contextlib import ExitStack
from dataclasses import replace
from pathlib import Path

from jobs.feedback import DataWarning, Track, counted, explain, is_interrupt, log, quietly
from jobs.ingest.planning import LoadPlan, plan_load
from jobs.parallel.pool import local_workers
from jobs.parallel.workers import Workers, WorkItem
from jobs.readers import reading
from jobs.readers.files.source import FileError, NotDataError, Source, unpack
from jobs.readers.formats.table import is_header_file
from jobs.readers.parse.layout import Options
from jobs.readers.parse.records import Contents
from warehouse.catalog import loads, sites
from warehouse.connection import open_published
from warehouse.db.sqlfiles import value
from warehouse.db.store import Store, open_store
from warehouse.folder import Folder
from warehouse.settings import Settings, load_settings

Paths = Sequence[str | Path | Source]
OnError = Callable[[Source, Exception], None]
Parsed = Callable[[], list[Contents]]

# Recognising a file's format takes as long as reading so many bytes.
_BYTES_PER_FILE = 500_000
_WORTH_PROCESSES_BYTES = 40_000_000
_BYTES_IN_FLIGHT = 20_000_000


def files_in(directory: Path, folder: Folder) -> list[Path]:
    """All files at any depth, but for hidden ones, spreadsheets' lock files and the warehouse's own."""
    paths = (folder.published, folder.settings, folder.parameters, folder.log.parent, folder.backups, folder.reports)
    own = [path.absolute() for path in paths]
    return [
        file
        for file in sorted(directory.rglob("*"))
        if file.is_file()
        and not any(part.startswith((".", "~$")) for part in file.relative_to(directory).parts)
        and not any(map(file.absolute().is_relative_to, own))
    ]


def raise_error(_: Source, error: Exception) -> None:
    raise error


class Ingest(ExitStack):
    """A run over some files. The warehouse is created, and its lock taken, only once a file has been read whole."""

    def __init__(
        self, folder: Folder, settings: Settings | None = None, publishes: bool = True, hide: Callable[[str], str] = str
    ) -> None:
        """`hide` takes secrets out of the notes that quote a file."""
        super().__init__()
        self.folder = folder
        self.settings = settings or load_settings(folder)
        self._publishes, self._hide = publishes, hide
        self.datasets: dict[tuple[str, str], None] = {}
        """The sites and datasets of the files loaded, in order."""
        self.failures: list[str] = []
        self.processes: Workers | None = None
        """Those that the reading has started, for the refresh to use too."""
        self._store: Store | None = None
        self._logged_omissions: set[DataWarning] = set()
        if folder.exists() and publishes:
            open_published(folder).close()  # a warehouse that cannot be opened is not an error of each file

    @property
    def store(self) -> Store:
        if self._store is None:
            self._store = self.enter_context(open_store(self.folder, self._publishes))
        return self._store

    def read(self, paths: Paths, options: Options, track: Track = quietly) -> Iterator[LoadPlan]:
        """Each file as it is understood. One that cannot be read is logged, and does not stop the rest."""
        files = [[given] for given in paths if isinstance(given, Source)]
        for path in self._expand([given for given in paths if not isinstance(given, Source)]):
            try:
                files.append(unpack(path))
            except (FileError, OSError) as error:
                self._fail(path, error)
        every = [source for sources in files for source in sources]
        is_much = sum(source.size + _BYTES_PER_FILE for source in every) > _WORTH_PROCESSES_BYTES
        workers = self.processes or local_workers(self.settings.compute.workers, len(every), is_much)
        if workers.count > 1 and not self.processes:
            self.processes = self.enter_context(workers)
        parsed = _parse(every, options, workers)
        for sources in track(files, "Reading"):
            yield from self.plan_all(sources, options, self._fail, parsed)

    def load(self, paths: Paths, options: Options, track: Track = quietly) -> None:
        """Store each file in a transaction of its own."""
        declared = self.settings.systems.get(options.system or "")
        if options.system and not (
            declared and (declared.is_cpv or declared.collector or declared.tilt_deg is not None)
        ):
            advice = "give it rated_kwp and tilt_deg in tilthouse.toml, and refresh"
            log.warning("To score the model against [systems.%s], %s.", options.system, advice)
        earlier_failures, loaded, run = len(self.failures), 0, None
        with ExitStack() as stack:
            for plan in self.read(paths, options, track):
                run = run or stack.enter_context(self.store.job("ingest"))
                try:
                    loaded += self.store_file(plan)
                except Exception as error:
                    self._fail(plan.source, error)
                del plan  # or its rows would stay in memory while the next file is read
            failures = self.failures[earlier_failures:]
            if run or self.folder.exists():
                run = run or stack.enter_context(self.store.job("ingest"))
                run.message = " ".join([f"Loaded {counted(loaded, 'file')}.", *failures[:5]])
                run.has_failed = bool(failures)

    def _expand(self, paths: list[str | Path]) -> list[Path]:
        files: list[Path] = []
        for given in paths:
            path = Path(given).expanduser()
            # Windows shells leave patterns to the program.
            matches = [path] if path.exists() else sorted(map(Path, glob.glob(str(path), recursive=True)))  # noqa: PTH207
            found = [
                file for match in matches for file in (files_in(match, self.folder) if match.is_dir() else [match])
            ]
            if not found:
                self._fail(given, FileError("The folder holds no files." if matches else "There is no such file."))
            files += found
        return [file for file in dict.fromkeys(files) if len(files) == 1 or not is_header_file(file)]

    def plan_all(
        self,
        sources: list[Source],
        options: Options,
        on_error: OnError = raise_error,
        parsed: Iterator[Parsed] | None = None,
    ) -> Iterator[LoadPlan]:
        """An archive's notes and side files are passed over, so long as something in it is data.

        `parsed` gives each source's contents in turn, where workers are reading them already.
        """
        parsed = parsed or _parse(sources, options, Workers())
        without_data: list[tuple[Source, NotDataError]] = []
        for source, contents in zip(sources, parsed, strict=False):
            try:
                yield self._plan(contents(), options)
            except NotDataError as error:
                without_data.append((source, error))
            except Exception as error:
                on_error(source, error)
        for source, reason in without_data:
            if len(without_data) < len(sources):
                log.warning("Passed over %s. %s", source.name, self._hide(str(reason)))
            else:
                on_error(source, reason)

    def _plan(self, sheets: list[Contents], options: Options) -> LoadPlan:
        if self._store or not self.folder.exists():
            return plan_load(sheets, options, self.settings, self._store.connection if self._store else None)
        with open_published(self.folder) as published:
            return plan_load(sheets, options, self.settings, published)

    def store_file(self, plan: LoadPlan) -> bool:
        """False if the file was stored already."""
        store, name = self.store, plan.source.name
        for note in (*plan.notes, *(note for note in plan.omissions if note not in self._logged_omissions)):
            log.warning("%s: %s", name, self._hide(note.message), extra={"code": note.code})
        self._logged_omissions.update(plan.omissions)
        is_new = not all(loads.is_stored(store, planned.load) for planned in plan.planned)
        if is_new:
            self._warn_of_copies(plan)
            with store.change():
                for planned in plan.planned:
                    loads.withdraw(store, planned.load)
                    sites.save_site(store, _as_of_now(store, planned.site))
                replaced = sum(loads.write(store, planned.load) for planned in plan.planned)
            log.info("%s", _loaded_line(plan, replaced))
        else:
            log.info("%s is already loaded.", name)
        self.datasets |= dict.fromkeys((planned.site.site, planned.load.dataset.dataset) for planned in plan.planned)
        return is_new

    def _warn_of_copies(self, plan: LoadPlan) -> None:
        query = "select list(distinct site order by site) from loads where sha256 = ? and not list_contains(?, site)"
        here = [planned.site.site for planned in plan.planned]
        if len(here) == 1 and (others := value(self.store.connection, query, plan.source.sha256, here)):
            advice = "if that was a mistake, `tilthouse site remove` deletes it"
            log.warning("%s is also loaded at %s; %s.", plan.source.name, ", ".join(others[:3]), advice)

    def _fail(self, source: object, error: Exception) -> None:
        if is_interrupt(error):
            raise KeyboardInterrupt from error
        self.failures.append(f"{error.where(source) if isinstance(error, FileError) else source}: {explain(error)}")
        log.error("%s", self.failures[-1], exc_info=error)


def _parse(sources: list[Source], options: Options, workers: Workers) -> Iterator[Parsed]:
    return workers.run(WorkItem(reading.read, (one, options), one.size / _BYTES_IN_FLIGHT) for one in sources)


def _as_of_now(store: Store, site: sites.Site) -> sites.Site:
    """Keep what another writer set while the file was being read."""
    stored = sites.find_site(store.connection, site.site) or site
    return replace(stored, latitude_deg=site.latitude_deg, longitude_deg=site.longitude_deg, altitude_m=site.altitude_m)


def _loaded_line(plan: LoadPlan, replaced: int) -> str:
    planned = plan.planned
    rows = counted(sum(one.series.rows.height for one in planned), "row")
    where = (
        f"{planned[0].site.site}, dataset {planned[0].load.dataset.dataset}"
        if len(planned) == 1
        else counted(len(planned), "dataset")
    )
    replacing = f", replacing {counted(replaced, 'value')} of earlier files" if replaced else ""
    return f"Loaded {plan.source.name} ({plan.formats[0]}): {rows} into {where}{replacing}."
