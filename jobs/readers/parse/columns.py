"""Which of a file's columns are loaded, as what."""

import re
from collections import Counter
from dataclasses import replace

from jobs.readers.advice import Advice
from jobs.readers.files.sheet import Row
from jobs.readers.files.source import FileError, NotDataError
from jobs.readers.parse import vocabulary
from jobs.readers.parse.labels import TIME_ROLES
from jobs.readers.parse.layout import PLACE_ROLES, Column, Layout, Options, ignored
from jobs.readers.parse.planes import Plane, stated_plane, tracks, without_azimuth
from jobs.readers.parse.units import find_unit, unit_names
from jobs.readers.parse.variables import OF_A_SYSTEM, ON_A_PLANE, POWERS, VARIABLES, find_variable, variable
from jobs.readers.parse.vocabulary import describe_for_system
from warehouse.errors import TilthouseError
from warehouse.language.stored import coded
from warehouse.names import slug

ROLES = (*TIME_ROLES, *PLACE_ROLES, "variable", "value", "unit")
NAME_THE_DATE = Advice("If a column has dates, name it as date, by its header or its position, with", columns=None)


def check_flag(meaning: str) -> None:
    """Refuse a `--column` whose VARIABLE[:UNIT] means nothing."""
    name, _, unit_text = meaning.partition(":")
    found = find_variable(name)
    if not found and name not in (*ROLES, "ignore"):
        raise TilthouseError(
            f"There is no variable {name!r}. Choose from {', '.join(VARIABLES)}; aod550 and the like; ignore; or "
            f"{', '.join(ROLES)}."
        )
    if found and unit_text and not find_unit(unit_text, found.quantity):
        raise TilthouseError(f"{unit_text!r} is not a unit of {name}. Try {', '.join(unit_names(found.quantity))}.")


def flag_for(header: str, options: Options) -> str | None:
    """The key of the `--column` that names this header: the whole of it, or a part outside its brackets."""
    spellings = [header, re.sub(r"\(.*\)|\[.*\]", "", header), *header.split(": ")]
    for spelling in spellings:
        for key in options.columns:
            if key == spelling or slug(key) == slug(spelling) != "":
                return key
    return None


def flags_by_place(header: Row, options: Options) -> dict[int, str]:
    """The key of each column's `--column`. A number that is no column's name is a position, counted from 1."""
    flags = {at: flag for at, name in enumerate(distinct_names(header)) if (flag := flag_for(name, options))}
    for key in options.columns:
        position = re.fullmatch(r"#?([1-9]\d{0,3})", key)
        if position and key not in header.cells:
            flags = {at: flag for at, flag in flags.items() if flag != key} | {int(position[1]) - 1: key}
    return flags


def distinct_names(header: Row) -> list[str]:
    """The header's names; one that is repeated gets its position, so that `--column` can tell which is meant."""
    counts = Counter(header.cells)
    return [f"{name} ({unnamed(at)})" if name and counts[name] > 1 else name for at, name in enumerate(header.cells)]


def unnamed(at: int) -> str:
    return f"column {at + 1}"


def describe(layout: Layout, options: Options, header: str, unit_text: str | None, flag: str | None = None) -> Column:
    """What a column holds: as the user says, else as the format does."""
    column = layout.describe(header, unit_text)
    if options.system and not column.variable:
        column = _of_the_system(layout, header, unit_text) or column
    flag = flag or flag_for(header, options)
    if flag is None:
        return _with_its_plane(column, layout, options, unit_text)
    name, _, named_unit = options.columns[flag].partition(":")
    if not (found := find_variable(name)):
        return ignored(header, coded("", "as you asked"))
    stated = (column.unit, unit_text, *re.findall(r"[(\[]([^()\[\]]+)[)\]]", header))
    own_unit = next((text for text in stated if text and find_unit(text, found.quantity)), None)
    if name in ON_A_PLANE:
        named = Column(header, name, named_unit or own_unit, column.fills, rank=-1, is_named_by_user=True)
        plane, is_stored = column.plane or _plane_of(header, layout), name == "poa" and bool(options.system)
        if plane or options.system:
            return replace(named, plane=plane, stands_in=not is_stored)
    if name in (*OF_A_SYSTEM, *ON_A_PLANE) and not options.system:
        raise FileError(f"{name} is measured on a PV system. Name that with --system ID.")
    return Column(header, name, named_unit or own_unit, column.fills, rank=-1, is_named_by_user=True)


def _of_the_system(layout: Layout, header: str, unit_text: str | None) -> Column | None:
    """A provider's own simulation is no measurement."""
    return None if layout.origin == "modelled" else describe_for_system(header, unit_text)


def _with_its_plane(column: Column, layout: Layout, options: Options, unit_text: str | None) -> Column:
    """In-plane irradiance can stand in for GHI, on a plane that the file or the system states."""
    header = column.header
    if column.variable == "poa" and not column.stands_in:
        return replace(column, plane=_plane_of(header, layout))
    if column.variable or "tilted plane" not in (column.why_ignored or "tilted plane") or tracks(header):
        return column
    found = describe_for_system(header, unit_text) or describe_for_system(without_azimuth(header), unit_text)
    if not found and column.why_ignored and vocabulary.describe(header, unit_text).variable == "ghi":
        found = vocabulary.describe_as(header, "poa", unit_text)  # under a title that speaks of a plane
    if not found or found.variable != "poa":
        return column
    plane = _plane_of(header, layout)
    return replace(found, header=header, plane=plane, stands_in=True) if plane or options.system else column


def _plane_of(header: str, layout: Layout) -> Plane | None:
    """Providers count azimuths in their own ways, so only a plain table's titles are read."""
    titles = [row.text for row in layout.sheet.above(layout.header)] if layout.format == "table" else []
    about_plane = [
        title for title in titles if re.search(r"(?i)tilt|slope|inclin|a[zc]imut|plan[eo]\b|orient|track", title)
    ]
    return stated_plane(header) or stated_plane(" ; ".join([*about_plane, header]))


def _without_needless_planes(columns: dict[str, Column]) -> dict[str, Column]:
    """Only the flattest plane stands in for GHI, and none if the file has that."""
    names = {column.variable for column in columns.values()}
    stand_ins = [column for column in columns.values() if column.stands_in]
    kept = []
    if stand_ins and "ghi" not in names and not ("dhi" in names and names & {"dni", "bhi"}):
        best = min(stand_ins, key=lambda column: (column.rank, column.plane.tilt_deg if column.plane else 0))
        kept = [best, *(column for column in stand_ins if column.variable != best.variable)]
    return {
        key: ignored(column.header, vocabulary.IN_PLANE) if column in stand_ins and column not in kept else column
        for key, column in columns.items()
    }


def choose(columns: dict[str, Column]) -> dict[str, Column]:
    """Keep one column for each variable, marking its rivals as ignored."""
    columns = _without_needless_planes(columns)
    chosen = dict(columns)
    for name in {column.variable for column in columns.values() if column.variable}:
        rivals = {key: column for key, column in columns.items() if column.variable == name}
        best_rank = min(column.rank for column in rivals.values())
        best = sorted(column.header for column in rivals.values() if column.rank == best_rank)
        if len(best) > 1 and (variable(name).quantity == "irradiance" or name == "power" or best_rank < 0):
            raise _too_many(name, best, are_named=best_rank < 0)
        for key, column in rivals.items():
            if len(best) > 1:
                chosen[key] = replace(
                    column, variable=None, why_ignored=coded("", "several columns look like {name}", name=name)
                )
            elif column.rank > best_rank:
                chosen[key] = replace(
                    column,
                    variable=None,
                    why_ignored=coded("", "{header!r} is taken as {name}", header=best[0], name=name),
                )
    return chosen


def _too_many(name: str, headers: list[str], are_named: bool) -> FileError:
    cause = f"Both {headers[0]!r} and {headers[1]!r} look like {name}."
    if name in POWERS:
        cause += " If they are parts of one system, add a column of their sum and choose that."
    advice = []
    for header in headers[:2]:
        others = {other: "ignore" for other in headers if other != header and are_named}
        advice.append(Advice(f"To take {header!r}, give", columns={header: name} | others))
    return FileError(cause, advice=advice)


def nothing_to_load(columns: list[Column]) -> NotDataError:
    explained = sorted(columns, key=lambda column: not column.why_ignored)
    listed = ", ".join(f"{c.header!r} ({c.why_ignored})" if c.why_ignored else repr(c.header) for c in explained[:6])
    if len(columns) > 6:
        listed += " and more"
    return NotDataError(
        f"No column holds a variable that Tilthouse stores. It has {listed or 'none besides the time'}"
        '. If one does, name it with --column "HEADER=VARIABLE[:UNIT]", as in '
        '--column "RS=ghi:W/m2". HEADER may be a position, such as 2.'
    )
