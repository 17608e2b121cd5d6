"""A layout's rows, sorted into one record for each station: still in the file's own clock and units."""

from collections import Counter
from collections.abc import Iterator
from dataclasses import dataclass, field, replace

import polars as pl

from jobs.feedback import DataWarning
from jobs.readers.files.sheet import clean
from jobs.readers.files.source import FileError
from jobs.readers.parse import columns as headers
from jobs.readers.parse.body import Body
from jobs.readers.parse.labels import settle_order
from jobs.readers.parse.layout import PLACE_ROLES, Column, FileMetadata, Layout, Options, Place
from jobs.readers.parse.numbers import NumberReader
from jobs.readers.parse.places import make_place, overlay, place_above, signed, with_altitude
from warehouse.catalog.sites import SAME_SITE_KM, distance_km
from warehouse.language.stored import coded
from warehouse.names import name_key, slug

MAX_STATIONS = 10_000
MAX_SERIES = 2000
MAX_VALUES = 40_000_000
_JOINT = "\x1f"
_TIME_KEYS = ("label_s", "offset_s", "span_s")


@dataclass(frozen=True)
class Record:
    place: Place
    rows: pl.DataFrame
    """`line`, `label_s`, perhaps `offset_s` and `span_s`, and a column for each variable, in the file's order."""
    columns: list[Column]
    has_time: bool
    names_month: bool
    is_24_00: bool
    """Whether the first row's time is written 24:00, which a daily value means as its own day."""
    repeat: int = 1
    """Counts the rows that a wide table has for the same station."""


@dataclass
class Contents:
    metadata: FileMetadata
    records: list[Record] = field(default_factory=list)
    ignored: list[Column] = field(default_factory=list)
    notes: list[DataWarning] = field(default_factory=list)


def read_records(layout: Layout, options: Options) -> Contents:
    reader = _Reader(layout, options)
    rows = reader.read()
    contents = Contents(layout.metadata, notes=list(layout.notes))
    if reader.body.stopped_at:
        note = coded("ignored_table", "Passed over the second table, from line {line}.", line=reader.body.stopped_at)
        contents.notes.append(DataWarning.of(note))
    has_time, names_month = bool(rows["has_time"].any()), bool(rows["names_month"].all())
    rows = rows.drop("has_time", "names_month")
    if not rows["offset_s"].count():
        rows = rows.drop("offset_s")
    rows = settle_order(rows, options.date_order or layout.date_order, reader.body.example_date, contents.notes)

    if layout.format == "table" and not layout.place.coordinates and options.latitude_deg is None:
        late = replace(place_above(reader.body.comments), name=None)
        layout = replace(layout, place=overlay(layout.place, late)) if late.coordinates else layout
    for place, of_station in _by_station(rows, layout):
        # Stations of a long table may name or measure the same variable differently.
        keys = of_station["series"].unique(maintain_order=True) if reader.is_long else reader.columns
        columns = headers.choose({key: reader.columns[key] for key in keys})
        contents.ignored += [column for column in columns.values() if not column.variable]
        used = {key: column for key, column in columns.items() if column.variable}
        for repeat, table in _tables(of_station, used, layout):
            present = {key: column for key, column in used.items() if key in table.columns}
            named = table.rename({key: str(column.variable) for key, column in present.items()})
            contents.records.append(
                Record(place, named, list(present.values()), has_time, names_month, reader.body.is_24_00, repeat)
            )
    contents.notes += _doubts_of_altitude([record.place for record in contents.records])
    contents.ignored = list(dict.fromkeys(contents.ignored))
    if not contents.records:
        raise headers.nothing_to_load(contents.ignored)
    return contents


def _doubts_of_altitude(places: list[Place]) -> list[DataWarning]:
    texts = [place.doubtful_altitude for place in places if place.doubtful_altitude and place.altitude_m is None]
    if not texts:
        return []
    note = coded(
        "ignored_columns",
        "Left out the altitude {text!r}: its mark could set off decimals or thousands. Write it without one, or give "
        "it with --altitude.",
        text=texts[0],
    )
    return [DataWarning.of(note)]


class _Reader:
    """Reads a body into numbers: a column for each series, or `series` and `value` if the table is long or wide."""

    def __init__(self, layout: Layout, options: Options) -> None:
        self.layout, self.options = layout, options
        self.is_long = bool(layout.months) or "value" in layout.roles
        self.numbers = NumberReader(options.decimal)
        self.columns: dict[str, Column] = {}
        # A column may have values and no name.
        width = max(len(row.cells) for row in [layout.header, *layout.sheet.below(layout.header)[:50]])
        self.flags = {at: flag for at, flag in headers.flags_by_place(layout.header, options).items() if at < width}
        if not self.is_long:
            self.columns = headers.choose(self._describe_columns())
        self.body = Body(layout, {int(key) for key, column in self.columns.items() if column.variable})

    def read(self) -> pl.DataFrame:
        if not self.is_long:
            self._check_flags()
            if not self.body.wanted:
                raise headers.nothing_to_load(list(self.columns.values()))
        pieces, value_count = [], 0
        for labels, cells in self.body.blocks():
            values = self._long_values(cells) if self.is_long else self._values(cells)
            if any(role in cells.columns for role in PLACE_ROLES):
                parts = [pl.col(role) if role in cells.columns else pl.lit("") for role in PLACE_ROLES]
                place = pl.concat_str(parts, separator=_JOINT).cast(pl.Categorical)
                labels = labels.with_columns(cells.select(place=place))
            pieces.append(labels.hstack(values))
            value_count += values.height * values.width
            if value_count > MAX_VALUES:
                raise FileError(f"It has more values than the limit of {MAX_VALUES:,}. Split it, for example by year.")
        self._check_flags()
        return pl.concat(pieces, rechunk=False)

    def _describe_columns(self) -> dict[str, Column]:
        layout, columns = self.layout, {}
        names = dict(enumerate(headers.distinct_names(layout.header)))
        for at in sorted({*names, *self.flags} - set(layout.roles.values())):
            flag = self.flags.get(at)
            if names.get(at) or flag:
                options = self.options if flag else replace(self.options, columns={})
                column = headers.describe(layout, options, layout.header.cell(at), layout.units.get(at), flag)
                is_renamed = names.get(at) != layout.header.cell(at) or not column.header
                columns[str(at)] = replace(column, header=names.get(at) or f"#{at + 1}") if is_renamed else column
        return columns

    def _values(self, cells: pl.DataFrame) -> pl.DataFrame:
        used = {key: column.header for key, column in self.columns.items() if column.variable}
        return self.numbers.read(cells.select(*used), cells["line"], used)

    def _long_values(self, cells: pl.DataFrame) -> pl.DataFrame:
        parts = [pl.col(role) if role in cells.columns else pl.repeat("", pl.len()) for role in ("variable", "unit")]
        series = cells.select(series=pl.concat_str(parts, separator=_JOINT)).to_series()
        spellings = {
            text: "series " + slug(clean(text.replace(_JOINT, " ")), limit=300)
            for text in series.unique(maintain_order=True)
        }
        series = series.replace_strict(spellings, return_dtype=pl.String)
        for text, key in spellings.items():
            if key not in self.columns:
                self.columns[key] = self._describe_series(*map(clean, text.split(_JOINT, 1)))
            if len(self.columns) > MAX_SERIES:
                raise FileError(f"Its column of variables has more names than the limit of {MAX_SERIES:,}.")
        is_used = series.is_in([key for key, column in self.columns.items() if column.variable])
        texts = cells["value"].set(~is_used, "").to_frame()
        values = self.numbers.read(texts, cells["line"], {"value": "value"})
        return values.with_columns(series.cast(pl.Categorical))

    def _describe_series(self, name: str, unit_text: str) -> Column:
        layout = self.layout
        value_places = layout.months or [layout.roles["value"]]
        # A flag may also name the series by the header over its values.
        over_values = ("value", *(layout.header.cell(at) for at in value_places))
        spellings = (name, *over_values) if layout.months or not name else (name,)
        flags = [headers.flag_for(header, self.options) for header in spellings]
        if not name:
            flags.append(self.flags.get(value_places[0]))
        flag = next((flag for flag in flags if flag and self.options.columns[flag] not in headers.ROLES), None)
        return headers.describe(layout, self.options, name, unit_text or layout.units.get(value_places[0]), flag)

    def _check_flags(self) -> None:
        names = [*self.layout.header.cells, *(column.header for column in self.columns.values()), "value"]
        matched = {headers.flag_for(name, self.options) for name in names} | set(self.flags.values())
        if unmatched := [key for key in self.options.columns if key not in matched]:
            known = ", ".join(repr(name) for name in dict.fromkeys(names[:-1]) if name)
            raise FileError(f"--column names {unmatched[0]!r}, but it has only {known[:400]}.")


def _by_station(rows: pl.DataFrame, layout: Layout) -> Iterator[tuple[Place, pl.DataFrame]]:
    if "place" not in rows.columns:
        yield layout.place, rows
        return
    # A spreadsheet often names a station on its first row only.
    blank = _JOINT * (len(PLACE_ROLES) - 1)
    rows = rows.with_columns(pl.when(pl.col("place") != blank).then("place").forward_fill().fill_null(blank))
    firsts = rows.group_by("place").agg(pl.col("line").min()).sort("line")
    if firsts.height > MAX_STATIONS:
        raise FileError(f"It has more stations than the limit of {MAX_STATIONS:,}. Split it.")
    places: list[Place] = []
    written_names = []
    namesakes: dict[tuple[object, ...], list[int]] = {}
    numbers = {}
    for text, line in firsts.iter_rows():
        name, code, latitude, longitude, altitude = map(clean, text.split(_JOINT)[: len(PLACE_ROLES)])
        latitude, longitude = (
            signed(text, layout.header.cell(layout.roles.get(role, 0)))
            for role, text in (("latitude", latitude), ("longitude", longitude))
        )
        place = overlay(layout.places.get(code, layout.place), make_place(line, name, latitude, longitude, code=code))
        place = with_altitude(place, altitude, layout.header.cell(layout.roles.get("altitude", 0)), line)
        identity = (code or name_key(name),) if name or code else (latitude, longitude)
        known = namesakes.setdefault(identity, [])
        number = next((number for number in known if _is_near(places[number], place)), len(places))
        if number == len(places):
            known.append(number)
            places.append(place)
            written_names.append(name)
        numbers[text] = number
    places = _told_apart(places, written_names)
    rows = rows.with_columns(pl.col("place").replace_strict(numbers, return_dtype=pl.Int32))
    for (number,), of_station in rows.partition_by("place", as_dict=True, include_key=False).items():
        yield places[number], of_station


def _told_apart(places: list[Place], written_names: list[str]) -> list[Place]:
    """A name such as `S1` counts as none, unless nothing else tells two stations apart."""

    def spot(place: Place) -> tuple[object, ...]:
        return place.name, place.code, *(round(degrees, 3) for degrees in place.coordinates or ())

    counts = Counter(map(spot, places))
    return [
        replace(place, name=name) if name and counts[spot(place)] > 1 else place
        for place, name in zip(places, written_names, strict=True)
    ]


def _is_near(one: Place, other: Place) -> bool:
    if one.coordinates is None or other.coordinates is None:
        return True
    return distance_km(*one.coordinates, *other.coordinates) <= SAME_SITE_KM


def _tables(rows: pl.DataFrame, used: dict[str, Column], layout: Layout) -> Iterator[tuple[int, pl.DataFrame]]:
    """A station's rows with a column for each series; series of different steps make different tables."""
    if not used:
        return
    if "series" not in rows.columns:
        yield 1, rows
        return
    keys = [key for key in _TIME_KEYS if key in rows.columns]
    rows = rows.filter(pl.col("series").is_in(list(used))).with_columns(
        repeat=pl.int_range(1, pl.len() + 1).over("series", *keys),
        step_s=pl.lit(0)
        if layout.months
        else pl.col("label_s").unique().sort().diff().min().clip(0, 28 * 86_400).over("series"),
    )
    is_repeated_station = bool(layout.months) and ("station" in layout.roles or "station_code" in layout.roles)
    for table in rows.partition_by(["step_s", "repeat"] if is_repeated_station else "step_s"):
        values = {key: pl.col("value").filter(pl.col("series") == key).first() for key in table["series"].unique()}
        wide = table.group_by(*keys, "repeat", maintain_order=True).agg(pl.col("line").min(), **values)
        yield table["repeat"][0] if is_repeated_station else 1, wide.drop("repeat")
