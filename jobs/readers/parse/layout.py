"""What a reader says about a file, and what the user says about it."""

import json
from collections.abc import Callable
from dataclasses import asdict, dataclass, field
from typing import Literal, NamedTuple

import polars as pl

from jobs.feedback import DataWarning
from jobs.readers.files.sheet import Row, Sheet
from jobs.readers.files.source import Source
from jobs.readers.parse.labels import DateOrder
from jobs.readers.parse.numbers import Decimal
from jobs.readers.parse.planes import Plane
from warehouse.catalog.series import Origin

Label = Literal["start", "center", "end", "instant"]
Zone = int | str
"""Seconds ahead of UTC, an IANA name, `solar` (mean solar time), or one of the two below."""
TRUE_SOLAR = "true solar"
LONGITUDE_BAND = "longitude band"  # whole hours, by 15° of longitude

PLACE_ROLES = ("station", "station_code", "latitude", "longitude", "altitude")


@dataclass(frozen=True)
class Options:
    """The flags of `ingest` that bear on a file's rows. Each overrides what the file says."""

    site: str | None = None
    dataset: str | None = None
    latitude_deg: float | None = None
    longitude_deg: float | None = None
    altitude_m: float | None = None
    zone: Zone | None = None
    label: Label | None = None
    step_min: float | None = None
    columns: dict[str, str] = field(default_factory=dict)
    """VARIABLE[:UNIT] by header."""
    date_order: DateOrder | None = None
    decimal: Decimal | None = None
    clock_shift_min: float | None = None
    system: str | None = None
    includes_horizon: bool | None = None
    replace: bool | None = None
    feed: str | None = None
    """No flag: the provider whose reply it is. This and the next tell its loads from the user's own."""
    feed_place: str | None = None

    @property
    def point(self) -> tuple[float, float] | None:
        return Place(None, self.latitude_deg, self.longitude_deg).coordinates

    def as_json(self) -> str:
        """The flags that were given, as `loads` keeps them. --replace does not bear on the rows."""
        flags = asdict(self) | {"replace": None}
        return json.dumps({name: given for name, given in flags.items() if given not in (None, {})})


@dataclass
class InferenceHints:
    """What a file's other stations were found to use. It settles close calls."""

    units: dict[str, str] = field(default_factory=dict)
    """By header."""
    conventions: set[str] = field(default_factory=set)


@dataclass(frozen=True)
class Place:
    """Where a file says that a station is; north and east are positive."""

    name: str | None = None
    latitude_deg: float | None = None
    longitude_deg: float | None = None
    altitude_m: float | None = None
    code: str | None = None
    doubtful_altitude: str | None = None
    """As written, where it has two readings and so was not taken."""

    @property
    def coordinates(self) -> tuple[float, float] | None:
        if self.latitude_deg is None or self.longitude_deg is None:
            return None
        return self.latitude_deg, self.longitude_deg


@dataclass(frozen=True)
class Clock:
    """A format's time convention. What it leaves open is inferred from the rows and the sun."""

    zone: Zone | None = None
    label: Label | None = None
    duration_s: int | None = None
    lag_s: int = 0
    """Added to every label, where the provider states that its values belong a little later."""
    day_zone: Zone = "solar"
    """The clock whose midnight begins a daily or monthly value."""
    labels_days_at_end: bool = True
    """Whether a `label` of end also means that a day's value is stamped 00:00 of the next day."""


@dataclass(frozen=True)
class Column:
    """A series in the file: a column, or in a long table the rows of one variable."""

    header: str
    variable: str | None
    unit: str | None = None
    fills: tuple[float, ...] = ()
    why_ignored: str = ""
    rank: int = 0
    """Among columns of the same variable the lowest is taken."""
    is_named_by_user: bool = False
    plane: Plane | None = None
    """The fixed plane that the file states for in-plane irradiance."""
    stands_in: bool = False
    """True for in-plane irradiance that is not stored, and is read only for want of GHI."""


def gives_a_date(roles: dict[str, int]) -> bool:
    return bool({"date", "interval", "month", "day_of_year"} & set(roles))


def ignored(header: str, why: str = "") -> Column:
    """A column that is not loaded."""
    return Column(header, None, why_ignored=why)


Describe = Callable[[str, str | None], Column]
"""What a header means, given the unit that the file states for it apart from the header."""


class FileMetadata(NamedTuple):
    """What still matters of a layout once its rows have been read. Unlike that, it can be sent to another process."""

    format: str
    source: str
    file: Source
    clock: Clock
    fills: tuple[float, ...]
    origin: Origin
    has_year: bool
    is_typical_year: bool
    includes_horizon: bool


@dataclass(frozen=True)
class Layout:
    """How to read a sheet."""

    format: str
    source: str
    sheet: Sheet
    header: Row
    """The columns' names, with the last line above the data."""
    roles: dict[str, int]
    """The columns that say when, where and what, by role."""
    describe: Describe
    units: dict[int, str] = field(default_factory=dict)
    months: list[int] = field(default_factory=list)
    """In a wide table, the columns of January to December."""
    place: Place = Place()
    places: dict[str, Place] = field(default_factory=dict)
    """By station code, where a header lists several."""
    clock: Clock = Clock()
    date_order: DateOrder | None = None
    fills: tuple[float, ...] = ()
    origin: Origin = "unstated"
    is_typical_year: bool = False
    """Set by formats that are typical as a rule; months from different years show it otherwise."""
    includes_horizon: bool = False
    preprocess: Callable[[pl.DataFrame], pl.DataFrame] | None = None
    """Applies a format's own rules to the cells of a block, which are named by their place from "0"."""
    preprocess_columns: tuple[int, ...] = ()
    stops_at: str | None = None
    """A pattern for the row where another table begins."""
    header_lines: tuple[Row, ...] = ()
    """The lines that `header` was joined from, if it has several."""
    notes: tuple[DataWarning, ...] = ()

    @property
    def has_dates(self) -> bool:
        return bool(self.months) or gives_a_date(self.roles)

    @property
    def metadata(self) -> FileMetadata:
        has_year = any(role in self.roles for role in ("date", "year", "interval"))
        shared = {name: getattr(self, name) for name in FileMetadata._fields if name not in ("file", "has_year")}
        return FileMetadata(file=self.sheet.source, has_year=has_year, **shared)
