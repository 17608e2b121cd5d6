"""From a record to rows that can be stored: in UTC and standard units, in order, and each interval once."""

from dataclasses import dataclass, replace

import numpy as np
import polars as pl

from jobs.feedback import DataWarning
from jobs.readers.advice import Advice
from jobs.readers.files.source import FileError, NotDataError, NoValuesError, Source
from jobs.readers.normalize import values as converting
from jobs.readers.normalize.convention import place_in_utc, sun_evidence
from jobs.readers.normalize.in_plane import add_horizontal
from jobs.readers.normalize.inference import OtherFiles, SunEvidence
from jobs.readers.normalize.magnitudes import SolarContext
from jobs.readers.normalize.other_units import OtherUnits, UnitEvidence
from jobs.readers.normalize.running_totals import per_interval
from jobs.readers.normalize.timeline import Timeline, is_leap_day, make_timeline
from jobs.readers.parse import columns as headers
from jobs.readers.parse.layout import Clock, Column, FileMetadata, InferenceHints, Options
from jobs.readers.parse.records import Record
from tiltcore.location import Location
from tiltcore.periods import wrap_typical_year
from warehouse.catalog.series import INTERVAL, Step
from warehouse.frames import floats, nullable, timestamps
from warehouse.language.stored import coded
from warehouse.settings import Settings

# A change of the clocks repeats a few rows. Many repeats with other values are another station or variable.
_MAX_CONFLICT_SHARE = 0.05


class ImpossibleValuesError(NotDataError):
    """A station whose values are not sunlight in the unit of the file's other stations."""


@dataclass(frozen=True)
class Series:
    rows: pl.DataFrame
    step: Step
    is_typical_year: bool
    time_convention: str
    duplicates: pl.Series
    """The starts of the rows that repeated an earlier one."""
    used: list[Column]
    ignored: list[Column]
    notes: list[DataWarning]
    lines: pl.Series
    """The line that each row came from."""
    is_from_plane: bool = False
    """Whether its GHI is modelled from in-plane irradiance."""


def standardise(
    record: Record,
    metadata: FileMetadata,
    options: Options,
    location: Location,
    settings: Settings,
    hints: InferenceHints,
    others: OtherFiles,
    other_units: OtherUnits,
) -> Series:
    """Adds what it finds to `hints`."""
    record = converting.without_fills(record, metadata.fills)
    clock = _with_flags(metadata.clock, options)
    timeline = make_timeline(record, clock, metadata.is_typical_year, metadata.has_year)
    record, clock, running_notes = per_interval(record, timeline, clock, location)
    placed = place_in_utc(
        record, timeline, clock, location, hints, others, trust_clock=options.clock_shift_min is not None
    )
    start_s = wrap_typical_year(placed.start_s) if timeline.is_typical_year else placed.start_s
    context = SolarContext(timeline.step, start_s, placed.duration_s, location)
    values = converting.convert(record, context, hints, other_units, settings.aerosol.angstrom_exponent)
    if not values.arrays and values.notes:
        raise ImpossibleValuesError(values.notes[0].message)
    knows_zone = clock.zone is not None or "offset_s" in record.rows.columns
    is_from_plane = add_horizontal(values, context, options, settings, clock.label == "instant", knows_zone)
    if not values.arrays:
        error = headers.nothing_to_load(values.ignored)
        has_values = any(record.rows[str(column.variable)].count() for column in record.columns)
        raise error if has_values else NoValuesError(error.cause)

    hints.conventions.add(placed.convention)
    hints.units |= {column.header: column.unit for column in values.used if column.unit}

    rows = pl.DataFrame(
        {
            "line": record.rows["line"],
            "start_utc": timestamps(start_s),
            "duration_s": placed.duration_s.astype(np.int32),
            **{name: nullable(array) for name, array in values.arrays.items()},
        }
    )
    if timeline.is_typical_year:
        # A typical year has no 29 February; its 00:00 is the 24:00 of the day before.
        label_s = floats(record.rows, "label_s")
        if clock.label == "end" and timeline.step == "subdaily":
            label_s = label_s - 1
        on_march_first = pl.Series(is_leap_day(label_s))
        rows = rows.filter(~(on_march_first & rows["start_utc"].is_duplicated()))
    notes = [*filter(None, [placed.note]), *running_notes, *values.notes]
    rows, duplicates = _each_interval_once(rows, metadata.file, notes)
    return Series(
        _apart(rows).drop("line"),
        timeline.step,
        timeline.is_typical_year,
        placed.convention,
        duplicates,
        values.used,
        values.ignored,
        notes,
        rows["line"],
        is_from_plane,
    )


def clock_evidence(record: Record, metadata: FileMetadata, options: Options, location: Location) -> SunEvidence:
    """What a record shows of its clock, for the sake of another file."""
    return sun_evidence(*_on_a_timeline(record, metadata, options, location), location)


def unit_evidence(record: Record, metadata: FileMetadata, options: Options, location: Location) -> UnitEvidence:
    """The values of a record's columns that state no unit, for the sake of another file."""
    record, timeline, clock = _on_a_timeline(record, metadata, options, location)
    placed = place_in_utc(record, timeline, clock, location, InferenceHints(), OtherFiles(), trust_clock=True)
    values = {column.header: floats(record.rows, str(column.variable)) for column in record.columns if not column.unit}
    return UnitEvidence(SolarContext(timeline.step, placed.start_s, placed.duration_s, location), values)


def _on_a_timeline(
    record: Record, metadata: FileMetadata, options: Options, location: Location
) -> tuple[Record, Timeline, Clock]:
    record, clock = converting.without_fills(record, metadata.fills), _with_flags(metadata.clock, options)
    timeline = make_timeline(record, clock, metadata.is_typical_year, metadata.has_year)
    record, clock, _ = per_interval(record, timeline, clock, location)
    return record, timeline, clock


def _with_flags(clock: Clock, options: Options) -> Clock:
    if options.zone is not None:
        clock = replace(clock, zone=options.zone, day_zone=options.zone)
    if options.label:
        clock = replace(clock, label=options.label, lag_s=0)
    if options.step_min is not None:
        clock = replace(clock, duration_s=round(options.step_min * 60))
    return clock


def _each_interval_once(rows: pl.DataFrame, source: Source, notes: list[DataWarning]) -> tuple[pl.DataFrame, pl.Series]:
    """Sort the rows, and of those with the same start keep each variable's first value."""
    if not rows["start_utc"].is_sorted():
        rows = rows.sort("start_utc", maintain_order=True)
    is_repeat = rows["start_utc"].eq_missing(rows["start_utc"].shift())
    duplicates = rows["start_utc"].filter(is_repeat)
    if not len(duplicates):
        return rows, duplicates
    is_shared = is_repeat | is_repeat.shift(-1, fill_value=False)
    groups = rows.filter(is_shared).group_by("start_utc", maintain_order=True)
    variables = pl.exclude("line", *INTERVAL)
    conflicts = groups.agg("line", differs=pl.any_horizontal(variables.drop_nulls().n_unique() > 1)).filter("differs")
    note = coded("", "{count:,} rows repeat an earlier row's time", count=len(duplicates))
    if conflicts.height:
        first, second = conflicts["line"][0][:2]
        if conflicts.height > max(_MAX_CONFLICT_SHARE * (rows.height - len(duplicates)), 1):
            raise FileError(
                f"This row has the time of {source.position(first)} but other values, as do {conflicts.height - 1:,} "
                'more. If it holds several stations, name their column with --column "HEADER=station".',
                second,
            )
        note = coded(
            "",
            "{rows}, {count:,} with other values (first {first} and {second}; if the clocks went back, "
            "give --timezone)",
            rows=note,
            count=conflicts.height,
            first=source.position(first),
            second=source.position(second),
        )
    notes.append(DataWarning.of(coded("repeated_rows", "{rows}. Kept the first of each.", rows=note)))
    merged = groups.agg(pl.all().drop_nulls().first()).select(rows.columns)
    return pl.concat([rows.filter(~is_shared), merged]).sort("start_utc"), duplicates


def _apart(rows: pl.DataFrame) -> pl.DataFrame:
    """Cut short the odd interval that runs into the next, as where a logger restarts."""
    room_s = -rows["start_utc"].diff(-1).dt.total_seconds()
    overruns = (room_s < rows["duration_s"]).fill_null(False)
    if not overruns.any():
        return rows
    if overruns.sum() > 0.2 * rows.height:
        at = overruns.arg_true()[0]
        raise FileError(
            f"Its rows last {rows['duration_s'][at] / 60:g} minutes but stand {room_s[at] / 60:g} apart.",
            rows["line"][at],
            advice=[Advice("If that is their true length, give", step_min=room_s[at] / 60)],
        )
    return rows.with_columns(duration_s=pl.min_horizontal("duration_s", room_s).cast(pl.Int32))
