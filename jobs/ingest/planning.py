"""From one file to the loads that it would make, without storing anything."""

import hashlib
import json
import os
from collections import defaultdict
from collections.abc import Iterable, Iterator
from dataclasses import dataclass, field, replace
from functools import cache, partial
from itertools import pairwise, tee
from typing import NoReturn

import polars as pl
from duckdb import DuckDBPyConnection

from jobs.feedback import DataWarning, coded_list
from jobs.ingest.clocks import earlier_clocks, earlier_unit, waiting_evidence
from jobs.ingest.siting import Target, assign
from jobs.readers import reading
from jobs.readers.files.sheet import clean
from jobs.readers.files.source import FileError, NotDataError, NoValuesError, Source
from jobs.readers.normalize.inference import OtherFiles
from jobs.readers.normalize.other_units import OtherUnits
from jobs.readers.normalize.standard import ImpossibleValuesError, Series, clock_evidence, standardise, unit_evidence
from jobs.readers.parse.layout import Column, FileMetadata, InferenceHints, Options, Place
from jobs.readers.parse.records import Contents
from jobs.readers.reading import MemorySource
from tiltcore.location import Location
from warehouse.catalog.loads import Load, Provenance
from warehouse.catalog.series import FROM_PLANE, VARIABLES, Dataset
from warehouse.catalog.sites import Site
from warehouse.errors import TilthouseError
from warehouse.language.stored import coded, joined, ncoded
from warehouse.settings import Settings

_LOGGER_SOURCES = ("table", "toa5")
_LARGEST_AHEAD_BYTES = 10_000_000  # the rows come back twice, which a larger file has no memory to spare for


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
    def row_count(self) -> int:
        return sum(one.load.rows.height for one in self.planned)

    @property
    def omissions(self) -> list[DataWarning]:
        """A note for each reason why columns that look useful were left out."""
        notes = []
        for reason in dict.fromkeys(column.why_ignored for column in self.ignored if column.why_ignored):
            headers = list(
                dict.fromkeys(repr(column.header) for column in self.ignored if column.why_ignored == reason)
            )
            note = coded(
                "ignored_columns", "Left out {headers}: {reason}.", headers=coded_list(headers, 4), reason=reason
            )
            notes.append(DataWarning.of(note))
        return notes


@dataclass(kw_only=True)
class _Standardised(Contents):
    """A sheet of one station that needs no other file, with its series as it is at a place and under some settings."""

    location: Location
    settings: Settings
    series: Series


class _NeedsOtherFilesError(Exception):
    pass


def read_ahead(source: Source, options: Options, settings: Settings) -> list[Contents]:
    """`reading.read` for a worker, which also does the part of `plan_load` that needs no warehouse."""
    sheets = reading.read(source, options)
    if len(sheets) > 1 or len(sheets[0].records) > 1 or source.size > _LARGEST_AHEAD_BYTES:
        return sheets

    def refuse(*_: object) -> NoReturn:
        raise _NeedsOtherFilesError

    (sheet,) = sheets
    try:
        (target,) = assign(replace(sheet, notes=[]), options, None)
        location, metadata = target.site.location, sheet.metadata
        others = OtherFiles(refuse, refuse), replace(_units_of(metadata), earlier=refuse, waiting=refuse)
        series = standardise(target.record, metadata, options, location, settings, InferenceHints(), *others)
    except (TilthouseError, _NeedsOtherFilesError):  # what is stored may settle it
        return sheets
    return [_Standardised(**vars(sheet), location=location, settings=settings, series=series)]


def _units_of(metadata: FileMetadata) -> OtherUnits:
    return OtherUnits(
        has_pvlib_names=isinstance(metadata.file, MemorySource),
        is_fixed_by_provider=metadata.source not in _LOGGER_SOURCES,
    )


def plan_load(
    sheets: list[Contents],
    options: Options,
    settings: Settings,
    known: DuckDBPyConnection | None,
    waiting: Iterable[Source] = (),
) -> LoadPlan:
    """From what `reading.read` found in a file. `known` is the warehouse so far, if there is one.

    The files `waiting` to be loaded next help to settle the clock of a short file.
    """
    plan = LoadPlan(sheets[0].metadata.file)
    blank: list[NoValuesError] = []
    for sheet in sheets:
        contents = replace(sheet, notes=list(sheet.notes))  # a file may be planned twice
        targets = assign(contents, options, known)
        try:
            found = list(_standardise_all(targets, contents, options, settings, known, waiting))
        except NoValuesError as error:
            blank.append(error)
            continue
        for target, series in found:
            plan.planned.append(
                PlannedLoad(target.site, series, _load(target, series, contents.metadata, options), target.record.place)
            )
            plan.ignored += series.ignored
            contents.notes += series.notes
        plan.formats.append(contents.metadata.format)
        plan.ignored += contents.ignored
        plan.notes += contents.notes
    if not plan.planned:
        raise blank[0]
    if blank:
        note = ncoded(
            "ignored_table",
            "Passed over {count:,} sheet without values.",
            "Passed over {count:,} sheets without values.",
            len(blank),
        )
        plan.notes.append(DataWarning.of(note))
    plan.notes = list(dict.fromkeys(plan.notes))
    if len(sheets) > 1:
        plan.planned = _joined(plan.planned)
    return plan


def _joined(planned: list[PlannedLoad]) -> list[PlannedLoad]:
    """Sheets that continue one another are one load, so that deleting one of them takes its values away."""
    alike: dict[object, list[PlannedLoad]] = defaultdict(list)
    for one in planned:
        alike[one.site.site, one.load.dataset, one.load.time_convention, frozenset(one.load.rows.columns)].append(one)
    joined = []
    for sheets in alike.values():
        in_order = sorted(sheets, key=lambda one: one.load.span)
        if any(later.load.span[0] < earlier.load.span[1] for earlier, later in pairwise(in_order)):
            joined += sheets
            continue
        rows = pl.concat([one.load.rows for one in in_order], how="diagonal")
        load = replace(sheets[0].load, rows=rows, duplicates=pl.concat([one.load.duplicates for one in in_order]))
        joined.append(replace(sheets[0], series=replace(sheets[0].series, rows=rows), load=load))
    return joined


def _standardise_all(
    targets: list[Target],
    contents: Contents,
    options: Options,
    settings: Settings,
    known: DuckDBPyConnection | None,
    next_files: Iterable[Source],
) -> Iterator[tuple[Target, Series]]:
    """A station that cannot be read alone gets a second try, with the units that the others have shown."""
    hints = InferenceHints()

    def attempt(target: Target) -> Series:
        about = target, contents.metadata, options, known
        # The first station speaks for the others, or each would read the next files again.
        for_clocks, for_units = tee(() if hints.conventions else next_files)
        others = OtherFiles(
            partial(earlier_clocks, *about), partial(waiting_evidence, clock_evidence, *about, for_clocks)
        )
        other_units = replace(
            _units_of(contents.metadata),
            earlier=partial(earlier_unit, *about),
            waiting=cache(partial(waiting_evidence, unit_evidence, *about, for_units)),
        )
        location = target.site.location
        if isinstance(contents, _Standardised) and (contents.location, contents.settings) == (location, settings):
            return contents.series
        return standardise(target.record, contents.metadata, options, location, settings, hints, others, other_units)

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
        except NotDataError as error:
            if len(waiting) == len(targets):
                raise
            name = f"{target.site.site}{target.dataset_suffix}"
            note = coded("empty_station", "Passed over {name}, which has no values to store.", name=name)
            cause = error.cause if isinstance(error, ImpossibleValuesError) else None
            contents.notes.append(DataWarning.of(joined([note, cause], " ")))
        except FileError as error:
            raise error.within(f"At {target.site.site}") from error


def _load(target: Target, series: Series, metadata: FileMetadata, options: Options) -> Load:
    typical = "_typical" if series.is_typical_year and not metadata.source.startswith("tmy") else ""
    is_measured = not set(VARIABLES["internal.measurements"]).isdisjoint(series.rows.columns)
    if options.system and not is_measured and not series.is_from_plane:
        reasons = "".join(f" {one.header!r}: {one.why_ignored}." for one in series.ignored if one.why_ignored)
        raise FileError(
            f"It has no plane-of-array irradiance or power for the system {options.system}.{reasons} Name the "
            'column, as in --column "HEADER=poa:W/m2" or --column "HEADER=power:kW".'
        )
    system = options.system if is_measured else None
    in_plane = FROM_PLANE if series.is_from_plane else ""
    ending = f"_{system}" if system else in_plane
    dataset_id = (options.dataset or f"{metadata.source}{typical}_{series.step}{ending}") + target.dataset_suffix
    source = metadata.file
    return Load(
        target.site.site,
        Dataset(
            dataset_id,
            metadata.source + in_plane,
            series.step,
            "modelled" if series.is_from_plane else metadata.origin,
            series.is_typical_year,
            metadata.includes_horizon if options.includes_horizon is None else options.includes_horizon,
            system=system,
        ),
        series.rows,
        clean(source.name),
        source.sha256,
        series.time_convention,
        options.as_json(),
        options.clock_shift_min,
        series.duplicates,
        _provenance(target.record.place, series.used, metadata, options),
    )


def _provenance(place: Place, used: list[Column], metadata: FileMetadata, options: Options) -> Provenance:
    source = metadata.file
    if options.feed:
        path = options.feed
    elif isinstance(source, MemorySource):
        path = None
    else:
        path = os.path.realpath(source.path) + (source.member or "")
    return Provenance(
        hashlib.sha256(os.fsencode(path)).hexdigest()[:16] if path else "",
        # A model has a value for every time, so its blank says that the value is not ready, not that it is wrong.
        blanks_replace=bool(path) and not options.feed and metadata.origin != "modelled",
        replaces_file=bool(options.replace),
        station_name=place.name or place.code,
        latitude_deg=place.latitude_deg,
        longitude_deg=place.longitude_deg,
        altitude_m=place.altitude_m,
        units=json.dumps({column.header: column.unit for column in used}),
    )
