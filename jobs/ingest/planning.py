"""From one file to the loads that it would make, without storing anything."""

from collections.abc import Iterator
from dataclasses import dataclass, field

from duckdb import DuckDBPyConnection

from jobs.feedback import DataWarning
from jobs.ingest.siting import Target, assign
from jobs.readers.files.sheet import clean
from jobs.readers.files.source import FileError, NotDataError, Source
from jobs.readers.normalize.standard import Series, standardise
from jobs.readers.parse.layout import Column, FileMetadata, InferenceHints, Options, Place
from jobs.readers.parse.records import Contents
from warehouse.catalog.loads import Load
from warehouse.catalog.series import VARIABLES, Dataset
from warehouse.catalog.sites import Site
from warehouse.db.sqlfiles import value
from warehouse.settings import Settings


@dataclass(frozen=True)
class PlannedLoad:
    """One station's series from a file, and where it goes."""

    site: Site
    series: Series
    load: Load
    place: Place
    """Where the file says that it is from."""


@dataclass
class LoadPlan:
    """What one file, or one member of an archive, was taken to hold."""

    source: Source
    formats: list[str] = field(default_factory=list)
    planned: list[PlannedLoad] = field(default_factory=list)
    ignored: list[Column] = field(default_factory=list)
    notes: list[DataWarning] = field(default_factory=list)

    @property
    def omissions(self) -> list[DataWarning]:
        """A note for each reason why columns that look useful were left out."""
        notes = []
        for reason in dict.fromkeys(column.why_ignored for column in self.ignored if column.why_ignored):
            headers = list(
                dict.fromkeys(repr(column.header) for column in self.ignored if column.why_ignored == reason)
            )
            more = " and more" if len(headers) > 4 else ""
            notes.append(DataWarning("ignored_columns", f"Left out {', '.join(headers[:4])}{more}: {reason}."))
        return notes


def plan_load(
    sheets: list[Contents], options: Options, settings: Settings, known: DuckDBPyConnection | None
) -> LoadPlan:
    """From what `reading.read` found in a file. `known` is the warehouse so far, if there is one."""
    plan = LoadPlan(sheets[0].metadata.file)
    for contents in sheets:
        targets = assign(contents, options, known)
        hints = InferenceHints(conventions=_earlier_conventions(targets, contents.metadata, known))
        for target, series in _standardise_all(targets, contents, options, settings, hints):
            plan.planned.append(
                PlannedLoad(target.site, series, _load(target, series, contents.metadata, options), target.record.place)
            )
            plan.ignored += series.ignored
            contents.notes += series.notes
        plan.formats.append(contents.metadata.format)
        plan.ignored += contents.ignored
        plan.notes += contents.notes
    plan.notes = list(dict.fromkeys(plan.notes))
    return plan


def _earlier_conventions(targets: list[Target], metadata: FileMetadata, known: DuckDBPyConnection | None) -> set[str]:
    query = """
        select list(distinct time_convention) from loads join datasets using (site, dataset)
        where list_contains(?, site) and source = ? and sha256 != ?
    """
    site_ids = [target.site.site for target in targets]
    return set((known and value(known, query, site_ids, metadata.source, metadata.file.sha256)) or ())


def _standardise_all(
    targets: list[Target], contents: Contents, options: Options, settings: Settings, hints: InferenceHints
) -> Iterator[tuple[Target, Series]]:
    """A station that cannot be read alone gets a second try, with the units that the others have shown."""

    def attempt(target: Target) -> Series:
        return standardise(target.record, contents.metadata, options, target.site.location, settings, hints)

    if len(targets) == 1:
        yield targets[0], attempt(targets[0])
        return
    waiting = []
    for target in targets:
        try:
            yield target, attempt(target)
        except FileError:
            waiting.append(target)
    for target in waiting:
        try:
            yield target, attempt(target)
        except NotDataError:
            if len(waiting) == len(targets):
                raise
            note = f"Passed over {target.site.site}{target.dataset_suffix}, which has no values to store."
            contents.notes.append(DataWarning("empty_station", note))
        except FileError as error:
            raise FileError(f"At {target.site.site}: {error}", error.line) from error


def _load(target: Target, series: Series, metadata: FileMetadata, options: Options) -> Load:
    typical = "_typical" if series.is_typical_year and not metadata.source.startswith("tmy") else ""
    if options.system and not set(VARIABLES["internal.measurements"]) & set(series.rows.columns):
        reasons = "".join(f" {one.header!r}: {one.why_ignored}." for one in series.ignored if one.why_ignored)
        raise FileError(
            f"It has no plane-of-array irradiance or AC power for the system {options.system}.{reasons} Name the "
            'column, as in --column "HEADER=poa:W/m2" or --column "HEADER=power:kW".'
        )
    of_system = f"_{options.system}" if options.system else ""
    dataset_id = (options.dataset or f"{metadata.source}{typical}_{series.step}{of_system}") + target.dataset_suffix
    source = metadata.file
    return Load(
        target.site.site,
        Dataset(
            dataset_id,
            metadata.source,
            series.step,
            metadata.origin,
            series.is_typical_year,
            metadata.includes_horizon if options.includes_horizon is None else options.includes_horizon,
            system=options.system,
        ),
        series.rows,
        clean(source.name),
        source.sha256,
        series.time_convention,
        options.as_json(),
        options.clock_shift_min,
        series.duplicates,
    )
