"""Reading a file or a frame without a warehouse, and handing either to one."""

import html
import os
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass, field, replace
from pathlib import Path
from typing import TYPE_CHECKING, Any, TypeAlias, Unpack

import polars as pl

from jobs.feedback import DataWarning, counted, explain
from jobs.ingest.advising import keep_working_advice
from jobs.ingest.options import ReadOptions
from jobs.ingest.planning import LoadPlan, PlannedLoad, plan_load
from jobs.interface.arguments import checked_arguments
from jobs.interface.frames import FIRST_LINE, FrameSource, frame_source, is_frame
from jobs.readers import reading
from jobs.readers.files.source import FileError, NotDataError, Source, unpack
from jobs.readers.parse.layout import Options
from jobs.readers.parse.records import Contents
from jobs.readers.rewording import in_python_words
from tiltcore.arrays import Ints
from warehouse.catalog.series import Step
from warehouse.errors import TilthouseError
from warehouse.folder import from_home
from warehouse.settings import Settings

if TYPE_CHECKING:
    import pandas as pd

    Frame: TypeAlias = pd.DataFrame | pl.DataFrame

_SETTLED_BY_READING = ("columns", "date_order", "decimal", "system")


@dataclass(frozen=True)
class _ParsedSource(reading.MemorySource):
    """What `read` found, kept so that a warehouse gets the same rows even if the file has changed since."""

    sheets: tuple[Contents, ...] = ()

    def position(self, line: int) -> str:
        return self.sheets[0].metadata.file.position(line)

    def read(self, options: Options) -> list[Contents]:
        return list(self.sheets)


@dataclass(frozen=True, eq=False, repr=False)
class Weather:
    """One station's series, in UTC and standard units. `read` makes it.

    Attributes
    ----------
    data : A row for each interval, in order: `start_utc`, `duration_s`, and whichever of the warehouse's variables
        the source has, such as `ghi_w_m2` and `temp_air_c`. A missing value is null. Like the table `radiation`, it
        is what the source says: `optimize` and the analyses correct a wrong clock and reject bad values.
    name : The station's name, or else its id.
    latitude_deg, longitude_deg, altitude_m : North and east are positive. The altitude is None if it is unknown.
    step : "subdaily", "daily", "monthly" or "irregular".
    is_typical_year : Whether the rows are a typical year, which is placed in 2001.
    time_convention : How the source's times were read, in words.
    warnings : What was assumed or left out.
    """

    data: pl.DataFrame
    name: str
    latitude_deg: float
    longitude_deg: float
    altitude_m: float | None
    step: Step
    is_typical_year: bool
    time_convention: str
    warnings: tuple[DataWarning, ...]
    _planned: PlannedLoad
    _source_rows: Ints
    """For each row of `data`, the position of the frame's row that it came from; for a file, its own position."""
    _source_row_count: int
    _parsed: _ParsedSource
    _options: ReadOptions = field(default_factory=ReadOptions)

    def _summary(self) -> list[str]:
        first, last = self._planned.load.extent
        period = "a typical year" if self.is_typical_year else f"{first:%Y-%m-%d} to {last:%Y-%m-%d}"
        return [
            f"Weather of {self.name} (latitude {self.latitude_deg:g}, longitude {self.longitude_deg:g})",
            f"{counted(self.data.height, f'{self.step} row')}, {period}; {self.time_convention}",
            f"Variables: {', '.join(self.data.columns[2:])}",
            *(f"Warning: {warning}" for warning in self.warnings),
        ]

    def __repr__(self) -> str:
        return "\n  ".join(self._summary())

    def _repr_html_(self) -> str:
        title, *lines = map(html.escape, self._summary())
        return f"<p><strong>{title}</strong><br>{'<br>'.join(lines)}</p>{self.data.head()._repr_html_()}"


def read(
    source: "str | os.PathLike[str] | Frame | tuple[Frame, dict[str, Any]]", **options: Unpack[ReadOptions]
) -> Weather:
    """Read one station's series with the checks of `ingest`. Nothing is stored or printed.

    Parameters
    ----------
    source : A file's path, a pandas or polars frame, or the `(data, metadata)` that pvlib's readers return.
    options : See `ReadOptions`.

    Raises
    ------
    TilthouseError : The source is unreadable or ambiguous. The message names the line or row, and the remedy.
    """
    with _in_python_words():
        checked = checked_arguments(**options)
        sheets, plan = _only_series(source, checked)
    (planned,) = plan.planned
    site, series, file = planned.site, planned.series, plan.source
    if isinstance(file, FrameSource):
        source_rows, row_count = series.lines - FIRST_LINE, file.height
    else:
        source_rows, row_count = pl.int_range(series.rows.height, eager=True), series.rows.height
    own_sheets = tuple(
        replace(sheet, records=[one for one in sheet.records if one.place == planned.place] or sheet.records)
        for sheet in sheets
    )
    return Weather(
        series.rows.clone(),
        site.name,
        site.latitude_deg,
        site.longitude_deg,
        site.altitude_m,
        series.step,
        series.is_typical_year,
        series.time_convention,
        tuple(replace(note, message=in_python_words(note.message)) for note in (*plan.notes, *plan.omissions)),
        planned,
        source_rows.cast(pl.Int64).to_numpy(),
        row_count,
        _ParsedSource(file.path, file.opener, 0, file.member, own_sheets),
        options,
    )


def as_sources(given: object, **options: Unpack[ReadOptions]) -> list[tuple[list[Path | Source], Options]]:
    """The arguments of each call of `Ingest.load`, for a path, frame, pvlib pair or `Weather`, or a list of them.

    A `Weather` keeps the options that it was read with, but for those given here.
    """
    items = list(given) if isinstance(given, list | tuple) and not is_frame(given) else [given]
    with _in_python_words():
        checked = checked_arguments(**options)
        plain = [_path_or_frame(item) for item in items if not isinstance(item, Weather)]
        loads = [(plain, checked)] if plain else []
        return loads + [([item._parsed], _merged(item, options)) for item in items if isinstance(item, Weather)]


def _merged(weather: Weather, options: ReadOptions) -> Options:
    earlier: dict[str, Any] = dict(weather._options)
    stated: dict[str, Any] = {name: value for name, value in options.items() if value is not None}
    for name in _SETTLED_BY_READING:
        if name in stated and stated[name] != earlier.get(name):
            raise TilthouseError(f"This Weather has been read already. Give {name}= to tilthouse.read.")
    return checked_arguments(**(earlier | stated))


def _path_or_frame(given: object) -> Path | Source:
    if is_frame(given):
        return frame_source(given)
    if isinstance(given, str | os.PathLike):
        return from_home(given)
    raise TilthouseError(
        f"Give a path, a pandas or polars DataFrame, or pvlib's (data, metadata), not a {type(given).__name__}."
    )


def _only_series(given: object, options: Options) -> tuple[list[Contents], LoadPlan]:
    source = _path_or_frame(given)
    if isinstance(source, Path) and not source.is_file():
        raise TilthouseError(f"{source}: There is no such file.")
    with _naming(source):
        members = unpack(source) if isinstance(source, Path) else [source]
    found, reasons = [], []
    for member in members:
        with _naming(member):
            try:
                found.append(_with_working_advice(member, options))
            except NotDataError as error:  # an archive's notes and side files
                reasons.append(error)
                if len(reasons) == len(members):
                    raise
    site_ids = [planned.site.site for _, plan in found for planned in plan.planned]
    if len(found) == 1 and len(found[0][0]) == 1 and len(set(site_ids)) > 1:
        raise TilthouseError(f"{source}: It holds {len(set(site_ids))} stations. Pick one, as in --site {site_ids[0]}.")
    if len(site_ids) > 1:
        advice = "Save one by itself, or load them all with Warehouse.ingest."
        raise TilthouseError(f"{source}: It holds {len(site_ids)} series. {advice}")
    return found[0]


def _with_working_advice(source: Source, options: Options) -> tuple[list[Contents], LoadPlan]:
    def planned(tried: Options) -> tuple[list[Contents], LoadPlan]:
        sheets = reading.read(source, tried)
        return sheets, plan_load(sheets, tried, Settings(), None)

    try:
        return planned(options)
    except FileError as error:
        keep_working_advice(error, source, options, planned)
        raise


@contextmanager
def _naming(source: object) -> Iterator[None]:
    try:
        yield
    except FileError as error:
        raise TilthouseError(f"{error.where(source)}: {error}") from None
    except OSError as error:
        raise TilthouseError(explain(error)) from error


@contextmanager
def _in_python_words() -> Iterator[None]:
    try:
        yield
    except TilthouseError as error:
        raise TilthouseError(in_python_words(str(error))) from None
